//! Declarations of variables and constants.

use super::holes::Hole;
use super::plans::{ABSENT, Plan};
use super::types::{BOUNDED, Dimensions, FLAT, Ty};
use super::values::Goal;
use super::{Writer, Written};
use crate::front::language::{Behaviour, Problem, Subject, Unset};

impl<'a> Writer<'a> {
    /// Writes a `Variable` or a `Constant`, and gives its name and type, and whether it has a proper value.
    pub(super) fn named_value(
        &mut self,
        hole: Hole<'a>,
        form: &str,
        subject: Subject,
    ) -> Option<(&'a str, Ty<'a>, bool)> {
        self.make(hole, form, |writer, [name, declared, value]| {
            let name = if subject == Subject::Member {
                writer.new_name(name, subject)?
            } else {
                writer.variable_name(name, subject)?
            };
            // The old variable of this name is out of the new one's reach.
            writer.declare(name, Ty::Void, false).needs_showing = false;
            let written =
                (0..3).find_map(|_| writer.typed_value(declared, value, subject == Subject::Member));
            writer.known.variables.pop();
            written.map(|(ty, has_value)| (name, ty, has_value))
        })
    }

    fn typed_value(
        &mut self,
        declared: Hole<'a>,
        value: Hole<'a>,
        is_constant: bool,
    ) -> Option<(Ty<'a>, bool)> {
        let is_declared = !self.can_have(value, 1)
            || !(self.can_have(declared, 0) && self.random.one_in(3)) && self.can_have(declared, 1);
        let ty = match is_declared {
            // An array may leave its length to its value.
            true if declared.is("ArrayOf") && declared.width() == 1 => {
                let (element, length) = (self.declared_type(declared.field(0))?, self.random.between(1, 4));
                Ty::Array("ArrayOf", self.arena.alloc(element), self.list(&[(0, length)]))
            }
            true => self.declared_type(declared)?,
            false => self.omit(declared).map(|()| self.some_type(1))?,
        };
        if is_declared && self.can_have(value, 0) && (self.random.one_in(5) || !self.can_have(value, 1)) {
            return self.omit(value).map(|()| (ty, false));
        }
        if !is_declared && self.slips(Problem::CannotInfer) && self.fill(value, self.null()).is_some() {
            return Some((ty, true));
        }
        let goal = Goal { is_exact: !is_declared, is_constant, ..self.goal(ty) };
        if let Ty::Array("ArrayOf", element, _) = ty
            && self.policy.fill_arrays
            && declared.width() != 1
            && self.random.one_in(4)
        {
            return self
                .fill(value, self.node("Array", &[self.all(&[Plan::Value(goal.part(*element, 1))])]))
                .map(|()| (ty, true));
        }
        // Where only a literal can stand, a reference starts as null.
        let takes_any = self.offers(value, "Use");
        self.value(value, goal)
            .or_else(|| (is_declared && self.may_be_null(ty)).then(|| self.fill(value, self.null()))?)?;
        Some((ty, takes_any || matches!(ty, Ty::Row(_)) && !self.may_be_null(ty)))
    }

    pub(super) fn variable_declaration(&mut self, hole: Hole<'a>, form: &str) -> Written {
        let is_mutable = form == "Variable";
        let (name, ty, has_value) =
            self.named_value(hole, form, if is_mutable { Subject::Variable } else { Subject::Constant })?;
        let needs_change = is_mutable && self.forbids(Problem::NeverAssigned);
        let variable = self.declare(name, ty, is_mutable);
        variable.needs_value = !has_value && is_mutable;
        variable.needs_change |= needs_change;
        Some(())
    }

    /// Stores a value in a new constant or an old variable, and gives its name.
    pub(super) fn keep(&mut self, hole: Hole<'a>, plan: Plan<'a>, ty: Ty<'a>) -> Option<&'a str> {
        let new = self.make(hole, "Constant", |writer, [name, declared, value]| {
            writer.omit(declared).or_else(|| writer.write_type(declared, ty))?;
            writer.fill(value, plan).and_then(|()| writer.new_name(name, Subject::Constant))
        });
        new.map(|name| self.declare(name, ty, false).name).or_else(|| {
            let old =
                self.some_variable(|writer, variable| variable.ty == ty && writer.can_assign(variable))?;
            self.fill(hole, self.assignment(self.use_of(old.name), plan))?;
            self.variable_named(old.name).map(|variable| variable.needs_showing = true).and(Some(old.name))
        })
    }

    /// None, one or two dimensions.
    fn dimensions(&mut self, hole: Hole<'a>, lowest: i64) -> Option<(Vec<Hole<'a>>, Dimensions<'a>)> {
        let count = self.random.pick(&[0, 0, 0, 0, 1, 1, 2])?;
        let holes = self.about(hole, count)?;
        let dimensions: Vec<_> = holes.iter().map(|_| (lowest, self.random.between(1, 4))).collect();
        Some((holes, self.list(&dimensions)))
    }

    /// Counted from 1, it is the length.
    pub(super) fn last_subscript(&self, low: i64, length: usize) -> Plan<'a> {
        match self.slips(Problem::BadBounds) {
            true => self.either(&[self.number(low - 2), self.number(low - 1)]),
            false => self.number(low + length as i64 - 1),
        }
    }

    fn array_or_scalar(&self, form: &'static str, element: Ty<'a>, dimensions: Dimensions<'a>) -> Ty<'a> {
        if dimensions.is_empty() { element } else { Ty::Array(form, self.arena.alloc(element), dimensions) }
    }

    pub(super) fn declarators(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let count = self.random.between(1, 3);
        self.make(hole, "Variables", |writer, [list, declared]| {
            let element = writer.declared_type(declared)?;
            writer.about(list, count)?.into_iter().try_for_each(|item| {
                writer.make(item, BOUNDED, |writer, [name, bounds]| {
                    let low = writer.random.pick(&[1, 1, 0, -2])?;
                    let (holes, dimensions) = writer.dimensions(bounds, low)?;
                    for (hole, (low, length)) in holes.into_iter().zip(dimensions) {
                        writer.fill(
                            hole,
                            writer
                                .node("Bounds", &[writer.number(*low), writer.last_subscript(*low, *length)]),
                        )?;
                    }
                    let name = writer.variable_name(name, Subject::Variable)?;
                    writer
                        .declare(name, writer.array_or_scalar(BOUNDED, element, dimensions), true)
                        .needs_value = true;
                    Some(())
                })
            })
        })
    }

    pub(super) fn definitions(&mut self, hole: Hole<'a>, form: &str) -> Written {
        let (count, is_mutable, is_global) =
            (self.random.pick(&[1, 1, 2, 3])?, form == "Definitions", self.context.depth == 0);
        let is_constant = !is_mutable || is_global && self.policy.constant_globals;
        self.make(hole, form, |writer, [declared, list]| {
            let element = writer.declared_type(declared)?;
            writer.about(list, count)?.into_iter().try_for_each(|item| {
                writer.make(item, "Definition", |writer, [name, lengths, value]| {
                    let (holes, dimensions) = writer.dimensions(lengths, 0)?;
                    holes.into_iter().zip(dimensions).try_for_each(|(hole, (_, length))| {
                        writer.fill(hole, writer.last_subscript(1, *length))
                    })?;
                    let (name, ty) = (
                        writer.variable_name(name, Subject::Variable)?,
                        writer.array_or_scalar(FLAT, element, dimensions),
                    );
                    writer.declare(name, Ty::Void, false);
                    let may_omit =
                        is_global || dimensions.is_empty() || !writer.dialect.avoids(Behaviour::Unset);
                    let has_value = !(is_mutable && may_omit && writer.random.one_in(5));
                    let goal = Goal { is_constant, ..writer.goal(element) };
                    let initial = if has_value { writer.initialiser(goal, dimensions) } else { ABSENT };
                    let written = writer.fill(value, initial);
                    writer.known.variables.pop();
                    let needs_value = !has_value && (!is_global || writer.policy.unset == Unset::Fault);
                    let variable = written.map(|()| writer.declare(name, ty, is_mutable))?;
                    (variable.needs_value, variable.is_constant) =
                        (needs_value, !is_mutable && dimensions.is_empty());
                    Some(())
                })
            })
        })
    }

    /// Some of the elements, by rows or in one list.
    fn initialiser(&mut self, goal: Goal<'a>, dimensions: &[(i64, usize)]) -> Plan<'a> {
        let Some(((_, length), inner)) = dimensions.split_first() else { return Plan::Value(goal) };
        let (element, all) = (
            Goal { size: goal.size.min(1), ..goal.exact() },
            dimensions.iter().map(|(_, length)| length).product::<usize>(),
        );
        let items: Vec<Plan> = match self.random.below(3) {
            0 => (0..self.random.between(0, all.min(6))).map(|_| Plan::Value(element)).collect(),
            _ => (0..self.random.between(1, *length)).map(|_| self.initialiser(element, inner)).collect(),
        };
        self.node("Array", &[self.all(&items)])
    }

    pub(super) fn declare_parts(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let mut results = self.known.functions.iter().map(|function| function.result);
        let ty = results.find(|ty| self.form(*ty) == "TupleOf").unwrap_or_else(|| {
            let parts = [self.plain_type(), self.plain_type()];
            self.made("TupleOf", &parts)
        });
        let Ty::Made(_, parts) = ty else { return None };
        self.make(hole, "DeclareParts", |writer, [names, value]| {
            writer.value(value, Goal { size: 2, is_whole: true, ..writer.leaf(ty) })?;
            writer
                .items(names, parts.len())?
                .into_iter()
                .zip(parts)
                .try_for_each(|(name, ty)| writer.capture(name, *ty))
        })
    }

    /// Lets a function assign a variable around it.
    pub(super) fn borrow(&mut self, hole: Hole<'a>, form: &'static str) -> Written {
        let level = self.context.level;
        let outer = self.some_variable(|_, variable| {
            variable.is_mutable
                && !variable.is_counter
                && variable.level < level
                && (variable.level == 0) == (form == "Global")
        })?;
        self.fill(hole, self.node(form, &[Plan::Token(outer.name)]))?;
        self.declare(outer.name, outer.ty, true).needs_change = true;
        Some(())
    }
}
