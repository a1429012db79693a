//! Loops. `break` and `continue` become jumps to the end of a block around the loop or around its body,
//! and counted loops become plain ones.

use super::Checker;
use super::places::Access;
use super::types::Ty;
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, Capture, FoldExpr, Token};
use crate::middle::typed::{ExprKind, Label, Primitive, Repr, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub struct Loop {
    name: Option<Token>,
    pub exit: Destination,
    pub next: Destination,
}

/// The end of a block, which is made only if something jumps there.
#[derive(Clone, Copy)]
pub struct Destination {
    label: Label,
    used: bool,
}

impl Destination {
    pub fn used(&mut self) -> Label {
        self.used = true;
        self.label
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Up,
    Down,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn new_loop(&mut self, name: Option<Token>) -> Loop {
        let same = |name: Token| {
            self.loops
                .iter()
                .filter_map(|outer| outer.name)
                .find(|outer| outer.symbol == name.symbol)
                .zip(Some(name))
        };
        if let Some((outer, name)) = name.and_then(same) {
            let message = format!("an enclosing loop already has the label {}", self.quoted(name));
            self.report_with(
                (Problem::DuplicateName, Subject::Label),
                name.span,
                message,
                outer.span,
                "first used here",
            );
        }
        let mut target = || Destination { label: self.program.new_label(), used: false };
        Loop { name, exit: target(), next: target() }
    }

    fn block(&self, target: Destination, body: &'a Stmt<'a>) -> &'a Stmt<'a> {
        if target.used { self.build.stmt(StmtKind::Block(target.label, body), body.span) } else { body }
    }

    /// Checks the one part of a loop in which `break` and `continue` refer to it.
    pub(super) fn loop_body(&mut self, this: &mut Loop, body: &'a ast::Stmt<'a>) -> &'a Stmt<'a> {
        self.loops.push(*this);
        let body = self.branch(body);
        *this = self.loops.pop().unwrap_or(*this);
        self.block(this.next, body)
    }

    pub(super) fn finish_loop(&self, this: Loop, steps: &[&'a Stmt<'a>], span: Span) -> &'a Stmt<'a> {
        self.block(this.exit, self.build.sequence(steps, span))
    }

    /// The innermost loop, or the one with the given label. `None` has been reported.
    pub(super) fn enclosing_loop(&mut self, name: Option<Token>, span: Span) -> Option<&mut Loop> {
        let is_meant = |candidate: &Loop| {
            name.is_none_or(|name| candidate.name.is_some_and(|own| own.symbol == name.symbol))
        };
        let Some(index) = self.loops.iter().rposition(is_meant) else {
            let labelled =
                name.map(|name| format!(" with the label {}", self.quoted(name))).unwrap_or_default();
            self.report(Problem::NoLoop, span, format!("this is not inside a loop{labelled}"));
            return None;
        };
        self.loops.get_mut(index)
    }

    /// The counter is tested before it is stepped, so it never leaves the range of its type.
    pub(super) fn counted_loop(
        &mut self,
        direction: Direction,
        counter: Token,
        limits: [&'a ast::Expr<'a>; 2],
        body: &'a ast::Stmt<'a>,
        name: Option<Token>,
        span: Span,
    ) -> &'a Stmt<'a> {
        let (build, integer) = (self.build, Ty::from(self.policy.integer));
        let located = self.locate(counter, &[], Access::ReadAndWrite);
        if let Some(located) = located.filter(|located| located.ty != integer) {
            let message = format!(
                "a counter must be `{}`, and {} is `{}`",
                self.type_name(integer),
                self.quoted(counter),
                self.type_name(located.ty)
            );
            self.report((Problem::TypeMismatch, Subject::Assignment), counter.span, message);
        }
        let mut steps = Vec::new();
        let [first, last] = limits.map(|limit| {
            let value = self.expect(limit, integer, Subject::Assignment).expr;
            let temporary = self.save(value, &mut steps);
            self.program.load(temporary, limit.span)
        });
        let mut this = self.new_loop(name);
        let body = self.loop_body(&mut this, body);
        let Some(place) = located.map(|located| located.place) else { return self.nothing(span) };

        let (step, within, reached) = match direction {
            Direction::Up => (Primitive::Add, Primitive::Le, Primitive::Ge),
            Direction::Down => (Primitive::Sub, Primitive::Ge, Primitive::Le),
        };
        let (value, repr) = (self.load(place, integer, counter.span).expr, self.repr(integer));
        let stop = build.stmt(
            StmtKind::If(
                build.test(reached, &[value, last]),
                build.stmt(StmtKind::Leave(this.exit.used()), span),
                None,
            ),
            span,
        );
        let advance = build.store(
            place.variable,
            build.apply(step, &[value, build.number(1, repr, span)], repr, span),
            span,
        );
        let forever = build.stmt(
            StmtKind::While(build.boolean(true, span), build.sequence(&[body, stop, advance], span)),
            span,
        );
        steps.push(build.store(place.variable, first, span));
        steps.push(build.stmt(StmtKind::If(build.test(within, &[first, last]), forever, None), span));
        self.finish_loop(this, &steps, span)
    }

    pub(super) fn byte_loop(
        &mut self,
        text: &'a ast::Expr<'a>,
        capture: Capture,
        body: &'a ast::Stmt<'a>,
        name: Option<Token>,
        span: Span,
    ) -> &'a Stmt<'a> {
        let (build, integer, value) = (self.build, Ty::from(self.policy.integer), self.fold_expr(text));
        if self.has_value(&value, Subject::Condition) && value.expr.repr != Repr::TEXT {
            self.report(
                (Problem::TypeMismatch, Subject::Condition),
                text.span,
                format!("expected a string, found `{}`", self.type_name(value.ty)),
            );
        }
        let mut steps = Vec::new();
        let mut saved = |checker: &mut Self, value| {
            let temporary = checker.save(value, &mut steps);
            (temporary, checker.program.load(temporary, span))
        };
        let (_, text) = saved(self, value.expr);
        let (_, length) = saved(self, build.apply(Primitive::Length, &[text], Repr::INT, span));
        let (counter, index) = saved(self, build.expr(ExprKind::Int(0), Repr::INT, span));

        let byte = build.apply(Primitive::Byte, &[text, index], Repr::INT, span);
        let byte = match self.repr(integer) {
            Repr::BIG => build.apply(Primitive::ToBig, &[byte], Repr::BIG, span),
            Repr::FLOAT => build.apply(Primitive::ToFloat, &[byte], Repr::FLOAT, span),
            _ => byte,
        };
        let mut this = self.new_loop(name);
        let body = self.capturing(capture, integer, byte, span, |checker| checker.loop_body(&mut this, body));
        let advance = build.store(
            counter,
            build.apply(Primitive::Add, &[index, build.number(1, Repr::INT, span)], Repr::INT, span),
            span,
        );
        steps.push(build.stmt(
            StmtKind::While(
                build.test(Primitive::Lt, &[index, length]),
                build.sequence(&[body, advance], span),
            ),
            span,
        ));
        self.finish_loop(this, &steps, span)
    }
}
