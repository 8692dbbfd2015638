//! The chi-square distribution, for any positive degrees of freedom.

use statrs::distribution::{ChiSquared, ContinuousCDF};
use statrs::function::gamma::ln_gamma;

/// Below this statrs is about to underflow, and the tail is summed in logarithms.
const TINY: f64 = 1e-280;

fn distribution(df: f64) -> ChiSquared {
    ChiSquared::new(df).expect("degrees of freedom are positive")
}

pub fn ln_upper(x: f64, df: f64) -> f64 {
    let p = distribution(df).sf(x);
    if p > TINY {
        return p.ln().min(0.0);
    }
    // Legendre's continued fraction; this far out a few levels give every digit.
    let (a, x) = (df / 2.0, x / 2.0);
    let fraction = (1..40)
        .rev()
        .map(f64::from)
        .fold(0.0, |deeper, k| k * (a - k) / (x + 2.0 * k + 1.0 - a + deeper));
    a * x.ln() - x - ln_gamma(a) - (x + 1.0 - a + fraction).ln()
}

pub fn ln_lower(x: f64, df: f64) -> f64 {
    let p = distribution(df).cdf(x);
    if p > TINY || x <= 0.0 {
        return p.ln().min(0.0);
    }
    let (a, x) = (df / 2.0, x / 2.0);
    let (mut term, mut series, mut k) = (1.0, 1.0, 0.0);
    while term > 1e-16 * series {
        k += 1.0;
        term *= x / (a + k);
        series += term;
    }
    a * x.ln() - x - ln_gamma(a + 1.0) + f64::ln(series)
}
