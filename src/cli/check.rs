//! `rngcheck`: every test in one pass.

use super::files::{self, Destination};
use super::input::InputFlags;
use super::interrupt::Interrupt;
use super::single::{OutputFlags, alpha, epilogue};
use super::{Status, Tool, streams};

use crate::battery::{self, Observer, Selection, Settings, TOOL, combine};
use crate::decode::{Options, Purpose, Reader};
use crate::error::{Result, bail};
use crate::math::notation::{self, grouped};
use crate::plot::Gallery;
use crate::report::{Report, Verdict, findings, html};
use clap::Parser;

use std::io::BufReader;
use std::path::PathBuf;

/// Every test in one pass, one verdict, and the structure of the source
///
/// The verdict is "fail" if a statistical test rejects the values, "structured" if they pass but
/// are predictable, and otherwise "pass". It looks at the results each time the count doubles, and
/// stops at the first failure: from 2^16 values on a pipe with no -n, and otherwise from 2^26.
/// Ctrl-C reports on what has been read. Alpha covers all the tests and all the looks.
#[derive(Debug, Parser)]
#[command(name = "rngcheck", after_help = epilogue!("  gen pcg64 -f u64 -n inf | rngcheck -f u64 -n 4Mi
  gen randu -n 1e5 | rngcheck   # exit 1
  gen mt19937 -n 1e5 | rngcheck --strict --html report.html   # exit 1
  for s in 1 2 3; do gen pcg32 --seed $s | ksu --json; done | rngcheck --combine"))]
pub struct Rngcheck {
    /// The chance that good data makes this command exit 1
    #[arg(long, value_name = "A", default_value = "1e-6", value_parser = alpha)]
    alpha: f64,
    /// Exit 1 for "structured" too
    #[arg(long)]
    strict: bool,
    /// Run only these tests or families (birthday, structure, ...), separated by commas
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// List the tests
    #[arg(long, conflicts_with_all = ["file", "run", "combine", "pass", "html"])]
    list: bool,
    /// Read JSON reports of independent jobs, one a line, and give one verdict
    #[arg(long, conflicts_with_all = ["only", "run", "pass", "count", "range", "bits", "resolution", "column", "dist", "weights", "alphabet", "format"])]
    combine: bool,
    /// With --combine, the number of jobs there should be
    #[arg(long, value_name = "COUNT", requires = "combine", value_parser = notation::positive_count)]
    jobs: Option<u64>,
    /// Worker threads; the report is the same with any number [default: one a core, up to 8]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,

    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
    /// Show every test's result, and how many values it saw
    #[arg(short, long, visible_alias = "all")]
    verbose: bool,
    /// Also write the report, with pictures, as one self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Tool for Rngcheck {
    fn run(self) -> Result<Status> {
        let selection = Selection::new(&self.only)?;
        if self.list {
            return streams::print(&listing(&selection, self.output.json)).map(|()| Status::Done);
        }
        if self.html.as_ref().is_some_and(|path| path.as_os_str() == "-") {
            bail!("--html needs a file of its own, since the report goes to stdout");
        }
        let page =
            self.html.as_ref().map(|path| self.input.destination("--html", path)).transpose()?;
        if self.combine {
            let lines = BufReader::new(
                Interrupt::default().guard(files::open_input(TOOL, self.input.file.as_deref())?),
            );
            return self.deliver(combine::combine(lines, self.alpha, self.jobs)?, page, None);
        }
        self.input.require_known_distribution()?;
        let settings = Settings {
            alpha: self.alpha,
            strict: self.strict,
            selection,
            count: self.input.count,
            finite: self.input.is_finite(),
            threads: self.threads.map(usize::from),
        };
        let options = Options { may_fall_short: true, ..self.input.options(Purpose::Sample)? };
        let ((report, gallery), mut reader) =
            self.input.read(TOOL, &options, self.output.pass, |reader| {
                let mut onlooker =
                    Onlooker { gallery: page.is_some().then(|| Gallery::new(&reader.model())) };
                Ok((battery::run(reader, &settings, &mut onlooker)?, onlooker.gallery))
            })?;
        let status = self.deliver(report, page, gallery)?;
        reader.pass_rest()?;
        Ok(status)
    }
}

impl Rngcheck {
    fn deliver(
        &self,
        mut report: Report,
        page: Option<Destination>,
        gallery: Option<Gallery>,
    ) -> Result<Status> {
        report.input.file = self.input.file_name();
        if let Some(page) = page {
            let pictures = gallery.map(Gallery::pictures).unwrap_or_default();
            page.write(html::page(&report, &pictures, &command_line()).as_bytes())?;
        }
        let status = self.output.deliver(&report, |report| findings::text(report, self.verbose))?;
        Ok(if self.strict && report.verdict == Verdict::Structured {
            Status::Rejected
        } else {
            status
        })
    }
}

struct Onlooker {
    gallery: Option<Gallery>,
}

impl Observer for Onlooker {
    fn read(&mut self, reader: &Reader) -> Result<()> {
        self.gallery.iter_mut().for_each(|gallery| gallery.feed(reader.block(), &reader.model()));
        Ok(())
    }

    fn survived(&mut self, count: u64) {
        streams::note(
            TOOL,
            &format!("no failure in 2^{} ({}) values", count.ilog2(), grouped(count)),
        );
    }
}

fn listing(selection: &Selection, json: bool) -> String {
    let rows = battery::listing(selection);
    if json {
        let objects = rows.map(
            |[name, kind, about]| serde_json::json!({"name": name, "kind": kind, "about": about}),
        );
        return format!("{}\n", serde_json::Value::from_iter(objects));
    }
    rows.map(|[name, kind, about]| format!("{name:<22}{kind:<13}{about}\n")).collect()
}

/// The command as a shell would need it typed.
fn command_line() -> String {
    let quote = |word: std::ffi::OsString| {
        let word = word.to_string_lossy();
        let plain = !word.is_empty()
            && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=.,:/+".contains(c));
        if plain { format!(" {word}") } else { format!(" '{}'", word.replace('\'', r"'\''")) }
    };
    TOOL.to_owned() + &std::env::args_os().skip(1).map(quote).collect::<String>()
}
