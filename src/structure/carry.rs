//! Carry complexity: the smallest fraction whose digits the values are.
//!
//! A multiply-with-carry or subtract-with-borrow generator writes out a fraction p/q, lowest digit
//! first (Klapper and Goresky 1997; Couture and L'Ecuyer 1997). Euclid's algorithm recovers it
//! from twice as many digits as q has.

use super::Segment;
use crate::finding::Symptom;
use crate::math::euclid::small_fraction_bits;

use crate::statistic::{Outcome, Skip};
use num_bigint::BigUint;
use std::f64::consts::LN_2;

/// The size of the number, in bits, by effort.
const BITS: [f64; 7] = [6e4, 1.6e5, 6.4e5, 6.4e5, 1.3e6, 2.6e6, 5.2e6];
const MIN_BITS: f64 = 256.0;

pub fn carry_complexity(stretch: &Segment) -> Vec<Outcome> {
    let (outcome, size) = (Outcome::new("digits"), stretch.range.size());
    if !stretch.exact {
        return vec![outcome.skipped(Skip::NeedsExactValues)];
    }
    let digit_bits = (size as f64).log2();
    let digits = &stretch.values
        [..stretch.values.len().min((BITS[stretch.effort as usize] / digit_bits) as usize)];
    if digits.len() as f64 * digit_bits < MIN_BITS {
        return vec![outcome.needs((MIN_BITS / digit_bits).ceil() as u64)];
    }
    let reversed: Vec<u64> = digits.iter().rev().copied().collect();
    // Complementary generators work in base 2^w - 1; long division gives the highest digit first.
    let readings = [(size, digits, true), (size - 1, digits, true), (size, &reversed[..], false)];
    let mut best = outcome.clone();
    // Fractions by long division are short ones, so a long stretch saves that reading.
    for &(base, digits, lowest_digit_first) in &readings[..if stretch.effort < 2 { 3 } else { 2 }] {
        if base < 2 || digits.iter().any(|&digit| u128::from(digit) >= base) {
            continue;
        }
        let (number, power) = in_base(digits, &base.into());
        let bits = small_fraction_bits(&number, &power);
        // At most 3 * 4^bits numbers have a fraction with terms this small.
        let ln_p = (3.0 * readings.len() as f64).ln() + 2.0 * bits as f64 * LN_2
            - digits.len() as f64 * (base as f64).ln();
        let length = (bits as f64 / digit_bits).ceil() as u64;
        if ln_p < best.ln_p || best.statistic.is_none() {
            let finding = Symptom::Fraction { base, lowest_digit_first, length };
            best = outcome.clone().statistic(length as f64).ln_p(ln_p.min(0.0)).finding(finding);
        }
        if best.ln_p < -100.0 {
            break;
        }
    }
    vec![best]
}

/// The number with these digits, lowest first, and the base to the power of their count.
fn in_base(digits: &[u64], base: &BigUint) -> (BigUint, BigUint) {
    if let &[digit] = digits {
        return (digit.into(), base.clone());
    }
    let (low, high) = digits.split_at(digits.len() / 2);
    let ((low, low_power), (high, high_power)) = (in_base(low, base), in_base(high, base));
    match base.count_ones() {
        1 => (low + (high << (low_power.bits() - 1)), high_power << (low_power.bits() - 1)),
        _ => (low + high * &low_power, low_power * high_power),
    }
}
