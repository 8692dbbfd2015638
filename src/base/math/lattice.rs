//! This module reduces a lattice basis, that is, it finds short and nearly orthogonal rows that
//! have the same integer combinations. The spectral test and the recovery of a generator's state use
//! it. Where the rows need not be exact, [`super::relations`] is much faster.
//!
//! The algorithm is LLL, of Lenstra, Lenstra and Lovász (1982). It shortens each row by subtracting
//! integer multiples of the earlier rows, and swaps it with the row before when that makes the
//! earlier Gram-Schmidt vector markedly shorter, until no swap is left to make.
//!
//! The basis is exact and its factorisation B = LQ is in floating point, updated in place by Givens
//! rotations as in Schnorr's "Fast LLL-type lattice reduction" (2006). Each row carries an estimate
//! of its rounding error and is recomputed when that has grown. Sums have a fixed order, so every
//! CPU gives the same basis.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

/// The parameter of Lovász's condition: two rows are swapped when that shrinks the earlier
/// Gram-Schmidt vector's squared length below this fraction of what it was. LLL allows any value
/// between 1/4 and 1. One near 1 is chosen, which gives shorter rows for more swaps.
pub(super) const DELTA: f64 = 0.99;
/// The largest Gram-Schmidt coefficient that size reduction leaves alone. Exact arithmetic would
/// use 1/2; the slack keeps rounding from flipping a coefficient between 1/2 and -1/2 for ever.
const ETA: f64 = 0.505;
/// A row is recomputed when its error is this many times that of a freshly computed row. That is a
/// relative error of about 1e-5, by an estimate that errs high. The value is a design choice,
/// which trades accuracy against the cost of recomputing.
const MAX_ERROR_GROWTH: f64 = 1e10;
/// Gram-Schmidt runs a second time on a row if the first leaves less than this part of its length,
/// since the rounding errors are then large beside the result.
const MIN_RESIDUAL: f64 = 1e-3;
/// A row inherits its error from earlier rows, so recomputation starts at the first row whose error
/// has grown this many times. The value is a design choice: a lower one redoes more rows each time,
/// and a higher one leaves more error to be inherited again.
const MIN_RECOMPUTED_GROWTH: f64 = 10.0;
/// The error assumed for a freshly computed row, relative to its length. It is an estimate of a few
/// roundings, not a proved bound.
const FRESH_RELATIVE_ERROR: f64 = 4.0 * f64::EPSILON;
/// The limit on passes. Exact arithmetic would need one. The others, whose number is a
/// design choice, repair what rounding left unreduced.
const MAX_PASSES: usize = 4;
/// The fixed part of the limit on iterations in a pass, which ends a pass that rounding has sent
/// round in a circle. Both parts are design choices: too low a limit leaves a hard basis partly
/// reduced, and too high a limit wastes time on one that is stuck.
const BASE_ITERATIONS: usize = 10_000;
/// The part of that limit that grows with the square of the number of rows, as the bound on the
/// number of swaps in LLL does.
const ITERATIONS_PER_SQUARED_ROW: usize = 2_000;

/// An integer type that a basis can be made of.
pub trait Coordinate: Sized {
    /// The Euclidean length that no row may exceed.
    const MAX_LENGTH: f64;
    /// Converts the coordinate to a double, with rounding.
    fn approximate(&self) -> f64;
    /// Computes `row -= multiple * other` exactly. `multiple` must be a whole number.
    fn subtract(row: &mut [Self], multiple: f64, other: &[Self]);
}

impl Coordinate for i64 {
    /// This is half the range of the type, which leaves a margin because lengths are estimates.
    const MAX_LENGTH: f64 = (1u64 << 62) as f64;

    fn approximate(&self) -> f64 {
        *self as f64
    }

    fn subtract(row: &mut [Self], multiple: f64, other: &[Self]) {
        let pairs = row.iter_mut().zip(other);
        match multiple as i64 {
            1 => pairs.for_each(|(x, y)| *x = x.wrapping_sub(*y)),
            -1 => pairs.for_each(|(x, y)| *x = x.wrapping_add(*y)),
            multiple => pairs.for_each(|(x, y)| *x = x.wrapping_sub(y.wrapping_mul(multiple))),
        }
    }
}

impl Coordinate for BigInt {
    /// Squared lengths must fit in a double. They stay below 1e290, and its limit is 1.8e308.
    const MAX_LENGTH: f64 = 1e145;

    fn approximate(&self) -> f64 {
        self.to_f64().unwrap_or(f64::INFINITY)
    }

    fn subtract(row: &mut [Self], multiple: f64, other: &[Self]) {
        let multiple = Self::from_f64(multiple).unwrap_or_default();
        row.iter_mut().zip(other).for_each(|(x, y)| *x -= y * &multiple);
    }
}

/// LLL-reduces independent rows with the same number of columns.
///
/// The rows always span the same lattice afterwards. If they outgrow [`Coordinate::MAX_LENGTH`], or
/// rounding prevents progress, they are left partly reduced.
pub fn reduce<T: Coordinate>(basis: &mut [Vec<T>]) {
    // Each pass starts from a fresh factorisation, so one that changes nothing confirms the last.
    for _ in 0..MAX_PASSES {
        if basis.len() < 2 || pass(basis) != Some(true) {
            return;
        }
    }
}

/// Runs LLL once. Returns whether the basis changed, or `None` if a row could grow too long or the
/// iterations ran out.
fn pass<T: Coordinate>(basis: &mut [Vec<T>]) -> Option<bool> {
    let rows = basis.len();
    let mut factors = LqFactors::new(rows, basis[0].len());
    let mut changed = false;
    // The rows before row `k` are reduced.
    let mut k = 0;
    for _ in 0..BASE_ITERATIONS + ITERATIONS_PER_SQUARED_ROW * rows * rows {
        if k == rows {
            return Some(changed);
        }
        if k == factors.valid_rows {
            factors.recompute(k, &basis[k]);
        }
        changed |= factors.size_reduce(k, basis)?;
        if factors.error_exceeds(k, MAX_ERROR_GROWTH) {
            let first =
                (0..k).find(|&j| factors.error_exceeds(j, MIN_RECOMPUTED_GROWTH)).unwrap_or(k);
            for (j, row) in basis[..=k].iter().enumerate().skip(first) {
                factors.recompute(j, row);
            }
        } else if k > 0 && factors.fails_lovasz(k) {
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

/// The factorisation B = LQ of the basis B, in floating point.
struct LqFactors {
    /// The lower triangular factor. `l[i][j]` is the component of row i along `q[j]`, so `l[i][i]`
    /// is the length of its Gram-Schmidt vector.
    l: Vec<Vec<f64>>,
    /// The Gram-Schmidt vectors scaled to length 1, or zero where a row has no measurable component
    /// outside the span of the earlier rows.
    q: Vec<Vec<f64>>,
    /// The Euclidean length of each row of the basis.
    length: Vec<f64>,
    /// An estimate of the absolute rounding error in each row of `l`.
    error: Vec<f64>,
    /// The number of leading rows for which the other fields are up to date.
    valid_rows: usize,
}

impl LqFactors {
    fn new(rows: usize, columns: usize) -> Self {
        Self {
            l: vec![vec![0.0; rows]; rows],
            q: vec![vec![0.0; columns]; rows],
            length: vec![0.0; rows],
            error: vec![0.0; rows],
            valid_rows: 0,
        }
    }

    /// Computes the factors of row `k` from its `exact` entries, and marks later rows as out of
    /// date.
    fn recompute<T: Coordinate>(&mut self, k: usize, exact: &[T]) {
        let (earlier, later) = self.q.split_at_mut(k);
        let residual = &mut later[0];
        let l = &mut self.l[k];
        residual.iter_mut().zip(exact).for_each(|(x, entry)| *x = entry.approximate());
        self.length[k] = dot(residual, residual).sqrt();
        self.error[k] = FRESH_RELATIVE_ERROR * self.length[k];
        l.fill(0.0);
        let mut height = 0.0;
        for _ in 0..2 {
            for (q, l) in earlier.iter().zip(l.iter_mut()) {
                let along = dot(residual, q);
                subtract(residual, along, q);
                *l += along;
            }
            height = dot(residual, residual).sqrt();
            if height > MIN_RESIDUAL * self.length[k] {
                break;
            }
        }
        // A residual no longer than the error is rounding noise, so it is treated as zero.
        let scale = if height > self.error[k] { 1.0 / height } else { 0.0 };
        residual.iter_mut().for_each(|x| *x *= scale);
        l[k] = if scale > 0.0 { height } else { 0.0 };
        self.valid_rows = k + 1;
    }

    /// Subtracts integer multiples of the earlier rows from row `k`, so that its Gram-Schmidt
    /// coefficients are at most about 1/2. Returns whether the row changed, or `None` if it could
    /// exceed [`Coordinate::MAX_LENGTH`].
    fn size_reduce<T: Coordinate>(&mut self, k: usize, basis: &mut [Vec<T>]) -> Option<bool> {
        let (earlier, later) = self.l.split_at_mut(k);
        let (exact_earlier, exact_later) = basis.split_at_mut(k);
        let row = &mut later[0];
        let mut changed = false;
        // By the triangle inequality, the row never gets longer than this.
        let mut length_bound = self.length[k];
        let noise = self.error[k];
        // The errors of the rows are treated as independent, so their squares add.
        let mut variance = noise * noise;
        for (j, other) in earlier.iter().enumerate().rev() {
            if row[j].abs() > ETA * other[j] + noise {
                let multiple = (row[j] / other[j]).round_ties_even();
                length_bound += multiple.abs() * self.length[j];
                if length_bound.is_nan() || length_bound > T::MAX_LENGTH {
                    return None;
                }
                T::subtract(&mut exact_later[0], multiple, &exact_earlier[j]);
                subtract(&mut row[..=j], multiple, &other[..=j]);
                variance += (multiple * self.error[j]) * (multiple * self.error[j]);
                changed = true;
            }
        }
        if changed {
            self.error[k] = variance.sqrt();
            self.length[k] = dot(&row[..=k], &row[..=k]).sqrt();
        }
        (length_bound <= T::MAX_LENGTH).then_some(changed)
    }

    /// Returns whether the error of row `k` is more than `growth` times that of a fresh row.
    fn error_exceeds(&self, k: usize, growth: f64) -> bool {
        self.error[k] > growth * FRESH_RELATIVE_ERROR * self.length[k]
    }

    /// Returns whether Lovász's condition fails between rows `k - 1` and `k`, which calls for a
    /// swap.
    fn fails_lovasz(&self, k: usize) -> bool {
        let previous_height = self.l[k - 1][k - 1];
        let along = self.l[k][k - 1];
        let height = self.l[k][k];
        along * along + height * height < DELTA * previous_height * previous_height
    }

    /// Exchanges rows `k - 1` and `k`. That leaves one entry above the diagonal of L, which a
    /// Givens transformation of two columns of L and two rows of Q removes.
    fn swap(&mut self, k: usize) {
        self.l.swap(k - 1, k);
        self.length.swap(k - 1, k);
        self.error.swap(k - 1, k);
        let (along, height) = (self.l[k - 1][k - 1], self.l[k - 1][k]);
        let radius = (along * along + height * height).sqrt();
        let (cos, sin) = if radius > 0.0 { (along / radius, height / radius) } else { (0.0, 1.0) };
        let rotate = |x: f64, y: f64| (cos * x + sin * y, sin * x - cos * y);
        for row in &mut self.l[k..self.valid_rows] {
            (row[k - 1], row[k]) = rotate(row[k - 1], row[k]);
        }
        (self.l[k - 1][k - 1], self.l[k - 1][k]) = (radius, 0.0);
        let (earlier, later) = self.q.split_at_mut(k);
        for (x, y) in earlier[k - 1].iter_mut().zip(&mut later[0]) {
            (*x, *y) = rotate(*x, *y);
        }
    }
}

/// Computes a dot product in eight partial sums, so that it vectorises with a fixed order of
/// additions.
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

/// Computes `row -= multiple * other`.
fn subtract(row: &mut [f64], multiple: f64, other: &[f64]) {
    row.iter_mut().zip(other).for_each(|(x, y)| *x -= multiple * y);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::dither::{GOLDEN_GAMMA, mix};
    use crate::math::shortest::gram_schmidt;

    /// Returns a basis of the vectors (x, y) with y = xW mod 2^bits, and the random matrix W. The
    /// rows of the basis are (e_i | W_i) and (0 | 2^bits e_j), where e_i is a unit vector.
    fn relation_lattice(
        unknowns: usize,
        equations: usize,
        bits: u32,
    ) -> (Vec<Vec<i64>>, Vec<Vec<i64>>) {
        // These are the first outputs of SplitMix64 from seed 1.
        let values: Vec<u64> = (1..=(unknowns * equations) as u64)
            .map(|i| mix(GOLDEN_GAMMA.wrapping_mul(i).wrapping_add(1)))
            .collect();
        let w: Vec<Vec<i64>> = values
            .chunks(equations)
            .map(|row| row.iter().map(|z| (z >> (64 - bits)) as i64).collect())
            .collect();
        let mut basis = vec![vec![0; unknowns + equations]; unknowns + equations];
        for (index, row) in basis.iter_mut().enumerate() {
            row[index] = if index < unknowns { 1 } else { 1 << bits };
            if index < unknowns {
                row[unknowns..].copy_from_slice(&w[index]);
            }
        }
        (basis, w)
    }

    #[test]
    fn large_bases_come_out_reduced_by_exact_arithmetic() {
        let shapes =
            [(3, 2, 32), (66, 4, 32), (60, 10, 32), (35, 35, 32), (10, 60, 32), (35, 35, 8)];
        for (unknowns, equations, bits) in shapes {
            let (mut basis, w) = relation_lattice(unknowns, equations, bits);
            reduce(&mut basis);
            // Every reduced row must still belong to the lattice.
            for (row, column) in basis.iter().flat_map(|row| (0..equations).map(move |j| (row, j)))
            {
                let sum: i128 =
                    row.iter().zip(&w).map(|(&x, w)| i128::from(x) * i128::from(w[column])).sum();
                assert_eq!((sum - i128::from(row[unknowns + column])) % (1 << bits), 0);
            }
            let exact: Vec<Vec<BigInt>> =
                basis.iter().map(|row| row.iter().map(|&x| x.into()).collect()).collect();
            let (mu, squared_norms) = gram_schmidt(&exact);
            // With the volume unchanged as well, the rows span the whole lattice.
            let volume_bits = squared_norms.iter().map(|squared| squared.log2()).sum::<f64>() / 2.0;
            assert!((volume_bits - f64::from(bits) * equations as f64).abs() < 1e-6);
            // The two conditions of LLL hold, with `ETA` and `DELTA` loosened a little for
            // rounding.
            assert!(mu.iter().flatten().all(|mu| mu.abs() < 0.51));
            for k in 1..squared_norms.len() {
                assert!(squared_norms[k] >= (0.989 - mu[k - 1][k].powi(2)) * squared_norms[k - 1]);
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
