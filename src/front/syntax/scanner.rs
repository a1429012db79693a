//! The one table-driven scanner. Lexical errors are noted and skipped, so the parser sees only good tokens.

use super::ast::{Symbol, Token};
use super::context::{Recent, SyntaxContext};
use super::errors::Note;
use super::layout::Lines;
use super::lexer::Modes;
use crate::base::diagnostic::{quote, stray_character};
use crate::base::source::Span;
use crate::front::language::{Class, Nesting, TokenRow, literal};

/// How deep brackets and blocks may nest.
pub const MAX_NESTING: i32 = 2000;

/// How many tokens are scanned in one go.
const AHEAD: usize = 64;

/// What the scanner needs of a token row, in a few bytes.
#[derive(Clone, Copy)]
struct Action {
    terminal: Option<u16>,
    nesting: i8,
    is_name: bool,
    /// Whether it takes more than these fields to deal with.
    is_special: bool,
}

/// What one step of the scanner finds.
pub enum Found {
    Token(Token),
    /// White space or a comment.
    Skipped(Span, Class),
    /// An error, which has been noted.
    Bad(Span),
}

/// The tokens of a text.
pub struct Scanner<'a, 't> {
    pub(super) tree: &'t SyntaxContext<'a>,
    pub(super) modes: Modes,
    /// By token row.
    actions: Vec<Action>,
    rows: &'static [TokenRow],
    pub(super) text: &'a [u8],
    /// What is added to a position to make a span.
    pub(super) base: usize,
    position: usize,
    pub(super) nesting: i32,
    /// By byte, whether it is white space wherever a token could start.
    is_blank: [bool; 256],
    recent: Recent,
    /// The tokens before `position`, of which some have not been given out.
    ahead: [Token; AHEAD],
    unread: std::ops::Range<usize>,
    /// The layout's state, if the language has one.
    lines: Option<Box<Lines>>,
    /// Whether the text is followed by a token that no grammar has, of the kind after the last terminal's.
    pub(super) ends_in_cursor: bool,
}

impl<'a, 't> Scanner<'a, 't> {
    pub fn new(tree: &'t SyntaxContext<'a>, text: &'a [u8], base: usize) -> Self {
        let (language, dialect) = (tree.dialect.language, *tree.dialect_at(Span::new(base, base)));
        let action = |(row, terminal): (&TokenRow, &Option<u16>)| Action {
            terminal: *terminal,
            nesting: row.deepening(),
            is_name: row.regex.is_some() && row.class != Class::Literal,
            is_special: row.message.is_some()
                || row.enters.is_some()
                || row.leaves
                || row.marked
                || terminal.and_then(|terminal| language.literal(terminal)).is_some_and(|row| row.lexical),
        };
        let rows = language.tokens.tokens;
        let actions: Vec<Action> = rows.iter().zip(language.terminal_of).map(action).collect();
        let modes = Modes::new(dialect);
        let is_blank = modes.current.blanks(|row| {
            matches!(actions[row], Action { terminal: None, nesting: 0, is_special: false, .. })
        });
        let lines = Lines::new(language, base).map(Box::new);
        Scanner {
            tree,
            modes,
            actions,
            rows,
            text,
            base,
            position: 0,
            nesting: 0,
            is_blank,
            recent: Recent::default(),
            ahead: [Token::of_kind(0, 0); AHEAD],
            unread: 0..0,
            lines,
            ends_in_cursor: false,
        }
    }

    /// A scanner for the same text, which takes back what this one and its parser have noted.
    pub(super) fn again(self, notes: usize) -> Self {
        self.tree.notes.borrow_mut().truncate(notes);
        [&self.tree.is_swamped, &self.tree.cut_short, &self.tree.unbalanced]
            .iter()
            .for_each(|flag| flag.set(false));
        Scanner::new(self.tree, self.text, self.base)
    }

    fn advance(&mut self, length: usize) -> Span {
        self.position += length;
        Span::new(self.base + self.position - length, self.base + self.position)
    }

    // These give `None` when the tokens end.

    #[inline(always)]
    pub(super) fn step(&mut self) -> Option<Found> {
        let rest = self.text.get(self.position..).unwrap_or_default();
        let Some((row, length)) = self.modes.current.longest(rest).filter(|_| !self.tree.is_swamped.get())
        else {
            return self.skip_what_is_no_token();
        };
        let (action, span) = (self.actions[row], self.advance(length));
        self.nesting += i32::from(action.nesting);
        if action.is_special || self.nesting > MAX_NESTING || !self.modes.open.is_empty() {
            return self.special(row, span);
        }
        Some(self.found(row, &rest[..length], span))
    }

    #[inline(always)]
    fn found(&self, row: usize, text: &'a [u8], span: Span) -> Found {
        let Action { terminal: Some(kind), is_name, .. } = self.actions[row] else {
            return Found::Skipped(span, self.rows[row].class);
        };
        let symbol = if is_name { self.tree.intern(text) } else { Symbol(u32::from(kind)) };
        Found::Token(Token { kind, symbol, span })
    }

    pub(super) fn stop<T>(&mut self) -> Option<T> {
        self.tree.cut_short.set(true);
        (self.position, self.nesting) = (self.text.len(), 0);
        while self.modes.leave() {}
        None
    }

    #[cold]
    fn skip_what_is_no_token(&mut self) -> Option<Found> {
        if self.tree.is_swamped.get() {
            return self.stop();
        }
        if self.position == self.text.len() {
            if std::mem::take(&mut self.ends_in_cursor) {
                let (kind, end) =
                    (self.tree.dialect.language.terminals.len() as u16, self.base + self.position);
                return Some(Found::Token(Token { kind, symbol: Symbol(0), span: Span::new(end, end + 1) }));
            }
            if let Some(&(opener, ..)) = self.modes.open.first() {
                self.note_unclosed(opener, "");
                return self.stop();
            }
            self.tree.unbalanced.update(|unbalanced| unbalanced || self.nesting != 0);
            return None;
        }
        if self.text[self.position] == b'\n' && self.end_one_line_modes() {
            return Some(Found::Bad(self.advance(0)));
        }
        Some(self.stray())
    }

    fn stray(&mut self) -> Found {
        let span = self.advance(stray_character(self.text, self.position).span.range().len());
        self.tree.note(Note::Stray(span));
        Found::Bad(span)
    }

    fn note_unclosed(&self, opener: Span, place: &str) {
        let message = format!("this {} is not closed{place}", quote(self.tree.text(opener)));
        self.tree.note(Note::Lexical(opener, message));
    }

    /// At a line end, leaves the modes that cannot go past one, and says whether there were any.
    fn end_one_line_modes(&mut self) -> bool {
        // A comment can nest without limit, and nothing else nests deeper than this.
        let mut open = self.modes.open.iter().take(2 * MAX_NESTING as usize);
        let Some(first) = open.position(|(_, row, _)| row.one_line) else { return false };
        self.note_unclosed(self.modes.open[first].0, " on its line");
        for (_, row, _) in &self.modes.open[first..] {
            self.nesting -= i32::from(row.nesting == Some(Nesting::Open));
        }
        while self.modes.open.len() > first && self.modes.leave() {}
        true
    }

    #[cold]
    fn special(&mut self, index: usize, span: Span) -> Option<Found> {
        let (row, text, language) = (&self.rows[index], self.tree.text(span), self.tree.dialect.language);
        if self.nesting > MAX_NESTING {
            self.tree.note(Note::TooDeep(span));
            return self.stop();
        }
        if row.class == Class::Space && text.contains(&b'\n') {
            self.end_one_line_modes();
        }
        if !self.modes.follow(row, span) {
            self.position -= text.len();
            self.nesting -= i32::from(self.actions[index].nesting);
            return Some(self.stray());
        }
        if row.message.is_some() && (row.class == Class::Error || self.tree.has_room_for_warnings()) {
            self.tree.note(Note::Flagged(span, row));
        }
        let meaning = self.actions[index].terminal.and_then(|terminal| language.literal(terminal));
        match meaning
            .filter(|meaning| meaning.lexical)
            .map(|meaning| literal::read(&language.rules, meaning, text))
        {
            Some(Err(message)) => self.tree.note(Note::Lexical(span, message)),
            _ if row.class == Class::Error => return Some(Found::Bad(span)),
            _ => {}
        }
        Some(self.found(index, &text[usize::from(row.marked)..], span))
    }

    /// Fills `ahead` with the tokens that come next, as long as they take no more than an [`Action`].
    /// A loop that does nothing else is faster than one that shares its registers with a parser.
    fn scan_plain_tokens(&mut self) {
        let (text, lexer, actions) = (self.text, &self.modes.current, &self.actions[..]);
        let (mut position, mut nesting, mut count) = (self.position, self.nesting, 0);
        while count < self.ahead.len() && nesting < MAX_NESTING {
            while text.get(position).is_some_and(|byte| self.is_blank[usize::from(*byte)]) {
                position += 1;
            }
            let rest = text.get(position..).unwrap_or_default();
            let Some((row, length)) = lexer.longest(rest) else { break };
            let Action { terminal, nesting: change, is_name, is_special: false } = actions[row] else {
                break;
            };
            let span = Span::new(self.base + position, self.base + position + length);
            (position, nesting) = (position + length, nesting + i32::from(change));
            if let Some(kind) = terminal {
                let symbol = if is_name {
                    self.recent.intern(self.tree, rest, length)
                } else {
                    Symbol(u32::from(kind))
                };
                self.ahead[count] = Token { kind, symbol, span };
                count += 1;
            }
        }
        (self.position, self.nesting, self.unread) = (position, nesting, 0..count);
    }

    /// The next token, whatever it takes.
    #[inline(never)]
    fn next_slowly(&mut self) -> Option<Token> {
        if let Some(mut lines) = self.lines.take() {
            let token = lines.next(self);
            self.lines = Some(lines);
            return token;
        }
        loop {
            if self.modes.open.is_empty() && !self.tree.is_swamped.get() {
                self.scan_plain_tokens();
                if let Some(index) = self.unread.next() {
                    return Some(self.ahead[index]);
                }
            }
            if let Found::Token(token) = self.step()? {
                return Some(token);
            }
        }
    }
}

impl Iterator for Scanner<'_, '_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        match self.unread.next() {
            Some(index) if !self.tree.is_swamped.get() => Some(self.ahead[index % AHEAD]),
            _ => self.next_slowly(),
        }
    }
}
