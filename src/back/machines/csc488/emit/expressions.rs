//! Expressions. An integer, a boolean (0 or 1) and a text each take one word.

use super::{Emitter, INTEGERS, Instruction};
use crate::back::emit::lacks_primitive;
use crate::back::emit::stack::{Item, StackInstruction, Values};
use crate::back::emit::{Emitted, lacks};
use crate::middle::typed::{Expr, ExprKind, FaultKind, FoldExpr, FunctionId, Place, Primitive, Repr};
use Instruction::*;

type Node<'a> = &'a Expr<'a>;

/// The instructions for a primitive whose operands are on the stack, if it needs each only once.
/// `operands` is their representation, or that of the result if there are none.
fn instructions(primitive: Primitive, operands: Repr) -> Option<&'static [Instruction]> {
    use Primitive as P;
    Some(match (primitive, operands) {
        (P::Eq, _) => &[Equal()],
        (P::Ne, _) | (P::Xor, Repr::BOOL) => &[Equal(), Push(0), Equal()],
        (P::Lt, Repr::INT | Repr::BOOL) => &[Less()],
        (P::Le, Repr::INT | Repr::BOOL) => &[Swap(), Less(), Push(0), Equal()],
        (P::Gt, Repr::INT | Repr::BOOL) => &[Swap(), Less()],
        (P::Ge, Repr::INT | Repr::BOOL) => &[Less(), Push(0), Equal()],
        (P::Add, Repr::INT) => &[Add()],
        (P::Sub, Repr::INT) => &[Subtract()],
        (P::Mul, Repr::INT) | (P::And, Repr::BOOL) => &[Multiply()],
        (P::DivTrunc, Repr::INT) => &[Divide()],
        (P::Neg, Repr::INT) => &[Negate()],
        (P::Not, Repr::INT) => &[Push(-1), Swap(), Subtract()],
        (P::Not, Repr::BOOL) => Instruction::NOT,
        (P::Or, Repr::BOOL) => &[Or()],
        (P::NonZero, Repr::INT) => &[Push(0), Equal(), Push(0), Equal()],
        (P::ToInt, Repr::BOOL) => &[],
        (P::ReadWord, Repr::INT) => &[ReadInteger()],
        _ => return None,
    })
}

/// Whether the machine itself faults rather than give `UNDEFINED` as the value.
fn is_never_undefined(value: &Expr) -> bool {
    matches!(
        value.kind,
        ExprKind::Apply(..) | ExprKind::Load(_) | ExprKind::InRange(..) | ExprKind::IsSet(..)
    )
}

impl<'a> Emitter<'_, 'a> {
    /// `a - a / b * b`.
    fn remainder(&mut self, dividend: Node<'a>, divisor: Node<'a>) -> Emitted {
        self.fold_expr(dividend)?;
        self.emit(&[Duplicate()]);
        let [divisor] = self.repeatable([divisor])?;
        for step in [Divide(), Multiply()] {
            self.fold_expr(divisor)?;
            self.emit(&[step]);
        }
        self.emit(&[Subtract()]);
        Ok(())
    }

    /// Pushes a value, with a fault if it is `UNDEFINED`.
    fn defined(&mut self, value: Node<'a>) -> Emitted {
        self.fold_expr(value)?;
        self.emit(if is_never_undefined(value) { &[] } else { &[Push(0), Add()] });
        Ok(())
    }
}

impl<'a> Values<'a> for Emitter<'_, 'a> {
    fn integer(&mut self, node: Node<'a>, value: i64) -> Emitted {
        if node.repr == Repr::BIG {
            return self.on_big(node, &[]);
        }
        // An integer outside the range is about to fail a check.
        self.add(i16::try_from(value).map_or(Item::Fault(FaultKind::Overflow), |word| Item::Do(Push(word))));
        Ok(())
    }

    fn float(&mut self, node: Node<'a>, _: f64) -> Emitted {
        lacks("floats", node.span)
    }

    fn text(&mut self, node: Node<'a>, bytes: &'a [u8]) -> Emitted {
        self.push_text(bytes, node.span)
    }

    fn value_of(&mut self, place: Place<'a>) -> Emitted {
        self.load(place)
    }

    fn address_of(&mut self, place: Place<'a>) -> Emitted {
        self.locate(place)
    }

    fn apply(&mut self, node: Node<'a>, primitive: Primitive, operands: &'a [Node<'a>]) -> Emitted {
        use Primitive::{DivFloor, RemFloor, RemTrunc, Write, WriteLine};
        match (primitive, operands) {
            (Write, &[value]) => self.write(value),
            (WriteLine, &[value]) => {
                self.write(value).map(|()| self.emit(&[Push(b'\n'.into()), PrintCharacter()]))
            }
            (RemTrunc, &[left, right]) => self.remainder(left, right),
            (DivFloor | RemFloor, &[left, right]) => self.floored(primitive, [left, right], node),
            _ => {
                self.push_all(operands)?;
                match instructions(primitive, operands.first().map_or(node.repr, |first| first.repr)) {
                    Some(instructions) => self.emit(instructions),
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
        if (low, high) == INTEGERS {
            return self.defined(value);
        }
        self.fold_expr(value).map(|()| self.check_range(low, high, FaultKind::Overflow))
    }

    fn unless_unset(&mut self, value: Node<'a>, _: i64) -> Emitted {
        self.defined(value)
    }
}
