//! Lagged generators behind a small range, or under another generator: U(i) = ±U(i-a) ± U(i-b)
//! then holds only loosely, and shows as a correlation of three values.
//!
//! The sign of cos(2 pi U) keeps half of that correlation whatever the signs in the relation, so
//! the search runs on one bit a value. What it finds is confirmed on values that it never saw.

use super::Segment;
use super::relation::Relation;
use super::triples::{BitSeries, Columns, Lean, confirm_parity};
use crate::finding::{Lags, Symptom};
use crate::statistic::Outcome;

/// The longest lag and the words that every pair of lags is screened on, by effort.
const PLANS: [(usize, usize); 7] =
    [(1536, 16), (1536, 16), (2048, 64), (4608, 16), (4608, 64), (10_240, 64), (10_240, 256)];
const MAX_SEARCHED_WORDS: usize = 256;
pub const MIN_COUNT: usize = 256;
/// The candidates that are put to the test, with their signs.
const TRIES: f64 = 10.0;

struct LagWindow {
    longest: usize,
    words: usize,
    screened: usize,
    /// The first value that the search does not see.
    unseen: usize,
}

impl LagWindow {
    fn at_lags(&self, series: &BitSeries) -> Columns {
        Columns::new(
            (1..=self.longest).map(|lag| series.column(self.longest - lag, self.words)),
            self.words,
            self.screened,
        )
    }

    fn newest(&self, series: &BitSeries) -> Vec<u64> {
        series.column(self.longest, self.words).collect()
    }
}

pub fn three_point(stretch: &Segment) -> Outcome {
    let (count, (longest, screened)) = (stretch.top.len(), PLANS[stretch.effort as usize]);
    let longest = longest.min(count / 2);
    let words = ((count - longest) * 3 / 4 / 64).clamp(1, MAX_SEARCHED_WORDS);
    let plan = LagWindow { longest, words, screened, unseen: longest + 64 * words };
    let low = BitSeries::new(count, |place| stretch.low[place] & 1 == 1);
    let low_lags = plan.at_lags(&low);
    let Lean { first, second, .. } = low_lags.best_pair(&plan.newest(&low), 0);
    let mut found = vec![of_bits(&low, &[first + 1, second + 1], &plan, count)];
    if stretch.range.size() == 2 {
        found.push(of_coin(&low, &low_lags, &plan, count));
    } else {
        let cosine = BitSeries::new(plan.unseen, |place| {
            stretch.top[place].wrapping_add(1 << 30) >> 31 == 1
        });
        let sine = BitSeries::new(plan.unseen, |place| stretch.top[place] >> 31 == 1);
        let lags = plan.at_lags(&cosine);
        // The sine serves a relation with a constant added, as a remainder of its values has.
        found.extend(
            [&cosine, &sine]
                .map(|newest| of_values(stretch, lags.best_pair(&plan.newest(newest), 0), &plan)),
        );
    }
    found.reverse();
    let best =
        found.into_iter().min_by(|a, b| a.ln_p.total_cmp(&b.ln_p)).expect("there are candidates");
    Outcome { ln_p: (best.ln_p + TRIES.ln()).min(0.0), ..best }
}

fn of_values(stretch: &Segment, lean: Lean, plan: &LagWindow) -> Outcome {
    let (near, far) = (lean.first + 1, (lean.second + 1).max(lean.first + 2));
    let signed = [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(|(near_sign, far_sign)| Lags {
        near,
        far,
        near_sign,
        far_sign,
    });
    let confirm = |relation: Relation| relation.confirm(&stretch.top, plan.unseen - far, 1);
    let tried = signed.into_iter().map(|lags| (lags, confirm(Relation::of_lags(lags))));
    let (lags, evidence) =
        tried.min_by(|a, b| a.1.ln_p.total_cmp(&b.1.ln_p)).expect("there are signs");
    let finding = Symptom::LaggedBias { lags, strength: evidence.strength };
    Outcome::new("strength").statistic(evidence.strength).ln_p(evidence.ln_p).finding(finding)
}

fn of_bits(series: &BitSeries, lags: &[usize], plan: &LagWindow, count: usize) -> Outcome {
    let is_odd = |place: &usize| {
        lags.iter().fold(series.bit(*place), |odd, lag| odd ^ series.bit(place - lag))
    };
    let (share, ln_p) =
        confirm_parity((plan.unseen..count).filter(is_odd).count(), count - plan.unseen);
    let finding = Symptom::LaggedBits { lags: lags.to_vec(), differing: share };
    Outcome::new("strength").statistic((1.0 - 2.0 * share).abs()).ln_p(ln_p).finding(finding)
}

/// In top bits alone, three values are independent: the carry is an even chance. But it is
/// correlated with the carry of the sum at lag a, which leaves a relation of four.
fn of_coin(series: &BitSeries, lags: &Columns, plan: &LagWindow, count: usize) -> Outcome {
    let (newest, longest) = (plan.newest(series), plan.longest);
    let mut best = (0.0, [1, 2, 3]);
    for a in 1..=longest / 2 {
        let base: Vec<u64> =
            newest.iter().zip(lags.column(2 * a - 1)).map(|(x, y)| x ^ y).collect();
        let lean = |b: usize| {
            let words =
                base.iter().zip(lags.column(b - 1)).zip(lags.column(a + b - 1)).take(plan.screened);
            let (ones, all) = words.fold((0, 0), |(ones, all), ((x, y), z)| {
                (ones + (x ^ y ^ z).count_ones(), all + 64)
            });
            (f64::from(ones) / f64::from(all) - 0.5).abs()
        };
        for b in (1..=longest - a).filter(|&b| b != a && b != 2 * a) {
            let size = lean(b);
            best = if size > best.0 { (size, [2 * a, b, a + b]) } else { best };
        }
    }
    best.1.sort_unstable();
    of_bits(series, &best.1, plan, count)
}
