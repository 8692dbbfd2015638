//! The battery's report as text: the verdict, and then the few findings that matter.

use super::prose::Prose;
use super::result::log10;
use super::sentences::{command, joined, relation};
use super::text::{advice, conclusion, notes, p_value, table, what_was_read};
use super::{BiasRole, Report, TestGroup, TestReport, TestResult, Verdict};
use crate::escape::printable;
use crate::finding::Finding;
use crate::math::notation::grouped;
use std::collections::BTreeSet;

pub const WHAT_STRUCTURE_MEANS: &str = "Structure means that someone who sees some of the values can predict others. That matters for identifiers, keys and games, and seldom for simulation.";
/// The verdicts that have findings, each with the heading that they stand under.
pub const SECTIONS: [(Verdict, &str); 2] =
    [(Verdict::Fail, "What is wrong"), (Verdict::Structured, "Structure")];

/// How a caller wants the text.
#[derive(Debug, Clone, Copy)]
pub struct TextStyle {
    /// Whether every result is listed.
    pub verbose: bool,
    /// How this caller's user asks for that list.
    pub verbose_flag: &'static str,
    /// Whether verdicts carry a terminal's colour codes.
    pub coloured: bool,
}

/// The words for one cause of the verdict, which the text and the HTML page share.
pub struct CauseWords {
    pub test: String,
    pub p: String,
    pub sentence: String,
    pub relation: Option<String>,
    /// The command that gives the same stream, after the words that introduce it.
    pub command: Option<(String, String)>,
}

impl CauseWords {
    pub fn of(result: &TestResult) -> Self {
        let as_sentence =
            |reason: String| format!("{}{}.", reason[..1].to_uppercase(), &reason[1..]);
        let sentence = result.meaning().or_else(|| result.reason().map(as_sentence));
        let finding = result.outcome.finding.as_ref();
        let command = finding.and_then(command).map(|(command, position)| match position {
            1 => ("Reproduced by".to_owned(), command),
            _ => (format!("Reproduced from value {} on by", grouped(position)), command),
        });
        Self {
            test: printable(&result.name),
            p: p_value(Some(log10(result.ln_evidence()))),
            sentence: printable(&sentence.unwrap_or_default()),
            relation: match finding {
                Some(Finding::Planes { vector, .. }) => Some(relation(vector)),
                _ => None,
            },
            command,
        }
    }
}

pub fn text(report: &Report, style: TextStyle) -> Prose {
    let (tests, verdict) = (&report.tests, conclusion(report, style.coloured));
    let mut text = Prose::from(format!(
        "{}: {verdict}\n{}\n{}",
        report.tool,
        what_was_read(report),
        advice(report)
    ));
    for (verdict, heading) in SECTIONS {
        let causes = tests.causes(verdict);
        if causes.is_empty() {
            continue;
        }
        text.push(format!("\n{heading}\n"));
        for cause in causes {
            let CauseWords { test, p, sentence, relation, command } = CauseWords::of(cause);
            text.push(format!("  {test} (p = {p})\n    {sentence}\n"));
            if let Some(relation) = relation {
                text.push(format!("      {relation}\n"));
            }
            if let Some((lead, command)) = command {
                text.push_command(format!("    {lead}: {command}\n"));
            }
        }
        if verdict == Verdict::Structured {
            text.push(format!("\n{WHAT_STRUCTURE_MEANS}\n"));
        } else if let Some(side_effects) = side_effects(tests) {
            text.push(format!("\n  {side_effects}\n"));
        }
    }
    text.push(match style.verbose {
        true => format!("{}\n{}\n", table(&tests.results, style.coloured), tally(tests)),
        false => footer(tests, style.verbose_flag),
    });
    text.push(notes(report));
    text
}

/// The sentence on the tests that may have failed only because of a bias.
pub fn side_effects(tests: &TestReport) -> Option<String> {
    let is_side_effect = |result: &TestResult| {
        result.bias_role == Some(BiasRole::SideEffect) && !result.is_on_words()
    };
    let labels = joined(groups(tests, is_side_effect).map(|group| group.label), ", ");
    let given = match tests.neighbours_look_independent() {
        true => " Given the frequencies seen, neighbouring values look independent.",
        false => "",
    };
    (!labels.is_empty()).then(|| {
        format!(
            "Other tests assume even frequencies, so they may only echo the bias: {labels}.{given}"
        )
    })
}

/// How many results have each verdict.
pub fn tally(tests: &TestReport) -> String {
    let verbs = [
        (Verdict::Pass, "passed"),
        (Verdict::Fail, "failed"),
        (Verdict::Structured, "found structure"),
        (Verdict::Skipped, "skipped"),
    ];
    let parts = verbs.into_iter().filter_map(|(verdict, verb)| {
        let count = tests.results.iter().filter(|result| result.verdict == verdict).count();
        (count > 0).then(|| format!("{count} {verb}"))
    });
    format!("tests: {}", joined(parts, ", "))
}

/// What stands in for the list of results: their tally, and what was skipped or thinned.
fn footer(tests: &TestReport, verbose_flag: &str) -> String {
    let mut text = format!("\n{} ({verbose_flag} lists them)\n", tally(tests));
    let has_run = |result: &TestResult| result.verdict != Verdict::Skipped;
    let ran: BTreeSet<_> = groups(tests, has_run).map(|group| group.id).collect();
    let skipped = groups(tests, |_| true).filter(|group| !ran.contains(&group.id));
    let skipped = joined(skipped.map(|group| group.label), ", ");
    if !skipped.is_empty() {
        text += &format!("skipped: {skipped}\n");
    }
    let mut origins = tests.results.iter().filter_map(|result| result.origin);
    if origins.any(|origin| (1..tests.count).contains(&origin.values_tested)) {
        text += &format!(
            "the costlier tests saw parts spread along the stream; {verbose_flag} says how much\n"
        );
    }
    text
}

/// The groups that the chosen results belong to, once each and in order.
fn groups(
    tests: &TestReport,
    is_chosen: impl Fn(&TestResult) -> bool,
) -> impl Iterator<Item = TestGroup> {
    let mut listed = BTreeSet::new();
    let chosen = tests.results.iter().filter(move |result| is_chosen(result));
    let groups = chosen.filter_map(|result| result.origin).map(|origin| origin.group);
    groups.filter(move |group| listed.insert(group.id))
}
