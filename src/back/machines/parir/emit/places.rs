//! Loads and stores of variables, elements and whole arrays. The code for an array does not grow with it.

use super::super::operands::{Indexed, Slot};
use super::{Emitter, Instruction::*, push};
use crate::back::emit::Emitted;
use crate::back::emit::stack::{Item, Subscript, Templates};
use crate::base::repr::Length;
use crate::middle::typed::{Expr, FaultKind, FoldExpr, Place, Repr, VariableId};

/// The longest array that is handled element by element.
const SHORT: u32 = 8;

/// A slot of the newest frame.
pub(super) fn slot(index: u64) -> Slot {
    Slot { index: index as u32, level: 0 }
}

/// Where a place is: at slot `first`, plus the number on top of the stack if it is `indexed`.
#[derive(Clone, Copy)]
pub(super) struct Location {
    first: u64,
    indexed: bool,
}

impl<'a> Emitter<'_, 'a> {
    /// Pushes the slot `index`, to which the value of the slot `base` is added if there is one.
    pub(super) fn push_slot(&mut self, index: u64, base: Option<u64>) {
        match base {
            Some(base) => self.emit(&[PushSlot(slot(base)), PushIndexed(Indexed(slot(index)))]),
            None => self.emit(&[PushSlot(slot(index))]),
        }
    }

    pub(super) fn pop_into_slot(&mut self, index: u64) {
        self.emit(&[push(index as f64), push(0.0), Store()]);
    }

    /// Faults unless the top of the stack is in `low..=high`. NaN can only be a subscript, and optimised
    /// code leaves it to the access, which faults on it too.
    pub(super) fn check_range(&mut self, low: i64, high: i64, failure: FaultKind) {
        let fail = Item::Branch(self.fault(failure));
        self.emit(&[Duplicate(), push(high as f64)]);
        self.emit(if self.optimize { &[Less()] } else { &[GreaterOrEqual(), Not()] });
        self.add(fail);
        self.emit(&[Duplicate(), push(low as f64), Greater()]);
        self.add(fail);
    }

    pub(super) fn locate(&mut self, place: Place<'a>) -> Emitted<Location> {
        let ((known, subscripts), mut indexed) = (self.subscripts(place), false);
        for Subscript { value, low, high, stride } in subscripts {
            self.fold_expr(value)?;
            self.check_range(low, high, FaultKind::BadSubscript);
            if low != 0 {
                self.emit(&[push(-low as f64), Add()]);
            }
            if stride != 1 {
                self.emit(&[push(stride as f64), Multiply()]);
            }
            self.emit(if indexed { &[Add()] } else { &[] });
            indexed = true;
        }
        Ok(self.within(place.variable, Location { first: known as u64, indexed }))
    }

    /// Turns a position in a variable into one in the frame.
    fn within(&mut self, variable: VariableId, Location { first, indexed }: Location) -> Location {
        let first = match (self.home(variable), self.program[variable].by_reference) {
            ((home, None), false) => return Location { first: home + first, indexed },
            ((home, Some(base)), false) => {
                self.push_slot(base, None);
                home + first
            }
            ((home, base), true) => {
                self.push_slot(home, base);
                first
            }
        };
        self.emit(if indexed { &[Add()] } else { &[] });
        Location { first, indexed: true }
    }

    pub(super) fn push_slot_number(&mut self, location: Location) {
        match location {
            Location { first: 0, indexed: true } => {}
            Location { first, indexed: true } => self.emit(&[push(first as f64), Add()]),
            Location { first, indexed: false } => self.emit(&[push(first as f64)]),
        }
    }

    fn load_from(&mut self, Location { first, indexed }: Location) {
        self.emit(&[if indexed { PushIndexed(Indexed(slot(first))) } else { PushSlot(slot(first)) }]);
    }

    fn store_to(&mut self, location: Location) {
        self.push_slot_number(location);
        self.emit(&[push(0.0), Store()]);
    }

    pub(super) fn load(&mut self, place: Place<'a>) -> Emitted {
        match self.program.repr_of(place) {
            Repr::Array(_, Length(length)) => self.load_array(place.variable, length),
            _ => self.locate(place).map(|location| self.load_from(location)),
        }
    }

    fn load_array(&mut self, array: VariableId, length: u32) -> Emitted {
        match self.home(array) {
            _ if length <= SHORT => {
                for first in (0..u64::from(length)).rev() {
                    let element = self.within(array, Location { first, indexed: false });
                    self.load_from(element);
                }
            }
            // `pusha` leaves the last element on top, so it takes two to keep the order.
            (first, None) if !self.program[array].by_reference => {
                self.emit(&[push(length.into()), PushArray(slot(first))]);
                self.pop_into_new_frame(length);
                self.emit(&[push(length.into()), PushArray(slot(0)), CloseFrame()]);
            }
            _ => return self.for_each_element(array, |_| Ok(()), Self::load_from),
        }
        Ok(())
    }

    fn pop_into_new_frame(&mut self, length: u32) {
        let count = push(length.into());
        self.emit(&[count, OpenFrame(), count, push(0.0), push(0.0), StoreArray()]);
    }

    fn pop_into_array(&mut self, array: VariableId) -> Emitted {
        self.emit(&[push(self.program[array].repr.words().into())]);
        let start = self.locate(Place::whole(array))?;
        self.push_slot_number(start);
        self.emit(&[push(0.0), StoreArray()]);
        Ok(())
    }

    /// A loop from the last element to the first, which counts in the second scratch variable.
    fn for_each_element(
        &mut self,
        array: VariableId,
        prepare: impl FnOnce(&mut Self) -> Emitted,
        access: fn(&mut Self, Location),
    ) -> Emitted {
        let (counter, _) = self.home(self.scratch[1]);
        self.emit(&[push(self.program[array].repr.words().into())]);
        self.pop_into_slot(counter);
        let top = self.mark_here();
        self.emit(&[PushSlot(slot(counter)), Decrement()]);
        self.pop_into_slot(counter);
        prepare(self)?;
        self.push_slot(counter, None);
        let element = self.within(array, Location { first: 0, indexed: true });
        access(self, element);
        self.push_slot(counter, None);
        self.add(Item::Branch(top));
        Ok(())
    }
}

impl<'a> Templates<'a> for Emitter<'_, 'a> {
    fn store(&mut self, place: Place<'a>, value: &'a Expr<'a>) -> Emitted {
        self.fold_expr(value)?;
        match self.program.repr_of(place) {
            Repr::Array(..) => self.pop_into_array(place.variable),
            _ => self.locate(place).map(|location| self.store_to(location)),
        }
    }

    /// Does without `dupa`, since the course's machines disagree about the order of its operands.
    fn fill(&mut self, array: VariableId, value: &'a Expr<'a>) -> Emitted {
        let length = self.program[array].repr.words();
        if length <= SHORT {
            self.fold_expr(value)?;
            (1..length).for_each(|_| self.emit(&[Duplicate()]));
            return self.pop_into_array(array);
        }
        let [value] = self.repeatable([value])?;
        self.for_each_element(array, |emitter| emitter.fold_expr(value), Self::store_to)
    }

    fn pop_into(&mut self, variable: VariableId) -> Emitted {
        self.locate(Place::whole(variable)).map(|location| self.store_to(location))
    }

    fn discard(&mut self, words: u32) {
        if words <= SHORT {
            (0..words).for_each(|_| self.emit(&[Discard()]));
        } else {
            self.pop_into_new_frame(words);
            self.emit(&[CloseFrame()]);
        }
    }

    fn leave(&mut self, result: Option<&'a Expr<'a>>) -> Emitted {
        self.return_with(result)
    }
}
