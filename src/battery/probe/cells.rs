//! One count for each possible item, judged three ways: Pearson's sum, the worst cell, and the
//! Walsh-Hadamard transform, which gives the bias of every XOR of an item's bits at once.

use super::{Made, Probe, strongest};
use crate::battery::view::{Shape, View};
use crate::finding::Symptom;
use crate::math::kernel::kernel;
use crate::model::Model;
use crate::pvalue::{counts, occupancy};
use crate::sample::Block;
use crate::statistic::chi_square::worst_cell;
use crate::statistic::counter::Counter;
use crate::statistic::{AlarmKind, Field, Outcome, Skip};

const MAX_BITS: u32 = 22;
const MAX_TRANSFORMED_BITS: u32 = 20;
const MIN_COUNT: u64 = 16;

struct Cells {
    view: View,
    bits: u32,
    /// Low bits that are left out.
    shift: u32,
    /// The bytes of the items are judged too.
    halved: bool,
    counter: Counter,
}

fn counting(shape: &Shape, halved: bool) -> Made {
    let width = shape.range.exact_bits().ok_or(Skip::NeedsWholeBits)?;
    let bits = width.min(MAX_BITS);
    Ok(Box::new(Cells {
        view: shape.view,
        bits,
        shift: width - bits,
        halved,
        counter: Counter::new(0),
    }))
}

pub fn cells(shape: &Shape) -> Made {
    counting(shape, false)
}

/// One table of 16-bit items gives two results: their bytes, and then the pairs themselves.
pub fn bytes_and_pairs(shape: &Shape) -> Made {
    counting(shape, true)
}

struct Counts {
    view: View,
    seen: Vec<u64>,
    total: u64,
}

impl Counts {
    fn of_bytes(&self) -> Self {
        let mut seen = vec![0; 256];
        for (pair, count) in self.seen.iter().enumerate() {
            seen[pair & 0xff] += count;
            seen[pair >> 8] += count;
        }
        Self { view: View::Bytes, seen, total: 2 * self.total }
    }

    fn outcome(&self, bits: u32) -> Outcome {
        let (overlap, small) =
            (matches!(self.view, View::LowWindow(..)), bits <= MAX_TRANSFORMED_BITS);
        let needs = if small {
            MIN_COUNT
        } else {
            (occupancy::min_mean(1 << bits) * f64::from(1 << bits)) as u64
        };
        if self.total < needs {
            return Outcome::new("X²").needs(needs);
        }
        let (pearson, ln_lower) = (!overlap).then(|| self.pearson()).flatten().unzip();
        let worst = (small && !overlap).then(|| self.worst()).flatten();
        let ways = [(0.7, pearson), (0.15, worst), (0.15, small.then(|| self.parity()).flatten())];
        let outcome = strongest(ways.into_iter().filter_map(|(part, way)| Some((part, way?))))
            .unwrap_or_default();
        ln_lower
            .into_iter()
            .fold(outcome, |outcome, ln_lower| outcome.alarm(ln_lower, AlarmKind::TooEven))
    }

    /// Pearson's sum, with the chance of one as small.
    fn pearson(&self) -> Option<(Outcome, f64)> {
        let (cells, total) = (self.seen.len() as u64, self.total);
        let due = total as f64 / cells as f64;
        if due < occupancy::min_mean(cells) {
            return None;
        }
        let sum = self.seen.iter().map(|&count| (count as f64 - due).powi(2)).sum::<f64>() / due;
        let tails = occupancy::tails(sum, total, cells);
        let finding =
            Symptom::UnevenItems { subject: self.view.subject(), statistic: sum, df: cells - 1 };
        let outcome = Outcome::new("X²").statistic(sum).with(Field::Df, cells - 1);
        Some((outcome.ln_p(tails.ln_upper).finding(finding), tails.ln_lower))
    }

    fn worst(&self) -> Option<Outcome> {
        let worst = worst_cell(&self.seen, std::iter::repeat(1.0 / self.seen.len() as f64))?;
        let finding = Symptom::BiasedItem {
            subject: self.view.subject(),
            item: worst.cell,
            count: worst.count,
        };
        Some(
            Outcome::new("count")
                .statistic(worst.count.observed as f64)
                .ln_p(worst.ln_p)
                .finding(finding),
        )
    }

    /// Each XOR ends on a bit that no earlier item holds, so its count is binomial even where
    /// items overlap.
    fn parity(&self) -> Option<Outcome> {
        let total = self.total;
        let mut sums: Vec<i64> = self.seen.iter().map(|&count| count as i64).collect();
        hadamard(&mut sums);
        let (mask, sum) = sums.into_iter().enumerate().skip(1).max_by_key(|(_, sum)| sum.abs())?;
        let odd = ((total as i64 - sum) / 2) as u64;
        let ln_p = counts::binomial(odd, total, 0.5).ln_two_sided() + (self.seen.len() as f64).ln();
        let share = odd as f64 / total as f64;
        let finding = Symptom::BiasedParity { subject: self.view.subject(), mask, odd: share };
        Some(
            Outcome::new("share odd")
                .statistic(share)
                .with(Field::Mask, mask)
                .ln_p(ln_p.min(0.0))
                .finding(finding),
        )
    }
}

impl Probe for Cells {
    fn feed(&mut self, block: Block) {
        let shift = self.shift;
        if self.counter.total == 0 {
            // A large table costs nothing until it is used.
            self.counter = Counter::new(1 << self.bits);
        }
        match block {
            Block::Narrow(items) if shift == 0 => self.counter.add(items.iter().copied()),
            Block::Narrow(items) => self.counter.add(items.iter().map(|item| item >> shift)),
            _ => self.counter.add((0..block.len()).map(|i| (block.word(i) >> shift) as u32)),
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let counts = Counts {
            view: self.view,
            seen: self.counter.counts().collect(),
            total: self.counter.total,
        };
        let outcome = counts.outcome(self.bits);
        if !self.halved {
            return vec![outcome];
        }
        vec![counts.of_bytes().outcome(8), outcome.suffixed("pairs")]
    }
}

kernel! {
    fn hadamard(table: &mut [i64]) {
        for half in (0..table.len().ilog2()).map(|bit| 1 << bit) {
            for pair in table.chunks_exact_mut(2 * half) {
                let (left, right) = pair.split_at_mut(half);
                left.iter_mut().zip(right).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
            }
        }
    }
}
