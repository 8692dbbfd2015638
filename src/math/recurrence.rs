//! Linear recurrences modulo m, and polynomials modulo their characteristic polynomial.

use super::gf2;
use super::modular::{add_mod, mul_mod};
use num_bigint::BigUint;

/// Z(i) = the sum of coefficient * Z(i - lag), mod m. States are oldest first.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recurrence {
    /// (lag, coefficient), for the coefficients that are not zero.
    pub terms: Vec<(usize, u64)>,
    pub order: usize,
    pub m: u128,
}

impl Recurrence {
    /// From the coefficients of Z(i-1), Z(i-2) and so on.
    pub fn new(coefficients: &[u64], m: u128) -> Self {
        let terms = (1..).zip(coefficients.iter().copied()).collect();
        Self { terms, order: coefficients.len(), m }.modulo(m)
    }

    /// Z(i) = Z(i - short) + Z(i - long).
    pub fn lagged(short: usize, long: usize, m: u128) -> Self {
        Self { terms: vec![(short, 1), (long, 1)], order: long, m }
    }

    /// The same recurrence modulo a divisor of m.
    pub fn modulo(&self, m: u128) -> Self {
        let reduced = self.terms.iter().map(|&(lag, a)| (lag, (u128::from(a) % m) as u64));
        Self { terms: reduced.filter(|&(_, a)| a != 0).collect(), order: self.order, m }
    }

    /// The value that follows `history`.
    pub fn next(&self, history: &[u64]) -> u64 {
        let term = |&(lag, a): &(usize, u64)| mul_mod(a, history[history.len() - lag], self.m);
        self.terms.iter().map(term).fold(0, |sum, term| add_mod(sum, term, self.m))
    }

    /// The state `steps` later: Fiduccia, "An efficient formula for linear recurrences" (1985).
    pub fn jump(&self, state: &[u64], steps: &BigUint) -> Vec<u64> {
        let mut values = state.to_vec();
        for _ in 1..self.order {
            values.push(self.next(&values));
        }
        let mut weights = self.power(&[0, 1], steps);
        weights.reverse();
        product(&weights, &values, self.m)[self.order - 1..][..self.order].to_vec()
    }

    /// A power modulo the characteristic polynomial. Coefficients are lowest first.
    pub fn power(&self, base: &[u64], exponent: &BigUint) -> Vec<u64> {
        if self.m == 2 && base == [0, 1] {
            return self.binary_power_of_x(exponent);
        }
        let mut total = self.remainder(vec![1]);
        for bit in (0..exponent.bits()).rev() {
            total = self.remainder(product(&total, &total, self.m));
            if exponent.bit(bit) {
                total = self.remainder(product(&total, base, self.m));
            }
        }
        total
    }

    /// Packed bits are far quicker than a word for each coefficient.
    fn binary_power_of_x(&self, exponent: &BigUint) -> Vec<u64> {
        let mut characteristic = BigUint::from(1u8) << self.order;
        for &(lag, _) in &self.terms {
            characteristic.set_bit((self.order - lag) as u64, true);
        }
        let power = gf2::power_of_x(exponent, &characteristic);
        (0..self.order as u64).map(|degree| power.bit(degree).into()).collect()
    }

    fn remainder(&self, mut polynomial: Vec<u64>) -> Vec<u64> {
        for degree in (self.order..polynomial.len()).rev() {
            let top = polynomial[degree];
            for &(lag, a) in &self.terms {
                let lower = &mut polynomial[degree - lag];
                *lower = add_mod(*lower, mul_mod(top, a, self.m), self.m);
            }
        }
        polynomial.resize(self.order, 0);
        polynomial
    }
}

/// By Kronecker substitution: one big-integer product, which is subquadratic.
fn product(x: &[u64], y: &[u64], m: u128) -> Vec<u64> {
    let sum_bits = 2 * ((m - 1).ilog2() + 1) + x.len().min(y.len()).ilog2() + 1;
    let slot = sum_bits.div_ceil(32) as usize;
    let pack = |polynomial: &[u64]| {
        let digits = |&a: &u64| [a as u32, (a >> 32) as u32, 0, 0, 0].into_iter().take(slot);
        BigUint::new(polynomial.iter().flat_map(digits).collect())
    };
    let mut digits = (pack(x) * pack(y)).to_u32_digits();
    digits.resize((x.len() + y.len() - 1) * slot, 0);
    let reduce = |n: u128| if m.is_power_of_two() { n & (m - 1) } else { n % m };
    let horner = |high: u128, &digit: &u32| reduce(high << 32 | u128::from(digit));
    digits.chunks(slot).map(|sum| sum.iter().rev().fold(0, horner) as u64).collect()
}
