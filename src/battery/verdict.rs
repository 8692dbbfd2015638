//! From the outcomes of one look to a report: the shares of alpha, and which failure is the cause.

use super::catalogue::{Hold, Role};
use super::levels::Levels;
use crate::decode::Reader;
use crate::math::notation::grouped;
use crate::report::findings::{CONCERNS, ECHO, FREQUENCIES};
use crate::report::{Report, TestResult, Verdict};
use crate::statistic::Outcome;
use crate::structure::HARMFUL;

pub const TOOL: &str = "rngcheck";
/// On fewer values even constant input could pass.
const MIN_COUNT: u64 = 64;
const ECHO_MEANING: &str =
    "This test assumes even frequencies, so its failure may only echo the bias.";

#[derive(Clone)]
pub struct Entry {
    pub outcome: Outcome,
    pub role: Role,
    pub purse: Purse,
    /// For a search.
    pub hold: Option<Hold>,
}

/// A part of alpha, which its tests share equally. The parts for the packed stream are fixed, so
/// that the same bytes are held to the same level in any format.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Purse {
    Values,
    /// The counts of bits and bytes that other programs report.
    Bytes,
    Packed,
    /// The searches bound their p-values loosely, so a small part serves them.
    Structure,
}

/// One look, which may spend `weight` of alpha.
pub struct Judge {
    pub alpha: f64,
    pub strict: bool,
    pub weight: f64,
    pub levels: Levels,
    pub on_rows: Option<String>,
}

impl Judge {
    pub fn report(&self, reader: &Reader, entries: Vec<Entry>) -> Report {
        let chances = |purse: Purse| -> usize {
            let judged =
                entries.iter().filter(|entry| entry.purse == purse && entry.outcome.skip.is_none());
            judged.map(|entry| 1 + entry.outcome.alarms.len()).sum()
        };
        let packed = chances(Purse::Bytes) + chances(Purse::Packed) > 0;
        let parts = [
            (Purse::Values, if packed { 0.5 } else { 0.9 }),
            (Purse::Bytes, 0.25),
            (Purse::Packed, 0.15),
            (Purse::Structure, 0.1),
        ];
        let ln_factors =
            parts.map(|(purse, part)| (chances(purse).max(1) as f64 / (part * self.weight)).ln());
        let (mut results, mut ln_p, mut has_rule) = (Vec::new(), 0.0f64, false);
        for Entry { mut outcome, role, purse, hold } in entries {
            let ln_factor = ln_factors[purse as usize];
            let ln_level = self.alpha.ln() - ln_factor;
            let rejects_bytes =
                purse == Purse::Bytes && outcome.skip.is_none() && outcome.ln_p < ln_level;
            if reader.count() < MIN_COUNT && !rejects_bytes {
                outcome = at_least(outcome, MIN_COUNT);
            }
            let can_fail = purse != Purse::Structure || outcome.details.contains_key(HARMFUL);
            if outcome.skip.is_none() && (self.strict || can_fail) {
                let least =
                    outcome.alarms.iter().fold(outcome.ln_p, |least, alarm| least.min(alarm.ln_p));
                ln_p = ln_p.min(least + ln_factor);
            }
            let role = if purse == Purse::Structure && can_fail { Role::Robust } else { role };
            let mut result = TestResult::judged(outcome, |ln_p| ln_p < ln_level, ln_level);
            has_rule |= result.verdict == Verdict::Fail
                && hold.is_some_and(|hold| can_fail || hold == Hold::Exact);
            if !can_fail && result.verdict == Verdict::Fail {
                result.verdict = Verdict::Structured;
            }
            results.push((result, role, hold));
        }
        let biased = mark_echoes(&mut results);
        let results = results.into_iter().map(|(result, ..)| result).collect();
        let mut report = Report::new(
            TOOL,
            reader.summary(),
            reader.hypothesis().to_string(),
            self.alpha,
            results,
            ln_p,
        );
        report.notes = reader.notes().iter().map(|m| m.to_string()).collect();
        if !self.levels.exact && !reader.model().hypothesis.is_discrete() {
            report.notes.push(format!(
                "the generator's own steps are unknown, so the values were tested as {} levels",
                grouped(self.levels.size() as u64)
            ));
        }
        report.advise(reader, self.on_rows.clone());
        if reader.model().range().is_some_and(|range| range.exact_bits().is_some())
            && !has_rule
            && looks_like_noise(&report, biased)
        {
            report.notes.push("raw noise from hardware is never uniform: if that is what this is, rngentropy, with the same input flags, says how much entropy it holds".to_owned());
        }
        report
    }
}

fn at_least(outcome: Outcome, count: u64) -> Outcome {
    match outcome.skip {
        None => outcome.needs(count),
        Some(_) => outcome.with_needs(|needs| needs.max(count)),
    }
}

/// Where the frequencies are off, takes back what the tests of order claim. True if they are.
fn mark_echoes(results: &mut [(TestResult, Role, Option<Hold>)]) -> bool {
    // A fit that is too close has a reason, and is no bias.
    let is_bias = |result: &TestResult, role: Role| {
        role == Role::Spread && result.verdict == Verdict::Fail && result.reason.is_none()
    };
    let biased = results.iter().any(|(result, role, _)| is_bias(result, *role));
    for (result, role, hold) in results.iter_mut().filter(|_| biased) {
        let only_leans = *hold == Some(Hold::Leaning);
        if is_bias(result, *role) {
            result.details.insert(CONCERNS.to_owned(), FREQUENCIES.into());
        } else if *role == Role::Order
            && (result.verdict == Verdict::Fail
                || result.verdict == Verdict::Structured && only_leans)
        {
            result.details.insert(ECHO.to_owned(), true.into());
            result.meaning = Some(ECHO_MEANING.to_owned());
        }
    }
    biased
}

/// Bias or stickiness, and no cycle behind it.
fn looks_like_noise(report: &Report, biased: bool) -> bool {
    let failed = |test: &str| {
        report.results.iter().any(|result| result.test == test && result.verdict == Verdict::Fail)
    };
    (biased || failed("agreement") || failed("dependence")) && !failed("replay")
}
