//! Lattice reduction: Lenstra, Lenstra and Lovász (1982).
//!
//! The basis is exact and its factorisation B = LQ is in floating point, updated in place by
//! Givens rotations as in Schnorr's "Fast LLL-type lattice reduction" (2006). Each row carries an
//! estimate of its rounding error and is recomputed when that has grown. Sums have a fixed order,
//! so every CPU gives the same basis.

use multiversion::multiversion;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

const DELTA: f64 = 0.99;
/// Looser passes first save most of the swaps in a large basis.
const WARM_UP_DELTAS: [f64; 2] = [0.5, 0.8];
const WARM_UP_ROWS: usize = 20;
const ETA: f64 = 0.505;
/// A row is recomputed when its error is this many times a fresh row's.
const WORN: f64 = 1e7;
/// The rows that it took its error from, from the first one past this, are recomputed with it.
const USED: f64 = 10.0;
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// An integer type that a basis can be made of.
pub trait Coordinate: Sized {
    /// The length that no row may pass.
    const LIMIT: f64;
    fn approximate(&self) -> f64;
    /// `row -= times * other`, for a whole number `times`.
    fn subtract(row: &mut [Self], times: f64, other: &[Self]);
}

impl Coordinate for i64 {
    const LIMIT: f64 = (1u64 << 62) as f64;

    #[inline(always)]
    fn approximate(&self) -> f64 {
        *self as f64
    }

    #[inline(always)]
    fn subtract(row: &mut [Self], times: f64, other: &[Self]) {
        let pairs = row.iter_mut().zip(other);
        match times as i64 {
            1 => pairs.for_each(|(x, y)| *x = x.wrapping_sub(*y)),
            -1 => pairs.for_each(|(x, y)| *x = x.wrapping_add(*y)),
            times => pairs.for_each(|(x, y)| *x = x.wrapping_sub(y.wrapping_mul(times))),
        }
    }
}

impl Coordinate for BigInt {
    /// Squares must fit a double.
    const LIMIT: f64 = 1e145;

    fn approximate(&self) -> f64 {
        self.to_f64().unwrap_or(f64::INFINITY)
    }

    fn subtract(row: &mut [Self], times: f64, other: &[Self]) {
        let times = Self::from_f64(times).unwrap_or_default();
        row.iter_mut().zip(other).for_each(|(x, y)| *x -= y * &times);
    }
}

/// LLL-reduces independent rows of equal length.
///
/// The rows always span the same lattice afterwards. Should they outgrow [`Coordinate::LIMIT`], or
/// rounding prevent progress, they are left partly reduced.
pub fn reduce<T: Coordinate>(basis: &mut [Vec<T>]) {
    if basis.len() >= WARM_UP_ROWS {
        for delta in WARM_UP_DELTAS {
            pass(basis, delta);
        }
    }
    // Further passes start from a fresh factorisation, and so check the one before.
    for _ in 0..4 {
        if basis.len() < 2 || pass(basis, DELTA) != Some(true) {
            return;
        }
    }
}

/// Whether the basis changed; `None` when it had to stop.
#[multiversion(targets("x86_64+avx2+sse4.1"))]
fn pass<T: Coordinate>(basis: &mut [Vec<T>], delta: f64) -> Option<bool> {
    let rows = basis.len();
    let mut factors = Orthogonalised::new(rows, basis[0].len());
    let (mut k, mut changed) = (0, false);
    for _ in 0..10_000 + 2_000 * rows * rows {
        if k == rows {
            return Some(changed);
        }
        if k == factors.known {
            factors.refresh(k, &basis[k]);
        }
        changed |= factors.size_reduce(k, basis)?;
        if factors.has_error(k, WORN) {
            let first = (0..k).find(|&j| factors.has_error(j, USED)).unwrap_or(k);
            for (j, row) in basis[..=k].iter().enumerate().skip(first) {
                factors.refresh(j, row);
            }
        } else if k > 0 && factors.out_of_order(k, delta) {
            basis.swap(k - 1, k);
            factors.swap(k);
            changed = true;
            k -= 1;
        } else {
            k += 1;
        }
    }
    None
}

/// B = LQ for the first `known` rows: L lower triangular, Q's rows orthonormal.
struct Orthogonalised {
    l: Vec<Vec<f64>>,
    q: Vec<Vec<f64>>,
    length: Vec<f64>,
    error: Vec<f64>,
    known: usize,
}

impl Orthogonalised {
    fn new(rows: usize, columns: usize) -> Self {
        Self {
            l: vec![vec![0.0; rows]; rows],
            q: vec![vec![0.0; columns]; rows],
            length: vec![0.0; rows],
            error: vec![0.0; rows],
            known: 0,
        }
    }

    /// Gram-Schmidt on row `k`, twice over to keep Q orthogonal. Later rows are forgotten.
    #[inline(always)]
    fn refresh<T: Coordinate>(&mut self, k: usize, exact: &[T]) {
        let (earlier, later) = self.q.split_at_mut(k);
        let (rest, l) = (&mut later[0], &mut self.l[k]);
        rest.iter_mut().zip(exact).for_each(|(x, entry)| *x = entry.approximate());
        self.length[k] = dot(rest, rest).sqrt();
        self.error[k] = ROUNDING * self.length[k];
        l.fill(0.0);
        for _ in 0..2 {
            for (q, l) in earlier.iter().zip(l.iter_mut()) {
                let along = dot(rest, q);
                subtract(rest, along, q);
                *l += along;
            }
        }
        // What is left may be rounding noise, which has no direction.
        let height = dot(rest, rest).sqrt();
        let scale = if height > self.error[k] { 1.0 / height } else { 0.0 };
        rest.iter_mut().for_each(|x| *x *= scale);
        l[k] = if scale > 0.0 { height } else { 0.0 };
        self.known = k + 1;
    }

    #[inline(always)]
    fn size_reduce<T: Coordinate>(&mut self, k: usize, basis: &mut [Vec<T>]) -> Option<bool> {
        let (earlier, later) = self.l.split_at_mut(k);
        let (exact_earlier, exact_later) = basis.split_at_mut(k);
        let (row, mut reach, mut changed) = (&mut later[0], self.length[k], false);
        let (noise, mut variance) = (self.error[k], self.error[k] * self.error[k]);
        for (j, other) in earlier.iter().enumerate().rev() {
            if row[j].abs() > ETA * other[j] + noise {
                let times = (row[j] / other[j]).round_ties_even();
                reach += times.abs() * self.length[j];
                if reach.is_nan() || reach > T::LIMIT {
                    return None;
                }
                T::subtract(&mut exact_later[0], times, &exact_earlier[j]);
                subtract(&mut row[..=j], times, &other[..=j]);
                variance += (times * self.error[j]) * (times * self.error[j]);
                changed = true;
            }
        }
        if changed {
            self.error[k] = variance.sqrt();
            self.length[k] = dot(&row[..=k], &row[..=k]).sqrt();
        }
        (reach <= T::LIMIT).then_some(changed)
    }

    #[inline(always)]
    fn has_error(&self, k: usize, times_fresh: f64) -> bool {
        self.error[k] > times_fresh * ROUNDING * self.length[k]
    }

    /// Whether Lovász's condition fails between rows `k - 1` and `k`.
    #[inline(always)]
    fn out_of_order(&self, k: usize, delta: f64) -> bool {
        let (before, along, height) = (self.l[k - 1][k - 1], self.l[k][k - 1], self.l[k][k]);
        along * along + height * height < delta * before * before
    }

    /// Exchanges rows `k - 1` and `k`, and rotates L back to a triangle.
    #[inline(always)]
    fn swap(&mut self, k: usize) {
        self.l.swap(k - 1, k);
        self.length.swap(k - 1, k);
        self.error.swap(k - 1, k);
        let (along, height) = (self.l[k - 1][k - 1], self.l[k - 1][k]);
        let radius = (along * along + height * height).sqrt();
        let (cos, sin) = if radius > 0.0 { (along / radius, height / radius) } else { (0.0, 1.0) };
        let rotate = |x: f64, y: f64| (cos * x + sin * y, sin * x - cos * y);
        for row in &mut self.l[k..self.known] {
            (row[k - 1], row[k]) = rotate(row[k - 1], row[k]);
        }
        (self.l[k - 1][k - 1], self.l[k - 1][k]) = (radius, 0.0);
        let (earlier, later) = self.q.split_at_mut(k);
        for (x, y) in earlier[k - 1].iter_mut().zip(&mut later[0]) {
            (*x, *y) = rotate(*x, *y);
        }
    }
}

#[inline(always)]
fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<8>(), y.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (x, y) in x.iter().zip(y) {
        sums = std::array::from_fn(|lane| sums[lane] + x[lane] * y[lane]);
    }
    let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum();
    let half: [f64; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    (half[0] + half[2]) + (half[1] + half[3]) + rest
}

#[inline(always)]
fn subtract(row: &mut [f64], times: f64, other: &[f64]) {
    row.iter_mut().zip(other).for_each(|(x, y)| *x -= times * y);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::shortest::gram_schmidt;

    /// Rows (e_i | w_i) and (0 | 2^bits e_j), with the columns of w.
    fn relation_lattice(free: usize, bound: usize, bits: u32) -> (Vec<Vec<i64>>, Vec<Vec<i64>>) {
        let values = crate::generator::first_values("splitmix64", free * bound).unwrap();
        let w: Vec<Vec<i64>> = values
            .chunks(bound)
            .map(|row| row.iter().map(|z| (z >> (64 - bits)) as i64).collect())
            .collect();
        let mut basis = vec![vec![0; free + bound]; free + bound];
        for (index, row) in basis.iter_mut().enumerate() {
            row[index] = if index < free { 1 } else { 1 << bits };
            if index < free {
                row[free..].copy_from_slice(&w[index]);
            }
        }
        (basis, w)
    }

    #[test]
    fn large_bases_come_out_reduced_by_exact_arithmetic() {
        let shapes =
            [(3, 2, 32), (66, 4, 32), (60, 10, 32), (35, 35, 32), (10, 60, 32), (35, 35, 8)];
        for (free, bound, bits) in shapes {
            let (mut basis, w) = relation_lattice(free, bound, bits);
            reduce(&mut basis);
            for (row, column) in basis.iter().flat_map(|row| (0..bound).map(move |j| (row, j))) {
                let sum: i128 =
                    row.iter().zip(&w).map(|(&x, w)| i128::from(x) * i128::from(w[column])).sum();
                assert_eq!((sum - i128::from(row[free + column])) % (1 << bits), 0);
            }
            let exact: Vec<Vec<BigInt>> =
                basis.iter().map(|row| row.iter().map(|&x| x.into()).collect()).collect();
            let (mu, heights) = gram_schmidt(&exact);
            let volume_bits = heights.iter().map(|height| height.log2()).sum::<f64>() / 2.0;
            assert!((volume_bits - f64::from(bits) * bound as f64).abs() < 1e-6);
            assert!(mu.iter().flatten().all(|mu| mu.abs() < 0.51));
            for k in 1..heights.len() {
                assert!(heights[k] >= (0.989 - mu[k - 1][k].powi(2)) * heights[k - 1]);
            }
        }
    }

    #[test]
    fn dependent_and_oversized_rows_keep_their_lattice() {
        let mut dependent = vec![vec![6i64, 12], vec![4, 8], vec![0, 0]];
        reduce(&mut dependent);
        assert!(dependent.iter().all(|row| row[1] == 2 * row[0] && row[0] % 2 == 0));
        let mut oversized = vec![vec![i64::MAX, 1], vec![i64::MIN, 1]];
        reduce(&mut oversized);
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| i128::from(oversized[i / 2][i % 2]));
        assert_eq!((a * d - b * c).abs(), u64::MAX.into());
    }
}
