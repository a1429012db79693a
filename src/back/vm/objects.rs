//! Records and arrays: a tag and a row of slots. Every access checks the handle and the position,
//! so no program, however wrong its types, reaches outside an object.

use super::core::Hot;
use super::heap::{Heap, NULL, OBJECT, OVERHEAD, not_a};
use super::values::failure;
use super::{Area, Reg, Vm};
use crate::back::host::{Fallible, Stop, fault, out_of_memory};
use crate::back::isa::Cpu;
use crate::middle::typed::FaultKind;

#[derive(Default)]
pub struct Object {
    pub tag: i32,
    /// Whether its slots hold only numbers, so that the collector need not read them.
    is_plain: bool,
    pub slots: Box<[u64]>,
}

/// A dead object with so few slots keeps them for the next one of its size, which saves a call of the allocator.
const MOST_KEPT: usize = 8;

/// The address of a slot has its top bit set, which no address in the stack has. Below are the
/// object's index and the slot's position.
const ADDRESS: u64 = 1 << 63;
const POSITION_BITS: u32 = 31;

impl Object {
    pub fn references(&self) -> &[u64] {
        if self.is_plain { &[] } else { &self.slots }
    }

    pub fn release(&mut self) {
        self.is_plain = true;
        if self.slots.len() > MOST_KEPT {
            self.slots = Box::default();
        }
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
        self.objects.items.get((handle ^ OBJECT) as usize)
    }

    #[inline(always)]
    pub fn slot(&mut self, handle: u64, position: i64) -> Option<&mut u64> {
        self.objects.items.get_mut((handle ^ OBJECT) as usize)?.slots.get_mut(position as usize)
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
        let spare = self.objects.free.last().map(|index| &mut self.objects.items[*index as usize].slots);
        let slots = match spare.filter(|slots| slots.len() == words.len()).map(std::mem::take) {
            Some(mut slots) => {
                slots.iter_mut().zip(words).for_each(|(slot, word)| *slot = *word);
                slots
            }
            None => words.into(),
        };
        OBJECT | self.objects.insert(Object { tag, is_plain: false, slots })
    }
}

impl Vm {
    #[inline(never)]
    fn new_object(&mut self, hot: Hot, tag: i32, words: std::ops::Range<usize>) -> Fallible<u64> {
        self.claim(hot, |_| Ok(size_of::<u64>() * words.len() + OVERHEAD))?;
        Ok(self.heap.new_object(tag, &self.stack[words]))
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
        let count = usize::try_from(count).map_err(|_| failure(FaultKind::BadArgument))?;
        if count >> POSITION_BITS != 0 {
            return Err(out_of_memory(self.max_memory));
        }
        self.claim(hot, |_| Ok(count.saturating_mul(size_of::<u64>()).saturating_add(OVERHEAD)))?;
        // `vec!` cannot report a refusal, so a large block is asked for once before.
        if count > 1 << 16 && Vec::<u64>::new().try_reserve_exact(count).is_err() {
            return Err(out_of_memory(self.max_memory));
        }
        Ok(OBJECT | self.heap.objects.insert(Object { tag, is_plain, slots: vec![word; count].into() }))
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

    /// Applies `access` to a slot.
    #[inline(always)]
    pub fn with_slot<T>(
        &mut self,
        object: Reg,
        position: i64,
        access: impl FnOnce(&mut u64) -> T,
    ) -> Fallible<T> {
        let handle = self.word(object);
        if let Some(slot) = self.heap.slot(handle, position) {
            return Ok(access(slot));
        }
        self.slow_path()?;
        Err(self.heap.no_slot(handle, position))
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
        self.with_slot(object, position, |_| ())?;
        Ok(ADDRESS | (self.word(object) ^ OBJECT) << POSITION_BITS | position as u64)
    }
}
