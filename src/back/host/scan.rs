//! Numbers as C's `scanf` reads them: from exact bytes, and leaving the byte after the number unread.

use super::input::{INTEGER, NUMBER, end_of_input, unexpected};
use super::{Fallible, Input, Stop};
use crate::base::number;

/// No number that means anything is longer.
const LONGEST: usize = 1 << 16;

impl Input<'_> {
    /// Takes bytes while each `continues` those before it.
    fn take_exact(&mut self, continues: impl Fn(&[u8], u8) -> bool) -> Fallible<Vec<u8>> {
        while self.buffered()?.first().is_some_and(|byte| matches!(byte, 9..=13 | 32)) {
            self.exact_byte()?;
        }
        let mut text = Vec::new();
        while text.len() < LONGEST && self.buffered()?.first().is_some_and(|byte| continues(&text, *byte)) {
            text.extend(self.exact_byte()?);
        }
        Ok(text)
    }

    fn no_number(&mut self, wanted: &str, mut taken: Vec<u8>) -> Box<Stop> {
        let rest = self.buffered().unwrap_or_default();
        taken.extend(rest.iter().take(40).take_while(|byte| !byte.is_ascii_whitespace()));
        if taken.is_empty() { end_of_input(wanted) } else { unexpected(wanted, &taken) }
    }

    /// An optional sign and decimal digits. A value that does not fit wraps.
    pub fn scan_integer(&mut self) -> Fallible<i64> {
        let text = self
            .take_exact(|text, byte| byte.is_ascii_digit() || (text.is_empty() && b"+-".contains(&byte)))?;
        let digits = text.iter().filter(|byte| byte.is_ascii_digit()).map(|digit| i64::from(digit - b'0'));
        match digits.reduce(|value, digit| value.wrapping_mul(10).wrapping_add(digit)) {
            Some(value) => Ok(if text[0] == b'-' { value.wrapping_neg() } else { value }),
            None => Err(self.no_number(INTEGER, text)),
        }
    }

    /// A decimal or hexadecimal number, as the nearest float of 32 bits.
    pub fn scan_single(&mut self) -> Fallible<f64> {
        // A byte belongs to the number if a digit after it would complete one.
        let text = self.take_exact(|text, byte| {
            (byte.is_ascii_digit() && !text.is_empty())
                || number::float_prefix(&[text, &[byte, b'0']].concat()) == text.len() + 2
        })?;
        number::parse_single(&text[..number::float_prefix(&text)]).ok_or_else(|| self.no_number(NUMBER, text))
    }
}
