//! The frame stack: rows of slots, laid end to end with the newest last.
//! It never outgrows the room that it starts with; an operation that would gives `None`.

use std::ops::Range;

pub struct Frames {
    slots: Vec<f64>,
    /// Where each frame starts in `slots`. It ends where the next one starts.
    starts: Vec<u32>,
    /// The last of `starts`, or 0: most instructions use the newest frame.
    newest: usize,
}

/// An empty vector with room for `bytes`. The room is only address space until it is written to, and
/// spares the instructions from ever moving the items.
pub fn reserve<T>(bytes: usize) -> Vec<T> {
    Vec::with_capacity((bytes / size_of::<T>()).min(i32::MAX as usize))
}

/// Appends an item if there is room for it.
#[inline(always)]
pub fn append<T>(items: &mut Vec<T>, item: T) -> Option<()> {
    if items.len() == items.capacity() {
        return None;
    }
    items.push(item);
    Some(())
}

impl Frames {
    pub fn new(bytes_for_slots: usize, bytes_for_frames: usize) -> Frames {
        Frames { slots: reserve(bytes_for_slots), starts: reserve(bytes_for_frames), newest: 0 }
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.starts.len()
    }

    #[inline(always)]
    fn extent(&self, level: usize) -> Option<Range<usize>> {
        let number = self.count().checked_sub(level + 1)?;
        let end = self.starts.get(number + 1).map_or(self.slots.len(), |&next| next as usize);
        Some(*self.starts.get(number)? as usize..end)
    }

    pub fn level(&self, level: usize) -> Option<&[f64]> {
        self.slots.get(self.extent(level)?)
    }

    /// A slot that exists already.
    #[inline(always)]
    pub fn slot(&mut self, index: usize, level: usize) -> Option<&mut f64> {
        if level == 0 {
            return self.slots.get_mut(self.newest + index);
        }
        let above = self.count().wrapping_sub(level);
        let end = *self.starts.get(above)? as usize;
        let place = *self.starts.get(above.wrapping_sub(1))? as usize + index;
        if place < end { self.slots.get_mut(place) } else { None }
    }

    /// A run of slots to store in. The frame grows to hold them, and the newer frames move up.
    pub fn grown(&mut self, indices: Range<usize>, level: usize) -> Option<&mut [f64]> {
        let extent = self.extent(level)?;
        if indices.is_empty() {
            return Some(&mut []);
        }
        if indices.end > extent.len() {
            let (extra, length, count) = (indices.end - extent.len(), self.slots.len(), self.count());
            self.allocate(extra)?;
            self.slots.copy_within(extent.end..length, extent.end + extra);
            self.slots[extent.end..][..extra].fill(0.0);
            self.starts[count - level..].iter_mut().for_each(|start| *start += extra as u32);
            self.newest = self.starts[count - 1] as usize;
        }
        Some(&mut self.slots[extent.start..][indices])
    }

    /// Opens a frame without slots.
    #[inline(always)]
    pub fn open(&mut self) -> Option<()> {
        append(&mut self.starts, self.slots.len() as u32)?;
        self.newest = self.slots.len();
        Some(())
    }

    /// Appends a slot to the newest frame.
    #[inline(always)]
    pub fn add(&mut self, value: f64) -> Option<()> {
        append(&mut self.slots, value)
    }

    /// Appends `count` slots that hold 0 to the newest frame.
    #[inline(always)]
    pub fn allocate(&mut self, count: usize) -> Option<()> {
        if count > self.slots.capacity() - self.slots.len() {
            return None;
        }
        for _ in 0..count {
            self.add(0.0)?;
        }
        Some(())
    }

    /// Closes all but the oldest `count` frames.
    #[inline(always)]
    pub fn keep(&mut self, count: usize) {
        if let Some(&start) = self.starts.get(count) {
            self.slots.truncate(start as usize);
            self.starts.truncate(count);
            self.newest = self.starts.last().map_or(0, |&start| start as usize);
        }
    }
}
