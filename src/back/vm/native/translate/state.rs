//! What is known at a point in the code: which words of the VM's stack are held in CPU registers, and what
//! has been checked already. A word that is not held is in memory.

use std::ops::Range;

use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::datum::{Datum, Form};
use super::interval::Interval;
use super::loops::Wish;
use super::objects::Slot;
use super::views::View;
use crate::back::vm::Reg;
use crate::back::vm::native::plan::Set;

/// A word of the stack.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(pub Zone, pub u64);

/// What a cell's offset is from. Cells of different zones may be the same word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Zone {
    /// The frame of the code being compiled, above which lie those of the calls that it inlines.
    Frame,
    /// The main program's frame.
    Global,
    /// The frame that a function has shared.
    Outer(u32),
}

#[derive(Clone, Copy)]
pub struct Held {
    pub cell: Cell,
    pub datum: Datum,
    /// For a private register, its bit in its function's sets. A shared word has none, and is stored whenever it is written.
    pub bit: Set,
    /// Whether memory has it too.
    pub is_saved: bool,
}

/// The checks and look-ups that need not be repeated.
#[derive(Clone, Default, PartialEq)]
pub struct Memo {
    pub views: Vec<View>,
    pub slots: Vec<Slot>,
    /// The stacks have room for so many words from the base on, and for so many more calls.
    pub words: u64,
    pub calls: usize,
    /// How many of the inlined calls in progress have their records on the stack of calls.
    pub recorded: usize,
}

impl Memo {
    pub fn forget_heap(&mut self) {
        self.views.clear();
        self.slots.clear();
    }

    /// What holds on both of two paths.
    pub fn join(&self, other: &Memo) -> Memo {
        Memo {
            views: self
                .views
                .iter()
                .filter_map(|view| other.views.iter().find_map(|own| view.join(*own)))
                .collect(),
            slots: self.slots.iter().filter(|slot| other.slots.contains(slot)).copied().collect(),
            words: self.words.min(other.words),
            calls: self.calls.min(other.calls),
            recorded: self.recorded.min(other.recorded),
        }
    }
}

#[derive(Clone, Default)]
pub struct State {
    pub held: Vec<Held>,
    pub memo: Memo,
}

impl State {
    pub fn get(&self, cell: Cell) -> Option<Held> {
        self.held.iter().find(|held| held.cell == cell).copied()
    }

    pub fn hold(&mut self, new: Held) {
        /// More than any CPU has registers for. The limit keeps translation linear.
        const MOST_SHARED: usize = 40;
        self.held.retain(|held| held.cell != new.cell);
        if self.held.iter().filter(|held| held.bit == 0).count() >= MOST_SHARED {
            let oldest = self.held.iter().position(|held| held.bit == 0);
            oldest.map(|oldest| self.held.remove(oldest));
        }
        self.held.push(new);
    }

    /// Puts a better form or range of a value wherever that value is held.
    pub fn improve(&mut self, value: ir::Value, better: impl Fn(Datum) -> Datum) {
        for held in self.held.iter_mut().filter(|held| held.datum.value == value) {
            held.datum = better(held.datum);
        }
    }

    pub fn narrow(&mut self, value: ir::Value, range: Interval) {
        self.improve(value, |datum| datum.within(range));
    }

    pub fn forget(&mut self, zone: Zone, words: Range<u64>) {
        self.held.retain(|held| held.cell.0 != zone || !words.contains(&held.cell.1));
    }

    /// After a store to shared memory: forgets whatever it may have changed.
    pub fn forget_aliases(&mut self, zone: Zone, words: Range<u64>) {
        self.held.retain(|held| held.bit != 0 || held.cell.0 == zone);
        self.forget(zone, words);
    }

    pub fn forget_shared(&mut self) {
        self.held.retain(|held| held.bit != 0);
    }
}

impl Translator<'_> {
    pub(super) fn cell(&self, Reg(register): Reg) -> Cell {
        Cell(Zone::Frame, self.frame.offset + u64::from(register))
    }

    /// See [`Held::bit`]. An inlined call reaches only shared words of its callers.
    pub(super) fn bit(&self, Cell(zone, offset): Cell) -> Set {
        let register = offset.checked_sub(self.frame.offset).and_then(|own| u32::try_from(own).ok());
        register.filter(|_| zone == Zone::Frame).map_or(0, |register| self.frame.plan.bit(register))
    }

    pub(super) fn read(&mut self, register: Reg) -> Datum {
        self.read_cell(self.cell(register))
    }

    pub(super) fn read_cell(&mut self, cell: Cell) -> Datum {
        match self.state.get(cell).map(|held| (held.datum, held.datum.range.constant())) {
            Some((datum, Some(constant))) => self.integer(constant, datum.form),
            Some((datum, None)) => datum,
            None => {
                self.wish_in_every_loop(cell, Wish::Hold);
                self.fetch(cell)
            }
        }
    }

    pub(super) fn fetch(&mut self, cell: Cell) -> Datum {
        let start = self.start_of(cell.0, cell.1 + 1);
        let datum = Datum::new(self.load_word(start, cell.1), Form::Word);
        self.state.hold(Held { cell, datum, bit: self.bit(cell), is_saved: true });
        datum
    }

    pub(super) fn write(&mut self, register: Reg, datum: Datum) {
        self.write_cell(self.cell(register), datum);
    }

    pub(super) fn write_cell(&mut self, cell: Cell, datum: Datum) {
        let bit = self.bit(cell);
        if bit == 0 {
            self.save(cell, datum);
            self.state.forget_aliases(cell.0, cell.1..cell.1 + 1);
        }
        self.state.hold(Held { cell, datum, bit, is_saved: bit == 0 });
    }

    pub(super) fn save(&mut self, Cell(zone, offset): Cell, datum: Datum) {
        let (start, word) = (self.start_of(zone, offset + 1), self.storable(datum));
        self.store_word(word, start, offset);
    }

    /// Stores the cells that are `wanted`, where memory lacks them.
    pub(super) fn save_where(&mut self, wanted: impl Fn(Cell) -> bool) {
        for index in 0..self.state.held.len() {
            let Held { cell, datum, is_saved, .. } = self.state.held[index];
            if !is_saved && wanted(cell) {
                self.save(cell, datum);
                self.state.held[index].is_saved = true;
            }
        }
    }

    /// Lets go of the private registers that nothing reads from `address` on.
    pub(super) fn drop_dead(&mut self, address: usize) {
        let (live, first) = (self.frame.plan.live(address), self.frame.offset);
        self.state.held.retain(|held| held.bit == 0 || held.cell.1 < first || held.bit & live != 0);
    }

    pub(super) fn load_word(&mut self, start: ir::Value, offset: u64) -> ir::Value {
        let (pointer, bytes) = self.displaced(start, offset);
        self.load_at(ir::types::I64, pointer, bytes)
    }

    pub(super) fn store_word(&mut self, word: ir::Value, start: ir::Value, offset: u64) {
        let (pointer, bytes) = self.displaced(start, offset);
        self.store_at(word, pointer, bytes);
    }

    /// A machine instruction has room for a displacement of 31 bits.
    fn displaced(&mut self, start: ir::Value, words: u64) -> (ir::Value, usize) {
        if words < 1 << 27 { (start, 8 * words as usize) } else { (self.words_on(start, words), 0) }
    }

    pub(super) fn words_on(&mut self, start: ir::Value, words: u64) -> ir::Value {
        if words == 0 { start } else { self.ins().iadd_imm_s(start, 8 * words as i64) }
    }
}
