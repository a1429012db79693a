//! Expressions of a given type.

use super::holes::Hole;
use super::known::{Function, Parameter};
use super::plans::{ABSENT, Body, Plan};
use super::types::{FLAT, Ty};
use super::{Idea, Writer, Written};
use crate::front::language::{Behaviour, Convertible, Holding, Problem, Subject, Unset};
use crate::middle::typed::Primitive;

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub ty: Ty<'a>,
    /// How many operators and calls it may have.
    pub size: usize,
    /// Whether it must have the type itself, and not one that fits.
    pub is_exact: bool,
    pub is_constant: bool,
    /// Whether it is all of a statement or of a right side.
    pub is_whole: bool,
    pub is_operand: bool,
    /// How many more levels of records and arrays it may build.
    pub levels: usize,
}

impl<'a> Goal<'a> {
    /// The goal for one of so many operands.
    pub fn part(self, ty: Ty<'a>, among: usize) -> Goal<'a> {
        Goal {
            ty,
            size: self.size.saturating_sub(1).div_ceil(among.max(1)),
            is_exact: false,
            is_whole: false,
            is_operand: false,
            ..self
        }
    }

    pub fn exact(self) -> Goal<'a> {
        Goal { is_exact: true, ..self }
    }
}

impl<'a> Writer<'a> {
    /// For a whole right side.
    pub(super) fn goal(&mut self, ty: Ty<'a>) -> Goal<'a> {
        Goal { size: self.random.between(0, self.richness), is_whole: true, ..self.leaf(ty) }
    }

    pub(super) fn leaf(&self, ty: Ty<'a>) -> Goal<'a> {
        Goal {
            ty,
            size: 0,
            is_exact: false,
            is_constant: false,
            is_whole: false,
            is_operand: false,
            levels: 3,
        }
    }

    pub(super) fn condition(&mut self) -> Plan<'a> {
        let goal = self.goal(self.truth);
        Plan::Value(Goal { size: goal.size + 1, is_whole: false, ..goal })
    }

    pub(super) fn value(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let leaves: &[Idea<Goal>] = &[
            ("", 8, Self::literal),
            ("Use", 12, Self::variable),
            ("", 6, Self::construction),
            ("", 3, Self::fitting),
        ];
        let compounds: &[Idea<Goal>] = &[
            ("", 24, Self::operation),
            ("", 14, Self::call_for),
            ("", 8, Self::part_of_variable),
            ("", 3, Self::construction),
            ("", 4, Self::fitting),
            ("Group", 2, |writer, hole, goal| {
                writer.fill(
                    hole,
                    writer.node(
                        "Group",
                        &[Plan::Value(Goal {
                            is_whole: false,
                            size: goal.size - usize::from(goal.levels < 3),
                            levels: goal.levels.min(2),
                            ..goal
                        })],
                    ),
                )
            }),
            ("Conditional", 2, Self::conditional),
            ("OrElse", 3, Self::fallback),
            ("Match", 8, Self::matching),
            ("ValueOf", 2, Self::statement_value),
            ("Assigning", 1, Self::assigning),
            ("Interpolation", 6, Self::interpolation),
        ];
        if hole.is("Unary") {
            return self.unadorned(hole, &mut |writer, inner| writer.value(inner, goal));
        }
        let compound = (goal.size > 0)
            .then(|| self.within(20 + 25 * goal.size, |writer| writer.try_ideas(hole, goal, compounds)))
            .flatten();
        compound
            .or_else(|| self.within(80, |writer| writer.try_ideas(hole, Goal { size: 0, ..goal }, leaves)))
            .or_else(|| {
                // Some types have no literal, and some holes take no leaf.
                (goal.size == 0 && goal.levels > 1)
                    .then(|| self.within(24, |writer| writer.operation(hole, Goal { levels: 1, ..goal })))?
            })
    }

    fn variable(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        if let Ty::Array(FLAT, ..) = goal.ty {
            return self.flat_argument(hole, goal.ty);
        }
        let spelt = hole.is("Use").then(|| hole.field(0).word()).flatten();
        let variable = self.some_variable(|writer, variable| {
            variable.ty == goal.ty
                && (variable.is_constant || !goal.is_constant || writer.slips(Problem::NotConstant))
                && spelt.is_none_or(|name| name == variable.name)
        })?;
        let plan = match self.known.functions.last() {
            Some(function) if self.slips(Problem::NotAVariable) => self.use_of(function.name),
            _ if self.slips(Problem::WrongSubscripts) => {
                self.element(self.use_of(variable.name), &[self.number(1)])
            }
            _ => self.use_of(variable.name),
        };
        self.fill(hole, plan)
    }

    /// An array or a row of one that is long enough.
    fn flat_argument(&mut self, hole: Hole<'a>, wanted: Ty<'a>) -> Written {
        let Ty::Array(_, element, &[(_, least), ref inner @ ..]) = wanted else { return None };
        let extra = |ty: Ty<'a>| match ty {
            Ty::Array(FLAT, own, dimensions) if own == element && dimensions.ends_with(inner) => dimensions
                .len()
                .checked_sub(inner.len() + 1)
                .filter(|extra| dimensions[*extra].1 >= least)
                .map(|extra| &dimensions[..extra]),
            _ => None,
        };
        let array = self.some_variable(|_, variable| variable.is_mutable && extra(variable.ty).is_some())?;
        let subscripts: Vec<Plan> =
            extra(array.ty)?.iter().map(|dimension| self.subscript(*dimension)).collect();
        self.fill(
            hole,
            if subscripts.is_empty() {
                self.use_of(array.name)
            } else {
                self.element(self.use_of(array.name), &subscripts)
            },
        )
    }

    fn part_of_variable(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        (0..4).filter(|_| !goal.is_constant).find_map(|_| {
            let variable = self.some_variable(|_, variable| !matches!(variable.ty, Ty::Row(_)))?;
            let (mut plan, mut ty) = self.part(self.use_of(variable.name), variable.ty, false)?;
            while ty != goal.ty {
                (plan, ty) = self.part(plan, ty, false).filter(|_| !self.random.one_in(4))?;
            }
            self.fill(hole, plan)
        })
    }

    /// An element or a field of a value, or the result of calling it.
    pub(super) fn part(
        &mut self,
        whole: Plan<'a>,
        ty: Ty<'a>,
        to_assign: bool,
    ) -> Option<(Plan<'a>, Ty<'a>)> {
        let (element, dimensions) = match ty {
            Ty::Array(_, element, dimensions) => (*element, dimensions),
            Ty::Made("SharedArrayOf", &[element]) => (element, &[(0, 1)][..]),
            Ty::Made("FunctionOf", [parameters @ .., result]) if !to_assign => {
                let arguments: Vec<Plan> = parameters.iter().map(|ty| Plan::Value(self.leaf(*ty))).collect();
                return Some((self.call(whole, &arguments), *result));
            }
            Ty::Defined(index) if self.form(ty) == "DistinctArrayOf" => {
                (self.known.types[index].base, &[(0, 1)][..])
            }
            Ty::Defined(index) if !to_assign || self.form(ty) != "RecordOf" => {
                let field = self.random.pick(self.known.types.get(index)?.fields)?;
                let name = if self.slips(Problem::UnknownMember) { "missing" } else { field.name };
                return Some((self.node("Member", &[whole, Plan::Token(name)]), field.ty));
            }
            _ => return None,
        };
        let subscripts: Vec<Plan> = dimensions.iter().map(|dimension| self.subscript(*dimension)).collect();
        Some((self.element(whole, &subscripts), element))
    }

    pub(super) fn element(&self, array: Plan<'a>, subscripts: &[Plan<'a>]) -> Plan<'a> {
        let indexed =
            subscripts.iter().fold(array, |array, subscript| self.node("Index", &[array, *subscript]));
        match array {
            Plan::Make("Use", &[name]) => {
                self.either(&[self.node("Element", &[name, self.all(subscripts)]), indexed])
            }
            _ => indexed,
        }
    }

    /// Mostly one that is inside the bounds, and most often the last.
    fn subscript(&mut self, (low, length): (i64, usize)) -> Plan<'a> {
        match self.random.below(30) {
            0 => Plan::Value(Goal { size: 1, is_exact: true, ..self.leaf(self.integer) }),
            1 if let Some(counter) = self.some_variable(|_, variable| variable.is_counter) => {
                self.use_of(counter.name)
            }
            2..16 if self.policy.unset == Unset::Zero => {
                let offset = self.random.below(length);
                self.number(low + offset as i64)
            }
            _ => self.number(low + length as i64 - 1),
        }
    }

    /// A value of a narrower type: one that converts, a member of a union, a subclass or null.
    fn fitting(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let (mut goal, wanted) = (Some(goal).filter(|goal| !goal.is_exact)?.exact(), goal.ty);
        if self.may_be_null(wanted) && self.random.one_in(if goal.levels == 0 { 1 } else { 6 }) {
            return self.fill(hole, self.null());
        }
        goal.ty = match wanted {
            Ty::Made("Optional" | "Union", members) => self.random.pick(members)?,
            Ty::Defined(_) => {
                let heirs = (0..self.known.types.len())
                    .map(Ty::Defined)
                    .filter(|ty| *ty != wanted && self.descends(*ty, wanted));
                self.random.pick(&heirs.collect::<Vec<_>>())?
            }
            _ if self.holding(wanted) == Some(Holding::Any) => {
                Some(self.plain_type()).filter(|ty| *ty != wanted)?
            }
            _ if !goal.is_operand && self.dialect.avoids(Behaviour::ConvertedValues) => return None,
            _ => {
                let row = self.random.pick_from(
                    self.vocabulary.conversions.iter().filter(|row| Ty::plain(row.to) == wanted),
                )?;
                if row.only != Convertible::Any {
                    (goal.is_constant, goal.size) =
                        (row.only != Convertible::WholeConstant || self.random.one_in(8), 0);
                    goal.is_constant.then_some(())?;
                }
                Ty::plain(row.from)
            }
        };
        self.value(hole, goal).or_else(|| self.may_be_null(wanted).then(|| self.fill(hole, self.null()))?)
    }

    /// A new value of a type that has parts.
    pub(super) fn construction(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let goal = Goal { levels: goal.levels.checked_sub(1)?, ..goal };
        let several = |writer: &Self, ty: Ty<'a>, count: usize| {
            writer.all(&vec![Plan::Value(Goal { is_exact: true, ..goal.part(ty, count) }); count])
        };
        let (some, few) = (self.random.between(1, 4), self.number(3));
        let plan = match goal.ty {
            Ty::Array("ArrayOf" | "ValueArrayOf", element, &[(_, length)]) => {
                let array = self.node("Array", &[several(self, *element, length)]);
                let (name, declared) = (Plan::Token("the array"), Plan::Type(goal.ty));
                // A grammar that gives an array its type does so through a variable.
                let typed = self.all(&[
                    self.step("Variable", &[name, declared, array]),
                    self.step("Do", &[self.node("Use", &[name])]),
                ]);
                self.either(&[array, self.node("ValueOf", &[self.node("Block", &[typed])])])
            }
            Ty::Made("ListOf", &[element]) => {
                let count = if !goal.is_exact && self.random.one_in(8) { 0 } else { some };
                self.node("NewList", &[several(self, element, count)])
            }
            Ty::Made("SharedArrayOf", &[element]) => {
                let declared = self.either(&[Plan::Type(element), ABSENT]);
                let listed = self.node("NewArray", &[several(self, element, some), declared]);
                self.any_of(&[listed, self.node("Filled", &[Plan::Type(goal.ty), few])])
            }
            Ty::Made("TupleOf", parts) => {
                let values: Vec<Plan> =
                    parts.iter().map(|ty| Plan::Value(goal.part(*ty, parts.len()).exact())).collect();
                self.node("Tuple", &[self.all(&values)])
            }
            Ty::Made("Range", _) => self.range(),
            Ty::Made("FunctionOf", parts) => return self.function_value(hole, goal, parts),
            Ty::Defined(index) => self.new_record(index, goal)?,
            _ => return None,
        };
        self.fill(hole, plan)
    }

    pub(super) fn range(&mut self) -> Plan<'a> {
        let (low, high) = (self.small_number(0, 2), self.small_number(1, 5));
        let ends = match self.random.below(7) {
            _ if self.slips(Problem::ZeroStep) => [low, high, self.number(0)],
            // A step that is worked out may be zero.
            6 => {
                let [left, right] = [(); 2].map(|()| self.small_number(1, 2));
                [low, high, self.arithmetic(left, &[Primitive::Sub], right).unwrap_or(ABSENT)]
            }
            0 => [low, high, self.number(2)],
            1 => [high, low, self.number(-1)],
            _ => [low, high, ABSENT],
        };
        let forms =
            [self.node("Range", &ends), self.node("RangeUntil", &ends), self.node("Range", &[low, high])];
        self.any_of(&forms)
    }

    fn function_value(&mut self, hole: Hole<'a>, goal: Goal<'a>, parts: &'a [Ty<'a>]) -> Written {
        let (&result, parameters) = parts.split_last()?;
        let is_alike = |function: &&Function| {
            let takes =
                |own: &[Parameter]| own.iter().map(|parameter| parameter.ty).eq(parameters.iter().copied());
            function.result == result
                && function.receiver.is_none()
                && !function.counts_down
                && function.is_callable
                && matches!(function.lists, [own] if takes(own))
        };
        if let Some(name) = self
            .known
            .functions
            .iter()
            .find(is_alike)
            .map(|function| function.name)
            .filter(|_| !goal.is_exact)
        {
            return self.fill(hole, self.use_of(name));
        }
        self.make(hole, "Lambda", |writer, [list, body, declared]| {
            writer.scoped(|writer| {
                writer.enter_function(None, true, false);
                for (hole, ty) in writer.items(list, parameters.len())?.into_iter().zip(parameters) {
                    writer.make(hole, "Parameter", |writer, [name, declared, label]| {
                        let name = writer.new_name(name, Subject::Parameter)?;
                        writer.declare(name, *ty, false);
                        writer.write_type(declared, *ty).and_then(|()| writer.omit(label))
                    })?;
                }
                writer.omit(declared).or_else(|| writer.write_type(declared, result))?;
                writer.body(
                    body,
                    Body {
                        last: writer.list(&[Plan::Finish(Goal { size: 1, ..goal.part(result, 1).exact() })]),
                        ..Body::default()
                    },
                )
            })
        })
    }

    fn call_for(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let is_allowed = !goal.is_constant && (goal.is_whole || self.policy.calls_in_expressions);
        let wanted = if self.slips(Problem::NoValue) { self.nothing } else { goal.ty };
        let callable = self
            .known
            .functions
            .iter()
            .enumerate()
            .filter(|(_, function)| is_allowed && function.is_callable && function.result == wanted);
        let mut callable =
            callable.map(|(index, function)| (if function.needs_calling { 3 } else { 1 }, index)).collect();
        let index = self.random.draw(&mut callable)?;
        let call = self.call_of(index, goal);
        self.fill(hole, call)
    }

    fn conditional(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let (test, arm) = (goal.part(self.truth, 2), Plan::Value(goal.part(goal.ty, 2).exact()));
        self.fill(
            hole,
            self.node("Conditional", &[Plan::Value(Goal { size: test.size.max(1), ..test }), arm, arm]),
        )
    }

    fn fallback(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let (optional, other) =
            (self.made("Optional", &[goal.ty]), Plan::Value(goal.part(goal.ty, 2).exact()));
        self.make(hole, "OrElse", |writer, [value, fallback]| {
            writer.value(value, goal.part(optional, 2).exact())?;
            let gives_up = writer.offers(fallback, "Unreachable")
                && (fallback.is("Unreachable") || writer.random.one_in(4));
            if gives_up {
                writer.make(fallback, "Unreachable", |_, []| Some(()))
            } else {
                writer.fill(fallback, other)
            }
        })
    }

    /// A block or a choice that gives a value.
    fn statement_value(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let (free, goal) =
            (self.random.below(self.room.min(4)), Some(goal).filter(|goal| !goal.is_constant)?);
        let arm = Body { last: self.list(&[Plan::Finish(goal.part(goal.ty, 2).exact())]), ..Body::default() };
        // A choice that gives nothing needs no other branch.
        let otherwise = match self.random.below(if goal.ty == self.nothing { 3 } else { 1 }) {
            0 => Plan::Body(arm),
            1 => self.step("If", &[self.condition_of(goal), Plan::Body(arm)]),
            _ => ABSENT,
        };
        let choice = self.step("If", &[self.condition_of(goal), Plan::Body(arm), otherwise]);
        self.make(hole, "ValueOf", |writer, [inner]| {
            writer.scoped(|writer| {
                (writer.context.gives_last, writer.context.result, writer.context.loops) = (true, None, &[]);
                if writer.offers(inner, "If") {
                    writer.fill(inner, choice)
                } else {
                    writer.body(inner, Body { free, ..arm })
                }
            })
        })
    }

    pub(super) fn condition_of(&self, goal: Goal<'a>) -> Plan<'a> {
        Plan::Value(Goal { size: 1, ..goal.part(self.truth, 1) })
    }

    fn assigning(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let target = self.some_variable(|writer, variable| {
            variable.ty == goal.ty && writer.can_assign(variable) && !goal.is_constant
        })?;
        self.fill(
            hole,
            self.node("Assigning", &[self.use_of(target.name), Plan::Value(goal.part(goal.ty, 1))]),
        )
    }

    fn interpolation(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        let count = (self.holding(goal.ty) == Some(Holding::Text)).then(|| self.random.between(2, 4))?;
        self.make(hole, "Interpolation", |writer, [parts]| {
            for part in writer.about(parts, count)? {
                let ty = writer.plain_type();
                let inserted = (!writer.random.one_in(3))
                    .then(|| writer.value(part, goal.part(ty, count).exact()))
                    .flatten();
                inserted.or_else(|| {
                    writer.value(
                        part,
                        Goal { size: usize::from(writer.offers(part, "Builtin")), ..writer.leaf(goal.ty) },
                    )
                })?;
            }
            Some(())
        })
    }
}
