//! Integers of 64 bits, and the exact ones that stand for big integers and whole floats.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::datum::{Datum, Form};
use super::interval::Interval;
use super::loops::Wish;
use super::{Note, Operation, Translator};
use crate::back::vm::divisor::Rounding;
use crate::back::vm::values::Part;
use crate::back::vm::{Divisor, Limit, Reg, Small, Value};

/// An operand that gives a value.
pub trait Source: Copy {
    fn datum(self, code: &mut Translator) -> Datum;
}

impl Source for Reg {
    fn datum(self, code: &mut Translator) -> Datum {
        code.read(self)
    }
}

impl Source for i64 {
    fn datum(self, code: &mut Translator) -> Datum {
        code.integer(self, Form::Word)
    }
}

impl Source for Limit {
    fn datum(self, code: &mut Translator) -> Datum {
        code.integer(self.0.into(), Form::Word)
    }
}

impl Source for Small {
    fn datum(self, code: &mut Translator) -> Datum {
        code.integer(self.0 as i64 >> 1, Form::Small)
    }
}

impl<T: Source> Source for Value<T> {
    fn datum(self, code: &mut Translator) -> Datum {
        match self {
            Value::R(register) => code.read(register),
            Value::K(constant) => constant.datum(code),
        }
    }
}

impl Translator<'_> {
    pub fn copy(&mut self, to: Reg, from: impl Source) {
        let datum = from.datum(self);
        self.write(to, datum);
    }

    pub(super) fn word(&mut self, source: impl Source) -> Datum {
        let datum = source.datum(self);
        self.convert(datum, Form::Word)
    }

    /// An integer of the form `Word` or `Small`, for a use that gains from knowing its range.
    pub(super) fn number(&mut self, source: impl Source, form: Form) -> Datum {
        let datum = source.datum(self);
        if datum.form == Form::Word && (form == Form::Small || !datum.range.is_within(Interval::INT32)) {
            self.wish(datum.value, Wish::Number(form));
        }
        if form == Form::Small { self.expect_small(datum) } else { self.convert(datum, form) }
    }

    pub(super) fn expect_small(&mut self, datum: Datum) -> Datum {
        if datum.form == Form::Small {
            return datum;
        }
        let word = self.convert(datum, Form::Word);
        if let Some(constant) = word.range.constant().and_then(|word| Form::Small.integer_for(word as u64)) {
            return self.integer(constant, Form::Small);
        }
        let tag = self.ins().band_imm_s(word.value, 1);
        let is_small = self.ins().icmp_imm_s(IntCC::Equal, tag, 0);
        self.expect(is_small);
        let small = Datum::new(self.ins().sshr_imm_s(word.value, 1), Form::Small);
        // After a detour the paths meet, and the word is the form that both have.
        if self.guessing.is_some() || !self.is_doubted() {
            self.state.improve(datum.value, |_| small);
        }
        small
    }

    fn compute(&mut self, a: Datum, operation: Operation, b: Datum) -> ir::Value {
        let (ins, a, b) = (self.ins(), a.value, b.value);
        match operation {
            Operation::Add => ins.iadd(a, b),
            Operation::Sub => ins.isub(a, b),
            _ => ins.imul(a, b),
        }
    }

    pub(super) fn wrapping(&mut self, a: Datum, operation: Operation, b: Datum) -> Datum {
        let (result, (range, wraps)) =
            (Datum::new(self.compute(a, operation, b), Form::Word), a.range.apply(operation, b.range));
        if wraps { result } else { result.within(range) }
    }

    pub fn int(&mut self, to: Reg, a: Reg, operation: Operation, b: Value<i64>) {
        let (a, b) = (self.word(a), self.word(b));
        let result = self.wrapping(a, operation, b);
        self.write(to, result);
    }

    /// A result that must fit the operands' form.
    pub(super) fn exact(&mut self, a: Datum, operation: Operation, b: Datum) -> Datum {
        let (range, may_overflow) = a.range.apply(operation, b.range);
        // The forms leave room for any sum, so only a product can overflow.
        let value = if may_overflow {
            let (product, overflows) = self.ins().smul_overflow(a.value, b.value);
            let fits = self.ins().icmp_imm_s(IntCC::Equal, overflows, 0);
            self.expect(fits);
            product
        } else {
            self.compute(a, operation, b)
        };
        self.fitted(Datum { value, form: a.form, range })
    }

    fn fitted(&mut self, number: Datum) -> Datum {
        let limits = number.form.limits();
        let fitted = self.expect_within(number, limits, Self::expect);
        if fitted.range.is_within(limits) { fitted } else { Datum::new(number.value, number.form) }
    }

    pub fn big(&mut self, to: Reg, a: Reg, operation: Operation, b: Value<Small>) {
        let (a, b) = (self.number(a, Form::Small), self.number(b, Form::Small));
        let result = self.exact(a, operation, b);
        self.write(to, result);
    }

    /// From `Word` to `Small`, or back.
    pub fn change_integer(&mut self, to: Reg, a: Reg, from: Form, form: Form) {
        let a = self.number(a, from);
        // The two must be different values, since what is learnt of a value is about its form too.
        let value = self.ins().iadd_imm_s(a.value, 0);
        let result = self.fitted(Datum { value, form, ..a });
        self.write(to, result);
    }

    pub fn bits(&mut self, to: Reg, a: Reg, operation: Operation, b: Value<i64>) {
        let (a, b) = (self.word(a), self.word(b));
        let natural = |own: Datum| Some(own.range.high).filter(|_| own.range.low >= 0);
        let (ins, x, y) = (self.ins(), natural(a), natural(b));
        let all_bits = x.zip(y).map(|(x, y)| i64::MAX >> ((x | y).leading_zeros() - 1));
        let (value, high) = match operation {
            Operation::And => (ins.band(a.value, b.value), x.into_iter().chain(y).min()),
            Operation::Or => (ins.bor(a.value, b.value), all_bits),
            Operation::Xor => (ins.bxor(a.value, b.value), all_bits),
            Operation::ShiftLeft => (ins.ishl(a.value, b.value), None),
            _ => (ins.sshr(a.value, b.value), x),
        };
        self.write(
            to,
            Datum {
                value,
                form: Form::Word,
                range: high.map_or(Interval::ALL, |high| Interval::new(0, high)),
            },
        );
    }

    pub fn low32(&mut self, to: Reg, a: Reg) {
        let mut number = self.word(a);
        if !number.range.is_within(Interval::INT32) {
            let low = self.ins().ireduce(I32, number.value);
            number = Datum { value: self.ins().sextend(I64, low), form: Form::Word, range: Interval::INT32 };
        }
        self.write(to, number);
    }

    pub fn compare(&mut self, to: Reg, form: Form, a: Reg, comparison: IntCC, b: impl Source) {
        let (a, b) = if form == Form::Word && matches!(comparison, IntCC::Equal | IntCC::NotEqual) {
            (self.word(a), self.word(b))
        } else {
            (self.number(a, form), self.number(b, form))
        };
        self.compare_integers(to, a, comparison, b);
    }

    pub(super) fn compare_integers(&mut self, to: Reg, a: Datum, comparison: IntCC, b: Datum) {
        if let (Some(&Note::Order(a, b)), Some(0)) = (self.notes.get(&a.value), b.range.constant()) {
            return self.compare_integers(to, a, comparison, b);
        }
        let can = |comparison| a.range.given(comparison, b.range).is_some();
        if !can(comparison) || !can(comparison.complement()) {
            return self.copy(to, i64::from(can(comparison)));
        }
        let holds = self.ins().icmp(comparison, a.value, b.value);
        let truth = self.write_truth(to, holds);
        self.notes.insert(truth, Note::Comparison(comparison, a, b));
    }

    pub(super) fn write_truth(&mut self, to: Reg, holds: ir::Value) -> ir::Value {
        let value = self.ins().uextend(I64, holds);
        self.write(to, Datum { value, form: Form::Word, range: Interval::BOOLEAN });
        value
    }

    pub fn check_range(&mut self, a: Reg, low: i32, high: i32) {
        let a = self.word(a);
        if low > high {
            return self.leave();
        }
        self.expect_within(a, Interval::new(low.into(), high.into()), Self::require);
    }

    /// Requires that a register is not a certain word.
    pub fn check_not(&mut self, a: Reg, word: i64) {
        let a = self.word(a);
        self.rule_out(a, word, Self::require);
    }

    fn rule_out(&mut self, number: Datum, unwanted: i64, check: fn(&mut Self, ir::Value)) -> Datum {
        if !number.range.contains(unwanted) {
            return number;
        }
        let differs = self.ins().icmp_imm_s(IntCC::NotEqual, number.value, unwanted);
        check(self, differs);
        let rest = number
            .range
            .given(IntCC::NotEqual, Interval::just(unwanted))
            .map_or(number.range, |(rest, _)| rest);
        self.state.narrow(number.value, rest);
        number.within(rest)
    }

    pub fn divide(&mut self, to: Reg, form: Form, a: Reg, b: Divisor, rounding: Rounding, part: Part) {
        let a = self.number(a, form);
        let b = match b.source() {
            Ok(register) => self.number(register, form),
            Err(constant) => self.integer(constant, form),
        };
        let result = self.division(a, b, rounding, part);
        self.write(to, result);
    }

    /// The CPU traps on a divisor of 0, and on one quotient by -1.
    pub(super) fn division(&mut self, a: Datum, b: Datum, rounding: Rounding, part: Part) -> Datum {
        let b = self.expect_within(b, Interval::new(1, i64::MAX), Self::expect);
        let most = b.range.high.max(1) - 1;
        let (by_least, by_most) = (b.range.low.max(1), b.range.high.max(1));
        let range = match (part, rounding) {
            (Part::Quotient, _) if a.range.low >= 0 => {
                Interval::new(a.range.low / by_most, a.range.high / by_least)
            }
            (Part::Quotient, _) => {
                Interval::new(a.range.low.div_euclid(by_least), a.range.high.max(0) / by_least)
            }
            _ if a.range.low >= 0 => Interval::new(0, most.min(a.range.high)),
            (_, Rounding::Floor) => Interval::new(0, most),
            (_, Rounding::Trunc) => Interval::new(-most, most),
        };
        let prepared = b.range.constant().and_then(Divisor::constant);
        let (x, y) = (a.value, b.value);
        let is_floor = rounding == Rounding::Floor || a.range.low >= 0;
        let quotient = match prepared {
            Some(Divisor::Two { value, .. }) if is_floor && part == Part::Remainder => {
                return Datum { value: self.ins().band_imm_s(x, i64::from(value) - 1), form: a.form, range };
            }
            Some(Divisor::Two { shift, .. }) if is_floor => self.ins().sshr_imm_s(x, i64::from(shift)),
            None if part == Part::Remainder && (a.range.low >= 0 || rounding == Rounding::Trunc) => {
                return Datum { value: self.machine_division(a, b, part), form: a.form, range };
            }
            _ if a.range.low >= 0 => self.natural_quotient(a, b, prepared),
            // The floor for a negative number is the complement of its complement's.
            _ if is_floor => {
                let sign = self.ins().sshr_imm_s(x, 63);
                let range = Interval::new(0, a.range.high.max(!a.range.low));
                let natural = Datum { value: self.ins().bxor(x, sign), range, ..a };
                let quotient = self.natural_quotient(natural, b, prepared);
                self.ins().bxor(quotient, sign)
            }
            _ => self.machine_division(a, b, Part::Quotient),
        };
        let value = if part == Part::Quotient {
            quotient
        } else {
            let product = self.ins().imul(quotient, y);
            self.ins().isub(x, product)
        };
        Datum { value, form: a.form, range }
    }

    fn natural_quotient(&mut self, a: Datum, b: Datum, prepared: Option<Divisor>) -> ir::Value {
        let Some(Divisor::By { value, shift, magic }) = prepared else {
            return self.machine_division(a, b, Part::Quotient);
        };
        // For a dividend of 31 bits, the same method needs only a product of 64.
        if a.range.is_within(Interval::INT32) {
            let shift = 32 + i64::from(shift);
            let product = self.ins().imul_imm_s(a.value, (1u64 << shift).div_ceil(value.into()) as i64);
            return self.ins().ushr_imm_s(product, shift);
        }
        let magic = self.ins().iconst(I64, magic as i64);
        let high = self.ins().umulhi(a.value, magic);
        self.ins().ushr_imm_s(high, i64::from(shift))
    }

    /// Rounds towards zero. Many CPUs divide narrow numbers much faster.
    fn machine_division(&mut self, a: Datum, b: Datum, part: Part) -> ir::Value {
        let is_natural = a.range.low >= 0;
        let is_narrow = b.range.constant().is_none()
            && [a, b].iter().all(|own| {
                own.range.is_within(if is_natural { Interval::NATURAL32 } else { Interval::INT32 })
            });
        let [x, y] = [a, b].map(|own| if is_narrow { self.ins().ireduce(I32, own.value) } else { own.value });
        let result = match (is_natural, part) {
            (true, Part::Quotient) => self.ins().udiv(x, y),
            (true, Part::Remainder) => self.ins().urem(x, y),
            (false, Part::Quotient) => self.ins().sdiv(x, y),
            (false, Part::Remainder) => self.ins().srem(x, y),
        };
        match (is_narrow, is_natural) {
            (false, _) => result,
            (true, true) => self.ins().uextend(I64, result),
            (true, false) => self.ins().sextend(I64, result),
        }
    }
}
