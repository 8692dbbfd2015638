//! The whole sample, for the few statistics that need it.

use super::memory::{HUGE_PAGE, prefer_huge_pages};
use crate::model::Model;
use crate::sample::{Block, Range};
use crate::statistic::error::{Result, SampleUse, TestError};

/// 512 MiB of doubles, or 256 MiB of narrow integers.
pub const LIMIT: usize = 1 << 26;

pub struct WholeSample {
    /// Reals as they are; wide integers as offset / size.
    pub reals: Vec<f64>,
    narrow: Vec<u32>,
    range: Option<Range>,
}

impl WholeSample {
    pub fn new(model: &Model) -> Self {
        Self { reals: Vec::new(), narrow: Vec::new(), range: model.range() }
    }

    pub fn block(&self) -> Block<'_> {
        if self.narrow.is_empty() { Block::Real(&self.reals) } else { Block::Narrow(&self.narrow) }
    }

    /// Reals as they are; integers as offset / size.
    pub fn values(&self) -> impl Iterator<Item = f64> + Clone {
        let size = self.range.map_or(1.0, |range| range.size() as f64);
        self.narrow.iter().map(move |&z| f64::from(z) / size).chain(self.reals.iter().copied())
    }

    pub fn has_room_for(&self, block: Block) -> bool {
        self.block().len() + block.len() <= LIMIT
    }

    /// `purpose` is what needs the sample, for the error at the limit.
    pub fn keep(&mut self, block: Block, purpose: SampleUse) -> Result<()> {
        if !self.has_room_for(block) {
            return Err(TestError::SampleTooLong(purpose));
        }
        match block {
            Block::Narrow(words) if make_room(&mut self.narrow, words.len()) => {
                self.narrow.extend_from_slice(words)
            }
            Block::Wide(_) | Block::Real(_) if make_room(&mut self.reals, block.len()) => {
                block.append_reals(self.range, &mut self.reals)
            }
            _ => return Err(TestError::OutOfMemory { kept: self.block().len(), purpose }),
        }
        Ok(())
    }
}

/// A sample that fills a huge page reserves its whole limit, which costs only addresses.
fn make_room<T>(values: &mut Vec<T>, more: usize) -> bool {
    if (HUGE_PAGE / size_of::<T>()..LIMIT).contains(&values.capacity())
        && values.try_reserve_exact(LIMIT - values.len()).is_ok()
    {
        prefer_huge_pages(values);
    }
    values.try_reserve(more).is_ok()
}
