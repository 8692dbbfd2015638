//! A report as one self-contained page.

use super::Report;
use super::battery_text::{CauseWords, coverage, headline, remarks, tally};
use super::text::{self, TextStyle, verdict_name, what_was_read};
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
h1 { font-size: 1.5rem } .verdict { font-size: 1.3rem; font-weight: bold; padding: .8rem 1rem; border-left: .4rem solid; background: #f5f5f5 }
.pass { color: #176c2f } .structured { color: #8a5a00 } .fail, .error { color: #b3261e } .skipped { color: #666 }
li { margin-bottom: .6rem } p, li, pre { overflow-wrap: anywhere }
pre { background: #f5f5f5; padding: .6rem; white-space: pre-wrap }
.pictures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(26rem, 100%), 1fr)); gap: 1rem }
figure { margin: 0 } svg { width: 100%; height: auto }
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

/// One picture of a page.
pub struct PageFigure {
    pub title: String,
    pub caption: String,
    /// An `<svg>` element, without those words.
    pub svg: String,
}

/// The page's own `title` is the user's, or else names the input. `command` is what made the report.
pub fn page(report: &Report, title: &str, figures: &[PageFigure], command: &str) -> String {
    let (tests, title) = (&report.tests, escaped(title));
    let mut page = format!("{HEAD}<title>{title}</title>\n</head>\n<body>\n<h1>{title}</h1>\n");
    _ = writeln!(
        page,
        "<p class=\"verdict {}\">{}: {}</p>\n<p>{}</p>",
        tests.verdict.name(),
        verdict_name(tests.verdict, false),
        escaped(&headline(report, TextStyle::PLAIN)),
        escaped(&what_was_read(report))
    );
    let list =
        |causes: Vec<_>| -> String { causes.into_iter().map(CauseWords::of).map(item).collect() };
    let (main, others) = (list(tests.main_causes()), list(tests.other_causes()));
    if !main.is_empty() {
        _ = writeln!(page, "<ul>\n{main}</ul>");
    }
    remarks(tests).iter().for_each(|remark| _ = writeln!(page, "<p>{}</p>", escaped(remark)));
    for note in report.note_words(true, |_| true).into_iter().chain(coverage(tests)) {
        _ = writeln!(page, "<p>Note: {}</p>", escaped(&note));
    }
    if !figures.is_empty() {
        let figure = |PageFigure { title, caption, svg }: &PageFigure| {
            let (title, caption) = (escaped(title), escaped(caption));
            format!(
                "<figure>\n{svg}<figcaption><b>{title}.</b> {caption}</figcaption>\n</figure>\n"
            )
        };
        let figures: String = figures.iter().map(figure).collect();
        _ = writeln!(page, "<h2>Pictures</h2>\n<div class=\"pictures\">\n{figures}</div>");
    }
    if !others.is_empty() {
        _ = writeln!(
            page,
            "<h2>Other findings, which may have the same cause</h2>\n<ul>\n{others}</ul>"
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

fn item(CauseWords { sentence, rule, formula, command }: CauseWords) -> String {
    let block = |text: &str| format!("<pre>{}</pre>", escaped(text));
    let formula: String = rule.iter().chain(&formula).map(|text| block(text)).collect();
    let command = command.map(|(lead, command)| format!(" {lead}:{}", block(&command)));
    format!("<li>{}{formula}{}</li>\n", escaped(&sentence), command.unwrap_or_default())
}
