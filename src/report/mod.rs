//! One report, rendered as text, JSON or HTML. No rendering knows more than another.

pub mod findings;
pub mod html;
pub mod text;

use crate::decode::Reader;
use crate::input::InputSummary;
use crate::math::notation::grouped;
use crate::pvalue::ln_smallest_of;
use crate::statistic::{Outcome, Row};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
/// The judgement on one test or on a whole run.
pub enum Verdict {
    /// No evidence against the hypothesis.
    Pass,
    /// The values are predictable, though no statistical test failed.
    Structured,
    /// The hypothesis is rejected.
    Fail,
    /// This one test could not run.
    Skipped,
    /// Nothing could be judged.
    Error,
}

#[derive(Debug, Clone, Serialize)]
pub struct Report {
    pub tool: &'static str,
    pub input: InputSummary,
    pub hypothesis: String,
    pub alpha: f64,
    pub verdict: Verdict,
    /// Corrected for the number of results.
    pub p_value: Option<f64>,
    pub log10_p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub results: Vec<TestResult>,
    pub notes: Vec<String>,
    /// The note on a format mistake that would explain a failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct TestResult {
    pub test: String,
    pub statistic: Option<f64>,
    #[serde(skip_serializing_if = "str::is_empty")]
    pub symbol: &'static str,
    pub p_value: Option<f64>,
    pub log10_p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p_textbook: Option<f64>,
    pub verdict: Verdict,
    /// Why it was skipped, or why it failed whatever its p-value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs: Option<u64>,
    /// The chance of what `reason` names, when that failed the test.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alarm_log10_p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub meaning: Option<String>,
    #[serde(flatten)]
    pub details: Map<String, Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub table: Vec<Row>,
}

/// A finite stand-in for the logarithm of an impossible result.
const LN_IMPOSSIBLE: f64 = -1e300;

fn log10(ln_p: f64) -> f64 {
    ln_p.max(LN_IMPOSSIBLE) / std::f64::consts::LN_10 + 0.0
}

impl TestResult {
    /// `rejects` decides from ln p; an alarm fails the test when it is under `ln_alarm_level`.
    pub fn judged(outcome: Outcome, rejects: impl Fn(f64) -> bool, ln_alarm_level: f64) -> Self {
        let alarm = outcome.alarms.iter().find(|alarm| alarm.ln_p < ln_alarm_level);
        let (verdict, reason) = match (&outcome.skip, alarm) {
            (Some(skip), _) => (Verdict::Skipped, Some(skip.reason.clone())),
            (None, Some(alarm)) => (Verdict::Fail, Some(alarm.reason.to_owned())),
            (None, None) if outcome.ln_p.is_nan() => {
                (Verdict::Skipped, Some("its p-value could not be computed".to_owned()))
            }
            (None, None) if rejects(outcome.ln_p) => (Verdict::Fail, None),
            (None, None) => (Verdict::Pass, None),
        };
        let ln_p = (verdict != Verdict::Skipped).then_some(outcome.ln_p);
        Self {
            test: outcome.test,
            statistic: outcome.statistic,
            symbol: outcome.symbol,
            p_value: ln_p.map(f64::exp),
            log10_p: ln_p.map(log10),
            p_textbook: outcome.ln_p_textbook.map(f64::exp),
            verdict,
            reason,
            needs: outcome.skip.and_then(|skip| skip.needs),
            alarm_log10_p: alarm
                .filter(|_| verdict == Verdict::Fail)
                .map(|alarm| log10(alarm.ln_p)),
            meaning: outcome.meaning.filter(|_| {
                ln_p.is_some_and(&rejects)
                    || outcome
                        .alarms
                        .iter()
                        .any(|alarm| alarm.is_explained && alarm.ln_p < ln_alarm_level)
            }),
            details: outcome.details,
            table: outcome.table,
        }
    }
}

impl Report {
    /// The verdict follows from the results; `ln_p` is the corrected p-value of the whole run.
    pub fn new(
        tool: &'static str,
        input: InputSummary,
        hypothesis: String,
        alpha: f64,
        results: Vec<TestResult>,
        ln_p: f64,
    ) -> Self {
        let has = |verdict| results.iter().any(|result| result.verdict == verdict);
        let verdict = [Verdict::Fail, Verdict::Structured, Verdict::Pass]
            .into_iter()
            .find(|&v| has(v))
            .unwrap_or(Verdict::Error);
        let ln_p = (verdict != Verdict::Error).then_some(ln_p.min(0.0));
        let error = ln_p.is_none().then(|| match results.iter().filter_map(|result| result.needs).min() {
            Some(needs) => format!("too little data for any test: {} values, and the least demanding needs {needs}", input.count),
            None => format!("no test could run: {}", results.first().and_then(|result| result.reason.as_deref()).unwrap_or("none was chosen")),
        });
        let (p_value, log10_p) = (ln_p.map(f64::exp), ln_p.map(log10));
        Self {
            tool,
            input,
            hypothesis,
            alpha,
            verdict,
            p_value,
            log10_p,
            error,
            results,
            notes: Vec::new(),
            advice: None,
        }
    }

    /// A filter's report: its results share alpha equally. With `each_alone` a result is held to all
    /// of alpha, as in a course, while the verdict still allows for their number.
    pub fn of_filter(
        tool: &'static str,
        input: InputSummary,
        hypothesis: String,
        alpha: f64,
        outcomes: Vec<Outcome>,
        each_alone: bool,
    ) -> Self {
        let judged = || outcomes.iter().filter(|outcome| outcome.skip.is_none());
        let count = judged().count().max(1);
        let ln_p = ln_smallest_of(judged().map(|outcome| outcome.ln_p).fold(0.0, f64::min), count);
        // Alarms are rare enough to leave alpha all but whole.
        let ln_alarm_level = (alpha / 100.0).min(1e-6).ln();
        let rejects = |ln_p| ln_smallest_of(ln_p, if each_alone { 1 } else { count }) < alpha.ln();
        let results = outcomes
            .into_iter()
            .map(|outcome| TestResult::judged(outcome, rejects, ln_alarm_level));
        let mut report = Self::new(tool, input, hypothesis, alpha, results.collect(), ln_p);
        if each_alone
            && report.verdict == Verdict::Fail
            && ln_p >= alpha.ln()
            && report.results.iter().all(|result| result.alarm_log10_p.is_none())
        {
            report.verdict = Verdict::Pass;
            report.notes.push(format!("each result is decided alone, as by hand; among {count} of them, one so far out is no surprise"));
        }
        report
    }

    /// Adds advice on rows whatever the verdict, or else the reader's advice to a failure.
    pub fn advise(&mut self, reader: &Reader, on_rows: Option<String>) {
        self.advice = on_rows.or(reader
            .failure_hint()
            .map(|m| m.to_string())
            .filter(|_| self.verdict == Verdict::Fail));
        self.notes.extend(self.advice.clone());
    }

    /// An input short of `-n` is an error, which keeps the results. After Ctrl-C a failure stands.
    pub fn allow_for_shortfall(&mut self, reader: &Reader, asked: Option<u64>) {
        let (failed, count) = (self.verdict == Verdict::Fail, reader.count());
        let Some(asked) = asked.filter(|_| reader.shortfall().is_some()) else { return };
        if reader.was_stopped() && failed {
            return;
        }
        let evidence = match self.verdict {
            Verdict::Fail => format!("those already fail, as -n {count} will confirm"),
            Verdict::Error => "they are too few for any test".to_owned(),
            _ => "no test had failed".to_owned(),
        };
        self.verdict = Verdict::Error;
        self.error = Some(match reader.was_stopped() {
            true => format!("interrupted after {} values, short of -n; {evidence}", grouped(count)),
            false => {
                format!("the input ends after {count} values, and -n asks for {asked}; {evidence}")
            }
        });
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a report has only string keys") + "\n"
    }
}
