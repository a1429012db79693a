//! Objects and optional values.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::Translator;
use super::datum::{Datum, Form};
use super::flow::Edge;
use super::interval::Interval;
use super::views::{Kind, View};
use crate::back::vm::heap::objects::{Care, PAGE, field};
use crate::back::vm::heap::{BOXED, NULL};
use crate::back::vm::{Area, Home, Limit, Reg, Value};

/// A slot that has been read or written, and so need not be read again.
#[derive(Clone, Copy, PartialEq)]
pub struct Slot {
    handle: ir::Value,
    position: Datum,
    content: Datum,
}

impl Slot {
    fn is(&self, handle: ir::Value, position: Datum) -> bool {
        let is_same_constant = position.range.constant().is_some() && position.range == self.position.range;
        self.handle == handle && (is_same_constant || self.position.value == position.value)
    }
}

impl Translator<'_> {
    fn store_constant(&mut self, kind: ir::Type, constant: u32, pointer: ir::Value, bytes: usize) {
        let value = self.ins().iconst(kind, i64::from(constant));
        self.store_at(value, pointer, bytes);
    }

    pub fn length(&mut self, to: Reg, a: Reg, kind: Kind) {
        let value = self.view(a, kind).length;
        let most = if kind == Kind::Object { i32::MAX.into() } else { i64::MAX };
        self.write(to, Datum { value, form: Form::Word, range: Interval::new(0, most) });
    }

    /// The view of an object in which a position is.
    fn view_around(&mut self, object: Reg, position: Datum) -> View {
        let view = self.view(object, Kind::Object);
        if position.range.low < 0 || position.range.high >= view.least {
            let inside = self.ins().icmp(IntCC::UnsignedLessThan, position.value, view.length);
            self.require(inside);
            self.state.narrow(position.value, Interval::new(0, i64::from(i32::MAX) - 1));
            let known = self.state.memo.views.iter_mut().filter(|own| **own == view);
            known.for_each(|own| own.least = own.least.max(position.range.low.saturating_add(1)));
        }
        view
    }

    fn note_slot(&mut self, handle: ir::Value, position: Datum, content: Datum) {
        const MOST_SLOTS: usize = 8;
        let slots = &mut self.state.memo.slots;
        slots.drain(..slots.len().saturating_sub(MOST_SLOTS - 1));
        // A forged handle may lead to a part of another object.
        slots.extend((!self.task.habits.may_forge).then_some(Slot { handle, position, content }));
    }

    pub fn get_slot(&mut self, to: Reg, object: Reg, slot: Value<i64>) {
        let (handle, position) = (self.word(object).value, self.word(slot));
        if let Some(slot) = self.state.memo.slots.iter().find(|slot| slot.is(handle, position)) {
            return self.write(to, slot.content);
        }
        let view = self.view_around(object, position);
        let pointer = self.element(view.start, position.value);
        let content = Datum::new(self.load_word(pointer, 0), Form::Word);
        self.note_slot(handle, position, content);
        self.write(to, content);
    }

    pub fn set_slot(&mut self, object: Reg, slot: Value<i64>, a: Reg) {
        let (datum, position) = (self.read(a), self.word(slot));
        let view = self.view_around(object, position);
        // Any other handle may be of the same object.
        self.state.memo.slots.retain(|slot| slot.position.range.meet(position.range).is_none());
        self.note_slot(view.handle, position, datum);
        let position = position.value;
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
        self.store_in(view, position, datum);
    }

    fn store_in(&mut self, view: View, position: ir::Value, datum: Datum) {
        let may_be_handle =
            datum.form == Form::Word && !datum.range.is_within(Interval::new(-1 << 48, 1 << 48));
        if may_be_handle && self.task.habits.has_references && !view.is_fresh {
            self.if_care_is(Care::Watched, view, Self::fork_rarely, |code| code.note_change(view));
        }
        let (pointer, word) = (self.element(view.start, position), self.storable(datum));
        self.store_word(word, pointer, 0);
    }

    pub fn push(&mut self, to: Reg, object: Reg, a: Reg) {
        let (handle, datum) = (self.word(object), self.read(a));
        let is_handle = self.is_handle(handle.value, Kind::Object);
        self.leave_unless(is_handle);
        // Any view may be of this object.
        self.state.memo.views.retain(|view| view.kind != Kind::Object);
        let entry = self.entry(handle.value, Kind::Object);
        let (is_growing, spare) =
            (self.load_at(I8, entry, field::IS_GROWING), self.load_at(I16, entry, field::SPARE));
        let refusals = [is_growing, spare].map(|condition| self.fork(condition));

        let (start, last) = (self.load_at(I64, entry, field::START), self.load_half(entry, field::LENGTH));
        let (length, spare) = (self.ins().iadd_imm_s(last, 1), self.ins().iadd_imm_s(spare, -1));
        self.ins().istore32(MemFlagsData::trusted(), length, entry, field::LENGTH as i32);
        self.store_at(spare, entry, field::SPARE);
        let view = View {
            handle: handle.value,
            kind: Kind::Object,
            entry,
            start,
            length,
            least: 0,
            is_fresh: false,
        };
        self.store_in(view, last, datum);
        self.copy(to, 1);
        let mut edges = Vec::from_iter(self.pause());
        self.merge(refusals.into());
        self.copy(to, 0);
        edges.extend(self.pause());
        self.merge(edges);
    }

    pub fn seal(&mut self, a: Reg) {
        let word = self.word(a).value;
        let is_handle = self.is_handle(word, Kind::Object);
        let (other, entry) = (self.fork(is_handle), self.entry(word, Kind::Object));
        self.store_constant(I8, 0, entry, field::IS_GROWING);
        let edges = self.pause().into_iter().chain([other]).collect();
        self.merge(edges);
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
                let is_handle = self.is_handle(handle.value, Kind::Object);
                self.expect(is_handle);
                let entry = self.entry(handle.value, Kind::Object);
                self.tag(entry)
            }
        };
        let is_between = self.is_between(tag, low, high);
        self.write_truth(to, is_between);
    }

    /// The same test where the word may well be no handle, such as null.
    fn is_object_at_all(&mut self, to: Reg, word: ir::Value, low: Limit, high: Limit) {
        let (is_handle, entry) = (self.is_handle(word, Kind::Object), self.entry(word, Kind::Object));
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

    pub fn new_object(&mut self, to: Reg, tag: Limit, Area(home, count): Area) {
        const MOST_SLOTS: u32 = 32;
        let (Home::Local(first), ..=MOST_SLOTS) = (home, count) else { return self.call_effect() };
        let words: Vec<Datum> = (first..first + count).map(|register| self.read(Reg(register))).collect();
        let bytes = self.ins().iconst(I64, 8 * i64::from(count));
        let (handle, entry, start) = self.allocate(Kind::Object, bytes);
        self.store_at(start, entry, field::START);
        self.store_constant(I32, count, entry, field::LENGTH);
        self.store_constant(I32, tag.0 as u32, entry, field::TAG);
        // That clears the two fields about growing as well.
        const _: () = assert!(field::IS_GROWING == field::CARE + 1 && field::SPARE == field::CARE + 2);
        self.store_constant(I32, Care::Open as u32, entry, field::CARE);
        for (word, position) in words.into_iter().zip(0..) {
            let word = self.storable(word);
            self.store_word(word, start, position);
        }
        let length = self.ins().iconst(I64, i64::from(count));
        self.remember(View {
            handle,
            kind: Kind::Object,
            entry,
            start,
            length,
            least: count.into(),
            is_fresh: true,
        });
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
