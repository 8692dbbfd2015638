//! This module runs Knuth's gap test on every 16-bit item at once.
//!
//! An item's *wait* is the distance back to the last equal item. It is geometric: with p = 2^-16,
//! it is w with probability p (1 - p)^(w - 1). The test is the most significant of four statistics
//! on the table of waits. Three are Pearson's X² with coarse, medium and fine pooling, which is
//! approximately chi-square on one degree of freedom fewer than it has cells. The fourth is the
//! most extreme single count, which is taken as binomial and corrected for the number of cells.
//!
//! The waits are a little more even than independent ones would be, since their sum is nearly
//! fixed. The upper tails of the multinomial are therefore conservative.

use super::{Probe, ProbeResult, most_significant};
use crate::view::Shape;
use base::model::Model;
use base::pvalue::pearson::{self, Cell};
use base::sample::Block;
use statistics::chi_square::worst_cell;
use statistics::counter::Counter;
use statistics::finding::Finding;
use statistics::{Field, Outcome};

/// The number of possible items, which is also the mean wait.
const ITEMS: usize = 1 << 16;
/// Waits of this length or more share a cell, which holds e^-4 = 1.8% of them. It is a design
/// choice: a higher limit would need a larger table and a longer warm-up.
const MAX_WAIT: u32 = 1 << 18;
/// Pearson's X² is taken with the waits pooled into about these numbers of cells. They are a design
/// choice: few cells show a smooth fault best, and many show a narrow one.
const CLASSES: [f64; 3] = [16.0, 1024.0, 131_072.0];
/// Every pooled cell but the last expects at least this many waits. It is a design choice, set high
/// because the chi-square is only a limit and is used far into its tail.
const MIN_EXPECTED: f64 = 100.0;
/// The four statistics have equal parts of the test's level.
const PART: f64 = 0.25;

struct Waits {
    /// The position at which each item last occurred, counted from 1, or 0 if it has not occurred.
    last_position: Box<[u32; ITEMS]>,
    /// The number of items so far. It wraps, which matters only if an item is absent for 2^32
    /// positions.
    position: u32,
    /// The first [`MAX_WAIT`] items are not counted, and this many of them remain. After them, an
    /// item that has never occurred is known to belong in the last cell.
    warm_up_left: usize,
    /// Cell i counts the waits of i + 1.
    counter: Counter,
}

pub fn waits(shape: &Shape) -> ProbeResult {
    assert_eq!(shape.range.size(), ITEMS as u128, "this test is for a view of 16-bit items");
    let counter = Counter::new(MAX_WAIT as usize);
    Ok(Box::new(Waits {
        last_position: Box::new([0; ITEMS]),
        position: 0,
        warm_up_left: MAX_WAIT as usize,
        counter,
    }))
}

/// The probability of each cell: that of a wait of 1, 2 and so on, and last of [`MAX_WAIT`] or
/// more.
fn probabilities() -> impl Iterator<Item = f64> {
    let p = 1.0 / ITEMS as f64;
    (1..=MAX_WAIT).scan(1.0, move |longer, wait| {
        let probability = if wait == MAX_WAIT { *longer } else { *longer * p };
        *longer *= 1.0 - p;
        Some(probability)
    })
}

/// The outcome for Pearson's X², with neighbouring waits pooled into about `classes` cells.
fn outcome(counts: &[u64], total: f64, classes: f64) -> Outcome {
    let cell = |(&count, probability): (&u64, f64)| Cell {
        observed: count as f64,
        expected: probability * total,
    };
    let cells = counts.iter().zip(probabilities()).map(cell);
    let (cells, _) =
        pearson::pooled(cells, MIN_EXPECTED.max(total / classes), pearson::MIN_EXPECTED);
    let df = cells.len() - 1;
    let finding = Finding::RepeatDistances;
    let outcome = Outcome::new("X²").statistic(pearson::statistic(&cells)).with(Field::Df, df);
    outcome.ln_p(pearson::tails(&cells, df as f64, None).ln_upper).finding(finding)
}

impl Probe for Waits {
    fn feed(&mut self, block: Block) {
        let last_position = &mut *self.last_position;
        let mut position = self.position;
        let mut wait = |&item: &u32| {
            position = position.wrapping_add(1);
            let before = std::mem::replace(&mut last_position[item as usize % ITEMS], position);
            position.wrapping_sub(before).wrapping_sub(1).min(MAX_WAIT - 1)
        };
        let (warm_up, items) = block.narrow().split_at(self.warm_up_left.min(block.len()));
        warm_up.iter().for_each(|item| _ = wait(item));
        self.warm_up_left -= warm_up.len();
        self.counter.add(&Vec::from_iter(items.iter().map(wait)));
        self.position = position;
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        if self.counter.total < MAX_WAIT.into() {
            return vec![Outcome::new("X²").needs(2 * u64::from(MAX_WAIT))];
        }
        let counts: Vec<u64> = self.counter.counts().collect();
        let total = self.counter.total as f64;
        let worst = worst_cell(&counts, probabilities()).map(|worst| {
            let wait = worst.cell as u64 + 1;
            let finding = Finding::RepeatDistance {
                distance: wait,
                or_more: wait == u64::from(MAX_WAIT),
                count: worst.count,
            };
            Outcome::new("count")
                .statistic(worst.count.observed as f64)
                .with(Field::Gap, wait)
                .ln_p(worst.ln_p)
                .finding(finding)
        });
        let candidates =
            CLASSES.iter().map(|&classes| outcome(&counts, total, classes)).chain(worst);
        most_significant(candidates.map(|outcome| (PART, outcome))).into_iter().collect()
    }
}
