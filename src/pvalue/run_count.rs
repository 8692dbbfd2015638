//! This module gives two-sided p-values for the number of runs in a sequence.
//!
//! A run is a maximal segment of values that are all on one side of a cutoff, or that all rise or
//! all fall. Under the null hypothesis every order of the values is equally likely. The exact
//! distribution is used while the count's whole-number steps matter, and the normal approximation
//! after that. For the lengths of the runs, see [`super::run_length`].

use super::counts::ln_choose;
use super::{Memo, ln_sum, normal};

/// Above this variance the normal approximation is used, since one run more or less then moves the
/// count by under 1 / sqrt(400) = 0.05 standard deviations.
const MAX_EXACT_VARIANCE: f64 = 400.0;
/// The exact sum has two terms for each value of the rarer kind, so this limits its time.
const MAX_EXACT_RARER: f64 = 1e6;
/// The table of rising and falling runs drops probabilities below the smallest normal double,
/// e^-708, so a tail under e^-700 is not taken from it.
const LN_MIN_EXACT: f64 = -700.0;

/// A number of runs, with its mean and variance under the null hypothesis.
#[derive(Debug, Clone, Copy)]
pub struct RunCount {
    pub runs: f64,
    pub mean: f64,
    pub variance: f64,
}

impl RunCount {
    pub fn z(self) -> f64 {
        (self.runs - self.mean) / self.variance.sqrt()
    }

    fn ln_normal(self, jitter: Option<f64>) -> f64 {
        let runs = self.runs + jitter.map_or(0.0, |jitter| jitter - 0.5);
        normal::ln_two_sided(Self { runs, ..self }.z())
    }

    /// The logarithm of the probability of a count at least as far from the mean as this one.
    /// `masses` gives each possible count with the logarithm of its probability. Distances within
    /// 1e-9 count as ties, which allows for rounding error.
    fn ln_exact(self, masses: impl Iterator<Item = (f64, f64)>, jitter: Option<f64>) -> f64 {
        let gap = (self.runs - self.mean).abs();
        let ln_tied = jitter.map_or(0.0, f64::ln);
        ln_sum(masses.filter_map(|(runs, ln_mass)| {
            let beyond = (runs - self.mean).abs() - gap;
            (beyond > -1e-9).then_some(ln_mass + if beyond < 1e-9 { ln_tied } else { 0.0 })
        }))
        .min(0.0)
    }
}

/// Tests the runs of two kinds of value, given how many there are of each (Wald and Wolfowitz
/// 1940). Returns the count with its moments, and the logarithm of the p-value.
pub fn above_and_below(runs: u64, above: u64, below: u64, jitter: Option<f64>) -> (RunCount, f64) {
    let (few, many) = (above.min(below) as f64, above.max(below) as f64);
    let n = few + many;
    let cross = 2.0 * few * many;
    let variance = cross * (cross - n) / (n * n * (n - 1.0));
    let count = RunCount { runs: runs as f64, mean: cross / n + 1.0, variance };
    if variance > MAX_EXACT_VARIANCE || few > MAX_EXACT_RARER {
        return (count, count.ln_normal(jitter));
    }
    // There are C(m - 1, k - 1) ways to cut m values into k runs. These two hold its logarithm for
    // each kind, from k = 1 up. The first also carries the division by the number of all orders.
    let (mut ln_few, mut ln_many) = (-ln_choose(n, few), 0.0);
    let masses = (1..=few as u32).map(f64::from).flat_map(move |k| {
        let ln_ways = ln_few + ln_many;
        ln_few += ((few - k) / k).ln();
        ln_many += ((many - k) / k).ln();
        [(2.0 * k, ln_ways + 2f64.ln()), (2.0 * k + 1.0, ln_ways + ((n - 2.0 * k) / k).ln())]
    });
    (count, count.ln_exact(masses, jitter))
}

/// Tests the number of rising and falling runs among `n` values. Returns the count with its
/// moments, and the logarithm of the p-value.
pub fn up_and_down(runs: u64, n: u64, jitter: Option<f64>) -> (RunCount, f64) {
    thread_local!(static MASSES: Memo<u64, Vec<f64>> = const { Memo::new() });
    let size = n as f64;
    let (mean, variance) = ((2.0 * size - 1.0) / 3.0, (16.0 * size - 29.0) / 90.0);
    let count = RunCount { runs: runs as f64, mean, variance };
    if variance > MAX_EXACT_VARIANCE {
        return (count, count.ln_normal(jitter));
    }
    let masses = MASSES.with(|memo| memo.get(n, || ln_andre(n as usize)));
    let ln_p = count.ln_exact((0..).map(f64::from).zip(masses.iter().copied()), jitter);
    (count, if ln_p < LN_MIN_EXACT { count.ln_normal(None).min(LN_MIN_EXACT) } else { ln_p })
}

/// For each k, the logarithm of the proportion of permutations of `n` values that have k rising and
/// falling runs, by André's (1884) recurrence.
fn ln_andre(n: usize) -> Vec<f64> {
    let mut shares = vec![0.0; n.max(2)];
    shares[1] = 1.0;
    for size in 3..=n {
        for k in (1..size).rev() {
            let two_fewer = if k > 2 { (size - k) as f64 * shares[k - 2] } else { 0.0 };
            let share = (k as f64 * shares[k] + 2.0 * shares[k - 1] + two_fewer) / size as f64;
            shares[k] = if share < f64::MIN_POSITIVE { 0.0 } else { share };
        }
    }
    shares.into_iter().map(f64::ln).collect()
}
