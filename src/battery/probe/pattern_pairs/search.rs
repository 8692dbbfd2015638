//! This module finds the pairs of a pattern in one segment.
//!
//! A table of every key's last position would miss the cache at each step. The positions whose keys
//! are wanted are therefore first dealt into buckets by their hash, and each bucket is then searched
//! with a small table.

use super::pattern::Pattern;
use super::pattern::Term;
use super::tally::{MARGIN, Tally};
use crate::probe::repeats::expected_repeats;
use base::math::kernel::{for_each_common, kernel, prefetch};
use statistics::memory::zeroed;
use std::ops::Range;

/// The top byte of a key's hash is its slice.
pub const SLICES: u32 = 256;
/// The hash of a key is its product with this odd number, 2^32 divided by the golden ratio (Knuth,
/// section 6.4). That is a bijection, so equal hashes mean equal keys.
const MULTIPLIER: u32 = 0x9e37_79b1;
/// A second odd number, whose product with the hash chooses the bucket and the slot.
const SECOND_MULTIPLIER: u32 = 0x85eb_ca6b;
/// One pass over the segment keeps about this many positions at most, in 40 MiB.
const MAX_PASS_POSITIONS: usize = 1 << 22;
/// A bucket then holds about 16,384 positions, which fill a quarter of the slots. The sizes are
/// design choices that keep the slots in the cache.
const BUCKET_BITS: u32 = 8;
const SLOT_BITS: u32 = 16;
/// The keys are hashed this many at a time, which keeps them in the first-level cache.
const PIECE_WORDS: usize = 512;

/// The tables of a search, which are reused from pass to pass.
#[derive(Default)]
pub struct Search {
    /// The buckets, each with the same room. An entry has a hash above a position.
    entries: Vec<u64>,
    pairs: Vec<[u32; 2]>,
}

impl Search {
    /// Adds to `tally` every position whose key is in `slices`, paired with that key's last one.
    pub fn run(&mut self, segment: &[u8], pattern: Pattern, slices: Range<u32>, tally: &mut Tally) {
        let per_slice = segment.len() / pattern.step() / SLICES as usize;
        let per_pass = (MAX_PASS_POSITIONS / per_slice.max(1)).clamp(1, SLICES as usize);
        for first in slices.clone().step_by(per_pass) {
            let count = (slices.end - first).min(per_pass as u32);
            // Good data never needs this much room. What bad data has beyond it is left out.
            let room = ((per_slice * count as usize) >> BUCKET_BITS) * 5 / 4 + 200;
            if self.entries.len() < room << BUCKET_BITS {
                self.entries = zeroed(room << BUCKET_BITS);
            }
            let mut lens = [0; 1 << BUCKET_BITS];
            let (terms, step) = (pattern.terms(), pattern.step());
            deal(segment, &terms, step, first..first + count, room, &mut self.entries, &mut lens);

            self.pairs.clear();
            let (mut latest, mut earlier) = (Box::new([0; _]), Vec::new());
            for (bucket, &len) in self.entries.chunks_exact(room).zip(&lens) {
                find_pairs(&bucket[..len as usize], &mut latest, &mut earlier, &mut self.pairs);
            }
            let positions = f64::from(lens.iter().sum::<u32>());
            let keys = pattern.keys() * f64::from(count) / f64::from(SLICES);
            tally.add_count(self.pairs.len(), positions, keys);
            // A short cycle pairs every position. Its count is evidence enough.
            self.pairs.truncate(2 * expected_repeats(positions, keys) as usize + 1000);
            tally.add_bytes(segment, &self.pairs);
        }
    }
}

kernel! {
    /// Deals the positions whose keys are in `slices` into buckets of `room` entries, and counts
    /// them in `lens`. A pattern starts every `step` bytes.
    fn deal(
        segment: &[u8],
        terms: &[Term],
        step: usize,
        slices: Range<u32>,
        room: usize,
        entries: &mut [u64],
        lens: &mut [u32; 1 << BUCKET_BITS],
    ) {
        // The hashes are moved so that those in the slices are the lowest signed numbers, which take one comparison to find.
        let offset = (1u32 << 31).wrapping_sub(slices.start << 24);
        let max = i32::MIN.wrapping_add_unsigned(((slices.end - slices.start - 1) << 24) | 0x00ff_ffff);
        let mut hashes = [0u32; PIECE_WORDS];
        for piece in 0..segment.len().saturating_sub(2 * MARGIN) / (4 * PIECE_WORDS) {
            // The positions that are four bytes apart are hashed together.
            for start in (0..4).step_by(step).map(|phase| MARGIN + 4 * PIECE_WORDS * piece + phase) {
                hash_keys(&segment[start..], terms, offset, &mut hashes);
                for_each_common(&hashes, |hash| hash as i32 <= max, #[inline(always)] |index, hash| {
                    let hash = hash.wrapping_mul(SECOND_MULTIPLIER);
                    let bucket = (hash >> (32 - BUCKET_BITS)) as usize;
                    let len = lens[bucket] as usize;
                    if len < room {
                        entries[bucket * room + len] = u64::from(hash) << 32 | (start + 4 * index) as u64;
                        lens[bucket] += 1;
                        prefetch(entries, bucket * room + len + 16);
                    }
                });
            }
        }
    }
}

/// Hashes the key at every fourth byte, and adds a `constant`.
#[inline(always)]
fn hash_keys(bytes: &[u8], terms: &[Term], constant: u32, hashes: &mut [u32; PIECE_WORDS]) {
    // This many keys fit in the vector registers.
    const LANES: usize = 64;
    for (start, hashes) in (0..).step_by(4 * LANES).zip(hashes.as_chunks_mut().0) {
        (0..4 * LANES).step_by(64).for_each(|line| prefetch(bytes, start + line + 8 * PIECE_WORDS));
        let mut sums = [constant; LANES];
        for &Term { offset, mask, shift, factor } in terms {
            let words = bytes[start + offset..][..4 * LANES].as_chunks::<4>().0;
            let factor = factor.wrapping_mul(MULTIPLIER);
            for (sum, word) in sums.iter_mut().zip(words) {
                *sum = sum.wrapping_add(
                    ((u32::from_le_bytes(*word) & mask) >> shift).wrapping_mul(factor),
                );
            }
        }
        *hashes = sums;
    }
}

kernel! {
    /// Pairs each entry of a bucket with the last one before it that has the same hash. The entries are numbered from 1, and
    /// chained by slot: `latest` has the last of each slot, and `earlier` the one before each entry.
    fn find_pairs(bucket: &[u64], latest: &mut [u16; 1 << SLOT_BITS], earlier: &mut Vec<u16>, pairs: &mut Vec<[u32; 2]>) {
        latest.fill(0);
        earlier.resize(bucket.len(), 0);
        for (index, (earlier, entry)) in earlier.iter_mut().zip(bucket).enumerate() {
            let slot = (entry >> (64 - BUCKET_BITS - SLOT_BITS)) as u16;
            *earlier = std::mem::replace(&mut latest[usize::from(slot)], index as u16 + 1);
        }
        for_each_common(earlier, |number| number != 0, #[inline(always)] |index, mut number| {
            while let Some(other) = usize::from(number).checked_sub(1) {
                if bucket[other] >> 32 == bucket[index] >> 32 {
                    return pairs.push([bucket[other] as u32, bucket[index] as u32]);
                }
                number = earlier[other];
            }
        });
    }
}
