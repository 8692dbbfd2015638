//! This module finds patterns that are added to a tone, to drift or to each other.
//!
//! The samples of such a sum are seldom equal, and a linear predictor does not look back far enough. But the
//! predictor's errors still repeat. Each phase's mean is taken out of the signal, and the predictor is fitted
//! again to what is left. Two patterns are fitted in turn, which is known as backfitting.

use super::linear::{Linear, Predictor};
use super::periodic::best_periods;
use super::spectrum::spectrum;
use super::{ALPHA, fast_length};
use crate::pvalue::chi_square;
use realfft::RealFftPlanner;

/// These limits are design choices. Two patterns are taken out in turn this many times, since each one's
/// means hold some of the other.
const SWEEPS: usize = 8;
/// The errors are kept within this multiple of their mean size, so that a few spikes make no period.
const MAX_ERROR_RATIO: f64 = 4.0;

/// What the predictor achieves once the patterns that its errors show have been taken out of `signal`, or `None`
/// if they show none. `first` was fitted to it, and `chance` is the share of the commonest value.
pub fn find(signal: &[f64], first: &Predictor, chance: f64) -> Option<Linear> {
    let mut errors = first.all_errors();
    let (mut rest, mut patterns) = (None::<Vec<f64>>, [None; 2]);
    for slot in 0..patterns.len() {
        let Some(found) = period(&errors) else { break };
        // What is left of a pattern may show at a multiple or a divisor of its period.
        let is_same = |known: usize| known.is_multiple_of(found) || found.is_multiple_of(known);
        if patterns[0].is_some_and(is_same) {
            break;
        }
        patterns[slot] = Some(found);
        let rest = rest.get_or_insert_with(|| signal.to_vec());
        for _ in 0..if slot == 0 { 1 } else { SWEEPS } {
            patterns.iter().flatten().for_each(|&period| remove_pattern(rest, period));
        }
        errors = Predictor::fitted(rest)?.all_errors();
        // A phase's mean holds a little of the tone or drift too, which leaves a step at each repeat.
        patterns.iter().flatten().for_each(|&period| remove_pattern(&mut errors, period));
    }
    let rest = rest?;
    // The means have taken a share of the noise with them, one degree of freedom for each phase.
    let fitted: usize = patterns.iter().flatten().sum();
    let scale = (errors.len() as f64 / errors.len().checked_sub(fitted + 1)? as f64).sqrt();
    errors.iter_mut().for_each(|error| *error *= scale);
    let found = Predictor::fitted(&rest)?.judged_by(&errors, 0.0, chance)?;
    // Two patterns with nearly a common frequency leave a faint tone, which is not the source's.
    Some(Linear { patterns, tone: found.tone.filter(|_| found.is_filtered), ..found })
}

/// Subtracts from each value the mean of its phase.
fn remove_pattern(values: &mut [f64], period: usize) {
    let mut sums = vec![(0.0, 0.0); period];
    for repeat in values.chunks(period) {
        for ((sum, count), value) in sums.iter_mut().zip(repeat) {
            *sum += value;
            *count += 1.0;
        }
    }
    for (value, (sum, count)) in values.iter_mut().zip(sums.iter().cycle()) {
        *value -= sum / count;
    }
}

/// The period with which the errors repeat most, if that is significant.
fn period(errors: &[f64]) -> Option<usize> {
    let len = errors.len();
    let limit = MAX_ERROR_RATIO * errors.iter().map(|error| error.abs()).sum::<f64>() / len as f64;
    let clipped = || errors.iter().map(|error| error.clamp(-limit, limit));
    let mean = clipped().sum::<f64>() / len as f64;
    let transform = RealFftPlanner::new().plan_fft_forward(fast_length(len + len / 2));
    let bins = spectrum(&*transform, clipped().map(|error| error - mean));
    // The power is even in the frequency, so a forward transform of it gives the autocorrelation.
    let power = (0..transform.len()).map(|bin| bins[bin.min(transform.len() - bin)].norm_sqr());
    let sums = spectrum(&*transform, power);
    let correlations: Vec<f32> =
        sums[..=len / 2].iter().map(|sum| (sum.re / sums[0].re) as f32).collect();
    let &(score, period) = best_periods(&correlations, len, 1).first()?;
    let (z, df) = (f64::from(score.max(0.0)) * len as f64, period as f64 - 1.0);
    let ln_p = chi_square::ln_upper((df + z * (2.0 * df).sqrt()).max(0.0), df);
    (z.is_finite() && ln_p + (len as f64).ln() < ALPHA.ln()).then_some(period)
}
