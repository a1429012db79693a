//! The condition of a breakpoint: `NAME OP VALUE`.
//!
//! Machines give their values as text, so both sides are compared as what the text spells: as numbers if
//! both are numbers, and otherwise as texts.

use std::cmp::Ordering;
use std::fmt;

use dashu_int::IBig;

use super::path::Path;
use crate::back::host::big;
use crate::back::isa::{Process, Reading};
use crate::base::diagnostic::quote;

/// Whether an operator holds for values in this order, or in none.
type Test = fn(Option<Ordering>) -> bool;

/// One that starts another comes after it.
const OPERATORS: [(&str, Test); 7] = [
    ("==", |order| order == Some(Ordering::Equal)),
    ("!=", |order| order != Some(Ordering::Equal)),
    ("<=", |order| order.is_some_and(Ordering::is_le)),
    (">=", |order| order.is_some_and(Ordering::is_ge)),
    ("<", |order| order.is_some_and(Ordering::is_lt)),
    (">", |order| order.is_some_and(Ordering::is_gt)),
    ("=", |order| order == Some(Ordering::Equal)),
];

/// The values that are written as bare words.
const WORDS: [&str; 5] = ["true", "false", "null", "nil", "UNDEFINED"];

pub struct Condition {
    left: String,
    operator: usize,
    right: String,
}

enum Value {
    Integer(IBig),
    Float(f64),
    Text(String),
}

impl Value {
    /// `None` for what is no constant, and so must be a name. A machine may put a type first, as in `int@5`.
    fn of(text: &str) -> Option<Value> {
        if let Some(inside) = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            return Some(Value::Text(inside.to_string()));
        }
        let typed =
            text.split_once('@').filter(|(kind, _)| kind.bytes().all(|byte| byte.is_ascii_lowercase()));
        let bare = match typed {
            Some(("string", text)) => return Some(Value::Text(text.to_string())),
            Some((_, bare)) => bare,
            None => text,
        };
        let colour = || bare.strip_prefix('#').and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let integer = big::parse(bare.as_bytes()).or_else(|| colour().map(IBig::from)).map(Value::Integer);
        let word = || WORDS.contains(&bare).then(|| Value::Text(bare.to_string()));
        integer.or_else(|| bare.parse().ok().map(Value::Float)).or_else(word)
    }

    fn compare(&self, other: &Value) -> Option<Ordering> {
        match (self, other) {
            (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(b)),
            (Value::Text(a), Value::Text(b)) => Some(a.cmp(b)),
            _ => self.number()?.partial_cmp(&other.number()?),
        }
    }

    fn number(&self) -> Option<f64> {
        match self {
            Value::Integer(integer) => Some(integer.to_f64().value()),
            Value::Float(float) => Some(*float),
            Value::Text(_) => None,
        }
    }
}

impl Condition {
    pub fn parse(text: &str) -> Result<Condition, String> {
        let found = text.char_indices().find_map(|(at, _)| {
            Some((at, OPERATORS.iter().position(|(sign, _)| text[at..].starts_with(sign))?))
        });
        let condition = found.map(|(at, operator)| Condition {
            left: text[..at].trim().to_string(),
            operator,
            right: text[at + OPERATORS[operator].0.len()..].trim().to_string(),
        });
        let is_operand = |text: &str| {
            !text.is_empty() && (Value::of(text).is_some() || !text.contains(['=', '<', '>', '"']))
        };
        condition.filter(|condition| is_operand(&condition.left) && is_operand(&condition.right)).ok_or_else(
            || "write a condition as `NAME OP VALUE`, where OP is ==, !=, <, <=, > or >=".to_string(),
        )
    }

    /// The variables that it reads.
    pub fn paths(&self) -> Result<Vec<Path>, String> {
        let names = [&self.left, &self.right].into_iter().filter(|side| Value::of(side).is_none());
        names.map(|name| Path::parse(name, |_| Some("0".to_string()))).collect()
    }

    /// Whether it holds where the program is, or why that cannot be told. A variable with no value fails any test.
    pub fn holds(&self, process: &dyn Process<'_>) -> Result<bool, String> {
        let (Some(left), Some(right)) = (evaluate(&self.left, process)?, evaluate(&self.right, process)?)
        else {
            return Ok(false);
        };
        Ok(OPERATORS[self.operator].1(left.compare(&right)))
    }
}

fn evaluate(side: &str, process: &dyn Process<'_>) -> Result<Option<Value>, String> {
    if let Some(constant) = Value::of(side) {
        return Ok(Some(constant));
    }
    let (path, variable) = Path::find(side, process, (process.depth(), process.address()))?;
    let variable = variable.ok_or_else(|| format!("there is no variable {} here", quote(&path.name)))?;
    Ok(match path.read(&variable, process) {
        Reading::Value { text, .. } => Some(Value::of(&text).unwrap_or(Value::Text(text))),
        _ => None,
    })
}

impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {} {}", self.left, OPERATORS[self.operator].0, self.right)
    }
}
