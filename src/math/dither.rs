//! This module supplies repeatable noise, which statistics and plots use to break ties and to
//! spread a discrete value uniformly over the interval that it stands for.
//!
//! The noise is SplitMix64 with a seed hashed from the data. The same input therefore gives the
//! same report, while different inputs do not share one lucky or unlucky pattern.

use crate::sample::Block;

/// The number of leading values that the key depends on. It is a design choice: more would tell
/// apart inputs that start alike, but take longer to hash.
const KEY_VALUES: usize = 64;

/// A sequence of noise that can be read at any index, in any order.
#[derive(Debug, Clone, Copy)]
pub struct Dither {
    key: u64,
}

impl Dither {
    /// Derives the key from the first values of `block`.
    pub fn keyed_by(block: Block) -> Self {
        let key = (0..block.len().min(KEY_VALUES))
            .fold(0, |key, i| mix(key ^ block.word(i)) ^ GOLDEN_GAMMA);
        Self { key }
    }

    /// Returns the 64 bits of noise at `index`.
    #[inline(always)]
    pub fn word(self, index: u64) -> u64 {
        mix(self.key.wrapping_add(index.wrapping_mul(GOLDEN_GAMMA)))
    }

    /// Returns the noise at `index` as a real strictly between 0 and 1. It is the midpoint of one
    /// of 2^52 equal intervals, which the 53 bits of a double hold exactly.
    pub fn unit(self, index: u64) -> f64 {
        ((self.word(index) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }
}

/// SplitMix64's increment, which is 2^64 divided by the golden ratio and rounded down.
pub const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// Scrambles a word with SplitMix64's output function (Steele, Lea and Flood 2014), a bijection.
#[inline(always)]
pub fn mix(z: u64) -> u64 {
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
