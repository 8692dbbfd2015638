//! This module tests whether values repeat too often or too seldom. Both tests are two-sided, and
//! take n items from a range of k.
//!
//! - [`repeats_adjacent`] counts the items that equal the one before. The count is binomial, with n
//!   - 1 trials of probability 1 / k.
//! - [`repeats_anywhere`] counts the items that equal any earlier one. The count is compared with
//!   the Poisson distribution whose mean is [`expected_repeats`]. Too few repeats point to a
//!   generator that outputs its whole state, and so cannot repeat within its period.

use super::{Probe, ProbeResult};
use crate::levels::Levels;
use crate::sorting::count_repeats;
use crate::view::Shape;
use base::math::kernel::{for_each_passing, kernel};
use base::model::Model;
use base::pvalue::{Tails, counts};
use base::sample::{Block, Unsigned, with_values};
use statistics::finding::{Finding, Occurrences};
use statistics::{Field, Outcome, Skip};

/// The number of stored values at which [`Anywhere`] narrows its range. It is a design choice,
/// which trades sensitivity against 4 MiB of memory and the time to compare them.
const MAX_KEPT_LEN: usize = 1 << 19;
/// [`Anywhere`] stops after half as many values as the range holds, so a small range gives it too
/// few to be of use. The limit is a design choice.
const MIN_BITS: u32 = 10;
/// With fewer draws a cell than this, the formula for the mean loses digits to cancellation. Two
/// terms of its series are used instead, whose relative error is about (n / k)² / 12 < 1e-9.
const MAX_SERIES_LOAD: f64 = 1e-4;

/// The mean number of n `draws` that hit one of k `cells` already hit: n - k (1 - (1 - 1/k)^n).
/// Their count is distributed as a sum of independent trials (Vatutin and Mikhailov 1983), so its
/// tails are within those of the Poisson distribution.
pub fn expected_repeats(draws: f64, cells: f64) -> f64 {
    if draws < MAX_SERIES_LOAD * cells {
        return draws * (draws - 1.0).max(0.0) / (2.0 * cells)
            * (1.0 - (draws - 2.0) / (3.0 * cells));
    }
    draws + cells * (draws * (-1.0 / cells).ln_1p()).exp_m1()
}

/// Counts the items that equal the one before.
struct Adjacent {
    shape: Shape,
    /// The last item of the previous block.
    last: Option<u64>,
    equal: u64,
    count: u64,
}

pub fn repeats_adjacent(shape: &Shape) -> ProbeResult {
    Ok(Box::new(Adjacent { shape: shape.clone(), last: None, equal: 0, count: 0 }))
}

impl Probe for Adjacent {
    fn feed(&mut self, block: Block) {
        self.equal += u64::from(self.last == Some(block.word(0)));
        self.equal += with_values!(block, values => equal_neighbours(values));
        self.last = Some(block.word(block.len() - 1));
        self.count += block.len() as u64;
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcome = Outcome::new("repeats");
        let pairs = self.count.saturating_sub(1);
        let probability = 1.0 / self.shape.range.size() as f64;
        let max_probability = probability * self.shape.units.levels.repeat_allowance();
        let tails = Tails {
            ln_upper: counts::binomial(self.equal, pairs, max_probability).ln_upper,
            ln_lower: counts::binomial(self.equal, pairs, probability).ln_lower,
        };
        let expected = pairs as f64 * probability;
        let count = Occurrences { observed: self.equal, expected };
        let finding = Finding::AdjacentRepeats { subject: self.shape.view.subject(), count };
        vec![
            outcome
                .statistic(self.equal as f64)
                .with(Field::Expected, expected)
                .ln_p(tails.ln_two_sided())
                .finding(finding),
        ]
    }
}

kernel! {
    fn equal_neighbours<T: PartialEq>(values: &[T]) -> u64 {
        values.iter().zip(&values[1..]).map(|(a, b)| u32::from(a == b)).sum::<u32>().into()
    }
}

/// Stores every value up to a limit, and halves the limit whenever too many are stored. The stored
/// values are then uniform on a smaller range, and include every repeat within it.
struct Anywhere {
    levels: Levels,
    max_kept_value: u64,
    kept: Vec<u64>,
    count: u64,
}

pub fn repeats_anywhere(shape: &Shape) -> ProbeResult {
    let levels = &shape.units.levels;
    if levels.bits() < MIN_BITS {
        return Err(Skip::NeedsBits(MIN_BITS));
    }
    Ok(Box::new(Anywhere {
        levels: *levels,
        max_kept_value: levels.range.max_offset,
        kept: Vec::new(),
        count: 0,
    }))
}

impl Probe for Anywhere {
    fn feed(&mut self, block: Block) {
        // Once half as many values as the range holds have been drawn, repeats are common in any
        // source and more draws would only dilute the evidence.
        let room = (self.levels.range.max_offset / 2 - self.count).min(block.len() as u64);
        match block.slice(0..room as usize) {
            Block::Narrow(words) => keep_at_most(words, self.max_kept_value as u32, &mut self.kept),
            Block::Wide(words) => keep_at_most(words, self.max_kept_value, &mut self.kept),
            Block::Real(_) => unreachable!("a chunk holds integers"),
        }
        self.count += room;
        if self.kept.len() > MAX_KEPT_LEN {
            // The limit cannot fall below 0, so a stream of zeros has to be truncated instead.
            if self.max_kept_value == 0 {
                self.kept.truncate(MAX_KEPT_LEN);
            }
            self.max_kept_value /= 2;
            let max = self.max_kept_value;
            self.kept.retain(|&z| z <= max);
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcome = Outcome::new("repeats");
        let observed = count_repeats(self.kept.len(), |index| self.kept[index]) as f64;
        let cells = self.max_kept_value as f64 + 1.0;
        let expected = expected_repeats(self.kept.len() as f64, cells);
        let tails = Tails {
            ln_upper: counts::poisson(observed, expected * self.levels.repeat_allowance()).ln_upper,
            ln_lower: counts::poisson(observed, expected).ln_lower,
        };
        let finding =
            Finding::Repeats { count: Occurrences { observed: observed as u64, expected } };
        let outcome = outcome
            .statistic(observed)
            .with(Field::Expected, expected)
            .with(Field::ShareOfRange, cells / self.levels.size());
        vec![
            Outcome { values_used: Some(self.count), ..outcome }
                .ln_p(tails.ln_two_sided())
                .finding(finding),
        ]
    }
}

kernel! {
    /// Appends the values that are at most `max` to `kept`.
    fn keep_at_most<T: Unsigned>(values: &[T], max: T, kept: &mut Vec<u64>) {
        for_each_passing(values, |z| z <= max, |_, z| kept.push(z.into()));
    }
}
