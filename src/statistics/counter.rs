//! This module holds a table of counts for tests with very many cells.
//!
//! Counting into a large table is limited by cache misses. Only the low byte of each count is
//! therefore kept in the table that every value touches. The carries, which come once in 256
//! increments, go to a second table.

use super::memory::zeroed;

/// A 64-bit count for each cell.
pub struct Counter {
    /// The low byte of each count.
    low: Vec<u8>,
    /// How often each low byte has wrapped to 0. It is empty until one does.
    wraps: Vec<u64>,
    /// A buffer for the cells that wrap. They are dealt with together, so that their cache misses overlap.
    wrapped: Vec<u32>,
    /// The sum of all the counts.
    pub total: u64,
}

impl Counter {
    pub fn new(cells: usize) -> Self {
        Self { low: zeroed(cells), wraps: Vec::new(), wrapped: Vec::new(), total: 0 }
    }

    /// Adds one to the count of each of the `cells`.
    pub fn add(&mut self, cells: &[u32]) {
        self.total += cells.len() as u64;
        let (low, wrapped) = (&mut self.low[..], &mut self.wrapped);
        let mut count = |&cell: &u32| {
            let count = low[cell as usize].wrapping_add(1);
            low[cell as usize] = count;
            if count == 0 {
                record_wrap(wrapped, cell);
            }
        };
        // Unrolling saves a sixth of the time.
        let (groups, rest) = cells.as_chunks::<8>();
        groups.iter().for_each(|group| group.iter().for_each(&mut count));
        rest.iter().for_each(count);
        if !self.wrapped.is_empty() {
            self.wraps.resize(self.low.len(), 0);
            self.wrapped.drain(..).for_each(|cell| self.wraps[cell as usize] += 1);
        }
    }

    /// The full count of every cell, in order.
    pub fn counts(&self) -> impl ExactSizeIterator<Item = u64> + Clone {
        let wraps = &self.wraps[..];
        self.low
            .iter()
            .enumerate()
            .map(|(cell, &low)| 256 * wraps.get(cell).unwrap_or(&0) + u64::from(low))
    }
}

/// This is a separate, cold function so that the rare push stays out of the counting loop.
#[cold]
fn record_wrap(wrapped: &mut Vec<u32>, cell: u32) {
    wrapped.push(cell);
}

#[test]
fn counts_survive_any_number_of_wraps() {
    let mut counter = Counter::new(3);
    for _ in 0..3000 {
        counter.add(&Vec::from_iter((0..1000).map(|index| if index % 10 == 0 { 0 } else { 2 })));
    }
    assert!(counter.counts().eq([300_000, 0, 2_700_000]));
}
