//! A running program's memory: a budget that is charged before anything is allocated, and a
//! mark-and-sweep heap for values that do not fit in a word.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{Fallible, Stop, out_of_memory, stack_overflow};

static REFUSED: AtomicBool = AtomicBool::new(false);

/// For an allocator to call when the system has refused it memory.
pub fn note_refusal() {
    REFUSED.store(true, Ordering::Relaxed);
}

/// Whether the system has been seen to grant less than was asked, so that didact's own limit is not the one met.
pub fn was_refused() -> bool {
    REFUSED.load(Ordering::Relaxed)
}

/// How much of `bytes` the system would grant, with enough left over to report a fault.
pub fn obtainable(mut bytes: usize) -> usize {
    const LEFT_OVER: usize = 4 << 20;
    let is_granted = |bytes: usize| {
        let mut probe = Vec::<u8>::new();
        let granted = probe.try_reserve_exact(bytes.saturating_add(LEFT_OVER)).is_ok();
        // An allocation that is never used may be optimised away, and would then always succeed.
        std::hint::black_box(probe);
        granted
    };
    while bytes > LEFT_OVER / 16 && !is_granted(bytes) {
        bytes -= bytes / 4;
    }
    bytes
}

/// A word of a program as an index or a size. Where addresses have only 32 bits, as in a browser, one that
/// does not fit stays too large, and does not wrap round.
#[inline(always)]
pub fn as_index(word: u64) -> usize {
    usize::try_from(word).unwrap_or(usize::MAX)
}

/// The bytes that a program may still claim.
pub struct Budget {
    limit: usize,
    room: usize,
}

impl Budget {
    pub fn new(limit: usize) -> Budget {
        Budget { limit, room: limit }
    }

    /// Faults unless `bytes` more would fit.
    pub fn check(&self, bytes: usize) -> Fallible {
        if bytes <= self.room { Ok(()) } else { Err(self.exhausted()) }
    }

    pub fn exhausted(&self) -> Box<Stop> {
        out_of_memory(self.limit)
    }

    /// Makes room for `extra` more items. The capacity doubles while that leaves memory for other uses.
    #[cold]
    #[inline(never)]
    pub fn reserve<T>(&mut self, items: &mut Vec<T>, extra: usize) -> Fallible {
        let missing = extra.saturating_sub(items.capacity() - items.len());
        if missing > 0 {
            let growth = items.capacity().max(16).min(self.room / size_of::<T>() / 2).max(missing);
            self.check(growth.saturating_mul(size_of::<T>()))?;
            items.try_reserve_exact(items.capacity() - items.len() + growth).map_err(|_| self.exhausted())?;
            self.room -= growth * size_of::<T>();
        }
        Ok(())
    }

    #[inline(always)]
    pub fn push<T>(&mut self, items: &mut Vec<T>, item: T) -> Fallible {
        if items.len() == items.capacity() {
            self.reserve(items, 1)?;
        }
        items.push(item);
        Ok(())
    }

    /// Pushes on a stack of calls, where running out of memory means that they nest too deeply.
    #[inline(always)]
    pub fn push_call<T>(&mut self, calls: &mut Vec<T>, call: T) -> Fallible {
        if calls.len() == calls.capacity() {
            self.reserve_call(calls)?;
        }
        self.push(calls, call)
    }

    #[cold]
    #[inline(never)]
    fn reserve_call<T>(&mut self, calls: &mut Vec<T>) -> Fallible {
        self.reserve(calls, 1).map_err(|_| stack_overflow(calls.len()))
    }
}

/// What a [`Heap`] holds. The default value fills a free place, and owns no memory.
pub trait Object: Default {
    fn bytes(&self) -> usize;
}

/// What an object costs beside its own bytes: its place in the table, and the allocator's header.
pub const OBJECT_OVERHEAD: usize = 96;

/// Objects, each known by a handle that stays the same while the object lives.
pub struct Heap<T> {
    objects: Vec<T>,
    /// The objects below this handle came with the program, and are never freed.
    permanent: usize,
    free: Vec<u32>,
    /// What the budget has been charged.
    charged: usize,
    /// The charge at which the next collection is due.
    threshold: usize,
}

impl<T: Object> Heap<T> {
    pub fn new(permanent: Vec<T>) -> Heap<T> {
        Heap { permanent: permanent.len(), objects: permanent, free: Vec::new(), charged: 0, threshold: 0 }
    }

    #[inline(always)]
    pub fn get(&self, handle: u32) -> &T {
        &self.objects[handle as usize]
    }

    /// The object, unless it is permanent.
    #[inline(always)]
    pub fn get_mut(&mut self, handle: u32) -> Option<&mut T> {
        self.objects.get_mut(handle as usize).filter(|_| handle as usize >= self.permanent)
    }

    /// Pays for `bytes` that are about to be allocated, after a collection if one is due.
    /// `roots` has an item for every value of the program: its handle, if it has one.
    pub fn claim(
        &mut self,
        budget: &mut Budget,
        bytes: usize,
        roots: impl Iterator<Item = Option<u32>>,
    ) -> Fallible {
        if self.is_due(budget, bytes) {
            self.collect(budget, roots);
        }
        self.charge(budget, bytes)
    }

    /// Whether a collection should come before `bytes` more are allocated.
    pub fn is_due(&self, budget: &Budget, bytes: usize) -> bool {
        bytes > budget.room || self.charged + bytes > self.threshold
    }

    /// Pays for `bytes` that are about to be allocated.
    pub fn charge(&mut self, budget: &mut Budget, bytes: usize) -> Fallible {
        budget.check(bytes)?;
        budget.room -= bytes;
        self.charged += bytes;
        Ok(())
    }

    /// Stores an object whose bytes and [`OBJECT_OVERHEAD`] have been claimed.
    pub fn insert(&mut self, object: T) -> u32 {
        let Some(handle) = self.free.pop() else {
            self.objects.push(object);
            return self.objects.len() as u32 - 1;
        };
        self.objects[handle as usize] = object;
        handle
    }

    #[cold]
    fn collect(&mut self, budget: &mut Budget, roots: impl Iterator<Item = Option<u32>>) {
        let mut marked = self.no_marks();
        let root_count =
            roots.inspect(|root| root.iter().for_each(|&handle| marked[handle as usize] = true)).count();
        self.sweep(budget, &marked, root_count + marked.len());
    }

    /// A mark for each handle, none of them set.
    pub fn no_marks(&self) -> Vec<bool> {
        vec![false; self.objects.len()]
    }

    /// Frees the objects that are not marked. `work` is how many values and handles the collection looked at.
    pub fn sweep(&mut self, budget: &mut Budget, marked: &[bool], work: usize) {
        const SHORTEST_PAUSE: usize = 256 << 10;
        let mut live = 0;
        self.free.clear();
        for (handle, object) in self.objects.iter_mut().enumerate().skip(self.permanent) {
            if marked[handle] {
                live += object.bytes() + OBJECT_OVERHEAD;
            } else {
                *object = T::default();
                self.free.push(handle as u32);
            }
        }
        budget.room += self.charged.saturating_sub(live);
        self.charged = live.min(self.charged);
        // A pause in proportion to the work of a collection keeps the total work linear.
        let pause = live.max(16 * work).max(SHORTEST_PAUSE);
        self.threshold = live + pause.min(budget.room / 2).max(live / 16);
    }
}
