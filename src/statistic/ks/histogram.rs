//! Bounds on D for a sample too long to keep.

use super::extremes::Extremes;
use crate::model::{Distribution, Model};

/// 32 MiB of counts; the bounds are about 2^-22 apart.
const BUCKETS: usize = 1 << 22;

pub struct Histogram {
    counts: Vec<u64>,
    distribution: Distribution,
}

impl Histogram {
    pub fn new(distribution: Distribution) -> Self {
        Self { counts: vec![0; BUCKETS], distribution }
    }

    pub fn add(&mut self, values: &[f64]) {
        for &x in values {
            let bucket = (self.distribution.below(x) * BUCKETS as f64) as u32;
            self.counts[(bucket as usize).min(BUCKETS - 1)] += 1;
        }
    }

    /// What the bucket edges show, and the most that the buckets could hide.
    pub fn bounds(&self, model: &Model, count: u64) -> (Extremes, f64) {
        let share = |edge: usize| match edge {
            0 => (0.0, 0.0),
            BUCKETS => (1.0, 1.0),
            _ => {
                let x = self.distribution.quantile(edge as f64 / BUCKETS as f64);
                let shares = model.roundings().iter().map(|&rounding| model.below(x, rounding));
                shares.fold((1.0, 0.0), |(least, most), share| (share.min(least), share.max(most)))
            }
        };
        let (mut shown, mut hidden) = (Extremes::default(), 0.0f64);
        // A bucket narrower than the grid hides nothing.
        let one_level_each = model.equal_levels().is_some_and(|levels| levels <= BUCKETS as u128);
        let (mut seen, mut start) = (0, share(0));
        for (bucket, &more) in self.counts.iter().enumerate() {
            let (before, after) = (seen as f64 / count as f64, (seen + more) as f64 / count as f64);
            let end = share(bucket + 1);
            shown.plus = shown.plus.max(after - end.1);
            shown.minus = shown.minus.max(end.0 - after);
            if !one_level_each {
                hidden = hidden.max(after - start.0).max(end.1 - before);
            }
            (seen, start) = (seen + more, end);
        }
        (shown, hidden.max(shown.distance()))
    }
}
