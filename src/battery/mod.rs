//! Every test in one pass, and one verdict whose false-alarm rate is alpha.
//!
//! Alpha is split between the looks at the data, and at each look between the tests (Bonferroni),
//! so it holds whatever their dependence.

mod catalogue;
mod chunk;
pub mod combine;
mod levels;
pub mod library;
mod packing;
mod probe;
mod schedule;
mod searches;
mod selection;
mod share;
mod streams;
mod units;
mod verdict;
mod view;

pub use selection::Selection;
pub use verdict::TOOL;

use crate::decode::Reader;
use crate::error::{Result, invalid};
use crate::math::notation::grouped;
use crate::report::{Report, Verdict};
use chunk::Chunk;
use levels::Levels;
use streams::Streams;
use units::Units;
use verdict::Judge;

pub const DEFAULT_ALPHA: f64 = 1e-6;
const FIRST_LOOK: u64 = 1 << 16;
/// A run that is known to end is cut short only if it is a long one.
const FIRST_LOOK_IF_FINITE: u64 = 1 << 26;
/// Beyond this the longest test sets the pace.
const MAX_THREADS: usize = 8;

pub struct Settings {
    pub alpha: f64,
    /// Structure counts against the source, and ends the run.
    pub strict: bool,
    pub selection: Selection,
    /// The number of values asked for.
    pub count: Option<u64>,
    /// The run is known to end, from a count or a file.
    pub finite: bool,
    /// One for each core, if none.
    pub threads: Option<usize>,
}

/// What happens during a run.
pub trait Observer {
    fn read(&mut self, _reader: &Reader) -> Result<()> {
        Ok(())
    }

    /// A look at the first `count` values found no failure.
    fn survived(&mut self, _count: u64) {}
}

impl Observer for () {}

pub fn run(
    reader: &mut Reader,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<Report> {
    let cores =
        || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_THREADS));
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(settings.threads.unwrap_or_else(cores))
        .build()
        .map_err(|error| invalid!("cannot start a thread: {error}"))?;
    let levels = Levels::new(&reader.model(), reader.block());
    let units = Units::new(reader.model(), levels);
    let mut streams =
        Streams::new(&pool, &settings.selection, &units, reader.endian().unwrap_or_default());
    let on_rows = reader.row_hint().map(|m| m.to_string());
    let judge = |weight| Judge {
        alpha: settings.alpha,
        strict: settings.strict,
        weight,
        levels,
        on_rows: on_rows.clone(),
    };
    let mut next_look = if settings.finite { FIRST_LOOK_IF_FINITE } else { FIRST_LOOK };
    let (mut chunks, mut count, mut looks) = (0, 0, 0u32);
    while reader.advance()? {
        // A look is taken only once it is known not to be the last.
        if count == next_look {
            (next_look, looks) = (2 * next_look, looks + 1);
            // The looks on the way share half of alpha; the k-th gets 1 / (k (k + 1)) of that.
            let judge = judge(0.5 / f64::from(looks * (looks + 1)));
            let entries = [streams.measured(reader.model()), streams.searched()].concat();
            let mut report = judge.report(reader, entries);
            if report.verdict == Verdict::Fail
                || settings.strict && report.verdict == Verdict::Structured
            {
                report.input.count = count;
                report
                    .notes
                    .push(format!("stopped at the first failure, after {} values", grouped(count)));
                return Ok(report);
            }
            observer.survived(count);
        }
        streams.feed(Chunk::new(reader.block(), &levels, &reader.model(), chunks, count)?);
        observer.read(reader)?;
        (chunks, count) = (chunks + 1, reader.count());
    }
    streams.finish();
    let entries = [streams.measured(reader.model()), streams.searched()].concat();
    let mut report = judge(if looks == 0 { 1.0 } else { 0.5 }).report(reader, entries);
    report.allow_for_shortfall(reader, settings.count);
    Ok(report)
}

/// The name, kind and description of each chosen test.
pub fn listing(selection: &Selection) -> impl Iterator<Item = [&'static str; 3]> {
    let statistical = selection.statistical().map(|test| [test.name, "statistical", test.about]);
    statistical.chain(selection.structural().map(|test| [test.name, "structure", test.about]))
}
