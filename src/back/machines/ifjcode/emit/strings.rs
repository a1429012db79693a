//! The primitives on texts that take more than one instruction.

use super::Emitter;
use super::code::Operand::{self, Int, Nil};
use crate::back::emit::branch::Branching;
use crate::back::machines::ifjcode::Edition;
use crate::back::machines::ifjcode::table::Opcode;
use crate::middle::typed::{Effects, Expr, ExprKind, Primitive};

impl Emitter<'_, '_> {
    pub(super) fn three_way(&mut self, to: Operand, a: Operand, b: Operand) -> Operand {
        let (order, end) = (self.accumulator(), self.new_label());
        self.copy(order, Int(0));
        self.jump_if_equal(a, b, true, end);
        self.copy(order, Int(-1));
        self.jump_if_less(a, b, true, end);
        self.copy(order, Int(1));
        self.mark(end);
        self.copy(to, order)
    }

    /// The text of one byte. IFJcode26 makes only ASCII, so the other bytes are taken from a constant.
    pub(super) fn character(&mut self, to: Operand, code: Operand) -> Operand {
        const FIRST_OTHER: u8 = 128;
        if self.edition < Edition::Ifj26 {
            return self.unary(Opcode::IntToCharacter, to, code);
        }
        let (ascii, end, first_other) = (self.new_label(), self.new_label(), Int(FIRST_OTHER.into()));
        let (others, position) = (self.texts.add(Vec::from_iter(FIRST_OTHER..=u8::MAX)), self.temporary());
        self.jump_if_less(code, first_other, true, ascii);
        self.binary(Opcode::Subtract, position, code, first_other);
        self.binary(Opcode::CharacterAt, to, others, position);
        self.jump(end);
        self.mark(ascii);
        self.unary(Opcode::IntToAscii, to, code);
        self.mark(end);
        to
    }

    /// Jumps unless `0 <= index < length`. Otherwise it gives the length.
    fn jump_outside(&mut self, text: Operand, index: Operand, target: u32) -> Operand {
        let length = self.temporary();
        self.unary(Opcode::Length, length, text);
        if let Int(0..) = index {
            self.jump_if_less(index, length, false, target);
        } else if !self.rounds_down() {
            self.jump_if_less(index, Int(0), true, target);
            self.jump_if_less(index, length, false, target);
        } else {
            // A quotient that is rounded down is 0 for just these indices.
            let quotient = self.free_temporary();
            self.jump_if_equal(length, Int(0), true, target);
            self.binary(Opcode::DivideInts, quotient, index, length);
            self.jump_if_equal(quotient, Int(0), false, target);
        }
        length
    }

    /// What an instruction gives for a text and an index, or `outside` where it would fault.
    pub(super) fn at_index(
        &mut self,
        to: Operand,
        opcode: Opcode,
        text: Operand,
        index: Operand,
        outside: Operand,
    ) -> Operand {
        let (found, end) = (self.accumulator(), self.new_label());
        self.copy(found, outside);
        self.jump_outside(text, index, end);
        self.binary(opcode, found, text, index);
        self.mark(end);
        self.copy(to, found)
    }

    pub(super) fn slice(
        &mut self,
        to: Operand,
        text: Operand,
        [start, stop]: [Operand; 2],
        nodes: [&Expr; 2],
    ) -> Operand {
        if are_consecutive(nodes) {
            return self.at_index(to, Opcode::CharacterAt, text, start, Nil);
        }
        let (part, top, end) = (self.accumulator(), self.new_label(), self.new_label());
        self.copy(part, Nil);
        let length = self.jump_outside(text, start, end);
        self.jump_if_less(length, stop, true, end);
        self.jump_if_less(stop, start, true, end);
        let (empty, index, character) = (self.texts.add(&b""[..]), length, self.temporary());
        self.copy(part, empty);
        self.jump_if_equal(start, stop, true, end);
        self.copy(index, start);
        self.mark(top);
        self.binary(Opcode::CharacterAt, character, text, index);
        self.binary(Opcode::Concatenate, part, part, character);
        self.binary(Opcode::Add, index, index, Int(1));
        self.jump_if_equal(index, stop, false, top);
        self.mark(end);
        self.copy(to, part)
    }
}

/// Whether the second is sure to be one more than the first.
fn are_consecutive([first, second]: [&Expr; 2]) -> bool {
    match (first.kind, second.kind) {
        (ExprKind::Int(first), ExprKind::Int(second)) => first.checked_add(1) == Some(second),
        (_, ExprKind::Apply(Primitive::Add, [base, Expr { kind: ExprKind::Int(1), .. }])) => {
            first.effects < Effects::Acts && are_alike(first, base)
        }
        _ => false,
    }
}

/// Whether two integers are computed in the same way from the same variables.
fn are_alike(first: &Expr, second: &Expr) -> bool {
    match (first.kind, second.kind) {
        (ExprKind::Int(first), ExprKind::Int(second)) => first == second,
        (ExprKind::Apply(primitive, operands), ExprKind::Apply(other, others)) => {
            primitive == other && operands.iter().zip(others).all(|(first, second)| are_alike(first, second))
        }
        _ => first.variable().is_some() && first.variable() == second.variable(),
    }
}
