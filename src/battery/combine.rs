//! One verdict from the JSON reports of many independent jobs.

use super::TOOL;
use crate::error::{Result, bail, invalid};
use crate::input::InputSummary;
use crate::math::notation::{counted, grouped};
use crate::pvalue::{chi_square, ln_smallest_of};
use crate::report::{Report, TestResult, Verdict};
use crate::statistic::Outcome;
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::LN_10;
use std::io::{BufRead, Read};

const MAX_LINE: u64 = 16 << 20;
const MAX_TESTS: usize = 100_000;
const NAMED: usize = 10;

/// The parts of a report that are combined. A sweep adds `job` and `jobs` to it.
#[derive(Deserialize)]
struct Job {
    verdict: Verdict,
    p_value: Option<f64>,
    log10_p: Option<f64>,
    #[serde(default)]
    results: Vec<JobResult>,
    input: Option<JobInput>,
    error: Option<String>,
    job: Option<u64>,
    /// The first and last job of the sweep.
    jobs: Option<(u64, u64)>,
}

#[derive(Deserialize)]
struct JobInput {
    count: Option<u64>,
}

#[derive(Deserialize)]
struct JobResult {
    test: String,
    p_value: Option<f64>,
    log10_p: Option<f64>,
    alarm_log10_p: Option<f64>,
    kind: Option<String>,
}

fn ln_p(p_value: Option<f64>, log10_p: Option<f64>) -> Option<f64> {
    log10_p.map(|log| log * LN_10).or(p_value.map(|p| p.max(f64::MIN_POSITIVE).ln()))
}

/// The smallest of many p-values, and whose it was.
#[derive(Default)]
struct Worst {
    ln_p: f64,
    job: String,
    count: usize,
}

impl Worst {
    fn add(&mut self, ln_p: f64, job: &str) {
        self.count += 1;
        if ln_p < self.ln_p || self.count == 1 {
            (self.ln_p, self.job) = (ln_p, job.to_owned());
        }
    }

    fn outcome(&self, test: &str, meaning: &str) -> Option<Outcome> {
        let outcome = Outcome::new(test, "least p")
            .statistic(self.ln_p.exp())
            .with("job", self.job.clone())
            .with("among", self.count);
        (self.count > 0).then(|| {
            outcome
                .ln_p(ln_smallest_of(self.ln_p, self.count))
                .meaning(format!("{meaning}: {}.", self.job))
        })
    }
}

#[derive(Default)]
struct Totals {
    judged: u64,
    values: u64,
    worst: Worst,
    alarms: Worst,
    structure: Worst,
    /// For each test, the sum of ln p and the number of jobs.
    sums: BTreeMap<String, (f64, u64)>,
    seen: BTreeSet<u64>,
    span: Option<(u64, u64)>,
    failed: Vec<String>,
    failures: u64,
}

pub fn combine(mut input: impl BufRead, alpha: f64, expected_jobs: Option<u64>) -> Result<Report> {
    let (mut tally, mut line) = (Totals::default(), Vec::new());
    for number in 1u64.. {
        line.clear();
        if input
            .by_ref()
            .take(MAX_LINE)
            .read_until(b'\n', &mut line)
            .map_err(|error| invalid!("cannot read the input: {error}"))?
            == 0
        {
            break;
        }
        if !line.trim_ascii().is_empty() {
            let job = serde_json::from_slice(&line).map_err(|error| {
                invalid!("line {number} is not a JSON report, as --json writes: {error}")
            })?;
            tally.add(job, number)?;
        }
    }
    tally.report(alpha, expected_jobs)
}

impl Totals {
    fn add(&mut self, job: Job, line: u64) -> Result<()> {
        let name = job.job.map_or(format!("line {line}"), |id| format!("job {id}"));
        if job.job.is_some_and(|id| !self.seen.insert(id)) {
            bail!("line {line}: {name} appears twice, and would be counted twice");
        }
        if let Some((first, last)) = job.jobs {
            self.span =
                Some(self.span.map_or((first, last), |span| (span.0.min(first), span.1.max(last))));
        }
        let Some(top) = ln_p(job.p_value, job.log10_p).filter(|_| job.verdict != Verdict::Error)
        else {
            self.failures += 1;
            self.failed.extend((self.failed.len() < NAMED).then(|| {
                format!(
                    "{name} did not finish: {}",
                    job.error.as_deref().unwrap_or("it has no p-value")
                )
            }));
            return Ok(());
        };
        let every_p = job.results.iter().map(|result| result.p_value).chain([job.p_value]);
        if top > 0.0 || every_p.flatten().any(|p| !(0.0..=1.0).contains(&p)) {
            bail!("line {line}: a p-value is outside 0 to 1");
        }
        self.judged += 1;
        self.values =
            self.values.saturating_add(job.input.and_then(|input| input.count).unwrap_or(0));
        let mut own = Worst::default();
        for result in &job.results {
            let Some(ln_p) = ln_p(result.p_value, result.log10_p) else { continue };
            let whose = format!("{name}, {}", result.test);
            if result.kind.as_deref() == Some("structure") {
                self.structure.add(ln_p, &whose);
                continue;
            }
            own.add(ln_p, &whose);
            self.alarms.add(result.alarm_log10_p.map_or(0.0, |log| log * LN_10), &whose);
            let sum = self.sums.entry(result.test.clone()).or_default();
            *sum = (sum.0 + ln_p, sum.1 + 1);
        }
        if self.sums.len() > MAX_TESTS {
            bail!("line {line}: the reports name more than the limit of {MAX_TESTS} tests");
        }
        if job.results.is_empty() {
            let sum = self.sums.entry("jobs".to_owned()).or_default();
            *sum = (sum.0 + top, sum.1 + 1);
        }
        // Under --strict a structured job's own p-value is its structure's.
        let top = if job.verdict == Verdict::Structured {
            (own.ln_p + (own.count.max(1) as f64).ln()).min(0.0)
        } else {
            top
        };
        self.worst.add(top, if own.count > 0 { &own.job } else { &name });
        Ok(())
    }

    /// Why the set of jobs is not whole, if it is not.
    fn shortfall(&self, expected_jobs: Option<u64>) -> Option<String> {
        let present = self.judged + self.failures;
        let mut faults = Vec::new();
        if let Some((first, last)) = self.span.filter(|span| span.0 <= span.1) {
            let missing =
                (last - first).saturating_add(1) - self.seen.range(first..=last).count() as u64;
            let named: Vec<String> = (first..=last)
                .filter(|id| !self.seen.contains(id))
                .take(NAMED)
                .map(|id| id.to_string())
                .collect();
            let more = if missing > NAMED as u64 { ", ..." } else { "" };
            faults.extend((missing > 0).then(|| {
                format!("{} missing ({}{more})", counted(missing, "job"), named.join(", "))
            }));
        }
        faults.extend(expected_jobs.filter(|&expected| expected != present).map(|expected| {
            format!("{} present and {} expected", counted(present, "job"), grouped(expected))
        }));
        faults.extend(
            (self.failures > 0).then(|| format!("{} failed to run", counted(self.failures, "job"))),
        );
        (!faults.is_empty()).then(|| format!("the sweep is incomplete: {}", faults.join("; ")))
    }

    fn report(self, alpha: f64, expected_jobs: Option<u64>) -> Result<Report> {
        if self.judged + self.failures == 0 {
            bail!("no reports in the input");
        }
        // Fisher's (1932) sum, test by test, finds a fault that is weak in every job.
        let summed = self.sums.iter().map(|(test, &(sum, jobs))| {
            let outcome = Outcome::new(format!("summed-{test}"), "X²")
                .statistic(-2.0 * sum)
                .with("df", 2 * jobs);
            let meaning = format!(
                "The p-values of {test} are too small across the {jobs} jobs taken together."
            );
            (
                outcome.ln_p(chi_square::ln_upper(-2.0 * sum, 2.0 * jobs as f64)).meaning(meaning),
                0.45 / self.sums.len() as f64,
                false,
            )
        });
        let worst = [
            (
                self.worst
                    .outcome("worst-job", "One job is rejected even allowing for their number"),
                0.45,
                false,
            ),
            (
                self.alarms.outcome(
                    "worst-alarm",
                    "One job is too regular or too repetitive even allowing for their number",
                ),
                0.05,
                false,
            ),
            (
                self.structure.outcome("worst-structure", "One job's values are predictable"),
                0.05,
                true,
            ),
        ];
        let (mut results, mut ln_p) = (Vec::new(), 0.0f64);
        for (outcome, share, is_structure) in worst
            .into_iter()
            .filter_map(|(outcome, share, kind)| Some((outcome?, share, kind)))
            .chain(summed)
        {
            ln_p = if is_structure { ln_p } else { ln_p.min(outcome.ln_p - f64::ln(share)) };
            let mut result = TestResult::judged(outcome, |ln_p| ln_p < (alpha * share).ln(), 0.0);
            if is_structure && result.verdict == Verdict::Fail {
                result.verdict = Verdict::Structured;
            }
            results.push(result);
        }
        let input = InputSummary {
            format: "reports",
            count: self.values,
            resolution: format!("{} jobs", self.judged),
            qualifiers: Vec::new(),
            file: None,
            jobs: Some(self.judged),
        };
        let mut report =
            Report::new(TOOL, input, "each job's hypothesis".to_owned(), alpha, results, ln_p);
        if let Some(shortfall) = self.shortfall(expected_jobs) {
            // A failure among the jobs present stands; a pass does not.
            if report.verdict == Verdict::Fail {
                report.notes.push(shortfall);
            } else {
                (report.verdict, report.error) = (Verdict::Error, Some(shortfall));
            }
        }
        report.notes.extend(self.failed);
        Ok(report)
    }
}
