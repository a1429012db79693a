//! Texts, big integers and objects. A register holds a handle: an index into a table, under a tag.
//!
//! Registers have no types at run time, so the collector is conservative: any word on the stack, or in a live object,
//! that looks like a handle keeps what it names. Every use of a handle is checked, so a forged one does no harm.
//! A handle never changes, and only its entry says where the value lies, so values can be moved all the same.
//!
//! Most values die young. So most collections look only at what was made since the last one, which is still in the
//! processor's cache, and take the rest to be alive.

pub mod objects;
pub mod table;
pub mod texts;

use std::collections::VecDeque;

use dashu_int::IBig;

use self::objects::Objects;
use self::table::Table;
use self::texts::Texts;
use super::Pooled;
use super::objects::split_address;
use crate::back::host::{Fallible, Stop, fault};
use crate::base::cache;

/// The tags are NaNs, which no sensible program has as integers or floats.
pub const TEXT: u64 = 0x7FF9 << 48;
const BIG: u64 = 0x7FFA << 48;
/// An optional value is its plain value, unless that has this tag. It is then kept as a text of eight
/// bytes, whose index takes the tag. That leaves one word, which no value has, for null.
pub const BOXED: u64 = 0x7FFB << 48;
pub const OBJECT: u64 = 0x7FFC << 48;
const INDEX: u64 = (1 << 48) - 1;
pub const NULL: u64 = BOXED | INDEX;

/// What a value costs beside its own bytes.
pub const OVERHEAD: usize = 48;

/// The bytes that are allocated before the first collection, and between two that have few roots.
const FIRST_PAUSE: usize = 256 << 10;
const PAUSE: usize = 768 << 10;
const LONG_PAUSE: usize = 4 << 20;

pub struct Heap {
    pub texts: Texts,
    pub objects: Objects,
    bigs: Table<IBig>,
    /// The bytes in the digits of all big integers.
    digits: usize,
    /// The handles of the program's constants.
    pub constants: Vec<u64>,
    /// The bytes that the last collection left.
    left: usize,
    /// Those, and the bytes claimed since.
    pub used: usize,
    /// The values of `used` at which the next collection is due, and from which it must look at the old too.
    pub threshold: usize,
    full_threshold: usize,
}

#[cold]
#[inline(never)]
pub fn not_a(what: &str) -> Box<Stop> {
    fault("bad-operand", format!("this operand is not {what}"))
}

fn digits(big: &IBig) -> usize {
    size_of_val(big.as_sign_words().1)
}

impl Heap {
    pub fn new(constants: &[Pooled]) -> Heap {
        let mut heap = Heap {
            texts: Texts::new(),
            objects: Objects::new(),
            bigs: Table::default(),
            digits: 0,
            constants: Vec::new(),
            left: 0,
            used: 0,
            threshold: FIRST_PAUSE,
            full_threshold: 0,
        };
        heap.constants = constants
            .iter()
            .map(|constant| match constant {
                Pooled::Text(bytes) => heap.texts.insert(bytes),
                Pooled::Big(value) => heap.new_big(value.clone()),
            })
            .collect();
        heap.texts.keep_for_ever();
        heap.bigs.keep_for_ever();
        heap
    }

    /// A big integer as a register holds it.
    pub fn new_big(&mut self, value: IBig) -> u64 {
        if let Some(small) = i64::try_from(&value).ok().and_then(super::Small::new) {
            return small.0;
        }
        self.digits += digits(&value);
        BIG | self.bigs.insert(value) << 1 | 1
    }

    /// Lends the big integer that a register holds.
    pub fn with_big<T>(&self, word: u64, user: impl FnOnce(&IBig) -> Fallible<T>) -> Fallible<T> {
        if word & 1 == 0 {
            return user(&IBig::from(word as i64 >> 1));
        }
        user(self.bigs.get((word ^ BIG) >> 1).ok_or_else(|| not_a("a big integer"))?)
    }

    #[inline(always)]
    pub fn is_boxed(word: u64) -> bool {
        word >> 48 == BOXED >> 48
    }

    pub fn new_box(&mut self, word: u64) -> u64 {
        self.texts.insert(&word.to_le_bytes()) ^ TEXT ^ BOXED
    }

    #[cold]
    #[inline(never)]
    pub fn unbox(&self, word: u64) -> Fallible<u64> {
        let bytes = self.texts.get(word ^ BOXED ^ TEXT).ok().and_then(|bytes| bytes.try_into().ok());
        bytes.map(u64::from_le_bytes).ok_or_else(|| not_a("an optional value other than null"))
    }

    /// Gives a small object room to grow, out of what may be allocated before the next collection. It is a `Shortcut`.
    pub fn reserve_quickly(&mut self, handle: u64, _: u64, _: u64) -> Option<u64> {
        self.objects.get(handle).filter(|object| !object.is_large())?;
        self.used += self.objects.reserve(handle, self.threshold.saturating_sub(self.used));
        Some(handle)
    }

    /// Whether the old values have grown enough to be worth a look.
    pub fn is_full_collection_due(&self) -> bool {
        self.used > self.full_threshold
    }

    /// Frees the young values, or all, that cannot be reached from a word of `stack`.
    pub fn collect(&mut self, stack: &[u64], all: bool) {
        let roots = self.mark(stack, all);
        self.texts.sweep(all);
        self.objects.sweep(all);
        self.bigs.sweep(all, Some(|big| self.digits -= digits(&big)));
        self.used = self.texts.memory() + self.objects.memory() + self.digits + self.bigs.taken * OVERHEAD;
        let gain = self.used.saturating_sub(std::mem::replace(&mut self.left, self.used));
        // A pause in proportion to the roots keeps the total work linear. Where many survive, they get longer to die.
        self.threshold = self.used + 4 * roots + (PAUSE + 4 * gain).min(LONG_PAUSE);
        if all {
            let entries =
                self.texts.table.items.len() + self.objects.table().items.len() + self.bigs.items.len();
            self.full_threshold = self.threshold + self.used + 8 * entries + PAUSE;
        }
    }

    /// Gives the bytes of the roots. It keeps its own queue of objects to visit, so a chain of any length takes no
    /// stack. While one waits there, its slots are on their way from memory.
    fn mark(&mut self, stack: &[u64], all: bool) -> usize {
        let Heap { texts, bigs, objects, .. } = self;
        let (texts, bigs) = (texts.table.condemn(all).1, bigs.condemn(all).1);
        let (changed, (entries, objects)) = objects.condemn(all);
        let mut pending: VecDeque<&[u64]> =
            changed.iter().map(|&index| entries[index].references()).collect();
        pending.push_front(stack);
        let roots = pending.iter().map(|words| size_of_val(*words)).sum();
        while let Some(words) = pending.pop_front() {
            pending.get(8).inspect(|soon| cache::fetch(soon.as_ptr()));
            for &word in words {
                let object = match word & !INDEX {
                    OBJECT => word & INDEX,
                    TEXT | BOXED if texts.spare(word & INDEX) => continue,
                    BIG if bigs.spare((word & INDEX) >> 1) => continue,
                    _ => split_address(word).map_or(u64::MAX, |(handle, _)| handle & INDEX),
                };
                if objects.spare(object) {
                    pending.push_back(entries[object as usize].references());
                }
            }
        }
        roots
    }
}

/// The shortcuts of native code. See `Shortcut`.
#[cfg(native)]
impl Heap {
    #[inline(always)]
    fn claim_quickly(&mut self, has_room: bool, bytes: usize) -> Option<()> {
        (has_room && self.used + bytes <= self.threshold).then(|| self.used += bytes)
    }

    #[inline(always)]
    fn claim_slots_quickly(&mut self, slots: usize, is_plain: bool) -> Option<objects::Care> {
        let care = if is_plain { objects::Care::Plain } else { objects::Care::Open };
        // The cost of too many slots could overflow.
        let slots = Some(slots).filter(|slots| self.objects.has_room(*slots))?;
        self.claim_quickly(true, objects::cost(slots, care)).map(|()| care)
    }

    pub fn concat_quickly(&mut self, a: u64, b: u64, _: u64) -> Option<u64> {
        let (&left, &right) = (self.texts.table.get(a ^ TEXT)?, self.texts.table.get(b ^ TEXT)?);
        let bytes = self.texts.cost_of_join(left, right);
        self.claim_quickly(self.texts.has_room(bytes) && !self.texts.table.is_full(), bytes + OVERHEAD)?;
        Some(self.texts.join(left, right))
    }

    pub fn slice_quickly(&mut self, text: u64, from: u64, to: u64) -> Option<u64> {
        let Some(part) = self.texts.part(text, from as i64, to as i64).ok()? else { return Some(NULL) };
        self.claim_quickly(!self.texts.table.is_full(), OVERHEAD)?;
        Some(self.texts.handle(part))
    }

    pub fn fill_quickly<const IS_PLAIN: bool>(&mut self, tag: u64, count: u64, word: u64) -> Option<u64> {
        let care = self.claim_slots_quickly(count as usize, IS_PLAIN)?;
        Some(self.objects.fill(tag as i32, count as usize, word, care))
    }

    pub fn join_quickly<const IS_PLAIN: bool>(&mut self, tag: u64, a: u64, b: u64) -> Option<u64> {
        let slots = self.objects.get(a)?.slots().len() + self.objects.get(b)?.slots().len();
        let care = self.claim_slots_quickly(slots, IS_PLAIN)?;
        self.objects.join(tag as i32, [a, b], care)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stale_word_does_not_make_the_next_object_in_its_entry_old() {
        let mut heap = Heap::new(&[]);
        let stale = heap.objects.insert(0, &[1]);
        heap.collect(&[], false);
        heap.collect(&[stale], false);
        let text = heap.texts.insert(b"kept");
        let holder = heap.objects.insert(0, &[text]);
        assert_eq!(holder, stale);
        heap.collect(&[holder], false);
        heap.texts.insert(b"over");
        assert_eq!(heap.texts.get(text).ok(), Some(&b"kept"[..]));
    }

    #[test]
    fn a_dead_object_follows_the_buffer_and_gives_up_its_block() {
        let mut heap = Heap::new(&[]);
        let first = Vec::from_iter((0..100).map(|_| heap.objects.insert(0, &[7])));
        heap.collect(&[], false);
        for _ in 0..50 {
            heap.objects.fill(0, objects::LARGE - 1, 9, objects::Care::Plain);
        }
        assert_eq!(heap.objects.get(first[99]).map(|dead| dead.slots()), Some(&[9][..]));
        let large = heap.objects.fill(0, objects::LARGE, 9, objects::Care::Plain);
        heap.collect(&[], false);
        assert_eq!(heap.objects.get(large).map(|dead| dead.slots().len()), Some(0));
    }
}
