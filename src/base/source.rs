//! A program's text. Takes a file's bytes as an editor saved them, and guarantees an
//! ASCII-compatible text with no byte-order mark, whose lines end in LF or CR LF.

use std::sync::OnceLock;

/// The largest source or assembly file, in bytes.
pub const MAX_SIZE: usize = 64 << 20;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of code that has no text in the user's file.
    pub const NOWHERE: Span = Span { start: u32::MAX, end: u32::MAX };

    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, or any code page that agrees with ASCII.
    Plain,
    Utf8WithMark,
    Utf16 {
        big_endian: bool,
        marked: bool,
    },
}

impl Encoding {
    /// Tells the encoding from the first bytes of a text.
    pub fn detect(bytes: &[u8]) -> Encoding {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => Encoding::Utf8WithMark,
            [0xFF, 0xFE, ..] => Encoding::Utf16 { big_endian: false, marked: true },
            [0xFE, 0xFF, ..] => Encoding::Utf16 { big_endian: true, marked: true },
            [1..=127, 0, 1..=127, 0, ..] => Encoding::Utf16 { big_endian: false, marked: false },
            [0, 1..=127, 0, 1..=127, ..] => Encoding::Utf16 { big_endian: true, marked: false },
            _ => Encoding::Plain,
        }
    }

    pub fn mark_length(self) -> usize {
        match self {
            Encoding::Utf8WithMark => 3,
            Encoding::Utf16 { marked: true, .. } => 2,
            _ => 0,
        }
    }

    fn decode(self, mut bytes: Vec<u8>) -> Vec<u8> {
        bytes.drain(..self.mark_length());
        let Encoding::Utf16 { big_endian, .. } = self else { return bytes };
        let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let units: Vec<u16> =
            bytes.chunks(2).map(|pair| unit([pair[0], *pair.get(1).unwrap_or(&0)])).collect();
        String::from_utf16_lossy(&units).into_bytes()
    }
}

/// A named text.
#[derive(Debug)]
pub struct Source {
    pub name: String,
    pub text: Vec<u8>,
    pub encoding: Encoding,
    /// The file's size in bytes, before it was decoded.
    pub size: usize,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Source {
        let (encoding, size) = (Encoding::detect(&bytes), bytes.len());
        let mut text = encoding.decode(bytes);
        // Beside LF, a lone CR is a stray byte whose meaning each spec gives. With no LF it is the line end.
        let body = text.strip_suffix(b"\n").unwrap_or(&text);
        if !body.contains(&b'\n') && !text.ends_with(b"\r\n") {
            text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        Source { name: name.into(), text, encoding, size, line_starts: OnceLock::new() }
    }

    pub fn slice(&self, span: Span) -> &[u8] {
        self.text.get(span.range()).unwrap_or_default()
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let ends = self.text.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
            std::iter::once(0).chain(ends.map(|(at, _)| at as u32 + 1)).collect()
        })
    }

    /// The line, counted from 1, on which a span starts; `None` if it is not in this text.
    pub fn line_of(&self, span: Span) -> Option<usize> {
        (span.start as usize <= self.text.len())
            .then(|| self.line_starts().partition_point(|&start| start <= span.start))
    }

    /// The span of a line, counted from 1, without its line end.
    pub fn line(&self, number: usize) -> Span {
        let starts = self.line_starts();
        let Some(&start) = starts.get(number.wrapping_sub(1)) else { return Span::NOWHERE };
        let end = starts.get(number).map_or(self.text.len(), |&next| next as usize - 1);
        let carriage_return = self.text[start as usize..end].ends_with(b"\r");
        Span::new(start as usize, end - usize::from(carriage_return))
    }

    /// The line and the column, both counted from 1, at which a span starts. Columns count characters.
    pub fn position(&self, span: Span) -> Option<(usize, usize)> {
        let line = self.line_of(span)?;
        let before = self.slice(Span { start: self.line(line).start, end: span.start });
        Some((line, String::from_utf8_lossy(before).chars().count() + 1))
    }

    /// Every line's span, for the assemblers that read a line at a time.
    pub fn lines(&self) -> impl Iterator<Item = Span> {
        (1..=self.line_starts().len()).map(|number| self.line(number))
    }
}
