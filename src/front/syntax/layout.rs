//! Significant line ends and indentation. This stands between the scanner and the parser, and adds the
//! tokens that a grammar would otherwise need semicolons and braces for. They have empty spans.

use std::collections::VecDeque;

use super::ast::Token;
use super::errors::Note;
use super::scanner::{Found, MAX_NESTING, Scanner};
use crate::base::diagnostic::quote;
use crate::base::source::Span;
use crate::front::language::{Brackets, Class, Language, Layout};

pub struct Lines {
    table: Layout,
    language: &'static Language,
    /// The terminals that it makes.
    line_end: u16,
    blocks: Option<(u16, u16)>,
    /// The indentation of each open block.
    levels: Vec<usize>,
    ready: VecDeque<Token>,
    /// The last token, or the error that stood in the place of one.
    previous: Option<(Option<u16>, Span)>,
    /// Where the line starts that has had no token yet, and whether that is inside a comment.
    new_line: Option<(usize, bool)>,
    has_ended: bool,
}

impl Lines {
    pub fn new(language: &'static Language, start: usize) -> Option<Lines> {
        let terminal =
            |class| language.terminal_of[language.tokens.tokens.iter().position(|row| row.class == class)?];
        Some(Lines {
            table: language.tokens.layout?,
            language,
            line_end: terminal(Class::LineEnd)?,
            blocks: terminal(Class::Indent).zip(terminal(Class::Outdent)),
            levels: Vec::new(),
            ready: VecDeque::new(),
            previous: None,
            new_line: Some((start, false)),
            has_ended: false,
        })
    }

    pub fn next(&mut self, scanner: &mut Scanner) -> Option<Token> {
        while self.ready.is_empty() && !self.has_ended {
            let (brackets, in_string) = (scanner.nesting, !scanner.modes.open.is_empty());
            let (token, span) = match scanner.step() {
                Some(Found::Token(token)) => (Some(token), token.span),
                Some(Found::Bad(span)) => (None, span),
                Some(Found::Skipped(span, class)) => {
                    let ends_line =
                        |byte: &u8| *byte == b'\n' || (*byte == b'\r' && self.table.carriage_return);
                    if let Some(end) = scanner.tree.text(span).iter().rposition(ends_line) {
                        self.new_line = Some((span.start as usize + end + 1, class == Class::Comment));
                    }
                    continue;
                }
                None => {
                    self.close_blocks(0);
                    self.has_ended = true;
                    break;
                }
            };
            let kind = token.map(|token| token.kind);
            if let Some((start, in_comment)) = self.new_line.take().filter(|_| !in_string) {
                if in_comment && self.blocks.is_some() {
                    let message =
                        "nothing but comments can follow a comment of several lines, on its last line";
                    scanner.tree.note(Note::Lexical(span, message.to_string()));
                }
                let width = self.indentation(scanner, start);
                if brackets <= 0 || !self.joins(scanner, brackets, width, span) {
                    self.start_line(scanner, width, kind, span);
                }
            }
            self.previous = Some((kind, span));
            self.ready.extend(token);
        }
        self.ready.pop_front()
    }

    fn indentation(&self, scanner: &Scanner, start: usize) -> usize {
        let mut width = 0;
        for (offset, byte) in (start..).zip(&scanner.text[start - scanner.base..]) {
            match (byte, self.table.tab) {
                _ if self.blocks.is_none() => break,
                (b' ', _) => width += 1,
                (b'\t', Some(tab)) => width += tab as usize - width % tab as usize,
                (b'\t', None) => {
                    let message = "a line is indented with spaces, and this is a tab".to_string();
                    scanner.tree.note(Note::Lexical(Span::new(offset, offset + 1), message));
                    return self.level() + 1;
                }
                _ => break,
            }
        }
        width
    }

    fn level(&self) -> usize {
        self.levels.last().copied().unwrap_or(0)
    }

    /// Whether a line that starts inside brackets goes on with the one before.
    fn joins(&self, scanner: &mut Scanner, brackets: i32, width: usize, first: Span) -> bool {
        if self.table.brackets != Brackets::JoinIndented || width > self.level() {
            return self.table.brackets != Brackets::End;
        }
        let message =
            "a bracket is still open, so this line must be indented more than the one that opens it";
        let rank = scanner.tree.line_end_after(self.previous.map_or(first.start, |(_, span)| span.end));
        scanner.tree.note(Note::Misplaced(first, rank, message.to_string()));
        // Unless this closes the bracket, that has most likely been forgotten.
        let closes = scanner.nesting < brackets;
        if !closes {
            scanner.nesting -= brackets;
            scanner.tree.unbalanced.set(true);
        }
        closes
    }

    fn is_among(&self, kind: Option<u16>, names: &[&str]) -> bool {
        let terminal = kind.and_then(|kind| self.language.terminals.get(usize::from(kind)));
        terminal.is_some_and(|terminal| names.contains(&terminal.name))
    }

    fn make(&mut self, kind: u16, at: u32) {
        self.ready.push_back(Token::of_kind(kind, at));
    }

    fn close_blocks(&mut self, width: usize) {
        while let (Some((_, outdent)), Some((_, last))) = (self.blocks, self.previous)
            && self.levels.pop_if(|level| *level > width).is_some()
        {
            self.make(outdent, last.end);
        }
    }

    fn start_line(&mut self, scanner: &mut Scanner, width: usize, kind: Option<u16>, first: Span) {
        let misplaced = |message: String| scanner.tree.note(Note::Misplaced(first, first.start, message));
        let next = scanner.text.get(first.end as usize - scanner.base);
        if self.is_among(kind, self.table.touching) && next.is_none_or(u8::is_ascii_whitespace) {
            misplaced(format!("a line cannot start with the operator {}", quote(scanner.tree.text(first))));
        }
        if let Some((indent, _)) = self.blocks.filter(|_| width > self.level()) {
            self.levels.push(width);
            self.make(indent, first.start);
            if self.levels.len() > MAX_NESTING as usize {
                scanner.tree.note(Note::TooDeep(first));
                scanner.stop::<()>();
            }
            return;
        }
        if width > 0 && !self.levels.contains(&width) {
            misplaced("this line is indented like none of the blocks around it".to_string());
            // It is taken for a line of the innermost block that it falls short of.
            self.levels.iter_mut().find(|level| **level > width).into_iter().for_each(|level| *level = width);
        }
        self.close_blocks(width);
        let Some((previous, last)) = self.previous else { return };
        let Layout { ends_after, continues, continues_block, .. } = self.table;
        let goes_on = self.is_among(kind, continues)
            || (!self.ready.is_empty() && self.is_among(kind, continues_block));
        if !goes_on && (ends_after.is_empty() || self.is_among(previous, ends_after)) {
            self.make(self.line_end, last.end);
        }
    }
}
