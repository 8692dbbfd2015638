//! The spectral test run backwards: from the stream alone, a short integer vector h for which
//! h.(U(i), ..., U(i+d-1)) is nearly constant modulo 1.
//!
//! Such an h makes (h, h.differences mod 1) a short vector of a lattice, which LLL finds
//! (as in Stern 1987, on truncated congruential generators).

use super::Segment;
use super::relation::{Evidence, Relation};
use crate::finding::Finding;
use crate::math::lattice;

use crate::statistic::{Outcome, Skip};

/// Dimensions, each with the number of windows searched.
const SEARCHES: [(usize, usize); 8] =
    [(3, 7), (4, 8), (6, 10), (8, 12), (12, 16), (16, 20), (32, 36), (48, 20)];
/// Windows start this far apart, so they stay in step with a generator that works in blocks.
const STRIDE: usize = 24;
/// Rows of each reduced basis that are tried.
const CANDIDATES: usize = 3;
const MIN_BITS: u32 = 6;
const MIN_COUNT: usize = 128;
/// The two large lattices are not worth their time on a short sample.
const MIN_FOR_LARGE: usize = 4096;
/// The search stops at a relation this sure.
const LN_CONVINCING: f64 = -50.0;

pub struct Planes {
    pub normal: Vec<i64>,
    evidence: Evidence,
    /// The relation holds at every place, or only at every `stride`-th.
    stride: usize,
    /// Corrected for all the candidates.
    pub ln_p: f64,
}

impl Planes {
    /// How many of them cross the unit cube (Marsaglia 1968).
    fn count(&self) -> u64 {
        let through_corners = (self.evidence.constant - 0.5).abs() > 0.49;
        (self.normal.iter().map(|h| h.unsigned_abs()).sum::<u64>() - u64::from(through_corners))
            .max(1)
    }

    pub fn hold_every_point(&self) -> bool {
        self.ln_p < -20.0 && self.stride == 1 && self.evidence.strength > 0.9
    }
}

pub fn planes(stretch: &Segment) -> Vec<Outcome> {
    let (outcome, bits) = (Outcome::new("strength"), stretch.range.size().ilog2().min(32));
    if bits < MIN_BITS {
        return vec![outcome.skipped(Skip::NeedsBits(MIN_BITS))];
    }
    if stretch.top.len() < MIN_COUNT {
        return vec![outcome.needs(MIN_COUNT as u64)];
    }
    let Some(found) = planes_in(&stretch.top, bits, usize::MAX) else { return vec![outcome] };
    let outcome = outcome.statistic(found.evidence.strength).ln_p(found.ln_p);
    if found.ln_p > -1.0 {
        return vec![outcome];
    }
    let spacing = found.normal.iter().map(|&h| (h as f64).powi(2)).sum::<f64>().sqrt().recip();
    let Evidence { strength, constant, .. } = found.evidence;
    let (count, stride) = (found.count(), found.stride);
    vec![outcome.finding(Finding::Planes {
        vector: found.normal,
        constant,
        count,
        spacing,
        strength,
        stride,
    })]
}

/// The best relation in up to `most_dimensions`, among words with `bits` good bits.
pub fn planes_in(words: &[u32], bits: u32, most_dimensions: usize) -> Option<Planes> {
    let ln_tries = ((SEARCHES.len() * CANDIDATES * 2) as f64).ln();
    let stride = if words.len() >= MIN_FOR_LARGE { STRIDE } else { 2 };
    let mut best: Option<Planes> = None;
    for (dimension, windows) in SEARCHES {
        // A short period can share a factor with the stride, so the smallest searches skip nothing.
        let stride = if dimension <= 4 { 1 } else { stride };
        let searched = (windows * stride + dimension).next_multiple_of(stride);
        if dimension > most_dimensions
            || searched > words.len() / 2
            || dimension > 16 && stride != STRIDE
        {
            break;
        }
        for row in reduced_basis(words, bits, dimension, windows, stride).iter().take(CANDIDATES) {
            let Some(relation) = Relation::from_vector(&row[..dimension]) else { continue };
            let from = searched + row.iter().take_while(|&&h| h == 0).count();
            for stride in [1, stride] {
                let evidence = relation.confirm(words, from, stride);
                let ln_p = (evidence.ln_p + ln_tries).min(0.0);
                // A relation that holds everywhere is the better finding, so the search goes on for one.
                let settled = stride == 1 && ln_p < LN_CONVINCING && evidence.strength > 0.5;
                if settled || best.as_ref().is_none_or(|best| ln_p < best.ln_p) {
                    best = Some(Planes { normal: relation.vector(), evidence, stride, ln_p });
                }
                if settled {
                    return best;
                }
            }
        }
    }
    best
}

fn reduced_basis(
    words: &[u32],
    bits: u32,
    dimension: usize,
    windows: usize,
    stride: usize,
) -> Vec<Vec<i64>> {
    let mut basis = vec![vec![0; dimension + windows]; dimension + windows];
    // The multiples of the modulus come first, so that each later row is reduced as it enters.
    let (moduli, rows) = basis.split_at_mut(windows);
    moduli.iter_mut().enumerate().for_each(|(window, row)| row[dimension + window] = 1 << bits);
    for (axis, row) in rows.iter_mut().enumerate() {
        row[axis] = 1;
        for window in 0..windows {
            // Subtracting the neighbouring window removes the unknown constant.
            let (this, next) = (words[window * stride + axis], words[(window + 1) * stride + axis]);
            row[dimension + window] =
                i64::from(this >> (32 - bits)) - i64::from(next >> (32 - bits));
        }
    }
    lattice::reduce(&mut basis);
    basis.sort_by_key(|row| row.iter().map(|&x| i128::from(x).pow(2)).sum::<i128>());
    basis
}
