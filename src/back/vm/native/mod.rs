//! The native tier: it watches the interpreter, and compiles the loops and functions that prove hot.
//!
//! Native code works on the VM's own frames and stack of calls. So it can be entered at the head of a running loop,
//! and can leave anything rare to the interpreter: a fault, a stack that must grow, a guess that has failed.
//!
//! | File | Job |
//! |---|---|
//! | `plan` | which registers can stay out of memory, and where they are live |
//! | `translate` | VM code to Cranelift's IR |
//! | `compiler` | from there to executable memory |
//! | `runtime` | calls in both directions |

#![allow(unsafe_code)]

mod compiler;
pub mod plan;
mod runtime;
#[cfg(test)]
mod tests;
pub mod translate;

use std::ops::Range;

use foldhash::HashMap;

use self::compiler::Compiler;
use self::runtime::{Code, Ending, Entry, Errand, Runtime};
use self::translate::{DEEPEST_INLINING, Doubt, Habits, Task};
use super::Vm;
use super::core::Hot;
use crate::back::host::Fallible;
use crate::back::isa::Core;

/// The most instructions in a unit. Compiling takes more than linear time, and a larger one's loops are units too.
const LARGEST_UNIT: usize = 3000;
/// After so many compilations, a unit stops guessing.
const MOST_COMPILATIONS: u32 = 8;
/// How much of the CPU's stack native calls may take. Deeper ones start again from the interpreter.
const NATIVE_STACK: usize = 128 << 10;

/// A function or a loop that is being watched.
#[derive(Default)]
struct Unit {
    /// The address at which it is entered, and the end of its code.
    entry: usize,
    end: usize,
    is_function: bool,
    code: Option<Code>,
    compilations: u32,
    /// How many of its guesses have failed since the last one.
    misses: u32,
}

struct Tier {
    /// How often a unit is reached before it is compiled.
    patience: u32,
    /// In the order of their addresses.
    units: Vec<Unit>,
    entries: Vec<Entry>,
    doubts: HashMap<Doubt, u8>,
    runtime: Runtime,
    /// Made when it is first needed.
    compiler: Option<Option<(Compiler, Habits)>>,
    /// What the heap had when the code was compiled.
    has_paged: bool,
}

/// Runs a program until it stops.
pub fn run(core: &mut Core<Vm>, patience: u32) -> Fallible<std::convert::Infallible> {
    let units = find_units(&core.machine);
    for (number, unit) in units.iter().enumerate() {
        // A pass that has a loop in it takes longer, so fewer of them pay for the compiling.
        let has_loop = units.get(number + 1).is_some_and(|next| next.entry < unit.end);
        core.watch(unit.entry, Some(if has_loop { patience.div_ceil(4) } else { patience }));
    }
    let entries = vec![Entry::default(); core.machine.listing.symbols.functions.len()];
    let (doubts, runtime) = Default::default();
    // It must stay where it is, since the code holds its addresses. In a box they mostly fit 32 bits.
    let mut tier =
        Box::new(Tier { patience, units, entries, doubts, runtime, compiler: None, has_paged: false });
    loop {
        core.run_to_watch()?;
        let entry = core.address();
        tier.arrive(core)?;
        // Native code may leave just where it starts.
        if core.address() == entry {
            core.step(1).1?;
        }
    }
}

/// Every function, and every stretch from the target of a jump back to the last jump there.
fn find_units(vm: &Vm) -> Vec<Unit> {
    let mut units = Vec::new();
    for function in &vm.listing.symbols.functions {
        let Range { start, end } = function.code;
        // The main program has a frame only after its first instruction.
        units.push(Unit { entry: start.max(1), end, is_function: start > 0, ..Unit::default() });
        for address in start..end {
            let heads =
                vm.listing.code[address].successors(address).filter(|head| *head <= address && *head > 0);
            units.extend(heads.map(|entry| Unit { entry, end: address + 1, ..Unit::default() }));
        }
    }
    units.sort_unstable_by_key(|unit| (unit.entry, !unit.is_function, std::cmp::Reverse(unit.end)));
    units.dedup_by_key(|unit| unit.entry);
    units
}

impl Tier {
    /// The interpreter has stopped at the entry of a unit that is hot.
    fn arrive(&mut self, core: &mut Core<Vm>) -> Fallible {
        if std::mem::replace(&mut self.has_paged, core.machine.heap.objects.has_paged) != self.has_paged {
            self.units.iter_mut().for_each(|unit| unit.code = None);
            self.entries.iter().for_each(|entry| entry.set(None));
        }
        let number = self.units.partition_point(|unit| unit.entry < core.address());
        if self.units[number].code.is_none() {
            self.compile(core, number, core.machine.offset_of(core.hot.base));
        }
        let (Some(code), Some(Some((compiler, _)))) = (self.units[number].code, &self.compiler) else {
            core.watch(core.address(), None);
            return Ok(());
        };
        let depth = (NATIVE_STACK / compiler.largest_frame).max(DEEPEST_INLINING + 1);
        // SAFETY: the code is that of the unit which starts here, and was compiled in this run.
        match unsafe { self.runtime.enter(core, code, depth) } {
            Ending::Stopped(stop) => return Err(stop),
            Ending::Returned(word) => {
                let vm = &mut core.machine;
                let function =
                    &vm.listing.symbols.functions[vm.listing.symbols.function_at(self.units[number].entry)];
                let result = function.plan(vm).fast_result.then_some(word);
                let (hot, address) = vm.finish_call(core.hot, result);
                core.hot = hot;
                core.go_to(address);
            }
            Ending::Left { point, frame_start } => self.learn(core, point, frame_start),
        }
        Ok(())
    }

    /// A unit whose guesses often fail is compiled again without them.
    fn learn(&mut self, core: &Core<Vm>, point: usize, frame_start: usize) {
        let point = &self.runtime.points[point];
        if let Errand::Miss(doubt, misses) = point.errand {
            self.doubts.entry(doubt).and_modify(|known| *known = misses.max(*known)).or_insert(misses);
            let (number, unit) = (point.unit, &mut self.units[point.unit]);
            unit.misses += 1;
            if unit.misses > self.patience / 16 && unit.compilations <= MOST_COMPILATIONS {
                self.compile(core, number, frame_start);
            }
        }
    }

    fn compile(&mut self, core: &Core<Vm>, number: usize, frame_start: usize) {
        let (vm, unit) = (&core.machine, &mut self.units[number]);
        (unit.compilations, unit.misses) = (unit.compilations + 1, 0);
        let code = &vm.listing.code;
        // A jump to a jump is cut short, so a loop's head may be the test of an inner loop, whose body comes before it.
        let starts_before = |start: usize| {
            (start..unit.end).flat_map(|own| code[own].successors(own)).min().filter(|first| *first < start)
        };
        let region = starts_before(unit.entry).unwrap_or(unit.entry).max(1)..unit.end;
        let compiler = self.compiler.get_or_insert_with(|| Some((Compiler::new()?, Habits::of(vm))));
        let Some((compiler, habits)) = compiler.as_mut().filter(|_| region.len() <= LARGEST_UNIT) else {
            return;
        };
        let function = vm.listing.symbols.function_at(unit.entry);
        let task = Task {
            vm,
            mirror: &raw const self.runtime.mirror,
            entries: &self.entries,
            unit: number,
            first_point: self.runtime.points.len(),
            function,
            region,
            entry: unit.entry,
            is_function: unit.is_function,
            frame_start,
            doubts: &self.doubts,
            doubts_all: unit.compilations > MOST_COMPILATIONS,
            habits: *habits,
        };
        if let Some((code, points)) = compiler.compile(&task) {
            self.runtime.points.extend(points);
            unit.code = Some(code);
            unit.is_function.then(|| self.entries[function].set(Some(code)));
        }
    }
}

impl Vm {
    /// Native code does not store what nobody reads, so its frames keep old handles that the interpreter would
    /// have overwritten. This clears them before a collection, and gives the end of the top frame.
    pub(super) fn clear_dead_registers(&mut self, hot: Hot, address: usize) -> Option<usize> {
        let (listing, depth) = (std::sync::Arc::clone(&self.listing), self.calls_in_progress(hot));
        let top = &listing.symbols.functions[self.function_running(depth)];
        top.promises.as_ref()?;
        let top_end = self.offset_of(hot.base) + top.frame as usize;
        for level in 0..=depth {
            let Some(plan) = listing.symbols.functions[self.function_running(level)].plan.get() else {
                continue;
            };
            let (address, end) = if level == depth {
                (address, top_end)
            } else {
                (self.site(level), self.frame_start(hot, level + 1))
            };
            let start = self.frame_start(hot, level);
            plan.dead(address)
                .take_while(|register| start + register < end)
                .for_each(|register| self.stack[start + register] = 0);
        }
        Some(top_end)
    }
}
