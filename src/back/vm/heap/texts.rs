//! The bytes of all texts lie in one buffer. A slice shares its text's bytes, and the text that ends the
//! buffer grows in place, so neither copies. Collecting slides the live bytes together.

use super::table::Table;
use super::{OVERHEAD, TEXT, not_a};
use crate::back::host::Fallible;

/// The first texts are the 256 single bytes, and this one is empty.
const EMPTY: u64 = TEXT | 256;

/// A piece no longer than this is copied as so many bytes, which takes one instruction.
pub const SHORT: usize = 16;

#[derive(Clone, Copy, Default)]
pub struct Piece {
    pub start: usize,
    pub length: usize,
}

impl Piece {
    #[inline(always)]
    fn end(self) -> usize {
        self.start + self.length
    }
}

#[derive(Default)]
pub struct Texts {
    pub table: Table<Piece>,
    /// The permanent bytes, the old, the young, and at least [`SHORT`] unused ones.
    pub bytes: Vec<u8>,
    permanent: usize,
    old: usize,
    pub end: usize,
}

/// The text of one byte.
#[inline(always)]
pub fn character(byte: u8) -> u64 {
    TEXT | u64::from(byte)
}

impl Texts {
    pub(super) fn new() -> Texts {
        let mut texts =
            Texts { bytes: (0..=u8::MAX).chain([0; SHORT]).collect(), end: 256, ..Texts::default() };
        for start in 0..=256 {
            texts.table.insert(Piece { start, length: usize::from(start < 256) });
        }
        texts
    }

    pub(super) fn keep_for_ever(&mut self) {
        self.table.keep_for_ever();
        (self.permanent, self.old) = (self.end, self.end);
    }

    pub(super) fn memory(&self) -> usize {
        self.end + self.table.taken * OVERHEAD
    }

    #[inline(always)]
    pub fn piece(&self, handle: u64) -> Fallible<Piece> {
        self.table.get(handle ^ TEXT).copied().ok_or_else(|| not_a("a text"))
    }

    #[cfg(native)]
    pub fn permanent_piece(&self, handle: u64) -> Option<Piece> {
        self.piece(handle).ok().filter(|_| handle ^ TEXT < self.table.permanent as u64)
    }

    #[inline(always)]
    pub fn get(&self, handle: u64) -> Fallible<&[u8]> {
        self.piece(handle).map(|piece| &self.bytes[piece.start..piece.end()])
    }

    #[inline(never)]
    pub fn are_equal(&self, a: u64, b: u64) -> Fallible<bool> {
        let (a, b) = (self.get(a)?, self.get(b)?);
        Ok(a.first() == b.first() && a == b)
    }

    #[inline(always)]
    pub fn byte(&self, handle: u64, position: i64) -> Fallible<Option<u8>> {
        let Piece { start, length } = self.piece(handle)?;
        let is_inside = (position as u64) < length as u64;
        Ok(if is_inside { self.bytes.get(start + position as usize).copied() } else { None })
    }

    /// The bytes `from..to`; `None` unless `from` is inside the text, and `to` is from there to its length.
    #[inline(always)]
    pub fn part(&self, handle: u64, from: i64, to: i64) -> Fallible<Option<Piece>> {
        let Piece { start, length } = self.piece(handle)?;
        let is_inside = 0 <= from && from <= to && from < length as i64 && to <= length as i64;
        Ok(is_inside.then(|| Piece { start: start + from as usize, length: (to - from) as usize }))
    }

    #[inline(always)]
    pub fn handle(&mut self, piece: Piece) -> u64 {
        match piece.length {
            0 => EMPTY,
            1 => character(self.bytes[piece.start]),
            _ => TEXT | self.table.insert(piece),
        }
    }

    pub fn insert(&mut self, bytes: &[u8]) -> u64 {
        self.reserve(bytes.len());
        let piece = Piece { start: self.end, length: bytes.len() };
        self.end = piece.end();
        self.bytes[piece.start..piece.end()].copy_from_slice(bytes);
        self.handle(piece)
    }

    #[inline(always)]
    pub fn has_room(&self, bytes: usize) -> bool {
        self.end + bytes + SHORT <= self.bytes.len()
    }

    pub fn reserve(&mut self, bytes: usize) {
        if !self.has_room(bytes) {
            self.bytes.resize(self.end + bytes + self.end.min(16 << 10), 0);
        }
    }

    /// How many bytes [`Self::join`] would add.
    #[inline(always)]
    pub fn cost_of_join(&self, left: Piece, right: Piece) -> usize {
        match left.end() {
            end if end == self.end => right.length,
            // Native code copies a short text without asking.
            end if end == right.start && left.length + right.length >= SHORT => 0,
            _ => left.length + right.length,
        }
    }

    /// There must be room for it. A text that was made just after the left one is already where it belongs.
    #[inline(always)]
    pub fn join(&mut self, mut left: Piece, right: Piece) -> u64 {
        let bytes = self.cost_of_join(left, right);
        if bytes > 0 && left.end() != self.end {
            left.start = self.append(left);
        }
        if bytes > 0 {
            self.append(right);
        }
        self.handle(Piece { start: left.start, length: left.length + right.length })
    }

    /// Copies a piece to the end of the buffer, and gives its new start.
    #[inline(always)]
    fn append(&mut self, piece: Piece) -> usize {
        let end = self.end;
        match self.bytes[piece.start..].first_chunk::<SHORT>() {
            Some(&chunk) if piece.length <= SHORT => self.bytes[end..end + SHORT].copy_from_slice(&chunk),
            _ => self.bytes.copy_within(piece.start..piece.end(), end),
        }
        self.end = end + piece.length;
        end
    }

    /// Slides the surviving texts down to the old ones. Those that overlap still do afterwards.
    pub(super) fn sweep(&mut self, all: bool) {
        let mut survivors = self.table.sweep(all, None::<fn(Piece)>);
        let pieces = &mut self.table.items;
        survivors.sort_by_key(|index| pieces[*index as usize].start);
        // The bytes below `read` have been dealt with, and the live ones among them are now below `written`.
        let mut read = if all { self.permanent } else { self.old };
        let mut written = read;
        for index in survivors {
            let piece = &mut pieces[index as usize];
            read = read.max(piece.start);
            let end = read.max(piece.end());
            self.bytes.copy_within(read..end, written);
            piece.start -= read - written;
            (read, written) = (end, written + end - read);
        }
        (self.old, self.end) = (written, written);
    }
}
