//! Correlation at every lag to 8,191, through the power spectrum (Wiener-Khinchin).
//!
//! Values are cut to odd integers of 8 bits, so the sums are whole and rounding them removes
//! any difference between one CPU's transform and another's.

use super::{Made, Probe};
use crate::battery::view::Shape;
use crate::finding::Symptom;
use crate::model::Model;
use crate::model::Moments;
use crate::pvalue::normal;
use crate::sample::Block;
use crate::statistic::correlation::centred_kurtosis;
use crate::statistic::{Field, Outcome};
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

const SEGMENT: usize = 1 << 14;
const VARIANCE: f64 = (256.0 * 256.0 - 1.0) / 3.0;
const MIN_PAIRS: u64 = 100;
/// Sums stay below 2^40 between roundings, far inside a double's precision.
const CHUNKS_PER_ROUNDING: u32 = 256;

/// Each segment is taken as a circle, so lag h also collects the few pairs at its length less h.
struct Autocorrelation {
    fft: Arc<dyn Fft<f64>>,
    signal: Vec<Complex64>,
    scratch: Vec<Complex64>,
    power: Vec<f64>,
    unrounded: u32,
    sums: Vec<f64>,
    full_segments: u64,
    /// The length of a last, short segment.
    tail: usize,
}

pub fn autocorrelation(shape: &Shape) -> Made {
    let length =
        shape.whole_len.map_or(SEGMENT, |len| (2 * len.max(1)).next_power_of_two().min(SEGMENT));
    let fft = FftPlanner::new().plan_fft_forward(length);
    let (signal, scratch) =
        (vec![Complex64::ZERO; length], vec![Complex64::ZERO; fft.get_inplace_scratch_len()]);
    Ok(Box::new(Autocorrelation {
        fft,
        signal,
        scratch,
        power: vec![0.0; length],
        unrounded: 0,
        sums: vec![0.0; length / 2],
        full_segments: 0,
        tail: 0,
    }))
}

impl Autocorrelation {
    fn round_into_sums(&mut self) {
        let length = self.signal.len() as f64;
        self.signal
            .iter_mut()
            .zip(&mut self.power)
            .for_each(|(out, power)| *out = std::mem::take(power).into());
        self.fft.process_with_scratch(&mut self.signal, &mut self.scratch);
        self.sums
            .iter_mut()
            .zip(&self.signal)
            .for_each(|(sum, more)| *sum += (more.re / length).round());
        self.unrounded = 0;
    }

    fn pairs(&self, lag: usize) -> u64 {
        let length = self.signal.len();
        self.full_segments * length as u64
            + (self.tail.saturating_sub(lag) + self.tail.saturating_sub(length - lag)) as u64
    }
}

impl Probe for Autocorrelation {
    fn feed(&mut self, block: Block) {
        let length = self.signal.len();
        let level = |word: u32| f64::from((word >> 24) as i32 * 2 - 255);
        // Two segments go through one transform: the real part of the result is the sum of theirs.
        for both in block.narrow().chunks(2 * length) {
            let (real, imaginary) = both.split_at(length.min(both.len()));
            if imaginary.len() < length {
                self.signal.fill(Complex64::ZERO);
                self.signal.iter_mut().zip(real).for_each(|(out, &word)| out.re = level(word));
            }
            self.signal
                .iter_mut()
                .zip(real)
                .zip(imaginary)
                .for_each(|((out, &re), &im)| *out = Complex64::new(level(re), level(im)));
            self.fft.process_with_scratch(&mut self.signal, &mut self.scratch);
            self.power.iter_mut().zip(&self.signal).for_each(|(power, x)| *power += x.norm_sqr());
            (self.full_segments, self.tail) =
                (self.full_segments + (both.len() / length) as u64, both.len() % length);
        }
        self.unrounded += 1;
        if self.unrounded == CHUNKS_PER_ROUNDING {
            self.round_into_sums();
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        self.round_into_sums();
        let outcome = Outcome::new("r");
        let lags: Vec<usize> =
            (1..self.sums.len()).filter(|&lag| self.pairs(lag) >= MIN_PAIRS).collect();
        let z = |lag: usize| self.sums[lag] / VARIANCE / (self.pairs(lag) as f64).sqrt();
        let score = |lag: usize| {
            let pairs = self.pairs(lag) as f64;
            normal::corrected_for_kurtosis(
                z(lag),
                centred_kurtosis(pairs, pairs, Moments::CONTINUOUS.kurtosis),
            )
            .abs()
        };
        let Some((score, lag)) = lags
            .iter()
            .map(|&lag| (score(lag), lag))
            .reduce(|best, next| if next.0 > best.0 { next } else { best })
        else {
            return vec![outcome.needs(MIN_PAIRS + 1)];
        };
        let r = z(lag) / (self.pairs(lag) as f64).sqrt();
        let ln_p = (normal::ln_two_sided(score) + (lags.len() as f64).ln()).min(0.0);
        let finding = Symptom::Autocorrelation { lag, r };
        vec![
            outcome
                .statistic(r)
                .with(Field::Z, z(lag))
                .with(Field::Lag, lag)
                .with(Field::LagsTested, lags.len())
                .ln_p(ln_p)
                .finding(finding),
        ]
    }
}
