//! IFJcode23, IFJcode24 and IFJcode25: a dynamically typed machine with named variables in frames,
//! and with both three-address and stack instructions. Exit codes and the order of checks are those
//! of the course's interpreters.

mod assembler;
mod course;
mod emit;
mod faults;
mod frames;
mod fused;
mod inspect;
mod operands;
mod operations;
mod state;
mod strings;
mod table;
mod value;

pub use self::course::run_as_interpreter;
use super::Target;

/// A program cannot exit with 70 here, so compiled code ends with one of these at a fault that has no code of its own.
pub const FAULT_EXITS: [u8; 2] = [faults::BAD_VALUE, faults::BAD_STRING];

pub static TARGET: Target = Target {
    emit: emit::emit,
    name: "ifjcode",
    title: "IFJcode24",
    extension: "ifjcode",
    rows: table::WRITTEN_ROWS,
    load: assembler::load,
};

/// The year's edition of the machine, which a program names in its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Ifj23,
    Ifj24,
    Ifj25,
}

impl Dialect {
    const ALL: [Dialect; 3] = [Dialect::Ifj23, Dialect::Ifj24, Dialect::Ifj25];

    pub fn header(self) -> &'static str {
        match self {
            Dialect::Ifj23 => ".IFJcode23",
            Dialect::Ifj24 => ".IFJcode24",
            Dialect::Ifj25 => ".IFJcode25",
        }
    }
}
