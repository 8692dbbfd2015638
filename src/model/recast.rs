//! This module converts values that the tests need in another form than they were read in.
//!
//! There are two cases. Integers with `--weights` become reals from a discrete distribution.
//! Variates with a point mass at an end (see [`super::point_masses`]) become uniform values on 0 to
//! 1, by the [`UniformTransform`]. [`super::ModelTracker`] applies the conversion to each block.

use crate::math::dither::Dither;
use crate::model::{Distribution, Ends, Grid, Hypothesis, Model, Support, UniformTransform, Value};
use crate::sample::Block;

/// The conversion for one stream, with its latest output.
pub struct Recast {
    transform: UniformTransform,
    /// The model of the converted values.
    pub model: Model,
    /// The converted values of the latest block.
    pub reals: Vec<f64>,
}

impl Recast {
    /// The conversion for values that have the model `read_as` and are to be tested against
    /// `hypothesis`, or `None` if they can be tested as they are.
    pub fn if_needed(read_as: Model, hypothesis: Hypothesis) -> Option<Self> {
        let (hypothesis, grid) = match hypothesis.distribution {
            Distribution::Weighted(_) => (hypothesis, Grid::Decimals(0)),
            _ if !hypothesis.estimated && read_as.has_mass_at_ends() => {
                (Hypothesis::STANDARD, Grid::Continuous)
            }
            _ => return None,
        };
        let model =
            Model { hypothesis, support: Support::Reals { grid, ends: Ends::Cut }, ..read_as };
        Some(Self { transform: UniformTransform::new(read_as), model, reals: Vec::new() })
    }

    /// Converts a block into `self.reals`. `before` is the number of values in earlier blocks.
    pub fn convert(&mut self, block: Block, before: u64) -> Result<(), ZeroWeight> {
        self.reals.clear();
        match (self.model.distribution(), block) {
            (Distribution::Weighted(weights), _) => {
                let offsets = (0..block.len()).map(|index| block.word(index) as usize);
                self.reals.extend(offsets.clone().map(|offset| weights.low + offset as f64));
                if let Some(index) =
                    offsets.into_iter().position(|offset| weights.probabilities[offset] == 0.0)
                {
                    let position = before + index as u64 + 1;
                    return Err(ZeroWeight {
                        position,
                        value: self.model.value(self.reals[index]),
                    });
                }
            }
            (_, Block::Real(reals)) => {
                self.transform.append(reals, Dither::keyed_by(block), before, &mut self.reals)
            }
            _ => unreachable!("only reals pile up"),
        }
        Ok(())
    }
}

/// The error for a value that occurred although the hypothesis gives it a weight of 0.
#[derive(Debug, Clone, PartialEq)]
pub struct ZeroWeight {
    /// The value's position in the stream, counted from 1.
    pub position: u64,
    pub value: Value,
}

impl std::fmt::Display for ZeroWeight {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { position, value } = self;
        write!(f, "value {position} is {value}, which has weight 0 and so cannot come up")
    }
}
