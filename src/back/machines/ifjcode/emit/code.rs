//! The instructions of one function, as the emitter and its passes see them before they become text.

use std::borrow::Cow;

use crate::back::machines::ifjcode::table::Opcode;
use crate::back::machines::ifjcode::value::Type;
use crate::base::source::Span;
use crate::middle::typed::FunctionId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    None,
    /// A variable of GF. The program's variables keep their numbers, and the emitter's own follow them.
    Variable(u32),
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// A string, by its place in [`Texts`].
    Text(u32),
    Type(Type),
    /// A label, numbered from 0 in each function.
    Label(u32),
    Function(FunctionId),
    Routine(Routine),
    /// All the variables that are live after the function's recursive call of this number.
    /// Only `PUSHS` before the call and `POPS` after it take this.
    Live(u32),
}

/// The routines that reach a variable by its address.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Routine {
    Load,
    Store,
}

impl Routine {
    pub fn label(self) -> &'static str {
        ["%load", "%store"][self as usize]
    }
}

impl Operand {
    pub fn is_constant(self) -> bool {
        use Operand::*;
        matches!(self, Nil | Bool(_) | Int(_) | Float(_) | Text(_))
    }
}

#[derive(Default)]
pub struct Texts<'a>(Vec<Cow<'a, [u8]>>);

impl<'a> Texts<'a> {
    pub fn add(&mut self, bytes: impl Into<Cow<'a, [u8]>>) -> Operand {
        self.0.push(bytes.into());
        Operand::Text(self.0.len() as u32 - 1)
    }

    pub fn get(&self, number: u32) -> &[u8] {
        &self.0[number as usize]
    }

    pub fn append(&mut self, number: u32, bytes: &[u8]) {
        self.0[number as usize].to_mut().extend_from_slice(bytes);
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub opcode: Opcode,
    pub operands: [Operand; 3],
    pub span: Span,
}

impl Line {
    #[inline]
    pub fn new<const N: usize>(opcode: Opcode, given: [Operand; N], span: Span) -> Line {
        let mut operands = [Operand::None; 3];
        operands[..N].copy_from_slice(&given);
        Line { opcode, operands, span }
    }

    fn stores(&self) -> bool {
        !matches!(self.opcode, Opcode::Push | Opcode::Write | Opcode::Exit | Opcode::SetElement)
    }

    /// The variable that the instruction stores to.
    pub fn destination(&self) -> Option<Operand> {
        Some(self.operands[0]).filter(|first| matches!(first, Operand::Variable(_)) && self.stores())
    }

    pub fn sources(&self) -> &[Operand] {
        &self.operands[usize::from(self.stores())..]
    }

    pub fn sources_mut(&mut self) -> &mut [Operand] {
        let first = usize::from(self.stores());
        &mut self.operands[first..]
    }

    /// Whether the first source is an array, where a constant cannot be written even if it is never reached.
    pub fn starts_with_array(&self) -> bool {
        matches!(self.opcode, Opcode::GetElement | Opcode::SetElement)
    }

    /// The label that the instruction defines.
    pub fn mark(&self) -> Option<usize> {
        match (self.opcode, self.operands[0]) {
            (Opcode::Mark, Operand::Label(label)) => Some(label as usize),
            _ => None,
        }
    }

    /// The label that the instruction may jump to.
    pub fn target(&self) -> Option<usize> {
        match self.operands[0] {
            Operand::Label(label) if self.opcode != Opcode::Mark => Some(label as usize),
            _ => None,
        }
    }

    /// Whether the next instruction can run after this one.
    pub fn goes_on(&self) -> bool {
        !matches!(self.opcode, Opcode::Jump | Opcode::Return | Opcode::Exit)
    }

    /// Whether the instruction does nothing but set its destination, given operands of the right types.
    pub fn is_pure(&self) -> bool {
        use Opcode::*;
        match self.opcode {
            Move | Add | Subtract | Multiply | Less | Greater | Equal | And | Or | Not => true,
            IntToFloat | FloatToInt | Concatenate | Length | IntToString | FloatToString => true,
            // Any check of the array and the index stands before it.
            GetElement => true,
            DivideInts | DivideTowardsZero => {
                matches!(self.operands[2], Operand::Int(divisor) if divisor != 0)
            }
            _ => false,
        }
    }
}
