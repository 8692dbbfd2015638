//! Birthday spacings on millions of 64-bit points: enough to show a lattice that fills 64 bits.

use super::spacings::{SYMBOL, point, spacings_outcome};
use super::{Made, Probe};
use crate::battery::view::{Shape, View};
use crate::math::dither::GOLDEN_GAMMA;
use crate::model::Model;
use crate::sample::Block;
use crate::statistic::{Outcome, Skip};
use rayon::prelude::*;

/// The first sample: in 8 dimensions it ends with the 2^26th value. Later ones are twice as large,
/// at 8 bytes a point.
const FIRST_POINTS: usize = 15 << 19;
/// After a sample, this many times as many points go by before the next.
const REST: usize = 15;
/// Points are kept by their top bits, in parts that are sorted within the cache.
const PART_BITS: u32 = 9;
const MIN_CELL_BITS: u32 = 60;

struct LargeBirthday {
    dimension: usize,
    low: bool,
    bits: u32,
    parts: Vec<Vec<u64>>,
    points: usize,
    sample_len: usize,
    /// Points to let go by.
    resting: usize,
    equal: u64,
    expected: f64,
}

pub fn large_birthday<const DIMENSION: usize>(shape: &Shape) -> Made {
    let (dimension, low) = (DIMENSION as u32, shape.view == View::Low);
    let bits = shape.good_bits.min(64 / dimension);
    if bits * dimension < MIN_CELL_BITS {
        return Err(Skip::NeedsBits(MIN_CELL_BITS.div_ceil(dimension)));
    }
    if low && bits >= shape.units.levels.bits() {
        return Err(Skip::LowBitsAreWholeValue);
    }
    Ok(Box::new(LargeBirthday {
        dimension: DIMENSION,
        low,
        bits,
        parts: Vec::new(),
        points: 0,
        sample_len: FIRST_POINTS,
        resting: 0,
        equal: 0,
        expected: 0.0,
    }))
}

fn parts_for(points: usize) -> Vec<Vec<u64>> {
    (0..1 << PART_BITS).map(|_| Vec::with_capacity((points >> PART_BITS) * 33 / 32)).collect()
}

fn part_of(key: u64) -> usize {
    (key >> (64 - PART_BITS)) as usize
}

impl LargeBirthday {
    fn cell_bits(&self) -> u32 {
        self.bits * self.dimension as u32
    }

    /// The equal spacings among the points in hand, and their expected number.
    fn tally(&mut self) -> (u64, f64) {
        self.parts.par_iter_mut().for_each(|part| part.sort_unstable());
        let (mut spacings, mut before) = (parts_for(self.points), None);
        for &point in self.parts.iter().flatten() {
            if let Some(before) = before.replace(point) {
                // An odd multiple keeps equal spacings equal, and spreads them over the parts.
                let key = (point - before).wrapping_mul(GOLDEN_GAMMA);
                spacings[part_of(key)].push(key);
            }
        }
        let equal =
            spacings.into_par_iter().map_init(Vec::new, |slots, part| repeats(&part, slots)).sum();
        (equal, (self.points as f64).powi(3) / 2f64.powi(self.cell_bits() as i32 + 2))
    }
}

/// How many of `keys`, which share their top bits, equal an earlier one.
fn repeats(keys: &[u64], slots: &mut Vec<u64>) -> u64 {
    let slot_bits = (2 * keys.len()).next_power_of_two().ilog2().max(1);
    slots.clear();
    slots.resize(1 << slot_bits, 0);
    let mut repeats = 0;
    for key in keys.iter().map(|key| key << PART_BITS | 1) {
        let mut slot = (key >> (64 - slot_bits)) as usize;
        while slots[slot] != 0 && slots[slot] != key {
            slot = (slot + 1) & (slots.len() - 1);
        }
        repeats += u64::from(std::mem::replace(&mut slots[slot], key) == key);
    }
    repeats
}

impl Probe for LargeBirthday {
    fn feed(&mut self, block: Block) {
        let groups = block.narrow().chunks_exact(self.dimension);
        if self.resting > 0 {
            self.resting = self.resting.saturating_sub(groups.len());
            return;
        }
        if self.parts.is_empty() {
            self.parts = parts_for(self.sample_len);
        }
        let (shift, spare) = (if self.low { 0 } else { 32 - self.bits }, 64 - self.cell_bits());
        self.points += groups.len();
        for point in groups.map(|group| point(group, shift, self.bits) << spare) {
            self.parts[part_of(point)].push(point);
        }
        if self.points >= self.sample_len {
            let (equal, expected) = self.tally();
            (self.equal, self.expected) = (self.equal + equal, self.expected + expected);
            (self.resting, self.points, self.parts) = (REST * self.points, 0, Vec::new());
            self.sample_len = 2 * FIRST_POINTS;
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        if self.points == 0 && self.expected == 0.0 {
            return vec![Outcome::new(SYMBOL).needs(self.dimension as u64)];
        }
        let (equal, expected) = self.tally();
        vec![spacings_outcome(
            self.equal + equal,
            self.expected + expected,
            self.dimension,
            self.low,
        )]
    }
}
