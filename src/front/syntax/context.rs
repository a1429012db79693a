//! What the scanner and a parser's actions share: the arena, the interned names and the problems so far.

use std::cell::{Cell, RefCell};

use bumpalo::Bump;
use foldhash::HashMap;
use lalrpop_util::{ErrorRecovery, ParseError};

use super::ast::{Expr, Stmt, Symbol, Token};
use super::errors::Note;
use super::shape;
use crate::base::diagnostic::{MAX_ERRORS, quote};
use crate::base::source::Span;
use crate::front::language::{ConversionRow, Dialect, OperationRow};

pub struct SyntaxContext<'a> {
    pub arena: &'a Bump,
    /// Holds the syntax tree and nothing else. Unless it is given one of its own, it is `arena`.
    pub nodes: &'a Bump,
    pub dialect: Dialect,
    pub prelude_dialect: Dialect,
    source: &'a [u8],
    symbols: RefCell<HashMap<&'a [u8], Symbol>>,
    names: RefCell<Vec<&'a str>>,
    pub(super) notes: RefCell<Vec<Note>>,
    /// Set when there are more notes than anyone would read.
    pub(super) is_swamped: Cell<bool>,
    /// Set when the scanner stops before the end of the file, which the parser then must not be blamed for.
    pub(super) cut_short: Cell<bool>,
    /// Set when the file has more opening brackets than closing ones, or fewer.
    pub(super) unbalanced: Cell<bool>,
    /// If there is a list, the checker adds each row that the source uses.
    pub uses: Option<RefCell<Vec<(RowUse, Span)>>>,
}

#[derive(Clone, Copy)]
pub enum RowUse {
    /// An operator, a built-in or a member, by its name.
    Operation(&'static OperationRow, Symbol),
    Conversion(&'static ConversionRow),
    /// The conversions since the given number of uses were of an operator's operands.
    OfOperands(usize),
}

impl<'a> SyntaxContext<'a> {
    pub fn new(arena: &'a Bump, dialect: Dialect, source: &'a [u8]) -> SyntaxContext<'a> {
        let names: Vec<&str> = dialect.language.terminals.iter().map(|terminal| terminal.name).collect();
        let symbols = names.iter().zip(0..).map(|(name, index)| (name.as_bytes(), Symbol(index))).collect();
        SyntaxContext {
            arena,
            nodes: arena,
            dialect,
            prelude_dialect: dialect.of_prelude(),
            source,
            symbols: RefCell::new(symbols),
            names: RefCell::new(names),
            notes: RefCell::default(),
            is_swamped: Cell::new(false),
            cut_short: Cell::new(false),
            unbalanced: Cell::new(false),
            uses: None,
        }
    }

    /// Spans from here on are in the prelude, as if it followed the source.
    pub fn prelude_start(&self) -> usize {
        self.source.len() + 1
    }

    pub fn in_prelude(&self, span: Span) -> bool {
        span.start as usize >= self.prelude_start()
    }

    /// Notes the use of a row, if anyone has asked, and gives the number of uses so far.
    #[inline]
    pub fn note_use(&self, used: RowUse, span: Span) -> usize {
        let Some(uses) = self.uses.as_ref().filter(|_| !self.in_prelude(span)) else { return 0 };
        uses.borrow_mut().push((used, span));
        uses.borrow().len()
    }

    pub fn dialect_at(&self, span: Span) -> &Dialect {
        if self.in_prelude(span) { &self.prelude_dialect } else { &self.dialect }
    }

    /// Where the first line of the source ends that does so at or after an offset.
    pub(super) fn line_end_after(&self, offset: u32) -> u32 {
        let rest = self.source.get(offset as usize..).unwrap_or_default();
        offset + rest.iter().take_while(|byte| **byte != b'\n').count() as u32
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

    pub(super) fn note(&self, note: Note) {
        self.notes.borrow_mut().push(note);
        self.is_swamped.set(self.notes.borrow().len() >= 4 * MAX_ERRORS);
    }

    /// Warnings must not use up the room for errors.
    pub(super) fn has_room_for_warnings(&self) -> bool {
        self.notes.borrow().len() < MAX_ERRORS
    }

    // What follows is called by the generated parsers.

    #[inline]
    pub fn node<T>(&self, node: T) -> &'a T {
        self.nodes.alloc(node)
    }

    #[inline]
    pub fn expr(&self, node: Expr<'a>) -> &'a Expr<'a> {
        let node = self.node(node);
        if !self.dialect_at(node.span).policy.calls_in_expressions {
            shape::check_calls_in_expr(self, node);
        }
        node
    }

    #[inline]
    pub fn stmt(&self, node: Stmt<'a>) -> &'a Stmt<'a> {
        let node = self.node(node);
        if !self.dialect_at(node.span).policy.calls_in_expressions {
            shape::check_calls_in_stmt(self, node);
        }
        node
    }

    /// A token that an action makes up.
    pub fn word(&self, text: &'static str, span: Span) -> Token {
        Token { kind: u16::MAX, symbol: self.intern(text.as_bytes()), span }
    }

    pub fn needs<T>(&self, options: &'static [usize], span: Span, value: T) -> T {
        if !options.iter().any(|option| self.dialect_at(span).is_on(*option)) {
            self.note(Note::NeedsOption(span, options));
        }
        value
    }

    pub fn apart<T>(&self, first: Token, second: Token, value: T) -> T {
        if !self.text(first.span.to(second.span)).contains(&b'\n') {
            let [first, next] = [first, second].map(|token| quote(self.text(token.span)));
            let message = format!("{next} can follow {first} only on a later line");
            self.note(Note::Misplaced(second.span, second.span.start, message));
        }
        value
    }

    pub fn spelt<T>(&self, token: Token, wanted: Token, value: T) -> T {
        let text = self.name(wanted.symbol);
        if self.text(token.span) != text.as_bytes() && self.name(token.symbol) != text {
            self.note(Note::Misspelt(token.span, wanted.symbol));
        }
        value
    }

    /// Notes the error that the parser is recovering from. Its `!` then stands for the note's number.
    pub fn recovering<T: Into<Token>, E>(&self, recovery: ErrorRecovery<u32, T, E>) -> usize {
        let number = self.notes.borrow().len();
        self.gave_up(recovery.error);
        number
    }

    pub fn recovered(&self, note: usize, lost: Span) {
        if let Some(Note::Unexpected { skipped, .. }) = self.notes.borrow_mut().get_mut(note) {
            *skipped = skipped.to(lost);
        }
    }

    pub fn gave_up<T: Into<Token>, E>(&self, error: ParseError<u32, T, E>) {
        let (token, found, expected) = match error {
            ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
                (Some(token.into()), Span { start, end }, expected)
            }
            ParseError::UnrecognizedEof { location, expected } => {
                (None, Span { start: location, end: location }, expected)
            }
            ParseError::ExtraToken { token: (start, token, end) } => {
                (Some(token.into()), Span { start, end }, Vec::new())
            }
            // The scanner reports its own errors, and passes none on.
            ParseError::InvalidToken { .. } | ParseError::User { .. } => return,
        };
        self.note(Note::Unexpected {
            found,
            terminal: token.map(|token| token.kind),
            expected,
            skipped: found,
        });
    }
}

/// The symbols of short names that have just been met. A name with its length is one word, which is found sooner
/// than a text is hashed.
pub(super) struct Recent([(u64, Symbol); 128]);

impl Default for Recent {
    fn default() -> Recent {
        Recent([(0, Symbol(0)); 128])
    }
}

impl Recent {
    /// The symbol of the first `length` bytes of `rest`, which are at least one.
    #[inline(always)]
    pub fn intern<'a>(&mut self, tree: &SyntaxContext<'a>, rest: &'a [u8], length: usize) -> Symbol {
        let Some(bytes) = rest.first_chunk().filter(|_| length < 8) else {
            return tree.intern(&rest[..length]);
        };
        let word = u64::from_le_bytes(*bytes) << (64 - 8 * length) | length as u64;
        let entry = &mut self.0[((word ^ word >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 57) as usize];
        if entry.0 != word {
            *entry = (word, tree.intern(&rest[..length]));
        }
        entry.1
    }
}

/// A list that grows in the arena. It needs no dropping, which keeps the parser's stack cheap.
pub struct List<'a, T> {
    room: &'a mut [T],
    length: usize,
}

impl<'a, T: Copy> List<'a, T> {
    #[inline]
    pub fn empty() -> Self {
        List { room: &mut [], length: 0 }
    }

    #[inline]
    pub fn with(mut self, tree: &SyntaxContext<'a>, item: T) -> Self {
        if self.length == self.room.len() {
            let larger = tree.nodes.alloc_slice_fill_copy((2 * self.length).max(2), item);
            larger[..self.length].copy_from_slice(self.room);
            self.room = larger;
        }
        self.room[self.length] = item;
        self.length += 1;
        self
    }

    pub fn with_all(self, tree: &SyntaxContext<'a>, items: &[T]) -> Self {
        items.iter().fold(self, |list, item| list.with(tree, *item))
    }

    pub fn as_slice(&self) -> &[T] {
        &self.room[..self.length]
    }

    #[inline]
    pub fn finish(self) -> &'a [T] {
        &self.room[..self.length]
    }
}
