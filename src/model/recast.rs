//! Values that the tests take in another form than they were read in.

use crate::math::dither::Dither;
use crate::model::{Distribution, Ends, Grid, Hypothesis, Model, Support, UniformTransform, Value};
use crate::sample::Block;

pub struct Recast {
    transform: UniformTransform,
    /// What `reals` are values of.
    pub model: Model,
    pub reals: Vec<f64>,
}

impl Recast {
    /// Integers with weights become a discrete law's values. Variates that pile up at an end become
    /// their places in the law, since no double can tell those apart.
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

    /// `before` values came before the block.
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

/// A value came up although the hypothesis gives it no weight.
#[derive(Debug, Clone, PartialEq)]
pub struct ZeroWeight {
    /// Counted from 1.
    pub position: u64,
    pub value: Value,
}

impl std::fmt::Display for ZeroWeight {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { position, value } = self;
        write!(f, "value {position} is {value}, which has weight 0 and so cannot come up")
    }
}
