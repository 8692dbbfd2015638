//! Lagged-Fibonacci and subtract-with-borrow generators: each value is, to within a carry, the
//! sum or difference of two far earlier ones.

use super::Segment;
use super::relation::{Evidence, Relation};
use super::three_point::{self, three_point};
use crate::finding::{Lags, Seed, Symptom};
use crate::statistic::Outcome;

const LONGEST_LAG: usize = 2048;
const MIN_BITS: u32 = 12;
const MIN_COUNT: usize = 128;
/// Places where a relation is looked for, in case it breaks at the seams of a generator's buffer.
const ANCHORS: usize = 4;
/// A match must hold this many times running before it is put to the test.
const SCREENED: usize = 6;
const MAX_CANDIDATES: usize = 16;

pub fn lagged(stretch: &Segment) -> Vec<Outcome> {
    let (count, is_wide) = (stretch.top.len(), stretch.range.size().ilog2() >= MIN_BITS);
    let least = if is_wide { MIN_COUNT } else { three_point::MIN_COUNT };
    if count < least {
        return vec![Outcome::new("strength").needs(least as u64)];
    }
    // Wide values seldom hide their lags, so a short run saves the costlier search.
    let exact = is_wide.then(|| to_a_carry(stretch));
    let found = match exact {
        Some(exact) if stretch.effort == 0 || exact.ln_p < -40.0 => exact,
        _ => three_point(stretch),
    };
    vec![Outcome {
        ln_p: (found.ln_p + f64::from(1 + stretch.effort.min(1)).ln()).min(0.0),
        ..found
    }]
}

fn to_a_carry(stretch: &Segment) -> Outcome {
    let (outcome, words, bits) =
        (Outcome::new("strength"), &stretch.top, stretch.range.size().ilog2());
    // On second differences the search also sees through an added arithmetic sequence.
    let differences = |series: &[u32]| -> Vec<u32> {
        series.windows(2).map(|pair| pair[1].wrapping_sub(pair[0])).collect()
    };
    let steps = differences(&differences(words));
    let longest = LONGEST_LAG.min(words.len() * 3 / 5);
    let gap = (words.len() / 40).min(1237);
    let anchors = (0..ANCHORS).map(|anchor| longest + anchor * gap);
    let unseen = longest + ANCHORS * gap + SCREENED + 2;
    let tolerance = 16u32 << 32u32.saturating_sub(bits);
    let candidates = anchors
        .flat_map(|anchor| matches_at(&steps, anchor, longest, tolerance))
        .take(MAX_CANDIDATES);

    let tried = candidates.flat_map(|lags| {
        let evidence =
            |series: &[u32]| Relation::of_lags(lags).confirm(series, unseen - lags.far, 1);
        [(lags, false, evidence(words)), (lags, true, evidence(&steps))]
    });
    let clearly_better = |best: (Lags, bool, Evidence), next: (Lags, bool, Evidence)| {
        if next.2.strength > best.2.strength + 0.05 { next } else { best }
    };
    let Some((lags, differenced, evidence)) = tried.reduce(clearly_better) else {
        return outcome;
    };

    let seed = additive_seed(stretch, lags);
    let finding =
        Symptom::LaggedSum { lags, with_sequence: differenced, strength: evidence.strength, seed };
    let ln_p = (evidence.ln_p + (2.0 * MAX_CANDIDATES as f64).ln()).min(0.0);
    outcome.statistic(evidence.strength).ln_p(ln_p).finding(finding)
}

/// The lags that fit at `anchor` and just after it, shortest first.
fn matches_at(steps: &[u32], anchor: usize, longest: usize, tolerance: u32) -> Vec<Lags> {
    let signed = |lag: usize| {
        [1i64, -1].map(|sign| (steps[anchor - lag].wrapping_mul(sign as u32), lag, sign))
    };
    let mut table: Vec<_> = (1..=longest).flat_map(signed).collect();
    table.sort_unstable();
    let mut found = Vec::new();
    for &(term, near, near_sign) in &table {
        let least = steps[anchor].wrapping_sub(term).wrapping_sub(tolerance);
        let first = table.partition_point(|entry| entry.0 < least);
        let close = table[first..]
            .iter()
            .chain(&table[..first])
            .take_while(|entry| entry.0.wrapping_sub(least) <= 2 * tolerance);
        // A constant or a short cycle matches everywhere; other tests report those.
        for &(_, far, far_sign) in close.take(64).filter(|entry| entry.1 > near) {
            let holds = |i: usize| {
                let sum = steps[i - near]
                    .wrapping_mul(near_sign as u32)
                    .wrapping_add(steps[i - far].wrapping_mul(far_sign as u32));
                steps[i].wrapping_sub(sum).wrapping_add(tolerance) <= 2 * tolerance
            };
            if (anchor + 1..anchor + SCREENED).all(holds) {
                found.push(Lags { near, far, near_sign, far_sign });
            }
        }
    }
    found.sort_by_key(|lags| (lags.far, lags.near));
    found.truncate(MAX_CANDIDATES / ANCHORS);
    found
}

/// The seed of the additive generator with these lags, if that generator gives the whole segment
/// exactly. The seed is found by running the generator backwards.
fn additive_seed(stretch: &Segment, Lags { near, far, near_sign, far_sign }: Lags) -> Option<Seed> {
    let states = stretch.states().filter(|_| near_sign > 0 && far_sign > 0)?;
    let modulus = stretch.range.size() << u8::from(stretch.midpoints);
    let mut history = [vec![0; far], states[..far].to_vec()].concat();
    for i in (0..far).rev() {
        history[i] = ((u128::from(history[i + far]) + modulus
            - u128::from(history[i + far - near]) % modulus)
            % modulus) as u64;
    }
    history.truncate(far);
    let whole = [&history[..], &states].concat();
    let holds = |i: usize| {
        (u128::from(whole[i - near]) + u128::from(whole[i - far])) % modulus == whole[i].into()
    };
    (far..whole.len()).all(holds).then(|| Seed {
        modulus,
        state: history,
        position: stretch.start + 1,
    })
}
