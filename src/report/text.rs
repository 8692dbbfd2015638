//! A single test's report as text, and the pieces that the battery's report shares with it.

use super::result::log10;
use super::{Report, TestResult, Verdict};
use crate::escape::printable;
use crate::math::notation::grouped;
pub use crate::math::notation::six_digits as real;
use crate::statistic::{Field, Quantities, Quantity};
use std::collections::BTreeMap;
use std::fmt::Write;

/// More results than this are shown as a table, one line each.
const MAX_SHOWN_IN_FULL: usize = 4;
/// The headings of the table of results.
pub const COLUMNS: [&str; 5] = ["test", "statistic", "z or df", "p", "values seen"];

/// How a caller wants the text.
#[derive(Debug, Clone, Copy)]
pub struct TextStyle {
    /// Whether every result and finding is listed.
    pub verbose: bool,
    /// How this caller's user asks for that.
    pub verbose_flag: &'static str,
    /// Whether verdicts carry a terminal's colour codes.
    pub coloured: bool,
    /// Whether a report on too few values says what to do. It does not if the caller prints that as an
    /// error.
    pub gives_advice: bool,
}

impl TextStyle {
    pub const PLAIN: Self =
        Self { verbose: false, verbose_flag: "--verbose", coloured: false, gives_advice: true };
}

/// The report of `tochi`, `ksu`, `runs` or `corr`.
pub fn single_test(report: &Report, style: TextStyle) -> String {
    let results = &report.tests.results;
    let mut text = format!("{}: {}\n{}", report.tool, what_was_read(report), advice(report));
    if results.len() <= MAX_SHOWN_IN_FULL {
        text.extend(results.iter().map(in_full));
    } else {
        let rows: Vec<_> = results.iter().flat_map(|result| &result.outcome.table).collect();
        // A course's figure takes another column, which leaves no room for two statistics in a line.
        let is_wide = results.iter().any(|result| result.outcome.course_formula.is_some());
        let parts = results.chunk_by(|a, b| !is_wide || a.outcome.symbol == b.outcome.symbol);
        let by_lag = parts.map(table_by_lag).collect::<Option<String>>().filter(|_| !style.verbose);
        text += &by_lag.unwrap_or_else(|| table(results, style.coloured));
        let critical =
            results.iter().find_map(|result| result.outcome.details.get(Field::CriticalZ));
        text.extend(critical.map(|z| format!("\n  {}  {}\n", label(Field::CriticalZ), shown(z))));
        text += &working(&rows, false);
        let with_meaning = results.iter().filter(|result| result.meaning().is_some());
        let strongest = with_meaning.min_by(|a, b| a.ln_evidence().total_cmp(&b.ln_evidence()));
        let meaning = strongest.and_then(TestResult::meaning);
        text.extend(meaning.map(|meaning| format!("\n  {}\n", printable(&meaning))));
    }
    let notes = report.note_words(false, |_| true);
    let notes: String = notes.iter().map(|note| format!("note: {}\n", printable(note))).collect();
    let name = verdict_name(report.tests.verdict, style.coloured);
    format!("{text}\n{notes}{name}: {}\n", conclusion(report, style))
}

/// Any test's report as one line, for a stage of a pipeline. It keeps whatever says that the input
/// may have been misread.
pub fn one_line(report: &Report, style: TextStyle) -> String {
    let tests = &report.tests;
    let p = tests.ln_p.filter(|_| matches!(tests.verdict, Verdict::Pass | Verdict::Fail));
    let p = p.map(|ln_p| format!(" (p = {})", p_value(Some(log10(ln_p))))).unwrap_or_default();
    let suspect = tests.suspect().map(|suspect| format!("suspect. {suspect}"));
    let grid =
        tests.coarse_grid.map(|grid| format!("a grid of only {} points", grouped(grid.levels)));
    let input = &report.input;
    let read =
        format!("{} values read as {} ({})", grouped(input.count), input.format, input.resolution);
    let parts = (report.error_words().or_else(|| tests.headline()).into_iter())
        .chain([read])
        .chain(grid)
        .chain(report.input_notes.iter().cloned())
        .chain(report.advice.iter().map(|advice| format!("check the input: {advice}")))
        .chain(suspect);
    let name = verdict_name(tests.verdict, style.coloured);
    format!("{}: {name}{p}: {}\n", report.tool, printable(&parts.collect::<Vec<_>>().join("; ")))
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
    let streams = input
        .streams
        .map(|streams| format!(" in {} streams", grouped(streams)))
        .unwrap_or_default();
    format!(
        "{count} values{streams}{file}, read as {}{qualifiers} ({}), tested against {}",
        input.format,
        input.resolution,
        report.hypothesis_words()
    )
}

/// The line on a likely format mistake. It goes before the findings that it would explain.
pub fn advice(report: &Report) -> String {
    report.advice.iter().map(|advice| format!("check the input: {}\n", printable(advice))).collect()
}

/// What follows the verdict's name on a single test's last line.
fn conclusion(report: &Report, style: TextStyle) -> String {
    let tests = &report.tests;
    let judged = tests.results.iter().filter(|result| result.verdict != Verdict::Skipped).count();
    let corrected = if judged > 1 { format!(" for the {judged} results") } else { String::new() };
    let (alpha, p) = (real(tests.alpha), p_value(tests.ln_p.map(log10)));
    let figures = format!("(p = {p}{corrected}, alpha = {alpha})");
    let first_failure = tests.results.iter().find(|result| result.verdict == Verdict::Fail);
    // The p-value leaves out the alarms.
    let p_passes = tests.ln_p.map(f64::exp) >= Some(tests.alpha);
    let suspect = tests.suspect();
    let mut words = match (tests.verdict, first_failure.and_then(|result| result.alarm)) {
        (Verdict::Fail, Some(alarm)) if p_passes => alarm.kind.to_string(),
        (Verdict::Fail, _) => format!("the hypothesis is rejected {figures}"),
        (Verdict::Pass, _) if suspect.is_some() => {
            format!("the hypothesis is not rejected {figures}")
        }
        (Verdict::Pass, _) => format!("no evidence against the hypothesis {figures}"),
        _ => printable(&report.no_verdict_words(style)),
    };
    if let Some(suspect) = suspect {
        words += &printable(&format!(", but the result is suspect. {suspect}"));
    }
    if let Some(grid) = tests.coarse_grid.filter(|_| tests.verdict != Verdict::Error) {
        let stop = if words.ends_with('.') { "" } else { "." };
        let (levels, steps) = (grouped(grid.levels), &report.input.resolution);
        words += &format!("{stop} The values lie on a grid of only {levels} points ({steps}).");
    }
    words
}

/// The verdict's name in capitals.
pub fn verdict_name(verdict: Verdict, coloured: bool) -> String {
    let name = verdict.name().to_uppercase();
    if coloured { paint(verdict, &name) } else { name }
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
            .map(|textbook| format!("  (by the large-sample formula: {textbook})"));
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
        Field::CourseZ => "z by 7/(144n)",
        Field::CourseV => "V by 5-digit matrix",
        Field::SampleMedian => "sample's median",
        Field::RunsAboutMedian => "runs about it",
        Field::ZAboutMedian => "z about it",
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
fn table(results: &[TestResult], coloured: bool) -> String {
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
    text
}

/// The results of `corr` with a line for each lag, and its statistics side by side so that they fit
/// one screen. It is `None` for other results, and if any was skipped.
fn table_by_lag(results: &[TestResult]) -> Option<String> {
    let mut lags: BTreeMap<u64, Vec<&TestResult>> = BTreeMap::new();
    for result in results {
        let &Quantity::Count(lag) = result.outcome.details.get(Field::Lag)? else { return None };
        result.ln_p()?;
        lags.entry(lag).or_default().push(result);
    }
    let entries = |result: &TestResult| {
        let [_, statistic, z, p, _] = cells(result);
        let details = &result.outcome.details;
        let course = details.get(Field::CourseZ).map(|z| (label(Field::CourseZ), shown(z)));
        let own = [("", statistic), ("z of ", z), ("p of ", p)];
        let heading = |lead: &str| format!("{lead}{}", result.outcome.symbol);
        own.map(|(lead, entry)| (heading(lead), entry)).into_iter().chain(course)
    };
    let row = |(lag, results): (&u64, &Vec<&TestResult>)| -> Vec<(String, String)> {
        let failed = results.iter().filter(|result| result.verdict == Verdict::Fail);
        let failed: Vec<&str> = failed.map(|result| result.outcome.symbol).collect();
        let verdict = match failed.is_empty() {
            true => paint(Verdict::Pass, "pass"),
            false => paint(Verdict::Fail, &format!("fail ({})", failed.join(","))),
        };
        let lag = ("lag".to_owned(), lag.to_string());
        let entries = results.iter().flat_map(|result| entries(result));
        [lag].into_iter().chain(entries).chain([("verdict".to_owned(), verdict)]).collect()
    };
    let rows: Vec<_> = lags.iter().map(row).collect();
    let headings: Vec<String> = rows.first()?.iter().map(|(heading, _)| heading.clone()).collect();
    let rows = rows.into_iter().map(|row| row.into_iter().map(|(_, entry)| entry).collect());
    let lines: Vec<Vec<String>> = [headings].into_iter().chain(rows).collect();
    // The last column has colour codes, and is not padded.
    let width = |column: usize| lines.iter().map(|line| line[column].len()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..lines[0].len() - 1).map(width).chain([0]).collect();
    let padded = |line: &Vec<String>| {
        let cells = line.iter().zip(&widths).map(|(entry, &width)| format!("  {entry:>width$}"));
        cells.collect::<String>()[1..].to_owned() + "\n"
    };
    Some("\n".to_owned() + &lines.iter().map(padded).collect::<String>())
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
