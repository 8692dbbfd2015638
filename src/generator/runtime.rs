//! The doubles of Python, NumPy, R and Java, from the seeds that they take.

use super::{
    Built, Generator, Output, SavedWords, Spec, Transition, Unit, fill_mapped, lcg, pcg, twister,
};
use crate::error::{Result, bail};
use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

const DEFAULT_SEED: u32 = 1;

/// 53 bits from the tops of two 32-bit words.
struct Joined {
    words: Box<dyn Generator>,
    /// How many come from the first.
    high_bits: u32,
}

/// R's Mersenne Twister, whose U is never 0.
struct NeverZero(Box<dyn Generator>);

/// An integer as 32-bit words, lowest first; 0 is one word.
fn key_of(seed: &BigInt) -> Vec<u32> {
    let words = seed.magnitude().to_u32_digits();
    if words.is_empty() { vec![0] } else { words }
}

/// `random.seed(S)` takes any integer, and drops its sign.
pub fn python(spec: &Spec) -> Built {
    let key = spec.single("--seed")?.map_or(vec![DEFAULT_SEED], key_of);
    Ok(Box::new(Joined { words: twister::from_key(&key), high_bits: 27 }))
}

/// `RandomState(S)` takes a 32-bit integer or a list of them.
pub fn numpy_legacy(spec: &Spec) -> Built {
    let word = |word| spec.within("seed words", word, 0..=u32::MAX);
    let words = match spec.list("--seed") {
        None => twister::from_word(DEFAULT_SEED),
        Some([seed]) => twister::from_word(word(seed)?),
        Some(key) => twister::from_key(&key.iter().map(word).collect::<Result<Vec<_>>>()?),
    };
    Ok(Box::new(Joined { words, high_bits: 27 }))
}

/// `default_rng(S)` takes an integer of any size from 0, or a list of them.
pub fn numpy(spec: &Spec) -> Built {
    let default = [DEFAULT_SEED.into()];
    let seeds = spec.list("--seed").unwrap_or(&default);
    if let Some(seed) = seeds.iter().find(|seed| seed.is_negative()) {
        bail!("numpy needs a seed of 0 or more, as NumPy does, not {seed}");
    }
    let words = seed_sequence(&seeds.iter().flat_map(key_of).collect::<Vec<_>>());
    // Each 128-bit number is two 64-bit ones, the high one first.
    let number = |w: &[u32]| BigUint::new(vec![w[2], w[3], w[0], w[1]]).into();
    pcg::pcg64(&spec.with_seed(words.chunks(4).map(number).collect()))
}

/// NumPy's `SeedSequence`, after O'Neill's `seed_seq_fe` (2015): eight words from a pool of four.
fn seed_sequence(entropy: &[u32]) -> [u32; 8] {
    let hasher = |mut factor: u32, step: u32| {
        move |word: u32| {
            let word = word ^ factor;
            factor = factor.wrapping_mul(step);
            let word = word.wrapping_mul(factor);
            word ^ word >> 16
        }
    };
    let mixed = |x: u32, y: u32| {
        let word = x.wrapping_mul(0xca01_f9dd).wrapping_sub(y.wrapping_mul(0x4973_f715));
        word ^ word >> 16
    };
    let mut hash = hasher(0x43b0_d7e5, 0x931e_8875);
    let mut pool: [u32; 4] =
        std::array::from_fn(|place| hash(entropy.get(place).copied().unwrap_or(0)));
    for from in 0..pool.len() {
        for to in (0..pool.len()).filter(|&to| to != from) {
            pool[to] = mixed(pool[to], hash(pool[from]));
        }
    }
    for &word in entropy.iter().skip(pool.len()) {
        pool = pool.map(|held| mixed(held, hash(word)));
    }
    let mut hash = hasher(0x8b51_f9dd, 0x58f3_8ded);
    std::array::from_fn(|place| hash(pool[place % pool.len()]))
}

/// `set.seed(S)` fills the state from an LCG, after 50 steps and one for the position.
pub fn r(spec: &Spec) -> Built {
    let seed = spec.number("--seed", 1, -i32::MAX..=i32::MAX)? as u32;
    let steps = std::iter::successors(Some(seed), |z| Some(z.wrapping_mul(69069).wrapping_add(1)));
    Ok(Box::new(NeverZero(twister::from_state(steps.skip(52)))))
}

pub fn java_double(spec: &Spec) -> Built {
    Ok(Box::new(Joined { words: lcg::java(spec)?, high_bits: 26 }))
}

impl Generator for Joined {
    fn output(&self) -> Output {
        Output::words(53)
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        let (mut words, low_bits) = ([0; 2 * super::CHUNK], 53 - self.high_bits);
        for part in out.chunks_mut(super::CHUNK) {
            self.words.fill_narrow(&mut words[..2 * part.len()])?;
            for (slot, &[high, low]) in part.iter_mut().zip(words.as_chunks().0) {
                *slot = u64::from(high >> (32 - self.high_bits)) << low_bits
                    | u64::from(low >> (32 - low_bits));
            }
        }
        Ok(())
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        self.words.skip(&(count << 1))
    }

    fn spacing(&self) -> BigUint {
        self.words.spacing() >> 1
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        self.words.save()
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.words.load(words)
    }

    fn transition(&self) -> Transition {
        match self.words.transition() {
            // The twister's period is odd, so taking two words at a time leaves it as it is.
            proved @ Transition::Proved(_) => proved,
            inner => Transition::Scrambled(Box::new(Transition::Grouped {
                inner: Box::new(inner),
                stride: 2,
            })),
        }
    }
}

impl Generator for NeverZero {
    fn output(&self) -> Output {
        Output { unit: Unit::Own, ..self.0.output() }
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        self.0.fill(out)
    }

    fn fill_narrow(&mut self, out: &mut [u32]) -> Result<()> {
        self.0.fill_narrow(out)
    }

    fn fill_reals(&mut self, out: &mut [f64]) -> Result<()> {
        const FOR_ZERO: f64 = 0.5 * 2.328_306_437_080_797e-10;
        fill_mapped(self, out, |z| if z == 0 { FOR_ZERO } else { z as f64 / 2f64.powi(32) })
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
