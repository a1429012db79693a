//! The VM's state, and the accesses to it that are not checked at run time.
//!
//! They rely on the four facts of [`verify`](super::verify), and on this invariant: **the running
//! function's whole frame, from [`Hot::base`] on, is inside `stack`**, as are those of its callers and of
//! the main program. `start` and `call` establish it, and `grow` moves every pointer when the stack moves.

#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::Arc;

use super::heap::Heap;
use super::objects::split_address;
use super::operands::Immediate;
use super::{Area, Callee, Destination, Home, Index, Place, Reg, Subscript, Value};
use crate::back::host::{Fallible, Stop, fault, out_of_memory, stack_overflow};
use crate::back::isa::{self, Flow, Listing, SlotPointer};
use crate::middle::typed::FaultKind;

pub struct Vm {
    pub(super) listing: Arc<Listing<Vm>>,
    pub(super) heap: Heap,
    pub(super) stack: Vec<u64>,
    /// The calls in progress are those below [`Hot::call`].
    pub(super) calls: Vec<CallRecord>,
    /// The instruction after `start`, once that has run.
    origin: Option<SlotPointer<Vm>>,
    /// One past the ends of `stack` and `calls`.
    pub(super) stack_end: *mut u64,
    pub(super) calls_end: *mut CallRecord,
    /// By function, where in the stack the frame that it has shared starts. A function is no value,
    /// so the frame that its nested functions need is always its newest.
    pub(super) display: Vec<u64>,
    largest_frame: usize,
    pub(super) max_memory: usize,
    /// The instruction whose effect native code has called, while that runs.
    #[cfg(native)]
    pub(super) native_address: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Hot {
    pub(super) base: *mut u64,
    /// Where the next call is recorded.
    pub(super) call: *mut CallRecord,
}

#[derive(Clone, Copy)]
pub struct CallRecord {
    /// The caller's base.
    pub(super) base: *mut u64,
    pub(super) back: SlotPointer<Vm>,
}

impl Vm {
    pub(super) fn new(listing: &Arc<Listing<Vm>>, max_memory: usize) -> (Vm, Hot) {
        let (mut stack, mut calls, functions) = (Vec::new(), Vec::new(), &listing.symbols.functions);
        let hot = Hot { base: stack.as_mut_ptr(), call: calls.as_mut_ptr() };
        let vm = Vm {
            listing: Arc::clone(listing),
            heap: Heap::new(&listing.symbols.constants),
            stack,
            calls,
            origin: None,
            stack_end: hot.base,
            calls_end: hot.call,
            display: vec![0; functions.len()],
            largest_frame: functions.iter().map(|function| function.frame as usize).max().unwrap_or(0),
            max_memory,
            #[cfg(native)]
            native_address: None,
        };
        (vm, hot)
    }

    #[inline(always)]
    pub(super) fn offset_of(&self, base: *mut u64) -> usize {
        (base.addr() - self.stack.as_ptr().addr()) / size_of::<u64>()
    }

    pub(super) fn calls_in_progress(&self, hot: Hot) -> usize {
        (hot.call.addr() - self.calls.as_ptr().addr()) / size_of::<CallRecord>()
    }

    /// The address of the instruction that made a call in progress.
    pub(super) fn site(&self, number: usize) -> usize {
        self.origin.map_or(0, |origin| self.calls[number].back.since(origin))
    }

    /// Where in the stack the frame starts that was running when `depth` calls were in progress.
    pub(super) fn frame_start(&self, hot: Hot, depth: usize) -> usize {
        self.offset_of(if depth < self.calls_in_progress(hot) { self.calls[depth].base } else { hot.base })
    }

    /// The memory that is neither the stacks' nor the heap's.
    pub(super) fn room(&self) -> usize {
        self.max_memory.saturating_sub(size_of_val(&*self.stack) + size_of_val(&*self.calls) + self.heap.used)
    }

    /// Makes room for `words` from the base on, and for one more call. Gives the new pointers, and whether it could.
    #[cold]
    #[inline(never)]
    fn grow(&mut self, hot: Hot, words: usize) -> (Hot, bool) {
        let (base, depth, old_stack) =
            (self.offset_of(hot.base), self.calls_in_progress(hot), self.stack.as_ptr().addr());
        // Any more would be refused just the same, and could overflow the sums below.
        let words = words.min(self.max_memory / size_of::<u64>() + 1);
        if self.room() < words * size_of::<u64>() + size_of::<CallRecord>() {
            self.collect(hot, true);
        }
        // Each stack grows by more than it must, while that leaves memory for the other.
        let spare = |length: usize, size: usize| (length / 2).clamp(32, 1 << 20).min(self.room() / size / 4);
        let more_words = (base + words)
            .checked_sub(self.stack.len() + 1)
            .map_or(0, |missing| missing + 1 + spare(base, size_of::<u64>()));
        let more_calls =
            if depth == self.calls.len() { 1 + spare(depth, size_of::<CallRecord>()) } else { 0 };
        let fits = more_words * size_of::<u64>() + more_calls * size_of::<CallRecord>() <= self.room();
        let granted =
            fits && self.stack.try_reserve(more_words).is_ok() && self.calls.try_reserve(more_calls).is_ok();
        if granted {
            self.stack.resize(self.stack.len() + more_words, 0);
            self.calls.extend(
                self.origin
                    .iter()
                    .flat_map(|&back| std::iter::repeat_n(CallRecord { base: hot.base, back }, more_calls)),
            );
        }
        let stack = self.stack.as_mut_ptr();
        if stack.addr() != old_stack {
            for record in &mut self.calls[..depth] {
                record.base = stack.wrapping_byte_add(record.base.addr() - old_stack);
            }
        }
        let calls = self.calls.as_mut_ptr();
        (self.stack_end, self.calls_end) =
            (stack.wrapping_add(self.stack.len()), calls.wrapping_add(self.calls.len()));
        (Hot { base: stack.wrapping_add(base), call: calls.wrapping_add(depth) }, granted)
    }

    fn collect(&mut self, hot: Hot, all: bool) {
        let top = self.stack.len().min(self.offset_of(hot.base) + self.largest_frame);
        #[cfg(native)]
        let top =
            self.native_address.and_then(|address| self.clear_dead_registers(hot, address)).unwrap_or(top);
        self.heap.collect(&self.stack[..top], all);
    }

    /// Accounts for an allocation, after a collection if one is due. That may move the bytes of texts.
    #[inline(always)]
    pub(super) fn claim(&mut self, hot: Hot, bytes: impl Fn(&Heap) -> Fallible<usize>) -> Fallible {
        let mut wanted = bytes(&self.heap)?;
        if self.heap.used.saturating_add(wanted) > self.heap.threshold {
            wanted = self.make_room(hot, self.heap.is_full_collection_due(), &bytes)?;
        }
        self.heap.used += wanted;
        Ok(())
    }

    #[cold]
    fn make_room(
        &mut self,
        hot: Hot,
        all: bool,
        bytes: &dyn Fn(&Heap) -> Fallible<usize>,
    ) -> Fallible<usize> {
        self.collect(hot, all);
        let wanted = bytes(&self.heap)?;
        // With almost no room left the collector would run all the time.
        if wanted.saturating_add(self.heap.used / 16) > self.room() {
            return if all { Err(out_of_memory(self.max_memory)) } else { self.make_room(hot, true, bytes) };
        }
        self.heap.threshold = (self.heap.threshold + wanted).min(self.heap.used + self.room());
        Ok(wanted)
    }
}

/// The calls and returns that native code has made without telling the interpreter.
#[cfg(native)]
impl Vm {
    /// Where a call at an address returns to.
    pub(super) fn slot_after(&self, site: usize) -> SlotPointer<Vm> {
        self.origin.expect("`start` has run").after(site)
    }

    /// `calls` has each caller's offset from the base, and its site. The innermost frame is at `offset`.
    #[inline(always)]
    pub(super) fn record_calls(&mut self, hot: Hot, calls: &[(usize, usize)], offset: usize) -> Hot {
        for (level, &(caller, site)) in calls.iter().enumerate() {
            let depth = self.calls_in_progress(hot) + level;
            self.calls[depth] =
                CallRecord { base: hot.base.wrapping_add(caller), back: self.slot_after(site) };
        }
        Hot { base: hot.base.wrapping_add(offset), call: hot.call.wrapping_add(calls.len()) }
    }

    /// Gives the caller's pointers, and the address to go on at.
    pub(super) fn finish_call(&mut self, hot: Hot, result: Option<u64>) -> (Hot, usize) {
        let (start, number) = (self.offset_of(hot.base), self.calls_in_progress(hot) - 1);
        result.into_iter().for_each(|word| self.stack[start] = word);
        (Hot { base: self.calls[number].base, call: hot.call.wrapping_sub(1) }, self.site(number) + 1)
    }
}

/// Rounds towards zero. NaN and whatever is out of range give `i64::MIN`.
#[inline(always)]
pub fn float_to_int(value: f64) -> i64 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2.
    return unsafe { std::arch::x86_64::_mm_cvttsd_si64(std::arch::x86_64::_mm_set_sd(value)) };
    #[cfg(not(target_arch = "x86_64"))]
    crate::base::number::float_to_int(value)
}

#[cold]
#[inline(never)]
fn bad_address() -> Box<Stop> {
    fault("bad-operand", "this address is outside the stack")
}

#[cold]
#[inline(never)]
fn bad_subscript(position: i64, low: i32, length: u32) -> Box<Stop> {
    let (subscript, high) = (position.wrapping_add(low.into()), i64::from(low) + i64::from(length) - 1);
    // What is not a number, or is too large for one, has become an integer at the very end of the range.
    let shown = if subscript.unsigned_abs() < 1 << 62 {
        format!("the subscript {subscript}")
    } else {
        "this subscript".to_string()
    };
    fault(FaultKind::BadSubscript.name(), format!("{shown} is outside the bounds {low}..{high}"))
}

impl isa::Cpu<'_, '_, Vm> {
    #[inline(always)]
    pub fn get<T: Immediate>(&self, register: Reg) -> T {
        // SAFETY: the register is inside the frame (fact 1), which is inside the stack.
        T::from_bits(unsafe { self.hot.base.add(register.0 as usize).read() })
    }

    #[inline(always)]
    pub fn set(&mut self, register: Reg, value: impl Immediate) {
        // SAFETY: as in `get`.
        unsafe { self.hot.base.add(register.0 as usize).write(value.bits()) }
    }

    /// A value of any type.
    #[inline(always)]
    pub fn word(&self, register: Reg) -> u64 {
        self.get::<i64>(register) as u64
    }

    #[inline(always)]
    pub fn set_word(&mut self, register: Reg, word: u64) {
        self.set(register, word as i64);
    }

    #[inline(always)]
    pub fn value<T: Immediate>(&self, value: Value<T>) -> T {
        match value {
            Value::R(register) => self.get(register),
            Value::K(constant) => constant,
        }
    }

    /// The position, from 0, that a subscript stands for. It is less than the subscript's length.
    #[inline(always)]
    pub fn position(&mut self, Subscript { index, bias, low, length }: Subscript) -> Fallible<usize> {
        let number = match index {
            Index::None => return Ok(0),
            Index::Int(register) => self.get(register),
            Index::Float(register) => float_to_int(self.get(register)),
            Index::Big(register) if self.word(register) & 1 == 1 => i64::MIN,
            Index::Big(register) => self.get::<i64>(register) >> 1,
        };
        let position = number.wrapping_add(bias.into());
        if position as u64 >= u64::from(length) {
            self.slow_path()?;
            return Err(bad_subscript(position, low, length));
        }
        Ok(position as usize)
    }

    /// Where in the stack a home is. It may be outside, if it comes from a register or the display.
    #[inline(always)]
    fn start_of(&self, home: Home) -> u64 {
        match home {
            Home::Local(offset) => self.offset_of(self.hot.base) as u64 + u64::from(offset),
            Home::Global(offset) => offset.into(),
            Home::Outer(function, offset) => {
                // SAFETY: the display has an entry for every function, and this one exists (fact 1).
                unsafe { self.display.get_unchecked(function as usize) }.wrapping_add(offset.into())
            }
            Home::Through(register) => self.word(register),
        }
    }

    #[inline(always)]
    pub fn address_of(&mut self, Place(home, subscript): Place) -> Fallible<u64> {
        Ok(self.start_of(home).wrapping_add(self.position(subscript)? as u64))
    }

    /// A pointer into the stack, or to the slot of an object that was passed by reference.
    #[inline(always)]
    fn pointer(&mut self, place @ Place(home, subscript): Place) -> Fallible<*mut u64> {
        if let Home::Local(offset) = home {
            return Ok(self.hot.base.wrapping_add(offset as usize).wrapping_add(self.position(subscript)?));
        }
        let address = self.address_of(place)?;
        if !matches!(home, Home::Global(_)) && address >= self.stack.len() as u64 {
            self.slow_path()?;
            let slot = split_address(address)
                .and_then(|(handle, position)| self.heap.objects.slot_mut(handle, position));
            return slot.map(std::ptr::from_mut).ok_or_else(bad_address);
        }
        Ok(self.stack.as_mut_ptr().wrapping_add(address as usize))
    }

    #[inline(always)]
    pub fn load(&mut self, place: Place) -> Fallible<u64> {
        // SAFETY: a local or global place is inside its frame at any position (fact 1), and any other
        // has just been checked.
        Ok(unsafe { self.pointer(place)?.read() })
    }

    #[inline(always)]
    pub fn store(&mut self, place: Place, word: u64) -> Fallible {
        // SAFETY: as in `load`.
        unsafe { self.pointer(place)?.write(word) };
        Ok(())
    }

    /// The part of `stack` that an area covers.
    pub fn range_of(&self, Area(home, length): Area) -> Fallible<Range<usize>> {
        let start = self.start_of(home);
        let end = start
            .checked_add(length.into())
            .filter(|end| *end <= self.stack.len() as u64)
            .ok_or_else(bad_address)?;
        Ok(start as usize..end as usize)
    }

    /// Shares a frame in the name of a function, and gives the one that was shared before.
    #[inline(always)]
    pub fn share(&mut self, function: Callee, frame: u64) -> u64 {
        std::mem::replace(&mut self.display[function.function as usize], frame)
    }

    #[inline(always)]
    pub fn own_frame(&self) -> u64 {
        self.start_of(Home::Local(0))
    }

    pub fn start(&mut self) -> Fallible {
        let (hot, frame, limit) = (self.hot, self.listing.symbols.functions[0].frame, self.max_memory);
        let next = self.next_slot();
        let granted;
        self.origin.get_or_insert(next);
        (self.hot, granted) = self.grow(hot, frame as usize);
        if granted { Ok(()) } else { Err(out_of_memory(limit)) }
    }

    #[inline(always)]
    pub fn branch(&self, condition: bool, target: Destination) -> Flow<Vm> {
        // SAFETY: the target is an instruction of this function (fact 2).
        if condition { unsafe { self.jump_by(target.1) } } else { Flow::Next }
    }

    #[inline(always)]
    pub fn enter(&mut self, window: Reg, callee: Callee) -> Fallible<Flow<Vm>> {
        let words = (window.0 as usize).saturating_add(callee.frame as usize);
        if words > (self.stack_end.addr() - self.hot.base.addr()) / size_of::<u64>()
            || self.hot.call == self.calls_end
        {
            let (hot, limit) = (self.slow_path()?, self.max_memory);
            let (depth, is_huge) = (self.calls_in_progress(hot), words > limit / 16 / size_of::<u64>());
            let granted;
            (self.hot, granted) = self.grow(hot, words);
            if !granted {
                return Err(if is_huge { out_of_memory(limit) } else { stack_overflow(depth) });
            }
        }
        let Hot { base, call } = self.hot;
        // SAFETY: `call` is inside `calls`, since it is not at the end.
        unsafe { call.write(CallRecord { base, back: self.next_slot() }) };
        self.hot = Hot { base: base.wrapping_add(window.0 as usize), call: call.wrapping_add(1) };
        // SAFETY: the entry is that of a function (fact 3), whose frame has just been checked.
        Ok(unsafe { self.jump_by(callee.entry) })
    }

    #[inline(always)]
    pub fn leave(&mut self) -> Flow<Vm> {
        let call = self.hot.call.wrapping_sub(1);
        // SAFETY: only a function that was called returns (facts 2 to 4), so its record is there. A call
        // is never a function's last instruction (fact 2), so `back` is in the caller.
        let CallRecord { base, back } = unsafe { call.read() };
        self.hot = Hot { base, call };
        Flow::Jump(back)
    }
}
