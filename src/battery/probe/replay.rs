//! Cycles and replayed stretches: a window of values that has been seen before.
//!
//! Windows are remembered at places that their own content picks, so a second copy is looked up
//! at the same places however it is aligned (Manber 1994).

use super::{Made, Probe};
use crate::battery::view::Shape;
use crate::finding::Finding;
use crate::math::dither::{GOLDEN_GAMMA, mix};
use crate::math::kernel::{MASK_BITS, kernel, mask};
use crate::model::Model;
use crate::sample::Block;
use crate::statistic::Outcome;

/// One place in 64 is remembered for a while, and one in 65,536 for much longer.
const NEAR_ONE_IN: u32 = 64;
/// Past this many values only a quarter of those places are, which saves most of the time.
const THINNED_FROM: u64 = 1 << 24;
const FAR_ONE_IN: u64 = 1024;
const SLOT_BITS: u32 = 17;
const WINDOW_BITS: u32 = 128;

/// Two hashes of a window, and the position after it; all zero when empty.
type Slot = [u64; 3];

struct Replay {
    window: usize,
    /// Values that are hashed together to pick a place.
    picked_by: usize,
    value_bits: f64,
    slot_bits: u32,
    near: Vec<Slot>,
    far: Vec<Slot>,
    keys: Vec<u32>,
    places: Vec<u32>,
    /// The positions just past the two copies.
    found: Option<(u64, u64)>,
    count: u64,
}

pub fn replay(shape: &Shape) -> Made {
    let value_bits = (shape.range.size() as f64).log2();
    let values_for = |bits: u32| (f64::from(bits) / value_bits).ceil() as usize;
    let slot_bits = if shape.whole_len.is_some() { 12 } else { SLOT_BITS };
    let (near, far) = (vec![[0; 3]; 1 << slot_bits], vec![[0; 3]; 1 << slot_bits]);
    let (keys, places) = (Vec::new(), Vec::new());
    Ok(Box::new(Replay {
        window: values_for(WINDOW_BITS),
        picked_by: values_for(12),
        value_bits,
        slot_bits,
        near,
        far,
        keys,
        places,
        found: None,
        count: 0,
    }))
}

impl Replay {
    /// A cycle too short to hold a remembered place still repeats the chunk's last window.
    fn short_cycle(&self, values: Block) -> Option<(usize, usize)> {
        let last = values.len().checked_sub(self.window)?;
        let same = |start: &usize| {
            (0..self.window).all(|i| values.word(start + i) == values.word(last + i))
        };
        (last.saturating_sub(1024)..last)
            .rev()
            .find(same)
            .map(|start| (start + self.window, values.len()))
    }
}

impl Probe for Replay {
    fn feed(&mut self, block: Block) {
        let (values, start) = (block, self.count);
        self.count += values.len() as u64;
        if self.found.is_some() {
            return;
        }
        let keys = match values {
            Block::Narrow(words) if self.picked_by == 1 => words,
            Block::Narrow(words) => {
                let (shift, mask) = (
                    self.value_bits.ceil() as u32,
                    u32::MAX
                        >> 32u32
                            .saturating_sub(self.picked_by as u32 * self.value_bits.ceil() as u32),
                );
                self.keys.clear();
                self.keys.extend(words.iter().scan(0, |key, z| {
                    *key = (*key << shift | z) & mask;
                    Some(*key)
                }));
                &self.keys
            }
            _ => {
                self.keys.clear();
                self.keys.extend(
                    (0..values.len())
                        .map(|i| values.word(i) as u32 ^ (values.word(i) >> 32) as u32),
                );
                &self.keys
            }
        };
        self.places.clear();
        pick_places(
            keys,
            u32::MAX / NEAR_ONE_IN / if start < THINNED_FROM { 1 } else { 4 },
            &mut self.places,
        );
        for end in
            self.places.iter().map(|&place| place as usize + 1).filter(|&end| end >= self.window)
        {
            let words = (end - self.window..end).map(|i| values.word(i));
            let (first, second) = words.fold((GOLDEN_GAMMA, 0u64), |(a, b), z| {
                (mix(a ^ z), mix(b.wrapping_add(z).wrapping_add(GOLDEN_GAMMA)))
            });
            let (index, position) = ((first >> (64 - self.slot_bits)) as usize, start + end as u64);
            let far = second.is_multiple_of(FAR_ONE_IN).then(|| &mut self.far[index]);
            for slot in [Some(&mut self.near[index]), far].into_iter().flatten() {
                if slot[..2] == [first, second] && self.found.is_none() {
                    self.found = Some((slot[2], position));
                }
                *slot = [first, second, position];
            }
        }
        let cycle = self
            .short_cycle(values)
            .map(|(first, second)| (start + first as u64, start + second as u64));
        self.found = cycle.or(self.found);
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcome = Outcome::new("distance");
        if self.count <= self.window as u64 {
            return vec![outcome.needs(self.window as u64 + 1)];
        }
        let Some((first, second)) = self.found else { return vec![outcome] };
        // Each position is compared with a table's worth of windows at most.
        let comparisons =
            self.count as f64 * (self.count as f64).min(2f64.powi(SLOT_BITS as i32 + 2));
        let (distance, start) = (second - first, second + 1 - self.window as u64);
        let finding = Finding::Cycle { period: distance, position: start };
        vec![
            outcome
                .statistic(distance as f64)
                .ln_p(comparisons.ln() - f64::from(WINDOW_BITS - 1) * 2f64.ln())
                .finding(finding),
        ]
    }
}

kernel! {
    fn pick_places(keys: &[u32], largest: u32, places: &mut Vec<u32>) {
        for (index, group) in keys.as_chunks::<MASK_BITS>().0.iter().enumerate() {
            let mut picked = mask(group, group, |key, _| (key ^ 0x5bd1_e995).wrapping_mul(0x9e37_79b1) <= largest);
            while picked != 0 {
                places.push((index * MASK_BITS) as u32 + picked.trailing_zeros());
                picked &= picked - 1;
            }
        }
    }
}
