//! Division. A constant divisor is prepared when it is loaded, so that dividing by it is a shift or a
//! multiplication (Granlund and Montgomery, "Division by invariant integers using multiplication").

use super::assembler::Assembler;
use super::core::Hot;
use super::operands::number;
use super::{Reg, Symbols, Vm};
use crate::back::isa::{Assembled, Operand};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Divisor {
    R(Reg),
    /// A power of two, with its logarithm.
    Two {
        value: u32,
        shift: u8,
    },
    /// Any other constant. For `n` below 2^63, `n / value` is `n * magic >> 64 >> shift`.
    By {
        value: u32,
        shift: u8,
        magic: u64,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// Towards minus infinity.
    Floor,
    /// Towards zero.
    Trunc,
}

impl Divisor {
    /// `None` for a constant that has to come in a register.
    pub fn constant(value: i64) -> Option<Divisor> {
        let value = u32::try_from(value).ok().filter(|value| *value > 0)?;
        let shift = value.ilog2() as u8;
        Some(match value.is_power_of_two() {
            true => Divisor::Two { value, shift },
            false => Divisor::By {
                value,
                shift,
                magic: (1u128 << (64 + shift)).div_ceil(u128::from(value)) as u64,
            },
        })
    }

    /// The register, or else the constant.
    #[inline(always)]
    pub fn source(self) -> Result<Reg, i64> {
        match self {
            Divisor::R(register) => Ok(register),
            Divisor::Two { value, .. } | Divisor::By { value, .. } => Err(i64::from(value)),
        }
    }

    /// The quotient and the remainder of `a` by `b`, which is this divisor's value and is not zero.
    #[inline(always)]
    pub fn divide(self, a: i64, b: i64, rounding: Rounding) -> (i64, i64) {
        // All ones if `a` is negative. The floor of such an `a` is the complement of its complement's.
        let sign = a >> 63;
        let (floor, remainder) = match self {
            Divisor::R(_) if rounding == Rounding::Floor => {
                let floor = crate::base::number::div_floor(a, b);
                return (floor, a.wrapping_sub(floor.wrapping_mul(b)));
            }
            Divisor::R(_) => return (a.wrapping_div(b), a.wrapping_rem(b)),
            Divisor::Two { shift, .. } => (a.wrapping_shr(shift.into()), a & (b - 1)),
            Divisor::By { shift, magic, .. } => {
                let high = ((u128::from((a ^ sign) as u64) * u128::from(magic)) >> 64) as u64;
                let floor = high.wrapping_shr(shift.into()) as i64 ^ sign;
                (floor, a.wrapping_sub(floor.wrapping_mul(b)))
            }
        };
        if rounding == Rounding::Trunc && a < 0 && remainder != 0 {
            (floor + 1, remainder - b)
        } else {
            (floor, remainder)
        }
    }
}

impl Operand<Vm> for Divisor {
    const KIND: &'static str = "register or positive 32-bit integer";

    fn read(assembler: &mut Assembler) -> Assembled<Divisor> {
        let parse =
            |text: &str| Reg::parse(text).map(Divisor::R).or_else(|| Divisor::constant(number(text)?.into()));
        assembler.operand("a register or a positive 32-bit integer", parse)
    }

    fn write(self, symbols: &Symbols, text: &mut String) {
        match self.source() {
            Ok(register) => register.write(symbols, text),
            Err(constant) => constant.write(symbols, text),
        }
    }

    fn value(self, vm: &Vm, hot: Hot) -> Option<String> {
        self.source().ok()?.value(vm, hot)
    }

    fn link(&mut self, symbols: &Symbols, address: usize) -> Result<(), String> {
        if let Divisor::R(register) = self { register.link(symbols, address) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prepared_divisors_agree_with_division() {
        for b in (1..200).chain([641, 1 << 16, 1_000_000_007, (1 << 31) - 1, 1 << 31, (1 << 32) - 1]) {
            let divisor = Divisor::constant(b).unwrap();
            let near = [0, b, -b, i64::MAX, i64::MIN, i64::MAX / b * b, i64::MIN / b * b, 1 << 40];
            for a in near.into_iter().flat_map(|a: i64| [a.wrapping_sub(1), a, a.wrapping_add(1)]) {
                assert_eq!(
                    divisor.divide(a, b, Rounding::Floor),
                    (a.div_euclid(b), a.rem_euclid(b)),
                    "{a} by {b}"
                );
                assert_eq!(divisor.divide(a, b, Rounding::Trunc), (a / b, a % b), "{a} by {b}");
            }
        }
    }
}
