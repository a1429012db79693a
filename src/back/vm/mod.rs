//! didact's own machine: typed instructions on untagged 64-bit registers.
//!
//! Each call has a frame of registers on one stack, and arrays lie in the frame. A callee's frame starts
//! inside its caller's, where the arguments already are, so a call allocates and copies nothing.
//!
//! | File | Job |
//! |---|---|
//! | `table`, `fused` | the instructions, and the runs of them that get one handler |
//! | `operands`, `places`, `divisor` | the kinds of operand: their text, and what the verifier demands of them |
//! | `assembler`, `verify` | `.dvm` text in and out; the checks that the core relies on |
//! | `codegen` | the typed tree to instructions |
//! | `core` | registers, calls and jumps: the only unchecked accesses |
//! | `heap`, `values`, `objects` | where values lie, and the collector; operations on numbers and texts; those on records and arrays |
//! | `native` | hot code as machine code |
//! | `inspect`, `variables`, `show` | what faults, traces and the debugger see |

mod assembler;
pub mod codegen;
mod core;
mod divisor;
mod fused;
mod heap;
mod inspect;
#[cfg(native)]
mod native;
mod objects;
mod operands;
mod places;
mod show;
mod table;
mod values;
mod variables;
mod verify;

use dashu_int::IBig;

pub use self::core::Vm;
pub use divisor::Divisor;
pub use operands::{Callee, Constant, Destination, Limit, Reg, Small, Value};
pub use places::{Area, Home, Index, Place, Subscript};
pub use table::Instruction;
pub use verify::verify;

use crate::back::Target;
use crate::back::emit::Annotator;
use crate::back::isa::InstructionSet;
use crate::base::source::Span;
use crate::middle::typed::{Bounds, FaultKind, Inlinings, Look, Repr, Shape};

pub static TARGET: Target = Target {
    name: "vm",
    title: "didact's own VM",
    extension: "dvm",
    notation: assembler::NOTATION,
    rows: Instruction::ROWS,
    recognises: assembler::recognises,
    load: assembler::load,
    load_as_course: None,
    emit: |program, options| {
        Ok(assembler::write(&codegen::generate(&program, false)?, Annotator::new(options)))
    },
};

/// Everything in a program but its instructions.
#[derive(Default)]
pub struct Symbols {
    /// In the order of their code. The first is the main program.
    pub functions: Vec<Function>,
    pub constants: Vec<Pooled>,
    pub exits: Vec<(FaultKind, u8)>,
    /// The instructions that came from an inlined call, by address, with their marked spans.
    pub inlined: Vec<(usize, Span)>,
    pub inlinings: Inlinings,
    /// The names of the functions that `inlinings` refers to.
    pub inlined_names: Vec<String>,
    /// For the debugger: see [`Machine::statements`](crate::back::isa::Machine::statements).
    pub statements: Vec<(usize, Span)>,
    /// For the debugger: the shapes, by tag, and the names of the functions that are values.
    pub shapes: Vec<Shape>,
    pub function_values: Vec<String>,
}

#[derive(Default)]
pub struct Function {
    pub name: String,
    pub code: std::ops::Range<usize>,
    /// How many registers it has.
    pub frame: u32,
    /// Only the code generator makes them.
    #[cfg_attr(not(native), expect(dead_code))]
    pub promises: Option<Promises>,
    #[cfg(native)]
    plan: std::sync::OnceLock<Box<native::plan::Plan>>,
    /// For the debugger: the function around it, and its named variables.
    pub parent: Option<usize>,
    pub variables: Vec<Variable>,
}

/// How a function's frame is used, which lets native code keep the rest of it out of memory. The function
/// reads no register that it or its caller has not written, and its caller reads only its result.
#[cfg_attr(not(native), allow(dead_code))]
pub struct Promises {
    /// How many of the first registers its callers write.
    pub parameters: u32,
    /// The registers that a place can reach: arrays, and the variables that are captured or passed by reference.
    pub exposed: Vec<std::ops::Range<u32>>,
}

/// A constant that lives on the heap.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Pooled {
    Text(Vec<u8>),
    Big(IBig),
}

/// A variable, as the debugger knows it.
pub struct Variable {
    pub name: String,
    pub repr: Repr,
    pub look: Look,
    pub bounds: Vec<Bounds>,
    pub flat: Option<Flat>,
    pub register: u32,
    pub by_reference: bool,
    /// The value that means "unset", if there is one.
    pub marker: Option<i64>,
    /// The part of the source in which it has a value.
    pub visible: Span,
    /// How many scopes are around its own. Of two variables with one name, the deeper hides the other.
    pub nesting: u32,
}

/// An array whose elements are in an object, and not in the frame.
#[derive(Clone, Copy, PartialEq)]
pub enum Flat {
    Whole,
    /// The elements from the offset in the next register on.
    Row,
}

impl Symbols {
    /// The function that the instruction at `address` belongs to.
    fn function_at(&self, address: usize) -> usize {
        self.functions.partition_point(|function| function.code.start <= address).saturating_sub(1)
    }
}
