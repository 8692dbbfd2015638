//! The parity of X = X^2 mod pq: Blum, Blum and Shub, "A simple unpredictable pseudo-random number
//! generator" (1986).

use super::{Built, Generator, Output, SavedWords, Spec, Transition, spacing_within};
use crate::error::{Result, bail};
use crate::math::factor::is_prime;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::One;

/// The first primes past 3e40 and 7e40 for which (p-1)/2 and (p-3)/4 are prime too: the paper's
/// "special" primes, whose period is long and can be computed. As (k, d): k 10^40 + d.
const DEFAULT_PRIMES: [(u8, u32); 2] = [(3, 832_727), (7, 1_161_199)];
const MAX_PRIME_BITS: u64 = 4096;

struct Bbs {
    p: BigUint,
    q: BigUint,
    n: BigUint,
    x: BigUint,
    bits: u32,
}

pub fn bbs(spec: &Spec) -> Built {
    let (p, q) = (prime(spec, "-p", DEFAULT_PRIMES[0])?, prime(spec, "-q", DEFAULT_PRIMES[1])?);
    if p == q {
        bail!("bbs needs two different primes");
    }
    let n = &p * &q;
    let x = match spec.single("--seed")? {
        // As large as n: a small seed keeps its parity until its squares pass n.
        None => BigUint::from(2u8).modpow(&1000u32.into(), &n),
        Some(seed) => match seed.to_biguint().filter(|seed| *seed < n) {
            Some(seed) => seed,
            None => bail!("bbs needs --seed from 0 to pq-1 = {}, not {seed}", n - 1u8),
        },
    };
    Ok(Box::new(Bbs { p, q, n, x, bits: spec.number("--bits", 1, 1..=64)? }))
}

fn prime(spec: &Spec, flag: &str, (leading, offset): (u8, u32)) -> Result<BigUint> {
    let Some(given) = spec.single(flag)? else {
        return Ok(BigUint::from(10u8).pow(40) * leading + offset);
    };
    let p = given.magnitude();
    if p.bits() > MAX_PRIME_BITS {
        bail!("bbs takes primes of at most {MAX_PRIME_BITS} bits");
    }
    if given % 4 != BigInt::from(3) || !is_prime(p) {
        bail!("bbs needs {flag} to be a prime that is 3 mod 4, not {given}");
    }
    Ok(p.clone())
}

impl Generator for Bbs {
    fn output(&self) -> Output {
        Output::words(self.bits)
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        out.fill_with(|| {
            (0..self.bits).fold(0, |word, _| {
                self.x = &self.x * &self.x % &self.n;
                word << 1 | u64::from(self.x.is_odd())
            })
        });
        Ok(())
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        let lambda = (&self.p - 1u8).lcm(&(&self.q - 1u8));
        let exponent = BigUint::from(2u8).modpow(&(count * self.bits), &lambda);
        self.x = self.x.modpow(&exponent, &self.n);
        Ok(())
    }

    fn spacing(&self) -> BigUint {
        // The period is at most n/8 steps.
        spacing_within(&(&self.n / (8 * self.bits)), false)
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        Ok(vec![self.x.clone()])
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.x = words.big(&self.n)?;
        Ok(())
    }

    fn transition(&self) -> Transition {
        let inner =
            Transition::Squaring { p: self.p.clone(), q: self.q.clone(), x: self.x.clone() };
        Transition::Grouped { inner: Box::new(inner), stride: self.bits }
    }

    fn warnings(&self) -> Vec<String> {
        let square = &self.x * &self.x % &self.n;
        let warning = if &square * &square % &self.n == square {
            "the seed's square is a fixed point: every value will be the same"
        } else if !self.x.gcd(&self.n).is_one() {
            "the seed shares a prime with pq, which shortens the period"
        } else if self.x.bits() * 16 < self.n.bits() {
            "the seed is small: the first bits repeat its parity until its squares pass pq"
        } else {
            return Vec::new();
        };
        vec![warning.to_owned()]
    }
}
