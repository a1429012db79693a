//! Conditions as jumps, for every back end. Negation and short-circuit logic
//! become control flow, so no boolean is computed for them.

use crate::middle::typed::{Expr, ExprKind, Primitive, Stmt, Visit, Walk};

pub trait Branching<'a> {
    type Mark: Copy;
    type Error;

    fn new_label(&mut self) -> Self::Mark;
    /// Puts a label at the next instruction.
    fn mark(&mut self, label: Self::Mark);
    fn jump(&mut self, label: Self::Mark);
    fn statement(&mut self, node: &'a Stmt<'a>) -> Result<(), Self::Error>;
    /// As [`Self::branch`], for a condition that the machine has to compute.
    fn test(&mut self, condition: &'a Expr<'a>, sense: bool, target: Self::Mark) -> Result<(), Self::Error>;

    /// Jumps to `target` if the condition's value is `sense`, and otherwise goes on.
    fn branch(
        &mut self,
        condition: &'a Expr<'a>,
        sense: bool,
        target: Self::Mark,
    ) -> Result<(), Self::Error> {
        match condition.kind {
            ExprKind::Int(value) if (value != 0) == sense => self.jump(target),
            ExprKind::Int(_) => {}
            ExprKind::Apply(Primitive::Not, [operand]) => self.branch(operand, !sense, target)?,
            ExprKind::After(first, value) => {
                self.statement(first)?;
                self.branch(value, sense, target)?;
            }
            ExprKind::Conditional(&(choice, then, otherwise)) => {
                let end = self.new_label();
                let exit = |value: i64| if (value != 0) == sense { target } else { end };
                let last = match (then.kind, otherwise.kind) {
                    (_, ExprKind::Int(value)) => self.branch(choice, false, exit(value)).map(|()| then)?,
                    (ExprKind::Int(value), _) => {
                        self.branch(choice, true, exit(value)).map(|()| otherwise)?
                    }
                    _ => {
                        let second = self.new_label();
                        self.branch(choice, false, second)?;
                        self.branch(then, sense, target)?;
                        self.jump(end);
                        self.mark(second);
                        otherwise
                    }
                };
                self.branch(last, sense, target)?;
                self.mark(end);
            }
            _ => self.test(condition, sense, target)?,
        }
        Ok(())
    }
}

/// Whether a loop's condition is small enough to stand both before the loop and at its bottom,
/// which saves a jump in every pass.
pub fn is_worth_repeating<'a>(condition: &'a Expr<'a>) -> bool {
    const MOST_NODES: u32 = 40;
    struct Count(u32);
    impl<'a> Visit<'a> for Count {
        fn visit_expr(&mut self, node: &'a Expr<'a>) {
            self.0 += 1;
            if self.0 <= MOST_NODES {
                node.visit_children(self);
            }
        }

        fn visit_stmt(&mut self, node: &'a Stmt<'a>) {
            self.0 += 1;
            if self.0 <= MOST_NODES {
                node.visit_children(self);
            }
        }
    }
    let mut count = Count(0);
    condition.visit(&mut count);
    count.0 <= MOST_NODES
}
