//! The lines of one function, as the emitter and its peephole pass see them before they become text.

use crate::back::machines::exp::integer::Operator;
use crate::base::source::Span;
use crate::middle::typed::{FaultKind, FunctionId, VariableId};

/// An expression of the machine. Evaluating one changes nothing, though it may fault.
#[derive(Clone, Copy)]
pub enum Term<'a> {
    Number(i64),
    /// A number that does not fit a word, with its sign.
    Digits(&'a [u8]),
    Global(VariableId),
    /// A global that holds a part of an expression.
    Temporary(u32),
    /// A cell of the running function's frame.
    Local(u64),
    /// The cell that the caller pushed for the parameter at this position.
    Argument(usize),
    /// `%rvx`.
    Result,
    /// The global that holds the address of the stack's top, apart from arguments that are being pushed.
    Top,
    /// The cell of the stack at an address, counted from the bottom.
    Cell(&'a Term<'a>),
    /// A global named after a fault, which shows in the report of the division that stands for it.
    Fault(FaultKind),
    Negate(&'a Term<'a>),
    Not(&'a Term<'a>),
    Binary(Operator, &'a Term<'a>, &'a Term<'a>),
}

impl Term<'_> {
    pub fn is_leaf(self) -> bool {
        !matches!(self, Term::Cell(_) | Term::Negate(_) | Term::Not(_) | Term::Binary(..))
    }

    /// Whether its text starts with a minus, which would take what follows as a second operand.
    pub fn is_greedy(mut self) -> bool {
        while let Term::Not(operand) = self {
            self = *operand;
        }
        matches!(self, Term::Negate(_) | Term::Number(..0) | Term::Digits([b'-', ..]))
    }
}

#[derive(Clone, Copy)]
pub enum Instruction<'a> {
    Label(u32),
    Entry(FunctionId),
    Store(Term<'a>, Term<'a>),
    Print(Term<'a>),
    Input(Term<'a>),
    /// Jumps if the truth of the term is the given one.
    JumpIf(Term<'a>, bool, u32),
    Jump(u32),
    Noop,
    Stop,
    /// Pushes an argument.
    Pass(Term<'a>),
    /// Calls a function, and drops the arguments that have been pushed.
    Call(FunctionId),
    Save(VariableId),
    Restore(VariableId),
    /// Pushes the frame, and `CloseFrame` pops it. Its size is known only when the function is complete.
    OpenFrame,
    CloseFrame,
    Return,
}

pub type Line<'a> = (Instruction<'a>, Span);

/// What a function has on the stack, from the top down: its own cells, the globals that it has saved,
/// the return address and the arguments.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub cells: u64,
    pub saved: u64,
    pub arguments: u64,
}
