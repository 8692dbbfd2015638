//! Recovers a linear recurrence modulo an unknown m from its whole states.
//!
//! A recurrence of order k makes every Hankel determinant of order k + 1 a multiple of m, so
//! their greatest common divisor gives m (Marsaglia 2003); Cramer's rule then gives the rest.

use super::Segment;
use super::polynomial::{self, polynomial};
use crate::finding::{Finding, Symptom};
use crate::math::determinant::determinant;
use crate::math::modular::{inverse, mul_mod};
use crate::statistic::{Outcome, Skip};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

const HIGHEST_ORDER: usize = 8;
const DETERMINANTS: usize = 32;
/// Values that the search may use; all later ones only check it.
const SEARCHED: usize = 2 * HIGHEST_ORDER + DETERMINANTS + 2;
const MIN_COUNT: usize = SEARCHED + 30;

/// Z(i) = sum of multipliers[j] Z(i-1-j) + increment, modulo `modulus`.
struct Congruence {
    multipliers: Vec<u64>,
    increment: u64,
    modulus: u128,
}

pub fn recurrence(stretch: &Segment) -> Vec<Outcome> {
    let outcome = Outcome::new("order");
    let Some(states) = stretch.states() else {
        return vec![outcome.skipped(Skip::NeedsExactValues)];
    };
    if states.len() < MIN_COUNT {
        return vec![outcome.needs(MIN_COUNT as u64)];
    }
    let higher = (2..=HIGHEST_ORDER).filter_map(|order| multiple_recursive(&states, order));
    let Some(found) =
        congruential(&states).into_iter().chain(higher).find(|found| found.gives(&states))
    else {
        let Some((rule, modulus)) = polynomial(&states) else { return vec![outcome] };
        let ln_p = 2f64.ln() - polynomial::CHECKED as f64 * (stretch.range.size() as f64).ln();
        let outcome = outcome.statistic(1.0).ln_p(ln_p);
        return vec![outcome.finding(Symptom::Polynomial { rule, modulus })];
    };

    let order = found.multipliers.len();
    // A recurrence that cannot be run backwards takes the first values themselves as its seed.
    let (seed, skipped) =
        found.seed(&states).map_or((states[..order].to_vec(), order), |seed| (seed, 0));
    let position = stretch.start + skipped as u64 + 1;
    let ln_p = (HIGHEST_ORDER as f64).ln()
        - (states.len() - SEARCHED) as f64 * (stretch.range.size() as f64).ln();
    let Congruence { multipliers, increment, modulus } = found;
    let finding = Finding::LinearRecurrence { multipliers, increment, modulus, seed, position };
    vec![outcome.statistic(order as f64).ln_p(ln_p).finding(finding)]
}

impl Congruence {
    /// The value after `history`, oldest first.
    fn next(&self, history: &[u64]) -> u64 {
        let terms = self
            .multipliers
            .iter()
            .zip(history.iter().rev())
            .map(|(&a, &z)| u128::from(mul_mod(a, z, self.modulus)));
        ((terms.sum::<u128>() + u128::from(self.increment)) % self.modulus) as u64
    }

    fn gives(&self, states: &[u64]) -> bool {
        let order = self.multipliers.len();
        states.iter().take(order).all(|&z| u128::from(z) < self.modulus)
            && states.windows(order + 1).all(|window| self.next(&window[..order]) == window[order])
    }

    /// The state before the first value, where the recurrence can be run backwards.
    fn seed(&self, states: &[u64]) -> Option<Vec<u64>> {
        let order = self.multipliers.len();
        let undo = inverse(self.multipliers[order - 1], self.modulus)?;
        let mut history = [vec![0; order], states[..order].to_vec()].concat();
        for i in (0..order).rev() {
            let rest = u128::from(self.next(&history[i..i + order]));
            history[i] = mul_mod(
                ((u128::from(history[i + order]) + self.modulus - rest) % self.modulus) as u64,
                undo,
                self.modulus,
            );
        }
        history.truncate(order);
        Some(history)
    }
}

/// Differences remove the increment. Their common factor is taken out, as with RANDU's odd states.
fn congruential(states: &[u64]) -> Option<Congruence> {
    let steps: Vec<BigInt> =
        states[..SEARCHED].windows(2).map(|pair| BigInt::from(pair[1]) - pair[0]).collect();
    let common = steps.iter().fold(BigInt::zero(), |common, step| common.gcd(step));
    if common.is_zero() {
        return None;
    }
    let steps: Vec<BigInt> = steps.iter().map(|step| step / &common).collect();
    let (multipliers, reduced) = homogeneous(&steps, 1)?;
    let modulus = (common.clone() * reduced).to_u128().filter(|&modulus| modulus <= 1 << 64)?;
    let with = |a: u64| {
        let increment = (u128::from(states[1]) + modulus
            - u128::from(mul_mod(a, states[0], modulus)))
            % modulus;
        Congruence { multipliers: vec![a], increment: increment as u64, modulus }
    };
    // The multiplier is known only modulo the reduced modulus; one with no increment is likeliest.
    let lifts = (0..common.to_u128()?.min(256))
        .map(|k| with((u128::from(multipliers[0]) + k * reduced) as u64));
    lifts.min_by_key(|found| found.increment != 0)
}

fn multiple_recursive(states: &[u64], order: usize) -> Option<Congruence> {
    let (multipliers, modulus) =
        homogeneous(&states[..SEARCHED].iter().map(|&z| z.into()).collect::<Vec<_>>(), order)?;
    Some(Congruence { multipliers, increment: 0, modulus })
}

/// The multipliers and modulus of a recurrence with no increment.
fn homogeneous(series: &[BigInt], order: usize) -> Option<(Vec<u64>, u128)> {
    let hankel = |start: usize, size: usize| -> Vec<Vec<BigInt>> {
        (0..size).map(|row| series[start + row..][..size].to_vec()).collect()
    };
    let mut modulus = BigInt::zero();
    for start in 0..DETERMINANTS {
        modulus = modulus.gcd(&determinant(hankel(start, order + 1)));
        if modulus.is_one() {
            return None;
        }
    }
    let m = modulus.to_u128().filter(|m| (2..=1 << 64).contains(m))?;
    let residue = |x: BigInt| x.mod_floor(&modulus).to_u64();
    let (start, undo) = (0..DETERMINANTS).find_map(|start| {
        Some((start, inverse(residue(determinant(hankel(start, order)))?, m)?))
    })?;
    let multiplier = |column: usize| {
        let mut matrix = hankel(start, order);
        matrix
            .iter_mut()
            .enumerate()
            .for_each(|(row, entries)| entries[column] = series[start + row + order].clone());
        Some(mul_mod(residue(determinant(matrix))?, undo, m))
    };
    Some(((0..order).rev().map(multiplier).collect::<Option<_>>()?, m))
}
