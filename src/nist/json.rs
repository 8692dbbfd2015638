//! A report of `rngnist` as one line of JSON. Scripts depend on its keys, so one may be added but never
//! changed. man/guide/nist.md says what each key means.

use super::fips::FipsTestResult;
use super::suite::{Statistic, TestResult};
use super::{Judged, NistReport, Parameters, TOOL, text};
use crate::input::InputSummary;
use crate::report::{Verdict, log10};
use serde::Serialize;

#[derive(Serialize)]
struct JsonReport<'a> {
    tool: &'static str,
    input: &'a InputSummary,
    suite: &'static str,
    alpha: f64,
    verdict: Verdict,
    #[serde(flatten)]
    p: JsonP,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    length: usize,
    sequences: u64,
    bits_left_over: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    parameters: Option<Parameters>,
    #[serde(skip_serializing_if = "Option::is_none")]
    failed_blocks: Option<u64>,
    results: Vec<JsonResult<'a>>,
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<&'a str>,
}

#[derive(Serialize)]
struct JsonP {
    p_value: Option<f64>,
    log10_p: Option<f64>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum JsonResult<'a> {
    Statistic {
        test: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        label: Option<&'a str>,
        verdict: Verdict,
        #[serde(flatten)]
        p: JsonP,
        #[serde(skip_serializing_if = "Option::is_none")]
        needs: Option<usize>,
        #[serde(skip_serializing_if = "Option::is_none")]
        meaning: Option<String>,
        sequences: u64,
        passed: u64,
        counts: &'a [u64],
        uniformity: Option<f64>,
        marked: bool,
        /// JSON writes NaN as null.
        p_values: &'a [f64],
    },
    Blocks {
        test: &'static str,
        verdict: Verdict,
        #[serde(flatten)]
        p: JsonP,
        failures: u64,
        expected: f64,
    },
}

impl JsonP {
    fn of(ln_p: Option<f64>) -> Self {
        Self { p_value: ln_p.map(f64::exp), log10_p: ln_p.map(log10) }
    }
}

fn statistics(test: &TestResult) -> impl Iterator<Item = JsonResult<'_>> {
    fn result<'a>(test: &TestResult, number: usize, statistic: &'a Statistic) -> JsonResult<'a> {
        let (name, row) = (test.test.name, statistic.row());
        JsonResult::Statistic {
            test: if statistic.label.is_some() {
                format!("{name}-{number}")
            } else {
                name.to_owned()
            },
            label: statistic.label.as_deref(),
            verdict: statistic.verdict,
            p: JsonP::of(statistic.evidence.map(|(ln_p, _)| ln_p)),
            needs: test.needs,
            meaning: (statistic.verdict == Verdict::Fail).then(|| text::evidence(test, statistic)),
            sequences: row.sequences,
            passed: row.passed,
            counts: &row.bins,
            uniformity: row.uniformity(),
            marked: row.is_marked(),
            p_values: &statistic.p_values,
        }
    }
    (1..).zip(&test.statistics).map(|(number, statistic)| result(test, number, statistic))
}

impl NistReport {
    pub fn to_json(&self) -> String {
        let (sequences, length) = self.result.layout();
        let of_blocks = |result: &FipsTestResult| JsonResult::Blocks {
            test: result.test.name,
            verdict: result.verdict,
            p: JsonP::of(Some(result.ln_p)),
            failures: result.failures,
            expected: result.test.rate * sequences as f64,
        };
        let (suite, parameters, failed_blocks, results) = match &self.result {
            Judged::Sequences(result) => (
                "sp800-22",
                Some(result.parameters),
                None,
                result.tests.iter().flat_map(statistics).collect(),
            ),
            Judged::Blocks(result) => (
                "fips140-2",
                None,
                Some(result.failed_blocks),
                result.tests.iter().map(of_blocks).collect(),
            ),
        };
        let report = JsonReport {
            tool: TOOL,
            input: &self.input,
            suite,
            alpha: self.result.alpha(),
            verdict: self.result.verdict(),
            p: JsonP::of(self.result.ln_p()),
            cause: self.cause(),
            error: self.error(),
            length,
            sequences,
            bits_left_over: self.bits_left_over,
            parameters,
            failed_blocks,
            results,
            notes: self.remarks(),
            advice: self.advice.as_deref(),
        };
        serde_json::to_string(&report).expect("a report has only string keys") + "\n"
    }
}
