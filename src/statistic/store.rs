//! The whole sample, for the few statistics that need it.

use crate::error::{Result, bail};
use crate::model::Model;
use crate::sample::{Block, Range};

/// 512 MiB of doubles.
pub const LIMIT: usize = 1 << 26;

/// The doubles in 2 MiB. A sample this long reserves its whole limit, which costs only addresses.
const HUGE_PAGE: usize = 1 << 18;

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
        if (HUGE_PAGE..LIMIT).contains(&self.values.capacity())
            && self.values.try_reserve_exact(LIMIT - self.values.len()).is_ok()
        {
            prefer_huge_pages(&mut self.values);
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

/// Faulting the sample in 4 KiB at a time is a third of `ksu`'s run.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn prefer_huge_pages(values: &mut Vec<f64>) {
    use rustix::mm::{Advice, madvise};
    let spare = values.spare_capacity_mut();
    let aligned = spare.as_ptr().align_offset(HUGE_PAGE * size_of::<f64>()).min(spare.len());
    let pages = (spare.len() - aligned) / HUGE_PAGE * HUGE_PAGE;
    let spare = &mut spare[aligned..][..pages];
    // SAFETY: the range is whole pages of our own allocation, and this advice changes no contents.
    let _ =
        unsafe { madvise(spare.as_mut_ptr().cast(), size_of_val(spare), Advice::LinuxHugepage) };
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: &mut Vec<f64>) {}
