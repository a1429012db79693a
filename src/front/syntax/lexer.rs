//! Finds one token. It runs a DFA as far as it will go, then rolls back to the last accepting state.

use crate::base::diagnostic::stray_character;
use crate::base::source::Span;
use crate::front::language::{Dfa, Dialect, TokenRow};

/// The DFA of one mode, with the language's options applied.
pub struct Lexer {
    pub dfa: &'static Dfa,
    /// By state, the token row that it accepts.
    accepts: Vec<Option<u16>>,
}

impl Lexer {
    pub fn new(dialect: &Dialect, dfa: &'static Dfa) -> Lexer {
        let rows = dialect.language.tokens.tokens;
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

    /// By byte, whether it starts a token that `is_skipped` and that consists of such bytes. A scanner can pass
    /// over those one by one.
    pub fn blanks(&self, is_skipped: impl Fn(usize) -> bool) -> [bool; 256] {
        let (dfa, state) = (self.dfa, self.dfa.step(Dfa::START, b' '));
        let starts = |byte: u8| dfa.step(Dfa::START, byte) == state;
        let is_run = self.accepted(state).is_some_and(is_skipped)
            && (0..=u8::MAX).all(|byte| match dfa.step(state, byte) {
                Dfa::DEAD => true,
                next => next == state && starts(byte),
            });
        std::array::from_fn(|byte| is_run && starts(byte as u8))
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

/// A lexer for each mode, and the modes that have been entered and not left.
pub struct Modes {
    pub current: Lexer,
    dialect: Dialect,
    /// Those that are not in use, kept so that entering a mode is cheap.
    spare: Vec<Lexer>,
    /// Each token that entered a mode, with the mode that it came from.
    pub open: Vec<(Span, &'static TokenRow, &'static str)>,
}

impl Modes {
    pub fn new(dialect: Dialect) -> Modes {
        Modes {
            current: Lexer::new(&dialect, &dialect.language.modes[0]),
            dialect,
            spare: Vec::new(),
            open: Vec::new(),
        }
    }

    /// Enters or leaves a mode, as a token says. Gives false if there is none to leave.
    pub fn follow(&mut self, row: &'static TokenRow, span: Span) -> bool {
        let could_leave = !row.leaves || self.leave();
        if let Some(mode) = row.enters {
            self.open.push((span, row, self.current.dfa.mode));
            self.switch(mode);
        }
        could_leave
    }

    pub fn leave(&mut self) -> bool {
        self.open.pop().map(|(.., mode)| self.switch(mode)).is_some()
    }

    fn switch(&mut self, mode: &str) {
        let Some(dfa) = self.dialect.language.modes.iter().find(|dfa| dfa.mode == mode) else { return };
        if mode != self.current.dfa.mode {
            let kept = self.spare.iter().position(|lexer| lexer.dfa.mode == mode);
            let lexer =
                kept.map_or_else(|| Lexer::new(&self.dialect, dfa), |index| self.spare.swap_remove(index));
            self.spare.push(std::mem::replace(&mut self.current, lexer));
        }
    }
}

/// A piece of a text: a token, white space, a comment or an error.
pub struct Lexeme {
    pub span: Span,
    /// `None` for a character that starts no token.
    pub row: Option<usize>,
    /// The mode in which it was found.
    pub mode: usize,
}

/// All of a text in pieces, for the tools that show what the scanner would skip or stop at.
pub fn lexemes(dialect: Dialect, text: &[u8]) -> impl Iterator<Item = Lexeme> {
    let (language, mut start, mut modes) = (dialect.language, 0, Modes::new(dialect));
    std::iter::from_fn(move || {
        let mode = language.modes.iter().position(|dfa| std::ptr::eq(dfa, modes.current.dfa))?;
        let lexeme = (start < text.len()).then(|| match modes.current.longest(&text[start..]) {
            Some((row, length)) => Lexeme { span: Span::new(start, start + length), row: Some(row), mode },
            None => Lexeme { span: stray_character(text, start).span, row: None, mode },
        })?;
        // A string that its line leaves open must not swallow the rest of the text.
        if text[start] == b'\n'
            && lexeme.row.is_none()
            && modes.open.last().is_some_and(|(_, row, _)| row.one_line)
        {
            modes.leave();
        }
        lexeme.row.map(|row| modes.follow(&language.tokens.tokens[row], lexeme.span));
        start = lexeme.span.end as usize;
        Some(lexeme)
    })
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
            let matching = (0..rows.len()).filter(|&row| {
                rows[row].mode == "main"
                    && dialect.allows(rows[row].option)
                    && patterns[row].is_match(&text[..length])
            });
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
                (patterns(language), &language.modes[0], std::collections::BTreeSet::new());
            let bytes_by_class: Vec<Vec<u8>> = (0..dfa.next.len() / dfa.accepts.len())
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
                let found = Lexer::new(&dialect, dfa).longest(&text);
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
                winners.len() * 10
                    > language.tokens.tokens.iter().filter(|row| row.mode == "main").count() * 8,
                "the texts reach few of the rows of {}",
                language.name
            );
        }
    }
}
