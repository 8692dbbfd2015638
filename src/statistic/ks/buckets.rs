//! Buckets that a value is put in by its bits, so that the distribution function, which may be
//! slow, is needed only at their edges.

use crate::model::Distribution;

/// Below this a plain sort is as quick.
const SORTED_WHOLE: u64 = 512;
/// The counts fit the second-level cache.
const MAX_BUCKETS: u64 = 1 << 16;

/// How many buckets suit a sample of this size.
pub fn count_for(values: u64) -> usize {
    if values <= SORTED_WHOLE { 1 } else { (values / 4).min(MAX_BUCKETS) as usize }
}

/// Even near the centre, and wider in proportion further out.
pub struct Buckets {
    centre: f64,
    reach: f64,
    first: i64,
    shift: u32,
    last: i64,
}

impl Buckets {
    pub fn new(law: Distribution, values: u64) -> Self {
        let count = count_for(values) as i64;
        if count == 1 {
            return Self { centre: 0.0, reach: 1.0, first: 0, shift: 0, last: 0 };
        }
        let [low, lower, middle, upper, high] =
            [1e-5, 0.25, 0.5, 0.75, 1.0 - 1e-5].map(|p| law.quantile(p).clamp(-1e300, 1e300));
        // A law that piles up against 0 needs narrow buckets there.
        let (centre, reach) = if law.bounds().0 == 0.0 && !law.is_discrete() {
            (0.0, low)
        } else {
            (middle, upper - lower)
        };
        let whole = Self {
            centre,
            reach: reach.max(if law.is_discrete() { 1.0 } else { 1e-300 }),
            first: 0,
            shift: 0,
            last: 0,
        };
        let (first, span) = (whole.key(low), whole.key(high).abs_diff(whole.key(low)));
        let shift = (span / count as u64).max(1).ilog2() + 1;
        Self { first, shift, last: (span >> shift) as i64, ..whole }
    }

    /// Never falls as x rises.
    #[inline(always)]
    fn key(&self, x: f64) -> i64 {
        let distance =
            (((x - self.centre).abs() + self.reach).to_bits() - self.reach.to_bits()) as i64;
        if x < self.centre { -distance } else { distance }
    }

    #[inline(always)]
    pub fn of(&self, x: f64) -> usize {
        (self.key(x).saturating_sub(self.first) >> self.shift).clamp(0, self.last) as usize
    }

    /// The share of the distribution below each bucket, and 1.
    pub fn shares(&self, law: Distribution) -> Vec<f64> {
        let share = |bucket: i64| {
            let key = self.first + (bucket << self.shift);
            let distance = f64::from_bits(key.unsigned_abs() + self.reach.to_bits()) - self.reach;
            law.below(self.centre + distance.copysign(key as f64))
        };
        [0.0].into_iter().chain((1..=self.last).map(share)).chain([1.0]).collect()
    }
}
