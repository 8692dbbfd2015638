//! This module counts the pairs of equal values at each lag, to find values that are now and then copied from a
//! fixed distance back. With k possible values, a correlation would need k times as many to show that.
//!
//! Each count is compared with the share of all the pairs in its chunk that are equal. So the test needs no
//! probabilities, takes the values as they were read, and is not set off by a bias or by rounding. The count
//! varies less than a binomial one.
//!
//! Wide bands of lags are tested too. Too few equal pairs there show values that are dealt from a shuffled bag.
//! Narrow bands are left to the waits between repeats, in `gaps.rs`.

use super::scan::harmonic_ln_factor;
use super::{Probe, ProbeResult, most_significant};
use crate::sorting::maybe_repeated;
use crate::view::Shape;
use base::math::dither::mix;
use base::model::Model;
use base::pvalue::counts::{binomial, deviance};
use base::pvalue::{Tails, chi_square, normal};
use base::sample::{BLOCK_LEN, Block};
use statistics::finding::{Finding, Occurrences};
use statistics::{Field, Outcome, Skip};

/// The lags go as far as the commonest value of the first chunk takes to come up this many times. That bounds
/// the work for each value, and gives a die 750 lags.
const REPEATS: usize = 128;
/// A band is at most this share of a chunk, since the chunk's own share of equal pairs is what it is compared with.
const MAX_BAND_SHARE: usize = 8;
/// A value's position in its chunk takes the low bits of its key.
const POSITION_MASK: u64 = BLOCK_LEN as u64 - 1;

#[derive(Default)]
struct EqualLags {
    /// The number of equal pairs at each lag, from 0. It is empty until the first chunk sets the longest.
    equal: Vec<u64>,
    /// The number of pairs at each lag, and how many of them should be equal.
    pairs: Vec<(u64, f64)>,
    /// The share of the first chunk that its commonest value has.
    max_share: f64,
    /// The same counts for the lags that bands can have, with each chunk taken as a circle. Values near its ends
    /// would otherwise be in fewer pairs, and a band's count would vary with how common those values are.
    circular_equal: Vec<u64>,
    circular_pairs: (u64, f64),
}

/// Makes the test for the `AsRead` view.
pub fn equal_lags(shape: &Shape) -> ProbeResult {
    // With two values, being equal is the same as being correlated.
    match shape.tables.coarse().len() {
        2 => Err(Skip::NeedsRange(3)),
        _ => Ok(Box::<EqualLags>::default()),
    }
}

impl Probe for EqualLags {
    fn feed(&mut self, block: Block) {
        let len = block.len();
        let key = |index| mix(block.word(index)) & !POSITION_MASK | index as u64;
        let keys = maybe_repeated(len, key, BLOCK_LEN.ilog2());
        let groups = || keys.chunk_by(|a, b| a ^ b <= POSITION_MASK);
        if self.equal.is_empty() {
            let commonest = groups().map(<[u64]>::len).max().unwrap_or(1);
            let lags = len.min(REPEATS * len / commonest);
            (self.equal, self.pairs) = (vec![0; lags], vec![(0, 0.0); lags]);
            self.max_share = commonest as f64 / len as f64;
            self.circular_equal = vec![0; lags.min(len / MAX_BAND_SHARE + 1)];
        }
        // Pairs that are nearly a chunk apart are near each other on the circle.
        let (mut equal, mut wrapped) =
            (vec![0; self.equal.len()], vec![0; self.circular_equal.len()]);
        let mut equal_pairs = 0;
        for group in groups().filter(|group| group.len() > 1) {
            equal_pairs += group.len() * (group.len() - 1);
            for (index, earlier) in group.iter().enumerate() {
                let lags = group[index + 1..].iter().map(|later| (later - earlier) as usize);
                count_while_within(lags.clone(), &mut equal);
                count_while_within(lags.rev().map(|lag| len - lag), &mut wrapped);
            }
        }
        self.equal.iter_mut().zip(&equal).for_each(|(total, more)| *total += more);
        let share = equal_pairs as f64 / (len * (len - 1)).max(1) as f64;
        for ((pairs, expected), more) in self.pairs.iter_mut().zip((1..=len).rev()) {
            (*pairs, *expected) = (*pairs + more as u64, *expected + share * more as f64);
        }
        if len >= 2 * wrapped.len() {
            let both = equal.iter().zip(wrapped).map(|(straight, wrapped)| straight + wrapped);
            self.circular_equal.iter_mut().zip(both).for_each(|(total, more)| *total += more);
            self.circular_pairs.0 += len as u64;
            self.circular_pairs.1 += share * len as f64;
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let bands =
            (1..).map(|power| 1 << power).take_while(|&band| band < self.circular_equal.len());
        let bands = Vec::from_iter(bands.filter_map(|band| self.band(band)));
        let part = 0.5 / bands.len() as f64;
        let single = self.single_lag().map(|outcome| (0.5, outcome));
        let all = single.into_iter().chain(bands.into_iter().map(|outcome| (part, outcome)));
        vec![most_significant(all).unwrap_or(Outcome::new("repeats"))]
    }
}

impl EqualLags {
    /// The outcome of the most significant lag, unless the values are all different or all the same.
    fn single_lag(&self) -> Option<Outcome> {
        let ln_factor = |lag| harmonic_ln_factor(lag, self.equal.len());
        let varies =
            |&lag: &usize| self.pairs[lag].1 > 0.0 && self.pairs[lag].1 < self.pairs[lag].0 as f64;
        let surprises = (1..self.equal.len()).filter(varies).map(|lag| {
            let (observed, (pairs, expected)) = (self.equal[lag] as f64, self.pairs[lag]);
            let unequal = deviance(pairs as f64 - observed, pairs as f64 - expected);
            ((deviance(observed, expected) + unequal) / 2.0 - ln_factor(lag), lag)
        });
        let (_, lag) = surprises.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let (observed, (pairs, expected)) = (self.equal[lag], self.pairs[lag]);
        let ln_p =
            binomial(observed, pairs, expected / pairs as f64).ln_two_sided() + ln_factor(lag);
        Some(outcome(lag, lag, Occurrences { observed, expected }).ln_p(ln_p))
    }

    /// The outcome of the lags up to `band`, if a value expects half an equal one or more within it.
    fn band(&self, band: usize) -> Option<Outcome> {
        let observed: u64 = self.circular_equal[1..=band].iter().sum();
        let (pairs, expected) = self.circular_pairs;
        let (share, expected) = (expected / pairs as f64, expected * band as f64);
        if !(0.5 / band as f64..1.0).contains(&share) {
            return None;
        }
        let sd = (expected * (1.0 - share)).sqrt();
        let z = (observed as f64 - expected) / sd;
        // Three equal values make three pairs, which skews the count upwards. Its upper tail is taken as that
        // of the chi-square with the most skewness that this can give.
        let df = 8.0 * (sd / (1.0 + 3.0 * band as f64 * self.max_share)).powi(2);
        let ln_upper = chi_square::ln_upper((df + z * (2.0 * df).sqrt()).max(0.0), df);
        let tails = Tails { ln_upper, ln_lower: normal::ln_upper(-z) };
        Some(outcome(1, band, Occurrences { observed, expected }).ln_p(tails.ln_two_sided()))
    }
}

/// Counts increasing `lags`, until one is past the end of `counts`. Good values never reach the limit on their
/// number, which keeps a stuck stream from being slow.
fn count_while_within(lags: impl Iterator<Item = usize>, counts: &mut [u64]) {
    for lag in lags.take(2 * REPEATS) {
        let Some(count) = counts.get_mut(lag) else { break };
        *count += 1;
    }
}

fn outcome(min_lag: usize, max_lag: usize, count: Occurrences) -> Outcome {
    let finding = Finding::EqualPairs { min_lag: min_lag as u64, max_lag: max_lag as u64, count };
    let outcome = Outcome::new("repeats").statistic(count.observed as f64);
    outcome.with(Field::Expected, count.expected).with(Field::Lag, max_lag).finding(finding)
}
