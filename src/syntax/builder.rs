//! What the scanner and a parser's actions share: the arena, the interned names and the problems so far.

use std::cell::{Cell, RefCell};

use bumpalo::Bump;
use foldhash::HashMap;
use lalrpop_util::{ErrorRecovery, ParseError};

use super::ast::{Symbol, Token};
use super::errors::Trouble;
use crate::diagnostic::MAX_ERRORS;
use crate::language::Dialect;
use crate::source::Span;

pub struct Builder<'a> {
    pub arena: &'a Bump,
    pub dialect: Dialect,
    source: &'a [u8],
    symbols: RefCell<HashMap<&'a [u8], Symbol>>,
    names: RefCell<Vec<&'a str>>,
    pub(super) troubles: RefCell<Vec<Trouble>>,
    /// Set when the scanner stops before the end of the file, which the parser then must not be blamed for.
    pub(super) cut_short: Cell<bool>,
    /// Set when the file has more opening brackets than closing ones, or fewer.
    pub(super) unbalanced: Cell<bool>,
}

impl<'a> Builder<'a> {
    pub fn new(arena: &'a Bump, dialect: Dialect, source: &'a [u8]) -> Builder<'a> {
        let names: Vec<&str> = dialect.language.terminals.iter().map(|terminal| terminal.name).collect();
        let symbols = names.iter().zip(0..).map(|(name, index)| (name.as_bytes(), Symbol(index))).collect();
        Builder {
            arena,
            dialect,
            source,
            symbols: RefCell::new(symbols),
            names: RefCell::new(names),
            troubles: RefCell::default(),
            cut_short: Cell::new(false),
            unbalanced: Cell::new(false),
        }
    }

    /// Spans from here on are in the prelude, as if it followed the source.
    pub fn prelude_start(&self) -> usize {
        self.source.len() + 1
    }

    pub fn text(&self, span: Span) -> &'a [u8] {
        let (text, start) = match self.dialect.language.prelude {
            Some((_, prelude)) if span.start as usize >= self.prelude_start() => {
                (prelude.as_bytes(), self.prelude_start())
            }
            _ => (self.source, 0),
        };
        text.get(span.start as usize - start..span.end as usize - start).unwrap_or_default()
    }

    pub fn intern(&self, mut text: &'a [u8]) -> Symbol {
        if self.dialect.language.tokens.ignore_case && text.iter().any(u8::is_ascii_uppercase) {
            text = self.arena.alloc_slice_fill_iter(text.iter().map(u8::to_ascii_lowercase));
        }
        *self.symbols.borrow_mut().entry(text).or_insert_with(|| {
            let mut names = self.names.borrow_mut();
            names.push(
                std::str::from_utf8(text)
                    .unwrap_or_else(|_| self.arena.alloc_str(&String::from_utf8_lossy(text))),
            );
            Symbol(names.len() as u32 - 1)
        })
    }

    pub fn name(&self, symbol: Symbol) -> &'a str {
        self.names.borrow()[symbol.0 as usize]
    }

    pub(super) fn note(&self, trouble: Trouble) {
        self.troubles.borrow_mut().push(trouble);
    }

    /// Warnings must not use up the room for errors.
    pub(super) fn has_room_for_warnings(&self) -> bool {
        self.troubles.borrow().len() < MAX_ERRORS
    }

    // What follows is called by the generated parsers.

    #[inline]
    pub fn node<T>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    #[inline]
    pub fn list<T: Copy>(&self, items: Vec<T>) -> &'a [T] {
        self.arena.alloc_slice_copy(&items)
    }

    /// A token that an action makes up.
    pub fn word(&self, text: &'static str, span: Span) -> Token {
        Token { kind: u16::MAX, symbol: self.intern(text.as_bytes()), span }
    }

    pub fn needs<T>(&self, option: usize, span: Span, value: T) -> T {
        if !self.dialect.is_on(option) {
            self.note(Trouble::NeedsOption(span, option));
        }
        value
    }

    pub fn spelt<T>(&self, token: Token, text: &'static str, value: T) -> T {
        if self.text(token.span) != text.as_bytes() && self.name(token.symbol) != text {
            self.note(Trouble::Misspelt(token.span, text));
        }
        value
    }

    pub fn recovered<T, E>(&self, recovery: ErrorRecovery<u32, T, E>, skipped: Span) {
        self.unexpected(recovery.error, Some(skipped));
    }

    pub fn gave_up<T, E>(&self, error: ParseError<u32, T, E>) {
        self.unexpected(error, None);
    }

    fn unexpected<T, E>(&self, error: ParseError<u32, T, E>, skipped: Option<Span>) {
        let (found, expected) = match error {
            ParseError::UnrecognizedToken { token: (start, _, end), expected } => {
                (Span { start, end }, expected)
            }
            ParseError::UnrecognizedEof { location, expected } => {
                (Span { start: location, end: location }, expected)
            }
            ParseError::ExtraToken { token: (start, _, end) } => (Span { start, end }, Vec::new()),
            // The scanner reports its own errors, and passes none on.
            ParseError::InvalidToken { .. } | ParseError::User { .. } => return,
        };
        self.note(Trouble::Unexpected { found, expected, skipped: skipped.unwrap_or(found).to(found) });
    }
}

#[inline]
pub fn extended<T>(mut list: Vec<T>, more: impl IntoIterator<Item = T>) -> Vec<T> {
    list.extend(more);
    list
}
