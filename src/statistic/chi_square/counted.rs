//! Chi-square on a table of counts that someone else made.

use super::{Estimates, MAX_CELLS, NAME, Table};
use crate::error::{Result, bail};
use crate::model::{Distribution, Hypothesis};
use crate::sample::Block;
use crate::statistic::{Context, Outcome, Statistic};

/// Counts stay exact as doubles up to here.
const MAX_TOTAL: u64 = 1 << 53;

/// Equally likely cells, or for a Poisson the values 0, 1, 2, ... with the last cell open.
pub struct Counted {
    hypothesis: Hypothesis,
    counts: Vec<u64>,
    total: u64,
}

impl Counted {
    pub fn new(hypothesis: Hypothesis) -> Result<Self> {
        if hypothesis != Hypothesis::STANDARD && !hypothesis.is_poisson() {
            bail!(
                "--counts has no cell edges, so it takes equal cells (the default) or --dist poisson"
            );
        }
        Ok(Self { hypothesis, counts: Vec::new(), total: 0 })
    }
}

impl Statistic for Counted {
    fn feed(&mut self, block: Block) -> Result<()> {
        for count in (0..block.len()).map(|index| block.word(index)) {
            self.total = self.total.saturating_add(count);
            if self.total > MAX_TOTAL || self.counts.len() as u64 == MAX_CELLS {
                bail!("a table of counts holds at most 2^24 cells and a total of 2^53");
            }
            self.counts.push(count);
        }
        Ok(())
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        let cells = self.counts.len();
        let Hypothesis { mut distribution, estimated } = self.hypothesis;
        if estimated {
            let sum: f64 = (0..)
                .zip(&self.counts)
                .map(|(value, &count)| f64::from(value) * count as f64)
                .sum();
            if sum == 0.0 {
                return vec![Outcome::new(NAME, "X²").skipped("the mean of these counts is 0")];
            }
            distribution = Distribution::Poisson { mean: sum / self.total as f64 };
        }
        let poisson = self.hypothesis.is_poisson();
        let below = |cell: usize| if cell == cells { 1.0 } else { distribution.below(cell as f64) };
        let chance =
            |cell| if poisson { below(cell + 1) - below(cell) } else { 1.0 / cells as f64 };
        let table = Table::merged(&self.counts, (0..cells).map(chance));
        let estimates = Estimates { count: estimated.into(), cost: f64::from(u8::from(estimated)) };
        let mut outcome = table.outcome(NAME, estimates, 1, context);
        if let Some(needs) = outcome.skip.as_ref().and_then(|skip| skip.needs) {
            outcome
                .skip
                .iter_mut()
                .for_each(|skip| skip.reason = format!("needs more cells, or a total of {needs}"));
        }
        let origin = usize::from(!poisson);
        outcome.cells = table.rows(|first, last| match (first + origin, last + origin) {
            (first, _) if poisson && last + 1 == cells => format!("{first} and up"),
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}..{last}"),
        });
        let outcome = outcome.with("cells", table.len()).with("total", self.total);
        vec![outcome.with_some("fitted", estimated.then(|| distribution.to_string()))]
    }
}
