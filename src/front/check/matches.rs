//! Matches. Each pattern becomes a test and some stores, and the arms a chain of conditionals.

use super::types::{Sort, Ty};
use super::{Checker, Value};
use crate::base::diagnostic::{count, join};
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, Arm, FoldPattern, Token};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{Expr, ExprKind, FaultKind, Stmt};

type Node<'a> = &'a ast::Pattern<'a>;

/// A checked pattern.
#[derive(Default)]
struct Matching<'a> {
    /// `None` if it takes every value.
    test: Option<&'a Expr<'a>>,
    stores: Vec<&'a Stmt<'a>>,
    /// The type that it takes every value of.
    covers: Option<Ty>,
    /// The boolean that it takes.
    truth: Option<bool>,
}

/// The fold over a pattern, for a subject that can be evaluated again and again.
struct Matcher<'m, 'a, 't> {
    checker: &'m mut Checker<'a, 't>,
    subject: Value<'a>,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn match_arms(
        &mut self,
        subject: &'a ast::Expr<'a>,
        arms: &'a [Arm<'a>],
        span: Span,
    ) -> Value<'a> {
        let (build, want, mut steps) = (self.build, self.want, Vec::new());
        let value = self.value(subject);
        let ty = if self.check_storable(&value) { value.ty } else { Ty::ERROR };
        let subject = Value::new(self.saved(value.expr, &mut steps), ty);
        let (mut tests, mut bodies, mut missing, mut truths) =
            (Vec::new(), Vec::new(), self.types.members(ty), [false; 2]);
        for Arm { pattern, guard, body } in arms {
            self.open_scope(&[], pattern.span.to(body.span));
            let Matching { mut test, mut stores, covers, truth } =
                Matcher { checker: self, subject }.fold_pattern(pattern);
            if let Some(guard) = guard {
                let guard = build.after(&std::mem::take(&mut stores), self.condition(guard));
                test = Some(test.map_or(guard, |test| build.both(test, guard)));
            } else {
                truth.inspect(|truth| truths[usize::from(*truth)] = true);
                let was_open = !missing.is_empty();
                missing.retain(|member| {
                    !covers.is_some_and(|covers| self.types.includes(covers, *member))
                        && (*member != self.truth || truths != [true; 2])
                });
                // What no earlier arm has taken is this one's, unless it can be null.
                test =
                    test.filter(|_| !(was_open && missing.is_empty()) || self.types.includes(ty, Ty::NULL));
            }
            let value = self.value_of(body, want);
            self.close_scope();
            tests.push(test);
            bodies.push(Value::new(build.after(&stores, value.expr), value.ty));
        }
        let result = self.merge(&mut bodies, want);
        if !missing.is_empty() && ty != Ty::ERROR {
            let names: Vec<String> =
                missing.iter().take(5).map(|ty| format!("`{}`", self.types.name(*ty))).collect();
            self.report(
                Problem::IncompleteMatch,
                value.expr.span,
                format!("no arm takes every value of {}", join(&names, "or")),
            );
        }
        let Some(first) = bodies.first().filter(|_| result != Ty::ERROR) else { return self.faulty(span) };
        let fault = if missing.is_empty() { FaultKind::NullReference } else { FaultKind::BadArgument };
        let unmatched = build.expr(ExprKind::Fail(fault), first.expr.repr, value.expr.span);
        let choose = |rest, (test, body): (Option<_>, &Value<'a>)| {
            test.map_or(body.expr, |test| build.conditional(test, body.expr, rest, span))
        };
        Value::new(build.after(&steps, tests.into_iter().zip(&bodies).rev().fold(unmatched, choose)), result)
    }
}

impl<'a> Matcher<'_, 'a, '_> {
    /// The pattern that takes a part of the subject's type.
    fn part(&mut self, part: Ty, span: Span) -> (Matching<'a>, Value<'a>) {
        let Matcher { checker, subject } = self;
        let name = |ty: Ty| checker.types.name(ty);
        // Two types that differ only in what they hold or take may be alike as the program runs.
        let is_hidden = |ty: &Ty| {
            checker.types.record(*ty).is_none()
                && checker.types.kind(*ty) != super::types::Kind::Special
                && checker.types.row(*ty).is_none()
        };
        let (taken, others): (Vec<Ty>, Vec<Ty>) = checker
            .types
            .members(subject.ty)
            .into_iter()
            .filter(is_hidden)
            .partition(|member| checker.types.includes(part, *member));
        let alike = |one: &Ty, other: &Ty| {
            std::mem::discriminant(&checker.types.kind(*one))
                == std::mem::discriminant(&checker.types.kind(*other))
        };
        let complaint =
            match taken.iter().find_map(|one| Some((one, others.iter().find(|other| alike(one, other))?))) {
                _ if !checker.types.includes(subject.ty, part) => {
                    Some(format!("a value of type `{}` is never a `{}`", name(subject.ty), name(part)))
                }
                Some((one, other)) => {
                    Some(format!("a pattern cannot tell `{}` from `{}`", name(*one), name(*other)))
                }
                None => None,
            };
        let is_faulty = complaint.is_some() || [part, subject.ty].contains(&Ty::ERROR);
        complaint.map(|message| checker.report((Problem::TypeMismatch, Subject::Pattern), span, message));
        if is_faulty {
            return (
                Matching { covers: Some(Ty::ERROR), ..Matching::default() },
                Value { ty: part, ..checker.faulty(span) },
            );
        }
        (
            Matching { test: checker.test(*subject, part), covers: Some(part), ..Matching::default() },
            checker.narrow(*subject, part),
        )
    }

    fn named(&mut self, mut matching: Matching<'a>, name: Option<Token>, value: Value<'a>) -> Matching<'a> {
        matching.stores.extend(name.map(|name| self.checker.declare_holding(name, value, Subject::Capture)));
        matching
    }
}

impl<'a> FoldPattern<'a> for Matcher<'_, 'a, '_> {
    type Out = Matching<'a>;

    fn on_anything(&mut self, _: Node<'a>, name: Option<Token>) -> Matching<'a> {
        self.named(Matching { covers: Some(self.subject.ty), ..Matching::default() }, name, self.subject)
    }

    fn on_equal(&mut self, node: Node<'a>, value: &'a ast::Expr<'a>) -> Matching<'a> {
        let Matcher { checker, subject } = self;
        let value = checker.value(value);
        if checker.fit(value, subject.ty, Subject::Pattern).ty == Ty::ERROR {
            return Matching { covers: Some(Ty::ERROR), ..Matching::default() };
        }
        let mut steps = Vec::new();
        let constant = Value {
            expr: if value.known.is_some() { value.expr } else { checker.saved(value.expr, &mut steps) },
            ..value
        };
        let test = checker.compare(*subject, constant).unwrap_or(checker.build.boolean(false, node.span));
        Matching {
            test: Some(checker.build.after(&steps, test)),
            covers: Some(value.ty).filter(|ty| matches!(*ty, Ty::UNIT | Ty::NULL)),
            truth: value.known.filter(|_| value.ty == checker.truth).map(|known| known != Number::Int(0)),
            stores: Vec::new(),
        }
    }

    fn on_typed(&mut self, node: Node<'a>, name: Option<Token>, declared: &'a ast::Type<'a>) -> Matching<'a> {
        let part = self.checker.part_type(declared);
        let (matching, value) = self.part(part, node.span);
        self.named(matching, name, value)
    }

    fn on_fields(&mut self, node: Node<'a>, name: Token, parts: &'a [Node<'a>]) -> Matching<'a> {
        let mut ty = self.checker.type_named(name, name.span);
        if ty != Ty::ERROR && self.checker.types.sort(ty).is_none_or(|sort| sort == Sort::Tuple) {
            self.checker.report(
                (Problem::BadType, Subject::Type),
                name.span,
                format!("{} is not a record", self.checker.quoted(name)),
            );
            ty = Ty::ERROR;
        }
        let (mut matching, record) = self.part(ty, node.span);
        let (build, checker) = (self.checker.build, &mut *self.checker);
        let mut fields: Vec<Ty> = checker
            .types
            .record(ty)
            .map_or(Vec::new(), |record| record.fields.iter().map(|field| field.ty).collect());
        if fields.len() != parts.len() && ty != Ty::ERROR {
            let message = format!(
                "{} has {}, but this pattern has {}",
                checker.quoted(name),
                count(fields.len(), "field"),
                parts.len()
            );
            checker.report((Problem::ArgumentCount, Subject::Pattern), node.span, message);
        }
        fields.resize(parts.len(), Ty::ERROR);
        for (slot, (part, ty)) in parts.iter().zip(fields).enumerate() {
            let subject = Value::new(build.field(record.expr, slot, checker.types.repr(ty)), ty);
            let inner = Matcher { checker, subject }.fold_pattern(part);
            matching.covers = matching.covers.filter(|_| inner.test.is_none());
            matching.test =
                matching.test.into_iter().chain(inner.test).reduce(|before, test| build.both(before, test));
            matching.stores.extend(inner.stores);
        }
        matching
    }
}
