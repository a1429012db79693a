//! The arithmetic that takes more than one instruction in some edition.

use super::Emitter;
use super::code::Operand::{self, Bool, Float, Int};
use crate::back::emit::branch::Branching;
use crate::back::machines::ifjcode::Edition;
use crate::back::machines::ifjcode::table::Opcode;
use crate::middle::typed::{Primitive, Repr};

impl Emitter<'_, '_> {
    /// Whether `IDIV` rounds towards minus infinity, and not towards zero.
    pub(super) fn rounds_down(&self) -> bool {
        self.edition < Edition::Ifj26
    }

    /// Rounding towards zero is one too high for operands of different signs with a remainder.
    pub(super) fn divide_down(&mut self, to: Operand, a: Operand, b: Operand) -> Operand {
        if self.rounds_down() {
            return self.binary(Opcode::DivideInts, to, a, b);
        }
        let ([quotient, left, right], end) = (std::array::from_fn(|_| self.temporary()), self.new_label());
        self.binary(Opcode::DivideTowardsZero, quotient, a, b);
        self.binary(Opcode::Less, left, a, Int(0));
        self.binary(Opcode::Less, right, b, Int(0));
        self.jump_if_equal(left, right, true, end);
        self.binary(Opcode::Multiply, left, quotient, b);
        self.jump_if_equal(left, a, true, end);
        self.binary(Opcode::Subtract, quotient, quotient, Int(1));
        self.mark(end);
        self.copy(to, quotient)
    }

    /// Rounding down is one too low for a negative quotient with a remainder.
    pub(super) fn divide_towards_zero(&mut self, to: Operand, a: Operand, b: Operand) -> Operand {
        if !self.rounds_down() {
            return self.binary(Opcode::DivideTowardsZero, to, a, b);
        }
        let (quotient, product, end) = (self.temporary(), self.temporary(), self.new_label());
        self.binary(Opcode::DivideInts, quotient, a, b);
        self.jump_if_less(quotient, Int(0), false, end);
        self.binary(Opcode::Multiply, product, quotient, b);
        self.jump_if_equal(product, a, true, end);
        self.binary(Opcode::Add, quotient, quotient, Int(1));
        self.mark(end);
        self.copy(to, quotient)
    }

    pub(super) fn remainder(&mut self, to: Operand, a: Operand, b: Operand, primitive: Primitive) -> Operand {
        let multiple = self.temporary();
        match primitive {
            Primitive::RemFloor => self.divide_down(multiple, a, b),
            _ => self.divide_towards_zero(multiple, a, b),
        };
        self.binary(Opcode::Multiply, multiple, multiple, b);
        self.binary(Opcode::Subtract, to, a, multiple)
    }

    /// The low 32 bits, with their sign. Multiplying drops the others, and the division is exact in any edition.
    pub(super) fn low_bits(&mut self, to: Operand, a: Operand) -> Operand {
        let divide = if self.rounds_down() { Opcode::DivideInts } else { Opcode::DivideTowardsZero };
        self.binary(Opcode::Multiply, to, a, Int(1 << 32));
        self.binary(divide, to, to, Int(1 << 32))
    }

    /// Jumps if a float is NaN, or so large that it can have no fraction. Any other fits an int.
    fn jump_if_huge(&mut self, a: Operand, target: u32) {
        const WHOLE_FROM: f64 = (1u64 << 52) as f64;
        self.jump_if_less(a, Float(WHOLE_FROM), false, target);
        self.jump_if_less(Float(-WHOLE_FROM), a, false, target);
    }

    /// A float that is whole already is kept as it is, so -0 keeps its sign.
    pub(super) fn floor(&mut self, to: Operand, a: Operand) -> Operand {
        let (result, whole, end) = (self.accumulator(), self.temporary(), self.new_label());
        self.copy(result, a);
        self.jump_if_huge(a, end);
        self.unary(Opcode::FloatToInt, whole, a);
        self.unary(Opcode::IntToFloat, whole, whole);
        self.jump_if_equal(whole, a, true, end);
        self.copy(result, whole);
        self.jump_if_less(whole, a, true, end);
        self.binary(Opcode::Subtract, result, whole, Float(1.0));
        self.mark(end);
        self.copy(to, result)
    }

    /// A float that does not fit an int is whole already, and `x + x * 0` turns an infinity into NaN.
    pub(super) fn truncate(&mut self, to: Operand, a: Operand) -> Operand {
        let (whole, fits, end) = (self.temporary(), self.new_label(), self.new_label());
        if self.edition < Edition::Ifj26 {
            self.unary(Opcode::FloatToInt, whole, a);
            self.jump_if_equal(whole, Int(i64::MIN), false, fits);
        } else {
            // What `FLOAT2INT` gives when nothing fits is known only of the earlier interpreters.
            let huge = self.new_label();
            self.jump_if_huge(a, huge);
            self.unary(Opcode::FloatToInt, whole, a);
            self.jump(fits);
            self.mark(huge);
        }
        self.binary(Opcode::Multiply, whole, a, Float(0.0));
        self.binary(Opcode::Add, to, a, whole);
        self.jump(end);
        self.mark(fits);
        self.unary(Opcode::IntToFloat, to, whole);
        self.mark(end);
        to
    }

    /// Builds the result from the top bit down. The sign shows an int's top bit, and doubling drops it.
    pub(super) fn bitwise(&mut self, to: Operand, a: Operand, b: Operand, primitive: Primitive) -> Operand {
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
