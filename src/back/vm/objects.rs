//! Records and arrays: a tag and a row of slots. Every access checks the handle and the position,
//! so no program, however wrong its types, reaches outside an object.

use std::cell::Cell;

use super::core::Hot;
use super::heap::{Heap, NULL, OBJECT, OVERHEAD, not_a};
use super::values::failure;
use super::{Area, Reg, Vm};
use crate::back::host::memory::as_index;
use crate::back::host::{Fallible, Stop, fault, out_of_memory};
use crate::back::isa::Cpu;
use crate::middle::typed::FaultKind;

#[derive(Default)]
pub struct Object {
    /// In a dead object, the link to the next one of its size.
    pub tag: i32,
    /// Whether its slots hold only numbers, so that the collector need not read them.
    pub is_plain: bool,
    /// During a collection, whether it has been found alive.
    pub is_marked: Cell<bool>,
    pub slots: Box<[u64]>,
    /// For a huge array of zeroes, which of its pages have been written. Only those take memory.
    pub written: Option<Box<Pages>>,
}

#[repr(transparent)]
pub struct Pages(Box<[bool]>);

#[derive(Default)]
pub struct Objects {
    pub items: Vec<Object>,
    /// By number of slots, a link to the first dead object. A link is an index plus one, or 0 for none.
    pub free: [u32; MOST_KEPT + 1],
}

/// How many slots a page has, and an array that is paid for by the page.
pub const PAGE: usize = 512;
const HUGE: usize = 1 << 20;

/// A dead object with so few slots keeps them for the next one of its size, which saves a call of the allocator.
pub const MOST_KEPT: usize = 16;

/// The address of a slot has its top bit set, which no address in the stack has. Below are the
/// object's index and the slot's position.
const ADDRESS: u64 = 1 << 63;
const POSITION_BITS: u32 = 31;

impl Object {
    pub fn references(&self) -> &[u64] {
        if self.is_plain { &[] } else { &self.slots }
    }

    /// The memory that its slots take.
    fn bytes(&self) -> usize {
        let in_pages = |Pages(written): &Pages| {
            written.len() + written.iter().filter(|page| **page).count() * PAGE * size_of::<u64>()
        };
        self.written.as_deref().map_or(size_of_val(&*self.slots), in_pages)
    }
}

impl Objects {
    /// Takes a dead object with so many slots.
    #[inline(always)]
    fn revive(&mut self, size: usize) -> Option<usize> {
        let index = self.free.get(size)?.checked_sub(1)? as usize;
        self.free[size] = self.items[index].tag as u32;
        Some(index)
    }

    /// The entry of a dead object of any size will do. Those without slots come first, as nothing is lost with them.
    fn insert(&mut self, object: Object) -> u64 {
        let index = (0..=MOST_KEPT).find_map(|size| self.revive(size)).unwrap_or_else(|| {
            self.items.push(Object::default());
            self.items.len() - 1
        });
        self.items[index] = object;
        OBJECT | index as u64
    }

    /// Frees those that are not marked, and gives the memory that the others take.
    pub fn sweep(&mut self) -> usize {
        let (mut free, mut live) = ([0; MOST_KEPT + 1], 0);
        for (index, object) in self.items.iter_mut().enumerate().rev() {
            if object.is_marked.take() {
                live += object.bytes() + OVERHEAD;
                continue;
            }
            if object.slots.len() > MOST_KEPT {
                *object = Object::default();
            }
            let next = std::mem::replace(&mut free[object.slots.len()], index as u32 + 1);
            (object.tag, object.is_plain) = (next as i32, true);
        }
        self.free = free;
        live
    }
}

/// The handle and the position in the address of a slot.
#[inline(always)]
pub fn split_address(word: u64) -> Option<(u64, i64)> {
    let index = word.checked_sub(ADDRESS)? >> POSITION_BITS;
    Some((OBJECT | index, (word % (1 << POSITION_BITS)) as i64))
}

impl Heap {
    #[inline(always)]
    pub fn object(&self, handle: u64) -> Option<&Object> {
        self.objects.items.get(as_index(handle ^ OBJECT))
    }

    #[inline(always)]
    pub fn slot(&mut self, handle: u64, position: i64) -> Option<&mut u64> {
        self.objects.items.get_mut(as_index(handle ^ OBJECT))?.slots.get_mut(as_index(position as u64))
    }

    /// Why [`Self::slot`] gave nothing.
    #[cold]
    #[inline(never)]
    pub fn no_slot(&self, handle: u64, position: i64) -> Box<Stop> {
        let message = match self.object(handle).map(|object| object.slots.len()) {
            None if handle == NULL => return failure(FaultKind::NullReference),
            None => return not_a("an object"),
            Some(0) => format!("the subscript {position} is outside an array that has no elements"),
            Some(length) => format!("the subscript {position} is outside the bounds 0..{}", length - 1),
        };
        fault(FaultKind::BadSubscript.name(), message)
    }

    #[inline(always)]
    fn new_object(&mut self, tag: i32, words: &[u64]) -> u64 {
        let Some(index) = self.objects.revive(words.len()) else {
            return self.objects.insert(Object { tag, slots: words.into(), ..Object::default() });
        };
        let object = &mut self.objects.items[index];
        (object.tag, object.is_plain) = (tag, false);
        object.slots.iter_mut().zip(words).for_each(|(slot, word)| *slot = *word);
        OBJECT | index as u64
    }

    /// An object whose bytes have been claimed, with one word in each slot.
    #[inline(always)]
    fn filled(&mut self, tag: i32, count: usize, word: u64, is_plain: bool) -> u64 {
        let Some(index) = self.objects.revive(count) else {
            // Asking for zeroes pays only where they come from the system.
            let slots = if count < PAGE {
                std::iter::repeat_n(word, count).collect()
            } else {
                vec![word; count].into()
            };
            return self.objects.insert(Object { tag, is_plain, slots, ..Object::default() });
        };
        let object = &mut self.objects.items[index];
        (object.tag, object.is_plain) = (tag, is_plain);
        object.slots.fill(word);
        OBJECT | index as u64
    }

    /// A shortcut for native code. It takes a dead object, or the entry of one without slots, so the table does not grow.
    #[cfg(native)]
    pub fn fill_quickly<const IS_PLAIN: bool>(&mut self, tag: u64, count: u64, word: u64) -> Option<u64> {
        let count = Some(as_index(count)).filter(|count| *count < PAGE)?;
        let used = self.used + count * size_of::<u64>() + OVERHEAD;
        let is_free = |size: usize| self.objects.free.get(size).is_some_and(|link| *link != 0);
        (used <= self.threshold && (is_free(count) || is_free(0))).then(|| {
            self.used = used;
            self.filled(tag as i32, count, word, IS_PLAIN)
        })
    }
}

impl Vm {
    #[inline(never)]
    fn new_object(&mut self, hot: Hot, tag: i32, words: std::ops::Range<usize>) -> Fallible<u64> {
        self.claim(hot, |_| Ok(size_of::<u64>() * words.len() + OVERHEAD))?;
        Ok(self.heap.new_object(tag, &self.stack[words]))
    }

    #[inline(never)]
    fn set_slot_in_new_page(&mut self, hot: Hot, handle: u64, position: i64, word: u64) -> Fallible {
        if self.heap.slot(handle, position).is_some() {
            self.claim(hot, |_| Ok(PAGE * size_of::<u64>()))?;
        }
        let Some(slot) = self.heap.slot(handle, position) else {
            return Err(self.heap.no_slot(handle, position));
        };
        *slot = word;
        if let Some(pages) = &mut self.heap.objects.items[as_index(handle ^ OBJECT)].written {
            pages.0[position as usize / PAGE] = true;
        }
        Ok(())
    }

    /// Zeroes come straight from the system, so a large array takes no memory until it is touched.
    #[inline(never)]
    pub fn filled_object(
        &mut self,
        hot: Hot,
        tag: i32,
        count: i64,
        word: u64,
        is_plain: bool,
    ) -> Fallible<u64> {
        let count = as_index(u64::try_from(count).map_err(|_| failure(FaultKind::BadLength))?);
        if count >> POSITION_BITS != 0 || count > isize::MAX as usize / size_of::<u64>() {
            return Err(out_of_memory(self.max_memory));
        }
        let written = (is_plain && word == 0 && count >= HUGE)
            .then(|| Box::new(Pages(vec![false; count.div_ceil(PAGE)].into())));
        let bytes = written.as_ref().map_or(count * size_of::<u64>(), |pages| pages.0.len());
        self.claim(hot, |_| Ok(bytes + OVERHEAD))?;
        // `vec!` cannot report a refusal, so a large block is asked for once before.
        if count > 1 << 16 && Vec::<u64>::new().try_reserve_exact(count).is_err() {
            return Err(out_of_memory(self.max_memory));
        }
        self.heap.has_paged |= written.is_some();
        let handle = self.heap.filled(tag, count, word, is_plain);
        self.heap.objects.items[as_index(handle ^ OBJECT)].written = written;
        Ok(handle)
    }
}

impl Cpu<'_, '_, Vm> {
    #[inline(always)]
    pub fn make_object(&mut self, to: Reg, tag: i32, slots: Area) -> Fallible {
        let (hot, words) = (self.hot, self.range_of(slots)?);
        let handle = self.new_object(hot, tag, words)?;
        self.set_word(to, handle);
        Ok(())
    }

    #[inline(always)]
    pub fn fill_object(&mut self, to: Reg, tag: i32, [count, value]: [Reg; 2], is_plain: bool) -> Fallible {
        let (hot, count, word) = (self.hot, self.get(count), self.word(value));
        let handle = self.filled_object(hot, tag, count, word, is_plain)?;
        self.set_word(to, handle);
        Ok(())
    }

    #[inline(always)]
    pub fn get_slot(&mut self, object: Reg, position: i64) -> Fallible<u64> {
        let handle = self.word(object);
        if let Some(slot) = self.heap.slot(handle, position) {
            return Ok(*slot);
        }
        self.slow_path()?;
        Err(self.heap.no_slot(handle, position))
    }

    #[inline(always)]
    pub fn set_slot(&mut self, object: Reg, position: i64, word: u64) -> Fallible {
        let handle = self.word(object);
        if let Some(Object { slots, written, .. }) =
            self.heap.objects.items.get_mut(as_index(handle ^ OBJECT))
            && let Some(slot) = slots.get_mut(as_index(position as u64))
            && written.as_ref().is_none_or(|pages| pages.0.get(position as usize / PAGE) == Some(&true))
        {
            *slot = word;
            return Ok(());
        }
        let hot = self.slow_path()?;
        self.set_slot_in_new_page(hot, handle, position, word)
    }

    #[inline(always)]
    pub fn size_of_object(&mut self, object: Reg) -> Fallible<i64> {
        let handle = self.word(object);
        if let Some(object) = self.heap.object(handle) {
            return Ok(object.slots.len() as i64);
        }
        self.slow_path()?;
        Err(self.heap.no_slot(handle, 0))
    }

    pub fn address_of_slot(&mut self, object: Reg, position: i64) -> Fallible<u64> {
        // Whoever has the address may write there.
        let word = self.get_slot(object, position)?;
        self.set_slot(object, position, word)?;
        Ok(ADDRESS | (self.word(object) ^ OBJECT) << POSITION_BITS | position as u64)
    }
}
