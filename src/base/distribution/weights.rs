//! This module parses `--weights`, and holds the finite distribution that it describes.
//!
//! The values are consecutive whole numbers, each with a probability in proportion to its weight.

use super::definition::Distribution;
use crate::pvalue::Tails;

/// A report lists up to this many weights, and otherwise gives only their number, to stay short.
const MAX_LISTED: usize = 16;
/// An arbitrary bound that keeps the sum of the weights finite.
const MAX_WEIGHT: f64 = 1e100;

/// A distribution on the whole numbers `low`, `low + 1`, ...
#[derive(Debug, PartialEq)]
pub struct Weights {
    /// The first value.
    pub low: f64,
    /// The probability of each value.
    pub probabilities: Vec<f64>,
    /// The smallest and largest values that have a positive weight.
    bounds: (f64, f64),
    /// P(X < low + i) at index i, with one more entry than there are values.
    below: Vec<f64>,
    /// P(X >= low + i) at index i. It is summed from the top, so that small tails keep their
    /// digits.
    at_least: Vec<f64>,
    /// How a report names the distribution.
    description: String,
}

impl Weights {
    /// Normalises the weights.
    pub fn new(weights: &[f64], low: f64) -> Self {
        let total: f64 = weights.iter().sum();
        let probabilities: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
        let cumulative = |probabilities: &mut dyn Iterator<Item = &f64>| {
            let sums = probabilities.scan(0.0, |sum, probability| {
                *sum += probability;
                Some(f64::min(*sum, 1.0))
            });
            [0.0].into_iter().chain(sums).collect::<Vec<f64>>()
        };
        let below = cumulative(&mut probabilities.iter());
        let mut at_least = cumulative(&mut probabilities.iter().rev());
        at_least.reverse();
        let description = match weights.len() {
            ..=MAX_LISTED => format!(
                "weights {}",
                weights
                    .iter()
                    .map(|&weight| (weight as f32).to_string())
                    .collect::<Vec<_>>()
                    .join(",")
            ),
            count => format!("{count} weights"),
        };
        let mut possible = (0..weights.len())
            .filter(|&index| probabilities[index] > 0.0)
            .map(|index| low + index as f64);
        let first = possible.next().unwrap_or(low);
        let bounds = (first, possible.next_back().unwrap_or(first));
        Self { low, probabilities, bounds, below, at_least, description }
    }

    /// Returns P(X < x) and P(X >= x).
    fn split_at(&self, x: f64) -> (f64, f64) {
        let index = (x.ceil() - self.low).clamp(0.0, self.probabilities.len() as f64) as usize;
        (self.below[index], self.at_least[index])
    }

    /// The probability of `x`, or `None` if it is not one of the values.
    #[inline]
    pub fn probability(&self, x: f64) -> Option<f64> {
        let offset = Some(x - self.low).filter(|offset| *offset >= 0.0 && offset.fract() == 0.0)?;
        self.probabilities.get(offset as usize).copied()
    }
}

impl Distribution for Weights {
    fn bounds(&self) -> (f64, f64) {
        self.bounds
    }

    fn tails_within(&self, x: f64) -> Tails {
        let (below, at_least) = self.split_at(x);
        Tails { ln_upper: at_least.ln(), ln_lower: below.ln() }
    }

    fn is_discrete(&self) -> bool {
        true
    }

    fn below(&self, x: f64) -> f64 {
        self.split_at(x).0
    }
}

impl std::fmt::Display for Weights {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.description)
    }
}

/// Whether these weights make a distribution that can be tested: none is negative or huge, and at
/// least two values are possible.
pub fn are_valid(weights: &[f64]) -> bool {
    weights.iter().all(|weight| (0.0..=MAX_WEIGHT).contains(weight))
        && weights.iter().filter(|&&weight| weight > 0.0).count() > 1
}

/// Parses one weight, which is a number or a fraction. A trailing percent sign is ignored.
pub fn weight(word: &str) -> Option<f64> {
    crate::math::notation::fraction(word.trim().trim_end_matches('%'))
}

/// Parses weights that are separated by commas or colons.
pub fn parse(text: &str) -> Result<Vec<f64>, String> {
    let weights: Option<Vec<f64>> = text.split([',', ':']).map(weight).collect();
    weights.filter(|weights| are_valid(weights)).ok_or(
        "expected weights such as 9,3,3,1 or 1/2,1/4,1/4: none negative, and at least two above 0"
            .to_owned(),
    )
}
