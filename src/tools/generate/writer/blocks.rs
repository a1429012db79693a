//! Lists of statements. Each ends by showing the variables and calling the functions that it has declared.

use super::holes::Hole;
use super::plans::{Body, Plan};
use super::types::Ty;
use super::values::Goal;
use super::{Writer, Written};
use crate::front::language::Problem;

/// What a declaration still needs.
#[derive(Clone, Copy)]
enum Debt {
    Value(usize),
    Change(usize),
    Showing(usize),
    Call(usize),
}

impl<'a> Writer<'a> {
    pub(super) fn program(&mut self, list: Hole<'a>) -> Written {
        if self.policy.entry.is_none() && !self.dialect.language.has_entry {
            // A program that can show nothing is still a form of the language, but a rare one.
            let is_silent = self.random.one_in(15);
            return self.statements(
                list,
                Body { free: self.room, settles_from: Some(0), ..Body::default() },
                is_silent,
            );
        }
        let count = 1 + self.random.below(2 + self.room / 4);
        let mut holes = self.about(list, count)?;
        // Where the order is free, a function may be called before its definition.
        let first = if self.policy.hoist_functions && self.random.one_in(3) {
            self.random.below(holes.len())
        } else {
            0
        };
        holes.rotate_left(first);
        let (entry, others) = holes.split_last()?;
        let has_partners = others.len() > 1
            && self.random.one_in(6)
            && self.or_undo(|writer| writer.partners(others[0], ())).is_some();
        others[usize::from(has_partners)..].iter().try_for_each(|hole| self.declaration(*hole))?;
        self.entry(*entry)
    }

    /// Statements where one is wanted: in a block of their own, unless there is only one.
    pub(super) fn body(&mut self, hole: Hole<'a>, body: Body<'a>) -> Written {
        let alone = |writer: &mut Self| {
            writer.scoped(|writer| {
                writer.context.is_alone = true;
                match (body.first, body.last) {
                    ([only], []) | ([], [only]) => writer.fill(hole, *only),
                    ([], []) => writer.statement(hole, false),
                    _ => None,
                }
            })
        };
        let is_one = body.first.len() + body.free + body.last.len() <= 1
            && body.settles_from.is_none_or(|depth| self.debts(depth).is_empty());
        if is_one && self.can_act(hole) && self.random.one_in(2) && alone(self).is_some() {
            return Some(());
        }
        let in_block = ["Block", "Sequence"].into_iter().find_map(|block| {
            self.as_statement(hole, block, &mut |writer, hole| {
                writer.make(hole, block, |writer, [list]| {
                    writer.scoped(|writer| writer.statements(list, body, false))
                })
            })
        });
        in_block.or_else(|| alone(self))
    }

    /// A body of a few statements.
    pub(super) fn some_body(&mut self) -> Body<'a> {
        Body { free: 1 + self.random.below(self.room.min(3)), ..Body::default() }
    }

    /// The debts of the scopes from `depth` in, the most urgent first.
    fn debts(&self, depth: usize) -> Vec<Debt> {
        let variables = self.visible().filter(|(_, variable)| variable.depth >= depth);
        let mut debts: Vec<Debt> = variables
            .clone()
            .filter(|(_, variable)| variable.needs_value)
            .map(|(index, _)| Debt::Value(index))
            .collect();
        let functions = self.known.functions.iter().enumerate();
        debts.extend(
            functions
                .filter(|(_, function)| {
                    function.needs_calling && function.is_callable && function.depth >= depth
                })
                .map(|(index, _)| Debt::Call(index)),
        );
        debts.extend(
            variables
                .clone()
                .filter(|(_, variable)| variable.needs_change)
                .map(|(index, _)| Debt::Change(index)),
        );
        debts.extend(
            variables.filter(|(_, variable)| variable.needs_showing).map(|(index, _)| Debt::Showing(index)),
        );
        debts
    }

    pub(super) fn statements(&mut self, list: Hole<'a>, mut body: Body<'a>, may_be_short: bool) -> Written {
        if !self.policy.calls_in_expressions
            && body.first.is_empty()
            && body.free > 0
            && self.random.one_in(5)
        {
            body.first = self.demonstration().unwrap_or_default();
        }
        let depth = body.settles_from.unwrap_or(self.context.depth);
        let wish =
            body.first.len() + body.free + body.free / 2 + self.debts(depth).len() * 4 / 3 + body.last.len();
        let mut holes = self.about(list, wish)?;
        // Where only the last item can be more than a declaration, that is a block which holds the rest.
        let nests = wish > 1
            && holes.split_last().is_some_and(|(last, others)| {
                (self.offers(*last, "Block")
                    || self.offers(*last, "Sequence")
                    || self.is_only_expression(*last))
                    && !others.iter().any(|other| self.can_act(*other))
            });
        if nests && holes.len() > 4 {
            let count = self.random.between(2, 4);
            holes = self.about(list, count)?;
        }
        if holes.len() < wish / 2 && !nests && !may_be_short || self.room == 0 && holes.len() > wish.max(1) {
            return None;
        }
        let mut first = body.first;
        for (index, &hole) in holes.iter().enumerate() {
            let (left, debts) = (holes.len() - index, self.debts(depth));
            if nests && left == 1 {
                return self.body(
                    hole,
                    Body {
                        first,
                        free: body.free.saturating_sub(index).min(self.room),
                        settles_from: Some(depth),
                        ..body
                    },
                );
            }
            if left <= body.last.len() && !nests {
                self.fill(hole, body.last[body.last.len() - left])?;
                continue;
            }
            if self.follow(hole).is_some() || first.is_empty() && self.insist(hole).is_some() {
                continue;
            }
            if let [plan, rest @ ..] = first
                && self.or_undo(|writer| writer.fill(hole, *plan)).is_some()
            {
                first = rest;
                continue;
            }
            let calls = debts.iter().filter(|debt| matches!(debt, Debt::Call(_))).count();
            let spare = left.saturating_sub(body.last.len() + debts.len() + calls);
            let is_due = |debt: &&Debt| spare == 0 && !nests || matches!(debt, Debt::Value(_));
            if self.can_act(hole)
                && debts.iter().filter(is_due).take(3).any(|debt| self.pay(hole, *debt).is_some())
            {
                continue;
            }
            // A loop that must come next needs its counter.
            let precedes_loop = holes.get(index + 1).is_some_and(|next| next.is("While"));
            if !(precedes_loop && self.or_undo(|writer| writer.start_counting(hole, ())).is_some()) {
                self.statement(hole, spare > 1 + usize::from(self.forbids(Problem::NeverAssigned)))?;
            }
        }
        self.follow_up = None;
        (first.is_empty() && holes.len() >= body.last.len()).then_some(())
    }

    /// Whether a hole takes more than declarations.
    pub(super) fn can_act(&self, hole: Hole<'a>) -> bool {
        ["Do", "Discard", "Assign"].iter().any(|constructor| self.offers(hole, constructor))
    }

    fn pay(&mut self, hole: Hole<'a>, debt: Debt) -> Written {
        let plan = match debt {
            Debt::Call(index) => return self.call_statement(hole, index),
            Debt::Showing(index) => {
                let variable = self.known.variables[index];
                self.known.variables[index].needs_showing = false;
                self.showing(self.use_of(variable.name), variable.ty, 3)
                    .or_else(|| Some(self.step("Discard", &[self.use_of(variable.name)])))?
            }
            Debt::Value(index) | Debt::Change(index) => {
                let variable = self.known.variables[index];
                let (target, ty) = match variable.ty {
                    Ty::Array(..) => self.part(self.use_of(variable.name), variable.ty, true)?,
                    _ => (self.use_of(variable.name), variable.ty),
                };
                let goal = self.goal(ty);
                // A first value must not be null, nor come from a function that reads the variable.
                let (is_exact, is_constant) = (
                    variable.needs_value && !matches!(ty, Ty::Row(_)),
                    variable.needs_value && matches!(ty, Ty::Row(_)),
                );
                let plan = self.assignment(
                    target,
                    Plan::Value(Goal {
                        is_exact: is_exact && self.form(ty) != "Optional",
                        is_constant,
                        ..goal
                    }),
                );
                let written = self.fill(hole, plan);
                (self.known.variables[index].needs_value, self.known.variables[index].needs_change) =
                    (false, false);
                return written;
            }
        };
        self.or_undo(|writer| writer.fill(hole, plan))
    }

    /// Calls a function, and shows or keeps its result.
    pub(super) fn call_statement(&mut self, hole: Hole<'a>, index: usize) -> Written {
        let result = self.known.functions[index].result;
        let goal = self.goal(result);
        let call = self.call_of(index, goal);
        if result == self.nothing || result == Ty::Void {
            return self.fill(hole, self.effect(call));
        }
        let shown = (self.policy.calls_in_expressions && !self.random.one_in(8))
            .then(|| self.showing(call, result, 3))
            .flatten();
        let dropped = if self.tolerates(Problem::UnusedResult) {
            self.effect(call)
        } else {
            self.step("Discard", &[call])
        };
        let kept = (!self.context.is_alone && !self.random.one_in(8))
            .then(|| Plan::Keep(self.arena.alloc(call), result));
        [shown, kept, Some(dropped)]
            .into_iter()
            .flatten()
            .find_map(|plan| self.or_undo(|writer| writer.fill(hole, plan)))
    }
}
