//! The two-sided Kolmogorov-Smirnov statistic for n continuous values.
//!
//! Each method is used where Simard and L'Ecuyer (2011) found it accurate.

use super::counts::{ln_choose, ln_factorial};
use super::{Tails, ln_sum};
use std::f64::consts::{LN_2, PI};

const EXACT_LIMIT: u64 = 140;

pub fn tails(d: f64, count: u64) -> Tails {
    let n = count as f64;
    // Values rounded onto 0 or 1 can reach the ends, where the tails vanish.
    let d = d.clamp(0.5 / n * (1.0 + 1e-9), 1.0 - 1e-15);
    let small = count <= EXACT_LIMIT;
    if d >= 0.5 || n * d * d >= if small { 4.0 } else { 2.2 } {
        Tails::from_upper((LN_2 + ln_one_sided(d, count)).min(0.0))
    } else if n * d <= 1.0 {
        // Ruben and Gambino (1982).
        Tails::from_lower(ln_factorial(n) + n * (2.0 * d - 1.0 / n).ln())
    } else if small {
        Tails::from_lower(ln_durbin(d, count as usize))
    } else {
        Tails::from_lower(ln_pelz_good(d * n.sqrt(), n))
    }
}

/// Birnbaum and Tingey's (1951) exact sum. Its terms vary smoothly, so a long one is sampled,
/// at steps well inside the width of their peak, which is sqrt(n) / 4d.
fn ln_one_sided(d: f64, count: u64) -> f64 {
    let n = count as f64;
    let last = (n * (1.0 - d)) as u64;
    let stride = (last / 1024).clamp(1, ((last / 8).isqrt() * ((0.25 / d) as u64).max(1)).max(1));
    let terms = (0..=last).step_by(stride as usize).map(|j| {
        let j = j as f64;
        let reach = d + j / n;
        ln_choose(n, j) + (n - j) * (-reach.min(1.0)).ln_1p() + (j - 1.0) * reach.ln()
    });
    (d * stride as f64).ln() + ln_sum(terms)
}

/// Durbin's (1973) matrix, in the form of Marsaglia, Tsang and Wang (2003).
fn ln_durbin(d: f64, n: usize) -> f64 {
    let k = (n as f64 * d).ceil() as usize;
    let (size, h) = (2 * k - 1, k as f64 - n as f64 * d);
    let mut inverse_factorial = vec![1.0; size + 1];
    for j in 1..=size {
        inverse_factorial[j] = inverse_factorial[j - 1] / j as f64;
    }
    let row = |i: usize| -> Vec<f64> {
        let entry = |j: usize| {
            let steps = i + 1 - j;
            let edges = f64::from(u8::from(j == 0) + u8::from(i == size - 1));
            let corner =
                if edges == 2.0 { (2.0 * h - 1.0).max(0.0).powi(size as i32) } else { 0.0 };
            (1.0 - edges * h.powi(steps as i32) + corner) * inverse_factorial[steps]
        };
        (0..size.min(i + 2)).map(entry).collect()
    };
    let matrix: Vec<Vec<f64>> = (0..size).map(row).collect();
    let mut state = vec![0.0; size];
    let mut next = state.clone();
    state[k - 1] = 1.0;
    for step in 1..=n {
        for (out, row) in next.iter_mut().zip(&matrix) {
            *out = row.iter().zip(&state).map(|(a, b)| a * b).sum::<f64>() * step as f64 / n as f64;
        }
        std::mem::swap(&mut state, &mut next);
    }
    state[k - 1].ln().min(0.0)
}

/// Pelz and Good's (1976) series for P(sqrt(n) D <= z).
fn ln_pelz_good(z: f64, n: f64) -> f64 {
    let root = n.sqrt();
    if z < 0.25 {
        // The series turns negative out here; its first term, shifted (Vrbik 2018), does not.
        let z = z + 1.0 / (6.0 * root);
        return ((2.0 * PI).sqrt() / z).ln() - PI * PI / (8.0 * z * z);
    }
    let s = z * z;
    let mut sum = 0.0;
    for k in (1..12).map(f64::from) {
        let a = (PI * (k - 0.5)).powi(2);
        let k1 = (a - s) / (6.0 * s * s);
        let k2 =
            (6.0 * s.powi(3) + 2.0 * s * s + a * (2.0 * s * s - 5.0 * s) + a * a * (1.0 - 2.0 * s))
                / (72.0 * z.powi(7));
        let k3 = (a.powi(3) * (5.0 - 30.0 * s)
            + a * a * (212.0 * s * s - 60.0 * s)
            + a * (135.0 * s * s - 96.0 * s.powi(3))
            - 30.0 * s.powi(3)
            - 90.0 * s.powi(4))
            / (6480.0 * s.powi(5));
        sum += (1.0 / z + k1 / root + k2 / n + k3 / (n * root)) * (-a / (2.0 * s)).exp();
        let b = (PI * k).powi(2);
        let (k2, k3) = (-b / (36.0 * z.powi(3)), (3.0 * s - b) * b / (216.0 * s.powi(3)));
        sum += (k2 / n + k3 / (n * root)) * (-b / (2.0 * s)).exp();
    }
    ((2.0 * PI).sqrt() * sum).clamp(f64::MIN_POSITIVE, 1.0).ln()
}

#[test]
fn the_sampled_sum_agrees_with_scipy() {
    // The logarithms of scipy.special.smirnov, which adds every term.
    for (count, d, expected) in [
        (1_000_000, 0.0015, -4.501001250601301),
        (1_000_000, 0.004, -32.00277334777552),
        (1_000_000, 0.018, -648.0585212967086),
        (300_000, 0.03, -540.1276574781633),
    ] {
        assert!((ln_one_sided(d, count) - expected).abs() < 1e-7, "{count} {d}");
    }
}
