//! Runs the structure searches beside the statistical tests, on ever longer stretches.

use super::catalogue::Structural;
use super::chunk::Chunk;
use super::levels::Levels;
use crate::sample::BLOCK_LEN;
use crate::statistic::Outcome;
use crate::structure::Segment;
use rayon::ThreadPool;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

const FIRST_LEN: usize = 2 * BLOCK_LEN;
/// Where the next stretches start, and then each four times as far in. Each is twice as long as the
/// last, so searches whose cost is the square of that keep to a small share of the run.
const STARTS: [u64; 3] = [1 << 22, 1 << 24, 1 << 28];
const MAX_EFFORT: u32 = 6;
/// A strided view keeps this many values.
const STRIDED_LEN: usize = 1 << 10;
/// A finding this sure is not looked for again.
const LN_SURE: f64 = -40.0;

pub struct Searches {
    pool: Arc<ThreadPool>,
    levels: Levels,
    searches: Vec<Search>,
    gathered: Segment,
    stretches: u32,
}

/// One outcome of the search in this `row` of the catalogue.
pub struct Searched {
    pub row: usize,
    pub search: &'static Structural,
    pub outcome: Outcome,
    /// How many of the stream's values the search was given.
    pub values_given: u64,
}

struct Search {
    row: usize,
    test: &'static Structural,
    /// Its own values, if it takes one in many.
    strided: Segment,
    running: Option<Receiver<Vec<Outcome>>>,
    /// The most telling of each of its outcomes so far.
    best: Vec<Outcome>,
    tries: u32,
    saw: u64,
}

fn empty(levels: &Levels, start: u64, effort: u32) -> Segment {
    let Levels { range, exact, midpoints, low_bits, .. } = *levels;
    let (values, top, low) = (Vec::new(), Vec::new(), Vec::new());
    Segment { range, exact, midpoints, low_bits, start, effort, values, top, low }
}

fn gather(stretch: &mut Segment, chunk: &Chunk, stride: usize) {
    let values = chunk.values();
    stretch.values.extend((0..values.len()).step_by(stride).map(|i| values.word(i)));
    stretch.top.extend(chunk.top().iter().step_by(stride));
    stretch.low.extend(chunk.low().iter().step_by(stride));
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
            strided: empty(&levels, 0, 0),
            running: None,
            best: Vec::new(),
            tries: 0,
            saw: 0,
        };
        Self {
            pool,
            levels,
            searches: tests.iter().map(search).collect(),
            gathered: empty(&levels, 0, 0),
            stretches: 0,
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

    fn launch(&mut self) {
        self.stretches += 1;
        let start = STARTS
            .into_iter()
            .find(|&start| start > self.gathered.start)
            .unwrap_or(self.gathered.start.saturating_mul(4));
        let next = empty(&self.levels, start, self.stretches.min(MAX_EFFORT));
        let stretch = Arc::new(std::mem::replace(&mut self.gathered, next));
        for search in self.searches.iter_mut().filter(|search| search.test.stride == 1) {
            search.launch(&self.pool, stretch.clone());
        }
    }

    /// Waits for the searches. A stream that has ended short of one stretch is searched as it is.
    pub fn results(&mut self, has_ended: bool) -> Vec<Searched> {
        if self.stretches == 0 && has_ended {
            self.launch();
        }
        let mut outcomes = Vec::new();
        for search in &mut self.searches {
            if search.test.stride > 1 && search.strided.values.len() as u64 > search.saw {
                (search.saw, search.tries) = (0, 0);
                search.best.clear();
                search.launch(&self.pool, Arc::new(search.strided.clone()));
            }
            search.collect();
            let marked = |outcome: &Outcome| Searched {
                row: search.row,
                search: search.test,
                outcome: outcome.clone(),
                values_given: search.saw,
            };
            outcomes.extend(search.best.iter().map(marked));
        }
        outcomes
    }
}

impl Search {
    fn launch(&mut self, pool: &ThreadPool, stretch: Arc<Segment>) {
        self.collect();
        if self.best.iter().any(|outcome| outcome.skip.is_none() && outcome.ln_p < LN_SURE) {
            return;
        }
        self.saw += stretch.values.len() as u64;
        self.tries += 1;
        // The k-th stretch gets 1 / (k (k + 1)) of the search's level, which adds up to 1.
        let (ln_weight, search) = (f64::from(self.tries * (self.tries + 1)).ln(), self.test.search);
        let weighted = move |outcome: Outcome| Outcome {
            ln_p: (outcome.ln_p + ln_weight).min(0.0),
            ..outcome
        };
        let (sender, receiver) = channel();
        pool.spawn(move || _ = sender.send(search(&stretch).into_iter().map(weighted).collect()));
        self.running = Some(receiver);
    }

    fn collect(&mut self) {
        for outcomes in self.running.take().into_iter().flatten() {
            for (place, outcome) in outcomes.into_iter().enumerate() {
                match self.best.get_mut(place) {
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
