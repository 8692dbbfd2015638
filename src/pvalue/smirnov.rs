//! The two-sample Kolmogorov-Smirnov statistic.
//!
//! Given the pooled values, every way to deal them into the two samples is equally likely. That is
//! a walk on a lattice, looked at only where a run of equal values ends (Schröer and Trenkler
//! 1995), so ties are handled exactly.

use super::{discrete_ks, kolmogorov};

/// The most steps of the walk, at worst.
const MAX_WORK: f64 = 4e8;
const MAX_LEVELS: usize = 4096;

/// ln P(gap or more), and whether that is exact. A gap is D times both sizes; `ends` are the
/// numbers of pooled values up to each distinct one.
pub fn ln_upper(gap: u64, sizes: [u64; 2], ends: &[u64]) -> (f64, bool) {
    let [m, n] = sizes.map(|size| size as f64);
    if gap == 0 {
        return (0.0, true);
    }
    if (m + n) * m.min(n) <= MAX_WORK {
        let p = walk(gap, [sizes[0].min(sizes[1]), sizes[0].max(sizes[1])], ends);
        if p > 1e-280 {
            return (p.ln().min(0.0), true);
        }
    }
    let (d, count) = (gap as f64 / (m * n), (m * n / (m + n)).round().max(1.0) as u64);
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

/// The chance that the walk is ever `gap` off the diagonal at one of `ends`.
fn walk(gap: u64, [m, n]: [u64; 2], ends: &[u64]) -> f64 {
    // `inside[i]`: the chance of having dealt i to the smaller sample without straying.
    let mut inside = vec![0.0; m as usize + 2];
    inside[0] = 1.0;
    let (mut low, mut high, mut dealt, mut strayed) = (0, 0, 0, 0.0);
    for &end in ends {
        for step in dealt..end {
            let left = (m + n - step) as f64;
            for i in (low..=high).rev() {
                let moving = inside[i] * (m - i as u64) as f64 / left;
                inside[i + 1] += moving;
                inside[i] *= n.saturating_sub(step.saturating_sub(i as u64)) as f64 / left;
            }
            high = (high + 1).min(m as usize).min(step as usize + 1);
        }
        dealt = end;
        let is_out = |i: usize| (i as u64 * n).abs_diff((end - i as u64) * m) >= gap;
        while low < high && is_out(high) {
            strayed += std::mem::take(&mut inside[high]);
            high -= 1;
        }
        while low <= high && is_out(low) {
            strayed += std::mem::take(&mut inside[low]);
            low += 1;
        }
        if low > high {
            break;
        }
    }
    strayed
}
