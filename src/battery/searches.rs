//! This module runs the searches for structure on worker threads, beside the statistical tests.
//!
//! A search needs all of its data at once, so it is given a [`Segment`] of consecutive values:
//! first the start of the stream, and then longer segments from further in. Each search keeps its
//! most significant outcomes, corrected for the number of segments that it has tried. A search with
//! a stride instead gets a single segment of widely spaced values, and is run afresh when that has
//! grown.
//!
//! The constants are design choices, which trade how soon a large structure is found against the
//! share of the run that the searches take.

use super::catalogue::Structural;
use super::chunk::Chunk;
use super::judge::{AlphaBudget, Entry};
use super::levels::Levels;
use crate::structure::Segment;
use base::sample::BLOCK_LEN;
use rayon::ThreadPool;
use statistics::Outcome;
use statistics::verdict::Aspect;
use statistics::verdict::{GroupId, Origin, TestKind};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

/// The length of the first segment. Each later one is twice as long, up to [`MAX_EFFORT`] times.
const FIRST_LEN: usize = 2 * BLOCK_LEN;
/// The positions at which the second, third and fourth segments start.
const STARTS: [u64; 3] = [1 << 22, 1 << 24, 1 << 28];
/// Each segment after those starts this many times as far in. Doubling the length makes a quadratic
/// search four times as costly, so its share of the run does not grow.
const START_GROWTH: u64 = 4;
/// The largest [`Segment::effort`]. The searches index their tables of sizes by it.
const MAX_EFFORT: u32 = 6;
/// A search with a stride stops gathering once it has this many values.
const STRIDED_LEN: usize = 1 << 10;
/// A search is given no more segments once it has a p-value below e^-40 = 4e-18.
const LN_CONCLUSIVE: f64 = -40.0;

/// The searches of one stream.
pub struct Searches {
    pool: Arc<ThreadPool>,
    levels: Levels,
    searches: Vec<Search>,
    /// The next segment, which is searched as soon as it is full.
    gathered: Segment,
    /// The number of segments that have been launched.
    segments: u32,
}

/// The state of one search.
struct Search {
    row: usize,
    test: &'static Structural,
    /// The values gathered for this search alone. It stays empty if the stride is 1.
    strided: Segment,
    /// Delivers the outcomes of the attempt in progress, if there is one.
    running: Option<Receiver<Vec<Outcome>>>,
    /// The most significant result so far for each of the search's outcomes.
    best: Vec<Outcome>,
    /// The number of segments that it has been given.
    attempts: u32,
    /// The number of values in those segments.
    values_given: u64,
}

fn empty_segment(levels: &Levels, start: u64, effort: u32, capacity: usize) -> Segment {
    let Levels { range, exact, midpoints, low_bits, .. } = *levels;
    Segment {
        range,
        exact,
        midpoints,
        low_bits,
        start,
        effort,
        values: Vec::with_capacity(capacity),
        top: Vec::with_capacity(capacity),
        low: Vec::with_capacity(capacity),
    }
}

/// Appends one in every `stride` of the chunk's values to `segment`.
fn gather(segment: &mut Segment, chunk: &Chunk, stride: usize) {
    let values = chunk.values();
    let indices = (0..values.len().div_ceil(stride)).map(|index| index * stride);
    segment.values.extend(indices.clone().map(|i| values.word(i)));
    for (gathered, words) in [(&mut segment.top, chunk.top()), (&mut segment.low, chunk.low())] {
        gathered.extend(indices.clone().map(|i| words[i]));
    }
}

impl Searches {
    pub fn new(
        pool: Arc<ThreadPool>,
        tests: &[(usize, &'static Structural)],
        levels: Levels,
    ) -> Self {
        let search = |&(row, test)| Search {
            row,
            test,
            strided: empty_segment(&levels, 0, 0, 0),
            running: None,
            best: Vec::new(),
            attempts: 0,
            values_given: 0,
        };
        Self {
            pool,
            levels,
            searches: tests.iter().map(search).collect(),
            gathered: empty_segment(&levels, 0, 0, FIRST_LEN),
            segments: 0,
        }
    }

    pub fn feed(&mut self, chunk: &Chunk) {
        for search in &mut self.searches {
            if search.test.stride > 1 && search.strided.values.len() < STRIDED_LEN {
                gather(&mut search.strided, chunk, search.test.stride);
            }
        }
        if chunk.start >= self.gathered.start && !self.searches.is_empty() {
            gather(&mut self.gathered, chunk, 1);
        }
        if self.gathered.values.len() == FIRST_LEN << self.gathered.effort {
            self.launch();
        }
    }

    /// Starts every search that has no stride on the gathered segment, and begins the next one.
    fn launch(&mut self) {
        self.segments += 1;
        let start = STARTS
            .into_iter()
            .find(|&start| start > self.gathered.start)
            .unwrap_or(self.gathered.start.saturating_mul(START_GROWTH));
        let next = empty_segment(&self.levels, start, self.segments.min(MAX_EFFORT), 0);
        let segment = Arc::new(std::mem::replace(&mut self.gathered, next));
        let unstrided = self.searches.iter_mut().filter(|search| search.test.stride == 1);
        let attempts =
            Vec::from_iter(unstrided.filter_map(|search| search.attempt(segment.clone())));
        // Half of the workers are left to the statistical tests. The searches then also fill the time in which those wait.
        let waiting = Arc::new(Mutex::new(attempts.into_iter()));
        for waiting in std::iter::repeat_n(waiting, self.pool.current_num_threads().div_ceil(2)) {
            let next = move || waiting.lock().expect("no search panics").next();
            self.pool.spawn(move || std::iter::from_fn(next).for_each(|attempt| attempt()));
        }
    }

    /// Starts the searches that are due. If the stream has ended before the first segment is full, that is searched as it
    /// is. A later incomplete segment is never searched.
    pub fn start_judging(&mut self, has_ended: bool) {
        if self.segments == 0 && has_ended {
            self.launch();
        }
        for search in &mut self.searches {
            if search.test.stride > 1 && search.strided.values.len() as u64 > search.values_given {
                search.values_given = 0;
                search.attempts = 0;
                search.best.clear();
                search
                    .attempt(Arc::new(search.strided.clone()))
                    .into_iter()
                    .for_each(|attempt| self.pool.spawn(attempt));
            }
        }
    }

    /// Waits for the searches, and returns their best outcomes.
    pub fn entries(&mut self) -> Vec<Entry> {
        self.searches.iter_mut().for_each(Search::collect);
        self.searches
            .iter()
            .flat_map(|search| search.best.iter().map(|outcome| search.entry(outcome.clone())))
            .collect()
    }
}

impl Search {
    fn entry(&self, outcome: Outcome) -> Entry {
        let (kind, group, values_tested) =
            (TestKind::Structure, GroupId::Search(self.row), self.values_given);
        let origin =
            Origin { kind, group, aspect: Aspect::Order, values_tested, is_on_words: false };
        let outcome = Outcome { uses_noise: true, ..outcome };
        Entry {
            name: outcome.name_under(self.test.name),
            outcome,
            origin,
            budget: AlphaBudget::Structure,
        }
    }

    /// Returns an attempt on `segment`, which the caller must run, unless an earlier one was conclusive.
    fn attempt(&mut self, segment: Arc<Segment>) -> Option<impl FnOnce() + Send + use<>> {
        self.collect();
        if self.best.iter().any(|outcome| outcome.skip.is_none() && outcome.ln_p < LN_CONCLUSIVE) {
            return None;
        }
        self.values_given += segment.values.len() as u64;
        self.attempts += 1;
        // The k-th attempt gets 1 / (k (k + 1)) of the search's level. These fractions add up to 1,
        // so the smallest corrected p-value is valid by Bonferroni's inequality.
        let ln_factor = f64::from(self.attempts * (self.attempts + 1)).ln();
        let search = self.test.search;
        let corrected = move |outcome: Outcome| Outcome {
            ln_p: (outcome.ln_p + ln_factor).min(0.0),
            ..outcome
        };
        let (sender, receiver) = channel();
        self.running = Some(receiver);
        Some(move || _ = sender.send(search(&segment).into_iter().map(corrected).collect()))
    }

    /// Waits for the attempt in progress, and keeps whichever of its outcomes improve on the best.
    fn collect(&mut self) {
        for outcomes in self.running.take().into_iter().flatten() {
            for (index, outcome) in outcomes.into_iter().enumerate() {
                match self.best.get_mut(index) {
                    Some(best) if best.skip.is_some() || outcome.ln_p < best.ln_p => {
                        *best = outcome
                    }
                    Some(_) => {}
                    None => self.best.push(outcome),
                }
            }
        }
    }
}
