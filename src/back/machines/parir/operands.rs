//! The operands of PArIR: how each is read, resolved and written. A linked operand needs no look-up.

use std::fmt::Write;

use super::assembler::Assembler;
use super::state::Parir;
use crate::back::isa::{Assembled, Operand};
use crate::base::diagnostic::quote;
use crate::base::number::parse_saturating;

/// The labels that a program mentions, by number.
#[derive(Default)]
pub struct Symbols {
    /// Each name, with its dot, and its address once it is defined.
    pub labels: Vec<(String, Option<u32>)>,
}

impl Symbols {
    pub fn name(&self, label: Label) -> &str {
        &self.labels[label.0 as usize].0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Label(pub u32);

/// What `push` pushes when it reads no slot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant {
    pub value: f64,
    pub spelling: Spelling,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    Number,
    Colour,
    Label(Label),
    /// `#PC+k`, in the instruction at this address.
    Relative(u32),
}

/// `[index:level]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub index: u32,
    pub level: u32,
}

/// `+[index:level]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Indexed(pub Slot);

/// 2^52. Adding it to a smaller number rounds that, and leaves the units in the last bit of the double.
pub const UNITS_LAST: f64 = (1u64 << 52) as f64;

/// The value as an integer, if it is a whole number in `0..2^32`. Quicker than `as`, which has to saturate.
#[inline(always)]
pub fn small_whole(value: f64) -> Option<u32> {
    let whole = (value + UNITS_LAST).to_bits() as u32;
    (f64::from(whole) == value).then_some(whole)
}

pub fn number_text(value: f64) -> String {
    ryu_js::Buffer::new().format(value).to_string()
}

impl Constant {
    pub fn new(value: f64, spelling: Spelling) -> Constant {
        Constant { value, spelling }
    }

    /// As the guard of a fused row, this moves the test in [`small_whole`] to load time.
    #[inline(always)]
    pub fn is_whole(self) -> bool {
        small_whole(self.value).is_some()
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn parse_number(text: &str) -> Option<f64> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let mantissa = unsigned.split(['e', 'E']).next()?;
    mantissa.splitn(2, '.').all(is_digits).then(|| text.parse().ok())?
}

fn parse_constant(text: &str, address: u32) -> Option<Constant> {
    if let Some(offset) = text.strip_prefix("#PC") {
        let offset: f64 = is_digits(offset.strip_prefix(['+', '-'])?).then(|| offset.parse().ok())??;
        // An offset too large for a double stays a whole number, past the end of any program.
        let target = (f64::from(address) + offset).clamp(f64::MIN, f64::MAX);
        return Some(Constant::new(target, Spelling::Relative(address)));
    }
    if let Some(digits) = text.strip_prefix('#') {
        let is_colour = digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        let colour = u32::from_str_radix(digits, 16).ok().filter(|_| is_colour)?;
        return Some(Constant::new(colour.into(), Spelling::Colour));
    }
    Some(Constant::new(parse_number(text)?, Spelling::Number))
}

fn parse_slot(text: &str) -> Option<Slot> {
    // No frame is long enough, and no frame stack deep enough, to tell larger numbers apart.
    let number = |digits: &str| {
        let number = parse_saturating(digits.as_bytes(), 10).filter(|_| is_digits(digits))?;
        Some(u32::try_from(number).unwrap_or(u32::MAX))
    };
    let inside = text.strip_prefix('[')?.strip_suffix(']')?;
    let (index, level) = inside.split_once(':').unwrap_or((inside, "0"));
    Some(Slot { index: number(index)?, level: number(level)? })
}

impl Operand<Parir> for Label {
    const KIND: &'static str = "label";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Label> {
        assembler.label()
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        text.push_str(symbols.name(self));
    }
}

impl Operand<Parir> for Constant {
    const KIND: &'static str = "number, `#rrggbb`, `.label` or `#PC+k`";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Constant> {
        if assembler.next_starts_with(b".") {
            return Ok(Constant::new(0.0, Spelling::Label(assembler.label()?)));
        }
        let address = assembler.address();
        let forms = "a number, `#rrggbb`, `.label`, `#PC+k`, `#PC-k`, `[index:level]` or `+[index:level]`";
        assembler.operand(forms, |text| parse_constant(text, address))
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        let sign = if self.value.is_sign_negative() { "-" } else { "" };
        let _ = match self.spelling {
            Spelling::Number if self.value.is_infinite() => write!(text, "{sign}1e999"),
            Spelling::Number => write!(text, "{sign}{}", ryu_js::Buffer::new().format(self.value.abs())),
            Spelling::Colour => write!(text, "#{:06x}", self.value as u32),
            Spelling::Label(label) => text.write_str(symbols.name(label)),
            Spelling::Relative(address) => write!(text, "#PC{:+}", self.value - f64::from(address)),
        };
    }

    fn value(self, _machine: &Parir, _height: usize) -> Option<String> {
        (self.spelling != Spelling::Number).then(|| number_text(self.value))
    }

    fn link(&mut self, symbols: &Symbols, _address: usize) -> Result<(), String> {
        if let Spelling::Label(label) = self.spelling {
            let (name, address) = &symbols.labels[label.0 as usize];
            let address = address.ok_or_else(|| format!("the label {} is not defined", quote(name)))?;
            *self = Constant::new(f64::from(address + 1), self.spelling);
        }
        Ok(())
    }
}

impl Operand<Parir> for Slot {
    const KIND: &'static str = "`[i:l]`";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Slot> {
        assembler.operand("`[index:level]` or `[index]`, without blanks", parse_slot)
    }

    fn write(self, _symbols: &Symbols, text: &mut String) {
        let _ = write!(text, "[{}:{}]", self.index, self.level);
    }

    fn value(self, machine: &Parir, _height: usize) -> Option<String> {
        machine.frames.level(self.level as usize)?.get(self.index as usize).map(|&value| number_text(value))
    }
}

impl Operand<Parir> for Indexed {
    const KIND: &'static str = "`+[i:l]`";

    fn read(assembler: &mut Assembler<'_>) -> Assembled<Indexed> {
        let parse = |text: &str| parse_slot(text.strip_prefix('+')?).map(Indexed);
        assembler.operand("`+[index:level]` or `+[index]`, without blanks", parse)
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        text.push('+');
        self.0.write(symbols, text);
    }

    fn value(self, machine: &Parir, height: usize) -> Option<String> {
        let index = small_whole(f64::from(self.0.index) + machine.stack[..height].last()?)?;
        Slot { index, ..self.0 }.value(machine, height)
    }
}
