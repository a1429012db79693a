//! A program's input, read either as exact bytes or as the text that a person meant.

use std::io::{BufRead, ErrorKind, Read};

use dashu_int::IBig;

use super::{Fallible, Stop, big, fault, out_of_memory};
use crate::base::diagnostic::{Diagnostic, quote};
use crate::base::number;
use crate::base::source::{Encoding, Span};

pub struct Input<'io> {
    reader: Box<dyn BufRead + 'io>,
    max_memory: usize,
    /// Found by the first read of text.
    encoding: Option<Encoding>,
    /// Whether text has been read since the last line end.
    mid_line: bool,
    /// Whether a CR has just ended a line, so that an LF would be part of that end.
    after_return: bool,
    /// A byte of text that was looked at but not taken.
    ahead: Option<u8>,
    pub(super) warn: Option<Box<dyn FnOnce(Diagnostic) + 'io>>,
}

/// What a CR means. Either way, CR LF reads as LF.
#[derive(Clone, Copy)]
enum Return {
    /// Among characters and words it is dropped, and the byte after it is taken as it is.
    Dropped,
    EndsLine,
}

pub(super) const INTEGER: &str = "an integer";
pub(super) const NUMBER: &str = "a number";

/// What [`Input::word`] skips. This is Java's idea of white space.
fn is_space(byte: u8) -> bool {
    matches!(byte, 9..=13 | 28..=32)
}

fn cannot_read(error: std::io::Error) -> Box<Stop> {
    Box::new(Stop::CannotRead(error))
}

impl<'io> Input<'io> {
    pub fn new(reader: Box<dyn BufRead + 'io>, max_memory: usize) -> Self {
        Input {
            reader,
            max_memory,
            encoding: None,
            mid_line: false,
            after_return: false,
            ahead: None,
            warn: None,
        }
    }

    /// The bytes up to the next LF, exactly as they are; `None` at the end of the input.
    pub fn exact_line(&mut self) -> Fallible<Option<Vec<u8>>> {
        let mut line = self.line_and_end()?;
        let is_there = !line.is_empty();
        line.pop_if(|byte| *byte == b'\n');
        self.warn_of(oddity(&line).or(line.ends_with(b"\r").then_some("has a CR at the end of a line")));
        Ok(is_there.then_some(line))
    }

    /// Only the first cause is shown.
    fn warn_of(&mut self, cause: Option<&str>) {
        if let Some(cause) = cause
            && let Some(warn) = self.warn.take()
        {
            let message = format!("the input {cause}, and this program reads it byte for byte");
            let warning = Diagnostic::warning("odd-input", Span::NOWHERE, message);
            warn(warning.with_help("save the input as UTF-8, with LF line ends and no byte-order mark"));
        }
    }

    /// The next line with its LF, if it has one, and without any CR. It is empty at the end of the input.
    pub fn whole_line(&mut self) -> Fallible<Vec<u8>> {
        let mut line = self.line_and_end()?;
        let has_old_ends = line.ends_with(b"\r").then_some("ends its lines with a CR alone");
        self.warn_of(oddity(&line).or(has_old_ends));
        line.retain(|byte| *byte != b'\r');
        Ok(line)
    }

    fn line_and_end(&mut self) -> Fallible<Vec<u8>> {
        let (mut line, longest) = (Vec::new(), self.max_memory / 4);
        let length =
            (&mut self.reader).take(longest as u64 + 1).read_until(b'\n', &mut line).map_err(cannot_read)?;
        if length > longest {
            return Err(out_of_memory(self.max_memory));
        }
        Ok(line)
    }

    pub(super) fn buffered(&mut self) -> Fallible<&[u8]> {
        loop {
            match self.reader.fill_buf() {
                Ok([]) => return Ok(&[]),
                Ok(_) => return self.reader.fill_buf().map_err(cannot_read),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(cannot_read(error)),
            }
        }
    }

    pub fn exact_byte(&mut self) -> Fallible<Option<u8>> {
        let byte = self.buffered()?.first().copied();
        self.reader.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    fn decoded_byte(&mut self) -> Fallible<Option<u8>> {
        if self.encoding.is_none() {
            let encoding = Encoding::detect(self.buffered()?);
            self.reader.consume(encoding.mark_length());
            self.encoding = Some(encoding);
        }
        let first = self.exact_byte()?;
        let Some(Encoding::Utf16 { big_endian, .. }) = self.encoding else { return Ok(first) };
        let second = self.exact_byte()?;
        let (high, low) = if big_endian { (first, second) } else { (second, first) };
        Ok(low.map(|low| if high == Some(0) { low } else { b'?' }))
    }

    /// The next character.
    pub fn byte(&mut self) -> Fallible<Option<u8>> {
        self.text_byte(Return::Dropped)
    }

    /// The next byte of text. A byte-order mark is dropped, UTF-16 is narrowed, and every line,
    /// the last one too, ends in one LF.
    fn text_byte(&mut self, meaning: Return) -> Fallible<Option<u8>> {
        if let Some(byte) = self.ahead.take() {
            return Ok(Some(byte));
        }
        let mut next = self.decoded_byte()?;
        if std::mem::take(&mut self.after_return) && next == Some(b'\n') {
            next = self.decoded_byte()?;
        }
        match (next, meaning) {
            (Some(b'\r'), Return::Dropped) => (next, self.mid_line) = (self.decoded_byte()?, true),
            (Some(b'\r'), Return::EndsLine) => (next, self.after_return) = (Some(b'\n'), true),
            _ => {}
        }
        let next = next.or(self.mid_line.then_some(b'\n'));
        self.mid_line = next.is_some_and(|byte| byte != b'\n');
        Ok(next)
    }

    /// Takes text up to the first byte that satisfies `ends`, which stays unread.
    fn take_until(&mut self, meaning: Return, ends: impl Fn(u8) -> bool) -> Fallible<Vec<u8>> {
        const LONGEST: usize = 16 << 20;
        let mut text = Vec::new();
        while let Some(byte) = self.text_byte(meaning)? {
            if ends(byte) {
                self.ahead = Some(byte);
                break;
            }
            if text.len() == LONGEST {
                return Err(fault("bad-input", "an item of the input is longer than 16 MiB"));
            }
            text.push(byte);
        }
        Ok(text)
    }

    /// The next run of text between white space, and the rest of its line if that is blank.
    /// `wanted` names it, for the fault at the end of the input.
    pub fn word(&mut self, wanted: &str) -> Fallible<Vec<u8>> {
        self.take_until(Return::Dropped, |byte| !is_space(byte))?;
        let word = self.take_until(Return::Dropped, is_space)?;
        self.take_until(Return::Dropped, |byte| byte == b'\n' || !is_space(byte))?;
        self.ahead.take_if(|byte| *byte == b'\n');
        if word.is_empty() { Err(end_of_input(wanted)) } else { Ok(word) }
    }

    /// Reads the next word, which must be a decimal integer.
    pub fn integer_word(&mut self) -> Fallible<i64> {
        let word = self.word(INTEGER)?;
        let value = std::str::from_utf8(&word).ok().and_then(|text| text.parse().ok());
        value.ok_or_else(|| match big::parse(&word) {
            Some(_) => fault("bad-input", format!("the input {} is out of range", quote(&word))),
            None => unexpected(INTEGER, &word),
        })
    }

    /// Reads the next word, which must be a number in C's notation.
    pub fn float_word(&mut self) -> Fallible<f64> {
        let word = self.word(NUMBER)?;
        number::parse_c_float(&word).ok_or_else(|| unexpected(NUMBER, &word))
    }

    /// The next line of text, without its end; `None` at the end of the input.
    pub fn line(&mut self) -> Fallible<Option<Vec<u8>>> {
        let line = self.take_until(Return::EndsLine, |byte| byte == b'\n')?;
        Ok(self.ahead.take().map(|_| line))
    }

    /// Reads the next line, which must hold one decimal integer of any size.
    pub fn integer_line(&mut self) -> Fallible<IBig> {
        let line = self.line()?.ok_or_else(|| end_of_input(INTEGER))?;
        big::parse(line.trim_ascii()).ok_or_else(|| unexpected(INTEGER, &line))
    }
}

/// The encoding that an editor has given a line unseen, as the end of a sentence about the input.
fn oddity(line: &[u8]) -> Option<&'static str> {
    match Encoding::detect(line) {
        Encoding::Utf16 { .. } => Some("is in UTF-16"),
        Encoding::Utf8WithMark => Some("has a byte-order mark"),
        Encoding::Plain => None,
    }
}

pub(super) fn end_of_input(wanted: &str) -> Box<Stop> {
    fault("bad-input", format!("expected {wanted}, but the input has ended"))
}

pub(super) fn unexpected(wanted: &str, text: &[u8]) -> Box<Stop> {
    let found = if text.is_empty() { "an empty line".to_string() } else { quote(text) };
    let foreign = text.iter().position(|byte| !byte.is_ascii());
    let cause = foreign.map(|at| format!(": {}", crate::base::diagnostic::stray_character(text, at).message));
    fault("bad-input", format!("expected {wanted} in the input, found {found}{}", cause.unwrap_or_default()))
}
