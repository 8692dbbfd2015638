//! A table of counts that is too large for the cache, kept in two parts so that two cores share
//! the misses. Partitioning the cells first costs more than it saves, and prefetching gains little.

use crate::statistic::counter::Counter;
use std::sync::mpsc::{SyncSender, TrySendError, sync_channel};
use std::thread;

/// Batches that may wait for the helper before the caller counts its own.
const QUEUED: usize = 16;

enum Errand {
    Count(Vec<u32>),
    Report(SyncSender<Counter>),
}

pub struct SplitCounter {
    own: Counter,
    /// None on one core, or where no thread can be had. The thread ends when this is dropped.
    helper: Option<SyncSender<Errand>>,
}

impl SplitCounter {
    pub fn new(cells: usize) -> Self {
        let (helper, errands) = sync_channel(QUEUED);
        let help = move || {
            let mut counter = Counter::new(cells);
            for errand in errands {
                match errand {
                    Errand::Count(batch) => counter.add(batch.into_iter()),
                    Errand::Report(asker) => _ = asker.send(counter.clone()),
                }
            }
        };
        let has_helper = thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
            && thread::Builder::new().spawn(help).is_ok();
        Self { own: Counter::new(cells), helper: has_helper.then_some(helper) }
    }

    pub fn add(&mut self, cells: impl ExactSizeIterator<Item = u32>) {
        let Some(helper) = &self.helper else { return self.own.add(cells) };
        if let Err(TrySendError::Full(Errand::Count(batch))) =
            helper.try_send(Errand::Count(cells.collect()))
        {
            self.own.add(batch.into_iter());
        }
    }

    /// Visits each cell's count, which is the same however the batches were shared out.
    pub fn for_each(&self, mut visit: impl FnMut(usize, u64)) {
        let helped = self.helper.as_ref().map(|helper| {
            let (asker, answer) = sync_channel(1);
            _ = helper.send(Errand::Report(asker));
            answer.recv().expect("the helper runs until it is dropped")
        });
        let mut more = helped.as_ref().map(Counter::counts);
        for (cell, count) in self.own.counts().enumerate() {
            visit(cell, count + more.as_mut().and_then(Iterator::next).unwrap_or(0));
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
