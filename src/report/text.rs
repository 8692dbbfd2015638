//! A single test's report as text, and the pieces that the battery's report shares with it.

use super::result::log10;
use super::{Report, TestResult, Verdict};
use crate::escape::printable;
use crate::math::notation::grouped;
pub use crate::math::notation::six_digits as real;
use crate::statistic::{Field, Quantities, Quantity};
use std::fmt::Write;

/// More results than this are shown as a table, one line each.
const MAX_SHOWN_IN_FULL: usize = 4;
/// The headings of the table of results.
pub const COLUMNS: [&str; 5] = ["test", "statistic", "z or df", "p", "values seen"];

/// The report of `tochi`, `ksu`, `runs` or `corr`, with a terminal's colour codes.
pub fn single_test(report: &Report) -> String {
    let results = &report.tests.results;
    let mut text = format!("{}: {}\n{}", report.tool, what_was_read(report), advice(report));
    if results.len() <= MAX_SHOWN_IN_FULL {
        text.extend(results.iter().map(in_full));
    } else {
        let rows: Vec<_> = results.iter().flat_map(|result| &result.outcome.table).collect();
        text += &table(results, true);
        text += &working(&rows, false);
        let meaning = results.iter().find_map(TestResult::meaning);
        text.extend(meaning.map(|meaning| format!("\n  {}\n", printable(&meaning))));
    }
    format!("{text}\n{}{}\n", notes(report), conclusion(report, true))
}

pub fn what_was_read(report: &Report) -> String {
    let input = &report.input;
    let count = grouped(input.count);
    if let Some(jobs) = input.jobs {
        return format!("the reports of {} jobs, on {count} values in all", grouped(jobs));
    }
    let qualifiers: String = input.qualifiers.iter().map(|words| format!(", {words}")).collect();
    let file =
        input.file.as_ref().map(|file| format!(" from {}", printable(file))).unwrap_or_default();
    format!(
        "{count} values{file}, read as {}{qualifiers} ({}), against {}",
        input.format,
        input.resolution,
        report.hypothesis_words()
    )
}

/// The line on a likely format mistake. It goes before the findings that it would explain.
pub fn advice(report: &Report) -> String {
    report.advice.iter().map(|advice| format!("check the input: {}\n", printable(advice))).collect()
}

pub fn notes(report: &Report) -> String {
    report.note_words(false).iter().map(|note| format!("note: {}\n", printable(note))).collect()
}

/// The verdict in words.
pub fn conclusion(report: &Report, coloured: bool) -> String {
    let tests = &report.tests;
    let judged = tests.results.iter().filter(|result| result.verdict != Verdict::Skipped).count();
    let corrected =
        if judged > 1 { format!(", corrected for {judged} results") } else { String::new() };
    let (alpha, p) = (real(tests.alpha), p_value(tests.ln_p.map(log10)));
    let figures = format!("(p = {p}{corrected}; alpha = {alpha})");
    let first_failure = tests.results.iter().find(|result| result.verdict == Verdict::Fail);
    // The p-value leaves out a single test's alarms, and structure unless the run is strict.
    let p_passes = tests.ln_p.map(f64::exp) >= Some(tests.alpha);
    let suspect = tests.suspect();
    let mut words = match (tests.verdict, first_failure.and_then(|result| result.alarm)) {
        (Verdict::Fail, Some(alarm)) if p_passes => alarm.kind.to_string(),
        (Verdict::Fail, _) => format!("the hypothesis is rejected {figures}"),
        (Verdict::Structured, _) if p_passes => {
            format!("no statistical test failed {figures}, but the values are predictable")
        }
        (Verdict::Structured, _) => {
            format!("no statistical test failed, but the values are predictable {figures}")
        }
        (Verdict::Pass, _) if suspect.is_some() => {
            format!("the hypothesis is not rejected {figures}")
        }
        (Verdict::Pass, _) => format!("no evidence against the hypothesis {figures}"),
        _ => printable(&report.error_words().unwrap_or_default()),
    };
    if let Some(suspect) = suspect {
        let (test, needs) = (printable(&suspect.result.name), grouped(suspect.needs));
        words += &format!(
            ". The result is suspect: the test \"{test}\" nearly failed. About {needs} new values would settle it."
        );
    }
    if let Some(grid) = tests.coarse_grid.filter(|_| tests.verdict != Verdict::Error) {
        let stop = if words.ends_with('.') { "" } else { "." };
        let (levels, steps) = (grouped(grid.levels), &report.input.resolution);
        words += &format!("{stop} The values lie on a grid of only {levels} points ({steps}).");
    }
    let name = tests.verdict.name().to_uppercase();
    format!("{}: {words}", if coloured { paint(tests.verdict, &name) } else { name })
}

/// The text in the verdict's colour: bold green, yellow or red, or faint.
pub fn paint(verdict: Verdict, text: &str) -> String {
    let code = match verdict {
        Verdict::Pass => "1;32",
        Verdict::Structured => "1;33",
        Verdict::Fail | Verdict::Error => "1;31",
        Verdict::Skipped => "2",
    };
    format!("\x1b[{code}m{text}\x1b[0m")
}

/// One result with each of its figures on a line, and then its working.
fn in_full(result: &TestResult) -> String {
    let outcome = &result.outcome;
    let verdict = paint(result.verdict, result.verdict.name());
    let mut text = format!("\n{}: {verdict}{}\n", result.name, reason(result));
    let mut row = |label: &str, value: String| _ = writeln!(text, "  {label:<22}{value}");
    if let Some(statistic) = outcome.statistic {
        row(outcome.symbol, real(statistic));
    }
    for (field, quantity) in outcome.details.iter() {
        match field {
            // The working shows these counts.
            Field::Counts => {}
            Field::Critical => row(&format!("critical {}", outcome.symbol), shown(quantity)),
            _ => row(&label(*field), shown(quantity)),
        }
    }
    if let Some(ln_p) = result.ln_p() {
        let textbook = outcome.ln_p_textbook.map(|ln_p| real(ln_p.exp()));
        let textbook = textbook
            .filter(|textbook| *textbook != real(ln_p.exp()))
            .map(|textbook| format!("  (textbook approximation: {textbook})"));
        row("p", p_value(Some(log10(ln_p))) + &textbook.unwrap_or_default());
    }
    if let Some(meaning) = result.meaning() {
        _ = writeln!(text, "  {}", printable(&meaning));
    }
    let is_partial = matches!(
        outcome.details.get(Field::Cells),
        Some(&Quantity::Count(cells)) if cells > outcome.table.len() as u64
    );
    text + &working(&Vec::from_iter(&outcome.table), is_partial)
}

fn label(field: Field) -> String {
    match field {
        Field::CriticalZ => "critical |z|",
        Field::DPlus => "D+",
        Field::DMinus => "D-",
        Field::DTextbook => "D ignoring ties",
        Field::DUpperBound => "D is at most",
        Field::Adjusted => "Stephens' adjusted",
        Field::AdjustedCritical => "critical adjusted",
        Field::Ecdf => "i/n",
        Field::Cdf => "F(x)",
        _ => field.key(),
    }
    .replace('_', " ")
}

/// Rows with the same columns, aligned. If it `is_partial`, they are only a table's worst cells.
fn working(rows: &[&Quantities], is_partial: bool) -> String {
    let Some(first) = rows.first() else { return String::new() };
    let heading = |(field, _): &(Field, Quantity)| match field {
        Field::Cell if is_partial => "worst cells".to_owned(),
        _ => label(*field),
    };
    let entry = |(field, quantity): &(Field, Quantity)| match (field, quantity) {
        (Field::Expected, Quantity::Real(expected @ 1.0..)) => format!("{expected:.2}"),
        (Field::Value, Quantity::Real(x)) => x.to_string(),
        _ => shown(quantity),
    };
    let mut lines: Vec<Vec<String>> = vec![first.iter().map(heading).collect()];
    lines.extend(rows.iter().map(|row| row.iter().map(entry).collect()));
    let width =
        |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let columns: Vec<(usize, bool)> = first
        .iter()
        .enumerate()
        .map(|(column, (_, quantity))| (width(column), matches!(quantity, Quantity::Label(_))))
        .collect();
    let padded = |(entry, &(width, is_label)): (&String, &(usize, bool))| {
        if is_label { format!("  {entry:<width$}") } else { format!("   {entry:>width$}") }
    };
    lines.iter().fold("\n".to_owned(), |text, line| {
        text + &line.iter().zip(&columns).map(padded).collect::<String>() + "\n"
    })
}

/// A result's entries under [`COLUMNS`].
pub fn cells(result: &TestResult) -> [String; 5] {
    let details = &result.outcome.details;
    [
        printable(&result.name),
        result.outcome.statistic.map(real).unwrap_or_default(),
        details.get(Field::Z).or(details.get(Field::Df)).map(shown).unwrap_or_default(),
        p_value(result.ln_p().map(log10)),
        result.origin.map(|origin| grouped(origin.values_tested)).unwrap_or_default(),
    ]
}

/// The result's reason in brackets, to follow its verdict.
pub fn reason(result: &TestResult) -> String {
    result.reason().map(|reason| format!(" ({reason})")).unwrap_or_default()
}

/// One line for each result. A column that no result has an entry for is left out.
pub fn table(results: &[TestResult], coloured: bool) -> String {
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
        let name = result.verdict.name();
        let verdict = if coloured { paint(result.verdict, name) } else { name.to_owned() };
        _ = writeln!(text, "{}  {verdict}{}", line(row), reason(result));
    }
    let critical = results.iter().find_map(|result| result.outcome.details.get(Field::CriticalZ));
    if let Some(critical) = critical {
        _ = writeln!(text, "\n  {}  {}", label(Field::CriticalZ), shown(critical));
    }
    text
}

fn shown(quantity: &Quantity) -> String {
    match quantity {
        Quantity::Count(count) => count.to_string(),
        Quantity::Real(x) if x.is_finite() => real(*x),
        Quantity::Real(_) => String::new(),
        Quantity::Flag(flag) => flag.to_string(),
        Quantity::Label(label) => printable(label),
        Quantity::Counts(counts) => format!("{counts:?}"),
    }
}

/// A p-value from its common logarithm. One too small for a double is given as a power of ten.
pub fn p_value(log10_p: Option<f64>) -> String {
    match log10_p {
        None => String::new(),
        Some(log) if log > -300.0 => real(10f64.powf(log)),
        Some(log) if log > -1e9 => format!("1e{:.0}", log.ceil()),
        Some(_) => "0".to_owned(),
    }
}

/// Breaks each long line to `width`, and keeps its indent.
#[cfg(feature = "cli")]
pub fn wrapped(text: &str, width: usize) -> String {
    let fit = |line: &str| {
        let words = line.trim_start();
        let indent = &line[..line.len() - words.len()];
        let options = textwrap::Options::new(width)
            .initial_indent(indent)
            .subsequent_indent(indent)
            .break_words(false)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        textwrap::fill(words, options) + "\n"
    };
    text.lines().map(fit).collect()
}
