//! This module finds a value that piles up in one of two samples, and not in the other.
//!
//! The pile is compared with all of the other sample that lies between the pile's two neighbours in its
//! own. However its sample was rounded, the true values behind the pile were within that interval.

use crate::finding::{Pile, Symptom};
use crate::model::Model;
use crate::pvalue::counts::deviance;
use crate::statistic::pile_up::LN_MAX_PROBABILITY;

/// The largest such pile in two sorted samples, with the logarithm of its p-value.
pub fn find(first: &[f64], second: &[f64], model: &Model) -> Option<(f64, Symptom)> {
    let (mut tested, mut worst) = (0u64, None);
    for (own, other, is_in_reference) in [(first, second, false), (second, first, true)] {
        let share = own.len() as f64 / (own.len() + other.len()) as f64;
        let mut start = 0;
        for run in own.chunk_by(|a, b| a == b) {
            let (before, after) = (own[..start].last(), own.get(start + run.len()));
            start += run.len();
            if run.len() < 2 {
                continue;
            }
            let nearby = other.partition_point(|x| after.is_none_or(|after| x < after))
                - other.partition_point(|x| before.is_some_and(|before| x <= before));
            let (count, total) = (run.len() as f64, (run.len() + nearby) as f64);
            // Chernoff's bound on a binomial tail holds without replacement too (Hoeffding 1963).
            let ln_p = -(deviance(count, total * share)
                + deviance(total - count, total * (1.0 - share)))
                / 2.0;
            tested += 1;
            if count > total * share && worst.as_ref().is_none_or(|&(least, _)| ln_p < least) {
                let pile =
                    Pile { value: model.value(model.as_given(run[0])), count: run.len() as u64 };
                worst = Some((
                    ln_p,
                    Symptom::UnmatchedPile { pile, is_in_reference, nearby: nearby as u64 },
                ));
            }
        }
    }
    // Among values that all repeat, an excess of one is a matter for the statistic itself.
    let is_mostly_distinct =
        |sorted: &[f64]| 2 * sorted.chunk_by(|a, b| a == b).count() > sorted.len();
    let found = worst.filter(|_| is_mostly_distinct(first) || is_mostly_distinct(second));
    found
        .map(|(ln_p, pile)| (ln_p + (tested as f64).ln(), pile))
        .filter(|&(ln_p, _)| ln_p < LN_MAX_PROBABILITY)
}
