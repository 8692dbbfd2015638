//! The two streams that the battery tests: the values, and their bits packed end to end.
//!
//! The tests of bytes and words run on the packed stream, so the same bytes get the same results in
//! any word size. Where the values are narrower or wider than 32 bits, the tests of values run a
//! second time on its 32-bit words, in case those are the generator's real output.

use super::Settings;
use super::catalogue::{Statistical, Structural};
use super::chunk::Chunk;
use super::coverage::Coverage;
use super::judge::Entry;
use super::levels::Levels;
use super::packing::Packer;
use super::schedule::Schedule;
use super::searches::Searches;
use super::units::Units;
use super::view::View;
use base::model::Model;
use base::sample::BLOCK_LEN;
use rayon::ThreadPool;
use statistics::{Outcome, Skip};
use std::sync::Arc;

/// Ends the name of a test of values when it runs again on the packed words.
const ON_WORDS: &str = "-words";
/// The halves of 64-bit values get their second run for this many chunks, which is 2 MiB, unless the
/// run is thorough. It would otherwise triple the work.
const SPLIT_CHUNKS: u64 = 16;

pub struct Streams {
    pool: Arc<ThreadPool>,
    values: Stream,
    /// `None` if the values are not a whole number of bits, or are not to be packed.
    packer: Option<Packer>,
    packed_plan: StreamPlan,
    /// `None` until its first chunk arrives, since that chunk's length sizes the tests.
    packed: Option<Stream>,
    values_per_word: f64,
    has_whole_bytes: bool,
    has_ended: bool,
}

/// The catalogue's rows that run on one stream, each with its index.
#[derive(Default)]
struct StreamPlan {
    tests: Vec<(usize, &'static Statistical)>,
    searches: Vec<(usize, &'static Structural)>,
    is_thorough: bool,
}

struct Stream {
    schedule: Schedule,
    searches: Searches,
}

impl Stream {
    /// The tests of values are given no chunk from `values_end` on.
    fn new(pool: &Arc<ThreadPool>, plan: &StreamPlan, units: &Units, values_end: u64) -> Self {
        Self {
            schedule: Schedule::new(pool.clone(), &plan.tests, units, values_end, plan.is_thorough),
            searches: Searches::new(pool.clone(), &plan.searches, units.levels),
        }
    }

    fn feed(&mut self, chunk: Arc<Chunk>) {
        self.searches.feed(&chunk);
        self.schedule.feed(chunk);
    }
}

impl Streams {
    pub fn new(pool: &Arc<ThreadPool>, settings: &Settings, model: Model, levels: Levels) -> Self {
        let (on_packed, on_values): (Vec<_>, Vec<_>) =
            settings.selection.statistical().partition(|(_, test)| test.view.is_packed());
        let is_thorough = settings.thorough;
        let plan = StreamPlan {
            tests: on_values,
            searches: settings.selection.structural().collect(),
            is_thorough,
        };
        let mut packed_plan = StreamPlan { tests: on_packed, searches: Vec::new(), is_thorough };
        let packer = settings.packing.and_then(|endian| Packer::new(&levels, endian));
        if packer.as_ref().is_some_and(Packer::joins_values) {
            packed_plan.tests.extend(&plan.tests);
            packed_plan.searches.clone_from(&plan.searches);
        }
        if packer.as_ref().is_some_and(Packer::splits_values) {
            let starts_early =
                |(_, test): &&(_, &Statistical)| !matches!(test.coverage, Coverage::Late(_));
            packed_plan.tests.extend(plan.tests.iter().filter(starts_early));
        }
        Self {
            pool: pool.clone(),
            values: Stream::new(pool, &plan, &Units { model, levels }, u64::MAX),
            packer,
            packed_plan,
            packed: None,
            values_per_word: 32.0 / f64::from(levels.bits()),
            has_whole_bytes: levels.bits().is_multiple_of(8),
            has_ended: false,
        }
    }

    pub fn feed(&mut self, chunk: Chunk) {
        let chunk = Arc::new(chunk);
        let StreamPlan { tests, searches, .. } = &self.packed_plan;
        let is_wanted = !(tests.is_empty() && searches.is_empty());
        let packed = self.packer.as_mut().filter(|_| is_wanted).map(|packer| packer.add(&chunk));
        packed.into_iter().flatten().for_each(|chunk| self.feed_packed(chunk));
        self.values.feed(chunk);
    }

    /// Marks the end of the values, and gives the packed stream its last bytes.
    pub fn finish(&mut self) {
        self.has_ended = true;
        if let Some(last) = self.packer.as_mut().and_then(Packer::finish) {
            self.feed_packed(last);
        }
    }

    fn feed_packed(&mut self, chunk: Arc<Chunk>) {
        let begin = || {
            let units =
                Units { model: Model::WORDS, levels: Levels::of_words(chunk.values().len()) };
            let is_limited = self.values_per_word < 1.0 && !self.packed_plan.is_thorough;
            let values_end = if is_limited { SPLIT_CHUNKS } else { u64::MAX };
            Stream::new(&self.pool, &self.packed_plan, &units, values_end)
        };
        self.packed.get_or_insert_with(begin).feed(chunk);
    }

    /// Waits for the workers, and gives every outcome so far. `model` is the input's latest one.
    pub fn entries(&mut self, model: Model) -> Vec<Entry> {
        // All the work is started before any is waited for, with the longest first.
        for (stream, model) in [(&mut self.values, model)]
            .into_iter()
            .chain(self.packed.iter_mut().zip([Model::WORDS]))
        {
            stream.searches.start_judging(self.has_ended);
            stream.schedule.start_judging(model, self.has_ended);
        }
        let mut entries = Vec::from_iter(self.values.schedule.entries().map(|(_, entry)| entry));
        match self.packed.as_mut().map(|packed| packed.schedule.entries()) {
            Some(all) => entries.extend(all.map(|(view, entry)| self.of_packed(view, entry))),
            None => entries.extend(self.unstarted_tests()),
        }
        entries.extend(self.values.searches.entries());
        let again = self.packed.as_mut().map(|packed| packed.searches.entries());
        entries.extend(
            again.into_iter().flatten().map(|entry| on_words(self.counted_in_values(entry))),
        );
        entries
    }

    /// The packed stream's own tests as skipped ones, for when it has had no chunk.
    fn unstarted_tests(&self) -> impl Iterator<Item = Entry> {
        let skip = match self.packer {
            Some(_) => Skip::NeedsValues((BLOCK_LEN as f64 * self.values_per_word) as u64),
            None => Skip::NeedsWholeBits,
        };
        let own = self.packed_plan.tests.iter().filter(|(_, test)| test.view.is_packed());
        own.map(move |&(row, test)| {
            Entry::of_test(row, test, test.aspect, Outcome::default().skipped(skip), 0)
        })
    }

    /// Restates the entry of a test that ran on this `view` of the packed stream.
    fn of_packed(&self, view: View, entry: Entry) -> Entry {
        let mut entry = self.counted_in_values(entry);
        // A byte holds parts of several values unless each is a whole number of bytes.
        let counts_joined_bytes = matches!(view, View::Halves(_)) && !self.has_whole_bytes;
        if !view.is_packed() || counts_joined_bytes {
            entry.origin.aspect = entry.origin.aspect.of_joined_values();
        }
        if view.is_packed() { entry } else { on_words(entry) }
    }

    /// Restates an entry of the packed stream, which counts words, in the input's values.
    fn counted_in_values(&self, mut entry: Entry) -> Entry {
        let in_values = |words: u64| words as f64 * self.values_per_word;
        entry.origin.values_tested = in_values(entry.origin.values_tested).round() as u64;
        Entry { outcome: entry.outcome.with_needs(|words| in_values(words).ceil() as u64), ..entry }
    }
}

/// Marks the entry of a test or search that ran again on the packed words.
fn on_words(mut entry: Entry) -> Entry {
    entry.name += ON_WORDS;
    entry.origin.is_on_words = true;
    entry
}
