//! The number of ones in each item, against the binomial law.

use super::{Made, Probe, strongest};
use crate::battery::view::{Shape, View, weight_chance};
use crate::finding::{Occurrences, Symptom};
use crate::math::kernel::kernel;
use crate::model::Model;
use crate::pvalue::counts;
use crate::sample::{Block, Unsigned};
use crate::statistic::Outcome;
use crate::statistic::chi_square::{Estimates, Table};
use crate::statistic::{Context, OutcomeName, Skip};

const MIN_BITS: u32 = 8;
const MIN_COUNT: u64 = 64;

struct WeightCounts {
    view: View,
    bits: u32,
    counts: [u64; 65],
}

pub fn weights(shape: &Shape) -> Made {
    if shape.good_bits < MIN_BITS {
        return Err(Skip::NeedsBits(MIN_BITS));
    }
    Ok(Box::new(WeightCounts { view: shape.view, bits: shape.good_bits, counts: [0; 65] }))
}

impl Probe for WeightCounts {
    fn feed(&mut self, block: Block) {
        match block {
            Block::Wide(words) => count_weights(words, &mut self.counts),
            _ => count_weights(block.narrow(), &mut self.counts),
        }
    }

    fn outcomes(&mut self, model: &Model) -> Vec<Outcome> {
        let (seen, bits, subject) =
            (&self.counts[..=self.bits as usize], self.bits, self.view.subject());
        let total: u64 = seen.iter().sum();
        if total < MIN_COUNT {
            let lost = if let View::Xor(lag) = self.view { lag as u64 } else { 0 };
            return vec![Outcome::new("X²").needs(MIN_COUNT + lost)];
        }
        let chances: Vec<f64> = (0..=bits).map(|ones| weight_chance(bits, ones)).collect();
        let table = Table::merged(seen, chances.iter().copied()).outcome(
            Estimates::default(),
            1,
            &Context::plain(*model),
        );
        let shape = Outcome { name: OutcomeName::OfRow, alarms: Vec::new(), ..table }
            .finding(Symptom::HammingDistribution { subject });
        let ones: u64 = (0..).zip(seen).map(|(ones, count)| ones * count).sum();
        let mean = ones as f64 / total as f64;
        let average = Outcome::new("mean ones")
            .statistic(mean)
            .ln_p(counts::binomial(ones, total * u64::from(bits), 0.5).ln_two_sided())
            .finding(Symptom::HammingMean { subject, mean, bits });
        // A few items far too light or too heavy are lost in the table's pooled ends.
        let ends = (0..bits as usize / 2).map(|ones| {
            let within = |cell: &usize| *cell <= ones || *cell >= bits as usize - ones;
            let (count, chance) = (0..seen.len())
                .filter(within)
                .fold((0, 0.0), |sum, cell| (sum.0 + seen[cell], sum.1 + chances[cell]));
            let observed = Occurrences { observed: count, expected: chance * total as f64 };
            let finding = Symptom::HammingTails { subject, ones, count: observed };
            let outcome = Outcome::new("count").statistic(count as f64).finding(finding);
            (
                0.6 / f64::from(bits),
                outcome.ln_p(counts::binomial(count, total, chance).ln_two_sided()),
            )
        });
        strongest([(0.4, shape), (0.3, average)].into_iter().chain(ends)).into_iter().collect()
    }
}

kernel! {
    fn count_weights<T: Unsigned>(words: &[T], counts: &mut [u64; 65]) {
        // Four tables, so that equal weights do not wait on each other's increments.
        let mut tables = [[0u32; 72]; 4];
        let (groups, rest) = words.as_chunks::<4>();
        for group in groups {
            for (table, &word) in tables.iter_mut().zip(group) {
                table[word.into().count_ones() as usize] += 1;
            }
        }
        rest.iter().for_each(|&word| tables[0][word.into().count_ones() as usize] += 1);
        for table in tables {
            counts.iter_mut().zip(table).for_each(|(count, more)| *count += u64::from(more));
        }
    }
}
