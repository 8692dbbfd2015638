//! Scans for a wave of any period, which need not be a whole number: the highest peak of the periodogram.

use super::{Found, Histogram, Scan, scanning};
use crate::coverage::WINDOW_CHUNKS;
use crate::probe::ProbeResult;
use crate::spectrum::Wave;
use crate::view::Shape;
use base::pvalue::weighted_sum::Standardised;
use base::sample::BLOCK_LEN;
use statistics::finding::TimePattern;
use std::f64::consts::PI;

/// A longer stream is scanned in windows of this many scores, each on its own.
const WINDOW_LEN: usize = WINDOW_CHUNKS as usize * BLOCK_LEN;
/// For its tail, a wave is taken as this many equally spaced points of a half cycle.
const WAVE_GROUPS: u32 = 8;

struct Waves {
    window: Vec<i16>,
    /// The strongest wave of the windows that are complete, and their number.
    earlier: Option<Found>,
    windows: u32,
}

pub fn waves(shape: &Shape) -> ProbeResult {
    scanning(shape, || Waves { window: Vec::new(), earlier: None, windows: 0 })
}

impl Waves {
    /// The stronger of this window's wave and the earlier one.
    fn best(&self) -> Option<Found> {
        self.earlier.into_iter().chain(self.in_window()).min_by(|a, b| a.ln_p.total_cmp(&b.ln_p))
    }

    fn in_window(&self) -> Option<Found> {
        let mut histogram = Histogram::new();
        histogram.add(&self.window);
        let scores = histogram.distribution()?;
        let scale = scores.sd.recip();
        let wave = Wave::strongest(self.window.len(), |index| {
            (f64::from(self.window[index]) - scores.mean) * scale
        })?;
        let groups = f64::from(WAVE_GROUPS);
        let weight = |group| {
            ((PI * (f64::from(group) + 0.5) / groups).cos(), self.window.len() as f64 / groups)
        };
        let null = scores.weighted((0..WAVE_GROUPS).map(weight));
        let pattern = TimePattern::Wave { period: wave.period };
        Some(Found { pattern, z: null.z(wave.amplitude), ln_p: wave.ln_p(&null, wave.amplitude) })
    }
}

impl Scan for Waves {
    fn feed(&mut self, scores: &[i16], _: u64) {
        self.window.extend(scores);
        if self.window.len() >= WINDOW_LEN {
            self.earlier = self.best();
            self.windows += 1;
            self.window.clear();
        }
    }

    fn strongest(&mut self, _: &Standardised, _: f64) -> Option<Found> {
        let windows = self.windows + u32::from(!self.window.is_empty());
        self.best()
            .map(|found| Found { ln_p: (found.ln_p + f64::from(windows).ln()).min(0.0), ..found })
    }
}
