//! The Kolmogorov-Smirnov statistic when the parameters were estimated from the same values.

use super::lilliefors_table::{EXPONENTIAL, NORMAL};
use super::{Tails, normal};

#[derive(Debug, Clone, Copy)]
pub enum FittedFamily {
    Normal,
    Exponential,
}

pub fn tails(family: FittedFamily, d: f64, count: u64) -> Tails {
    // Far out ln p falls as n D^2 over twice the limiting process's largest variance.
    let (table, largest_variance) = match family {
        FittedFamily::Normal => (&NORMAL, 0.0909),
        FittedFamily::Exponential => (&EXPONENTIAL, 0.1353),
    };
    let root = (count as f64).sqrt();
    let quantiles = table.map(|row| match count {
        ..10 => row[count.saturating_sub(5) as usize],
        _ => row[5..].iter().rev().fold(0.0, |sum, c| sum / root + c),
    });
    let score = |row: usize| (row as f64 - 16.0) / 4.0;
    let (x, last) = (d * root, quantiles.len() - 1);
    match quantiles.iter().position(|&quantile| quantile > x) {
        Some(0) => {
            // As for Kolmogorov's own distribution, ln p falls as 1/x^2.
            let (near, far) = (normal::ln_upper(-score(4)), normal::ln_upper(-score(0)));
            let slope = (far - near) / (quantiles[0].powi(-2) - quantiles[4].powi(-2));
            Tails::from_lower(far + slope * (x.powi(-2) - quantiles[0].powi(-2)))
        }
        Some(row) => {
            let short = (quantiles[row] / x).ln() / (quantiles[row] / quantiles[row - 1]).ln();
            Tails::from_upper(normal::ln_upper(score(row) - short / 4.0))
        }
        None => {
            let (near, far) = (normal::ln_upper(score(last - 4)), normal::ln_upper(score(last)));
            let slope = (far - near) / (quantiles[last].powi(2) - quantiles[last - 4].powi(2));
            let slope = slope.max(-0.5 / largest_variance);
            Tails::from_upper(far + slope * (x * x - quantiles[last].powi(2)))
        }
    }
}
