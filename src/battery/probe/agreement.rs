//! How often a bit equals the one a few places before it, with the stream as one sequence of bits.

use super::bits::count_ones;
use super::{Made, Probe};
use crate::battery::view::Shape;
use crate::finding::{Occurrences, Symptom};
use crate::math::kernel::kernel;

use crate::model::Model;
use crate::pvalue::{counts, normal};
use crate::sample::Block;
use crate::statistic::{Field, Outcome};

const LAGS: usize = 16;

/// The bits of each byte in one order, so that bit 0 of a word comes first.
struct Sequence {
    high_first: bool,
    /// The last word so far, then the block in hand.
    words: Vec<u32>,
    /// Unequal pairs that start before the last word, by lag.
    changes: [u64; LAGS],
}

struct Agreement {
    sequences: [Sequence; 2],
    ones: [u64; 64],
    words: u64,
}

pub fn agreement(_: &Shape) -> Made {
    let sequence = |high_first| Sequence { high_first, words: Vec::new(), changes: [0; LAGS] };
    Ok(Box::new(Agreement { sequences: [true, false].map(sequence), ones: [0; 64], words: 0 }))
}

impl Agreement {
    fn judge(&self, sequence: &Sequence, lag: usize) -> Outcome {
        let last = sequence.words.last().copied().unwrap_or(0);
        let changes =
            sequence.changes[lag - 1] + u64::from(((last ^ last >> lag) << lag).count_ones());
        let pairs = 32 * self.words - lag as u64;
        // Biased bits agree more often too, so the count must also be off given each bit's bias.
        let lean = |bit: usize| {
            let bit = if sequence.high_first { bit ^ 7 } else { bit };
            2.0 * self.ones[bit % 32] as f64 / self.words as f64 - 1.0
        };
        let due = pairs as f64
            * (1.0 - (0..32).map(|bit| lean(bit) * lean(bit + lag)).sum::<f64>() / 32.0)
            / 2.0;
        let ln_given_bias =
            normal::ln_two_sided(2.0 * (changes as f64 - due) / (pairs as f64).sqrt());
        let ln_p = counts::binomial(changes, pairs, 0.5).ln_two_sided().max(ln_given_bias);
        let differing = Occurrences { observed: changes, expected: due };
        let finding =
            Symptom::BitAgreement { lag, pairs, differing, high_bit_first: sequence.high_first };
        let outcome = Outcome::new("share unequal").statistic(changes as f64 / pairs as f64);
        outcome.with(Field::Lag, lag).ln_p(ln_p).finding(finding)
    }
}

impl Probe for Agreement {
    fn feed(&mut self, block: Block) {
        let words = block.narrow();
        count_ones(words, 0, &mut self.ones);
        self.words += words.len() as u64;
        for sequence in &mut self.sequences {
            sequence.words.drain(..sequence.words.len().saturating_sub(1));
            extend_in_order(&mut sequence.words, words, sequence.high_first);
            count_changes(&sequence.words, &mut sequence.changes);
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let each =
            self.sequences.iter().flat_map(|sequence| (1..=LAGS).map(move |lag| (sequence, lag)));
        let ways = each.map(|(sequence, lag)| (0.5 / LAGS as f64, self.judge(sequence, lag)));
        super::strongest(ways).into_iter().collect()
    }
}

kernel! {
    fn extend_in_order(sequence: &mut Vec<u32>, words: &[u32], high_first: bool) {
        let start = sequence.len();
        sequence.extend_from_slice(words);
        if high_first {
            sequence[start..].iter_mut().for_each(|word| *word = word.reverse_bits().swap_bytes());
        }
    }
}

kernel! {
    fn count_changes(words: &[u32], changes: &mut [u64; LAGS]) {
        // Pairs of words are counted at once; `last` is the one over, if there is one.
        let (whole, rest) = words[..words.len() - 1].as_chunks::<2>();
        let (later, _) = words[1..].as_chunks::<2>();
        let joined = |[low, high]: [u32; 2]| u64::from(low) | u64::from(high) << 32;
        for (lag, changes) in (1..).zip(changes) {
            let unequal = |(&this, &next): (&[u32; 2], &[u32; 2])| {
                u64::from((joined(this) ^ (joined(this) >> lag | joined(next) << (32 - lag))).count_ones())
            };
            *changes += whole.iter().zip(later).map(unequal).sum::<u64>();
            if let &[last] = rest {
                *changes += u64::from((last ^ (last >> lag | words[words.len() - 1] << (32 - lag))).count_ones());
            }
        }
    }
}
