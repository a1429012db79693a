//! Conditions as jumps, for the emitters of machines with labels. Negation and short-circuit logic
//! become control flow, so no boolean is computed for them.

use super::emit::Emitted;
use crate::typed::{Expr, ExprKind, FoldStmt, Primitive, Stmt, Visit, Walk};

pub trait Branching<'a>: FoldStmt<'a, Out = Emitted> {
    fn new_label(&mut self) -> u32;
    fn mark(&mut self, label: u32);
    fn jump(&mut self, label: u32);
    /// As [`Self::branch`], for a condition that the machine has to compute.
    fn test(&mut self, condition: &'a Expr<'a>, sense: bool, target: u32) -> Emitted;

    /// Jumps to `target` if the condition's value is `sense`, and otherwise goes on.
    fn branch(&mut self, condition: &'a Expr<'a>, sense: bool, target: u32) -> Emitted {
        match condition.kind {
            ExprKind::Int(value) if (value != 0) == sense => self.jump(target),
            ExprKind::Int(_) => {}
            ExprKind::Apply(Primitive::Not, [operand]) => self.branch(operand, !sense, target)?,
            ExprKind::After(first, value) => {
                self.fold_stmt(first)?;
                self.branch(value, sense, target)?;
            }
            ExprKind::Conditional(choice, then, otherwise) => {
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
