//! Integers of unbounded size: the parts that every machine with them shares.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem};

use super::{DEFAULT_MEMORY, Fallible, division_by_zero, fault};
use crate::base::number::MAX_BITS;

/// Parses an optional sign and decimal digits.
pub fn parse(text: &[u8]) -> Option<IBig> {
    let digits = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
    let well_formed = !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    std::str::from_utf8(text).ok().filter(|_| well_formed)?.parse().ok()
}

/// The bytes that the digits of `value` take, or a fault if it has grown too large.
pub fn measure(value: &IBig, max_memory: usize) -> Fallible<usize> {
    let limit = MAX_BITS.saturating_mul((max_memory / DEFAULT_MEMORY).max(1));
    match value.bit_len() {
        bits if bits <= limit => Ok(bits / 8),
        _ => Err(fault(
            "memory-limit",
            format!("an integer has grown past {limit} bits (each GiB of --max-memory allows {MAX_BITS})"),
        )),
    }
}

/// The quotient rounded towards zero, and the remainder that goes with it.
pub fn divide_trunc(dividend: &IBig, divisor: &IBig) -> Fallible<(IBig, IBig)> {
    if divisor.is_zero() { Err(division_by_zero()) } else { Ok(dividend.div_rem(divisor)) }
}

/// The quotient rounded towards minus infinity, and the remainder that goes with it.
pub fn divide_floor(dividend: &IBig, divisor: &IBig) -> Fallible<(IBig, IBig)> {
    let (quotient, remainder) = divide_trunc(dividend, divisor)?;
    if !remainder.is_zero() && remainder.sign() != divisor.sign() {
        return Ok((quotient - IBig::ONE, remainder + divisor));
    }
    Ok((quotient, remainder))
}
