//! Overlapping tuples of base-3 digits.
//!
//! The counts are taken into an orthonormal basis, as Blackman and Vigna (2022) do for Hamming
//! weights. The coefficients that involve the newest digit are uncorrelated sums of martingale
//! differences: their squares add up to Good's (1953) statistic, and each is a z-score.

use super::{Made, Probe, strongest};
use crate::battery::view::{Shape, View, class_chances};
use crate::finding::Symptom;
use crate::math::kernel::kernel;
use crate::model::Model;
use crate::pvalue::{chi_square, normal};
use crate::sample::Block;
use crate::statistic::counter::Counter;
use crate::statistic::{Field, Outcome};

const LENGTH: usize = 9;
/// A length is judged once its rarest tuple expects this many, where the far tails hold.
const MIN_EXPECTED: f64 = 100.0;

struct Tuples {
    view: View,
    chances: [f64; 3],
    /// The digits that the next tuple starts with, then the block in hand.
    digits: Vec<u32>,
    cells: Vec<u32>,
    counter: Counter,
}

pub fn tuples(shape: &Shape) -> Made {
    let chances = match shape.view {
        View::Weights(words) => class_chances(32 * words as u32),
        _ => [1.0 / 3.0; 3],
    };
    let counter = Counter::new(3usize.pow(LENGTH as u32));
    Ok(Box::new(Tuples {
        view: shape.view,
        chances,
        digits: Vec::new(),
        cells: Vec::new(),
        counter,
    }))
}

impl Tuples {
    /// A z-score for each choice of constant, slope or curve at each place. The newest digit's
    /// choice is the lowest in base 3.
    fn scores(&self) -> Vec<f64> {
        let [outer, middle, _] = self.chances;
        let (slope, curve) = ((2.0 * outer).sqrt().recip(), (middle / (2.0 * outer)).sqrt());
        let mut table: Vec<f64> = self.counter.counts().map(|count| count as f64).collect();
        for step in (0..LENGTH as u32).map(|place| 3usize.pow(place)) {
            for first in (0..table.len()).filter(|cell| cell / step % 3 == 0) {
                let [a, b, c] = [0, 1, 2].map(|digit| table[first + digit * step]);
                table[first] = a + b + c;
                table[first + step] = (c - a) * slope;
                table[first + 2 * step] = (a + c) * curve - b / curve;
            }
        }
        table.iter().map(|sum| sum / (self.counter.total as f64).sqrt()).collect()
    }
}

impl Probe for Tuples {
    fn feed(&mut self, block: Block) {
        self.digits.drain(..self.digits.len().saturating_sub(LENGTH - 1));
        self.digits.extend(block.narrow());
        number_tuples(&self.digits, &mut self.cells);
        self.counter.add(self.cells.iter().copied());
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let (rarest, subject) = (self.chances[0].min(self.chances[1]), self.view.subject());
        let has_enough =
            |length: &u32| self.counter.total as f64 * rarest.powi(*length as i32) >= MIN_EXPECTED;
        let Some(longest) = (2..=LENGTH as u32).take_while(has_enough).last() else {
            return vec![
                Outcome::new("X²").needs((MIN_EXPECTED / rarest.powi(2)) as u64 + LENGTH as u64),
            ];
        };
        let scores = self.scores();
        let ways = (2..=longest).flat_map(|length| {
            let own = || {
                scores[..3usize.pow(length)]
                    .iter()
                    .enumerate()
                    .filter(|score| score.0 % 3 != 0)
                    .map(|score| *score.1)
            };
            let (sum, df) = (own().map(|z| z * z).sum::<f64>(), own().count());
            let z = own().fold(0.0, |largest: f64, z| largest.max(z.abs()));

            let pearson = Outcome::new("X²")
                .statistic(sum)
                .with(Field::Df, df)
                .ln_p(chi_square::ln_upper(sum, df as f64));
            let largest =
                Outcome::new("z").statistic(z).ln_p(normal::ln_two_sided(z) + (df as f64).ln());
            // Half of the level is held back for the error of the two approximations.
            [pearson, largest].map(|way| {
                (
                    0.25 / f64::from(longest - 1),
                    way.with(Field::Length, length).finding(Symptom::Tuples { subject, length }),
                )
            })
        });
        strongest(ways).into_iter().collect()
    }
}

kernel! {
    fn number_tuples(digits: &[u32], cells: &mut Vec<u32>) {
        cells.resize(digits.len().saturating_sub(2), 0);
        if digits.len() < LENGTH {
            return cells.clear();
        }
        for (((cell, a), b), c) in cells.iter_mut().zip(digits).zip(&digits[1..]).zip(&digits[2..]) {
            *cell = 9 * a + 3 * b + c;
        }
        let tuples = digits.len() + 1 - LENGTH;
        let triples = &mut cells[..tuples + 6];
        for i in 0..tuples {
            triples[i] = 729 * triples[i] + 27 * triples[i + 3] + triples[i + 6];
        }
        cells.truncate(tuples);
    }
}
