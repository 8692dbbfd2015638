//! The battery: every test in one pass, and one verdict whose false-alarm rate is alpha.
//!
//! A [`Battery`] is built from a model and settings, is fed blocks, and returns a report. It does no
//! I/O. `rngcheck`, the library and `rngentropy` all call it in the same way.
//!
//! Each block becomes a `Chunk` of uniform integers. The [`catalogue`] lists the tests, each
//! as a `view` of the chunks and a statistic from `probe`, and the searches for structure.
//! `streams` runs them on worker threads, and `judge` judges their outcomes. After a failure,
//! `cause` fits the fault behind it. Input with an ID on each line also gets the tests in
//! [`ids`], and [`across`] tests several streams against each other.
//!
//! A long run can stop early. At each checkpoint the results so far are judged. Alpha is split between
//! the checkpoints, and at each one between the tests. By Bonferroni's inequality it then holds however
//! the tests depend on each other. A stream has the same checkpoints whether or not it is known to end,
//! so that a file and a pipe get one verdict.

pub mod across;
pub mod catalogue;
mod cause;
mod chunk;
pub mod combine;
mod coverage;
mod grid_points;
pub mod ids;
mod judge;
mod levels;
mod packing;
mod partition;
mod probe;
pub mod questions;
mod run;
mod schedule;
mod scores;
mod searches;
mod selection;
mod sorting;
mod spectrum;
pub mod stored;
mod streams;
pub mod structure;
mod tables;
mod units;
mod view;

pub use run::{SourceError, run};
pub use selection::{Selection, UnknownTest};

use base::model::Model;
use base::sample::{BLOCK_LEN, Block, Buffer, Endian, IdEnd, IdKind};
use chunk::ChunkMaker;
use ids::whole::Identifiers;
use judge::Judge;
use rayon::{ThreadPool, ThreadPoolBuilder};
use statistics::ImpossibleValues;
use statistics::verdict::{Evidence, NoVerdict, Note, TestReport, Verdict};
use std::sync::Arc;
use streams::Streams;
use units::Units;

/// With this alpha, a build that is gated on the battery fails by chance once in a million runs.
pub const DEFAULT_ALPHA: f64 = 1e-6;
/// The first checkpoints, after which each doubling is one. They are late and far apart because judging takes as
/// long as testing a million values. A sample of the usual 100,000 is then judged only once.
const FIRST_CHECKPOINTS: [u64; 4] = [1 << 17, 1 << 20, 1 << 23, FIRST_STOP_IF_FINITE];
/// A stream that is known to end is read this far even if it has failed, since more values describe a fault better.
const FIRST_STOP_IF_FINITE: u64 = 1 << 26;
/// The part of alpha that the checkpoints share. The rest is kept for the end. A checkpoint that misses a fault
/// costs only time, so a small part serves.
const CHECKPOINTS_PART: f64 = 0.1;
/// The default never exceeds this. With more threads, the slowest single test sets the pace.
const MAX_DEFAULT_THREADS: usize = 8;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The probability that good data is rejected.
    pub alpha: f64,
    /// Whether structure counts against the source, as a failure does.
    pub strict: bool,
    /// Whether every test is given every value. Otherwise the costly ones get parts of a long stream.
    pub thorough: bool,
    pub selection: Selection,
    /// Whether the stream is known to end.
    pub is_finite: bool,
    /// The number of worker threads, or `None` for one on each core. No result depends on it.
    pub threads: Option<usize>,
    /// The byte order in which the values are packed end to end, for the tests of bytes and words.
    /// `None` tests the values only as they are.
    pub packing: Option<Endian>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            alpha: DEFAULT_ALPHA,
            strict: false,
            thorough: false,
            selection: Selection::ALL,
            is_finite: true,
            threads: None,
            packing: Some(Endian::Little),
        }
    }
}

/// Why the battery cannot go on.
#[derive(Debug, Clone, PartialEq)]
pub enum BatteryError {
    /// The system would not start the worker threads, for this reason.
    NoThreads(String),
}

/// What a checkpoint found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Checkpoint {
    /// The first `count` values were not rejected.
    Passed { count: u64 },
    /// The run is over, and further values are ignored. [`Battery::finish`] gives the report.
    Rejected,
}

pub struct Battery {
    settings: Settings,
    model: Model,
    pool: Arc<ThreadPool>,
    /// `None` until the first chunk arrives, since its values decide how the tests are sized.
    running: Option<(ChunkMaker, Streams)>,
    impossible: ImpossibleValues,
    identifiers: Option<Identifiers>,
    /// `None` in a run that only checks a cause, and needs none of its own.
    recorder: Option<cause::Recorder>,
    /// Values that do not fill a chunk yet.
    pending: Buffer,
    /// The number of values that the tests have been given.
    count: u64,
    next_checkpoint: u64,
    checkpoints: u32,
    /// The report of the first checkpoint that rejected the values, or of the one that ended the run.
    rejection: Option<TestReport>,
    has_stopped: bool,
}

impl Battery {
    pub fn new(model: Model, settings: Settings) -> Result<Self, BatteryError> {
        base::memory::keep_freed_blocks();
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = settings.threads.unwrap_or_else(|| cores().min(MAX_DEFAULT_THREADS));
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|error| BatteryError::NoThreads(error.to_string()))?;
        Ok(Self {
            settings,
            model: model.clone(),
            pool: Arc::new(pool),
            running: None,
            impossible: ImpossibleValues::new(&model),
            identifiers: None,
            recorder: Some(cause::Recorder::default()),
            pending: Buffer::default(),
            count: 0,
            next_checkpoint: FIRST_CHECKPOINTS[0],
            checkpoints: 0,
            rejection: None,
            has_stopped: false,
        })
    }

    /// Replaces the model with one that later values have refined, as when a grid proves finer.
    pub fn refine(&mut self, model: Model) {
        self.model = model;
    }

    /// Adds the tests of whole IDs. Each block must then go to [`Self::feed_ids`] before [`Self::feed`].
    pub fn expect_ids(&mut self, kind: IdKind) {
        self.identifiers = Identifiers::new(kind, &self.model);
    }

    pub fn feed_ids(&mut self, block: Block, ends: &[IdEnd]) {
        self.identifiers.iter_mut().for_each(|identifiers| identifiers.feed(block, ends));
    }

    /// Takes the next values, in a block of any length. Returns the last checkpoint that they passed.
    pub fn feed(&mut self, mut block: Block) -> Option<Checkpoint> {
        let mut checkpoint = None;
        while !block.is_empty() && !self.has_stopped {
            // A checkpoint waits for the value after it, so that it is known not to be the end.
            if self.count == self.next_checkpoint {
                checkpoint = self.check();
                continue;
            }
            let length = block.len().min(BLOCK_LEN - self.pending.len());
            if length == BLOCK_LEN {
                self.test(block.slice(0..length));
            } else {
                self.pending.extend(block.slice(0..length));
                if self.pending.len() == BLOCK_LEN {
                    self.test_pending();
                }
            }
            block = block.slice(length..block.len());
        }
        self.has_stopped.then_some(Checkpoint::Rejected).or(checkpoint)
    }

    pub fn finish(mut self) -> TestReport {
        let mut report = self.final_report();
        // The tests' tables are let go first, since fitting a cause takes memory too.
        let levels = self.running.take().map(|(maker, _)| maker.levels);
        if let Some((recorder, levels)) = self.recorder.zip(levels) {
            let sample =
                recorder.sample(report.count, Units { model: self.model, levels }, self.settings);
            cause::explain(&mut report, &sample);
        }
        report
    }

    fn final_report(&mut self) -> TestReport {
        if let Some(rejection) = self.rejection.take_if(|_| self.has_stopped) {
            return rejection;
        }
        if self.pending.len() > 0 {
            self.test_pending();
        }
        self.running.iter_mut().for_each(|(_, streams)| streams.finish());
        let report = self.judge(1.0 - CHECKPOINTS_PART);
        let mut report = self.or_earlier_rejection(report);
        let is_too_coarse = self.running.as_ref().is_some_and(|(maker, _)| maker.is_too_coarse());
        if is_too_coarse && report.verdict == Verdict::Pass {
            report.withdraw_verdict(NoVerdict::TooCoarse);
        }
        report
    }

    fn test_pending(&mut self) {
        let pending = std::mem::take(&mut self.pending);
        self.test(pending.block())
    }

    /// Gives the tests one chunk. Only the last may be short.
    fn test(&mut self, block: Block) {
        let (maker, streams) = self.running.get_or_insert_with(|| {
            let maker = ChunkMaker::new(&self.model, block);
            let streams =
                Streams::new(&self.pool, &self.settings, self.model.clone(), maker.levels);
            (maker, streams)
        });
        self.impossible.feed(block);
        let chunk = maker.make(block, &self.model, self.count);
        if let Some(recorder) = &mut self.recorder {
            recorder.feed(block, maker.levels.exact.then(|| chunk.values()));
        }
        streams.feed(chunk);
        self.count += block.len() as u64;
    }

    /// Judges the values so far. It returns nothing while a stream that is known to end is read on regardless.
    fn check(&mut self) -> Option<Checkpoint> {
        self.checkpoints += 1;
        let next = FIRST_CHECKPOINTS.get(self.checkpoints as usize).copied();
        self.next_checkpoint = next.unwrap_or(2 * self.count);
        let can_stop = !self.settings.is_finite || self.count >= FIRST_STOP_IF_FINITE;
        if can_stop || self.rejection.is_none() {
            // The fractions 1 / (k (k + 1)) add up to 1, however many checkpoints there are.
            let k = self.checkpoints;
            let report = self.judge(CHECKPOINTS_PART / f64::from(k * (k + 1)));
            self.rejection =
                Some(self.or_earlier_rejection(report)).filter(TestReport::is_rejection);
        }
        if let Some(rejection) = self.rejection.as_mut().filter(|_| can_stop) {
            rejection.notes.push(Note::StoppedEarly { count: self.count });
            self.has_stopped = true;
        }
        can_stop.then_some(Checkpoint::Passed { count: self.count })
    }

    /// The `report`, unless an earlier checkpoint has given a worse verdict.
    fn or_earlier_rejection(&mut self, report: TestReport) -> TestReport {
        let is_worse = |earlier: &TestReport| {
            report.verdict != Verdict::Fail && report.verdict != earlier.verdict
        };
        let Some(mut earlier) = self.rejection.take().filter(is_worse) else { return report };
        earlier.notes.push(Note::FailedEarly { count: earlier.count });
        earlier
    }

    /// The report on the values so far, spending `weight` of alpha.
    fn judge(&mut self, weight: f64) -> TestReport {
        let Settings { alpha, strict, .. } = self.settings;
        let Some((maker, streams)) = &mut self.running else {
            return TestReport::new(0, alpha, Vec::new(), Evidence::NONE);
        };
        let judge = Judge {
            alpha,
            strict,
            weight,
            count: self.count,
            ln_noise_penalty: maker.ln_noise_penalty,
            ln_spread_penalty: self.model.ln_spread_penalty.unwrap_or(0.0),
        };
        let mut entries = streams.entries(self.model.clone());
        entries.extend(self.identifiers.iter_mut().flat_map(|ids| ids.entries(&self.model)));
        // A value of weight 0 fails the run whichever tests were chosen, so the first one reports it.
        if let Some(first) = entries.first_mut() {
            first.outcome = self.impossible.overrule(std::mem::take(&mut first.outcome));
        }
        let mut report = judge.report(entries);
        let levels = maker.levels;
        // Values that were spread are no longer in the user's units.
        report.sensitivity.take_if(|_| self.model.ln_spread_penalty.is_some());
        if !levels.exact && !self.model.hypothesis.is_discrete() {
            report.notes.push(Note::TestedAsLevels(levels.size() as u64));
        }
        report
    }
}
