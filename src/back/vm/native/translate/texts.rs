//! Texts. Those of one byte have the first handles, so the range of a handle can show that it is one.

use std::mem::offset_of;

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I8X16, I64};
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, MemFlagsData};

use super::datum::{Datum, Form};
use super::flow::Edge;
use super::interval::Interval;
use super::views::View;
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

    /// It follows `Texts::join`, as long as fewer than [`SHORT`] bytes are to be copied.
    pub fn concat(&mut self, to: Reg, a: Reg, b: Reg) {
        let [front, back] = [a, b].map(|text| self.view(text, Kind::Text));
        let length = self.ins().iadd(front.length, back.length);
        let (is_last, zero) = (self.ends_buffer(front), self.ins().iconst(I64, 0));
        let is_short = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, length, SHORT as i64);
        let long = self.fork(is_short);
        // A text of one byte or none has its handle already.
        let is_new = self.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, length, 1);
        let known = self.fork(is_new);
        let (kept, joined) = (self.ins().select(is_last, front.length, zero), self.joined_bytes(front, back));
        let mut edges = Vec::from_iter(self.add_text(to, length, kept, (zero, joined)));

        self.follow(known);
        let handle = self.ins().select(front.length, front.handle, back.handle);
        self.write(to, Datum::new(handle, Form::Word));
        edges.extend(self.pause());

        self.follow(long);
        let adds_little = self.ins().icmp_imm_s(IntCC::UnsignedLessThan, back.length, SHORT as i64);
        let others = [is_last, adds_little].map(|condition| self.fork(condition));
        let added = self.ins().load(I8X16, UNALIGNED, back.start, 0);
        edges.extend(self.add_text(to, length, front.length, (front.length, added)));

        self.merge(others.into());
        self.shortcut(to, Heap::concat_quickly, [a, b, b].map(Value::R));
        edges.extend(self.pause());
        self.merge(edges);
    }

    fn ends_buffer(&mut self, text: View) -> ir::Value {
        let (heap, bytes) = (self.address_of(&self.task.vm.heap), self.mirrored(offset_of!(Mirror, bytes)));
        let used = self.load_at(I64, heap, offset_of!(Heap, texts.end));
        let (own, end) = (self.ins().iadd(text.start, text.length), self.ins().iadd(bytes, used));
        self.ins().icmp(IntCC::Equal, own, end)
    }

    /// Ends a path with a new text that starts with the last `kept` bytes of the buffer. A vector is stored at a position
    /// in it. A short text is stored whole, since the processor reads a vector back quickly only from a single store.
    fn add_text(
        &mut self,
        to: Reg,
        length: ir::Value,
        kept: ir::Value,
        (position, vector): (ir::Value, ir::Value),
    ) -> Option<Edge> {
        let added = self.ins().isub(length, kept);
        let (handle, entry, end) = self.allocate(Kind::Text, added);
        let start = self.ins().isub(end, kept);
        self.store_at(start, entry, offset_of!(Piece, start));
        self.store_at(length, entry, offset_of!(Piece, length));
        let (bytes, offset) = (self.mirrored(offset_of!(Mirror, bytes)), self.ins().iadd(start, position));
        let place = self.ins().iadd(bytes, offset);
        self.ins().store(UNALIGNED, vector, place, 0);
        self.write(to, Datum::new(handle, Form::Word));
        self.pause()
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

    /// The comparison is `==` or `!=`.
    pub fn equal_texts(&mut self, to: Reg, a: Reg, comparison: IntCC, b: Reg) {
        let handles @ [a, b] = [a, b].map(|text| self.word(text));
        // No other text has the byte of a character.
        if handles.into_iter().any(is_character) {
            let others = handles.into_iter().filter(|handle| !is_character(*handle));
            others.for_each(|handle| self.require_handle(handle.value, Kind::Text));
            return self.compare_integers(to, a, comparison, b);
        }
        let [a, b] = handles.map(|handle| self.view_of(handle, Kind::Text));
        let (common, alike) = self.common_start(a, b);
        let (all_alike, as_long) = (
            self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, alike, common),
            self.ins().icmp(IntCC::Equal, a.length, b.length),
        );
        let are_equal = self.ins().band(all_alike, as_long);
        let holds = self.ins().icmp_imm_s(comparison, are_equal, 1);
        self.write_truth(to, holds);
    }

    /// The length of the shorter text, and the position of the first difference, which may lie beyond that.
    fn common_start(&mut self, a: View, b: View) -> (ir::Value, ir::Value) {
        let [head, next, end] = [(); 3].map(|()| self.new_block());
        let (position, common) =
            (self.cursor.func.dfg.append_block_param(head, I64), self.ins().umin(a.length, b.length));
        let zero = self.ins().iconst(I64, 0);
        self.ins().jump(head, &[BlockArg::Value(zero)]);

        self.cursor.goto_bottom(head);
        let [x, y] = [a, b].map(|text| {
            let pointer = self.ins().iadd(text.start, position);
            self.ins().load(I8X16, UNALIGNED, pointer, 0)
        });
        let same = self.ins().icmp(IntCC::Equal, x, y);
        let bits = self.ins().vhigh_bits(I64, same);
        let differences = self.ins().bnot(bits);
        let count = self.ins().ctz(differences);
        let (alike, following) =
            (self.ins().iadd(position, count), self.ins().iadd_imm_s(position, SHORT as i64));
        let has_more = self.ins().icmp(IntCC::UnsignedLessThan, following, common);
        self.ins().brif(has_more, next, &[], end, &[]);

        self.cursor.goto_bottom(next);
        let all_alike = self.ins().icmp(IntCC::Equal, alike, following);
        self.ins().brif(all_alike, head, &[BlockArg::Value(following)], end, &[]);
        self.cursor.goto_bottom(end);
        (common, alike)
    }

    pub fn compare_texts(&mut self, to: Reg, a: Reg, b: Reg) {
        let handles = [a, b].map(|text| self.word(text));
        let [x, y] = if handles.into_iter().all(is_character) {
            handles.map(|handle| handle.value)
        } else {
            let texts @ [a, b] = handles.map(|handle| self.view_of(handle, Kind::Text));
            let (common, alike) = self.common_start(a, b);
            let (differ, position) =
                (self.ins().icmp(IntCC::UnsignedLessThan, alike, common), self.ins().umin(alike, common));
            texts.map(|text| {
                let byte = self.load_byte(text.start, position);
                self.ins().select(differ, byte, text.length)
            })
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

    fn load_byte(&mut self, start: ir::Value, position: ir::Value) -> ir::Value {
        let pointer = self.ins().iadd(start, position);
        self.ins().uload8(I64, MemFlagsData::trusted(), pointer, 0)
    }
}
