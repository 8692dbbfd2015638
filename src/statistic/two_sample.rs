//! This module runs the two-sample Kolmogorov-Smirnov test (Smirnov 1939), which asks whether the
//! values have the same distribution as a reference sample.
//!
//! D is the largest absolute difference between the empirical distribution functions of the two
//! samples, of sizes m and n. Under the null hypothesis, every way to divide the pooled values into
//! samples of those sizes is equally likely. [`smirnov`] gives the distribution of D that follows,
//! with ties allowed for.

use super::error::{Result, SampleUse, TestError, Working};
use super::whole_sample::WholeSample;
use super::{
    Allowance, Context, Field, MAX_ROWS, Outcome, OwnHypothesis, ReportOptions, Skip, Statistic,
    row,
};
use crate::finding::Symptom;
use crate::model::Model;
use crate::pvalue::smirnov;
use crate::sample::Block;
use rayon::prelude::*;
use std::sync::Arc;

/// The smallest sample that is compared. It can be this low because small samples get exact
/// p-values.
const MIN_COUNT: u64 = 2;
/// Real data is hardly ever this large, but 26% of random 64-bit words are when read as doubles:
/// 1e150 is 2^498, and about 526 of the 2,048 exponents are higher.
const ABSURD_MAGNITUDE: f64 = 1e150;
/// Samples are matched to at most this many decimal places. It is a design choice: finer rounding
/// seldom makes enough ties to matter, and each place tried can cost a pass over the sample.
const MAX_DECIMALS: i32 = 6;
/// A scaled value is rounded to four more decimal places before it is cut to a whole number, so
/// that 0.29 * 100 = 28.999999999999996 gives 29. The number of places is a design choice.
const GUARD_SCALE: f64 = 1e4;

/// A stored sample that is to be sorted. The Anderson-Darling test uses it too.
pub struct SortableSample {
    store: WholeSample,
    /// The most values that the working has room for, when two samples share its rows.
    max_len: usize,
    /// Whether the hypothesis itself gives absurdly large or small values.
    expects_extremes: bool,
}

impl SortableSample {
    pub fn new(model: &Model, options: ReportOptions) -> Self {
        Self {
            store: WholeSample::new(model),
            max_len: if options.table { MAX_ROWS / 2 } else { usize::MAX },
            expects_extremes: !model.hypothesis.estimated
                && !model.hypothesis.is_discrete()
                && [0.001, 0.999]
                    .map(|p| model.distribution().quantile(p))
                    .iter()
                    .any(|x| x.abs() > ABSURD_MAGNITUDE || x.is_subnormal()),
        }
    }

    pub fn add(&mut self, block: Block) -> Result<()> {
        if let Block::Real(reals) = block
            && self.store.block().is_empty()
            && !self.expects_extremes
            && looks_like_integer_bits(reals)
        {
            return Err(TestError::AbsurdMagnitudes);
        }
        if self.store.block().len() + block.len() > self.max_len {
            return Err(TestError::WorkingTooLong(Working::SortedValues));
        }
        self.store.keep(block, SampleUse::Sorting)
    }

    pub fn sorted(&self) -> Vec<f64> {
        let mut sorted: Vec<f64> = self.store.values().collect();
        sorted.par_sort_unstable_by(f64::total_cmp);
        sorted
    }
}

/// Whether the doubles seem to be 64-bit integers that were read in the wrong format.
///
/// Integers below 2^52 all become subnormal, and about a quarter of full-width ones exceed
/// [`ABSURD_MAGNITUDE`]. A huge value is therefore weighted by 4, which makes either kind score
/// about 1 a value. The limit is halfway between that and the 0 of ordinary data.
fn looks_like_integer_bits(reals: &[f64]) -> bool {
    let score =
        |x: &f64| 4 * usize::from(x.abs() > ABSURD_MAGNITUDE) + usize::from(x.is_subnormal());
    2 * reals.iter().map(score).sum::<usize>() > reals.len()
}

/// The two-sample Kolmogorov-Smirnov test. Only `sample` is fed.
pub struct TwoSample {
    pub sample: SortableSample,
    /// The reference sample, in increasing order.
    pub reference: Arc<[f64]>,
    /// The name of the reference in reports.
    pub name: String,
}

impl Statistic for TwoSample {
    fn own_hypothesis(&self) -> Option<OwnHypothesis> {
        Some(OwnHypothesis::Reference { name: self.name.clone(), count: self.reference.len() })
    }

    fn feed(&mut self, block: Block) -> Result<()> {
        self.sample.add(block)
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        let first = self.sample.sorted();
        let second = &self.reference[..];
        // Doubles cannot hold every integer from 2^53 to 2^64, so ties there suggest that different
        // 64-bit integers have become equal.
        let has_lost_digits = |sorted: &[f64]| {
            sorted.windows(2).any(|pair| {
                pair[0] == pair[1] && (2f64.powi(53)..2f64.powi(64)).contains(&pair[0].abs())
            })
        };
        if has_lost_digits(&first) && has_lost_digits(second) {
            return vec![Outcome::named("ks", "D").skipped(Skip::IntegersLoseDigits)];
        }
        let unmatched = compare(&first, second, context);
        // If the samples are rounded differently, that alone would separate their distribution
        // functions. Both are then put on the coarser grid.
        let (own, other) = (coarse_scale(&first), coarse_scale(second));
        let scale = own.into_iter().chain(other).reduce(f64::min);
        let Some(scale) = scale.filter(|_| {
            own != other && !context.options.textbook && context.model.range().is_none()
        }) else {
            return vec![unmatched];
        };
        // It is not known how the coarser sample was rounded. Each way is tried, along with leaving
        // the samples as they are, and the largest p-value is reported.
        let matched =
            [f64::round_ties_even, f64::floor, f64::trunc].map(|to_whole: fn(f64) -> f64| {
                let rounded = |sorted: &[f64]| {
                    sorted
                        .iter()
                        .map(|x| to_whole((x * scale * GUARD_SCALE).round() / GUARD_SCALE) / scale)
                        .collect::<Vec<f64>>()
                };
                let allowance = Some(Allowance::MatchedDecimals);
                Outcome { allowance, ..compare(&rounded(&first), &rounded(second), context) }
            });
        matched
            .into_iter()
            .chain([unmatched])
            .max_by(|a, b| a.ln_p.total_cmp(&b.ln_p))
            .into_iter()
            .collect()
    }
}

/// Returns 10^k if the values have only k decimal places, and tie often enough for that to matter.
///
/// They do when the commonest value has more than sqrt(n) / 10 repeats, and at least two. Its step
/// in the empirical distribution function can then move sqrt(n) D by over 0.1, against a critical
/// value of 1.36 or more at the 5% level. The limit is a design choice.
fn coarse_scale(sorted: &[f64]) -> Option<f64> {
    let max_ties = sorted.chunk_by(|a, b| a == b).map(<[f64]>::len).max()? - 1;
    let ties_matter = 10.0 * max_ties as f64 > (sorted.len() as f64).sqrt() && max_ties > 1;
    if !ties_matter {
        return None;
    }
    (0..=MAX_DECIMALS)
        .map(|decimals| 10f64.powi(decimals))
        .find(|scale| sorted.iter().all(|x| (x * scale).round() / scale == *x))
}

/// The largest difference so far, in one direction, between the empirical distribution functions.
#[derive(Clone, Copy)]
struct LargestGap {
    /// The difference times m n, which is a whole number.
    gap: i64,
    /// The value at which it first occurs, or NaN if the difference is 0.
    at: f64,
}

/// Tests two sorted samples, by stepping through their distinct values in order.
fn compare(first: &[f64], second: &[f64], context: &Context) -> Outcome {
    let mut outcome = Outcome::named("ks", "D");
    let (m, n) = (first.len() as u64, second.len() as u64);
    if m < MIN_COUNT {
        return outcome.needs(MIN_COUNT);
    }
    let as_proportion = |gap: i64| gap as f64 / (m * n) as f64;
    // These count the values of each sample that have been passed.
    let (mut i, mut j) = (0, 0);
    // For each distinct value, this holds the number of pooled values at or below it.
    let mut ends = Vec::new();
    let mut plus = LargestGap { gap: 0, at: f64::NAN };
    let mut minus = plus;
    while let Some(x) =
        [first.get(i), second.get(j)].into_iter().flatten().copied().reduce(f64::min)
    {
        i += first[i..].iter().take_while(|&&value| value == x).count();
        j += second[j..].iter().take_while(|&&value| value == x).count();
        ends.push((i + j) as u64);
        let gap = i as i64 * n as i64 - j as i64 * m as i64;
        if gap > plus.gap {
            plus = LargestGap { gap, at: x };
        }
        if -gap > minus.gap {
            minus = LargestGap { gap: -gap, at: x };
        }
        if context.options.table {
            let (own, other) = (i as f64 / m as f64, j as f64 / n as f64);
            let value = context.model.as_given(x).into();
            outcome.table.push(row([
                (Field::Value, value),
                (Field::Sample, own.into()),
                (Field::Reference, other.into()),
                (Field::Gap, as_proportion(gap).into()),
            ]));
        }
    }
    let has_more_below = plus.gap >= minus.gap;
    let LargestGap { gap, at } = if has_more_below { plus } else { minus };
    let (ln_p, exact) = smirnov::ln_upper(gap as u64, [m, n], &ends);
    let at = context.model.value(context.model.as_given(at));
    let outcome = outcome
        .statistic(as_proportion(gap))
        .with(Field::DPlus, as_proportion(plus.gap))
        .with(Field::DMinus, as_proportion(minus.gap));
    let outcome = outcome
        .with(Field::ReferenceCount, n)
        .with(Field::Ties, m + n - ends.len() as u64)
        .with(Field::Exact, exact);
    outcome.ln_p(ln_p).finding(Symptom::SamplesDiffer { at, has_more_below })
}
