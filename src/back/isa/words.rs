//! Splits assembly text into lines of words, for the assemblers that read one statement per line.
//! Comments and blank lines are left out, and every word knows its place in the source.

use super::Assembled;
use crate::base::diagnostic::stray_character;
use crate::base::source::{Source, Span};

/// What, besides blanks and tabs, ends a word.
#[derive(Clone, Copy)]
pub struct Layout {
    /// The marks that start a comment, which runs to the end of the line.
    pub comments: &'static [&'static str],
    /// The characters that are words by themselves.
    pub punctuation: &'static [u8],
}

/// A run of text that is never empty.
#[derive(Clone, Copy, Debug)]
pub struct Word<'s> {
    pub text: &'s [u8],
    pub span: Span,
}

/// The words of a line that have not been taken yet.
#[derive(Clone)]
pub struct Words<'s> {
    /// The source up to the end of the line's last word.
    text: &'s [u8],
    /// The start of the next word, or the end of `text`.
    at: usize,
    punctuation: &'static [u8],
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

impl Layout {
    /// The lines that hold at least one word.
    pub fn lines(self, source: &Source) -> impl Iterator<Item = Words<'_>> {
        source.lines().filter_map(move |span| {
            let line = source.slice(span);
            let starts_comment = |at: &usize| {
                let mut marks = self.comments.iter().map(|mark| mark.as_bytes());
                marks.any(|mark| mark[0] == line[*at] && line[*at..].starts_with(mark))
            };
            let code = &line[..(0..line.len()).find(starts_comment).unwrap_or(line.len())];
            let first = code.iter().position(|&byte| !is_blank(byte))?;
            let last = code.iter().rposition(|&byte| !is_blank(byte))?;
            let start = span.start as usize;
            Some(Words {
                text: &source.text[..=start + last],
                at: start + first,
                punctuation: self.punctuation,
            })
        })
    }
}

impl Words<'_> {
    /// From the next word to the last.
    pub fn span(&self) -> Span {
        Span::new(self.at, self.text.len())
    }

    /// Refuses the first character that is not printable ASCII, such as a dash pasted from a PDF.
    pub fn require_ascii(&self) -> Assembled<()> {
        match self.text[self.at..].iter().position(|&byte| !byte.is_ascii_graphic() && !is_blank(byte)) {
            Some(offset) => Err(Box::new(stray_character(self.text, self.at + offset))),
            None => Ok(()),
        }
    }
}

impl<'s> Iterator for Words<'s> {
    type Item = Word<'s>;

    fn next(&mut self) -> Option<Word<'s>> {
        let rest = self.text.get(self.at..).filter(|rest| !rest.is_empty())?;
        let end = rest.iter().position(|byte| is_blank(*byte) || self.punctuation.contains(byte));
        let length = end.unwrap_or(rest.len()).max(1);
        let word = Word { text: &rest[..length], span: Span::new(self.at, self.at + length) };
        self.at += length + rest[length..].iter().take_while(|&&byte| is_blank(byte)).count();
        Some(word)
    }
}
