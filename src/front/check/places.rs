//! Variables, elements and fields as places: reading them, assigning to them and passing them by reference.

use super::derived::Routine;
use super::names::{Binding, BindingId, Meaning, Space};
use super::types::{Kind, Member, Ty};
use super::{Checker, Value, Want};
use crate::base::diagnostic::count;
use crate::base::source::Span;
use crate::front::language::{Problem, Subject, Topic};
use crate::front::syntax::ast::{self, Token};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{Expr, ExprKind, Place, Primitive, Repr, Stmt, StmtKind, VariableId};

type Node<'a> = &'a ast::Expr<'a>;

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
    ReadAndWrite,
    /// A part of it is written. That changes the variable itself only if it is no reference.
    WritePart,
}

#[derive(Clone, Copy)]
pub enum Spot<'a> {
    /// A variable, or an element of an array in a frame.
    Variable(Place<'a>),
    /// A record and the number of a field.
    Slot(&'a Expr<'a>, &'a Expr<'a>),
    /// An array on the heap and a position.
    Element(&'a Expr<'a>, &'a Expr<'a>),
    /// Something that can only be read.
    Value(&'a Expr<'a>),
}

#[derive(Clone, Copy)]
pub struct Located<'a> {
    pub spot: Spot<'a>,
    pub ty: Ty,
    /// The value of a constant.
    pub known: Option<Number>,
}

impl<'a> Located<'a> {
    pub fn new(spot: Spot<'a>, ty: Ty) -> Self {
        Located { spot, ty, known: None }
    }
}

impl<'a> Checker<'a, '_> {
    /// Resolves a name and its subscripts. `None` has been reported.
    pub(super) fn locate(
        &mut self,
        name: Token,
        subscripts: &[Node<'a>],
        access: Access,
    ) -> Option<Located<'a>> {
        if let Some(receiver) = self.implicit_receiver(name, Space::Variables) {
            let field =
                self.locate_field(receiver, name, if subscripts.is_empty() { access } else { Access::Read });
            return self.subscripted(field, subscripts, access);
        }
        let id = self.resolve(name, Space::Variables, (access == Access::Write).then_some(Subject::Target));
        self.locate_bound(name, id, subscripts, access)
    }

    #[inline]
    fn locate_bound(
        &mut self,
        name: Token,
        id: Option<BindingId>,
        subscripts: &[Node<'a>],
        access: Access,
    ) -> Option<Located<'a>> {
        let about = [Subject::Variable, Subject::Array, Subject::Matrix][subscripts.len().min(2)];
        let found = id.and_then(|id| self.variable_named(name, id, about, access, subscripts.is_empty()));
        let Some((variable, ty, known)) = found.filter(|(_, ty, _)| *ty != Ty::ERROR) else {
            return self.subscripted(None, subscripts, access);
        };
        let whole = Located { spot: Spot::Variable(Place::whole(variable)), ty, known };
        let (dimensions, element) = match self.types.kind(ty) {
            Kind::Frame(element, _) => (self.program[variable].bounds.len(), element),
            Kind::Flat(..) => return self.locate_flat(name, variable, ty, subscripts),
            _ if subscripts.is_empty() => return Some(whole),
            _ if self.can_be_subscripted(ty) => return self.subscripted(Some(whole), subscripts, access),
            _ => (0, ty),
        };
        let checked: &[&Expr] = self
            .tree
            .arena
            .alloc_slice_fill_iter(subscripts.iter().map(|subscript| self.subscript(subscript).expr));
        if subscripts.is_empty() && self.policy.whole_arrays && dimensions == 1 {
            return Some(whole);
        }
        if subscripts.len() != dimensions {
            self.report_subscripts(name, variable, dimensions, about);
            return None;
        }
        Some(Located::new(Spot::Variable(Place { variable, subscripts: checked }), element))
    }

    pub(super) fn report_subscripts(
        &mut self,
        name: Token,
        variable: VariableId,
        dimensions: usize,
        about: Subject,
    ) {
        let message = match dimensions {
            0 => format!("{} is not an array", self.quoted(name)),
            _ => format!("{} is an array, and needs {}", self.quoted(name), count(dimensions, "subscript")),
        };
        self.report_with(
            (Problem::WrongSubscripts, about),
            name.span,
            message,
            self.program[variable].span,
            "declared here",
        );
    }

    #[inline]
    pub(super) fn subscript(&mut self, node: Node<'a>) -> Value<'a> {
        self.expect_exactly(node, self.integer, Subject::Subscript)
    }

    #[inline]
    fn variable_named(
        &mut self,
        name: Token,
        id: BindingId,
        about: Subject,
        access: Access,
        is_whole: bool,
    ) -> Option<(VariableId, Ty, Option<Number>)> {
        let Binding { meaning, sort, name: declared, scope, .. } = self.names.bindings[id];
        let Meaning::Variable(variable, ty, known) = meaning else {
            let message = format!("{} is {}, not a variable", self.quoted(name), self.noun(sort));
            let topic = Topic::from((Problem::NotAVariable, about))
                .also((access != Access::Read).then_some(Subject::Target));
            self.report_with(topic, name.span, message, declared.span, "declared here");
            return None;
        };
        let access = match access {
            Access::Read => Access::Read,
            _ if is_whole && access != Access::WritePart => access,
            _ if self.types.is_reference(ty) => Access::Read,
            Access::WritePart => Access::ReadAndWrite,
            _ => access,
        };
        let refusal = match sort {
            _ if access == Access::Read => None,
            Subject::Constant | Subject::Capture => Some((Problem::AssignedConstant, self.noun(sort))),
            _ if !self.policy.assign_outer && self.program[scope].function != self.function => {
                Some((Problem::AssignedConstant, "declared outside this function"))
            }
            Subject::Parameter => Some((Problem::AssignedParameter, self.noun(sort))),
            _ => None,
        };
        if let Some((problem, what)) = refusal.filter(|(problem, _)| self.wants((*problem, sort), name.span))
        {
            let message = format!("{} is {what}, and cannot be assigned", self.quoted(name));
            self.report_with((problem, sort), name.span, message, declared.span, "declared here");
            self.names.bindings[id].read = true;
        }
        self.names.bindings[id].captured |= self.program.owner(variable) != self.function;
        self.names.bindings[id].read |= access != Access::Write;
        self.names.bindings[id].assigned |= access != Access::Read;
        Some((variable, ty, known))
    }

    /// Resolves any expression as far as it is a place. `None` has been reported.
    pub(super) fn place(&mut self, node: Node<'a>, access: Access) -> Option<Located<'a>> {
        let (mut array, mut subscripts) = (node, Vec::new());
        while let ast::ExprKind::Index(inner, subscript) = array.kind {
            subscripts.push(subscript);
            array = inner;
        }
        subscripts.reverse();
        let of_whole =
            if subscripts.is_empty() || access == Access::Read { access } else { Access::WritePart };
        let whole = match array.kind {
            ast::ExprKind::Use(name) if !self.is_bare_call(name) => {
                return self.locate(name, &subscripts, access);
            }
            ast::ExprKind::Group(inner) if of_whole == Access::WritePart => {
                self.deeper(|this| this.place(inner, of_whole))
            }
            ast::ExprKind::Element(name, first) => {
                return self.locate(name, &[first, &subscripts].concat(), access);
            }
            ast::ExprKind::Member(record, name) if access != Access::Read => {
                self.deeper(|this| this.locate_field(record, name, of_whole))
            }
            _ => {
                let value = self.value_for(
                    array,
                    if of_whole == access { Want::Type(Ty::ERROR, Subject::Target) } else { Want::Any },
                );
                Some(Located::new(Spot::Value(value.expr), value.ty)).filter(|_| value.ty != Ty::ERROR)
            }
        };
        self.subscripted(whole, &subscripts, access)
    }

    fn locate_field(&mut self, node: Node<'a>, name: Token, access: Access) -> Option<Located<'a>> {
        let whole = self.place(node, if access == Access::Read { access } else { Access::WritePart })?;
        let record = self.load(whole, node.span);
        let Some((field, is_mutable)) = self.field(record, name) else {
            match self.find_member(record.ty, name.symbol, Space::Functions) {
                Some((_, Member::Method(_))) => {
                    _ = self.report(
                        (Problem::NotAVariable, Subject::Member),
                        name.span,
                        format!("{} is a method, not a field", self.quoted(name)),
                    )
                }
                _ if self.has_value(&record, Subject::Operand) => self.report_unknown_member(record.ty, name),
                _ => {}
            }
            return None;
        };
        if !is_mutable
            && access != Access::Read
            && (access != Access::WritePart || self.types.is_owned(field.ty))
        {
            self.report(
                (Problem::AssignedConstant, Subject::Member),
                name.span,
                format!("the field {} cannot be assigned", self.quoted(name)),
            );
        }
        Some(self.part_of(whole, field, node.span.to(name.span)))
    }

    /// A part of a copy that no variable holds can only be read, since a change to it would be lost.
    pub(super) fn part_of(&self, whole: Located<'a>, part: Located<'a>, span: Span) -> Located<'a> {
        match whole.spot {
            Spot::Value(_) if self.types.is_owned(whole.ty) => {
                Located::new(Spot::Value(self.load(part, span).expr), part.ty)
            }
            _ => part,
        }
    }

    /// Resolves an expression that must be a place.
    pub(super) fn target(&mut self, node: Node<'a>, access: Access) -> Option<Located<'a>> {
        let located = match node.kind {
            ast::ExprKind::Use(name) if !self.is_bare_call(name) => self.locate(name, &[], access)?,
            ast::ExprKind::Element(name, subscripts) => self.locate(name, subscripts, access)?,
            _ => self.place(node, access)?,
        };
        if let Spot::Value(_) = located.spot {
            self.report(
                Problem::NotAVariable,
                node.span,
                "a variable or an element of an array is needed here",
            );
            return None;
        }
        Some(located)
    }

    /// The value of a name, or of an element of it.
    pub(super) fn read(&mut self, name: Token, subscripts: &[Node<'a>], span: Span) -> Value<'a> {
        self.declare_constant_for(name);
        if let Some(receiver) =
            self.implicit_receiver(name, Space::Variables).filter(|_| subscripts.is_empty())
        {
            return self.member(receiver, name, &[], span);
        }
        let located = if subscripts.is_empty() {
            if self.is_bare_call(name) {
                return self.bare_call(name);
            }
            match self.resolve(name, Space::Variables, None) {
                Some(id) if self.names.bindings[id].meaning.space() != Space::Variables => {
                    return self.bare_name(name, id);
                }
                id => self.locate_bound(name, id, &[], Access::Read),
            }
        } else {
            self.locate(name, subscripts, Access::Read)
        };
        located.map_or_else(|| self.faulty(span), |located| self.load(located, span))
    }

    #[inline]
    pub(super) fn load(&self, Located { spot, ty, known }: Located<'a>, span: Span) -> Value<'a> {
        let (build, repr) = (self.build, self.types.repr(ty));
        let expr = match spot {
            _ if let Some(number) = known.filter(|number| number.is_finite()) => {
                build.expr(number.kind(), repr, span)
            }
            Spot::Variable(place) => self.load_place(place, ty, span).expr,
            Spot::Slot(object, slot) => build.apply(Primitive::Slot, &[object, slot], repr, span),
            Spot::Element(array, position) => build.apply(Primitive::Element, &[array, position], repr, span),
            Spot::Value(value) => value,
        };
        Value { expr, ty, known, literal: false }
    }

    #[inline]
    pub(super) fn load_place(&self, place: Place<'a>, ty: Ty, span: Span) -> Value<'a> {
        let repr = self.types.repr(ty);
        let loaded = self.build.expr(ExprKind::Load(place), repr, span);
        Value::new(
            self.unset_marker(repr)
                .map_or(loaded, |marker| self.build.expr(ExprKind::IsSet(loaded, marker), repr, span)),
            ty,
        )
    }

    /// Stores a value that fits. An object with one owner keeps its identity, since a part of it may be passed by reference.
    #[inline]
    pub(super) fn store(&mut self, located: Located<'a>, value: &'a Expr<'a>, span: Span) -> &'a Stmt<'a> {
        let build = self.build;
        match located.spot {
            _ if self.types.is_owned(located.ty) => {
                let old = self.load(located, span).expr;
                build.evaluate(self.call_routine(Routine::Overwrite(located.ty), &[old, value], span))
            }
            Spot::Variable(place) => build.stmt(StmtKind::Store(place, value), span),
            Spot::Slot(object, slot) => build.perform(Primitive::SetSlot, &[object, slot, value], span),
            Spot::Element(array, position) => {
                build.perform(Primitive::SetElement, &[array, position, value], span)
            }
            Spot::Value(_) => build.evaluate(value),
        }
    }

    pub(super) fn address_of(&self, located: Located<'a>, span: Span) -> &'a Expr<'a> {
        match located.spot {
            Spot::Variable(place) => {
                self.build.expr(ExprKind::Address(place), self.types.repr(located.ty), span)
            }
            Spot::Slot(object, slot) | Spot::Element(object, slot) => {
                self.build.apply(Primitive::SlotAddress, &[object, slot], Repr::INT, span)
            }
            Spot::Value(value) => value,
        }
    }

    /// What marks a variable of this representation as unset, if the language checks for that.
    fn unset_marker(&self, repr: Repr) -> Option<i64> {
        self.program.unset_marker.filter(|_| matches!(repr, Repr::INT | Repr::BOOL))
    }

    /// What a variable, or each element of an array in a frame, holds until it is assigned.
    pub(super) fn unset_value(&self, repr: Repr, span: Span) -> &'a Expr<'a> {
        let zero = self.build.zero(repr, span);
        self.unset_marker(zero.repr).map_or(zero, |marker| self.build.number(marker, zero.repr, span))
    }

    /// Adds a statement that stores a value in a new temporary.
    pub(super) fn save(&mut self, value: &'a Expr<'a>, steps: &mut Vec<&'a Stmt<'a>>) -> VariableId {
        let temporary = self.program.add_temporary(self.scope(), value.repr);
        steps.push(self.build.store(temporary, value, value.span));
        temporary
    }

    /// An expression for the value that stays the same whatever runs in between.
    pub(super) fn saved(&mut self, value: &'a Expr<'a>, steps: &mut Vec<&'a Stmt<'a>>) -> &'a Expr<'a> {
        match (value.kind, value.repr) {
            _ if value.is_constant() => value,
            (ExprKind::Array(pair @ [_, _]), Repr::OBJECT) => {
                let pair = [self.saved(pair[0], steps), self.saved(pair[1], steps)];
                self.build.expr(ExprKind::Array(self.build.list(&pair)), Repr::OBJECT, value.span)
            }
            _ => {
                let temporary = self.save(value, steps);
                self.program.load(temporary, value.span)
            }
        }
    }

    /// An expression for the value that can be evaluated again straight away, with no effect.
    pub(super) fn repeatable(&mut self, value: &'a Expr<'a>, steps: &mut Vec<&'a Stmt<'a>>) -> &'a Expr<'a> {
        if value.variable().is_some() {
            return value;
        }
        let temporary = self.save(value, steps);
        self.program.load(temporary, value.span)
    }

    /// Evaluates values in the program's order, so that they can then be used in any.
    pub(super) fn pin_all(&mut self, values: &mut [Value<'a>], steps: &mut Vec<&'a Stmt<'a>>) {
        for index in self.program.in_order(values.len()) {
            values[index].expr = self.saved(values[index].expr, steps);
        }
    }

    /// The same place, with its parts evaluated into temporaries.
    pub(super) fn pin(&mut self, located: Located<'a>, steps: &mut Vec<&'a Stmt<'a>>) -> Located<'a> {
        let spot = match located.spot {
            Spot::Variable(place) => {
                let mut subscripts = place.subscripts.to_vec();
                for index in self.program.in_order(subscripts.len()) {
                    let temporary = self.save(subscripts[index], steps);
                    subscripts[index] = self.program.load(temporary, subscripts[index].span);
                }
                Spot::Variable(Place { subscripts: self.build.list(&subscripts), ..place })
            }
            Spot::Slot(object, slot) => Spot::Slot(self.saved(object, steps), slot),
            Spot::Element(array, position) => {
                Spot::Element(self.saved(array, steps), self.saved(position, steps))
            }
            value @ Spot::Value(_) => value,
        };
        Located { spot, ..located }
    }
}
