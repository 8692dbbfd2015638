//! Permuted congruential generators: O'Neill, "PCG: a family of simple fast space-efficient
//! statistically good algorithms for random number generation" (2014).

use super::lcg::Lcg;
use super::{Built, Generator, Output, SavedWords, Spec, Transition};
use crate::error::{Result, bail};
use num_bigint::BigUint;

/// The seed and sequence of the reference demonstration program.
const DEFAULT_SEED: [u128; 2] = [42, 54];

/// XSH RR on a 64-bit state, or XSL RR on a 128-bit one.
struct Pcg {
    lcg: Lcg,
    is_long: bool,
}

pub fn pcg32(spec: &Spec) -> Built {
    // It permutes the state from before each step, so the LCG is kept one step behind.
    let lcg = seeded(spec, 6_364_136_223_846_793_005, u64::MAX.into())?;
    Ok(Box::new(Pcg { lcg, is_long: false }))
}

pub fn pcg64(spec: &Spec) -> Built {
    let mut lcg = seeded(spec, 0x2360_ED05_1FC6_5DA4_4385_DF64_9FCC_F645, u128::MAX)?;
    lcg.next();
    Ok(Box::new(Pcg { lcg, is_long: true }))
}

/// `srandom_r(seed, sequence)`, short of its last step.
fn seeded(spec: &Spec, a: u128, max: u128) -> Result<Lcg> {
    let (mut seed, given) = (DEFAULT_SEED, spec.list("--seed").unwrap_or_default());
    if given.len() > 2 {
        bail!("{} takes --seed STATE or STATE,SEQUENCE, not {} words", spec.name, given.len());
    }
    for (slot, word) in seed.iter_mut().zip(given) {
        // C wraps a negative argument.
        let wrapped =
            i64::try_from(word).ok().filter(|&word| word < 0).map(|word| word as u128 & max);
        *slot = wrapped.map_or_else(|| spec.within("seed words", word, 0..=max), Ok)?;
    }
    let c = (seed[1] << 1 | 1) & max;
    Ok(Lcg::new(a, c, max, c.wrapping_add(seed[0]) & max))
}

impl Generator for Pcg {
    fn output(&self) -> Output {
        if self.is_long { Output::TOP_53 } else { Output::words(32) }
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        if self.is_long {
            out.fill_with(|| {
                let z = self.lcg.next();
                ((z ^ z >> 64) as u64).rotate_right((z >> 122) as u32)
            });
        } else {
            self.lcg.fill(out)?;
            for z in out {
                *z = (((*z ^ *z >> 18) >> 27) as u32).rotate_right((*z >> 59) as u32).into();
            }
        }
        Ok(())
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        self.lcg.skip(count)
    }

    fn spacing(&self) -> BigUint {
        self.lcg.spacing()
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        self.lcg.save()
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.lcg.load(words)
    }

    fn transition(&self) -> Transition {
        Transition::Scrambled(Box::new(self.lcg.transition()))
    }
}
