//! Looks for frequencies that rise and fall in a wave across the range. Scaling too few bits onto a range leaves
//! one, and so does a faulty table in a sampler.
//!
//! The Fourier transform of the counts' errors finds the wave. Its height at each cell is then a score, whose
//! total is tested.

use super::Counted;
use crate::scores::rounded;
use crate::spectrum::Wave;
use base::pvalue::weighted_sum::Standardised;
use statistics::finding::Finding;
use statistics::{Outcome, Skip};
use std::f64::consts::TAU;

/// Fewer cells hold no wave that the moments do not cover.
const MIN_CELLS: u128 = 12;

pub fn outcome(Counted { partition, cells, total, .. }: &Counted) -> Outcome {
    let error = |index: usize| cells[index].observed - cells[index].expected;
    let Some(wave) =
        Wave::strongest(cells.len(), error).filter(|_| cells.len() as u128 >= MIN_CELLS)
    else {
        return Outcome::new("z").skipped(Skip::NeedsRange(MIN_CELLS));
    };
    let height = |cell: usize| (TAU * (cell as f64 / wave.period).fract() + wave.phase).cos();
    let scores = rounded(&Vec::from_iter((0..cells.len()).map(height)));
    let (mut masses, mut sum) = ([0.0; 1 << i8::BITS], 0.0);
    for (&score, cell) in scores.iter().zip(cells) {
        masses[score as usize] += cell.expected;
        sum += f64::from(score) * (cell.observed - cell.expected);
    }
    let Some(scores) = Standardised::new((0..).map(f64::from).zip(masses)) else {
        return Outcome::new("z");
    };
    let (null, sum) = (scores.weighted([(1.0, *total as f64)]), sum.max(0.0) / scores.sd);
    let finding = Finding::Ripple {
        cycles: cells.len() as f64 / wave.period,
        period: partition.is_per_value().then_some(wave.period),
    };
    Outcome::new("z").statistic(null.z(sum)).ln_p(wave.ln_p(&null, sum)).finding(finding)
}
