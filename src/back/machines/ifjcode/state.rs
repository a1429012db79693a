//! The running machine, and the ways in which an instruction reaches its operands.
//!
//! The course fixes the order of checks: the height of the data stack, then the variables (destination,
//! second source, first source), then the values. An instruction that faults has changed nothing, so
//! the fault can show its operands.

use std::sync::Arc;

use super::faults;
use super::frames::{Frames, NO_FRAME};
use super::operands::{Constant, Entry, Frame, Symbol, Variable};
use super::strings::{character, standard_buffers};
use super::value::Value;
use crate::back::host::Fallible;
use crate::back::host::memory::{Budget, Heap};
use crate::back::isa::labels::Label;
use crate::back::isa::{self, Flow, Listing};

pub type Cpu<'c, 'io> = isa::Cpu<'c, 'io, Ifjcode>;

pub struct Ifjcode {
    pub listing: Arc<Listing<Ifjcode>>,
    pub frames: Frames,
    /// The data stack is the first [`Hot::height`] of these.
    pub stack: Vec<Value>,
    pub calls: Vec<Caller>,
    /// For each computed `CALL` that may be in progress: its place in `calls`, and its label's address.
    pub computed_calls: Vec<(usize, usize)>,
    pub buffers: Heap<Vec<u8>>,
    pub arrays: Heap<Box<[Value]>>,
    /// The buffer that `SETCHAR` made last, as long as only one variable refers to it.
    pub unshared: Option<u32>,
    pub budget: Budget,
    /// An empty frame takes no memory, so frames have a limit of their own.
    highest_level: u32,
}

#[derive(Clone, Copy)]
pub struct Hot {
    /// The level of LF.
    pub level: u32,
    pub height: usize,
}

/// The address of a `CALL` in progress, and the level of LF at that time.
#[derive(Clone, Copy)]
pub struct Caller {
    pub site: u32,
    pub level: u32,
}

impl Ifjcode {
    pub fn new(listing: &Arc<Listing<Ifjcode>>, max_memory: usize) -> Ifjcode {
        let mut buffers = standard_buffers();
        let frames = Frames::new(listing.symbols.entries.iter().map(|entry| match entry {
            Entry::Global(_) | Entry::Local(_) => None,
            Entry::Constant(constant) => Some(constant_value(constant, &mut buffers)),
        }));
        Ifjcode {
            listing: listing.clone(),
            frames,
            stack: Vec::new(),
            calls: Vec::new(),
            computed_calls: Vec::new(),
            buffers: Heap::new(buffers),
            arrays: Heap::new(Vec::new()),
            unshared: None,
            budget: Budget::new(max_memory),
            highest_level: (max_memory / 16).min(1 << 31) as u32,
        }
    }

    #[cold]
    #[inline(never)]
    fn grow_stack(&mut self) -> Fallible {
        self.budget.reserve(&mut self.stack, 1)?;
        self.stack.resize(self.stack.capacity().min(self.stack.len() + 4096), Value::NIL);
        Ok(())
    }
}

fn constant_value(constant: &Constant, buffers: &mut Vec<Vec<u8>>) -> Value {
    match constant {
        Constant::Nil => Value::NIL,
        Constant::Bool(value) => Value::bool(*value),
        Constant::Int(value) => Value::int(*value),
        Constant::Float(value) => Value::float(*value),
        Constant::String(bytes) if bytes.len() == 1 => character(bytes[0]),
        Constant::String(bytes) => {
            buffers.push(bytes.clone());
            Value::string(buffers.len() as u32 - 1, bytes.len())
        }
    }
}

impl Cpu<'_, '_> {
    /// A variable's cell and its value, which may be unset.
    #[inline(always)]
    pub fn find(&self, variable: Variable) -> Fallible<(usize, Value)> {
        match self.frames.find(variable, self.hot.level) {
            Some(found) => Ok(found),
            None => Err(faults::not_found(self, variable.cell(self.hot.level), self.hot.level)),
        }
    }

    /// A symbol's value, which may be unset.
    #[inline(always)]
    pub fn get(&self, symbol: Symbol) -> Fallible<Value> {
        Ok(self.find(symbol.0)?.1)
    }

    #[inline(always)]
    pub fn get_pair(&self, a: Symbol, b: Symbol) -> Fallible<(Value, Value)> {
        let b = self.get(b)?;
        Ok((self.get(a)?, b))
    }

    #[inline(always)]
    pub fn define(&mut self, variable: Variable) -> Fallible {
        let level = self.hot.level;
        let machine = &mut **self;
        let Some(owner) = machine.frames.level_of(variable.frame(), level) else {
            return Err(faults::no_frame(variable.frame()));
        };
        if machine.frames.find(variable, level).is_some() {
            return Err(faults::redefined(machine, variable));
        }
        machine.frames.define(variable.cell(level), owner, &mut machine.budget)
    }

    #[inline(always)]
    pub fn create_frame(&mut self) {
        let level = self.hot.level;
        self.frames.clear_temporary(level);
        self.frames.has_temporary = true;
    }

    #[inline(always)]
    pub fn push_frame(&mut self) -> Fallible {
        if !self.frames.has_temporary {
            return Err(faults::no_frame(Frame::Temporary));
        }
        if self.hot.level >= self.highest_level {
            return Err(self.budget.exhausted());
        }
        self.frames.has_temporary = false;
        self.hot.level += 1;
        Ok(())
    }

    #[inline(always)]
    pub fn pop_frame(&mut self) -> Fallible {
        if self.hot.level == NO_FRAME {
            return Err(faults::no_frame(Frame::Local));
        }
        // With the old TF emptied, lowering the level makes the old LF the new TF.
        self.create_frame();
        self.hot.level -= 1;
        Ok(())
    }

    /// Goes to the `LABEL` at an address. It counts as a step, so it is passed over only when nobody counts.
    #[inline(always)]
    pub fn go_to_address(&self, address: usize) -> Flow<Ifjcode> {
        self.jump(address + usize::from(self.steps().is_none()))
    }

    #[inline(always)]
    pub fn go_to(&self, label: Label) -> Fallible<Flow<Ifjcode>> {
        match label.address() {
            Some(address) => Ok(self.go_to_address(address)),
            None => Err(faults::undefined_label(self, label.number)),
        }
    }

    #[inline(always)]
    pub fn go_to_if(&self, condition: bool, label: Label) -> Fallible<Flow<Ifjcode>> {
        if condition { self.go_to(label) } else { Ok(Flow::Next) }
    }

    #[inline(always)]
    pub fn push_caller(&mut self) -> Fallible {
        let caller = Caller { site: self.address() as u32, level: self.hot.level };
        let machine = &mut **self;
        machine.budget.push_call(&mut machine.calls, caller)
    }

    #[inline(always)]
    pub fn push(&mut self, value: Value) -> Fallible {
        let height = self.hot.height;
        if height >= self.stack.len() {
            self.grow_stack()?;
        }
        self.stack[height] = value;
        self.hot.height += 1;
        Ok(())
    }

    /// The top `N` values of the data stack, the topmost last. They stay on it.
    #[inline(always)]
    pub fn top<const N: usize>(&self) -> Fallible<[Value; N]> {
        let start = self.hot.height.wrapping_sub(N);
        match self.stack.get(start..self.hot.height).and_then(|values| values.first_chunk()) {
            Some(values) => Ok(*values),
            None => Err(faults::short_stack(N, self.hot.height)),
        }
    }

    /// Replaces the top `count` values of the data stack by one.
    #[inline(always)]
    pub fn replace_top(&mut self, count: usize, value: Value) {
        let index = self.hot.height - count;
        self.stack[index] = value;
        self.hot.height = index + 1;
    }
}

/// The four forms in which an operation is used. They are macros so that the operation is always
/// inlined, which a function that is passed as an argument need not be.
macro_rules! apply {
    ($cpu:ident, $v:ident = $operation:ident($a:ident)) => {{
        let (cell, _) = $cpu.find($v)?;
        let a = $cpu.get($a)?;
        let result = $operation($cpu, a)?;
        $cpu.frames.set(cell, result)
    }};
    ($cpu:ident, $v:ident = $operation:ident($a:ident, $b:ident)) => {{
        let (cell, _) = $cpu.find($v)?;
        let (a, b) = $cpu.get_pair($a, $b)?;
        let result = $operation($cpu, a, b)?;
        $cpu.frames.set(cell, result)
    }};
    ($cpu:ident, $operation:ident(pop)) => {{
        let [a] = $cpu.top()?;
        let result = $operation($cpu, a)?;
        $cpu.replace_top(1, result)
    }};
    ($cpu:ident, $operation:ident(pop, pop)) => {{
        let [a, b] = $cpu.top()?;
        let result = $operation($cpu, a, b)?;
        $cpu.replace_top(2, result)
    }};
}

pub(super) use apply;
