//! The generators: one file a family, and one [`table`] of names.

mod bbs;
mod chacha;
mod combined;
mod composite;
mod interleave;
mod lcg;
mod mrg;
mod mrg32k3a;
mod nonlinear;
mod pcg;
mod runtime;
mod source;
mod spec;
mod splitmix;
mod state;
mod super_duper;
mod system;
pub mod table;
mod tausworthe;
#[cfg(test)]
mod tests;
mod transition;
mod twister;
mod xorshift;

pub use interleave::Interleave;
pub use source::Source;
pub use spec::{PARAMETERS, Spec, numbers};
pub use state::Saved;
pub use table::build;
pub use transition::Transition;

use crate::error::{Result, bail};
use crate::sample::Range;
use num_bigint::BigUint;
use state::SavedWords;

/// Values made at a time in a buffer on the stack.
const CHUNK: usize = 1024;
/// The most values that a generator without a jump is asked to step over.
const MAX_STEPS: u64 = 10_000_000_000;
/// The spacing of streams that are reached by stepping.
const STEPPED_SPACING: u32 = 100_000;

/// A deterministic generator's output does not depend on how it is cut into calls.
pub trait Generator {
    fn output(&self) -> Output;

    /// The next integers Z; their top 64 bits when they are longer.
    fn fill(&mut self, out: &mut [u64]) -> Result<()>;

    /// As `fill`, for a modulus up to 2^32.
    fn fill_narrow(&mut self, out: &mut [u32]) -> Result<()> {
        fill_mapped(self, out, |z| z as u32)
    }

    /// As `fill`, with every bit of Z.
    fn fill_long(&mut self, out: &mut [u128]) -> Result<()> {
        fill_mapped(self, out, u128::from)
    }

    /// The next values of U, for a generator whose [`Output::unit`] is not `Ratio`.
    fn fill_reals(&mut self, out: &mut [f64]) -> Result<()> {
        let Output { unit, range, .. } = self.output();
        match unit {
            Unit::Top53 => fill_mapped(self, out, |z| (z >> 11) as f64 / (1u64 << 53) as f64),
            _ => fill_mapped(self, out, |z| z as f64 / range.size() as f64),
        }
    }

    /// Drops `count` values: by stepping, unless the generator knows a jump.
    fn skip(&mut self, count: &BigUint) -> Result<()> {
        step_over(self, count)
    }

    /// The default distance between streams.
    fn spacing(&self) -> BigUint {
        STEPPED_SPACING.into()
    }

    /// The state as words, in the order that `load` takes them. The order is a stored format.
    fn save(&self) -> Result<Vec<BigUint>>;

    fn load(&mut self, words: &mut SavedWords) -> Result<()>;

    fn transition(&self) -> Transition;

    /// What is poor about the present state as a seed.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

type Built = Result<Box<dyn Generator>>;

/// What a generator's values are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Output {
    /// 0 to m - 1, for what [`Generator::fill`] gives.
    pub range: Range,
    /// Whether 0 is among the values of a healthy sequence.
    pub has_zero: bool,
    /// The low bits of Z that `fill` leaves out.
    pub dropped_bits: u32,
    pub unit: Unit,
}

/// How U comes from Z.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    /// Z / m.
    Ratio,
    /// The top 53 of 64 bits, over 2^53.
    Top53,
    /// The reference implementation's floating-point formula, within rounding of Z / m.
    Own,
}

impl Output {
    const fn modulo(m: u128) -> Self {
        Self { range: Range::of_size(m), has_zero: true, dropped_bits: 0, unit: Unit::Ratio }
    }

    const fn words(bits: u32) -> Self {
        Self::modulo(1 << bits)
    }

    /// 64-bit words whose authors make doubles from the top 53 bits.
    const TOP_53: Self = Self { unit: Unit::Top53, ..Self::words(64) };

    /// The least and the greatest Z.
    pub fn support(self) -> (u128, u128) {
        let dropped = (1 << self.dropped_bits) - 1;
        ((!self.has_zero).into(), u128::from(self.range.max_offset) << self.dropped_bits | dropped)
    }

    /// The bits that it takes to write Z.
    pub fn bits(self) -> u32 {
        128 - self.support().1.leading_zeros()
    }
}

/// The first integers Z of a generator written as for `gen`; their top 64 bits when longer.
pub fn first_values(spec: &str, count: usize) -> Result<Vec<u64>> {
    let mut values = vec![0; count];
    build(&Spec::parse(spec)?)?.fill(&mut values)?;
    Ok(values)
}

fn fill_mapped<G: Generator + ?Sized, T>(
    generator: &mut G,
    out: &mut [T],
    convert: impl Fn(u64) -> T,
) -> Result<()> {
    let mut buffer = [0; CHUNK];
    for chunk in out.chunks_mut(CHUNK) {
        generator.fill(&mut buffer[..chunk.len()])?;
        chunk.iter_mut().zip(&buffer).for_each(|(slot, &z)| *slot = convert(z));
    }
    Ok(())
}

/// `fill`, for a generator whose own kernel is `fill_narrow`.
fn fill_widened(generator: &mut impl Generator, out: &mut [u64]) -> Result<()> {
    let mut buffer = [0; CHUNK];
    for chunk in out.chunks_mut(CHUNK) {
        generator.fill_narrow(&mut buffer[..chunk.len()])?;
        chunk.iter_mut().zip(&buffer).for_each(|(slot, &z)| *slot = z.into());
    }
    Ok(())
}

fn step_over<G: Generator + ?Sized>(generator: &mut G, count: &BigUint) -> Result<()> {
    let Some(mut left) = u64::try_from(count).ok().filter(|&count| count <= MAX_STEPS) else {
        bail!("this generator has no jump, and steps over at most 1e10 values, not {count}");
    };
    while left > 0 {
        let now = left.min(CHUNK as u64);
        generator.fill(&mut [0; CHUNK][..now as usize])?;
        left -= now;
    }
    Ok(())
}

/// A spacing that leaves room for 10,000 streams in a period of about `period`, and is below 2^128.
///
/// It is a power of ten, as in simulation texts, except under an even modulus: there streams a
/// multiple of 2^k apart would share their low k bits, so it is a power of three.
fn spacing_within(period: &BigUint, even_modulus: bool) -> BigUint {
    let room = u128::try_from(period / 10_000u32).unwrap_or(u128::MAX).max(1);
    let base: u128 = if even_modulus { 3 } else { 10 };
    base.pow(room.ilog(base)).into()
}

/// The warning for a state of zeros, if this is one.
fn zero_state_warning(state: &[u64]) -> Vec<String> {
    let stuck = state.iter().all(|&word| word == 0);
    Vec::from_iter(stuck.then(|| "the seed is all zero, so the state stays 0 for ever".to_owned()))
}
