//! This module gives the upper tail of V, the statistic of the tests on run lengths.
//!
//! The runs are counted in classes by length, and the last class holds all the longer ones. V is
//! the quadratic form of the counts' deviations in the inverse of their covariance matrix. Its null
//! distribution tends to the chi-square with one degree of freedom for each class.
//!
//! That tail is far too thin at practical sizes. The lengths must add up to n, so the counts reveal
//! the total excess length of the few runs in the last class, and that is far from normal. Here V
//! is split into independent parts. The count and the excess of the last class have a compound
//! Poisson distribution, the count of the class before is Poisson, and the rest of V is chi-square.
//!
//! The constants below are design choices that trade the size of the tables against accuracy.
//! scripts/study/calibration measures the rejection rates that result.

use super::counts::{ln_factorial, ln_poisson_mass};
use super::{Memo, chi_square};
use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

/// Once the last class expects this many runs, the tail has almost stopped changing with n. Larger
/// samples use the table for that size.
const MAX_LONG_RUNS: f64 = 300.0;
/// From this many values up, the chi-square tail is used as far as [`MIN_CHI_SQUARE_TAIL`].
const MIN_CHI_SQUARE_COUNT: u64 = 1 << 24;
const MIN_CHI_SQUARE_TAIL: f64 = 1e-6;
/// The number of lengths that the last class is modelled with. The rate of runs falls factorially
/// with their length, so longer ones are negligible.
const EXCESS_LENGTHS: usize = 30;
/// The tables leave out any outcome with this probability or less.
const NEGLIGIBLE: f64 = 1e-24;
/// Smaller tails are extrapolated. This is a million times [`NEGLIGIBLE`], as a margin for the
/// outcomes that the tables leave out.
const MIN_TABULATED_TAIL: f64 = 1e-18;
/// The tail is tabulated at least as far as this value of V.
const FIRST_LIMIT: f64 = 64.0;
/// Good data seldom gives a V above this. A table that stops here takes a fifth of the time to build.
const USUAL_LIMIT: f64 = 16.0;
/// Merged values of V have square roots within 1/40 of each other.
const BINS_PER_ROOT: f64 = 40.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RunKind {
    /// Knuth's ascending runs, in classes 1 to 5 and 6 or more.
    Ascending,
    /// Rising and falling runs, in classes 1 to 3 and 4 or more.
    Alternating,
}

impl RunKind {
    pub const fn classes(self) -> usize {
        match self {
            Self::Ascending => 6,
            Self::Alternating => 4,
        }
    }

    /// The expected number of runs of this length or more, per value.
    pub fn rate_from(self, length: usize) -> f64 {
        let k = length as f64;
        match self {
            Self::Ascending => k * (-ln_factorial(k + 1.0)).exp(),
            Self::Alternating => 2.0 * (k + 1.0) * (-ln_factorial(k + 2.0)).exp(),
        }
    }

    /// The expected number of runs of exactly this length, per value.
    fn rate(self, length: usize) -> f64 {
        self.rate_from(length) - self.rate_from(length + 1)
    }
}

/// The logarithm of P(V >= v) for a sample of `count` values.
pub fn ln_upper(runs: RunKind, v: f64, count: u64) -> f64 {
    // Each kind of run has caches of its own, since one test asks for both in turn.
    thread_local! {
        static TABLES: [[Memo<u64, LengthDistribution>; 2]; 2] = const { [const { [Memo::new(), Memo::new()] }; 2] };
    }
    let ln_chi_square = chi_square::ln_upper(v, runs.classes() as f64);
    if count >= MIN_CHI_SQUARE_COUNT && ln_chi_square > MIN_CHI_SQUARE_TAIL.ln() {
        return ln_chi_square;
    }
    let n = count.min((MAX_LONG_RUNS / runs.rate_from(runs.classes())) as u64);
    let is_usual = v < USUAL_LIMIT;
    let build =
        || LengthDistribution::new(runs, n as f64, if is_usual { USUAL_LIMIT } else { f64::MAX });
    let distribution =
        TABLES.with(|tables| tables[runs as usize][usize::from(is_usual)].get(n, build));
    if v <= FIRST_LIMIT || v <= distribution.max_tabulated() {
        distribution.ln_interpolated(v)
    } else {
        // One run of length L has a probability of about 1/L! and adds a multiple of L² to V, so
        // ln p falls at least as fast as sqrt(V).
        let limit = distribution.max_tabulated();
        distribution.ln_interpolated(limit) * (v / limit).sqrt()
    }
}

/// One possible value of a discrete variable, with its probability.
#[derive(Clone, Copy)]
struct Atom {
    value: f64,
    probability: f64,
}

/// The null distribution of V at one sample size, as the sum of a discrete part and a chi-square.
struct LengthDistribution {
    /// The part of V that comes from the last two classes and the excess, in ascending order.
    atoms: Vec<Atom>,
    /// The degrees of freedom that are left after those three.
    normal_df: f64,
    max_tabulated: OnceCell<f64>,
    /// The logarithm of the tail where the square root of V is a multiple of 1 / [`BINS_PER_ROOT`].
    /// Each is a sum over all the atoms, so it is computed once, when it is first needed.
    knots: RefCell<BTreeMap<usize, f64>>,
}

impl LengthDistribution {
    /// The table is right for any V up to `limit`.
    fn new(runs: RunKind, n: f64, limit: f64) -> Self {
        let last = runs.classes();
        let longest = binned(count_and_excess(runs, n, limit));
        let mean = n * runs.rate(last - 1);
        let with_next = (0..poisson_limit(mean)).map(f64::from).flat_map(|k| {
            let term = (k - mean).powi(2) / mean;
            let mass = if term < limit { ln_poisson_mass(k, mean).exp() } else { 0.0 };
            let kept = if mass > NEGLIGIBLE { &longest[..] } else { &[] };
            let atoms = kept.iter().map(move |atom| Atom {
                value: atom.value + term,
                probability: atom.probability * mass,
            });
            atoms.take_while(|atom| atom.value < limit)
        });
        let mut atoms = binned(with_next);
        if limit < f64::MAX {
            let probability = 1.0 - atoms.iter().map(|atom| atom.probability).sum::<f64>();
            atoms.push(Atom { value: limit, probability });
        }
        let (max_tabulated, knots) = Default::default();
        Self { atoms, normal_df: (last - 3) as f64, max_tabulated, knots }
    }

    /// The value of V beyond which the tail is extrapolated.
    fn max_tabulated(&self) -> f64 {
        *self.max_tabulated.get_or_init(|| {
            let mut limit = FIRST_LIMIT;
            while self.upper(limit * 1.25) > MIN_TABULATED_TAIL {
                limit *= 1.25;
            }
            limit
        })
    }

    /// The logarithm of the tail at `v`, by linear interpolation between the knots.
    fn ln_interpolated(&self, v: f64) -> f64 {
        let at = |knot: usize| {
            let v = (knot as f64 / BINS_PER_ROOT).powi(2);
            *self.knots.borrow_mut().entry(knot).or_insert_with(|| self.upper(v).ln().min(0.0))
        };
        let position = v.max(0.0).sqrt() * BINS_PER_ROOT;
        let knot = position as usize;
        at(knot) + position.fract() * (at(knot + 1) - at(knot))
    }

    /// The probability that V is at least `v`.
    fn upper(&self, v: f64) -> f64 {
        let tail = |gap: f64| {
            if gap > 0.0 { chi_square::ln_upper(gap, self.normal_df).exp() } else { 1.0 }
        };
        self.atoms.iter().map(|atom| atom.probability * tail(v - atom.value)).sum()
    }
}

/// A bound that a Poisson count reaches with negligible probability: twelve standard deviations
/// above the mean, and 40 more for the skewness at a small mean.
fn poisson_limit(mean: f64) -> u32 {
    (mean + 12.0 * mean.sqrt() + 40.0) as u32
}

/// The distribution of the part of V that comes from the last class. It is the quadratic form in
/// the number of those runs and their total excess over the class's shortest length. Values from `limit` on are left out.
fn count_and_excess(runs: RunKind, n: f64, limit: f64) -> Vec<Atom> {
    let rates: Vec<f64> = (0..EXCESS_LENGTHS).map(|e| n * runs.rate(runs.classes() + e)).collect();
    let moment =
        |power| (0..).zip(&rates).map(|(e, rate)| f64::from(e).powi(power) * rate).sum::<f64>();
    // The count has mean and variance `total`. The excess has mean `excess` and variance `square`,
    // and the covariance of the two is also `excess`.
    let (total, excess, square) = (moment(0), moment(1), moment(2));
    let determinant = total * square - excess * excess;

    let mut atoms = Vec::new();
    // This is the distribution of the total excess given `count` runs. Each pass of the loop
    // convolves it with the excess of one more run.
    let max_sum = (excess + 12.0 * square.sqrt()) as usize + 2 * EXCESS_LENGTHS;
    // The form is at least the square of either z-score.
    let within_limit =
        |mean: f64, variance: f64| (mean + limit.sqrt() * variance.sqrt() + 1.0) as u32;
    let mut given_count = vec![0.0; max_sum.min(within_limit(excess, square) as usize)];
    given_count[0] = 1.0;
    for count in (0..poisson_limit(total).min(within_limit(total, total))).map(f64::from) {
        let a = count - total;
        let mass = ln_poisson_mass(count, total).exp();
        for (sum, probability) in given_count.iter().enumerate() {
            let b = sum as f64 - excess;
            let form = (a * a * square - 2.0 * a * b * excess + b * b * total) / determinant;
            atoms.extend(
                (form < limit).then_some(Atom { value: form, probability: mass * probability }),
            );
        }
        let mut ways = vec![0.0; given_count.len()];
        for (excess, rate) in rates.iter().enumerate().take(ways.len()) {
            let terms = ways[excess..].iter_mut().zip(&given_count);
            terms.for_each(|(ways, probability)| *ways += probability * rate);
        }
        given_count = ways.into_iter().map(|ways| ways / total).collect();
    }
    atoms
}

/// Merges atoms that are close on a square-root scale into their centre of mass.
fn binned(atoms: impl IntoIterator<Item = Atom>) -> Vec<Atom> {
    // Each bin holds the sum of its atoms' probability-weighted values, and their total
    // probability.
    let mut bins: Vec<(f64, f64)> = Vec::new();
    for Atom { value, probability } in
        atoms.into_iter().filter(|atom| atom.probability > NEGLIGIBLE)
    {
        let index = (value.max(0.0).sqrt() * BINS_PER_ROOT) as usize;
        if index >= bins.len() {
            bins.resize(index + 1, (0.0, 0.0));
        }
        let (weighted_sum, total) = &mut bins[index];
        *weighted_sum += value * probability;
        *total += probability;
    }
    bins.into_iter()
        .filter(|&(_, total)| total > 0.0)
        .map(|(weighted_sum, total)| Atom { value: weighted_sum / total, probability: total })
        .collect()
}
