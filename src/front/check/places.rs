//! Variables and elements as places: reading them, assigning to them and passing them by reference.

use super::Checker;
use super::names::{Binding, Meaning, noun};
use super::types::{Ty, Value};
use crate::base::diagnostic::count;
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, Token};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{Expr, ExprKind, Place, Repr, Stmt, VariableId};

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
    ReadAndWrite,
}

#[derive(Clone, Copy)]
pub struct Located<'a> {
    pub place: Place<'a>,
    pub ty: Ty,
    /// The value of a constant.
    known: Option<Number>,
}

impl<'a> Checker<'a, '_> {
    /// Resolves a name and its subscripts. `None` has been reported.
    pub(super) fn locate(
        &mut self,
        name: Token,
        subscripts: &'a [&'a ast::Expr<'a>],
        access: Access,
    ) -> Option<Located<'a>> {
        let about = [Subject::Variable, Subject::Array, Subject::Matrix][subscripts.len().min(2)];
        let variable = self.variable_named(name, about, access);
        let integer: Ty = self.policy.integer.into();
        let checked: &[&Expr] = match subscripts {
            [] => &[],
            _ => self.tree.arena.alloc_slice_fill_iter(
                subscripts.iter().map(|subscript| self.expect(subscript, integer, Subject::Subscript).expr),
            ),
        };
        let (variable, ty, known) = variable.filter(|(_, ty, _)| *ty != Ty::Error)?;

        let dimensions = self.program[variable].bounds.len();
        let whole = subscripts.is_empty() && self.policy.whole_arrays && dimensions == 1;
        if subscripts.len() != dimensions && !whole {
            let message = match dimensions {
                0 => format!("{} is not an array", self.quoted(name)),
                _ => {
                    format!("{} is an array, and needs {}", self.quoted(name), count(dimensions, "subscript"))
                }
            };
            self.report_with(
                (Problem::WrongSubscripts, about),
                name.span,
                message,
                self.program[variable].span,
                "declared here",
            );
            return None;
        }
        let ty = if let (Ty::Array(element, _), false) = (ty, whole) { Ty::Plain(element) } else { ty };
        Some(Located { place: Place { variable, subscripts: checked }, ty, known })
    }

    fn variable_named(
        &mut self,
        name: Token,
        about: Subject,
        access: Access,
    ) -> Option<(VariableId, Ty, Option<Number>)> {
        let id = self.resolve(name, false)?;
        let Binding { meaning, sort, name: declared, .. } = self.names.bindings[id];
        let Meaning::Variable(variable, ty, known) = meaning else {
            let message = format!("{} is {}, not a variable", self.quoted(name), noun(sort));
            self.report_with(
                (Problem::NotAVariable, about),
                name.span,
                message,
                declared.span,
                "declared here",
            );
            return None;
        };
        let refusal = match sort {
            _ if access == Access::Read => None,
            Subject::Constant | Subject::Capture => Some(Problem::AssignedConstant),
            Subject::Parameter => Some(Problem::AssignedParameter),
            _ => None,
        };
        if let Some(problem) = refusal.filter(|problem| self.wants((*problem, sort), name.span)) {
            let message = format!("{} is {}, and cannot be assigned", self.quoted(name), noun(sort));
            self.report_with((problem, sort), name.span, message, declared.span, "declared here");
            self.names.bindings[id].read = true;
        }
        self.names.bindings[id].captured |= self.program.owner(variable) != self.function;
        self.names.bindings[id].read |= access != Access::Write;
        self.names.bindings[id].assigned |= access != Access::Read;
        Some((variable, ty, known))
    }

    /// Resolves an expression that must be a place.
    pub(super) fn target(&mut self, node: &'a ast::Expr<'a>, access: Access) -> Option<Located<'a>> {
        match node.kind {
            ast::ExprKind::Use(name) => self.locate(name, &[], access),
            ast::ExprKind::Element(name, subscripts) => self.locate(name, subscripts, access),
            _ => {
                if self.value_for(node, Ty::Error).ty != Ty::Error {
                    self.report(
                        Problem::NotAVariable,
                        node.span,
                        "a variable or an element of an array is needed here",
                    );
                }
                None
            }
        }
    }

    pub(super) fn read(&mut self, name: Token, subscripts: &'a [&'a ast::Expr<'a>], span: Span) -> Value<'a> {
        match self.locate(name, subscripts, Access::Read) {
            Some(Located { ty, known: known @ Some(number), .. }) => {
                Value { expr: self.build.expr(number.kind(), self.repr(ty), span), ty, known, literal: false }
            }
            Some(Located { place, ty, .. }) => self.load(place, ty, span),
            None => self.faulty(span),
        }
    }

    pub(super) fn load(&self, place: Place<'a>, ty: Ty, span: Span) -> Value<'a> {
        let repr = self.repr(ty);
        let loaded = self.build.expr(ExprKind::Load(place), repr, span);
        Value::new(
            self.unset_marker(repr)
                .map_or(loaded, |marker| self.build.expr(ExprKind::IsSet(loaded, marker), repr, span)),
            ty,
        )
    }

    /// What marks a variable of this representation as unset, if the language checks for that.
    fn unset_marker(&self, repr: Repr) -> Option<i64> {
        self.program.unset_marker.filter(|_| matches!(repr, Repr::INT | Repr::BOOL))
    }

    /// What a variable, or each element of an array, holds until it is assigned.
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

    /// An expression for the value that can be evaluated again straight away, with no effect.
    pub(super) fn repeatable(&mut self, value: &'a Expr<'a>, steps: &mut Vec<&'a Stmt<'a>>) -> &'a Expr<'a> {
        if value.variable().is_some() {
            return value;
        }
        let temporary = self.save(value, steps);
        self.program.load(temporary, value.span)
    }

    /// The same place, with its subscripts evaluated into temporaries.
    pub(super) fn pin(&mut self, place: Place<'a>, steps: &mut Vec<&'a Stmt<'a>>) -> Place<'a> {
        let mut subscripts = place.subscripts.to_vec();
        for index in self.program.in_order(subscripts.len()) {
            let temporary = self.save(subscripts[index], steps);
            subscripts[index] = self.program.load(temporary, subscripts[index].span);
        }
        Place { subscripts: self.build.list(&subscripts), ..place }
    }
}
