//! Distribution functions, their tails and their estimates.

use super::families::{DistributionFamily, MAX_COUNT, Parameters};
use super::weights::Weights;
use crate::math::order::{key_of, real_of};
use crate::pvalue::{Tails, incomplete, normal};
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Distribution {
    Uniform {
        low: f64,
        high: f64,
    },
    Normal {
        mean: f64,
        sd: f64,
    },
    Exponential {
        rate: f64,
    },
    Poisson {
        mean: f64,
    },
    /// A row of the table of laws.
    Named(&'static DistributionFamily, Parameters),
    Weighted(&'static Weights),
}

impl Distribution {
    pub const STANDARD: Self = Self::Uniform { low: 0.0, high: 1.0 };

    /// P(X < x).
    #[inline]
    pub fn below(self, x: f64) -> f64 {
        match self {
            Self::Uniform { low, high } => ((x - low) / (high - low)).clamp(0.0, 1.0),
            Self::Normal { mean, sd } => normal::cdf((x - mean) / sd),
            Self::Exponential { rate } => -(-rate * x.max(0.0)).exp_m1(),
            Self::Weighted(weights) => weights.split_at(x).0,
            Self::Poisson { .. } | Self::Named(..) => self.tails(x).ln_lower.exp(),
        }
    }

    /// Whether the values are whole numbers.
    pub fn is_discrete(self) -> bool {
        match self {
            Self::Named(law, _) => law.is_discrete,
            _ => matches!(self, Self::Poisson { .. } | Self::Weighted(_)),
        }
    }

    /// P(X >= x) and P(X < x), far into either tail.
    pub fn tails(self, x: f64) -> Tails {
        let (x, (least, greatest)) = (if self.is_discrete() { x.ceil() } else { x }, self.bounds());
        match self {
            _ if x <= least => Tails::from_upper(0.0),
            _ if x > greatest => Tails::from_lower(0.0),
            Self::Uniform { low, high } => {
                Tails { ln_upper: ((high - x) / (high - low)).ln(), ln_lower: self.below(x).ln() }
            }
            Self::Normal { mean, sd } => normal::tails((x - mean) / sd),
            Self::Exponential { rate } => Tails::from_upper(-rate * x),
            Self::Poisson { mean } => incomplete::gamma(x, mean).swapped_if(true),
            Self::Named(law, parameters) => (law.tails)(parameters, x),
            Self::Weighted(weights) => {
                let (below, at_least) = weights.split_at(x);
                Tails { ln_upper: at_least.ln(), ln_lower: below.ln() }
            }
        }
    }

    /// The smallest x with P(X <= x) >= p, for p from 0 to 1.
    pub fn quantile(self, p: f64) -> f64 {
        match self {
            Self::Uniform { low, high } => low + (high - low) * p,
            Self::Normal { mean, sd } => mean + sd * normal::quantile(p),
            Self::Exponential { rate } => -(-p).ln_1p() / rate,
            _ => self.quantile_within(p, self.bounds()),
        }
    }

    /// The same by search, when it is known to be from `low` to `high`.
    pub fn quantile_within(self, p: f64, (low, high): (f64, f64)) -> f64 {
        // Rises with x, and has all its digits in the nearer tail.
        let (ln_p, is_upper) = if p > 0.5 {
            ((-p.min(1.0 - f64::EPSILON / 2.0)).ln_1p(), true)
        } else {
            (p.ln(), false)
        };
        let excess = |x: f64| {
            let tails = self.tails(x);
            if is_upper { ln_p - tails.ln_upper } else { tails.ln_lower - ln_p }
        };
        if p <= 0.0 {
            return low;
        }
        if self.is_discrete() {
            let (mut low, mut high) = (low, high.min(64.0 * MAX_COUNT));
            while low < high {
                let middle = ((low + high) / 2.0).floor();
                (low, high) = if excess(middle + 1.0) >= -1e-14 {
                    (low, middle)
                } else {
                    (middle + 1.0, high)
                };
            }
            return low;
        }
        // Secant steps on the doubles in their order, which is nearly a logarithmic scale; a step
        // that leaves the bracket, or comes late, halves it.
        let (mut low, mut high) = (key_of(low), key_of(high));
        let mut last = [low, high].map(|key| (key, excess(real_of(key))));
        for step in 0.. {
            let [(older, f_older), (newer, f_newer)] = last;
            let shift =
                (i128::from(older) - i128::from(newer)) as f64 * f_newer / (f_newer - f_older);
            let is_sound = f_older.is_finite() && shift.is_finite();
            if high - low <= 1 || is_sound && f_newer.abs() < 1e-14 {
                return real_of(if high - low <= 1 { high } else { newer });
            }
            let secant = u64::try_from(i128::from(newer) + shift.clamp(-1e20, 1e20) as i128).ok();
            let key = secant
                .filter(|&key| is_sound && (step < 8 || step % 2 == 0) && low < key && key < high)
                .unwrap_or(low.midpoint(high));
            last = [last[1], (key, excess(real_of(key)))];
            *(if last[1].1 >= 0.0 { &mut high } else { &mut low }) = key;
        }
        unreachable!("the bracket shrinks at every step")
    }

    /// The least and greatest possible values.
    pub fn bounds(self) -> (f64, f64) {
        match self {
            Self::Uniform { low, high } => (low, high),
            Self::Normal { .. } => (f64::MIN, f64::MAX),
            Self::Exponential { .. } | Self::Poisson { .. } => (0.0, f64::MAX),
            Self::Named(law, parameters) => (law.bounds)(parameters),
            Self::Weighted(weights) => weights.bounds(),
        }
    }

    /// How many parameters are estimated, in a family whose parameters can be.
    pub fn parameter_count(self) -> usize {
        if matches!(self, Self::Normal { .. }) { 2 } else { 1 }
    }

    /// The same family with the textbook estimates from `values`; none if they are degenerate.
    pub fn fitted_to(self, values: &[f64]) -> Option<Self> {
        let n = values.len() as f64;
        let mean = values.iter().sum::<f64>() / n;
        let fitted = match self {
            Self::Uniform { .. } | Self::Named(..) | Self::Weighted(_) => self,
            Self::Normal { .. } => {
                let squares: f64 = values.iter().map(|x| (x - mean).powi(2)).sum();
                Self::Normal { mean, sd: (squares / (n - 1.0)).sqrt() }
            }
            Self::Exponential { .. } => Self::Exponential { rate: 1.0 / mean },
            Self::Poisson { .. } => Self::Poisson { mean },
        };
        fitted.is_proper().then_some(fitted)
    }

    /// The same from the intervals that rounded values stand for, with Sheppard's correction.
    pub fn fitted_to_intervals(self, intervals: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let (least, mut spread) = (self.bounds().0, 0.0);
        let middle = |(low, high): (f64, f64)| {
            let (low, high) = (low.max(least), high.max(least));
            spread += (high - low).powi(2) / 12.0;
            low + (high - low) / 2.0
        };
        let middles: Vec<f64> = intervals.map(middle).collect();
        let spread = spread / middles.len() as f64;
        let fitted = match self.fitted_to(&middles)? {
            Self::Normal { mean, sd } => Self::Normal { mean, sd: (sd * sd - spread).sqrt() },
            // The middles' mean is 1 / rate + rate * spread.
            Self::Exponential { rate } => Self::Exponential {
                rate: 2.0 * rate / (1.0 + (1.0 - 4.0 * spread * rate * rate).sqrt()),
            },
            other => other,
        };
        fitted.is_proper().then_some(fitted)
    }

    /// The distribution with one parameter moved by `amount` of its standard error at n = 1.
    pub fn nudged(self, parameter: usize, amount: f64) -> Self {
        match self {
            Self::Uniform { .. } | Self::Named(..) | Self::Weighted(_) => self,
            Self::Normal { mean, sd } if parameter == 0 => {
                Self::Normal { mean: mean + amount * sd, sd }
            }
            Self::Normal { mean, sd } => {
                Self::Normal { mean, sd: sd * (1.0 + amount / 2f64.sqrt()) }
            }
            Self::Exponential { rate } => Self::Exponential { rate: rate * (1.0 + amount) },
            Self::Poisson { mean } => Self::Poisson { mean: mean + amount * mean.sqrt() },
        }
    }

    pub(super) fn is_proper(self) -> bool {
        let positive = |x: f64| x.is_normal() && x > 0.0;
        match self {
            Self::Uniform { low, high } => positive(high - low),
            Self::Normal { mean, sd } => mean.is_finite() && positive(sd),
            Self::Exponential { rate } => positive(rate),
            Self::Poisson { mean } => positive(mean) && mean <= MAX_COUNT,
            Self::Named(..) | Self::Weighted(_) => true,
        }
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::STANDARD => write!(f, "uniform"),
            Self::Uniform { low, high } => write!(f, "uniform:{low},{high}"),
            Self::Normal { mean, sd } => write!(f, "normal:{mean},{sd}"),
            Self::Exponential { rate } => write!(f, "exp:{rate}"),
            Self::Poisson { mean } => write!(f, "poisson:{mean}"),
            Self::Named(law, values) => {
                let each =
                    law.parameters.iter().zip(values).map(|((name, _), value)| match value.abs() {
                        0.0 | 1e-5..1e15 => format!("{name}={value}"),
                        _ => format!("{name}={value:e}"),
                    });
                write!(f, "{}:{}", law.name, each.collect::<Vec<_>>().join(","))
            }
            Self::Weighted(weights) => weights.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::model::Hypothesis;
    use crate::pvalue::anderson_darling;

    /// The numbers come from scripts/expected/laws.py.
    #[test]
    fn far_tails_and_their_quantiles_agree_with_mpmath() {
        let mut wrong = Vec::new();
        for line in include_str!("../../tests/data/law-tails.tsv").lines() {
            let [spec, x, side, ln_p] = line.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            let (x, ln_p): (f64, f64) = (x.parse().unwrap(), ln_p.parse().unwrap());
            if spec == "anderson-darling" {
                let found = anderson_darling::ln_upper(x, 1 << 40);
                wrong.extend(((found - ln_p).abs() > 0.01).then(|| format!("{line}: {found}")));
                continue;
            }
            let law = spec.parse::<Hypothesis>().unwrap().distribution;
            let found = law.tails(x).swapped_if(side == "lower").ln_upper;
            wrong.extend(
                ((found - ln_p).abs() > 1e-7 * (1.0 - ln_p)).then(|| format!("{line}: {found}")),
            );
            if side == "lower" && ln_p > -600.0 {
                // For a discrete law, just past P(X < x) is x.
                let back =
                    law.quantile(ln_p.exp() * if law.is_discrete() { 1.0 + 1e-7 } else { 1.0 });
                wrong.extend(
                    ((back - x).abs() > 1e-6 * x.abs()).then(|| format!("{line}: back to {back}")),
                );
            }
        }
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }
}
