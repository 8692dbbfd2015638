//! This module gives the upper tail of the two-sample Kolmogorov-Smirnov statistic.
//!
//! D is the largest distance between the empirical distribution functions of samples of m and n
//! values. Under the null hypothesis, every way to divide the pooled values between the two samples
//! is equally likely. Taken in sorted order, a division is a walk on an m by n lattice, and D is
//! its greatest distance from the diagonal. That distance is checked only where a group of equal
//! values ends (Schröer and Trenkler 1995), so ties are handled exactly.
//!
//! Large samples use the one-sample distribution for mn / (m + n) values instead.

use super::{discrete_ks, kolmogorov};

/// The limit on (m + n) min(m, n), the number of updates that the exact walk may need. It is a
/// design choice that trades time against exactness.
const MAX_WORK: f64 = 4e8;
/// With more distinct values than this, the approximation treats the data as continuous. That is
/// faster, and errs towards a larger p-value.
const MAX_LEVELS: usize = 4096;
/// The walk does not use logarithms, so its result is trusted only well clear of underflow.
const MIN_EXACT_TAIL: f64 = 1e-280;

/// Returns ln P(D m n >= `gap`), and whether that is exact. D m n is used because it is a whole
/// number. For each distinct pooled value, `ends` holds the number of values at or below it.
pub fn ln_upper(gap: u64, sizes: [u64; 2], ends: &[u64]) -> (f64, bool) {
    let [m, n] = sizes.map(|size| size as f64);
    if gap == 0 {
        return (0.0, true);
    }
    if (m + n) * m.min(n) <= MAX_WORK {
        let p = walk(gap, [sizes[0].min(sizes[1]), sizes[0].max(sizes[1])], ends);
        if p > MIN_EXACT_TAIL {
            return (p.ln().min(0.0), true);
        }
    }
    let d = gap as f64 / (m * n);
    let count = (m * n / (m + n)).round().max(1.0) as u64;
    let steps: Vec<f64> = ends
        .iter()
        .take(MAX_LEVELS + 1)
        .map(|&end| end as f64 / (m + n))
        .filter(|&step| step < 1.0)
        .collect();
    let tails = if steps.len() < MAX_LEVELS {
        discrete_ks::tails(d, count, &steps, None)
    } else {
        kolmogorov::tails(d, count)
    };
    (tails.ln_upper, false)
}

/// The probability that the walk is at least `gap` from the diagonal at one of `ends`. `m` is the
/// size of the smaller sample.
fn walk(gap: u64, [m, n]: [u64; 2], ends: &[u64]) -> f64 {
    // `inside[i]` is the probability that i of the values so far went to the smaller sample and
    // that the walk has not yet exited. It is 0 outside `low..=high`.
    let mut inside = vec![0.0; m as usize + 2];
    inside[0] = 1.0;
    let (mut low, mut high) = (0, 0);
    let mut assigned = 0;
    let mut exited = 0.0;
    for &end in ends {
        for step in assigned..end {
            let remaining = (m + n - step) as f64;
            for i in (low..=high).rev() {
                let moving = inside[i] * (m - i as u64) as f64 / remaining;
                inside[i + 1] += moving;
                inside[i] *= n.saturating_sub(step.saturating_sub(i as u64)) as f64 / remaining;
            }
            high = (high + 1).min(m as usize).min(step as usize + 1);
        }
        assigned = end;
        let is_out = |i: usize| (i as u64 * n).abs_diff((end - i as u64) * m) >= gap;
        while low < high && is_out(high) {
            exited += std::mem::take(&mut inside[high]);
            high -= 1;
        }
        while low <= high && is_out(low) {
            exited += std::mem::take(&mut inside[low]);
            low += 1;
        }
        if low > high {
            break;
        }
    }
    exited
}
