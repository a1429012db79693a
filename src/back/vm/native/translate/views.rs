//! From a handle to its entry in the heap, and new entries. Every handle is checked, as it is in the interpreter.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};

use super::Translator;
use super::datum::Datum;
use super::interval::Interval;
use super::loops::Wish;
use crate::back::vm::Reg;
use crate::back::vm::heap::objects::{Object, field};
use crate::back::vm::heap::texts::Piece;
use crate::back::vm::heap::{Heap, OBJECT, OVERHEAD, TEXT};
use crate::back::vm::native::runtime::{Mirror, TableEnds};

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

/// What a handle leads to. It holds until a function or an effect is called, which may move things, or an object grows.
#[derive(Clone, Copy, PartialEq)]
pub struct View {
    pub handle: ir::Value,
    pub kind: Kind,
    /// Its entry in the heap's table, its slots or bytes, and their number.
    pub entry: ir::Value,
    pub start: ir::Value,
    pub length: ir::Value,
    /// How many slots it is known to have.
    pub least: i64,
    /// Whether this code has just made it, so that a store needs no care.
    pub is_fresh: bool,
}

impl View {
    /// What holds on both of two paths, if they have made the same look-up.
    pub fn join(self, other: View) -> Option<View> {
        (View { least: other.least, ..self } == other)
            .then(|| View { least: self.least.min(other.least), ..self })
    }
}

impl Translator<'_> {
    pub(super) fn view(&mut self, register: Reg, kind: Kind) -> View {
        let handle = self.word(register);
        self.view_of(handle, kind)
    }

    pub(super) fn known_view(&self, handle: Datum, kind: Kind) -> Option<View> {
        self.state.memo.views.iter().find(|view| (view.handle, view.kind) == (handle.value, kind)).copied()
    }

    pub(super) fn view_of(&mut self, handle: Datum, kind: Kind) -> View {
        if let Some(view) = self.known_view(handle, kind) {
            return view;
        }
        self.wish(handle.value, Wish::View(kind));
        let entry = self.entry(handle.value, kind);
        let known = (kind == Kind::Text).then(|| self.permanent_piece(handle)).flatten();
        let (mut start, length) = known.unwrap_or_else(|| {
            self.require_handle(handle.value, kind);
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
        self.remember(View { handle: handle.value, kind, entry, start, length, least: 0, is_fresh: false })
    }

    pub(super) fn remember(&mut self, view: View) -> View {
        const MOST_VIEWS: usize = 16;
        let views = &mut self.state.memo.views;
        views.extend((views.len() < MOST_VIEWS).then_some(view));
        view
    }

    pub(super) fn is_handle(&mut self, word: ir::Value, kind: Kind) -> ir::Value {
        let (tag, table, _) = kind.table();
        let (index, count) =
            (self.ins().bxor_imm_s(word, tag as i64), self.mirrored(table + offset_of!(TableEnds, length)));
        self.ins().icmp(IntCC::UnsignedLessThan, index, count)
    }

    pub(super) fn require_handle(&mut self, word: ir::Value, kind: Kind) {
        let is_handle = self.is_handle(word, kind);
        self.require(is_handle);
        let first = kind.table().0 as i64;
        self.state.narrow(word, Interval::new(first, first + i64::from(u32::MAX)));
    }

    /// Where the entry of a word is, if that is a handle.
    pub(super) fn entry(&mut self, word: ir::Value, kind: Kind) -> ir::Value {
        let (_, table, size) = kind.table();
        let (bytes, table) = (self.times(word, size), self.mirrored(table + offset_of!(TableEnds, base)));
        self.ins().iadd(table, bytes)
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

    pub(super) fn load_half(&mut self, pointer: ir::Value, bytes: usize) -> ir::Value {
        self.ins().uload32(MemFlagsData::trusted(), pointer, bytes as i32)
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
        let counters @ [_, (_, top, ..), (_, taken, ..)] = counters.map(|(counter, step, limit)| {
            let before = self.load_at(I64, heap, counter);
            let after = self.ins().iadd(before, step);
            (counter, before, after, self.ins().icmp(IntCC::UnsignedLessThanOrEqual, after, limit))
        });
        self.claim(&counters.map(|(.., has_room)| has_room));
        counters.into_iter().for_each(|(counter, _, after, _)| self.store_at(after, heap, counter));

        let (order, bytes) =
            (self.mirrored(table + offset_of!(TableEnds, order)), self.ins().ishl_imm_s(taken, 2));
        let next = self.ins().iadd(order, bytes);
        let index = self.load_half(next, 0);
        let handle = self.ins().iadd_imm_s(index, tag as i64);
        (handle, self.entry(handle, kind), top)
    }
}
