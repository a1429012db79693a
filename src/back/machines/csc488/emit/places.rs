//! Addresses, loads and stores of variables, elements and whole arrays.

use super::routines::is_undefined;
use super::{Emitter, Instruction::*, MEMORY_SIZE};
use crate::back::emit::Emitted;
use crate::back::emit::stack::{Item, Mark, Subscript, Templates};
use crate::base::repr::Length;
use crate::middle::typed::{Expr, FaultKind, FoldExpr, Place, Repr, VariableId};

/// Where a variable starts, or where its address is if it is passed by reference.
#[derive(Clone, Copy)]
pub(super) struct Home {
    pub level: i16,
    pub offset: i64,
    pub by_reference: bool,
}

impl<'a> Emitter<'_, 'a> {
    /// Pushes the address that is `distance` words from the start of a variable.
    fn push_address(&mut self, Home { level, offset, by_reference }: Home, distance: i64) {
        match distance {
            _ if !by_reference => self.emit(&[Address(level, (offset + distance) as i16)]),
            0 => self.emit(&[Address(level, offset as i16), Load()]),
            _ => self.emit(&[Address(level, offset as i16), Load(), Push(distance as i16), Add()]),
        }
    }

    /// Faults unless the top of the stack is in `low..=high`. It only compares, so it cannot overflow.
    pub(super) fn check_range(&mut self, low: i64, high: i64, failure: FaultKind) {
        let fail = self.fault(failure);
        if low > i16::MAX.into() || high < i16::MIN.into() {
            return self.add(Item::Jump(fail));
        }
        if let Ok(below) = i16::try_from(low - 1) {
            self.emit(&[Duplicate(), Push(below), Swap(), Less()]);
            self.add(Item::Branch(fail));
        }
        if let Ok(above) = i16::try_from(high + 1) {
            self.emit(&[Duplicate(), Push(above), Less()]);
            self.add(Item::Branch(fail));
        }
    }

    /// Pushes the address of a place.
    pub(super) fn locate(&mut self, place: Place<'a>) -> Emitted {
        let (known, subscripts) = self.subscripts(place);
        // Lower bounds that take no more than this from the address leave every partial sum inside a word.
        let small = (MEMORY_SIZE as i64 - 1) / subscripts.len().max(1) as i64;
        let folded =
            |subscript: &Subscript| Some(subscript.low * subscript.stride).filter(|part| part.abs() <= small);
        self.push_address(
            self.home(place.variable),
            known - subscripts.iter().filter_map(folded).sum::<i64>(),
        );
        for subscript in &subscripts {
            self.fold_expr(subscript.value)?;
            self.check_range(subscript.low, subscript.high, FaultKind::BadSubscript);
            if folded(subscript).is_none() {
                self.emit(&[Push(subscript.low as i16), Subtract()]);
            }
            if subscript.stride != 1 {
                self.emit(&[Push(subscript.stride as i16), Multiply()]);
            }
            self.emit(&[Add()]);
        }
        Ok(())
    }

    /// Ends a loop over an array: goes back to `top` unless the address on top of the stack is the last.
    fn repeat_until(&mut self, array: Home, last: i64, top: Mark) {
        self.emit(&[Duplicate()]);
        self.push_address(array, last);
        self.emit(&[Equal()]);
        self.code.items.extend([Item::Branch(top), Item::Do(Pop())]);
    }

    /// An array ends with its last element on top.
    pub(super) fn load(&mut self, place: Place<'a>) -> Emitted {
        self.locate(place)?;
        if let Repr::Array(_, Length(length)) = self.program.repr_of(place) {
            let top = self.mark_here();
            self.emit(&[Duplicate(), Load(), Swap(), Push(1), Add()]);
            self.repeat_until(self.home(place.variable), length.into(), top);
        } else {
            self.emit(&[Load()]);
        }
        Ok(())
    }

    pub(super) fn store_whole(&mut self, home: Home, value: &'a Expr<'a>) -> Emitted {
        let Repr::Array(_, Length(length)) = value.repr else {
            self.push_address(home, 0);
            return self.fold_expr(value).map(|()| self.emit(&[Store()]));
        };
        let pointer = Place::whole(self.scratch[0]);
        self.fold_expr(value)?;
        self.push_address(home, length.into());
        let top = self.mark_here();
        self.emit(&[Push(1), Subtract(), Duplicate()]);
        self.pop_into(pointer.variable)?;
        self.emit(&[Swap(), Store()]);
        self.load(pointer)?;
        self.repeat_until(home, 0, top);
        Ok(())
    }
}

impl<'a> Templates<'a> for Emitter<'_, 'a> {
    fn store(&mut self, place: Place<'a>, value: &'a Expr<'a>) -> Emitted {
        match place.subscripts {
            [] if is_undefined(value) && self.is_untouched(place.variable) => Ok(()),
            [] => self.store_whole(self.home(place.variable), value),
            _ => {
                self.locate(place)?;
                self.fold_expr(value).map(|()| self.emit(&[Store()]))
            }
        }
    }

    fn fill(&mut self, array: VariableId, value: &'a Expr<'a>) -> Emitted {
        if is_undefined(value) && self.is_untouched(array) {
            return Ok(());
        }
        let (home, [value]) = (self.home(array), self.repeatable([value])?);
        self.push_address(home, 0);
        let top = self.mark_here();
        self.emit(&[Duplicate()]);
        self.fold_expr(value)?;
        self.emit(&[Store(), Push(1), Add()]);
        self.repeat_until(home, self.program[array].repr.words().into(), top);
        Ok(())
    }

    fn pop_into(&mut self, variable: VariableId) -> Emitted {
        self.locate(Place::whole(variable)).map(|()| self.emit(&[Swap(), Store()]))
    }

    fn discard(&mut self, words: u32) {
        if words == 1 { self.emit(&[Pop()]) } else { self.pop_words(words.into()) }
    }

    fn leave(&mut self, result: Option<&'a Expr<'a>>) -> Emitted {
        self.return_with(result)
    }
}
