//! This module holds the random number generators, one file for each family of algorithms.
//!
//! A [`Spec`] is a generator's name and parameters. [`build`] looks the name up in the [`table`] and
//! returns a seeded [`Generator`] or an [`Error`]. [`SavedState`] stores its state, and
//! [`Transition`] describes its recurrence to [`theory`].
//!
//! These terms are used throughout:
//!
//! - Z is a generator's integer output, from 0 to m - 1, and U is Z scaled to lie in [0, 1).
//! - A jump advances the state by n values in O(log n) operations, without generating them.
//! - A stream is a segment of the sequence: stream J starts J times the spacing past the seed.

mod bbs;
mod chacha;
mod checks;
mod combined;
mod composite;
mod error;
pub mod factor;
mod filtered;
mod interleave;
mod lcg;
mod mrg;
mod mrg32k3a;
mod nonlinear;
pub mod pcg;
pub mod runtime;
mod saved_words;
mod spec;
mod splitmix;
mod state;
mod super_duper;
mod system;
pub mod table;
mod tausworthe;
#[cfg(test)]
mod tests;
pub mod theory;
mod transition;
pub mod twister;
mod xorshift;

pub use error::{Error, Fault, Result, Warning};
pub use spec::{Parameter, Spec};
pub use state::SavedState;
pub use table::build;
pub use transition::{Opaque, Transition};

use base::sample::Range;
use num_bigint::BigUint;
use saved_words::SavedWords;

/// The length of the stack buffers that hold intermediate values. It is long enough to spread the
/// cost of a virtual call, and at 8 KiB short enough for a first-level cache.
const CHUNK: usize = 1024;
/// The most values that a generator without a jump will generate and discard. More would look like a
/// hang, and fewer would put streams out of reach.
pub const MAX_STEPS: u64 = 10_000_000_000;
/// The stream spacing of generators without a jump. It is equal to simlib's: longer streams would
/// take longer to reach.
const STEPPED_SPACING: u32 = 100_000;
/// The number of streams that [`spacing_within`] fits into a period. It trades the number of
/// streams against their length.
const MIN_STREAMS: u32 = 10_000;

/// A seeded generator. Unless it is the system's source, it gives the same sequence however the
/// values are divided among calls.
pub trait Generator {
    /// The range of Z, and how U is computed from it.
    fn output(&self) -> Output;

    /// Fills `out` with the next integers Z, or with their top 64 bits if they are longer.
    fn fill(&mut self, out: &mut [u64]) -> Result<()>;

    /// Like `fill`, but only for a modulus of at most 2^32.
    fn fill_narrow(&mut self, out: &mut [u32]) -> Result<()> {
        fill_mapped(self, out, |z| z as u32)
    }

    /// Like `fill`, but with every bit of a Z that is longer than 64 bits.
    fn fill_long(&mut self, out: &mut [u128]) -> Result<()> {
        fill_mapped(self, out, u128::from)
    }

    /// Fills `out` with the next values of U. It is needed only when [`Output::unit`] is not
    /// `Ratio`, since the encoder computes Z / m itself.
    fn fill_reals(&mut self, out: &mut [f64]) -> Result<()> {
        let Output { unit, range, .. } = self.output();
        let m = range.size() as f64;
        match unit {
            Unit::Top53 => fill_mapped(self, out, |z| (z >> 11) as f64 / (1u64 << 53) as f64),
            Unit::Nonzero(u) => fill_mapped(self, out, |z| if z == 0 { u } else { z as f64 / m }),
            _ => fill_mapped(self, out, |z| z as f64 / m),
        }
    }

    /// Discards the next `count` values. A generator that can jump overrides this default, which
    /// generates them all.
    fn skip(&mut self, count: &BigUint) -> Result<()> {
        step_over(self, count)
    }

    /// The default number of values from the start of one stream to the start of the next.
    fn spacing(&self) -> BigUint {
        STEPPED_SPACING.into()
    }

    /// Passes each word of the state through `words`, which saves it or loads it. Saved files depend
    /// on the order, so it must not change.
    fn exchange(&mut self, words: &mut SavedWords) -> Result<()>;

    /// The state, for a [`SavedState`]. The sequence goes on as it would have.
    fn save(&mut self) -> Result<Vec<BigUint>> {
        let mut words = Vec::new();
        self.exchange(&mut SavedWords::Saving(&mut words)).map(|()| words)
    }

    /// The recurrence and its current state, for the `theory` module to analyse.
    fn transition(&self) -> Transition;

    /// The reasons why the current state is a poor seed, if it is one.
    fn warnings(&self) -> Vec<Warning> {
        Vec::new()
    }
}

/// What a family's constructor returns: a seeded generator, or why its parameters are invalid.
type BuildResult = Result<Box<dyn Generator>>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Output {
    /// The range of the values that [`Generator::fill`] gives, which starts at 0.
    pub range: Range,
    /// Whether Z can be 0 when the seed is a valid one.
    pub has_zero: bool,
    /// The number of low bits of Z that `fill` leaves out, which is 0 unless m exceeds 2^64.
    pub dropped_bits: u32,
    pub unit: Unit,
}

/// How the value U in the unit interval is computed from Z.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unit {
    /// U is Z / m.
    Ratio,
    /// U is the top 53 of Z's 64 bits, divided by 2^53.
    Top53,
    /// U is Z / m, except that this number stands in for 0.
    Nonzero(f64),
    /// U follows the floating-point formula of the reference implementation, so it is close to Z /
    /// m but need not equal it.
    Reference,
}

impl Output {
    /// The output of a generator whose Z is any integer from 0 to m - 1.
    const fn modulo(m: u128) -> Self {
        Self { range: Range::of_size(m), has_zero: true, dropped_bits: 0, unit: Unit::Ratio }
    }

    /// The output of a generator whose Z is any word of `bits` bits.
    const fn words(bits: u32) -> Self {
        Self::modulo(1 << bits)
    }

    /// The output of a 64-bit generator whose authors make a double from the top 53 bits.
    const TOP_53: Self = Self { unit: Unit::Top53, ..Self::words(64) };

    /// The minimum and the maximum of Z, including any bits that `fill` drops.
    pub fn support(self) -> (u128, u128) {
        let min = if self.has_zero { 0 } else { 1 };
        let dropped_mask = (1 << self.dropped_bits) - 1;
        let max = u128::from(self.range.max_offset) << self.dropped_bits | dropped_mask;
        (min, max)
    }

    /// The number of bits in the largest Z.
    pub fn bits(self) -> u32 {
        let (_, max) = self.support();
        u128::BITS - max.leading_zeros()
    }
}

/// Fills `out` with the generator's next integers, each passed through `convert`.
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

/// Implements `fill` for a generator that computes its values in `fill_narrow`. The generator must
/// override `fill_narrow`, whose default calls `fill`.
fn fill_widened(generator: &mut impl Generator, out: &mut [u64]) -> Result<()> {
    let mut buffer = [0; CHUNK];
    for chunk in out.chunks_mut(CHUNK) {
        generator.fill_narrow(&mut buffer[..chunk.len()])?;
        chunk.iter_mut().zip(&buffer).for_each(|(slot, &z)| *slot = z.into());
    }
    Ok(())
}

/// Skips `count` values by generating and discarding them.
fn step_over<G: Generator + ?Sized>(generator: &mut G, count: &BigUint) -> Result<()> {
    let Some(mut remaining) = u64::try_from(count).ok().filter(|&count| count <= MAX_STEPS) else {
        return Err(Error::NoJump(count.clone()));
    };
    while remaining > 0 {
        let length = remaining.min(CHUNK as u64);
        generator.fill(&mut [0; CHUNK][..length as usize])?;
        remaining -= length;
    }
    Ok(())
}

/// A stream spacing below 2^128 that fits [`MIN_STREAMS`] streams into about `period` values. It is
/// 1 if the period is too short for that.
///
/// It is a power of ten, as in simulation texts, except under an even modulus. There, streams that
/// are a multiple of 2^k apart would share their low k bits, so it is a power of three.
///
/// The estimate of the period is the number of states, with these exceptions:
///
/// | generator | estimate |
/// |---|---|
/// | `tausworthe` | the number of states, divided by `--bits` |
/// | `bbs` | the modulus, divided by 8 times `--bits` |
/// | a recurrence of order k with an even modulus m | 2^(k-1) m |
/// | `lecuyer88`, `wichmann-hill` | the number of states, halved for each component after the first |
/// | `super-duper` | 2^62 |
fn spacing_within(period: &BigUint, even_modulus: bool) -> BigUint {
    let max_spacing = u128::try_from(period / MIN_STREAMS).unwrap_or(u128::MAX).max(1);
    let base: u128 = if even_modulus { 3 } else { 10 };
    base.pow(max_spacing.ilog(base)).into()
}

/// A warning if every word of `state` is zero, since a linear recurrence never leaves that state.
fn zero_state_warning(state: &[u64]) -> Vec<Warning> {
    Vec::from_iter(state.iter().all(|&word| word == 0).then_some(Warning::ZeroState))
}
