//! The Anderson-Darling (1954) test, which weighs the tails more than Kolmogorov-Smirnov does.

use super::ks::family;
use super::two_sample::Kept;
use super::{Allowance, Context, Field, Outcome, ReportOptions, Skip, Statistic, row};
use crate::math::dither::Dither;
use crate::model::{Model, Support};
use crate::pvalue::{Tails, anderson_darling, critical_value, ln_sum};
use crate::sample::Block;
use crate::statistic::error::{Result, TestError};
use rayon::prelude::*;

const MIN_COUNT: u64 = 5;
const MIN_FITTED: u64 = 8;
/// With fewer levels the noise that spreads the values is not taken up by the estimates.
const MAX_FITTED_ATOM: f64 = 0.2;
/// Stands for the chance of a value on the very edge of what is possible.
const LN_EDGE: f64 = -745.0;

pub struct AndersonDarling {
    sample: Kept,
    dither: Option<Dither>,
}

impl AndersonDarling {
    pub fn new(model: &Model, options: ReportOptions) -> Result<Self> {
        if model.hypothesis.estimated && model.hypothesis.is_discrete() {
            return Err(TestError::FittedDiscrete);
        }
        Ok(Self { sample: Kept::new(model, options), dither: None })
    }

    /// Each value with its tails, in order. One that stands for a stretch of true values is put at
    /// a random point of it, unless the stretch is too short to matter.
    fn placed(&self, sorted: &[f64], context: &Context) -> Vec<(f64, Tails)> {
        let (model, law) = (&context.model, context.model.distribution());
        let is_fine = context.is_continuous(sorted.len() as u64);
        let place = |(index, &x): (usize, &f64)| {
            let plain = law.tails(x);
            if is_fine
                && (context.options.textbook || plain.ln_lower.min(plain.ln_upper).is_finite())
            {
                return (x, plain);
            }
            let ((low, high), (least, greatest)) = (model.end_zones(), law.bounds());
            let [from, to] = match model.support {
                _ if x <= low && low > least => [least, low],
                _ if x >= high && high < greatest => [high, greatest],
                Support::Reals { grid, .. } if model.lattice().is_none() => {
                    <[f64; 2]>::from(grid.preimage(x, model.roundings()[0]))
                }
                _ => model.interval(x, model.roundings()[0]).into(),
            }
            .map(|end| law.tails(end));
            let v = self.dither.map_or(0.5, |dither| dither.unit(index as u64));
            let between = |a: f64, b: f64| ln_sum([a + (-v).ln_1p(), b + v.ln()]);
            (
                x,
                Tails {
                    ln_upper: between(from.ln_upper, to.ln_upper),
                    ln_lower: between(from.ln_lower, to.ln_lower),
                },
            )
        };
        let mut placed: Vec<(f64, Tails)> = sorted.par_iter().enumerate().map(place).collect();
        placed
            .chunk_by_mut(|a, b| a.0 == b.0)
            .for_each(|equal| equal.sort_unstable_by(|a, b| a.1.ln_lower.total_cmp(&b.1.ln_lower)));
        placed
    }

    fn outcome(&self, sorted: &[f64], context: &Context) -> Outcome {
        let (placed, count, model) =
            (self.placed(sorted, context), sorted.len() as u64, &context.model);
        let n = count as f64;
        if context.options.textbook
            && placed.iter().any(|(_, tails)| !tails.ln_lower.min(tails.ln_upper).is_finite())
        {
            return Outcome::named("ad", "A²").skipped(Skip::InfiniteByHand);
        }
        if model.hypothesis.estimated
            && !context.is_continuous(count)
            && model.max_point_mass() > MAX_FITTED_ATOM
        {
            return Outcome::named("ad", "A²").skipped(Skip::TooCoarseToFit);
        }
        let floored = |ln: f64| if ln.is_finite() { ln } else { LN_EDGE };
        // The 1 spreads the formula's -n over the terms, so that their sum stays small.
        let term = |i: usize| {
            let weight = (2 * i + 1) as f64 / n;
            -1.0 - weight * floored(placed[i].1.ln_lower)
                - (2.0 - weight) * floored(placed[i].1.ln_upper)
        };
        let a2: f64 = (0..placed.len()).map(term).sum();
        let ln_upper = |a2| {
            family(model).map_or_else(
                || anderson_darling::ln_upper(a2, count),
                |family| anderson_darling::ln_upper_fitted(family, a2, count),
            )
        };
        let mut outcome = Outcome::named("ad", "A²").statistic(a2).ln_p(ln_upper(a2));
        outcome.is_conservative = model.rounding.is_some();
        if model.range().is_none()
            && !model.hypothesis.is_discrete()
            && !context.is_continuous(count)
        {
            outcome.allowance = Some(Allowance::SpreadValues);
        }
        if context.options.table {
            let row = |(i, (x, tails)): (usize, &(f64, Tails))| {
                row([
                    (Field::Rank, (i + 1).into()),
                    (Field::Value, model.as_given(*x).into()),
                    (Field::Cdf, tails.ln_lower.exp().into()),
                    (Field::Term, term(i).into()),
                ])
            };
            outcome.table = placed.iter().enumerate().map(row).collect();
        }
        outcome
            .with_some(Field::Critical, context.level.map(|level| critical_value(ln_upper, level)))
            .with_some(
                Field::Fitted,
                model.hypothesis.estimated.then(|| model.distribution().to_string()),
            )
    }
}

impl Statistic for AndersonDarling {
    fn feed(&mut self, block: Block) -> Result<()> {
        self.dither.get_or_insert_with(|| Dither::keyed_by(block));
        self.sample.add(block)
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        let (sorted, blank) = (self.sample.sorted(), Outcome::named("ad", "A²"));
        let least = if context.model.hypothesis.estimated { MIN_FITTED } else { MIN_COUNT };
        if (sorted.len() as u64) < least {
            return vec![blank.needs(least)];
        }
        // Where the rounding is unknown, the reading that fits best is the one judged.
        let readings = context.model.per_rounding(&sorted, sorted.len() as u64).into_iter();
        let best = readings
            .map(|model| self.outcome(&sorted, &Context { model, ..*context }))
            .max_by(|a, b| b.skip.is_some().cmp(&a.skip.is_some()).then(a.ln_p.total_cmp(&b.ln_p)));
        vec![best.unwrap_or(blank.skipped(Skip::CannotEstimate))]
    }
}
