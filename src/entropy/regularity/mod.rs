//! This module finds what makes samples easier to guess than the standard's estimators say.
//!
//! Those estimators look back 128 samples at most, and see only 8 bits of each. [`periodic`] finds a
//! pattern that repeats with noise at any lag, and [`linear`] finds tones and drift in the samples at
//! their full width, which [`steady`] fits more closely. [`additive`] finds both together. Each gives the
//! probability of a right guess, and only if that is significant, so independent samples keep the
//! standard's figure. [`copy`] explains a figure that one repeat has set.

mod additive;
pub mod copy;
mod linear;
mod periodic;
mod signal;
mod spectrum;
mod steady;

use super::samples::Samples;
use super::series::Series;
pub use linear::Linear;
use linear::Predictor;
pub use periodic::Periodic;
use spectrum::Tone;

/// Independent samples give each kind of finding less often than this.
const ALPHA: f64 = 1e-7;
/// One account explains another if it leaves two samples equal at least this share as often. It is a
/// design choice that allows for a fitted predictor's own error.
const EXPLAINED_SHARE: f64 = 0.9;
/// A pattern stands for several tones unless they leave less entropy by more than this factor.
const MAX_ENTROPY_RATIO: f64 = 1.02;
/// Patterns under a tone or drift count if they make a guess this many times better than anything else does.
const MIN_ADDITIVE_GAIN: f64 = 1.25;
/// A lag of more than this many samples is put down to a tone if it is this close to a whole number of its turns,
/// and there are at most so many strong tones. A long pattern of its own would have many.
const MAX_SHORT_LAG: usize = 64;
const MAX_TURN_ERROR: f64 = 0.1;
const MAX_FEW_TONES: usize = 3;

#[derive(Debug, Clone, Copy)]
pub enum Regularity {
    Periodic(Periodic),
    Linear(Linear),
}

impl Regularity {
    /// The min-entropy that it leaves, in bits a sample.
    pub fn entropy(&self) -> f64 {
        match self {
            Self::Periodic(found) => found.entropy,
            Self::Linear(found) => found.entropy,
        }
    }
}

/// Returns the regularities, the one that leaves the least entropy first. `series` is of the assessed samples.
pub fn find(samples: &Samples, series: &Series) -> Vec<Regularity> {
    let (signal, chance) = (signal::of(samples), signal::commonest_share(samples, series));
    let predictor = Predictor::fitted(&signal);
    let mut linear = predictor.as_ref().and_then(|predictor| predictor.judged(chance));
    if let Some((predictor, errors)) = predictor.as_ref().zip(steady::errors(&signal)) {
        // In a short capture the predictor may find nothing by itself.
        linear = linear.or_else(|| predictor.judged_by(&errors, 0.0, chance));
        linear.iter_mut().for_each(|found| found.lower_to(&errors));
    }
    let mut patterns = periodic::find(series);
    let best_guess = patterns
        .iter()
        .map(|pattern| pattern.matches)
        .chain(linear.map(|found| found.hits))
        .fold(chance, f64::max);
    let additive = predictor.and_then(|predictor| additive::find(&signal, &predictor, chance));
    if let Some(found) = additive.filter(|found| found.hits > MIN_ADDITIVE_GAIN * best_guess) {
        // A pattern that is there alone may have been found already, and with a lower figure.
        let is_alone = !found.is_filtered && found.patterns[1].is_none();
        let known = patterns.iter().find(|pattern| {
            is_alone && found.patterns[0] == Some(pattern.lag) && pattern.entropy <= found.entropy
        });
        return vec![
            known.map_or(Regularity::Linear(found), |&pattern| Regularity::Periodic(pattern)),
        ];
    }
    if let Some(found) = &mut linear {
        keep_own_patterns(&mut patterns, found, samples.range.is_some());
    }
    let is_explained = |found: &Linear, pattern: &Periodic| {
        (found.tone.is_some_and(|tone| tone.count > 1)
            || found.collision < EXPLAINED_SHARE * pattern.matches)
            && pattern.entropy <= MAX_ENTROPY_RATIO * found.entropy
    };
    let linear =
        linear.filter(|found| !patterns.iter().any(|pattern| is_explained(found, pattern)));
    let patterns = patterns.into_iter().map(Regularity::Periodic);
    let mut all: Vec<Regularity> = patterns.chain(linear.map(Regularity::Linear)).collect();
    all.sort_by(|a, b| a.entropy().total_cmp(&b.entropy()));
    all
}

/// A tone nearly repeats at many lags, and a pattern is a sum of tones. This drops the patterns that are only
/// side effects of what the predictor `found`. It takes their figure if that is lower, unless they are
/// of reals and not `are_integers`, since cutting those into steps has hidden their noise.
fn keep_own_patterns(patterns: &mut Vec<Periodic>, found: &mut Linear, are_integers: bool) {
    let is_plain = found.tone.is_none_or(|tone| tone.count == 1);
    let share = if is_plain { EXPLAINED_SHARE } else { EXPLAINED_SHARE.recip() };
    patterns.retain(|pattern| {
        let turns = |tone: Tone| pattern.lag as f64 / tone.period;
        let is_near_repeat = |tone: Tone| {
            (pattern.is_echo || pattern.lag > MAX_SHORT_LAG)
                && tone.count <= MAX_FEW_TONES
                && (turns(tone) - turns(tone).round()).abs() < MAX_TURN_ERROR
        };
        if found.tone.is_some_and(|tone| (turns(tone) - 1.0).abs() < 1e-3) {
            return true;
        } else if found.collision >= share * pattern.matches {
            return false;
        }
        let is_side_effect = found.tone.is_some_and(is_near_repeat);
        if is_side_effect && are_integers {
            found.entropy = found.entropy.min(pattern.entropy);
        }
        !is_side_effect
    });
}

/// The least length from `needed` up whose only prime factors are 2 and 3, for a quick transform.
fn fast_length(needed: usize) -> usize {
    let lengths = [1, 3, 9, 27].map(|odd| odd * needed.div_ceil(odd).next_power_of_two().max(2));
    lengths.into_iter().fold(usize::MAX, usize::min)
}
