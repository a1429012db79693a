//! Statements and conditions as marks and jumps. A condition that only decides a jump is never made
//! into a value if jumps can do its work.

use super::{Emitter, Item, Mark, StackInstruction, Templates};
use crate::back::emit::branch::Branching;
use crate::back::emit::{Emitted, Lack};
use crate::middle::typed::{Expr, ExprKind, FoldExpr, FoldStmt, Label, Place, Stmt, StmtKind, VariableId};

impl<'a, I: StackInstruction, Own> Branching<'a> for Emitter<'_, 'a, I, Own>
where
    Self: Templates<'a>,
{
    type Mark = Mark;
    type Error = Box<Lack>;

    fn new_label(&mut self) -> Mark {
        Emitter::mark(self)
    }

    fn mark(&mut self, label: Mark) {
        self.add(Item::Here(label));
    }

    fn jump(&mut self, label: Mark) {
        self.code.items.push(Item::Jump(label));
    }

    fn statement(&mut self, node: &'a Stmt<'a>) -> Emitted {
        Emitter::statement(self, node)
    }

    fn test(&mut self, condition: &'a Expr<'a>, when: bool, target: Mark) -> Emitted {
        if when == I::BRANCHES_ON {
            self.fold_expr(condition)?
        } else {
            self.opposite(condition)?
        }
        self.add(Item::Branch(target));
        Ok(())
    }
}

impl<'a, I: StackInstruction, Own> Emitter<'_, 'a, I, Own>
where
    Self: Templates<'a>,
{
    /// Pushes the opposite of a condition.
    fn opposite(&mut self, condition: &'a Expr<'a>) -> Emitted {
        if let ExprKind::Apply(primitive, operands @ [first, _]) = condition.kind
            && let Some(negated) = primitive.negated(first.repr)
        {
            return self.on_apply(condition, negated, operands);
        }
        self.fold_expr(condition)?;
        self.emit(I::NOT);
        Ok(())
    }

    /// A choice between two statements or two values, each of which `arm` translates.
    pub fn choose<T>(
        &mut self,
        condition: &'a Expr<'a>,
        [then, otherwise]: [T; 2],
        arm: fn(&mut Self, T) -> Emitted,
    ) -> Emitted {
        let (second, end) = (self.mark(), self.mark());
        self.branch(condition, false, second)?;
        arm(self, then)?;
        self.code.items.extend([Item::Jump(end), Item::Here(second)]);
        arm(self, otherwise)?;
        self.add(Item::Here(end));
        Ok(())
    }

    pub fn statement(&mut self, node: &'a Stmt<'a>) -> Emitted {
        if !matches!(node.kind, StmtKind::Sequence(_) | StmtKind::Block(..)) {
            self.annotate(node.span);
        }
        self.fold_stmt(node)
    }
}

impl<'a, I: StackInstruction, Own> FoldStmt<'a> for Emitter<'_, 'a, I, Own>
where
    Self: Templates<'a>,
{
    type Out = Emitted;

    fn on_sequence(&mut self, _: &'a Stmt<'a>, body: &'a [&'a Stmt<'a>]) -> Emitted {
        body.iter().try_for_each(|statement| self.statement(statement))
    }

    fn on_store(&mut self, _: &'a Stmt<'a>, place: Place<'a>, value: &'a Expr<'a>) -> Emitted {
        self.store(place, value)
    }

    fn on_fill(&mut self, _: &'a Stmt<'a>, variable: VariableId, value: &'a Expr<'a>) -> Emitted {
        self.fill(variable, value)
    }

    fn on_evaluate(&mut self, _: &'a Stmt<'a>, mut value: &'a Expr<'a>) -> Emitted {
        while let ExprKind::After(first, rest) = value.kind {
            self.statement(first)?;
            value = rest;
        }
        if !value.is_constant() {
            self.fold_expr(value)?;
            self.discard(value.repr.words());
        }
        Ok(())
    }

    fn on_if(
        &mut self,
        _: &'a Stmt<'a>,
        condition: &'a Expr<'a>,
        then: &'a Stmt<'a>,
        otherwise: Option<&'a Stmt<'a>>,
    ) -> Emitted {
        match (then.kind, otherwise) {
            (_, Some(otherwise)) => self.choose(condition, [then, otherwise], Self::statement),
            (StmtKind::Leave(label), None) => self.branch(condition, true, self.block_ends[&label]),
            (_, None) => {
                let end = self.mark();
                self.branch(condition, false, end)?;
                self.statement(then)?;
                self.add(Item::Here(end));
                Ok(())
            }
        }
    }

    fn on_while(&mut self, _: &'a Stmt<'a>, condition: &'a Expr<'a>, body: &'a Stmt<'a>) -> Emitted {
        let test = self.mark();
        if self.optimize {
            // With the test at the bottom, a pass takes one jump instead of two.
            self.add(Item::Jump(test));
            let top = self.mark_here();
            self.statement(body)?;
            self.add(Item::Here(test));
            self.annotate(condition.span);
            return self.branch(condition, true, top);
        }
        let end = self.mark();
        self.add(Item::Here(test));
        self.branch(condition, false, end)?;
        self.statement(body)?;
        self.code.items.extend([Item::Jump(test), Item::Here(end)]);
        Ok(())
    }

    fn on_do_while(&mut self, _: &'a Stmt<'a>, body: &'a Stmt<'a>, condition: &'a Expr<'a>) -> Emitted {
        let top = self.mark_here();
        self.statement(body)?;
        self.annotate(condition.span);
        self.branch(condition, true, top)
    }

    fn on_block(&mut self, _: &'a Stmt<'a>, label: Label, body: &'a Stmt<'a>) -> Emitted {
        let end = self.mark();
        self.block_ends.insert(label, end);
        self.statement(body)?;
        self.add(Item::Here(end));
        Ok(())
    }

    fn on_leave(&mut self, _: &'a Stmt<'a>, label: Label) -> Emitted {
        self.add(Item::Jump(self.block_ends[&label]));
        Ok(())
    }

    fn on_return(&mut self, _: &'a Stmt<'a>, value: Option<&'a Expr<'a>>) -> Emitted {
        self.leave(value)
    }
}
