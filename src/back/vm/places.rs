//! The operands that name memory beyond a single register: outer variables, references and arrays.

use std::fmt::Write;

use super::assembler::Assembler;
use super::core::Hot;
use super::operands::number;
use super::{Reg, Symbols, Vm};
use crate::back::isa::{Assembled, Operand};

/// The frame that a place is in, and its offset there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Home {
    /// The current frame: `r4`.
    Local(u32),
    /// The main program's frame: `g4`.
    Global(u32),
    /// The frame that a function has shared: `f2.4`.
    Outer(u32, u32),
    /// Wherever the address in a register points: `*r4`.
    Through(Reg),
}

impl Home {
    fn parse(text: &str) -> Option<Home> {
        let rest = text.get(1..)?;
        match text.as_bytes()[0] {
            b'r' => number(rest).map(Home::Local),
            b'g' => number(rest).map(Home::Global),
            b'*' => Reg::parse(rest).map(Home::Through),
            b'f' => rest
                .split_once('.')
                .and_then(|(function, offset)| Some(Home::Outer(number(function)?, number(offset)?))),
            _ => None,
        }
    }

    fn write(self, text: &mut String) {
        let _ = match self {
            Home::Local(offset) => write!(text, "r{offset}"),
            Home::Global(offset) => write!(text, "g{offset}"),
            Home::Outer(function, offset) => write!(text, "f{function}.{offset}"),
            Home::Through(register) => write!(text, "*r{}", register.0),
        };
    }

    /// Checks that `length` words from here are inside the frame. An address is checked when it is used.
    fn link(self, length: u32, symbols: &Symbols, address: usize) -> Result<(), String> {
        let (function, offset) = match self {
            Home::Local(offset) => (symbols.function_at(address), offset),
            Home::Global(offset) => (0, offset),
            Home::Outer(function, offset) => (function as usize, offset),
            Home::Through(mut register) => return register.link(symbols, address),
        };
        let frame =
            symbols.functions.get(function).ok_or_else(|| format!("there is no function f{function}"))?.frame;
        let fits = u64::from(offset) + u64::from(length) <= u64::from(frame);
        if fits { Ok(()) } else { Err(format!("this reaches outside the {frame} registers of f{function}")) }
    }
}

/// The register that holds a subscript, and how to read it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Index {
    /// The place is not an element.
    None,
    Int(Reg),
    Float(Reg),
    Big(Reg),
}

/// A register plus a constant, which must lie within bounds: `int:r3+1:1..10`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Subscript {
    pub index: Index,
    /// What is added to the register to get a position from 0.
    pub bias: i32,
    pub low: i32,
    pub length: u32,
}

impl Subscript {
    pub const NONE: Subscript = Subscript { index: Index::None, bias: 0, low: 0, length: 1 };

    pub(super) fn register(self) -> Option<(&'static str, Reg)> {
        match self.index {
            Index::None => None,
            Index::Int(register) => Some(("int", register)),
            Index::Float(register) => Some(("float", register)),
            Index::Big(register) => Some(("big", register)),
        }
    }

    fn parse(text: &str) -> Option<Subscript> {
        let ((kind, sum), (low, high)) = text
            .rsplit_once(':')
            .and_then(|(head, bounds)| head.split_once(':').zip(bounds.split_once("..")))?;
        let (register, added) = sum.split_at(sum.find(['+', '-']).unwrap_or(sum.len()));
        let added: i32 = if added.is_empty() { 0 } else { added.parse().ok()? };
        let (low, high): (i32, i64) = (low.parse().ok()?, high.parse().ok()?);
        let index = match kind {
            "int" => Index::Int,
            "float" => Index::Float,
            "big" => Index::Big,
            _ => return None,
        };
        let length =
            u32::try_from(high.checked_sub(i64::from(low) - 1)?).ok().filter(|length| *length > 0)?;
        Some(Subscript { index: index(Reg::parse(register)?), bias: added.checked_sub(low)?, low, length })
    }
}

impl Operand<Vm> for Subscript {
    const KIND: &'static str = "subscript";

    fn read(assembler: &mut Assembler) -> Assembled<Subscript> {
        assembler.operand("a subscript such as `int:r3+1:0..9`", Subscript::parse)
    }

    fn write(self, _: &Symbols, text: &mut String) {
        let Some((kind, Reg(register))) = self.register() else { return };
        let (low, added) = (i64::from(self.low), i64::from(self.bias) + i64::from(self.low));
        let added = if added == 0 { String::new() } else { format!("{added:+}") };
        let _ = write!(text, "{kind}:r{register}{added}:{low}..{}", low + i64::from(self.length) - 1);
    }

    fn link(&mut self, symbols: &Symbols, address: usize) -> Result<(), String> {
        self.register().map_or(Ok(()), |(_, mut register)| register.link(symbols, address))
    }
}

/// One word: `g4`, or with a subscript `g4[int:r3:0..9]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place(pub Home, pub Subscript);

fn bracketed(text: &str) -> Option<(Home, &str)> {
    let (home, inside) = text.strip_suffix(']')?.split_once('[')?;
    Some((Home::parse(home)?, inside))
}

impl Operand<Vm> for Place {
    const KIND: &'static str = "place";

    fn read(assembler: &mut Assembler) -> Assembled<Place> {
        assembler.operand("a place such as `g4` or `r4[int:r3:0..9]`", |text| match bracketed(text) {
            Some((home, subscript)) => Some(Place(home, Subscript::parse(subscript)?)),
            None => Some(Place(Home::parse(text)?, Subscript::NONE)),
        })
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        self.0.write(text);
        if self.1.index != Index::None {
            text.push('[');
            self.1.write(symbols, text);
            text.push(']');
        }
    }

    fn value(self, vm: &Vm, hot: Hot) -> Option<String> {
        let (_, register) = self.1.register()?;
        Some(format!("the element at r{} = {}", register.0, register.value(vm, hot)?))
    }

    fn link(&mut self, symbols: &Symbols, address: usize) -> Result<(), String> {
        self.1.link(symbols, address)?;
        self.0.link(self.1.length, symbols, address)
    }
}

/// So many words in a row: `r4[10]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area(pub Home, pub u32);

impl Operand<Vm> for Area {
    const KIND: &'static str = "area";

    fn read(assembler: &mut Assembler) -> Assembled<Area> {
        assembler.operand("an area such as `r4[10]`", |text| {
            bracketed(text).and_then(|(home, length)| Some(Area(home, number(length)?)))
        })
    }

    fn write(self, _: &Symbols, text: &mut String) {
        self.0.write(text);
        let _ = write!(text, "[{}]", self.1);
    }

    fn link(&mut self, symbols: &Symbols, address: usize) -> Result<(), String> {
        self.0.link(self.1, symbols, address)
    }
}
