//! This module runs the statistical tests of one stream on worker threads.
//!
//! Chunks are collected into batches. Each batch becomes one task for each group of tests, and the
//! caller reads on while those run. A batch starts only when the one before is done, so every test
//! sees its chunks in order and no result depends on the number of threads. [`super::streams`] owns
//! a [`Schedule`] for each stream, and [`super::searches`] does the same job for the searches.
//!
//! A costly test is *thinned*: it is given only some chunks. Each time the stream doubles it is
//! reviewed, and if it looks suspect it is *promoted*, and gets every chunk from then on. The data
//! thus chooses among several tests: the thinned one, and one for each review that could promote it.
//! They share the test's level by Bonferroni's inequality, which keeps its false-alarm rate. Reviews
//! come at fixed chunks, so they do not depend on timing either.

use super::catalogue::Statistical;
use super::chunk::Chunk;
use super::coverage::{Coverage, LATE_START};
use super::judge::Entry;
use super::probe::ProbeResult;
use super::tables::Tables;
use super::units::Units;
use super::view::{Scratch, View};
use base::model::Model;
use base::sample::BLOCK_LEN;
use rayon::ThreadPool;
use statistics::Outcome;
use statistics::verdict::Aspect;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

/// The number of chunks that a test takes in one task, while its table is in the cache. It is a
/// design choice: a larger batch reloads the tables less often, but holds more chunks in memory.
const BATCH_LEN: usize = 8;
/// A thinned test is promoted if a review finds a p-value below this. It is a design choice, at
/// which good data has a test promoted in about one long run out of five.
const SUSPECT: f64 = 1e-3;
/// The part of a test's level that is kept for its promotions. Review k has 1 / (k (k + 1)) of it.
const PROMOTED_PART: f64 = 0.1;

/// The statistical tests of one stream, and the chunks that are waiting for them.
pub struct Schedule {
    pool: Arc<ThreadPool>,
    groups: Vec<Arc<Mutex<Group>>>,
    /// Chunks that have not been sent to the workers yet.
    batch: Vec<Arc<Chunk>>,
    /// Disconnects when the workers have finished the previous batch. `None` if there is none.
    running_batch: Option<Receiver<()>>,
}

/// Tests that run as one task. Those with the same derived view share a group, so that its items
/// are computed once. Any other test has a group to itself.
struct Group {
    view: View,
    tables: Arc<Tables>,
    scratch: Scratch,
    members: Vec<Member>,
}

/// One test in a group.
struct Member {
    /// Its position among the tests of this stream, which is the order of the results.
    position: usize,
    /// Its row in the catalogue.
    row: usize,
    test: &'static Statistical,
    /// `None` until the test's first chunk arrives or its outcomes are asked for, so that tests
    /// which start late allocate nothing before then.
    probe: Option<ProbeResult>,
    /// Its outcomes under some model, unless it has been given a chunk since.
    judged: Option<(Model, Vec<Outcome>)>,
    /// The number of the stream's values in the chunks that it was given.
    values_given: u64,
    /// The index of the first chunk that it is no longer given.
    end: u64,
    /// The row's own coverage, unless the run is thorough or the test has been promoted.
    coverage: Coverage,
    is_thorough: bool,
    reviews: u32,
    /// The logarithm of the factor on its p-values that pays for the reviews.
    ln_penalty: f64,
}

impl Schedule {
    /// Each of `tests` comes with its row in the catalogue. Those whose view is not of the packed
    /// stream are given no chunk from the index `values_end` on.
    pub fn new(
        pool: Arc<ThreadPool>,
        tests: &[(usize, &'static Statistical)],
        units: &Units,
        values_end: u64,
        is_thorough: bool,
    ) -> Self {
        let (mut groups, tables) = (Vec::<Group>::new(), Arc::new(Tables::new(units.clone())));
        for (position, &(row, test)) in tests.iter().enumerate() {
            let view = test.view;
            let end = if view.is_packed() { u64::MAX } else { values_end };
            let member = Member {
                position,
                row,
                test,
                probe: None,
                judged: None,
                values_given: 0,
                end,
                coverage: if is_thorough { Coverage::All } else { test.coverage },
                is_thorough,
                reviews: 0,
                ln_penalty: 0.0,
            };
            match groups.iter_mut().find(|group| group.view == view && view.is_derived()) {
                Some(group) => group.members.push(member),
                None => groups.push(Group {
                    view,
                    tables: tables.clone(),
                    scratch: Scratch::default(),
                    members: vec![member],
                }),
            }
        }
        let groups = groups.into_iter().map(|group| Arc::new(Mutex::new(group))).collect();
        Self { pool, groups, batch: Vec::new(), running_batch: None }
    }

    pub fn feed(&mut self, chunk: Arc<Chunk>) {
        self.batch.push(chunk);
        if self.batch.len() == BATCH_LEN {
            self.dispatch(|_| {});
        }
    }

    /// Starts to work out the outcomes so far. `model` is the stream's latest one. If the stream `has_ended`, each test
    /// then gives up its tables. On a short stream the next test reuses that memory, which saves most of the page faults.
    pub fn start_judging(&mut self, model: Model, has_ended: bool) {
        self.dispatch(move |group| {
            for member in &mut group.members {
                member.judge(&group.tables, &model);
                member.probe.take_if(|_| has_ended);
            }
            group.scratch = Scratch::default();
        });
    }

    /// Waits for [`Self::start_judging`], and returns the entries in the order of the tests, each with its test's view.
    pub fn entries(&mut self) -> impl Iterator<Item = (View, Entry)> + use<> {
        self.wait();
        let mut all = Vec::from_iter(
            self.groups.iter().flat_map(|group| group.lock().expect("no test panics").entries()),
        );
        all.sort_by_key(|&(position, ..)| position);
        all.into_iter().map(|(_, view, entry)| (view, entry))
    }

    fn wait(&mut self) {
        self.running_batch.take().into_iter().flatten().for_each(drop);
    }

    /// Waits for the previous batch, and then sends the waiting chunks to the workers. Each group does `then` after them.
    fn dispatch(&mut self, then: impl Fn(&mut Group) + Send + Sync + 'static) {
        self.wait();
        // Nothing is sent, so the reader is woken only once, when the last task lets go of the sender.
        let (sender, receiver) = channel();
        let shared = Arc::new((std::mem::take(&mut self.batch), then, sender));
        for group in &self.groups {
            let (group, shared) = (group.clone(), shared.clone());
            self.pool.spawn(move || {
                let ((batch, then, _), mut group) =
                    (&*shared, group.lock().expect("no test panics"));
                batch.iter().for_each(|chunk| group.feed(chunk));
                then(&mut group);
            });
        }
        self.running_batch = Some(receiver);
    }
}

impl Member {
    /// Returns the probe, or the reason why there is none, making it on the first call.
    fn ensure_probe(&mut self, tables: &Arc<Tables>) -> &mut ProbeResult {
        let Self { test, is_thorough, .. } = *self;
        let make = || test.view.shape(tables, is_thorough).and_then(|shape| (test.make)(&shape));
        self.probe.get_or_insert_with(make)
    }

    /// Brings its outcomes up to date, and returns them.
    fn judge(&mut self, tables: &Arc<Tables>, model: &Model) -> &[Outcome] {
        let judged =
            self.judged.take().filter(|(earlier, _)| earlier == model).unwrap_or_else(|| {
                let outcomes = match self.ensure_probe(tables) {
                    Ok(probe) => probe.outcomes(model),
                    Err(skip) => vec![Outcome::default().skipped(*skip)],
                };
                (model.clone(), outcomes)
            });
        &self.judged.insert(judged).1
    }

    /// Promotes the test if it looks suspect.
    fn review(&mut self, tables: &Arc<Tables>) {
        let Some(Ok(_)) = self.probe else { return };
        let outcomes = self.judge(tables, &tables.units.model);
        let ln_suspect = (SUSPECT / outcomes.len() as f64).ln();
        let is_suspect = |outcome: &Outcome| {
            let mut ln_ps = outcome.alarms.iter().map(|alarm| alarm.ln_p).chain([outcome.ln_p]);
            outcome.skip.is_none() && ln_ps.any(|ln_p| ln_p < ln_suspect)
        };
        let is_promoted = outcomes.iter().any(is_suspect);
        self.reviews += 1;
        self.ln_penalty = -(1.0 - PROMOTED_PART).ln();
        if is_promoted {
            self.coverage = Coverage::All;
            self.ln_penalty = (f64::from(self.reviews * (self.reviews + 1)) / PROMOTED_PART).ln();
        }
    }
}

impl Group {
    fn feed(&mut self, chunk: &Chunk) {
        let mut probes = Vec::new();
        for member in self.members.iter_mut().filter(|member| chunk.index < member.end) {
            if member.coverage.is_reviewed_at(chunk.index) {
                member.review(&self.tables);
            }
            if !member.coverage.takes(chunk.index) {
                continue;
            }
            if member.ensure_probe(&self.tables).is_ok() {
                member.values_given += chunk.values().len() as u64;
                member.judged = None;
            }
            probes.extend(member.probe.iter_mut().flatten());
        }
        if !probes.is_empty() {
            probes.iter_mut().for_each(|probe| probe.seek(chunk.start));
            self.view.each(chunk, &self.tables, &mut self.scratch, &mut |block| {
                probes.iter_mut().for_each(|probe| probe.feed(block));
            });
        }
    }

    /// Returns every entry of the group, each with its test's position and view.
    fn entries(&self) -> Vec<(usize, View, Entry)> {
        let mut all = Vec::new();
        for member in &self.members {
            let Member { position, row, test, values_given, coverage, ln_penalty, .. } = *member;
            let values_before_start = if matches!(coverage, Coverage::Late(_)) {
                LATE_START * BLOCK_LEN as u64
            } else {
                0
            };
            let outcomes = member.judged.iter().flat_map(|(_, outcomes)| outcomes);
            for (index, outcome) in outcomes.cloned().enumerate() {
                let aspect = match test.aspect {
                    Aspect::Frequencies if index > 0 => Aspect::Order,
                    aspect => aspect,
                };
                let outcome = Outcome { uses_noise: test.view.uses_noise(&self.tables), ..outcome };
                // A probe states what it needs in items, and the user wants to know it in values.
                let outcome = outcome.penalised(ln_penalty).with_needs(|items| {
                    values_before_start + (items as f64 / test.view.density()).ceil() as u64
                });
                all.push((
                    position,
                    test.view,
                    Entry::of_test(row, test, aspect, outcome, values_given),
                ));
            }
        }
        all
    }
}
