//! Floats. A language with one type of number counts and subscripts with them, so those that are known to be
//! whole are held as integers. A language with floats of 32 bits rounds every result, so there they are held as singles.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::datum::{Datum, Form};
use super::integers::Source;
use super::interval::Interval;
use super::loops::Wish;
use super::{Note, Operation, Translator};
use crate::back::vm::divisor::Rounding;
use crate::back::vm::values::Part;
use crate::back::vm::{Divisor, Reg, Value};

/// Adding this to a float of that range rounds it, and leaves the integer in the low bits of the sum.
/// That is faster than Cranelift's conversion, which also saturates.
const SHIFT: f64 = (3u64 << 51) as f64;
const SHIFTABLE: Interval = Interval::new(1 - (1 << 51), (1 << 51) - 1);

impl Source for f64 {
    fn datum(self, code: &mut Translator) -> Datum {
        match Form::Whole.integer_for(self.to_bits()) {
            _ if code.task.habits.has_singles && f64::from(self as f32) == self => {
                Datum::new(code.ins().f32const(self as f32), Form::Single)
            }
            Some(whole) if !code.task.habits.has_singles => code.integer(whole, Form::Whole),
            _ => Datum::new(code.ins().f64const(self), Form::Float),
        }
    }
}

impl Translator<'_> {
    /// A float in any of its forms.
    pub(super) fn real(&mut self, source: impl Source) -> Datum {
        let datum = source.datum(self);
        match (datum.form, datum.range.constant()) {
            (Form::Whole | Form::Single, _) => datum,
            (Form::Word, Some(word)) => f64::from_bits(word as u64).datum(self),
            _ => {
                self.wish(datum.value, Wish::Number(Form::Float));
                self.convert(datum, Form::Float)
            }
        }
    }

    fn double(&mut self, source: impl Source) -> ir::Value {
        let real = self.real(source);
        self.convert(real, Form::Float).value
    }

    fn write_float(&mut self, to: Reg, value: ir::Value) {
        self.write(to, Datum::new(value, Form::Float));
    }

    /// The float as an integer within a range. That may be more than the form can compute with.
    pub(super) fn expect_whole(&mut self, datum: Datum, range: Interval) -> Datum {
        if datum.form == Form::Whole {
            return self.expect_within(datum, range, Self::expect);
        }
        let float = self.convert(datum, Form::Float).value;
        let bits = |code: &mut Self, float| code.ins().bitcast(I64, ir::MemFlagsData::new(), float);
        let (value, back) = if range.is_within(SHIFTABLE) {
            let shift = self.ins().f64const(SHIFT);
            let sum = self.ins().fadd(float, shift);
            let word = bits(self, sum);
            (self.ins().iadd_imm_s(word, -(SHIFT.to_bits() as i64)), self.ins().fsub(sum, shift))
        } else {
            let value = self.ins().fcvt_to_sint_sat(I64, float);
            (value, self.ins().fcvt_from_sint(F64, value))
        };
        // As floats, 0 and -0 would be equal.
        let (float, back) = (bits(self, float), bits(self, back));
        let is_whole = self.ins().icmp(IntCC::Equal, float, back);
        self.expect(is_whole);
        self.expect_within(Datum { value, form: Form::Whole, range: Interval::ALL }, range, Self::expect)
    }

    fn expect_single(&mut self, datum: Datum) -> Datum {
        let float = self.convert(datum, Form::Float).value;
        let single = self.ins().fdemote(F32, float);
        let back = self.ins().fpromote(F64, single);
        let is_single = self.ins().fcmp(FloatCC::Equal, float, back);
        self.expect(is_single);
        Datum::new(single, Form::Single)
    }

    pub(super) fn guess_single(&mut self, datum: Datum, sample: u64) {
        if f64::from(f64::from_bits(sample) as f32).to_bits() == sample {
            let single = self.expect_single(datum);
            self.state.improve(datum.value, |_| single);
        }
    }

    pub fn float(&mut self, to: Reg, a: Reg, operation: Operation, b: Value<f64>) {
        let (x, y) = (self.real(a), self.real(b));
        // No integer is -0, which is the product of 0 and a negative number.
        let is_exact = match operation {
            Operation::Mul => {
                !(x.range.contains(0) && y.range.low < 0 || y.range.contains(0) && x.range.low < 0)
            }
            _ => operation != Operation::Div,
        };
        if (x.form, y.form) == (Form::Whole, Form::Whole) && is_exact && !self.is_doubted() {
            let result = self.exact(x, operation, y);
            return self.write(to, result);
        }
        let [left, right] = [x, y].map(|own| self.convert(own, Form::Float).value);
        let result = self.compute_float(left, operation, right);
        let note = match (x.form, operation, y.form, b) {
            (Form::Single, _, Form::Single, _) => {
                Some(Note::Single(self.compute_float(x.value, operation, y.value)))
            }
            (Form::Whole, Operation::Div, Form::Whole, _) => Some(Note::Quotient(x, y)),
            // The code generator divides by a power of two in this way.
            (Form::Whole, Operation::Mul, _, Value::K(factor)) if factor.to_bits() << 12 == 0 => {
                let divisor = Form::Whole.integer_for(factor.recip().to_bits());
                divisor.map(|divisor| Note::Quotient(x, self.integer(divisor, Form::Whole)))
            }
            _ => None,
        };
        self.notes.extend(note.map(|note| (result, note)));
        self.write_float(to, result);
    }

    fn compute_float(&mut self, a: ir::Value, operation: Operation, b: ir::Value) -> ir::Value {
        match operation {
            Operation::Add => self.ins().fadd(a, b),
            Operation::Sub => self.ins().fsub(a, b),
            Operation::Mul => self.ins().fmul(a, b),
            _ => self.ins().fdiv(a, b),
        }
    }

    pub fn check_divisor(&mut self, b: Value<f64>) {
        if !matches!(b, Value::K(constant) if constant != 0.0) {
            let (b, zero) = (self.double(b), self.ins().f64const(0.0));
            let differs = self.ins().fcmp(FloatCC::NotEqual, b, zero);
            self.require(differs);
        }
    }

    pub fn float_rem(&mut self, to: Reg, a: Reg, b: Divisor) {
        let a = self.real(a);
        let b = match b.source() {
            Ok(register) => self.real(register),
            Err(constant) => self.integer(constant, Form::Whole),
        };
        // The conversion gives the highest integer for whatever is larger.
        let most = if a.form == Form::Whole || self.is_doubted() { i64::MAX - 1 } else { SHIFTABLE.high };
        let a = self.expect_whole(a, Interval::new(0, most));
        let b = self.expect_whole(b, Interval::new(1, SHIFTABLE.high));
        let remainder = self.division(a, b, Rounding::Trunc, Part::Remainder);
        self.write(to, Datum::new(remainder.value, Form::Whole).within(remainder.range));
    }

    pub fn float_trunc(&mut self, to: Reg, a: Reg) {
        let a = self.real(a);
        let whole = match self.notes.get(&a.value) {
            _ if a.form == Form::Whole => a,
            // Rounding never takes the quotient of two integers of 53 bits up to the next integer.
            Some(&Note::Quotient(x, y)) if !self.is_doubted() => {
                self.division(x, y, Rounding::Trunc, Part::Quotient)
            }
            _ => Datum::new(self.expect_below(a, 53), Form::Whole),
        };
        self.write(to, whole);
    }

    /// The integer towards zero, of a float that is less in size than a power of two.
    fn expect_below(&mut self, datum: Datum, power: i32) -> ir::Value {
        let float = self.convert(datum, Form::Float).value;
        let (size, limit) = (self.ins().fabs(float), self.ins().f64const(2f64.powi(power)));
        let fits = self.ins().fcmp(FloatCC::LessThan, size, limit);
        self.expect(fits);
        self.ins().fcvt_to_sint_sat(I64, float)
    }

    pub fn float_to_int(&mut self, to: Reg, a: Reg) {
        let a = self.real(a);
        let value = self.expect_below(a, 63);
        self.write(to, Datum::new(value, Form::Word));
    }

    pub fn float_to_int32(&mut self, to: Reg, a: Reg) {
        let a = self.double(a);
        let narrow = self.ins().fcvt_to_sint_sat(I32, a);
        let value = self.ins().sextend(I64, narrow);
        self.write(to, Datum { value, form: Form::Word, range: Interval::INT32 });
    }

    pub fn int_to_float(&mut self, to: Reg, a: Reg, form: Form) {
        let a = self.number(a, form);
        let float = self.ins().fcvt_from_sint(F64, a.value);
        self.write_float(to, float);
    }

    pub fn floor(&mut self, to: Reg, a: Reg) {
        let a = self.double(a);
        let floor = self.ins().floor(a);
        self.write_float(to, floor);
    }

    pub fn sqrt(&mut self, to: Reg, a: Reg) {
        let a = self.double(a);
        let root = self.ins().sqrt(a);
        self.write_float(to, root);
    }

    /// A double has so many more bits that rounding one operation's result twice is as good as rounding it once.
    pub fn round32(&mut self, to: Reg, a: Reg) {
        let a = self.real(a);
        let single = match self.notes.get(&a.value) {
            _ if a.form == Form::Single => a.value,
            Some(&Note::Single(single)) => single,
            _ => {
                let double = self.convert(a, Form::Float).value;
                self.ins().fdemote(F32, double)
            }
        };
        self.write(to, Datum::new(single, Form::Single));
    }

    pub fn compare_floats(&mut self, to: Reg, a: Reg, comparison: IntCC, b: Value<f64>) {
        let (a, b) = (self.real(a), self.real(b));
        if (a.form, b.form) == (Form::Whole, Form::Whole) {
            return self.compare_integers(to, a, comparison, b);
        }
        let comparison = match comparison {
            IntCC::Equal => FloatCC::Equal,
            IntCC::NotEqual => FloatCC::NotEqual,
            IntCC::SignedLessThan => FloatCC::LessThan,
            IntCC::SignedLessThanOrEqual => FloatCC::LessThanOrEqual,
            IntCC::SignedGreaterThan => FloatCC::GreaterThan,
            _ => FloatCC::GreaterThanOrEqual,
        };
        let [a, b] = [a, b].map(|own| self.convert(own, a.form.join(b.form)).value);
        let holds = self.ins().fcmp(comparison, a, b);
        self.write_truth(to, holds);
    }
}
