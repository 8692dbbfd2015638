//! Whether each value is independent of the one before, whatever their frequencies.

use super::{Made, Probe};
use crate::battery::units::Units;
use crate::battery::view::Shape;
use crate::finding::{Occurrences, Symptom};
use crate::model::Model;
use crate::pvalue::pearson::{self, Cell};
use crate::sample::Block;
use crate::statistic::chi_square::Binning;
use crate::statistic::{Field, Outcome, Skip};

const CLASSES: usize = 16;
/// Neighbouring classes are pooled until every pair of them expects this many.
const MIN_EXPECTED: f64 = 20.0;

struct Dependence {
    units: Units,
    binning: Binning,
    /// The last class so far, then the block in hand.
    classes: Vec<u32>,
    pairs: [[u64; CLASSES]; CLASSES],
}

pub fn dependence(shape: &Shape) -> Made {
    let binning = Binning::new(&Model::integers(shape.range), CLASSES as u32);
    Ok(Box::new(Dependence {
        units: shape.units.clone(),
        binning,
        classes: Vec::new(),
        pairs: [[0; _]; _],
    }))
}

impl Dependence {
    /// Runs of classes that each hold at least `least` values.
    fn pools(&self, least: f64) -> Vec<std::ops::Range<usize>> {
        let (mut pools, mut from, mut held) = (Vec::new(), 0, 0);
        for class in 0..self.binning.bins() {
            held += self.pairs[class].iter().sum::<u64>();
            if held as f64 >= least {
                pools.push(from..class + 1);
                (from, held) = (class + 1, 0);
            }
        }
        pools.last_mut().into_iter().for_each(|last| last.end = self.binning.bins());
        pools
    }
}

impl Probe for Dependence {
    fn feed(&mut self, block: Block) {
        self.classes.drain(..self.classes.len().saturating_sub(1));
        self.binning.classify(block, &mut self.classes);
        for (&before, &after) in self.classes.iter().zip(&self.classes[1..]) {
            self.pairs[before as usize % CLASSES][after as usize % CLASSES] += 1;
        }
    }

    /// The test of a Markov chain's order (Anderson and Goodman 1957).
    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let total = self.pairs.iter().flatten().sum::<u64>() as f64;
        let (outcome, pools) =
            (Outcome::new("X²"), self.pools((MIN_EXPECTED * total).sqrt().max(1.0)));
        if pools.len() < 2 {
            return vec![outcome.skipped(Skip::TooFewDistinctValues)];
        }
        let (all, size) = (0..self.binning.bins(), pools.len());
        let count = |rows: &std::ops::Range<usize>, columns: &std::ops::Range<usize>| {
            self.pairs[rows.clone()].iter().flat_map(|row| &row[columns.clone()]).sum::<u64>()
                as f64
        };
        let cell = |index: usize| {
            let (before, after) = (&pools[index / size], &pools[index % size]);
            Cell {
                observed: count(before, after),
                expected: count(before, &all) * count(&all, after) / total,
            }
        };
        let cells: Vec<Cell> = (0..size * size).map(cell).collect();
        let worst = (0..cells.len())
            .max_by(|&a, &b| cells[a].term().total_cmp(&cells[b].term()))
            .unwrap_or(0);
        let name =
            |pool: &std::ops::Range<usize>| self.units.bins(pool.clone(), self.binning.bins());
        let finding = Symptom::Dependence {
            before: name(&pools[worst / size]),
            after: name(&pools[worst % size]),
            count: Occurrences {
                observed: cells[worst].observed as u64,
                expected: cells[worst].expected,
            },
        };
        let df = (size - 1).pow(2);
        let ln_p = pearson::tails(&cells, df as f64, None).ln_upper;
        vec![
            outcome
                .statistic(pearson::statistic(&cells))
                .with(Field::Df, df)
                .ln_p(ln_p)
                .finding(finding),
        ]
    }
}
