//! This module writes an [`Assessment`] as text. The estimate comes first, then what it means and
//! how to use it, and last the table of every estimator's result.

use super::assessment::Assessment;
use super::health::HealthCutoffs;
use crate::escape::printable;
use crate::math::notation::{counted, grouped};
use crate::report::Verdict;
use crate::report::text::paint;

/// Returns the whole report, with a blank line between its parts.
pub fn text(assessment: &Assessment) -> String {
    let labelled = |label: &str, lines: &[String]| -> String {
        lines.iter().map(|line| format!("{label}: {}\n", printable(line))).collect()
    };
    let parts = [
        headline(assessment) + &input_line(assessment) + &labelled("warning", &assessment.warnings),
        explanation(assessment),
        format!("Shannon entropy {:.6} bits a sample\n", assessment.shannon_entropy)
            + &indented(
                "Not the figure to claim: it is an average that ignores the order of the samples, and an attacker tries the likeliest values first.",
            ),
        assessment.health_tests.as_ref().map(health_tests).unwrap_or_default(),
        table(assessment),
        labelled("note", &assessment.notes),
    ];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

/// The estimate as one line, with any warnings, for a stage of a pipeline.
pub fn one_line(assessment: &Assessment) -> String {
    let lines = headline(assessment) + &input_line(assessment);
    let warnings =
        assessment.warnings.iter().map(|warning| format!("warning: {}", printable(warning)));
    lines.lines().map(str::to_owned).chain(warnings).collect::<Vec<_>>().join("; ") + "\n"
}

fn indented(sentence: &str) -> String {
    format!("  {sentence}\n")
}

/// The first line: the verdict, if there is one, and the estimate.
fn headline(assessment: &Assessment) -> String {
    let figure = format!(
        "min-entropy {:.6} bits a sample, out of {}",
        assessment.min_entropy,
        // This shows up to three decimal places, without trailing zeros.
        (assessment.max_entropy * 1e3).round() / 1e3
    );
    let words = match (assessment.verdict, assessment.at_least) {
        (Some(verdict), _) if assessment.predictable => {
            let name = if verdict == Verdict::Fail { "FAIL, PREDICTABLE" } else { "PREDICTABLE" };
            format!("{}: claim no entropy; the estimators give {figure}", paint(verdict, name))
        }
        (Some(Verdict::Pass), Some(required)) => {
            format!("{}: {figure}, which is at least {required}", paint(Verdict::Pass, "PASS"))
        }
        (Some(verdict), Some(required)) => {
            format!("{}: {figure}, which is under {required}", paint(verdict, "FAIL"))
        }
        _ => figure,
    };
    format!("{}: {words}\n", assessment.tool)
}

fn input_line(Assessment { input, .. }: &Assessment) -> String {
    let source = input.file.iter().map(|file| format!(" from {}", printable(file)));
    let format = [input.format].into_iter().chain(input.qualifiers.iter().map(String::as_str));
    format!(
        "{}{}, read as {} ({})\n",
        counted(input.count, "sample"),
        source.collect::<String>(),
        format.collect::<Vec<_>>().join(", "),
        input.resolution
    )
}

/// Describes any rule that was found, the estimator that set the estimate, and any flaws.
fn explanation(assessment: &Assessment) -> String {
    let mut text = String::new();
    if let Some(rule) = &assessment.structure {
        text += &format!("A rule was found in {} ({})\n", rule.found_in, rule.test);
        text += &indented(&rule.meaning);
        text += "  Ignore the figures below: they apply only to real noise.\n\n";
    }
    let lowest = &assessment.set_by;
    text += &format!("Set by the {} estimator, on the {}\n", lowest.test, lowest.on);
    text += &indented(&format!("It measures {}.", lowest.meaning));
    text.extend(assessment.flaws.iter().map(|flaw| indented(&flaw.meaning)));
    if assessment.flaws.is_empty() && assessment.min_entropy > 0.0 {
        text += &indented(
            "No bias, stickiness, drift or short period stands out. The estimators are cautious: even perfect noise gets less than full marks.",
        );
    }
    text + &match assessment.samples_for_256_bits {
        Some(count) => format!("  256 bits of entropy take {}.\n", counted(count, "sample")),
        None => "  No number of these samples gives 256 bits of entropy.\n".to_owned(),
    }
}

fn health_tests(cutoffs: &HealthCutoffs) -> String {
    let window = grouped(cutoffs.adaptive_proportion_window.into());
    let proportion = match cutoffs.adaptive_proportion_cutoff {
        Some(cutoff) => {
            format!(
                "alarm when {} of a window of {window} equal its first sample",
                grouped(cutoff.into())
            )
        }
        None => {
            format!("no cutoff: at this figure a whole window of {window} can be equal by chance")
        }
    };
    format!(
        "Health tests for this figure (SP 800-90B section 4.4, false alarms at 2^{})\n  repetition count     alarm at {} equal samples in a row\n  adaptive proportion  {proportion}\n",
        cutoffs.log2_alpha,
        grouped(cutoffs.repetition_count_cutoff)
    )
}

/// A row for each estimator. Without a bit string, only the last column of numbers is shown.
fn table(assessment: &Assessment) -> String {
    let row = |name: &str, [original, bitstring, min]: [String; 3], remark: &str| {
        let working = match assessment.h_bitstring {
            Some(_) => format!("{original:>16}{bitstring:>19}"),
            None => String::new(),
        };
        format!("  {name:<27}{working}{min:>15}  {remark}").trim_end().to_owned() + "\n"
    };
    let headings = ["on the samples", "on bits, per bit", "per sample"];
    let mut text = row("estimator", headings.map(str::to_owned), "");
    for (index, result) in assessment.results.iter().enumerate() {
        let figures = [result.h_original, result.h_bitstring, result.min_entropy]
            .map(|figure| figure.map_or("-".to_owned(), |figure| format!("{figure:.6}")));
        let lowest = (index == assessment.set_by.index).then_some("lowest");
        text += &row(result.test, figures, result.reason.or(lowest).unwrap_or_default());
    }
    text
}
