//! Records and arrays: a tag and a row of slots. Every access checks the handle and the position,
//! so no program, however wrong its types, reaches outside an object.

use super::core::Hot;
use super::heap::objects::{self, Care};
use super::heap::{NULL, OBJECT, not_a};
use super::values::failure;
use super::{Area, Reg, Vm};
use crate::back::host::memory::as_index;
use crate::back::host::{Fallible, Stop, fault, out_of_memory};
use crate::back::isa::Cpu;
use crate::middle::typed::FaultKind;

/// An array of so many zeroes is paid for by the page.
const HUGE: usize = 1 << 20;

/// The address of a slot has its top bit set, which no address in the stack has. Below are the
/// object's index and the slot's position.
const ADDRESS: u64 = 1 << 63;
const POSITION_BITS: u32 = 31;

/// The handle and the position in the address of a slot.
#[inline(always)]
pub fn split_address(word: u64) -> Option<(u64, usize)> {
    let index = word.checked_sub(ADDRESS)? >> POSITION_BITS;
    Some((OBJECT | index, (word % (1 << POSITION_BITS)) as usize))
}

impl Vm {
    /// Why there is no such slot.
    #[cold]
    #[inline(never)]
    fn no_slot(&self, handle: u64, position: i64) -> Box<Stop> {
        let message = match self.heap.objects.get(handle).map(|object| object.slots().len()) {
            None if handle == NULL => return failure(FaultKind::NullReference),
            None => return not_a("an object"),
            Some(0) => format!("the subscript {position} is outside an array that has no elements"),
            Some(length) => format!("the subscript {position} is outside the bounds 0..{}", length - 1),
        };
        fault(FaultKind::BadSubscript.name(), message)
    }

    #[inline(never)]
    fn new_object(&mut self, hot: Hot, tag: i32, words: std::ops::Range<usize>) -> Fallible<u64> {
        self.claim(hot, |_| Ok(objects::cost(words.len(), Care::Open)))?;
        Ok(self.heap.objects.insert(tag, &self.stack[words]))
    }

    #[inline(never)]
    fn set_slot_with_care(&mut self, hot: Hot, handle: u64, position: i64, word: u64) -> Fallible {
        let bytes = self.heap.objects.cost_of_store(handle, as_index(position as u64));
        self.claim(hot, |_| Ok(bytes))?;
        let stored = self.heap.objects.slot_mut(handle, as_index(position as u64)).map(|slot| *slot = word);
        stored.ok_or_else(|| self.no_slot(handle, position))
    }

    #[inline(never)]
    fn filled_object(&mut self, hot: Hot, tag: i32, count: i64, word: u64, care: Care) -> Fallible<u64> {
        let count = as_index(u64::try_from(count).map_err(|_| failure(FaultKind::BadLength))?);
        let care = if care == Care::Plain && word == 0 && count >= HUGE { Care::Paged } else { care };
        self.claim_slots(hot, count, care)?;
        Ok(self.heap.objects.fill(tag, count, word, care))
    }

    #[inline(never)]
    fn joined_object(&mut self, hot: Hot, tag: i32, parts: [u64; 2], care: Care) -> Fallible<u64> {
        let [front, back] = parts.map(|part| {
            self.heap
                .objects
                .get(part)
                .map(|object| object.slots().len())
                .ok_or_else(|| self.no_slot(part, 0))
        });
        self.claim_slots(hot, front? + back?, care)?;
        self.heap.objects.join(tag, parts, care).ok_or_else(|| not_a("an object"))
    }

    /// The room is a favour, so a large object gets only a small part of the memory that is left.
    #[inline(never)]
    pub fn reserve_slots(&mut self, handle: u64) {
        if self.heap.reserve_quickly(handle, 0, 0).is_none() {
            self.heap.used += self.heap.objects.reserve(handle, self.room() / 16);
        }
    }

    #[inline(always)]
    fn claim_slots(&mut self, hot: Hot, count: usize, care: Care) -> Fallible {
        if count >> POSITION_BITS != 0 || count > isize::MAX as usize / size_of::<u64>() {
            return Err(out_of_memory(self.max_memory));
        }
        self.claim(hot, |_| Ok(objects::cost(count, care)))?;
        // `vec!` cannot report a refusal, so a large block is asked for once before.
        if count > 1 << 16 && Vec::<u64>::new().try_reserve_exact(count + count / objects::PAGE).is_err() {
            return Err(out_of_memory(self.max_memory));
        }
        Ok(())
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
    pub fn fill_object(&mut self, to: Reg, tag: i32, [count, value]: [Reg; 2], care: Care) -> Fallible {
        let (hot, count, word) = (self.hot, self.get(count), self.word(value));
        let handle = self.filled_object(hot, tag, count, word, care)?;
        self.set_word(to, handle);
        Ok(())
    }

    #[inline(always)]
    pub fn join_objects(&mut self, to: Reg, tag: i32, parts: [Reg; 2], care: Care) -> Fallible {
        let (hot, parts) = (self.hot, parts.map(|part| self.word(part)));
        let handle = self.joined_object(hot, tag, parts, care)?;
        self.set_word(to, handle);
        Ok(())
    }

    #[inline(always)]
    pub fn get_slot(&mut self, object: Reg, position: i64) -> Fallible<u64> {
        let handle = self.word(object);
        if let Some(slot) =
            self.heap.objects.get(handle).and_then(|object| object.slots().get(as_index(position as u64)))
        {
            return Ok(*slot);
        }
        self.slow_path()?;
        Err(self.no_slot(handle, position))
    }

    #[inline(always)]
    pub fn set_slot(&mut self, object: Reg, position: i64, word: u64) -> Fallible {
        let handle = self.word(object);
        if let Some(slot) = self.heap.objects.ready_slot(handle, as_index(position as u64)) {
            *slot = word;
            return Ok(());
        }
        let hot = self.slow_path()?;
        self.set_slot_with_care(hot, handle, position, word)
    }

    #[inline(always)]
    pub fn size_of_object(&mut self, object: Reg) -> Fallible<i64> {
        let handle = self.word(object);
        if let Some(object) = self.heap.objects.get(handle) {
            return Ok(object.slots().len() as i64);
        }
        self.slow_path()?;
        Err(self.no_slot(handle, 0))
    }

    pub fn address_of_slot(&mut self, object: Reg, position: i64) -> Fallible<u64> {
        // Whoever has the address may write there.
        let word = self.get_slot(object, position)?;
        self.set_slot(object, position, word)?;
        Ok(ADDRESS | (self.word(object) ^ OBJECT) << POSITION_BITS | position as u64)
    }
}
