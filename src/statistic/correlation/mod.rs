//! Lag correlation: the mean product c and the centred r.

mod sums;

use super::{Allowance, Context, Field, Outcome, Skip, Statistic, row};
use crate::math::dither::Dither;
use crate::model::{Ends, Grid, Hypothesis, Model, Moments, Support, UniformTransform};
use crate::pvalue::{critical_value, normal};
use crate::sample::Block;
use crate::statistic::error::Result;
use sums::{PairSums, Sums};

pub const MAX_LAG: u64 = 1_000_000;
pub const MAX_LAGS: usize = 10_000;
pub const MIN_PAIRS: u64 = 30;
/// From this many pairs, and out to this z, the plain normal tail holds its rate to about 1%.
const AMPLE_PAIRS: f64 = 4000.0;
const PLAIN_Z: f64 = 3.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum CorrelationTest {
    Product,
    Centred,
}

impl CorrelationTest {
    pub const ALL: [Self; 2] = [Self::Product, Self::Centred];

    pub fn name(self) -> &'static str {
        match self {
            Self::Product => "product",
            Self::Centred => "centred",
        }
    }

    fn symbol(self) -> &'static str {
        match self {
            Self::Product => "c",
            Self::Centred => "r",
        }
    }
}

pub struct Correlation {
    tests: Vec<CorrelationTest>,
    lags: Vec<usize>,
    disjoint: bool,
    sums: Sums,
    /// A discrete law, whose values are first spread into uniform ones.
    discrete: Option<UniformTransform>,
    dither: Option<Dither>,
}

const UNIFORM: Model =
    Model::new(Hypothesis::STANDARD, Support::Reals { grid: Grid::Continuous, ends: Ends::Cut });

/// A statistic with its null moments, per pair.
struct Standardised {
    value: f64,
    mean: f64,
    sd: f64,
    /// The gap between possible values, for small ranges.
    step: f64,
    departure: Departure,
}

enum Departure {
    Skewness(f64),
    Kurtosis(f64),
}

impl Correlation {
    pub fn new(model: &Model, tests: &[CorrelationTest], lags: &[usize], disjoint: bool) -> Self {
        let discrete = model.hypothesis.is_discrete().then(|| UniformTransform::new(*model));
        Self {
            tests: tests.to_vec(),
            lags: lags.to_vec(),
            disjoint,
            sums: Sums::new(if discrete.is_some() { &UNIFORM } else { model }, lags, disjoint),
            discrete,
            dither: None,
        }
    }

    fn outcome(&self, test: CorrelationTest, index: usize, context: &Context) -> Outcome {
        let context = &Context {
            model: if self.discrete.is_some() { UNIFORM } else { context.model },
            ..*context
        };
        let (lag, sums, model) = (self.lags[index] as u64, self.sums.at(index), &context.model);
        let is_continuous = context.is_continuous(self.sums.count);
        let outcome = Outcome::named(format!("{}-{lag}", test.name()), test.symbol());
        let known = if is_continuous { Some(Moments::CONTINUOUS) } else { model.moments() };
        // Pairs that have a value in common, counted once.
        let chained = if self.disjoint { 0.0 } else { sums.pairs.saturating_sub(lag) as f64 };
        let levels = model
            .equal_levels()
            .filter(|_| !is_continuous)
            .map_or(f64::INFINITY, |levels| levels as f64);
        let found = match (test, known) {
            (CorrelationTest::Product, Some(moments)) => product(sums, chained, moments, levels),
            (CorrelationTest::Centred, Some(moments)) => centred(sums, chained, moments, levels),
            (CorrelationTest::Product, None) => {
                return outcome.skipped(Skip::UnknownRounding);
            }
            (CorrelationTest::Centred, None) if model.max_point_mass() > 0.5 => {
                return outcome.skipped(Skip::TooCoarseForDistribution);
            }
            (CorrelationTest::Centred, None) => self.centred_on_sample(sums, chained),
        };
        let mut outcome = outcome
            .statistic(found.value)
            .with(Field::Z, found.z(0.0))
            .with(Field::Lag, lag)
            .with(Field::Pairs, sums.pairs);
        outcome.allowance =
            (!is_continuous && model.range().is_none()).then_some(Allowance::RoundedMoments);
        if context.options.table && sums.pairs > 0 {
            outcome.table.push(row([
                (Field::Test, test.name().into()),
                (Field::Lag, lag.into()),
                (Field::Pairs, sums.pairs.into()),
                (Field::Sum, (found.value * sums.pairs as f64).into()),
                (Field::Statistic, found.value.into()),
                (Field::Mean, found.mean.into()),
                (Field::Sd, found.sd.into()),
                (Field::Z, found.z(0.0).into()),
            ]));
        }
        // A course works its examples on a handful of pairs.
        let least = if context.options.textbook { 2 } else { MIN_PAIRS };
        if sums.pairs < least {
            return outcome
                .needs(least + if self.disjoint { least.div_ceil(lag) * lag } else { lag });
        }
        if !found.z(0.0).is_finite() {
            return outcome.skipped(Skip::NoVariance);
        }
        let critical = context.level.map(|level| critical_value(normal::ln_two_sided, level));
        outcome
            .with_some(Field::CriticalZ, critical)
            .ln_p(found.ln_p(sums.pairs as f64, context.jitter))
            .textbook(normal::ln_two_sided(found.z(0.0)))
    }

    /// With the rounding unknown the sample's own moments stand in; independence is all that is tested.
    fn centred_on_sample(&self, sums: PairSums, chained: f64) -> Standardised {
        let n = self.sums.count as f64;
        let offset = self.sums.total / n;
        let moments = Moments {
            mean: 0.5 + offset,
            variance: self.sums.squares / n - offset * offset,
            kurtosis: 2.4,
        };
        Standardised { mean: -1.0 / (n - 1.0), ..centred(sums, chained, moments, f64::INFINITY) }
    }
}

fn product(
    sums: PairSums,
    chained: f64,
    Moments { mean, variance, .. }: Moments,
    levels: f64,
) -> Standardised {
    let (pairs, square) = (sums.pairs as f64, mean * mean);
    // For continuous values, 7/144 a pair and 6/144 more for each two pairs that share a value.
    let sum_variance = variance * (pairs * variance + 2.0 * square * (pairs + chained));
    let third_cumulant = 6.0 * square * variance * variance * (pairs + chained).powi(2) / pairs;
    Standardised {
        value: (sums.products + sums.members / 2.0) / pairs + 0.25,
        mean: square,
        sd: sum_variance.sqrt() / pairs,
        step: 1.0 / (levels * levels * pairs),
        departure: Departure::Skewness(third_cumulant / sum_variance.powf(1.5)),
    }
}

fn centred(sums: PairSums, chained: f64, moments: Moments, levels: f64) -> Standardised {
    let (pairs, offset) = (sums.pairs as f64, moments.mean - 0.5);
    Standardised {
        value: ((sums.products - offset * sums.members) / pairs + offset * offset)
            / moments.variance,
        mean: 0.0,
        sd: pairs.sqrt().recip(),
        step: if levels % 2.0 == 0.0 { 0.5 } else { 1.0 }
            / (levels * levels * pairs * moments.variance),
        departure: Departure::Kurtosis(centred_kurtosis(pairs, chained, moments.kurtosis)),
    }
}

/// The excess kurtosis of a sum of products of centred values.
pub fn centred_kurtosis(pairs: f64, chained: f64, kurtosis: f64) -> f64 {
    (pairs * (kurtosis * kurtosis - 3.0) + 6.0 * chained * (kurtosis - 1.0)) / (pairs * pairs)
}

impl Standardised {
    fn z(&self, steps: f64) -> f64 {
        (self.value + steps * self.step - self.mean) / self.sd
    }

    fn ln_p(&self, pairs: f64, jitter: Option<f64>) -> f64 {
        let z = match jitter {
            Some(jitter) => self.z(jitter - 0.5),
            // The continuity correction: half a step towards the mean.
            None => 0f64.clamp(self.z(-0.5), self.z(0.5)),
        };
        normal::ln_two_sided(match self.departure {
            _ if pairs >= AMPLE_PAIRS && z.abs() < PLAIN_Z => z,
            Departure::Skewness(skewness) => normal::corrected_for_skewness(z, skewness),
            Departure::Kurtosis(kurtosis) => normal::corrected_for_kurtosis(z, kurtosis),
        })
    }
}

impl Statistic for Correlation {
    fn feed(&mut self, block: Block) -> Result<()> {
        match (self.discrete, block) {
            (Some(transform), Block::Real(counts)) => {
                let (dither, mut units) =
                    (*self.dither.get_or_insert_with(|| Dither::keyed_by(block)), Vec::new());
                transform.append(counts, dither, self.sums.count, &mut units);
                self.sums.add(Block::Real(&units));
            }
            _ => self.sums.add(block),
        }
        Ok(())
    }

    fn result_count(&self, context: &Context) -> usize {
        self.outcomes(context).iter().filter(|outcome| outcome.skip.is_none()).count()
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        let of_test =
            |&test| (0..self.lags.len()).map(move |index| self.outcome(test, index, context));
        self.tests.iter().flat_map(of_test).collect()
    }
}
