//! Values by index, in two generations.

use crate::back::host::memory::as_index;

#[derive(Default)]
pub struct Table<T> {
    /// A free entry holds the default value, or a dead one that needs no dropping.
    pub items: Vec<T>,
    /// Every index: the permanent ones, the old, the young, and the free. Those that are taken are in the order of their making.
    pub order: Vec<u32>,
    /// Where in `order` each of the first three parts ends.
    pub permanent: usize,
    old: usize,
    pub taken: usize,
    condemned: Condemned,
}

/// What dies unless a collection reaches it. The free are condemned too, so neither birth nor death changes a flag.
#[derive(Default)]
pub struct Condemned {
    flags: Vec<bool>,
    spared: Vec<u32>,
}

impl Condemned {
    /// Says whether the index names something that was condemned until now.
    #[inline(always)]
    pub fn spare(&mut self, index: u64) -> bool {
        let was_condemned = self.flags.get_mut(as_index(index)).is_some_and(std::mem::take);
        if was_condemned {
            self.spared.push(index as u32);
        }
        was_condemned
    }

    fn set(&mut self, indices: &[u32], flag: bool) {
        indices.iter().for_each(|&index| self.flags[index as usize] = flag);
    }
}

impl<T: Default> Table<T> {
    #[inline(always)]
    pub fn get(&self, index: u64) -> Option<&T> {
        self.items.get(as_index(index))
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.taken >= self.order.len()
    }

    /// Whether this entry was the last to be taken, and is still young.
    pub fn is_newest(&self, index: u64) -> bool {
        self.order[self.old..self.taken].last().is_some_and(|newest| u64::from(*newest) == index)
    }

    #[inline(always)]
    pub fn insert(&mut self, item: T) -> u64 {
        if self.is_full() {
            self.grow();
        }
        let index = self.order[self.taken];
        self.taken += 1;
        // A free entry has nothing to drop.
        std::mem::forget(std::mem::replace(&mut self.items[index as usize], item));
        index.into()
    }

    #[cold]
    fn grow(&mut self) {
        let length = self.items.len() + (self.items.len() / 4).clamp(1, 1024);
        self.order.extend(self.items.len() as u32..length as u32);
        self.items.resize_with(length, T::default);
        self.condemned.flags.resize(length, true);
    }

    /// What it holds now is never freed.
    pub fn keep_for_ever(&mut self) {
        self.condemned.set(&self.order[..self.taken], false);
        (self.permanent, self.old) = (self.taken, self.taken);
    }

    /// Starts a collection of the young, or of all.
    pub fn condemn(&mut self, all: bool) -> (&[T], &mut Condemned) {
        if all {
            self.condemned.set(&self.order[self.permanent..self.old], true);
            self.old = self.permanent;
        }
        (&self.items, &mut self.condemned)
    }

    /// Frees what is still condemned, without a look at it. Gives the survivors in the order of their making, which
    /// are old from now on. If there is a `release`, it gets each dead value, whose entry is emptied.
    pub fn sweep(&mut self, all: bool, release: Option<impl FnMut(T)>) -> Vec<u32> {
        let spared = std::mem::take(&mut self.condemned.spared);
        let (young, flags) = (&mut self.order[self.old..self.taken], &self.condemned.flags[..]);
        let (mut survivors, mut alive) = (Vec::with_capacity(spared.len()), young.len());
        for position in (0..young.len()).rev() {
            let index = young[position];
            if flags[index as usize] {
                alive -= 1;
                young[alive] = index;
            } else {
                survivors.push(index);
            }
        }
        survivors.reverse();
        young[..alive].copy_from_slice(&survivors);
        if let Some(release) = release {
            let dead = young[alive..].iter().map(|&index| std::mem::take(&mut self.items[index as usize]));
            dead.for_each(release);
        }
        // A stale word has spared a free entry.
        if spared.len() > alive {
            self.condemned.set(&spared, true);
            self.condemned.set(&survivors, false);
        }
        (self.old, self.taken) = (self.old + alive, self.old + alive);
        if all {
            self.sort_free();
        }
        survivors
    }

    /// So values that are made together have their entries together.
    fn sort_free(&mut self) {
        self.order.truncate(self.taken);
        self.order.extend(
            (0..).zip(&self.condemned.flags).filter(|(_, is_free)| **is_free).map(|(index, _)| index),
        );
    }
}
