//! This module finds where floating point turns a continuous distribution into one with point
//! masses.
//!
//! A gamma variable of shape 0.001 underflows to 0 about half of the time, and a beta with b = 0.05
//! often rounds to 1. Samplers differ in their last digits there, so all the values in a narrow
//! *end zone* count as one. [`super::UniformTransform`] spreads them out again before they are
//! tested.

use super::{Distribution, Grid, Model, Support};

/// An end zone with more probability than this is a point mass. The value is a design choice. A
/// lower one would transform more streams, which are then reported by probability and not by value.
const MAX_END_PROBABILITY: f64 = 1e-5;
/// A single double with more probability than this counts as a point mass. The value is a design
/// choice: at this probability, equal values start to appear in samples of some tens of thousands.
const MAX_DOUBLE_PROBABILITY: f64 = 1e-9;

impl Model {
    /// The grid of a continuous distribution other than the standard uniform one.
    pub(super) fn variate_grid(&self) -> Option<Grid> {
        match self.support {
            Support::Reals { grid, .. }
                if !self.is_standard() && !self.hypothesis.is_discrete() =>
            {
                Some(grid)
            }
            _ => None,
        }
    }

    /// The inner limits of the two end zones: values at or beyond a limit count as one. A limit is
    /// infinite if that end has no zone.
    pub fn end_zones(&self) -> (f64, f64) {
        let (min, max) = self.distribution().bounds();
        // The relative width covers the last few digits of the format, and the absolute width its
        // approach to underflow, at 1e-308 for a double and 1e-38 in single precision. The margins
        // are design choices.
        let (relative, absolute) = match self.variate_grid() {
            Some(Grid::Continuous) => (1e-12, 1e-300),
            Some(Grid::Float32) => (1e-5, 1e-36),
            // Values printed with fewer than ten digits may have been single-precision numbers.
            Some(Grid::Digits(digits @ 5..)) => {
                (10f64.powi(2 - digits).max(1e-12), if digits < 10 { 1e-36 } else { 1e-300 })
            }
            _ => return (f64::NEG_INFINITY, f64::INFINITY),
        };
        // The ends of a uniform distribution are no likelier than its middle.
        let width = |end: f64| match self.distribution() {
            Distribution::Uniform { .. } => 0.0,
            _ => f64::max(end.abs() * relative, absolute),
        };
        (
            if min > f64::MIN { min + width(min) } else { f64::NEG_INFINITY },
            if max < f64::MAX { max - width(max) } else { f64::INFINITY },
        )
    }

    /// The probabilities of the two end zones.
    pub fn end_probabilities(&self) -> (f64, f64) {
        let (low, high) = self.end_zones();
        let distribution = self.distribution();
        (distribution.tails(low).ln_lower.exp(), distribution.tails(high).ln_upper.exp())
    }

    /// Whether an end zone has enough probability to count as a point mass. The upper zone can be
    /// wide, so it must also hold ten times what a density of 1 would put there.
    pub fn has_mass_at_ends(&self) -> bool {
        let (low, high) = self.end_probabilities();
        low > MAX_END_PROBABILITY
            || high
                > MAX_END_PROBABILITY
                    .max(10.0 * (self.distribution().bounds().1 - self.end_zones().1))
    }

    /// Whether variates at full precision are so concentrated that single doubles are point masses.
    pub fn has_few_doubles(&self) -> bool {
        let distribution = self.distribution();
        let atom = |x: f64| distribution.below(x.next_up()) - distribution.below(x);
        self.variate_grid() == Some(Grid::Continuous)
            && [0.1, 0.5, 0.9]
                .into_iter()
                .any(|p| atom(distribution.quantile(p)) > MAX_DOUBLE_PROBABILITY)
    }
}
