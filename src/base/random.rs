//! Choices that repeat exactly for a seed. The generator is SplitMix64.

#[derive(Clone)]
pub struct Random(pub u64);

impl Random {
    /// A stream of its own for each number under a seed.
    pub fn new(seed: u64, number: u64) -> Random {
        Random(Random(Random(seed).next() ^ number).next())
    }

    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ (bits >> 31)
    }

    /// It is 0 if `bound` is.
    pub fn below(&mut self, bound: usize) -> usize {
        (((self.next() >> 32) * bound as u64) >> 32) as usize
    }

    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    pub fn pick_from<T>(&mut self, items: impl Iterator<Item = T>) -> Option<T> {
        items.zip(1..).fold(None, |kept, (item, seen)| if self.one_in(seen) { Some(item) } else { kept })
    }

    /// Takes an item out of a list, the heavier the likelier.
    pub fn draw<T>(&mut self, items: &mut Vec<(u32, T)>) -> Option<T> {
        let mut left = self.below(items.iter().map(|(weight, _)| *weight as usize).sum());
        let index = items
            .iter()
            .position(|(weight, _)| left.checked_sub(*weight as usize).map(|rest| left = rest).is_none())?;
        Some(items.swap_remove(index).1)
    }
}
