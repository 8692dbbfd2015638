//! This module is the work of `rngnist`: NIST's suite SP 800-22 revision 1a, and the tests of FIPS 140-2.
//!
//! The bits go into a [`BitQueue`], which cuts them into sequences. A [`Suite`] runs the tests of the
//! [`catalogue`] on each. Their code is in `statistic`, and gives a `score` that has both the reference
//! program's p-value and corrected ones. `tally` sums those up over the sequences. [`Fips`] is the
//! whole of the other suite. A [`NistReport`] holds the result of either, for `json`, `text` and `table`.

mod bits;
pub mod catalogue;
pub mod fips;
mod json;
mod parameters;
mod score;
mod statistic;
mod suite;
mod table;
mod tally;
mod text;

pub use bits::{BitQueue, Sequence};
pub use fips::Fips;
pub use parameters::Parameters;
pub use statistic::linear_complexity::BLOCK_LENGTHS as COMPLEXITY_BLOCKS;
pub use suite::{Suite, SuiteResult};

use crate::input::InputSummary;
use crate::report::Verdict;

pub const TOOL: &str = "rngnist";

pub struct NistReport {
    pub input: InputSummary,
    pub result: Judged,
    /// The number of bits that were read, and did not fill a sequence or a block.
    pub bits_left_over: u64,
    pub notes: Vec<String>,
    /// A mistake in the format that would explain a failure.
    pub advice: Option<String>,
}

pub enum Judged {
    Sequences(SuiteResult),
    Blocks(fips::FipsResult),
}

impl Judged {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Sequences(result) => result.verdict,
            Self::Blocks(result) => result.verdict,
        }
    }

    fn alpha(&self) -> f64 {
        match self {
            Self::Sequences(result) => result.alpha,
            Self::Blocks(result) => result.alpha,
        }
    }

    fn ln_p(&self) -> Option<f64> {
        match self {
            Self::Sequences(result) => result.ln_p,
            Self::Blocks(result) => Some(result.ln_p),
        }
    }

    /// The number of sequences or blocks, and the bits in each.
    fn layout(&self) -> (u64, usize) {
        match self {
            Self::Sequences(result) => (result.sequences, result.parameters.length),
            Self::Blocks(result) => (result.blocks, fips::BLOCK_BITS),
        }
    }
}
