//! Picks out the few results that say why a run got its verdict.
//!
//! The rules for which finding explains which are in [`crate::finding::explanation`]. This module
//! only applies them.

use super::result::{BiasRole, TestKind, TestResult, Verdict};
use super::test_report::TestReport;
use crate::finding::explanation::{Aspect, Precedence};
use crate::finding::{Finding, Symptom};
use crate::model::CoarseGrid;
use crate::statistic::AlarmKind;
use std::mem::discriminant;

/// More failures than this are seldom separate faults, and would not fit on one screen.
const MAX_FAILURES: usize = 4;
/// Uneven frequencies set off several tests. If none of them names a pattern, this many are shown.
const MAX_ON_FREQUENCIES: usize = 2;

impl TestReport {
    /// If the frequencies are off, marks the results that show it, and those that it may explain.
    pub fn attribute_to_bias(&mut self) {
        // A fit that is too close raises an alarm, and is the opposite of a bias.
        let shows_bias = |result: &TestResult| {
            result.origin.is_some_and(|origin| origin.aspect == Aspect::Frequencies)
                && result.verdict == Verdict::Fail
                && result.alarm.is_none_or(|alarm| alarm.kind == AlarmKind::Impossible)
        };
        if !self.results.iter().any(shows_bias) {
            return;
        }
        for result in &mut self.results {
            let is_explained = matches!(result.verdict, Verdict::Fail | Verdict::Structured)
                && result.origin.is_some_and(|origin| {
                    origin.aspect.is_explained_by_bias(result.outcome.finding.as_ref())
                });
            result.bias_role = match shows_bias(result) {
                true => Some(BiasRole::Evidence),
                false => is_explained.then_some(BiasRole::SideEffect),
            };
        }
    }

    /// The results with this verdict that nothing else explains, the likeliest cause first.
    pub fn causes(&self, verdict: Verdict) -> Vec<&TestResult> {
        self.causes_among(verdict, |_| true)
    }

    /// The same as [`causes`](Self::causes), as if only the chosen results existed.
    pub fn causes_among(
        &self,
        verdict: Verdict,
        is_chosen: impl Fn(&TestResult) -> bool,
    ) -> Vec<&TestResult> {
        let is_candidate = |result: &&TestResult| {
            result.verdict == verdict
                && result.bias_role != Some(BiasRole::SideEffect)
                && is_chosen(result)
        };
        let mut results: Vec<&TestResult> = self.results.iter().filter(is_candidate).collect();
        results.sort_by(|a, b| a.ln_evidence().total_cmp(&b.ln_evidence()));
        keep_best_on_frequencies(&mut results);
        results.sort_by_key(|result| {
            result.rejected_for().map_or(Precedence::Ordinary, Finding::precedence)
        });
        let mut causes: Vec<&TestResult> = Vec::new();
        for result in results {
            if !causes.iter().any(|cause| are_alike(cause, result)) {
                causes.push(result);
            }
        }
        causes.truncate(if verdict == Verdict::Fail { MAX_FAILURES } else { usize::MAX });
        causes
    }

    /// The coarse grid that the values were rejected for, unless a cycle explains it.
    pub fn rejected_grid(&self) -> Option<CoarseGrid> {
        let mut findings = self.results.iter().filter_map(TestResult::rejected_for);
        if findings.clone().any(|finding| finding.precedence() == Precedence::Cycle) {
            return None;
        }
        findings.find_map(|finding| match finding {
            Finding::Other(Symptom::CoarseGrid(grid)) => Some(*grid),
            _ => None,
        })
    }

    /// Whether the failures are a bias or stickiness, with no algorithm found behind them.
    pub fn looks_like_raw_noise(&self) -> bool {
        // Words that are packed from biased values repeat by chance, so only a search speaks for those.
        let can_rule_out = |result: &&TestResult| {
            !result.is_on_words()
                || result.origin.is_some_and(|origin| origin.kind == TestKind::Structure)
        };
        let mut findings =
            self.results.iter().filter(can_rule_out).filter_map(TestResult::rejected_for);
        let is_biased = self.results.iter().any(|result| result.bias_role.is_some());
        let on_values = self.results.iter().filter(|result| !result.is_on_words());
        let is_sticky =
            on_values.filter_map(TestResult::rejected_for).any(Finding::is_neighbour_dependence);
        (is_biased || is_sticky) && !findings.any(Finding::rules_out_noise)
    }

    /// Whether neighbours were tested given their frequencies, and no dependence was found.
    pub fn neighbours_look_independent(&self) -> bool {
        let on_values = || self.results.iter().filter(|result| !result.is_on_words());
        let was_tested = on_values().any(|result| {
            matches!(result.outcome.finding, Some(Finding::Other(Symptom::Dependence { .. })))
                && result.verdict == Verdict::Pass
        });
        was_tested
            && !on_values()
                .filter_map(TestResult::rejected_for)
                .any(Finding::is_neighbour_dependence)
    }
}

/// Thins the evidence of a bias. The result that names its pattern most directly takes the place
/// of the strongest, and stands alone.
fn keep_best_on_frequencies(results: &mut Vec<&TestResult>) {
    let is_evidence = |result: &TestResult| result.bias_role == Some(BiasRole::Evidence);
    let Some(strongest) = results.iter().position(|result| is_evidence(result)) else { return };
    let specificity = |(index, result): (usize, &&TestResult)| {
        Some((result.rejected_for().filter(|_| is_evidence(result))?.specificity()?, index))
    };
    let mut room = MAX_ON_FREQUENCIES;
    if let Some((_, most_direct)) = results.iter().enumerate().filter_map(specificity).min() {
        results[strongest..=most_direct].rotate_right(1);
        room = 1;
    }
    results.retain(|result| {
        let is_kept = !is_evidence(result) || room > 0;
        room -= usize::from(is_evidence(result) && is_kept);
        is_kept
    });
}

/// Whether two results would say much the same: they come from one group of the battery's tests,
/// or else have the same kind of finding.
fn are_alike(a: &TestResult, b: &TestResult) -> bool {
    match (a.origin.zip(b.origin), a.rejected_for(), b.rejected_for()) {
        (Some((a, b)), ..) => a.group.id == b.group.id,
        (None, Some(Finding::Other(a)), Some(Finding::Other(b))) => {
            discriminant(a) == discriminant(b)
        }
        _ => false,
    }
}
