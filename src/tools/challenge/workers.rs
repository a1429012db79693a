//! Work on every core, with results that do not depend on how many there are.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::front::on_large_stack;

#[derive(Clone, Copy)]
pub struct Workers {
    pub count: usize,
}

impl Workers {
    /// The results are in the order of the items. The work runs on large stacks.
    pub fn map<T: Sync, R: Send>(self, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|index| *index < items.len());
        let worker = || {
            let done: Vec<(usize, R)> = on_large_stack(|| {
                std::iter::from_fn(take).map(|index| (index, work(&items[index]))).collect()
            });
            results.lock().map(|mut results| results.extend(done)).unwrap_or_default();
        };
        std::thread::scope(|scope| {
            (1..self.count.min(items.len())).for_each(|_| drop(scope.spawn(worker)));
            worker();
        });
        let mut results = results.into_inner().unwrap_or_default();
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
