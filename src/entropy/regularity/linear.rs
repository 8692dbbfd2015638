//! This module finds tones, drift and filtering, by predicting each sample from a weighted sum of
//! those before it.
//!
//! The capture is cut into blocks. The weights are fitted to every other block, by the autocorrelation
//! method (Makhoul 1975), and the guesses are counted in the blocks between. Both kinds thus span the whole
//! capture, in which a hum may wander.

use super::spectrum::{Tone, spectrum, strongest_tone, tapered};
use super::{ALPHA, fast_length};
use crate::entropy::confidence::{self_information, upper_bound};
use crate::pvalue::counts;
use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::sync::Arc;

/// These sizes are design choices. Each tone adds about 4 / order to the variance of the errors, and the
/// fitting adds about 4 order / length.
const BLOCKS: usize = 16;
const MAX_ORDER: usize = 1024;
const SAMPLES_PER_WEIGHT: usize = 160;
const MIN_ORDER: usize = 2;
/// This share of the variance is added as white noise, which keeps the recursion stable in doubles.
const NOISE_FLOOR: f64 = 1e-14;
/// The errors are counted in steps of a sample divided by this, up to so many samples either way.
const SUBSTEPS: usize = 32;
const MAX_ERROR: usize = 1024;
/// If the errors have spikes, the samples are cleaned and predicted again so many times. They have spikes if
/// their mean size is over this multiple of their median size, which for normal errors is 1.18.
const CLEANINGS: usize = 4;
const SPIKY_RATIO: f64 = 1.35;
/// Someone who knows the tones makes no error of their own, as a fitted predictor does. That error is allowed
/// for if there is a tone, or the weights pass at most this share of the noise's variance, and if they make
/// a guess this many times better. The passed share widens the errors, and is taken out. A further allowance
/// is at most these shares of a step: a small one for smooth noise, and a whole one between spikes.
const MAX_NOISE_GAIN: f64 = 0.25;
const MIN_IMPROVEMENT: f64 = 4.0;
const MAX_ALLOWANCE: f64 = 0.1;
const MAX_SPIKY_ALLOWANCE: f64 = 1.0;
/// The weights do much of the work if the signal is this many times the size of their errors.
const MIN_FILTERED_RATIO: f64 = 1.5;

#[derive(Debug, Clone, Copy)]
pub struct Linear {
    pub tone: Option<Tone>,
    /// Whether the weights do much of the work, as they do for a tone or drift.
    pub is_filtered: bool,
    /// The periods of the patterns that were taken out first, if any were.
    pub patterns: [Option<usize>; 2],
    /// How often the guess was right, and how often the commonest value would have been.
    pub hits: f64,
    pub chance: f64,
    /// The probability that two errors are equal.
    pub collision: f64,
    pub entropy: f64,
}

impl Linear {
    /// Takes the figure of the `errors` that steady tones leave, if that is lower.
    pub fn lower_to(&mut self, errors: &[f64]) {
        let counts = Histogram::of(errors);
        let share = |width: f64| counts.best_guess(width) as f64 / errors.len() as f64;
        let hits = share(1.0);
        // The counts' own coarseness is allowed for, a substep on each side.
        let is_tones = hits > MIN_IMPROVEMENT * self.chance;
        let allowed = if is_tones { share(1.0 + 2.0 / SUBSTEPS as f64) } else { hits };
        let entropy = self_information(upper_bound(allowed, errors.len()));
        if entropy < self.entropy {
            (self.hits, self.entropy) = (hits, entropy);
        }
    }
}

/// A predictor that has been fitted to a signal. The signal is in units of the source's least step.
pub struct Predictor<'a> {
    signal: &'a [f64],
    filter: Filter,
    order: usize,
    block: usize,
}

impl<'a> Predictor<'a> {
    /// Returns `None` if the signal is too short.
    pub fn fitted(signal: &'a [f64]) -> Option<Self> {
        let (order, block) =
            (MAX_ORDER.min(signal.len() / SAMPLES_PER_WEIGHT), signal.len() / BLOCKS);
        if order < MIN_ORDER {
            return None;
        }
        let mean = signal.iter().sum::<f64>() / signal.len() as f64;
        let mut filter = Filter::new(block + (CLEANINGS + 1) * order, mean);
        filter.fit(signal.chunks_exact(block).step_by(2), order);
        Some(Self { signal, filter, order, block })
    }

    /// The errors of all the samples that have enough before them to be predicted.
    pub fn all_errors(&self) -> Vec<f64> {
        let of_block = |start: usize| {
            let samples =
                &self.signal[start - self.order..self.signal.len().min(start + self.block)];
            let predictions = self.filter.predictions(samples);
            samples.iter().zip(predictions).skip(self.order).map(|(x, prediction)| x - prediction)
        };
        (self.order..self.signal.len()).step_by(self.block).flat_map(of_block).collect()
    }

    /// Counts the right guesses in the blocks that were not fitted. Returns `None` unless they are clearly
    /// more than the `chance` that the commonest value has.
    pub fn judged(&self, chance: f64) -> Option<Linear> {
        let Self { signal, ref filter, order, block } = *self;
        let (mut errors, mut allowance, history) = (Vec::new(), 0f64, (CLEANINGS + 1) * order);
        for start in (1..BLOCKS).step_by(2).map(|index| index * block) {
            let (all, own) = filter.errors(&signal[start - history..start + block], order);
            errors.extend(&all[history..]);
            allowance = allowance.max(own);
        }
        self.judged_by(&errors, allowance, chance)
    }

    /// The same for `errors` that the caller has improved on, with this `allowance` in steps.
    pub fn judged_by(&self, errors: &[f64], allowance: f64, chance: f64) -> Option<Linear> {
        let Self { signal, ref filter, .. } = *self;
        let signal_size =
            signal.iter().map(|x| (x - filter.mean).abs()).sum::<f64>() / signal.len() as f64;
        let (error_size, errors) = (sizes(errors).1, Histogram::of(errors));
        let (hits, trials) = (errors.best_guess(1.0), errors.total as usize);
        let ln_p = counts::binomial(hits, errors.total, upper_bound(chance, trials)).ln_upper;
        let hits = hits as f64 / trials as f64;
        // The best of all the constants that could be added to the predictions was taken.
        if hits <= chance || ln_p + (errors.counts.len() as f64).ln() >= ALPHA.ln() {
            return None;
        }
        let tone = strongest_tone(signal, filter.mean);
        let is_tones = (tone.is_some() || filter.noise_gain <= MAX_NOISE_GAIN)
            && hits > MIN_IMPROVEMENT * chance;
        let width =
            if is_tones { (1.0 + filter.noise_gain.min(1.0)).sqrt() + allowance } else { 1.0 };
        Some(Linear {
            tone,
            is_filtered: signal_size > MIN_FILTERED_RATIO * error_size,
            patterns: [None; 2],
            hits,
            chance,
            collision: errors.collision(),
            entropy: self_information(upper_bound(
                errors.best_guess(width) as f64 / trials as f64,
                trials,
            )),
        })
    }
}

/// The predictor, which is applied by FFT.
struct Filter {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    mean: f64,
    /// The transform of the weights.
    response: Vec<Complex64>,
    /// The sum of their squares.
    noise_gain: f64,
}

impl Filter {
    fn new(length: usize, mean: f64) -> Self {
        let (mut planner, length) = (RealFftPlanner::new(), fast_length(length));
        let (forward, inverse) =
            (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        Self { forward, inverse, mean, response: Vec::new(), noise_gain: 0.0 }
    }

    fn spectrum(&self, values: impl Iterator<Item = f64>) -> Vec<Complex64> {
        spectrum(&*self.forward, values)
    }

    fn restored(&self, mut spectrum: Vec<Complex64>) -> Vec<f64> {
        let mut values = self.inverse.make_output_vec();
        // It objects only to an imaginary part in the first or last bin, which is rounding error here.
        let _ = self.inverse.process(&mut spectrum, &mut values);
        let scale = (values.len() as f64).recip();
        values.iter_mut().for_each(|x| *x *= scale);
        values
    }

    fn fit<'a>(&mut self, blocks: impl Iterator<Item = &'a [f64]>, order: usize) {
        let mut power = self.forward.make_output_vec();
        for block in blocks {
            let bins = self.spectrum(tapered(block, self.mean));
            power.iter_mut().zip(bins).for_each(|(power, bin)| power.re += bin.norm_sqr());
        }
        let weights = levinson(&self.restored(power)[..=order]);
        self.noise_gain = weights.iter().map(|weight| weight * weight).sum();
        self.response = self.spectrum([0.0].into_iter().chain(weights));
    }

    /// The prediction of each sample from the `inputs` before it.
    fn predictions(&self, inputs: &[f64]) -> Vec<f64> {
        let mut bins = self.spectrum(inputs.iter().map(|x| x - self.mean));
        bins.iter_mut().zip(&self.response).for_each(|(bin, gain)| *bin *= gain);
        let mut predictions = self.restored(bins);
        predictions.iter_mut().for_each(|x| *x += self.mean);
        predictions
    }

    /// Each sample less its prediction. A spike would spoil the predictions after it, so they are then made
    /// again from samples that are kept near their own. A guess still uses only earlier samples.
    /// The allowance for the predictor's own error is returned too.
    fn errors(&self, samples: &[f64], order: usize) -> (Vec<f64>, f64) {
        let errors_from = |inputs: &[f64]| -> Vec<f64> {
            samples
                .iter()
                .zip(self.predictions(inputs))
                .map(|(x, prediction)| x - prediction)
                .collect()
        };
        let mut errors = errors_from(samples);
        let own_error = |median: f64| 2.0 * median * self.noise_gain.sqrt();
        let mut allowance = own_error(sizes(&errors[order..]).0).min(MAX_ALLOWANCE);
        for cleaning in 1..=CLEANINGS {
            let (median, mean) = sizes(&errors[cleaning * order..]);
            if mean <= SPIKY_RATIO * median {
                break;
            }
            let cleaned = samples
                .iter()
                .zip(&errors)
                .map(|(x, error)| x - error + error.clamp(-2.0 * median, 2.0 * median));
            let again = errors_from(&cleaned.collect::<Vec<_>>());
            if sizes(&again[(cleaning + 1) * order..]).0 >= median {
                break;
            }
            (errors, allowance) = (again, (4.0 * own_error(median)).min(MAX_SPIKY_ALLOWANCE));
        }
        (errors, allowance)
    }
}

/// The median and the mean size of some thousands of the errors.
pub fn sizes(errors: &[f64]) -> (f64, f64) {
    let mut sizes: Vec<f64> =
        errors.iter().step_by(errors.len().div_ceil(4096) | 1).map(|error| error.abs()).collect();
    let (middle, mean) = (sizes.len() / 2, sizes.iter().sum::<f64>() / sizes.len() as f64);
    (*sizes.select_nth_unstable_by(middle, f64::total_cmp).1, mean)
}

/// The weights of the best linear predictor, nearest sample first, by the recursion of Levinson and Durbin.
fn levinson(autocorrelation: &[f64]) -> Vec<f64> {
    let (mut weights, mut variance) = (Vec::new(), autocorrelation[0] * (1.0 + NOISE_FLOOR));
    for order in 1..autocorrelation.len() {
        let predicted: f64 =
            weights.iter().zip(autocorrelation[..order].iter().rev()).map(|(w, r)| w * r).sum();
        let reflection = (autocorrelation[order] - predicted) / variance;
        if reflection.is_nan() || reflection.abs() >= 1.0 {
            break;
        }
        let updated =
            weights.iter().zip(weights.iter().rev()).map(|(w, mirror)| w - reflection * mirror);
        weights = updated.chain([reflection]).collect();
        variance *= 1.0 - reflection * reflection;
    }
    weights
}

/// Counts of numbers near 0, in fractions of a sample's step.
struct Histogram {
    counts: Vec<u64>,
    total: u64,
}

impl Histogram {
    fn of(values: &[f64]) -> Self {
        let mut counts = vec![0; 2 * MAX_ERROR * SUBSTEPS];
        for position in
            values.iter().map(|x| (x + MAX_ERROR as f64) * SUBSTEPS as f64).filter(|&at| at >= 0.0)
        {
            counts.get_mut(position as usize).into_iter().for_each(|count| *count += 1);
        }
        Self { counts, total: values.len() as u64 }
    }

    /// The counts of the intervals that are `width` steps wide. For one step, each is the number of right guesses if some
    /// constant is added to every prediction before it is rounded.
    fn guesses(&self, width: f64) -> Vec<u64> {
        let width = (width * SUBSTEPS as f64).round() as usize;
        let moved = |count: &mut u64, (leaving, entering): (&u64, &u64)| {
            *count = *count + entering - leaving;
            Some(*count)
        };
        self.counts
            .iter()
            .zip(&self.counts[width..])
            .scan(self.counts[..width].iter().sum(), moved)
            .collect()
    }

    fn best_guess(&self, width: f64) -> u64 {
        self.guesses(width).into_iter().max().unwrap_or(0)
    }

    /// The probability that two of the numbers round to the same one, with the constant that makes it most.
    fn collision(&self) -> f64 {
        let guesses = self.guesses(1.0);
        let squares = |offset| {
            guesses
                .iter()
                .skip(offset)
                .step_by(SUBSTEPS)
                .map(|&count| (count as f64).powi(2))
                .sum::<f64>()
        };
        (0..SUBSTEPS).map(squares).fold(0.0, f64::max) / (self.total as f64).powi(2)
    }
}
