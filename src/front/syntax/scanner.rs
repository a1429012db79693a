//! The one table-driven scanner. It runs a language's DFA as far as it will go, then rolls back to the
//! last accepting state. Lexical errors are noted and skipped, so the parser sees only good tokens.

use super::ast::{Symbol, Token};
use super::context::SyntaxContext;
use super::errors::Note;
use crate::base::diagnostic::stray_character;
use crate::base::source::Span;
use crate::front::language::{Class, Dfa, Dialect, Nesting, TokenRow};

/// How deep brackets and blocks may nest.
pub const MAX_NESTING: i32 = 2000;

/// A language's DFA with its options applied.
pub struct Lexer {
    dfa: &'static Dfa,
    /// By state, the token row that it accepts.
    accepts: Vec<Option<u16>>,
}

impl Lexer {
    pub fn new(dialect: &Dialect) -> Lexer {
        let (dfa, rows) = (&dialect.language.dfa, dialect.language.tokens.tokens);
        let best = |accepted: &&[u16]| {
            accepted.iter().copied().find(|row| dialect.allows(rows[usize::from(*row)].option))
        };
        Lexer { dfa, accepts: dfa.accepts.iter().map(best).collect() }
    }

    pub fn accepted(&self, state: u16) -> Option<usize> {
        self.accepts[usize::from(state)].map(usize::from)
    }

    /// The row and the length of the longest token at the start of `text`.
    #[inline(always)]
    pub fn longest(&self, text: &[u8]) -> Option<(usize, usize)> {
        let (mut state, mut length) = (Dfa::START, 0);
        while let Some(next) =
            text.get(length).map(|byte| self.dfa.step(state, *byte)).filter(|next| *next != Dfa::DEAD)
        {
            (state, length) = (next, length + 1);
        }
        self.accepted(state).map(|row| (row, length)).or_else(|| self.roll_back(&text[..length]))
    }

    /// The DFA has gone past its last accepting state. That is rare, so it is found by a second run.
    #[cold]
    fn roll_back(&self, text: &[u8]) -> Option<(usize, usize)> {
        let states = text.iter().scan(Dfa::START, |state, byte| {
            *state = self.dfa.step(*state, *byte);
            Some(*state)
        });
        states.zip(1..).filter_map(|(state, length)| Some((self.accepted(state)?, length))).last()
    }
}

/// What the scanner needs of a token row, in a few bytes.
#[derive(Clone, Copy)]
struct Action {
    terminal: Option<u16>,
    nesting: i8,
    is_name: bool,
    has_message: bool,
}

/// The tokens of a text.
pub struct Scanner<'a, 't> {
    tree: &'t SyntaxContext<'a>,
    lexer: Lexer,
    /// By token row.
    actions: Vec<Action>,
    text: &'a [u8],
    /// What is added to a position to make a span.
    base: usize,
    position: usize,
    nesting: i32,
}

impl<'a, 't> Scanner<'a, 't> {
    pub fn new(tree: &'t SyntaxContext<'a>, text: &'a [u8], base: usize) -> Self {
        let language = tree.dialect.language;
        let action = |(row, terminal): (&TokenRow, &Option<u16>)| Action {
            terminal: *terminal,
            nesting: row.nesting.map_or(0, |nesting| if nesting == Nesting::Open { 1 } else { -1 }),
            is_name: row.regex.is_some() && row.class != Class::Literal,
            has_message: row.message.is_some(),
        };
        let actions = language.tokens.tokens.iter().zip(language.terminal_of).map(action).collect();
        Scanner { tree, actions, lexer: Lexer::new(&tree.dialect), text, base, position: 0, nesting: 0 }
    }

    fn advance(&mut self, length: usize) -> Span {
        self.position += length;
        Span::new(self.base + self.position - length, self.base + self.position)
    }

    // These give `None` when the tokens end.

    fn stop(&mut self) -> Option<()> {
        self.tree.cut_short.set(true);
        (self.position, self.nesting) = (self.text.len(), 0);
        None
    }

    #[cold]
    fn skip_what_is_no_token(&mut self) -> Option<()> {
        if self.position == self.text.len() {
            self.tree.unbalanced.set(self.nesting != 0);
            return None;
        }
        if self.tree.is_swamped.get() {
            return self.stop();
        }
        let error = stray_character(self.text, self.position);
        let span = self.advance(error.span.range().len());
        self.tree.note(Note::Stray(span, error.message, error.help));
        Some(())
    }

    #[cold]
    fn note_row(&mut self, row: usize, span: Span) -> Option<()> {
        let row = &self.tree.dialect.language.tokens.tokens[row];
        if self.nesting > MAX_NESTING {
            self.tree.note(Note::TooDeep(span));
            return self.stop();
        }
        if row.class == Class::Error || self.tree.has_room_for_warnings() {
            self.tree.note(Note::Flagged(span, row));
        }
        Some(())
    }
}

impl Iterator for Scanner<'_, '_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        loop {
            let rest = self.text.get(self.position..).unwrap_or_default();
            let Some((row, length)) = self.lexer.longest(rest).filter(|_| !self.tree.is_swamped.get()) else {
                self.skip_what_is_no_token()?;
                continue;
            };
            let (action, span) = (self.actions[row], self.advance(length));
            self.nesting += i32::from(action.nesting);
            if action.has_message || self.nesting > MAX_NESTING {
                self.note_row(row, span)?;
            }
            if let Some(kind) = action.terminal {
                let symbol =
                    if action.is_name { self.tree.intern(&rest[..length]) } else { Symbol(u32::from(kind)) };
                return Some(Token { kind, symbol, span });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use regex::bytes::{Regex, RegexBuilder};

    use super::*;
    use crate::front::language::{LANGUAGES, Language};

    /// Each row as a pattern that must match a whole text.
    fn patterns(language: &Language) -> Vec<Regex> {
        let whole = |row: &TokenRow| {
            let literals: Vec<String> = row.literal.iter().map(|literal| regex::escape(literal)).collect();
            let pattern = format!(r"\A(?:{})\z", row.regex.map_or(literals.join("|"), str::to_string));
            RegexBuilder::new(&pattern)
                .unicode(false)
                .case_insensitive(language.tokens.ignore_case)
                .build()
                .unwrap()
        };
        language.tokens.tokens.iter().map(whole).collect()
    }

    /// The longest prefix that a row matches; a literal first, then the earliest row.
    fn longest_by_regex(dialect: &Dialect, patterns: &[Regex], text: &[u8]) -> Option<(usize, usize)> {
        let rows = dialect.language.tokens.tokens;
        (1..=text.len()).rev().find_map(|length| {
            let matching = (0..rows.len())
                .filter(|&row| dialect.allows(rows[row].option) && patterns[row].is_match(&text[..length]));
            Some((matching.min_by_key(|&row| (rows[row].regex.is_some(), row))?, length))
        })
    }

    #[test]
    fn every_dfa_agrees_with_the_regex_crate() {
        let mut seed = 2024_u64;
        let mut below = |bound: usize| {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (seed >> 33) as usize % bound
        };
        for language in LANGUAGES {
            let (patterns, dfa, mut winners) =
                (patterns(language), &language.dfa, std::collections::BTreeSet::new());
            let bytes_by_class: Vec<Vec<u8>> = (0..dfa.width)
                .map(|class| {
                    (0..=255).filter(|byte| usize::from(dfa.classes[usize::from(*byte)]) == class).collect()
                })
                .collect();
            for _ in 0..2500 {
                let options = 0..language.rules.options.len();
                let dialect = options
                    .fold(Dialect::new(language), |dialect, option| dialect.switched(option, below(2) == 0));
                // Start from a spelling or from nothing, and go on mostly by bytes that keep the DFA alive.
                let row = &language.tokens.tokens[below(language.tokens.tokens.len())];
                let mut text =
                    row.literal.get(below(3)).map_or(Vec::new(), |literal| literal.as_bytes().to_vec());
                for _ in 0..below(10) {
                    let state = text.iter().fold(Dfa::START, |state, byte| dfa.step(state, *byte));
                    let mut classes: Vec<&Vec<u8>> = bytes_by_class
                        .iter()
                        .filter(|bytes| dfa.step(state, bytes[0]) != Dfa::DEAD)
                        .collect();
                    if classes.is_empty() || below(8) == 0 {
                        classes = bytes_by_class.iter().collect();
                    }
                    let bytes = classes[below(classes.len())];
                    text.push(bytes[below(bytes.len())]);
                }
                let found = Lexer::new(&dialect).longest(&text);
                assert_eq!(
                    found,
                    longest_by_regex(&dialect, &patterns, &text),
                    "{} on {}",
                    language.name,
                    text.escape_ascii()
                );
                winners.extend(found.map(|(row, _)| row));
            }
            assert!(
                winners.len() * 10 > patterns.len() * 8,
                "the texts reach few of the rows of {}",
                language.name
            );
        }
    }
}
