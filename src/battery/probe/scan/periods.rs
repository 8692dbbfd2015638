//! Scans for one phase of a period that differs from the rest, such as every 24th value.
//!
//! The scores are added up by their position modulo each of the longer periods. That gives the shorter ones too,
//! since each of them divides a longer one.

use super::{Candidate, Found, Scan, scanning};
use crate::probe::ProbeResult;
use crate::view::Shape;
use base::math::kernel::kernel;
use base::pvalue::weighted_sum::Standardised;
use statistics::finding::TimePattern;
use statistics::memory::zeroed;

/// Every period up to this is tried. The time for each score grows with it, and the memory with its square.
const MAX_PERIOD: usize = 1024;
/// So are the divisors of these, which cover the usual buffers and batches, and the minutes in a day.
const ROUND_PERIODS: [usize; 3] = [7200, 10_000, 16_384];
/// A short stream must hold a period this many times. Fewer scores could hardly be significant.
const MIN_CYCLES: usize = 8;
/// This many phases are added up at once, in vector registers.
const LANES: usize = 64;

/// The sums of the scores at each phase of one period.
struct Fold {
    /// They are kept modulo 2^32, which halves their memory. Their known mean gives the rest.
    sums: Vec<i32>,
    /// No phase has had more scores than this. Phases differ, since a test may be given only some chunks.
    max_count: u64,
}

struct Periods {
    folds: Vec<Fold>,
    /// The latest chunk, with enough zeros after it to fill its last cycle. As bytes, it fits the first-level cache.
    padded: Vec<i8>,
}

pub fn periods(shape: &Shape) -> ProbeResult {
    let max = shape.short_len.map_or(MAX_PERIOD, |len| (len / MIN_CYCLES).min(MAX_PERIOD));
    let round = ROUND_PERIODS.into_iter().filter(|_| shape.short_len.is_none());
    let periods = (max / 2 + 1..=max).chain(round);
    let fold = |period| Fold { sums: zeroed(period), max_count: 0 };
    scanning(shape, || Periods { folds: periods.clone().map(fold).collect(), padded: Vec::new() })
}

impl Scan for Periods {
    fn feed(&mut self, scores: &[i16], position: u64) {
        self.padded.clear();
        self.padded.extend(scores.iter().map(|&score| score as i8));
        self.padded
            .resize(scores.len() + self.folds.last().map_or(0, |fold| fold.sums.len()) + LANES, 0);
        for Fold { sums, max_count } in &mut self.folds {
            let cycles = scores.len().div_ceil(sums.len());
            *max_count += cycles as u64;
            // The chunk starts at this phase, and reaches the earlier ones after it.
            let phase = (position % sums.len() as u64) as usize;
            let (period, (wrapped, first)) = (sums.len(), sums.split_at_mut(phase));
            add_by_phase(&self.padded, period, cycles, first);
            add_by_phase(&self.padded[first.len()..], period, cycles, wrapped);
        }
    }

    fn strongest(&mut self, scores: &Standardised, count: f64) -> Option<Found> {
        // Each period is taken from the shortest fold that it divides.
        let mut sources = vec![None; self.folds.last()?.sums.len() + 1];
        for fold in self.folds.iter().rev() {
            let len = fold.sums.len();
            for divisor in (1..=len.isqrt()).filter(|divisor| len.is_multiple_of(*divisor)) {
                (sources[divisor], sources[len / divisor]) = (Some(fold), Some(fold));
            }
        }
        let periods = (2..sources.len()).filter_map(|period| Some((period, sources[period]?)));
        let periods = periods.filter(|&(period, _)| 2.0 * period as f64 <= count);
        // A period's share of the level is in inverse proportion to it, since short ones are the commonest.
        let shares: f64 = periods.clone().map(|(period, _)| 1.0 / period as f64).sum();
        let mut sums = Vec::new();
        let candidates = periods.flat_map(|(period, fold)| {
            let usual = (count / fold.sums.len() as f64 * scores.mean) as i64;
            let extremes = extreme_phases(&fold.sums, usual, period, &mut sums);
            let mean_count = count / period as f64;
            let max_count = (fold.max_count * (fold.sums.len() / period) as u64) as f64;
            let ln_factor = (shares * (period * period) as f64).ln();
            extremes.map(|(phase, sum)| {
                let pattern = TimePattern::Phase { period: period as u64, first: phase as u64 + 1 };
                let excess = sum as f64 - mean_count * scores.mean;
                Candidate::contrast(
                    scores,
                    (max_count.min(count / 2.0), count),
                    excess,
                    pattern,
                    ln_factor,
                )
            })
        });
        Candidate::strongest(candidates)
    }
}

kernel! {
    /// Adds to each of the `sums` the score at its index, and those that follow it in so many `cycles`. A chunk
    /// has at most 64 of those, so they fit 16 bits.
    fn add_by_phase(scores: &[i8], period: usize, cycles: usize, sums: &mut [i32]) {
        for (start, sums) in (0..).step_by(LANES).zip(sums.chunks_mut(LANES)) {
            let mut partial = [0i16; LANES];
            for cycle in 0..cycles {
                let row = &scores[start + cycle * period..][..LANES];
                partial.iter_mut().zip(row).for_each(|(sum, &score)| *sum = sum.wrapping_add(score.into()));
            }
            sums.iter_mut().zip(&partial).for_each(|(sum, &more)| *sum = sum.wrapping_add(more.into()));
        }
    }
}

kernel! {
    /// The phases of `period` with the lowest and the highest sum, given the sums of a multiple of it, which are near `usual`.
    fn extreme_phases(folded: &[i32], usual: i64, period: usize, sums: &mut Vec<i64>) -> [(usize, i64); 2] {
        sums.clear();
        sums.resize(period, 0);
        for cycle in folded.chunks(period) {
            let whole = |sum: i32| usual.wrapping_add(sum.wrapping_sub(usual as i32).into());
            sums.iter_mut().zip(cycle).for_each(|(sum, &more)| *sum = sum.wrapping_add(whole(more)));
        }
        let extremes = [sums.iter().copied().fold(i64::MAX, i64::min), sums.iter().copied().fold(i64::MIN, i64::max)];
        extremes.map(|extreme| (sums.iter().position(|&sum| sum == extreme).unwrap_or(0), extreme))
    }
}
