//! This is the slower half of the [`lagged`](mod@super::lagged) search. It looks for a lagged
//! generator whose output was cut to a small range or combined with another generator's. The
//! relation U(i) = ±U(i-a) ± U(i-b) then holds only loosely, and shows as a correlation among three
//! values.
//!
//! Each value is reduced to one bit, so that [`triples`](super::triples) can try every pair of lags
//! 64 positions at a time. One choice of bit is the lowest, in which a sum has no carry. Another is
//! the sign of cos(2 pi U). The cosine is even, so the signs in the relation do not matter, and an
//! exact relation gives the XOR of the three bits a bias of 1/2.
//!
//! The best lags are measured on held-out values, by [`Relation::confirm`] or [`confirm_parity`].
//! That p-value is multiplied by a bound on the number of measurements.

use super::Segment;
use super::relation::Relation;
use super::triples::{BiasedPair, BitSeries, Columns, confirm_parity};
use statistics::Outcome;
use statistics::finding::{Finding, Lags};

/// For each effort, the longest lag and the number of words on which every pair of lags is
/// screened. The time grows with the square of the first times the second.
const PLANS: [(usize, usize); 7] =
    [(1536, 16), (1536, 16), (2048, 64), (4608, 16), (4608, 64), (10_240, 64), (10_240, 256)];
/// The most words on which a pair of lags is measured after the screen. It trades time against
/// noise, which is 1 / sqrt(256 * 64) = 0.008 in the bias.
const MAX_SEARCHED_WORDS: usize = 256;
/// This many values allow lags up to 128, one word to search and 64 values to hold out.
pub const MIN_COUNT: usize = 256;
/// A bound on the number of measurements. There are at most 9: one of the lowest bit, and four
/// choices of sign for each of the cosine and the sine.
const MAX_TRIES: f64 = 10.0;
/// A quarter of the circle, on the scale of 32-bit words.
const QUARTER_TURN: u32 = 1 << 30;

/// The part of a segment that is searched: `max_lag` values of history, and then `words` words.
struct LagWindow {
    max_lag: usize,
    /// The length of each column, in words of 64 positions.
    words: usize,
    /// The number of those words on which every pair of lags is screened.
    screened: usize,
    /// The indices of the values that the search does not read.
    held_out: std::ops::Range<usize>,
}

impl LagWindow {
    /// Returns a column for each lag from 1 up, so that column k has lag k + 1.
    fn at_lags(&self, series: &BitSeries) -> Columns {
        let column = |lag| series.column(self.max_lag - lag, self.words);
        Columns::new((1..=self.max_lag).map(column), self.words, self.screened)
    }

    /// Returns the column at lag 0.
    fn newest(&self, series: &BitSeries) -> Vec<u64> {
        series.column(self.max_lag, self.words).collect()
    }
}

pub fn three_point(segment: &Segment) -> Outcome {
    let count = segment.top.len();
    let (max_lag, screened) = PLANS[segment.effort as usize];
    let max_lag = max_lag.min(count / 2);
    // At least a quarter of the values after the history are held out.
    let words = ((count - max_lag) * 3 / 4 / 64).clamp(1, MAX_SEARCHED_WORDS);
    let window = LagWindow { max_lag, words, screened, held_out: max_lag + 64 * words..count };
    let low = BitSeries::new(&segment.low, |low| low & 1 == 1);
    let low_lags = window.at_lags(&low);
    let BiasedPair { first, second, .. } = low_lags.best_pair(&window.newest(&low), 0);
    let mut found = vec![confirm_bits(&low, &[first + 1, second + 1], &window)];
    if segment.range.size() == 2 {
        found.push(search_top_bit(&low, &low_lags, &window));
    } else {
        // Each bit is 1 where the cosine, or the sine, of 2 pi U is negative.
        let searched = &segment.top[..window.held_out.start];
        let cosine = BitSeries::new(searched, |top| top.wrapping_add(QUARTER_TURN) >> 31 == 1);
        let sine = BitSeries::new(searched, |top| top >> 31 == 1);
        let lags = window.at_lags(&cosine);
        // The relation may have a constant added, as when the output is a remainder of the state.
        // A constant of 1/4 removes the cosine's bias, but gives the newest value's sine as much.
        found.extend([&cosine, &sine].map(|newest| {
            confirm_values(segment, lags.best_pair(&window.newest(newest), 0), &window)
        }));
    }
    // `min_by` keeps the first of equals, and a tie should go to the later candidate.
    let best = found.into_iter().rev().min_by(|a, b| a.ln_p.total_cmp(&b.ln_p));
    best.expect("there are candidates").penalised(MAX_TRIES.ln())
}

/// Measures a pair of lags on the held-out values, and keeps the best choice of signs.
fn confirm_values(segment: &Segment, pair: BiasedPair, window: &LagWindow) -> Outcome {
    let near = pair.first + 1;
    // If no pair passed the screen, both columns are 0, but the lags must still differ.
    let far = (pair.second + 1).max(near + 1);
    let tried = [(1, 1), (1, -1), (-1, 1), (-1, -1)].into_iter().map(|(near_sign, far_sign)| {
        let lags = Lags { near, far, near_sign, far_sign };
        (lags, Relation::of_lags(lags).confirm(&segment.top, window.held_out.start - far, 1))
    });
    let (lags, evidence) =
        tried.min_by(|a, b| a.1.ln_p.total_cmp(&b.1.ln_p)).expect("there are signs");
    let finding = Finding::LaggedBias { lags, strength: evidence.strength };
    Outcome::new("strength").statistic(evidence.strength).ln_p(evidence.ln_p).finding(finding)
}

/// Measures, on the held-out values, the XOR of each bit with the bits at these lags.
fn confirm_bits(series: &BitSeries, lags: &[usize], window: &LagWindow) -> Outcome {
    let is_odd = |index: &usize| {
        lags.iter().fold(series.bit(*index), |odd, lag| odd ^ series.bit(index - lag))
    };
    let finding = |differing| Finding::LaggedBits { lags: lags.to_vec(), differing };
    confirm_parity(window.held_out.clone(), is_odd, finding)
}

/// Searches values of a single bit, on the assumption that it is the generator's top bit.
///
/// The XOR of the top bits at lags 0, a and b is the carry into the top bit, which is unbiased. But
/// it has a correlation of ±1/3 with the carry in the sum that made the value at lag a. The XOR of
/// the two carries is that of the bits at lags 0, 2a, b and a + b, so this tries every such set.
fn search_top_bit(series: &BitSeries, lags: &Columns, window: &LagWindow) -> Outcome {
    let newest = window.newest(series);
    let (max_lag, screened) = (window.max_lag, window.screened.min(window.words));
    let mut best_bias = 0.0;
    let mut best_lags = [1, 2, 3];
    for a in 1..=max_lag / 2 {
        let base: Vec<u64> =
            newest.iter().zip(lags.column(2 * a - 1)).map(|(x, y)| x ^ y).collect();
        let bias_with = |b: usize| {
            let words = base[..screened].iter().zip(lags.column(b - 1)).zip(lags.column(a + b - 1));
            let ones: u32 = words.map(|((x, y), z)| (x ^ y ^ z).count_ones()).sum();
            (f64::from(ones) / (64 * screened) as f64 - 0.5).abs()
        };
        for b in (1..=max_lag - a).filter(|&b| b != a && b != 2 * a) {
            let bias = bias_with(b);
            if bias > best_bias {
                best_bias = bias;
                best_lags = [2 * a, b, a + b];
            }
        }
    }
    best_lags.sort_unstable();
    confirm_bits(series, &best_lags, window)
}
