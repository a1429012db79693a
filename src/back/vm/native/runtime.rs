//! The border between Rust and native code: the way in, and the two functions that native code calls.
//!
//! Native code is safe on the same grounds as the interpreter: it reaches a register or a place only as far as the
//! verifier has allowed, and checks every other address and every handle against the [`Mirror`].

#![allow(unsafe_code)]

use std::cell::Cell;

use cranelift_codegen::isa::CallConv;

use super::plan::FAST_ARGUMENTS;
use super::translate::Doubt;
use crate::back::host::Stop;
use crate::back::isa::{Core, EffectOf};
use crate::back::vm::Vm;
use crate::back::vm::core::{CallRecord, Hot};
use crate::back::vm::heap::table::Table;
use crate::back::vm::heap::texts::SHORT;
use crate::back::vm::heap::{Heap, OBJECT, TEXT};

/// What native code returns, in two CPU registers.
#[repr(C)]
pub struct Returned {
    word: u64,
    has_stopped: u64,
}

/// Windows's own convention returns only one word in registers.
macro_rules! convention {
    ($abi:literal, $name:ident) => {
        pub const CONVENTION: CallConv = CallConv::$name;
        pub type Code = unsafe extern $abi fn(*mut u64, *mut CallRecord, u64, u64, u64, u64) -> Returned;

        /// # Safety
        /// Only native code calls it, with the VM's heap.
        pub unsafe extern $abi fn take(heap: *mut Heap, a: u64, b: u64, c: u64, shortcut: usize) -> Returned {
            // SAFETY: as in `visit`. The translator has made the number of such a function.
            let word = unsafe { std::mem::transmute::<usize, Shortcut>(shortcut)(&mut *heap, a, b, c) };
            Returned { word: word.unwrap_or(0), has_stopped: word.is_none().into() }
        }

        /// # Safety
        /// Only native code calls it, with its own frame and record, one of its points, and its runtime.
        pub unsafe extern $abi fn visit(base: *mut u64, call: *mut CallRecord, point: usize, runtime: *mut Runtime) -> Returned {
            // SAFETY: `enter` has lent the runtime and its core, and touches neither until native code returns.
            let (runtime, core) = unsafe { (&mut *runtime, &mut *(*runtime).core.cast()) };
            Returned { word: 0, has_stopped: runtime.visit(core, Hot { base, call }, point).into() }
        }
    };
}

#[cfg(target_arch = "x86_64")]
convention!("sysv64", SystemV);
#[cfg(target_arch = "aarch64")]
convention!("C", SystemV);

/// The common case of an effect that allocates. It gives `None`, and changes nothing, where the heap would have to
/// collect or to grow. So it needs nothing else of the machine, and the [`Mirror`] stays true.
pub type Shortcut = fn(&mut Heap, u64, u64, u64) -> Option<u64>;

/// A function's native code, if it has any.
pub type Entry = Cell<Option<Code>>;

/// The ends of the VM's vectors, where native code can find them.
#[derive(Default)]
#[repr(C)]
pub struct Mirror {
    pub stack: usize,
    pub stack_length: usize,
    pub stack_end: usize,
    /// It is nearer than the true end if the CPU's own stack would be full before.
    pub calls_end: usize,
    pub objects: TableEnds,
    pub texts: TableEnds,
    pub bytes: usize,
    /// How far the bytes of texts may reach.
    pub bytes_room: usize,
}

#[derive(Default)]
#[repr(C)]
pub struct TableEnds {
    /// The address to which a handle times the size of an entry is added.
    pub base: usize,
    pub length: usize,
    pub order: usize,
}

impl TableEnds {
    #[inline(always)]
    fn of<T>(Table { items, order, .. }: &Table<T>, first_handle: u64) -> TableEnds {
        let before = (first_handle as usize).wrapping_mul(size_of::<T>());
        let base = items.as_ptr().expose_provenance().wrapping_sub(before);
        TableEnds { base, length: items.len(), order: order.as_ptr().expose_provenance() }
    }
}

/// A place at which native code visits the runtime.
pub struct Point {
    pub unit: usize,
    pub address: usize,
    /// Where its frame is, in words from its unit's.
    pub offset: usize,
    /// The inlined calls in progress: each caller's offset, and the address of its call.
    pub calls: Vec<(usize, usize)>,
    pub errand: Errand,
}

#[derive(Clone, Copy)]
pub enum Errand {
    /// Run the instruction, and come back.
    Effect(EffectOf<Vm>),
    /// Run the instruction, which will move things in the heap, and go on in the interpreter.
    LastEffect(EffectOf<Vm>),
    /// Go on in the interpreter.
    Resume,
    /// The same, because a guess has failed. It has then done so this many times.
    Miss(Doubt, u8),
}

/// Why native code has ended.
pub enum Ending {
    Returned(u64),
    /// At this point, whose unit's frame starts there in the stack.
    Left {
        point: usize,
        frame_start: usize,
    },
    Stopped(Box<Stop>),
}

#[derive(Default)]
#[repr(C)]
pub struct Runtime {
    pub mirror: Mirror,
    core: *mut (),
    pub points: Vec<Point>,
    ending: Option<Ending>,
}

impl Runtime {
    /// Runs native code in the core's present frame, with room for `depth` native calls.
    ///
    /// # Safety
    /// The code must have been compiled for this core, this runtime and the instruction that is next.
    pub unsafe fn enter(&mut self, core: &mut Core<Vm>, code: Code, depth: usize) -> Ending {
        let (vm, Hot { base, call }) = (&core.machine, core.hot);
        let mut arguments = [0; FAST_ARGUMENTS];
        let frame = &vm.stack[vm.offset_of(base)..];
        arguments.iter_mut().zip(frame).for_each(|(argument, word)| *argument = *word);
        let mirror = &mut self.mirror;
        (mirror.stack, mirror.stack_length) = (vm.stack.as_ptr().expose_provenance(), vm.stack.len());
        (mirror.stack_end, mirror.calls_end) =
            (vm.stack_end.addr(), vm.calls_end.min(call.wrapping_add(depth)).addr());
        self.reflect_heap(vm);
        self.core = std::ptr::from_mut(core).cast();
        // The compiler must know that the call can reach all of this.
        std::hint::black_box(std::ptr::from_mut(self).expose_provenance());
        let [a, b, c, d] = arguments;
        // SAFETY: the caller vouches for the code, and the mirror is current.
        let Returned { word, .. } = unsafe { code(base, call, a, b, c, d) };
        self.ending.take().unwrap_or_else(|| {
            core.hot = Hot { base, call };
            Ending::Returned(word)
        })
    }

    #[inline(always)]
    fn reflect_heap(&mut self, Vm { heap, .. }: &Vm) {
        self.mirror.objects = TableEnds::of(heap.objects.table(), OBJECT);
        self.mirror.texts = TableEnds::of(&heap.texts.table, TEXT);
        self.mirror.bytes_room = heap.texts.bytes.len() - SHORT;
        self.mirror.bytes = heap.texts.bytes.as_ptr().expose_provenance();
    }

    /// Puts the machine into the state that the interpreter would have at a point, and does the errand.
    /// Says whether native code must stop.
    #[inline(always)]
    fn visit(&mut self, core: &mut Core<Vm>, unit: Hot, number: usize) -> bool {
        let point = &self.points[number];
        core.hot = core.machine.record_calls(unit, &point.calls, point.offset);
        core.go_to(point.address);
        let left = |vm: &Vm| Ending::Left { point: number, frame_start: vm.offset_of(unit.base) };
        let (Errand::Effect(effect) | Errand::LastEffect(effect)) = point.errand else {
            self.ending = Some(left(&core.machine));
            return true;
        };
        let had_paged = core.machine.heap.objects.has_paged;
        core.machine.native_address = Some(point.address);
        let outcome = core.perform(effect);
        let vm = &mut core.machine;
        vm.native_address = None;
        // The code holds only while the stack stays where it is, and the heap's kinds of object are those it knows.
        let still_holds = matches!(point.errand, Errand::Effect(_))
            && vm.stack_end.addr() == self.mirror.stack_end
            && vm.heap.objects.has_paged == had_paged;
        match outcome {
            Err(stop) => self.ending = Some(Ending::Stopped(stop)),
            Ok(true) if still_holds => {
                self.reflect_heap(&core.machine);
                return false;
            }
            Ok(_) => self.ending = Some(Ending::Left { point: number, frame_start: 0 }),
        }
        true
    }
}
