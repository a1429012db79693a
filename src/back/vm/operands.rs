//! The simple kinds of operand. Their `link` methods are the verifier's checks on each.

use std::fmt::Write;
use std::str::FromStr;

use super::assembler::{Assembler, write_text};
use super::core::Hot;
use super::{Pooled, Symbols, Vm};
use crate::back::isa::{Assembled, Distance, Operand};
use crate::middle::typed::FaultKind;

/// A register of the current frame: `r3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reg(pub u32);

impl Reg {
    pub fn parse(text: &str) -> Option<Reg> {
        number(text.strip_prefix('r')?).map(Reg)
    }
}

/// Digits, with no sign.
pub fn number(text: &str) -> Option<u32> {
    text.starts_with(|first: char| first.is_ascii_digit()).then(|| text.parse().ok())?
}

impl Operand<Vm> for Reg {
    const KIND: &'static str = "register";

    fn read(assembler: &mut Assembler) -> Assembled<Reg> {
        assembler.operand("a register such as `r0`", Reg::parse)
    }

    fn write(self, _: &Symbols, text: &mut String) {
        let _ = write!(text, "r{}", self.0);
    }

    fn value(self, vm: &Vm, hot: Hot) -> Option<String> {
        vm.peek(hot, self).map(|bits| vm.guess(bits))
    }

    fn link(&mut self, symbols: &Symbols, address: usize) -> Result<(), String> {
        let frame = symbols.functions[symbols.function_at(address)].frame;
        if self.0 < frame {
            Ok(())
        } else {
            Err(format!("r{} is outside this function's {frame} registers", self.0))
        }
    }
}

/// A constant that can stand in an instruction.
pub trait Immediate: Copy + FromStr + std::fmt::Debug + 'static {
    const KIND: &'static str;
    const OR_REGISTER: &'static str;

    /// The value as a register holds it.
    fn bits(self) -> u64;
    fn from_bits(bits: u64) -> Self;
}

macro_rules! immediates {
    ($( $type:ty, $kind:literal, $bits:expr, $from_bits:expr; )+) => {$(
        impl Immediate for $type {
            const KIND: &'static str = $kind;
            const OR_REGISTER: &'static str = concat!("register or ", $kind);

            #[inline(always)]
            fn bits(self) -> u64 {
                $bits(self)
            }

            #[inline(always)]
            fn from_bits(bits: u64) -> Self {
                $from_bits(bits)
            }
        }

        impl Operand<Vm> for $type {
            const KIND: &'static str = $kind;

            fn read(assembler: &mut Assembler) -> Assembled<Self> {
                assembler.operand(concat!("a constant ", $kind), |text| text.parse().ok())
            }

            fn write(self, _: &Symbols, text: &mut String) {
                let _ = write!(text, "{self:?}");
            }
        }
    )+};
}

immediates! {
    i64, "integer", |value| value as u64, |bits| bits as i64;
    f64, "float", f64::to_bits, f64::from_bits;
    Small, "63-bit integer", |value: Small| value.0, Small;
    Limit, "32-bit integer", |value: Limit| i64::from(value.0) as u64, |bits| Limit(bits as i32);
}

/// A big integer as a register holds it: twice its value if that fits, and otherwise an odd handle.
/// Only the first kind can be a constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Small(pub u64);

impl Small {
    pub fn new(value: i64) -> Option<Small> {
        value.checked_mul(2).map(|doubled| Small(doubled as u64))
    }
}

impl FromStr for Small {
    type Err = ();

    fn from_str(text: &str) -> Result<Small, ()> {
        text.parse().ok().and_then(Small::new).ok_or(())
    }
}

impl std::fmt::Debug for Small {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (self.0 as i64 >> 1).fmt(out)
    }
}

/// An integer of 32 bits, which keeps an instruction short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Limit(pub i32);

impl FromStr for Limit {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Limit, Self::Err> {
        text.parse().map(Limit)
    }
}

impl std::fmt::Debug for Limit {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(out)
    }
}

/// A register or a constant. The loader gives each form a handler of its own, so the choice costs nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<T> {
    R(Reg),
    K(T),
}

impl<T: Immediate> Operand<Vm> for Value<T> {
    const KIND: &'static str = T::OR_REGISTER;

    fn read(assembler: &mut Assembler) -> Assembled<Self> {
        assembler.operand(&format!("a register or a constant {}", T::KIND), |text| {
            Reg::parse(text).map(Value::R).or_else(|| text.parse().ok().map(Value::K))
        })
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        match self {
            Value::R(register) => register.write(symbols, text),
            Value::K(constant) => *text += &format!("{constant:?}"),
        }
    }

    fn value(self, vm: &Vm, hot: Hot) -> Option<String> {
        if let Value::R(register) = self { register.value(vm, hot) } else { None }
    }

    fn link(&mut self, symbols: &Symbols, address: usize) -> Result<(), String> {
        if let Value::R(register) = self { register.link(symbols, address) } else { Ok(()) }
    }
}

/// The address that a jump goes to. The text has a label for it, and the verifier fills in the distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Destination(pub u32, pub(super) Distance);

impl Destination {
    pub fn new(address: usize) -> Destination {
        Destination(address as u32, Distance::default())
    }
}

fn distance(from: usize, to: usize) -> Result<Distance, String> {
    Distance::between::<Vm>(from, to).ok_or_else(|| "this goes too far for one jump".to_string())
}

impl Operand<Vm> for Destination {
    const KIND: &'static str = "label";

    fn read(assembler: &mut Assembler) -> Assembled<Destination> {
        assembler.label()
    }

    fn write(self, _: &Symbols, text: &mut String) {
        let _ = write!(text, "L{}", self.0);
    }

    fn link(&mut self, symbols: &Symbols, address: usize) -> Result<(), String> {
        self.1 = distance(address, self.0 as usize)?;
        let inside = symbols.functions[symbols.function_at(address)].code.contains(&(self.0 as usize));
        if inside {
            Ok(())
        } else {
            Err("this jump does not lead to an instruction of its own function".to_string())
        }
    }
}

/// A function, by its position in the file: `f2`. The verifier fills in the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Callee {
    pub function: u32,
    pub(super) entry: Distance,
    pub(super) frame: u32,
}

impl Callee {
    pub fn new(function: u32) -> Callee {
        Callee { function, ..Callee::default() }
    }
}

impl Operand<Vm> for Callee {
    const KIND: &'static str = "function";

    fn read(assembler: &mut Assembler) -> Assembled<Callee> {
        assembler.operand("a function such as `f1`", |text| number(text.strip_prefix('f')?).map(Callee::new))
    }

    fn write(self, _: &Symbols, text: &mut String) {
        let _ = write!(text, "f{}", self.function);
    }

    fn link(&mut self, symbols: &Symbols, address: usize) -> Result<(), String> {
        let found = symbols.functions.get(self.function as usize).filter(|_| self.function > 0);
        let function = found
            .ok_or_else(|| format!("there is no function f{} besides the main program", self.function))?;
        (self.entry, self.frame) = (distance(address, function.code.start)?, function.frame);
        Ok(())
    }
}

/// An index into [`Symbols::constants`]. The text has the constant itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant(pub u32);

impl Operand<Vm> for Constant {
    const KIND: &'static str = "quoted text or big integer";

    fn read(assembler: &mut Assembler) -> Assembled<Constant> {
        assembler.constant()
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        match &symbols.constants[self.0 as usize] {
            Pooled::Text(bytes) => write_text(bytes, text),
            Pooled::Big(value) => *text += &value.to_string(),
        }
    }
}

impl Operand<Vm> for FaultKind {
    const KIND: &'static str = "fault";

    fn read(assembler: &mut Assembler) -> Assembled<FaultKind> {
        assembler.operand("the name of a fault, such as `overflow`", |text| {
            FaultKind::ALL.iter().copied().find(|failure| failure.name() == text)
        })
    }

    fn write(self, _: &Symbols, text: &mut String) {
        text.push_str(self.name());
    }
}
