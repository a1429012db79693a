//! A register's word as native code holds it, and the ways from one form to another.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::types::{F32, F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, InstructionData, MemFlagsData, Opcode};

use super::interval::Interval;
use super::{Operation, Translator};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    /// The word itself.
    Word,
    /// The word as a double.
    Float,
    /// A double that has no more than a single's precision, as that single.
    Single,
    /// A double that is a whole number, and not -0, as that integer.
    Whole,
    /// A big integer that needs no handle, as that integer.
    Small,
}

impl Form {
    pub fn held_as(self) -> ir::Type {
        match self {
            Form::Float => F64,
            Form::Single => F32,
            Form::Word | Form::Whole | Form::Small => I64,
        }
    }

    pub fn limits(self) -> Interval {
        match self {
            Form::Whole => Interval::new(1 - (1 << 53), (1 << 53) - 1),
            Form::Small => Interval::new(i64::MIN / 2, i64::MAX / 2),
            Form::Word | Form::Float | Form::Single => Interval::ALL,
        }
    }

    /// A form that can hold what either can.
    pub fn join(self, other: Form) -> Form {
        match (self, other) {
            _ if self == other => self,
            (Form::Small, _) | (_, Form::Small) => Form::Word,
            _ => Form::Float,
        }
    }

    /// The integer that stands for a word in this form, if one does.
    pub fn integer_for(self, word: u64) -> Option<i64> {
        let whole = f64::from_bits(word) as i64;
        match self {
            Form::Word => Some(word as i64),
            Form::Small => (word & 1 == 0).then_some(word as i64 >> 1),
            _ => ((whole as f64).to_bits() == word && Form::Whole.limits().contains(whole)).then_some(whole),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Datum {
    pub value: ir::Value,
    pub form: Form,
    /// Of the value, if it is an integer.
    pub range: Interval,
}

impl Datum {
    pub fn new(value: ir::Value, form: Form) -> Datum {
        Datum { value, form, range: form.limits() }
    }

    pub fn within(self, range: Interval) -> Datum {
        // Code in which nothing is left never runs, so any range will do there.
        Datum { range: self.range.meet(range).unwrap_or(self.range), ..self }
    }

    /// Its range once it has been converted to a form that joins its own.
    pub fn range_as(self, form: Form) -> Interval {
        match (self.form, form) {
            _ if self.form == form => self.range,
            (Form::Small, Form::Word) => self.range.apply(Operation::Mul, Interval::just(2)).0,
            _ => Interval::ALL,
        }
    }
}

impl Translator<'_> {
    pub(super) fn integer(&mut self, value: i64, form: Form) -> Datum {
        Datum { value: self.ins().iconst(I64, value), form, range: Interval::just(value) }
    }

    /// The same word in the form `Word` or `Float`, or in its own.
    pub(super) fn convert(&mut self, datum: Datum, form: Form) -> Datum {
        let Datum { value, range, .. } = datum;
        let value = match (datum.form, form, range.constant()) {
            _ if datum.form == form => return datum,
            (Form::Whole, Form::Word, Some(whole)) => {
                return self.integer((whole as f64).to_bits() as i64, form);
            }
            (Form::Whole, Form::Float, Some(whole)) => self.ins().f64const(whole as f64),
            (Form::Word, _, Some(word)) => self.ins().f64const(f64::from_bits(word as u64)),
            (Form::Whole, Form::Float, _) => self.ins().fcvt_from_sint(F64, value),
            (Form::Single, Form::Float, _) => self.ins().fpromote(F64, value),
            (Form::Small, Form::Word, _) => self.ins().iadd(value, value),
            (Form::Word | Form::Float, ..) => self.reinterpret(value, form.held_as()),
            _ => {
                let halfway = self.convert(datum, if form == Form::Word { Form::Float } else { Form::Word });
                self.convert(halfway, form).value
            }
        };
        Datum { value, form, range: datum.range_as(form) }
    }

    /// The word, in whichever kind of CPU register is nearer.
    pub(super) fn storable(&mut self, datum: Datum) -> ir::Value {
        let is_integer = matches!(datum.form, Form::Word | Form::Small) || datum.range.constant().is_some();
        self.convert(datum, if is_integer { Form::Word } else { Form::Float }).value
    }

    /// A word that was loaded, and now turns out to be a float, is loaded as one instead.
    fn reinterpret(&mut self, value: ir::Value, kind: ir::Type) -> ir::Value {
        let (dfg, plain) = (&self.cursor.func.dfg, MemFlagsData::new());
        match dfg.value_def(value).inst().map(|inst| (inst, dfg.insts[inst])) {
            Some((_, InstructionData::LoadNoOffset { opcode: Opcode::Bitcast, arg, .. })) => arg,
            Some((inst, InstructionData::Load { opcode: Opcode::Load, arg, offset, .. })) if kind == F64 => {
                let here = self.cursor.position();
                self.cursor.goto_inst(inst);
                let float = self.ins().load(kind, MemFlagsData::trusted(), arg, offset);
                self.cursor.func.replace(inst).bitcast(I64, plain, float);
                self.cursor.set_position(here);
                float
            }
            _ => self.ins().bitcast(kind, plain, value),
        }
    }
}
