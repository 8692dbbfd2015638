//! The probability integral transform: variates to uniform values, by their distribution function.
//!
//! If X is continuous with distribution function F, then F(X) is uniform on 0 to 1. A value that has
//! a probability of its own covers an interval of F. It is put at a random point of that interval,
//! which makes the result exactly uniform again.

use super::{Grid, Model, Rounding};
use crate::math::dither::Dither;

/// The transform for one model. What it needs to know of the distribution's ends is computed once.
#[derive(Debug, Clone, Copy)]
pub struct UniformTransform {
    pub model: Model,
    /// Set if the distribution has point masses at its ends: see [`Model::has_mass_at_ends`].
    ends: Option<EndZones>,
    has_few_doubles: bool,
}

/// The values at or beyond which each end counts as one point, and the probabilities of the two.
#[derive(Debug, Clone, Copy)]
struct EndZones {
    limits: (f64, f64),
    probabilities: (f64, f64),
}

impl UniformTransform {
    pub fn new(model: Model) -> Self {
        let ends = (!model.hypothesis.is_discrete() && model.has_mass_at_ends()).then(|| {
            EndZones { limits: model.end_zones(), probabilities: model.end_probabilities() }
        });
        Self { model, ends, has_few_doubles: model.has_few_doubles() }
    }

    /// Appends the uniform value for each variate. The first uses the dither's word `index`.
    pub fn append(&self, variates: &[f64], dither: Dither, index: u64, out: &mut Vec<f64>) {
        let (model, distribution) = (&self.model, self.model.distribution());
        let spread = |index: u64, (below, at_most): (f64, f64)| {
            below + (at_most - below) * dither.unit(index)
        };
        if model.hypothesis.is_discrete() {
            // The same few values come again and again, and their probabilities are slow to compute.
            let mut cache = vec![(f64::NAN, (0.0, 0.0)); variates.len().next_power_of_two()];
            let last = cache.len() - 1;
            return out.extend((index..).zip(variates).map(|(index, &x)| {
                let slot = &mut cache[x as i64 as usize & last];
                if slot.0 != x {
                    *slot = (x, model.interval(x, Rounding::Down));
                }
                spread(index, slot.1)
            }));
        }
        let grid = model.variate_grid();
        out.extend((index..).zip(variates).map(|(index, &x)| match (self.ends, grid) {
            (Some(ends), _) if x <= ends.limits.0 => spread(index, (0.0, ends.probabilities.0)),
            (Some(ends), _) if x >= ends.limits.1 => {
                spread(index, (1.0 - ends.probabilities.1, 1.0))
            }
            (ends, Some(Grid::Continuous)) if ends.is_some() || self.has_few_doubles => {
                let [down, here, up] =
                    [x.next_down(), x, x.next_up()].map(|x| distribution.below(x));
                spread(index, (down.midpoint(here), here.midpoint(up)))
            }
            (Some(_), Some(_)) => spread(index, model.interval(x, Rounding::Nearest)),
            _ => distribution.below(x),
        }));
    }
}
