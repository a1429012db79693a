//! Making arrays and lists, subscripts of them, and walks over their elements.

use super::derived::Routine;
use super::operations::Table;
use super::places::{Access, Located, Spot};
use super::types::{Kind, Ty};
use super::{Checker, Value, Want};
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast;
use crate::middle::typed::{Expr, ExprKind, FaultKind, Place, Primitive, Repr, Stmt};

type Node<'a> = &'a ast::Expr<'a>;

/// The elements of a list, an array or a text: those of `holder` from `start` up to `end`.
#[derive(Clone, Copy)]
pub struct Elements<'a> {
    holder: Value<'a>,
    pub element: Ty,
    pub start: &'a Expr<'a>,
    pub end: &'a Expr<'a>,
}

impl<'a> Checker<'a, '_> {
    /// An array literal. It lies in the frame unless one that is a value is wanted.
    pub(super) fn array(&mut self, nodes: &'a [Node<'a>], span: Span) -> Value<'a> {
        let wanted = if let Want::Type(ty, _) = self.want { self.types.kind(ty) } else { Kind::Special };
        if let (Kind::Owned(element, _), Want::Type(_, about)) = (wanted, self.want) {
            let slots: Vec<&Expr> = nodes.iter().map(|node| self.expect(node, element, about).expr).collect();
            let ty = self.types.of(Kind::Owned(element, slots.len() as u32));
            return self.new_object(ty, &slots, span);
        }
        let mut values: Vec<Value> = nodes.iter().map(|node| self.value(node)).collect();
        if !self.check_length(values.len() as i128, span) {
            return self.faulty(span);
        }
        // With the expected type, each element is converted only once.
        let own = if let Kind::Frame(element, _) = wanted { element } else { self.unify(&mut values) };
        let element = self.settled(own);
        values.iter_mut().for_each(|value| *value = self.fit(*value, element, Subject::Alternatives));
        if values.iter().any(|value| value.ty == Ty::ERROR) {
            return self.faulty(span);
        }
        if self.types.row(element).is_none() {
            let message = format!("an array cannot have elements of type `{}`", self.types.name(element));
            self.report((Problem::TypeMismatch, Subject::Alternatives), span, message);
            return self.faulty(span);
        }
        let ty = self.types.of(Kind::Frame(element, values.len() as u32));
        let exprs = self.tree.arena.alloc_slice_fill_iter(values.iter().map(|value| value.expr));
        Value::new(self.build.expr(ExprKind::Array(exprs), self.types.repr(ty), span), ty)
    }

    /// The type that a slot takes from a value.
    pub(super) fn slot_type(&mut self, ty: Ty, span: Span) -> Ty {
        if self.types.is_one_word(ty) {
            return self.settled(ty);
        }
        self.bad_type(span, format!("a value of type `{}` cannot be a part of another", self.types.name(ty)))
    }

    /// Elements of the given type, or else of their join, with that type.
    fn elements_of(
        &mut self,
        nodes: &'a [Node<'a>],
        given: Option<(Ty, Subject)>,
        span: Span,
    ) -> (Ty, Vec<&'a Expr<'a>>) {
        if let Some((element, about)) = given {
            return (element, nodes.iter().map(|node| self.expect(node, element, about).expr).collect());
        }
        let mut values: Vec<Value> = nodes.iter().map(|node| self.value(node)).collect();
        let are_proper = values.iter().filter(|value| !self.check_storable(value)).count() == 0;
        let joined = if are_proper { self.unify(&mut values) } else { Ty::ERROR };
        let element = self.slot_type(joined, span);
        (element, values.into_iter().map(|value| self.convert(value, element, None).expr).collect())
    }

    pub(super) fn list_literal(&mut self, nodes: &'a [Node<'a>], span: Span) -> Value<'a> {
        let wanted = self.wanted_kind(|kind| matches!(kind, Kind::List(_)));
        let given = wanted.map(|(list, about)| (self.types.element(list).unwrap_or(Ty::ERROR), about));
        if nodes.is_empty() && given.is_none() {
            match self.want {
                Want::Type(ty, about) => self.report(
                    (Problem::TypeMismatch, about),
                    span,
                    format!("expected `{}`, found a list", self.types.name(ty)),
                ),
                _ => self.report(
                    Problem::CannotInfer,
                    span,
                    "nothing here says what type the elements of this empty list have",
                ),
            };
            return self.faulty(span);
        }
        let (element, slots) = self.elements_of(nodes, given, span);
        match self.types.of(Kind::List(element)) {
            Ty::ERROR => self.faulty(span),
            ty => self.new_list(ty, &slots, span),
        }
    }

    pub(super) fn shared_array(
        &mut self,
        nodes: &'a [Node<'a>],
        element: Option<&'a ast::Type<'a>>,
        span: Span,
    ) -> Value<'a> {
        let given = element.map(|element| (self.part_type(element), Subject::Alternatives));
        if nodes.is_empty() && given.is_none() {
            return self.new_object(Ty::EMPTY, &[], span);
        }
        let (element, slots) = self.elements_of(nodes, given, span);
        match self.types.of(Kind::Shared(element)) {
            Ty::ERROR => self.faulty(span),
            ty => self.new_object(ty, &slots, span),
        }
    }

    pub(super) fn filled(
        &mut self,
        array: &'a ast::Type<'a>,
        length: Node<'a>,
        value: Option<Node<'a>>,
        span: Span,
    ) -> Value<'a> {
        let (build, mut steps, mut ty) = (self.build, Vec::new(), self.part_type(array));
        if !matches!(self.types.kind(ty), Kind::Shared(_)) && ty != Ty::ERROR {
            ty = self.bad_type(
                array.span,
                format!("`{}` is not an array whose length can be chosen", self.types.name(ty)),
            );
        }
        let (element, length) = (self.types.element(ty).unwrap_or(Ty::ERROR), self.subscript(length).expr);
        let count = self.saved(self.as_int(length), &mut steps);
        let first = match value {
            Some(value) => self.expect(value, element, Subject::Alternatives).expr,
            None => self.zero(element, span),
        };
        let first = Value::new(self.saved(first, &mut steps), element);
        steps.push(build.when(
            build.test(Primitive::Lt, &[count, build.int(0, span)]),
            &[build.fail(FaultKind::BadLength, length.span)],
        ));
        let array = self.fill(ty, count, first, &mut steps);
        Value::new(build.expr(build.after(&steps, array).kind, Repr::OBJECT, span), ty)
    }

    /// A new array of a value, or of copies of it if it has one owner.
    pub(super) fn fill(
        &mut self,
        ty: Ty,
        count: &'a Expr<'a>,
        value: Value<'a>,
        steps: &mut Vec<&'a Stmt<'a>>,
    ) -> &'a Expr<'a> {
        let (build, span) = (self.build, count.span);
        let array = build.expr(ExprKind::Filled(self.shape(ty), count, value.expr), Repr::OBJECT, span);
        if !self.types.is_owned(value.ty) {
            return array;
        }
        let array = self.saved(array, steps);
        self.count_up(build.int(0, span), count, steps, |this, position| {
            vec![build.perform(Primitive::SetElement, &[array, position, this.owned(value).expr], span)]
        });
        array
    }

    /// A number of the language's integer type as an `int`.
    pub(super) fn as_int(&self, number: &'a Expr<'a>) -> &'a Expr<'a> {
        match number.repr {
            Repr::BIG | Repr::FLOAT => self.build.apply(Primitive::ToInt, &[number], Repr::INT, number.span),
            _ => number,
        }
    }

    pub(super) fn can_be_subscripted(&mut self, ty: Ty) -> bool {
        matches!(self.types.kind(ty), Kind::Shared(_) | Kind::Owned(..) | Kind::Frame(..))
            || self.has_member_row(ty, self.tree.word("[]", Span::NOWHERE))
    }

    /// Applies each subscript in turn. `None` has been reported.
    pub(super) fn subscripted(
        &mut self,
        mut whole: Option<Located<'a>>,
        subscripts: &[Node<'a>],
        access: Access,
    ) -> Option<Located<'a>> {
        for node in subscripts {
            let Some(array) = whole.map(|whole| self.load(whole, whole_span(whole, node.span))) else {
                self.subscript(node);
                continue;
            };
            whole = match self.types.kind(array.ty) {
                Kind::Shared(element) | Kind::Owned(element, _) => {
                    let position = self.subscript(node).expr;
                    let part = Located::new(Spot::Element(array.expr, self.as_int(position)), element);
                    whole.map(|whole| {
                        if access == Access::Read { part } else { self.part_of(whole, part, node.span) }
                    })
                }
                Kind::Frame(element, _) => {
                    let (mut steps, build) = (Vec::new(), self.build);
                    let variable = self.save(array.expr, &mut steps);
                    let place = Place { variable, subscripts: build.list(&[self.subscript(node).expr]) };
                    Some(Located::new(
                        Spot::Value(build.after(&steps, self.load_place(place, element, node.span).expr)),
                        element,
                    ))
                }
                _ if self.can_be_subscripted(array.ty) => {
                    let span = array.expr.span.to(node.span);
                    let value = self.apply_rows(
                        Table::Members,
                        self.tree.word("[]", span),
                        vec![array],
                        &[node],
                        span,
                    );
                    Some(Located::new(Spot::Value(value.expr), value.ty)).filter(|_| value.ty != Ty::ERROR)
                }
                _ => {
                    if self.has_value(&array, Subject::Operand) {
                        let about = if access == Access::Read { Subject::Array } else { Subject::Target };
                        let message =
                            format!("a value of type `{}` has no elements", self.types.name(array.ty));
                        self.report((Problem::WrongSubscripts, about), array.expr.span, message);
                    }
                    self.subscript(node);
                    None
                }
            };
        }
        whole
    }

    /// Prepares a walk over the elements of a value, if it has any.
    pub(super) fn elements(
        &mut self,
        value: Value<'a>,
        steps: &mut Vec<&'a Stmt<'a>>,
    ) -> Option<Elements<'a>> {
        let (build, span, kind) = (self.build, value.expr.span, self.types.kind(value.ty));
        let element = self.types.element(value.ty).filter(|_| !matches!(kind, Kind::Flat(..))).or((value
            .expr
            .repr
            == Repr::TEXT)
            .then_some(value.ty))?;
        let (whole, zero) = (self.save(value.expr, steps), build.int(0, span));
        let whole = self.program.load(whole, span);
        let [holder, start, end] = match kind {
            Kind::List(_) => self.list_parts(whole),
            Kind::Frame(_, length) => [whole, zero, build.int(length.into(), span)],
            Kind::Scalar(_) => [whole, zero, build.apply(Primitive::Length, &[whole], Repr::INT, span)],
            _ => [whole, zero, build.apply(Primitive::Count, &[whole], Repr::INT, span)],
        };
        let holder = Value::new(self.repeatable(holder, steps), value.ty);
        Some(Elements { holder, element, start: self.saved(start, steps), end: self.saved(end, steps) })
    }

    pub(super) fn element_at(
        &self,
        Elements { holder, element, .. }: Elements<'a>,
        position: &'a Expr<'a>,
    ) -> Value<'a> {
        let (build, span) = (self.build, holder.expr.span);
        let spot = match (self.types.kind(holder.ty), holder.expr.variable()) {
            (Kind::List(_), _) => Spot::Slot(holder.expr, position),
            (Kind::Frame(..), Some(variable)) => {
                Spot::Variable(Place { variable, subscripts: build.list(&[position]) })
            }
            (Kind::Scalar(_), _) => {
                let byte = build.apply(Primitive::Byte, &[holder.expr, position], Repr::INT, span);
                Spot::Value(build.apply(Primitive::ToText, &[byte], Repr::TEXT, span))
            }
            _ => Spot::Element(holder.expr, position),
        };
        self.load(Located::new(spot, element), span)
    }

    /// Adds a loop over the positions from `start` up to `end`, which must not change in it.
    pub(super) fn count_up(
        &mut self,
        start: &'a Expr<'a>,
        end: &'a Expr<'a>,
        steps: &mut Vec<&'a Stmt<'a>>,
        body: impl FnOnce(&mut Self, &'a Expr<'a>) -> Vec<&'a Stmt<'a>>,
    ) {
        let (build, span, counter) = (self.build, end.span, self.save(start, steps));
        let position = self.program.load(counter, span);
        let mut pass = body(self, position);
        pass.push(build.store(counter, build.binary(Primitive::Add, position, build.int(1, span)), span));
        steps.push(build.repeat(build.test(Primitive::Lt, &[position, end]), &pass));
    }

    /// A range as the list of its numbers.
    pub(super) fn range_list(&mut self, range: Node<'a>) -> Value<'a> {
        let (build, span, mut steps) = (self.build, range.span, Vec::new());
        let ty = self.types.of(Kind::List(self.integer));
        let empty = self.new_list(ty, &[], span).expr;
        let list = self.save(empty, &mut steps);
        let so_far = self.program.load(list, span);
        self.range_loop(range, &mut steps, |this, number| {
            build.store(list, this.call_routine(Routine::Append(ty), &[so_far, number.expr], span), span)
        });
        Value::new(build.after(&steps, so_far), Ty::RANGE)
    }
}

/// Where a place is written, as far as its parts tell.
fn whole_span(located: Located, otherwise: Span) -> Span {
    match located.spot {
        Spot::Slot(first, last) | Spot::Element(first, last) => first.span.to(last.span),
        Spot::Value(value) => value.span,
        Spot::Variable(_) => otherwise,
    }
}
