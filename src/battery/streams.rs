//! The two streams that are tested: the values, and their bits packed end to end.

use super::catalogue::{Role, Statistical, Structural};
use super::chunk::Chunk;
use super::levels::Levels;
use super::packing::Packer;
use super::schedule::{Measured, Schedule};
use super::searches::Searches;
use super::selection::Selection;
use super::share::Share;
use super::units::Units;
use super::verdict::{Entry, Purse};
use super::view::View;
use crate::model::Model;
use crate::sample::BLOCK_LEN;
use crate::sample::Endian;
use crate::statistic::Outcome;
use rayon::ThreadPool;
use std::sync::Arc;

/// Marks a test of values that ran a second time, on the 32-bit words of values of another width.
const ON_WORDS: &str = "-words";
/// The halves of 64-bit values get that second run for this many chunks.
const SPLIT_CHUNKS: u64 = 16;

pub struct Streams<'a> {
    pool: &'a ThreadPool,
    values: Stream<'a>,
    packer: Option<Packer>,
    packed_tests: (Vec<&'static Statistical>, Vec<&'static Structural>),
    /// Begun with its first chunk, whose length sizes the tests.
    packed: Option<Stream<'a>>,
    values_per_word: f64,
    has_ended: bool,
}

struct Stream<'a> {
    schedule: Schedule<'a>,
    searches: Searches<'a>,
}

impl<'a> Stream<'a> {
    fn new(
        pool: &'a ThreadPool,
        tests: &[&'static Statistical],
        searches: &[&'static Structural],
        units: &Units,
        values_end: u64,
    ) -> Self {
        Self {
            schedule: Schedule::new(pool, tests, units, values_end),
            searches: Searches::new(pool, searches, units.levels),
        }
    }

    fn feed(&mut self, chunk: Chunk) {
        self.searches.feed(&chunk);
        self.schedule.feed(Arc::new(chunk));
    }
}

impl<'a> Streams<'a> {
    pub fn new(pool: &'a ThreadPool, selection: &Selection, units: &Units, endian: Endian) -> Self {
        let (mut packed, plain): (Vec<_>, Vec<_>) =
            selection.statistical().partition(|test| test.view.is_packed());
        let searches: Vec<_> = selection.structural().collect();
        let (packer, mut searches_again) = (Packer::new(&units.levels, endian), Vec::new());
        if packer.as_ref().is_some_and(Packer::joins_values) {
            packed.extend(&plain);
            searches_again.clone_from(&searches);
        }
        if packer.as_ref().is_some_and(Packer::splits_values) {
            packed.extend(plain.iter().filter(|test| !matches!(test.share, Share::Late(_))));
        }
        Self {
            pool,
            values: Stream::new(pool, &plain, &searches, units, u64::MAX),
            packer,
            packed_tests: (packed, searches_again),
            packed: None,
            has_ended: false,
            values_per_word: 32.0 / f64::from(units.levels.bits()),
        }
    }

    pub fn feed(&mut self, chunk: Chunk) {
        let wanted = !(self.packed_tests.0.is_empty() && self.packed_tests.1.is_empty());
        let packed =
            self.packer.as_mut().filter(|_| wanted).map(|packer| packer.add(chunk.values()));
        packed.into_iter().flatten().for_each(|chunk| self.feed_packed(chunk));
        self.values.feed(chunk);
    }

    /// Gives the packed stream its last bytes.
    pub fn finish(&mut self) {
        self.has_ended = true;
        if let Some(last) = self.packer.as_mut().and_then(Packer::finish) {
            self.feed_packed(last);
        }
    }

    fn feed_packed(&mut self, chunk: Chunk) {
        let begin = || {
            let units = Units::new(Model::WORDS, Levels::of_words(chunk.values().len()));
            Stream::new(
                self.pool,
                &self.packed_tests.0,
                &self.packed_tests.1,
                &units,
                if self.values_per_word < 1.0 { SPLIT_CHUNKS } else { u64::MAX },
            )
        };
        self.packed.get_or_insert_with(begin).feed(chunk);
    }

    /// The statistical tests' outcomes so far.
    pub fn measured(&mut self, model: Model) -> Vec<Entry> {
        let entry = |Measured { view, role, mut outcome, saw }: Measured| {
            outcome.details.entry("saw").or_insert(saw.into());
            let purse = match (view, role) {
                (view, Role::Spread) if view.is_packed() => Purse::Bytes,
                (view, _) if view.is_packed() => Purse::Packed,
                _ => Purse::Values,
            };
            Entry { outcome, role, purse, hold: None }
        };
        let mut entries: Vec<Entry> =
            self.values.schedule.look(model).into_iter().map(entry).collect();
        let Some(packed) = &mut self.packed else {
            let unrun = |test: &'static Statistical| {
                let outcome = Outcome::new(test.name, "");
                let outcome = match self.packer {
                    Some(_) => outcome.needs((BLOCK_LEN as f64 * self.values_per_word) as u64),
                    None => outcome.skipped("needs values that are a whole number of bits"),
                };
                entry(Measured { view: test.view, role: test.role, outcome, saw: 0 })
            };
            entries.extend(
                self.packed_tests.0.iter().copied().filter(|test| test.view.is_packed()).map(unrun),
            );
            return entries;
        };
        for Measured { view, role, outcome, saw } in packed.schedule.look(Model::WORDS) {
            let again = !view.is_packed();
            let joined = again || matches!(view, View::Halves(_)) && self.values_per_word > 4.0;
            let more = entry(Measured { view, role, outcome, saw });
            entries.push(Entry {
                outcome: self.restated(more.outcome, again),
                role: if joined { role.on_joined_values() } else { role },
                ..more
            });
        }
        entries
    }

    /// The searches' outcomes so far.
    pub fn searched(&mut self) -> Vec<Entry> {
        let mut outcomes = self.values.searches.look(self.has_ended);
        let again = self.packed.as_mut().map(|packed| packed.searches.look(self.has_ended));
        outcomes.extend(
            again.into_iter().flatten().map(|(outcome, hold)| (self.restated(outcome, true), hold)),
        );
        outcomes
            .into_iter()
            .map(|(outcome, hold)| Entry {
                outcome,
                role: Role::Order,
                purse: Purse::Structure,
                hold: Some(hold),
            })
            .collect()
    }

    /// An outcome of the packed stream, with its counts in the input's values.
    fn restated(&self, outcome: Outcome, again: bool) -> Outcome {
        let saw = outcome.details.get("saw").and_then(|saw| saw.as_f64()).unwrap_or(0.0);
        let mut outcome = outcome
            .with("saw", (saw * self.values_per_word).round() as u64)
            .with_needs(|words| (words as f64 * self.values_per_word).ceil() as u64);
        if again {
            outcome.test += ON_WORDS;
            outcome.meaning = outcome.meaning.map(|meaning| format!("As 32-bit words: {meaning}"));
        }
        outcome
    }
}
