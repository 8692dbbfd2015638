//! This search looks for parallel planes on which the points (U(i), ..., U(i+d-1)) lie, as those of
//! every congruential generator do. It is the spectral test run backwards: from the stream alone,
//! it finds a short integer vector h whose dot product with each point is nearly constant modulo 1.
//!
//! The dot product of such an h with the difference of two points is nearly 0 modulo 1. So h,
//! followed by those products for a few differences, is an unusually short vector in a lattice
//! built from the values. The LLL algorithm finds it (as in Stern 1987, on truncated congruential
//! generators).
//!
//! The shortest vectors of each lattice are measured on held-out values by [`Relation::confirm`].
//! That p-value is multiplied by the greatest number of measurements that the search can make.

use super::Segment;
use super::relation::{Evidence, Relation};
use base::math::relations::short_relations;
use statistics::finding::Finding;
use statistics::{Outcome, Skip};

/// The lattices, in the order tried. Each is a dimension d and a number of differences between
/// windows of d values. More differences make accidental short vectors rarer, but LLL's time grows
/// steeply with the sum of the two numbers.
const SEARCHES: [(usize, usize); 8] =
    [(3, 7), (4, 8), (6, 10), (8, 12), (12, 16), (16, 20), (32, 36), (48, 20)];
/// The distance between windows in a long sample. It keeps them in step with a generator that works
/// in blocks, if the block's length divides 24, as RANLUX's does.
const STRIDE: usize = 24;
/// The distance between windows in a short sample, which has no room for `STRIDE`.
const SHORT_STRIDE: usize = 2;
/// Up to this dimension the windows start at consecutive values. A short period can share a factor
/// with a longer stride, which would leave too few different windows.
const MAX_UNSTRIDED_DIMENSION: usize = 4;
/// The highest dimension tried on a short sample, where larger lattices are not worth their time.
const MAX_SHORT_DIMENSION: usize = 16;
/// The number of values from which a sample is long. The largest search reads 32 + 36 * 24 = 896
/// values, so this leaves a full confirmation's worth held out.
const MIN_LONG_COUNT: usize = 4096;
/// The number of rows of each reduced basis that are tried. The right vector is not always the
/// shortest, but each row raises the p-value's correction.
const CANDIDATES: usize = 3;
/// The narrowest values that are searched. The vector h multiplies the values' rounding errors, so
/// with fewer bits only the very shortest vectors could show.
const MIN_BITS: u32 = 6;
/// This many values let every lattice for a short sample fit in the first half: the largest reads
/// 16 + 20 * 2 = 56.
const MIN_COUNT: usize = 128;
/// The search stops at a relation that holds at every position, with a log p-value below this (p =
/// 2e-22) and a strength above `CONCLUSIVE_STRENGTH`. Both trade the time of the larger lattices
/// against the possibility of a clearer relation.
const LN_P_CONCLUSIVE: f64 = -50.0;
const CONCLUSIVE_STRENGTH: f64 = 0.5;
/// A relation with a log p-value above this (p = 0.37) is plainly noise, and is not described.
const MAX_DESCRIBED_LN_P: f64 = -1.0;

/// One of the [`SEARCHES`], with the distance between its windows.
#[derive(Clone, Copy)]
struct Search {
    dimension: usize,
    windows: usize,
    stride: usize,
}

impl Search {
    /// The values after these are held out. They start in step with the windows.
    fn values_read(self) -> usize {
        (self.windows * self.stride + self.dimension).next_multiple_of(self.stride)
    }

    /// The differences between neighbouring windows of the top `bits` bits, in which the planes' unknown constant cancels.
    fn differences(self, words: &[u32], bits: u32) -> Vec<Vec<f64>> {
        let unit = |index: usize| f64::from(words[index] >> (32 - bits)) / 2f64.powi(bits as i32);
        let difference = |start| {
            (start..start + self.dimension).map(|i| unit(i) - unit(i + self.stride)).collect()
        };
        (0..self.windows).map(|window| difference(window * self.stride)).collect()
    }
}

/// A family of parallel planes near which the points lie.
pub struct Planes {
    /// The vector h, without zeros at either end and with a positive first entry.
    pub normal: Vec<i64>,
    evidence: Evidence,
    /// The distance between the points on which the relation was confirmed: 1 for every point.
    stride: usize,
    /// The log p-value, corrected for the number of candidates.
    ln_p: f64,
}

impl Planes {
    /// Returns how many of the planes cross the unit cube (Marsaglia 1968). Over the cube, the dot
    /// product covers an interval between two integers, of length sum |h|. So it has that many
    /// planes, or one fewer if the constant is 0, when the outermost only touch the cube.
    fn count(&self) -> u64 {
        /// A constant within 0.01 of a whole number is taken as 0, to allow for rounding.
        const MIN_DISTANCE_FROM_HALF: f64 = 0.49;
        let through_corners = (self.evidence.constant - 0.5).abs() > MIN_DISTANCE_FROM_HALF;
        let length: u64 = self.normal.iter().map(|h| h.unsigned_abs()).sum();
        (length - u64::from(through_corners)).max(1)
    }

    /// Whether the planes are certain and sharp enough for a plot to be turned to show them.
    pub fn holds_every_point(&self) -> bool {
        /// This is p = 2e-9, which keeps noise from turning a plot.
        const MAX_LN_P: f64 = -20.0;
        /// Normal scatter of s times the planes' spacing gives a strength of exp(-2 pi^2 s^2). This
        /// allows s = 0.07, which leaves clear gaps.
        const MIN_STRENGTH: f64 = 0.9;
        self.ln_p < MAX_LN_P && self.stride == 1 && self.evidence.strength > MIN_STRENGTH
    }
}

pub fn planes(segment: &Segment) -> Vec<Outcome> {
    let outcome = Outcome::new("strength");
    let bits = segment.range.size().ilog2().min(u32::BITS);
    if bits < MIN_BITS {
        return vec![outcome.skipped(Skip::NeedsBits(MIN_BITS))];
    }
    if segment.top.len() < MIN_COUNT {
        return vec![outcome.needs(MIN_COUNT as u64)];
    }
    let Some(found) = planes_in(&segment.top, bits, usize::MAX) else { return vec![outcome] };
    let outcome = outcome.statistic(found.evidence.strength).ln_p(found.ln_p);
    if found.ln_p > MAX_DESCRIBED_LN_P {
        return vec![outcome];
    }
    let spacing = found.normal.iter().map(|&h| (h as f64).powi(2)).sum::<f64>().sqrt().recip();
    let Evidence { strength, constant, .. } = found.evidence;
    let (count, Planes { normal: vector, stride, .. }) = (found.count(), found);
    vec![outcome.finding(Finding::Planes { vector, constant, count, spacing, strength, stride })]
}

/// Returns the best planes in up to `max_dimension` dimensions, however weak the evidence for them
/// is. Only the top `bits` bits of each word come from the generator.
pub fn planes_in(words: &[u32], bits: u32, max_dimension: usize) -> Option<Planes> {
    // Each candidate is confirmed at two strides.
    let ln_tries = ((SEARCHES.len() * CANDIDATES * 2) as f64).ln();
    let stride = if words.len() >= MIN_LONG_COUNT { STRIDE } else { SHORT_STRIDE };
    let mut best: Option<Planes> = None;
    let strided = |(dimension, windows)| {
        let stride = if dimension <= MAX_UNSTRIDED_DIMENSION { 1 } else { stride };
        Search { dimension, windows, stride }
    };
    let fits = |search: &Search| {
        search.dimension <= max_dimension
            && search.values_read() <= words.len() / 2
            && (search.dimension <= MAX_SHORT_DIMENSION || search.stride == STRIDE)
    };
    for search in SEARCHES.map(strided).into_iter().take_while(fits) {
        for row in short_relations(&search.differences(words, bits), bits).iter().take(CANDIDATES) {
            let Some(relation) = Relation::from_vector(row) else { continue };
            // The relation drops leading zeros, so it starts that much later to stay in step.
            let from = search.values_read() + row.iter().take_while(|&&h| h == 0).count();
            for stride in [1, search.stride] {
                let evidence = relation.confirm(words, from, stride);
                let ln_p = (evidence.ln_p + ln_tries).min(0.0);
                // A relation that holds at every position is the better finding, so only such a
                // relation ends the search.
                let is_conclusive = stride == 1
                    && ln_p < LN_P_CONCLUSIVE
                    && evidence.strength > CONCLUSIVE_STRENGTH;
                if is_conclusive || best.as_ref().is_none_or(|best| ln_p < best.ln_p) {
                    best = Some(Planes { normal: relation.vector(), evidence, stride, ln_p });
                }
                if is_conclusive {
                    return best;
                }
            }
        }
    }
    best
}
