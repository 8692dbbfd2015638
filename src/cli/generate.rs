//! `gen`: write a generator's output.

use super::choice::Choice;
use super::files::{self, Destination};
use super::interrupt::Interrupt;
use super::progress::Progress;
use super::{Status, Tool, listing, streams};
use crate::encode::Encoder;
use crate::encode::format::Format;
use crate::error::{Result, ToolError, bail, invalid};
use crate::generator::{self, Generator, Interleave, SavedState, Source, Unit};
use crate::math::notation;
use crate::sample::Endian;
use crate::theory::{orbit::Orbit, period};
use clap::Parser;
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

/// Values in each write: enough to make the system call cheap, few enough to stay in cache.
const BLOCK: u64 = 1 << 15;
/// Slow generators should not keep a reader waiting, so blocks start this small and double.
const FIRST_BLOCK: u64 = 1 << 8;
const MAX_DISTANCE_BITS: u64 = 1024;
const MAX_STATE_BYTES: u64 = 16 << 20;

const AFTER_HELP: &str = "\
Exit status:
  0  done, or the reader closed the pipe
  2  wrong usage, impossible parameters, or a failed write

Examples:
  gen --list                                     # every generator, and whether to use it
  gen lcg -a 5 -c 3 -m 16 --seed 7 -n 16 -f int  # a textbook example
  gen mt19937 -n 1e6 -f u32 | wc -c              # binary words
  gen mrg32k3a --stream 3 -n 5                   # the start of an independent stream
  gen pcg64 --skip 10^30 -n 2                    # jump ahead
  gen shuffle 'randu --seed 7' minstd -n 5       # a composite of two generators
  gen minstd --seeds 1..5 -n 5                   # the first value from each of five seeds";

/// Write a random number generator's output
#[derive(Debug, Parser)]
#[command(name = "gen", after_help = AFTER_HELP)]
#[command(
    override_usage = "gen NAME [PARAMETERS] [--seed S] [-n COUNT|inf] [-f FORMAT] [--skip K] [--stream J]\n       gen --resume FILE [-n COUNT|inf] [-f FORMAT]\n       gen --list"
)]
#[command(mut_arg("name", |name| name.long_help(listing::definitions())))]
#[command(mut_arg("name", |name| name.index(1)), mut_arg("parts", |parts| parts.index(2)))]
pub struct Gen {
    #[command(flatten)]
    choice: Choice,

    /// How many values to write, or inf
    #[arg(short = 'n', long, value_name = "COUNT", default_value = "10000", value_parser = count)]
    count: Count,

    /// How to write them
    #[arg(short, long, value_enum, default_value = "text")]
    format: Format,

    /// The byte order of binary formats
    #[arg(long, value_enum, default_value = "little")]
    endian: Endian,

    /// List the generators: period, output bits, and whether to use each
    #[arg(long, conflicts_with_all = ["name", "describe", "resume", "count", "format", "endian"])]
    #[arg(conflicts_with_all = ["skip", "stream", "spacing", "seeds", "save_state"])]
    list: bool,

    /// Print one line of JSON about the generator, with the range of its integers, and no values
    #[arg(long, conflicts_with = "save_state")]
    describe: bool,

    /// Print --list as JSON
    #[arg(long)]
    json: bool,

    /// Drop the first K values; in O(log K) time where a jump is known
    #[arg(long, value_name = "K", value_parser = distance, help_heading = "Streams")]
    skip: Option<BigUint>,

    /// Start at stream J, counted from 0: J times the spacing past the seed
    #[arg(long, value_name = "J", value_parser = distance, help_heading = "Streams")]
    stream: Option<BigUint>,

    /// The distance between streams; --describe shows the default
    #[arg(long, value_name = "K", value_parser = distance, help_heading = "Streams")]
    spacing: Option<BigUint>,

    /// Interleave seeds A to B: the first value of each, then the second of each
    #[arg(long, value_name = "A..B", value_parser = notation::interval)]
    #[arg(allow_hyphen_values = true, help_heading = "Streams")]
    seeds: Option<(BigInt, BigInt)>,

    /// After the last value, write the state to FILE, or to stderr for -
    #[arg(long, value_name = "FILE", help_heading = "Streams")]
    save_state: Option<PathBuf>,

    /// Go on from a state that --save-state wrote (- for stdin), in place of NAME
    #[arg(long, value_name = "FILE", help_heading = "Streams")]
    #[arg(conflicts_with_all = ["seeds", "stream", "spacing"])]
    resume: Option<PathBuf>,
}

/// `None` is endless.
#[derive(Debug, Clone, Copy)]
struct Count(Option<u64>);

fn count(text: &str) -> std::result::Result<Count, String> {
    Ok(Count(if text == "inf" { None } else { Some(notation::count(text)?) }))
}

fn distance(text: &str) -> std::result::Result<BigUint, String> {
    let distance = notation::integer(text)?.to_biguint();
    let distance = distance.filter(|distance| distance.bits() <= MAX_DISTANCE_BITS);
    distance.ok_or_else(|| format!("expected a number from 0 to 2^{MAX_DISTANCE_BITS}-1"))
}

impl Tool for Gen {
    fn run(self) -> Result<Status> {
        if self.list {
            if !self.choice.is_empty() {
                bail!("--list takes no generator parameters");
            }
            streams::print(&listing::list(self.json))?;
            return Ok(Status::Done);
        }
        let (mut place, mut generator) = self.open()?;
        let generator = generator.as_mut();
        if self.describe {
            streams::print(&listing::describe(&place.spec, generator)?)?;
            return Ok(Status::Done);
        }
        self.check_flags(generator)?;
        // The state may go to the file that it was resumed from, which has been read whole.
        let state_file = files::named(self.save_state.as_deref())
            .map(|path| Destination::new("--save-state", path, &[]))
            .transpose()?;
        let mut stdout = streams::data_stdout(self.format)?;
        let progress = Progress::start("gen: still skipping after {elapsed}", None);
        self.advance(&mut place, generator)?;
        drop(progress);
        let written = self.write(generator, &mut stdout);
        if let (Some(_), Some(count)) = (&self.save_state, self.count.0) {
            match written {
                Ok(()) => {
                    let position = place.position + count;
                    let state =
                        SavedState { position, words: generator.save()?, ..place }.to_json();
                    match state_file {
                        Some(file) => file.write(state.as_bytes())?,
                        None => streams::print_report(&state, true)?,
                    }
                }
                Err(ToolError::OutputClosed) => {
                    warn("the output closed early, so no state was saved")
                }
                Err(_) => {}
            }
        }
        written.map(|()| Status::Done)
    }
}

impl Gen {
    /// The generator at its seed, or at its saved state.
    fn open(&self) -> Result<(SavedState, Box<dyn Generator>)> {
        let build = |place: &SavedState| match &place.seeds {
            Some(seeds) => Ok(Box::new(Interleave::new(&place.spec, seeds)?) as Box<dyn Generator>),
            None => generator::build(&place.spec),
        };
        let Some(path) = &self.resume else {
            let (spec, seeds, position) =
                (self.choice.spec()?, self.seeds.clone(), BigUint::zero());
            let place = SavedState { spec, seeds, position, stream_end: None, words: Vec::new() };
            return build(&place).map(|generator| (place, generator));
        };
        if !self.choice.is_empty() {
            bail!("--resume takes no generator or parameters: the saved state names them");
        }
        let resume = || -> Result<_> {
            let place = SavedState::from_json(&read_state(path)?)?;
            let mut generator = build(&place)?;
            place.restore(generator.as_mut())?;
            Ok((place, generator))
        };
        resume().map_err(|why| invalid!("{}: {why}", path.display()))
    }

    fn check_flags(&self, generator: &dyn Generator) -> Result<()> {
        if self.json {
            bail!("--json goes with --list or --describe; -f chooses the format of values");
        }
        if self.spacing.as_ref().is_some_and(Zero::is_zero) {
            bail!("--spacing must be at least 1");
        }
        if self.count.0.is_none() && matches!(self.format, Format::Dieharder | Format::Npy) {
            bail!("{} starts with its count, so it cannot take -n inf", self.format.name());
        }
        if self.endian == Endian::Big && (!self.format.is_binary() || self.format == Format::Npy) {
            bail!("--endian big does not apply to {}", self.format.name());
        }
        if self.save_state.is_some() {
            if self.count.0.is_none() {
                bail!("-n inf has no final state to save");
            }
            generator.save()?;
        }
        Ok(())
    }

    /// Moves to the stream and past the skip, and warns about what lies ahead.
    fn advance(&self, place: &mut SavedState, generator: &mut dyn Generator) -> Result<()> {
        let mut warnings = if self.resume.is_some() { Vec::new() } else { generator.warnings() };
        let mut distance = self.skip.clone().unwrap_or_default();
        if self.stream.is_some() || self.spacing.is_some() {
            let seeds: BigInt =
                self.seeds.as_ref().map_or(1.into(), |(first, last)| last - first + 1);
            let given = self.spacing.as_ref().map(|spacing| spacing * seeds.magnitude());
            let spacing = given.unwrap_or_else(|| generator.spacing());
            let start = self.stream.clone().unwrap_or_default() * &spacing;
            place.stream_end = Some(&start + spacing);
            distance += start;
        }
        place.position += &distance;
        if warnings.is_empty() {
            warnings.extend(self.period_warning(place, generator));
        }
        warnings.extend(self.overlap_warning(place));
        warnings.extend(self.one_bit_warning(generator));
        if !distance.is_zero() {
            generator.skip(&distance)?;
        }
        warnings.iter().for_each(|warning| warn(warning));
        Ok(())
    }

    fn one_bit_warning(&self, generator: &dyn Generator) -> Option<String> {
        let keeps_integers = matches!(self.format, Format::Int | Format::Bits);
        (generator.output().range.size() == 2 && !keeps_integers).then(|| {
            "each value is one bit, so these fail any test of reals or full words: use -f bits here \
             and in the test, or join the bits (bbs and tausworthe take --bits 32)"
                .to_owned()
        })
    }

    fn overlap_warning(&self, place: &SavedState) -> Option<String> {
        let end = place.stream_end.as_ref()?;
        // No endless run gets anywhere near 2^64 values.
        let needed = &place.position + self.count.0.unwrap_or(u64::MAX);
        let left = end.max(&place.position) - &place.position;
        (needed > *end).then(|| format!("this runs into the next stream after {left} values"))
    }

    fn period_warning(&self, place: &SavedState, generator: &dyn Generator) -> Option<String> {
        let reach = &place.position + self.count.0.unwrap_or(0);
        let Orbit { period, tail } = period::if_quick(&generator.transition(), &reach)?;
        // The seed is part of the tail, but is not output.
        let tail = tail.saturating_sub(1);
        let after = if tail > 0 { format!(" after {tail} values") } else { String::new() };
        let length = if period.bits() > 128 {
            format!("about 2^{}", period.bits())
        } else {
            period.to_string()
        };
        (reach > period + tail).then(|| {
            format!(
                "this runs past the period: the sequence enters a cycle of length {length}{after}"
            )
        })
    }

    fn write(&self, generator: &mut dyn Generator, stdout: &mut impl Write) -> Result<()> {
        let output = generator.output();
        let (mut source, mut bytes) = (Source::new(generator), Vec::new());
        let mut encoder = Encoder::new(self.format, self.endian);
        let writes_doubles = matches!(self.format, Format::Text | Format::F64 | Format::Npy);
        let (mut left, mut block) = (self.count.0, FIRST_BLOCK);
        encoder.header(Some(output.range), left.unwrap_or(0), &mut bytes)?;
        loop {
            let count = left.map_or(block, |left| left.min(block));
            if writes_doubles && output.unit != Unit::Ratio {
                encoder.reals(source.reals(count as usize)?, &mut bytes)?;
            } else if self.format == Format::Int && output.dropped_bits > 0 {
                encoder.long_integers(source.long_integers(count as usize)?, &mut bytes);
            } else {
                encoder.integers(source.integers(count as usize)?, output.range, &mut bytes);
            }
            stdout.write_all(&bytes)?;
            bytes.clear();
            (left, block) = (left.map(|left| left - count), BLOCK.min(2 * block));
            if left == Some(0) {
                return Ok(());
            }
        }
    }
}

fn warn(message: &str) {
    streams::note("gen", &format!("warning: {message}"));
}

fn read_state(path: &Path) -> Result<Vec<u8>> {
    let file = Interrupt::default().guard(files::open_input("gen", Some(path))?);
    let mut bytes = Vec::new();
    if file.take(MAX_STATE_BYTES).read_to_end(&mut bytes)? as u64 == MAX_STATE_BYTES {
        bail!("too large to be a saved state");
    }
    Ok(bytes)
}
