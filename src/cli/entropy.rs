//! This module is the `rngentropy` tool, which estimates the entropy of a noise source's samples.
//!
//! It reads all the samples into memory, checks that they were read in the intended format, and
//! passes them to [`crate::entropy`].

use super::input::InputFlags;
use super::progress::Progress;
use super::single::OutputFlags;
use super::values::HYPOTHESIS;
use super::{Status, Tool, interrupt};
use crate::decode::{Options, Purpose, Reader, UNPACK_BITS};
use crate::model::Model;
use crate::sample::Range;

use crate::entropy::{self, MAX_SAMPLES, Samples, TOOL};
use crate::error::{Result, bail};
use crate::math::notation::grouped;
use crate::report::Verdict;
use clap::Parser;

/// Fewer bytes than this are never taken for text. It is a design choice: a few binary samples could
/// all be digits and line ends by accident.
const MIN_TEXT_BYTES: usize = 32;

const EPILOGUE: &str = "Exit status:
  0  done; with --at-least, the min-entropy is at least H and no rule was found
  1  with --at-least, the min-entropy is under H or the samples are predictable
  2  wrong usage, unreadable input, or too few or too many samples

Examples:
  gen chacha20 -n 1e5 -f u8 > samples.bin; rngentropy -f u8 samples.bin
  gen chacha20 -n inf -f u16 | rngentropy -f u16 -n 1e5 --at-least 2.5
  gen chacha20 -n 1e5 | rngentropy --resolution 4 --json
  gen mt19937 -n 1e5 -f u8 | rngentropy -f u8 --at-least 2.5   # exit 1";

/// How many bits of entropy a sample of a noise source gives
///
/// The figure is the min-entropy of NIST SP 800-90B: the least of the ten estimators of section
/// 6.3, on the samples and on their bit string. They give a pseudo-random generator nearly full
/// marks, so the samples are also searched for a rule that predicts them. An estimate is not a
/// certification.
///
/// Give it raw samples, a million if you can and at most 16Mi (16,777,216). They need not be
/// uniform: --bits and --range say only which values are possible. Of integers wider than 8 bits
/// the lowest 8 that vary are assessed. Reals are numbered in order if they take at most 256
/// values, and otherwise cut into 256 equal steps.
#[derive(Debug, Parser)]
#[command(name = "rngentropy", after_help = EPILOGUE)]
#[command(mut_arg("range", |flag| flag.help("The samples are integers from LO to HI inclusive")))]
#[command(mut_arg("dist", |flag| {
    flag.help("Allow reals outside 0 to 1, as with normal; no distribution is tested").long_help(None)
}))]
#[command(mut_arg("weights", |flag| flag.hide(true)))]
#[command(mut_args(|flag| match flag.get_help_heading() {
    Some(HYPOTHESIS) => flag.help_heading("Input"),
    _ => flag,
}))]
pub struct Rngentropy {
    /// Exit 1 if the min-entropy is under H bits a sample, or the samples are predictable
    #[arg(long, value_name = "H", value_parser = bits_per_sample, allow_negative_numbers = true)]
    at_least: Option<f64>,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Tool for Rngentropy {
    fn run(self) -> Result<Status> {
        check_limit(self.input.count.unwrap_or(0))?;
        let options = Options { any_range: true, ..self.input.options(Purpose::Sample)? };
        let ((samples, width_warning), mut reader) =
            self.input.read(TOOL, &options, self.output.pass, |reader| self.samples(reader))?;
        let mut summary = reader.summary();
        summary.file = self.input.file_name();

        // There is no more input for Ctrl-C to end, so it ends the process again.
        interrupt::make_fatal()?;
        let template = format!("{TOOL}: estimating, {{pos}} of {{len}} steps done in {{elapsed}}");
        let progress = Progress::computing(&template);
        let bar = &progress.bar;
        let mut assessment = entropy::assess(&samples, summary, self.at_least, |steps| {
            bar.set_length(steps);
            bar.inc(1);
        })?;
        drop(progress);
        assessment.warnings.extend(width_warning);
        assessment.notes.splice(..0, reader.notes().iter().map(ToString::to_string));

        let text = if self.output.pass && !self.output.verbose {
            entropy::one_line
        } else {
            entropy::text
        };
        self.output.print(|| assessment.to_json(), || text(&assessment).into())?;
        reader.pass_rest()?;
        Ok(if assessment.verdict == Some(Verdict::Fail) { Status::Rejected } else { Status::Done })
    }
}

impl Rngentropy {
    /// Reads all the samples. Also returns a warning if their width had to be guessed.
    fn samples(&self, reader: &mut Reader) -> Result<(Samples, Option<String>)> {
        let values = &self.input.values;
        let declared = values.range.is_some() || values.bits.or(values.resolution).is_some();
        if let Some(columns) = reader.pooled().filter(|_| values.column.is_none()) {
            bail!(
                "the input has {columns} columns, which may be different sources: choose one with --column NUMBER, or read them row by row with --column all"
            );
        }
        let mut offsets = Vec::new();
        while let Some(block) = reader.next_block()? {
            offsets.extend((0..block.len()).map(|index| block.word(index)));
            check_limit(reader.count())?;
        }
        if reader.is_raw_binary() && is_column_of_numbers(&offsets, reader.model().range()) {
            bail!("the input is numbers as text, not binary: use -f text");
        }
        let mut model = reader.model();
        if let Some(range) = model.range().filter(|_| reader.has_any_range()) {
            // The samples are counted from 0, or from the lowest if that is negative.
            let start = offsets.iter().copied().fold(range.low.unsigned_abs() as u64, u64::min);
            offsets.iter_mut().for_each(|offset| *offset -= start);
            model = Model::integers(Range { low: range.low + i128::from(start), ..range });
        }
        let samples = Samples::new(offsets, &model, declared)?;
        if reader.shortfall().is_some() {
            bail!("interrupted after {} samples, short of -n", grouped(reader.count()));
        }
        let guessed = self.input.format.0.is_none()
            && !declared
            && reader.is_raw_binary()
            && reader.model().range() == Some(Range::of_bits(32));
        let advice =
            format!("add -f u8 if each byte is a sample, or else -f u16 or -f u32; {UNPACK_BITS}");
        if guessed && entropy::depends_on_word_size(&samples) {
            bail!("the input is binary, and the figure depends on how wide a sample is: {advice}");
        }
        let warning = guessed.then(|| {
            format!("no format was named, so the bytes were read as 32-bit words: {advice}")
        });
        Ok((samples, warning))
    }
}

/// Whether samples that were read as binary are really the characters of numbers written as text.
/// `offsets` holds each sample minus the low end of `range`.
///
/// The decoder does not catch this mistake when a range is declared, because it then accepts any
/// bytes.
fn is_column_of_numbers(offsets: &[u64], range: Option<Range>) -> bool {
    let Some(Range { low, .. }) = range else { return false };
    let bytes = || offsets.iter().map(|&z| u8::try_from(low + i128::from(z)).unwrap_or(0));
    bytes().all(|byte| b"0123456789 \t\r\n,;.+-".contains(&byte))
        && bytes().any(|byte| byte == b'\n')
        && bytes().any(|byte| byte.is_ascii_digit())
        && offsets.len() >= MIN_TEXT_BYTES
}

/// Refuses more samples than may be held in memory.
fn check_limit(count: u64) -> Result<()> {
    if count > MAX_SAMPLES {
        bail!(
            "the limit is {} samples, as all are held in memory: take fewer with -n (the standard asks for -n 1e6)",
            grouped(MAX_SAMPLES)
        );
    }
    Ok(())
}

fn bits_per_sample(text: &str) -> std::result::Result<f64, &'static str> {
    let bits = text.parse().ok().filter(|bits: &f64| bits.is_finite() && *bits >= 0.0);
    bits.ok_or("expected a number of bits a sample, such as 2.5")
}
