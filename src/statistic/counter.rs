//! A table of counts that spends one byte of cache on each.

use super::memory::prefer_huge_pages;

const MAX_WRAPPED: usize = 4096;

#[derive(Clone)]
pub struct Counter {
    low: Vec<u8>,
    /// Seldom touched: how often each byte has wrapped. Empty until one does.
    wraps: Vec<u64>,
    /// Wraps that are not in that table yet. Added together, their cache misses overlap.
    wrapped: Vec<u32>,
    pub total: u64,
}

impl Counter {
    pub fn new(cells: usize) -> Self {
        let mut low = Vec::with_capacity(cells);
        prefer_huge_pages(&mut low);
        low.resize(cells, 0);
        Self { low, wraps: Vec::new(), wrapped: Vec::new(), total: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, cells: impl ExactSizeIterator<Item = u32>) {
        self.total += cells.len() as u64;
        let (low, wrapped) = (&mut self.low[..], &mut self.wrapped);
        for cell in cells {
            let count = low[cell as usize].wrapping_add(1);
            low[cell as usize] = count;
            if count == 0 {
                note(wrapped, cell);
            }
        }
        if self.wrapped.len() >= MAX_WRAPPED {
            self.wraps.resize(self.low.len(), 0);
            self.wrapped.drain(..).for_each(|cell| self.wraps[cell as usize] += 1);
        }
    }

    pub fn counts(&self) -> impl Iterator<Item = u64> {
        let mut wrapped = self.wrapped.clone();
        wrapped.sort_unstable();
        let mut wrapped = wrapped.into_iter().peekable();
        (0..).zip(&self.low).map(move |(cell, &low)| {
            let lately = std::iter::from_fn(|| wrapped.next_if_eq(&cell)).count() as u64;
            256 * (self.wraps.get(cell as usize).unwrap_or(&0) + lately) + u64::from(low)
        })
    }
}

#[cold]
fn note(wrapped: &mut Vec<u32>, cell: u32) {
    wrapped.push(cell);
}

#[test]
fn counts_survive_any_number_of_wraps() {
    let mut counter = Counter::new(3);
    for _ in 0..3000 {
        counter.add((0..1000).map(|index| if index % 10 == 0 { 0 } else { 2 }));
    }
    assert!(counter.counts().eq([300_000, 0, 2_700_000]));
}
