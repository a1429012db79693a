//! Reads the text of a literal, in the way that its row of `literals` says.

use std::borrow::Cow;

use dashu_int::IBig;

use super::Checker;
use super::types::{self, Ty, Value};
use crate::base::number::MAX_BITS;
use crate::base::source::Span;
use crate::front::language::{LiteralRow, Problem, Reading, Subject};
use crate::front::syntax::ast::Token;
use crate::middle::typed::constant::Number;
use crate::middle::typed::{ExprKind, Repr};

impl<'a> Checker<'a, '_> {
    pub(super) fn literal_row(&self, token: Token) -> Option<&'static LiteralRow> {
        let terminal = self.dialect.language.terminals.get(usize::from(token.kind))?;
        self.rules.literals.iter().find(|(name, _)| *name == terminal.name).map(|(_, row)| row)
    }

    pub(super) fn literal(&mut self, text: &'a [u8], reading: Reading, ty: Ty, span: Span) -> Value<'a> {
        let repr = self.repr(ty);
        let kind = match reading {
            Reading::Null => Ok(ExprKind::Null),
            Reading::True | Reading::False => Ok(ExprKind::Int(i64::from(reading == Reading::True))),
            Reading::Decimal => self.number(&digits(text, 10), 10, ty),
            Reading::Hexadecimal => self.number(&digits(text, 16), 16, ty),
            Reading::LineFeed => Ok(ExprKind::Text(b"\n")),
            Reading::Quoted => self.text(inside(text)),
            Reading::QuotedAscii => {
                self.text(&inside(text).iter().map(|byte| byte & 0x7F).collect::<Vec<u8>>())
            }
            Reading::Escaped => self.text(&unescape(inside(text))),
            Reading::Lines => self.text(&join_lines(text)),
        };
        match kind {
            Ok(kind) => {
                let expr = self.build.expr(kind, repr, span);
                Value { expr, ty, known: Number::of(expr), literal: true }
            }
            Err(message) => {
                self.report((Problem::TooLarge, Subject::Literal), span, message);
                self.faulty(span)
            }
        }
    }

    /// `-2147483648` and its like, whose digits alone are too large for their type.
    pub(super) fn lowest_integer(&self, minus: Token, literal: Token, span: Span) -> Option<Value<'a>> {
        let ty = Ty::from(self.literal_row(literal).filter(|row| row.read == Reading::Decimal)?.r#type?);
        let (low, high) = types::range(self.rules, ty).unwrap_or((i64::MIN, i64::MAX));
        let magnitude: u64 =
            std::str::from_utf8(&digits(self.tree.text(literal.span), 10)).ok()?.parse().ok()?;
        if self.repr(ty) != Repr::INT || magnitude != low.unsigned_abs() || magnitude <= high.unsigned_abs() {
            return None;
        }
        let expr = self.build.number(low, Repr::INT, span);
        let lowest = Value { expr, ty, known: Number::of(expr), literal: true };
        self.negates(minus, lowest).then_some(lowest)
    }

    fn number(&self, digits: &[u8], radix: u32, ty: Ty) -> Result<ExprKind<'a>, String> {
        let (digits, repr) = (std::str::from_utf8(digits).unwrap_or_default(), self.repr(ty));
        let malformed = || format!("this is not a number that `{}` can hold", self.type_name(ty));
        let (low, high) = types::range(self.rules, ty).unwrap_or((i64::MIN, i64::MAX));
        match i64::from_str_radix(digits, radix) {
            _ if repr == Repr::FLOAT && radix == 10 => {
                digits.parse().map(ExprKind::Float).map_err(|_| malformed())
            }
            Ok(value) if repr == Repr::FLOAT => Ok(ExprKind::Float(value as f64)),
            Ok(value) if (low..=high).contains(&value) => Ok(ExprKind::Int(value)),
            _ if !digits.chars().all(|digit| digit.is_digit(radix)) => Err(malformed()),
            _ if repr != Repr::BIG => Err(format!("the largest `{}` is {high}", self.type_name(ty))),
            _ if digits.len() > MAX_BITS / 4 => {
                Err(format!("a number can be written with at most {} digits", MAX_BITS / 4))
            }
            _ => {
                let value = IBig::from_str_radix(digits, radix).map_err(|_| malformed())?;
                Ok(ExprKind::Big(self.build.list(value.to_string().as_bytes())))
            }
        }
    }

    fn text(&self, bytes: &[u8]) -> Result<ExprKind<'a>, String> {
        match self.policy.max_text {
            Some(most) if bytes.len() as i64 > most => {
                Err(format!("a text can have at most {most} characters, and this one has {}", bytes.len()))
            }
            _ => Ok(ExprKind::Text(self.build.list(bytes))),
        }
    }
}

/// A number without its underscores, and without the suffix of a decimal or the prefix of a hexadecimal one.
fn digits(text: &[u8], radix: u32) -> Cow<'_, [u8]> {
    let bare = if radix == 10 {
        let suffix = text.iter().rev().take_while(|byte| byte.is_ascii_alphabetic()).count();
        if suffix == text.len() { text } else { &text[..text.len() - suffix] }
    } else {
        text.rsplit(|byte| !byte.is_ascii_hexdigit() && *byte != b'_').next().unwrap_or(text)
    };
    if bare.contains(&b'_') {
        bare.iter().copied().filter(|byte| *byte != b'_').collect()
    } else {
        bare.into()
    }
}

/// The bytes between the first and the last.
fn inside(text: &[u8]) -> &[u8] {
    if let [_, inside @ .., _] = text { inside } else { &[] }
}

fn unescape(mut text: &[u8]) -> Vec<u8> {
    let hexadecimal = |digits: &[u8]| u32::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok();
    let mut bytes = Vec::with_capacity(text.len());
    loop {
        text = match text {
            [] => return bytes,
            [b'\\', b'x', high, low, rest @ ..] if let Some(byte) = hexadecimal(&[*high, *low]) => {
                bytes.push(byte as u8);
                rest
            }
            [b'\\', b'u', b'{', rest @ ..] if let Some(end) = rest.iter().position(|byte| *byte == b'}') => {
                let character =
                    hexadecimal(&rest[..end]).and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER);
                bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
                &rest[end + 1..]
            }
            [b'\\', escaped, rest @ ..] => {
                bytes.push(
                    b"nrt"
                        .iter()
                        .position(|letter| letter == escaped)
                        .map_or(*escaped, |index| b"\n\r\t"[index]),
                );
                rest
            }
            [byte, rest @ ..] => {
                bytes.push(*byte);
                rest
            }
        }
    }
}

/// Joins the lines that start with the same two bytes as the first. Other lines are blank or comments.
fn join_lines(text: &[u8]) -> Vec<u8> {
    let marker = &text[..text.len().min(2)];
    let lines =
        text.split(|byte| *byte == b'\n').filter_map(|line| line.trim_ascii_start().strip_prefix(marker));
    lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line)).collect::<Vec<_>>().join(&b'\n')
}
