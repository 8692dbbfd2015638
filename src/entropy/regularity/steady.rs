//! This module fits steady tones and a straight trend to a whole signal.
//!
//! A linear predictor passes some noise into its guesses, most of all where the capture is short or the noise
//! has spikes. Sine waves that are fitted to every sample pass almost none. Each is improved in turn by a
//! Gauss-Newton step, with the errors clipped as in Huber's M-estimator so that spikes count for little.

use super::linear::sizes;
use super::spectrum::strongest_tone;
use realfft::num_complex::Complex64;
use std::f64::consts::TAU;

/// These limits are design choices. Everything is improved `SWEEPS` times after each new tone.
const MAX_TONES: usize = 4;
const SWEEPS: usize = 4;
/// The errors are clipped at this multiple of their median size.
const CLIP_RATIO: f64 = 2.0;

/// The real part of `amplitude` e^(i `frequency` t), where t is counted from the middle of the signal.
#[derive(Clone, Copy)]
struct Wave {
    amplitude: Complex64,
    frequency: f64,
}

impl Wave {
    fn phasors(self, len: usize) -> impl Iterator<Item = Complex64> {
        let (first, step) = (self.frequency * time(0, len), Complex64::cis(self.frequency));
        std::iter::successors(Some(Complex64::cis(first)), move |phasor| Some(phasor * step))
    }

    /// Moves the wave towards what is left in `errors`, and updates them.
    fn improve(&mut self, errors: &mut [f64]) {
        let (len, old) = (errors.len(), *self);
        let (level, slope) = regression(errors, old.phasors(len).map(|phasor| phasor.conj()));
        self.amplitude += 2.0 * level;
        if self.amplitude.norm_sqr() > 0.0 {
            self.frequency += (2.0 * slope / self.amplitude).im;
        }
        for ((error, before), after) in
            errors.iter_mut().zip(old.phasors(len)).zip(self.phasors(len))
        {
            *error += (old.amplitude * before).re - (self.amplitude * after).re;
        }
    }
}

/// What is left of `signal` without its strongest tones and its trend, or `None` if it has no tone.
pub fn errors(signal: &[f64]) -> Option<Vec<f64>> {
    let (len, mean) = (signal.len(), signal.iter().sum::<f64>() / signal.len() as f64);
    let (mut errors, mut waves) = (signal.iter().map(|x| x - mean).collect::<Vec<_>>(), Vec::new());
    while waves.len() < MAX_TONES {
        let Some(tone) = strongest_tone(&errors, 0.0) else { break };
        waves.push(Wave { amplitude: Complex64::default(), frequency: TAU / tone.period });
        for _ in 0..SWEEPS {
            waves.iter_mut().for_each(|wave| wave.improve(&mut errors));
            let (level, slope) = regression(&errors, std::iter::repeat(Complex64::from(1.0)));
            for (index, error) in errors.iter_mut().enumerate() {
                *error -= level.re + slope.re * time(index, len);
            }
        }
    }
    (!waves.is_empty()).then_some(errors)
}

fn time(index: usize, len: usize) -> f64 {
    index as f64 - (len as f64 - 1.0) / 2.0
}

/// The level and the slope in time of the clipped errors, each multiplied by its phasor.
fn regression(errors: &[f64], phasors: impl Iterator<Item = Complex64>) -> (Complex64, Complex64) {
    let (len, limit) = (errors.len(), CLIP_RATIO * sizes(errors).0);
    let (mut sum, mut moment, mut unclipped) = (Complex64::default(), Complex64::default(), 0.0);
    for (index, (error, phasor)) in errors.iter().zip(phasors).enumerate() {
        let term = phasor * error.clamp(-limit, limit);
        sum += term;
        moment += term * time(index, len);
        unclipped += f64::from(u8::from(error.abs() <= limit));
    }
    (sum / unclipped, moment / (unclipped * (len as f64).powi(2) / 12.0))
}
