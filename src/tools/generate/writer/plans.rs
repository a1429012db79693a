//! Trees that are decided before they are written. Their leaves may still be open: any value of a type, or any statements.

use super::functions::Terms;
use super::holes::Hole;
use super::types::Ty;
use super::values::Goal;
use super::{Writer, Written};
use crate::tools::generate::vocabulary::Table;

#[derive(Clone, Copy)]
pub enum Plan<'a> {
    /// An expression or another node, with its first fields. The others are empty.
    Make(&'static str, &'a [Plan<'a>]),
    /// The same for a statement.
    Statement(&'static str, &'a [Plan<'a>]),
    List(&'a [Plan<'a>]),
    Token(&'a str),
    /// A token of a terminal, with the script for its text.
    Literal(u16, Option<&'a [u8]>),
    /// The first of these that can be written.
    Either(&'a [Plan<'a>]),
    Value(Goal<'a>),
    Type(Ty<'a>),
    Body(Body<'a>),
    /// The statement that gives the function its result.
    Finish(Goal<'a>),
    /// The function that was announced with this number.
    Function(usize),
    /// Functions that call one another, of which this is the first.
    Partners(&'a [Terms<'a>]),
    /// The variable that has so many newer ones.
    Kept(usize),
    /// The call that the function with this number makes of itself.
    Recursion(usize),
    /// A statement that stores a value of this type, to be shown later.
    Keep(&'a Plan<'a>, Ty<'a>),
    /// A match that gives such a value.
    Match(Goal<'a>),
    /// A class that inherits from the last one.
    Heir,
    /// A loop that counts with this variable.
    Loop(&'a str),
}

/// Statements: some that are planned at each end, and about so many of any kind between them.
#[derive(Clone, Copy, Default)]
pub struct Body<'a> {
    pub first: &'a [Plan<'a>],
    pub free: usize,
    pub last: &'a [Plan<'a>],
    /// The depth of the outermost scope whose variables it shows and whose functions it calls, if not its own.
    pub settles_from: Option<usize>,
}

pub const ABSENT: Plan = Plan::List(&[]);

impl<'a> Writer<'a> {
    pub(super) fn node(&self, constructor: &'static str, fields: &[Plan<'a>]) -> Plan<'a> {
        Plan::Make(constructor, self.list(fields))
    }

    pub(super) fn step(&self, constructor: &'static str, fields: &[Plan<'a>]) -> Plan<'a> {
        Plan::Statement(constructor, self.list(fields))
    }

    pub(super) fn all(&self, items: &[Plan<'a>]) -> Plan<'a> {
        Plan::List(self.list(items))
    }

    pub(super) fn either(&self, choices: &[Plan<'a>]) -> Plan<'a> {
        Plan::Either(self.list(choices))
    }

    /// The same in a random order.
    pub(super) fn any_of(&mut self, choices: &[Plan<'a>]) -> Plan<'a> {
        let (before, after) = choices.split_at(self.random.below(choices.len()));
        self.either(&[after, before].concat())
    }

    pub(super) fn use_of(&self, name: &'a str) -> Plan<'a> {
        self.node("Use", &[Plan::Token(name)])
    }

    pub(super) fn call(&self, callee: Plan<'a>, arguments: &[Plan<'a>]) -> Plan<'a> {
        let arguments = self.all(arguments);
        match callee {
            Plan::Make("Use", &[name]) => self
                .either(&[self.node("Call", &[name, arguments]), self.node("Apply", &[callee, arguments])]),
            _ => self.node("Apply", &[callee, arguments]),
        }
    }

    pub(super) fn assignment(&self, target: Plan<'a>, value: Plan<'a>) -> Plan<'a> {
        let forms = [
            self.step("Assign", &[target, value]),
            self.step("AssignAll", &[self.all(&[target]), value]),
            self.step("Do", &[self.node("Assigning", &[target, value])]),
        ];
        self.either(&forms)
    }

    /// An expression as a statement.
    pub(super) fn effect(&self, expression: Plan<'a>) -> Plan<'a> {
        self.either(&[self.step("Do", &[expression]), self.step("Discard", &[expression])])
    }

    pub(super) fn fill(&mut self, hole: Hole<'a>, plan: Plan<'a>) -> Written {
        match plan {
            _ if self.fuel == 0 => None,
            Plan::Make(constructor, fields) => self.fill_node(hole, constructor, fields).or_else(|| {
                if hole.is("Unary") {
                    return self.unadorned(hole, &mut |writer, inner| writer.fill(inner, plan));
                }
                let binds_loosely =
                    ["Binary", "Unary", "Chain", "Cast", "Conditional", "OrElse", "Range", "RangeUntil"]
                        .contains(&constructor);
                let is_excluded = binds_loosely && !self.has_way(hole, constructor, fields);
                is_excluded.then(|| {
                    self.make(hole, "Group", |writer, [inner]| writer.fill_node(inner, constructor, fields))
                })?
            }),
            Plan::Statement(constructor, fields) => {
                self.as_statement(hole, constructor, &mut |writer, hole| {
                    writer.fill_node(hole, constructor, fields)
                })
            }
            Plan::List(items) => {
                let holes = self.items(hole, items.len())?;
                holes.into_iter().zip(items).try_for_each(|(hole, item)| self.fill(hole, *item))
            }
            Plan::Token(text) => self.token(hole, text),
            Plan::Literal(kind, script) => self.token_of(hole, kind, script),
            Plan::Either(choices) => choices.iter().find_map(|choice| self.fill(hole, *choice)),
            Plan::Value(goal) => self.value(hole, goal),
            Plan::Type(ty) => self.write_type(hole, ty),
            Plan::Body(body) => self.body(hole, body),
            Plan::Finish(goal) => self.finish(hole, goal),
            Plan::Function(announced) => self.define_announced(hole, announced),
            Plan::Partners(terms) => self.define_partners(hole, terms),
            Plan::Kept(newer) => {
                let variable = self.known.variables.iter_mut().nth_back(newer)?;
                variable.needs_showing = false;
                let name = variable.name;
                self.fill(hole, self.use_of(name))
            }
            Plan::Recursion(own) => self.recursion(hole, own),
            Plan::Keep(value, ty) => self.keep(hole, *value, ty).map(drop),
            Plan::Match(goal) => self.matching(hole, goal),
            Plan::Heir => self.heir(hole),
            Plan::Loop(counter) => self.counted_loop(hole, counter),
        }
    }

    /// Whether a head has room for these fields, as far as that shows at once.
    fn takes(&self, head: Hole<'a>, fields: &[Plan<'a>]) -> bool {
        const MOST_FIELDS: usize = 6;
        (0..MOST_FIELDS).all(|index| match (fields.get(index).unwrap_or(&ABSENT), head.field(index)) {
            (Plan::Token(text), hole) => self.can_spell(hole, text),
            (Plan::Literal(kind, _), hole) => self.can_be_kind(hole, *kind),
            (Plan::List(items), hole) => self.can_have(hole, items.len()),
            (Plan::Either(_), _) => true,
            (_, hole) => self.can_have(hole, 1),
        })
    }

    fn has_way(&mut self, hole: Hole<'a>, constructor: &str, fields: &[Plan<'a>]) -> bool {
        self.attempt(hole, constructor, &|writer, head| writer.takes(head, fields), &mut |_, _| Some(()))
            .is_some()
    }

    fn fill_node(&mut self, hole: Hole<'a>, constructor: &str, fields: &[Plan<'a>]) -> Written {
        let mut fill = |writer: &mut Self, head: Hole<'a>| {
            (0..head.width().max(fields.len()))
                .try_for_each(|index| writer.fill(head.field(index), *fields.get(index).unwrap_or(&ABSENT)))
        };
        self.attempt(hole, constructor, &|writer, head| writer.takes(head, fields), &mut fill)
    }

    /// Writes a statement, or else a block or an expression that holds nothing but it.
    pub(super) fn as_statement(
        &mut self,
        hole: Hole<'a>,
        constructor: &str,
        fill: &mut dyn FnMut(&mut Self, Hole<'a>) -> Written,
    ) -> Written {
        if !self.has(constructor) {
            return None;
        }
        self.wrapped(hole, constructor, 3, fill)
    }

    fn wrapped(
        &mut self,
        hole: Hole<'a>,
        constructor: &str,
        depth: usize,
        fill: &mut dyn FnMut(&mut Self, Hole<'a>) -> Written,
    ) -> Written {
        // Some grammars have a statement that is a list of others, as `put a, b` is.
        let mut listed = |writer: &mut Self, head: Hole<'a>| {
            let only = *writer.items(head.field(0), 1)?.first()?;
            (writer.offers(only, constructor) && !writer.offers(only, "If")).then(|| fill(writer, only))?
        };
        if matches!(constructor, "Do" | "Input")
            && self.offers(hole, "If")
            && self.attempt(hole, "Sequence", &|_, _| true, &mut listed).is_some()
        {
            return Some(());
        }
        if self.offers(hole, constructor) {
            return fill(self, hole);
        }
        let depth = depth.checked_sub(1)?;
        if self.is_only_expression(hole) {
            return self
                .in_expression(hole, &mut |writer, inner| writer.wrapped(inner, constructor, depth, fill));
        }
        // In a block a declaration would be out of sight.
        if !["Do", "Discard", "Assign", "AssignAll", "If", "Return", "Break"].contains(&constructor) {
            return None;
        }
        ["Block", "Sequence"].into_iter().find_map(|block| {
            self.attempt(
                hole,
                block,
                &|writer, head| writer.can_have(head.field(0), 1) || constructor == "Break",
                &mut |writer, head| {
                    // Anything after the first item must be the action's own.
                    let items = writer.about(head.field(0), 1)?;
                    let only = *items.first().filter(|first| items.len() == 1 || first.is(constructor))?;
                    writer.wrapped(only, constructor, depth, fill)
                },
            )
        })
    }

    /// Whether a statement's hole takes just an expression, in a language whose expressions hold statements.
    pub(super) fn is_only_expression(&self, hole: Hole<'a>) -> bool {
        self.has("ValueOf")
            && (self.offers(hole, "Do") || self.offers(hole, "Discard"))
            && !["Block", "If", "Variable"].iter().any(|other| self.offers(hole, other))
    }

    /// Goes from such a hole to the statement inside its expression.
    pub(super) fn in_expression(
        &mut self,
        hole: Hole<'a>,
        fill: &mut dyn FnMut(&mut Self, Hole<'a>) -> Written,
    ) -> Written {
        ["Do", "Discard"].into_iter().find_map(|outer| {
            self.make(hole, outer, |writer, [value]| {
                writer.unadorned(value, &mut |writer, value| {
                    writer.make(value, "ValueOf", |writer, [inner]| fill(writer, inner))
                })
            })
        })
    }

    /// Goes inside an operator that does nothing, if the hole takes only that.
    pub(super) fn unadorned(
        &mut self,
        hole: Hole<'a>,
        fill: &mut dyn FnMut(&mut Self, Hole<'a>) -> Written,
    ) -> Written {
        if !hole.is("Unary") {
            return fill(self, hole);
        }
        let idle = self
            .vocabulary
            .operations
            .iter()
            .filter(|operation| operation.table == Table::Operators && operation.steps.is_empty());
        self.make(hole, "Unary", |writer, [operator, operand]| {
            idle.clone().find_map(|operation| writer.token(operator, operation.name))?;
            fill(writer, operand)
        })
    }
}
