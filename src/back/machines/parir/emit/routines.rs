//! Frames, calls and returns.
//!
//! Usually a function has the frame that `call` opens. But `push` reads only at a constant level, so
//! it cannot find the variables of a caller at an unknown depth. If a program needs those, everything
//! lives in one *shared* frame, and calls are jumps:
//!
//! ```text
//! main's variables | scratch | top | display, one slot a level | activation records ...
//! an activation record: the previous display entry | the return address | variables
//! ```

use super::places::slot;
use super::{Emitter, Instruction::*, push};
use crate::back::emit::stack::{Item, Templates};
use crate::back::emit::{Emitted, lacks};
use crate::middle::typed::{Expr, FoldExpr, FunctionId, VariableId};

#[derive(Default)]
pub struct Frames {
    shared: bool,
    /// How many scratch variables the current function has used.
    scratch_used: u64,
}

/// The slots of an activation record that come before its variables.
const LINKS: u64 = 2;
const RETURN_ADDRESS: u64 = 1;

impl<'a> Emitter<'_, 'a> {
    pub(super) fn choose_frames(&mut self) {
        let mut usages = self.program.variable_ids().map(|variable| self.analysis.usage(variable));
        self.own.shared = usages.any(|usage| usage.captured || usage.addressed);
    }

    /// The slot of the shared frame that tells where the next activation record goes.
    fn top(&self) -> u64 {
        self.layout.frame(FunctionId::MAIN) + self.scratch.len() as u64
    }

    /// The slot that tells how many slots the shared frame has. Level 0 needs no display entry.
    fn capacity(&self) -> u64 {
        self.top() + 1
    }

    fn display(&self, function: FunctionId) -> u64 {
        self.capacity() + u64::from(self.program[function].level)
    }

    /// A variable's slot, and the slot that holds what must be added to that, if any.
    pub(super) fn home(&mut self, variable: VariableId) -> (u64, Option<u64>) {
        if let Some(index) = self.scratch.iter().position(|scratch| *scratch == variable) {
            self.own.scratch_used = self.own.scratch_used.max(index as u64 + 1);
            let host = if self.own.shared { FunctionId::MAIN } else { self.function };
            return (self.layout.frame(host) + index as u64, None);
        }
        match self.program.owner(variable) {
            owner if self.own.shared && owner != FunctionId::MAIN => {
                (LINKS + self.layout.offset(variable), Some(self.display(owner)))
            }
            _ => (self.layout.offset(variable), None),
        }
    }

    pub(super) fn routine(&mut self, function: FunctionId) -> Emitted {
        const MOST_SLOTS: u64 = i32::MAX as u64;
        let (is_main, span) = (function == FunctionId::MAIN, self.program[function].span);
        if self.layout.frame(function) > MOST_SLOTS {
            return lacks(format!("frames of more than {MOST_SLOTS} slots"), span);
        }
        (self.function, self.own.scratch_used) = (function, 0);
        if !is_main {
            self.add(Item::Here(self.entry(function)));
            self.annotate(span);
        }
        let size_at = self.code.items.len();
        match (self.own.shared, is_main) {
            (false, _) => self.emit(&[push(0.0), if is_main { OpenFrame() } else { Allocate() }]),
            (true, true) => self.open_shared_frame(),
            (true, false) => self.open_record(),
        }
        self.statement(self.program[function].body)?;
        if !self.own.shared {
            let size = self.layout.frame(function) + self.own.scratch_used - self.parameter_words(function);
            self.code.items[size_at] = Item::Do(push(size as f64));
        }
        if is_main { self.leave(None) } else { Ok(()) }
    }

    fn open_shared_frame(&mut self) {
        let last = self.routines().into_iter().map(|function| self.display(function)).max();
        let size = last.unwrap_or(self.capacity()) + 1;
        self.emit(&[push(size as f64), OpenFrame(), push(size as f64), Duplicate()]);
        self.pop_into_slot(self.top());
        self.pop_into_slot(self.capacity());
    }

    /// The stack has the return address on top, and the arguments under it.
    fn open_record(&mut self) {
        let (top, capacity, display) = (self.top(), self.capacity(), self.display(self.function));
        let (size, filled) = (self.layout.frame(self.function), self.parameter_words(self.function));
        self.emit(&[PushSlot(slot(display)), PushSlot(slot(top)), Duplicate()]);
        self.pop_into_slot(display);
        self.emit(&[push((LINKS + size) as f64), Add()]);
        self.pop_into_slot(top);

        self.emit(&[
            PushSlot(slot(capacity)),
            PushSlot(slot(top)),
            Subtract(),
            push(0.0),
            Maximum(),
            Allocate(),
        ]);
        self.emit(&[PushSlot(slot(capacity)), PushSlot(slot(top)), Maximum()]);
        self.pop_into_slot(capacity);
        self.emit(&[push((LINKS + filled) as f64), PushSlot(slot(display)), push(0.0), StoreArray()]);
    }

    pub(super) fn call(&mut self, function: FunctionId, arguments: &[&'a Expr<'a>]) -> Emitted {
        self.push_all(arguments)?;
        let entry = self.entry(function);
        if self.own.shared {
            let back = self.mark();
            self.code.items.extend([Item::AddressOf(back), Item::Jump(entry), Item::Here(back)]);
        } else {
            self.emit(&[push(self.parameter_words(function) as f64)]);
            self.code.items.extend([Item::AddressOf(entry), Item::Do(Call())]);
        }
        Ok(())
    }

    /// The result stays on the operand stack.
    pub(super) fn return_with(&mut self, result: Option<&'a Expr<'a>>) -> Emitted {
        result.map_or(Ok(()), |result| self.fold_expr(result))?;
        if self.function == FunctionId::MAIN {
            self.emit(&[CloseFrame(), Halt()]);
        } else if self.own.shared {
            let display = self.display(self.function);
            self.push_slot(RETURN_ADDRESS, Some(display));
            self.push_slot(0, Some(display));
            self.push_slot(display, None);
            self.pop_into_slot(self.top());
            self.pop_into_slot(display);
            self.emit(&[Jump()]);
        } else {
            self.emit(&[Return()]);
        }
        Ok(())
    }
}
