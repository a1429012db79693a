//! Arithmetic and number formats on which the constant folder and the machines must agree.

/// The most bits that one integer may have with the default memory. Arithmetic slows down with size,
/// so a number that grows for ever would take years to fill the memory itself.
pub const MAX_BITS: usize = 1 << 19;

/// The quotient rounded towards minus infinity. The divisor must not be zero.
#[inline(always)]
pub fn div_floor(a: i64, b: i64) -> i64 {
    if (a | b) as u64 >> 32 == 0 {
        return i64::from(a as u32 / b as u32);
    }
    let (quotient, remainder) = (a.wrapping_div(b), a.wrapping_rem(b));
    quotient - i64::from(remainder != 0 && (remainder ^ b) < 0)
}

/// The remainder with the sign of the divisor, which must not be zero.
#[inline(always)]
pub fn rem_floor(a: i64, b: i64) -> i64 {
    a.wrapping_sub(div_floor(a, b).wrapping_mul(b))
}

/// Truncates towards zero. NaN and whatever is out of range give `i64::MIN`, as on x86.
#[inline(always)]
pub fn float_to_int(value: f64) -> i64 {
    if value.abs() < -(i64::MIN as f64) { value as i64 } else { i64::MIN }
}

/// C's `fmod`, with a short cut for whole numbers: the library function takes a step per bit.
#[inline(always)]
pub fn float_rem(a: f64, b: f64) -> f64 {
    let (whole_a, whole_b) = (float_to_int(a), float_to_int(b));
    if whole_a >= 0 && whole_b > 0 && whole_a as f64 == a && whole_b as f64 == b {
        return (rem_floor(whole_a, whole_b) as f64).copysign(a);
    }
    a % b
}

/// `x - x % 1`: rounds towards zero, never gives -0, and turns an infinity into NaN.
#[inline(always)]
pub fn float_trunc(value: f64) -> f64 {
    match float_to_int(value) {
        i64::MIN => value + value * 0.0,
        whole => whole as f64,
    }
}

/// Arithmetic makes a negative NaN on x86, and a positive one on most other processors. On those, the VM holds
/// every NaN with the opposite sign, and turns it as it is read or written. So a program prints the same on all.
pub fn turn_nan(value: f64) -> f64 {
    let makes_positive = || (std::hint::black_box(f64::INFINITY) * 0.0).is_sign_positive();
    if value.is_nan() && makes_positive() { -value } else { value }
}

/// C's `%a`, with or without the `+` of the exponent.
pub fn hex_float(value: f64, plus: bool) -> String {
    let sign = if value.is_sign_negative() { "-" } else { "" };
    if !value.is_finite() {
        return format!("{sign}{}", if value.is_nan() { "nan" } else { "inf" });
    }
    let (biased, fraction) = ((value.to_bits() >> 52) as i32 & 0x7FF, value.to_bits() & ((1 << 52) - 1));
    let (lead, exponent) = match (biased, fraction) {
        (0, 0) => (0, 0),
        (0, _) => (0, -1022),
        _ => (1, biased - 1023),
    };
    let digits = format!(".{fraction:013x}");
    let plus = if plus && exponent >= 0 { "+" } else { "" };
    format!("{sign}0x{lead}{}p{plus}{exponent}", digits.trim_end_matches('0').trim_end_matches('.'))
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    }
}

/// An optional sign and any number of digits, saturating at the 64-bit limits.
pub fn parse_saturating(text: &[u8], radix: u32) -> Option<i64> {
    let (negative, digits) = split_sign(text);
    accumulate(negative, digits, radix)
}

fn accumulate(negative: bool, digits: &[u8], radix: u32) -> Option<i64> {
    digits.iter().try_fold(0i64, |value, &digit| {
        let digit = i64::from(char::from(digit).to_digit(radix)?);
        Some(value.saturating_mul(i64::from(radix)).saturating_add(if negative { -digit } else { digit }))
    })
}

/// An integer as C writes it: decimal, octal after `0`, or hexadecimal after `0x`.
pub fn parse_c_int(text: &[u8]) -> Option<i64> {
    match split_sign(text) {
        (_, []) => None,
        (negative, [b'0', b'x' | b'X', digits @ ..]) => accumulate(negative, digits, 16),
        (negative, [b'0', digits @ ..]) => accumulate(negative, digits, 8),
        (negative, digits) => accumulate(negative, digits, 10),
    }
}

/// A decimal or hexadecimal float as C++ streams read it: an exponent may lack its digits,
/// and `inf` and `nan` need a sign.
pub fn parse_c_float(text: &[u8]) -> Option<f64> {
    parse_rounded(text, Rounding::Nearest)
}

/// What becomes of the hexadecimal digits that a double has no room for.
#[derive(Clone, Copy, PartialEq)]
enum Rounding {
    /// Ties go to even.
    Nearest,
    /// They set its last bit, so that rounding it again to fewer bits is as good as rounding once.
    Odd,
}

fn parse_rounded(text: &[u8], rounding: Rounding) -> Option<f64> {
    let (negative, unsigned) = split_sign(text);
    let signed = unsigned.len() < text.len();
    let body = std::str::from_utf8(unsigned).ok()?.to_ascii_lowercase();
    let magnitude = match (body.as_str(), body.strip_prefix("0x")) {
        ("inf" | "infinity", _) if signed => f64::INFINITY,
        ("nan", _) if signed => f64::NAN,
        (_, Some(hex)) => {
            let (mantissa, exponent) = hex.split_once('p').unwrap_or((hex, ""));
            hex_magnitude(mantissa, parse_saturating(exponent.as_bytes(), 10)?, rounding)?
        }
        (decimal, None) => {
            let (mantissa, exponent) = decimal.split_once('e').unwrap_or((decimal, ""));
            if !mantissa.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
                return None;
            }
            format!("{mantissa}e{}", parse_saturating(exponent.as_bytes(), 10)?).parse().ok()?
        }
    };
    Some(if negative { -magnitude } else { magnitude })
}

/// `mantissa` times two to the `exponent`.
fn hex_magnitude(mantissa: &str, exponent: i64, rounding: Rounding) -> Option<f64> {
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let mut bits = 0u128;
    let mut exponent = exponent.clamp(-1 << 40, 1 << 40) - 4 * fraction.len() as i64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(digit.to_digit(16)?);
        if bits >> 100 == 0 {
            bits = bits << 4 | digit;
        } else {
            // Digits this far down matter only in that they break a tie.
            bits |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    let top = exponent + i64::from(128 - bits.leading_zeros()) - 1;
    if bits == 0 || top < -1075 {
        return Some(0.0);
    }
    if top > 1023 {
        return Some(f64::INFINITY);
    }
    let last_place = (top - 52).max(-1074);
    let significand = match last_place - exponent {
        shift @ ..=0 => bits << -shift,
        shift if rounding == Rounding::Odd => bits >> shift | u128::from(!bits.is_multiple_of(1 << shift)),
        shift => (bits + (1 << (shift - 1)) - 1 + (bits >> shift & 1)) >> shift,
    };
    // The significand's leading bit adds one to the exponent field, and a carry out of it adds another.
    Some(f64::from_bits((((last_place + 1074) as u64) << 52) + significand as u64))
}

/// The shortest decimal that reads back as the same float, with `.0` if it would look like an integer.
pub fn float_with_point(value: f64) -> String {
    let sign = if value == 0.0 && value.is_sign_negative() { "-" } else { "" };
    let digits = ryu_js::Buffer::new().format(value).to_string();
    let point = if digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') { ".0" } else { "" };
    format!("{sign}{digits}{point}")
}

/// C's `%.*f`.
pub fn fixed_float(value: f64, places: i64) -> String {
    let places = places.clamp(0, 1000) as usize;
    if value.is_finite() { format!("{value:.places$}") } else { hex_float(value, true) }
}

/// An optional sign and decimal digits, if that fits 64 bits.
pub fn parse_plain_int(text: &[u8]) -> Option<i64> {
    std::str::from_utf8(text).ok()?.parse().ok()
}

/// A finite float that C's `strtod` would read to its end.
pub fn parse_plain_float(text: &[u8]) -> Option<f64> {
    parse_c_float(text).filter(|value| value.is_finite() && float_prefix(text) == text.len())
}

/// The nearest float of 32 bits to a number in C's notation.
pub fn parse_single(text: &[u8]) -> Option<f64> {
    let decimal = std::str::from_utf8(text).ok()?.parse::<f32>().ok();
    decimal.or_else(|| parse_rounded(text, Rounding::Odd).map(|value| value as f32)).map(f64::from)
}

/// How many bytes at the start of a text make a decimal or hexadecimal float.
pub fn float_prefix(text: &[u8]) -> usize {
    let run = |from: usize, radix: u32| {
        from + text[from..].iter().take_while(|byte| char::from(**byte).is_digit(radix)).count()
    };
    let after_sign = |at: usize| at + usize::from(matches!(text.get(at), Some(b'+' | b'-')));
    let number = |start: usize, radix: u32, mark: u8| {
        let whole = run(start, radix);
        let end = if text.get(whole) == Some(&b'.') { run(whole + 1, radix) } else { whole };
        let has_mark = text.get(end).is_some_and(|byte| byte.eq_ignore_ascii_case(&mark));
        let exponent = has_mark.then(|| after_sign(end + 1)).filter(|digits| run(*digits, 10) > *digits);
        (whole > start || end > whole + 1).then(|| exponent.map_or(end, |digits| run(digits, 10)))
    };
    let start = after_sign(0);
    let is_hexadecimal = matches!(text[start..], [b'0', b'x' | b'X', ..]);
    is_hexadecimal
        .then(|| number(start + 2, 16, b'p'))
        .flatten()
        .or_else(|| number(start, 10, b'e'))
        .unwrap_or(0)
}
