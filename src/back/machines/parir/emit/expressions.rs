//! Expressions. Every value is a double: a boolean is 0 or 1, and an integer must be small enough to be exact.

use super::{Emitter, Instruction, push};
use crate::back::emit::branch::Branching;
use crate::back::emit::lacks_primitive;
use crate::back::emit::stack::{Item, Values};
use crate::back::emit::{Emitted, lacks};
use crate::middle::typed::{Expr, FaultKind, FoldExpr, FunctionId, Place, Primitive, Repr, Scalar};
use Instruction::*;

type Node<'a> = &'a Expr<'a>;

/// The instructions for a primitive whose operands are on the stack, if it needs each only once.
fn instructions(primitive: Primitive, operands: Repr) -> Option<Vec<Instruction>> {
    use Primitive as P;
    Some(match (primitive, operands) {
        (P::Add, _) => vec![Add()],
        (P::Sub, _) => vec![Subtract()],
        (P::Mul, _) => vec![Multiply()],
        (P::Div, _) => vec![Divide()],
        (P::Rem, _) => vec![Modulo()],
        (P::Neg, _) => vec![push(0.0), Subtract()],
        (P::Eq, _) => vec![Equal()],
        (P::Ne, _) | (P::Xor, Repr::BOOL) => vec![Equal(), Not()],
        (P::Lt, _) => vec![Less()],
        (P::Le, _) => vec![LessOrEqual()],
        (P::Gt, _) => vec![Greater()],
        (P::Ge, _) => vec![GreaterOrEqual()],
        (P::Not, Repr::BOOL) => vec![Not()],
        (P::Not, _) => vec![push(-1.0), Subtract()],
        (P::And, Repr::BOOL) => vec![And()],
        (P::Or, Repr::BOOL) => vec![Or()],
        (P::NonZero, _) => vec![push(0.0), Equal(), Not()],
        (P::ToInt | P::ToFloat, Repr::BOOL) => vec![],
        // An integer's zero may be a negative one here, which only a float could tell.
        (P::ToFloat, _) => vec![push(0.0), Add()],
        (P::WriteLine, Repr::FLOAT | Repr::INT) => vec![Print()],
        (P::Random, _) => vec![Random()],
        (P::Delay, _) => vec![Delay()],
        (P::Clear, _) => vec![Clear()],
        (P::SetPixel, _) => vec![Write()],
        (P::FillBox, _) => vec![WriteBox()],
        (P::GetPixel, _) => vec![Read()],
        (P::Width, _) => vec![Width()],
        (P::Height, _) => vec![Height()],
        _ => return None,
    })
}

impl<'a> Emitter<'_, 'a> {
    /// Refuses a value that a double cannot stand for.
    fn check_repr(&self, node: Node<'a>) -> Emitted {
        const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;
        let exact = |(low, high): (i64, i64)| low.unsigned_abs().max(high.unsigned_abs()) < EXACT;
        let what = match (node.repr, node.repr.scalar()) {
            (Repr::Optional(_), _) => "optional values",
            (_, Some(Scalar::Text)) => "texts",
            (_, Some(Scalar::Big)) => "integers of unbounded size",
            (_, Some(Scalar::Int)) if !self.program.integer_range.is_some_and(exact) => "64-bit integers",
            _ => return Ok(()),
        };
        lacks(what, node.span)
    }

    /// A division or a remainder that faults on a zero divisor.
    fn checked_division(&mut self, primitive: Primitive, operands: [Node<'a>; 2], node: Node<'a>) -> Emitted {
        let (build, [dividend, divisor]) = (self.program.build, self.repeatable(operands)?);
        if !divisor.is_non_zero_constant() {
            let is_zero = build.test(Primitive::Eq, &[build.zero(divisor.repr, node.span), divisor]);
            let fail = self.fault(FaultKind::DivisionByZero);
            self.branch(is_zero, true, fail)?;
        }
        let apply = |primitive, left, right| build.apply(primitive, &[left, right], node.repr, node.span);
        let remainder = apply(Primitive::Rem, dividend, divisor);
        self.fold_expr(match primitive {
            Primitive::RemTrunc => remainder,
            Primitive::DivTrunc => apply(Primitive::Div, apply(Primitive::Sub, dividend, remainder), divisor),
            _ => apply(Primitive::Div, dividend, divisor),
        })
    }

    /// `x - x % 1`.
    fn truncate(&mut self, value: Node<'a>) -> Emitted {
        let [value] = self.repeatable([value])?;
        self.emit(&[push(1.0)]);
        for step in [Modulo(), Subtract()] {
            self.fold_expr(value)?;
            self.emit(&[step]);
        }
        Ok(())
    }
}

impl<'a> Values<'a> for Emitter<'_, 'a> {
    fn integer(&mut self, node: Node<'a>, value: i64) -> Emitted {
        self.check_repr(node)?;
        self.float(node, value as f64)
    }

    fn float(&mut self, _: Node<'a>, value: f64) -> Emitted {
        match value {
            _ if value.is_nan() => self.emit(&[push(0.0), push(0.0), Divide()]),
            _ if value.is_infinite() => self.emit(&[push(0.0), push(value.signum()), Divide()]),
            _ => self.emit(&[push(value)]),
        }
        Ok(())
    }

    fn text(&mut self, node: Node<'a>, _: &'a [u8]) -> Emitted {
        lacks("texts", node.span)
    }

    fn value_of(&mut self, place: Place<'a>) -> Emitted {
        self.load(place)
    }

    fn address_of(&mut self, place: Place<'a>) -> Emitted {
        self.locate(place).map(|location| self.push_slot_number(location))
    }

    fn apply(&mut self, node: Node<'a>, primitive: Primitive, operands: &'a [Node<'a>]) -> Emitted {
        use Primitive::{DivFloor, RemFloor, ToInt, Trunc};
        self.check_repr(node)?;
        match (primitive, operands) {
            (Trunc | ToInt, &[value]) if value.repr == Repr::FLOAT => self.truncate(value),
            (DivFloor | RemFloor, &[left, right]) => self.floored(primitive, [left, right], node),
            (_, &[left, right]) if primitive.divides() => {
                self.checked_division(primitive, [left, right], node)
            }
            _ => {
                self.push_all(operands)?;
                match instructions(primitive, operands.first().map_or(Repr::Void, |first| first.repr)) {
                    Some(instructions) => self.emit(&instructions),
                    None => lacks_primitive(primitive, operands, node)?,
                }
                Ok(())
            }
        }
    }

    fn result_of(&mut self, function: FunctionId, arguments: &'a [Node<'a>]) -> Emitted {
        self.call(function, arguments)
    }

    fn in_range(&mut self, value: Node<'a>, low: i64, high: i64) -> Emitted {
        self.fold_expr(value).map(|()| self.check_range(low, high, FaultKind::Overflow))
    }

    fn unless_unset(&mut self, value: Node<'a>, marker: i64) -> Emitted {
        self.fold_expr(value)?;
        self.emit(&[Duplicate(), push(marker as f64), Equal()]);
        let fail = self.fault(FaultKind::UnsetVariable);
        self.add(Item::Branch(fail));
        Ok(())
    }
}
