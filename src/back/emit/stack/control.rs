//! Statements and conditions as marks and jumps. A condition that only decides a jump is never made
//! into a value if jumps can do its work.

use foldhash::HashMap;

use super::{Emitter, Item, Mark, StackInstruction, Templates};
use crate::back::emit::branch::Branching;
use crate::back::emit::flow::ControlFlow;
use crate::back::emit::{Emitted, Lack};
use crate::base::source::Span;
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

impl<'a, I: StackInstruction, Own> ControlFlow<'a> for Emitter<'_, 'a, I, Own>
where
    Self: Templates<'a>,
{
    fn block_ends(&mut self) -> &mut HashMap<Label, Mark> {
        &mut self.block_ends
    }

    fn comes_from(&mut self, span: Span) {
        self.annotate(span);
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
        self.sequence(body)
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
            (_, None) => self.only_if(condition, |emitter| emitter.statement(then)),
        }
    }

    fn on_while(&mut self, _: &'a Stmt<'a>, condition: &'a Expr<'a>, body: &'a Stmt<'a>) -> Emitted {
        if !self.optimize {
            return self.while_loop(condition, body);
        }
        // With the test at the bottom, a pass takes one jump instead of two.
        let test = self.mark();
        self.add(Item::Jump(test));
        let top = self.mark_here();
        self.statement(body)?;
        self.add(Item::Here(test));
        self.annotate(condition.span);
        self.branch(condition, true, top)
    }

    fn on_do_while(&mut self, _: &'a Stmt<'a>, body: &'a Stmt<'a>, condition: &'a Expr<'a>) -> Emitted {
        self.do_while(body, condition)
    }

    fn on_block(&mut self, _: &'a Stmt<'a>, label: Label, body: &'a Stmt<'a>) -> Emitted {
        self.block(label, body)
    }

    fn on_leave(&mut self, node: &'a Stmt<'a>, label: Label) -> Emitted {
        self.leave_block(label, node.span)
    }

    fn on_return(&mut self, _: &'a Stmt<'a>, value: Option<&'a Expr<'a>>) -> Emitted {
        self.leave(value)
    }
}
