//! This module chooses which of the flaws that were found explain the figure, and puts them in order.

use super::assessment::LowestEstimate;
use super::flaws::{Flaw, FlawKind};
use super::regularity::{Regularity, copy};
use super::samples::Samples;
use super::series::Series;

/// A pattern or a tone makes the samples seem sticky, drifting or alternating too. It is taken as the cause of
/// those if it leaves no more than this multiple of the standard's figure, which is a design choice.
const MAX_EXPLAINING_RATIO: f64 = 2.0;

/// `plain` has the flaws that simple counts show. `figure` is the standard's, which `lowest` set.
pub fn flaws(
    samples: &Samples,
    series: &Series,
    mut plain: Vec<Flaw>,
    regularities: &[Regularity],
    figure: f64,
    lowest: &LowestEstimate,
    restart_len: Option<usize>,
) -> Vec<Flaw> {
    let is_bias = |flaw: &Flaw| flaw.kind == FlawKind::Bias;
    let (mut leading, mut minor) = (Vec::new(), Vec::new());
    for regularity in regularities {
        let flaw = Flaw::of_regularity(regularity);
        // Any dependence helps a linear predictor a little, so that is named only if it sets the figure.
        match (flaw.kind, regularity.entropy() / figure) {
            (_, ..1.0) => leading.push(flaw),
            (FlawKind::Drift, _) => {}
            (_, ..=MAX_EXPLAINING_RATIO) => leading.push(flaw),
            _ => minor.push(flaw),
        }
    }
    if !leading.is_empty() {
        plain.retain(is_bias);
    } else if lowest.sees_repeats
        && plain.iter().all(is_bias)
        && let Some(repeat) = copy::find(series)
        // The assessed parts of wide samples can repeat where the samples do not.
        && let [earlier, later] = repeat.starts.map(|start| &samples.whole[start..][..repeat.length])
        && 2 * earlier.iter().zip(later).filter(|(a, b)| a == b).count() > repeat.length
    {
        // A long copy also shows as a pattern at its own distance, or at a divisor of that.
        let distance = repeat.starts[1] - repeat.starts[0];
        minor.retain(|flaw| flaw.period.is_none_or(|period| !distance.is_multiple_of(period)));
        leading.push(Flaw::of_copy(repeat, restart_len));
    }
    leading.into_iter().chain(plain).chain(minor).collect()
}
