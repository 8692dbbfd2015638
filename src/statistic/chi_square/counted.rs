//! Chi-square on a table of counts that someone else made.

use super::{Estimates, MAX_CELLS, NAME, Rules, Table};
use crate::model::{Distribution, Hypothesis};
use crate::sample::Block;
use crate::statistic::error::{Result, TestError};
use crate::statistic::{Context, Field, Outcome, Skip, Statistic};

/// Counts stay exact as doubles up to here.
const MAX_TOTAL: u64 = 1 << 53;

/// Equally likely cells, weighted ones, or a discrete law's values from its least, with the last
/// cell open.
pub struct Counted {
    hypothesis: Hypothesis,
    counts: Vec<u64>,
    total: u64,
    rules: Rules,
}

impl Counted {
    pub fn new(hypothesis: Hypothesis, rules: Rules) -> Result<Self> {
        if hypothesis != Hypothesis::STANDARD && !hypothesis.is_discrete() {
            return Err(TestError::CountsOfContinuous);
        }
        Ok(Self { hypothesis, counts: Vec::new(), total: 0, rules })
    }

    /// Known in advance only for a finite law.
    fn chance_of_place(&self, place: usize) -> Option<f64> {
        match self.hypothesis.distribution {
            Distribution::Weighted(weights) => weights.probabilities.get(place).copied(),
            law => {
                (law.is_discrete() && place as f64 > law.bounds().1 - law.bounds().0).then_some(0.0)
            }
        }
    }
}

impl Statistic for Counted {
    fn feed(&mut self, block: Block) -> Result<()> {
        for count in (0..block.len()).map(|index| block.word(index)) {
            self.total = self.total.saturating_add(count);
            if self.total > MAX_TOTAL || self.counts.len() as u64 == MAX_CELLS {
                return Err(TestError::TooManyCounts);
            }
            if count > 0 && self.chance_of_place(self.counts.len()) == Some(0.0) {
                let (cell, hypothesis) = (self.counts.len() + 1, self.hypothesis);
                return Err(TestError::ImpossibleCount { cell, count, hypothesis });
            }
            self.counts.push(count);
        }
        Ok(())
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        let cells = self.counts.len();
        let Hypothesis { mut distribution, estimated } = self.hypothesis;
        if let Distribution::Weighted(weights) = distribution
            && weights.probabilities.len() != cells
        {
            let skip =
                Skip::WeightsMismatch { counts: cells, weights: weights.probabilities.len() };
            return vec![Outcome::named(NAME, "X²").skipped(skip)];
        }
        if estimated {
            let sum: f64 = (0..)
                .zip(&self.counts)
                .map(|(value, &count)| f64::from(value) * count as f64)
                .sum();
            if sum == 0.0 {
                return vec![Outcome::named(NAME, "X²").skipped(Skip::ZeroMean)];
            }
            distribution = Distribution::Poisson { mean: sum / self.total as f64 };
        }
        let discrete = distribution.is_discrete();
        let least = if matches!(distribution, Distribution::Weighted(_)) || !discrete {
            1.0
        } else {
            distribution.bounds().0
        };
        let below =
            |cell: usize| if cell == cells { 1.0 } else { distribution.below(least + cell as f64) };
        let chance =
            |cell| if discrete { below(cell + 1) - below(cell) } else { 1.0 / cells as f64 };
        let table = Table::merged_to(self.rules.min_expected, &self.counts, (0..cells).map(chance));
        let count = self.rules.fitted + usize::from(estimated);
        let estimates = Estimates { count, cost: count as f64 };
        let mut outcome = table.outcome(estimates, 1, context);
        if let Some(Skip::NeedsValues(total)) = outcome.skip {
            outcome.skip = Some(Skip::NeedsTotal(total));
        }
        let (origin, is_open) = (least as usize, distribution.bounds().1 >= least + cells as f64);
        let outcome = table.tabulated(outcome, context, |first, last| {
            match (first + origin, last + origin) {
                (first, _) if is_open && last + 1 == cells => format!("{first} and up"),
                (first, last) if first == last => first.to_string(),
                (first, last) => format!("{first}..{last}"),
            }
        });
        let outcome = outcome.with(Field::Total, self.total);
        vec![outcome.with_some(Field::Fitted, estimated.then(|| distribution.to_string()))]
    }
}
