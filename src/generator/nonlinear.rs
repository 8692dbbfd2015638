//! One-word generators with no jump: von Neumann's middle square ("Various techniques used in
//! connection with random digits", 1951) and the quadratic congruential method (Knuth, TAOCP
//! volume 2, section 3.2.2).

use super::{Built, Generator, Output, SavedWords, Spec, Transition};
use crate::error::{Result, bail};
use crate::math::modular::{Fraction, Multiplier, add_mod};
use num_bigint::BigUint;

struct Iterated<F> {
    m: u128,
    step: F,
    /// Under a power of two, `step` works modulo 2^64 and this cuts its values down.
    mask: u64,
    z: u64,
}

pub fn midsquare(spec: &Spec) -> Built {
    const DEFAULT_SEED_DIGITS: u64 = 718_281_828_459_045_235;
    let digits = spec.number("--digits", 4u32, 2..=18)?;
    if !digits.is_multiple_of(2) {
        bail!("midsquare needs an even --digits, since a square has no middle {digits}");
    }
    let (m, half) = (10u64.pow(digits), 10u64.pow(digits / 2));
    let z = spec.number("--seed", DEFAULT_SEED_DIGITS / 10u64.pow(18 - digits), 0..=m - 1)?;
    // With z = high * half + low, z^2 / half = high^2 half + 2 high low + low^2 / half.
    let (fraction, by_half) = (Fraction::new(half.into()), Multiplier::new(half, m.into()));
    let reduced = Multiplier::new(1, m.into());
    let step = move |z: u64| {
        let high = fraction.quotient(z);
        let low = z - high * half;
        let rest = reduced.times(2 * high * low + fraction.quotient(low * low));
        add_mod(by_half.times(high * high), rest, m.into())
    };
    Ok(Box::new(Iterated { m: m.into(), step, mask: u64::MAX, z }))
}

/// By default Coveyou's Z(Z + 1) mod 2^32, which needs a seed that is 2 mod 4.
pub fn quadratic(spec: &Spec) -> Built {
    let m = spec.modulus(1 << 32)?;
    let residue = |flag, default| spec.number(flag, default, 0..=(m - 1) as u64);
    let (a2, a, c) = (residue("--a2", 1)?, residue("-a", 1)?, residue("-c", 0)?);
    let z = residue("--seed", (2 % m) as u64)?;
    if m.is_power_of_two() {
        let mask = (m - 1) as u64;
        let plain = move |z: u64| z.wrapping_add(a).wrapping_mul(z);
        let general =
            move |z: u64| a2.wrapping_mul(z).wrapping_add(a).wrapping_mul(z).wrapping_add(c);
        // Each step waits for the last, so every operation saved counts.
        return Ok(match (a2, c) {
            (1, 0) => Box::new(Iterated { m, step: plain, mask, z }),
            _ => Box::new(Iterated { m, step: general, mask, z }),
        });
    }
    let (by_a2, fraction) = (Multiplier::new(a2, m), Fraction::new(m));
    let step = move |z| add_mod(fraction.multiplier(z).times(add_mod(by_a2.times(z), a, m)), c, m);
    Ok(Box::new(Iterated { m, step, mask: u64::MAX, z }))
}

impl<F: Fn(u64) -> u64 + Copy + 'static> Generator for Iterated<F> {
    fn output(&self) -> Output {
        Output::modulo(self.m)
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        for slot in out {
            self.z = (self.step)(self.z);
            *slot = self.z & self.mask;
        }
        self.z &= self.mask;
        Ok(())
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        Ok(vec![self.z.into()])
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.z = words.up_to((self.m - 1) as u64)?;
        Ok(())
    }

    fn transition(&self) -> Transition {
        let Self { m, step, mask, z } = *self;
        Transition::Map { size: m, step: Box::new(move |z| step(z) & mask), z }
    }

    fn warnings(&self) -> Vec<String> {
        let z = self.z;
        let warning = || format!("seed {z} is a fixed point: every value will be {z}");
        Vec::from_iter(((self.step)(z) & self.mask == z).then(warning))
    }
}
