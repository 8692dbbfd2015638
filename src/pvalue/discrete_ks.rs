//! The Kolmogorov-Smirnov statistic for values that take few levels.
//!
//! The counts are independent Poissons given their total, so the chance of leaving the band is
//! found level by level (Dimitrova, Kaishev and Tan 2020).

use super::counts::ln_poisson_mass;
use super::{Tails, kolmogorov};

/// The recursion costs about 50 n sqrt(levels) steps; larger samples borrow a smaller n's answer.
const WORK: f64 = 4e5;
/// Past this the continuous tail, which is never smaller, is as telling.
const LN_FAR: f64 = -35.0;

/// `steps` holds the distribution function at every level but the last.
pub fn tails(d: f64, count: u64, steps: &[f64], jitter: Option<f64>) -> Tails {
    let continuous = kolmogorov::tails(d, count).ln_upper;
    if continuous < LN_FAR {
        return Tails { ln_upper: continuous, ln_lower: 0.0 };
    }
    let n = (count as f64).min((WORK / (steps.len() as f64).sqrt()).floor());
    let reach = d * (count as f64 * n).sqrt();
    let slack = if n < count as f64 { 0.5 } else { 1e-7 };
    let (at_least, _) = leaves_and_stays(reach - slack, n, steps);
    let (beyond, at_most) = leaves_and_stays(reach + slack, n, steps);
    let upper = beyond + (at_least - beyond) * jitter.unwrap_or(1.0);
    // A band that cannot be left at all, or kept to at all, is an artefact of the borrowed n.
    let ln_upper = if upper > 0.0 { upper.ln().min(0.0) } else { continuous };
    let ln_upper = if jitter.is_some() { ln_upper } else { ln_upper.min(continuous) };
    Tails { ln_upper, ln_lower: at_most.max(f64::MIN_POSITIVE).ln().min(0.0) }
}

/// The chances that the running count ever strays, and never strays, more than `reach`.
fn leaves_and_stays(reach: f64, n: f64, steps: &[f64]) -> (f64, f64) {
    let (mut first, mut inside) = (0.0, vec![1.0]);
    let (mut before, mut left) = (0.0, 0.0);
    let ln_total = ln_poisson_mass(n, n);
    for &step in steps {
        let mean = n * (step - before);
        let spread = 10.0 * mean.sqrt() + 20.0;
        let least = (mean - spread).max(0.0).floor();
        let arrivals = poisson_masses(least, (mean + spread - least) as usize, mean, 0.0);
        let mut next = vec![0.0; inside.len() + arrivals.len()];
        for (offset, chance) in inside.iter().enumerate() {
            next[offset..].iter_mut().zip(&arrivals).for_each(|(sum, mass)| *sum += chance * mass);
        }
        first += least;
        next.truncate((n - first + 1.0).max(0.0) as usize);
        let rest = poisson_masses(
            n - first + 1.0 - next.len() as f64,
            next.len(),
            n * (1.0 - step),
            ln_total,
        );
        let index = |count: f64| (count - first).clamp(0.0, next.len() as f64) as usize;
        let low = index((n * step - reach).ceil());
        let high = index((n * step + reach).floor() + 1.0).max(low);
        let weight = |i: usize| next[i] * rest[next.len() - 1 - i];
        left += (0..low).chain(high..next.len()).map(weight).sum::<f64>();
        if Some(&step) == steps.last() || low == high {
            return (left, (low..high).map(weight).sum());
        }
        inside = next[low..high].to_vec();
        (first, before) = (first + low as f64, step);
    }
    (0.0, 1.0)
}

/// Poisson masses of `first`, `first + 1`, ..., over exp(`ln_scale`), built outwards from the mode.
fn poisson_masses(first: f64, count: usize, mean: f64, ln_scale: f64) -> Vec<f64> {
    let mut masses = vec![0.0; count];
    if count > 0 {
        let mode = ((mean - first).max(0.0) as usize).min(count - 1);
        masses[mode] = (ln_poisson_mass(first + mode as f64, mean) - ln_scale).exp();
        for i in mode + 1..count {
            masses[i] = masses[i - 1] * mean / (first + i as f64);
        }
        for i in (0..mode).rev() {
            masses[i] = masses[i + 1] * (first + i as f64 + 1.0) / mean;
        }
    }
    masses
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_enumerating_every_throw_of_seven_dice() {
        let steps: Vec<f64> = (1..6).map(|face| f64::from(face) / 6.0).collect();
        let distance = |throws: u32| {
            let below = |face| (0..7).filter(|die| throws / 6u32.pow(*die) % 6 < face).count();
            (1..6).map(|face| (6 * below(face)).abs_diff(7 * face as usize)).max().unwrap()
        };
        let all: Vec<usize> = (0..6u32.pow(7)).map(distance).collect();
        for seen in [5, 9, 15, 21, 29] {
            let share = |keep: &dyn Fn(usize) -> bool| {
                all.iter().filter(|&&d| keep(d)).count() as f64 / all.len() as f64
            };
            let found = tails(seen as f64 / 42.0, 7, &steps, None);
            assert!((found.ln_upper.exp() / share(&|d| d >= seen) - 1.0).abs() < 1e-9);
            assert!((found.ln_lower.exp() / share(&|d| d <= seen) - 1.0).abs() < 1e-9);
        }
    }
}
