//! Pearson's statistic on many equally likely cells, which may each expect less than one count.
//!
//! Far out, the chi-square tail is too thin for such cells. The counts are independent Poissons
//! given their total, so the tail is a conditional one, found by a double saddlepoint (Skovgaard
//! 1987). Counts past a cap have no generating function and are allowed for on their own.

use super::counts::{ln_poisson_mass, poisson};
use super::{Tails, chi_square, ln_sum, normal};
use std::f64::consts::TAU;

/// From this expected count up the chi-square tail holds far out.
const AMPLE: f64 = 2000.0;
/// The chi-square tail is trusted down to here.
const LN_TRUSTED: f64 = -3.0;
/// A statistic more standard deviations out than this is given the tail from here, which is quick.
const FURTHEST: f64 = 20.0;
const LN_LOWEST: f64 = -60.0;
/// Covers the saddlepoint's own error.
const LN_MARGIN: f64 = 0.4;

/// The least expected count that the approximation holds for. In a small and sparse table the
/// tail comes from one or two lumps, which a saddlepoint misses.
pub fn min_mean(cells: u64) -> f64 {
    if cells < 1 << 16 { 1.0 } else { 0.25 }
}

pub fn tails(statistic: f64, total: u64, cells: u64) -> Tails {
    let (k, mean) = (cells as f64, total as f64 / cells as f64);
    // The statistic moves in steps of 2 / mean. Its lower tail is thinner than the chi-square's,
    // until close to a perfect fit, which has a chance of its own.
    let ln_lower = chi_square::ln_lower(statistic + 1.0 / mean, k - 1.0).max(LN_LOWEST);
    let ln_plain = chi_square::ln_upper((statistic - 1.0 / mean).max(0.0), k - 1.0);
    if ln_plain > LN_TRUSTED || mean >= AMPLE {
        return Tails { ln_upper: ln_plain, ln_lower };
    }
    let statistic = statistic.min(k + FURTHEST * (2.0 * k).sqrt());
    let mut ln_upper = LN_TRUSTED;
    let mut cap = (mean + 3.0 * mean.sqrt()).ceil();
    while cap < 2.0 * (mean + (statistic * mean).sqrt()) {
        let ln_past_cap = k.ln() + poisson(cap + 1.0, mean).ln_upper;
        if ln_past_cap < ln_upper {
            let ln_within = ln_capped(statistic * mean / k, mean, k, cap);
            ln_upper = ln_upper.min(ln_sum([ln_past_cap, ln_within]));
            if ln_within > ln_past_cap {
                break;
            }
        }
        cap += ((cap - mean) / 16.0).ceil();
    }
    Tails { ln_upper: ln_upper.max(ln_plain), ln_lower }
}

/// The chance that no count passes `cap` and that the squared deviations average `square` or more.
fn ln_capped(square: f64, mean: f64, cells: f64, cap: f64) -> f64 {
    if square >= (cap - mean) * mean {
        return f64::NEG_INFINITY;
    }
    let least = (mean - (cap - mean).max(12.0 * mean.sqrt())).max(0.0) as u32;
    let masses: Vec<(f64, f64)> = (least..=cap as u32)
        .map(f64::from)
        .map(|count| (count - mean, ln_poisson_mass(count, mean)))
        .collect();
    // The exponent at a tilt, with its gradient and its Hessian.
    let at = |s: f64, t: f64| {
        let tilted = |&(d, ln_mass): &(f64, f64)| ln_mass + s * d + t * (d * d - square);
        let exponent = ln_sum(masses.iter().map(tilted));
        let moment = |power: i32| {
            masses
                .iter()
                .map(|mass| (tilted(mass) - exponent).exp() * mass.0.powi(power))
                .sum::<f64>()
        };
        let [m1, m2, m3, m4] = [1, 2, 3, 4].map(moment);
        (exponent, [m1, m2 - square], [m2 - m1 * m1, m3 - m1 * m2, m4 - m2 * m2])
    };
    let (mut s, mut t) = (0.0, 0.0);
    for _ in 0..60 {
        let (exponent, [gs, gt], [ss, st, tt]) = at(s, t);
        let determinant = ss * tt - st * st;
        let (ds, dt) = ((tt * gs - st * gt) / determinant, (ss * gt - st * gs) / determinant);
        if cells * (gs * ds + gt * dt) < 1e-4 {
            break;
        }
        let mut steps = (0..20).map(|halvings| 0.5f64.powi(halvings));
        let Some(step) = steps.find(|step| at(s - step * ds, t - step * dt).0 < exponent) else {
            break;
        };
        (s, t) = (s - step * ds, t - step * dt);
    }
    let (exponent, _, [ss, st, tt]) = at(s, t);
    let u = t * (cells * (tt - st * st / ss)).sqrt();
    let ln_lattice = (2.0 * t / -(-2.0 * t).exp_m1()).ln();
    let ln_total = -0.5 * (TAU * cells * ss).ln() - ln_poisson_mass(cells * mean, cells * mean);
    let ln_p =
        cells * exponent + u * u / 2.0 + normal::ln_upper(u) + ln_lattice + ln_total + LN_MARGIN;
    if ln_p.is_nan() { 0.0 } else { ln_p }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pvalue::counts::ln_factorial;

    /// The exact chance of each number of colliding pairs, a cell at a time.
    fn exact(total: usize, cells: usize, most: usize) -> Vec<f64> {
        let mean = total as f64 / cells as f64;
        let masses: Vec<f64> =
            (0..40).map(|count| ln_poisson_mass(count as f64, mean).exp()).collect();
        let mut table = vec![vec![0.0; most + 1]; total + 1];
        table[0][0] = 1.0;
        for _ in 0..cells {
            let mut next = vec![vec![0.0; most + 1]; total + 1];
            for (used, row) in table.iter().enumerate() {
                for (count, mass) in masses.iter().enumerate().take(total - used + 1) {
                    let pairs = (count * count.saturating_sub(1) / 2).min(most);
                    let (within, beyond) = row.split_at(most - pairs);
                    next[used + count][pairs..]
                        .iter_mut()
                        .zip(within)
                        .for_each(|(to, from)| *to += from * mass);
                    next[used + count][most] += beyond.iter().sum::<f64>() * mass;
                }
            }
            table = next;
        }
        let n = total as f64;
        table[total].iter().map(|p| p / (n * n.ln() - n - ln_factorial(n)).exp()).collect()
    }

    #[test]
    fn the_far_tail_is_a_little_above_the_exact_one() {
        for (total, cells, most) in [(256, 256, 300), (256, 64, 850)] {
            let chances = exact(total, cells, most);
            for pairs in 1..most {
                let (upper, lower) =
                    (chances[pairs..].iter().sum::<f64>(), chances[..=pairs].iter().sum::<f64>());
                let statistic =
                    (2 * pairs + total) as f64 * cells as f64 / total as f64 - total as f64;
                if statistic < 0.0 {
                    continue;
                }
                let ours = tails(statistic, total as u64, cells as u64);
                if (1e-12..1e-3).contains(&upper) {
                    let ratio = ours.ln_upper.exp() / upper;
                    assert!(
                        (1.0..4.0).contains(&ratio),
                        "{total} in {cells}, {pairs} pairs: {ratio} at {upper}"
                    );
                }
                assert!(
                    lower > 1e-3 || ours.ln_lower.exp() >= lower,
                    "{total} in {cells}, {pairs} pairs"
                );
            }
        }
    }
}
