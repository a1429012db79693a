//! Variables, by shallow binding: a name has a fixed cell, so a look-up is an index and one comparison.
//!
//! The local frames and TF form one stack, with TF on top. A frame's place in it is its *level*.
//! Only two frames are visible at a time, and their levels differ by one, so a local name has two
//! cells: one for the even levels and one for the odd. `DEFVAR` saves what a deeper frame had in the
//! cell, and dropping a frame puts that back. Memory therefore grows with the variables that exist,
//! however many names and frames there are.
//!
//! Globals and constants have cells too, so every operand is read in the same way.

use super::operands::{Frame, Variable};
use super::value::{Type, Value};
use crate::back::host::Fallible;
use crate::back::host::memory::Budget;

/// The level of LF while there is no local frame. Cells that hold nothing are below it.
pub const NO_FRAME: u32 = 1;
/// The level of GF and of the constants, which are visible from every other.
pub const GLOBAL: u32 = u32::MAX;

/// A value's fields are spelt out here so that a cell takes 16 bytes.
#[derive(Clone, Copy)]
struct Cell {
    bits: u64,
    kind: Type,
    /// The level of the frame that the variable belongs to.
    level: u32,
}

impl Cell {
    #[inline(always)]
    fn new(value: Value, level: u32) -> Cell {
        Cell { bits: value.bits, kind: value.kind, level }
    }

    #[inline(always)]
    fn value(self) -> Value {
        Value { kind: self.kind, bits: self.bits }
    }
}

pub struct Frames {
    cells: Vec<Cell>,
    /// For the even levels and for the odd: each local variable's cell, and what was in it before.
    saved: [Vec<(usize, Cell)>; 2],
    pub has_temporary: bool,
}

impl Frames {
    /// `constants` has an item for each pair of cells.
    pub fn new(constants: impl Iterator<Item = Option<Value>>) -> Frames {
        let cell = |constant: Option<Value>| {
            constant.map_or(Cell::new(Value::UNSET, 0), |value| Cell::new(value, GLOBAL))
        };
        let cells = constants.flat_map(|constant| [cell(constant); 2]).collect();
        Frames { cells, saved: Default::default(), has_temporary: false }
    }

    /// A variable's cell and value, if it exists while LF is at `level`.
    #[inline(always)]
    pub fn find(&self, variable: Variable, level: u32) -> Option<(usize, Value)> {
        let index = variable.cell(level);
        // A hidden frame's variables have lower levels, and those of a dropped frame are gone.
        self.cells.get(index).filter(|cell| cell.level >= level).map(|cell| (index, cell.value()))
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, value: Value) {
        let cell = &mut self.cells[index];
        (cell.kind, cell.bits) = (value.kind, value.bits);
    }

    /// The level of a frame, if it exists while LF is at `level`.
    #[inline(always)]
    pub fn level_of(&self, frame: Frame, level: u32) -> Option<u32> {
        match frame {
            Frame::Global => Some(GLOBAL),
            Frame::Local => (level > NO_FRAME).then_some(level),
            Frame::Temporary => self.has_temporary.then_some(level + 1),
        }
    }

    /// Gives a cell to a new variable of the frame at level `owner`.
    #[inline(always)]
    pub fn define(&mut self, index: usize, owner: u32, budget: &mut Budget) -> Fallible {
        let cell = &mut self.cells[index];
        if owner != GLOBAL {
            budget.push(&mut self.saved[owner as usize % 2], (index, *cell))?;
        }
        *cell = Cell::new(Value::UNSET, owner);
        Ok(())
    }

    /// Removes the variables of TF, if there are any, while LF is at `level`.
    #[inline(always)]
    pub fn clear_temporary(&mut self, level: u32) {
        if !self.has_temporary {
            return;
        }
        let (cells, saved) = (&mut self.cells[..], &mut self.saved[(level as usize + 1) % 2]);
        let mut kept = saved.len();
        for &(index, earlier) in saved.iter().rev() {
            if cells[index].level <= level {
                break;
            }
            cells[index] = earlier;
            kept -= 1;
        }
        saved.truncate(kept);
    }

    /// Every variable and constant, hidden or not: its cell, its frame's level and its value.
    pub fn all(&self) -> impl Iterator<Item = (usize, u32, Value)> {
        let cells = self.cells.iter().copied().enumerate().chain(self.saved.iter().flatten().copied());
        cells.map(|(index, cell)| (index, cell.level, cell.value()))
    }
}
