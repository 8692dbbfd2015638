//! The tails of Pearson's statistic for counts as small as five a cell.

use super::counts::{deviance, ln_choose, ln_factorial, ln_poisson_mass};
use super::{Tails, chi_square, ln_sum};

/// From this expected count up the chi-square tail holds far out.
const AMPLE: f64 = 500.0;
/// The chi-square tail is trusted down to here at any allowed count.
const TRUSTED: f64 = 0.005;
const EXACT_BINOMIAL_LIMIT: f64 = 10_000.0;

#[derive(Debug, Clone, Copy)]
pub struct Cell {
    pub observed: f64,
    pub expected: f64,
}

impl Cell {
    pub fn term(self) -> f64 {
        (self.observed - self.expected).powi(2) / self.expected
    }
}

pub fn statistic(cells: &[Cell]) -> f64 {
    cells.iter().map(|cell| cell.term()).sum()
}

/// `jitter`, uniform on (0,1), spreads the statistic over its lattice so that p is uniform too.
pub fn tails(cells: &[Cell], df: f64, jitter: Option<f64>) -> Tails {
    let x = statistic(cells);
    let total: f64 = cells.iter().map(|cell| cell.observed).sum();
    let thinnest = cells.iter().map(|cell| cell.expected).fold(f64::INFINITY, f64::min);
    let lattice_step = 2.0 * cells.len() as f64 / total;

    let ln_upper = match (cells, jitter) {
        ([first, _], _) if total <= EXACT_BINOMIAL_LIMIT => ln_two_cells(*first, total, jitter),
        ([first, _], Some(jitter)) => {
            let gap = (first.observed - first.expected + jitter - 0.5).powi(2);
            chi_square::ln_upper(gap / first.expected / (1.0 - first.expected / total), df)
        }
        (_, Some(jitter)) if thinnest < AMPLE => {
            chi_square::ln_upper(x + lattice_step * (jitter - 0.5), df)
        }
        _ => chi_square::ln_upper(x, df),
    };
    // Far out, a lump in one thin cell is likelier than the chi-square says. The likelihood
    // ratio weighs it rightly, so it must agree before p goes lower.
    let ln_upper = if ln_upper < TRUSTED.ln() && thinnest < AMPLE && cells.len() > 2 {
        ln_upper.max(ln_likelihood_ratio(cells, df).min(TRUSTED.ln()))
    } else {
        ln_upper
    };
    // Counts are whole, so a perfect fit has a chance of its own.
    let mut ln_lower = chi_square::ln_lower(x + 1.0 / thinnest, df);
    if ln_lower < TRUSTED.ln() {
        ln_lower = ln_lower.max(ln_multinomial_mass(cells, total));
    }
    Tails { ln_upper, ln_lower }
}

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

/// The tail of G, scaled to its true mean (Williams 1976).
fn ln_likelihood_ratio(cells: &[Cell], df: f64) -> f64 {
    let (mut g, mut mean) = (0.0, 0.0);
    let mut last = (f64::NAN, 0.0);
    for cell in cells {
        if (cell.expected / last.0 - 1.0).abs() > 1e-3 || last.0.is_nan() {
            last = (cell.expected, mean_deviance(cell.expected));
        }
        g += deviance(cell.observed, cell.expected);
        mean += last.1;
    }
    chi_square::ln_upper(g * cells.len() as f64 / mean, df)
}

fn mean_deviance(expected: f64) -> f64 {
    if expected > 20.0 {
        return 1.0 + (1.0 + 1.0 / expected) / (6.0 * expected);
    }
    (0..80).map(f64::from).map(|k| ln_poisson_mass(k, expected).exp() * deviance(k, expected)).sum()
}

fn ln_multinomial_mass(cells: &[Cell], total: f64) -> f64 {
    let term = |c: &Cell| c.observed * (c.expected / total).ln() - ln_factorial(c.observed);
    ln_factorial(total) + cells.iter().map(term).sum::<f64>()
}
