//! A report as one line of JSON. Scripts depend on its keys, so one may be added but never changed.
//! "JSON" in man/guide/verdicts.md says what each key means.

use super::report::Report;
use super::wording::{headline, meaning, reason, sensitivity};
use crate::finding::rules::{command, relation};
use crate::json::{PValue, line, portable};
use crate::words::{Words, joined};
use base::input::InputSummary;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use statistics::finding::{CauseKind, Finding, FrequencyPattern, IdLayout, Reduction};
use statistics::sensitivity::Sensitivity;
use statistics::verdict::{FaultRole, TestKind, TestResult, Verdict, log10};
use statistics::{Quantities, Skip};

#[derive(Serialize)]
struct JsonReport<'a> {
    input: &'a InputSummary,
    hypothesis: String,
    alpha: f64,
    verdict: Verdict,
    #[serde(flatten)]
    p: PValue,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause_kind: Option<CauseKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fitted: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    diagnosis: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    diagnosed: Vec<&'a Finding>,
    #[serde(skip_serializing_if = "Option::is_none")]
    effective_count: Option<f64>,
    #[serde(flatten)]
    ids: Option<&'a IdLayout>,
    suspect: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    suspect_test: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suspect_needs: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sensitivity: Option<JsonSensitivity<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    results: Vec<JsonResult<'a>>,
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<&'a str>,
}

#[derive(Serialize)]
struct JsonSensitivity<'a> {
    #[serde(flatten)]
    figures: &'a Sensitivity,
    meaning: String,
}

#[derive(Serialize)]
struct JsonResult<'a> {
    test: &'a str,
    statistic: Option<f64>,
    #[serde(skip_serializing_if = "str::is_empty")]
    symbol: &'static str,
    #[serde(flatten)]
    p: PValue,
    #[serde(skip_serializing_if = "Option::is_none")]
    p_textbook: Option<f64>,
    verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    needs: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alarm_log10_p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    meaning: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finding: Option<&'a Finding>,
    #[serde(flatten)]
    details: &'a Quantities,
    #[serde(flatten, serialize_with = "as_object")]
    battery_fields: Vec<(&'static str, Value)>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    table: &'a [Quantities],
}

impl Report {
    /// The report as `rngcheck --json` writes it: one line, with its line break.
    pub fn to_json(&self) -> String {
        let tests = &self.tests;
        let suspect = tests.suspect();
        let diagnosed = Vec::from_iter(tests.diagnosed());
        let report = JsonReport {
            input: &self.input,
            hypothesis: self.hypothesis_words(),
            alpha: tests.alpha,
            verdict: tests.verdict,
            p: PValue::of(tests.ln_p).map(rounding(tests.results.first())),
            cause: headline(tests),
            cause_kind: tests.causes.kind,
            fitted: tests.fitted(),
            diagnosis: (!diagnosed.is_empty())
                .then(|| joined(diagnosed.iter().map(|found| found.words()), " ")),
            diagnosed,
            effective_count: tests.effective_count,
            ids: tests.id_layout.as_ref(),
            suspect: suspect.is_some(),
            suspect_test: suspect.as_ref().map(|suspect| &suspect.result.name[..]),
            suspect_needs: suspect.as_ref().map(|suspect| suspect.needs),
            sensitivity: sensitivity(tests)
                .map(|figures| JsonSensitivity { figures, meaning: figures.words() }),
            error: self.error_words(),
            results: tests.results.iter().map(JsonResult::of).collect(),
            notes: self.note_words(true, |_| true),
            advice: self.advice.as_deref(),
        };
        line(self.tool, report)
    }
}

impl<'a> JsonResult<'a> {
    fn of(result: &'a TestResult) -> Self {
        let (outcome, rounded) = (&result.outcome, rounding(Some(result)));
        Self {
            test: &result.name,
            statistic: outcome.statistic,
            symbol: outcome.symbol,
            p: PValue::of(result.ln_p()).map(rounded),
            p_textbook: outcome.ln_p_textbook.map(f64::exp).map(rounded),
            verdict: result.verdict,
            reason: reason(result),
            needs: outcome.skip.and_then(Skip::needs),
            alarm_log10_p: result.alarm.map(|alarm| rounded(log10(alarm.ln_p))),
            meaning: meaning(result),
            finding: result.finding(),
            details: &outcome.details,
            battery_fields: battery_fields(result),
            table: &outcome.table,
        }
    }
}

/// How the p-values beside this result are rounded. A single test keeps every digit, for comparing with other programs.
fn rounding(result: Option<&TestResult>) -> fn(f64) -> f64 {
    if result.is_some_and(|result| result.origin.is_some()) { portable } else { |x| x }
}

/// The fields that only the battery's results have: the finding's data, and the test's part in the run.
fn battery_fields(result: &TestResult) -> Vec<(&'static str, Value)> {
    let Some(origin) = result.origin else { return Vec::new() };
    let mut fields = result.outcome.finding.as_ref().map(finding_fields).unwrap_or_default();
    fields.push(("saw", json!(origin.values_tested)));
    fields.extend((origin.kind == TestKind::Structure).then(|| ("kind", json!(origin.kind))));
    fields.extend(result.role.map(|role| match role {
        FaultRole::Bias => ("concerns", json!("frequencies")),
        FaultRole::SideEffect => ("echo", json!(true)),
    }));
    fields
}

/// The few figures that also stand among the result's own fields. Scripts depend on these, but no more are
/// added, since `finding` has them all.
pub(crate) fn finding_fields(finding: &Finding) -> Vec<(&'static str, Value)> {
    let pattern = |name: &str| vec![("pattern", json!(name))];
    let mut fields = match finding {
        Finding::Repeat { position, .. } | Finding::LopsidedRepeat { position, .. } => {
            vec![("position", json!(position))]
        }
        Finding::Planes { vector, count, spacing, .. } => vec![
            ("dim", json!(vector.len())),
            ("vector", json!(vector)),
            ("relation", json!(relation(vector))),
            ("spacing", json!(spacing)),
            ("planes", json!(count)),
        ],
        Finding::StuckBits { .. } => pattern("stuck bit"),
        Finding::BiasedValue { is_only_bias: true, .. } | Finding::FurthestCell { .. } => {
            pattern("one value")
        }
        Finding::LinearRecurrence { multipliers, increment, modulus, .. } => vec![
            ("a", json!(joined(multipliers, ","))),
            ("c", json!(increment.to_string())),
            ("m", json!(modulus.to_string())),
        ],
        Finding::FrequencyPattern { pattern: shape, .. } => pattern(match shape {
            FrequencyPattern::MissingEnds(_) => "missing end",
            FrequencyPattern::Step { is_modulo_bias: true, .. } => "modulo bias",
            FrequencyPattern::Step { .. } => "step",
            FrequencyPattern::HalvedEnds(_) => "halved ends",
        }),
        Finding::RangeReduction { reduction: Reduction::Modulo, .. } => pattern("modulo bias"),
        Finding::CoarseGrid(grid) => vec![("levels", json!(grid.levels))],
        Finding::Polynomial { modulus, .. } => vec![("m", json!(modulus.to_string()))],
        Finding::LaggedSum { lags, .. } | Finding::LaggedBias { lags, .. } => {
            vec![("lags", json!([lags.near, lags.far]))]
        }
        Finding::LaggedBits { lags, .. } => vec![("lags", json!(lags))],
        Finding::Fraction { base, .. } => vec![("base", json!(base.to_string()))],
        Finding::Differences { order, .. } => vec![("order", json!(order))],
        _ => Vec::new(),
    };
    fields.extend(finding.is_harmful().then_some(("harmful", json!(true))));
    if let Some((command, position)) = command(finding) {
        fields.extend([("command", json!(command)), ("command_starts_at", json!(position))]);
    }
    fields
}

fn as_object<S: Serializer>(fields: &[(&str, Value)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(fields.iter().map(|(key, value)| (key, value)))
}
