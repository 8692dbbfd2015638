//! A report as one self-contained page.

use super::battery_text::{CauseWords, SECTIONS, WHAT_STRUCTURE_MEANS, side_effects, tally};
use super::text::{self, conclusion, what_was_read};
use super::{Report, Verdict};
use crate::escape::printable;
use std::fmt::Write;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.3rem; padding: .8rem 1rem; border-left: .4rem solid; background: #f5f5f5 }
.pass { color: #176c2f } .structured { color: #8a5a00 } .fail, .error { color: #b3261e } .skipped { color: #666 }
li { margin-bottom: .6rem } p, li, pre { overflow-wrap: anywhere }
pre { background: #f5f5f5; padding: .6rem; white-space: pre-wrap }
.pictures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(26rem, 100%), 1fr)); gap: 1rem }
svg { width: 100%; height: auto }
.results { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .7rem; text-align: right; border-bottom: 1px solid #e3e3e3 }
tr > :first-child, tr > :last-child { text-align: left }
</style>
"#;

/// Text that stays text in HTML and in SVG.
pub fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// `pictures` are SVG documents, and `command` is what made the report.
pub fn page(report: &Report, pictures: &[String], command: &str) -> String {
    let verdict = report.tests.verdict.name();
    let mut page = format!("{HEAD}<title>{}: {verdict}</title>\n</head>\n<body>\n", report.tool);
    _ = writeln!(
        page,
        "<h1 class=\"{verdict}\">{}</h1>\n<p>{}</p>",
        escaped(&conclusion(report, false)),
        escaped(&what_was_read(report))
    );
    for note in &report.note_words(true) {
        _ = writeln!(page, "<p>Note: {}</p>", escaped(note));
    }
    for (verdict, heading) in SECTIONS {
        let lead = if verdict == Verdict::Structured { WHAT_STRUCTURE_MEANS } else { "" };
        let items: String =
            report.tests.causes(verdict).into_iter().map(CauseWords::of).map(item).collect();
        if !items.is_empty() {
            _ = writeln!(page, "<h2>{heading}</h2>\n<p>{lead}</p>\n<ul>\n{items}</ul>");
        }
    }
    if let Some(sentence) = side_effects(&report.tests) {
        _ = writeln!(page, "<p>{}</p>", escaped(&sentence));
    }
    if !pictures.is_empty() {
        _ = writeln!(
            page,
            "<h2>Pictures</h2>\n<div class=\"pictures\">\n{}</div>",
            pictures.concat()
        );
    }
    let row = |tag: &str, cells: &[String]| {
        cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect::<String>()
    };
    _ = writeln!(
        page,
        "<h2>Every test</h2>\n<p>{}</p>\n<div class=\"results\"><table>",
        tally(&report.tests)
    );
    _ = writeln!(page, "<tr>{}<th>verdict</th></tr>", row("th", &text::COLUMNS.map(str::to_owned)));
    for result in &report.tests.results {
        let verdict = result.verdict.name();
        _ = writeln!(
            page,
            "<tr>{}<td class=\"{verdict}\">{verdict}{}</td></tr>",
            row("td", &text::cells(result)),
            escaped(&text::reason(result))
        );
    }
    let version = env!("CARGO_PKG_VERSION");
    _ = writeln!(
        page,
        "</table></div>\n<h2>Made by</h2>\n<pre>{}</pre>\n<p>rngpipe {version}</p>\n</body>\n</html>",
        escaped(command)
    );
    page
}

fn item(CauseWords { test, p, sentence, relation, command }: CauseWords) -> String {
    let relation =
        relation.map(|relation| format!("<pre>{}</pre>", escaped(&relation))).unwrap_or_default();
    let command = command
        .as_ref()
        .map(|(lead, command)| format!(" {lead}:<pre>{}</pre>", escaped(command)))
        .unwrap_or_default();
    format!(
        "<li><b>{}</b> (p = {p}). {}{relation}{command}</li>\n",
        escaped(&test),
        escaped(&sentence)
    )
}
