//! This module gives the samples at their full width, as numbers in which the source's least step is 1.

use crate::entropy::samples::Samples;
use crate::entropy::series::Series;
use crate::sample::Range;
use num_integer::Integer;

/// Samples are taken to wrap round their range if they move by less than this share of it on average, going
/// the shorter way. Independent ones that fill the range move by a quarter.
const MAX_WRAPPED_TRAVEL: f64 = 0.15;
/// That must also save this share of their movement, which a few glitches do not.
const MIN_SAVING: f64 = 0.3;
/// The gaps between reals are even if the least is this share of the median.
const MIN_GAP_SHARE: f64 = 0.8;
/// Reals are taken to come from a converter if each different value comes this many times on average.
const MIN_REPEATS: usize = 4;

pub fn of(samples: &Samples) -> Vec<f64> {
    match samples.range {
        Some(range) => of_integers(&samples.whole, range),
        None => of_reals(&samples.whole)
            .unwrap_or_else(|| samples.narrow.iter().map(|&z| z.into()).collect()),
    }
}

/// The share of the commonest value in that signal, before any unwrapping.
pub fn commonest_share(samples: &Samples, series: &Series) -> f64 {
    let is_whole =
        samples.are_reduced() && (samples.range.is_some() || real_step(&samples.whole).is_some());
    let count = if is_whole {
        let mut sorted = samples.whole.clone();
        sorted.sort_unstable();
        sorted.chunk_by(u64::eq).map(|run| run.len() as u64).max()
    } else {
        series.counts.iter().copied().max()
    };
    count.unwrap_or(0) as f64 / series.len() as f64
}

fn of_integers(values: &[u64], range: Range) -> Vec<f64> {
    let moves = || values.windows(2).map(|pair| i128::from(pair[1]) - i128::from(pair[0]));
    let size = range.size() as i128;
    let shorter =
        |step: i128| step - size * (i128::from(2 * step > size) - i128::from(2 * step < -size));
    let step = moves()
        .fold(0, |step, next| if step == 1 { 1 } else { (next.unsigned_abs() as u64).gcd(&step) })
        .max(1) as f64;
    // Only a converter's low bits may have been kept, so that a large signal goes round and round.
    let [plain, wrapped] = [&|step| step, &shorter as &dyn Fn(i128) -> i128].map(|way| {
        moves().map(|step| way(step).unsigned_abs()).sum::<u128>() as f64 / values.len() as f64
    });
    let wraps = wrapped < MAX_WRAPPED_TRAVEL * size as f64 && wrapped < (1.0 - MIN_SAVING) * plain;
    if wraps && size as f64 % step == 0.0 {
        let heights = moves().scan(0, |height, step| {
            *height += shorter(step);
            Some(*height as f64)
        });
        return [0.0].into_iter().chain(heights).map(|height| height / step).collect();
    }
    // Two's complement that was read as unsigned jumps across the whole range as it passes 0.
    let travel = |flip: u64| -> f64 {
        values.windows(2).map(|pair| (pair[0] ^ flip).abs_diff(pair[1] ^ flip) as f64).sum()
    };
    let top_bit = range.exact_bits().map(|bits| 1 << (bits - 1));
    let flip = top_bit.filter(|&bit| travel(bit) < travel(0)).unwrap_or(0);
    let lowest = values.iter().map(|z| z ^ flip).min().unwrap_or(0);
    values.iter().map(|z| ((z ^ flip) - lowest) as f64 / step).collect()
}

/// Returns `None` unless the reals are a converter's codes times some step, as volts are.
fn of_reals(bits: &[u64]) -> Option<Vec<f64>> {
    let (step, first) = (real_step(bits)?, f64::from_bits(bits[0]));
    let signal: Vec<f64> = bits.iter().map(|&bits| (f64::from_bits(bits) - first) / step).collect();
    signal.iter().all(|x| x.abs() < 2f64.powi(53)).then_some(signal)
}

/// The median gap between different reals, if they repeat often and no gap is much smaller.
fn real_step(bits: &[u64]) -> Option<f64> {
    let mut levels: Vec<f64> = bits.iter().copied().map(f64::from_bits).collect();
    levels.sort_unstable_by(f64::total_cmp);
    levels.dedup();
    let mut gaps: Vec<f64> = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    let median = *gaps.get(gaps.len() / 2)?;
    (MIN_REPEATS * levels.len() <= bits.len() && gaps[0] >= MIN_GAP_SHARE * median)
        .then_some(median)
}
