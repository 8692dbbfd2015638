//! This module runs the one-sample Kolmogorov-Smirnov test.
//!
//! Let F be the hypothesised distribution function, and Fn(x) the proportion of the n values that
//! are at most x. D+ is the maximum of Fn - F, D- is the maximum of F - Fn, and the statistic D is
//! the larger of the two. The report also gives Stephens' (1974) adjusted statistic, which
//! textbooks use.
//!
//! The null distribution of D depends on the model:
//!
//! - For continuous values and known parameters it is Kolmogorov's for n values ([`kolmogorov`]).
//! - For a normal or exponential with estimated parameters it is Lilliefors' ([`fitted`]).
//! - For discrete or rounded values, F is a step function. With few enough steps, all of known
//!   height, D has the distribution in [`discrete_ks`]. Otherwise the continuous one is used, which
//!   errs towards passing.
//!
//! [`extremes`] finds D for a stored sample, and [`digest`] bounds it from counts in buckets
//! for one too long to store.

mod buckets;
mod digest;
mod extremes;
mod split_counter;

use super::error::{Result, SampleUse, TestError, Working};
use super::whole_sample::{MAX_VALUES, WholeSample};
use super::{
    AlarmKind, Allowance, Context, Field, MAX_ROWS, Outcome, Quantities, ReportOptions, Skip,
    Statistic, row,
};
use base::distribution::{Exponential, Normal};
use base::model::Model;
use base::pvalue::fitted::{self, FittedFamily};
use base::pvalue::{Tails, discrete_ks, kolmogorov};
use base::sample::Block;
use buckets::Buckets;
use digest::Digest;
use extremes::{Candidates, Extremes};
use std::collections::HashSet;

const NAME: &str = "ks";
/// The smallest sample that is tested, which is where the table of Lilliefors' quantiles starts.
pub(crate) const MIN_COUNT: u64 = 5;
/// With more levels (possible values) than this, the continuous null distribution is used.
///
/// The maximum of a random walk of L steps falls short of a continuous path's by about 0.58 of a
/// step's standard deviation. L equally likely levels therefore lower x = sqrt(n) D by about 0.58 /
/// sqrt(L), which is 0.009 here. The tail is about 2 exp(-2x²), so the continuous p-value is too
/// large by a factor of exp(4x * 0.009): by 5% at p = 0.05, and 10% at p = 1e-6.
const MAX_EXACT_LEVELS: usize = 4096;
/// With estimated parameters, the test is skipped if one value has more probability than this. For
/// a normal, the three central levels then hold about 93% of the probability, and two estimated
/// parameters can fit three levels almost exactly.
const MAX_FITTED_POINT_MASS: f64 = 0.45;
/// A larger step than this, if it is not allowed for, makes the p-values visibly uneven.
const MAX_UNLISTED_STEP: f64 = 0.005;
/// A full store is passed to the digest this many values at a time, which keeps the batches that
/// wait for its helper thread small.
const BATCH: usize = 1 << 15;
/// The significance levels at which Stephens (1974) tabulates critical values.
const STEPHENS_LEVELS: [f64; 5] = [0.15, 0.10, 0.05, 0.025, 0.01];
/// Ties among continuous values are reported only up to this sample size. It limits the time spent
/// putting every value in a hash set.
const MAX_COUNT_FOR_TIES: u64 = 1 << 16;
/// A difference of two probabilities that is smaller than this, about 4.5 times `f64::EPSILON`, is
/// taken to be rounding error.
const MAX_ROUNDING_ERROR: f64 = 1e-15;
/// This arbitrary small floor keeps D positive for Lilliefors' distribution.
const MIN_FITTED_DISTANCE: f64 = 1e-12;
/// Ignoring a fine grid raises sqrt(n) D by up to the largest point mass times sqrt(n). Once values
/// repeat and that shift passes [`MAX_IGNORED_SHIFT`], which is 6% of a p-value of 1e-9, a p-value
/// under e^-3.9 = 0.02 must also hold with the grid allowed for.
const LN_MIN_UNCHECKED_P: f64 = -3.9;
const MAX_IGNORED_SHIFT: f64 = 0.005;

/// The one-sample Kolmogorov-Smirnov test.
pub struct Ks {
    model: Model,
    options: ReportOptions,
    store: WholeSample,
    /// `None` until the store is full, or is sure to be. It then takes over all the values, and the store is empty.
    /// Estimating parameters needs the values themselves, so in that case a full store is an error.
    digest: Option<Digest>,
    count: u64,
}

/// D under one way of rounding the values.
struct Measurement {
    model: Model,
    null: NullDistribution,
    /// D+ and D-, allowing for the rounding. From a digest they are lower bounds.
    observed: Extremes,
    /// D+ and D- as a hand calculation gives them, ignoring the rounding.
    textbook: Extremes,
    /// The upper bound on D, if it comes from a digest.
    upper_bound: Option<f64>,
}

impl Ks {
    pub fn new(model: &Model, options: ReportOptions) -> Self {
        Self {
            model: model.clone(),
            options,
            store: WholeSample::new(model),
            digest: None,
            count: 0,
        }
    }

    /// Builds the working: a row for each sorted value, with the deviations just after and just
    /// before its step in the empirical distribution function.
    fn working(&self, model: &Model, is_continuous: bool) -> Vec<Quantities> {
        let n = self.count as f64;
        let mut sorted: Vec<f64> = self.store.values().collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let row = |(i, x): (usize, f64)| {
            let unrounded = model.distribution().below(x);
            let (below, at_most) = if is_continuous {
                (unrounded, unrounded)
            } else {
                model.interval(x, model.roundings()[0])
            };
            let (ecdf_before, ecdf) = (i as f64 / n, (i + 1) as f64 / n);
            row([
                (Field::Rank, (i + 1).into()),
                (Field::Value, model.as_given(x).into()),
                (Field::Ecdf, ecdf.into()),
                (Field::Cdf, at_most.into()),
                (Field::DPlus, without_rounding_error(ecdf - at_most).into()),
                (Field::DMinus, without_rounding_error(below - ecdf_before).into()),
            ])
        };
        sorted.into_iter().enumerate().map(row).collect()
    }

    /// Measures D under the way of rounding that fits best. The rounding is ignored if it would not
    /// matter to `resolved_by` values. The result is `None` if parameters cannot be estimated.
    fn best_measurement(&self, context: &Context, resolved_by: u64) -> Option<Measurement> {
        let measure = |model: Model| {
            let is_continuous =
                Context { model: model.clone(), ..*context }.is_continuous(resolved_by);
            let null = NullDistribution::new(&model, is_continuous, self.count);
            let bounds = self.digest.as_ref().map(|digest| digest.bounds(&model, self.count));
            let (observed, textbook) = match bounds {
                Some((lower, _)) => (lower, lower),
                None => self.extremes(&model, null.max_point_mass),
            };
            let upper_bound = bounds.map(|(_, upper)| upper);
            Measurement { model, null, observed, textbook, upper_bound }
        };
        let models = context.model.per_rounding(&self.store.reals, resolved_by).into_iter();
        models.map(measure).min_by(|a, b| a.observed.distance().total_cmp(&b.observed.distance()))
    }

    /// Raises a small p-value that ignores a fine grid to the one that allows for it, if that is larger.
    fn confirmed(&self, ln_p: f64, model: &Model, context: &Context) -> f64 {
        let n = self.count as f64;
        let grid_matters = || {
            let mass = model.max_point_mass();
            n * mass > 1.0 && mass * n.sqrt() > MAX_IGNORED_SHIFT
        };
        if ln_p >= LN_MIN_UNCHECKED_P || !grid_matters() {
            return ln_p;
        }
        let Some(exact) = self.best_measurement(context, u64::MAX) else { return ln_p };
        exact.null.tails(exact.observed.distance(), context.jitter).ln_upper.max(ln_p)
    }

    fn outcome(&self, context: &Context) -> Outcome {
        let outcome = Outcome::named(NAME, "D");
        if self.count < MIN_COUNT {
            return outcome.needs(MIN_COUNT);
        }
        let Some(Measurement { model, null, observed, textbook, upper_bound }) =
            self.best_measurement(context, self.count)
        else {
            return outcome.skipped(Skip::CannotEstimate);
        };
        if fitted_family(&model).is_some() && null.max_point_mass > MAX_FITTED_POINT_MASS {
            return outcome.skipped(Skip::TooCoarseToFit);
        }
        // A Poisson with an estimated mean is tested as if the mean were known. Estimating tends to
        // lower D, so the p-value is conservative, and a small D raises no alarm.
        let is_fitted_discrete = model.hypothesis.estimated && model.hypothesis.is_discrete();
        let is_rounded = model.range().is_none() && !model.hypothesis.is_discrete();
        // A power law has too many steps to list, though its first few are large enough to lower D.
        let has_unlisted_steps = model.hypothesis.is_discrete()
            && null.steps.is_none()
            && null.max_point_mass > MAX_UNLISTED_STEP;
        let continuous = null.max_point_mass == 0.0;
        let outcome = Outcome {
            is_conservative: model.rounding.is_some() || is_fitted_discrete || has_unlisted_steps,
            allowance: (is_rounded && textbook.distance() != observed.distance())
                .then_some(Allowance::RoundedDistance),
            table: if self.options.table { self.working(&model, continuous) } else { Vec::new() },
            ..outcome
        };
        let textbook = if model.hypothesis.is_discrete() { observed } else { textbook };
        let d = observed.distance();
        let tails = null.tails(d, context.jitter);
        // From a digest, each tail uses the bound on D that errs towards passing.
        let ln_lower = upper_bound.map_or(tails.ln_lower, |bound| null.tails(bound, None).ln_lower);
        let (adjusted, table) = null.stephens(d);
        let tabulated = |level: f64| STEPHENS_LEVELS.iter().position(|&known| known == level);
        let critical = context.critical(|d| null.tails(d, None).ln_upper);
        let adjusted_critical = context.level.and_then(tabulated).map(|column| table[column]);
        let adjusted_critical = adjusted_critical.or(critical.map(|d| null.stephens(d).0));
        // Counting ties is cheap only when there are few values, or a grid that makes them repeat.
        let counts_ties = context.level.is_some()
            && self.digest.is_none()
            && (!continuous || self.count <= MAX_COUNT_FOR_TIES);
        // The set grows as needed. `collect` would reserve space for every value.
        let distinct_values = || {
            self.store.values().map(f64::to_bits).fold(HashSet::new(), |mut distinct, bits| {
                distinct.insert(bits);
                distinct
            })
        };
        let ties = counts_ties.then(|| self.count - distinct_values().len() as u64);
        outcome
            .statistic(d)
            .with_some(Field::Critical, critical)
            .with(Field::DPlus, observed.plus)
            .with(Field::DMinus, observed.minus)
            .with_some(Field::Ties, ties)
            .with_some(Field::DUpperBound, upper_bound)
            .with_some(Field::Adjusted, continuous.then_some(adjusted))
            .with_some(Field::AdjustedCritical, adjusted_critical.filter(|_| continuous))
            .with_some(Field::DTextbook, (textbook != observed).then(|| textbook.distance()))
            .with_fitted(&model)
            .ln_p(match continuous {
                true => self.confirmed(tails.ln_upper, &model, context),
                false => tails.ln_upper,
            })
            // A hand calculation differs only if it ignores a grid or is not smoothed.
            .textbook(
                if (continuous && context.jitter.is_none()) || model.hypothesis.is_discrete() {
                    tails.ln_upper
                } else {
                    null.continuous(textbook.distance()).ln_upper
                },
            )
            // A logarithm of 0 is a probability of 1, which never raises an alarm.
            .alarm(if is_fitted_discrete { 0.0 } else { ln_lower }, AlarmKind::TooRegular)
    }

    /// Returns D+ and D- twice: allowing for the rounding, and ignoring it as a textbook does.
    fn extremes(&self, model: &Model, max_point_mass: f64) -> (Extremes, Extremes) {
        let values = self.store.values();
        let distribution = model.distribution();
        // Rounding moves the distribution function by about one point mass. Twice that leaves a
        // margin, since the largest point mass may be only an estimate.
        let slack = 2.0 * max_point_mass;
        let candidates = if distribution.is_standard() {
            let parts = buckets::count_for(self.count);
            let edges: Vec<f64> = (0..=parts).map(|edge| edge as f64 / parts as f64).collect();
            let bucket = |u: f64| ((u * parts as f64) as u32).min(parts as u32 - 1) as usize;
            Candidates::among(values, bucket, &edges, slack)
        } else {
            let buckets = Buckets::new(distribution, self.count);
            let edges = buckets.edge_cdf(distribution);
            Candidates::among(values, |x| buckets.index_of(x), &edges, slack)
        };
        let textbook = candidates.extremes(|x| (distribution.below(x), distribution.below(x)));
        let observed = if max_point_mass == 0.0 {
            textbook
        } else {
            candidates.extremes(|x| model.interval(x, model.roundings()[0]))
        };
        (observed, textbook)
    }
}

impl Statistic for Ks {
    fn tests_distribution_function(&self) -> bool {
        true
    }

    fn expect(&mut self, count: u64) {
        // Filling a store that must then be given up would take a third of the time.
        if count > MAX_VALUES as u64 && !self.model.hypothesis.estimated {
            self.digest = Some(Digest::new(&self.model));
        }
    }

    fn feed(&mut self, block: Block) -> Result<()> {
        self.count += block.len() as u64;
        if self.options.table && self.count > MAX_ROWS as u64 {
            return Err(TestError::WorkingTooLong(Working::Values));
        }
        if !self.store.has_room_for(block) && !self.model.hypothesis.estimated {
            let store = std::mem::replace(&mut self.store, WholeSample::new(&self.model));
            let digest = self.digest.insert(Digest::new(&self.model));
            let kept = store.block();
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

/// Turns a difference that is only rounding error into 0, as a hand calculation would give.
fn without_rounding_error(gap: f64) -> f64 {
    if gap.abs() < MAX_ROUNDING_ERROR { 0.0 } else { gap }
}

/// The continuous family whose parameters are estimated, if any.
pub fn fitted_family(model: &Model) -> Option<FittedFamily> {
    let distribution = Some(model.distribution()).filter(|_| model.hypothesis.estimated)?;
    let normal = distribution.is::<Normal>().then_some(FittedFamily::Normal);
    normal.or(distribution.is::<Exponential>().then_some(FittedFamily::Exponential))
}

/// The null distribution of D for one model and sample size.
struct NullDistribution {
    count: u64,
    estimated: Option<FittedFamily>,
    /// The probability of the likeliest value, or 0 if the values are treated as continuous.
    max_point_mass: f64,
    /// The distribution function at each level but the last, if the discrete distribution is used.
    steps: Option<Vec<f64>>,
}

impl NullDistribution {
    fn new(model: &Model, is_continuous: bool, count: u64) -> Self {
        let (max_point_mass, steps) = match is_continuous {
            true => (0.0, None),
            false => (model.max_point_mass(), model.steps(MAX_EXACT_LEVELS)),
        };
        Self { count, estimated: fitted_family(model), max_point_mass, steps }
    }

    /// The tails that D would have for continuous values.
    fn continuous(&self, d: f64) -> Tails {
        match self.estimated {
            Some(family) => fitted::ks_tails(family, d.max(MIN_FITTED_DISTANCE), self.count),
            None => kolmogorov::tails(d, self.count),
        }
    }

    fn tails(&self, d: f64, jitter: Option<f64>) -> Tails {
        match &self.steps {
            Some(steps) => discrete_ks::tails(d, self.count, steps, jitter),
            None if self.max_point_mass == 0.0 => self.continuous(d),
            // Rounding only lowers D, so the continuous upper tail is conservative. For the lower
            // tail, D is first raised by a generous estimate of the loss. Within a level of mass
            // m, the empirical function has a standard deviation of about sqrt(m / n). The
            // margins of two levels and three standard deviations are design choices.
            None => {
                let lowered_by = 2.0 * self.max_point_mass
                    + 3.0 * (self.max_point_mass / self.count as f64).sqrt();
                Tails { ln_lower: self.continuous(d + lowered_by).ln_lower, ..self.continuous(d) }
            }
        }
    }

    /// Returns the adjusted statistic, and its critical values at [`STEPHENS_LEVELS`]. The formulas
    /// and the tables are from Stephens (1974).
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
