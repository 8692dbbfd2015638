//! A bit that leans towards the XOR of one or two nearby bits, as when a generator adds and rotates
//! a few of its earlier outputs. Each find is confirmed on values that the search never saw.

use super::Segment;
use super::triples::{BitSeries, Columns, Lean, confirm_parity};
use crate::finding::Symptom;
use crate::statistic::{Outcome, Skip};

/// Bits in the window, and the words that each triple is screened on. A stretch tries the plans
/// for its effort: a wide window for strong relations, and a narrow one for weak ones.
const PLANS: [&[(usize, usize)]; 7] = [
    &[(128, 16)],
    &[(256, 16)],
    &[(1280, 4), (192, 256)],
    &[(2048, 4), (192, 1024)],
    &[(2048, 16), (192, 4096)],
    &[(4096, 16), (384, 4096)],
    &[(8192, 16), (768, 4096)],
];
const MIN_COUNT: usize = 4096;
const MIN_BITS: usize = 8;

pub fn parity(stretch: &Segment) -> Vec<Outcome> {
    let (outcome, (bits, value), count) =
        (Outcome::new("strength"), stretch.whole_bits(), stretch.values.len());
    if bits < MIN_BITS {
        return vec![outcome.skipped(Skip::NeedsBits(MIN_BITS as u32))];
    }
    if count < MIN_COUNT {
        return vec![outcome.needs(MIN_COUNT as u64)];
    }
    let series: Vec<BitSeries> =
        (0..bits).map(|bit| BitSeries::new(count, |place| value(place) >> bit & 1 == 1)).collect();
    let plans = PLANS[stretch.effort as usize];
    let best = plans
        .iter()
        .map(|&plan| search(&series, count, plan))
        .min_by(|a, b| a.ln_p.total_cmp(&b.ln_p));
    best.map(|best| Outcome { ln_p: (best.ln_p + (plans.len() as f64).ln()).min(0.0), ..best })
        .into_iter()
        .collect()
}

fn search(series: &[BitSeries], count: usize, (window, screened): (usize, usize)) -> Outcome {
    let bits = series.len();
    let longest = (window / bits).max(2) - 1;
    let words = (16 * screened).min(count / 2 / 64);
    // Columns go back in time, so that the bit being explained is the newest of the three.
    let term = |index: usize| (index / bits, index % bits);
    let column = |(lag, bit): (usize, usize)| series[bit].column(longest - lag, words);
    let columns = Columns::new((0..(longest + 1) * bits).map(term).map(column), words, screened);
    let mut best = (0.0, vec![0]);
    for newest in 0..bits {
        let (single, size) = columns.best_single(columns.column(newest), newest + 1);
        let Lean { first, second, size: pair_size } =
            columns.best_pair(columns.column(newest), newest + 1);
        for (size, terms) in
            [(size, vec![newest, single]), (pair_size, vec![newest, first, second])]
        {
            best = if size > best.0 { (size, terms) } else { best };
        }
    }
    let terms: Vec<(usize, usize)> = best.1.into_iter().map(term).collect();
    let unseen = longest + 64 * words;
    let is_odd = |place: &usize| {
        terms.iter().fold(false, |odd, &(lag, bit)| odd ^ series[bit].bit(place - lag))
    };
    let (share, ln_p) = confirm_parity((unseen..count).filter(is_odd).count(), count - unseen);
    let finding = Symptom::Parity { terms, odd: share };
    Outcome::new("strength").statistic((1.0 - 2.0 * share).abs()).ln_p(ln_p).finding(finding)
}
