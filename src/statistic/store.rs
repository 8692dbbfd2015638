//! The whole sample, for the few statistics that need it.

use crate::error::{Result, bail};
use crate::model::Model;
use crate::sample::{Block, Range};

/// 512 MiB of doubles.
pub const LIMIT: usize = 1 << 26;

/// Reals as they are; integers as offset / size.
pub struct Store {
    pub values: Vec<f64>,
    range: Option<Range>,
}

impl Store {
    pub fn new(model: &Model) -> Self {
        Self { values: Vec::new(), range: model.range() }
    }

    pub fn has_room_for(&self, block: Block) -> bool {
        self.values.len() + block.len() <= LIMIT
    }

    /// `purpose` names what needs the sample, for the error at the limit.
    pub fn keep(&mut self, block: Block, purpose: &str) -> Result<()> {
        if !self.has_room_for(block) {
            bail!(
                "{purpose} needs the whole sample, and at most 2^26 values are kept: use -n 2^26 or --block"
            );
        }
        if self.values.try_reserve(block.len()).is_err() {
            bail!(
                "out of memory after {} values: {purpose} needs the whole sample",
                self.values.len()
            );
        }
        block.append_reals(self.range, &mut self.values);
        Ok(())
    }
}
