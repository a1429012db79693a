//! The kinds of operand, and the tables that they refer to.

use super::Edition;
use super::assembler::Assembler;
use super::expression::{Expression, Expressions, Leaf};
use super::state::Exp;
use crate::back::isa::labels::{Label, Labelled, Labels};
use crate::back::isa::{Assembled, Operand};

pub struct Symbols {
    pub edition: Edition,
    /// What the disassembler's text goes through last.
    pub respell: fn(Vec<u8>) -> Vec<u8>,
    pub expressions: Expressions,
    pub labels: Labels,
    pub texts: Vec<Vec<u8>>,
}

/// Where a value is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Fixed(Leaf),
    /// `%tsx[offset]`, with an offset that must be computed.
    Indexed(Expression),
}

/// A string, by its number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Text(pub u32);

impl Operand<Exp> for Expression {
    const KIND: &'static str = "expression";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Self> {
        assembler.expression()
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        symbols.expressions.write(self, text);
    }
}

impl Operand<Exp> for Place {
    const KIND: &'static str = "place";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Self> {
        assembler.place()
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        match self {
            Place::Fixed(leaf) => text.push_str(&symbols.expressions.leaf_text(leaf)),
            Place::Indexed(offset) => {
                text.push_str("%tsx[");
                offset.write(symbols, text);
                text.push(']');
            }
        }
    }
}

impl Operand<Exp> for Text {
    const KIND: &'static str = "string";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Self> {
        assembler.text()
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        text.extend(["\"", &String::from_utf8_lossy(&symbols.texts[self.0 as usize]), "\""]);
    }
}

impl Labelled for Exp {
    fn read_label(assembler: &mut Assembler<'_>) -> Assembled<Label> {
        assembler.label()
    }

    fn labels(symbols: &Symbols) -> &Labels {
        &symbols.labels
    }
}
