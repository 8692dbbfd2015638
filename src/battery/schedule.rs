//! Runs the statistical tests of one stream on worker threads. Each test sees its chunks in
//! order, so the results do not depend on the number of threads.

use super::catalogue::Statistical;
use super::chunk::Chunk;
use super::coverage::{Coverage, LATE_START};
use super::probe::Made;
use super::units::Units;
use super::view::{Scratch, View};
use crate::finding::explanation::Aspect;
use crate::model::Model;
use crate::sample::BLOCK_LEN;
use crate::statistic::Outcome;
use rayon::ThreadPool;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex};

/// Chunks that a test takes at one go, while its table is in the cache.
const BATCH: usize = 8;

pub struct Schedule {
    pool: Arc<ThreadPool>,
    groups: Vec<Arc<Mutex<Group>>>,
    batch: Vec<Arc<Chunk>>,
    /// Disconnects when the batch before is done.
    busy: Option<Receiver<()>>,
}

/// Tests that share a view, which is made once for them all.
struct Group {
    view: View,
    units: Units,
    scratch: Scratch,
    members: Vec<Member>,
}

struct Member {
    /// Its position among the tests of this stream, which is the order of the results.
    place: usize,
    /// Its row in the catalogue.
    row: usize,
    test: &'static Statistical,
    /// Made with its first chunk.
    probe: Option<Made>,
    /// The stream's values in the chunks that it was given.
    saw: u64,
    /// It is given no chunk from this one on.
    end: u64,
}

/// One outcome of the test in this `row` of the catalogue.
pub struct Measured {
    pub row: usize,
    pub test: &'static Statistical,
    pub aspect: Aspect,
    pub outcome: Outcome,
    /// How many of the stream's values the test was given.
    pub values_given: u64,
}

impl Schedule {
    /// The tests of values stop at the chunk `values_end`.
    pub fn new(
        pool: Arc<ThreadPool>,
        tests: &[(usize, &'static Statistical)],
        units: &Units,
        values_end: u64,
    ) -> Self {
        let mut groups: Vec<Group> = Vec::new();
        for (place, &(row, test)) in tests.iter().enumerate() {
            let (view, member) = (
                test.view,
                Member {
                    place,
                    row,
                    test,
                    probe: None,
                    saw: 0,
                    end: if test.view.is_packed() { u64::MAX } else { values_end },
                },
            );
            match groups.iter_mut().find(|group| group.view == view && view.is_derived()) {
                Some(group) => group.members.push(member),
                None => groups.push(Group {
                    view,
                    units: units.clone(),
                    scratch: Scratch::default(),
                    members: vec![member],
                }),
            }
        }
        let groups = groups.into_iter().map(|group| Arc::new(Mutex::new(group))).collect();
        Self { pool, groups, batch: Vec::new(), busy: None }
    }

    pub fn feed(&mut self, chunk: Arc<Chunk>) {
        self.batch.push(chunk);
        if self.batch.len() == BATCH {
            self.dispatch();
        }
    }

    /// The outcomes so far, in the catalogue's order. `model` is the input's, as it now stands.
    pub fn results(&mut self, model: Model) -> Vec<Measured> {
        self.dispatch();
        let mut all: Vec<_> =
            self.on_each_group(move |group| group.outcomes(&model)).into_iter().flatten().collect();
        all.sort_by_key(|&(place, _)| place);
        all.into_iter().map(|(_, measured)| measured).collect()
    }

    fn dispatch(&mut self) {
        let batch = Arc::new(std::mem::take(&mut self.batch));
        self.busy =
            Some(self.on_each_group(move |group| batch.iter().for_each(|chunk| group.feed(chunk))));
    }

    /// Starts `work` once the groups are free. The receiver gives each result, then disconnects.
    fn on_each_group<T: Send + 'static>(
        &mut self,
        work: impl Fn(&mut Group) -> T + Clone + Send + 'static,
    ) -> Receiver<T> {
        self.busy.take().into_iter().flatten().for_each(drop);
        let (sender, receiver) = channel();
        for group in &self.groups {
            let (group, work, sender) = (group.clone(), work.clone(), sender.clone());
            self.pool
                .spawn(move || _ = sender.send(work(&mut group.lock().expect("no test panics"))));
        }
        receiver
    }
}

impl Member {
    fn made(&mut self, units: &Units) -> &mut Made {
        let test = self.test;
        self.probe
            .get_or_insert_with(|| test.view.shape(units).and_then(|shape| (test.make)(&shape)))
    }
}

impl Group {
    fn feed(&mut self, chunk: &Chunk) {
        let mut probes = Vec::new();
        for member in self
            .members
            .iter_mut()
            .filter(|member| chunk.index < member.end && member.test.coverage.takes(chunk.index))
        {
            if member.made(&self.units).is_ok() {
                member.saw += chunk.values().len() as u64;
            }
            probes.extend(member.probe.iter_mut().flatten());
        }
        if !probes.is_empty() {
            self.view.each(chunk, &self.units, &mut self.scratch, &mut |block| {
                probes.iter_mut().for_each(|probe| probe.feed(block));
            });
        }
    }

    fn outcomes(&mut self, model: &Model) -> Vec<(usize, Measured)> {
        let mut all = Vec::new();
        for member in &mut self.members {
            let (test, saw) = (member.test, member.saw);
            let unseen = if matches!(test.coverage, Coverage::Late(_)) {
                LATE_START * BLOCK_LEN as u64
            } else {
                0
            };
            let outcomes = match member.made(&self.units) {
                Ok(probe) => probe.outcomes(model),
                Err(skip) => vec![Outcome::default().skipped(*skip)],
            };

            for (index, outcome) in outcomes.into_iter().enumerate() {
                let aspect = match test.aspect {
                    Aspect::Frequencies if index > 0 => Aspect::Order,
                    aspect => aspect,
                };
                let outcome = outcome.with_needs(|items| {
                    unseen + (items as f64 / test.view.density()).ceil() as u64
                });

                all.push((
                    member.place,
                    Measured { row: member.row, test, aspect, outcome, values_given: saw },
                ));
            }
        }
        all
    }
}
