//! This module holds two sparse tests, which drop n points into a grid of k cells, with k much
//! larger than n. A point is made from some bits of each of several successive items.
//!
//! - The birthday spacings test (Marsaglia 1985) sorts the points by cell, takes the spacings
//!   between neighbours, sorts those, and counts the ones that equal the one before. The count is
//!   approximately Poisson with mean n³ / 4k. L'Ecuyer and Simard (2001) show why it finds any
//!   lattice with few points.
//! - Knuth's collision test counts the points that land in an occupied cell. The count is compared,
//!   on both sides, with the Poisson distribution whose mean is [`expected_repeats`].
//!
//! A long stream is cut into samples. Their counts and means are added, since a sum of independent
//! Poisson variables is Poisson. The sizes are design choices, which trade sensitivity against
//! time, memory and the accuracy of the approximation.

use super::repeats::expected_repeats;
use super::{Probe, ProbeResult};
use crate::sorting::{count_repeats, sort};
use crate::view::{Shape, View};
use base::math::kernel::prefetch;
use base::model::Model;
use base::pvalue::counts;
use base::sample::Block;
use statistics::finding::{Finding, Occurrences};
use statistics::memory::zeroed;
use statistics::{Field, Outcome, Skip};

/// The name of the birthday spacings statistic in a report.
pub const SYMBOL: &str = "equal spacings";
/// The largest sample for birthday spacings, which is 1 MiB of points.
const MAX_POINTS: usize = 1 << 17;
/// Birthday spacings are not judged on fewer points than this.
const MIN_POINTS: usize = 64;
/// The Poisson approximation needs far more cells than pairs of points. With 2^16 cells a sample
/// has 101 points, which make 5,050 pairs.
const MIN_CELL_BITS: u32 = 16;
/// The sizes keep n³ / k at or below 2^4, so a sample expects at most 4 equal spacings.
const LOG2_MAX_LOAD: u32 = 4;

/// The collision test has up to 2^24 cells, which is 2 MiB.
const COLLISION_CELL_BITS: u32 = 24;
/// A stream of less than one chunk gets fewer cells, so that it still expects some collisions.
const SHORT_COLLISION_CELL_BITS: u32 = 20;
/// With fewer cells than 2^12 the collision test is skipped, since the serial tests cover such
/// grids.
const MIN_COLLISION_CELL_BITS: u32 = 12;
/// Collisions are not judged on fewer points than this.
const MIN_COLLISION_POINTS: u64 = 16;
/// A sample of the collision test ends when it has one point for this many cells.
const CELLS_PER_POINT: u64 = 8;

/// Makes one point by joining `bits` bits of each word, taken from bit `shift` upwards.
#[inline(always)]
pub fn point(words: &[u32], shift: u32, bits: u32) -> u64 {
    words
        .iter()
        .fold(0, |point, &word| point << bits | u64::from(word) >> shift & ((1 << bits) - 1))
}

struct Birthday {
    dimension: usize,
    /// Whether the coordinates are the low bits of the values, and not their top bits.
    is_low: bool,
    /// The number of bits in each coordinate, in two or more dimensions.
    bits: u32,
    /// In one dimension a point is the integer itself, without this many low bits.
    dropped_bits: u32,
    cells: f64,
    sample_len: usize,
    /// The points of the current sample, which is complete at `sample_len`.
    points: Vec<u64>,
    /// The observed and the expected number of equal spacings in the completed samples.
    equal: u64,
    expected: f64,
    /// The number of points in all the samples, the current one included.
    total_points: usize,
}

/// Makes the birthday spacings test on points of `DIMENSION` successive items. The view is `Values`
/// in one dimension, and otherwise `Top` or `Low`.
pub fn birthday<const DIMENSION: usize>(shape: &Shape) -> ProbeResult {
    let dimension = DIMENSION as u32;
    let is_low = shape.view == View::Low;
    let available_bits = shape.source_bits.min(64 / dimension);
    if available_bits * dimension < MIN_CELL_BITS {
        return Err(Skip::NeedsBits(MIN_CELL_BITS.div_ceil(dimension)));
    }
    // The sample is as large as the available cells allow. The grid is then made as coarse as that
    // sample allows, so that a short one still expects some equal spacings.
    let max_points = shape.short_len.map_or(MAX_POINTS, |len| (len / DIMENSION).max(MIN_POINTS));
    let log2_points = f64::from(available_bits * dimension + LOG2_MAX_LOAD) / 3.0;
    let sample_len = max_points.min(2f64.powf(log2_points) as usize);
    let cell_bits = 3.0 * (sample_len as f64).log2() - f64::from(LOG2_MAX_LOAD);
    let bits = ((cell_bits / f64::from(dimension)).ceil() as u32)
        .clamp(MIN_CELL_BITS.div_ceil(dimension), available_bits);
    let dropped_bits = available_bits - bits;
    let cells = match dimension {
        1 => shape.range.size() as f64 / 2f64.powi(dropped_bits as i32),
        _ => 2f64.powi((bits * dimension) as i32),
    };
    Ok(Box::new(Birthday {
        dimension: DIMENSION,
        is_low,
        bits,
        dropped_bits,
        cells,
        sample_len,
        points: Vec::new(),
        equal: 0,
        expected: 0.0,
        total_points: 0,
    }))
}

impl Birthday {
    /// Returns the observed and the expected number of equal spacings in the current sample.
    fn tally(&mut self) -> (u64, f64) {
        (equal_spacings(&mut self.points), (self.points.len() as f64).powi(3) / (4.0 * self.cells))
    }
}

/// Sorts the `points`, and returns the number of spacings between neighbours that equal an earlier one.
pub fn equal_spacings(points: &mut [u64]) -> u64 {
    sort(points);
    count_repeats(points.len().saturating_sub(1), |index| points[index + 1] - points[index])
}

impl Probe for Birthday {
    fn feed(&mut self, block: Block) {
        let shift = if self.is_low { 0 } else { 32u32.saturating_sub(self.bits) };
        for index in 0..block.len() / self.dimension {
            self.points.push(match self.dimension {
                1 => block.word(index) >> self.dropped_bits,
                dimension => {
                    point(&block.narrow()[index * dimension..][..dimension], shift, self.bits)
                }
            });
            if self.points.len() == self.sample_len {
                let (equal, expected) = self.tally();
                self.equal += equal;
                self.expected += expected;
                self.points.clear();
            }
        }
        self.total_points += block.len() / self.dimension;
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        if self.total_points < MIN_POINTS {
            return vec![Outcome::new(SYMBOL).needs((MIN_POINTS * self.dimension) as u64)];
        }
        let (equal, expected) = self.tally();
        vec![spacings_outcome(
            self.equal + equal,
            self.expected + expected,
            self.dimension,
            self.is_low,
        )]
    }
}

/// The outcome for `equal` equal spacings, where the Poisson approximation has the mean `expected`.
pub fn spacings_outcome(equal: u64, expected: f64, dimension: usize, is_low: bool) -> Outcome {
    let count = Occurrences { observed: equal, expected };
    let finding = Finding::EqualSpacings { dimension, in_low_bits: is_low, count };
    // The true mean is a little under the approximate one, so only the upper tail is valid.
    let ln_p = counts::poisson(equal as f64, expected).ln_upper;
    Outcome::new(SYMBOL)
        .statistic(equal as f64)
        .with(Field::Expected, expected)
        .ln_p(ln_p)
        .finding(finding)
}

/// Knuth's collision test, on cells kept as a bit set.
struct Collisions<const DIMENSION: usize> {
    /// The number of bits in each coordinate.
    bits: u32,
    /// One bit for each cell, which is set if the current sample has a point there.
    occupied: Vec<u64>,
    /// The number of points in the current sample.
    points: u64,
    /// The number of collisions in all the samples, the current one included.
    collisions: u64,
    /// The expected number of collisions in the completed samples only.
    expected: f64,
}

/// Makes the collision test on points of `DIMENSION` successive items of the `Top` view.
pub fn collisions<const DIMENSION: usize>(shape: &Shape) -> ProbeResult {
    let max_cell_bits =
        if shape.short_len.is_some() { SHORT_COLLISION_CELL_BITS } else { COLLISION_CELL_BITS };
    let bits = shape.source_bits.min((max_cell_bits / DIMENSION as u32).max(1));
    if bits * (DIMENSION as u32) < MIN_COLLISION_CELL_BITS {
        return Err(Skip::NeedsBits(MIN_COLLISION_CELL_BITS.div_ceil(DIMENSION as u32)));
    }
    let occupied = zeroed((1 << (bits as usize * DIMENSION)) / 64);
    Ok(Box::new(Collisions::<DIMENSION> {
        bits,
        occupied,
        points: 0,
        collisions: 0,
        expected: 0.0,
    }))
}

impl<const DIMENSION: usize> Probe for Collisions<DIMENSION> {
    fn feed(&mut self, block: Block) {
        let cells = 64 * self.occupied.len() as u64;
        let sample_len = cells / CELLS_PER_POINT;
        let bits = self.bits;
        let (mut groups, _) = block.narrow().as_chunks::<DIMENSION>();
        while !groups.is_empty() {
            let batch;
            (batch, groups) =
                groups.split_at(groups.len().min((sample_len - self.points) as usize));
            let occupied = &mut self.occupied[..];
            let mut places = [0; 64];
            for groups in batch.chunks(places.len()) {
                // The words are fetched first, so that their cache misses overlap.
                for (cell, group) in places.iter_mut().zip(groups) {
                    *cell = point(group, 32 - bits, bits) as usize;
                    prefetch(occupied, *cell / 64);
                }
                for &cell in &places[..groups.len()] {
                    let word = &mut occupied[cell / 64];
                    self.collisions +=
                        std::mem::replace(word, *word | 1 << (cell % 64)) >> (cell % 64) & 1;
                }
            }
            self.points += batch.len() as u64;
            if self.points == sample_len {
                self.expected += expected_repeats(self.points as f64, cells as f64);
                self.occupied.fill(0);
                self.points = 0;
            }
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcome = Outcome::new("collisions");
        if self.expected == 0.0 && self.points < MIN_COLLISION_POINTS {
            return vec![outcome.needs(MIN_COLLISION_POINTS * DIMENSION as u64)];
        }
        let observed = self.collisions as f64;
        let expected =
            self.expected + expected_repeats(self.points as f64, 64.0 * self.occupied.len() as f64);
        let count = Occurrences { observed: self.collisions, expected };
        let finding = Finding::Collisions { dimension: DIMENSION, count };
        vec![
            outcome
                .statistic(observed)
                .with(Field::Expected, expected)
                .ln_p(counts::poisson(observed, expected).ln_two_sided())
                .finding(finding),
        ]
    }
}
