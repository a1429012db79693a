//! Equality of values of any type.

use foldhash::HashSet;

use super::{NOWHERE, Routine, Steps};
use crate::base::source::Span;
use crate::front::check::types::{Kind, Sort, Ty};
use crate::front::check::{Checker, Value};
use crate::middle::typed::{Expr, Primitive, Repr};

impl<'a> Checker<'a, '_> {
    /// Whether no part of a value of this type can be a function.
    pub fn can_compare(&self, ty: Ty) -> bool {
        let (mut seen, mut pending) = (HashSet::default(), vec![ty]);
        while let Some(ty) = pending.pop() {
            match self.types.kind(ty) {
                _ if self.types.is_reference(ty) || !seen.insert(ty) => {}
                Kind::Function(..) => return false,
                Kind::Union(members) => pending.extend(members),
                Kind::Record(_) => pending.extend(
                    self.types.record(ty).iter().flat_map(|record| &record.fields).map(|field| field.ty),
                ),
                _ => pending.extend(self.types.element(ty)),
            }
        }
        true
    }

    /// Whether two values of one type are equal. Each is evaluated once.
    pub fn equal(&mut self, left: Value<'a>, right: Value<'a>, span: Span) -> &'a Expr<'a> {
        let build = self.build;
        match left.ty {
            Ty::UNIT | Ty::NULL => {
                let both = [left, right].map(|operand| self.discard(operand.expr, span));
                build.after(&both, build.boolean(true, span))
            }
            ty if self.types.row(self.types.plain(ty)).is_some() || self.types.is_reference(ty) => {
                build.apply(Primitive::Eq, &[left.expr, right.expr], Repr::BOOL, span)
            }
            ty => self.call_routine(Routine::Equal(ty), &[left.expr, right.expr], span),
        }
    }

    /// The same for values of any two types, which may be evaluated often; `None` if they cannot be equal.
    /// Numbers of different types are equal if a conversion makes them so.
    pub fn compare(&mut self, left: Value<'a>, right: Value<'a>) -> Option<&'a Expr<'a>> {
        let (build, span) = (self.build, left.expr.span);
        match (self.types.kind(left.ty), self.types.kind(right.ty)) {
            (Kind::Union(members), _) => {
                // No other member can equal a record, and trying each would be quadratic for two unions.
                let is_record = self.types.sort(right.ty).is_some_and(|sort| sort != Sort::Class);
                let members = match members.binary_search(&right.ty) {
                    Ok(index) if is_record => &members[index..=index],
                    _ => members,
                };
                let cases = members.iter().filter_map(|member| {
                    let (test, part) = (self.test(left, *member), self.narrow(left, *member));
                    let equal = self.compare(part, right)?;
                    Some(test.map_or(equal, |test| build.both(test, equal)))
                });
                cases.collect::<Vec<_>>().into_iter().rev().reduce(|rest, case| build.either(case, rest))
            }
            (_, Kind::Union(_)) => self.compare(right, left),
            _ => {
                let ty = [left.ty, right.ty]
                    .into_iter()
                    .find(|ty| self.fits(&left, *ty, None) && self.fits(&right, *ty, None))?;
                let (left, right) = (self.convert(left, ty, None), self.convert(right, ty, None));
                Some(self.equal(left, right, span))
            }
        }
    }

    pub(super) fn derive_equal(&mut self, left: Value<'a>, right: Value<'a>) -> Steps<'a> {
        let (build, mut steps) = (self.build, Steps::new());
        let unless = |holds| build.when(build.not(holds), &[build.give(build.boolean(false, NOWHERE))]);
        let mut verdict = build.boolean(true, NOWHERE);
        if let Kind::Union(_) = self.types.kind(left.ty) {
            verdict = self.compare(left, right).unwrap_or(verdict);
        } else if let (Some(one), Some(other)) =
            (self.elements(left, &mut steps), self.elements(right, &mut steps))
        {
            let length = |start, end| build.binary(Primitive::Sub, end, start);
            steps.push(unless(
                build.test(Primitive::Eq, &[length(one.start, one.end), length(other.start, other.end)]),
            ));
            let shift = self.saved(length(one.start, other.start), &mut steps);
            self.count_up(one.start, one.end, &mut steps, |this, position| {
                let pair = (
                    this.element_at(one, position),
                    this.element_at(other, build.binary(Primitive::Add, position, shift)),
                );
                vec![unless(this.equal(pair.0, pair.1, NOWHERE))]
            });
        } else {
            for (one, other) in self.fields_of(left).into_iter().zip(self.fields_of(right)) {
                steps.push(unless(self.equal(one, other, NOWHERE)));
            }
        }
        steps.push(build.give(verdict));
        steps
    }
}
