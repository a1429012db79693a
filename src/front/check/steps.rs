//! Does what a row says: each of its steps becomes a primitive, a call or a few nodes.

use super::derived::Routine;
use super::operations::{Overload, Table};
use super::types::{Kind, Ty};
use super::{Checker, Value};
use crate::base::source::Span;
use crate::front::language::{Generic, Step};
use crate::front::syntax::ast::Token;
use crate::middle::typed::constant::{self, Number};
use crate::middle::typed::{Effects, Expr, ExprKind, FaultKind, Place, Primitive, Repr, StmtKind, Visit};

impl<'a> Checker<'a, '_> {
    /// Applies each step to the result of the one before it. The last result has the type `gives`.
    pub(super) fn run_steps(
        &mut self,
        steps: &[Step],
        operands: &[Value<'a>],
        gives: Ty,
        span: Span,
    ) -> Value<'a> {
        let mut value = match steps.first() {
            Some(first) => self.run_step(*first, operands, gives, span),
            None if self.types.narrows(operands[0].ty, gives) => Value { ty: gives, ..operands[0] },
            None => return Value { ty: gives, ..operands[0] },
        };
        for step in steps.iter().skip(1) {
            value = self.run_step(*step, &[value], gives, span);
        }
        if let Some((low, high)) = self.types.range(gives) {
            value.expr = self.build.in_range(value.expr, (low, high), span);
            value.known =
                value.known.filter(|known| known.whole().is_some_and(|known| (low..=high).contains(&known)));
        }
        value
    }

    fn run_step(&mut self, step: Step, operands: &[Value<'a>], ty: Ty, span: Span) -> Value<'a> {
        let build = self.build;
        let exprs: &[&Expr] =
            self.tree.arena.alloc_slice_fill_iter(operands.iter().map(|operand| operand.expr));
        let (primitive, repr) = match step {
            Step::Primitive(row, repr) => (Primitive::numbered(row), repr),
            Step::Prelude(name) => return self.call_prelude(name, operands, ty, span),
            Step::Generic(generic) => return Value::new(self.generic(generic, operands, ty, span), ty),
            Step::Fault(kind) => {
                let steps: Vec<_> =
                    self.program.in_order(exprs.len()).map(|index| build.evaluate(exprs[index])).collect();
                return Value::new(
                    build.after(&steps, build.expr(ExprKind::Fail(kind), self.types.repr(ty), span)),
                    ty,
                );
            }
        };
        if primitive == Primitive::Negate {
            let minus_one = self.constant(ExprKind::Float(-1.0), operands[0].ty, span);
            return self.run_step(
                Step::Primitive(Primitive::Mul as u8, repr),
                &[operands[0], minus_one],
                ty,
                span,
            );
        }
        let expr = match (primitive, exprs) {
            (Primitive::AndThen, &[left, right]) => {
                build.conditional(left, right, build.boolean(false, span), span)
            }
            (Primitive::OrElse, &[left, right]) => {
                build.conditional(left, build.boolean(true, span), right, span)
            }
            (Primitive::Abs | Primitive::Min | Primitive::Max, _) => self.extreme(primitive, exprs, span),
            (Primitive::OrZero, &[optional]) => self.or_else(optional, build.zero(repr, span), span),
            _ => build.expr(ExprKind::Apply(primitive, exprs), repr, span),
        };
        let fold = |numbers: &[Number]| constant::apply(primitive, numbers, repr);
        let known = match (primitive, operands) {
            (
                Primitive::AndThen,
                [Value { known: decided @ Some(Number::Int(0)), .. }, Value { known: None, expr, .. }],
            )
            | (
                Primitive::OrElse,
                [Value { known: decided @ Some(Number::Int(1)), .. }, Value { known: None, expr, .. }],
            ) => decided.filter(|_| expr.effects == Effects::Faults && !reads(expr)),
            (_, [only]) => only.known.and_then(|only| fold(&[only])),
            (_, [left, right]) => left.known.zip(right.known).and_then(|(left, right)| fold(&[left, right])),
            _ => None,
        };
        Value { expr, ty, known, literal: operands.iter().all(|operand| operand.literal) }
    }

    /// Whether a row's generic operation has a meaning for the types that the row has been matched with.
    #[inline]
    pub(super) fn steps_apply(&self, Overload { steps, takes, .. }: &Overload) -> bool {
        let is_reference = |ty: &Ty| *ty == Ty::NULL || self.types.is_reference(*ty);
        match steps.first() {
            Some(Step::Generic(Generic::Equal)) => self.can_compare(takes[0]),
            Some(Step::Generic(Generic::Same)) => takes.iter().all(is_reference),
            Some(Step::Generic(Generic::ByMember)) => {
                takes[0] == Ty::ANY || matches!(self.types.kind(takes[0]), Kind::Union(_))
            }
            _ => true,
        }
    }

    #[inline(never)]
    fn generic(&mut self, generic: Generic, operands: &[Value<'a>], gives: Ty, span: Span) -> &'a Expr<'a> {
        let (build, first, exprs) =
            (self.build, operands[0], operands.iter().map(|operand| operand.expr).collect::<Vec<_>>());
        match generic {
            Generic::Equal => {
                let are_equal = self.equal(first, operands[1], span);
                self.unless_open_for(first.ty, are_equal)
            }
            Generic::Same => {
                let [left, right] =
                    [first, operands[1]].map(|operand| self.convert(operand, Ty::ANY, None).expr);
                build.apply(Primitive::Eq, &[left, right], Repr::BOOL, span)
            }
            Generic::ToText | Generic::ByMember => self.text_of(first, span),
            Generic::ListLength => self.list_length(first.expr),
            Generic::ListGet => self.list_element(first, exprs[1], span),
            Generic::ListSlice => self.call_routine(Routine::Slice(first.ty), &exprs, span),
            Generic::ListConcat => self.list_concat(first, exprs[1], span),
            Generic::ArrayLength => match self.types.kind(first.ty) {
                Kind::Frame(_, length) => {
                    build.after(&[build.evaluate(first.expr)], build.int(length.into(), span))
                }
                _ => build.apply(Primitive::Count, &exprs, Repr::INT, span),
            },
            Generic::ArrayConcat => {
                self.call_routine(Routine::Join([first.ty, operands[1].ty, gives]), &exprs, span)
            }
        }
    }

    /// Chooses a row as the program runs, by what a union or the root class holds.
    pub(super) fn by_member(
        &mut self,
        table: Table,
        name: Token,
        whole: Value<'a>,
        gives: Ty,
        span: Span,
    ) -> Value<'a> {
        let (build, mut steps) = (self.build, Vec::new());
        // The elements of an array of unknown type cannot be touched, so only its length can be asked.
        let any_array = self.types.of(Kind::Shared(Ty::NEVER));
        let (whole, members): (_, Vec<Ty>) = match self.types.kind(whole.ty) {
            Kind::Union(members) => (whole, members.to_vec()),
            _ => {
                let named = (0..self.rules.types.len())
                    .map(|row| self.types.declared(row))
                    .filter(|ty| *ty != Ty::ANY);
                let members = named.chain([any_array]).collect();
                (self.convert(whole, Ty::ANY, None), members)
            }
        };
        let whole = Value::new(self.saved(whole.expr, &mut steps), whole.ty);
        let repr = if gives == Ty::VOID { Repr::INT } else { self.types.repr(gives) };
        let mut result = build.expr(ExprKind::Fail(FaultKind::BadArgument), repr, span);
        for member in members.into_iter().rev() {
            let part = self.narrow(whole, member);
            let is_final = |chosen: &Overload| match chosen.steps {
                [Step::Generic(Generic::ByMember)] => false,
                steps => member != any_array || matches!(steps, [Step::Generic(Generic::ArrayLength), ..]),
            };
            if self.choose(table, name, &[part], Some(gives), &mut None).filter(is_final).is_some() {
                let value = self.operate(table, name, &mut [part], Some(gives), span).expr;
                let value = if gives == Ty::VOID {
                    build.after(&[build.evaluate(value)], build.int(0, span))
                } else {
                    value
                };
                let test = match member == any_array {
                    true => {
                        Some(build.expr(ExprKind::Is(whole.expr, self.shape_of_arrays()), Repr::BOOL, span))
                    }
                    false => self.test(whole, member),
                };
                result = test.map_or(value, |test| build.conditional(test, value, result, span));
            }
        }
        self.needs_flattening();
        Value::new(build.after(&steps, result), gives)
    }

    /// Where a procedure gives a value, the result of one as that value.
    #[inline]
    pub(super) fn or_nothing(&mut self, value: Value<'a>) -> Value<'a> {
        if value.ty != Ty::VOID || self.nothing == Ty::VOID {
            return value;
        }
        self.after_statement(self.build.evaluate(value.expr), self.nothing, value.expr.span)
    }

    /// The least or the greatest of two values; `Abs` is the greatest of a value and its negation.
    fn extreme(&mut self, primitive: Primitive, operands: &[&'a Expr<'a>], span: Span) -> &'a Expr<'a> {
        let (build, mut steps, mut saved) = (self.build, Vec::new(), operands.to_vec());
        for index in self.program.in_order(operands.len()) {
            let temporary = self.save(operands[index], &mut steps);
            saved[index] = self.program.load(temporary, span);
        }
        let (first, second) = (
            saved[0],
            saved.get(1).copied().unwrap_or_else(|| build.apply(Primitive::Neg, &saved, saved[0].repr, span)),
        );
        let beats = if primitive == Primitive::Min { Primitive::Lt } else { Primitive::Gt };
        build.after(&steps, build.conditional(build.test(beats, &[second, first]), second, first, span))
    }

    /// Applies a built-in to the elements of an array, from the first.
    pub(super) fn for_each_element(&mut self, name: Token, array: Value<'a>, span: Span) -> Value<'a> {
        let (Kind::Frame(element, length), build) = (self.types.kind(array.ty), self.build) else {
            return self.faulty(span);
        };
        let mut steps = Vec::new();
        let variable = array.expr.variable().unwrap_or_else(|| self.save(array.expr, &mut steps));
        let repr = self.types.repr(self.integer);
        let low = i64::from(self.program[variable].bounds[0].low);
        let counter = self.save(build.number(low, repr, span), &mut steps);
        let index = self.program.load(counter, span);

        let item = self.load_place(Place { variable, subscripts: build.list(&[index]) }, element, span);
        let call = self.operate(Table::Builtins, name, &mut [item], None, span).expr;
        let next = build.store(
            counter,
            build.apply(Primitive::Add, &[index, build.number(1, repr, span)], repr, span),
            span,
        );
        let more = build.test(Primitive::Lt, &[index, build.number(low + i64::from(length), repr, span)]);
        steps.push(build.stmt(
            StmtKind::While(more, build.sequence(&[build.stmt(StmtKind::Evaluate(call), span), next], span)),
            span,
        ));
        Value::new(build.after(&steps, build.number(0, repr, span)), Ty::VOID)
    }
}

/// Whether an expression reads a variable, which makes it no constant even if it is never evaluated.
fn reads<'a>(node: &'a Expr<'a>) -> bool {
    struct Search(bool);
    impl<'a> Visit<'a> for Search {
        fn visit_expr(&mut self, node: &'a Expr<'a>) {
            self.0 |= matches!(node.kind, ExprKind::Load(_));
            if !self.0 {
                node.visit_children(self);
            }
        }
    }
    let mut search = Search(false);
    search.visit_expr(node);
    search.0
}
