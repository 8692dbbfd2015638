//! This module finds cycles and replayed segments, by looking for a window of values that has
//! occurred before.
//!
//! A window holds at least 128 bits, so good data practically never repeat one. The statistic is
//! the distance between the two copies. The p-value is 1 if there are none, and otherwise a union
//! bound: the number of pairs of windows compared, times the probability that a pair matches.
//!
//! There is no room to remember every window. They are sampled at *anchors*, which are positions
//! picked by a hash of the values there, so a second copy has the same anchors however it is
//! aligned (Manber 1994). The sampling rates and table sizes are design choices, which trade the
//! length and distance of the replays that are found against time and memory.

use super::{Probe, ProbeResult};
use crate::view::Shape;
use base::math::dither::{GOLDEN_GAMMA, mix};
use base::math::kernel::{MASK_BITS, for_each_passing, kernel, prefetch};
use base::model::Model;
use base::sample::{Block, with_values};
use statistics::Outcome;
use statistics::finding::Finding;
use statistics::memory::zeroed;

/// One position in this many is an anchor, whose window goes into the `near` table.
const NEAR_ONE_IN: u32 = 64;
/// After this many values, only one in [`THINNING`] of the anchors is kept, which saves most of the
/// time.
const THINNED_FROM: u64 = 1 << 24;
const THINNING: u32 = 4;
/// One anchor in this many also goes into the `far` table, where it lasts that much longer.
const FAR_ONE_IN: u64 = 1024;
/// Each table has 2^17 slots, which take up to 3.5 MiB, or 2^12 for a stream of less than one chunk.
const SLOT_BITS: u32 = 17;
const SHORT_SLOT_BITS: u32 = 12;
/// The number of bits that a window holds at least, which is also the size of its two hashes.
const WINDOW_BITS: u32 = 128;
/// An anchor is picked by a key of at least this many bits. With fewer there would be so few keys
/// that the share of positions picked could be far from one in [`NEAR_ONE_IN`].
const KEY_BITS: u32 = 12;
/// Cycles up to this long are also looked for directly, since they may contain no anchor.
const MAX_SHORT_PERIOD: usize = 1024;
/// A key is hashed by an XOR and a multiplication. The constants are arbitrary, except that the
/// multiplier is odd and near 2^32 divided by the golden ratio, which spreads nearby keys apart.
const KEY_XOR: u32 = 0x5bd1_e995;
const KEY_MULTIPLIER: u32 = 0x9e37_79b1;

/// A window's two hashes, and then the position just after it. An empty slot is all zeros.
type Slot = [u64; 3];

/// A hash table of windows, in which a new window replaces whatever was in its slot.
struct Table {
    /// Each slot's index in `slots`, or 0 if it is empty. A short stream so touches little memory.
    indices: Vec<u32>,
    slots: Vec<Slot>,
}

impl Table {
    fn new(slot_bits: u32) -> Self {
        Self { indices: zeroed(1 << slot_bits), slots: vec![[0; 3]] }
    }

    /// Stores the `windows`, and returns the positions of the first that finds a copy of itself, and of that copy. A first
    /// pass starts all the cache misses.
    fn insert(&mut self, windows: impl Iterator<Item = Slot> + Clone) -> Option<(u64, u64)> {
        let shift = 64 - self.indices.len().ilog2();
        let place = |window: Slot| (window[0] >> shift) as usize;
        windows
            .clone()
            .for_each(|window| prefetch(&self.slots, self.indices[place(window)] as usize));
        windows.clone().find_map(|window| {
            let index = &mut self.indices[place(window)];
            if *index == 0 {
                *index = self.slots.len() as u32;
                self.slots.push([0; 3]);
            }
            let stored = std::mem::replace(&mut self.slots[*index as usize], window);
            (stored[..2] == window[..2]).then_some((stored[2], window[2]))
        })
    }
}

struct Replay {
    /// The number of values in a window.
    window_len: usize,
    /// The number of values in the key that decides whether a position is an anchor.
    key_len: usize,
    /// The base-2 logarithm of the size of the range.
    value_bits: f64,
    near: Table,
    far: Table,
    /// Buffers for the current block's keys, and for the indices of its anchors.
    keys: Vec<u32>,
    anchors: Vec<u32>,
    /// The positions just after the first and the second copy. The search stops once this is set.
    found: Option<(u64, u64)>,
    /// Whether neighbours in the first block are equal so often that a window holds under half of the
    /// bits that it should. A repeat is then no sign of a cycle.
    is_lopsided: bool,
    count: u64,
}

/// Makes the test for the `Values` view.
pub fn replay(shape: &Shape) -> ProbeResult {
    let value_bits = (shape.range.size() as f64).log2();
    let values_for = |bits: u32| (f64::from(bits) / value_bits).ceil() as usize;
    let slot_bits = if shape.short_len.is_some() { SHORT_SLOT_BITS } else { SLOT_BITS };
    Ok(Box::new(Replay {
        window_len: values_for(WINDOW_BITS),
        key_len: values_for(KEY_BITS),
        value_bits,
        near: Table::new(slot_bits),
        far: Table::new(slot_bits),
        keys: Vec::new(),
        anchors: Vec::new(),
        found: None,
        is_lopsided: false,
        count: 0,
    }))
}

impl Replay {
    /// Looks for a recent copy of the block's last window, which any short cycle leaves. Returns
    /// the indices just after the two copies.
    fn short_cycle(&self, values: Block) -> Option<(usize, usize)> {
        let last = values.len().checked_sub(self.window_len)?;
        let starts = last.saturating_sub(MAX_SHORT_PERIOD)..last;
        let start = with_values!(values, values => {
            starts.rev().find(|&start| values[start] == values[last] && values[start..].starts_with(&values[last..]))
        })?;
        Some((start + self.window_len, values.len()))
    }
}

impl Probe for Replay {
    fn feed(&mut self, values: Block) {
        let start = self.count;
        self.count += values.len() as u64;
        if self.found.is_some() {
            return;
        }
        if start == 0 {
            let ties = (1..values.len()).filter(|&i| values.word(i) == values.word(i - 1)).count();
            let tie_bits = -(ties as f64 / values.len() as f64).log2();
            self.is_lopsided = tie_bits < self.value_bits / 2.0;
        }
        // A position's key is its value, joined to the ones before if it is short, or folded to 32
        // bits if it is wide.
        let keys = match values {
            Block::Narrow(words) if self.key_len == 1 => words,
            Block::Narrow(words) => {
                let shift = self.value_bits.ceil() as u32;
                let mask = u32::MAX >> 32u32.saturating_sub(self.key_len as u32 * shift);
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
        self.anchors.clear();
        let thinning = if start < THINNED_FROM { 1 } else { THINNING };
        pick_anchors(keys, u32::MAX / NEAR_ONE_IN / thinning, &mut self.anchors);
        let window = |end: usize| {
            let words = (end - self.window_len..end).map(|i| values.word(i));
            let (first, second) = words.fold((GOLDEN_GAMMA, 0u64), |(a, b), z| {
                (mix(a ^ z), mix(b.wrapping_add(z).wrapping_add(GOLDEN_GAMMA)))
            });
            [first, second, start + end as u64]
        };
        let ends = self.anchors.iter().map(|&anchor| anchor as usize + 1);
        let windows = Vec::from_iter(ends.filter(|&end| end >= self.window_len).map(window));
        let far = windows.iter().copied().filter(|window| window[1].is_multiple_of(FAR_ONE_IN));
        let copies = [self.near.insert(windows.iter().copied()), self.far.insert(far)];
        self.found = copies.into_iter().flatten().min_by_key(|&(_, position)| position);
        // A short cycle takes precedence, since the nearest copy gives its true period.
        let cycle = self
            .short_cycle(values)
            .map(|(first, second)| (start + first as u64, start + second as u64));
        self.found = cycle.or(self.found);
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcome = Outcome::new("distance");
        if self.count <= self.window_len as u64 {
            return vec![outcome.needs(self.window_len as u64 + 1)];
        }
        let Some((first, second)) = self.found else { return vec![outcome] };
        // Each window is compared with no more than the contents of two tables and the recent
        // windows, which is under 2^(SLOT_BITS + 2) in all. A pair matches if its values are equal
        // or its hashes collide. Each has probability at most 2^-128, so together they have 2^-127.
        let comparisons =
            self.count as f64 * (self.count as f64).min(2f64.powi(SLOT_BITS as i32 + 2));
        let distance = second - first;
        let position = second + 1 - self.window_len as u64;
        let finding = match self.is_lopsided {
            true => Finding::LopsidedRepeat { distance, position },
            false => Finding::Repeat { distance, position },
        };
        vec![
            outcome
                .statistic(distance as f64)
                .ln_p(comparisons.ln() - f64::from(WINDOW_BITS - 1) * 2f64.ln())
                .finding(finding),
        ]
    }
}

kernel! {
    /// Appends the indices of the keys whose hash is at most `max_hash`. Keys after the last whole
    /// group of [`MASK_BITS`] are ignored.
    fn pick_anchors(keys: &[u32], max_hash: u32, anchors: &mut Vec<u32>) {
        let is_anchor = |key: u32| (key ^ KEY_XOR).wrapping_mul(KEY_MULTIPLIER) <= max_hash;
        for_each_passing(&keys[..keys.len() / MASK_BITS * MASK_BITS], is_anchor, |index, _| anchors.push(index as u32));
    }
}
