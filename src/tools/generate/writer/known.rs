//! What the writer knows where it is: the names in scope, and the function and loops around it.

use super::holes::Hole;
use super::types::Ty;
use super::{Writer, Written};
use crate::front::language::{Problem, Subject};

#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub name: &'a str,
    pub ty: Ty<'a>,
    pub is_mutable: bool,
    /// Whether its value is known before the program runs.
    pub is_constant: bool,
    /// A loop or a recursion counts with it, so nothing else may change or hide it.
    pub is_counter: bool,
    /// What is still to be done with it.
    pub needs_value: bool,
    pub needs_change: bool,
    pub needs_showing: bool,
    /// How many functions and scopes are around it.
    pub level: usize,
    pub depth: usize,
}

#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    pub name: &'a str,
    pub ty: Ty<'a>,
    pub label: Option<&'a str>,
    pub by_reference: bool,
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub name: &'a str,
    pub lists: &'a [&'a [Parameter<'a>]],
    pub result: Ty<'a>,
    /// For a method or an extension.
    pub receiver: Option<Ty<'a>>,
    /// It calls itself with its first parameter less one, down to zero.
    pub counts_down: bool,
    /// Whether its definition has ended.
    pub is_callable: bool,
    pub needs_calling: bool,
    pub depth: usize,
}

/// A type that the program names.
#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub name: &'a str,
    /// The constructor of its definition, such as `ClassOf`. It is empty for another name of a type.
    pub form: &'static str,
    /// What that other name stands for, a distinct array's element, or a class's parent.
    pub base: Ty<'a>,
    /// Those that it inherits first.
    pub fields: &'a [Parameter<'a>],
    pub has_constructor: bool,
    pub is_complete: bool,
}

#[derive(Clone, Default)]
pub struct Known<'a> {
    pub variables: Vec<Variable<'a>>,
    pub functions: Vec<Function<'a>>,
    pub types: Vec<Definition<'a>>,
}

#[derive(Clone, Copy, Default)]
pub struct Context<'a> {
    pub level: usize,
    pub depth: usize,
    /// The depth of the function's parameters.
    pub parameters: usize,
    /// The variables before this one cannot be seen.
    pub horizon: usize,
    /// The function's result, if it may return.
    pub result: Option<Ty<'a>>,
    /// Whether it gives the value of its last statement.
    pub gives_last: bool,
    /// The labels of the loops, the innermost last.
    pub loops: &'a [Option<&'a str>],
    /// Whether the statement is the whole of a branch, and so must not declare anything.
    pub is_alone: bool,
}

const VARIABLES: &[&str] = &[
    "a",
    "b",
    "i",
    "j",
    "k",
    "n",
    "x",
    "y",
    "total",
    "count",
    "width",
    "height",
    "limit",
    "first",
    "last",
    "value",
    "x1",
    "x2",
    "amount",
    "level",
    "score",
    "extra",
    "delta",
    "is_done",
    "lastOne",
    "Total",
    "_spare",
    "a_rather_long_name_for_one_small_thing",
];
const FUNCTIONS: &[&str] = &[
    "f", "g", "h", "report", "combine", "scale", "choose", "measure", "helper", "update", "try_it",
    "findBest",
];
const TYPES: &[&str] = &["Point", "Shape", "Cell", "Pair", "Item", "Tree", "Box"];

impl<'a> Writer<'a> {
    /// The variables that can be named, by their numbers.
    pub(super) fn visible(&self) -> impl Iterator<Item = (usize, Variable<'a>)> + Clone {
        let all = &self.known.variables;
        let is_hidden = |(index, variable): &(usize, Variable)| {
            all[index + 1..].iter().any(|later| later.name == variable.name)
        };
        all.iter().copied().enumerate().skip(self.context.horizon).filter(move |entry| !is_hidden(entry))
    }

    /// A random one of those that have a value and pass a test. One that has not been shown is likelier.
    pub(super) fn some_variable(
        &mut self,
        suits: impl Fn(&Self, &Variable<'a>) -> bool,
    ) -> Option<Variable<'a>> {
        let is_ready = |variable: &Variable| !variable.needs_value || variable.level < self.context.level;
        let fitting = self.visible().filter(|(_, variable)| is_ready(variable) && suits(self, variable));
        let mut fitting =
            fitting.map(|(_, variable)| (if variable.needs_showing { 3 } else { 1 }, variable)).collect();
        self.random.draw(&mut fitting)
    }

    pub(super) fn can_assign(&self, variable: &Variable) -> bool {
        variable.is_mutable
            && !variable.is_counter
            && (self.policy.assign_outer
                || self.slips(Problem::AssignedConstant)
                || variable.level == self.context.level)
    }

    pub(super) fn variable_named(&mut self, name: &str) -> Option<&mut Variable<'a>> {
        self.known.variables.iter_mut().rfind(|variable| variable.name == name)
    }

    pub(super) fn declare(&mut self, name: &'a str, ty: Ty<'a>, is_mutable: bool) -> &mut Variable<'a> {
        let Context { level, depth, .. } = self.context;
        let (is_constant, is_counter, needs_value) = Default::default();
        let is_parameter = level > 0 && depth == self.context.parameters;
        let problem = if is_parameter { Problem::AssignedParameter } else { Problem::AssignedConstant };
        let needs_change = self.slips(problem) && ty != Ty::Void;
        self.known.variables.push_mut(Variable {
            name,
            ty,
            is_mutable,
            is_constant,
            is_counter,
            needs_value,
            needs_change,
            needs_showing: true,
            level,
            depth,
        })
    }

    /// Writes in a scope of its own.
    pub(super) fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let (context, Known { variables, functions, types }) = (self.context, &self.known);
        let lengths = (variables.len(), functions.len(), types.len());
        (self.context.depth, self.context.is_alone) = (context.depth + 1, false);
        let result = write(self);
        (self.context, self.follow_up) = (context, None);
        self.known.variables.truncate(lengths.0);
        self.known.functions.truncate(lengths.1);
        self.known.types.truncate(lengths.2);
        result
    }

    /// Forgets what a dead end has declared or done.
    pub(super) fn or_undo(&mut self, write: impl FnOnce(&mut Self) -> Written) -> Written {
        let (known, room) = (self.known.clone(), self.room);
        write(self).or_else(|| {
            (self.known, self.room, self.follow_up) = (known, room, None);
            None
        })
    }

    pub(super) fn is_taken(&self, name: &str) -> bool {
        let Known { variables, functions, types } = &self.known;
        let fields = types.iter().flat_map(|definition| definition.fields).map(|field| field.name);
        // A word that the grammar offers as a name can be one, though a built-in has it.
        let is_offered = || self.context.depth > 0 && self.vocabulary.odd_names.iter().any(|odd| odd == name);
        let builtins = self
            .rules
            .builtins
            .iter()
            .flat_map(|row| row.does)
            .map(|(name, _)| *name)
            .filter(|own| *own == name && !is_offered());
        let is_same = |other: &str| {
            other == name || self.dialect.language.tokens.ignore_case && other.eq_ignore_ascii_case(name)
        };
        (variables.iter().map(|variable| variable.name).chain(functions.iter().map(|function| function.name)))
            .chain(types.iter().map(|definition| definition.name))
            .chain(fields)
            .chain(builtins)
            .any(is_same)
    }

    /// Writes a name that nothing in sight has, unless the action has one of its own.
    pub(super) fn new_name(&mut self, hole: Hole<'a>, subject: Subject) -> Option<&'a str> {
        let pool = match subject {
            Subject::Function => FUNCTIONS,
            Subject::Type => TYPES,
            _ => VARIABLES,
        };
        hole.word().or_else(|| {
            (0..12).find_map(|round| {
                let name = match self.random.pick(pool)? {
                    _ if pool == VARIABLES && self.random.one_in(16) => {
                        self.random.pick_from(self.vocabulary.odd_names.iter())?
                    }
                    name if round < 4 => name,
                    name => self.text(format!("{name}{round}")),
                };
                (!self.is_taken(name)).then(|| self.token(hole, name))?.map(|()| name)
            })
        })
    }

    /// As that, or now and then the name of a variable that the new one will hide.
    pub(super) fn variable_name(&mut self, hole: Hole<'a>, subject: Subject) -> Option<&'a str> {
        let wrong = match self.known.variables.last() {
            Some(last) if self.slips(Problem::DuplicateName) => Some(last.name),
            _ if self.slips(Problem::TakenName) => self
                .rules
                .builtins
                .iter()
                .rfind(|row| !row.private)
                .and_then(|row| row.does.first())
                .map(|(name, _)| *name),
            _ => None,
        };
        if let Some(name) = wrong.filter(|name| self.random.one_in(2) && self.token(hole, name).is_some()) {
            return Some(name);
        }
        let depth = self.context.depth;
        let may_hide = self.tolerates((Problem::ShadowedName, subject)) && self.random.one_in(4);
        let is_outer = |writer: &Self, variable: &Variable| {
            // A function's outermost block may share the scope of its parameters.
            let is_in_sight = variable.depth
                + usize::from(variable.depth == writer.context.parameters && variable.level > 0)
                < depth;
            is_in_sight && !variable.is_counter
        };
        let hidden = may_hide.then(|| self.some_variable(is_outer)).flatten();
        hidden
            .and_then(|hidden| self.token(hole, hidden.name).map(|()| hidden.name))
            .or_else(|| self.new_name(hole, subject))
    }
}
