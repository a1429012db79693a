//! Loops. `break` and `continue` become jumps to the end of a block around the loop or around its body,
//! and counted loops become plain ones.

use super::places::{Access, Spot};
use super::{Checker, Value};
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, Capture, Token};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{self, ExprKind, FaultKind, Label, Primitive, Repr, Stmt, StmtKind};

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
        self.notes.iter_mut().for_each(|notes| notes.labels.extend(name));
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
        name.zip(self.loops[index].name).inspect(|(name, declared)| self.note(*name, *declared));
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
        let (build, integer) = (self.build, self.integer);
        let located = self.locate(counter, &[], Access::ReadAndWrite);
        if let Some(located) = located.filter(|located| located.ty != integer) {
            let message = format!(
                "a counter must be `{}`, and {} is `{}`",
                self.types.name(integer),
                self.quoted(counter),
                self.types.name(located.ty)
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
        let Some(located) =
            located.filter(|located| matches!(located.spot, Spot::Variable(_) | Spot::Slot(..)))
        else {
            return self.no_statement(span);
        };

        let (step, within, reached) = match direction {
            Direction::Up => (Primitive::Add, Primitive::Le, Primitive::Ge),
            Direction::Down => (Primitive::Sub, Primitive::Ge, Primitive::Le),
        };
        let (value, repr) = (self.load(located, counter.span).expr, self.types.repr(integer));
        let stop = build.stmt(
            StmtKind::If(
                build.test(reached, &[value, last]),
                build.stmt(StmtKind::Leave(this.exit.used()), span),
                None,
            ),
            span,
        );
        let advance =
            self.store(located, build.apply(step, &[value, build.number(1, repr, span)], repr, span), span);
        let forever = build.stmt(
            StmtKind::While(build.boolean(true, span), build.sequence(&[body, stop, advance], span)),
            span,
        );
        steps.push(self.store(located, first, span));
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
        let (build, integer, value) = (self.build, self.integer, self.value(text));
        if self.has_value(&value, Subject::Condition) && value.expr.repr != Repr::TEXT {
            self.report(
                (Problem::TypeMismatch, Subject::Condition),
                text.span,
                format!("expected a string, found `{}`", self.types.name(value.ty)),
            );
        }
        let (mut steps, mut this) = (Vec::new(), self.new_loop(name));
        let text = self.saved(value.expr, &mut steps);
        let length = self.saved(build.apply(Primitive::Length, &[text], Repr::INT, span), &mut steps);
        self.count_up(
            build.expr(ExprKind::Int(0), Repr::INT, span),
            length,
            &mut steps,
            |checker, position| {
                let byte = build.apply(Primitive::Byte, &[text, position], Repr::INT, span);
                let byte = match checker.types.repr(integer) {
                    Repr::BIG => build.apply(Primitive::ToBig, &[byte], Repr::BIG, span),
                    Repr::FLOAT => build.apply(Primitive::ToFloat, &[byte], Repr::FLOAT, span),
                    _ => byte,
                };
                vec![
                    checker.capturing(capture, integer, byte, span, |checker| {
                        checker.loop_body(&mut this, body)
                    }),
                ]
            },
        );
        self.finish_loop(this, &steps, span)
    }

    pub(super) fn element_loop(
        &mut self,
        capture: Capture,
        source: &'a ast::Expr<'a>,
        body: &'a ast::Stmt<'a>,
        name: Option<Token>,
        span: Span,
    ) -> &'a Stmt<'a> {
        let (mut steps, mut this) = (Vec::new(), self.new_loop(name));
        let mut pass = |checker: &mut Self, element: Value<'a>| {
            checker.capturing(capture, element.ty, element.expr, span, |checker| {
                checker.loop_body(&mut this, body)
            })
        };
        if let Some(range) = as_range(source) {
            self.range_loop(range, &mut steps, pass);
            return self.finish_loop(this, &steps, span);
        }
        let value = self.value(source);
        let has_elements = value.expr.repr != Repr::TEXT || self.can_be_subscripted(value.ty);
        if let Some(elements) = self.elements(value, &mut steps).filter(|_| has_elements) {
            self.count_up(elements.start, elements.end, &mut steps, |checker, position| {
                vec![pass(checker, checker.element_at(elements, position))]
            });
        } else {
            if self.has_value(&value, Subject::Condition) {
                let message =
                    format!("a loop cannot go through a value of type `{}`", self.types.name(value.ty));
                self.report((Problem::TypeMismatch, Subject::Condition), source.span, message);
            }
            pass(self, self.faulty(source.span));
        }
        self.finish_loop(this, &steps, span)
    }

    /// The value of an expression in one of the few places where it can be a range.
    pub(super) fn source(&mut self, node: &'a ast::Expr<'a>) -> Value<'a> {
        match as_range(node) {
            Some(range) => self.range_list(range),
            None => self.value(node),
        }
    }

    pub(super) fn refuse_range(&mut self, span: Span) -> Value<'a> {
        self.report(
            (Problem::TypeMismatch, Subject::Operand),
            span,
            "a range is not a value: only a loop can go through it",
        );
        self.faulty(span)
    }

    /// Adds a loop over the numbers of a range. It ends even where one more step would wrap around.
    pub(super) fn range_loop(
        &mut self,
        range: &'a ast::Expr<'a>,
        steps: &mut Vec<&'a Stmt<'a>>,
        pass: impl FnOnce(&mut Self, Value<'a>) -> &'a Stmt<'a>,
    ) {
        use Primitive::{Add, Eq, Ge, Gt, Le, Lt};
        let (ast::ExprKind::Range(first, last, step) | ast::ExprKind::RangeUntil(first, last, step)) =
            range.kind
        else {
            return;
        };
        let (build, span, repr) = (self.build, range.span, self.types.repr(self.integer));
        let [first, last] = [first, last].map(|limit| self.expect(limit, self.integer, Subject::Operand));
        let stride = step.map(|step| self.expect(step, self.integer, Subject::Operand));
        let known = stride.map_or(Some(1), |stride| stride.known.and_then(Number::whole));
        if let Some(step) = step.filter(|step| known == Some(0) && is_literal(step)) {
            self.report(Problem::ZeroStep, step.span, "with a step of zero this range would never end");
        }
        let counter = self.save(first.expr, steps);
        let (next, zero, last) =
            (self.program.load(counter, span), build.number(0, repr, span), self.saved(last.expr, steps));
        let stride = match (known, stride) {
            (None, Some(stride)) => self.saved(stride.expr, steps),
            _ => build.number(known.unwrap_or(1), repr, span),
        };
        if known.is_none_or(|known| known == 0) {
            steps.push(build.when(
                build.test(Eq, &[stride, zero]),
                &[build.fail(FaultKind::ZeroStep, step.map_or(span, |step| step.span))],
            ));
        }
        // Whether one number comes before another, in the direction of the range.
        let before = |[up, down]: [Primitive; 2], one, other| match known {
            Some(known) => build.test(if known < 0 { down } else { up }, &[one, other]),
            None => build.conditional(
                build.test(Lt, &[stride, zero]),
                build.test(down, &[one, other]),
                build.test(up, &[one, other]),
                span,
            ),
        };
        let is_inclusive = matches!(range.kind, ast::ExprKind::Range(..));
        let is_within = before(if is_inclusive { [Le, Ge] } else { [Lt, Gt] }, next, last);
        let advance = build.store(counter, build.binary(Add, next, stride), span);
        let is_small = |number: &typed::Expr| matches!(Number::of(number), Some(Number::Int(-16000..16000)));
        if (!is_inclusive && matches!(known, Some(1 | -1))) || (is_small(last) && is_small(stride)) {
            let body = pass(self, Value::new(next, self.integer));
            return steps.push(build.repeat(is_within, &[body, advance]));
        }
        let mut body = Vec::new();
        let current = self.saved(next, &mut body);
        body.extend([pass(self, Value::new(current, self.integer)), advance]);
        let again = match known {
            Some(1 | -1) => before([Lt, Gt], current, last),
            _ => build.both(is_within, before([Lt, Gt], current, next)),
        };
        steps.push(
            build.when(is_within, &[build.stmt(StmtKind::DoWhile(build.sequence(&body, span), again), span)]),
        );
    }
}

fn ungrouped<'a>(mut node: &'a ast::Expr<'a>) -> &'a ast::Expr<'a> {
    while let ast::ExprKind::Group(inner) = node.kind {
        node = inner;
    }
    node
}

fn as_range<'a>(node: &'a ast::Expr<'a>) -> Option<&'a ast::Expr<'a>> {
    Some(ungrouped(node))
        .filter(|node| matches!(node.kind, ast::ExprKind::Range(..) | ast::ExprKind::RangeUntil(..)))
}

fn is_literal(node: &ast::Expr) -> bool {
    matches!(node.kind, ast::ExprKind::Literal(_) | ast::ExprKind::Signed(..))
}
