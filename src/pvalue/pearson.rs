//! This module gives the tails of Pearson's statistic, for expected counts as small as five.
//!
//! The statistic is X² = Σ (observed - expected)² / expected. Its null distribution tends to the
//! chi-square, but at small counts that tail is too thin and would reject good data too often. Two
//! cells therefore get the exact binomial tail. With more cells, a small p-value must be confirmed
//! by the likelihood-ratio statistic. For very many sparse cells, see [`super::occupancy`].
//!
//! The thresholds below are design choices. scripts/study/filters.py measures the rejection rates
//! that result.

use super::counts::{deviance, ln_choose, ln_factorial, ln_poisson_mass};
use super::{Tails, chi_square, ln_sum};

/// If every cell expects this many, the chi-square tail is used however small it is. A higher value
/// would guard more tables against false alarms, at some cost in power.
const MIN_CHI_SQUARE_COUNT: f64 = 500.0;
/// At any allowed count the chi-square tail is used down to here, so that p-values at the usual
/// levels of 0.05 and 0.01 agree with a textbook's.
const MIN_CHI_SQUARE_TAIL: f64 = 0.005;
/// Two cells get the exact tail up to this many values. It costs one term for each value.
const MAX_EXACT_TOTAL: f64 = 10_000.0;

#[derive(Debug, Clone, Copy)]
pub struct Cell {
    pub observed: f64,
    pub expected: f64,
}

impl Cell {
    /// The cell's contribution to Pearson's statistic.
    pub fn term(self) -> f64 {
        (self.observed - self.expected).powi(2) / self.expected
    }
}

pub fn statistic(cells: &[Cell]) -> f64 {
    cells.iter().map(|cell| cell.term()).sum()
}

/// The tails of Pearson's statistic on `df` degrees of freedom. `jitter` spreads the statistic over
/// the gap between its possible values, so that the p-value is uniform.
pub fn tails(cells: &[Cell], df: f64, jitter: Option<f64>) -> Tails {
    let x = statistic(cells);
    let total: f64 = cells.iter().map(|cell| cell.observed).sum();
    let min_expected = cells.iter().map(|cell| cell.expected).fold(f64::INFINITY, f64::min);
    // With equally likely cells, the statistic moves in steps of this size.
    let lattice_step = 2.0 * cells.len() as f64 / total;

    let ln_upper = match (cells, jitter) {
        ([first, _], _) if total <= MAX_EXACT_TOTAL => ln_two_cells(*first, total, jitter),
        ([first, _], Some(jitter)) => {
            let gap = (first.observed - first.expected + jitter - 0.5).powi(2);
            chi_square::ln_upper(gap / first.expected / (1.0 - first.expected / total), df)
        }
        (_, Some(jitter)) if min_expected < MIN_CHI_SQUARE_COUNT => {
            chi_square::ln_upper(x + lattice_step * (jitter - 0.5), df)
        }
        _ => chi_square::ln_upper(x, df),
    };
    // An excess in one cell with a small expected count is likelier than the chi-square says. The
    // likelihood ratio weighs such a cell properly, so a small p-value is the larger of the two.
    let ln_upper = if ln_upper < MIN_CHI_SQUARE_TAIL.ln()
        && min_expected < MIN_CHI_SQUARE_COUNT
        && cells.len() > 2
    {
        ln_upper.max(ln_likelihood_ratio(cells, df).min(MIN_CHI_SQUARE_TAIL.ln()))
    } else {
        ln_upper
    };
    // Counts are whole numbers, so even a perfect fit has a positive probability. The lower tail
    // gets a continuity correction, and is at least the probability of the observed table itself.
    let mut ln_lower = chi_square::ln_lower(x + 1.0 / min_expected, df);
    if ln_lower < MIN_CHI_SQUARE_TAIL.ln() {
        ln_lower = ln_lower.max(ln_multinomial_mass(cells, total));
    }
    Tails { ln_upper, ln_lower }
}

/// The exact binomial probability of a count at least as far from its expectation as that of
/// `first`. Distances within 1e-9 count as ties, which allows for rounding error.
fn ln_two_cells(first: Cell, total: f64, jitter: Option<f64>) -> f64 {
    let p = first.expected / total;
    let gap = (first.observed - first.expected).abs();
    let terms = (0..=total as u32).map(f64::from).filter_map(|k| {
        let beyond = (k - first.expected).abs() - gap;
        let weight = if beyond.abs() < 1e-9 { jitter.unwrap_or(1.0) } else { 1.0 };
        (beyond > -1e-9)
            .then(|| weight.ln() + ln_choose(total, k) + k * p.ln() + (total - k) * (-p).ln_1p())
    });
    ln_sum(terms).min(0.0)
}

/// The chi-square tail of the likelihood-ratio statistic G, after scaling G to correct its mean
/// (Williams 1976).
fn ln_likelihood_ratio(cells: &[Cell], df: f64) -> f64 {
    let (mut g, mut mean) = (0.0, 0.0);
    // `mean_deviance` is slow, so neighbours whose expected counts agree to 0.1% share one result.
    let mut cached_for = f64::NAN;
    let mut cached_mean = 0.0;
    for cell in cells {
        if (cell.expected / cached_for - 1.0).abs() > 1e-3 || cached_for.is_nan() {
            cached_for = cell.expected;
            cached_mean = mean_deviance(cell.expected);
        }
        g += deviance(cell.observed, cell.expected);
        mean += cached_mean;
    }
    chi_square::ln_upper(g * cells.len() as f64 / mean, df)
}

/// The mean deviance of a Poisson count. Above a mean of 20 it comes from the expansion in
/// 1 / mean. Otherwise it is summed over the counts below 80, which leaves out a probability of
/// less than 1e-23.
fn mean_deviance(expected: f64) -> f64 {
    if expected > 20.0 {
        return 1.0 + (1.0 + 1.0 / expected) / (6.0 * expected);
    }
    (0..80).map(f64::from).map(|k| ln_poisson_mass(k, expected).exp() * deviance(k, expected)).sum()
}

/// The logarithm of the probability of exactly these counts.
fn ln_multinomial_mass(cells: &[Cell], total: f64) -> f64 {
    let term = |c: &Cell| c.observed * (c.expected / total).ln() - ln_factorial(c.observed);
    ln_factorial(total) + cells.iter().map(term).sum::<f64>()
}
