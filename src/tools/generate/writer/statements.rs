//! Any one statement.

use super::holes::Hole;
use super::plans::{ABSENT, Body, Plan};
use super::types::{Bindings, Ty};
use super::values::Goal;
use super::{Idea, Writer, Written};
use crate::front::language::{MissingResult, Problem, Subject};
use crate::middle::typed::Primitive;
use crate::tools::generate::vocabulary::{Operation, Table};

impl<'a> Writer<'a> {
    /// It declares something only if `may_declare`, or if the hole takes nothing else.
    pub(super) fn statement(&mut self, hole: Hole<'a>, may_declare: bool) -> Written {
        let simple: &[Idea<()>] = &[
            ("", 10, |writer, hole, ()| writer.any_print(false).and_then(|plan| writer.fill(hole, plan))),
            ("", 4, Self::show_any),
            ("", 8, Self::assign),
            ("", 4, |writer, hole, ()| {
                let callable =
                    writer.known.functions.iter().enumerate().filter(|(_, function)| function.is_callable);
                let (index, _) = writer.random.pick_from(callable)?;
                writer.call_statement(hole, index)
            }),
            ("", 4, Self::command),
            ("", 2, Self::input),
            ("Update", 3, Self::update),
            ("Unpack", 2, Self::unpack),
            ("Do", 1, Self::idle),
            ("Do", 3, Self::spelt_call),
            ("Sequence", 2, |writer, hole, ()| writer.can_act(hole).then(|| writer.sequence(hole, ()))?),
        ];
        let compound: &[Idea<()>] = &[
            ("If", 8, Self::choice),
            ("Block", 1, |writer, hole, ()| {
                let body = writer.some_body();
                writer.make(hole, "Block", |writer, [list]| {
                    writer.scoped(|writer| writer.statements(list, body, false))
                })
            }),
            ("While", 3, Self::start_counting),
            ("While", 2, Self::open_loop),
            ("Repeat", 3, Self::start_counting),
            ("DoWhile", 3, Self::start_counting),
            ("ForEach", 4, Self::walk),
            ("Each", 4, Self::walk_text),
            ("CountUp", 3, |writer, hole, ()| writer.count(hole, "CountUp")),
            ("CountDown", 3, |writer, hole, ()| writer.count(hole, "CountDown")),
            ("", 3, Self::jump),
            ("", 16, Self::take_apart),
        ];
        let declarations: &[Idea<()>] = &[
            ("Variable", 10, |writer, hole, ()| writer.variable_declaration(hole, "Variable")),
            ("Constant", 6, |writer, hole, ()| writer.variable_declaration(hole, "Constant")),
            ("Variables", 14, Self::declarators),
            ("Definitions", 12, |writer, hole, ()| writer.definitions(hole, "Definitions")),
            ("Constants", 3, |writer, hole, ()| writer.definitions(hole, "Constants")),
            ("DeclareParts", 2, Self::declare_parts),
            ("Function", 10, |writer, hole, ()| writer.new_function(hole, None)),
            ("Routine", 10, |writer, hole, ()| writer.new_function(hole, None)),
            ("Forward", 2, Self::announce),
            ("Function", 2, Self::partners),
            ("Routine", 2, Self::partners),
            ("Extension", 3, Self::extension),
            ("Define", 8, Self::define),
            ("Constructor", 1, Self::constructor),
            ("Global", 4, |writer, hole, ()| writer.borrow(hole, "Global")),
            ("Nonlocal", 6, |writer, hole, ()| writer.borrow(hole, "Nonlocal")),
            ("Together", 1, |writer, hole, ()| writer.group(hole, "Together")),
            ("Sequence", 6, |writer, hole, ()| {
                (!writer.can_act(hole)).then(|| writer.group(hole, "Sequence"))?
            }),
        ];
        if self.is_only_expression(hole) && self.room > 0 && self.random.one_in(2) {
            let inside = self.or_undo(|writer| {
                writer.in_expression(hole, &mut |writer, inner| writer.statement(inner, false))
            });
            if inside.is_some() {
                return inside;
            }
        }
        if self.slips(Problem::NoLoop) && self.random.one_in(3) && self.jump(hole, ()).is_some() {
            return Some(());
        }
        self.room = self.room.saturating_sub(1);
        let may_declare = may_declare && !self.context.is_alone;
        let mut groups = vec![
            (10, simple),
            (if self.room > 0 { 7 } else { 0 }, compound),
            (if may_declare { 12 } else { 0 }, declarations),
        ];
        let write = |writer: &mut Self, ideas: &[Idea<'a, ()>]| {
            writer.or_undo(|writer| {
                writer.within(250 + 120 * writer.room, |writer| writer.try_ideas(hole, (), ideas))
            })
        };
        while let Some(ideas) = self.random.draw(&mut groups) {
            if write(self, ideas).is_some() {
                return Some(());
            }
        }
        (!self.can_act(hole)).then(|| groups.into_iter().find_map(|(_, ideas)| write(self, ideas)))?
    }

    /// Shows an expression of any type.
    fn show_any(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let ty = if self.random.one_in(3) { self.truth } else { self.some_type(1) };
        let goal = Goal { size: self.richness, ..self.leaf(ty).exact() };
        let plan = (self.policy.calls_in_expressions || ty == self.truth)
            .then(|| self.showing(Plan::Value(goal), ty, 2))??;
        self.fill(hole, plan)
    }

    /// A variable or a part of one that can be assigned.
    fn target(&mut self, suits: impl Fn(Ty) -> bool) -> Option<(Plan<'a>, Ty<'a>)> {
        (0..3).find_map(|_| {
            let variable = self.some_variable(|writer, variable| {
                writer.can_assign(variable) || matches!(writer.form(variable.ty), "ClassOf" | "SharedArrayOf")
            })?;
            let whole = (self.use_of(variable.name), variable.ty);
            let must_descend = !self.can_assign(&variable)
                || matches!(variable.ty, Ty::Array(form, ..) if form != "ArrayOf" && form != "ValueArrayOf");
            let place = if must_descend {
                self.part(whole.0, whole.1, true)?
            } else if self.random.one_in(4) {
                whole
            } else {
                self.part(whole.0, whole.1, true).unwrap_or(whole)
            };
            let place = if self.random.one_in(2) {
                self.part(place.0, place.1, true).unwrap_or(place)
            } else {
                place
            };
            suits(place.1).then(|| {
                self.variable_named(variable.name)
                    .into_iter()
                    .for_each(|variable| (variable.needs_change, variable.needs_showing) = (false, true));
                place
            })
        })
    }

    fn assign(&mut self, hole: Hole<'a>, (): ()) -> Written {
        // Where names need no declaration, an assignment makes one.
        if let Some(ty) =
            self.policy.undeclared.map(Ty::plain).filter(|_| self.context.depth == 0 && self.random.one_in(2))
        {
            return self.make(hole, "Assign", |writer, [target, value]| {
                let (name, goal) = (
                    writer.make(target, "Use", |writer, [name]| writer.new_name(name, Subject::Variable))?,
                    writer.goal(ty),
                );
                writer.value(value, goal).map(|()| _ = writer.declare(name, ty, true))
            });
        }
        let (target, ty) = self.target(|_| true)?;
        let value = Plan::Value(self.goal(ty));
        if let Some((other, _)) = (self.has("AssignAll") && self.random.one_in(4))
            .then(|| self.target(|other| other == ty))
            .flatten()
        {
            return self.fill(hole, self.step("AssignAll", &[self.all(&[target, other]), value]));
        }
        self.fill(hole, self.assignment(target, value))
    }

    fn update(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let (target, ty) = self.target(|ty| matches!(ty, Ty::Row(_)))?;
        let (operator, goal) = (
            self.operator_for(&[Primitive::Add, Primitive::Sub, Primitive::Mul, Primitive::Concat], ty)?,
            self.goal(ty),
        );
        self.fill(hole, self.step("Update", &[target, Plan::Token(operator.name), Plan::Value(goal)]))
    }

    fn unpack(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let ((first, one), (second, other)) = (self.target(|_| true)?, self.target(|_| true)?);
        let goal = self.goal(self.made("TupleOf", &[one, other]));
        self.fill(hole, self.step("Unpack", &[self.all(&[first, second]), Plan::Value(goal)]))
    }

    fn builtin(&mut self, suits: impl Fn(&Operation) -> bool) -> Option<&'a Operation> {
        self.random.pick_from(
            self.vocabulary
                .operations
                .iter()
                .filter(|operation| operation.table == Table::Builtins && suits(operation)),
        )
    }

    fn input(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let reader =
            self.builtin(|operation| operation.row.takes.is_empty() && operation.row.gives.is_some())?;
        let (target, _) = self.target(|ty| reader.row.gives.map(Ty::plain) == Some(ty))?;
        self.fill(hole, self.step("Input", &[Plan::Token(reader.name), target]))
    }

    /// A built-in that gives nothing, such as one that draws.
    fn command(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let command = self.builtin(|operation| operation.row.gives.is_none() && !operation.prints())?;
        let goal = self.goal(Ty::Void);
        let operands = self.operands(command, Bindings::new(), goal)?;
        let call = self.applying(command, &operands, Ty::Void);
        self.fill(hole, self.effect(call))
    }

    /// An expression whose value is not used.
    fn idle(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let ty = self.random.one_in(3).then(|| self.some_type(1))?;
        let value = Plan::Value(Goal { size: 2, is_whole: true, ..self.leaf(ty).exact() });
        let is_tolerated = self.tolerates(Problem::UnusedResult);
        self.fill(hole, if is_tolerated { self.effect(value) } else { self.step("Discard", &[value]) })
    }

    /// A call whose callee the grammar has chosen, such as an assertion.
    fn spelt_call(&mut self, hole: Hole<'a>, (): ()) -> Written {
        self.make(hole, "Do", |writer, [call]| {
            writer.attempt(call, "Call", &|_, head| head.field(0).word().is_some(), &mut |writer, head| {
                let ty = if writer.random.one_in(2) { writer.truth } else { writer.plain_type() };
                let mut open =
                    writer.about(head.field(1), 1)?.into_iter().filter(|argument| argument.width() == 0);
                open.try_for_each(|argument| writer.value(argument, writer.leaf(ty)))
            })
        })
    }

    /// None or several statements that are written as one.
    pub(super) fn sequence(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let count = if self.random.one_in(4) { 0 } else { 1 + self.random.below(self.room.min(3)) };
        self.make(hole, "Sequence", |writer, [list]| {
            let holes = writer
                .about(list, count)
                .filter(|holes| writer.room > 0 || holes.len() <= 1 || hole.is("Sequence"))?;
            holes.into_iter().try_for_each(|item| writer.statement(item, false))
        })
    }

    /// Declarations that are written as one.
    fn group(&mut self, hole: Hole<'a>, constructor: &str) -> Written {
        let count = 1 + self.random.below(2 + self.room / 2).min(5);
        self.make(hole, constructor, |writer, [list]| {
            let mut holes = writer.about(list, count)?;
            if writer.slips(Problem::LateParent) && constructor == "Together" {
                holes.reverse();
            }
            holes.into_iter().try_for_each(|item| writer.declaration(item))
        })
    }

    /// The statement that must come next, if there is one.
    pub(super) fn follow(&mut self, hole: Hole<'a>) -> Written {
        let plan = self.follow_up.take()?;
        self.or_undo(|writer| writer.fill(hole, plan))
    }

    /// An item of a list of declarations.
    pub(super) fn declaration(&mut self, hole: Hole<'a>) -> Written {
        self.follow(hole).or_else(|| self.statement(hole, true))
    }

    pub(super) fn choice(&mut self, hole: Hole<'a>, (): ()) -> Written {
        self.make(hole, "If", |writer, [condition, then, otherwise, capture]| {
            writer.scoped(|writer| {
                writer.test(condition, capture)?;
                let body = writer.some_body();
                writer.body(then, Body { settles_from: Some(writer.context.depth), ..body })
            })?;
            if !writer.includes(otherwise, 2) {
                return Some(());
            }
            let is_chained = writer.offers(otherwise, "If")
                && writer.room > 0
                && (!writer.offers(otherwise, "Block") || writer.random.one_in(3));
            writer.room = writer.room.saturating_sub(1);
            let body = writer.some_body();
            if is_chained { writer.choice(otherwise, ()) } else { writer.body(otherwise, body) }
        })
    }

    /// A condition, or an optional value with the name for what it holds.
    pub(super) fn test(&mut self, condition: Hole<'a>, capture: Hole<'a>) -> Written {
        if !self.includes(capture, 3) {
            let plan = self.condition();
            return self.fill(condition, plan);
        }
        let optional = self
            .some_variable(|writer, variable| writer.form(variable.ty) == "Optional")
            .map(|variable| variable.ty);
        let inner = if let Some(Ty::Made(_, &[inner])) = optional { inner } else { self.plain_type() };
        self.value(condition, Goal { size: 1, ..self.leaf(self.made("Optional", &[inner])).exact() })?;
        self.capture(capture, inner)
    }

    pub(super) fn capture(&mut self, hole: Hole<'a>, ty: Ty<'a>) -> Written {
        self.make(hole, "Capture", |writer, [name]| match writer.includes(name, 1) {
            true => writer.new_name(name, Subject::Capture).map(|name| _ = writer.declare(name, ty, false)),
            false => Some(()),
        })
    }

    /// Leaves a loop or the function, mostly under a condition.
    fn jump(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let label = self.random.pick(self.context.loops).map(|label| label.map_or(ABSENT, Plan::Token));
        let label = label.or(self.slips(Problem::NoLoop).then_some(ABSENT));
        let jump = match (label, self.context.result) {
            (Some(label), _) if !self.random.one_in(4) => {
                let forms = [self.step("Break", &[label]), self.step("Continue", &[label])];
                self.any_of(&forms)
            }
            (_, Some(ty)) => {
                let is_optional = matches!(self.policy.missing_result, MissingResult::FaultOnUse);
                if ty == self.nothing || is_optional && (self.random.one_in(6) || !self.can_act(hole)) {
                    self.step("Return", &[])
                } else {
                    let goal = self.goal(ty);
                    self.step("Return", &[Plan::Value(Goal { is_whole: false, ..goal })])
                }
            }
            _ => return None,
        };
        if self.context.is_alone || !self.offers(hole, "If") || self.random.one_in(8) {
            return self.fill(hole, jump);
        }
        let (condition, then, otherwise) = (
            self.condition(),
            Plan::Body(Body { last: self.list(&[jump]), ..Body::default() }),
            self.some_body(),
        );
        let forms =
            [self.step("If", &[condition, then]), self.step("If", &[condition, then, Plan::Body(otherwise)])];
        let plan = self.any_of(&forms);
        self.fill(hole, plan)
    }

    /// Gives the function or the block its value.
    pub(super) fn finish(&mut self, hole: Hole<'a>, goal: Goal<'a>) -> Written {
        if self.slips(Problem::WrongReturn) {
            return self.fill(hole, self.step("Return", &[]));
        }
        let may_return = self.context.result.is_some() || self.slips(Problem::ReturnOutsideFunction);
        if self.context.gives_last && !(may_return && self.has("Return") && self.random.one_in(2)) {
            return self.fill(hole, self.step("Do", &[Plan::Value(goal)]));
        }
        self.fill(hole, self.step("Return", &[Plan::Value(Goal { is_whole: false, ..goal })]))
    }
}
