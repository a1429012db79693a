//! Handles, objects and optional values. Every handle is checked, as it is in the interpreter.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::Translator;
use super::datum::{Datum, Form};
use super::flow::Edge;
use super::interval::Interval;
use super::loops::Wish;
use crate::back::vm::heap::objects::{Care, Object, PAGE, field};
use crate::back::vm::heap::texts::Piece;
use crate::back::vm::heap::{BOXED, Heap, NULL, OBJECT, OVERHEAD, TEXT};
use crate::back::vm::native::runtime::{Mirror, TableEnds};
use crate::back::vm::{Area, Home, Limit, Reg, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Object,
    Text,
}

impl Kind {
    /// The tag of its handles, where the mirror has its table, and the size of an entry.
    fn table(self) -> (u64, usize, usize) {
        match self {
            Kind::Object => (OBJECT, offset_of!(Mirror, objects), size_of::<Object>()),
            Kind::Text => (TEXT, offset_of!(Mirror, texts), size_of::<Piece>()),
        }
    }
}

/// What a handle leads to. It holds until the next call, which may allocate.
#[derive(Clone, Copy, PartialEq)]
pub struct View {
    pub handle: ir::Value,
    kind: Kind,
    /// Its entry in the heap's table, its slots or bytes, and their number.
    entry: ir::Value,
    pub start: ir::Value,
    pub length: ir::Value,
}

impl Translator<'_> {
    pub(super) fn view(&mut self, register: Reg, kind: Kind) -> View {
        let handle = self.word(register);
        self.view_of(handle, kind)
    }

    fn known_view(&self, handle: Datum, kind: Kind) -> Option<View> {
        self.state.memo.views.iter().find(|view| (view.handle, view.kind) == (handle.value, kind)).copied()
    }

    pub(super) fn view_of(&mut self, handle: Datum, kind: Kind) -> View {
        const MOST_VIEWS: usize = 16;
        if let Some(view) = self.known_view(handle, kind) {
            return view;
        }
        self.wish(handle.value, Wish::View(kind));
        let (is_handle, entry) = self.entry(handle.value, kind);
        let known = (kind == Kind::Text).then(|| self.permanent_piece(handle)).flatten();
        let (mut start, length) = known.unwrap_or_else(|| {
            self.require(is_handle);
            match kind {
                Kind::Object => {
                    (self.load_at(I64, entry, field::START), self.load_half(entry, field::LENGTH))
                }
                Kind::Text => (
                    self.load_at(I64, entry, offset_of!(Piece, start)),
                    self.load_at(I64, entry, offset_of!(Piece, length)),
                ),
            }
        });
        if kind == Kind::Text {
            let bytes = self.mirrored(offset_of!(Mirror, bytes));
            start = self.ins().iadd(bytes, start);
        }
        let view = View { handle: handle.value, kind, entry, start, length };
        let views = &mut self.state.memo.views;
        views.extend((views.len() < MOST_VIEWS).then_some(view));
        view
    }

    /// Whether a word is a handle, and where its entry then is.
    fn entry(&mut self, word: ir::Value, kind: Kind) -> (ir::Value, ir::Value) {
        let (tag, table, size) = kind.table();
        let (index, count) =
            (self.ins().bxor_imm_s(word, tag as i64), self.mirrored(table + offset_of!(TableEnds, length)));
        let is_handle = self.ins().icmp(IntCC::UnsignedLessThan, index, count);
        let (bytes, table) = (self.times(word, size), self.mirrored(table + offset_of!(TableEnds, base)));
        (is_handle, self.ins().iadd(table, bytes))
    }

    /// Cranelift would multiply, which takes longer than to shift and add.
    fn times(&mut self, mut value: ir::Value, size: usize) -> ir::Value {
        const _: () = assert!(size_of::<Object>() == 24 && size_of::<Piece>() == 16);
        if size.is_multiple_of(3) {
            let twice = self.ins().ishl_imm_s(value, 1);
            value = self.ins().iadd(value, twice);
        }
        self.ins().ishl_imm_s(value, i64::from(size.trailing_zeros()))
    }

    fn load_half(&mut self, pointer: ir::Value, bytes: usize) -> ir::Value {
        self.ins().uload32(MemFlagsData::trusted(), pointer, bytes as i32)
    }

    fn store_constant(&mut self, kind: ir::Type, constant: u32, pointer: ir::Value, bytes: usize) {
        let value = self.ins().iconst(kind, i64::from(constant));
        self.store_at(value, pointer, bytes);
    }

    pub fn length(&mut self, to: Reg, a: Reg, kind: Kind) {
        let value = self.view(a, kind).length;
        let most = if kind == Kind::Object { i32::MAX.into() } else { i64::MAX };
        self.write(to, Datum { value, form: Form::Word, range: Interval::new(0, most) });
    }

    /// The view of an object, and a position that is inside it.
    fn slot(&mut self, object: Reg, slot: Value<i64>) -> (View, ir::Value) {
        let (view, position) = (self.view(object, Kind::Object), self.word(slot).value);
        let inside = self.ins().icmp(IntCC::UnsignedLessThan, position, view.length);
        self.require(inside);
        self.state.narrow(position, Interval::new(0, i64::from(i32::MAX) - 1));
        (view, position)
    }

    pub fn get_slot(&mut self, to: Reg, object: Reg, slot: Value<i64>) {
        let (view, position) = self.slot(object, slot);
        let pointer = self.element(view.start, position);
        let word = self.load_word(pointer, 0);
        self.write(to, Datum::new(word, Form::Word));
    }

    pub fn set_slot(&mut self, object: Reg, slot: Value<i64>, a: Reg) {
        let (datum, (view, position)) = (self.read(a), self.slot(object, slot));
        if self.task.vm.heap.objects.has_paged {
            self.if_care_is(Care::Paged, view, Self::fork, |code| {
                let (flags, page) = (
                    code.element(view.start, view.length),
                    code.ins().ushr_imm_s(position, i64::from(PAGE.ilog2())),
                );
                let flag = code.ins().iadd(flags, page);
                let is_paid_for = code.load_at(I8, flag, 0);
                code.leave_unless(is_paid_for);
            });
        }
        let may_be_handle =
            datum.form == Form::Word && !datum.range.is_within(Interval::new(-1 << 48, 1 << 48));
        if may_be_handle && self.task.habits.has_references {
            self.if_care_is(Care::Watched, view, Self::fork_rarely, |code| code.note_change(view));
        }
        let (pointer, word) = (self.element(view.start, position), self.storable(datum));
        self.store_word(word, pointer, 0);
    }

    fn if_care_is(
        &mut self,
        care: Care,
        view: View,
        fork: fn(&mut Self, ir::Value) -> Edge,
        then: impl FnOnce(&mut Self),
    ) {
        let own = self.load_at(I8, view.entry, field::CARE);
        let is_other = self.ins().icmp_imm_s(IntCC::NotEqual, own, care as i64);
        let (edge, mut edges) = (fork(self, is_other), Vec::from_iter(self.pause()));
        self.follow(edge);
        then(self);
        edges.extend(self.pause());
        self.merge(edges);
    }

    /// Opens a watched object, as `Objects::slot_mut` does.
    fn note_change(&mut self, view: View) {
        let objects = self.address_of(&self.task.vm.heap.objects);
        let (next, link) =
            (self.load_at(I32, objects, field::CHANGED), self.ins().iadd_imm_s(view.handle, 1));
        let link = self.ins().ireduce(I32, link);
        self.store_at(next, view.entry, field::LINK);
        self.store_at(link, objects, field::CHANGED);
        self.store_constant(I8, Care::Open as u32, view.entry, field::CARE);
    }

    pub fn is_object(&mut self, to: Reg, a: Reg, low: Limit, high: Limit) {
        if low.0 > high.0 {
            return self.copy(to, 0);
        }
        let handle = self.word(a);
        let tag = match self.known_view(handle, Kind::Object) {
            Some(view) => self.tag(view.entry),
            None if self.is_doubted() => return self.is_object_at_all(to, handle.value, low, high),
            None => {
                let (is_handle, entry) = self.entry(handle.value, Kind::Object);
                self.expect(is_handle);
                self.tag(entry)
            }
        };
        let is_between = self.is_between(tag, low, high);
        self.write_truth(to, is_between);
    }

    /// The same test where the word may well be no handle, such as null.
    fn is_object_at_all(&mut self, to: Reg, word: ir::Value, low: Limit, high: Limit) {
        let (is_handle, entry) = self.entry(word, Kind::Object);
        let readable = self.runtime();
        let entry = self.ins().select(is_handle, entry, readable);
        let tag = self.tag(entry);
        let is_between = self.is_between(tag, low, high);
        let holds = self.ins().band(is_handle, is_between);
        self.write_truth(to, holds);
    }

    fn tag(&mut self, entry: ir::Value) -> ir::Value {
        self.ins().sload32(MemFlagsData::trusted(), entry, field::TAG as i32)
    }

    fn is_between(&mut self, tag: ir::Value, Limit(low): Limit, Limit(high): Limit) -> ir::Value {
        let from_low = self.ins().iadd_imm_s(tag, -i64::from(low));
        self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, from_low, i64::from(high) - i64::from(low))
    }

    /// Takes the next free entry and the top of the buffer, unless either is lacking or a collection is due.
    /// Gives the handle, the entry, and what the top was.
    pub(super) fn allocate(&mut self, kind: Kind, bytes: ir::Value) -> (ir::Value, ir::Value, ir::Value) {
        let (heap, (tag, table, _)) = (self.address_of(&self.task.vm.heap), kind.table());
        let (top, end, taken) = match kind {
            Kind::Object => {
                let [top, end, taken] =
                    [field::TOP, field::END, field::TAKEN].map(|field| offset_of!(Heap, objects) + field);
                (top, self.load_at(I64, heap, end), taken)
            }
            Kind::Text => (
                offset_of!(Heap, texts.end),
                self.mirrored(offset_of!(Mirror, bytes_room)),
                offset_of!(Heap, texts.table.taken),
            ),
        };
        let (cost, one) = (self.ins().iadd_imm_s(bytes, OVERHEAD as i64), self.ins().iconst(I64, 1));
        let counters = [
            (offset_of!(Heap, used), cost, self.load_at(I64, heap, offset_of!(Heap, threshold))),
            (top, bytes, end),
            (taken, one, self.mirrored(table + offset_of!(TableEnds, length))),
        ];
        let counters @ [_, (_, top, _), (_, taken, _)] = counters.map(|(counter, step, limit)| {
            let before = self.load_at(I64, heap, counter);
            let after = self.ins().iadd(before, step);
            let has_room = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, after, limit);
            self.detour_unless(has_room);
            (counter, before, after)
        });
        counters.into_iter().for_each(|(counter, _, after)| self.store_at(after, heap, counter));

        let (order, bytes) =
            (self.mirrored(table + offset_of!(TableEnds, order)), self.ins().ishl_imm_s(taken, 2));
        let next = self.ins().iadd(order, bytes);
        let index = self.load_half(next, 0);
        let handle = self.ins().iadd_imm_s(index, tag as i64);
        (handle, self.entry(handle, kind).1, top)
    }

    pub fn new_object(&mut self, to: Reg, tag: Limit, Area(home, count): Area) {
        const MOST_SLOTS: u32 = 32;
        let (Home::Local(first), ..=MOST_SLOTS) = (home, count) else { return self.call_effect() };
        let words: Vec<Datum> = (first..first + count).map(|register| self.read(Reg(register))).collect();
        let bytes = self.ins().iconst(I64, 8 * i64::from(count));
        let (handle, entry, start) = self.allocate(Kind::Object, bytes);
        self.store_at(start, entry, field::START);
        self.store_constant(I32, count, entry, field::LENGTH);
        self.store_constant(I32, tag.0 as u32, entry, field::TAG);
        self.store_constant(I8, Care::Open as u32, entry, field::CARE);
        for (word, position) in words.into_iter().zip(0..) {
            let word = self.storable(word);
            self.store_word(word, start, position);
        }
        self.write(to, Datum::new(handle, Form::Word));
    }

    /// Both `wrap` and `unwrap` leave nearly every word as it is.
    pub fn unless_boxed(&mut self, to: Reg, a: Reg) {
        let word = self.word(a);
        if word.range.meet(Interval::new(BOXED as i64, NULL as i64)).is_some() {
            let tag = self.ins().ushr_imm_s(word.value, 48);
            let is_plain = self.ins().icmp_imm_s(IntCC::NotEqual, tag, (BOXED >> 48) as i64);
            self.expect(is_plain);
        }
        self.write(to, word);
    }
}
