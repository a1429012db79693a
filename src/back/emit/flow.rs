//! Loops, blocks and choices as labels and jumps, in the shapes that the course machines' emitters share.

use foldhash::HashMap;

use super::branch::Branching;
use super::{Emitted, Lack};
use crate::base::source::Span;
use crate::middle::typed::{Expr, Label, Stmt};

pub trait ControlFlow<'a>: Branching<'a, Error = Box<Lack>> + Sized {
    /// The label after each block that has been entered.
    fn block_ends(&mut self) -> &mut HashMap<Label, Self::Mark>;

    /// Says where in the source the next code comes from.
    fn comes_from(&mut self, span: Span);

    /// How a statement tests its condition.
    fn decide(&mut self, condition: &'a Expr<'a>, sense: bool, target: Self::Mark) -> Emitted {
        self.branch(condition, sense, target)
    }

    /// Places the label that ends a statement.
    fn end_at(&mut self, label: Self::Mark) {
        self.mark(label);
    }

    fn sequence(&mut self, body: &'a [&'a Stmt<'a>]) -> Emitted {
        body.iter().try_for_each(|statement| self.statement(statement))
    }

    /// Code that runs only if the condition holds.
    fn only_if(&mut self, condition: &'a Expr<'a>, then: impl FnOnce(&mut Self) -> Emitted) -> Emitted {
        let end = self.new_label();
        self.branch(condition, false, end)?;
        then(self)?;
        self.mark(end);
        Ok(())
    }

    /// A choice between two statements or two values, each of which `arm` translates.
    fn choose<T>(
        &mut self,
        condition: &'a Expr<'a>,
        [then, otherwise]: [T; 2],
        arm: impl Fn(&mut Self, T) -> Emitted,
    ) -> Emitted {
        let (second, end) = (self.new_label(), self.new_label());
        self.branch(condition, false, second)?;
        arm(self, then)?;
        self.jump(end);
        self.mark(second);
        arm(self, otherwise)?;
        self.mark(end);
        Ok(())
    }

    /// The textbook's loop: a test at the top, and a jump back to it.
    fn while_loop(&mut self, condition: &'a Expr<'a>, body: &'a Stmt<'a>) -> Emitted {
        let (top, end) = (self.new_label(), self.new_label());
        self.mark(top);
        self.decide(condition, false, end)?;
        self.statement(body)?;
        self.jump(top);
        self.end_at(end);
        Ok(())
    }

    /// A loop that is tested once on the way in. `pass` translates the body, and a second test that
    /// goes back to the label that it is given.
    fn guarded_loop(
        &mut self,
        condition: &'a Expr<'a>,
        pass: impl FnOnce(&mut Self, Self::Mark) -> Emitted,
    ) -> Emitted {
        let (top, end) = (self.new_label(), self.new_label());
        self.branch(condition, false, end)?;
        self.mark(top);
        pass(self, top)?;
        self.end_at(end);
        Ok(())
    }

    fn do_while(&mut self, body: &'a Stmt<'a>, condition: &'a Expr<'a>) -> Emitted {
        let top = self.new_label();
        self.mark(top);
        self.statement(body)?;
        self.comes_from(condition.span);
        self.decide(condition, true, top)
    }

    fn block(&mut self, label: Label, body: &'a Stmt<'a>) -> Emitted {
        let end = self.new_label();
        self.block_ends().insert(label, end);
        self.statement(body)?;
        self.end_at(end);
        Ok(())
    }

    fn leave_block(&mut self, label: Label, span: Span) -> Emitted {
        self.comes_from(span);
        let end = self.block_ends()[&label];
        self.jump(end);
        Ok(())
    }
}
