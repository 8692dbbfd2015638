//! Linear congruential generators, Z = (aZ + c) mod m: Lehmer, "Mathematical methods in
//! large-scale computing units" (1951).

use super::{Built, Generator, Output, SavedWords, Spec, Transition, fill_widened, spacing_within};
use crate::error::{Result, bail};
use crate::math::affine::Affine;
use crate::math::factor::is_prime;
use crate::math::modular::{Multiplier, add_mod};
use multiversion::multiversion;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

pub const MERSENNE_31: u128 = (1 << 31) - 1;
/// Each value is computed from the one this far back, so that the steps do not wait on each other.
const LANES: usize = 64;

/// z -> (az + c) mod (max + 1).
#[derive(Clone, Copy)]
struct Step {
    a: u128,
    c: u128,
    max: u128,
}

impl Step {
    fn affine(self) -> Affine {
        Affine::new(self.a, self.c, BigUint::from(self.max) + 1u8)
    }

    /// Whether m is a power of two.
    fn is_binary(self) -> bool {
        self.max & self.max.wrapping_add(1) == 0
    }

    fn apply(self, z: u128) -> u128 {
        let sum = self.a.wrapping_mul(z).wrapping_add(self.c);
        if self.is_binary() { sum & self.max } else { sum % (self.max + 1) }
    }

    fn doubled(self) -> Self {
        Self { a: Self { c: 0, ..self }.apply(self.a), c: self.apply(self.c), max: self.max }
    }
}

#[derive(Clone)]
pub struct Lcg {
    step: Step,
    /// `step`, repeated [`LANES`] times.
    leap: Step,
    z: u128,
    spacing: Option<u32>,
}

pub fn custom(spec: &Spec) -> Built {
    let default = BigInt::from(MERSENNE_31);
    let m = spec.single("-m")?.unwrap_or(&default);
    let fits = |&max: &u128| max > 0 && (max <= u64::MAX.into() || m.magnitude().count_ones() == 1);
    let Some(max) = (m - 1u8).to_u128().filter(fits) else {
        bail!("lcg needs -m from 2 to 2^64, or a power of two up to 2^128, not {m}");
    };
    let (a, c) = (spec.number("-a", 16807, 0..=max)?, spec.number("-c", 0, 0..=max)?);
    Ok(Box::new(Lcg::new(a, c, max, spec.number("--seed", 1, 0..=max)?)))
}

pub fn preset(spec: &Spec, a: u128, c: u128, m: u128) -> Built {
    Ok(Box::new(Lcg::new(a, c, m - 1, spec.number("--seed", 1, 0..=m - 1)?)))
}

/// The generator of Law's simlib, from its first stream's seed.
pub fn simlib(spec: &Spec) -> Built {
    let seed = spec.number("--seed", 1_973_272_912, 0..=MERSENNE_31 - 1)?;
    Ok(Box::new(Lcg { spacing: Some(100_000), ..Lcg::new(630_360_016, 0, MERSENNE_31 - 1, seed) }))
}

/// POSIX `drand48`, seeded as `srand48` does: from the seed's low 32 bits.
pub fn drand48(spec: &Spec) -> Built {
    let seed = spec.seed_word(1)? as u32;
    Ok(Box::new(Lcg::rand48(u64::from(seed) << 16 | 0x330E)))
}

/// `java.util.Random`: the top 32 bits of the `drand48` recurrence.
pub fn java(spec: &Spec) -> Built {
    let seed = spec.seed_word(1)?;
    Ok(Box::new(Java(Lcg::rand48(seed ^ 0x5_DEEC_E66D))))
}

impl Lcg {
    /// The modulus is `max + 1`: up to 2^64, or a power of two.
    pub fn new(a: u128, c: u128, max: u128, z: u128) -> Self {
        let step = Step { a, c, max };
        let leap = (0..LANES.ilog2()).fold(step, |leap, _| leap.doubled());
        Self { step, leap, z, spacing: None }
    }

    fn rand48(z: u64) -> Self {
        const MAX: u128 = (1 << 48) - 1;
        Self::new(0x5_DEEC_E66D, 11, MAX, u128::from(z) & MAX)
    }

    pub fn state(&self) -> u128 {
        self.z
    }

    #[inline(always)]
    pub fn next(&mut self) -> u128 {
        self.z = self.step.apply(self.z);
        self.z
    }

    fn dropped_bits(&self) -> u32 {
        64u32.saturating_sub(self.step.max.leading_zeros())
    }
}

impl Generator for Lcg {
    fn output(&self) -> Output {
        let (Step { c, max, .. }, dropped_bits) = (self.step, self.dropped_bits());
        let m = (max >> dropped_bits) + 1;
        let has_zero = c != 0 || m == 2 || !is_prime(&m.into());
        Output { has_zero, dropped_bits, ..Output::modulo(m) }
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        let dropped = self.dropped_bits();
        if dropped > 0 || out.len() <= LANES {
            out.fill_with(|| (self.next() >> dropped) as u64);
        } else if self.step.max <= u32::MAX.into() {
            fill_widened(self, out)?;
        } else {
            out[..LANES].fill_with(|| self.next() as u64);
            extend_wide(out, self.leap);
            self.z = out[out.len() - 1].into();
        }
        Ok(())
    }

    fn fill_narrow(&mut self, out: &mut [u32]) -> Result<()> {
        out.iter_mut().take(LANES).for_each(|slot| *slot = self.next() as u32);
        if out.len() > LANES {
            extend_narrow(out, self.leap);
            self.z = out[out.len() - 1].into();
        }
        Ok(())
    }

    fn fill_long(&mut self, out: &mut [u128]) -> Result<()> {
        out.fill_with(|| self.next());
        Ok(())
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        let z = self.step.affine().repeated(count).apply(&self.z.into());
        self.z = z.to_u128().expect("a residue of m");
        Ok(())
    }

    fn spacing(&self) -> BigUint {
        let m = self.step.affine().m;
        self.spacing.map_or_else(|| spacing_within(&m, m.is_even()), BigUint::from)
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        Ok(vec![self.z.into()])
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.z = words.up_to(self.step.max)?;
        Ok(())
    }

    fn transition(&self) -> Transition {
        Transition::Lcg { step: self.step.affine(), z: self.z.into() }
    }

    fn warnings(&self) -> Vec<String> {
        let (Self { step, z, .. }, m) = (self, self.step.affine().m);
        let shared = m.gcd(&BigUint::from(*z));
        let warning = if step.c == 0 && z.is_zero() {
            "seed 0 in a multiplicative generator gives 0 for ever".to_owned()
        } else if step.apply(*z) == *z {
            format!("seed {z} is a fixed point: every value will be {z}")
        } else if step.c == 0 && step.is_binary() && z.is_even() {
            format!("seed {z} is even and m is a power of two: an odd seed has a longer period")
        } else if step.c == 0 && shared.bits() > 1 {
            format!("seed {z} shares the factor {shared} with m, and so will every value")
        } else {
            return Vec::new();
        };
        vec![warning]
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn extend_narrow(values: &mut [u32], leap: Step) {
    let (a, c, max) = (leap.a as u32, leap.c as u32, leap.max as u32);
    if leap.is_binary() {
        return extend(values, |z| a.wrapping_mul(z).wrapping_add(c) & max);
    }
    let (multiplier, room) = (Multiplier::new(a.into(), leap.max + 1), max - c + 1);
    extend(values, |z| {
        let product = multiplier.times_narrow(z);
        if product >= room { product - room } else { product + c }
    });
}

#[multiversion(targets("x86_64+avx2"))]
fn extend_wide(values: &mut [u64], leap: Step) {
    let (a, c, max) = (leap.a as u64, leap.c as u64, leap.max as u64);
    if leap.is_binary() {
        return extend(values, |z| a.wrapping_mul(z).wrapping_add(c) & max);
    }
    let multiplier = Multiplier::new(a, leap.max + 1);
    extend(values, |z| add_mod(multiplier.times(z), c, leap.max + 1));
}

/// Computes the rest of `values` from the first [`LANES`].
#[inline(always)]
fn extend<T: Copy>(values: &mut [T], leap: impl Fn(T) -> T) {
    for index in LANES..values.len() {
        values[index] = leap(values[index - LANES]);
    }
}

struct Java(Lcg);

impl Generator for Java {
    fn output(&self) -> Output {
        Output::words(32)
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        self.0.fill(out)?;
        out.iter_mut().for_each(|z| *z >>= 16);
        Ok(())
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        self.0.skip(count)
    }

    fn spacing(&self) -> BigUint {
        self.0.spacing()
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        self.0.save()
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.0.load(words)
    }

    fn transition(&self) -> Transition {
        self.0.transition()
    }
}
