//! A sum of multiples of nearby values that may be nearly constant modulo 1.

use crate::finding::Lags;
use std::f64::consts::{PI, TAU};

/// Enough for a p-value far below any alpha.
const MAX_PLACES: usize = 2048;
/// The mean's direction is unknown, so it is bounded along this many.
const DIRECTIONS: f64 = 16.0;

/// (offset, coefficient) pairs with rising offsets from 0 and no zero coefficient.
#[derive(Debug, Clone, PartialEq)]
pub struct Relation(pub Vec<(usize, i64)>);

/// How well a relation holds on fresh values.
#[derive(Debug, Clone, Copy)]
pub struct Evidence {
    /// The length of the mean of exp(2 pi i h.U): 1 for a constant, near 0 for noise.
    pub strength: f64,
    /// Where the sum gathers, from 0 to 1.
    pub constant: f64,
    pub ln_p: f64,
}

impl Relation {
    /// Trims the zeros at both ends and makes the first coefficient positive.
    pub fn from_vector(vector: &[i64]) -> Option<Self> {
        let first = vector.iter().position(|&h| h != 0)?;
        let terms = vector[first..].iter().enumerate().filter(|term| *term.1 != 0);
        let small = vector.iter().all(|h| h.unsigned_abs() < 1 << 30);
        small.then(|| Self(terms.map(|(offset, h)| (offset, h * vector[first].signum())).collect()))
    }

    pub fn span(&self) -> usize {
        self.0.last().map_or(0, |term| term.0 + 1)
    }

    pub fn vector(&self) -> Vec<i64> {
        let mut vector = vec![0; self.span()];
        self.0.iter().for_each(|&(offset, h)| vector[offset] = h);
        vector
    }

    #[inline]
    pub fn sum_at(&self, words: &[u32], start: usize) -> u32 {
        self.0.iter().fold(0u32, |sum, &(offset, h)| {
            sum.wrapping_add(words[start + offset].wrapping_mul(h as u32))
        })
    }

    /// Tries the relation from `from` on, every `stride` places. Each window must end on a value
    /// that the search never saw: the sums are then independent and uniform, even where windows
    /// overlap, and Hoeffding's bound applies.
    pub fn confirm(&self, words: &[u32], from: usize, stride: usize) -> Evidence {
        let starts =
            (from..(words.len() + 1).saturating_sub(self.span())).step_by(stride).take(MAX_PLACES);
        let (mut x, mut y, mut count) = (0.0, 0.0, 0.0);
        for start in starts {
            let (sine, cosine) =
                (f64::from(self.sum_at(words, start)) * TAU / 2f64.powi(32)).sin_cos();
            (x, y, count) = (x + cosine, y + sine, count + 1.0);
        }
        // Rounded, so that no machine's sine differs from another's.
        let strength = (x.hypot(y) / f64::max(count, 1.0) * 1e9).floor() / 1e9;
        let ln_p = DIRECTIONS.ln() - count * (strength * (PI / DIRECTIONS).cos()).powi(2);
        Evidence {
            strength,
            constant: ((y.atan2(x) / TAU * 1e4).round() / 1e4).rem_euclid(1.0) + 0.0,
            ln_p: ln_p.min(0.0),
        }
    }

    /// The lagged relation with all its terms on one side.
    pub fn of_lags(Lags { near, far, near_sign, far_sign }: Lags) -> Self {
        Self(vec![(0, -far_sign), (far - near, -near_sign), (far, 1)])
    }
}
