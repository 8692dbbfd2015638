//! A sum of multiples of nearby values that may be nearly constant modulo 1.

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

    /// As in `9 U(i) - 6 U(i+1) + U(i+2)`.
    pub fn written(&self) -> String {
        let term = |&(offset, h): &(usize, i64)| {
            let sign = if h < 0 {
                " - "
            } else if offset > 0 {
                " + "
            } else {
                ""
            };
            let times = if h.abs() == 1 { String::new() } else { format!("{} ", h.abs()) };
            format!(
                "{sign}{times}U(i{})",
                if offset > 0 { format!("+{offset}") } else { String::new() }
            )
        };
        self.0.iter().map(term).collect()
    }
}

/// U(i) = near_sign U(i - near) + far_sign U(i - far).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lags {
    pub near: usize,
    pub far: usize,
    pub near_sign: i64,
    pub far_sign: i64,
}

impl Lags {
    /// As in `U(i-24) - U(i-55)`.
    pub fn written(self) -> String {
        let (first, second) =
            (if self.near_sign < 0 { "-" } else { "" }, if self.far_sign < 0 { "-" } else { "+" });
        format!("{first}U(i-{}) {second} U(i-{})", self.near, self.far)
    }

    pub fn relation(self) -> Relation {
        Relation(vec![(0, -self.far_sign), (self.far - self.near, -self.near_sign), (self.far, 1)])
    }
}
