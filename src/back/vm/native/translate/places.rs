//! The words of the stack that are not named as registers: elements, outer variables and references.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::datum::{Datum, Form};
use super::interval::Interval;
use super::state::{Cell, Zone};
use super::{Operation, Translator};
use crate::back::vm::native::runtime::Mirror;
use crate::back::vm::{Callee, Home, Index, Limit, Place, Reg, Subscript, Value};

impl Translator<'_> {
    /// The cell at which a home starts, unless a register says where that is.
    fn first_cell(&self, home: Home) -> Result<Cell, Reg> {
        Ok(match home {
            Home::Local(offset) => self.cell(Reg(offset)),
            Home::Global(offset) if self.task.function == 0 => Cell(Zone::Frame, offset.into()),
            Home::Global(offset) => Cell(Zone::Global, offset.into()),
            Home::Outer(function, offset) => Cell(Zone::Outer(function), offset.into()),
            Home::Through(register) => return Err(register),
        })
    }

    /// A pointer to a zone, of which so many words are inside the stack.
    pub(super) fn start_of(&mut self, zone: Zone, words: u64) -> ir::Value {
        match zone {
            Zone::Frame => self.base,
            Zone::Global => self.stack(),
            Zone::Outer(function) => {
                let entry = self.address_of(&self.task.vm.display[function as usize]);
                let start = self.load_at(I64, entry, 0);
                self.pointer_to(start, words)
            }
        }
    }

    /// The stack does not move while native code runs.
    fn stack(&mut self) -> ir::Value {
        let (runtime, steady) = (self.runtime(), MemFlagsData::trusted().with_readonly().with_can_move());
        self.ins().load(I64, steady, runtime, offset_of!(Mirror, stack) as i32)
    }

    /// A pointer for an address that the program has given, from which so many words must be inside the stack.
    fn pointer_to(&mut self, address: ir::Value, words: u64) -> ir::Value {
        // The stack never shrinks, so one as long as it is now has room for the words.
        let length = self.mirrored(offset_of!(Mirror, stack_length));
        let limit = match words {
            ..2 => length,
            _ if words <= self.task.vm.stack.len() as u64 => self.ins().iadd_imm_s(length, 1 - words as i64),
            _ => self.ins().iconst(I64, 0),
        };
        let inside = self.ins().icmp(IntCC::UnsignedLessThan, address, limit);
        self.expect(inside);
        let stack = self.stack();
        self.element(stack, address)
    }

    pub(super) fn element(&mut self, start: ir::Value, position: ir::Value) -> ir::Value {
        let bytes = self.ins().ishl_imm_s(position, 3);
        self.ins().iadd(start, bytes)
    }

    /// The integer in a subscript's register, once it is known to be within the bounds.
    fn index(&mut self, Subscript { index, bias, length, .. }: Subscript) -> Datum {
        let first = -i64::from(bias);
        let bounds = Interval::new(first, first + i64::from(length) - 1);
        let number = match index {
            Index::None => return self.integer(first, Form::Word),
            Index::Int(register) => self.word(register),
            Index::Big(register) => self.number(register, Form::Small),
            Index::Float(register) => match self.real(register) {
                whole @ Datum { form: Form::Whole, .. } => whole,
                other if !self.is_doubted() => self.expect_whole(other, bounds),
                other => {
                    let float = self.convert(other, Form::Float).value;
                    let is_number = self.ins().fcmp(FloatCC::Ordered, float, float);
                    self.require(is_number);
                    Datum::new(self.ins().fcvt_to_sint_sat(I64, float), Form::Word)
                }
            },
        };
        self.expect_within(number, bounds, Self::require)
    }

    fn checked_position(&mut self, subscript: Subscript) -> Datum {
        let (index, bias) = (self.index(subscript), self.integer(subscript.bias.into(), Form::Word));
        self.wrapping(index, Operation::Add, bias)
    }

    pub fn position(&mut self, to: Reg, row: Subscript, column: Subscript) {
        let (width, row) = (self.integer(column.length.into(), Form::Word), self.checked_position(row));
        let (start, column) = (self.wrapping(row, Operation::Mul, width), self.checked_position(column));
        let position = self.wrapping(start, Operation::Add, column);
        self.write(to, position);
    }

    /// A pointer, and how many words after it the place is.
    fn locate(&mut self, Place(home, subscript): Place) -> (ir::Value, u64) {
        let position = self.checked_position(subscript).value;
        match self.first_cell(home) {
            Ok(Cell(zone, offset)) => {
                let start = self.start_of(zone, offset + u64::from(subscript.length));
                (self.element(start, position), offset)
            }
            Err(register) => {
                let start = self.word(register).value;
                let address = self.ins().iadd(start, position);
                (self.pointer_to(address, 1), 0)
            }
        }
    }

    pub fn load(&mut self, to: Reg, place: Place) {
        let datum = match (self.first_cell(place.0), place.1.index) {
            (Ok(cell), Index::None) => self.read_cell(cell),
            _ => {
                let (start, offset) = self.locate(place);
                Datum::new(self.load_word(start, offset), Form::Word)
            }
        };
        self.write(to, datum);
    }

    pub fn store(&mut self, place: Place, value: Value<Limit>) {
        let (datum, first) = (super::integers::Source::datum(value, self), self.first_cell(place.0));
        if let (Ok(cell), Index::None) = (first, place.1.index) {
            return self.write_cell(cell, datum);
        }
        let ((start, offset), word) = (self.locate(place), self.storable(datum));
        self.store_word(word, start, offset);
        match first {
            Ok(Cell(zone, offset)) => {
                self.state.forget_aliases(zone, offset..offset + u64::from(place.1.length))
            }
            Err(_) => self.state.forget_shared(),
        }
    }

    /// Where in the stack a home is, as a program knows it.
    fn address_of_home(&mut self, home: Home) -> ir::Value {
        let (start, offset) = match self.first_cell(home) {
            Err(register) => return self.word(register).value,
            Ok(Cell(Zone::Global, offset)) => return self.ins().iconst(I64, offset as i64),
            Ok(Cell(Zone::Outer(function), offset)) => {
                let entry = self.address_of(&self.task.vm.display[function as usize]);
                (self.load_at(I64, entry, 0), offset)
            }
            Ok(Cell(Zone::Frame, offset)) => {
                let (base, stack) = (self.base, self.stack());
                let bytes = self.ins().isub(base, stack);
                (self.ins().ushr_imm_s(bytes, 3), offset)
            }
        };
        self.ins().iadd_imm_s(start, offset as i64)
    }

    pub fn address(&mut self, to: Reg, Place(home, subscript): Place) {
        let (position, start) = (self.checked_position(subscript).value, self.address_of_home(home));
        let address = self.ins().iadd(start, position);
        self.write(to, Datum::new(address, Form::Word));
    }

    pub fn share(&mut self, to: Reg, function: Callee) {
        let frame = self.address_of_home(Home::Local(0));
        let old = self.exchange_shared(function, frame);
        self.write(to, Datum::new(old, Form::Word));
    }

    pub fn unshare(&mut self, a: Reg, function: Callee) {
        let frame = self.word(a).value;
        self.exchange_shared(function, frame);
    }

    fn exchange_shared(&mut self, Callee { function, .. }: Callee, frame: ir::Value) -> ir::Value {
        let entry = self.address_of(&self.task.vm.display[function as usize]);
        let old = self.load_at(I64, entry, 0);
        self.store_at(frame, entry, 0);
        self.state.forget(Zone::Outer(function), 0..u64::MAX);
        old
    }
}
