//! This module runs the birthday spacings test on millions of 64-bit points, which is enough to
//! show a lattice that fills 64 bits.
//!
//! The statistic is that of [`super::spacings`]: the number of spacings between sorted points that
//! equal another. For n points in k cells it is approximately Poisson with mean n³ / 4k, and it is
//! summed over samples.
//!
//! The sizes are design choices, which trade sensitivity against memory and time.

use super::spacings::{SYMBOL, equal_spacings, point, spacings_outcome};
use super::{Probe, ProbeResult};
use crate::view::{Shape, View};
use base::model::Model;
use base::sample::{BLOCK_LEN, Block};
use statistics::memory::collected;
use statistics::{Outcome, Skip};

/// The number of points in the first sample, except in pairs. The test starts after 2^22 values, so in 8 dimensions the sample ends
/// just before 2^26. Its memory is then free for the search of `pattern_pairs`. Later samples have twice this, or 120 MiB.
const FIRST_POINTS: usize = (15 << 19) - (1 << 16);
/// After a sample, this many times as many points are skipped before the next one starts, unless
/// the run is thorough.
const SKIP_RATIO: usize = 17;
/// The Poisson approximation worsens as the mean grows. A sample of [`FIRST_POINTS`] expects 6.4 equal spacings with 64 bits a
/// point, and 103 with this many.
const MIN_CELL_BITS: u32 = 60;

struct LargeBirthday<const DIMENSION: usize> {
    /// Whether the coordinates are the low bits of the values, and not their top bits.
    is_low: bool,
    /// The number of bits in each coordinate.
    bits: u32,
    /// The current sample's points. It is unallocated between samples, and complete at
    /// `sample_len`.
    points: Vec<u64>,
    sample_len: usize,
    /// The number of points still to skip before the next sample starts.
    points_to_skip: usize,
    skip_ratio: usize,
    /// The observed and the expected number of equal spacings in the completed samples.
    equal: u64,
    expected: f64,
}

/// Makes the test on points of `DIMENSION` successive items of the `Top` or `Low` view.
pub fn large_birthday<const DIMENSION: usize>(shape: &Shape) -> ProbeResult {
    let dimension = DIMENSION as u32;
    let is_low = shape.view == View::Low;
    let bits = shape.source_bits.min(64 / dimension);
    if bits * dimension < MIN_CELL_BITS {
        return Err(Skip::NeedsBits(MIN_CELL_BITS.div_ceil(dimension)));
    }
    if is_low && bits >= shape.units.levels.bits() {
        return Err(Skip::LowBitsAreWholeValue);
    }
    Ok(Box::new(LargeBirthday::<DIMENSION> {
        is_low,
        bits,
        points: Vec::new(),
        // Pairs showed every lattice that they found in SmokeRand's collection within a quarter, so half leaves a margin.
        sample_len: if DIMENSION == 2 && !shape.is_thorough {
            FIRST_POINTS / 2
        } else {
            FIRST_POINTS
        },
        points_to_skip: 0,
        skip_ratio: if shape.is_thorough { 0 } else { SKIP_RATIO },
        equal: 0,
        expected: 0.0,
    }))
}

impl<const DIMENSION: usize> LargeBirthday<DIMENSION> {
    /// Returns the observed and the expected number of equal spacings in the current sample.
    fn tally(&mut self) -> (u64, f64) {
        let cells = 2f64.powi(self.bits as i32 * DIMENSION as i32);
        (equal_spacings(&mut self.points), (self.points.len() as f64).powi(3) / (4.0 * cells))
    }
}

impl<const DIMENSION: usize> Probe for LargeBirthday<DIMENSION> {
    fn feed(&mut self, block: Block) {
        let groups = block.narrow().as_chunks::<DIMENSION>().0;
        if self.points_to_skip > 0 {
            self.points_to_skip = self.points_to_skip.saturating_sub(groups.len());
            return;
        }
        if self.points.is_empty() {
            self.points = collected(self.sample_len + BLOCK_LEN, []);
        }
        let shift = if self.is_low { 0 } else { 32 - self.bits };

        // The usual width is a constant, so that the compiler can move whole bytes.
        match self.bits {
            bits if bits == 64 / DIMENSION as u32 && shift == 0 => self
                .points
                .extend(groups.iter().map(|group| point(group, 0, 64 / DIMENSION as u32))),
            bits => self.points.extend(groups.iter().map(|group| point(group, shift, bits))),
        }
        if self.points.len() >= self.sample_len {
            let (equal, expected) = self.tally();
            self.equal += equal;
            self.expected += expected;
            self.points_to_skip =
                self.skip_ratio * std::mem::take(&mut self.points).len().max(FIRST_POINTS);
            self.sample_len = 2 * FIRST_POINTS;
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        if self.points.is_empty() && self.expected == 0.0 {
            return vec![Outcome::new(SYMBOL).needs(DIMENSION as u64)];
        }
        let (equal, expected) = self.tally();
        vec![spacings_outcome(self.equal + equal, self.expected + expected, DIMENSION, self.is_low)]
    }
}
