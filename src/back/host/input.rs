//! A program's input, read either as exact bytes or as the text that a person meant.

use std::io::{BufRead, ErrorKind, Read};

use dashu_int::IBig;

use super::{Fallible, Stop, big, fault, out_of_memory};
use crate::base::diagnostic::quote;
use crate::base::number;
use crate::base::source::Encoding;

pub struct Input<'io> {
    reader: Box<dyn BufRead + 'io>,
    max_memory: usize,
    /// Found by the first read of text.
    encoding: Option<Encoding>,
    /// The last byte of text that was read, before line ends were normalised.
    previous: u8,
    /// A byte of text that was looked at but not taken.
    ahead: Option<u8>,
}

const INTEGER: &str = "an integer";
const NUMBER: &str = "a number";

/// What [`Input::word`] skips. This is Java's idea of white space.
fn is_space(byte: u8) -> bool {
    matches!(byte, 9..=13 | 28..=32)
}

fn cannot_read(error: std::io::Error) -> Box<Stop> {
    Box::new(Stop::CannotRead(error))
}

impl<'io> Input<'io> {
    pub fn new(reader: Box<dyn BufRead + 'io>, max_memory: usize) -> Self {
        Input { reader, max_memory, encoding: None, previous: b'\n', ahead: None }
    }

    /// The bytes up to the next LF, exactly as they are; `None` at the end of the input.
    pub fn exact_line(&mut self) -> Fallible<Option<Vec<u8>>> {
        let (mut line, longest) = (Vec::new(), self.max_memory / 4);
        let length =
            (&mut self.reader).take(longest as u64 + 1).read_until(b'\n', &mut line).map_err(cannot_read)?;
        if length > longest {
            return Err(out_of_memory(self.max_memory));
        }
        line.pop_if(|byte| *byte == b'\n');
        Ok((length > 0).then_some(line))
    }

    fn buffered(&mut self) -> Fallible<&[u8]> {
        loop {
            match self.reader.fill_buf() {
                Ok([]) => return Ok(&[]),
                Ok(_) => return self.reader.fill_buf().map_err(cannot_read),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(cannot_read(error)),
            }
        }
    }

    fn exact_byte(&mut self) -> Fallible<Option<u8>> {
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

    /// The next byte of text. A byte-order mark is dropped, UTF-16 is narrowed, and every line,
    /// the last one too, ends in one LF.
    pub fn byte(&mut self) -> Fallible<Option<u8>> {
        if let Some(byte) = self.ahead.take() {
            return Ok(Some(byte));
        }
        let mut next = self.decoded_byte()?;
        if self.previous == b'\r' && next == Some(b'\n') {
            self.previous = b'\n';
            next = self.decoded_byte()?;
        }
        let previous = std::mem::replace(&mut self.previous, next.unwrap_or(b'\n'));
        Ok(match next {
            None if matches!(previous, b'\r' | b'\n') => None,
            None | Some(b'\r') => Some(b'\n'),
            byte => byte,
        })
    }

    /// Takes text up to the first byte that satisfies `ends`, which stays unread.
    fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> Fallible<Vec<u8>> {
        const LONGEST: usize = 16 << 20;
        let mut text = Vec::new();
        while let Some(byte) = self.byte()? {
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
        self.take_until(|byte| !is_space(byte))?;
        let word = self.take_until(is_space)?;
        self.take_until(|byte| byte == b'\n' || !is_space(byte))?;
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
        let line = self.take_until(|byte| byte == b'\n')?;
        Ok(self.byte()?.map(|_| line))
    }

    /// Reads the next line, which must hold one decimal integer of any size.
    pub fn integer_line(&mut self) -> Fallible<IBig> {
        let line = self.line()?.ok_or_else(|| end_of_input(INTEGER))?;
        big::parse(line.trim_ascii()).ok_or_else(|| unexpected(INTEGER, &line))
    }
}

fn end_of_input(wanted: &str) -> Box<Stop> {
    fault("bad-input", format!("expected {wanted}, but the input has ended"))
}

fn unexpected(wanted: &str, text: &[u8]) -> Box<Stop> {
    let found = if text.is_empty() { "an empty line".to_string() } else { quote(text) };
    let foreign = text.iter().position(|byte| !byte.is_ascii());
    let cause = foreign.map(|at| format!(": {}", crate::base::diagnostic::stray_character(text, at).message));
    fault("bad-input", format!("expected {wanted} in the input, found {found}{}", cause.unwrap_or_default()))
}
