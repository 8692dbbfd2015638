//! The battery's report as text: what is wrong, the evidence for it, and the verdict.
//!
//! The default report fits one screen. What does not fit is left to the verbose one.

use super::causes::Cause;
use super::prose::Prose;
use super::result::log10;
use super::sentences::{command, full_relation, joined, planes, uses_u};
use super::text::{TextStyle, advice, cells, p_value, paint, real, verdict_name, what_was_read};
use super::{FaultRole, Note, Report, TestReport, TestResult, Verdict};
use crate::escape::printable;
use crate::math::notation::{counted, grouped};
use std::collections::BTreeMap;

/// The size of the traditional terminal, less a line for the next prompt.
const SCREEN_COLUMNS: usize = 80;
const SCREEN_LINES: usize = 23;
/// A longer command is mostly a seed of many words, and is left to the verbose report.
const MAX_COMMAND_LEN: usize = 2 * SCREEN_COLUMNS;
/// The tests of words leave out the last few values if those do not fill one. That is at most 31 bits.
const MAX_LEFT_OVER: u64 = 31;

const WHAT_STRUCTURE_MEANS: &str = "Someone who sees enough of the values can predict others. That matters for identifiers, keys and games, and seldom for simulation.";

/// The words for one cause of the verdict, which the text and the HTML page share.
pub struct CauseWords {
    /// What was found, with the test that found it.
    pub sentence: String,
    /// The sentence's formula, which has a line of its own so that it is not broken.
    pub rule: Option<String>,
    /// A formula that is too long to be part of the sentence.
    pub formula: Option<String>,
    /// The command that gives the same stream, after the words that introduce it.
    pub command: Option<(String, String)>,
}

impl CauseWords {
    pub fn of(cause: Cause) -> Self {
        // The rule of planes in packed words would seem to be about the values.
        let (planes, rule) =
            cause.finding().and_then(planes).filter(|_| !cause.is_on_words()).unzip();
        let sentence = match cause {
            Cause::Diagnosed(finding) => finding.to_string(),
            Cause::Tested(result) => {
                let capitalised = |words: String| words[..1].to_uppercase() + &words[1..] + ".";
                let words = planes
                    .map(capitalised)
                    .or(result.meaning())
                    .or_else(|| result.reason().map(capitalised));
                let p = p_value(Some(log10(result.ln_evidence())));
                format!("{} (Test: {}, p = {p})", words.unwrap_or_default(), result.name)
            }
        };
        let command = cause.finding().and_then(command).map(|(command, position)| match position {
            1 => ("To reproduce the values".to_owned(), command),
            _ => (format!("To reproduce them from value {} on", grouped(position)), command),
        });
        Self {
            sentence: printable(&sentence),
            rule,
            formula: cause.finding().and_then(full_relation),
            command,
        }
    }
}

pub fn text(report: &Report, style: TextStyle) -> Prose {
    let mut causes = report.tests.main_causes();
    loop {
        let text = with_causes(report, &causes, style);
        if style.verbose || causes.len() <= 1 || text.height(SCREEN_COLUMNS) <= SCREEN_LINES {
            return text;
        }
        causes.pop();
    }
}

fn with_causes(report: &Report, causes: &[Cause], style: TextStyle) -> Prose {
    let tests = &report.tests;
    let name = verdict_name(tests.verdict, style.coloured);
    let mut text = Prose::from(format!(
        "{name}: {}\n{}\n{}",
        headline(report, style),
        what_was_read(report),
        advice(report)
    ));
    causes.iter().for_each(|cause| push_cause(&mut text, *cause, style));
    text.push(remarks(tests).map(|remarks| format!("\n  {remarks}\n")).unwrap_or_default());
    if style.verbose {
        let others = tests.other_causes();
        if !others.is_empty() {
            text.push("\nOther findings, which may have the same cause:\n");
        }
        others.into_iter().for_each(|cause| push_cause(&mut text, cause, style));
        text.push(every_result(tests, style));
    }
    text.push("\n");
    // How finely the values were tested matters only if nothing was found.
    let is_needed = |note: &Note| {
        style.verbose || tests.verdict != Verdict::Fail || !matches!(note, Note::TestedAsLevels(_))
    };
    let notes = report.note_words(false, is_needed).into_iter().chain(coverage(tests));
    text.push(notes.map(|note| format!("note: {}\n", printable(&note))).collect::<String>());
    let more = match style.verbose {
        true => String::new(),
        false => format!(" ({} lists them)", style.verbose_flag),
    };
    text.push(format!("{name}: {}{more}\n", tally(tests)));
    text
}

/// A line for each test that ran, and then the skipped ones under their reasons.
fn every_result(tests: &TestReport, style: TextStyle) -> String {
    let (skipped, ran): (Vec<_>, Vec<_>) =
        tests.results.iter().partition(|result| result.verdict == Verdict::Skipped);
    let width = ran.iter().map(|result| result.name.len()).max().unwrap_or(0);
    let line = |[test, statistic, p, seen, verdict]: [&str; 5]| {
        format!("{test:<width$} {statistic:>12} {p:>11} {seen:>11} {verdict}\n")
    };
    let mut text = "\n".to_owned() + &line(["test", "statistic", "p", "values seen", "verdict"]);
    for result in ran {
        let ([test, statistic, _, p, seen], name) = (cells(result), result.verdict.name());
        let verdict = if style.coloured { paint(result.verdict, name) } else { name.to_owned() };
        text += &line([&test, &statistic, &p, &seen, &verdict]);
        text.extend(result.reason().map(|reason| format!("    {reason}\n")));
    }
    let mut by_reason: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for result in skipped {
        by_reason
            .entry(result.reason().unwrap_or_default())
            .or_default()
            .push(printable(&result.name));
    }
    text.extend((!by_reason.is_empty()).then_some("\nSkipped tests:\n"));
    text.extend(
        by_reason.iter().map(|(reason, names)| format!("  {} ({reason})\n", names.join(", "))),
    );
    text
}

fn push_cause(text: &mut Prose, cause: Cause, style: TextStyle) {
    let CauseWords { sentence, rule, formula, command } = CauseWords::of(cause);
    text.push(format!("\n  {sentence}\n"));
    text.push(rule.map(|rule| format!("    {rule}\n")).unwrap_or_default());
    if let Some(formula) = formula {
        text.push(match style.verbose {
            true => format!("    {formula}\n"),
            false => format!("  {} gives the sum in full.\n", style.verbose_flag),
        });
    }
    match command {
        Some((_, command)) if command.len() > MAX_COMMAND_LEN && !style.verbose => {
            text.push(format!("  {} gives a command that reproduces them.\n", style.verbose_flag))
        }
        Some((lead, command)) => {
            text.push(format!("  {lead}:\n"));
            text.push_command(format!("    {command}\n"));
        }
        None => {}
    }
}

/// What follows the verdict's name on the first line.
pub fn headline(report: &Report, style: TextStyle) -> String {
    let tests = &report.tests;
    let p = p_value(tests.ln_p.map(log10));
    printable(&match (tests.verdict, tests.suspect()) {
        (Verdict::Error, _) => report.no_verdict_words(style),
        (Verdict::Pass, None) => format!("no evidence against the hypothesis (p = {p})"),
        (Verdict::Pass, Some(_)) => format!("not rejected, but the result is suspect (p = {p})"),
        _ => tests.headline().unwrap_or_default(),
    })
}

/// The sentences that follow the causes, and say how to take them.
pub fn remarks(tests: &TestReport) -> Option<String> {
    let causes = tests.main_causes();
    let is_led_by_bias =
        matches!(causes[..], [Cause::Tested(TestResult { role: Some(FaultRole::Bias), .. })]);
    let is_side_effect = |result: &TestResult| result.role == Some(FaultRole::SideEffect);
    let has_side_effects = is_led_by_bias && tests.results.iter().any(is_side_effect);
    let has_u = causes.into_iter().filter_map(Cause::finding).any(uses_u);
    let remarks = [
        has_u.then(|| "U(i) is value number i, scaled to run from 0 to 1.".to_owned()),
        has_side_effects.then(|| "That alone could account for the other failures.".to_owned()),
        (tests.verdict == Verdict::Structured).then(|| WHAT_STRUCTURE_MEANS.to_owned()),
        tests.suspect().map(|suspect| printable(&suspect.to_string())),
    ];
    Some(joined(remarks.into_iter().flatten(), " ")).filter(|remarks| !remarks.is_empty())
}

/// What follows the verdict's name on the last line: how many of the tests that ran found a fault.
pub fn tally(tests: &TestReport) -> String {
    let count = |verdict| tests.results.iter().filter(|result| result.verdict == verdict).count();
    let ran = counted((tests.results.len() - count(Verdict::Skipped)) as u64, "test");
    let alpha = real(tests.alpha);
    match (count(Verdict::Fail), count(Verdict::Structured)) {
        _ if tests.verdict == Verdict::Error => format!("there is no verdict, and {ran} ran"),
        (0, 0) => format!("0 of {ran} failed at alpha = {alpha}"),
        (0, found) => format!("0 of {ran} failed, and {found} found a pattern"),
        (failed, _) => format!("{failed} of {ran} failed at alpha = {alpha}"),
    }
}

/// The notes on what was not tested. They matter only if nothing failed.
pub fn coverage(tests: &TestReport) -> Vec<String> {
    if !matches!(tests.verdict, Verdict::Pass | Verdict::Structured) {
        return Vec::new();
    }
    let skips = || tests.results.iter().filter_map(|result| result.outcome.skip);
    let too_short = skips().filter(|skip| skip.needs().is_some()).count();
    let reasons =
        [(too_short, "would need more values"), (skips().count() - too_short, "cannot apply")];
    let reasons = reasons.into_iter().filter(|(count, _)| *count > 0);
    let skipped = joined(reasons.map(|(count, reason)| format!("{count} that {reason}")), ", and ");
    let ran = tests.results.iter().filter(|result| result.verdict != Verdict::Skipped);
    let origins = ran.filter_map(|result| result.origin);
    let partial =
        origins.filter(|origin| origin.values_tested + MAX_LEFT_OVER < tests.count).count();
    let notes = [
        (!skipped.is_empty()).then(|| format!("skipped tests: {skipped}")),
        (partial > 0).then(|| {
            format!(
                "{} saw only part of the stream, as is normal for a long one",
                counted(partial as u64, "test")
            )
        }),
    ];
    notes.into_iter().flatten().collect()
}
