//! This module finds patterns that are added to a tone, to drift or to each other.
//!
//! The samples of such a sum are seldom equal, and a linear predictor does not look back far enough. But the
//! predictor's errors still repeat. Each phase's mean error is taken out of the signal, and the predictor is
//! fitted again to what is left, which is the backfitting of Hastie and Tibshirani (1990).

use super::linear::{Linear, Predictor};
use super::periodic::best_periods;
use super::spectrum::spectrum;
use super::{ALPHA, fast_length};
use crate::pvalue::chi_square;
use realfft::RealFftPlanner;

/// These limits are design choices. The signal is fitted at most this many times.
const MAX_ROUNDS: usize = 6;
/// The errors are kept within this multiple of their mean size, so that a few spikes make no period.
const MAX_ERROR_RATIO: f64 = 4.0;

/// What the predictor achieves once the patterns that its errors show have been taken out of `signal`, or `None`
/// if they show none. `first` was fitted to it, and `chance` is the share of the commonest value.
pub fn find(signal: &[f64], first: &Predictor, chance: f64) -> Option<Linear> {
    let (mut errors, order) = (first.all_errors(), first.order());
    let (mut rest, mut patterns) = (None::<Vec<f64>>, [None; 2]);
    for _ in 0..MAX_ROUNDS {
        let Some(found) = period(&errors) else { break };
        // What is left of a pattern may show at a multiple or a divisor of its period.
        let is_same = |known: usize| known.is_multiple_of(found) || found.is_multiple_of(known);
        let Some(slot) = patterns.iter_mut().find(|slot| slot.is_none_or(is_same)) else { break };
        let period = *slot.get_or_insert(found);
        let rest = rest.get_or_insert_with(|| signal.to_vec());
        for phase in 0..period {
            let repeats = errors[phase..].iter().step_by(period);
            let mean = repeats.clone().sum::<f64>() / repeats.len() as f64;
            rest[(order + phase) % period..].iter_mut().step_by(period).for_each(|x| *x -= mean);
        }
        errors = Predictor::fitted(rest)?.all_errors();
    }
    // The means have taken a share of the noise with them, one degree of freedom for each phase.
    let fitted: usize = patterns.iter().flatten().sum();
    let scale = (errors.len() as f64 / errors.len().checked_sub(fitted + 1)? as f64).sqrt();
    Some(Linear { patterns, ..Predictor::fitted(&rest?)?.judged(chance, scale)? })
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
