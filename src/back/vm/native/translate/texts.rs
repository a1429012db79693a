//! Texts. Those of one byte have the first handles, so the range of a handle can show that it is one.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, MemFlagsData};

use super::datum::{Datum, Form};
use super::interval::Interval;
use super::{Kind, Note, Operation, Translator};
use crate::back::vm::heap::texts::character;
use crate::back::vm::{Constant, Reg};

impl Translator<'_> {
    pub fn constant(&mut self, to: Reg, Constant(number): Constant) {
        self.copy(to, self.task.vm.heap.constants[number as usize] as i64);
    }

    /// `check` says what becomes of a position outside the text.
    fn byte(&mut self, text: Reg, position: Reg, check: fn(&mut Self, ir::Value)) -> Datum {
        let (view, position) = (self.view(text, Kind::Text), self.word(position).value);
        let inside = self.ins().icmp(IntCC::UnsignedLessThan, position, view.length);
        check(self, inside);
        let value = self.load_byte(view.start, position);
        Datum { value, form: Form::Word, range: Interval::new(0, 255) }
    }

    pub fn text_byte(&mut self, to: Reg, text: Reg, position: Reg, faults: bool) {
        let byte = self.byte(text, position, if faults { Self::require } else { Self::expect });
        self.write(to, byte);
    }

    pub fn character(&mut self, to: Reg, a: Reg) {
        let code = self.word(a);
        let code = self.expect_within(code, Interval::new(0, 255), Self::require);
        let first = self.integer(character(0) as i64, Form::Word);
        let text = self.wrapping(code, Operation::Add, first);
        self.write(to, text);
    }

    pub fn compare_texts(&mut self, to: Reg, a: Reg, b: Reg) {
        /// The library compares longer texts faster.
        const LONGEST: i64 = 48;
        let characters = Interval::new(character(0) as i64, character(u8::MAX) as i64);
        let handles = [a, b].map(|text| self.word(text));
        let [x, y] = if handles.iter().all(|handle| handle.range.is_within(characters)) {
            handles.map(|handle| handle.value)
        } else {
            let [a, b] = handles.map(|handle| self.view_of(handle, Kind::Text));
            let common = self.ins().umin(a.length, b.length);
            let is_short = self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, common, LONGEST);
            self.expect(is_short);
            self.first_difference([a.start, b.start], common, [a.length, b.length])
        };
        let [above, below] = [IntCC::SignedGreaterThan, IntCC::SignedLessThan].map(|comparison| {
            let holds = self.ins().icmp(comparison, x, y);
            self.ins().uextend(I64, holds)
        });
        let order =
            Datum { value: self.ins().isub(above, below), form: Form::Word, range: Interval::new(-1, 1) };
        self.notes.insert(order.value, Note::Order(Datum::new(x, Form::Word), Datum::new(y, Form::Word)));
        self.write(to, order);
    }

    /// The first two of so many bytes that differ, or else `otherwise`.
    fn first_difference(
        &mut self,
        starts: [ir::Value; 2],
        count: ir::Value,
        otherwise: [ir::Value; 2],
    ) -> [ir::Value; 2] {
        let [head, body, next, end] = [(); 4].map(|()| self.new_block());
        let [position, x, y] =
            [head, end, end].map(|block| self.cursor.func.dfg.append_block_param(block, I64));
        let zero = self.ins().iconst(I64, 0);
        self.ins().jump(head, &[BlockArg::Value(zero)]);
        self.cursor.goto_bottom(head);
        let is_over = self.ins().icmp(IntCC::Equal, position, count);
        self.ins().brif(is_over, end, &otherwise.map(BlockArg::Value), body, &[]);
        self.cursor.goto_bottom(body);
        let bytes = starts.map(|start| self.load_byte(start, position));
        let differ = self.ins().icmp(IntCC::NotEqual, bytes[0], bytes[1]);
        self.ins().brif(differ, end, &bytes.map(BlockArg::Value), next, &[]);
        self.cursor.goto_bottom(next);
        let position = self.ins().iadd_imm_s(position, 1);
        self.ins().jump(head, &[BlockArg::Value(position)]);
        self.cursor.goto_bottom(end);
        [x, y]
    }

    fn load_byte(&mut self, start: ir::Value, position: ir::Value) -> ir::Value {
        let pointer = self.ins().iadd(start, position);
        self.ins().uload8(I64, MemFlagsData::trusted(), pointer, 0)
    }
}
