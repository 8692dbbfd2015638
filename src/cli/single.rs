//! This module holds what the four single-test tools (`tochi`, `ksu`, `runs` and `corr`) share.
//!
//! Each tool supplies a [`Factory`] for its statistic, and [`FilterFlags::run`] reads the input,
//! runs the test through [`statistics::filter`] and prints the result. `rngcheck` and `rngentropy` also
//! use [`OutputFlags`].

use super::input::InputFlags;
use super::{Status, progress, streams};
use crate::error::{Result, ToolError, bail};
use base::math::notation;
use base::model::Model;
use clap::Args;
use formats::decode::{Options, Purpose, Reader};
use report::check::{Report, TextStyle, single};
use report::layout::Document;
use statistics::error::TestError;
use statistics::filter::{BlockTest, FilterSettings, SingleTest};
use statistics::verdict::{Note, Verdict};
use statistics::{ReportOptions, Statistic};
use std::io::{self, IsTerminal, Write};

/// The smallest `--alpha`. It is a design choice that leaves room to divide alpha among tests above
/// the smallest normal `f64`, which is about 2e-308.
const MIN_ALPHA: f64 = 1e-300;

/// Makes a statistic for a model, given the layout of the input.
pub type Factory<'a> =
    &'a dyn Fn(&Model, &Columns) -> std::result::Result<Box<dyn Statistic>, TestError>;

/// The columns of the input, as its first rows show them.
pub struct Columns {
    /// The number of values in each row, if that is fixed and above 1.
    pub count: Option<usize>,
    pub names: Option<Vec<String>>,
    /// The name or else the number of each.
    pub titles: Vec<String>,
}

impl Columns {
    pub fn of(reader: &Reader) -> Self {
        Self {
            count: reader.row_len(),
            names: reader.column_names(),
            titles: reader.column_titles(),
        }
    }
}

/// Builds the end of a test's help, which gives its exit statuses and then the examples.
macro_rules! epilogue {
    ($examples:literal) => {
        concat!(
            "Exit status:\n",
            "  0  no evidence against the hypothesis\n",
            "  1  the data was rejected\n",
            "  2  wrong usage, unreadable input, or too little data for any test\n\n",
            "Examples:\n",
            $examples
        )
    };
}
pub(super) use epilogue;

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// Print the report as one line of JSON
    #[arg(long)]
    pub json: bool,
    /// Copy the input to stdout; report in one line on stderr
    #[arg(long)]
    pub pass: bool,
    /// Print the whole report, even with --pass
    #[arg(short, long, hide_short_help = true)]
    pub verbose: bool,
}

impl OutputFlags {
    /// Prints a report as JSON or as text. A closed stdout is no error here, so that the exit
    /// status still gives the verdict.
    pub fn print(
        &self,
        json: impl FnOnce() -> String,
        text: impl FnOnce() -> Document,
    ) -> Result<()> {
        if self.pass && io::stderr().is_terminal() {
            // A later test in the pipeline may have its progress line on the screen.
            let _ = io::stderr().write_all(progress::CLEAR_LINE.as_bytes());
        }
        let printed = if self.json {
            streams::print_report(&json(), self.pass)
        } else {
            streams::print_document(&text(), self.pass)
        };
        printed.or_else(|error| if error == ToolError::OutputClosed { Ok(()) } else { Err(error) })
    }

    /// Prints a report, and returns the exit status for its verdict. Under `--pass` it is one line,
    /// unless `--verbose` or the tool's own `wants_all` asks for more.
    pub fn print_report(
        &self,
        report: &Report,
        wants_all: bool,
        as_text: impl Fn(&Report, TextStyle) -> Document,
    ) -> Result<Status> {
        // Advice on too few values is given once, on stderr. `--pass` puts the report there.
        let style = TextStyle {
            verbose: self.verbose,
            coloured: true,
            gives_advice: self.pass,
            ..TextStyle::PLAIN
        };
        let text = || match self.pass && !self.verbose && !wants_all {
            true => single::one_line(report),
            false => as_text(report, style),
        };
        self.print(|| report.to_json(), text)?;
        if let Some(error) = report.error_words().filter(|_| !self.pass) {
            streams::note(report.tool, &error);
        }
        Ok(match report.tests.verdict {
            _ if report.tests.is_rejection() => Status::Rejected,
            Verdict::Error => Status::Error,
            _ => Status::Done,
        })
    }
}

#[derive(Debug, Clone, Args)]
pub struct FilterFlags {
    /// How often good data may be rejected
    #[arg(long, value_name = "A", default_value = "0.01", value_parser = alpha)]
    pub alpha: f64,
    /// Give the hand calculation, as a course makes it
    ///
    /// It makes no allowance for rounded values, and takes p-values from the large-sample formulas.
    #[arg(long)]
    pub textbook: bool,

    /// Show the whole working, row by row
    #[arg(long, conflicts_with = "block")]
    pub table: bool,

    #[command(flatten)]
    pub input: InputFlags,
    #[command(flatten)]
    pub output: OutputFlags,
    /// Print a p-value for each N values
    ///
    /// They are printed one to a line. For good data they are uniform, so they can be tested in turn.
    #[arg(long, value_name = "N", value_parser = notation::positive_count, conflicts_with_all = ["json", "pass"])]
    pub block: Option<u64>,
    /// With --block, print the p-value that each block would get alone
    ///
    /// By default a whole-number statistic is spread over its step, to make the p-values uniform.
    #[arg(long, requires = "block", hide_short_help = true)]
    pub unsmoothed: bool,
}

impl FilterFlags {
    pub fn report_options(&self) -> ReportOptions {
        ReportOptions { textbook: self.textbook, table: self.table }
    }

    /// Returns the decoder's options. An input that ends before `-n` is left for the report to
    /// explain, except under `--block`, which has no report.
    pub fn options(&self, purpose: Purpose) -> Result<Options> {
        Ok(Options {
            may_fall_short: self.block.is_none(),
            verbatim: self.textbook,
            block: self.block,
            ..self.input.options(purpose)?
        })
    }

    /// Tests the input, and prints either one report or, with `--block`, one p-value for each
    /// block.
    ///
    /// `--block` needs a single statistic. If the flags select several, `choose_one` is the advice
    /// on how to select one.
    pub fn run(
        &self,
        tool: &'static str,
        options: &Options,
        choose_one: Option<&str>,
        factory: Factory,
    ) -> Result<Status> {
        if let (Some(_), Some(advice)) = (self.block, choose_one) {
            bail!("--block needs a single statistic: {advice}");
        }
        let is_sample = options.purpose == Purpose::Sample;
        let settings =
            FilterSettings { alpha: self.alpha, is_sample, options: self.report_options() };
        if let Some(length) = self.block {
            let work = |reader: &mut Reader| self.print_p_values(reader, factory, settings, length);
            let (left_over, reader) = self.input.read(tool, options, false, work)?;
            reader.notes().iter().for_each(|note| streams::note(tool, &note.to_string()));
            if left_over > 0 {
                streams::note(
                    tool,
                    &format!("the last {left_over} values do not fill a block and were not tested"),
                );
            }
            return Ok(Status::Done);
        }
        let (report, _) = self.input.read(tool, options, self.output.pass, |reader| {
            let mut statistic = factory(&reader.model(), &Columns::of(reader))?;
            self.input.known_count(reader).into_iter().for_each(|count| statistic.expect(count));
            let row_hint =
                reader.row_hint().filter(|_| is_sample && statistic.own_hypothesis().is_none());
            let is_of_fit =
                is_sample && statistic.own_hypothesis().is_none() && statistic.tests_fit();
            let mut test = SingleTest::new(statistic, reader.model(), settings);
            while let Some(block) = reader.next_block()? {
                test.feed(block)?;
            }
            test.refine(reader.model());
            let mut tests = test.finish();
            if is_of_fit
                && tests.verdict == Verdict::Fail
                && !options.hypothesis.estimated
                && options.hypothesis.distribution.spec().is_some()
                && !reader.model().is_standard()
            {
                tests.notes.push(Note::BatteryNamesCause);
            }
            let is_chain = is_of_fit && tests.verdict == Verdict::Fail && reader.looks_like_chain();
            tests.notes.extend(
                is_chain
                    .then_some(Note::MayBeChain)
                    .into_iter()
                    .chain((!is_sample && reader.pooled().is_some()).then_some(Note::PooledTable)),
            );
            Ok(self.input.report(tool, reader, tests, row_hint))
        })?;
        self.output.print_report(&report, self.table, single::document)
    }

    /// Prints the p-value of each `length` values as soon as it is known, and returns how many values
    /// were left over.
    fn print_p_values(
        &self,
        reader: &mut Reader,
        factory: Factory,
        settings: FilterSettings,
        length: u64,
    ) -> Result<u64> {
        let columns = Columns::of(reader);
        let smooth = !self.unsmoothed && !self.textbook;
        let make = |model: &Model| factory(model, &columns);
        let mut test = BlockTest::new(make, reader.model(), settings, length, smooth)?;
        let mut digits = zmij::Buffer::new();
        while reader.advance()? {
            test.refine(reader.model());
            let p_values = test.feed(reader.block())?;
            streams::print(
                &p_values.iter().map(|&p| format!("{}\n", digits.format(p))).collect::<String>(),
            )?;
        }
        Ok(test.finish()?)
    }
}

/// Parses the value of `--alpha`.
pub fn alpha(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|alpha| (MIN_ALPHA..1.0).contains(alpha))
        .ok_or("expected a probability between 0 and 1, such as 0.05")
}
