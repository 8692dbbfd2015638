//! The Kolmogorov-Smirnov test, with Stephens' (1974) adjusted statistics.

mod buckets;
mod digest;
mod extremes;
mod split_counter;

use super::whole_sample::WholeSample;
use super::{
    AlarmKind, Allowance, Context, Field, MAX_ROWS, Outcome, Quantities, ReportOptions, Skip,
    Statistic, row,
};
use crate::model::{Distribution, Model};
use crate::pvalue::lilliefors::{self, FittedFamily};
use crate::pvalue::{Tails, critical_value, discrete_ks, kolmogorov};
use crate::sample::Block;
use crate::statistic::error::{Result, SampleUse, TestError, Working};
use buckets::Buckets;
use digest::Digest;
use extremes::{Contenders, Extremes};
use std::collections::HashSet;

const NAME: &str = "ks";
const MIN_COUNT: u64 = 5;
/// With more levels than this the continuous tail is within a few percent of the discrete one.
const MAX_EXACT_LEVELS: usize = 4096;
/// With so few levels the estimates can bend the curve through nearly all of them.
const MAX_FITTED_ATOM: f64 = 0.45;
/// A full store is digested this many values at a time.
const BATCH: usize = 1 << 15;
const STEPHENS_LEVELS: [f64; 5] = [0.15, 0.10, 0.05, 0.025, 0.01];

pub struct Ks {
    model: Model,
    options: ReportOptions,
    store: WholeSample,
    /// Takes over from the store when that is full.
    digest: Option<Digest>,
    count: u64,
}

impl Ks {
    pub fn new(model: &Model, options: ReportOptions) -> Self {
        Self { model: *model, options, store: WholeSample::new(model), digest: None, count: 0 }
    }

    /// Each sorted value, with the gaps on either side of its step.
    fn working(&self, model: &Model, is_continuous: bool) -> Vec<Quantities> {
        let (mut sorted, n): (Vec<f64>, _) = (self.store.values().collect(), self.count as f64);
        sorted.sort_unstable_by(f64::total_cmp);
        let row = |(i, x): (usize, f64)| {
            let plain = model.distribution().below(x);
            let (below, at_most) = if is_continuous {
                (plain, plain)
            } else {
                model.interval(x, model.roundings()[0])
            };
            let (before, share) = (i as f64 / n, (i + 1) as f64 / n);
            row([
                (Field::Rank, (i + 1).into()),
                (Field::Value, model.as_given(x).into()),
                (Field::Ecdf, share.into()),
                (Field::Cdf, at_most.into()),
                (Field::DPlus, tidy(share - at_most).into()),
                (Field::DMinus, tidy(below - before).into()),
            ])
        };
        sorted.into_iter().enumerate().map(row).collect()
    }

    fn outcome(&self, context: &Context) -> Outcome {
        let outcome = Outcome::named(NAME, "D");
        if self.count < MIN_COUNT {
            return outcome.needs(MIN_COUNT);
        }
        let measure = |model: Model| {
            let null = Null::new(&Context { model, ..*context }, self.count);
            let (found, textbook, upper_bound) = match &self.digest {
                Some(digest) => {
                    let (shown, hidden) = digest.bounds(&model, self.count);
                    (shown, shown, Some(hidden))
                }
                None => {
                    let (found, textbook) = self.extremes(&model, null.atom);
                    (found, textbook, None)
                }
            };
            (found, textbook, upper_bound, null, model)
        };
        // Where the rounding is unknown, the reading that fits best is the one judged.
        let measured =
            context.model.per_rounding(&self.store.reals, self.count).into_iter().map(measure);
        let Some((found, textbook, upper_bound, null, model)) =
            measured.min_by(|a, b| a.0.distance().total_cmp(&b.0.distance()))
        else {
            return outcome.skipped(Skip::CannotEstimate);
        };
        if family(&model).is_some() && null.atom > MAX_FITTED_ATOM {
            return outcome.skipped(Skip::TooCoarseToFit);
        }
        // An estimated mean only brings a Poisson closer, so its p-value as a known law is safe.
        let fitted_counts = model.hypothesis.estimated && model.hypothesis.is_discrete();
        let is_rounded = model.range().is_none() && !model.hypothesis.is_discrete();
        let outcome = Outcome {
            is_conservative: model.rounding.is_some() || fitted_counts,
            allowance: (is_rounded && textbook.distance() != found.distance())
                .then_some(Allowance::RoundedDistance),
            table: if self.options.table {
                self.working(&model, null.atom == 0.0)
            } else {
                Vec::new()
            },
            ..outcome
        };
        let textbook = if model.hypothesis.is_discrete() { found } else { textbook };
        let d = found.distance();
        let tails = null.tails(d, context.jitter);
        let ln_lower = upper_bound.map_or(tails.ln_lower, |bound| null.tails(bound, None).ln_lower);
        let (adjusted, table) = null.stephens(d);
        let tabulated = |level: f64| STEPHENS_LEVELS.iter().position(|&known| known == level);
        let critical =
            context.level.map(|level| critical_value(|d| null.tails(d, None).ln_upper, level));
        let adjusted_critical = context.level.and_then(tabulated).map(|column| table[column]);
        let continuous = null.atom == 0.0;
        // Counting them is cheap only for few values or few levels.
        let countable = context.level.is_some()
            && self.digest.is_none()
            && (!continuous || self.count <= 1 << 16);
        let levels = || {
            self.store.values().map(f64::to_bits).fold(HashSet::new(), |mut seen, bits| {
                seen.insert(bits);
                seen
            })
        };
        let ties = countable.then(|| self.count - levels().len() as u64);
        outcome
            .statistic(d)
            .with_some(Field::Critical, critical)
            .with(Field::DPlus, found.plus)
            .with(Field::DMinus, found.minus)
            .with_some(Field::Ties, ties)
            .with_some(Field::DUpperBound, upper_bound)
            .with_some(Field::Adjusted, continuous.then_some(adjusted))
            .with_some(
                Field::AdjustedCritical,
                adjusted_critical.or(critical.map(|d| null.stephens(d).0)).filter(|_| continuous),
            )
            .with_some(Field::DTextbook, (textbook != found).then(|| textbook.distance()))
            .with_some(
                Field::Fitted,
                model.hypothesis.estimated.then(|| model.distribution().to_string()),
            )
            .ln_p(tails.ln_upper)
            .textbook(if continuous && context.jitter.is_none() || model.hypothesis.is_discrete() {
                tails.ln_upper
            } else {
                null.continuous(textbook.distance()).ln_upper
            })
            .alarm(if fitted_counts { 0.0 } else { ln_lower }, AlarmKind::TooRegular)
    }

    /// The extremes allowing for the resolution, and the textbook's, which ignore it.
    fn extremes(&self, model: &Model, atom: f64) -> (Extremes, Extremes) {
        let (values, distribution) = (self.store.values(), model.distribution());
        let contenders = match distribution {
            Distribution::STANDARD => {
                let parts = buckets::count_for(self.count);
                let edges: Vec<f64> = (0..=parts).map(|edge| edge as f64 / parts as f64).collect();
                Contenders::among(
                    values,
                    |u| ((u * parts as f64) as u32).min(parts as u32 - 1) as usize,
                    &edges,
                    2.0 * atom,
                )
            }
            _ => {
                let buckets = Buckets::new(distribution, self.count);
                Contenders::among(
                    values,
                    |x| buckets.of(x),
                    &buckets.shares(distribution),
                    2.0 * atom,
                )
            }
        };
        let textbook = contenders.extremes(|x| (distribution.below(x), distribution.below(x)));
        (
            if atom == 0.0 {
                textbook
            } else {
                contenders.extremes(|x| model.interval(x, model.roundings()[0]))
            },
            textbook,
        )
    }
}

impl Statistic for Ks {
    fn feed(&mut self, block: Block) -> Result<()> {
        self.count += block.len() as u64;
        if self.options.table && self.count > MAX_ROWS as u64 {
            return Err(TestError::WorkingTooLong(Working::Values));
        }
        if !self.store.has_room_for(block) && !self.model.hypothesis.estimated {
            let store = std::mem::replace(&mut self.store, WholeSample::new(&self.model));
            let (digest, kept) = (self.digest.insert(Digest::new(self.model)), store.block());
            for start in (0..kept.len()).step_by(BATCH) {
                digest.add(kept.slice(start..kept.len().min(start + BATCH)));
            }
        }
        match &mut self.digest {
            Some(digest) => digest.add(block),
            None => self.store.keep(block, SampleUse::Sorting)?,
        }
        Ok(())
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        vec![self.outcome(context)]
    }
}

/// Drops the rounding error of a difference that is 0 by hand.
fn tidy(gap: f64) -> f64 {
    if gap.abs() < 1e-15 { 0.0 } else { gap }
}

/// The continuous family whose parameters are estimated, if any.
pub fn family(model: &Model) -> Option<FittedFamily> {
    match model.distribution() {
        Distribution::Normal { .. } if model.hypothesis.estimated => Some(FittedFamily::Normal),
        Distribution::Exponential { .. } if model.hypothesis.estimated => {
            Some(FittedFamily::Exponential)
        }
        _ => None,
    }
}

/// The null distribution of D for one model and sample size.
struct Null {
    count: u64,
    estimated: Option<FittedFamily>,
    /// The chance of the likeliest value; 0 when the sample is too small to feel it.
    atom: f64,
    steps: Option<Vec<f64>>,
}

impl Null {
    fn new(context: &Context, count: u64) -> Self {
        let (model, discrete) = (&context.model, !context.is_continuous(count));
        let estimated = family(model);
        let steps = discrete.then(|| model.steps(MAX_EXACT_LEVELS)).flatten();
        Self { count, estimated, atom: if discrete { model.max_point_mass() } else { 0.0 }, steps }
    }

    fn continuous(&self, d: f64) -> Tails {
        match self.estimated {
            Some(family) => lilliefors::tails(family, d.max(1e-12), self.count),
            None => kolmogorov::tails(d, self.count),
        }
    }

    fn tails(&self, d: f64, jitter: Option<f64>) -> Tails {
        match &self.steps {
            Some(steps) => discrete_ks::tails(d, self.count, steps, jitter),
            None if self.atom == 0.0 => self.continuous(d),
            // Rounding only lowers D, by at most a level's width and the wandering inside it.
            None => {
                let lowered_by = 2.0 * self.atom + 3.0 * (self.atom / self.count as f64).sqrt();
                Tails { ln_lower: self.continuous(d + lowered_by).ln_lower, ..self.continuous(d) }
            }
        }
    }

    /// The adjusted statistic, and its critical values at [`STEPHENS_LEVELS`].
    fn stephens(&self, d: f64) -> (f64, [f64; 5]) {
        let n = self.count as f64;
        let root = n.sqrt();
        match self.estimated {
            None => ((root + 0.12 + 0.11 / root) * d, [1.138, 1.224, 1.358, 1.480, 1.628]),
            Some(FittedFamily::Normal) => {
                ((root - 0.01 + 0.85 / root) * d, [0.775, 0.819, 0.895, 0.955, 1.035])
            }
            Some(FittedFamily::Exponential) => {
                ((root + 0.26 + 0.5 / root) * (d - 0.2 / n), [0.926, 0.990, 1.094, 1.190, 1.308])
            }
        }
    }
}
