//! Uniform integers of any range as unbiased words of a chosen width, wasting almost nothing.

use crate::sample::Range;

/// Bits taken from the pool at a time.
const DRAWN: u32 = 16;
/// With this much in the pool, a draw is refused less than once in 2^32.
const FULL: u128 = 1 << 48;

pub struct Repacker {
    source: Range,
    width: u32,
    /// `pool` is uniform below `pool_size` (Lumbroso 2013), for ranges that are not a power of two.
    pool: u128,
    pool_size: u128,
    /// Bits not yet written, the oldest highest.
    bits: u128,
    bit_count: u32,
}

impl Repacker {
    pub fn new(source: Range, width: u32) -> Self {
        Self { source, width, pool: 0, pool_size: 1, bits: 0, bit_count: 0 }
    }

    pub fn push(&mut self, offset: u64, words: &mut Vec<u64>) {
        if let Some(bits) = self.source.exact_bits() {
            return self.append(offset, bits, words);
        }
        self.pool = self.pool * self.source.size() + u128::from(offset);
        self.pool_size *= self.source.size();
        self.drain(FULL, words);
    }

    /// Empties the pool, and returns about how many bits were too few for a word.
    pub fn finish(&mut self, words: &mut Vec<u64>) -> u32 {
        self.drain(1 << DRAWN, words);
        self.bit_count + self.pool_size.ilog2()
    }

    fn drain(&mut self, down_to: u128, words: &mut Vec<u64>) {
        while self.pool_size >= down_to {
            let fair = self.pool_size >> DRAWN << DRAWN;
            if self.pool < fair {
                self.append(self.pool as u64 & 0xffff, DRAWN, words);
                (self.pool, self.pool_size) = (self.pool >> DRAWN, fair >> DRAWN);
            } else {
                (self.pool, self.pool_size) = (self.pool - fair, self.pool_size - fair);
            }
        }
    }

    fn append(&mut self, bits: u64, count: u32, words: &mut Vec<u64>) {
        (self.bits, self.bit_count) =
            (self.bits << count | u128::from(bits), self.bit_count + count);
        while self.bit_count >= self.width {
            self.bit_count -= self.width;
            words.push((self.bits >> self.bit_count) as u64 & u64::MAX >> (64 - self.width));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_word_is_equally_likely_over_all_throws_of_eight_dice() {
        let mut counts = vec![0u32; 1 << 16];
        for throws in 0..6u64.pow(8) {
            let (mut packer, mut words) = (Repacker::new(Range::of_size(6), 16), Vec::new());
            (0..8).for_each(|die| packer.push(throws / 6u64.pow(die) % 6, &mut words));
            packer.finish(&mut words);
            words.iter().for_each(|&word| counts[word as usize] += 1);
        }
        assert!(counts.iter().all(|&count| count == 6u32.pow(8) >> 16));
    }
}
