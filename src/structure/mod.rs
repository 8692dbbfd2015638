//! Searches for the rule behind a stream. None knows any generator's constants.
//!
//! Each p-value bounds the chance that independent values would show the same structure.

mod carry;
mod differences;
mod lagged;
mod linear;
mod parity;
mod planes;
mod polynomial;
mod rank;
mod recurrence;
mod relation;
mod three_point;
mod triples;

pub use carry::carry_complexity;
pub use differences::{DIFFERENCE_STRIDE, differences};
pub use lagged::lagged;
pub use linear::linear_complexity;
pub use parity::parity;
pub use planes::{planes, planes_in};
pub use rank::binary_rank;
pub use recurrence::recurrence;

use crate::sample::Range;

/// A stretch of the stream.
#[derive(Clone)]
pub struct Segment {
    pub range: Range,
    /// The integers are the generator's own, not a rounding of them.
    pub exact: bool,
    /// The generator's own integers are twice these, plus one.
    pub midpoints: bool,
    /// Values before this stretch.
    pub start: u64,
    /// How much work a search may do: 0 at the start of a stream, and one more at each stretch.
    pub effort: u32,
    /// Offsets into the range.
    pub values: Vec<u64>,
    /// Exactly uniform words from the top of each value, and from its `low_bits` lowest bits.
    pub top: Vec<u32>,
    pub low: Vec<u32>,
    pub low_bits: u32,
}

impl Segment {
    /// How many uniform bits each value has, and the function that gives them for a place.
    fn whole_bits(&self) -> (usize, impl Fn(usize) -> u64) {
        let whole = self.range.exact_bits();
        let bits = move |place: usize| {
            if whole.is_some() { self.values[place] } else { self.low[place].into() }
        };
        (whole.unwrap_or(self.low_bits) as usize, bits)
    }

    /// The generator's own integers, with a signed range read as unsigned words.
    fn states(&self) -> Option<Vec<u64>> {
        let (low, size) = (self.range.low, self.range.size() as i128);
        let state = |&offset: &u64| match low + i128::from(offset) {
            z if self.midpoints => u64::try_from(2 * z + 1).ok(),
            z => u64::try_from(if low < 0 { z.rem_euclid(size) } else { z }).ok(),
        };
        self.values.iter().map(state).collect::<Option<_>>().filter(|_| self.exact)
    }
}
