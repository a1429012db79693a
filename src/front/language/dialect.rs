//! A language with its options set: which rows of its tables count, and what its policies then are.

use super::{Behaviour, DiagnosticRow, Language, Open, OptionRef, Policy, Problem, Severity, Subject};
use crate::base::diagnostic::{Diagnostic, Level, closest, join};
use crate::base::source::Span;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub language: &'static Language,
    pub policy: Policy,
    /// A bit per option.
    switched_on: u64,
    /// Whether what the course leaves open is refused.
    is_strict: bool,
}

/// The kind of an error that only a strict dialect has, or that the course gives no sure code.
pub const LEFT_OPEN: &str = "left-open";

/// What the table `diagnostics` can tell diagnostics apart by.
#[derive(Clone, Copy)]
pub struct Topic<'t> {
    pub problem: Problem,
    pub about: Option<Subject>,
    /// A second subject, which a row can name in the place of the first.
    pub also: Option<Subject>,
    pub operator: Option<&'t str>,
}

impl Topic<'_> {
    pub fn also(self, also: Option<Subject>) -> Self {
        Topic { also, ..self }
    }
}

impl From<Problem> for Topic<'_> {
    fn from(problem: Problem) -> Self {
        Topic { problem, about: None, also: None, operator: None }
    }
}

impl From<(Problem, Subject)> for Topic<'_> {
    fn from((problem, about): (Problem, Subject)) -> Self {
        Topic { problem, about: Some(about), also: None, operator: None }
    }
}

impl Dialect {
    /// The language with its default options.
    pub fn new(language: &'static Language) -> Dialect {
        let defaults = language.rules.options.iter().enumerate().filter(|(_, (_, option))| option.default);
        Dialect::with_bits(language, defaults.map(|(index, _)| 1 << index).sum())
    }

    fn with_bits(language: &'static Language, switched_on: u64) -> Dialect {
        let mut policy = language.rules.policy;
        for (index, (_, option)) in language.rules.options.iter().enumerate() {
            let change = if switched_on >> index & 1 == 1 { option.on } else { option.off };
            change.inspect(|change| change(&mut policy));
        }
        Dialect { language, policy, switched_on, is_strict: false }
    }

    /// The same, as the strictest reader of the course would have it.
    pub fn strict(mut self) -> Dialect {
        self.open().and_then(|open| open.strict).inspect(|change| change(&mut self.policy));
        Dialect { is_strict: true, ..self }
    }

    fn open(&self) -> Option<&'static Open> {
        self.language.rules.open.as_ref()
    }

    /// What the course leaves open, if the dialect is strict.
    pub fn avoided(&self) -> Option<&'static Open> {
        self.open().filter(|_| self.is_strict)
    }

    pub fn avoids(&self, behaviour: Behaviour) -> bool {
        self.avoided().is_some_and(|open| open.behaviours.contains(&behaviour))
    }

    /// Whether a row with this key `open` is avoided.
    pub fn avoids_row(&self, open: bool) -> bool {
        open && self.is_strict
    }

    /// The dialect in which the prelude is written.
    pub fn of_prelude(self) -> Dialect {
        let Some(options) = self.language.rules.prelude.and_then(|prelude| prelude.enable) else {
            return self;
        };
        options
            .iter()
            .fold(Dialect::new(self.language), |dialect, option| dialect.switched(option.index, option.on))
    }

    /// Enables, then disables options by name. `all` stands for every one, but does not choose
    /// between two that exclude each other.
    pub fn with_options(mut self, enable: &[String], disable: &[String]) -> Result<Dialect, String> {
        let before = self;
        for (names, on) in [(enable, true), (disable, false)] {
            for name in names {
                self = self.indices(name)?.fold(self, |dialect, index| dialect.switched(index, on));
            }
        }
        while let Some((one, other)) = self.clash() {
            let is_named = |name: &str| enable.iter().any(|named| named.eq_ignore_ascii_case(name));
            let unnamed = [one, other].into_iter().filter(|name| is_named("all") && !is_named(name));
            let indices = unnamed.flat_map(|name| before.indices(name)).flatten();
            let unasked: Vec<usize> = indices.filter(|index| !before.is_on(*index)).collect();
            if unasked.is_empty() {
                return Err(format!("the options `{one}` and `{other}` exclude each other"));
            }
            self = unasked.into_iter().fold(self, |dialect, index| dialect.switched(index, false));
        }
        Ok(self)
    }

    fn indices(&self, name: &str) -> Result<std::ops::Range<usize>, String> {
        let names: Vec<&str> = self.language.rules.options.iter().map(|(name, _)| *name).collect();
        if let Some(index) = names.iter().position(|known| known.eq_ignore_ascii_case(name)) {
            return Ok(index..index + 1);
        }
        let title = self.language.rules.title;
        match closest(name, names.iter().copied()) {
            _ if name == "all" => Ok(0..names.len()),
            Some(meant) => Err(format!("{title} has no option `{name}`; did you mean `{meant}`?")),
            None if names.is_empty() => Err(format!("{title} has no options")),
            None => Err(format!("{title} has no option `{name}`; it has {}", join(&names, "and"))),
        }
    }

    /// Switches an option, and with it those that it requires or that require it.
    pub fn switched(self, index: usize, on: bool) -> Dialect {
        if self.is_on(index) == on {
            return self;
        }
        let options = self.language.rules.options;
        let requires =
            |one: usize, other: usize| options[one].1.requires.iter().any(|needed| needed.index == other);
        let affected = (0..options.len())
            .filter(|&other| if on { requires(index, other) } else { requires(other, index) });
        affected.fold(Dialect::with_bits(self.language, self.switched_on ^ 1 << index), |dialect, other| {
            dialect.switched(other, on)
        })
    }

    /// Two options that are on and exclude each other.
    pub fn clash(&self) -> Option<(&'static str, &'static str)> {
        let options = self.language.rules.options;
        options.iter().enumerate().filter(|(index, _)| self.is_on(*index)).find_map(|(_, (name, option))| {
            option
                .excludes
                .iter()
                .find(|other| self.is_on(other.index))
                .map(|other| (*name, options[other.index].0))
        })
    }

    pub fn is_on(&self, option: usize) -> bool {
        self.switched_on >> option & 1 == 1
    }

    /// Whether a row with this `option` key counts.
    pub fn allows(&self, conditions: &[OptionRef]) -> bool {
        conditions.is_empty()
            || conditions.iter().any(|condition| self.is_on(condition.index) == condition.on)
    }

    fn rows(&self, topic: Topic) -> impl Iterator<Item = &'static DiagnosticRow> {
        fn admits<T: PartialEq>(listed: &[T], value: Option<T>) -> bool {
            listed.is_empty() || value.is_some_and(|value| listed.contains(&value))
        }
        self.language.rules.diagnostics.iter().rev().filter(move |row| {
            admits(row.kind, Some(topic.problem))
                && (admits(row.about, topic.about) || admits(row.about, topic.also))
                && admits(row.operator, topic.operator)
                && self.allows(row.option)
        })
    }

    fn leaves_open(&self, topic: Topic) -> bool {
        self.is_strict && self.rows(topic).any(|row| row.open)
    }

    pub fn severity(&self, topic: Topic) -> Severity {
        use Problem::*;
        if self.leaves_open(topic) {
            return Severity::Error;
        }
        // A folder that is older than this problem cannot have meant it by a row for all of them.
        let mut rows = self.rows(topic).filter(|row| topic.problem != TakenName || !row.kind.is_empty());
        rows.find_map(|row| row.level).unwrap_or(match topic.problem {
            ShadowedName | TakenName | AssignedParameter | NestedFunction | UnusedName | NeverAssigned => {
                Severity::Allow
            }
            ConditionalDeclaration => Severity::Warning,
            _ => Severity::Error,
        })
    }

    /// A diagnostic with the level, exit code and rule number that the language gives its topic.
    pub fn diagnostic<'t>(
        &self,
        topic: impl Into<Topic<'t>>,
        span: Span,
        message: impl Into<String>,
    ) -> Diagnostic {
        let topic = topic.into();
        let kind = if self.leaves_open(topic) { LEFT_OPEN } else { topic.problem.name() };
        let mut diagnostic = Diagnostic::error(kind, span, message);
        diagnostic.rule = self.rows(topic).find_map(|row| row.rule);
        diagnostic.exit = self.rows(topic).find_map(|row| row.exit).unwrap_or(diagnostic.exit);
        if self.severity(topic) != Severity::Error {
            (diagnostic.level, diagnostic.exit) = (Level::Warning, 0);
        }
        diagnostic
    }
}
