//! Bounds on D for a sample too long to keep.

use super::extremes::Extremes;
use super::split_counter::SplitCounter;
use crate::model::{Distribution, Model};
use crate::sample::{Block, Range};

/// The counts fit the last-level cache; the bounds are about 2^-22 apart.
const BUCKET_BITS: u32 = 22;
const BUCKETS: usize = 1 << BUCKET_BITS;

pub struct Digest {
    counter: SplitCounter,
    range: Option<Range>,
    distribution: Distribution,
}

impl Digest {
    pub fn new(model: Model) -> Self {
        Self {
            counter: SplitCounter::new(BUCKETS),
            range: model.range(),
            distribution: model.distribution(),
        }
    }

    pub fn add(&mut self, block: Block) {
        let (law, size) = (self.distribution, self.range.map_or(1.0, |range| range.size() as f64));
        let bucket = |u: f64| ((u * BUCKETS as f64) as u32).min(BUCKETS as u32 - 1);
        match (block, self.range.and_then(Range::exact_bits)) {
            (Block::Narrow(words), Some(bits @ BUCKET_BITS..)) => {
                self.counter.add(words.iter().map(|z| z >> (bits - BUCKET_BITS)))
            }
            (Block::Wide(words), Some(bits)) => {
                self.counter.add(words.iter().map(|z| (z >> (bits - BUCKET_BITS)) as u32))
            }
            (Block::Real(reals), _) if law == Distribution::STANDARD => {
                self.counter.add(reals.iter().map(|&u| bucket(u)))
            }
            (Block::Real(reals), _) => {
                self.counter.add(reals.iter().map(|&x| bucket(law.below(x))))
            }
            _ => self.counter.add((0..block.len()).map(|i| bucket(block.word(i) as f64 / size))),
        }
    }

    /// What the bucket edges show, and the most that the buckets could hide.
    pub fn bounds(&self, model: &Model, count: u64) -> (Extremes, f64) {
        let on_edges = self.range.is_some_and(|range| range.size().is_multiple_of(BUCKETS as u128));
        let share = |edge: usize| match edge {
            0 => (0.0, 0.0),
            BUCKETS => (1.0, 1.0),
            _ if on_edges => (edge as f64 / BUCKETS as f64, edge as f64 / BUCKETS as f64),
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
        self.counter.for_each(|bucket, more| {
            let (before, after) = (seen as f64 / count as f64, (seen + more) as f64 / count as f64);
            let end = share(bucket + 1);
            shown.plus = shown.plus.max(after - end.1);
            shown.minus = shown.minus.max(end.0 - after);
            if !one_level_each {
                hidden = hidden.max(after - start.0).max(end.1 - before);
            }
            (seen, start) = (seen + more, end);
        });
        (shown, hidden.max(shown.distance()))
    }
}
