//! A filter's report as text, and the pieces that the battery's report shares.

use super::{Report, TestResult, Verdict};
use crate::escape::printable;
use crate::math::notation::grouped;
pub use crate::math::notation::six_digits as real;
use crate::statistic::Row;
use serde_json::Value;
use std::fmt::Write;

/// More results than this are shown as a table, a line each.
const SHOWN_IN_FULL: usize = 4;

pub fn filter(report: &Report) -> String {
    let mut text = format!("{}: {}\n{}", report.tool, what_was_read(report), advice(report));
    if report.results.len() <= SHOWN_IN_FULL {
        report.results.iter().for_each(|result| text += &in_full(result));
    } else {
        text += &table(&report.results);
        text += &working(
            &report.results.iter().flat_map(|result| &result.table).collect::<Vec<_>>(),
            false,
        );
    }
    format!("{text}\n{}{}\n", notes(report), conclusion(report, true))
}

pub fn what_was_read(report: &Report) -> String {
    let input = &report.input;
    if let Some(jobs) = input.jobs {
        return format!(
            "the reports of {} jobs, on {} values in all",
            grouped(jobs),
            grouped(input.count)
        );
    }
    let qualifiers: String =
        input.qualifiers.iter().map(|qualifiers| format!(", {qualifiers}")).collect();
    let file =
        input.file.as_ref().map(|file| format!(" from {}", printable(file))).unwrap_or_default();
    format!(
        "{} values{file}, read as {}{qualifiers} ({}), against {}",
        grouped(input.count),
        input.format,
        input.resolution,
        report.hypothesis
    )
}

/// A likely format mistake, which goes before the findings that it would explain.
pub fn advice(report: &Report) -> String {
    report.advice.iter().map(|advice| format!("check the input: {}\n", printable(advice))).collect()
}

pub fn notes(report: &Report) -> String {
    report
        .notes
        .iter()
        .filter(|&note| Some(note) != report.advice.as_ref())
        .map(|note| format!("note: {}\n", printable(note)))
        .collect()
}

/// The verdict in words.
pub fn conclusion(report: &Report, coloured: bool) -> String {
    let judged = report.results.iter().filter(|result| result.verdict != Verdict::Skipped).count();
    let corrected =
        if judged > 1 { format!(", corrected for {judged} results") } else { String::new() };
    let (alpha, p) = (real(report.alpha), p_value(report.log10_p));
    let figures = format!("(p = {p}{corrected}; alpha = {alpha})");
    let alarm = report
        .results
        .iter()
        .find(|result| result.verdict == Verdict::Fail)
        .and_then(|result| result.reason.as_ref());
    let words = match (report.verdict, alarm) {
        (Verdict::Fail, Some(reason)) if report.p_value >= Some(report.alpha) => reason.clone(),
        (Verdict::Fail, _) => format!("the hypothesis is rejected {figures}"),
        // The p-value covers structure only under --strict.
        (Verdict::Structured, _) if report.p_value >= Some(report.alpha) => {
            format!("no statistical test failed {figures}, but the values are predictable")
        }
        (Verdict::Structured, _) => {
            format!("no statistical test failed, but the values are predictable {figures}")
        }
        (Verdict::Pass, _) => format!("no evidence against the hypothesis {figures}"),
        _ => printable(report.error.as_deref().unwrap_or_default()),
    };
    let name = verdict_name(report.verdict).to_uppercase();
    format!("{}: {words}", if coloured { paint(report.verdict, &name) } else { name })
}

pub fn verdict_name(verdict: Verdict) -> &'static str {
    ["pass", "structured", "fail", "skipped", "error"][verdict as usize]
}

pub fn paint(verdict: Verdict, text: &str) -> String {
    format!("\x1b[{}m{text}\x1b[0m", ["1;32", "1;33", "1;31", "2", "1;31"][verdict as usize])
}

fn in_full(result: &TestResult) -> String {
    let mut text =
        format!("\n{}: {}", result.test, paint(result.verdict, verdict_name(result.verdict)));
    text += &format!("{}\n", reason(result));
    let mut row = |label: &str, value: String| _ = writeln!(text, "  {label:<22}{value}");
    if let Some(statistic) = result.statistic {
        row(result.symbol, real(statistic));
    }
    for (name, value) in result.details.iter().filter(|(name, _)| *name != "counts") {
        let label = match name.as_str() {
            "critical" if result.symbol == "z" || result.details.contains_key("z") => {
                "critical |z|".to_owned()
            }
            "critical" => format!("critical {}", result.symbol),
            "d_plus" => "D+".to_owned(),
            "d_minus" => "D-".to_owned(),
            "d_textbook" => "D ignoring ties".to_owned(),
            "d_upper_bound" => "D is at most".to_owned(),
            "adjusted" => "Stephens' adjusted".to_owned(),
            "adjusted_critical" => "critical adjusted".to_owned(),
            name => name.replace('_', " "),
        };
        row(&label, detail(value));
    }
    if result.log10_p.is_some() {
        let textbook = result.p_textbook.filter(|p| Some(real(*p)) != result.p_value.map(real));
        row(
            "p",
            p_value(result.log10_p)
                + &textbook
                    .map(|p| format!("  (textbook approximation: {})", real(p)))
                    .unwrap_or_default(),
        );
    }
    if let Some(meaning) = &result.meaning {
        _ = writeln!(text, "  {}", printable(meaning));
    }
    let cells = result.details.get("cells").and_then(Value::as_u64);
    text + &working(
        &result.table.iter().collect::<Vec<_>>(),
        cells > Some(result.table.len() as u64),
    )
}

/// Rows with the same columns, aligned. They may be only the `worst` cells.
fn working(rows: &[&Row], worst: bool) -> String {
    let Some(first) = rows.first() else { return String::new() };
    let heading = |name: &String| match &name[..] {
        "cell" if worst => "worst cells".to_owned(),
        "d_plus" => "D+".to_owned(),
        "d_minus" => "D-".to_owned(),
        "share" => "i/n".to_owned(),
        "cdf" => "F(x)".to_owned(),
        name => name.replace('_', " "),
    };
    let entry = |(name, value): (&String, &Value)| match value.as_f64() {
        Some(expected @ 1.0..) if name == "expected" => format!("{expected:.2}"),
        Some(x) if name == "value" => x.to_string(),
        _ => detail(value),
    };
    let mut lines: Vec<Vec<String>> = vec![first.keys().map(heading).collect()];
    lines.extend(rows.iter().map(|row| row.iter().map(entry).collect()));
    let width =
        |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let columns: Vec<(usize, bool)> = first
        .values()
        .enumerate()
        .map(|(column, value)| (width(column), value.is_string()))
        .collect();
    let padded = |(entry, &(width, is_text)): (&String, &(usize, bool))| {
        if is_text { format!("  {entry:<width$}") } else { format!("   {entry:>width$}") }
    };
    lines.iter().fold("\n".to_owned(), |text, line| {
        text + &line.iter().zip(&columns).map(padded).collect::<String>() + "\n"
    })
}

pub const COLUMNS: [&str; 5] = ["test", "statistic", "z or df", "p", "values seen"];

/// A result's entries under [`COLUMNS`].
pub fn cells(result: &TestResult) -> [String; 5] {
    let scale = result.details.get("z").or(result.details.get("df")).map(detail);
    let saw = result.details.get("saw").and_then(Value::as_u64).map(grouped);
    let statistic = result.statistic.map(real);
    [
        printable(&result.test),
        statistic.unwrap_or_default(),
        scale.unwrap_or_default(),
        p_value(result.log10_p),
        saw.unwrap_or_default(),
    ]
}

pub fn reason(result: &TestResult) -> String {
    result.reason.as_ref().map(|reason| format!(" ({})", printable(reason))).unwrap_or_default()
}

/// One line a result.
pub fn table(results: &[TestResult]) -> String {
    let rows: Vec<[String; 5]> = results.iter().map(cells).collect();
    let widths: Vec<usize> = (0..COLUMNS.len())
        .map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0))
        .collect();
    let line = |row: &[String; 5]| -> String {
        let padded = |column: usize| match widths[column].max(COLUMNS[column].len()) {
            width if column == 0 => format!("  {:<width$}", row[0]),
            width => format!("  {:>width$}", row[column]),
        };
        (0..COLUMNS.len()).filter(|&column| widths[column] > 0).map(padded).collect()
    };
    let mut text = format!("\n{}  verdict\n", line(&COLUMNS.map(str::to_owned)));
    for (row, result) in rows.iter().zip(results) {
        _ = writeln!(
            text,
            "{}  {}{}",
            line(row),
            paint(result.verdict, verdict_name(result.verdict)),
            reason(result)
        );
    }
    if let Some(critical) = results.iter().find_map(|result| {
        result.details.get("critical").filter(|_| result.details.contains_key("z"))
    }) {
        _ = writeln!(text, "\n  critical |z|  {}", detail(critical));
    }
    text
}

pub fn detail(value: &Value) -> String {
    match value {
        Value::String(text) => printable(text),
        Value::Number(number) if number.is_f64() => real(number.as_f64().unwrap_or(f64::NAN)),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

/// A p-value from its logarithm, however small.
pub fn p_value(log10_p: Option<f64>) -> String {
    match log10_p {
        None => String::new(),
        Some(log) if log > -300.0 => real(10f64.powf(log)),
        Some(log) if log > -1e9 => format!("1e{:.0}", log.ceil()),
        Some(_) => "0".to_owned(),
    }
}

/// Breaks the long lines of a report to `width`. Commands stay whole.
pub fn wrapped(text: &str, width: usize) -> String {
    let fit = |line: &str| {
        let words = line.trim_start();
        if words.starts_with("Reproduced ") {
            return format!("{line}\n");
        }
        let indent = &line[..line.len() - words.len()];
        let options =
            textwrap::Options::new(width).initial_indent(indent).subsequent_indent(indent);
        textwrap::fill(
            words,
            options.break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation),
        ) + "\n"
    };
    text.lines().map(fit).collect()
}
