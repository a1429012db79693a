//! Errors, warnings and run-time faults, as data. [`render`] turns them into text or JSON.

mod characters;
pub mod render;

pub use characters::{printable, quote, stray_character};

use crate::base::exit;
use crate::base::source::Span;

/// A stage stops looking once it has found this many errors.
pub const MAX_ERRORS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Error,
    Warning,
    Fault,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub level: Level,
    /// A stable name for the kind of problem, such as `undeclared-name`.
    pub kind: &'static str,
    /// The course's own number for the broken rule, if it has one.
    pub rule: Option<&'static str>,
    /// The exit code, if this is the first error.
    pub exit: u8,
    pub message: String,
    pub span: Span,
    /// Other places that bear on it, each with a few words.
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Ways to mend it, the likeliest first.
    pub suggestions: Vec<Suggestion>,
}

/// A change to the text that a tool can make for the user.
#[derive(Clone, Debug)]
pub struct Suggestion {
    pub message: String,
    /// Spans that do not overlap, each with the text that takes its place.
    pub edits: Vec<(Span, String)>,
}

impl Suggestion {
    pub fn replace(span: Span, text: &str) -> Suggestion {
        let message = match text {
            "" => "delete it".to_string(),
            " " => "replace it with an ordinary space".to_string(),
            _ => format!("replace it with `{text}`"),
        };
        Suggestion { message, edits: vec![(span, text.to_string())] }
    }
}

impl Diagnostic {
    pub fn error(kind: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            level: Level::Error,
            kind,
            rule: None,
            exit: exit::REFUSED,
            message: message.into(),
            span,
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
            suggestions: Vec::new(),
        }
    }

    pub fn warning(kind: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { level: Level::Warning, exit: 0, ..Diagnostic::error(kind, span, message) }
    }

    pub fn with_exit(self, exit: u8) -> Diagnostic {
        Diagnostic { exit, ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Suggests a text in the place of the diagnostic's own span, if there is one.
    pub fn suggest(&mut self, meant: Option<&str>) {
        self.suggestions.extend(meant.map(|meant| Suggestion::replace(self.span, meant)));
    }

    pub fn with_suggestion(mut self, suggestion: Suggestion) -> Diagnostic {
        self.suggestions.push(suggestion);
        self
    }

    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.related.push((span, label.into()));
        self
    }

    pub fn is_error(&self) -> bool {
        self.level != Level::Warning
    }
}

/// The exit code for a list of diagnostics, most important first: that of the first error.
pub fn exit_code(diagnostics: &[Diagnostic]) -> Option<u8> {
    diagnostics.iter().find(|diagnostic| diagnostic.is_error()).map(|error| error.exit)
}

/// The candidate that `word` is most likely a misspelling of, if any is close.
pub fn closest<'c>(word: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    const LONGEST_WORD: usize = 64;
    let tolerance = word.len() / 3;
    let word = word.to_ascii_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| {
            candidate.len() <= LONGEST_WORD && candidate.len().abs_diff(word.len()) <= tolerance
        })
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_ascii_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// Says that a name is none of those that can be chosen.
pub fn unknown<'c>(what: &str, name: &str, names: impl Iterator<Item = &'c str>) -> String {
    let names = Vec::from_iter(names);
    match closest(name, names.iter().copied()) {
        Some(meant) => format!("there is no {what} `{name}`; did you mean `{meant}`?"),
        None => format!("there is no {what} `{name}`; choose {}", join(&names, "or")),
    }
}

/// Joins words as a sentence would: `a, b or c`.
pub fn join(words: &[impl AsRef<str>], conjunction: &str) -> String {
    let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// A number with its noun: `1 argument`, `2 arguments`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
