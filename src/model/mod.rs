//! What good data would look like: a distribution, seen through a range or a grid.

mod distribution;
mod grid;
pub mod infer;

pub use distribution::{Distribution, Hypothesis};
pub use grid::{Grid, Rounding};

use crate::sample::Range;

/// The values a stream can take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Support {
    Integers(Range),
    /// `reaches_one` is set once 1.0 has been seen: uniform values were rounded, not cut.
    Reals {
        grid: Grid,
        reaches_one: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Model {
    pub hypothesis: Hypothesis,
    pub support: Support,
}

/// Moments of U, the value on the scale of 0 to 1.
#[derive(Debug, Clone, Copy)]
pub struct Moments {
    pub mean: f64,
    pub variance: f64,
    /// The fourth central moment over the variance squared.
    pub kurtosis: f64,
}

impl Moments {
    pub const CONTINUOUS: Self = Self { mean: 0.5, variance: 1.0 / 12.0, kurtosis: 1.8 };
}

impl Model {
    pub const fn integers(range: Range) -> Self {
        Self { hypothesis: Hypothesis::STANDARD, support: Support::Integers(range) }
    }

    pub fn range(&self) -> Option<Range> {
        match self.support {
            Support::Integers(range) => Some(range),
            Support::Reals { .. } => None,
        }
    }

    pub fn distribution(&self) -> Distribution {
        self.hypothesis.distribution
    }

    pub fn with_distribution(self, distribution: Distribution) -> Self {
        Self { hypothesis: Hypothesis { distribution, ..self.hypothesis }, ..self }
    }

    /// Uniform on 0 to 1, or on a range: the case where the chance of each level is known.
    pub fn is_standard(&self) -> bool {
        self.hypothesis == Hypothesis::STANDARD
    }

    /// The number of levels, when they are equally likely.
    pub fn equal_levels(&self) -> Option<u128> {
        match self.support {
            Support::Integers(range) => Some(range.size()),
            _ if !self.is_standard() => None,
            Support::Reals { grid: Grid::Decimals(places), reaches_one: false } => {
                Some(10u128.pow(places as u32))
            }
            Support::Reals { grid: Grid::Fractions { denominator, .. }, reaches_one } => {
                match reaches_one {
                    false => Some(denominator.into()),
                    // rand() / RAND_MAX gives 1.0 its full share; rounding to K bits gives half.
                    true => (!denominator.is_power_of_two()).then_some(u128::from(denominator) + 1),
                }
            }
            Support::Reals { .. } => None,
        }
    }

    /// The ways the values may have been put on their grid.
    pub fn roundings(&self) -> &'static [Rounding] {
        match self.support {
            Support::Integers(_) | Support::Reals { grid: Grid::Continuous, .. } => {
                &[Rounding::Down]
            }
            _ if self.hypothesis.is_poisson() => &[Rounding::Down],
            _ if !self.is_standard() => {
                &[Rounding::Nearest, Rounding::Down, Rounding::TowardZero, Rounding::Up]
            }
            Support::Reals { grid: Grid::Fractions { midpoints: true, .. }, .. }
            | Support::Reals { reaches_one: true, .. } => &[Rounding::Nearest],
            Support::Reals { .. } => &[Rounding::Down],
        }
    }

    /// P(X < x) and P(X <= x) for a possible value; integers are given as offset / size.
    pub fn interval(&self, x: f64, rounding: Rounding) -> (f64, f64) {
        match self.support {
            Support::Integers(range) => (x, x + 1.0 / range.size() as f64),
            Support::Reals { grid: Grid::Fractions { denominator, .. }, .. }
                if self.equal_levels() == Some(u128::from(denominator) + 1) =>
            {
                let levels = denominator as f64 + 1.0;
                (x * (1.0 - 1.0 / levels), x * (1.0 - 1.0 / levels) + 1.0 / levels)
            }
            Support::Reals { grid, .. } => {
                let (low, high) = grid.preimage(x, rounding);
                (self.distribution().below(low), self.distribution().below(high))
            }
        }
    }

    /// The first possible value at or above `x`.
    pub fn ceil(&self, x: f64) -> f64 {
        match self.support {
            Support::Integers(range) => (x * range.size() as f64).ceil() / range.size() as f64,
            Support::Reals { grid, .. } => grid.ceil(x),
        }
    }

    /// P(X < x) for any x.
    pub fn below(&self, x: f64, rounding: Rounding) -> f64 {
        self.interval(self.ceil(x), rounding).0
    }

    /// About the chance of the likeliest single value; 0 for continuous data.
    pub fn largest_atom(&self) -> f64 {
        if let Some(levels) = self.equal_levels() {
            return 1.0 / levels as f64;
        }
        let atom_at = |p: f64| {
            let x = self.ceil(self.distribution().quantile(p));
            let width = |rounding: &Rounding| {
                let (low, high) = self.interval(x, *rounding);
                high - low
            };
            self.roundings().iter().map(width).fold(0.0, f64::max)
        };
        [0.0001, 0.1, 0.3, 0.5, 0.7, 0.9].map(atom_at).into_iter().fold(0.0, f64::max)
    }

    /// Whether `count` values are too few for their resolution to move a p-value.
    pub fn looks_continuous(&self, count: u64) -> bool {
        self.largest_atom() * (count as f64).sqrt() <= 0.05
    }

    /// The moments of U, where the rounding is known.
    pub fn moments(&self) -> Option<Moments> {
        let Moments { mean, variance, kurtosis } = Moments::CONTINUOUS;
        let step = self.largest_atom();
        let cut = self.roundings() == [Rounding::Down];
        let equal_kurtosis = kurtosis - 2.4 * step * step / (1.0 - step * step);
        Some(match (self.equal_levels(), self.support) {
            _ if !self.is_standard() => return None,
            (Some(_), Support::Reals { reaches_one: true, .. }) => Moments {
                mean,
                variance: variance * (1.0 + step) / (1.0 - step),
                kurtosis: equal_kurtosis,
            },
            (Some(_), _) => Moments {
                mean: if cut { mean - step / 2.0 } else { mean },
                variance: variance * (1.0 - step * step),
                kurtosis: equal_kurtosis,
            },
            // Each decade down is a tenth as likely and a tenth as coarse.
            (None, Support::Reals { grid: Grid::Digits(_), .. }) if cut => {
                Moments { mean: mean - step / 2.2, variance, kurtosis }
            }
            (None, Support::Reals { grid: Grid::Float32, .. }) => Moments::CONTINUOUS,
            (None, _) => Moments { mean, variance: variance + step * step / 6.0, kurtosis },
        })
    }

    /// The distribution function at each level but the last, when there are at most `limit`.
    pub fn steps(&self, limit: usize) -> Option<Vec<f64>> {
        if let Some(levels) = self.equal_levels() {
            let steps = (1..levels).map(|level| level as f64 / levels as f64);
            return (levels <= limit as u128).then(|| steps.collect());
        }
        let Support::Reals { grid: Grid::Decimals(_) | Grid::Fractions { .. }, .. } = self.support
        else {
            return None;
        };
        let levels = (1.0 / self.largest_atom()).round();
        let steps = (0..levels as u64).map(|level| (level as f64 + 0.5) / levels);
        (self.is_standard() && levels <= limit as f64).then(|| steps.collect())
    }

    /// The resolution in words, for reports.
    pub fn resolution(&self) -> String {
        match self.support {
            Support::Integers(range) => match range.exact_bits() {
                Some(bits) if range.low == 0 && bits >= 8 => format!("{bits} bits"),
                _ => format!("integers {range}"),
            },
            Support::Reals { grid, reaches_one: true } if self.is_standard() => {
                format!("{grid}, with 1.0 present")
            }
            Support::Reals { grid, .. } => grid.to_string(),
        }
    }
}
