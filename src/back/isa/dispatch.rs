//! The inner loop of every machine.
//!
//! Code is an array of slots, each an instruction and the address of a handler. In optimised builds a
//! handler ends by jumping to the next slot's handler (threaded code). Other builds, and runs that
//! count or trace their steps, use a plain loop over the same effects.
//!
//! Everything here relies on one fact: **a [`SlotPointer`] points into the `slots` of its [`Core`]**.
//! It holds because the slots never move or change, jumps are checked or verified, and the last slot
//! holds [`Machine::END`], which never goes on to a next one.

#![allow(unsafe_code)]

use std::ops::{Deref, DerefMut};

use super::{InstructionSet, Machine};
use crate::back::host::{Fallible, Host, Stop, halt};

type Handler<M> = unsafe fn(SlotPointer<M>, <M as Machine>::Hot, &mut Core<'_, M>) -> Box<Stop>;

struct Slot<M: Machine> {
    handler: Handler<M>,
    instruction: M::Instruction,
}

/// The place of an instruction in running code.
#[repr(transparent)]
pub struct SlotPointer<M: Machine>(*const Slot<M>);

impl<M: Machine> Clone for SlotPointer<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Machine> Copy for SlotPointer<M> {}

impl<M: Machine> SlotPointer<M> {
    /// How many instructions it is after another.
    #[inline(always)]
    pub fn since(self, earlier: SlotPointer<M>) -> usize {
        (self.0.addr() - earlier.0.addr()) / size_of::<Slot<M>>()
    }

    #[cfg(native)]
    pub fn after(self, instructions: usize) -> SlotPointer<M> {
        SlotPointer(self.0.wrapping_add(instructions))
    }

    #[cfg(native)]
    pub fn address(self) -> usize {
        self.0.expose_provenance()
    }
}

/// The way from one instruction to another, in bytes of running code.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Distance(i32);

impl Distance {
    /// `None` if the two addresses are too far apart.
    pub fn between<M: Machine>(from: usize, to: usize) -> Option<Distance> {
        i32::try_from((to as i64 - from as i64) * size_of::<Slot<M>>() as i64).ok().map(Distance)
    }
}

/// A line of [`fused_rows!`](super::fused_rows): one row, or several that differ in some step.
pub enum Fused<M: Machine> {
    #[cfg_attr(not(threaded), allow(dead_code))]
    Row(FusedRow<M>),
    Group(&'static [Fused<M>]),
}

impl<M: Machine> Fused<M> {
    fn collect(&'static self, rows: &mut [Vec<&'static FusedRow<M>>]) {
        match self {
            Fused::Row(row) => rows[usize::from(row.first)].push(row),
            Fused::Group(group) => group.iter().for_each(|member| member.collect(rows)),
        }
    }
}

pub struct FusedRow<M: Machine> {
    /// The table row of its first instruction.
    pub first: u16,
    pub length: u16,
    pub matches: fn(&[M::Instruction]) -> bool,
    pub handler: Handler<M>,
}

/// Where control goes after an instruction.
pub enum Flow<M: Machine> {
    Next,
    Jump(SlotPointer<M>),
}

/// Lets an effect that never jumps give `()`.
pub trait IntoFlow<M: Machine> {
    fn into_flow(self) -> Flow<M>;
}

impl<M: Machine> IntoFlow<M> for () {
    #[inline(always)]
    fn into_flow(self) -> Flow<M> {
        Flow::Next
    }
}

impl<M: Machine> IntoFlow<M> for Flow<M> {
    #[inline(always)]
    fn into_flow(self) -> Flow<M> {
        self
    }
}

/// An instruction at which a run pauses, once it has gone past so many times.
struct Watch<M: Machine> {
    passes: u32,
    /// The slot's own handler.
    handler: Handler<M>,
}

/// A machine with its code and its host.
pub struct Core<'io, M: Machine> {
    pub machine: M,
    pub host: Host<'io>,
    /// Current only between runs; a [`Cpu`] has the live copy, as it has of `slot`.
    pub hot: M::Hot,
    slot: SlotPointer<M>,
    slots: Vec<Slot<M>>,
    /// By address, unless nothing is watched.
    watches: Vec<Option<Watch<M>>>,
    /// How many instructions [`Core::step`] has begun.
    steps: u64,
    /// Set when a fused handler has stopped only for a [`Cpu::slow_path`].
    handed_over: bool,
    /// The lowest address of the native stack at which handlers may go on.
    #[cfg(threaded)]
    stack_limit: usize,
}

impl<'io, M: Machine> Core<'io, M> {
    pub fn new(machine: M, hot: M::Hot, host: Host<'io>, code: &[M::Instruction], entry: usize) -> Self {
        let slot = |&instruction: &M::Instruction| Slot { handler: shared_handler::<M>, instruction };
        let mut slots: Vec<Slot<M>> = code.iter().chain([&M::END]).map(slot).collect();
        fuse(code, &mut slots);
        Core {
            machine,
            host,
            hot,
            slot: SlotPointer(slots.as_ptr().wrapping_add(entry.min(code.len()))),
            slots,
            watches: Vec::new(),
            steps: 0,
            handed_over: false,
            #[cfg(threaded)]
            stack_limit: 0,
        }
    }

    /// The address of the instruction that runs next, or that stopped the program.
    pub fn address(&self) -> usize {
        self.address_of(self.slot)
    }

    #[inline(always)]
    fn address_of(&self, slot: SlotPointer<M>) -> usize {
        slot.since(SlotPointer(self.slots.as_ptr()))
    }

    /// Runs at full speed until the program stops.
    pub fn run(&mut self) -> Box<Stop> {
        loop {
            if let Err(stop) = self.run_to_watch() {
                return stop;
            }
        }
    }

    /// The same, but it also ends before an instruction whose watch has run out.
    pub fn run_to_watch(&mut self) -> Fallible {
        #[cfg(threaded)]
        {
            self.stack_limit = stack_pointer().saturating_sub(64 << 10);
        }
        let threaded = cfg!(threaded) && !self.machine.reads_step_count();
        loop {
            if threaded {
                let stop = Cpu::at(self.slot, self.hot, self).dispatch();
                if !std::mem::take(&mut self.handed_over) {
                    return Err(stop);
                }
            }
            if self.pass(self.slot).is_none() {
                return Ok(());
            }
            self.step(if threaded || !self.watches.is_empty() { 1 } else { u64::MAX }).1?;
        }
    }

    /// Counts a pass over a slot, and gives the handler to go on with; `None` if the run must pause there.
    #[inline(always)]
    fn pass(&mut self, slot: SlotPointer<M>) -> Option<Handler<M>> {
        let address = self.address_of(slot);
        let Some(Some(watch)) = self.watches.get_mut(address) else { return Some(shared_handler::<M>) };
        watch.passes = watch.passes.checked_sub(1)?;
        Some(watch.handler)
    }

    /// Runs at most `limit` instructions, and says how many it began. Reaching the end is not one.
    #[inline(never)]
    pub fn step(&mut self, limit: u64) -> (u64, Fallible) {
        let end = self.slots.as_ptr().wrapping_add(self.slots.len() - 1);
        let mut cpu = Cpu { stepping: true, ..Cpu::at(self.slot, self.hot, self) };
        let mut steps = 0;
        while steps < limit || cpu.slot.0 == end {
            steps += u64::from(cpu.slot.0 != end);
            cpu.core.steps += u64::from(cpu.slot.0 != end);
            match cpu.instruction().execute(&mut cpu) {
                Ok(Flow::Next) => cpu.advance(),
                Ok(Flow::Jump(target)) => cpu.slot = target,
                Err(stop) => {
                    // A delay is the last thing that its instruction does.
                    if let Stop::Delay(_) = *stop {
                        cpu.advance();
                    }
                    return (steps, Err(cpu.stop(stop)));
                }
            }
        }
        cpu.save();
        (steps, Ok(()))
    }
}

#[cfg(native)]
pub type EffectOf<M> = fn(&mut Cpu<'_, '_, M>, &<M as Machine>::Instruction) -> Fallible<Flow<M>>;

/// What a native tier needs, to take turns with the interpreter.
#[cfg(native)]
impl<M: Machine> Core<'_, M> {
    /// Makes runs pause at an instruction after so many passes, or never. A fused row that runs into it does not count.
    pub fn watch(&mut self, address: usize, passes: Option<u32>) {
        unsafe fn watched<M: Machine>(
            slot: SlotPointer<M>,
            hot: M::Hot,
            core: &mut Core<'_, M>,
        ) -> Box<Stop> {
            match core.pass(slot) {
                // SAFETY: it is the handler that `fuse` chose for this slot.
                Some(handler) => unsafe { handler(slot, hot, core) },
                None => Cpu::at(slot, hot, core).hand_over(),
            }
        }
        self.watches.resize_with(self.slots.len(), || None);
        let slot = &mut self.slots[address];
        let handler = self.watches[address].take().map_or(slot.handler, |watch| watch.handler);
        slot.handler = if passes.is_some() { watched::<M> } else { handler };
        self.watches[address] = passes.map(|passes| Watch { passes, handler });
    }

    #[inline(always)]
    pub fn go_to(&mut self, address: usize) {
        self.slot = SlotPointer(self.slots.as_ptr().wrapping_add(address.min(self.slots.len() - 1)));
    }

    /// Runs the next instruction, whose effect this is, and says whether it went on to the one after it.
    #[inline(always)]
    pub fn perform(&mut self, effect: EffectOf<M>) -> Fallible<bool> {
        let mut cpu = Cpu { stepping: true, ..Cpu::at(self.slot, self.hot, self) };
        let instruction = cpu.instruction();
        let flow = effect(&mut cpu, instruction);
        match flow {
            Ok(Flow::Next) => cpu.advance(),
            Ok(Flow::Jump(target)) => cpu.slot = target,
            Err(_) => {}
        }
        cpu.save();
        flow.map(|flow| matches!(flow, Flow::Next))
    }
}

/// Gives each slot the handler that leads to the fewest dispatches from there on, and of equals the first.
/// The slots inside a
/// fused run keep handlers of their own, so a jump may land anywhere.
fn fuse<M: Machine>(code: &[M::Instruction], slots: &mut [Slot<M>]) {
    const SHARED_HANDLER_COST: u32 = 4;
    let mut rows = vec![Vec::new(); M::Instruction::ROWS.len()];
    M::FUSED.iter().for_each(|line| line.collect(&mut rows));
    let mut costs = vec![0u32; code.len() + 1];
    for address in (0..code.len()).rev() {
        costs[address] = costs[address + 1] + SHARED_HANDLER_COST;
        for row in &rows[code[address].row()] {
            let Some(cost) = costs.get(address + usize::from(row.length)).map(|rest| rest + 1) else {
                continue;
            };
            if cost < costs[address] && (row.matches)(&code[address..]) {
                (costs[address], slots[address].handler) = (cost, row.handler);
            }
        }
    }
}

#[cfg(threaded)]
#[inline(always)]
fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: it only reads a CPU register.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}

/// Runs any one instruction. The effect is kept out of line, so it cannot spoil the tail call.
unsafe fn shared_handler<M: Machine>(slot: SlotPointer<M>, hot: M::Hot, core: &mut Core<'_, M>) -> Box<Stop> {
    #[inline(never)]
    fn execute<M: Machine>(slot: SlotPointer<M>, hot: M::Hot, core: &mut Core<'_, M>) -> Fallible {
        (core.slot, core.hot) = (slot, hot);
        core.step(1).1
    }
    match execute(slot, hot, core) {
        Ok(()) => Cpu::at(core.slot, core.hot, core).dispatch(),
        Err(stop) => stop,
    }
}

/// The machine as an effect sees it. It dereferences to the machine's own state.
pub struct Cpu<'c, 'io, M: Machine> {
    pub hot: M::Hot,
    slot: SlotPointer<M>,
    core: &'c mut Core<'io, M>,
    stepping: bool,
}

impl<'c, 'io, M: Machine> Cpu<'c, 'io, M> {
    #[inline(always)]
    pub fn host(&mut self) -> &mut Host<'io> {
        &mut self.core.host
    }

    /// The machine's state and the host at once.
    #[inline(always)]
    pub fn split(&mut self) -> (&mut M, &mut Host<'io>) {
        (&mut self.core.machine, &mut self.core.host)
    }

    /// The address of the instruction that is running.
    #[inline(always)]
    pub fn address(&self) -> usize {
        self.core.address_of(self.slot)
    }

    /// How many instructions have begun, this one included; `None` in a fused handler, where nobody counts.
    /// The number is right only if [`Machine::reads_step_count`].
    #[inline(always)]
    pub fn steps(&self) -> Option<u64> {
        self.stepping.then_some(self.core.steps)
    }

    /// Goes to an address. One at or past the end of the code leads to [`Machine::END`].
    #[inline(always)]
    pub fn jump(&self, mut address: usize) -> Flow<M> {
        if address >= self.core.slots.len() {
            std::hint::cold_path();
            address = self.core.slots.len() - 1;
        }
        Flow::Jump(SlotPointer(self.core.slots.as_ptr().wrapping_add(address)))
    }

    /// Goes a [distance](Distance) from this instruction, which is a little faster than going to an address.
    ///
    /// # Safety
    /// The distance must have been made for this instruction, and lead to one in the code.
    #[inline(always)]
    pub unsafe fn jump_by(&self, distance: Distance) -> Flow<M> {
        Flow::Jump(SlotPointer(self.slot.0.wrapping_byte_offset(distance.0 as isize)))
    }

    /// The place of the next instruction, for a call to return to.
    #[inline(always)]
    pub fn next_slot(&self) -> SlotPointer<M> {
        SlotPointer(self.slot.0.wrapping_add(1))
    }

    /// Marks the start of an effect's rare and long path, which must come before the effect changes anything.
    /// A fused handler then holds none of it: it stops, and [`Core::run`] takes that one instruction as a step.
    #[inline(always)]
    pub fn slow_path(&mut self) -> Fallible<M::Hot> {
        std::hint::cold_path();
        if self.stepping { Ok(self.hot) } else { Err(self.hand_over()) }
    }

    #[inline(always)]
    fn hand_over(&mut self) -> Box<Stop> {
        self.core.handed_over = true;
        self.fail(|_| halt(0))
    }

    /// Makes a fault out of line. No value has to survive the call, so the handler saves no CPU
    /// registers on its fast path. `describe` must capture at most two plain values, by `move`.
    #[inline(always)]
    pub fn fail(&mut self, describe: impl FnOnce(&Core<'io, M>) -> Box<Stop>) -> Box<Stop> {
        #[cold]
        #[inline(never)]
        fn save_and_describe<'io, M: Machine>(
            slot: SlotPointer<M>,
            hot: M::Hot,
            core: &mut Core<'io, M>,
            describe: impl FnOnce(&Core<'io, M>) -> Box<Stop>,
        ) -> Box<Stop> {
            (core.slot, core.hot) = (slot, hot);
            describe(core)
        }
        let stop = save_and_describe(self.slot, self.hot, self.core, describe);
        (self.slot, self.hot) = (self.core.slot, self.core.hot);
        stop
    }

    // What follows is for handlers only. An effect has no use for it.

    #[inline(always)]
    pub fn at(slot: SlotPointer<M>, hot: M::Hot, core: &'c mut Core<'io, M>) -> Self {
        Cpu { hot, slot, core, stepping: false }
    }

    #[inline(always)]
    pub fn instruction(&self) -> &'c M::Instruction {
        // SAFETY: the pointer is into `slots`, which stays as it is while the core is borrowed.
        unsafe { &(*self.slot.0).instruction }
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.slot = self.next_slot();
    }

    #[inline(always)]
    pub fn dispatch(self) -> Box<Stop> {
        // SAFETY: the pointer is into `slots`, and `fuse` chose the handler for this very slot.
        unsafe { ((*self.slot.0).handler)(self.slot, self.hot, self.core) }
    }

    #[cfg(threaded)]
    #[inline(always)]
    pub fn dispatch_to(mut self, target: SlotPointer<M>) -> Box<Stop> {
        self.slot = target;
        // If a compiler has failed to make some handler's last call a jump, a loop would overflow the stack.
        // Every loop passes here, so it unwinds in time. The test also keeps a conditional jump a branch
        // that the CPU can predict, where LLVM would make it a select.
        if stack_pointer() < self.core.stack_limit {
            let stop = self.hand_over();
            return self.stop(stop);
        }
        self.dispatch()
    }

    #[inline(always)]
    pub fn stop(self, stop: Box<Stop>) -> Box<Stop> {
        self.save();
        stop
    }

    #[inline(always)]
    fn save(self) {
        (self.core.slot, self.core.hot) = (self.slot, self.hot);
    }
}

impl<M: Machine> Deref for Cpu<'_, '_, M> {
    type Target = M;

    #[inline(always)]
    fn deref(&self) -> &M {
        &self.core.machine
    }
}

impl<M: Machine> DerefMut for Cpu<'_, '_, M> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut M {
        &mut self.core.machine
    }
}
