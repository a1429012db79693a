//! The languages, as the build made them from the folders under `grammar/`: constant tables and a parser each.

mod dialect;
pub mod literal;
pub mod signature;

pub use crate::base::tables::*;
pub use dialect::{Dialect, LEFT_OPEN, Topic};
pub use generated::LANGUAGES;

use crate::base::diagnostic::unknown;
use crate::front::syntax::Scanner;
use crate::front::syntax::ast::Program;
use crate::front::syntax::context::SyntaxContext;

pub struct Language {
    /// The name of its folder.
    pub name: &'static str,
    pub rules: Rules,
    pub tokens: Tokens,
    pub terminals: &'static [Terminal],
    /// By token row; `None` for what is skipped or is an error.
    pub terminal_of: &'static [Option<u16>],
    /// A DFA for each mode of the scanner, the main one first.
    pub modes: &'static [Dfa],
    /// The path and the text of the functions that every program has.
    pub prelude: Option<(&'static str, &'static str)>,
    /// The text of its `syntax.lalrpop`.
    pub syntax: &'static str,
    /// Whether its grammar can mark a function as the `Entry`.
    pub has_entry: bool,
    /// Gives the parser's stack a terminal, or the end of the file, and says whether it is taken. The function
    /// says whether a construct is allowed that needs one of some options.
    #[allow(clippy::type_complexity)]
    pub advance: fn(&mut Vec<i16>, Option<u16>, &dyn Fn(&[usize]) -> bool) -> bool,
    /// Gives `None` if it cannot recover from a syntax error. Errors are left in the builder.
    pub parse: for<'a, 't> fn(&'t SyntaxContext<'a>, Scanner<'a, 't>) -> Option<Program<'a>>,
}

/// A token as the grammar sees it.
pub struct Terminal {
    pub name: &'static str,
    /// How the grammar writes it.
    pub written: &'static str,
    /// Whether it has a fixed spelling, and no regex.
    pub fixed: bool,
    /// Its first token row.
    pub row: usize,
}

/// A minimal DFA over bytes.
pub struct Dfa {
    pub mode: &'static str,
    /// Each byte's column in `next`.
    pub classes: [u8; 256],
    /// The transitions, a column after another. So the next state waits for no multiplication of this one.
    pub next: &'static [u16],
    /// By state, the token rows that it accepts, the best first.
    pub accepts: &'static [&'static [u16]],
}

impl Dfa {
    pub const DEAD: u16 = 0;
    pub const START: u16 = 1;

    #[inline]
    pub fn step(&self, state: u16, byte: u8) -> u16 {
        self.next[usize::from(self.classes[usize::from(byte)]) * self.accepts.len() + usize::from(state)]
    }
}

impl Language {
    pub fn named(name: &str) -> Option<&'static Language> {
        LANGUAGES.iter().copied().find(|language| language.name.eq_ignore_ascii_case(name))
    }

    /// The same for a name that a user has written.
    pub fn chosen(name: &str) -> Result<&'static Language, String> {
        Language::named(name)
            .ok_or_else(|| unknown("language", name, LANGUAGES.iter().map(|language| language.name)))
    }

    pub fn with_extension(extension: &str) -> Option<&'static Language> {
        let has_it = |language: &&Language| {
            language.rules.extensions.iter().any(|own| own.eq_ignore_ascii_case(extension))
        };
        LANGUAGES.iter().copied().find(has_it)
    }

    /// What the tokens of a terminal mean, if they are literals.
    pub fn literal(&self, terminal: u16) -> Option<&LiteralRow> {
        let terminal = self.terminals.get(usize::from(terminal))?;
        self.rules.literals.iter().find(|(name, _)| *name == terminal.name).map(|(_, row)| row)
    }

    /// How messages name a terminal.
    pub fn shown(&self, terminal: &Terminal) -> String {
        let row = &self.tokens.tokens[terminal.row];
        match row.shown {
            Some(shown) => shown.to_string(),
            None if row.class == Class::LineEnd => "the end of the line".to_string(),
            None if row.class == Class::Indent => "an indented line".to_string(),
            None if row.class == Class::Outdent => "the end of the block".to_string(),
            None if terminal.fixed => format!("`{}`", terminal.name),
            None => terminal.name.to_string(),
        }
    }
}

mod generated {
    use super::*;
    use crate::base::repr::{Repr, Scalar};
    use crate::front::syntax::ast::Token;

    include!(concat!(env!("OUT_DIR"), "/languages.rs"));
}
