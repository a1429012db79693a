//! The instructions for each primitive. They are put in line, so a program holds only the ones that it uses.

use super::Emitter;
use super::code::Operand::{self, Bool, Float, Int, Nil};
use super::conditions::zero;
use super::expressions::can_exit_with;
use crate::back::emit::branch::Branching;
use crate::back::emit::{Emitted, lacks};
use crate::back::machines::ifjcode::Edition;
use crate::back::machines::ifjcode::faults::{BAD_STRING, BAD_VALUE};
use crate::back::machines::ifjcode::table::Opcode;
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
        match (primitive, operands) {
            (Wrap | Unwrap, [operand]) => return self.compute(to, operand),
            (Write | WriteLine | WriteHex, [operand]) => return self.write(primitive, operand, node.span),
            (TryRead | TryReadNumber | ReadWholeLine, _) => return self.read(to, primitive, node),
            (Slot | SetSlot | Element | SetElement | Count, _) => {
                return self.access(to, primitive, operands);
            }
            _ => {}
        }
        let formats = self.edition >= Edition::Ifj25;
        let mut values = [Operand::None; 5];
        self.operands(operands, &mut values)?;
        let ([a, b, c, ..], repr) = (values, operands.first().unwrap_or(&node).repr);
        let scalar = repr.scalar().unwrap_or(Scalar::Int);
        self.check_operands(primitive, a, b, repr);
        Ok(match (primitive, scalar) {
            (Add, _) => self.binary(Opcode::Add, to, a, b),
            (Sub, _) => self.binary(Opcode::Subtract, to, a, b),
            (Mul, _) => self.binary(Opcode::Multiply, to, a, b),
            (DivFloor, _) => self.divide_down(to, a, b),
            (DivTrunc, _) => self.divide_towards_zero(to, a, b),
            (RemFloor | RemTrunc, _) => self.remainder(to, a, b, primitive),
            (DivChecked, _) => self.binary(Opcode::Divide, to, a, b),
            (Div, _) if operands[1].is_non_zero_constant() => self.binary(Opcode::Divide, to, a, b),
            (Neg, _) => self.binary(Opcode::Subtract, to, zero(repr), a),
            (Trunc, _) => self.truncate(to, a),
            (Low32, _) => self.low_bits(to, a),
            (Floor, _) => self.floor(to, a),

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
            (NotNull, _) => {
                self.fail_if_equal(a, Nil, FaultKind::NullReference);
                a
            }

            (Length, _) => self.unary(Opcode::Length, to, a),
            (Concat, _) => self.binary(Opcode::Concatenate, to, a, b),
            (Compare, _) => self.three_way(to, a, b),
            (Byte, _) => self.binary(Opcode::CodeAt, to, a, b),
            (ByteOrZero, _) => self.at_index(to, Opcode::CodeAt, a, b, Int(0)),
            (Slice, _) => self.slice(to, a, [b, c], [operands[1], operands[2]]),
            (ToText, _) => self.character(to, a),
            (Format, Scalar::Bool) => {
                let (yes, no) = (self.texts.add(&b"true"[..]), self.texts.add(&b"false"[..]));
                self.select(to, a, yes, no)
            }
            (Format, Scalar::Int) if formats => self.unary(Opcode::IntToString, to, a),
            (FormatFixed, _) if formats && b == Int(2) => self.unary(Opcode::FloatToString, to, a),
            (FormatFixed, _) if formats => {
                return lacks("a way to format a float with other than two places", node.span);
            }

            (Exit, _) => match a {
                Int(code) if can_exit_with(code as u8) => {
                    self.exit(code as u8);
                    Nil
                }
                _ => return lacks("a way to exit with every code up to 255", node.span),
            },
            (SlotAddress, _) => return lacks("references to the fields and elements of objects", node.span),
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

    fn select(&mut self, to: Operand, truth: Operand, then: Operand, otherwise: Operand) -> Operand {
        let (chosen, end) = (self.temporary(), self.new_label());
        self.copy(chosen, then);
        self.jump_if_equal(truth, Bool(true), true, end);
        self.copy(chosen, otherwise);
        self.mark(end);
        self.copy(to, chosen)
    }
}
