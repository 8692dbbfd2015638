//! This search looks for a bit that is correlated with one nearby bit, or with the XOR of two, as
//! when a generator adds and rotates a few of its earlier outputs.
//!
//! It takes a window of consecutive values. For each bit of the newest value, it has
//! [`triples`](super::triples) try the other bits of the window, singly and in pairs, and it keeps
//! the most biased XOR. That uses at most the first half of the segment and one window.
//!
//! The XOR is then counted on the held-out values. The p-value is that of [`confirm_parity`], times
//! the number of window sizes tried.

use super::Segment;
use super::triples::{BiasedPair, BitSeries, Columns, confirm_parity};
use statistics::finding::Finding;
use statistics::{Outcome, Skip};

/// The plans for each effort. A plan is the number of bits in the window, and the number of 64-bit
/// words of each column on which every XOR is screened. The time grows with the square of the first
/// times the second. Where there are two plans, a wide window with a short screen finds strong
/// relations between distant bits, and a narrow one with a long screen finds weak ones.
const PLANS: [&[(usize, usize)]; 7] = [
    &[(128, 16)],
    &[(256, 16)],
    &[(1280, 4), (192, 256)],
    &[(2048, 4), (192, 1024)],
    &[(2048, 16), (192, 4096)],
    &[(4096, 16), (384, 4096)],
    &[(8192, 16), (768, 4096)],
];
/// An XOR that passes the screen is measured on up to this many times as many words. That cuts the
/// noise to a quarter, so that a real bias stands out from those that passed by accident.
const SEARCHED_PER_SCREENED: usize = 16;
/// This many values give the first plan 32 words to search, twice its screen, and hold out about as
/// many.
const MIN_COUNT: usize = 4096;
/// The narrowest values that are searched. Narrower ones are left to `lagged`, which tries the XORs
/// of their lowest bits at far longer lags.
const MIN_BITS: usize = 8;

pub fn parity(segment: &Segment) -> Vec<Outcome> {
    let outcome = Outcome::new("strength");
    let (bits, value) = segment.uniform_bits();
    let count = segment.values.len();
    if bits < MIN_BITS {
        return vec![outcome.skipped(Skip::NeedsBits(MIN_BITS as u32))];
    }
    if count < MIN_COUNT {
        return vec![outcome.needs(MIN_COUNT as u64)];
    }
    let mut series = Vec::new();
    for from in (0..bits).step_by(16) {
        // Narrow parts of the values are the quickest to pick bits from.
        let parts = Vec::from_iter((0..count).map(|index| (value(index) >> from) as u16));
        series.extend(
            (0..16.min(bits - from)).map(|bit| BitSeries::new(&parts, |part| part & 1 << bit != 0)),
        );
    }
    let plans = PLANS[segment.effort as usize];
    let outcomes = plans.iter().map(|&plan| search(&series, count, plan));
    let best = outcomes.min_by(|a, b| a.ln_p.total_cmp(&b.ln_p));
    Vec::from_iter(best.map(|best| best.penalised((plans.len() as f64).ln())))
}

/// Runs one plan. `series` holds a series of length `count` for each bit of the values.
fn search(
    series: &[BitSeries],
    count: usize,
    (window_bits, screened_words): (usize, usize),
) -> Outcome {
    let bits = series.len();
    let max_lag = (window_bits / bits).max(2) - 1;
    let words = (SEARCHED_PER_SCREENED * screened_words).min(count / 2 / 64);
    // A term is a lag and a bit. The columns are in order of lag, so the newest value's come first.
    let term = |index: usize| (index / bits, index % bits);
    let column = |(lag, bit): (usize, usize)| series[bit].column(max_lag - lag, words);
    let columns =
        Columns::new((0..(max_lag + 1) * bits).map(term).map(column), words, screened_words);
    let mut best_bias = 0.0;
    let mut best_columns = vec![0];
    for newest in 0..bits {
        let (single, single_bias) = columns.best_single(columns.column(newest), newest + 1);
        let BiasedPair { first, second, bias: pair_bias } =
            columns.best_pair(columns.column(newest), newest + 1);
        for (bias, indices) in
            [(single_bias, vec![newest, single]), (pair_bias, vec![newest, first, second])]
        {
            if bias > best_bias {
                best_bias = bias;
                best_columns = indices;
            }
        }
    }
    let terms: Vec<(usize, usize)> = best_columns.into_iter().map(term).collect();
    let is_odd = |index: &usize| {
        terms.iter().fold(false, |odd, &(lag, bit)| odd ^ series[bit].bit(index - lag))
    };
    let finding = |odd| Finding::Parity { terms: terms.clone(), odd };
    confirm_parity(max_lag + 64 * words..count, is_odd, finding)
}
