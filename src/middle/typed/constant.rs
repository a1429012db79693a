//! Primitives applied to numbers at compile time, with exactly the results that they have at run time.

use super::{Expr, ExprKind, Primitive, Repr};
use crate::base::number;

/// An integer, a big integer that fits a word or a boolean; or a float.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    pub fn of(expr: &Expr) -> Option<Number> {
        match expr.kind {
            ExprKind::Int(value) => Some(Number::Int(value)),
            ExprKind::Float(value) => Some(Number::Float(value)),
            _ => None,
        }
    }

    pub fn kind<'a>(self) -> ExprKind<'a> {
        match self {
            Number::Int(value) => ExprKind::Int(value),
            Number::Float(value) => ExprKind::Float(value),
        }
    }

    pub fn is_finite(self) -> bool {
        !matches!(self, Number::Float(value) if !value.is_finite())
    }

    /// The number as an integer, if it has no fraction and fits one.
    pub fn whole(self) -> Option<i64> {
        match self {
            Number::Int(value) => Some(value),
            Number::Float(value) => Some(number::float_to_int(value)).filter(|whole| *whole as f64 == value),
        }
    }
}

/// The result, whose representation is `repr`; `None` if it must be left to run time.
pub fn apply(primitive: Primitive, operands: &[Number], repr: Repr) -> Option<Number> {
    use Number::{Float, Int};
    use Primitive::*;
    let truth = |holds: bool| Int(i64::from(holds));
    Some(match (primitive, operands) {
        (_, &[Int(a), Int(b)]) if primitive.is_comparison() => truth(compare(primitive, a, b)),
        (_, &[Float(a), Float(b)]) if primitive.is_comparison() => truth(compare(primitive, a, b)),
        (_, &[Int(a), Int(b)]) => Int(integers(primitive, a, b, repr)?),
        (_, &[Float(a), Float(b)]) => Float(floats(primitive, a, b)?),
        (Neg, &[Int(a)]) => Int(integers(Sub, 0, a, repr)?),
        (Neg, &[Float(a)]) => Float(0.0 - a),
        (Trunc, &[Float(a)]) => Float(number::float_trunc(a)),
        (Round32, &[Float(a)]) => Float(f64::from(a as f32)),
        (ToInt32, &[Float(a)]) => Int(i64::from(a as i32)),
        (Low32, &[Int(a)]) => Int(i64::from(a as i32)),
        (Not, &[Int(a)]) if repr == Repr::BOOL => truth(a == 0),
        (Not, &[Int(a)]) => Int(!a),
        (NonZero, &[Int(a)]) => truth(a != 0),
        (NonZero, &[Float(a)]) => truth(a != 0.0),
        (ToInt | ToBig, &[Int(a)]) => Int(a),
        (ToInt, &[Float(a)]) => Int(number::float_to_int(a)),
        (ToFloat, &[Int(a)]) => Float(a as f64),
        _ => return None,
    })
}

fn compare<T: PartialOrd>(primitive: Primitive, a: T, b: T) -> bool {
    match primitive {
        Primitive::Eq => a == b,
        Primitive::Ne => a != b,
        Primitive::Lt => a < b,
        Primitive::Le => a <= b,
        Primitive::Gt => a > b,
        _ => a >= b,
    }
}

fn integers(primitive: Primitive, a: i64, b: i64, repr: Repr) -> Option<i64> {
    use Primitive::*;
    let (result, overflowed) = match primitive {
        Add => a.overflowing_add(b),
        Sub => a.overflowing_sub(b),
        Mul => a.overflowing_mul(b),
        DivFloor if b != 0 => (number::div_floor(a, b), a.overflowing_div(b).1),
        DivTrunc if b != 0 => a.overflowing_div(b),
        RemFloor if b != 0 => (number::rem_floor(a, b), false),
        RemTrunc if b != 0 => (a.wrapping_rem(b), false),
        And | AndThen => (a & b, false),
        Or | OrElse => (a | b, false),
        Xor => (a ^ b, false),
        ShiftLeft => (a.wrapping_shl(b as u32), false),
        ShiftRight => (a.wrapping_shr(b as u32), false),
        _ => return None,
    };
    (!overflowed || repr != Repr::BIG).then_some(result)
}

fn floats(primitive: Primitive, a: f64, b: f64) -> Option<f64> {
    match primitive {
        Primitive::Add => Some(a + b),
        Primitive::Sub => Some(a - b),
        Primitive::Mul => Some(a * b),
        Primitive::Div => Some(a / b),
        Primitive::DivChecked if b != 0.0 => Some(a / b),
        Primitive::Rem => Some(number::float_rem(a, b)),
        _ => None,
    }
}
