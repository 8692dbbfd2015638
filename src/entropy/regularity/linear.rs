//! This module finds tones, drift and filtering, by predicting each sample from a weighted sum of
//! those before it.
//!
//! The capture is cut into blocks. The weights are fitted to every other block, by the autocorrelation
//! method (Makhoul 1975), and the guesses are counted in the blocks between. Both kinds thus span the whole
//! capture, in which a hum may wander.

use super::{ALPHA, fast_length};
use crate::entropy::confidence::{self_information, upper_bound};
use crate::pvalue::counts;
use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::f64::consts::PI;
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
const SUBSTEPS: usize = 8;
const MAX_ERROR: usize = 4096;
/// If the errors have spikes, the samples are cleaned and predicted again so many times. They have spikes if
/// their mean size is over this multiple of their median size, which for normal errors is 1.18.
const CLEANINGS: usize = 4;
const SPIKY_RATIO: f64 = 1.35;
/// Between spikes the predictor's own error can exceed the noise. It is allowed for if the weights pass no more
/// than this share of the noise's variance, as they do for tones alone.
const MAX_NOISE_GAIN: f64 = 0.25;
/// A peak of the spectrum is a tone if it is this many times the median of the bins around it. Noise
/// gets that far with a probability of about 2^-100.
const MIN_PROMINENCE: f64 = 100.0;
const SURROUNDING_BINS: usize = 100;
/// A tone fills this many bins on each side of its peak.
const LOBE_BINS: usize = 3;
/// A tone counts as strong if it has this share of the strongest one's power.
const STRONG_SHARE: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub struct Linear {
    /// The strongest tone, unless the spectrum's highest part is broad.
    pub tone: Option<Tone>,
    /// How often the guess was right, and how often the commonest value would have been.
    pub hits: f64,
    pub chance: f64,
    /// The probability that two errors are equal.
    pub collision: f64,
    pub entropy: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Tone {
    /// In samples.
    pub period: f64,
    /// The number of strong tones, this one included.
    pub count: usize,
}

/// `signal` has the samples as whole numbers from 0 up, in which the source's least step is 1.
pub fn find(signal: &[f64]) -> Option<Linear> {
    let (order, block) = (MAX_ORDER.min(signal.len() / SAMPLES_PER_WEIGHT), signal.len() / BLOCKS);
    if order < MIN_ORDER {
        return None;
    }
    let mean = signal.iter().sum::<f64>() / signal.len() as f64;
    let history = (CLEANINGS + 1) * order;
    let mut filter = Filter::new(block + history, mean);
    filter.fit(signal.chunks_exact(block).step_by(2), order);

    let (mut errors, mut own_error) = (Histogram::default(), 0f64);
    let tested = (1..BLOCKS).step_by(2).map(|index| index * block..(index + 1) * block);
    for span in tested.clone() {
        let (all, own) = filter.errors(&signal[span.start - history..span.end], order);
        errors.add(&all[history..]);
        own_error = own_error.max(own);
    }
    let mut values: Vec<u64> = tested.flat_map(|span| &signal[span]).map(|&x| x as u64).collect();
    values.sort_unstable();
    let commonest = values.chunk_by(u64::eq).map(<[u64]>::len).max()?;
    let (hits, chance) = (errors.best_guess(1.0), commonest as f64 / values.len() as f64);
    let ln_p = counts::binomial(hits, errors.total, upper_bound(chance, values.len())).ln_upper;
    let hits = hits as f64 / values.len() as f64;
    let perfect_hits =
        errors.best_guess(1.0 + (2.0 * own_error).min(1.0)) as f64 / values.len() as f64;
    // The best of all the constants that could be added to the predictions was taken.
    (hits > chance && ln_p + (errors.counts.len() as f64).ln() < ALPHA.ln()).then(|| Linear {
        tone: strongest_tone(signal, mean),
        hits,
        chance,
        collision: errors.collision(),
        entropy: self_information(upper_bound(perfect_hits, values.len())),
    })
}

/// The samples less their mean, tapered by sin⁴ so that a strong tone does not leak over the noise.
fn tapered(samples: &[f64], mean: f64) -> impl Iterator<Item = f64> {
    let step = Complex64::cis(PI / samples.len() as f64);
    samples.iter().scan(step.sqrt(), move |angle, x| {
        let weight = angle.im.powi(4);
        *angle *= step;
        Some((x - mean) * weight)
    })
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
    /// again from samples that are kept near their own. A guess still uses only earlier samples. In that
    /// case the size of the predictor's own error is returned too, and otherwise 0.
    fn errors(&self, samples: &[f64], order: usize) -> (Vec<f64>, f64) {
        let errors_from = |inputs: &[f64]| -> Vec<f64> {
            samples
                .iter()
                .zip(self.predictions(inputs))
                .map(|(x, prediction)| x - prediction)
                .collect()
        };
        let (mut errors, mut own_error) = (errors_from(samples), 0.0);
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
            (errors, own_error) = (again, 2.0 * median * self.noise_gain.sqrt());
        }
        (errors, if self.noise_gain <= MAX_NOISE_GAIN { own_error } else { 0.0 })
    }
}

fn spectrum(
    transform: &dyn RealToComplex<f64>,
    values: impl Iterator<Item = f64>,
) -> Vec<Complex64> {
    let (mut padded, mut bins) = (transform.make_input_vec(), transform.make_output_vec());
    padded.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
    transform.process(&mut padded, &mut bins).expect("the transform made its own buffers");
    bins
}

/// The median and the mean size of some thousands of the errors.
fn sizes(errors: &[f64]) -> (f64, f64) {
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

impl Default for Histogram {
    fn default() -> Self {
        Self { counts: vec![0; 2 * MAX_ERROR * SUBSTEPS], total: 0 }
    }
}

impl Histogram {
    fn add(&mut self, values: &[f64]) {
        self.total += values.len() as u64;
        for position in
            values.iter().map(|x| (x + MAX_ERROR as f64) * SUBSTEPS as f64).filter(|&at| at >= 0.0)
        {
            self.counts.get_mut(position as usize).into_iter().for_each(|count| *count += 1);
        }
    }

    /// The counts of the intervals that are `width` steps wide. For one step, each is the number of right guesses if some
    /// constant is added to every prediction before it is rounded.
    fn guesses(&self, width: f64) -> impl Iterator<Item = u64> {
        self.counts
            .windows((width * SUBSTEPS as f64).ceil() as usize)
            .map(|window| window.iter().sum())
    }

    fn best_guess(&self, width: f64) -> u64 {
        self.guesses(width).max().unwrap_or(0)
    }

    /// The probability that two of the numbers round to the same one, with the constant that makes it most.
    fn collision(&self) -> f64 {
        let squares = |offset| {
            self.guesses(1.0)
                .skip(offset)
                .step_by(SUBSTEPS)
                .map(|count| (count as f64).powi(2))
                .sum::<f64>()
        };
        (0..SUBSTEPS).map(squares).fold(0.0, f64::max) / (self.total as f64).powi(2)
    }
}

fn strongest_tone(signal: &[f64], mean: f64) -> Option<Tone> {
    let transform = RealFftPlanner::new().plan_fft_forward(fast_length(signal.len()));
    let power: Vec<f64> =
        spectrum(&*transform, tapered(signal, mean)).iter().map(Complex64::norm_sqr).collect();
    let around = |bin: usize, reach: usize| {
        &power[bin.saturating_sub(reach)..power.len().min(bin + reach + 1)]
    };
    let is_tone = |&bin: &usize| {
        // Near the start the surroundings are kept even, since drift makes the spectrum fall steeply there.
        let mut surroundings = around(bin, SURROUNDING_BINS.min(bin)).to_vec();
        let middle = surroundings.len() / 2;
        bin > 2 * LOBE_BINS
            && power[bin]
                > MIN_PROMINENCE * *surroundings.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    let highest = power.iter().copied().fold(0.0, f64::max);
    let is_peak = |&bin: &usize| {
        power[bin] >= STRONG_SHARE * highest
            && around(bin, LOBE_BINS).iter().all(|&other| other <= power[bin])
    };
    let tones: Vec<usize> = (0..power.len()).filter(is_peak).filter(is_tone).collect();
    let peak = tones.iter().copied().max_by(|&a, &b| power[a].total_cmp(&power[b]))?;
    let lobe = (peak - LOBE_BINS..).zip(around(peak, LOBE_BINS));
    let centre = lobe.map(|(bin, power)| bin as f64 * power).sum::<f64>()
        / around(peak, LOBE_BINS).iter().sum::<f64>();
    Some(Tone { period: transform.len() as f64 / centre, count: tones.len() })
}
