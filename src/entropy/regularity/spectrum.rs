//! This module takes the spectrum of a signal, and finds the tones in it.

use super::fast_length;
use realfft::num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};
use std::f64::consts::PI;

/// A peak of the spectrum is a tone if it is this many times the median of the bins around it. Noise
/// gets that far with a probability of about 2^-100.
const MIN_PROMINENCE: f64 = 100.0;
const SURROUNDING_BINS: usize = 100;
/// A tone fills this many bins on each side of its peak.
const LOBE_BINS: usize = 3;
/// A tone counts as strong if it has this share of the strongest one's power.
const STRONG_SHARE: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub struct Tone {
    /// In samples.
    pub period: f64,
    /// The number of strong tones, this one included.
    pub count: usize,
}

/// The samples less their mean, tapered by sin⁴ so that a strong tone does not leak over the noise.
pub fn tapered(samples: &[f64], mean: f64) -> impl Iterator<Item = f64> {
    let step = Complex64::cis(PI / samples.len() as f64);
    samples.iter().scan(step.sqrt(), move |angle, x| {
        let weight = angle.im.powi(4);
        *angle *= step;
        Some((x - mean) * weight)
    })
}

/// The transform of the values, which are padded with zeros.
pub fn spectrum(
    transform: &dyn RealToComplex<f64>,
    values: impl Iterator<Item = f64>,
) -> Vec<Complex64> {
    let (mut padded, mut bins) = (transform.make_input_vec(), transform.make_output_vec());
    padded.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
    transform.process(&mut padded, &mut bins).expect("the transform made its own buffers");
    bins
}

/// The strongest tone, unless the spectrum's highest part is broad.
pub fn strongest_tone(signal: &[f64], mean: f64) -> Option<Tone> {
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
