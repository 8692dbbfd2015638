//! The shortest vector of a lattice, by the enumeration of Schnorr and Euchner, "Lattice basis
//! reduction: improved practical algorithms and solving subset sum problems" (1994).
//!
//! Gram-Schmidt coefficients are computed exactly and rounded once, the search radius has a margin
//! far above that rounding, and every candidate is measured in integers.

use super::ratio;
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

const MAX_NODES: u64 = 400_000_000;
const MARGIN: f64 = 1.0 + 1e-6;

/// A shortest nonzero vector, or `None` when the search is too long. Reduce the basis first.
pub fn shortest_vector(basis: &[Vec<BigInt>]) -> Option<Vec<BigInt>> {
    let best = basis.iter().min_by_key(|row| dot(row, row))?.clone();
    let (mu, heights) = gram_schmidt(basis);
    let (radius, weights) = (radius_below(&best), vec![0.0; basis.len()]);
    let mut search = Enumeration { basis, mu, heights, weights, best, radius, nodes: 0 };
    search.descend(basis.len() - 1, 0.0)?;
    Some(search.best)
}

pub fn dot(x: &[BigInt], y: &[BigInt]) -> BigInt {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// The squared radius that holds every shorter integer vector.
fn radius_below(vector: &[BigInt]) -> f64 {
    (dot(vector, vector) - 1u8).to_f64().unwrap_or(f64::INFINITY) * MARGIN
}

/// `mu[j][i]`, row i along orthogonal vector j, and each such vector's squared length. In integers
/// until the last division: Cohen, "A course in computational algebraic number theory", 2.6.7.
pub(super) fn gram_schmidt(basis: &[Vec<BigInt>]) -> (Vec<Vec<f64>>, Vec<f64>) {
    let mut mu = vec![vec![0.0; basis.len()]; basis.len()];
    let mut minors = vec![BigInt::one()];
    let mut lambda: Vec<Vec<BigInt>> = Vec::new();
    for (i, row) in basis.iter().enumerate() {
        lambda.push(Vec::new());
        for j in 0..=i {
            let entry = (0..j).fold(dot(row, &basis[j]), |entry, k| {
                (&minors[k + 1] * entry - &lambda[i][k] * &lambda[j][k]) / &minors[k]
            });
            if j < i {
                mu[j][i] = ratio(&entry, &minors[j + 1]);
                lambda[i].push(entry);
            } else {
                minors.push(entry);
            }
        }
    }
    (mu, minors.windows(2).map(|pair| ratio(&pair[1], &pair[0])).collect())
}

struct Enumeration<'a> {
    basis: &'a [Vec<BigInt>],
    mu: Vec<Vec<f64>>,
    heights: Vec<f64>,
    /// The whole-number weight of each row, for the levels above the present one.
    weights: Vec<f64>,
    best: Vec<BigInt>,
    radius: f64,
    nodes: u64,
}

impl Enumeration<'_> {
    /// Tries each weight for row `level`, nearest first. `spent` is the squared length so far.
    fn descend(&mut self, level: usize, spent: f64) -> Option<()> {
        let above = self.weights[level + 1..].iter().zip(&self.mu[level][level + 1..]);
        let centre = -above.map(|(weight, mu)| weight * mu).sum::<f64>();
        let mut weight = centre.round();
        let mut step = if centre >= weight { 1.0 } else { -1.0 };
        loop {
            let length = spent + (weight - centre) * (weight - centre) * self.heights[level];
            if length > self.radius {
                return Some(());
            }
            self.nodes += 1;
            if self.nodes > MAX_NODES {
                return None;
            }
            self.weights[level] = weight;
            if level > 0 {
                self.descend(level - 1, length)?;
            } else if length > 0.0 {
                self.measure();
            }
            if spent == 0.0 {
                // Of v and -v, only the one whose top weight is positive.
                weight += 1.0;
            } else {
                weight += step;
                step = -step - f64::signum(step);
            }
        }
    }

    fn measure(&mut self) {
        let mut vector = vec![BigInt::zero(); self.best.len()];
        for (row, &weight) in self.basis.iter().zip(&self.weights) {
            vector.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry * weight as i64);
        }
        if dot(&vector, &vector) < dot(&self.best, &self.best) {
            self.radius = radius_below(&vector);
            self.best = vector;
        }
    }
}
