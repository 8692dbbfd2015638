//! Primes and factors at any size, within a fixed amount of work.

use crate::error::{Result, bail};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};
use std::collections::BTreeMap;
use std::fmt;

/// Steps of Pollard's rho on a 64-bit number, a hundred times what one usually takes.
const RHO_STEPS: u64 = 1 << 23;
const TRIAL_LIMIT: u32 = 1000;

/// Each prime with its exponent.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Factors(pub BTreeMap<BigUint, u32>);

impl Factors {
    /// For `n` of at least 1. Fails when two large primes are too hard to part.
    pub fn of(n: &BigUint) -> Result<Self> {
        let (mut factors, mut rest) = (Self::default(), n.clone());
        for divisor in 2..TRIAL_LIMIT {
            while rest.bits() > 1 && (&rest % divisor).is_zero() {
                rest /= divisor;
                factors.multiply(divisor.into(), 1);
            }
        }
        let mut pending = Vec::from_iter((rest.bits() > 1).then_some(rest));
        while let Some(part) = pending.pop() {
            if is_prime(&part) {
                factors.multiply(part, 1);
            } else if let Some(divisor) = rho(&part) {
                pending.extend([part / &divisor, divisor]);
            } else {
                bail!("the answer needs the factors of a {}-bit number: too hard", part.bits());
            }
        }
        Ok(factors)
    }

    /// Of base^exponent - 1, split first into its cyclotomic parts.
    pub fn of_power_less_one(base: &BigUint, exponent: u32) -> Result<Self> {
        let (mut factors, mut parts) = (Self::default(), Vec::<(u32, BigUint)>::new());
        for d in (1..=exponent).filter(|&d| exponent.is_multiple_of(d)) {
            let earlier = parts.iter().filter(|(e, _)| d.is_multiple_of(*e));
            let part = earlier.fold(base.pow(d) - 1u8, |rest, (_, part)| rest / part);
            Self::of(&part)?.0.into_iter().for_each(|(p, e)| factors.multiply(p, e));
            parts.push((d, part));
        }
        Ok(factors)
    }

    pub fn multiply(&mut self, prime: BigUint, exponent: u32) {
        if exponent > 0 {
            *self.0.entry(prime).or_default() += exponent;
        }
    }

    /// Becomes the least common multiple of itself and `other`.
    pub fn include(&mut self, other: Self) {
        for (prime, exponent) in other.0 {
            let own = self.0.entry(prime).or_default();
            *own = exponent.max(*own);
        }
    }

    pub fn value(&self) -> BigUint {
        self.0.iter().map(|(prime, &exponent)| prime.pow(exponent)).product()
    }

    /// Carmichael's function: the greatest order of a unit modulo this number.
    pub fn carmichael(&self) -> Result<Self> {
        let mut lambda = Self::default();
        for (prime, &exponent) in &self.0 {
            let mut part = Self::of(&(prime - 1u8))?;
            let halved = prime.is_even() && exponent > 2;
            part.multiply(prime.clone(), exponent - 1 - u32::from(halved));
            lambda.include(part);
        }
        Ok(lambda)
    }

    /// The least number of steps after which something `returns`, given that this many do.
    pub fn least_divisor(mut self, returns: impl Fn(&BigUint) -> bool) -> Self {
        let mut order = self.value();
        for (prime, exponent) in &mut self.0 {
            let counts: Vec<u32> = (1..=*exponent).collect();
            let spare = counts.partition_point(|&count| returns(&(&order / prime.pow(count))));
            order /= prime.pow(spare as u32);
            *exponent -= spare as u32;
        }
        self.0.retain(|_, exponent| *exponent > 0);
        self
    }
}

/// As `2^3 * 5`.
impl fmt::Display for Factors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let power =
            |(p, &e): (&BigUint, &u32)| if e == 1 { p.to_string() } else { format!("{p}^{e}") };
        let powers: Vec<String> = self.0.iter().map(power).collect();
        f.write_str(&if powers.is_empty() { "1".to_owned() } else { powers.join(" * ") })
    }
}

/// Miller-Rabin. The first 13 primes as bases make it a proof below 3.3e24 (Sorenson and Webster,
/// "Strong pseudoprimes to twelve prime bases", 2017); larger numbers get further bases.
pub fn is_prime(n: &BigUint) -> bool {
    const BASES: [u8; 20] =
        [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71];
    if let Some(&base) = BASES.iter().find(|&&base| (n % base).is_zero()) {
        return *n == base.into();
    }
    let less_one = n - 1u8;
    let Some(twos) = less_one.trailing_zeros() else { return false };
    BASES[..if n.bits() <= 81 { 13 } else { 20 }].iter().all(|&base| {
        let first = BigUint::from(base).modpow(&(&less_one >> twos), n);
        let squares = std::iter::successors(Some(first.clone()), |x| Some(x * x % n));
        first.is_one() || squares.take(twos as usize).any(|x| x == less_one)
    })
}

/// A proper divisor of a composite: Brent, "An improved Monte Carlo factorization algorithm" (1980).
fn rho(n: &BigUint) -> Option<BigUint> {
    let (mut shift, mut batch) = (1u32, 128);
    let (mut anchor, mut runner, mut taken) = (BigUint::zero(), BigUint::from(2u8), 0u64);
    let mut product = BigUint::one();
    for _ in 0..RHO_STEPS / n.bits().div_ceil(128).pow(2) {
        runner = (&runner * &runner + shift) % n;
        product = product * (&runner + n - &anchor) % n;
        taken += 1;
        if taken.is_power_of_two() {
            anchor.clone_from(&runner);
        }
        if taken.is_multiple_of(batch) {
            let divisor = product.gcd(n);
            if divisor == *n {
                // Every factor turned up in one batch: start again, and look more often.
                (shift, batch, taken) = (shift + 1, (batch / 4).max(1), 0);
                product.set_one();
            } else if !divisor.is_one() {
                return Some(divisor);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn factors(n: u128) -> Vec<(u128, u32)> {
        let found = Factors::of(&n.into()).unwrap().0;
        found.into_iter().map(|(prime, exponent)| (prime.try_into().unwrap(), exponent)).collect()
    }

    #[test]
    fn factors_awkward_numbers() {
        assert_eq!(factors(1), []);
        assert_eq!(factors(1009 * 1013), [(1009, 1), (1013, 1)]);
        assert_eq!(factors(1009u128.pow(6)), [(1009, 6)]);
        assert_eq!(factors(4_294_967_291u128.pow(2)), [(4_294_967_291, 2)]);
        assert_eq!(factors((1 << 67) - 1), [(193_707_721, 1), (761_838_257_287, 1)]);
        // A strong pseudoprime to the first nine prime bases.
        let pseudoprime = [(149_491, 1), (747_451, 1), (34_233_211, 1)];
        assert_eq!(factors(3_825_123_056_546_413_051), pseudoprime);
    }

    #[test]
    fn primes_are_those_of_trial_division() {
        for n in 0..10_000u32 {
            let prime = n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d));
            assert_eq!(is_prime(&n.into()), prime, "{n}");
        }
    }
}
