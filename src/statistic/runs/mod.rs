//! The four runs tests.

mod lengths;
mod listing;
mod tally;

use super::whole_sample::WholeSample;
use super::{
    AlarmKind, Allowance, Context, Field, Outcome, Quantities, ReportOptions, Skip, Statistic,
};
use crate::finding::Symptom;
use crate::math::dither::Dither;
use crate::model::Model;
use crate::pvalue::run_count::{self, RunCount};
use crate::pvalue::{counts, critical_value, normal};
use crate::sample::{Block, with_values};
use crate::statistic::error::{Result, SampleUse, TestError};
use tally::{Sides, Slopes, add_sides, add_slopes};

const MIN_FOR_COUNTS: u64 = 20;
/// A course works its examples on a dozen values.
const MIN_BY_HAND: u64 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum RunsTest {
    AboveBelow,
    UpLengths,
    UpDown,
    UpDownLengths,
}

impl RunsTest {
    pub const ALL: [Self; 4] =
        [Self::AboveBelow, Self::UpLengths, Self::UpDown, Self::UpDownLengths];

    pub fn name(self) -> &'static str {
        match self {
            Self::AboveBelow => "above-below",
            Self::UpLengths => "up-lengths",
            Self::UpDown => "up-down",
            Self::UpDownLengths => "up-down-lengths",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cutoff {
    HypothesisMedian,
    SampleMedian,
    At(f64),
}

pub struct Runs {
    tests: Vec<RunsTest>,
    cutoff: Cutoff,
    /// Values above these are "above": one for integer offsets, one for reals.
    threshold: (u64, f64),
    sides: Sides,
    slopes: Slopes,
    /// For the sample median, or to list the runs.
    store: Option<WholeSample>,
    least: u64,
    /// The last value's word, and the stream's dither.
    last: Option<(u64, Dither)>,
    count: u64,
}

impl Runs {
    pub fn new(
        model: &Model,
        tests: &[RunsTest],
        cutoff: Cutoff,
        options: ReportOptions,
    ) -> Result<Self> {
        let threshold = match (cutoff, model.range()) {
            (Cutoff::At(x), Some(range)) => {
                let offset = x.floor() as i128 - range.low;
                if !(0..i128::from(range.max_offset)).contains(&offset) {
                    return Err(TestError::CutoffOutsideRange { cutoff: x, range });
                }
                (offset as u64, x)
            }
            (Cutoff::At(x), None) => (0, x),
            (_, Some(range)) => {
                let offset = (range.max_offset - 1) / 2;
                (offset, (range.low + i128::from(offset)) as f64 + 0.5)
            }
            (_, None) if model.hypothesis.is_discrete() => {
                // The median goes to whichever side leaves the two more even.
                let (law, median) = (model.distribution(), model.distribution().quantile(0.5));
                (
                    0,
                    if law.below(median + 1.0) - 0.5 <= 0.5 - law.below(median) {
                        median + 0.5
                    } else {
                        median - 0.5
                    },
                )
            }
            (_, None) => (0, model.distribution().quantile(0.5)),
        };
        let keeps = options.table
            || cutoff == Cutoff::SampleMedian && tests.contains(&RunsTest::AboveBelow);
        let (sides, slopes, store) = (
            Sides::EMPTY,
            Slopes { breaks_ties: !options.textbook, ..Slopes::EMPTY },
            keeps.then(|| WholeSample::new(model)),
        );
        Ok(Self {
            tests: tests.to_vec(),
            cutoff,
            threshold,
            sides,
            slopes,
            store,
            least: if options.textbook { MIN_BY_HAND } else { MIN_FOR_COUNTS },
            last: None,
            count: 0,
        })
    }

    /// The sides of the sample median, that median, and what the stored values were compared with.
    fn about_median(store: &WholeSample, model: &Model) -> (Sides, f64, f64) {
        let mut sides = Sides::EMPTY;
        let values: Vec<f64> = store.values().collect();
        let mut sorted = values.clone();
        let Some(middle) = sorted.len().checked_sub(1).map(|last| last / 2) else {
            return (sides, f64::NAN, f64::NAN);
        };
        let (_, &mut lower, higher) = sorted.select_nth_unstable_by(middle, f64::total_cmp);
        let upper = if values.len() % 2 == 1 {
            lower
        } else {
            higher.iter().copied().fold(f64::MAX, f64::min)
        };
        // When the median is also the largest value, as with bits, it counts as above.
        let cutoff = if higher.iter().all(|&x| x == lower) { lower.next_down() } else { lower };
        add_sides(&mut sides, &values, cutoff);
        let median = lower + (upper - lower) / 2.0;
        (
            sides,
            model.range().map_or(median, |range| {
                range.low as f64 + (2.0 * median * range.size() as f64).round() / 2.0
            }),
            cutoff,
        )
    }

    fn above_below(&self, outcome: Outcome, context: &Context) -> Outcome {
        let stored = context
            .model
            .range()
            .map_or(self.threshold.1, |range| self.threshold.0 as f64 / range.size() as f64);
        let (sides, cutoff, stored) = match &self.store {
            Some(store) if self.cutoff == Cutoff::SampleMedian => {
                Self::about_median(store, &context.model)
            }
            _ => (self.sides, self.threshold.1, stored),
        };
        let table = self.listed(context, |values| listing::of_sides(values, stored));
        let outcome = Outcome { table, ..outcome };
        let (runs, above) = (sides.count - sides.repeats, sides.above.counts[0]);
        let below = sides.count - above;
        let outcome =
            outcome.with(Field::Cutoff, cutoff).with(Field::Above, above).with(Field::Below, below);
        if above.min(below) > 0 && self.count > 2 {
            return self.counted(
                outcome,
                run_count::above_and_below(runs, above, below, context.jitter),
                context,
            );
        }
        let outcome = outcome.with(Field::Runs, runs);
        if self.count < MIN_FOR_COUNTS {
            return outcome.needs(MIN_FOR_COUNTS);
        }
        if self.cutoff != Cutoff::HypothesisMedian {
            return outcome.skipped(Skip::AllOnOneSide);
        }
        let likelier_side = match context.model.distribution().below(cutoff) {
            below if context.model.hypothesis.is_discrete() => below.max(1.0 - below),
            _ => (0.5 + context.model.max_point_mass()).min(2.0 / 3.0),
        };
        let outcome = outcome.finding(Symptom::OneSided);
        outcome.ln_p((2f64.ln() + self.count as f64 * likelier_side.ln()).min(0.0))
    }

    fn counted(
        &self,
        outcome: Outcome,
        (count, ln_p): (RunCount, f64),
        context: &Context,
    ) -> Outcome {
        let outcome = outcome.statistic(count.z()).with(Field::Runs, count.runs as u64);
        let outcome = outcome.with(Field::Mean, count.mean).with(Field::Variance, count.variance);
        if self.count < self.least {
            return outcome.needs(self.least);
        }
        let critical = context.level.map(|level| critical_value(normal::ln_two_sided, level));
        outcome
            .with_some(Field::CriticalZ, critical)
            .ln_p(ln_p)
            .textbook(normal::ln_two_sided(count.z()))
    }

    fn listed(
        &self,
        context: &Context,
        list: impl FnOnce(&[f64]) -> Vec<Quantities>,
    ) -> Vec<Quantities> {
        let store = self.store.as_ref().filter(|_| context.options.table);
        store.map(|store| list(&store.values().collect::<Vec<_>>())).unwrap_or_default()
    }

    fn up_down(&self, outcome: Outcome, context: &Context) -> Outcome {
        let dither = self.last.map(|last| last.1).filter(|_| self.slopes.breaks_ties);
        let outcome = Outcome {
            table: self.listed(context, |values| listing::of_slopes(values, dither)),
            ..outcome
        };
        let runs = self.slopes.comparisons - self.slopes.continuations.counts[0];
        if self.count < 3 {
            return outcome.with(Field::Runs, runs).needs(MIN_FOR_COUNTS);
        }
        self.counted(outcome, run_count::up_and_down(runs, self.count, context.jitter), context)
    }

    /// Breaking ties at random would hide a source that sticks, so their number is watched.
    fn with_ties(&self, outcome: Outcome, model: &Model) -> Outcome {
        let Slopes { ties, comparisons, .. } = self.slopes;
        let outcome = outcome.with(Field::Ties, ties);
        if ties == 0 || outcome.skip.is_some() {
            return outcome;
        }
        let is_rounded = model.range().is_none() && !model.hypothesis.is_discrete();
        let outcome = Outcome { allowance: is_rounded.then_some(Allowance::BrokenTies), ..outcome };
        let generous_chance =
            (1.5 * model.max_point_mass()).clamp(1e-4, 0.999_f64.max(model.max_point_mass()));
        let ln_p = counts::binomial(ties, comparisons, generous_chance).ln_upper;
        outcome.alarm(ln_p, AlarmKind::Ties)
    }
}

impl Statistic for Runs {
    fn feed(&mut self, block: Block) -> Result<()> {
        if block.is_empty() {
            return Ok(());
        }
        self.count += block.len() as u64;
        self.store
            .iter_mut()
            .try_for_each(|store| store.keep(block, SampleUse::MedianOrWorking))?;
        match block {
            Block::Narrow(values) => add_sides(&mut self.sides, values, self.threshold.0 as u32),
            Block::Wide(values) => add_sides(&mut self.sides, values, self.threshold.0),
            Block::Real(values) => add_sides(&mut self.sides, values, self.threshold.1),
        }
        let dither = self.last.map_or_else(|| Dither::keyed_by(block), |last| last.1);
        match (self.last, block) {
            (None, _) => {}
            (Some((word, _)), Block::Real(values)) => {
                add_slopes(&mut self.slopes, &[f64::from_bits(word), values[0]], dither)
            }
            (Some((word, _)), _) => add_slopes(&mut self.slopes, &[word, block.word(0)], dither),
        }
        with_values!(block, values => add_slopes(&mut self.slopes, values, dither));
        self.last = Some((block.word(block.len() - 1), dither));
        Ok(())
    }

    fn result_count(&self, context: &Context) -> usize {
        self.outcomes(context).iter().filter(|outcome| outcome.skip.is_none()).count()
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        let outcome = |&test: &RunsTest| {
            let named = |symbol| Outcome::named(test.name(), symbol);
            let outcome = match test {
                RunsTest::AboveBelow => return self.above_below(named("z"), context),
                RunsTest::UpDown => self.up_down(named("z"), context),
                RunsTest::UpLengths => {
                    lengths::ascending(named("V"), &self.slopes, self.count, context)
                }
                RunsTest::UpDownLengths => {
                    lengths::alternating(named("V"), &self.slopes, self.count, context)
                }
            };
            self.with_ties(outcome, &context.model)
        };
        self.tests.iter().map(outcome).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sample::Range;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(128))]
        #[test]
        fn masks_count_what_a_plain_scan_counts(
            mut values in prop::collection::vec(any::<u32>(), 3..700), sorted in 0usize..90, cut in 1usize..200,
        ) {
            let sorted = sorted.min(values.len());
            values[..sorted].sort_unstable();
            let model = Model::integers(Range::of_bits(32));
            let mut runs = Runs::new(&model, &RunsTest::ALL, Cutoff::HypothesisMedian, ReportOptions::default()).unwrap();
            values.chunks(cut).for_each(|part| runs.feed(Block::Narrow(part)).unwrap());
            let found = runs.outcomes(&Context::plain(model));

            let rises: Vec<bool> = values.windows(2).map(|pair| pair[0] < pair[1]).collect();
            let (mut ascending, mut alternating) = ([0u64; 6], [0u64; 4]);
            values.chunk_by(|a, b| a < b).for_each(|run| ascending[run.len().min(6) - 1] += 1);
            rises.chunk_by(|a, b| a == b).for_each(|run| alternating[run.len().min(4) - 1] += 1);
            prop_assert_eq!(found[0].details.get(Field::Runs), Some(&values.chunk_by(|a, b| a >> 31 == b >> 31).count().into()));
            prop_assert_eq!(found[1].details.get(Field::Counts), Some(&ascending[..].into()));
            prop_assert_eq!(found[2].details.get(Field::Runs), Some(&alternating.iter().sum::<u64>().into()));
            prop_assert_eq!(found[3].details.get(Field::Counts), Some(&alternating[..].into()));
        }
    }
}
