//! The uniform integers that any input is tested as.

use crate::math::dither::Dither;
use crate::model::{Ends, Grid, Hypothesis, Model, Support, infer};
use crate::sample::{Block, Range};

/// The integers that a stream is tested as.
#[derive(Debug, Clone, Copy)]
pub struct Levels {
    pub range: Range,
    /// False when digits were dropped because the generator's own steps are unknown.
    pub exact: bool,
    /// The reals were odd multiples of 1 / (2 size).
    pub midpoints: bool,
    /// How many low bits are uniform, at most 32.
    pub low_bits: u32,
    /// The length of the first chunk: all there is, if it is not full.
    pub first_len: usize,
    /// The variates are so close together that the gaps between doubles would show.
    pub has_few_doubles: bool,
    conversion: Conversion,
}

#[derive(Debug, Clone, Copy)]
enum Conversion {
    /// floor(U * scale + shift), with 1.0 wrapped to 0: the two half cells of rounding make one.
    Scale { scale: f64, shift: f64 },
    /// A random point among the true values that would be written this way.
    Spread,
}

impl Levels {
    pub fn new(model: &Model, first: Block) -> Self {
        let model = &behind_variates(model, first).unwrap_or(*model);
        let cut = |size: u64| {
            (
                size.into(),
                false,
                Conversion::Scale { scale: size as f64 * (1.0 + 4.0 * f64::EPSILON), shift: 0.0 },
            )
        };
        let (mut midpoints, mut low) = (false, 0);
        let (size, exact, conversion): (u128, bool, Conversion) = match model.support {
            Support::Integers(range) => (range.size(), true, Conversion::Spread),
            _ if !model.is_standard() => (
                1 << (-model.max_point_mass().log2()).clamp(4.0, 20.0) as u32,
                false,
                Conversion::Spread,
            ),
            Support::Reals {
                grid: grid @ (Grid::Fractions { .. } | Grid::Decimals(..=3)),
                ends,
            } => {
                let parts = grid.parts().unwrap_or(10);
                // A short sample may not show the 1.0 that rand() / RAND_MAX can give.
                let ends = if matches!(parts, 32767 | 65535) && ends == Ends::Cut {
                    Ends::Closed
                } else {
                    ends
                };
                let (first, levels) = ends.levels(parts).unwrap_or((0, parts));
                (midpoints, low) = (grid.has_midpoints(), first);
                // On 53 bits a half cannot be added exactly, nor is it needed.
                let half = if midpoints || parts > 1 << 48 { 0.0 } else { 0.5 };
                (
                    levels.into(),
                    matches!(grid, Grid::Fractions { .. }),
                    Conversion::Scale { scale: grid.scale(), shift: half - first as f64 },
                )
            }
            Support::Reals { grid, .. } => match grid {
                Grid::Digits(digits @ ..=4) => {
                    (10u128.pow(digits.min(3) as u32), false, Conversion::Spread)
                }
                // The last digits may be uneven, as when 24 or 32 bits are printed in decimal.
                Grid::Decimals(digits @ ..=9) | Grid::Digits(digits @ ..=9) => {
                    cut(10u64.pow((digits as u32 - 1).min(6)))
                }
                Grid::Float32 => cut(1 << 20),
                _ => cut(1 << 28),
            },
        };
        let range = model.range().unwrap_or(Range { low: low.into(), ..Range::of_size(size) });
        let spare = |bits: &u32| 16 * (size % (1 << bits)) <= size;
        let low_bits = (1..=size.ilog2().min(32)).rfind(spare).unwrap_or(1);
        Self {
            range,
            exact,
            midpoints,
            low_bits,
            first_len: first.len(),
            has_few_doubles: model.has_few_doubles(),
            conversion,
        }
    }

    /// Full 32-bit words, `first_len` of them in the first chunk.
    pub fn of_words(first_len: usize) -> Self {
        Self { first_len, ..Self::new(&Model::WORDS, Block::Narrow(&[])) }
    }

    /// The level of the real `x`, which has `index` values before it.
    #[inline]
    pub fn of_real(&self, x: f64, model: &Model, dither: Dither, index: u64) -> u64 {
        let level = match self.conversion {
            Conversion::Scale { scale, shift } => {
                (model.distribution().below(x) * scale + shift) as u64
            }
            Conversion::Spread => {
                let (below, at_most) = model.interval(x, model.roundings()[0]);
                let u = below + (at_most - below) * dither.unit(!index);
                ((u * self.size()) as u64).min(self.range.max_offset)
            }
        };
        if level > self.range.max_offset { 0 } else { level }
    }

    /// Whole bits in a value, rounded down.
    pub fn bits(&self) -> u32 {
        self.range.size().ilog2()
    }

    /// Whole bits in a value, rounded up, that the 32-bit view shows.
    pub fn top_bits(&self) -> u32 {
        (64 - self.range.max_offset.leading_zeros()).min(32)
    }

    pub fn size(&self) -> f64 {
        self.range.size() as f64
    }

    /// The most that the chance of two equal values may be, over what it should be.
    pub fn repeat_allowance(&self) -> f64 {
        if self.exact { 1.0 } else { 1.01 }
    }
}

/// The uniform values that variates were made from, if their own grid shows through.
fn behind_variates(model: &Model, first: Block) -> Option<Model> {
    let (Block::Real(reals), false) =
        (first, model.is_standard() || model.hypothesis.is_discrete())
    else {
        return None;
    };
    let units: Vec<f64> = reals.iter().map(|&x| model.distribution().below(x)).collect();
    let grid = infer::fractions_within(&units, model.max_point_mass() * 0.5001 + 1e-14)?;
    let at = |end: f64| {
        units.iter().filter(|&&u| (u - end).abs() < grid.step_at(u) / 4.0).count() as u64
    };
    let ends = Ends::inferred(grid, at(0.0), at(1.0), units.len() as u64);
    Some(Model::new(Hypothesis::STANDARD, Support::Reals { grid, ends }))
}
