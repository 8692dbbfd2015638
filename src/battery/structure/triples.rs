//! This module finds, among many columns of bits, the two whose XOR with a given third is the most
//! biased. It is the inner search of `parity` and `three_point`.
//!
//! The bias of a series of bits is |1 - 2f|, where f is the proportion of ones. It is 0 for an even
//! split and 1 for a constant, and for n random bits 1 - 2f has a standard deviation of
//! 1 / sqrt(n).
//!
//! There may be millions of pairs, so each is first screened on its first few words, and only those
//! that pass are measured on all of them. The winner's bias is inflated by having been chosen, so
//! the caller counts it again on held-out values and takes the p-value from [`confirm_parity`].

use base::math::kernel::{MASK_BITS, kernel, mask};
use statistics::Outcome;
use statistics::finding::Finding;
use std::ops::Range;

/// The number of standard deviations by which a pair's count of ones must be off to pass the
/// screen.
///
/// An unbiased pair passes with probability 2 (1 - Phi(3.4)) = 0.00067, or about 1 in 1,500. A full
/// measurement reads at most 16 times as many words as the screen, so these add about 1% to the
/// work. On n screened bits, a bias of 3.4 / sqrt(n) passes half the time, and one of
/// (3.4 + 2.33) / sqrt(n) passes 99 times in 100:
///
/// | screened words | half pass | 99% pass |
/// |---|---|---|
/// | 4 | 0.21 | 0.36 |
/// | 16 | 0.11 | 0.18 |
/// | 256 | 0.027 | 0.045 |
/// | 4096 | 0.0066 | 0.011 |
///
/// A lower value would pass weaker biases, but also more unbiased pairs.
const SCREEN_Z: f64 = 3.4;
/// The most columns that are measured in full after one screening. Constant or periodic bits pass
/// everywhere, and then any of them will do. By accident, about 7 pass among 10,240 columns, which
/// is the most that any caller has.
const MAX_PASSED: usize = 32;

/// Columns of bits, all of the same length.
pub struct Columns {
    /// The length of each column, in 64-bit words.
    words: usize,
    /// The columns, one after another.
    bits: Vec<u64>,
    /// The number of words at the start of each column that the screen reads.
    screened: usize,
    /// A copy of just those words, so that the screen reads memory in order.
    heads: Vec<u64>,
}

/// The indices of two columns, and the bias of their XOR with a third.
#[derive(Debug, Clone, Copy, Default)]
pub struct BiasedPair {
    pub first: usize,
    pub second: usize,
    pub bias: f64,
}

/// Bits packed into words, lowest bit first, from which a column can be cut at any index.
pub struct BitSeries(Vec<u64>);

impl BitSeries {
    pub fn new<T: Copy>(values: &[T], bit: impl Fn(T) -> bool) -> Self {
        let (whole, rest) = values.as_chunks::<MASK_BITS>();
        let word = |values: &[T]| mask(values, values, |value, _| bit(value));
        // Two words of zeros at the end let `column` always read a pair of words.
        Self(whole.iter().map(|values| word(values)).chain([word(rest), 0, 0]).collect())
    }

    pub fn bit(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Returns `words` words of bits, starting with the bit at index `from`.
    pub fn column(&self, from: usize, words: usize) -> impl Iterator<Item = u64> {
        let joined = move |pair: &[u64]| {
            ((u128::from(pair[1]) << 64 | u128::from(pair[0])) >> (from % 64)) as u64
        };
        self.0[from / 64..].windows(2).take(words).map(joined)
    }
}

impl Columns {
    pub fn new<C: Iterator<Item = u64>>(
        columns: impl Iterator<Item = C>,
        words: usize,
        screened: usize,
    ) -> Self {
        let bits: Vec<u64> = columns.flatten().collect();
        let screened = screened.min(words);
        let heads =
            bits.chunks_exact(words).flat_map(|column| &column[..screened]).copied().collect();
        Self { words, bits, screened, heads }
    }

    pub fn column(&self, index: usize) -> &[u64] {
        &self.bits[index * self.words..][..self.words]
    }

    /// Returns the pair, among the columns from `from` on, whose XOR with `third` is the most
    /// biased. If none passes the screen, every field is 0.
    pub fn best_pair(&self, third: &[u64], from: usize) -> BiasedPair {
        let mut base = Vec::new();
        let with_first = |first: usize| {
            base.clear();
            base.extend(third.iter().zip(self.column(first)).map(|(a, b)| a ^ b));
            let (second, bias) = self.best_single(&base, first + 1);
            BiasedPair { first, second, bias }
        };
        (from..self.heads.len() / self.screened).map(with_first).fold(
            BiasedPair::default(),
            |best, next| if next.bias > best.bias { next } else { best },
        )
    }

    /// Returns the column, from `from` on, whose XOR with `base` is the most biased, and that bias.
    /// If none passes the screen, both are 0.
    pub fn best_single(&self, base: &[u64], from: usize) -> (usize, f64) {
        // The number of ones among n random bits has mean n / 2 and variance n / 4.
        let half = 32 * self.screened as u32;
        let margin = (SCREEN_Z * f64::from(half / 2).sqrt()) as u32;
        let mut passed = Vec::new();
        let heads = &self.heads[from * self.screened..];
        screen(&base[..self.screened], heads, half, margin, &mut passed);
        let (mut best_index, mut best_deviation) = (0, 0);
        for index in passed.into_iter().take(MAX_PASSED).map(|index| from + index) {
            let deviation = differing(base, self.column(index)).abs_diff(32 * self.words as u32);
            if deviation > best_deviation {
                (best_index, best_deviation) = (index, deviation);
            }
        }
        (best_index, f64::from(best_deviation) / (32 * self.words) as f64)
    }
}

/// Counts the XORs that are odd at the `held_out` indices. If their proportion is f, the p-value is
/// Hoeffding's bound, 2 exp(-2 count (f - 1/2)^2). Each XOR must include a held-out bit that no
/// earlier one does, which makes them independent and unbiased for random bits.
pub fn confirm_parity(
    held_out: Range<usize>,
    is_odd: impl Fn(&usize) -> bool,
    finding: impl FnOnce(f64) -> Finding,
) -> Outcome {
    let count = held_out.len();
    let odd = held_out.filter(is_odd).count() as f64 / count.max(1) as f64;
    let ln_p = (2f64.ln() - 2.0 * count as f64 * (odd - 0.5).powi(2)).min(0.0);
    Outcome::new("strength").statistic((1.0 - 2.0 * odd).abs()).ln_p(ln_p).finding(finding(odd))
}

#[inline(always)]
fn ones_in_xor(left: &[u64], right: &[u64]) -> u32 {
    left.iter().zip(right).map(|(a, b)| u64::from((a ^ b).count_ones())).sum::<u64>() as u32
}

kernel! {
    /// Counts the bits in which two columns differ.
    fn differing(left: &[u64], right: &[u64]) -> u32 {
        ones_in_xor(left, right)
    }
}

kernel! {
    /// Appends to `passed` the index of each head whose XOR with `base` has a number of ones that
    /// is more than `margin` away from `half`.
    fn screen(base: &[u64], heads: &[u64], half: u32, margin: u32, passed: &mut Vec<usize>) {
        #[inline(always)]
        fn each(base: &[u64], heads: &[u64], half: u32, margin: u32, passed: &mut Vec<usize>) {
            for (index, head) in heads.chunks_exact(base.len()).enumerate() {
                if ones_in_xor(base, head).abs_diff(half) > margin {
                    passed.push(index);
                }
            }
        }
        // The shortest screens get a constant length, so that the compiler unrolls their loops.
        match base.len() {
            4 => each(&base[..4], heads, half, margin, passed),
            16 => each(&base[..16], heads, half, margin, passed),
            _ => each(base, heads, half, margin, passed),
        }
    }
}
