//! The flags that say what the input is, and opening it.

use super::files::{self, Destination};
use super::interrupt::Interrupt;
use super::producer::Producer;
use super::progress::Progress;
use super::streams;
use super::values::{InputFormat, ValueFlags};
use crate::decode::{Alphabet, Options, Purpose, Reader, Tee};
use crate::error::{Result, bail};
use crate::input::InputSummary;
use crate::math::notation;
use crate::message::Message;
use crate::model::weights::{self, Weights};
use crate::model::{self, Distribution, Hypothesis};
use crate::report::{Report, TestReport, Verdict};
use clap::Args;
use indicatif::ProgressBar;
use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The long help of a flag that names a distribution.
pub fn dist_help(lead: &str) -> String {
    format!(
        "{lead}: {}\n\nGamma also takes rate= for scale=. Geometric counts trials, from 1. Without its parameters (normal, exp, poisson) they are estimated, in tochi, ksu and rngplot.",
        model::forms()
    )
}

/// The input of a test or a plot.
#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Input")]
pub struct InputFlags {
    /// The file to read [default: stdin]
    #[arg(value_name = "FILE", help_heading = "Arguments")]
    pub file: Option<PathBuf>,
    /// Start the generator, with no shell, and read its output; takes the rest of the line
    ///
    /// If it crashes or fails before there are values enough, that is an error. Once there are, it is ended.
    #[arg(long, value_name = "COMMAND", num_args = 1.., allow_hyphen_values = true, conflicts_with = "file")]
    pub run: Vec<OsString>,

    /// How the values are written
    #[arg(short, long, default_value = "auto", value_parser = InputFormat::parser())]
    pub format: InputFormat,
    /// Stop after COUNT values (10000, 1e6, 10k, 4Mi, 2^20); fewer is an error
    #[arg(short = 'n', long = "count", value_name = "COUNT", value_parser = notation::positive_count)]
    pub count: Option<u64>,
    /// The hypothesis, such as normal:0,1 or gamma:shape=2,scale=3
    #[arg(long, value_name = "SPEC", default_value = "uniform", long_help = dist_help("The hypothesis"))]
    pub dist: Hypothesis,

    /// In place of equal chances: a weight for each value of --range or --alphabet, or in tochi each count
    #[arg(long, value_name = "W1,W2,...", value_parser = weights::parse, conflicts_with_all = ["dist", "resolution"])]
    weights: Option<std::vec::Vec<f64>>,
    #[command(flatten)]
    pub values: ValueFlags,
}

impl InputFlags {
    pub fn options(&self, purpose: Purpose) -> Result<Options> {
        let options = self.values.options(self.format.0, self.dist, self.count, purpose);
        let Some(weights) = &self.weights else { return Ok(options) };
        let low = match options.alphabet.as_ref().map(Alphabet::range).or(options.range) {
            _ if purpose == Purpose::Counts => 1,
            Some(range) if range.size() != weights.len() as u128 => {
                bail!(
                    "there are {} possible values and {} weights: give one weight for each",
                    range.size(),
                    weights.len()
                )
            }
            Some(range) if range.low.unsigned_abs() < 1 << 46 => range.low,
            Some(_) => bail!("--weights takes values of up to 2^46"),
            None => bail!(
                "--weights needs the values that they are for: add --range LO..HI or --alphabet, or in tochi --counts"
            ),
        };
        let distribution = Distribution::Weighted(Weights::new(weights, low as f64));
        Ok(Options { hypothesis: Hypothesis { distribution, estimated: false }, ..options })
    }

    /// The same flags, for another file.
    pub fn for_file(&self, path: &Path) -> Self {
        Self { file: Some(path.to_owned()), run: Vec::new(), count: None, ..self.clone() }
    }

    pub fn file_name(&self) -> Option<String> {
        files::named(self.file.as_deref()).map(|path| path.display().to_string())
    }

    /// The tests' report, with what `reader` has to say about the input. `row_hint` is advice that
    /// holds whatever the verdict; the reader's own is given only for a failure.
    pub fn report(
        &self,
        tool: &'static str,
        reader: &Reader,
        tests: TestReport,
        row_hint: Option<Message>,
    ) -> Report {
        let advice = row_hint.or(reader.failure_hint().filter(|_| tests.verdict == Verdict::Fail));
        let input = InputSummary { file: self.file_name(), ..reader.summary() };
        let mut report = Report::new(tool, input, reader.hypothesis(), tests);
        report.input_notes = reader.notes().iter().map(Message::to_string).collect();
        report.advice = advice.as_ref().map(Message::to_string);
        // A run that a checkpoint has ended needs no more values.
        if let Some(shortfall) =
            reader.shortfall().filter(|short| short.count == report.tests.count)
        {
            report.tests.allow_for(shortfall);
        }
        report
    }

    /// Whether the input is sure to end.
    pub fn is_finite(&self) -> bool {
        self.count.is_some() || self.run.is_empty() && files::is_regular(self.file.as_deref())
    }

    /// The place that `flag` names, which must not be this input.
    pub fn destination(&self, flag: &str, path: &Path) -> Result<Destination> {
        let run = self.run.iter().map(|word| Some(Path::new(word)));
        Destination::new(flag, path, &run.chain([self.file.as_deref()]).collect::<Vec<_>>())
    }

    /// For the tools that need to know the distribution before they read.
    pub fn require_known_distribution(&self) -> Result<()> {
        if self.dist.estimated {
            bail!(
                "--dist needs its parameters here, such as normal:0,1; tochi and ksu can estimate them"
            );
        }
        Ok(())
    }

    /// Opens the input and gives it to `work`, which Ctrl-C cuts short. With `pass` it is copied to stdout.
    /// A generator that was started lives as long as the reader.
    pub fn read<T>(
        &self,
        tool: &str,
        options: &Options,
        pass: bool,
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
                (Some(Rc::new(RefCell::new(producer))), output)
            }
        };
        // In a chain, only the last test shows its progress.
        let progress = (!pass && options.block.is_none() && !file.is_terminal()).then(|| {
            let length = file
                .metadata()
                .ok()
                .filter(|file| file.is_file() && self.count.is_none())
                .map(|file| file.len());
            let of = if length.is_some() { " of {binary_total_bytes}" } else { "" };
            Progress::once_moving(
                &format!("{tool}: {{binary_bytes}}{of} read in {{elapsed}}; Ctrl-C ends the input"),
                length,
            )
        });
        let (interrupt, ended) = (Interrupt::catch()?, Rc::<Cell<Ending>>::default());
        let bar = progress.as_ref().map(|progress| progress.bar.clone());
        let watched = producer.clone();
        let is_lost =
            move || watched.as_ref().is_some_and(|producer| producer.borrow_mut().is_lost());
        let metered = Metered {
            input: interrupt.clone().guard_until(file, is_lost),
            bar,
            ended: ended.clone(),
        };
        let done = Reader::open(metered, options, tee)
            .and_then(|mut reader| Ok((work(&mut reader)?, reader)));
        // A crash may have cut the last number short.
        let is_whole =
            |reader: &Reader| reader.is_raw_binary() || ended.get().last_byte.is_ascii_whitespace();
        let had_enough = done
            .as_ref()
            .is_ok_and(|(_, reader)| Some(reader.count()) == options.limit && is_whole(reader));
        if let Some(producer) = producer.as_ref().filter(|_| ended.get().came && !had_enough) {
            producer.borrow_mut().require_success(tool, &interrupt)?;
        }
        done
    }
}

struct Metered<R> {
    input: R,
    bar: Option<ProgressBar>,
    ended: Rc<Cell<Ending>>,
}

#[derive(Clone, Copy, Default)]
struct Ending {
    came: bool,
    last_byte: u8,
}

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        let last_byte = buffer[..count].last().copied().unwrap_or(self.ended.get().last_byte);
        self.ended.set(Ending { came: count == 0, last_byte });
        self.bar.iter().for_each(|bar| bar.inc(count as u64));
        Ok(count)
    }
}
