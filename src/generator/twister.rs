//! The Mersenne Twister: Matsumoto and Nishimura (1998), and Nishimura, "Tables of 64-bit Mersenne
//! Twisters" (2000). Seeded as C++ does.

use super::{
    Built, Generator, Output, SavedWords, Spec, Transition, fill_widened, state, step_over,
};
use crate::error::Result;
use crate::math::gf2;
use multiversion::multiversion;
use num_bigint::BigUint;
use num_traits::{One, PrimInt};
use std::ops::BitXorAssign;

const DEFAULT_SEED: u32 = 5489;
const DEGREE: usize = 19_937;
/// The bits that a word takes from its successor.
const LOW_BITS: usize = 31;
/// Below this, stepping is quicker than a jump.
const WORTH_JUMPING: u32 = 1 << 20;

/// A word size, with the constants that go with it.
trait Word: PrimInt + BitXorAssign + Into<u64> + Into<BigUint> + TryFrom<BigUint> {
    const N: usize;
    const M: usize;
    const MATRIX: Self;
    const LOW: Self;
    const OUTPUT: Output;
    fn tempered(self) -> Self;
    fn fill(twister: &mut Twister<Self>, out: &mut [u64]) -> Result<()>;
    fn fill_narrow(twister: &mut Twister<Self>, out: &mut [u32]) -> Result<()>;
}

impl Word for u32 {
    const N: usize = 624;
    const M: usize = 397;
    const MATRIX: Self = 0x9908_B0DF;
    const LOW: Self = (1 << LOW_BITS) - 1;
    const OUTPUT: Output = Output::words(32);

    #[inline(always)]
    fn tempered(mut self) -> Self {
        self ^= self >> 11;
        self ^= (self << 7) & 0x9D2C_5680;
        self ^= (self << 15) & 0xEFC6_0000;
        self ^ (self >> 18)
    }

    fn fill(twister: &mut Twister<Self>, out: &mut [u64]) -> Result<()> {
        fill_widened(twister, out)
    }

    fn fill_narrow(twister: &mut Twister<Self>, out: &mut [u32]) -> Result<()> {
        draw(twister, out);
        Ok(())
    }
}

impl Word for u64 {
    const N: usize = 312;
    const M: usize = 156;
    const MATRIX: Self = 0xB502_6F5A_A966_19E9;
    const LOW: Self = (1 << LOW_BITS) - 1;
    const OUTPUT: Output = Output::TOP_53;

    #[inline(always)]
    fn tempered(mut self) -> Self {
        self ^= (self >> 29) & 0x5555_5555_5555_5555;
        self ^= (self << 17) & 0x71D6_7FFF_EDA6_0000;
        self ^= (self << 37) & 0xFFF7_EEE0_0000_0000;
        self ^ (self >> 43)
    }

    fn fill(twister: &mut Twister<Self>, out: &mut [u64]) -> Result<()> {
        draw(twister, out);
        Ok(())
    }

    fn fill_narrow(twister: &mut Twister<Self>, out: &mut [u32]) -> Result<()> {
        super::fill_mapped(twister, out, |z| z as u32)
    }
}

struct Twister<W> {
    words: Vec<W>,
    /// How many of `words` have been output.
    used: usize,
}

pub fn mt19937(spec: &Spec) -> Built {
    Ok(from_word(spec.seed_word(DEFAULT_SEED.into())? as u32))
}

pub fn mt19937_64(spec: &Spec) -> Built {
    const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
    let next =
        |x: u64, index: u16| (x ^ x >> 62).wrapping_mul(MULTIPLIER).wrapping_add(index.into());
    Ok(Box::new(Twister {
        words: spread(spec.seed_word(DEFAULT_SEED.into())?, next),
        used: u64::N,
    }))
}

fn spread<W: Word>(seed: W, next: impl Fn(W, u16) -> W) -> Vec<W> {
    let mut words = vec![seed; W::N];
    for index in 1..W::N {
        words[index] = next(words[index - 1], index as u16);
    }
    words
}

fn spread_narrow(seed: u32) -> Vec<u32> {
    spread(seed, |x, index| (x ^ x >> 30).wrapping_mul(1_812_433_253).wrapping_add(index.into()))
}

/// The 32-bit twister with the first 624 of these words as its state.
pub fn from_state(words: impl IntoIterator<Item = u32>) -> Box<dyn Generator> {
    Box::new(Twister { words: words.into_iter().take(u32::N).collect(), used: u32::N })
}

pub fn from_word(seed: u32) -> Box<dyn Generator> {
    from_state(spread_narrow(seed))
}

/// The authors' seeding from an array (2002).
pub fn from_key(key: &[u32]) -> Box<dyn Generator> {
    let (mut x, mut places) = (spread_narrow(19_650_218), (1..u32::N).cycle());
    let mut stir = |factor: u32, added: &dyn Fn(usize) -> u32| {
        let i = places.next().expect("the places go round");
        x[i] = (x[i] ^ (x[i - 1] ^ x[i - 1] >> 30).wrapping_mul(factor)).wrapping_add(added(i));
        if i == u32::N - 1 {
            x[0] = x[i];
        }
    };
    for (j, word) in (0..).zip(key).cycle().take(key.len().max(u32::N)) {
        stir(1_664_525, &|_| word.wrapping_add(j));
    }
    (1..u32::N).for_each(|_| stir(1_566_083_941, &|i| (i as u32).wrapping_neg()));
    x[0] = 1 << 31;
    from_state(x)
}

#[inline(always)]
fn twist<W: Word>(oldest: W, next: W, middle: W) -> W {
    let joined = (oldest & !W::LOW) | (next & W::LOW);
    middle ^ (joined >> 1) ^ if (joined & W::one()).is_zero() { W::zero() } else { W::MATRIX }
}

#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn draw<W: Word>(twister: &mut Twister<W>, mut out: &mut [W]) {
    let x = &mut twister.words[..W::N];
    while !out.is_empty() {
        if twister.used == W::N {
            for i in 0..W::N - W::M {
                x[i] = twist(x[i], x[i + 1], x[i + W::M]);
            }
            for i in W::N - W::M..W::N - 1 {
                x[i] = twist(x[i], x[i + 1], x[i + W::M - W::N]);
            }
            x[W::N - 1] = twist(x[W::N - 1], x[0], x[W::M - 1]);
            twister.used = 0;
        }
        let (now, later) = out.split_at_mut(out.len().min(W::N - twister.used));
        for (slot, word) in now.iter_mut().zip(&x[twister.used..]) {
            *slot = word.tempered();
        }
        twister.used += now.len();
        out = later;
    }
}

/// The closed form in the appendix of the 1998 paper, by Horner's rule.
fn characteristic_polynomial<W: Word>() -> BigUint {
    (0..8 * size_of::<W>()).fold(BigUint::one(), |sum, bit| {
        let less = usize::from(bit < LOW_BITS);
        let constant: BigUint = (W::MATRIX >> bit & W::one()).into();
        (&sum << (W::N - less)) ^ (&sum << (W::M - less)) ^ constant
    })
}

impl<W: Word> Generator for Twister<W> {
    fn output(&self) -> Output {
        W::OUTPUT
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        W::fill(self, out)
    }

    fn fill_narrow(&mut self, out: &mut [u32]) -> Result<()> {
        W::fill_narrow(self, out)
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        if *count < WORTH_JUMPING.into() {
            return step_over(self, count);
        }
        let mut x = self.words.clone();
        for i in 0..DEGREE {
            x.push(twist(x[i], x[i + 1], x[i + W::M]));
        }
        // The first word's low bits are outside the recurrence, so land with that word used.
        let weights =
            gf2::power_of_x(&(count + self.used - 1u8), &characteristic_polynomial::<W>());
        self.words.fill(W::zero());
        gf2::terms(&weights).for_each(|degree| gf2::xor_into(&mut self.words, &x[degree..]));
        self.used = 1;
        Ok(())
    }

    fn spacing(&self) -> BigUint {
        BigUint::one() << 128
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        Ok([state::words(&self.words), vec![self.used.into()]].concat())
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        words.fill(&mut self.words, W::max_value())?;
        self.used = words.up_to(W::N)?;
        Ok(())
    }

    fn transition(&self) -> Transition {
        Transition::Proved((BigUint::one() << DEGREE) - 1u8)
    }
}
