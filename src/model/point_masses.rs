//! Where floating point cannot keep a continuous law's values apart.
//!
//! A gamma of shape 0.001 underflows to 0 half of the time, and a beta with b = 0.05 rounds to 1.
//! Samplers differ in their last digits there, so all the values near such an end count as one.

use super::{Distribution, Grid, Model, Support};

/// Ends with more than this chance are spread before any test sees them.
const PILED: f64 = 1e-5;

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

    /// The values at or beyond which a continuous law's ends count as one.
    pub fn end_zones(&self) -> (f64, f64) {
        let (least, greatest) = self.distribution().bounds();
        let (relative, absolute) = match self.variate_grid() {
            Some(Grid::Continuous) => (1e-12, 1e-300),
            Some(Grid::Float32) => (1e-5, 1e-36),
            // Printing may have been of single precision.
            Some(Grid::Digits(digits @ 5..)) => {
                (10f64.powi(2 - digits).max(1e-12), if digits < 10 { 1e-36 } else { 1e-300 })
            }
            _ => return (f64::NEG_INFINITY, f64::INFINITY),
        };
        // A uniform law's ends are no likelier than its middle.
        let width = |end: f64| match self.distribution() {
            Distribution::Uniform { .. } => 0.0,
            _ => f64::max(end.abs() * relative, absolute),
        };
        (
            if least > f64::MIN { least + width(least) } else { f64::NEG_INFINITY },
            if greatest < f64::MAX { greatest - width(greatest) } else { f64::INFINITY },
        )
    }

    /// The probabilities of the two end zones.
    pub fn end_probabilities(&self) -> (f64, f64) {
        let ((low, high), law) = (self.end_zones(), self.distribution());
        (law.tails(low).ln_lower.exp(), law.tails(high).ln_upper.exp())
    }

    /// Whether values pile up at an end, far beyond what its width would hold of a flat law.
    pub fn has_mass_at_ends(&self) -> bool {
        let (low, high) = self.end_probabilities();
        low > PILED
            || high > PILED.max(10.0 * (self.distribution().bounds().1 - self.end_zones().1))
    }

    /// Whether variates at full precision lie so close together that the gaps between doubles show.
    pub fn has_few_doubles(&self) -> bool {
        let law = self.distribution();
        let atom = |x: f64| law.below(x.next_up()) - law.below(x);
        self.variate_grid() == Some(Grid::Continuous)
            && [0.1, 0.5, 0.9].into_iter().any(|p| atom(law.quantile(p)) > 1e-9)
    }
}
