//! Scans for a steady trend, and for a segment of any length, anywhere, that differs from the rest.
//!
//! At each level j the stream is cut into blocks of 2^j scores, and a segment is four to seven successive
//! blocks. Segments of one length have one distribution, so only the highest and the lowest are kept. Memory
//! therefore grows with the logarithm of the count.

use super::{Candidate, Found, Scan, scanning};
use crate::probe::ProbeResult;
use crate::view::Shape;
use base::math::kernel::kernel;
use base::pvalue::weighted_sum::Standardised;
use statistics::finding::TimePattern;
use std::cmp::{max_by_key, min_by_key};

/// The numbers of blocks in a segment. More would fit a fault's ends more closely, and lose as much by their number.
const LENGTHS: [usize; 4] = [4, 5, 6, 7];
/// After this many scores, only blocks of 2^[`COARSE_LEVEL`] or more are kept up, which is ten times as fast.
const MAX_FINE_COUNT: u64 = 1 << 20;
const COARSE_LEVEL: usize = 8;
/// Blocks are taken this many at a time, so that their ends stay in the first-level cache.
const PIECE_BLOCKS: usize = 512;
/// For its tail, the trend's weights are taken in this many groups.
const TREND_GROUPS: u32 = 16;

/// The end of a block.
#[derive(Clone, Copy, Default)]
struct Boundary {
    /// The sum of the scores before it.
    sum: i64,
    /// The number of the stream's values before it.
    position: u64,
}

#[derive(Clone, Copy)]
struct Segment {
    sum: i64,
    ends: [u64; 2],
}

struct Level {
    /// The latest boundaries, as many as the longest segment spans. The start of the stream is the first.
    boundaries: Vec<Boundary>,
    blocks: usize,
    /// The lowest and the highest segment of each length.
    extremes: [[Segment; 2]; LENGTHS.len()],
}

struct Drift {
    levels: Vec<Level>,
    is_thorough: bool,
    count: u64,
    sum: i64,
    /// The sum of each score times its index.
    moment: i128,
}

pub fn drift(shape: &Shape) -> ProbeResult {
    scanning(shape, || Drift {
        levels: Vec::new(),
        is_thorough: shape.is_thorough,
        count: 0,
        sum: 0,
        moment: 0,
    })
}

impl Level {
    fn new() -> Self {
        let extremes = [i64::MAX, i64::MIN].map(|sum| Segment { sum, ends: [0; 2] });
        Self { boundaries: vec![Boundary::default()], blocks: 0, extremes: [extremes; _] }
    }

    /// Takes the `ends` of more blocks, and leaves in their place those that end a block of the next level.
    fn add(&mut self, ends: &mut Vec<Boundary>) {
        let boundaries = &mut self.boundaries;
        let kept = boundaries.len();
        boundaries.extend_from_slice(ends);
        for (length, [lowest, highest]) in LENGTHS.into_iter().zip(&mut self.extremes) {
            let starts = &boundaries[kept.saturating_sub(length)..];
            let mut limits = lowest.sum..=highest.sum;
            for (start, end) in starts.iter().zip(starts.iter().skip(length)) {
                let sum = end.sum - start.sum;
                if sum < *limits.start() || sum > *limits.end() {
                    let segment = Segment { sum, ends: [start.position, end.position] };
                    *lowest = min_by_key(*lowest, segment, |each| each.sum);
                    *highest = max_by_key(segment, *highest, |each| each.sum);
                    limits = lowest.sum..=highest.sum;
                }
            }
        }
        ends.clear();
        ends.extend(boundaries[kept..].iter().skip(1 - self.blocks % 2).step_by(2));
        self.blocks += boundaries.len() - kept;
        boundaries.drain(..boundaries.len().saturating_sub(LENGTHS[LENGTHS.len() - 1]));
    }
}

impl Scan for Drift {
    fn feed(&mut self, scores: &[i16], mut position: u64) {
        let (sum, moment) = sum_and_moment(scores);
        self.moment += i128::from(moment) + i128::from(sum) * i128::from(self.count);
        let finest = if self.is_thorough || self.count < MAX_FINE_COUNT { 0 } else { COARSE_LEVEL };
        let mut ends = Vec::new();
        for piece in scores.chunks(PIECE_BLOCKS << finest) {
            for block in piece.chunks(1 << finest) {
                self.sum +=
                    i64::from(block.iter().fold(0i16, |sum, &score| sum.wrapping_add(score)));
                position += block.len() as u64;
                ends.push(Boundary { sum: self.sum, position });
            }
            // The stream's last block may be incomplete.
            ends.truncate(piece.len() >> finest);
            self.count += piece.len() as u64;
            self.levels.resize_with(self.count.ilog2() as usize + 1, Level::new);
            self.levels[finest..].iter_mut().for_each(|level| level.add(&mut ends));
            ends.clear();
        }
    }

    fn strongest(&mut self, scores: &Standardised, count: f64) -> Option<Found> {
        // The trend has half of the level, and the lengths of segment share the rest.
        let groups = f64::from(TREND_GROUPS);
        let step = ((count * count - 1.0) / (groups * groups - 1.0)).sqrt();
        let weight = |group| ((f64::from(group) - (groups - 1.0) / 2.0) * step, count / groups);
        let twice_centred = 2 * self.moment - i128::from(self.sum) * i128::from(self.count - 1);
        let trend = Candidate {
            pattern: TimePattern::Trend,
            sum: twice_centred as f64 / 2.0 / scores.sd,
            null: scores.weighted((0..TREND_GROUPS).map(weight)),
            ln_factor: 2f64.ln(),
        };
        let lengths = self.levels.iter().enumerate().flat_map(|(j, level)| {
            let each = LENGTHS
                .into_iter()
                .zip(level.extremes)
                .filter(|&(length, _)| length < level.blocks);
            each.map(move |(length, extremes)| {
                ((length << j) as f64, level.blocks - length + 1, extremes)
            })
        });
        let shares = 2 * lengths.clone().count();
        let segments = lengths.flat_map(|(len, tried, extremes)| {
            extremes.map(|Segment { sum, ends: [start, end] }| {
                let pattern = TimePattern::Segment { first: start + 1, last: end };
                let ln_factor = (shares as f64 * tried as f64).ln();
                Candidate::contrast(
                    scores,
                    (len, count),
                    sum as f64 - len * scores.mean,
                    pattern,
                    ln_factor,
                )
            })
        });
        Candidate::strongest([trend].into_iter().chain(segments))
    }
}

kernel! {
    /// The sum of the scores of one chunk, and that of each times its index.
    fn sum_and_moment(scores: &[i16]) -> (i64, i64) {
        // Within so few scores, the sums fit 32 bits.
        const PART_LEN: usize = 1 << 12;
        (0..).step_by(PART_LEN).zip(scores.chunks(PART_LEN)).fold((0, 0), |(sum, moment), (start, part)| {
            let own = part.iter().fold(0i32, |sum, &score| sum.wrapping_add(score.into()));
            let product = |(index, &score): (usize, &i16)| (index as i32).wrapping_mul(score.into());
            let products = part.iter().enumerate().map(product).fold(0, i32::wrapping_add);
            (sum + i64::from(own), moment + i64::from(products) + start * i64::from(own))
        })
    }
}
