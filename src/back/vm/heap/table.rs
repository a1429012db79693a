//! Values by index, in two generations.

use crate::back::host::memory::as_index;

#[derive(Default)]
pub struct Table<T> {
    /// A free entry holds the default value.
    pub items: Vec<T>,
    /// Every index: the permanent ones, the old, the young, and the free. Those that are taken are in the order of their making.
    pub order: Vec<u32>,
    /// Where in `order` each of the first three parts ends.
    pub permanent: usize,
    old: usize,
    pub taken: usize,
    /// During a collection, what dies unless it is reached.
    condemned: Vec<bool>,
}

pub struct Condemned<'t>(&'t mut [bool]);

impl Condemned<'_> {
    /// Says whether the index names something that was condemned until now.
    #[inline(always)]
    pub fn spare(&mut self, index: u64) -> bool {
        self.0.get_mut(as_index(index)).is_some_and(std::mem::take)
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
    }

    /// What it holds now is never freed.
    pub fn keep_for_ever(&mut self) {
        (self.permanent, self.old) = (self.taken, self.taken);
    }

    /// Starts a collection of the young, or of all.
    pub fn condemn(&mut self, all: bool) -> (&[T], Condemned<'_>) {
        if all {
            self.old = self.permanent;
        }
        self.condemned.resize(self.items.len(), false);
        self.order[self.old..self.taken].iter().for_each(|&index| self.condemned[index as usize] = true);
        (&self.items, Condemned(&mut self.condemned))
    }

    /// Frees what is still condemned, and gives the survivors in the order of their making. They are old from now on.
    pub fn sweep(&mut self, all: bool, mut release: impl FnMut(T)) -> Vec<u32> {
        let (mut survivors, mut free) = (Vec::new(), self.taken);
        for position in (self.old..self.taken).rev() {
            let index = self.order[position];
            if std::mem::take(&mut self.condemned[index as usize]) {
                release(std::mem::take(&mut self.items[index as usize]));
                free -= 1;
                self.order[free] = index;
            } else {
                survivors.push(index);
            }
        }
        survivors.reverse();
        self.order[self.old..free].copy_from_slice(&survivors);
        (self.old, self.taken) = (free, free);
        if all {
            self.sort_free();
        }
        survivors
    }

    /// So values that are made together have their entries together.
    fn sort_free(&mut self) {
        let Table { order, condemned: is_free, taken, .. } = self;
        order.drain(*taken..).for_each(|index| is_free[index as usize] = true);
        order.extend((0..is_free.len() as u32).filter(|&index| std::mem::take(&mut is_free[index as usize])));
    }
}
