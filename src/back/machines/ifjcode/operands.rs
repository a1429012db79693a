//! The kinds of operand, and the table of the names and constants that they refer to.

use std::fmt::{self, Write};

use foldhash::HashMap;

use super::Edition;
use super::assembler::Assembler;
use super::state::{Hot, Ifjcode};
use super::value::Type;
use crate::back::isa::labels::{Label, Labelled, Labels};
use crate::back::isa::{Assembled, Operand};
use crate::base::number::hex_float;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    Global,
    Local,
    Temporary,
}

impl Frame {
    pub const ALL: [Frame; 3] = [Frame::Global, Frame::Local, Frame::Temporary];

    pub fn prefix(self) -> &'static str {
        ["GF", "LF", "TF"][self as usize]
    }
}

/// A constant. It is displayed as the assembler reads it, except NaN, which has no spelling.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(Vec<u8>),
}

impl fmt::Display for Constant {
    fn fmt(&self, text: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Nil => write!(text, "nil@nil"),
            Constant::Bool(value) => write!(text, "bool@{value}"),
            Constant::Int(value) => write!(text, "int@{value}"),
            // An infinity is written as a number that overflows.
            Constant::Float(value) => {
                write!(text, "float@{}", hex_float(*value, true).replace("inf", "0x1p+9999"))
            }
            Constant::String(bytes) => {
                text.write_str("string@")?;
                bytes.iter().try_for_each(|&byte| {
                    if needs_escape(byte) {
                        write!(text, "\\{byte:03}")
                    } else {
                        text.write_char(byte.into())
                    }
                })
            }
        }
    }
}

/// Whether a byte of a string constant is written as `\ddd`.
pub fn needs_escape(byte: u8) -> bool {
    matches!(byte, 0..=b' ' | b'#' | b'\\' | 127..)
}

/// What a pair of cells is for.
pub enum Entry {
    Global(String),
    /// A name that LF and TF share.
    Local(String),
    Constant(Constant),
}

pub struct Symbols {
    pub edition: Edition,
    pub entries: Vec<Entry>,
    pub labels: Labels,
    /// Each label's address by its name, in an edition that has computed jumps.
    pub addresses: HashMap<Vec<u8>, usize>,
    /// The address and the line number of each `BREAK`.
    pub breaks: Vec<(usize, usize)>,
}

/// A variable, as the place of its cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variable {
    /// The cell while LF is at an even level.
    even_cell: u32,
    /// 1 if the other cell of the pair is used at odd levels, or else 0.
    alternates: u32,
}

impl Variable {
    pub fn new(frame: Frame, entry: u32) -> Variable {
        let even_cell = 2 * entry + u32::from(frame == Frame::Temporary);
        Variable { even_cell, alternates: u32::from(frame != Frame::Global) }
    }

    /// The variable that uses a cell while LF is at `level`.
    pub fn in_cell(cell: usize, level: u32, symbols: &Symbols) -> Variable {
        let alternates = u32::from(matches!(symbols.entries[cell / 2], Entry::Local(_)));
        Variable { even_cell: cell as u32 ^ (level & alternates), alternates }
    }

    #[inline(always)]
    pub fn cell(self, level: u32) -> usize {
        (self.even_cell ^ (level & self.alternates)) as usize
    }

    #[inline(always)]
    pub fn is_global(self) -> bool {
        self.alternates == 0
    }

    #[inline(always)]
    pub fn frame(self) -> Frame {
        match (self.alternates, self.even_cell % 2) {
            (0, _) => Frame::Global,
            (_, 0) => Frame::Local,
            _ => Frame::Temporary,
        }
    }

    pub fn entry(self, symbols: &Symbols) -> &Entry {
        &symbols.entries[self.even_cell as usize / 2]
    }

    pub fn text(self, symbols: &Symbols) -> String {
        match self.entry(symbols) {
            Entry::Global(name) | Entry::Local(name) => format!("{}@{name}", self.frame().prefix()),
            Entry::Constant(constant) => constant.to_string(),
        }
    }
}

/// A variable or a constant. A constant is kept like a global that nothing can assign to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Symbol(pub Variable);

/// The target of a computed jump: a variable, or a string constant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LabelName(pub Symbol);

impl Operand<Ifjcode> for Variable {
    const KIND: &'static str = "variable";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Self> {
        assembler.variable()
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        text.push_str(&self.text(symbols));
    }

    fn value(self, machine: &Ifjcode, hot: Hot) -> Option<String> {
        if let Entry::Constant(_) = self.entry(&machine.listing.symbols) {
            return None;
        }
        machine.frames.find(self, hot.level).map(|(_, value)| machine.show(value))
    }
}

impl Operand<Ifjcode> for Symbol {
    const KIND: &'static str = "variable or constant";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Self> {
        assembler.symbol()
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        self.0.write(symbols, text);
    }

    fn value(self, machine: &Ifjcode, hot: Hot) -> Option<String> {
        self.0.value(machine, hot)
    }
}

impl Operand<Ifjcode> for LabelName {
    const KIND: &'static str = "variable or string";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Self> {
        assembler.label_name()
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        self.0.write(symbols, text);
    }

    fn value(self, machine: &Ifjcode, hot: Hot) -> Option<String> {
        self.0.value(machine, hot)
    }
}

impl Labelled for Ifjcode {
    fn read_label(assembler: &mut Assembler<'_>) -> Assembled<Label> {
        assembler.label()
    }

    fn labels(symbols: &Symbols) -> &Labels {
        &symbols.labels
    }
}

impl Operand<Ifjcode> for Type {
    const KIND: &'static str = "type";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Self> {
        assembler.type_name()
    }

    fn write(self, _symbols: &Symbols, text: &mut String) {
        text.push_str(self.name());
    }
}
