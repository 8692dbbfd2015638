//! This module declares the flags that describe the input of a test or a plot, and opens that
//! input.
//!
//! The bytes come from a file, from stdin, or from a generator that `--run` starts (see
//! [`super::producer`]). [`InputFlags::read`] adds the progress line and the handling of Ctrl-C,
//! and passes them to a [`Reader`], which decodes them into values.

use super::dist::{self, DistFlag};
use super::files::{self, Destination, FileKind};
use super::interrupt::Interrupt;
use super::producer::Producer;
use super::progress::Progress;
use super::streams;
use super::values::{HYPOTHESIS, InputFormat, ValueFlags};
use super::weights::WeightsFlag;
use crate::error::{Result, ToolError, bail};
use base::distribution::Span;
use base::distribution::{SharedDistribution, Weights};
use base::input::InputSummary;
use base::math::notation;
use base::model::{CoarseGrid, Hypothesis, Rounding};
use clap::Args;
use formats::decode::{Alphabet, Options, Purpose, Reader, Tee};
use formats::encode::format::Format;
use formats::message::{Flag, Message, message};
use report::check::Report;
use statistics::verdict::{Note, TestReport, Verdict};
use std::ffi::OsString;
use std::fs::Metadata;
use std::io::{IsTerminal, Read};
use std::path::{Path, PathBuf};

/// The magnitude of the first weighted value must be below this. The values are held as `f64`, and
/// the bound is a design choice that keeps them well inside 2^53, up to which integers are exact.
const MAX_WEIGHTED_VALUE: u128 = 1 << 46;

/// How to declare a coarse grid that is meant to be so.
fn grid_advice(grid: CoarseGrid) -> Message {
    let (levels, bits) = (grid.levels, grid.bits());
    if grid.lacks_zero() {
        return message!(
            "if the source is meant to give only these values, write them as integers and add {} 1..{}; {} {} would expect 0 too",
            Flag::Range,
            levels,
            Flag::Resolution,
            bits
        );
    }
    message!(
        "if the source is meant to give only {} values, declare that with {} {}",
        notation::grouped(levels),
        Flag::Resolution,
        bits
    )
}

/// The input of a test or a plot.
#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Input")]
pub struct InputFlags {
    /// The file to read [default: stdin]
    #[arg(value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// Read the output of COMMAND (the rest of the line)
    ///
    /// No shell is used. It is an error if the command fails before it has given enough values. Once
    /// it has, it is stopped.
    #[arg(long, value_name = "COMMAND", num_args = 1.., allow_hyphen_values = true, conflicts_with = "file")]
    pub run: Vec<OsString>,

    /// How the values are written
    #[arg(short, long, default_value = "auto", value_parser = InputFormat::parser())]
    pub format: InputFormat,
    /// Stop after COUNT values; fewer is an error
    ///
    /// A count may be written as 10000, 1e6, 10k, 4Mi or 2^20.
    #[arg(short = 'n', long = "count", value_name = "COUNT", value_parser = notation::positive_count)]
    pub count: Option<u64>,
    /// Such as normal:0,1 or 'pdf:x^2' [default: uniform]
    #[arg(long, value_name = "SPEC", long_help = dist::help("The distribution to test against [default: uniform]"), help_heading = HYPOTHESIS)]
    pub dist: Option<DistFlag>,
    /// Only the part of --dist from LO to HI; either may be left out
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true, conflicts_with_all = ["weights", "range", "bits", "alphabet"], help_heading = HYPOTHESIS, hide_short_help = true)]
    truncate: Option<Span>,
    /// How the values were rounded [default: whichever way fits best]
    #[arg(long, value_name = "WAY", value_parser = dist::rounding(), conflicts_with_all = ["weights", "range", "bits", "alphabet"], help_heading = HYPOTHESIS, hide_short_help = true)]
    rounding: Option<Rounding>,

    /// How likely each value is, if not all equally
    ///
    /// Give one weight for each value of --range or --alphabet, or in tochi for each of --counts. To
    /// read them from a file, write @FILE. A table of names and weights gives the alphabet too.
    #[arg(long, value_name = "W1,W2,...", value_parser = WeightsFlag::parse, conflicts_with_all = ["dist", "resolution"], help_heading = HYPOTHESIS)]
    weights: Option<WeightsFlag>,
    #[command(flatten)]
    pub values: ValueFlags,
}

impl InputFlags {
    /// Returns the options for the decoder. With `--weights`, the hypothesis is the weighted
    /// distribution.
    pub fn options(&self, purpose: Purpose) -> Result<Options> {
        let hypothesis =
            self.dist.as_ref().unwrap_or(&DistFlag::UNIFORM).hypothesis(self.truncate)?;
        if self.rounding.is_some() && hypothesis.is_discrete() {
            bail!("--rounding is for real numbers, and {hypothesis} gives whole ones");
        }
        let hypothesis = Hypothesis { rounding: self.rounding, ..hypothesis };
        let limit = self.count.filter(|_| self.id_count().is_none());
        let mut options = self.values.options(self.format.0, hypothesis, limit, purpose);
        let Some(weights) = &self.weights else { return Ok(options) };
        let declared =
            |options: &Options| options.alphabet.as_ref().map(Alphabet::range).or(options.range);
        let count = declared(&options).map(|range| range.size());
        let table = weights.table(
            count,
            count.is_none() && purpose != Purpose::Counts,
            options.encoding,
        )?;
        let weights = &table.ordered(&mut options)?;
        // The first weight belongs to this value. The cells of a table of counts are numbered from
        // 1.
        let low = match declared(&options) {
            _ if purpose == Purpose::Counts => 1,
            Some(range) if range.size() != weights.len() as u128 => {
                bail!(
                    "there are {} possible values and {} weights: give one weight for each",
                    range.size(),
                    weights.len()
                )
            }
            Some(range) if range.low.unsigned_abs() < MAX_WEIGHTED_VALUE => range.low,
            Some(_) => bail!("--weights takes values of up to 2^46"),
            None => bail!(
                "--weights needs the values that they are for: add --range LO..HI or --alphabet, or in tochi --counts"
            ),
        };
        let distribution = SharedDistribution::new(Weights::new(weights, low as f64));
        Ok(Options { hypothesis: Hypothesis::of(distribution), ..options })
    }

    /// Under `-f id`, `-n` counts IDs, of which the reader knows nothing.
    pub fn id_count(&self) -> Option<u64> {
        self.count.filter(|_| self.format.0 == Some(Format::Id))
    }

    /// Returns the same flags for reading the whole of another file, so without `--run` or `-n`.
    pub fn for_file(&self, path: &Path) -> Self {
        Self { file: Some(path.to_owned()), run: Vec::new(), count: None, ..self.clone() }
    }

    /// The input file's name, or `None` for stdin and for `--run`.
    pub fn file_name(&self) -> Option<String> {
        files::unless_dash(self.file.as_deref()).map(|path| path.display().to_string())
    }

    /// The input in words: its file, the command of `--run`, or the standard input.
    pub fn source_name(&self) -> String {
        let command: Vec<_> = self.run.iter().map(|word| word.to_string_lossy()).collect();
        let command = (!command.is_empty()).then(|| command.join(" "));
        self.file_name().or(command).unwrap_or_else(|| "the standard input".to_owned())
    }

    /// Builds the full report from the tests' results and what `reader` knows about the input.
    ///
    /// `row_hint` is advice that is given whatever the verdict. Without it, the reader's own hint
    /// about a mistaken format is given, but only for a failure.
    pub fn report(
        &self,
        tool: &'static str,
        reader: &Reader,
        mut tests: TestReport,
        row_hint: Option<Message>,
    ) -> Report {
        let assumed = reader.assumed_rounding().filter(|_| tests.verdict == Verdict::Pass);
        tests.notes.extend(assumed.map(Note::AssumedRounding));
        let advice = row_hint
            .or(reader.failure_hint().filter(|_| tests.verdict == Verdict::Fail))
            .or(tests.rejected_grid().map(grid_advice))
            .filter(|_| !tests.is_periodic());
        let input = InputSummary { file: self.file_name(), ..reader.summary() };
        let mut report = Report::new(tool, input, reader.hypothesis(), tests);
        report.input_notes = reader.notes().iter().map(Message::to_string).collect();
        report.advice = advice.as_ref().map(Message::to_string);
        // Falling short of `-n` matters only if the tests used every value that was read. Otherwise
        // they had already stopped at a checkpoint, and needed no more.
        if let Some(shortfall) =
            reader.shortfall().filter(|shortfall| shortfall.count == report.tests.count)
        {
            report.tests.allow_for(shortfall);
        }
        report
    }

    /// Whether the input is sure to end, because it is a regular file or `-n` was given.
    pub fn is_finite(&self) -> bool {
        self.count.is_some() || self.run.is_empty() && files::is_regular(self.file.as_deref())
    }

    /// The number of values that `reader` will give, if the size of a file of raw words shows it.
    pub fn known_count(&self, reader: &Reader) -> Option<u64> {
        let size = files::unless_dash(self.file.as_deref())?
            .metadata()
            .ok()
            .filter(Metadata::is_file)?
            .len();
        Some((size / reader.word_bytes()? as u64).min(self.count.unwrap_or(u64::MAX)))
    }

    /// Checks the output file `path`, which was given with `flag`. It must be neither the input
    /// file nor a file that `--weights` or the `--run` command names, nor one of the `others` that are read.
    pub fn destination(
        &self,
        flag: &str,
        path: &Path,
        kind: FileKind,
        others: &[PathBuf],
    ) -> Result<Destination> {
        let run =
            self.run.iter().map(Path::new).chain(others.iter().map(PathBuf::as_path)).map(Some);
        let weights = self.weights.as_ref().and_then(WeightsFlag::file).map(Some);
        Destination::new(
            flag,
            path,
            &Vec::from_iter(run.chain(weights).chain([self.file.as_deref()])),
        )?
        .replacing_only(flag, kind)
    }

    /// Refuses a `--dist` without parameters, for the tools that cannot estimate them.
    pub fn require_known_distribution(&self) -> Result<()> {
        if self.dist.as_ref().is_some_and(DistFlag::is_estimated) {
            bail!(
                "--dist needs its parameters here, such as normal:0,1; only tochi and ksu, on independent values, can estimate them"
            );
        }
        Ok(())
    }

    /// Opens the input and runs `work` on it. Ctrl-C ends the input early, as if there were no
    /// more. With `pass`, the input is also copied to stdout.
    ///
    /// The reader is returned with the result, for its notes and so that the rest of the input can
    /// be passed on. A generator that `--run` started is ended when the reader is dropped.
    pub fn read<T>(
        &self,
        tool: &str,
        options: &Options,
        pass: bool,
        work: impl FnOnce(&mut Reader) -> Result<T>,
    ) -> Result<(T, Reader<'static>)> {
        self.read_watching(tool, options, pass, None, work)
    }

    /// Like [`Self::read`]. If this is one of several inputs, the caller shows the progress and catches
    /// Ctrl-C, and gives the flag that it has `caught`.
    pub fn read_watching<T>(
        &self,
        tool: &str,
        options: &Options,
        pass: bool,
        caught: Option<&Interrupt>,
        work: impl FnOnce(&mut Reader) -> Result<T>,
    ) -> Result<(T, Reader<'static>)> {
        let input_is_finite = self.is_finite();
        let tee = pass
            .then(streams::pass_stdout)
            .transpose()?
            .map(|output| Tee { output: Box::new(output), input_is_finite });
        let (producer, file) = match &self.run[..] {
            [] => (None, files::open_input(tool, self.file.as_deref())?),
            words => {
                words
                    .iter()
                    .map(Path::new)
                    .filter(|path| path.is_file())
                    .try_for_each(|path| files::check_input(Some(path)))?;
                let (producer, output) = Producer::start(words)?;
                (Some(producer), output)
            }
        };
        // With `pass` another test follows in the pipeline, and only the last one shows its
        // progress. The line would also disturb the output of `--block`, or values that are being
        // typed.
        let progress = (!pass
            && caught.is_none()
            && options.block.is_none()
            && !file.is_terminal())
        .then(|| {
            let length = file
                .metadata()
                .ok()
                .filter(|file| file.is_file() && self.count.is_none())
                .map(|file| file.len());
            let of = if length.is_some() { " of {binary_total_bytes}" } else { "" };
            Progress::reading(
                &format!("{tool}: {{binary_bytes}}{of} read in {{elapsed}}; Ctrl-C ends the input"),
                length,
            )
        });
        let interrupt = caught.cloned().map_or_else(Interrupt::catch, Ok)?;
        let mut input: Box<dyn Read> = match &producer {
            Some(producer) => Box::new(producer.output(file, interrupt.clone())),
            None => Box::new(interrupt.clone().wrap(file)),
        };
        if let Some(progress) = &progress {
            input = Box::new(progress.bar.wrap_read(input));
        }
        let result = Reader::open(input, options, tee)
            .map_err(ToolError::from)
            .and_then(|mut reader| Ok((work(&mut reader)?, reader)));
        if let Some(producer) = producer {
            // How the generator ends does not matter once it has given all that `-n` asks for,
            // unless a crash may have cut the last number short. Otherwise its failure is reported
            // in place of any error that its output caused.
            let had_enough = result.as_ref().is_ok_and(|(_, reader)| {
                Some(reader.count()) == options.limit
                    && (reader.is_raw_binary() || producer.ends_in_whitespace())
            });
            if !had_enough {
                producer.require_success(tool, &interrupt)?;
            }
        }
        result
    }
}
