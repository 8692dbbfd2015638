//! The distributions with named parameters, as a table. A new one is one row.

use crate::pvalue::incomplete::{beta, gamma};
use crate::pvalue::{Tails, normal};
use std::f64::consts::PI;

pub type Parameters = [f64; 2];

pub struct DistributionFamily {
    pub name: &'static str,
    pub parameters: &'static [(&'static str, Domain)],
    pub is_discrete: bool,
    /// The least and greatest possible values.
    pub bounds: fn(Parameters) -> (f64, f64),
    /// P(X >= x) and P(X < x), for x above the least value and not above the greatest, and whole
    /// if the law is discrete.
    pub tails: fn(Parameters, f64) -> Tails,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Domain {
    Any,
    Positive,
    /// Strictly between 0 and 1.
    Chance,
    Count,
}

/// Counts stay whole, with room to spare, up to here.
pub const MAX_COUNT: f64 = 1e14;

impl Domain {
    pub fn holds(self, x: f64) -> bool {
        match self {
            Self::Any => x.abs() <= 1e300,
            Self::Positive => (1e-300..=1e300).contains(&x),
            Self::Chance => (1e-13..1.0).contains(&x),
            Self::Count => (1.0..=MAX_COUNT).contains(&x) && x.fract() == 0.0,
        }
    }

    pub fn words(self) -> &'static str {
        ["a finite number", "above 0", "from 1e-13 to under 1", "a whole number from 1 to 1e14"]
            [self as usize]
    }
}

impl PartialEq for DistributionFamily {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl std::fmt::Debug for DistributionFamily {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

use Domain::{Any, Chance, Count, Positive};

const ALL_REALS: fn(Parameters) -> (f64, f64) = |_| (f64::MIN, f64::MAX);
const FROM_ZERO: fn(Parameters) -> (f64, f64) = |_| (0.0, f64::MAX);

const fn continuous(
    name: &'static str,
    parameters: &'static [(&'static str, Domain)],
    bounds: fn(Parameters) -> (f64, f64),
    tails: fn(Parameters, f64) -> Tails,
) -> DistributionFamily {
    DistributionFamily { name, parameters, is_discrete: false, bounds, tails }
}

const fn discrete(
    name: &'static str,
    parameters: &'static [(&'static str, Domain)],
    bounds: fn(Parameters) -> (f64, f64),
    tails: fn(Parameters, f64) -> Tails,
) -> DistributionFamily {
    DistributionFamily { is_discrete: true, ..continuous(name, parameters, bounds, tails) }
}

#[rustfmt::skip]
pub static DISTRIBUTIONS: &[DistributionFamily] = &[
    continuous("gamma", &[("shape", Positive), ("scale", Positive)], FROM_ZERO, |[shape, scale], x| gamma(shape, x / scale)),
    continuous("beta", &[("a", Positive), ("b", Positive)], |_| (0.0, 1.0), |[a, b], x| beta(a, b, x, 1.0 - x)),
    continuous("t", &[("df", Positive)], ALL_REALS, |[df, _], x| student(df, x)),
    continuous("chi2", &[("df", Positive)], FROM_ZERO, |[df, _], x| gamma(df / 2.0, x / 2.0)),
    continuous("lognormal", &[("mu", Any), ("sigma", Positive)], FROM_ZERO, |[mu, sigma], x| normal::tails((x.ln() - mu) / sigma)),
    continuous("weibull", &[("shape", Positive), ("scale", Positive)], FROM_ZERO, |[shape, scale], x| Tails::from_upper(-(x / scale).powf(shape))),
    continuous("cauchy", &[("location", Any), ("scale", Positive)], ALL_REALS, |[location, scale], x| cauchy((x - location) / scale)),
    discrete("binomial", &[("n", Count), ("p", Chance)], |[n, _]| (0.0, n), |[n, p], k| beta(k, n - k + 1.0, p, 1.0 - p).swapped_if(true)),
    discrete("geometric", &[("p", Chance)], |_| (1.0, f64::MAX), |[p, _], k| Tails::from_upper((k - 1.0) * (-p).ln_1p())),
];

fn student(df: f64, t: f64) -> Tails {
    let ratio = (t / df.sqrt()).powi(2).min(f64::MAX);
    let ln_both = beta(df / 2.0, 0.5, 1.0 / (1.0 + ratio), ratio / (1.0 + ratio)).ln_lower;
    Tails::from_upper(ln_both - 2f64.ln()).swapped_if(t < 0.0)
}

fn cauchy(z: f64) -> Tails {
    Tails::from_upper((z.abs().recip().atan() / PI).ln()).swapped_if(z < 0.0)
}
