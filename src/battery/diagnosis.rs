//! Looks at the values of a failed run for a fault that a person would see at a glance.
//!
//! A stuck generator, a short cycle or one value that keeps turning up makes dozens of tests fail,
//! and none of them says so. This module finds such a fault in the values as they were read, so that
//! the report can name it in place of its effects. It never changes a verdict or a p-value.
//!
//! The limits are design choices. Each trades naming a fault wrongly against naming none.

use super::units::Units;
use crate::finding::{Finding, Spike, Symptom};
use crate::model::{Model, Value};
use crate::pvalue::counts;
use crate::sample::{Block, Buffer};

/// This many values are kept from the start of the stream, which takes at most 2 MiB.
const HEAD_LEN: usize = 1 << 18;
/// A repetition is named if values like the others would give it less than once in 2^50.
const MIN_SURPRISE_BITS: f64 = 50.0;
/// Full-precision reals are taken to repeat as often as 32-bit words, which they may be made from.
const MIN_POINT_MASS: f64 = 1.0 / 4_294_967_296.0;
/// A value is a spike if good data would have one so common less than once in e^14 = 1.2 million.
const LN_MAX_SPIKE_PROBABILITY: f64 = -14.0;
/// With more spikes than this, the fault is that there are too few different values.
const MAX_SPIKES: usize = 3;
/// The low bits count as periodic once they have been through their cycle this many times.
const MIN_LOW_BIT_CYCLES: usize = 4;

/// What is kept of a stream in case it fails.
#[derive(Default)]
pub struct Diagnoser {
    head: Buffer,
    /// The generator's own integers in the first chunk. It is empty if they are not known.
    integers: Vec<u64>,
    /// The last value as a [`Block::word`], and how many values in a row have been equal to it.
    last: u64,
    run_len: u64,
    count: u64,
}

impl Diagnoser {
    /// Takes the next `block` as it was read, with the `levels` that it was turned into if they are
    /// the generator's own integers.
    pub fn feed(&mut self, block: Block, levels: Option<Block>) {
        if let Some(levels) = levels.filter(|_| self.count == 0) {
            self.integers.extend((0..levels.len()).map(|index| levels.word(index)));
        }
        self.head.extend(block.slice(0..block.len().min(HEAD_LEN - self.head.len())));
        let last = block.word(block.len() - 1);
        let run_len = (0..block.len()).rev().take_while(|&i| block.word(i) == last).count();
        let continues = run_len == block.len() && last == self.last;
        self.run_len = run_len as u64 + if continues { self.run_len } else { 0 };
        self.last = last;
        self.count += block.len() as u64;
    }

    /// The fault, if it is one of these. `passes` says whether the battery passes some other values.
    pub fn diagnose(&self, units: &Units, passes: impl Fn(Block) -> bool) -> Option<Finding> {
        let head = self.head.block();
        let words: Vec<u64> = (0..head.len()).map(|index| head.word(index)).collect();
        self.stuck(&words, units)
            .or_else(|| cycle(&words, &units.model))
            .or_else(|| self.counter(units))
            .or_else(|| self.spikes(&words, units, passes))
            .or_else(|| self.low_bit_cycle(units))
    }

    fn stuck(&self, head: &[u64], units: &Units) -> Option<Finding> {
        let position = self.count - self.run_len + 1;
        let before = &head[..position.min(head.len() as u64) as usize];
        is_surprising(self.run_len - 1, before, &units.model).then(|| Finding::Stuck {
            value: value(self.last, units),
            position,
            end: self.count,
        })
    }

    /// Integers that go up by the same step each time, and wrap round at the end of their range.
    fn counter(&self, units: &Units) -> Option<Finding> {
        let size = units.levels.range.size();
        let step = |pair: &[u64]| (u128::from(pair[1]) + size - u128::from(pair[0])) % size;
        let mut steps = self.integers.windows(2).map(step);
        let first = steps.next().filter(|&step| step > 0)?;
        let count = self.integers.len() as u64;
        // The shorter way round the range is the one that a reader would see.
        let step = if 2 * first > size { first as i128 - size as i128 } else { first as i128 };
        (count as f64 >= MIN_SURPRISE_BITS && steps.all(|step| step == first))
            .then(|| Symptom::Counter { step, count }.into())
    }

    /// A few values that are far too common, if the rest of the head passes without them.
    fn spikes(
        &self,
        head: &[u64],
        units: &Units,
        passes: impl Fn(Block) -> bool,
    ) -> Option<Finding> {
        let (among, mass) = (head.len() as u64, units.model.max_point_mass().max(MIN_POINT_MASS));
        let mut sorted = head.to_vec();
        sorted.sort_unstable();
        let mut repeated: Vec<&[u64]> =
            sorted.chunk_by(|a, b| a == b).filter(|equal| equal.len() > 1).collect();
        repeated.sort_by_key(|equal| std::cmp::Reverse(equal.len()));
        // There are at most 1 / mass values that are as likely as that.
        let is_spike = |equal: &&&[u64]| {
            counts::binomial(equal.len() as u64, among, mass).ln_upper - mass.ln()
                < LN_MAX_SPIKE_PROBABILITY
        };
        let common: Vec<_> = repeated.iter().take(MAX_SPIKES + 1).take_while(is_spike).collect();
        if !(1..=MAX_SPIKES).contains(&common.len()) {
            return None;
        }
        let mut rest = Buffer::default();
        for index in (0..head.len()).filter(|&i| common.iter().all(|equal| equal[0] != head[i])) {
            rest.extend(self.head.block().slice(index..index + 1));
        }
        if !passes(rest.block()) {
            return None;
        }
        let spike = |equal: &&&[u64]| {
            let first = head.iter().position(|word| *word == equal[0]).unwrap_or(0);
            Spike {
                value: value(equal[0], units),
                count: equal.len() as u64,
                position: first as u64 + 1,
                is_one_run: head[first..].starts_with(equal),
            }
        };
        Some(Symptom::Spikes { spikes: common.iter().map(spike).collect(), among }.into())
    }

    /// Low bits that go through a short cycle, as those of an LCG modulo a power of two do.
    fn low_bit_cycle(&self, units: &Units) -> Option<Finding> {
        let count = self.integers.len();
        let period_of = |bits: u32| {
            let low: Vec<u64> = self.integers.iter().map(|z| z & u64::MAX >> (64 - bits)).collect();
            let repeated = *borders(&low).last()?;
            let period = count - repeated;
            (period * MIN_LOW_BIT_CYCLES <= count && repeated as f64 >= MIN_SURPRISE_BITS)
                .then_some(period as u64)
        };
        let levels = &units.levels;
        let periods: Vec<u64> =
            (1..=levels.range.size().trailing_zeros()).map_while(period_of).collect();
        let first_varying = periods.iter().position(|&period| period > 1)?;
        // The levels leave out a lowest bit that is always 1.
        let hidden = u32::from(levels.midpoints);
        let symptom = Symptom::LowBitCycle {
            bit: first_varying as u32 + hidden,
            bit_period: periods[first_varying],
            bits: periods.len() as u32 + hidden,
            period: *periods.last()?,
        };
        Some(symptom.into())
    }
}

/// The longest repetition that lasts to the end of `head`, unless chance could have made it.
fn cycle(head: &[u64], model: &Model) -> Option<Finding> {
    let reversed: Vec<u64> = head.iter().rev().copied().collect();
    // Of equal borders the last is taken, so this order gives the shortest period.
    let (index, repeated) = borders(&reversed).into_iter().enumerate().rev().max_by_key(|x| x.1)?;
    let (span, period) = (index + 1, index + 1 - repeated);
    // A run of one value that is still going at the end of the stream has been named already.
    (period > 1 && is_surprising(repeated as u64, &head[..head.len() - repeated], model)).then(
        || Finding::Cycle {
            period: period as u64,
            position: (head.len() - span + 1) as u64,
            end: head.len() as u64,
        },
    )
}

/// Whether it is too unlikely that `count` values in a row would each equal a given one, among values
/// like `others`. A source that is lopsided or sticky repeats itself often without any cycle.
fn is_surprising(count: u64, others: &[u64], model: &Model) -> bool {
    let mass = model.max_point_mass().max(MIN_POINT_MASS);
    let ties = others.windows(2).filter(|pair| pair[0] == pair[1]).count();
    // Neighbours are equal with probability Σ p², whose square root is at least the largest p.
    let max_probability = (ties as f64 / others.len() as f64).sqrt().max(mass);
    count as f64 * -max_probability.log2() >= MIN_SURPRISE_BITS
}

/// For each prefix of `items`, the length of the longest shorter prefix that it also ends with. The
/// prefix's period is its length less that. This is the failure function of Knuth, Morris and Pratt.
fn borders(items: &[u64]) -> Vec<usize> {
    let mut borders = vec![0; items.len()];
    for index in 1..items.len() {
        let mut length = borders[index - 1];
        while length > 0 && items[index] != items[length] {
            length = borders[length - 1];
        }
        borders[index] = length + usize::from(items[index] == items[length]);
    }
    borders
}

/// The input's value that has this [`Block::word`].
fn value(word: u64, units: &Units) -> Value {
    match units.model.range() {
        Some(_) => units.integer(word),
        None => units.model.value(f64::from_bits(word)),
    }
}
