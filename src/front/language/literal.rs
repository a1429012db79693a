//! Reads the text of a literal, in the way that its row of `literals` says.

use std::borrow::Cow;

use dashu_int::IBig;

use super::{Holding, LiteralRow, Reading, Rules, TypeRef, TypeRow};
use crate::base::cache::fetch_lines;
use crate::base::number::{self, MAX_BITS};

pub enum Literal<'t> {
    Null,
    /// An integer that fits a word, or a boolean.
    Int(i64),
    /// Decimal digits.
    Big(String),
    Float(f64),
    Text(Cow<'t, [u8]>),
}

/// The literal's value, or why its type cannot hold it.
pub fn read<'t>(rules: &Rules, row: &LiteralRow, mut text: &'t [u8]) -> Result<Literal<'t>, String> {
    // The next literals follow in the source, which nothing else reads any more.
    fetch_lines(text.as_ptr(), 6..10);
    if let [start, end] = *row.trim {
        text = text.get(start as usize..text.len().saturating_sub(end as usize)).unwrap_or_default();
    }
    let ty = match row.r#type {
        Some(TypeRef::Named(index)) => &rules.types[usize::from(index)],
        _ => return Ok(Literal::Null),
    };
    Ok(Literal::Text(match row.read {
        Reading::Null => return Ok(Literal::Null),
        Reading::True | Reading::False => return Ok(Literal::Int(i64::from(row.read == Reading::True))),
        Reading::Decimal | Reading::Hexadecimal => {
            let radix = if row.read == Reading::Decimal { 10 } else { 16 };
            return match number(&digits(text, radix), radix, ty)? {
                Literal::Float(value) if row.lexical && value.is_infinite() => Err(malformed(ty)),
                Literal::Int(value) if let Some(most) = row.most.filter(|most| value > *most) => {
                    Err(format!("the largest integer that can be written is {most}"))
                }
                value => Ok(value),
            };
        }
        Reading::CInteger => {
            let value = number::parse_c_int(text).and_then(|value| u32::try_from(value).ok());
            return value.map(|value| Literal::Int(i64::from(value as i32))).ok_or_else(|| malformed(ty));
        }
        Reading::CFloat => {
            return number::parse_single(text).map(Literal::Float).ok_or_else(|| malformed(ty));
        }
        Reading::LineFeed => b"\n".into(),
        Reading::Exact => text.into(),
        Reading::Quoted => inside(text).into(),
        Reading::QuotedAscii => inside(text).iter().map(|byte| byte & 0x7F).collect(),
        Reading::Unescaped => unescape(text, b"nrt").into(),
        Reading::Escaped => unescape(inside(text), b"nrt").into(),
        Reading::CString => unescape(inside(text), b"nrtabfv").into(),
        Reading::Lines => join_lines(text).into(),
    }))
}

fn malformed((name, row): &(&str, TypeRow)) -> String {
    format!("this is not a number that `{}` can hold", row.shown.unwrap_or(name))
}

fn number(digits: &[u8], radix: u32, ty @ (name, row): &(&str, TypeRow)) -> Result<Literal<'static>, String> {
    let digits = std::str::from_utf8(digits).unwrap_or_default();
    let (low, high) = if let [low, high] = *row.range { (low, high) } else { (i64::MIN, i64::MAX) };
    match i64::from_str_radix(digits, radix) {
        _ if row.repr == Holding::Float && radix == 10 => {
            digits.parse().map(Literal::Float).map_err(|_| malformed(ty))
        }
        Ok(value) if row.repr == Holding::Float => Ok(Literal::Float(value as f64)),
        Ok(value) if (low..=high).contains(&value) => Ok(Literal::Int(value)),
        _ if !digits.chars().all(|digit| digit.is_digit(radix)) => Err(malformed(ty)),
        _ if row.repr != Holding::Big => {
            Err(format!("the largest `{}` is {high}", row.shown.unwrap_or(name)))
        }
        _ if digits.len() > MAX_BITS / 4 => {
            Err(format!("a number can be written with at most {} digits", MAX_BITS / 4))
        }
        _ => Ok(Literal::Big(IBig::from_str_radix(digits, radix).map_err(|_| malformed(ty))?.to_string())),
    }
}

/// A number without its underscores, and without the suffix of a decimal or the prefix of a hexadecimal one.
pub fn digits(text: &[u8], radix: u32) -> Cow<'_, [u8]> {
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

/// `letters` are the escapes that stand for a control character.
fn unescape(mut text: &[u8], letters: &[u8]) -> Vec<u8> {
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
                    letters
                        .iter()
                        .position(|letter| letter == escaped)
                        .map_or(*escaped, |index| b"\n\r\t\x07\x08\x0C\x0B"[index]),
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
