//! The waits between repeats of every item: Knuth's gap test on all the values at once.
//!
//! Each wait has exactly the geometric law. They are a little more even than independent ones,
//! since their sum is fixed, so the multinomial's upper tails are on the safe side.

use super::{Made, Probe, strongest};
use crate::battery::view::Shape;
use crate::finding::Symptom;

use crate::model::Model;
use crate::pvalue::pearson::{self, Cell};
use crate::sample::Block;
use crate::statistic::chi_square::worst_cell;
use crate::statistic::counter::Counter;
use crate::statistic::{Field, Outcome};

const ITEMS: usize = 1 << 16;
/// Longer waits share a cell, and so many items go by before counting starts.
const LONGEST: u32 = 1 << 18;
/// Pearson's sum is taken with the waits pooled into about these numbers of classes.
const CLASSES: [f64; 3] = [16.0, 1024.0, 131_072.0];
const MIN_EXPECTED: f64 = 100.0;

struct Waits {
    last_seen: Box<[u32; ITEMS]>,
    /// Wraps, which only matters to an item that is missing for 2^32 places.
    place: u32,
    warming: usize,
    counter: Counter,
}

pub fn waits(shape: &Shape) -> Made {
    assert_eq!(shape.range.size(), ITEMS as u128, "this test is for a view of 16-bit items");
    let counter = Counter::new(LONGEST as usize);
    Ok(Box::new(Waits {
        last_seen: Box::new([0; ITEMS]),
        place: 0,
        warming: LONGEST as usize,
        counter,
    }))
}

/// The chance of each wait, less one.
fn chances() -> impl Iterator<Item = f64> {
    let p = 1.0 / ITEMS as f64;
    (1..=LONGEST).scan(1.0, move |longer, wait| {
        let chance = if wait == LONGEST { *longer } else { *longer * p };
        *longer *= 1.0 - p;
        Some(chance)
    })
}

fn pooled(counts: &[u64], total: f64, classes: f64) -> Outcome {
    let (least, empty) = (MIN_EXPECTED.max(total / classes), Cell { observed: 0.0, expected: 0.0 });
    let mut cells = vec![empty];
    for (&count, chance) in counts.iter().zip(chances()) {
        if cells[cells.len() - 1].expected >= least {
            cells.push(empty);
        }
        let open = cells.len() - 1;
        cells[open].observed += count as f64;
        cells[open].expected += chance * total;
    }
    let df = cells.len() - 1;
    let finding = Symptom::RepeatDistances;
    let outcome = Outcome::new("X²").statistic(pearson::statistic(&cells)).with(Field::Df, df);
    outcome.ln_p(pearson::tails(&cells, df as f64, None).ln_upper).finding(finding)
}

impl Probe for Waits {
    fn feed(&mut self, block: Block) {
        let (last_seen, mut place) = (&mut *self.last_seen, self.place);
        let mut wait = |&item: &u32| {
            place = place.wrapping_add(1);
            let before = std::mem::replace(&mut last_seen[item as usize % ITEMS], place);
            place.wrapping_sub(before).wrapping_sub(1).min(LONGEST - 1)
        };
        let (early, items) = block.narrow().split_at(self.warming.min(block.len()));
        early.iter().for_each(|item| _ = wait(item));
        self.warming -= early.len();
        self.counter.add(items.iter().map(wait));
        self.place = place;
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        if self.counter.total < LONGEST.into() {
            return vec![Outcome::new("X²").needs(2 * u64::from(LONGEST))];
        }
        let (counts, total): (Vec<u64>, _) =
            (self.counter.counts().collect(), self.counter.total as f64);
        let worst = worst_cell(&counts, chances()).map(|worst| {
            let wait = worst.cell as u64 + 1;
            let finding = Symptom::RepeatDistance {
                distance: wait,
                or_more: wait == u64::from(LONGEST),
                count: worst.count,
            };
            Outcome::new("count")
                .statistic(worst.count.observed as f64)
                .with(Field::Gap, wait)
                .ln_p(worst.ln_p)
                .finding(finding)
        });
        let ways = CLASSES.iter().map(|&classes| pooled(&counts, total, classes)).chain(worst);
        strongest(ways.map(|way| (0.25, way))).into_iter().collect()
    }
}
