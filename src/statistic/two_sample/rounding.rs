//! This module matches the decimals of two samples. If they were rounded differently, that alone would
//! separate their distribution functions.

/// Samples are matched to at most this many decimal places. It is a design choice: finer rounding
/// seldom makes enough ties to matter, and each place tried can cost a pass over the sample.
const MAX_DECIMALS: i32 = 6;
/// A scaled value is rounded to four more decimal places before it is cut to a whole number, so
/// that 0.29 * 100 = 28.999999999999996 gives 29. The number of places is a design choice.
const GUARD_SCALE: f64 = 1e4;

/// It is not known how the coarser sample was rounded, so each of these ways is tried.
pub const WAYS: [fn(f64) -> f64; 3] = [f64::round_ties_even, f64::floor, f64::trunc];

/// The power of ten that makes the coarser of two sorted samples whole, if they need to be matched.
pub fn common_scale(first: &[f64], second: &[f64]) -> Option<f64> {
    let (own, other) = (coarse_scale(first), coarse_scale(second));
    own.into_iter().chain(other).reduce(f64::min).filter(|_| own != other)
}

pub fn rounded(values: &[f64], scale: f64, to_whole: fn(f64) -> f64) -> Vec<f64> {
    values
        .iter()
        .map(|x| to_whole((x * scale * GUARD_SCALE).round() / GUARD_SCALE) / scale)
        .collect()
}

/// Returns 10^k if the values have only k decimal places, and tie often enough for that to matter.
///
/// They do when the commonest value has more than sqrt(n) / 10 repeats, and at least two. Its step
/// in the empirical distribution function can then move sqrt(n) D by over 0.1, against a critical
/// value of 1.36 or more at the 5% level. The limit is a design choice.
fn coarse_scale(sorted: &[f64]) -> Option<f64> {
    let max_ties = sorted.chunk_by(|a, b| a == b).map(<[f64]>::len).max()? - 1;
    let ties_matter = 10.0 * max_ties as f64 > (sorted.len() as f64).sqrt() && max_ties > 1;
    if !ties_matter {
        return None;
    }
    (0..=MAX_DECIMALS)
        .map(|decimals| 10f64.powi(decimals))
        .find(|scale| sorted.iter().all(|x| (x * scale).round() / scale == *x))
}
