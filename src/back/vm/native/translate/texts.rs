//! Texts. Those of one byte have the first handles, so the range of a handle can show that it is one.

use std::mem::offset_of;

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I8X16, I64};
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, MemFlagsData};

use super::datum::{Datum, Form};
use super::interval::Interval;
use super::objects::View;
use super::{Kind, Note, Operation, Translator};
use crate::back::vm::heap::Heap;
use crate::back::vm::heap::texts::{Piece, SHORT, character};
use crate::back::vm::native::runtime::Mirror;
use crate::back::vm::{Constant, Reg, Value};

/// For up to [`SHORT`] bytes from any place in a text. The buffer has so many to spare.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

fn is_character(handle: Datum) -> bool {
    handle.range.is_within(Interval::new(character(0) as i64, character(u8::MAX) as i64))
}

impl Translator<'_> {
    pub fn constant(&mut self, to: Reg, Constant(number): Constant) {
        self.copy(to, self.task.vm.heap.constants[number as usize] as i64);
    }

    /// The start and length of a character or a constant, which never change.
    pub(super) fn permanent_piece(&mut self, handle: Datum) -> Option<(ir::Value, ir::Value)> {
        if is_character(handle) {
            return Some((
                self.ins().iadd_imm_s(handle.value, -(character(0) as i64)),
                self.ins().iconst(I64, 1),
            ));
        }
        let Piece { start, length } =
            self.task.vm.heap.texts.permanent_piece(handle.range.constant()? as u64)?;
        Some((self.ins().iconst(I64, start as i64), self.ins().iconst(I64, length as i64)))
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

    pub fn concat(&mut self, to: Reg, a: Reg, b: Reg) {
        let [front, back] = [a, b].map(|text| self.view(text, Kind::Text));
        let length = self.ins().iadd(front.length, back.length);
        let is_short = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, length, SHORT as i64);
        let long = self.fork(is_short);
        // A text of one byte or none has its handle already.
        let is_new = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, length, 1);
        let known = self.fork(is_new);
        let handle = self.short_text(front, back, length);
        self.write(to, Datum::new(handle, Form::Word));
        let mut edges = Vec::from_iter(self.pause());
        self.follow(known);
        let handle = self.ins().select(front.length, front.handle, back.handle);
        self.write(to, Datum::new(handle, Form::Word));
        edges.extend(self.pause());
        self.follow(long);
        self.shortcut(to, Heap::concat_quickly, [a, b, b].map(Value::R));
        edges.extend(self.pause());
        self.merge(edges);
    }

    /// It is put together in one vector register, so that it can be read again at once.
    fn short_text(&mut self, front: View, back: View, length: ir::Value) -> ir::Value {
        let (handle, entry, start) = self.allocate(Kind::Text, length);
        self.store_at(start, entry, offset_of!(Piece, start));
        self.store_at(length, entry, offset_of!(Piece, length));
        let (joined, bytes) = (self.joined_bytes(front, back), self.mirrored(offset_of!(Mirror, bytes)));
        let place = self.ins().iadd(bytes, start);
        self.ins().store(UNALIGNED, joined, place, 0);
        handle
    }

    /// Each position takes the front's byte, or the one that lies the front's length earlier in the back.
    fn joined_bytes(&mut self, front: View, back: View) -> ir::Value {
        let [first, second] = [front, back].map(|text| self.ins().load(I8X16, UNALIGNED, text.start, 0));
        let positions = self.cursor.func.dfg.constants.insert((0..SHORT as u8).collect());
        let (positions, length) = (self.ins().vconst(I8X16, positions), self.ins().ireduce(I8, front.length));
        let lengths = self.ins().splat(I8X16, length);
        let is_in_front = self.ins().icmp(IntCC::SignedLessThan, positions, lengths);
        let earlier = self.ins().isub(positions, lengths);
        let shifted = self.ins().swizzle(second, earlier);
        self.ins().bitselect(is_in_front, first, shifted)
    }

    pub fn compare_texts(&mut self, to: Reg, a: Reg, b: Reg) {
        /// The library compares longer texts faster.
        const LONGEST: i64 = 128;
        let handles = [a, b].map(|text| self.word(text));
        let [x, y] = if handles.into_iter().all(is_character) {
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

    /// The first two of so many bytes that differ, or else `otherwise`. It compares eight at a time.
    fn first_difference(
        &mut self,
        starts: [ir::Value; 2],
        count: ir::Value,
        otherwise: [ir::Value; 2],
    ) -> [ir::Value; 2] {
        let [head, next, found, end] = [(); 4].map(|()| self.new_block());
        let [position, x, y] =
            [head, end, end].map(|block| self.cursor.func.dfg.append_block_param(block, I64));
        let (zero, otherwise) = (self.ins().iconst(I64, 0), otherwise.map(BlockArg::Value));
        self.ins().jump(head, &[BlockArg::Value(zero)]);
        self.cursor.goto_bottom(head);
        let words = starts.map(|start| {
            let pointer = self.ins().iadd(start, position);
            self.ins().load(I64, UNALIGNED, pointer, 0)
        });
        let difference = self.ins().bxor(words[0], words[1]);
        self.ins().brif(difference, found, &[], next, &[]);

        self.cursor.goto_bottom(next);
        let following = self.ins().iadd_imm_s(position, 8);
        let is_inside = self.ins().icmp(IntCC::UnsignedLessThan, following, count);
        self.ins().brif(is_inside, head, &[BlockArg::Value(following)], end, &otherwise);

        // The first byte is the lowest of a word. It may lie beyond the texts.
        self.cursor.goto_bottom(found);
        let bit = self.ins().ctz(difference);
        let byte = self.ins().ushr_imm_s(bit, 3);
        let position = self.ins().iadd(position, byte);
        let is_inside = self.ins().icmp(IntCC::UnsignedLessThan, position, count);
        let bytes = starts.map(|start| BlockArg::Value(self.load_byte(start, position)));
        self.ins().brif(is_inside, end, &bytes, end, &otherwise);
        self.cursor.goto_bottom(end);
        [x, y]
    }

    fn load_byte(&mut self, start: ir::Value, position: ir::Value) -> ir::Value {
        let pointer = self.ins().iadd(start, position);
        self.ins().uload8(I64, MemFlagsData::trusted(), pointer, 0)
    }
}
