//! The battery's report as text: the verdict, then the few findings that matter.

use super::text::{advice, conclusion, notes, p_value, table, what_was_read};
use super::{Report, TestResult, Verdict};
use crate::escape::printable;
use crate::math::notation::grouped;
use serde_json::Value;
use std::fmt::Write;

/// Details of a result that decide its place among the findings.
pub const CONCERNS: &str = "concerns";
pub const FREQUENCIES: &str = "frequencies";
pub const PATTERN: &str = "pattern";
pub const ECHO: &str = "echo";

const MAX_FAILURES: usize = 4;
/// Uneven frequencies set off several tests, and one cause needs few findings.
const MAX_ON_FREQUENCIES: usize = 2;
pub const WHAT_STRUCTURE_MEANS: &str = "Structure means that someone who sees some of the values can predict others. That matters for identifiers, keys and games, and seldom for simulation.";

pub struct Finding<'a> {
    pub result: &'a TestResult,
    pub p: String,
    pub sentence: String,
    pub relation: Option<&'a str>,
    /// The command that gives the same stream, with a word on where it starts.
    pub command: Option<(String, &'a str)>,
}

fn strength(result: &TestResult) -> f64 {
    result.log10_p.unwrap_or(0.0).min(result.alarm_log10_p.unwrap_or(0.0))
}

fn family(result: &TestResult) -> &str {
    result.test.split('-').next().unwrap_or_default()
}

/// A test's name, less the size or lag that ends it.
fn stem(result: &TestResult) -> &str {
    result
        .test
        .trim_end_matches("-words")
        .trim_end_matches(|c: char| c.is_ascii_digit() || c == '-')
}

/// The kinds of test that these results come from, in order.
fn families<'a>(results: impl Iterator<Item = &'a TestResult>) -> String {
    let mut seen = std::collections::BTreeSet::new();
    printable(&results.map(stem).filter(|&stem| seen.insert(stem)).collect::<Vec<_>>().join(", "))
}

/// The strongest result of each family with this verdict, the likeliest cause first.
pub fn findings(report: &Report, verdict: Verdict) -> Vec<Finding<'_>> {
    let has = |result: &TestResult, detail: &str| result.details.contains_key(detail);
    let mut results: Vec<&TestResult> = report
        .results
        .iter()
        .filter(|result| result.verdict == verdict && !has(result, ECHO))
        .collect();
    results.sort_by(|a, b| strength(a).total_cmp(&strength(b)));
    // Among the findings on frequencies, one that names a pattern takes the strongest's place.
    let places: Vec<usize> =
        (0..results.len()).filter(|&place| has(results[place], CONCERNS)).collect();
    let named = |name: &str| {
        places.iter().find(|&&place| results[place].test == name && has(results[place], PATTERN))
    };
    let is_small =
        |result: &TestResult| result.details.get("bins").and_then(Value::as_u64) < Some(64);
    let named = named("frequency-counts")
        .or(named("frequency").filter(|&&place| is_small(results[place])))
        .or(named("bit-frequency"))
        .or(named("frequency"));
    if let Some(&named) = named {
        results[places[0]..=named].rotate_right(1);
    }
    let mut room = if named.is_some() { 1 } else { MAX_ON_FREQUENCIES };
    results.retain(|result| {
        !has(result, CONCERNS) || room.checked_sub(1).inspect(|&left| room = left).is_some()
    });
    // A cycle, or a few planes, explain every other failure, whatever their p-values.
    results.sort_by_key(|result| {
        (family(result) != "replay", family(result) != "planes" || verdict != Verdict::Fail)
    });
    let mut families = std::collections::BTreeSet::new();
    results.retain(|result| families.insert(family(result)));
    results.truncate(if verdict == Verdict::Fail { MAX_FAILURES } else { usize::MAX });
    results.into_iter().map(finding).collect()
}

/// What to make of the tests of order that failed along with the frequencies.
pub fn echoes(report: &Report) -> Option<String> {
    let echoes =
        families(report.results.iter().filter(|result| {
            result.details.contains_key(ECHO) && !result.test.ends_with("-words")
        }));
    let passed =
        |result: &TestResult| result.test == "dependence" && result.verdict == Verdict::Pass;
    let failed =
        |result: &TestResult| result.test == "agreement" && result.verdict == Verdict::Fail;
    let given = match report.results.iter().any(passed) && !report.results.iter().any(failed) {
        true => " Given the frequencies seen, neighbouring values look independent.",
        false => "",
    };
    (!echoes.is_empty()).then(|| {
        format!(
            "Other tests assume even frequencies, so they may only echo the bias: {echoes}.{given}"
        )
    })
}

fn finding(result: &TestResult) -> Finding<'_> {
    let TestResult { meaning, reason, details, .. } = result;
    let sentence = meaning.clone().or(reason
        .as_ref()
        .map(|reason| format!("{}{}.", reason[..1].to_uppercase(), &reason[1..])));
    let command = details.get("command").and_then(Value::as_str).map(|command| {
        match details["command_starts_at"].as_u64() {
            Some(start @ 2..) => {
                (format!("Reproduced from value {} on by", grouped(start)), command)
            }
            _ => ("Reproduced by".to_owned(), command),
        }
    });
    Finding {
        result,
        p: p_value(Some(strength(result))),
        sentence: printable(&sentence.unwrap_or_default()),
        relation: details.get("relation").and_then(Value::as_str),
        command,
    }
}

pub fn tally(report: &Report) -> String {
    let count = |verdict| report.results.iter().filter(|result| result.verdict == verdict).count();
    let parts = [
        (Verdict::Pass, "passed"),
        (Verdict::Fail, "failed"),
        (Verdict::Structured, "found structure"),
        (Verdict::Skipped, "skipped"),
    ];
    let parts: Vec<String> = parts
        .iter()
        .filter(|part| count(part.0) > 0)
        .map(|part| format!("{} {}", count(part.0), part.1))
        .collect();
    format!("tests: {}", parts.join(", "))
}

/// `full` adds every result.
pub fn text(report: &Report, full: bool) -> String {
    let mut text = format!(
        "{}: {}\n{}\n{}",
        report.tool,
        conclusion(report, true),
        what_was_read(report),
        advice(report)
    );
    for (verdict, heading) in [(Verdict::Fail, "What is wrong"), (Verdict::Structured, "Structure")]
    {
        let findings = findings(report, verdict);
        if findings.is_empty() {
            continue;
        }
        _ = writeln!(text, "\n{heading}");
        for Finding { result, p, sentence, relation, command } in findings {
            _ = writeln!(text, "  {} (p = {p})\n    {sentence}", printable(&result.test));
            if let Some(relation) = relation {
                _ = writeln!(text, "      {relation}");
            }
            if let Some((lead, command)) = command {
                _ = writeln!(text, "    {lead}: {command}");
            }
        }
        if let Some(echoes) = echoes(report).filter(|_| verdict == Verdict::Fail) {
            _ = writeln!(text, "\n  {echoes}");
        }
        if verdict == Verdict::Structured {
            _ = writeln!(text, "\n{WHAT_STRUCTURE_MEANS}");
        }
    }
    let is_skipped = |result: &&TestResult| result.verdict == Verdict::Skipped;
    let ran = |name: &str| {
        report.results.iter().any(|result| !is_skipped(&result) && family(result) == name)
    };
    let skipped =
        families(report.results.iter().filter(is_skipped).filter(|result| !ran(family(result))));
    let partial = report
        .results
        .iter()
        .filter_map(|result| result.details.get("saw")?.as_u64())
        .any(|saw| saw > 0 && saw < report.input.count);
    if full {
        text += &table(&report.results);
    }
    _ = writeln!(text, "\n{}{}", tally(report), if full { "" } else { " (--verbose lists them)" });
    if !skipped.is_empty() && !full {
        _ = writeln!(text, "skipped: {skipped}");
    }
    if partial && !full {
        text += "the costlier tests saw parts spread along the stream; --verbose says how much\n";
    }
    text + &notes(report)
}
