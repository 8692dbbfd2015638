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
const ETA: f64 = 0.505;
/// A row is recomputed when its error is this many times a fresh row's.
const WORN: f64 = 1e6;
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// An integer type that a basis can be made of.
pub trait Entry: Sized {
    /// The length that no row may pass.
    const LIMIT: f64;
    fn approximate(&self) -> f64;
    /// `row -= times * other`, for a whole number `times`.
    fn subtract(row: &mut [Self], times: f64, other: &[Self]);
}

impl Entry for i64 {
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

impl Entry for BigInt {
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
/// The rows always span the same lattice afterwards. Should they outgrow [`Entry::LIMIT`], or
/// rounding prevent progress, they are left partly reduced.
pub fn reduce<T: Entry>(basis: &mut [Vec<T>]) {
    // Further passes start from a fresh factorisation, and so check the one before.
    for _ in 0..4 {
        if basis.len() < 2 || pass(basis) != Some(true) {
            return;
        }
    }
}

/// Whether the basis changed; `None` when it had to stop.
#[multiversion(targets("x86_64+avx2+sse4.1"))]
fn pass<T: Entry>(basis: &mut [Vec<T>]) -> Option<bool> {
    let rows = basis.len();
    let mut factors = Factors::new(rows, basis[0].len());
    let (mut k, mut changed) = (0, false);
    for _ in 0..10_000 + 2_000 * rows * rows {
        if k == rows {
            return Some(changed);
        }
        if k == factors.known {
            factors.refresh(k, &basis[k]);
        }
        changed |= factors.size_reduce(k, basis)?;
        if factors.error[k] > WORN * ROUNDING * factors.length[k] {
            factors.refresh(k, &basis[k]);
        } else if k > 0 && factors.out_of_order(k) {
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
struct Factors {
    l: Vec<Vec<f64>>,
    q: Vec<Vec<f64>>,
    length: Vec<f64>,
    error: Vec<f64>,
    known: usize,
}

impl Factors {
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
    fn refresh<T: Entry>(&mut self, k: usize, exact: &[T]) {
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
    fn size_reduce<T: Entry>(&mut self, k: usize, basis: &mut [Vec<T>]) -> Option<bool> {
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

    /// Whether Lovász's condition fails between rows `k - 1` and `k`.
    #[inline(always)]
    fn out_of_order(&self, k: usize) -> bool {
        let (before, along, height) = (self.l[k - 1][k - 1], self.l[k][k - 1], self.l[k][k]);
        along * along + height * height < DELTA * before * before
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
