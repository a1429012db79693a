//! Texts, big integers and objects. A register holds a handle: an index into a table, under a tag.
//!
//! Registers have no types at run time, so the collector is conservative: any word on the stack, or in a
//! live object, that looks like a handle keeps what it names. Every use of a handle is checked, so a forged one does no harm.
//!
//! The bytes of all texts lie in one buffer. A slice shares its text's bytes, and the text that ends the
//! buffer grows in place, so neither copies. Collecting slides the live bytes together.

use std::collections::VecDeque;

use dashu_int::IBig;

use super::Pooled;
use super::objects::{self, Objects};
use crate::back::host::memory::as_index;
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

/// The first texts are the 256 single bytes, and this one is empty.
const EMPTY: u64 = TEXT | 256;

/// The least that is allocated between two collections, in bytes.
const SHORTEST_PAUSE: usize = 256 << 10;

#[derive(Clone, Copy, Default)]
pub struct Piece {
    pub start: usize,
    pub length: usize,
}

/// Values by index. Those below `permanent` came with the program.
#[derive(Default)]
pub struct Table<T> {
    pub items: Vec<T>,
    permanent: usize,
    free: Vec<u32>,
    /// During a collection, what has been found alive.
    marked: Vec<bool>,
}

impl<T: Default> Table<T> {
    #[inline(always)]
    pub fn insert(&mut self, object: T) -> u64 {
        let Some(index) = self.free.pop() else {
            self.items.push(object);
            return self.items.len() as u64 - 1;
        };
        self.items[index as usize] = object;
        index.into()
    }

    fn unmark(&mut self) {
        self.marked.clear();
        self.marked.resize(self.items.len(), false);
    }

    /// Says whether the index names something that was not marked yet.
    #[inline(always)]
    fn mark(&mut self, index: u64) -> bool {
        self.marked.get_mut(as_index(index)).is_some_and(|mark| !std::mem::replace(mark, true))
    }

    /// Frees all that is neither permanent nor marked, and gives the marked.
    fn sweep(&mut self, release: impl Fn(&mut T)) -> Vec<usize> {
        let mut live = Vec::new();
        self.free.clear();
        for (index, (item, is_marked)) in
            self.items.iter_mut().zip(&self.marked).enumerate().skip(self.permanent).rev()
        {
            if *is_marked {
                live.push(index);
            } else {
                release(item);
                self.free.push(index as u32);
            }
        }
        live
    }
}

#[derive(Default)]
pub struct Heap {
    pub bytes: Vec<u8>,
    permanent_bytes: usize,
    pub texts: Table<Piece>,
    bigs: Table<IBig>,
    pub objects: Objects,
    /// Whether an object has ever been made that is paid for by the page.
    pub has_paged: bool,
    /// The handles of the program's constants.
    pub constants: Vec<u64>,
    /// The bytes that were live at the last collection, and those claimed since.
    pub used: usize,
    /// The value of `used` at which the next collection is due.
    pub threshold: usize,
}

/// What an object costs beside its own bytes.
pub const OVERHEAD: usize = 48;

#[cold]
#[inline(never)]
pub fn not_a(what: &str) -> Box<Stop> {
    fault("bad-operand", format!("this operand is not {what}"))
}

impl Heap {
    pub fn new(constants: &[Pooled]) -> Heap {
        let mut heap = Heap { bytes: (0..=u8::MAX).collect(), threshold: SHORTEST_PAUSE, ..Heap::default() };
        heap.texts.items =
            (0..256).map(|start| Piece { start, length: 1 }).chain([Piece::default()]).collect();
        heap.constants = constants
            .iter()
            .map(|constant| match constant {
                Pooled::Text(bytes) => heap.new_text(bytes),
                Pooled::Big(value) => heap.new_big(value.clone()),
            })
            .collect();
        (heap.permanent_bytes, heap.texts.permanent, heap.bigs.permanent) =
            (heap.bytes.len(), heap.texts.items.len(), heap.bigs.items.len());
        heap
    }

    #[inline(always)]
    fn piece(&self, handle: u64) -> Fallible<Piece> {
        self.texts.items.get(as_index(handle ^ TEXT)).copied().ok_or_else(|| not_a("a text"))
    }

    #[inline(always)]
    pub fn length(&self, handle: u64) -> Fallible<usize> {
        Ok(self.piece(handle)?.length)
    }

    #[inline(always)]
    pub fn text(&self, handle: u64) -> Fallible<&[u8]> {
        let Piece { start, length } = self.piece(handle)?;
        Ok(&self.bytes[start..start + length])
    }

    #[inline(always)]
    pub fn byte(&self, handle: u64, position: i64) -> Fallible<Option<u8>> {
        let Piece { start, length } = self.piece(handle)?;
        Ok(if (position as u64) < length as u64 {
            self.bytes.get(start + position as usize).copied()
        } else {
            None
        })
    }

    #[inline(always)]
    pub fn character(byte: u8) -> u64 {
        TEXT | u64::from(byte)
    }

    #[inline(always)]
    fn text_at(&mut self, start: usize, length: usize) -> u64 {
        match length {
            0 => EMPTY,
            1 => Heap::character(self.bytes[start]),
            _ => TEXT | self.texts.insert(Piece { start, length }),
        }
    }

    pub fn new_text(&mut self, bytes: &[u8]) -> u64 {
        self.bytes.extend_from_slice(bytes);
        self.text_at(self.bytes.len() - bytes.len(), bytes.len())
    }

    /// The bytes `from..to`, which must be within the text.
    #[inline(always)]
    pub fn slice(&mut self, handle: u64, from: usize, to: usize) -> Fallible<u64> {
        Ok(self.text_at(self.piece(handle)?.start + from, to - from))
    }

    /// How many bytes [`Self::concat`] would add.
    #[inline(always)]
    pub fn cost_of_concat(&self, a: u64, b: u64) -> Fallible<usize> {
        Ok(self.cost_of_pieces(self.piece(a)?, self.piece(b)?))
    }

    #[inline(always)]
    fn cost_of_pieces(&self, left: Piece, right: Piece) -> usize {
        match left.start + left.length {
            end if end == right.start => 0,
            end if end == self.bytes.len() => right.length,
            _ => left.length + right.length,
        }
    }

    #[inline(always)]
    pub fn concat(&mut self, a: u64, b: u64) -> Fallible<u64> {
        Ok(self.join(self.piece(a)?, self.piece(b)?))
    }

    #[inline(always)]
    fn join(&mut self, mut left: Piece, right: Piece) -> u64 {
        // A text that was made just after the left one is already where it belongs.
        if left.start + left.length != right.start {
            if left.start + left.length != self.bytes.len() {
                left.start = self.append(left);
            }
            self.append(right);
        }
        self.text_at(left.start, left.length + right.length)
    }

    /// Accounts for a new text and so many more bytes, if that needs no collection and moves nothing.
    #[cfg(native)]
    #[inline(always)]
    fn claim_quickly(&mut self, bytes: usize) -> Option<()> {
        let used = self.used + bytes + OVERHEAD;
        let has_room = !self.texts.free.is_empty() && bytes <= self.bytes.capacity() - self.bytes.len();
        (has_room && used <= self.threshold).then(|| self.used = used)
    }

    /// Like the next, a shortcut for native code.
    #[cfg(native)]
    pub fn concat_quickly(&mut self, a: u64, b: u64, _: u64) -> Option<u64> {
        let piece = |handle: u64| self.texts.items.get(as_index(handle ^ TEXT)).copied();
        let (left, right) = (piece(a)?, piece(b)?);
        let (end, length) = (self.bytes.len(), left.length + right.length);
        if right.length == 1 && left.length > 0 && left.start + left.length == end {
            // Most texts are built thus, and it takes no call.
            let byte = *self.bytes.get(right.start)?;
            let index = *self.texts.free.last()?;
            self.claim_quickly(1)?;
            self.bytes.push(byte);
            self.texts.free.pop();
            self.texts.items[index as usize] = Piece { start: left.start, length };
            return Some(TEXT | u64::from(index));
        }
        self.claim_quickly(self.cost_of_pieces(left, right))?;
        Some(self.join(left, right))
    }

    #[cfg(native)]
    pub fn slice_quickly(&mut self, text: u64, from: u64, to: u64) -> Option<u64> {
        let Some((from, to)) = self.bounds_of_slice(text, from as i64, to as i64).ok()? else {
            return Some(NULL);
        };
        self.claim_quickly(0)?;
        self.slice(text, from, to).ok()
    }

    /// `None` unless `from` is inside the text, and `to` is from there to its length.
    #[inline(always)]
    pub fn bounds_of_slice(&self, text: u64, from: i64, to: i64) -> Fallible<Option<(usize, usize)>> {
        let length = self.length(text)? as i64;
        Ok((0 <= from && from <= to && from < length && to <= length).then_some((from as usize, to as usize)))
    }

    /// Copies a piece to the end of the buffer, and gives its new start.
    #[inline(always)]
    fn append(&mut self, Piece { start, length }: Piece) -> usize {
        let end = self.bytes.len();
        match length {
            1 => self.bytes.push(self.bytes[start]),
            _ => self.bytes.extend_from_within(start..start + length),
        }
        end
    }

    /// A big integer as a register holds it.
    pub fn new_big(&mut self, value: IBig) -> u64 {
        match i64::try_from(&value).ok().and_then(super::Small::new) {
            Some(small) => small.0,
            None => BIG | self.bigs.insert(value) << 1 | 1,
        }
    }

    /// Lends the big integer that a register holds.
    pub fn with_big<T>(&self, word: u64, user: impl FnOnce(&IBig) -> Fallible<T>) -> Fallible<T> {
        if word & 1 == 0 {
            return user(&IBig::from(word as i64 >> 1));
        }
        user(self.bigs.items.get(as_index((word ^ BIG) >> 1)).ok_or_else(|| not_a("a big integer"))?)
    }

    #[inline(always)]
    pub fn is_boxed(word: u64) -> bool {
        word >> 48 == BOXED >> 48
    }

    pub fn new_box(&mut self, word: u64) -> u64 {
        self.new_text(&word.to_le_bytes()) ^ TEXT ^ BOXED
    }

    #[cold]
    #[inline(never)]
    pub fn unbox(&self, word: u64) -> Fallible<u64> {
        let bytes = self.text(word ^ BOXED ^ TEXT).ok().and_then(|bytes| bytes.try_into().ok());
        bytes.map(u64::from_le_bytes).ok_or_else(|| not_a("an optional value other than null"))
    }

    /// Frees what cannot be reached from a word of `stack`.
    pub fn collect(&mut self, stack: &[u64]) {
        self.mark(stack);
        let bigs = self.bigs.sweep(|big| *big = IBig::ZERO);
        let objects = self.objects.sweep();
        let mut texts = self.texts.sweep(|text| *text = Piece::default());
        self.compact(&mut texts);
        let digits = bigs.iter().map(|index| size_of_val(self.bigs.items[*index].as_sign_words().1));
        self.used =
            self.bytes.len() + digits.sum::<usize>() + (bigs.len() + texts.len()) * OVERHEAD + objects;
        // A pause in proportion to the work of a collection keeps the total work linear.
        let swept = self.texts.items.len() + self.objects.items.len();
        self.threshold = 2 * self.used + size_of_val(stack) + 8 * swept + SHORTEST_PAUSE;
    }

    /// It keeps its own queue of objects to visit, so a chain of any length takes no stack. While one waits there,
    /// its slots are on their way from memory.
    fn mark(&mut self, stack: &[u64]) {
        let Heap { texts, bigs, objects, .. } = self;
        texts.unmark();
        bigs.unmark();
        let mut pending = VecDeque::from([stack]);
        while let Some(words) = pending.pop_front() {
            pending.get(8).inspect(|soon| cache::fetch(soon.as_ptr()));
            for &word in words {
                let object = match word & !INDEX {
                    OBJECT => word & INDEX,
                    TEXT | BOXED if texts.mark(word & INDEX) => continue,
                    BIG if bigs.mark((word & INDEX) >> 1) => continue,
                    _ => objects::split_address(word).map_or(u64::MAX, |(handle, _)| handle & INDEX),
                };
                if let Some(found) =
                    objects.items.get(as_index(object)).filter(|found| !found.is_marked.replace(true))
                {
                    pending.push_back(found.references());
                }
            }
        }
    }

    /// Slides the live texts to the front. Those that overlap still do afterwards.
    fn compact(&mut self, live: &mut [usize]) {
        let pieces = &mut self.texts.items;
        live.sort_unstable_by_key(|index| pieces[*index].start);
        // The bytes below `read` have been dealt with, and the live ones among them are now below `written`.
        let (mut read, mut written) = (self.permanent_bytes, self.permanent_bytes);
        for index in live {
            let piece = &mut pieces[*index];
            read = read.max(piece.start);
            let end = read.max(piece.start + piece.length);
            self.bytes.copy_within(read..end, written);
            piece.start -= read - written;
            (read, written) = (end, written + end - read);
        }
        self.bytes.truncate(written);
    }
}
