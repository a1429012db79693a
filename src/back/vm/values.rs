//! The operations that take more than a line of the table. Each has a fast path that a handler
//! includes, and keeps what allocates out of line.

use dashu_int::IBig;

use super::core::{Hot, float_to_int};
use super::divisor::Rounding;
use super::heap::{Heap, NULL, OVERHEAD};
use super::operands::Immediate;
use super::{Divisor, Reg, Small, Value, Vm};
use crate::back::host::{Fallible, Stop, big, division_by_zero, fault};
use crate::back::isa::Cpu;
use crate::base::number;
use crate::middle::typed::FaultKind;

/// An operation on big integers of any size.
type Large = fn(&IBig, &IBig) -> Fallible<IBig>;

/// Which result of a division is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Quotient,
    Remainder,
}

impl Part {
    #[inline(always)]
    fn of<T>(self, (quotient, remainder): (T, T)) -> T {
        if self == Part::Quotient { quotient } else { remainder }
    }
}

#[cold]
#[inline(never)]
pub fn failure(kind: FaultKind) -> Box<Stop> {
    let message = match kind {
        FaultKind::DivisionByZero => "division by zero",
        FaultKind::Overflow => "a result is out of range",
        FaultKind::UnsetVariable => "this is read before anything is stored in it",
        FaultKind::BadSubscript => "a subscript is out of bounds",
        FaultKind::BadCharacterCode => "a character code or a position in a text is out of range",
        FaultKind::BadInput => "the input is not what was expected",
        FaultKind::MissingResult => "this call ended without returning a value",
        FaultKind::Unreachable => "a value that must not be null is null",
        FaultKind::NullReference => "this value refers to nothing",
        FaultKind::BadArgument => "this cannot take a value of the type that it is given",
        FaultKind::BadLength => "the length of an array cannot be negative",
        FaultKind::EmptyList => "this list is empty",
        FaultKind::ZeroStep => "the step of a range cannot be zero",
    };
    fault(kind.name(), message)
}

#[cold]
#[inline(never)]
pub fn out_of_range(kind: FaultKind, value: i64, low: i32, high: i32) -> Box<Stop> {
    fault(kind.name(), format!("the value {value} is outside the range {low}..{high}"))
}

/// The float as an integer, if it is whole and not negative.
#[inline(always)]
fn natural(value: f64) -> Option<i64> {
    let whole = float_to_int(value);
    if whole >= 0 && (whole as f64).to_bits() == value.to_bits() { Some(whole) } else { None }
}

impl Cpu<'_, '_, Vm> {
    /// Stops with a fault unless a condition holds.
    #[inline(always)]
    pub fn require(&mut self, condition: bool, fault: impl FnOnce() -> Box<Stop>) -> Fallible {
        if !condition {
            self.slow_path()?;
            return Err(fault());
        }
        Ok(())
    }

    /// Applies an operation to a register and a value, and stores the result.
    #[inline(always)]
    pub fn binary<T: Immediate, R: Immediate>(
        &mut self,
        to: Reg,
        a: Reg,
        b: Value<T>,
        operation: impl FnOnce(T, T) -> R,
    ) {
        self.set(to, operation(self.get(a), self.value(b)));
    }

    #[inline(always)]
    pub fn compare<T: Immediate>(
        &mut self,
        to: Reg,
        a: Reg,
        b: Value<T>,
        holds: impl FnOnce(&T, &T) -> bool,
    ) {
        self.binary(to, a, b, |a, b| i64::from(holds(&a, &b)));
    }

    #[inline(always)]
    pub fn int_divide(&mut self, to: Reg, a: Reg, b: Divisor, rounding: Rounding, part: Part) -> Fallible {
        let divisor = match b.source() {
            Ok(register) => {
                self.require(self.word(register) != 0, division_by_zero)?;
                self.get(register)
            }
            Err(constant) => constant,
        };
        self.set(to, part.of(b.divide(self.get(a), divisor, rounding)));
        Ok(())
    }

    /// Whole numbers, which are most of what `%` is given, go through integer division.
    #[inline(always)]
    pub fn float_rem(&mut self, to: Reg, a: Reg, b: Divisor) -> Fallible {
        let (dividend, divisor) = match b.source() {
            Ok(register) => (natural(self.get(a)), natural(self.get(register))),
            Err(constant) => (natural(self.get(a)), Some(constant)),
        };
        let remainder = match (dividend, divisor) {
            (Some(dividend), Some(divisor @ 1..)) => b.divide(dividend, divisor, Rounding::Floor).1 as f64,
            _ => {
                self.slow_path()?;
                number::float_rem(
                    self.get(a),
                    b.source().map_or_else(|constant| constant as f64, |register| self.get(register)),
                )
            }
        };
        self.set(to, remainder);
        Ok(())
    }

    #[inline(always)]
    pub fn float_trunc(&mut self, to: Reg, a: Reg) {
        let value: f64 = self.get(a);
        let whole = float_to_int(value);
        if whole == i64::MIN {
            std::hint::cold_path();
            return self.set(to, number::float_trunc(value));
        }
        self.set(to, whole as f64);
    }

    /// Tries `small` on the two doubled words. `large` takes over if one is a handle or the result overflows.
    #[inline(always)]
    pub fn big_binary(
        &mut self,
        to: Reg,
        a: Reg,
        b: Value<Small>,
        small: impl FnOnce(i64, i64) -> Option<i64>,
        large: Large,
    ) -> Fallible {
        match small(self.get(a), self.value(b).0 as i64) {
            Some(result) if !self.has_handle(a, b) => self.set(to, result),
            _ => self.large_binary(to, a, b, large)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn large_binary(&mut self, to: Reg, a: Reg, b: Value<Small>, large: Large) -> Fallible {
        let (hot, x, y) = (self.slow_path()?, self.word(a), self.value(b).0);
        let result = self.apply_large(hot, x, y, large)?;
        self.set_word(to, result);
        Ok(())
    }

    #[inline(always)]
    pub fn big_divide(&mut self, to: Reg, a: Reg, b: Divisor, rounding: Rounding, part: Part) -> Fallible {
        let divisor = match b.source() {
            Ok(register) => Value::R(register),
            Err(constant) => Value::K(Small(2 * constant as u64)),
        };
        let (x, y) = (self.get::<i64>(a) >> 1, self.value(divisor).0 as i64 >> 1);
        // Only a division by -1 can give a result that is too large.
        if !self.has_handle(a, divisor) && (b.source().is_err() || (y != 0 && y != -1)) {
            self.set(to, 2 * part.of(b.divide(x, y, rounding)));
            return Ok(());
        }
        let large: Large = match (rounding, part) {
            (Rounding::Floor, Part::Quotient) => |x, y| Ok(big::divide_floor(x, y)?.0),
            (Rounding::Floor, Part::Remainder) => |x, y| Ok(big::divide_floor(x, y)?.1),
            (Rounding::Trunc, Part::Quotient) => |x, y| Ok(big::divide_trunc(x, y)?.0),
            (Rounding::Trunc, Part::Remainder) => |x, y| Ok(big::divide_trunc(x, y)?.1),
        };
        self.large_binary(to, a, divisor, large)
    }

    #[inline(always)]
    pub fn big_compare(
        &mut self,
        to: Reg,
        a: Reg,
        b: Value<Small>,
        holds: impl FnOnce(&i64, &i64) -> bool,
    ) -> Fallible {
        let (mut x, mut y) = (self.get::<i64>(a), self.value(b).0 as i64);
        if self.has_handle(a, b) {
            self.slow_path()?;
            (x, y) = (self.compare_large(x as u64, y as u64)?, 0);
        }
        self.set(to, i64::from(holds(&x, &y)));
        Ok(())
    }

    #[inline(always)]
    fn has_handle(&self, a: Reg, b: Value<Small>) -> bool {
        (self.word(a) | if let Value::R(b) = b { self.word(b) } else { 0 }) & 1 == 1
    }

    #[inline(always)]
    pub fn set_big(&mut self, to: Reg, value: IBig) -> Fallible {
        let hot = self.hot;
        let word = self.new_big(hot, value)?;
        self.set_word(to, word);
        Ok(())
    }

    #[inline(always)]
    pub fn wrap(&mut self, to: Reg, mut word: u64) -> Fallible {
        if Heap::is_boxed(word) {
            let hot = self.slow_path()?;
            self.claim(hot, |_| Ok(OVERHEAD))?;
            word = self.heap.new_box(word);
        }
        self.set_word(to, word);
        Ok(())
    }

    #[inline(always)]
    pub fn unwrap(&mut self, to: Reg, mut word: u64) -> Fallible {
        if Heap::is_boxed(word) {
            self.slow_path()?;
            word = self.heap.unbox(word)?;
        }
        self.set_word(to, word);
        Ok(())
    }

    /// Stores what `parse` makes of the next line as an optional value.
    pub fn read_line<T: Immediate>(&mut self, to: Reg, parse: fn(&[u8]) -> Option<T>) -> Fallible {
        let line = self.host().input()?.exact_line()?;
        self.set_optional(to, line.and_then(|line| parse(&line)))
    }

    /// The same for a line that may have a CR anywhere.
    pub fn read_number<T: Immediate>(&mut self, to: Reg, parse: fn(&[u8]) -> Option<T>) -> Fallible {
        let line = self.host().input()?.whole_line()?;
        self.set_optional(to, parse(line.strip_suffix(b"\n").unwrap_or(&line)))
    }

    fn set_optional(&mut self, to: Reg, value: Option<impl Immediate>) -> Fallible {
        self.set_word(to, NULL);
        value.map_or(Ok(()), |value| self.wrap(to, value.bits()))
    }

    pub fn read_text(&mut self) -> Fallible<u64> {
        self.host().input()?.exact_line()?.map_or(Ok(NULL), |line| self.keep_text(&line))
    }

    pub fn set_text(&mut self, to: Reg, text: impl AsRef<[u8]>) -> Fallible {
        let handle = self.keep_text(text.as_ref())?;
        self.set_word(to, handle);
        Ok(())
    }

    pub fn read_word(&mut self) -> Fallible<u64> {
        let word = self.host().input()?.word("a word")?;
        self.keep_text(&word)
    }

    fn keep_text(&mut self, text: &[u8]) -> Fallible<u64> {
        let hot = self.hot;
        self.claim(hot, |_| Ok(text.len() + OVERHEAD))?;
        Ok(self.heap.texts.insert(text))
    }
}

impl Vm {
    #[inline(never)]
    fn apply_large(&mut self, hot: Hot, x: u64, y: u64, large: Large) -> Fallible<u64> {
        let result = self.heap.with_big(x, |x| self.heap.with_big(y, |y| large(x, y)))?;
        self.new_big(hot, result)
    }

    #[inline(never)]
    fn compare_large(&self, x: u64, y: u64) -> Fallible<i64> {
        self.heap.with_big(x, |x| self.heap.with_big(y, |y| Ok(x.cmp(y) as i64)))
    }

    #[inline(never)]
    fn new_big(&mut self, hot: Hot, value: IBig) -> Fallible<u64> {
        let bytes = big::measure(&value, self.max_memory)?;
        self.claim(hot, |_| Ok(bytes + OVERHEAD))?;
        Ok(self.heap.new_big(value))
    }

    #[inline(never)]
    pub fn concat(&mut self, hot: Hot, a: u64, b: u64) -> Fallible<u64> {
        let cost =
            |Heap { texts, .. }: &Heap| Ok(texts.cost_of_join(texts.piece(a)?, texts.piece(b)?) + OVERHEAD);
        self.claim(hot, cost)?;
        let texts = &mut self.heap.texts;
        let (left, right) = (texts.piece(a)?, texts.piece(b)?);
        texts.reserve(texts.cost_of_join(left, right));
        Ok(texts.join(left, right))
    }

    #[inline(never)]
    pub fn slice(&mut self, hot: Hot, text: u64, from: i64, to: i64) -> Fallible<u64> {
        self.claim(hot, |heap| Ok(heap.texts.part(text, from, to)?.map_or(0, |_| OVERHEAD)))?;
        Ok(self.heap.texts.part(text, from, to)?.map_or(NULL, |part| self.heap.texts.handle(part)))
    }

    #[inline(never)]
    pub fn compare_texts(&self, a: u64, b: u64) -> Fallible<u64> {
        let (a, b) = (self.heap.texts.get(a)?, self.heap.texts.get(b)?);
        let order = if a.first() == b.first() { a.cmp(b) } else { a.first().cmp(&b.first()) };
        Ok(order as i64 as u64)
    }
}
