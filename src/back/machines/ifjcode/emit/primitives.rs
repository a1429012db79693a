//! The instructions for each primitive. They are put in line, so a program holds only the ones that it uses.

use super::Emitter;
use super::code::Operand::{self, Bool, Float, Int, Nil};
use super::conditions::zero;
use crate::back::emit::branch::Branching;
use crate::back::emit::{Emitted, lacks};
use crate::back::machines::ifjcode::faults::{BAD_STRING, BAD_VALUE};
use crate::back::machines::ifjcode::table::Opcode;
use crate::back::machines::ifjcode::value::Type;
use crate::middle::typed::{Expr, FaultKind, Primitive, Repr, Scalar};

impl<'a> Emitter<'_, 'a> {
    pub(super) fn apply(
        &mut self,
        to: Operand,
        primitive: Primitive,
        operands: &'a [&'a Expr<'a>],
        node: &'a Expr<'a>,
    ) -> Emitted<Operand> {
        use Primitive::*;
        if let (Wrap | Unwrap, [operand]) = (primitive, operands) {
            return self.compute(to, operand);
        }
        let mut values = [Operand::None; 5];
        self.operands(operands, &mut values)?;
        let ([a, b, c, ..], repr) = (values, operands.first().unwrap_or(&node).repr);
        let scalar = repr.scalar().unwrap_or(Scalar::Int);
        self.check_operands(primitive, a, b, repr);
        Ok(match (primitive, scalar) {
            (Add, _) => self.binary(Opcode::Add, to, a, b),
            (Sub, _) => self.binary(Opcode::Subtract, to, a, b),
            (Mul, _) => self.binary(Opcode::Multiply, to, a, b),
            (DivFloor, _) => self.binary(Opcode::DivideInts, to, a, b),
            (DivTrunc, _) => self.divide_towards_zero(to, a, b),
            (RemFloor | RemTrunc, _) => self.remainder(to, a, b, primitive),
            (DivChecked, _) => self.binary(Opcode::Divide, to, a, b),
            (Div, _) if operands[1].is_non_zero_constant() => self.binary(Opcode::Divide, to, a, b),
            (Neg, _) => self.binary(Opcode::Subtract, to, zero(repr), a),
            (Trunc, _) => self.truncate(to, a),

            (Eq | Ne | Lt | Le | Gt | Ge, _) => self.compare(to, primitive, a, b, repr),
            (Not, Scalar::Bool) => self.unary(Opcode::Not, to, a),
            (And | AndThen, Scalar::Bool) => self.binary(Opcode::And, to, a, b),
            (Or | OrElse, Scalar::Bool) => self.binary(Opcode::Or, to, a, b),
            (Xor, Scalar::Bool) => self.compare(to, Ne, a, b, repr),
            (Not, _) => self.binary(Opcode::Subtract, to, Int(-1), a),
            (And | Or | Xor, _) => self.bitwise(to, a, b, primitive),

            (NonZero, _) => self.compare(to, Ne, a, zero(repr), repr),
            (ToInt, Scalar::Bool) => self.select(to, a, Int(1), Int(0)),
            (ToFloat, Scalar::Bool) => self.select(to, a, Float(1.0), Float(0.0)),
            (ToInt, _) => self.unary(Opcode::FloatToInt, to, a),
            (ToFloat, _) => self.unary(Opcode::IntToFloat, to, a),
            (IsNull, _) => self.binary(Opcode::Equal, to, a, Nil),

            (Length, _) => self.unary(Opcode::Length, to, a),
            (Concat, _) => self.binary(Opcode::Concatenate, to, a, b),
            (Compare, _) => self.three_way(to, a, b),
            (Byte, _) => self.binary(Opcode::CodeAt, to, a, b),
            (ByteOrZero, _) => self.at_index(to, Opcode::CodeAt, a, b, Int(0)),
            (Slice, _) => self.slice(to, a, [b, c], [operands[1], operands[2]]),
            (ToText, _) => self.unary(Opcode::IntToCharacter, to, a),

            (Write | WriteLine, Scalar::Float) => {
                return lacks("a way to write a float in decimal", node.span);
            }
            (Write | WriteHex, _) => self.write(a),
            (WriteLine, _) => {
                let line_end = self.texts.add(&b"\n"[..]);
                self.write(a);
                self.write(line_end)
            }
            (TryRead, Scalar::Int) => self.unary(Opcode::Read, to, Operand::Type(Type::INT)),
            (TryRead, Scalar::Float) => self.unary(Opcode::Read, to, Operand::Type(Type::FLOAT)),
            (TryRead, _) => self.unary(Opcode::Read, to, Operand::Type(Type::STRING)),
            (ReadWord, _) => return lacks("a way to read a word at a time", node.span),
            (Random, _) => return lacks("random numbers", node.span),
            (Delay | Clear | SetPixel | FillBox | GetPixel | Width | Height, _) => {
                return lacks("a display", node.span);
            }
            _ => return lacks(format!("the operation `{}`", primitive.full_name(scalar)), node.span),
        })
    }

    /// The instructions check their own operands, but a language may want another exit code than theirs.
    fn check_operands(&mut self, primitive: Primitive, a: Operand, b: Operand, repr: Repr) {
        let differs = |failure, own| self.exit_code(failure).is_some_and(|exit| exit != own);
        match primitive {
            _ if primitive.divides() && differs(FaultKind::DivisionByZero, BAD_VALUE) => {
                self.fail_if_equal(b, zero(repr), FaultKind::DivisionByZero);
            }
            Primitive::ToText if differs(FaultKind::BadCharacterCode, BAD_STRING) => {
                self.fail_outside(a, 0, Int(255), FaultKind::BadCharacterCode);
            }
            Primitive::Byte if differs(FaultKind::BadCharacterCode, BAD_STRING) => {
                let last = self.temporary();
                self.unary(Opcode::Length, last, a);
                self.binary(Opcode::Subtract, last, last, Int(1));
                self.fail_outside(b, 0, last, FaultKind::BadCharacterCode);
            }
            _ => {}
        }
    }

    fn write(&mut self, value: Operand) -> Operand {
        self.add(Opcode::Write, [value]);
        Nil
    }

    fn select(&mut self, to: Operand, truth: Operand, then: Operand, otherwise: Operand) -> Operand {
        let (chosen, end) = (self.temporary(), self.new_label());
        self.copy(chosen, then);
        self.jump_if_equal(truth, Bool(true), true, end);
        self.copy(chosen, otherwise);
        self.mark(end);
        self.copy(to, chosen)
    }

    /// `IDIV` rounds down, which is one too low for a negative quotient with a remainder.
    fn divide_towards_zero(&mut self, to: Operand, a: Operand, b: Operand) -> Operand {
        let (quotient, product, end) = (self.temporary(), self.temporary(), self.new_label());
        self.binary(Opcode::DivideInts, quotient, a, b);
        self.jump_if_less(quotient, Int(0), false, end);
        self.binary(Opcode::Multiply, product, quotient, b);
        self.jump_if_equal(product, a, true, end);
        self.binary(Opcode::Add, quotient, quotient, Int(1));
        self.mark(end);
        self.copy(to, quotient)
    }

    fn remainder(&mut self, to: Operand, a: Operand, b: Operand, primitive: Primitive) -> Operand {
        let multiple = self.temporary();
        match primitive {
            Primitive::RemFloor => self.binary(Opcode::DivideInts, multiple, a, b),
            _ => self.divide_towards_zero(multiple, a, b),
        };
        self.binary(Opcode::Multiply, multiple, multiple, b);
        self.binary(Opcode::Subtract, to, a, multiple)
    }

    /// A float that does not fit an int is whole already, and `x + x * 0` turns an infinity into NaN.
    fn truncate(&mut self, to: Operand, a: Operand) -> Operand {
        let (whole, fits, end) = (self.temporary(), self.new_label(), self.new_label());
        self.unary(Opcode::FloatToInt, whole, a);
        self.jump_if_equal(whole, Int(i64::MIN), false, fits);
        self.binary(Opcode::Multiply, whole, a, Float(0.0));
        self.binary(Opcode::Add, to, a, whole);
        self.jump(end);
        self.mark(fits);
        self.unary(Opcode::IntToFloat, to, whole);
        self.mark(end);
        to
    }

    /// Builds the result from the top bit down. The sign shows an int's top bit, and doubling drops it.
    fn bitwise(&mut self, to: Operand, a: Operand, b: Operand, primitive: Primitive) -> Operand {
        let [bits, count, left, right, left_bit, right_bit] = std::array::from_fn(|_| self.temporary());
        let (top, next) = (self.new_label(), self.new_label());
        for (variable, value) in [(bits, Int(0)), (count, Int(64)), (left, a), (right, b)] {
            self.copy(variable, value);
        }
        self.mark(top);
        self.binary(Opcode::Less, left_bit, left, Int(0));
        self.binary(Opcode::Less, right_bit, right, Int(0));
        for variable in [bits, left, right] {
            self.binary(Opcode::Add, variable, variable, variable);
        }
        match primitive {
            Primitive::And => self.binary(Opcode::And, left_bit, left_bit, right_bit),
            Primitive::Or => self.binary(Opcode::Or, left_bit, left_bit, right_bit),
            _ => self.compare(left_bit, Primitive::Ne, left_bit, right_bit, Repr::BOOL),
        };
        self.jump_if_equal(left_bit, Bool(false), true, next);
        self.binary(Opcode::Add, bits, bits, Int(1));
        self.mark(next);
        self.binary(Opcode::Subtract, count, count, Int(1));
        self.jump_if_equal(count, Int(0), false, top);
        self.copy(to, bits)
    }
}
