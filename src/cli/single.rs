//! What the four single tests share: their flags, and getting a report out.

use super::input::InputFlags;
use super::{Status, progress, streams};
use crate::decode::{Options, Purpose};
use crate::error::{Result, ToolError, bail};
use crate::filter::{Factory, Filter};
use crate::math::notation;
use crate::report::{Report, Verdict, text};
use crate::statistic::ReportOptions;
use clap::Args;
use std::io::{self, IsTerminal, Write};

/// The text after a test's flags: its exit statuses, then the examples given.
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
    /// Copy the input to stdout byte for byte, and report on stderr
    #[arg(long)]
    pub pass: bool,
}

impl OutputFlags {
    /// Prints one of a report's two forms. A closed stdout is no error, so the status stands.
    pub fn print(
        &self,
        json: impl FnOnce() -> String,
        text: impl FnOnce() -> String,
    ) -> Result<()> {
        if self.pass && io::stderr().is_terminal() {
            // A later test in the chain may be showing its progress.
            let _ = io::stderr().write_all(progress::CLEAR_LINE.as_bytes());
        }
        let printed = if self.json {
            streams::print_report(&json(), self.pass)
        } else {
            streams::print_prose(&text(), self.pass)
        };
        printed.or_else(|error| if error == ToolError::OutputClosed { Ok(()) } else { Err(error) })
    }

    pub fn deliver(&self, report: &Report, as_text: impl Fn(&Report) -> String) -> Result<Status> {
        self.print(|| report.to_json(), || as_text(report))?;
        if let Some(error) = report.error.as_ref().filter(|_| !self.pass) {
            streams::note(report.tool, error);
        }
        Ok(match report.verdict {
            Verdict::Fail => Status::Rejected,
            Verdict::Error | Verdict::Skipped => Status::Unusable,
            Verdict::Pass | Verdict::Structured => Status::Done,
        })
    }
}

#[derive(Debug, Clone, Args)]
pub struct FilterFlags {
    /// The chance that good data makes this command exit 1
    #[arg(long, value_name = "A", default_value = "0.01", value_parser = alpha)]
    pub alpha: f64,
    /// Give the hand calculation, as a course makes it, with no allowance for rounding
    #[arg(long)]
    pub textbook: bool,

    /// Show the whole working, row by row
    #[arg(long, conflicts_with = "block")]
    pub table: bool,

    #[command(flatten)]
    pub input: InputFlags,
    #[command(flatten)]
    pub output: OutputFlags,
    /// Print one p-value for each N values, one a line: itself a uniform stream
    #[arg(long, value_name = "N", value_parser = notation::positive_count, conflicts_with_all = ["json", "pass"])]
    pub block: Option<u64>,
    /// With --block, print the p-value that each block would get alone
    ///
    /// By default a whole-number statistic is spread over its step, to make the p-values uniform.
    #[arg(long, requires = "block")]
    pub unsmoothed: bool,
}

impl FilterFlags {
    pub fn report_options(&self) -> ReportOptions {
        ReportOptions { textbook: self.textbook, table: self.table }
    }

    pub fn options(&self, purpose: Purpose) -> Result<Options> {
        let (verbatim, block) = (self.textbook, self.block);
        Ok(Options {
            may_fall_short: block.is_none(),
            verbatim,
            block,
            ..self.input.options(purpose)?
        })
    }

    /// `choose_one` says how to get down to the single statistic that `--block` needs, if there are several.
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
        let filter =
            Filter { tool, factory, alpha: self.alpha, is_sample, options: self.report_options() };

        let Some(length) = self.block else {
            let (mut report, reader) =
                self.input.read(tool, options, self.output.pass, |reader| filter.report(reader))?;
            report.input.file = self.input.file_name();
            report.allow_for_shortfall(&reader, self.input.count);
            return self.output.deliver(&report, text::filter);
        };
        let mut digits = zmij::Buffer::new();
        let emit = |p_values: &[f64]| {
            streams::print(
                &p_values.iter().map(|&p| format!("{}\n", digits.format(p))).collect::<String>(),
            )
        };
        let (left_over, reader) = self.input.read(tool, options, false, |reader| {
            filter.blocks(reader, length, !self.unsmoothed && !self.textbook, emit)
        })?;
        reader.notes().iter().for_each(|note| streams::note(tool, &note.to_string()));
        if left_over > 0 {
            streams::note(
                tool,
                &format!("the last {left_over} values do not fill a block and were not tested"),
            );
        }
        Ok(Status::Done)
    }
}

pub fn alpha(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|alpha| (1e-300..1.0).contains(alpha))
        .ok_or("expected a probability between 0 and 1, such as 0.05")
}
