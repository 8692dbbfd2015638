//! This module finds what makes samples easier to guess than the standard's estimators say.
//!
//! Those estimators look back 128 samples at most, and see only 8 bits of each. [`periodic`] finds a
//! pattern that repeats with noise at any lag, and [`linear`] finds tones and drift in the samples at
//! their full width. Each gives the probability of a right guess, and only if that is significant, so
//! independent samples keep the standard's figure. [`copy`] explains a figure that one repeat has set.

pub mod copy;
mod linear;
mod periodic;

use super::samples::Samples;
use super::series::Series;
pub use linear::Linear;
pub use periodic::Periodic;

/// Independent samples give each kind of finding less often than this.
const ALPHA: f64 = 1e-7;
/// One account explains another if it leaves two samples equal at least this share as often. It is a
/// design choice that allows for a fitted predictor's own error.
const EXPLAINED_SHARE: f64 = 0.9;
/// A pattern stands for several tones unless they leave less entropy by more than this factor.
const MAX_ENTROPY_RATIO: f64 = 1.02;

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
    let mut patterns = periodic::find(series);
    let mut linear = linear::find(&samples.signal());
    // A tone nearly repeats at many lags, and a pattern is a sum of tones. Only the real cause is kept.
    if let Some(found) = linear {
        let is_plain = found.tone.is_none_or(|tone| tone.count == 1);
        patterns.retain(|pattern| {
            let is_its_period =
                |tone: linear::Tone| (tone.period / pattern.lag as f64 - 1.0).abs() < 1e-3;
            let share = if is_plain { EXPLAINED_SHARE } else { EXPLAINED_SHARE.recip() };
            found.collision < share * pattern.matches || found.tone.is_some_and(is_its_period)
        });
        let is_explained = |pattern: &Periodic| {
            (!is_plain || found.collision < EXPLAINED_SHARE * pattern.matches)
                && pattern.entropy <= MAX_ENTROPY_RATIO * found.entropy
        };
        linear = linear.filter(|_| !patterns.iter().any(is_explained));
    }
    let patterns = patterns.into_iter().map(Regularity::Periodic);
    let mut all: Vec<Regularity> = patterns.chain(linear.map(Regularity::Linear)).collect();
    all.sort_by(|a, b| a.entropy().total_cmp(&b.entropy()));
    all
}

/// The least length from `needed` up whose only prime factors are 2 and 3, for a quick transform.
fn fast_length(needed: usize) -> usize {
    let lengths = [1, 3, 9, 27].map(|odd| odd * needed.div_ceil(odd).next_power_of_two().max(2));
    lengths.into_iter().fold(usize::MAX, usize::min)
}
