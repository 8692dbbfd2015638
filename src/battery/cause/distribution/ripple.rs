//! The density rises and falls in a wave across an even range.

use super::table::{Table, TableFit};
use crate::cause::fit::PARAMETER_COST;
use crate::spectrum::Wave;
use base::math::simplex::minimum;
use statistics::finding::Finding;
use std::f64::consts::TAU;

/// Fewer cells hold no wave that a span or a smooth change does not cover.
const MIN_CELLS: usize = 12;
/// The longest wave has this many cycles. The transform leaves out those with about two, so they are tried as well.
const MIN_CYCLES: f64 = 1.5;

pub fn fits(table: &Table) -> Vec<TableFit> {
    let (sample, len) = (table.sample, table.len());
    if len < MIN_CELLS || sample.model().hypothesis.is_discrete() {
        return Vec::new();
    }
    let middles = table.midpoints();
    let errors = Vec::from_iter(table.cells.iter().map(|cell| cell.observed - cell.expected));
    let mut even = vec![0.0; len];
    middles
        .iter()
        .zip(&errors)
        .for_each(|(u, error)| even[((u * len as f64) as usize).min(len - 1)] += error);
    let strongest =
        Wave::strongest(even.len(), |index| even[index]).map(|wave| len as f64 / wave.period);
    let amplitudes = |cycles: f64| {
        let terms = middles
            .iter()
            .zip(&errors)
            .map(|(u, error)| ((TAU * cycles * u).sin_cos(), 2.0 * error / table.total));
        terms.fold((0.0, 0.0), |(a, b), ((sin, cos), error)| (a + sin * error, b + cos * error))
    };
    let fit = |start: f64| {
        let power = |(a, b): (f64, f64)| (a * a + b * b) * table.total / 4.0;
        let cycles = (start
            + minimum(1, 0.2, |point| -power(amplitudes((start + point[0]).max(MIN_CYCLES)))).0[0])
            .max(MIN_CYCLES);
        let (a, b) = amplitudes(cycles);
        let expected = table.tilted(|cell| {
            let (sin, cos) = (TAU * cycles * middles[cell]).sin_cos();
            (1.0 + a * sin + b * cos).max(super::smooth::MIN_FACTOR)
        });
        let finding =
            Finding::Ripple { cycles, period: table.is_single(0).then_some(len as f64 / cycles) };
        // Slow ripples are the commoner, so a frequency costs its own logarithm.
        TableFit::new(
            finding,
            table.gain(&expected),
            2.0 * PARAMETER_COST + cycles.ln() + 2.0,
            expected,
        )
    };
    strongest.into_iter().chain([2.0]).map(fit).collect()
}
