//! This module counts into a table that is too large for the first-level cache, for [`super::digest`].
//!
//! The caller and a helper thread each keep a whole table, so that two cores share the cache
//! misses. The tables are added when the counts are read. Partitioning the cells first costs more
//! than it saves, and prefetching gains little.

use crate::counter::Counter;
use base::parallel;
use std::sync::{Arc, Mutex, MutexGuard};

/// When this many batches are waiting for the helper, the caller counts the next one itself. A longer
/// queue keeps the helper busier, but holds more memory.
const MAX_QUEUED: usize = 4;

/// The helper's table, and the batches of cells that are still to be counted into it.
struct Shared {
    table: Mutex<Counter>,
    queue: Mutex<Vec<Vec<u32>>>,
}

impl Shared {
    fn queue(&self) -> MutexGuard<'_, Vec<Vec<u32>>> {
        self.queue.lock().expect("nothing panics while it holds the queue")
    }

    /// Counts the waiting batches into `table`.
    fn drain(&self, table: &mut Counter) {
        std::iter::from_fn(|| self.queue().pop()).for_each(|batch| table.add(&batch));
    }
}

/// A table of counts that is the sum of two threads' tables.
pub struct SplitCounter {
    own: Counter,
    shared: Arc<Shared>,
}

impl SplitCounter {
    pub fn new(cells: usize) -> Self {
        base::memory::keep_freed_blocks();
        let shared = Shared { table: Counter::new(cells).into(), queue: Mutex::default() };
        Self { own: Counter::new(cells), shared: Arc::new(shared) }
    }

    pub fn add(&mut self, cells: impl Iterator<Item = u32>) {
        let (shared, batch) = (self.shared.clone(), Vec::from_iter(cells));
        if parallel::has_workers() && shared.queue().len() < MAX_QUEUED {
            shared.queue().push(batch);
        } else {
            self.own.add(&batch);
        }
        // A helper that is at work already will come to the new batch.
        if shared.table.try_lock().is_ok() {
            parallel::offer(move || {
                _ = shared.table.try_lock().map(|mut table| shared.drain(&mut table))
            });
        }
    }

    /// Calls `visit` with each cell and its count, which does not depend on how the batches were
    /// divided between the threads.
    pub fn for_each(&self, mut visit: impl FnMut(usize, u64)) {
        let mut table = self.shared.table.lock().expect("counting does not panic");
        self.shared.drain(&mut table);
        for (cell, (own, helper)) in self.own.counts().zip(table.counts()).enumerate() {
            visit(cell, own + helper);
        }
    }
}

#[test]
fn every_batch_is_counted_once() {
    let mut counter = SplitCounter::new(3);
    for round in 1..=2 {
        for _ in 0..1500 {
            counter.add((0..1000).map(|index| if index % 10 == 0 { 0 } else { 2 }));
        }
        let mut counts = [u64::MAX; 3];
        counter.for_each(|cell, count| counts[cell] = count);
        assert_eq!(counts, [150_000 * round, 0, 1_350_000 * round]);
    }
}
