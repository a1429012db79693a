//! Handles, objects and optional values. Every handle is checked, as it is in the interpreter.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::Translator;
use super::datum::{Datum, Form};
use super::interval::Interval;
use super::loops::Wish;
use crate::back::vm::heap::{BOXED, Heap, NULL, OBJECT, OVERHEAD, Piece, TEXT};
use crate::back::vm::native::runtime::Mirror;
use crate::back::vm::objects::{MOST_KEPT, Object, PAGE};
use crate::back::vm::{Area, Home, Limit, Reg, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Object,
    Text,
}

/// What a handle leads to. It holds until the next call, which may allocate.
#[derive(Clone, Copy, PartialEq)]
pub struct View {
    handle: ir::Value,
    kind: Kind,
    /// Its entry in the heap's table, its slots or bytes, and their number.
    entry: ir::Value,
    pub start: ir::Value,
    pub length: ir::Value,
}

/// A `Box<[u64]>` is a pointer and then a length, which the runtime checks.
const SLOTS: usize = offset_of!(Object, slots);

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
        self.require(is_handle);
        let (start, length) = match kind {
            Kind::Object => (self.load_at(I64, entry, SLOTS), self.load_at(I64, entry, SLOTS + 8)),
            Kind::Text => {
                let (bytes, start) = (
                    self.mirrored(offset_of!(Mirror, bytes)),
                    self.load_at(I64, entry, offset_of!(Piece, start)),
                );
                (self.ins().iadd(bytes, start), self.load_at(I64, entry, offset_of!(Piece, length)))
            }
        };
        let view = View { handle: handle.value, kind, entry, start, length };
        let views = &mut self.state.memo.views;
        views.extend((views.len() < MOST_VIEWS).then_some(view));
        view
    }

    /// Whether a word is a handle, and where its entry then is.
    fn entry(&mut self, word: ir::Value, kind: Kind) -> (ir::Value, ir::Value) {
        let (tag, table, size) = match kind {
            Kind::Object => (OBJECT, offset_of!(Mirror, objects), size_of::<Object>()),
            Kind::Text => (TEXT, offset_of!(Mirror, texts), size_of::<Piece>()),
        };
        let (index, count) = (self.ins().bxor_imm_s(word, tag as i64), self.mirrored(table + 8));
        let is_handle = self.ins().icmp(IntCC::UnsignedLessThan, index, count);
        let (bytes, table) = (self.ins().imul_imm_s(word, size as i64), self.mirrored(table));
        (is_handle, self.ins().iadd(table, bytes))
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
        if self.task.vm.heap.has_paged {
            let pages = self.load_at(I64, view.entry, offset_of!(Object, written));
            let whole = self.fork(pages);
            let (flags, page) =
                (self.load_at(I64, pages, 0), self.ins().ushr_imm_s(position, i64::from(PAGE.ilog2())));
            let flag = self.ins().iadd(flags, page);
            let is_paid_for = self.load_at(I8, flag, 0);
            self.leave_unless(is_paid_for);
            let edges = self.pause().into_iter().chain([whole]).collect();
            self.merge(edges);
        }
        let (pointer, word) = (self.element(view.start, position), self.storable(datum));
        self.store_word(word, pointer, 0);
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
        self.ins().sload32(MemFlagsData::trusted(), entry, offset_of!(Object, tag) as i32)
    }

    fn is_between(&mut self, tag: ir::Value, Limit(low): Limit, Limit(high): Limit) -> ir::Value {
        let from_low = self.ins().iadd_imm_s(tag, -i64::from(low));
        self.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, from_low, i64::from(high) - i64::from(low))
    }

    /// Takes a dead object of the right size, unless there is none or a collection is due.
    pub fn new_object(&mut self, to: Reg, tag: Limit, Area(home, count): Area) {
        let (Home::Local(first), true) = (home, count as usize <= MOST_KEPT) else {
            return self.call_effect();
        };
        let words: Vec<Datum> = (first..first + count).map(|register| self.read(Reg(register))).collect();
        let (heap, free) =
            (self.address_of(&self.task.vm.heap), offset_of!(Heap, objects.free) + 4 * count as usize);
        let used = self.load_at(I64, heap, offset_of!(Heap, used));
        let used = self.ins().iadd_imm_s(used, (8 * count as usize + OVERHEAD) as i64);
        let threshold = self.load_at(I64, heap, offset_of!(Heap, threshold));
        let is_early = self.ins().icmp(IntCC::UnsignedLessThanOrEqual, used, threshold);
        self.detour_unless(is_early);
        let link = self.ins().uload32(MemFlagsData::trusted(), heap, free as i32);
        self.detour_unless(link);

        let first = self.ins().iconst(I64, OBJECT as i64 - 1);
        let handle = self.ins().iadd(link, first);
        let (bytes, table) = (
            self.ins().imul_imm_s(handle, size_of::<Object>() as i64),
            self.mirrored(offset_of!(Mirror, objects)),
        );
        let entry = self.ins().iadd(table, bytes);
        let (next, slots) =
            (self.load_at(I32, entry, offset_of!(Object, tag)), self.load_at(I64, entry, SLOTS));
        let (tag, is_plain) = (self.ins().iconst(I32, i64::from(tag.0 as u32)), self.ins().iconst(I8, 0));
        self.store_at(used, heap, offset_of!(Heap, used));
        self.store_at(next, heap, free);
        self.store_at(tag, entry, offset_of!(Object, tag));
        self.store_at(is_plain, entry, offset_of!(Object, is_plain));
        for (word, position) in words.into_iter().zip(0..) {
            let word = self.storable(word);
            self.store_word(word, slots, position);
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
