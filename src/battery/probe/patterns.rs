//! Classical tests that count patterns in a table: Knuth, The Art of Computer Programming, 3.3.2.

use super::{Made, Probe};
use crate::battery::view::{Shape, class_chances, light_limit};
use crate::finding::{HammingClass, Symptom};
use crate::math::kernel::{MASK_BITS, kernel, mask};
use crate::model::Model;
use crate::statistic::chi_square::{WorstCell, worst_cell};

use crate::sample::{Block, Range, Unsigned};
use crate::statistic::chi_square::{Estimates, Table};
use crate::statistic::{Context, Outcome, OutcomeName};

/// Adds a block's patterns to the counts.
type Counting = Box<dyn FnMut(Block, &mut [u64]) + Send>;

struct Patterns {
    counting: Counting,
    counts: Vec<u64>,
    chances: Vec<f64>,
    values_per_count: u64,
    /// Makes the finding, given the cell that stands out if one does.
    symptom: fn(Option<WorstCell>) -> Symptom,
}

impl Probe for Patterns {
    fn feed(&mut self, block: Block) {
        (self.counting)(block, &mut self.counts);
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let table = Table::merged(&self.counts, self.chances.iter().copied());
        let context = Context::plain(Model::integers(Range::of_bits(32)));
        let worst = worst_cell(&self.counts, self.chances.iter().copied())
            .filter(|worst| worst.ln_p < -10.0);
        let outcome = table.outcome(Estimates::default(), self.values_per_count, &context);
        vec![Outcome { name: OutcomeName::OfRow, ..outcome }.finding((self.symptom)(worst))]
    }
}

fn patterns(
    chances: Vec<f64>,
    values_per_count: u64,
    symptom: fn(Option<WorstCell>) -> Symptom,
    counting: impl FnMut(Block, &mut [u64]) + Send + 'static,
) -> Made {
    let (counting, counts) = (Box::new(counting), vec![0; chances.len()]);
    Ok(Box::new(Patterns { counting, counts, chances, values_per_count, symptom }))
}

/// Waits between values in the lowest 1/ONE_IN of the range.
pub fn gaps<const ONE_IN: u32>(_: &Shape) -> Made {
    let (p, longest) = (1.0 / f64::from(ONE_IN), 12 * ONE_IN as i32);
    let chance = |gap| (1.0 - p).powi(gap) * if gap == longest { 1.0 } else { p };
    let symptom = |worst: Option<WorstCell>| Symptom::Gaps {
        max_gap: 12 * ONE_IN as usize,
        worst: worst.map(|worst| (worst.cell, worst.count)),
    };
    let mut waited = 0;
    patterns((0..=longest).map(chance).collect(), ONE_IN.into(), symptom, move |block, counts| {
        count_gaps(block.narrow(), u32::MAX / ONE_IN, &mut waited, counts);
    })
}

kernel! {
    fn count_gaps(words: &[u32], largest_hit: u32, waited: &mut usize, counts: &mut [u64]) {
        let (whole, rest) = words.as_chunks::<MASK_BITS>();
        let masks = whole.iter().map(|group| (mask(group, group, |word, _| word <= largest_hit), MASK_BITS));
        for (mut hits, length) in masks.chain([(mask(rest, rest, |word, _| word <= largest_hit), rest.len())]) {
            let mut from = 0;
            while hits != 0 {
                let at = hits.trailing_zeros() as usize;
                counts[(*waited + at - from).min(counts.len() - 1)] += 1;
                (*waited, from) = (0, at + 1);
                hits &= hits - 1;
            }
            *waited += length - from;
        }
    }
}

/// The order of T values, by its Lehmer code.
pub fn permutations<const T: usize>(_: &Shape) -> Made {
    let orders: usize = (1..=T).product();
    let symptom = |worst: Option<WorstCell>| {
        let ranks = |code: usize| {
            let mut unused: Vec<usize> = (1..=T).collect();
            let rank = |place: usize| {
                unused.remove(code / (1..T - place).product::<usize>() % (T - place))
            };
            (0..T).map(rank).collect()
        };
        Symptom::Orderings { worst: worst.map(|worst| (ranks(worst.cell), worst.count)) }
    };
    patterns(vec![1.0 / orders as f64; orders], T as u64, symptom, |block, counts| {
        for group in block.narrow().as_chunks::<T>().0 {
            let smaller_after =
                |i: usize| (i + 1..T).map(|j| usize::from(group[j] < group[i])).sum::<usize>();
            counts[(0..T).fold(0, |code, i| code * (T - i) + smaller_after(i))] += 1;
        }
    })
}

/// The largest of eight values, whose eighth power is uniform.
pub fn maximum_of_8(_: &Shape) -> Made {
    const BINS: usize = 128;
    let symptom = |worst: Option<WorstCell>| Symptom::Maxima {
        bins: BINS,
        worst: worst.map(|worst| (worst.cell, worst.count)),
    };
    patterns(vec![1.0 / BINS as f64; BINS], 8, symptom, |block, counts| {
        for group in block.narrow().as_chunks::<8>().0 {
            let largest = group.iter().fold(0, |largest, &word| word.max(largest));
            let square = ((f64::from(largest) + 0.5) / 2f64.powi(32)).powi(2);
            counts[((square * square) * (square * square) * BINS as f64) as u32 as usize] += 1;
        }
    })
}

const WORDS: usize = 6;

/// Six successive words, each light, middling or heavy in ones (after Blackman and Vigna 2022).
pub fn hamming_weights(shape: &Shape) -> Made {
    let bits = shape.good_bits;
    let (light_limit, classes) = (light_limit(bits), class_chances(bits));
    let chance =
        |cell: usize| (0..WORDS as u32).map(|word| classes[cell / 3usize.pow(word) % 3]).product();
    let class: [u8; 65] = std::array::from_fn(|ones| {
        u8::from(ones as u32 > light_limit) + u8::from(ones as u32 >= bits - light_limit)
    });
    let symptom = |worst: Option<WorstCell>| {
        let classes = |cell: usize| {
            let class = |place: u32| match cell / 3usize.pow(place) % 3 {
                0 => HammingClass::Low,
                1 => HammingClass::Middle,
                _ => HammingClass::High,
            };
            (0..WORDS as u32).rev().map(class).collect()
        };
        Symptom::HammingRuns { worst: worst.map(|worst| (classes(worst.cell), worst.count)) }
    };
    patterns(
        (0..3usize.pow(WORDS as u32)).map(chance).collect(),
        WORDS as u64,
        symptom,
        move |block, counts| match block {
            Block::Wide(words) => count_weights(words, &class, counts),
            _ => count_weights(block.narrow(), &class, counts),
        },
    )
}

kernel! {
    fn count_weights<T: Unsigned>(words: &[T], class: &[u8; 65], counts: &mut [u64]) {
        for group in words.as_chunks::<WORDS>().0 {
            let digit = |word: &T| usize::from(class[(*word).into().count_ones() as usize]);
            counts[group.iter().fold(0, |cell, word| 3 * cell + digit(word))] += 1;
        }
    }
}
