//! Where objects lie. The slots of the small ones are in one buffer, in the order of their making, so making one only
//! moves `top`, and collecting slides the live ones together. A large one has a block of its own.
//!
//! The `unsafe` code rests on this: **an [`Object`] is never outside its table, and `start` leads to its `length` slots
//! and its `spare` ones, in the buffer or in its own block.** A small object that dies young stays in its entry until
//! that is used again, so a forged handle may lead to the slots of another.

#![allow(unsafe_code)]

use std::ptr::{NonNull, slice_from_raw_parts_mut};

use super::table::{Condemned, Table};
use super::{OBJECT, OVERHEAD};
use crate::back::host::memory::as_index;

const WORD: usize = size_of::<u64>();
/// The least number of slots in a large object.
pub const LARGE: usize = 4096;
/// How many slots a page has.
pub const PAGE: usize = 512;

/// What a store into an object must see to. The first two need nothing.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
#[repr(u8)]
pub enum Care {
    /// It holds only numbers, so the collector does not read it.
    Plain,
    /// The next collection will read it anyway.
    Open,
    /// It is old, and holds nothing young. A store opens it, and puts it on the list of the changed.
    Watched,
    /// It is plain, and takes memory only for the pages that have been written. A byte for each follows its slots.
    Paged,
}

#[repr(C)]
pub struct Object {
    start: NonNull<u64>,
    length: u32,
    pub tag: i32,
    /// The next on the list of the changed.
    link: u32,
    care: Care,
    /// Whether it may grow into the spare slots that follow its own. They never make a small object large.
    is_growing: bool,
    spare: u16,
}

/// Where native code finds the fields of an [`Object`], and then those of [`Objects`].
#[cfg(native)]
pub mod field {
    use std::mem::offset_of;

    use super::{Object, Objects};

    pub const START: usize = offset_of!(Object, start);
    pub const LENGTH: usize = offset_of!(Object, length);
    pub const TAG: usize = offset_of!(Object, tag);
    pub const LINK: usize = offset_of!(Object, link);
    pub const CARE: usize = offset_of!(Object, care);
    pub const IS_GROWING: usize = offset_of!(Object, is_growing);
    pub const SPARE: usize = offset_of!(Object, spare);
    pub const TAKEN: usize = offset_of!(Objects, table.taken);
    pub const TOP: usize = offset_of!(Objects, top);
    pub const END: usize = offset_of!(Objects, end);
    pub const CHANGED: usize = offset_of!(Objects, changed);
}

impl Default for Object {
    fn default() -> Object {
        Object::new(NonNull::dangling(), 0, 0, Care::Plain)
    }
}

impl Drop for Object {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_large() {
            let words = words_in_block(self.capacity(), self.care);
            // SAFETY: `Objects::block` has made it from a box of so many words.
            drop(unsafe { Box::from_raw(slice_from_raw_parts_mut(self.start.as_ptr(), words)) });
        }
    }
}

fn words_in_block(slots: usize, care: Care) -> usize {
    slots + if care == Care::Paged { slots.div_ceil(PAGE * WORD) } else { 0 }
}

/// The memory that a new object takes.
#[inline(always)]
pub fn cost(slots: usize, care: Care) -> usize {
    OVERHEAD + if care == Care::Paged { slots.div_ceil(PAGE) } else { slots * WORD }
}

impl Object {
    #[inline(always)]
    fn new(start: NonNull<u64>, slots: usize, tag: i32, care: Care) -> Object {
        Object { start, length: slots as u32, tag, link: 0, care, is_growing: false, spare: 0 }
    }

    fn capacity(&self) -> usize {
        self.length as usize + usize::from(self.spare)
    }

    #[inline(always)]
    pub fn slots(&self) -> &[u64] {
        // SAFETY: by the invariant.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.length as usize) }
    }

    #[inline(always)]
    fn slots_mut(&mut self) -> &mut [u64] {
        // SAFETY: by the invariant.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.length as usize) }
    }

    pub(super) fn references(&self) -> &[u64] {
        if matches!(self.care, Care::Open | Care::Watched) { self.slots() } else { &[] }
    }

    #[inline(always)]
    pub(super) fn is_large(&self) -> bool {
        self.length as usize >= LARGE
    }

    /// Which of its pages have been written, if it is paged.
    #[inline(always)]
    fn pages(&mut self) -> &mut [bool] {
        let slots = self.length as usize;
        let count = if self.care == Care::Paged { slots.div_ceil(PAGE) } else { 0 };
        // SAFETY: a paged object's block has so many bytes after its slots, and they start as zeroes.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr().add(slots).cast(), count) }
    }

    /// Gives a large object that is not paged so many spare slots.
    fn resize_block(&mut self, spare: usize) {
        assert!(self.is_large() && self.care != Care::Paged);
        let (before, after) = (self.capacity(), self.length as usize + spare);
        // SAFETY: `Objects::block` or this has made it from a box of so many words.
        let mut block = unsafe { Vec::from_raw_parts(self.start.as_ptr(), before, before) };
        block.reserve_exact(after.saturating_sub(before));
        block.resize(after, 0);
        (self.start, self.spare) = (NonNull::from(Box::leak(block.into_boxed_slice())).cast(), spare as u16);
    }

    /// The memory that it takes outside the buffer and the table.
    fn block_memory(&mut self) -> usize {
        let written = self.pages().iter().filter(|page| **page).count();
        cost(self.capacity(), self.care) - OVERHEAD + written * PAGE * WORD
    }
}

pub struct Objects {
    table: Table<Object>,
    /// It is only an allocation: the slots are in its spare capacity, the first `old` of them old, up to `top`.
    buffer: Vec<u64>,
    old: usize,
    top: *mut u64,
    end: *mut u64,
    /// The old objects that have been stored into since the last collection. A link is an index plus one, or 0.
    changed: u32,
    /// The memory of all the large objects, and that of the old ones at the last collection.
    in_blocks: usize,
    in_old_blocks: usize,
    /// Whether an object has ever been paged.
    pub has_paged: bool,
}

impl Objects {
    pub(super) fn new() -> Objects {
        let (table, mut buffer) = (Table::default(), Vec::new());
        let top = buffer.as_mut_ptr();
        Objects {
            table,
            buffer,
            old: 0,
            top,
            end: top,
            changed: 0,
            in_blocks: 0,
            in_old_blocks: 0,
            has_paged: false,
        }
    }

    #[inline(always)]
    pub fn table(&self) -> &Table<Object> {
        &self.table
    }

    fn words_in_use(&self) -> usize {
        (self.top.addr() - self.buffer.as_ptr().addr()) / WORD
    }

    pub(super) fn memory(&self) -> usize {
        self.words_in_use() * WORD + self.in_blocks + self.table.taken * OVERHEAD
    }

    #[inline(always)]
    pub fn get(&self, handle: u64) -> Option<&Object> {
        self.table.get(handle ^ OBJECT)
    }

    /// A slot, if it exists and a store into it has nothing to see to.
    #[inline(always)]
    pub fn ready_slot(&mut self, handle: u64, position: usize) -> Option<&mut u64> {
        let object = self.table.items.get_mut(as_index(handle ^ OBJECT))?;
        (object.care <= Care::Open || object.pages().get(position / PAGE) == Some(&true)).then_some(())?;
        object.slots_mut().get_mut(position)
    }

    /// The memory that [`Self::slot_mut`] would take.
    pub fn cost_of_store(&mut self, handle: u64, position: usize) -> usize {
        let is_paged = |object: &Object| object.care == Care::Paged && position < object.slots().len();
        let is_new = self.get(handle).is_some_and(is_paged) && self.ready_slot(handle, position).is_none();
        if is_new { PAGE * WORD } else { 0 }
    }

    pub fn slot_mut(&mut self, handle: u64, position: usize) -> Option<&mut u64> {
        let index = as_index(handle ^ OBJECT);
        let object = self.table.items.get_mut(index).filter(|object| position < object.slots().len())?;
        if object.care == Care::Watched {
            (object.care, object.link, self.changed) = (Care::Open, self.changed, index as u32 + 1);
        }
        if object.pages().get_mut(position / PAGE).is_some_and(|page| !std::mem::replace(page, true)) {
            self.in_blocks += PAGE * WORD;
        }
        object.slots_mut().get_mut(position)
    }

    /// Whether an object of so many slots can be made without moving anything.
    #[cfg(native)]
    #[inline(always)]
    pub fn has_room(&self, slots: usize) -> bool {
        slots < LARGE && slots * WORD <= self.end.addr() - self.top.addr() && !self.table.is_full()
    }

    /// An object with these words in its slots.
    #[inline(always)]
    pub fn insert(&mut self, tag: i32, words: &[u64]) -> u64 {
        let start = self.allocate(words.len(), Care::Open);
        // SAFETY: so many words are there, and no object has them.
        unsafe { start.copy_from_nonoverlapping(words.as_ptr(), words.len()) };
        self.enter(tag, start, words.len(), Care::Open)
    }

    /// An object with one word in each of its slots. A paged one must be large, and zeroes.
    #[inline(always)]
    pub fn fill(&mut self, tag: i32, slots: usize, word: u64, care: Care) -> u64 {
        assert!(care != Care::Paged || (slots >= LARGE && word == 0));
        let start = self.allocate(slots, care);
        if slots < LARGE || word != 0 {
            // SAFETY: as in `insert`.
            (0..slots).for_each(|position| unsafe { start.add(position).write(word) });
        }
        self.enter(tag, start, slots, care)
    }

    /// An object with the slots of two others, if they are objects. It is not paged.
    #[inline(always)]
    pub fn join(&mut self, tag: i32, [front, back]: [u64; 2], care: Care) -> Option<u64> {
        assert!(care != Care::Paged);
        let slots = self.get(front)?.slots().len() + self.get(back)?.slots().len();
        let start = self.allocate(slots, care);
        // That may have moved them.
        let (front, back): (*const [u64], *const [u64]) = (self.get(front)?.slots(), self.get(back)?.slots());
        // SAFETY: as in `insert`. A dead object may lie just there.
        unsafe {
            start.copy_from(front.cast(), front.len());
            match back.len() {
                // That is how most lists grow, and it saves a call.
                1 => start.add(front.len()).write(back.cast::<u64>().read()),
                _ => start.add(front.len()).copy_from(back.cast(), back.len()),
            }
        }
        Some(self.enter(tag, start, slots, care))
    }

    /// Gives the newest object spare slots that take at most so many bytes, and says how many they do take.
    pub fn reserve(&mut self, handle: u64, most_bytes: usize) -> usize {
        let index = handle ^ OBJECT;
        if !self.table.is_newest(index) {
            return 0;
        }
        let object = &mut self.table.items[as_index(index)];
        if object.spare > 0 || object.care == Care::Paged {
            return 0;
        }
        let (slots, in_buffer) = (object.length as usize, (self.end.addr() - self.top.addr()) / WORD);
        let most =
            if object.is_large() { i32::MAX as usize - slots } else { in_buffer.min(LARGE - 1 - slots) };
        let spare = (slots / 2 + 16).min(most).min(most_bytes / WORD).min(u16::MAX.into());
        if object.is_large() {
            object.resize_block(spare);
            self.in_blocks += spare * WORD;
        } else {
            // SAFETY: the newest object ends at `top`, and the buffer has so many words after that.
            unsafe { self.top.write_bytes(0, spare) };
            self.top = self.top.wrapping_add(spare);
        }
        (object.spare, object.is_growing) = (spare as u16, true);
        spare * WORD
    }

    /// Says whether the object had room for one more slot.
    #[inline(never)]
    pub fn push(&mut self, handle: u64, word: u64) -> bool {
        let object = self.table.items.get_mut(as_index(handle ^ OBJECT));
        let Some(object) = object.filter(|object| object.is_growing && object.spare > 0) else {
            return false;
        };
        let last = object.length as usize;
        (object.length, object.spare) = (object.length + 1, object.spare - 1);
        self.slot_mut(handle, last).map(|slot| *slot = word).is_some()
    }

    #[inline(always)]
    pub fn seal(&mut self, word: u64) {
        if let Some(object) = self.table.items.get_mut(as_index(word ^ OBJECT)) {
            object.is_growing = false;
        }
    }

    /// Finds room for fewer than 2^31 slots. A large object's are zeroes; a small one's must all be written.
    #[inline(always)]
    fn allocate(&mut self, slots: usize, care: Care) -> *mut u64 {
        if slots >= LARGE {
            return self.block(slots, care);
        }
        if slots * WORD > self.end.addr() - self.top.addr() {
            self.grow();
        }
        let start = self.top;
        self.top = start.wrapping_add(slots);
        start
    }

    #[inline(always)]
    fn enter(&mut self, tag: i32, start: *mut u64, slots: usize, care: Care) -> u64 {
        let start = NonNull::new(start).expect("no vector is at null");
        OBJECT | self.table.insert(Object::new(start, slots, tag, care))
    }

    /// Zeroes come straight from the system, so they take no memory until they are touched.
    #[inline(never)]
    fn block(&mut self, slots: usize, care: Care) -> *mut u64 {
        assert!(slots <= i32::MAX as usize);
        self.in_blocks += cost(slots, care) - OVERHEAD;
        self.has_paged |= care == Care::Paged;
        Box::into_raw(vec![0_u64; words_in_block(slots, care)].into_boxed_slice()).cast()
    }

    #[cold]
    fn grow(&mut self) {
        let (before, words) = (self.buffer.as_ptr().addr(), self.words_in_use());
        // SAFETY: the words below `top` have all been written.
        unsafe { self.buffer.set_len(words) };
        // The dead may have slots above it.
        self.buffer.resize(self.buffer.capacity(), 0);
        self.buffer.reserve(LARGE);
        self.buffer.clear();
        let first = self.buffer.as_mut_ptr();
        (self.top, self.end) = (first.wrapping_add(words), first.wrapping_add(self.buffer.capacity()));
        for object in &mut self.table.items {
            if !object.is_large() && object.capacity() > 0 {
                let start = first.wrapping_byte_add(object.start.addr().get() - before);
                object.start = NonNull::new(start).expect("it is in the buffer");
            }
        }
    }

    /// Starts a collection. It also gives the old objects that may hold young values.
    pub(super) fn condemn(&mut self, all: bool) -> (Vec<usize>, (&[Object], &mut Condemned)) {
        let mut changed = Vec::new();
        while let Some(index) = self.changed.checked_sub(1) {
            let object = &mut self.table.items[index as usize];
            (object.care, self.changed) = (Care::Watched, object.link);
            changed.extend((!all).then_some(index as usize));
        }
        (changed, self.table.condemn(all))
    }

    pub(super) fn sweep(&mut self, all: bool) {
        // The dead must be emptied if one may own a block, or be watched.
        let must_release = all || self.in_blocks > self.in_old_blocks;
        let release = |mut dead: Object| {
            if dead.is_large() {
                self.in_blocks -= dead.block_memory();
            }
        };
        let survivors = self.table.sweep(all, must_release.then_some(release));
        self.top = self.buffer.as_mut_ptr().wrapping_add(if all { 0 } else { self.old });
        for index in survivors {
            let object = &mut self.table.items[index as usize];
            if object.care == Care::Open {
                object.care = Care::Watched;
            }
            if all && object.is_large() && object.spare > 0 {
                self.in_blocks -= usize::from(object.spare) * WORD;
                object.resize_block(0);
            }
            if !object.is_large() {
                let (to, slots) =
                    (NonNull::new(self.top).expect("it is in the buffer"), object.length as usize);
                if to != object.start {
                    // SAFETY: the survivors come in the order of their slots, so only dead ones are overwritten.
                    unsafe { object.start.copy_to(to, slots) };
                }
                (object.start, object.spare, self.top) = (to, 0, self.top.wrapping_add(slots));
            }
        }
        (self.old, self.in_old_blocks) = (self.words_in_use(), self.in_blocks);
    }
}
