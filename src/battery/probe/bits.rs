//! The frequency of ones: in each bit of a value, and in all the bits together.

use super::{Made, Probe};
use crate::battery::view::Shape;
use crate::finding::{Finding, Symptom};
use crate::math::kernel::kernel;

use crate::model::Model;
use crate::pvalue::counts;

use crate::sample::{Block, Unsigned};
use crate::statistic::{Field, Outcome};

struct BitFrequency {
    size: u128,
    /// The number of the lowest bit: 1 when a constant one below it was dropped.
    lowest: u32,
    ones: [u64; 64],
    count: u64,
}

pub fn bit_frequency(shape: &Shape) -> Made {
    Ok(Box::new(BitFrequency {
        size: shape.range.size(),
        lowest: shape.units.levels.midpoints.into(),
        ones: [0; 64],
        count: 0,
    }))
}

impl BitFrequency {
    /// The bits, among the lowest `bits`, that are 1 in exactly `ones` of the values.
    fn bits_with(&self, ones: u64, bits: u32) -> Vec<u32> {
        (0..bits)
            .filter(|&bit| self.ones[bit as usize] == ones)
            .map(|bit| bit + self.lowest)
            .collect()
    }
}

impl Probe for BitFrequency {
    fn feed(&mut self, block: Block) {
        self.count += block.len() as u64;
        match block {
            Block::Wide(words) => {
                count_ones(words, 0, &mut self.ones);
                count_ones(words, 32, &mut self.ones);
            }
            Block::Narrow(words) => count_ones(words, 0, &mut self.ones),
            Block::Real(_) => unreachable!("a chunk holds integers"),
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcome = Outcome::new("share of ones");
        let bits = (self.size - 1).ilog2() + 1;
        let judge = |bit: u32| {
            let period = 2u128 << bit;
            let chance = (self.size / period * (period / 2)
                + (self.size % period).saturating_sub(period / 2)) as f64
                / self.size as f64;
            (
                counts::binomial(self.ones[bit as usize], self.count, chance).ln_two_sided(),
                bit,
                chance,
            )
        };
        let (ln_p, bit, chance) =
            (0..bits).map(judge).min_by(|a, b| a.0.total_cmp(&b.0)).expect("a range has a bit");
        let share = self.ones[bit as usize] as f64 / self.count as f64;
        let is_stuck = self.size.is_power_of_two() && (share == 0.0 || share == 1.0);

        let bit = bit + self.lowest;
        let finding = match is_stuck {
            true => Finding::StuckBits {
                at_zero: self.bits_with(0, bits),
                at_one: self.bits_with(self.count, bits),
            },
            false => Finding::BiasedBit { bit, observed: share, expected: chance },
        };
        vec![
            outcome
                .statistic(share)
                .with(Field::Bit, bit)
                .ln_p((ln_p + f64::from(bits).ln()).min(0.0))
                .finding(finding),
        ]
    }
}

struct Ones {
    bits_per_item: u64,
    ones: u64,
    bits: u64,
}

pub fn ones(shape: &Shape) -> Made {
    Ok(Box::new(Ones { bits_per_item: shape.good_bits.into(), ones: 0, bits: 0 }))
}

impl Probe for Ones {
    fn feed(&mut self, block: Block) {
        self.ones += u64::from(total_ones(block.narrow()));
        self.bits += self.bits_per_item * block.len() as u64;
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let share = self.ones as f64 / self.bits as f64;
        let finding = Symptom::BiasedBits { ones: self.ones, bits: self.bits };
        let ln_p = counts::binomial(self.ones, self.bits, 0.5).ln_two_sided();
        vec![Outcome::new("share of ones").statistic(share).ln_p(ln_p).finding(finding)]
    }
}

kernel! {
    fn total_ones(words: &[u32]) -> u32 {
        words.iter().map(|word| word.count_ones()).sum()
    }
}

kernel! {
    /// Counts bits `from` to `from + 31`, four positions to a word, a byte each.
    pub fn count_ones<T: Unsigned>(words: &[T], from: usize, ones: &mut [u64; 64]) {
        const LANES: usize = 8;
        let (groups, rest) = words.as_chunks::<LANES>();
        for groups in groups.chunks(255) {
            let mut bytes = [[0u32; LANES]; 8];
            for group in groups {
                let group = group.map(|word| (word.into() >> from) as u32);
                for (shift, lanes) in bytes.iter_mut().enumerate() {
                    (0..LANES).for_each(|lane| lanes[lane] += group[lane] >> shift & 0x0101_0101);
                }
            }
            for bit in 0..32 {
                ones[from + bit] += bytes[bit % 8].iter().map(|lane| u64::from(lane >> (bit & !7) & 0xff)).sum::<u64>();
            }
        }
        for (bit, ones) in ones.iter_mut().enumerate().skip(from).take(32) {
            *ones += rest.iter().map(|&word| word.into() >> bit & 1).sum::<u64>();
        }
    }
}
