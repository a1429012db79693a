//! What fits what. A value fits a type that includes its own, or that a conversion takes it to.
//! The join of some values is the narrowest type that they all fit.

use super::{Kind, Ty, Types};
use crate::front::check::{Checker, Value, Want};
use crate::front::language::{Behaviour, ConversionRow, Convertible, FaultKind, Problem, Subject, Topic};
use crate::front::syntax::ast;
use crate::front::syntax::context::RowUse;
use crate::middle::typed::Expr;
use crate::middle::typed::constant::Number;

impl Types<'_> {
    /// Whether every value of `part` is a value of `whole`.
    pub fn includes(&self, whole: Ty, part: Ty) -> bool {
        match (self.kind(whole), self.kind(part)) {
            _ if whole == Ty::ERROR || part == Ty::ERROR => true,
            _ if part == Ty::VOID => false,
            _ if whole == part || part == Ty::NEVER => true,
            (_, Kind::Union(members)) => members.iter().all(|member| self.includes(whole, *member)),
            (Kind::Union(members), _) => {
                members.binary_search(&part).is_ok()
                    || members.iter().any(|member| self.includes(*member, part))
            }
            _ if whole == Ty::ANY => self.is_one_word(part),
            _ if part == Ty::NULL => self.is_reference(whole) && !self.is_distinct_array(whole),
            (Kind::Shared(element), Kind::Shared(Ty::NULL)) => self.includes(element, Ty::NULL),
            (Kind::Shared(_), _) => part == Ty::EMPTY,
            (Kind::Record(_), Kind::Record(_)) => self.ancestors(part).any(|ancestor| ancestor == whole),
            (Kind::Flat(element, wanted), Kind::Flat(own, lengths)) => {
                element == own && wanted[1..] == lengths[1..]
            }
            _ => false,
        }
    }

    /// The nearest class that includes both.
    fn common_ancestor(&self, one: Ty, other: Ty) -> Option<Ty> {
        let mut classes = self.ancestors(one).chain(self.has_root().then_some(Ty::ANY));
        classes.find(|class| self.includes(*class, one) && self.includes(*class, other))
    }
}

impl<'a> Checker<'a, '_> {
    /// The first of the named conversions, or of the implicit ones, that takes `value` to `to` or to a
    /// member of it. It comes with the type that it gives.
    pub fn conversion(
        &self,
        value: &Value,
        to: Ty,
        named: Option<&[usize]>,
    ) -> Option<(&'static ConversionRow, Ty)> {
        let mut rows = self.rules.conversions.iter().zip(&self.conversions).enumerate();
        let found = rows.find(|(index, (row, (from, gives)))| {
            let applies = || match row.only {
                Convertible::Any => true,
                Convertible::Literal => value.literal,
                Convertible::Constant => value.known.is_some(),
                Convertible::WholeConstant => value.known.and_then(Number::whole).is_some(),
            };
            let arrives = *gives == to
                || matches!(self.types.kind(to), Kind::Union(members) if members.contains(gives));
            let permitted = named.map_or(row.implicit, |named| named.contains(index));
            *from == value.ty && arrives && applies() && permitted && self.dialect.allows(row.option)
        });
        found.map(|(_, (row, (_, gives)))| (row, *gives))
    }

    /// Whether [`Self::convert`] can make a `to` of `value`.
    pub fn fits(&self, value: &Value, to: Ty, named: Option<&[usize]>) -> bool {
        match (self.types.kind(value.ty), self.types.kind(to)) {
            _ if self.types.includes(to, value.ty) => true,
            (Kind::Frame(from, length), Kind::Frame(to, wanted)) if length == wanted => self
                .conversion(&Value::new(value.expr, from), to, named)
                .is_some_and(|(row, _)| row.does.is_empty() && !self.types.narrows(from, to)),
            _ => self.conversion(value, to, named).is_some(),
        }
    }

    /// Converts a value that [fits](Self::fits).
    #[inline]
    pub fn convert(&mut self, value: Value<'a>, to: Ty, named: Option<&[usize]>) -> Value<'a> {
        if value.ty == to { value } else { self.change(value, to, named) }
    }

    fn change(&mut self, mut value: Value<'a>, to: Ty, named: Option<&[usize]>) -> Value<'a> {
        let span = value.expr.span;
        if let Some((row, gives)) =
            self.conversion(&value, to, named).filter(|_| !self.types.includes(to, value.ty))
        {
            self.tree.note_use(RowUse::Conversion(row), span);
            // What has been converted is no literal of its new type, so it cannot be converted back.
            value = Value { literal: false, ..self.run_steps(row.does, &[value], gives, span) };
            if let Some(number) =
                value.known.filter(|number| row.only != Convertible::Any && number.is_finite())
            {
                value.expr = self.build.expr(number.kind(), value.expr.repr, span);
            }
            value.expr = self.unless_open_for(to, value.expr);
        }
        match (value.ty, to) {
            (Ty::ERROR, _) | (_, Ty::ERROR) => self.faulty(span),
            (from, _) if from == to => value,
            _ => Value::new(self.widen(value, to), to),
        }
    }

    /// Where the use of a union is left open, a fault comes first. The generator takes it for the sign of that.
    pub fn unless_open_for(&self, ty: Ty, expr: &'a Expr<'a>) -> &'a Expr<'a> {
        let is_open =
            matches!(self.types.kind(ty), Kind::Union(_)) && self.tree.dialect.avoids(Behaviour::UnionValues);
        if is_open {
            self.build.after(&[self.build.fail(FaultKind::Overflow, expr.span)], expr)
        } else {
            expr
        }
    }

    /// Converts a value for a place of type `to`, or reports that it cannot be.
    #[inline]
    pub fn fit(&mut self, value: Value<'a>, to: Ty, about: Subject) -> Value<'a> {
        self.fit_for(value, to, Topic::from((Problem::TypeMismatch, about)))
    }

    pub fn fit_for(&mut self, value: Value<'a>, to: Ty, topic: Topic) -> Value<'a> {
        if (value.ty == to && to != Ty::VOID) || self.fits(&value, to, None) {
            let value = self.owned(value);
            return self.convert(value, to, None);
        }
        if self.has_value(&value, topic.about.unwrap_or(Subject::Operand)) {
            let message =
                format!("expected `{}`, found `{}`", self.types.name(to), self.types.name(value.ty));
            let help = match self.types.kind(value.ty) {
                Kind::Union(&[Ty::NULL, only]) if only == to => {
                    Some("the value may be null, so it must be tested first")
                }
                Kind::Union(members) if members.contains(&to) => {
                    Some("the value may be of another member, so it must be matched first")
                }
                _ => None,
            };
            if let Some(diagnostic) =
                self.report(topic.also(self.misplaced(&value)), value.expr.span, message)
            {
                diagnostic.help = help.map(str::to_string);
            }
        }
        self.faulty(value.expr.span)
    }

    /// Checks an expression for a place of type `to`.
    #[inline]
    pub fn expect(&mut self, node: &'a ast::Expr<'a>, to: Ty, about: Subject) -> Value<'a> {
        let value = self.value_for(node, Want::Type(to, about));
        self.fit(value, to, about)
    }

    /// As [`Self::expect`], for a place that takes no conversion that loses something.
    pub fn expect_exactly(&mut self, node: &'a ast::Expr<'a>, to: Ty, about: Subject) -> Value<'a> {
        let value = self.value_for(node, Want::Type(to, about));
        if value.ty != to && self.conversion(&value, to, None).is_some_and(|(row, _)| row.lossy) {
            let message =
                format!("expected `{}`, found `{}`", self.types.name(to), self.types.name(value.ty));
            self.report((Problem::TypeMismatch, about), node.span, message);
            return self.faulty(node.span);
        }
        self.fit(value, to, about)
    }

    pub fn condition(&mut self, node: &'a ast::Expr<'a>) -> &'a Expr<'a> {
        self.expect(node, self.truth, Subject::Condition).expr
    }

    /// The type that both values fit: by the earliest conversion, as one of their own, with null added,
    /// or as the nearest class.
    pub fn join(&mut self, one: &Value, other: &Value) -> Option<Ty> {
        let plain = [one.ty, other.ty].map(|ty| self.types.plain(ty));
        let converted = self.conversions.iter().map(|(_, to)| *to).filter(|to| plain.contains(to));
        let nullable = self.types.may_be_null(one.ty) || self.types.may_be_null(other.ty);
        for mut ty in converted.chain([one.ty, other.ty]).collect::<Vec<Ty>>() {
            if nullable && !self.types.has_root() && self.types.row(ty).is_some_and(|row| row.inferable) {
                ty = self.types.union(&[Ty::NULL, ty]);
            }
            if self.fits(one, ty, None) && self.fits(other, ty, None) {
                return Some(ty);
            }
        }
        self.types.common_ancestor(one.ty, other.ty)
    }

    /// Converts values to their join, and gives that type.
    pub fn unify(&mut self, values: &mut [Value<'a>]) -> Ty {
        let proper: Vec<Value> = values.iter().copied().filter(|value| value.ty != Ty::NEVER).collect();
        let Some((&(mut widest), rest)) = proper.split_first() else { return Ty::NEVER };
        if !self.have_values(&proper, Subject::Alternatives) {
            return Ty::ERROR;
        }
        for value in rest {
            // A later value's type may hold two that have no join. If not, fitting the odd value reports it.
            let later = |this: &Self| {
                rest.iter()
                    .map(|later| later.ty)
                    .find(|ty| this.fits(&widest, *ty, None) && this.fits(value, *ty, None))
            };
            let Some(ty) = self.join(&widest, value).or_else(|| later(self)) else { break };
            widest = Value { ty, ..if ty == value.ty { *value } else { widest } };
        }
        values.iter_mut().for_each(|value| *value = self.fit(*value, widest.ty, Subject::Alternatives));
        if values.iter().any(|value| value.ty == Ty::ERROR) { Ty::ERROR } else { widest.ty }
    }

    /// The type that a variable or an element takes from a value of type `ty`.
    pub fn settled(&mut self, ty: Ty) -> Ty {
        self.types.row(ty).and_then(|row| row.settles_to).map_or(ty, |other| self.table_type(other))
    }
}
