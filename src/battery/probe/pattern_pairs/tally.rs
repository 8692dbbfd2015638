//! This module counts how the bytes around the two positions of a pair compare, and judges that.
//!
//! For each byte near the pattern and outside it, the XOR and the difference of the pair's two
//! bytes are counted. If the source is good, they are independent and uniform from pair to pair,
//! even though pairs overlap. To see that for a byte after the pattern, read the stream forwards:
//! the pair is known before its later byte is. For a byte before the pattern, read it backwards. The
//! nearest bytes are also counted two at a time.
//!
//! The test is the most significant of these statistics:
//!
//! - The largest Walsh coefficient of the XORs of one byte or two, and the largest Fourier
//!   coefficient of the differences. Each is a sum of bounded martingale differences, so Azuma's
//!   inequality bounds its two tails by 2 exp(-z²/2).
//! - Pearson's X² on one byte's XORs or differences, which is the sum of those squared coefficients.
//! - The number of pairs in which one byte or two are equal, which is binomial.
//! - The number of pairs itself, which is approximately normal.

use super::pattern::Pattern;
use crate::probe::most_significant;
use crate::probe::repeats::expected_repeats;
use base::math::kernel::kernel;
use base::math::walsh::walsh_hadamard;
use base::pvalue::{chi_square, counts, normal};
use statistics::finding::{Finding, Occurrences};
use statistics::{Field, Outcome};
use std::f64::consts::{LN_2, TAU};

/// This many bytes on each side of the pattern are compared.
const REACH: usize = 8;
/// The bytes that are read around one position. It is the longest pattern with its two sides.
const WINDOW: usize = 48;
/// Positions this near to an end of the segment are not used, so that every window is whole.
pub const MARGIN: usize = 64;
/// The bytes that are counted two at a time are this many on each side, and the last two free ones
/// within the pattern. More found nothing further among the generators that were tried.
const NEAR: usize = 4;
/// Up to this many pairs, a list of their XORs takes less memory than the tables of counts.
const MAX_LISTED_PAIRS: usize = 1 << 19;
/// A pattern with fewer pairs than this is not judged.
const MIN_PAIRS: u64 = 1000;
/// A pattern stops at about this many pairs, well before good data could overflow a count.
pub const MAX_PAIRS: u64 = 1 << 30;
/// X² needs 100 pairs for each cell, since the chi-square is a limit and is used far into its tail.
const MIN_PEARSON_PAIRS: u64 = 25_600;
/// The number of pairs is judged once its variance is this large, for the same reason. That
/// variance is then overstated by [`VARIANCE_MARGIN`], which covers the skew that is left.
const MIN_COUNT_VARIANCE: f64 = 1e4;
const VARIANCE_MARGIN: f64 = 1.15;
/// The six kinds of statistic have equal parts of the pattern's level. A quarter of it is held back,
/// since the number of pairs is itself random and the bounds take it as fixed.
const PART: f64 = 0.125;

#[derive(Clone)]
pub struct Tally {
    pattern: Pattern,
    /// The index in the window of each byte that is compared. The near ones come first.
    bytes: Vec<usize>,
    /// For each of those bytes, the counts of its XORs and of its differences.
    singles: Vec<[[u32; 256]; 2]>,
    /// For each of the near bytes, its XORs in the latest pairs.
    xors: Vec<Vec<u8>>,
    /// For every two of the near bytes, the counts of their two XORs in the pairs before those. It is empty if there are none.
    doubles: Vec<Box<[u16; 1 << 16]>>,
    /// The number of pairs in those counts.
    compared: u64,
    /// The number of pairs that were found, with its mean and variance.
    found: Occurrences,
    variance: f64,
}

impl Tally {
    pub fn new(pattern: Pattern) -> Self {
        let end = REACH + pattern.span();
        let mut within: Vec<usize> = pattern.free_bytes().map(|byte| REACH + byte).collect();
        let last_within = within.split_off(within.len().saturating_sub(2));
        let mut bytes: Vec<usize> =
            (REACH - NEAR..REACH).chain(last_within).chain(end..end + NEAR).collect();
        let near = bytes.len();
        bytes.extend((0..REACH - NEAR).chain(within).chain(end + NEAR..end + REACH));
        Self {
            pattern,
            singles: vec![[[0; 256]; 2]; bytes.len()],
            bytes,
            xors: vec![Vec::new(); near],
            doubles: Vec::new(),
            compared: 0,
            found: Occurrences { observed: 0, expected: 0.0 },
            variance: 0.0,
        }
    }

    pub fn pairs(&self) -> u64 {
        self.compared
    }

    /// Records that `pairs` were found among `positions` that have one of so many `keys`.
    pub fn add_count(&mut self, pairs: usize, positions: f64, keys: f64) {
        self.found.observed += pairs as u64;
        self.found.expected += expected_repeats(positions, keys);
        // This is the variance of the number of empty cells in the occupancy problem. A pair leads
        // to another one step later with probability q at most, which multiplies it by (1 + q) / (1 - q).
        let (load, q) = (positions / keys, 0.5f64.powi(self.pattern.bits as i32));
        let independent = keys * (-load).exp() * (-(-load).exp_m1() - load * (-load).exp());
        self.variance += independent * (1.0 + q) / (1.0 - q);
    }

    /// Counts the bytes around each pair of positions in `segment`.
    pub fn add_bytes(&mut self, segment: &[u8], pairs: &[[u32; 2]]) {
        let window = |position: u32| -> [u8; WINDOW] {
            *segment[position as usize - REACH..].first_chunk().expect("the margin is left out")
        };
        let mut windows = Vec::new();
        // The windows of a batch are fetched first, so that their cache misses overlap.
        for batch in pairs.chunks(256) {
            windows.clear();
            windows.extend(batch.iter().map(|&[first, second]| [window(first), window(second)]));
            for (index, (&byte, [by_xor, by_difference])) in
                self.bytes.iter().zip(&mut self.singles).enumerate()
            {
                let values = windows.iter().map(|[a, b]| (a[byte], b[byte]));
                for (a, b) in values.clone() {
                    by_xor[usize::from(a ^ b)] += 1;
                    by_difference[usize::from(a.wrapping_sub(b))] += 1;
                }
                if let Some(column) = self.xors.get_mut(index) {
                    column.extend(values.map(|(a, b)| a ^ b));
                }
            }
        }
        self.compared += pairs.len() as u64;
        if self.xors[0].len() > MAX_LISTED_PAIRS {
            self.doubles.resize_with(both_xors(&self.xors).count(), || Box::new([0; 1 << 16]));
            for (table, lists) in self.doubles.iter_mut().zip(both_xors(&self.xors)) {
                for_each_cell(lists, |cell| table[cell] = table[cell].saturating_add(1));
            }
            self.xors.iter_mut().for_each(Vec::clear);
        }
    }

    /// Returns `None` while there are too few pairs.
    pub fn outcome(&self) -> Option<Outcome> {
        if self.compared < MIN_PAIRS {
            return None;
        }
        let cosines: [f64; 256] = std::array::from_fn(|step| (TAU * step as f64 / 256.0).cos());
        let spectra: Vec<Vec<f64>> = self
            .singles
            .iter()
            .flat_map(|[xors, differences]| {
                [self.walsh_scores(xors), self.fourier_scores(differences, &cosines)]
            })
            .collect();
        let largest = spectra.iter().flatten().fold(0.0, |max: f64, z| max.max(z.abs()));
        let pearson = spectra.iter().filter(|_| self.compared >= MIN_PEARSON_PAIRS).map(|scores| {
            let sum = scores.iter().map(|z| z * z).sum();
            let outcome = Outcome::new("X²").statistic(sum).with(Field::Df, scores.len());
            outcome.ln_p(chi_square::ln_upper(sum, scores.len() as f64))
        });
        let doubles = self.double_sums();
        let largest_sum = doubles.iter().map(|&(largest, _)| largest).max().unwrap_or(0);
        let on_bytes = [
            Some(largest_of(largest, spectra.iter().map(Vec::len).sum())),
            Some(largest_of(
                f64::from(largest_sum) / (self.compared as f64).sqrt(),
                doubles.len() << 16,
            )),
            best_of(pearson.collect()),
            self.equal_bytes(self.singles.iter().map(|[xors, _]| xors[0].into()), 8),
            self.equal_bytes(doubles.iter().map(|&(_, equal)| equal), 16),
        ];
        let related = Finding::RelatedAroundPattern(*self.pattern);
        let on_bytes =
            on_bytes.into_iter().flatten().map(|outcome| outcome.finding(related.clone()));
        most_significant(on_bytes.chain(self.count_outcome()).map(|outcome| (PART, outcome)))
    }

    /// The z-score of each XOR of one byte's bits.
    fn walsh_scores(&self, counts: &[u32; 256]) -> Vec<f64> {
        let mut sums = counts.map(|count| count as i32);
        walsh_hadamard(&mut sums);
        sums[1..].iter().map(|&sum| f64::from(sum) / (self.compared as f64).sqrt()).collect()
    }

    /// The z-score of each cosine of the differences. The sines say nothing, since a pair's two
    /// positions are interchangeable.
    fn fourier_scores(&self, counts: &[u32; 256], cosines: &[f64; 256]) -> Vec<f64> {
        let score = |frequency: usize| {
            let terms = counts.iter().enumerate();
            let sum: f64 = terms.map(|(x, &n)| f64::from(n) * cosines[x * frequency % 256]).sum();
            let variance = if frequency == 128 { 1.0 } else { 0.5 };
            sum / (variance * self.compared as f64).sqrt()
        };
        (1..=128).map(score).collect()
    }

    /// For every two of the near bytes, the largest Walsh coefficient of their XORs, and how often both XORs are 0.
    fn double_sums(&self) -> Vec<(i32, u64)> {
        let mut counts = Box::new([0; 1 << 16]);
        let of_bytes = both_xors(&self.xors).enumerate().map(|(index, lists)| {
            match self.doubles.get(index) {
                Some(table) => counts
                    .iter_mut()
                    .zip(&table[..])
                    .for_each(|(count, &earlier)| *count = earlier.into()),
                None => counts.fill(0),
            }
            for_each_cell(lists, |cell| counts[cell] += 1);
            let equal = counts[0] as u64;
            (largest_walsh_sum(&mut counts[..]), equal)
        });
        of_bytes.collect()
    }

    /// The outcome for the numbers of pairs that agree on so many more `bits`.
    fn equal_bytes(&self, equal: impl Iterator<Item = u64>, bits: i32) -> Option<Outcome> {
        let p = 0.5f64.powi(bits);
        let outcome = |count: u64| {
            Outcome::new("equal")
                .statistic(count as f64)
                .with(Field::Expected, self.compared as f64 * p)
                .ln_p(counts::binomial(count, self.compared, p).ln_two_sided())
        };
        best_of(equal.map(outcome).collect())
    }

    fn count_outcome(&self) -> Option<Outcome> {
        let Occurrences { observed, expected } = self.found;
        let z = (observed as f64 - expected) / (VARIANCE_MARGIN * self.variance).sqrt();
        let outcome =
            Outcome::new("pairs").statistic(observed as f64).with(Field::Expected, expected);
        let finding = Finding::PatternRepeats { pattern: *self.pattern, count: self.found };
        (self.variance >= MIN_COUNT_VARIANCE)
            .then(|| outcome.ln_p(normal::ln_two_sided(z)).finding(finding))
    }
}

/// Every two of the lists of `xors`.
fn both_xors(xors: &[Vec<u8>]) -> impl Iterator<Item = [&[u8]; 2]> {
    xors.iter()
        .enumerate()
        .flat_map(|(index, second)| xors[..index].iter().map(move |first| [&first[..], second]))
}

/// Visits each pair's two XORs as one number.
#[inline(always)]
fn for_each_cell([first, second]: [&[u8]; 2], mut visit: impl FnMut(usize)) {
    first.iter().zip(second).for_each(|(&a, &b)| visit(u16::from_le_bytes([a, b]).into()));
}

kernel! {
    /// The size of the largest Walsh coefficient of `counts`, apart from their total. It overwrites them.
    fn largest_walsh_sum(counts: &mut [i32]) -> i32 {
        walsh_hadamard(counts);
        counts[1..].iter().fold(0, |max, sum| max.max(sum.abs()))
    }
}

/// The outcome for the largest of so many `scores`, by Azuma's inequality.
fn largest_of(z: f64, scores: usize) -> Outcome {
    Outcome::new("z").statistic(z).ln_p((LN_2 + (scores as f64).ln() - z * z / 2.0).min(0.0))
}

/// The most significant of several like statistics.
fn best_of(outcomes: Vec<Outcome>) -> Option<Outcome> {
    let part = 1.0 / outcomes.len() as f64;
    most_significant(outcomes.into_iter().map(|outcome| (part, outcome)))
}
