//! The two-sample Kolmogorov-Smirnov test (Smirnov 1939).

use super::whole_sample::WholeSample;
use super::{
    Allowance, Context, Field, MAX_ROWS, Outcome, OwnHypothesis, ReportOptions, Skip, Statistic,
    row,
};
use crate::finding::Symptom;
use crate::model::Model;
use crate::pvalue::smirnov;
use crate::sample::Block;
use crate::statistic::error::{Result, SampleUse, TestError, Working};
use rayon::prelude::*;

const MIN_COUNT: u64 = 2;

/// A whole sample, to be compared with another.
pub struct Kept {
    store: WholeSample,
    limit: usize,
}

impl Kept {
    pub fn new(model: &Model, options: ReportOptions) -> Self {
        Self {
            store: WholeSample::new(model),
            limit: if options.table { MAX_ROWS / 2 } else { usize::MAX },
        }
    }

    pub fn add(&mut self, block: Block) -> Result<()> {
        // Integers, read as doubles, are mostly of absurd size.
        if let Block::Real(reals) = block
            && self.store.block().is_empty()
            && 2 * reals
                .iter()
                .map(|x| 4 * usize::from(x.abs() > 1e150) + usize::from(x.is_subnormal()))
                .sum::<usize>()
                > reals.len()
        {
            return Err(TestError::AbsurdMagnitudes);
        }
        if self.store.block().len() + block.len() > self.limit {
            return Err(TestError::WorkingTooLong(Working::TwoSamples));
        }
        self.store.keep(block, SampleUse::Sorting)
    }

    pub fn sorted(&self) -> Vec<f64> {
        let mut sorted: Vec<f64> = self.store.values().collect();
        sorted.par_sort_unstable_by(f64::total_cmp);
        sorted
    }
}

pub struct TwoSample {
    pub sample: Kept,
    /// Sorted.
    pub reference: std::sync::Arc<[f64]>,
    /// What the user knows the reference by.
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
        let (first, second) = (self.sample.sorted(), &self.reference[..]);
        let has_lost_digits = |sorted: &[f64]| {
            sorted.windows(2).any(|pair| {
                pair[0] == pair[1] && (2f64.powi(53)..2f64.powi(64)).contains(&pair[0].abs())
            })
        };
        if has_lost_digits(&first) && has_lost_digits(second) {
            return vec![Outcome::named("ks", "D").skipped(Skip::IntegersLoseDigits)];
        }
        let plain = compare(&first, second, context);
        let (own, other) = (coarse_scale(&first), coarse_scale(second));
        let scale = own.into_iter().chain(other).reduce(f64::min);
        let Some(scale) = scale.filter(|_| {
            own != other && !context.options.textbook && context.model.range().is_none()
        }) else {
            return vec![plain];
        };
        // Whether the coarser one was rounded or cut is unknown, so the better fit is judged.
        let alike =
            [f64::round_ties_even, f64::floor, f64::trunc].map(|to_whole: fn(f64) -> f64| {
                let snapped = |sorted: &[f64]| {
                    sorted
                        .iter()
                        .map(|x| to_whole((x * scale * 1e4).round() / 1e4) / scale)
                        .collect::<Vec<f64>>()
                };
                let allowance = Some(Allowance::MatchedDecimals);
                Outcome { allowance, ..compare(&snapped(&first), &snapped(second), context) }
            });
        alike
            .into_iter()
            .chain([plain])
            .max_by(|a, b| a.ln_p.total_cmp(&b.ln_p))
            .into_iter()
            .collect()
    }
}

/// 10^k, if the values have only k decimals and tie often enough for that to matter.
fn coarse_scale(sorted: &[f64]) -> Option<f64> {
    let most_ties = sorted.chunk_by(|a, b| a == b).map(<[f64]>::len).max()? - 1;
    let scales = (0..=6)
        .map(|decimals| 10f64.powi(decimals))
        .filter(|_| 10.0 * most_ties as f64 > (sorted.len() as f64).sqrt() && most_ties > 1);
    scales.into_iter().find(|scale| sorted.iter().all(|x| (x * scale).round() / scale == *x))
}

fn compare(first: &[f64], second: &[f64], context: &Context) -> Outcome {
    let mut outcome = Outcome::named("ks", "D");
    let (m, n) = (first.len() as u64, second.len() as u64);
    if m < MIN_COUNT {
        return outcome.needs(MIN_COUNT);
    }
    let share = |gap: i64| gap as f64 / (m * n) as f64;
    let (mut i, mut j, mut ends, mut plus, mut minus) =
        (0, 0, Vec::new(), (0, f64::NAN), (0, f64::NAN));
    while let Some(x) =
        [first.get(i), second.get(j)].into_iter().flatten().copied().reduce(f64::min)
    {
        i += first[i..].iter().take_while(|&&value| value == x).count();
        j += second[j..].iter().take_while(|&&value| value == x).count();
        ends.push((i + j) as u64);
        let gap = i as i64 * n as i64 - j as i64 * m as i64;
        (plus, minus) = (
            if gap > plus.0 { (gap, x) } else { plus },
            if -gap > minus.0 { (-gap, x) } else { minus },
        );
        if context.options.table {
            let (own, other) = (i as f64 / m as f64, j as f64 / n as f64);
            let value = context.model.as_given(x).into();
            outcome.table.push(row([
                (Field::Value, value),
                (Field::Sample, own.into()),
                (Field::Reference, other.into()),
                (Field::Gap, share(gap).into()),
            ]));
        }
    }
    let has_more_below = plus.0 >= minus.0;
    let (gap, at) = if has_more_below { plus } else { minus };
    let (ln_p, exact) = smirnov::ln_upper(gap as u64, [m, n], &ends);
    let at = context.model.value(context.model.as_given(at));
    let outcome = outcome
        .statistic(share(gap))
        .with(Field::DPlus, share(plus.0))
        .with(Field::DMinus, share(minus.0));
    let outcome = outcome
        .with(Field::ReferenceCount, n)
        .with(Field::Ties, m + n - ends.len() as u64)
        .with(Field::Exact, exact);
    outcome.ln_p(ln_p).finding(Symptom::SamplesDiffer { at, has_more_below })
}
