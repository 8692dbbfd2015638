//! This module tests what surrounds equal patterns, which finds generators that mix their state
//! poorly.
//!
//! A *pattern* is some chosen bits of a few successive units of the stream, and its value at one
//! position is a *key*. Two positions with the same key are a *pair*. If the key says much about a
//! generator's state, the bytes around the two positions are related too. [`pattern`] lists the
//! patterns, [`search`] finds the pairs, and [`tally`] counts and judges their bytes.
//!
//! The number of pairs grows with the square of the length searched, so the stream is held in
//! memory, one *segment* of [`SEGMENT_CHUNKS`] chunks at a time. The keys are split into *slices* by
//! their hash. By default only a few slices of each pattern are searched, and more of them while
//! the result looks suspect.

mod pattern;
mod search;
mod tally;

use super::repeats::expected_repeats;
use super::{Probe, ProbeResult, most_significant};
use crate::coverage::SEGMENT_CHUNKS;
use crate::view::Shape;
use base::model::Model;
use base::sample::{BLOCK_LEN, Block};
use pattern::{PATTERNS, Row};
use rayon::prelude::*;
use search::{SLICES, Search};
use statistics::Outcome;
use statistics::memory::prefault;
use std::sync::Mutex;
use tally::{MAX_PAIRS, Tally};

const SEGMENT_BYTES: usize = 4 * BLOCK_LEN * SEGMENT_CHUNKS as usize;
/// Unless the run is thorough, a stream must be longer than this to be searched. That keeps a run
/// on 4Mi 64-bit values quick, and its few slices would hold hardly any pairs.
const MIN_DEFAULT_BYTES: usize = 32 << 20;
/// At this length, the shortest pattern expects twice the pairs that it needs to be judged.
const MIN_THOROUGH_BYTES: usize = 1 << 19;
/// A pattern takes no more slices of a segment than should give this many pairs. It is a design
/// choice that bounds the time, since a short key matches at nearly every position of a long stream.
const MAX_SEGMENT_PAIRS: f64 = 2_500_000.0;
/// The slices are doubled while a pattern's p-value lies between these two. They are design
/// choices. Good data seldom reaches the first, and the second is beyond any usual alpha.
const SUSPECT: f64 = 0.05;
const DECISIVE: f64 = 1e-30;
/// No more patterns than this are searched at once, since each search has tables of its own.
const MAX_PARALLEL_SEARCHES: usize = 3;

struct PatternPairs {
    is_thorough: bool,
    /// The bytes of the current segment.
    segment: Vec<u8>,
    /// The evidence of the completed segments, for each pattern.
    evidence: Vec<Evidence>,
}

/// What one pattern has found so far.
#[derive(Clone)]
struct Evidence {
    row: &'static Row,
    tally: Tally,
    /// The result of that tally, or `None` while it has too few pairs.
    outcome: Option<Outcome>,
    segments: u32,
    /// The logarithm of the factor on the p-value that pays for taking more slices when the data
    /// looked suspect.
    ln_penalty: f64,
}

/// Makes the test for the `Words` view.
pub fn pattern_pairs(shape: &Shape) -> ProbeResult {
    let rows = PATTERNS.iter().filter(|row| shape.is_thorough || row.default_slices > 0);
    let start = |row: &'static Row| Evidence {
        row,
        tally: Tally::new(row.pattern),
        outcome: None,
        segments: 0,
        ln_penalty: 0.0,
    };
    let evidence = rows.map(start).collect();
    Ok(Box::new(PatternPairs { is_thorough: shape.is_thorough, segment: Vec::new(), evidence }))
}

impl Evidence {
    fn add(&mut self, segment: &[u8], is_thorough: bool, search: &mut Search) {
        let pattern = self.row.pattern;
        let positions = (segment.len() / pattern.step()) as f64;
        let all_pairs = expected_repeats(positions, pattern.keys());
        let max_slices =
            ((f64::from(SLICES) * MAX_SEGMENT_PAIRS / all_pairs) as u32).clamp(1, SLICES);
        let first = if is_thorough { max_slices } else { self.row.default_slices.min(max_slices) };
        self.segments += 1;
        let (mut searched, mut wanted) = (0, first);
        while searched < wanted && self.tally.pairs() < MAX_PAIRS {
            search.run(segment, pattern, searched..wanted, &mut self.tally);
            self.outcome = self.tally.outcome();
            searched = wanted;
            if searched < max_slices && self.is_undecided() {
                wanted = max_slices.min(2 * searched);
            }
        }
        if searched > first {
            // This is Bonferroni's correction for every choice that could have been made: a segment
            // stops after one of at most log2(SLICES) doublings, and segment k has the weight
            // 1 / (2 k (k + 1)). The weights of all the choices add up to e^(1/2) at most.
            let k = f64::from(self.segments);
            self.ln_penalty += (f64::from(SLICES.ilog2()) * 2.0 * k * (k + 1.0)).ln();
        }
    }

    fn is_undecided(&self) -> bool {
        let is_between = |outcome: &Outcome| (DECISIVE.ln()..SUSPECT.ln()).contains(&outcome.ln_p);
        self.outcome.as_ref().is_some_and(is_between)
    }

    fn corrected_outcome(&self) -> Option<Outcome> {
        Some(self.outcome.clone()?.penalised(self.ln_penalty + 0.5))
    }
}

/// Adds one segment to the evidence of every pattern.
fn add_segment(evidence: &mut [Evidence], segment: &[u8], is_thorough: bool) {
    let waiting = Mutex::new(evidence.iter_mut());
    let next = || waiting.lock().expect("no search panics").next();
    (0..MAX_PARALLEL_SEARCHES).into_par_iter().for_each(|_| {
        let mut search = Search::default();
        while let Some(evidence) = next() {
            evidence.add(segment, is_thorough, &mut search);
        }
    });
}

impl Probe for PatternPairs {
    fn feed(&mut self, block: Block) {
        let words = block.narrow();
        prefault(&mut self.segment, size_of_val(words));
        self.segment.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        if self.segment.len() >= SEGMENT_BYTES {
            add_segment(&mut self.evidence, &self.segment, self.is_thorough);
            // The next segment may be far off, so the memory goes back to the other tests.
            self.segment = Vec::new();
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let min_bytes = if self.is_thorough { MIN_THOROUGH_BYTES } else { MIN_DEFAULT_BYTES + 4 };
        // The current segment may still grow, so what it shows so far is not kept.
        let with_current = (self.segment.len() >= min_bytes).then(|| {
            let mut evidence = self.evidence.clone();
            add_segment(&mut evidence, &self.segment, self.is_thorough);
            evidence
        });
        let evidence = with_current.as_ref().unwrap_or(&self.evidence);
        let outcomes: Vec<Outcome> =
            evidence.iter().filter_map(Evidence::corrected_outcome).collect();
        let part = 1.0 / outcomes.len() as f64;
        let best = most_significant(outcomes.into_iter().map(|outcome| (part, outcome)));
        vec![best.unwrap_or_else(|| Outcome::new("z").needs(min_bytes as u64 / 4))]
    }
}
