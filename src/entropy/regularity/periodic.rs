//! This module finds a pattern that repeats with noise, at any lag up to half the capture.
//!
//! An FFT gives the autocorrelation at every lag at once, which picks the candidates. Those are then
//! judged by exact counts of equal samples. The *phase* of a sample is its position modulo the period.
//!
//! Someone who knows the pattern guesses each phase's likeliest value. With few repeats no predictor can
//! learn that value well, and its successes would overstate the entropy. So the probability p of a right
//! guess is bounded from above, by the least of these:
//!
//! - the share of samples that are their phase's commonest value, which is tight with many repeats;
//! - sqrt(c), where c is the probability that two samples of one phase are equal;
//! - q + sqrt((1 - 1/k) (c - c0)), by Cauchy's inequality. Here q is the share of the commonest of the k
//!   values, and c0 is c for any two samples. It is exact if noise replaces a share of the samples.

use super::{ALPHA, fast_length};
use crate::entropy::confidence::{self_information, upper_bound};
use crate::entropy::series::{Series, match_probability, matches};
use crate::math::dither::Dither;
use crate::pvalue::{chi_square, counts};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;
use std::f64::consts::TAU;

/// These limits are design choices, which trade the weakest pattern that is found against time. The
/// symbols are put on the unit circle in so many ways, each of which costs one transform.
const MAX_EMBEDDINGS: usize = 6;
/// So many single lags, and so many periods with all their multiples, are counted exactly.
const LAG_CANDIDATES: usize = 200;
const PERIOD_CANDIDATES: usize = 3;
/// The spread of the counts is measured at this many lags, since dependent noise widens it.
const CONTROL_LAGS: u64 = 31;
/// The median size of a standard normal value.
const MEDIAN_DEVIATION: f64 = 0.6745;
const MIN_LENGTH: usize = 32;

#[derive(Debug, Clone, Copy)]
pub struct Periodic {
    pub lag: usize,
    /// Whether a sample resembles only its latest repeats, so that the pattern changes as it goes.
    pub is_echo: bool,
    /// How often a sample equals one that it repeats, and how often any two are equal.
    pub matches: f64,
    pub chance: f64,
    pub entropy: f64,
}

/// What the counts at any lag are compared with.
struct Baseline<'a> {
    symbols: &'a [u8],
    alphabet: f64,
    /// The probability that two samples are equal, and the share of the commonest value.
    chance: f64,
    commonest: f64,
    /// How much more the counts vary than they would for independent samples, as a ratio of variances.
    inflation: f64,
}

/// Returns the period, if there is one, and then any lag that repeats more than the period explains.
pub fn find(series: &Series) -> Vec<Periodic> {
    if series.len() < MIN_LENGTH {
        return Vec::new();
    }
    let (baseline, correlations) = (Baseline::of(series), autocorrelation(series));
    let periods = best_periods(&correlations, series.len(), PERIOD_CANDIDATES);
    let period = periods.into_iter().find_map(|(_, period)| baseline.period(period));
    let score = |lag: usize| correlations[lag] / ((series.len() - lag) as f32).sqrt();
    let lags = best(2..correlations.len(), LAG_CANDIDATES, score);
    let counted = lags.into_iter().map(|(_, lag)| (baseline.ln_excess(lag, baseline.chance), lag));
    let strongest = counted.min_by(|a, b| a.0.total_cmp(&b.0));
    let echo = strongest.and_then(|(_, lag)| baseline.echo(lag, period));
    period.into_iter().chain(echo).collect()
}

/// The `count` periods whose multiples have the highest `correlations`, for a series of this length. Each comes
/// after its score, which is their sum over the root of the number of pairs in it.
pub fn best_periods(correlations: &[f32], len: usize, count: usize) -> Vec<(f32, usize)> {
    best(2..correlations.len(), count, |period| {
        let lags = (period..correlations.len()).step_by(period);
        let (sum, pairs) =
            lags.fold((0.0, 0), |(sum, pairs), lag| (sum + correlations[lag], pairs + len - lag));
        sum / (pairs as f32).sqrt()
    })
}

/// The `count` lags with the highest scores, the best first, each after its score.
fn best(
    lags: std::ops::Range<usize>,
    count: usize,
    score: impl Fn(usize) -> f32,
) -> Vec<(f32, usize)> {
    let mut scored: Vec<(f32, u32)> = lags.map(|lag| (score(lag), lag as u32)).collect();
    let order = |a: &(f32, u32), b: &(f32, u32)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
    if scored.len() > count {
        scored.select_nth_unstable_by(count, order);
        scored.truncate(count);
    }
    scored.sort_unstable_by(order);
    scored.into_iter().map(|(score, lag)| (score, lag as usize)).collect()
}

/// For each lag up to half the length, a sum that grows with the number of equal samples.
fn autocorrelation(series: &Series) -> Vec<f32> {
    let (len, alphabet) = (series.len(), series.alphabet_size());
    let transform = FftPlanner::new().plan_fft_forward(fast_length(len + len / 2));
    let mut scratch = vec![Complex32::ZERO; transform.get_inplace_scratch_len()];
    let (mut points, mut power) = (Vec::new(), vec![0f32; transform.len()]);
    for embedding in 0..MAX_EMBEDDINGS.min(alphabet / 2) {
        // Even steps count every match of a small alphabet exactly. For a larger one, the first embedding
        // keeps near values near, and the others are arbitrary.
        let point = |symbol: usize| {
            let turns = match embedding == 0 || alphabet <= 2 * MAX_EMBEDDINGS {
                true => ((embedding + 1) * symbol) as f64 / alphabet as f64,
                false => Dither::default().unit((256 * embedding + symbol) as u64),
            };
            Complex32::cis((TAU * turns) as f32)
        };
        let shares = series.counts.iter().map(|&count| count as f32 / len as f32);
        let mean: Complex32 = shares.enumerate().map(|(symbol, share)| point(symbol) * share).sum();
        let centred: [Complex32; 256] = std::array::from_fn(|symbol| point(symbol) - mean);
        points.clear();
        points.extend(series.symbols.iter().map(|&symbol| centred[usize::from(symbol)]));
        points.resize(transform.len(), Complex32::ZERO);
        transform.process_with_scratch(&mut points, &mut scratch);
        power.iter_mut().zip(&points).for_each(|(power, point)| *power += point.norm_sqr());
    }
    // The real part of a real spectrum's transform is the same in either direction.
    points.clear();
    points.extend(power.iter().map(|power| Complex32::from(power / len as f32)));
    transform.process_with_scratch(&mut points, &mut scratch);
    points[..=len / 2].iter().map(|point| point.re).collect()
}

impl<'a> Baseline<'a> {
    fn of(series: &'a Series) -> Self {
        let (len, chance) = (series.len(), match_probability(&series.counts));
        let deviation = |control: u64| {
            let lag = 1 + (Dither::default().unit(control) * (len / 2) as f64) as usize;
            let expected = (len - lag) as f64 * chance;
            (matches(&series.symbols, lag) as f64 - expected).abs()
                / (expected * (1.0 - chance)).sqrt()
        };
        let mut deviations: Vec<f64> = (0..CONTROL_LAGS).map(deviation).collect();
        deviations.sort_by(f64::total_cmp);
        Self {
            symbols: &series.symbols,
            alphabet: series.alphabet_size() as f64,
            chance,
            commonest: series.counts.iter().max().map_or(0.0, |&count| count as f64 / len as f64),
            inflation: (deviations[deviations.len() / 2] / MEDIAN_DEVIATION).powi(2).max(1.0),
        }
    }

    fn rate(&self, lag: usize) -> f64 {
        matches(self.symbols, lag) as f64 / (self.symbols.len() - lag) as f64
    }

    /// The logarithm of the probability of so many matches at this lag, if they came at the `usual` rate.
    fn ln_excess(&self, lag: usize, usual: f64) -> f64 {
        let pairs = (self.symbols.len() - lag) as u64;
        counts::binomial(matches(self.symbols, lag), pairs, usual).ln_upper / self.inflation
    }

    /// Whether a p-value is small enough, given that every lag was tried.
    fn is_significant(&self, ln_p: f64) -> bool {
        ln_p + (self.symbols.len() as f64 / 2.0).ln() < ALPHA.ln()
    }

    /// The last two bounds on a right guess, from the probability that two repeats are equal.
    fn guess_bound(&self, matches: f64) -> f64 {
        let excess = (matches - self.chance).max(0.0);
        matches.sqrt().min(self.commonest + ((1.0 - 1.0 / self.alphabet) * excess).sqrt())
    }

    fn finding(&self, lag: usize, is_echo: bool, matches: f64, guess: f64) -> Periodic {
        // The second bound is already as low as half the truth, so it gets no margin.
        let entropy = self_information(upper_bound(guess, self.symbols.len()).min(matches.sqrt()));
        Periodic { lag, is_echo, matches, chance: self.chance, entropy }
    }

    /// Compares every two samples of each phase.
    fn period(&self, period: usize) -> Option<Periodic> {
        let (mut counts, mut equal, mut pairs, mut commonest) = ([0u64; 256], 0, 0, 0);
        for phase in 0..period {
            let repeats =
                || self.symbols[phase..].iter().step_by(period).map(|&symbol| usize::from(symbol));
            for (earlier, symbol) in (0..).zip(repeats()) {
                (equal, pairs) = (equal + counts[symbol], pairs + earlier);
                counts[symbol] += 1;
            }
            commonest +=
                repeats().map(|symbol| std::mem::take(&mut counts[symbol])).max().unwrap_or(0);
        }
        // The count is skewed as a binomial one is if matches are rare, and as a chi-square is if the
        // phases are few. The larger of the two p-values is taken.
        let (expected, df) = (pairs as f64 * self.chance, period as f64 - 1.0);
        let z =
            (equal as f64 - expected) / (expected * (1.0 - self.chance) * self.inflation).sqrt();
        let ln_binomial = counts::binomial(equal, pairs, self.chance).ln_upper / self.inflation;
        let ln_p = chi_square::ln_upper((df + z * (2.0 * df).sqrt()).max(0.0), df).max(ln_binomial);
        let matches = equal as f64 / pairs as f64;
        let bound = self.guess_bound(upper_bound(matches, pairs as usize));
        let guess = bound.min(commonest as f64 / self.symbols.len() as f64);
        self.is_significant(ln_p).then(|| self.finding(period, false, matches, guess))
    }

    /// Judges one lag alone. It must stand out from the `period`, and from some shorter lag, since
    /// sticky and drifting samples are equal more often the nearer they are.
    fn echo(&self, lag: usize, period: Option<Periodic>) -> Option<Periodic> {
        let dip = [lag / 3, lag / 2, lag - 1]
            .map(|shorter| self.rate(shorter.max(1)))
            .into_iter()
            .fold(1.0, f64::min);
        let usual = period.map_or(self.chance, |period| period.matches).max(dip);
        if usual >= 1.0 || !self.is_significant(self.ln_excess(lag, usual)) {
            return None;
        }
        // If each repeat is a noisy copy of the last, a sample and the pattern behind it are as alike as
        // two samples that are two repeats apart.
        let matches = self.rate(lag);
        let two_apart = if 3 * lag <= self.symbols.len() { self.rate(2 * lag) } else { matches };
        Some(self.finding(lag, true, matches, self.guess_bound(two_apart).max(matches)))
    }
}
