//! This module tests overlapping tuples of up to nine base-3 digits, which are residues modulo 3 or
//! classes of Hamming weight.
//!
//! Overlapping tuples are dependent, so Pearson's X² on their counts would not be chi-square. The
//! counts are instead transformed to an orthonormal basis, as Blackman and Vigna (2022) do for
//! Hamming weights. Each coefficient is the sum, over all tuples, of a product of one function of
//! each digit: a constant, a linear one or a quadratic one. Those whose function of the newest
//! digit is not constant are uncorrelated sums of martingale differences, so each scales to a
//! z-score that is approximately standard normal.
//!
//! For a length L there are 2 * 3^(L - 1) such scores. The sum of their squares is Good's (1953)
//! statistic, which is approximately chi-square with that many degrees of freedom. The test is the
//! most significant of that sum and the largest score, over every length that has enough data.

use super::{Probe, ProbeResult, most_significant};
use crate::view::{Shape, View, class_probabilities};
use base::math::kernel::kernel;
use base::model::Model;
use base::pvalue::{chi_square, normal};
use base::sample::Block;
use statistics::counter::Counter;
use statistics::finding::Finding;
use statistics::{Field, Outcome};

/// The length of the tuples that are counted, in 3^9 = 19,683 cells. It is a design choice that
/// keeps the table in the cache, and [`number_tuples`] is written for it.
const MAX_LENGTH: usize = 9;
/// A length is judged once its rarest tuple expects this many occurrences. It is a design choice,
/// set high because the distributions are only limits and are used far into their tails.
const MIN_EXPECTED: f64 = 100.0;
/// Each of the two statistics has this part of the test's level, shared equally among the lengths.
/// The other half of the level is held back for the error of the two approximations.
const PART: f64 = 0.25;

struct Tuples {
    view: View,
    /// The probability of each digit. Those of 0 and 2 are equal.
    probabilities: [f64; 3],
    /// The last eight digits of the previous blocks, and then the current block.
    digits: Vec<u32>,
    /// A buffer for the cell numbers of the current block's tuples.
    cells: Vec<u32>,
    counter: Counter,
}

/// Makes the test for the `Residues` or `Weights` view.
pub fn tuples(shape: &Shape) -> ProbeResult {
    let probabilities = match shape.view {
        View::Weights(words) => class_probabilities(32 * words as u32),
        _ => [1.0 / 3.0; 3],
    };
    let counter = Counter::new(3usize.pow(MAX_LENGTH as u32));
    Ok(Box::new(Tuples {
        view: shape.view,
        probabilities,
        digits: Vec::new(),
        cells: Vec::new(),
        counter,
    }))
}

impl Tuples {
    /// Returns a z-score for each choice of the constant (0), linear (1) or quadratic (2) function
    /// at each of the newest `length` positions. The choices are the base-3 digits of the index, with the newest digit's
    /// lowest.
    fn scores(&self, length: u32) -> Vec<f64> {
        let [outer, middle, _] = self.probabilities;
        // On the digits 0, 1 and 2, the functions are (-l, 0, l) and (q, -1/q, q). These values of
        // l and q give each a mean of 0 and a variance of 1.
        let linear = (2.0 * outer).sqrt().recip();
        let quadratic = (middle / (2.0 * outer)).sqrt();
        let mut table = vec![0.0; 3usize.pow(length)];
        (0..table.len())
            .cycle()
            .zip(self.counter.counts())
            .for_each(|(cell, count)| table[cell] += count as f64);
        for step in (0..length).map(|position| 3usize.pow(position)) {
            for first in (0..table.len()).step_by(3 * step).flat_map(|start| start..start + step) {
                let [a, b, c] = [0, 1, 2].map(|digit| table[first + digit * step]);
                table[first] = a + b + c;
                table[first + step] = (c - a) * linear;
                table[first + 2 * step] = (a + c) * quadratic - b / quadratic;
            }
        }
        let sd = (self.counter.total as f64).sqrt();
        table.into_iter().map(|sum| sum / sd).collect()
    }
}

impl Probe for Tuples {
    fn feed(&mut self, block: Block) {
        self.digits.drain(..self.digits.len().saturating_sub(MAX_LENGTH - 1));
        self.digits.extend(block.narrow());
        number_tuples(&self.digits, &mut self.cells);
        self.counter.add(&self.cells);
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let [outer, middle, _] = self.probabilities;
        let rarest = outer.min(middle);
        let subject = self.view.subject();
        let has_enough =
            |length: &u32| self.counter.total as f64 * rarest.powi(*length as i32) >= MIN_EXPECTED;
        let Some(max_length) = (2..=MAX_LENGTH as u32).take_while(has_enough).last() else {
            return vec![
                Outcome::new("X²")
                    .needs((MIN_EXPECTED / rarest.powi(2)) as u64 + MAX_LENGTH as u64),
            ];
        };
        let scores = self.scores(max_length);
        let candidates = (2..=max_length).flat_map(|length| {
            // The first 3^length scores involve only the newest `length` digits. Every third one
            // does not involve the newest of all, and is left out.
            let of_length = || {
                (0..3usize.pow(length)).filter(|index| index % 3 != 0).map(|index| scores[index])
            };
            let sum: f64 = of_length().map(|z| z * z).sum();
            let df = of_length().count();
            let z = of_length().fold(0.0, |largest: f64, z| largest.max(z.abs()));

            let pearson = Outcome::new("X²")
                .statistic(sum)
                .with(Field::Df, df)
                .ln_p(chi_square::ln_upper(sum, df as f64));
            let largest =
                Outcome::new("z").statistic(z).ln_p(normal::ln_two_sided(z) + (df as f64).ln());
            let part = PART / f64::from(max_length - 1);
            [pearson, largest].map(|outcome| {
                let finding = Finding::Tuples { subject, length };
                (part, outcome.with(Field::Length, length).finding(finding))
            })
        });
        most_significant(candidates).into_iter().collect()
    }
}

kernel! {
    /// Fills `cells` with the base-3 number of every nine successive digits. It numbers the triples
    /// first and then joins three of those, which takes fewer operations.
    fn number_tuples(digits: &[u32], cells: &mut Vec<u32>) {
        cells.resize(digits.len().saturating_sub(2), 0);
        if digits.len() < MAX_LENGTH {
            return cells.clear();
        }
        for (((cell, a), b), c) in cells.iter_mut().zip(digits).zip(&digits[1..]).zip(&digits[2..]) {
            *cell = 9 * a + 3 * b + c;
        }
        let tuples = digits.len() + 1 - MAX_LENGTH;
        let triples = &mut cells[..tuples + 6];
        for i in 0..tuples {
            triples[i] = 729 * triples[i] + 27 * triples[i + 3] + triples[i + 6];
        }
        cells.truncate(tuples);
    }
}
