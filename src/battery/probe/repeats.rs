//! Values that come again too often or too seldom: next to each other, and anywhere.

use super::{Made, Probe};
use crate::battery::levels::Levels;
use crate::battery::view::Shape;
use crate::finding::{Occurrences, Symptom};
use crate::math::kernel::{MASK_BITS, kernel, mask};
use crate::model::Model;
use crate::pvalue::{Tails, counts};
use crate::sample::{Block, Unsigned};
use crate::statistic::{Field, Outcome, Skip};

const MAX_KEPT: usize = 1 << 19;

/// The mean number of `draws` that hit one of `cells` already hit. Their count is a sum of
/// independent trials (Vatutin and Mikhailov 1983), so its tails are within the Poisson's.
pub fn expected_repeats(draws: f64, cells: f64) -> f64 {
    if draws < 1e-4 * cells {
        return draws * (draws - 1.0).max(0.0) / (2.0 * cells)
            * (1.0 - (draws - 2.0) / (3.0 * cells));
    }
    draws + cells * (draws * (-1.0 / cells).ln_1p()).exp_m1()
}

struct Adjacent {
    shape: Shape,
    last: Option<u64>,
    equal: u64,
    count: u64,
}

pub fn repeats_adjacent(shape: &Shape) -> Made {
    Ok(Box::new(Adjacent { shape: shape.clone(), last: None, equal: 0, count: 0 }))
}

impl Probe for Adjacent {
    fn feed(&mut self, block: Block) {
        let values = block;
        self.equal += u64::from(self.last == Some(values.word(0)));
        self.equal += crate::sample::with_values!(values, values => equal_neighbours(values));
        self.last = Some(values.word(values.len() - 1));
        self.count += values.len() as u64;
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcome = Outcome::new("repeats");
        let (pairs, chance) = (self.count.saturating_sub(1), 1.0 / self.shape.range.size() as f64);
        let tails = Tails {
            ln_upper: counts::binomial(
                self.equal,
                pairs,
                chance * self.shape.units.levels.repeat_allowance(),
            )
            .ln_upper,
            ln_lower: counts::binomial(self.equal, pairs, chance).ln_lower,
        };
        let expected = pairs as f64 * chance;
        let count = Occurrences { observed: self.equal, expected };
        let finding = Symptom::AdjacentRepeats { subject: self.shape.view.subject(), count };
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

/// Keeps every value up to a limit, and halves the limit whenever too many are held.
struct Anywhere {
    levels: Levels,
    largest_kept: u64,
    kept: Vec<u64>,
    count: u64,
}

pub fn repeats_anywhere(shape: &Shape) -> Made {
    let levels = &shape.units.levels;
    if levels.bits() < 10 {
        return Err(Skip::NeedsBits(10));
    }
    Ok(Box::new(Anywhere {
        levels: *levels,
        largest_kept: levels.range.max_offset,
        kept: Vec::new(),
        count: 0,
    }))
}

impl Probe for Anywhere {
    fn feed(&mut self, block: Block) {
        // Once half the range has been drawn, more draws only blur the count.
        let room = (self.levels.range.max_offset / 2 - self.count).min(block.len() as u64);
        match block.slice(0..room as usize) {
            Block::Narrow(words) => keep_small(words, self.largest_kept as u32, &mut self.kept),
            Block::Wide(words) => keep_small(words, self.largest_kept, &mut self.kept),
            Block::Real(_) => unreachable!("a chunk holds integers"),
        }
        self.count += room;
        if self.kept.len() > MAX_KEPT {
            if self.largest_kept == 0 {
                self.kept.truncate(MAX_KEPT);
            }
            self.largest_kept /= 2;
            let largest = self.largest_kept;
            self.kept.retain(|&z| z <= largest);
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcome = Outcome::new("repeats");
        self.kept.sort_unstable();
        let seen = self.kept.windows(2).filter(|pair| pair[0] == pair[1]).count() as f64;
        let cells = self.largest_kept as f64 + 1.0;
        let expected = expected_repeats(self.kept.len() as f64, cells);
        let tails = Tails {
            ln_upper: counts::poisson(seen, expected * self.levels.repeat_allowance()).ln_upper,
            ln_lower: counts::poisson(seen, expected).ln_lower,
        };
        let finding = Symptom::Repeats { count: Occurrences { observed: seen as u64, expected } };
        let outcome = outcome
            .statistic(seen)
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
    fn keep_small<T: Unsigned>(values: &[T], largest: T, kept: &mut Vec<u64>) {
        let (groups, rest) = values.as_chunks::<MASK_BITS>();
        for group in groups {
            let mut small = mask(group, group, |z, _| z <= largest);
            while small != 0 {
                kept.push(group[small.trailing_zeros() as usize % MASK_BITS].into());
                small &= small - 1;
            }
        }
        kept.extend(rest.iter().filter(|&&z| z <= largest).map(|&z| z.into()));
    }
}
