//! Follows the grid that a stream of reals lies on.

use crate::math::kernel::kernel;

use crate::model::{Ends, Grid, Support, infer};

/// Printed fractions this coarse are put back on their grid, or printing would move them across
/// bin edges.
const SNAPPED_DENOMINATOR: u64 = 1 << 20;
const MAX_CHANGES: usize = 4;
/// The grid is judged from this many values, however short the blocks are.
const EVIDENCE: usize = 1 << 15;

#[derive(Default)]
pub struct GridTracker {
    grid: Option<Grid>,
    /// Short decimals that were stored in single precision, by their power of ten.
    stored_decimals: Option<f64>,
    /// The first values, while they are fewer than [`EVIDENCE`].
    early: Vec<f64>,
    count: u64,
    zeros: u64,
    ones: u64,
    pub changes: Vec<GridChange>,
}

/// The grid stopped fitting `after` this many values, and another took its place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GridChange {
    pub after: u64,
    pub from: Grid,
    pub to: Grid,
}

impl GridTracker {
    /// Takes the next block. `unit` says that it should be uniform on 0 to 1.
    pub fn see(&mut self, values: &mut [f64], unit: bool) -> Support {
        let seen = self.count as usize;
        let is_early = self.count < EVIDENCE as u64;
        if is_early {
            self.early.extend_from_slice(values);
        }
        // Judging again at each doubling keeps the work in proportion to the values.
        let doubled = is_early && seen.checked_ilog2() != self.early.len().checked_ilog2();
        if doubled {
            self.stored_decimals = infer::decimals_in_float32(&self.early);
        }
        let restore = |values: &mut [f64]| {
            if let Some(scale) = self.stored_decimals {
                values.iter_mut().for_each(|x| *x = infer::as_decimal(*x, scale).unwrap_or(*x));
            }
        };
        restore(values);
        let from_early = || {
            let mut early = self.early.clone();
            restore(&mut early);
            infer::grid(&early, unit)
        };
        let grid = match self.grid {
            None => from_early(),
            Some(grid) if doubled || is_early && !grid.holds(values) => from_early(),
            Some(grid) if grid.holds(values) => grid,
            Some(earlier) => {
                let later = if self.changes.len() < MAX_CHANGES {
                    infer::grid(values, unit)
                } else {
                    Grid::Continuous
                };
                self.changes.push(GridChange { after: self.count, from: earlier, to: later });
                later
            }
        };
        if let Grid::Fractions {
            denominator: denominator @ ..=SNAPPED_DENOMINATOR,
            scale,
            midpoints: false,
            error,
        } = grid
            && error > 1e-15
            && scale == denominator as f64
        {
            values.iter_mut().for_each(|u| *u = (*u * scale).round() / scale);
        }
        (self.grid, self.count) = (Some(grid), self.count + values.len() as u64);
        if !unit || grid == Grid::Continuous {
            return Support::Reals { grid, ends: Ends::Cut };
        }
        (self.zeros, self.ones) =
            (self.zeros + copies(values, 0.0), self.ones + copies(values, 1.0));
        Support::Reals { grid, ends: Ends::judged(grid, self.zeros, self.ones, self.count) }
    }
}

kernel! {
    fn copies(values: &[f64], wanted: f64) -> u64 {
        values.iter().map(|&x| u64::from(x == wanted)).sum()
    }
}
