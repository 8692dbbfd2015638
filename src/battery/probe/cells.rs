//! This module keeps one count for each possible item, and tests whether all are equally likely.
//!
//! With n items in k cells, the test is the most significant of three statistics:
//!
//! - Pearson's X², which is approximately chi-square on k - 1 degrees of freedom. Cells may expect
//!   less than one item, so its tails come from [`occupancy`]. The lower tail is an alarm for
//!   counts that are too even.
//! - The most extreme count. Each is binomial with probability 1 / k, and the p-value is multiplied
//!   by k.
//! - The most biased parity, which is the XOR of a subset of an item's bits. The number of items
//!   with an odd parity is binomial with probability 1/2, and the p-value is multiplied by k. The
//!   Walsh-Hadamard transform of the counts gives all k - 1 parities at once.
//!
//! Overlapping items are not independent, so they get only the third. A very large table gets only
//! the first.

use super::{Probe, ProbeResult, most_significant};
use crate::view::{Shape, View};
use base::math::walsh::{Count, walsh_hadamard};
use base::model::Model;
use base::pvalue::{counts, occupancy};
use base::sample::Block;
use statistics::chi_square::worst_cell;
use statistics::counter::Counter;
use statistics::finding::Finding;
use statistics::{AlarmKind, Field, Outcome, Skip};

/// Only tables of up to this many bits are searched for their worst cell and parity. It is a design
/// choice that limits the cost of each checkpoint.
const MAX_SMALL_BITS: u32 = 20;
/// A larger table leaves the cache between batches, so its items wait until there are this many.
const MAX_PENDING: usize = 1 << 19;
/// The smallest number of items that a small table is judged on. It is a design choice: the
/// binomial tails are exact on fewer, but can seldom reject.
const MIN_COUNT: u64 = 16;
/// The parts of the test's level, which add up to 1. They are a design choice that favours
/// Pearson's statistic, since it responds to any kind of unevenness.
const PEARSON_PART: f64 = 0.7;
const WORST_CELL_PART: f64 = 0.15;
const PARITY_PART: f64 = 0.15;

struct Cells {
    view: View,
    /// The table has 2^bits cells.
    bits: u32,
    /// Whether the two bytes of each 16-bit item get an outcome of their own.
    tests_bytes: bool,
    counter: Counter,
    /// Items that are still to be counted, if the table is large.
    pending: Vec<u32>,
}

fn make(shape: &Shape, tests_bytes: bool) -> ProbeResult {
    let bits = shape.range.exact_bits().ok_or(Skip::NeedsWholeBits)?;
    Ok(Box::new(Cells {
        view: shape.view,
        bits,
        tests_bytes,
        counter: Counter::new(0),
        pending: Vec::new(),
    }))
}

/// Makes the test for a view of a few bits, with a cell for each item.
pub fn cells(shape: &Shape) -> ProbeResult {
    make(shape, false)
}

/// Makes the test for 16-bit items, whose one table gives two outcomes: one for the single bytes,
/// and then one for the pairs.
pub fn bytes_and_pairs(shape: &Shape) -> ProbeResult {
    make(shape, true)
}

/// The counts of a table, for judging. A large table's are not copied, since they would take eight times its memory.
struct ItemCounts<I> {
    view: View,
    observed: I,
    total: u64,
}

impl<I: ExactSizeIterator<Item = u64> + Clone> ItemCounts<I> {
    /// Turns a table of pairs of bytes into a table of single bytes.
    fn of_bytes(&self) -> ItemCounts<std::array::IntoIter<u64, 256>> {
        let mut observed = [0; 256];
        for (pair, count) in self.observed.clone().enumerate() {
            observed[pair & 0xff] += count;
            observed[pair >> 8] += count;
        }
        ItemCounts { view: View::Bytes, observed: observed.into_iter(), total: 2 * self.total }
    }

    /// Judges a table of 2^bits cells by whichever of the three statistics apply.
    fn outcome(&self, bits: u32) -> Outcome {
        let items_overlap = matches!(self.view, View::LowWindow(..));
        let is_small = bits <= MAX_SMALL_BITS;
        let needs = if is_small {
            MIN_COUNT
        } else {
            (occupancy::min_mean(1 << bits) * f64::from(1 << bits)) as u64
        };
        if self.total < needs {
            return Outcome::new("X²").needs(needs);
        }
        let (pearson, ln_lower) = if items_overlap { None } else { self.pearson() }.unzip();
        let worst = if is_small && !items_overlap { self.worst() } else { None };
        let parity = if is_small { self.parity() } else { None };
        let candidates = [(PEARSON_PART, pearson), (WORST_CELL_PART, worst), (PARITY_PART, parity)]
            .into_iter()
            .filter_map(|(part, outcome)| Some((part, outcome?)));
        let outcome = most_significant(candidates).unwrap_or_default();
        match ln_lower {
            Some(ln_lower) => outcome.alarm(ln_lower, AlarmKind::TooEven),
            None => outcome,
        }
    }

    /// Returns the outcome for Pearson's X², and the logarithm of its lower tail. It is `None` if
    /// the table is too sparse for those tails to hold.
    fn pearson(&self) -> Option<(Outcome, f64)> {
        let cells = self.observed.len() as u64;
        let total = self.total;
        let expected = total as f64 / cells as f64;
        if expected < occupancy::min_mean(cells) {
            return None;
        }
        let sum = self
            .observed
            .clone()
            .map(|count| (count as i64 as f64 - expected).powi(2))
            .sum::<f64>()
            / expected;
        let tails = occupancy::tails(sum, total, cells);
        let finding =
            Finding::UnevenItems { subject: self.view.subject(), statistic: sum, df: cells - 1 };
        let outcome = Outcome::new("X²").statistic(sum).with(Field::Df, cells - 1);
        Some((outcome.ln_p(tails.ln_upper).finding(finding), tails.ln_lower))
    }

    /// The outcome for the cell whose count is least likely.
    fn worst(&self) -> Option<Outcome> {
        let worst = worst_cell(
            &Vec::from_iter(self.observed.clone()),
            std::iter::repeat(1.0 / self.observed.len() as f64),
        )?;
        let finding = Finding::BiasedItem {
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

    /// The outcome for the most biased parity. Even where items overlap, each item's parity
    /// includes a bit that no earlier item's does, so the parities are independent and their count
    /// is binomial.
    fn parity(&self) -> Option<Outcome> {
        let total = self.total;
        // Narrow sums take half the memory.
        let (mask, sum) = match i32::try_from(total) {
            Ok(_) => most_biased(self.observed.clone().map(|count| count as i32)),
            Err(_) => most_biased(self.observed.clone().map(|count| count as i64)),
        }?;
        let odd = ((total as i64 - sum) / 2) as u64;
        let ln_p =
            counts::binomial(odd, total, 0.5).ln_two_sided() + (self.observed.len() as f64).ln();
        let share = odd as f64 / total as f64;
        let finding = Finding::BiasedParity { subject: self.view.subject(), mask, odd: share };
        Some(
            Outcome::new("share odd")
                .statistic(share)
                .with(Field::Mask, mask)
                .ln_p(ln_p.min(0.0))
                .finding(finding),
        )
    }
}

/// The mask whose parity is the most biased, and the number of items for which it is even less that for which it is odd.
fn most_biased<T: Count + Into<i64>>(counts: impl Iterator<Item = T>) -> Option<(usize, i64)> {
    let mut sums = Vec::from_iter(counts);
    walsh_hadamard(&mut sums);
    sums.into_iter().map(T::into).enumerate().skip(1).max_by_key(|(_, sum)| sum.abs())
}

impl Probe for Cells {
    fn feed(&mut self, block: Block) {
        if self.counter.total == 0 && self.pending.is_empty() {
            // The table is allocated on first use, so that a test which never starts costs no
            // memory.
            self.counter = Counter::new(1 << self.bits);
        }
        if self.bits <= MAX_SMALL_BITS {
            return self.counter.add(block.narrow());
        }
        self.pending.extend(block.narrow());
        if self.pending.len() >= MAX_PENDING {
            self.counter.add(&self.pending);
            self.pending.clear();
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        self.counter.add(&std::mem::take(&mut self.pending));
        let counts = ItemCounts {
            view: self.view,
            total: self.counter.total,
            observed: self.counter.counts(),
        };
        let outcome = counts.outcome(self.bits);
        if !self.tests_bytes {
            return vec![outcome];
        }
        vec![counts.of_bytes().outcome(8), outcome.suffixed("pairs")]
    }
}
