//! Polynomial maps modulo a power of two, seen through their top bits.
//!
//! Taken every 2^k steps, the d-th differences of such a map's states are multiples of about
//! 2^(dk). At some order they vanish, and those of the top bits are then only carries.

use super::Segment;
use super::relation::Relation;
use crate::finding::Symptom;

use crate::statistic::Outcome;

pub const DIFFERENCE_STRIDE: usize = 1 << 12;
const HIGHEST_ORDER: usize = 24;
const MIN_COUNT: usize = 64;

pub fn differences(stretch: &Segment) -> Vec<Outcome> {
    let outcome = Outcome::new("strength");
    if stretch.top.len() < MIN_COUNT {
        return vec![outcome.needs((MIN_COUNT * DIFFERENCE_STRIDE) as u64)];
    }
    let next_order = |terms: &Vec<i64>| {
        Some(
            [&terms[..], &[0]]
                .concat()
                .iter()
                .zip([0].iter().chain(terms))
                .map(|(a, b)| a - b)
                .collect(),
        )
    };
    let orders = std::iter::successors(Some(vec![1, -1]), next_order).take(HIGHEST_ORDER);
    let tried = orders.filter_map(|terms| {
        Some((terms.len() - 1, Relation::from_vector(&terms)?.confirm(&stretch.top, 0, 1)))
    });
    let Some((order, evidence)) = tried.min_by(|a, b| a.1.ln_p.total_cmp(&b.1.ln_p)) else {
        return vec![outcome];
    };
    let finding =
        Symptom::Differences { stride: DIFFERENCE_STRIDE, order, strength: evidence.strength };
    let ln_p = (evidence.ln_p + (HIGHEST_ORDER as f64).ln()).min(0.0);
    vec![outcome.statistic(evidence.strength).ln_p(ln_p).finding(finding)]
}
