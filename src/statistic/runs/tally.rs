//! Counts of runs, taken 64 comparisons at a time from bit masks.

use crate::math::dither::Dither;
use crate::math::kernel::{MASK_BITS, kernel, mask};

/// For each j, how many places end j + 1 ones in a row.
#[derive(Debug, Clone, Copy)]
pub struct Streaks<const N: usize> {
    pub counts: [u64; N],
    /// The latest bits, newest on top.
    history: u64,
}

impl<const N: usize> Streaks<N> {
    const EMPTY: Self = Self { counts: [0; N], history: 0 };

    #[inline(always)]
    fn push(&mut self, bits: u64, len: usize) {
        let mut streak = bits;
        for (j, count) in self.counts.iter_mut().enumerate() {
            *count += u64::from(streak.count_ones());
            streak &= bits << (j + 1) | self.history >> (63 - j);
        }
        self.history =
            if len == MASK_BITS { bits } else { self.history >> len | bits << (MASK_BITS - len) };
    }

    /// Bit i is set where bit i of `bits` equals the bit before it.
    #[inline(always)]
    fn repeats(&self, bits: u64, len: usize) -> u64 {
        !(bits ^ (bits << 1 | self.history >> 63)) & u64::MAX >> (MASK_BITS - len)
    }
}

/// Rises and falls between neighbours. Equal neighbours are ordered at random, which gives
/// discrete data exactly the null distribution of continuous data.
#[derive(Debug, Clone, Copy)]
pub struct Slopes {
    pub rises: Streaks<6>,
    /// Comparisons that go the same way as the one before.
    pub continuations: Streaks<4>,
    pub ties: u64,
    /// False makes a tie a fall, as by hand.
    pub breaks_ties: bool,
    pub comparisons: u64,
}

impl Slopes {
    pub const EMPTY: Self = Self {
        rises: Streaks::EMPTY,
        continuations: Streaks::EMPTY,
        ties: 0,
        breaks_ties: true,
        comparisons: 0,
    };

    #[inline(always)]
    fn push<T: Copy + PartialOrd>(&mut self, before: &[T], after: &[T], dither: Dither) {
        let len = after.len();
        let mut rises = mask(before, after, |a, b| a < b);
        if before.iter().zip(after).fold(false, |any, (a, b)| any | (a == b)) {
            let mut ties = mask(before, after, |a, b| a == b);
            self.ties += u64::from(ties.count_ones());
            while ties != 0 && self.breaks_ties {
                let index = self.comparisons + u64::from(ties.trailing_zeros());
                rises |=
                    u64::from(dither.word(index) < dither.word(index + 1)) << ties.trailing_zeros();
                ties &= ties - 1;
            }
        }
        let first = u64::from(self.comparisons == 0);
        self.continuations.push(self.rises.repeats(rises, len) & !first, len);
        self.rises.push(rises, len);
        self.comparisons += len as u64;
    }
}

/// Values above the cutoff, and changes of side.
#[derive(Debug, Clone, Copy)]
pub struct Sides {
    pub above: Streaks<1>,
    pub repeats: u64,
    pub count: u64,
}

impl Sides {
    pub const EMPTY: Self = Self { above: Streaks::EMPTY, repeats: 0, count: 0 };

    #[inline(always)]
    fn push<T: Copy + PartialOrd>(&mut self, values: &[T], cutoff: T) {
        let above = mask(values, values, |x, _| x > cutoff);
        let repeats = self.above.repeats(above, values.len()) & !u64::from(self.count == 0);
        self.repeats += u64::from(repeats.count_ones());
        self.above.push(above, values.len());
        self.count += values.len() as u64;
    }
}

kernel! {
    /// Counts the comparisons between neighbours in `values`.
    pub fn add_slopes<T: Copy + PartialOrd>(slopes: &mut Slopes, values: &[T], dither: Dither) {
        let Some(last) = values.len().checked_sub(1) else { return };
        let mut local = *slopes;
        let (before, after) = (values[..last].as_chunks::<MASK_BITS>(), values[1..].as_chunks::<MASK_BITS>());
        for (before, after) in before.0.iter().zip(after.0) {
            local.push(before, after, dither);
        }
        if !after.1.is_empty() {
            local.push(before.1, after.1, dither);
        }
        *slopes = local;
    }
}

kernel! {
    pub fn add_sides<T: Copy + PartialOrd>(sides: &mut Sides, values: &[T], cutoff: T) {
        let mut local = *sides;
        let (words, rest) = values.as_chunks::<MASK_BITS>();
        for word in words {
            local.push(word, cutoff);
        }
        if !rest.is_empty() {
            local.push(rest, cutoff);
        }
        *sides = local;
    }
}
