//! The machine's three stacks, and the steps that the instructions are made of.
//! A step that faults leaves the operand stack as it was, so that the message can show the operands.

use std::sync::Arc;

use super::frames::{Frames, append, reserve};
use super::operands::{UNITS_LAST, number_text, small_whole};
use crate::back::host::memory::obtainable;
use crate::back::host::{Fallible, Stop, fault, halt, out_of_memory, stack_overflow};
use crate::back::isa::{Core, Cpu, Flow, Listing};
use crate::base::diagnostic::count;
use crate::base::number::float_rem;

pub struct Parir {
    /// All the room that the operand stack has. Its height is the machine's hot word.
    pub stack: Box<[f64]>,
    pub frames: Frames,
    pub calls: Vec<Call>,
    pub listing: Arc<Listing<Parir>>,
}

#[derive(Clone, Copy)]
pub struct Call {
    pub site: u32,
    pub target: u32,
    /// How many frames were open before the call.
    pub frames: u32,
}

impl Parir {
    /// Each stack gets a fixed share of the memory limit, or of what the system grants.
    pub fn new(listing: Arc<Listing<Parir>>, max_memory: usize) -> Parir {
        let sixteenth = obtainable(max_memory) / 16;
        let room = (4 * sixteenth / size_of::<f64>()).min(i32::MAX as usize);
        Parir {
            stack: vec![0.0; room].into_boxed_slice(),
            frames: Frames::new(10 * sixteenth, sixteenth),
            calls: reserve(sixteenth),
            listing,
        }
    }
}

/// What a popped value is used as, where it has to be a whole number.
#[derive(Clone, Copy)]
pub enum Role {
    Address,
    Count,
    Level,
    SlotToRead,
    SlotToWrite,
}

/// C's `fmod`, with short cuts for what compilers use it for: integers, and the fraction of a number.
#[inline(always)]
pub fn remainder(a: f64, b: f64) -> f64 {
    #[cold]
    #[inline(never)]
    fn in_general(a: f64, b: f64) -> f64 {
        float_rem(a, b)
    }
    let size = a.abs();
    if b == 1.0 && size < UNITS_LAST {
        let past_nearest = size - (size + UNITS_LAST - UNITS_LAST);
        return (past_nearest + if past_nearest < 0.0 { 1.0 } else { 0.0 }).copysign(a);
    }
    match (small_whole(size), small_whole(b)) {
        (Some(whole), Some(divisor @ 1..)) => f64::from(whole % divisor).copysign(a),
        _ => in_general(a, b),
    }
}

impl Cpu<'_, '_, Parir> {
    #[inline(always)]
    pub fn push(&mut self, value: f64) -> Fallible {
        let height = self.hot;
        let Some(place) = self.stack.get_mut(height) else { return Err(self.fail(memory_full)) };
        *place = value;
        self.hot += 1;
        Ok(())
    }

    /// The value that has `above` others on top of it.
    #[inline(always)]
    pub fn peek(&mut self, above: usize) -> Fallible<f64> {
        match self.stack.get(self.hot.wrapping_sub(above + 1)) {
            Some(&value) => Ok(value),
            None => Err(self.fail(move |core| underflow(core, above + 1))),
        }
    }

    /// Pops `N` values. The top comes first.
    #[inline(always)]
    pub fn pop<const N: usize>(&mut self) -> Fallible<[f64; N]> {
        let mut values = [0.0; N];
        for above in (0..N).rev() {
            values[above] = self.peek(above)?;
        }
        self.hot -= N;
        Ok(values)
    }

    #[inline(always)]
    pub fn unary(&mut self, operation: impl FnOnce(f64) -> f64) -> Fallible {
        let [a] = self.pop()?;
        self.push(operation(a))
    }

    #[inline(always)]
    pub fn binary<T: Into<f64>>(&mut self, operation: impl FnOnce(f64, f64) -> T) -> Fallible {
        let [a, b] = self.pop()?;
        self.push(operation(a, b).into())
    }

    #[inline(always)]
    pub fn whole(&mut self, value: f64, role: Role) -> Fallible<usize> {
        match small_whole(value) {
            Some(whole) => Ok(whole as usize),
            None => Err(self.fail(move |core| unusable(core, value, role))),
        }
    }

    #[inline(always)]
    pub fn peek_whole(&mut self, above: usize, role: Role) -> Fallible<usize> {
        let value = self.peek(above)?;
        self.whole(value, role)
    }

    /// The count that has `above` values on top of it, once it is known that so many values lie under it.
    #[inline(always)]
    pub fn peek_length(&mut self, above: usize) -> Fallible<usize> {
        let length = self.peek_whole(above, Role::Count)?;
        self.peek(above + length)?;
        Ok(length)
    }

    /// Pops a count that is 0 if the stack is empty, and gives the newest frame so many more slots.
    #[inline(always)]
    pub fn allocate(&mut self, open_frame: bool) -> Fallible {
        let count = if self.hot == 0 { 0 } else { self.peek_whole(0, Role::Count)? };
        if (open_frame && self.frames.open().is_none()) || self.frames.allocate(count).is_none() {
            return Err(self.fail(memory_full));
        }
        self.hot = self.hot.saturating_sub(1);
        Ok(())
    }

    #[inline(always)]
    pub fn load(&mut self, index: usize, level: usize) -> Fallible<f64> {
        match self.frames.slot(index, level) {
            Some(slot) => Ok(*slot),
            None => Err(self.fail(move |core| no_such_slot(core, index, level))),
        }
    }

    /// Stores `length` values, which lie under `above` others, from slot `index` up. Pops them all.
    #[inline(always)]
    pub fn store_run(&mut self, above: usize, length: usize, index: usize, level: usize) -> Fallible {
        let top = self.hot - above;
        if self.copy_to_frame(top, length, index, level).is_none() {
            return Err(self.fail(move |core| match core.machine.frames.level(level) {
                Some(_) => memory_full(core),
                None => no_such_level(core, level as f64),
            }));
        }
        self.hot = top - length;
        Ok(())
    }

    #[inline(always)]
    pub fn call(&mut self) -> Fallible<Flow<Parir>> {
        let target = self.peek_whole(0, Role::Address)?;
        let (above, arguments) = if self.hot == 1 { (1, 0) } else { (2, self.peek_length(1)?) };
        let call =
            Call { site: self.address() as u32, target: target as u32, frames: self.frames.count() as u32 };
        if self.frames.open().is_none() {
            return Err(self.fail(calls_too_deep));
        }
        for argument in 0..arguments {
            let value = self.peek(above + argument)?;
            if self.frames.add(value).is_none() {
                return Err(self.fail(memory_full));
            }
        }
        if append(&mut self.calls, call).is_none() {
            return Err(self.fail(calls_too_deep));
        }
        self.hot -= above + arguments;
        Ok(self.jump(target))
    }

    #[inline(always)]
    pub fn leave(&mut self) -> Fallible<Flow<Parir>> {
        let Some(call) = self.calls.pop() else { return Err(self.fail(|_| halt(0))) };
        self.frames.keep(call.frames as usize);
        Ok(self.jump(call.site as usize + 1))
    }

    pub fn print(&mut self) -> Fallible {
        let [value] = self.pop()?;
        self.host().write_float(value)?;
        self.host().write(b"\n")
    }
}

impl Parir {
    #[inline(never)]
    fn copy_to_frame(&mut self, top: usize, length: usize, index: usize, level: usize) -> Option<()> {
        let slots = self.frames.grown(index..index + length, level)?;
        slots.iter_mut().zip(self.stack[..top].iter().rev()).for_each(|(slot, value)| *slot = *value);
        Some(())
    }
}

pub fn memory_full(core: &Core<'_, Parir>) -> Box<Stop> {
    out_of_memory(core.host.settings.max_memory)
}

fn calls_too_deep(core: &Core<'_, Parir>) -> Box<Stop> {
    stack_overflow(core.machine.calls.len())
}

fn underflow(core: &Core<'_, Parir>, needed: usize) -> Box<Stop> {
    let holds = if core.hot == 0 { "is empty".to_string() } else { format!("holds only {}", core.hot) };
    fault(
        "stack-underflow",
        format!("the instruction needs {}, but the stack {holds}", count(needed, "value")),
    )
}

pub fn no_such_level(core: &Core<'_, Parir>, level: f64) -> Box<Stop> {
    let open = count(core.machine.frames.count(), "open frame");
    fault("no-such-level", format!("there is no level {}: the machine has {open}", number_text(level)))
}

fn no_such_slot(core: &Core<'_, Parir>, index: usize, level: usize) -> Box<Stop> {
    let Some(slots) = core.machine.frames.level(level) else { return no_such_level(core, level as f64) };
    let size = count(slots.len(), "slot");
    fault("no-such-slot", format!("there is no slot {index} at level {level}: that frame has {size}"))
}

/// The stop for a value that is not a whole number below 2^32.
fn unusable(core: &Core<'_, Parir>, value: f64, role: Role) -> Box<Stop> {
    let text = number_text(value);
    if value >= 0.0 && value.fract() == 0.0 {
        return match role {
            Role::Address => halt(0),
            Role::Count | Role::SlotToWrite => memory_full(core),
            Role::Level => no_such_level(core, value),
            Role::SlotToRead => fault("no-such-slot", format!("there is no slot {text} in any frame")),
        };
    }
    let noun = match role {
        Role::Address => "an address",
        Role::Count => "a count",
        Role::Level => "a level",
        Role::SlotToRead | Role::SlotToWrite => "a slot number",
    };
    fault("bad-operand", format!("{noun} must be a whole number and not negative, but this one is {text}"))
}
