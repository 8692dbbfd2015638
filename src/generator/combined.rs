//! Combined LCGs: L'Ecuyer, "Efficient and portable combined random number generators" (1988), and
//! Wichmann and Hill, "Algorithm AS 183" (1982).

use super::lcg::Lcg;
use super::{Built, CHUNK, Generator, Output, SavedWords, Spec, Transition, Unit, spacing_within};
use crate::error::{Result, bail};
use crate::math::modular::add_mod;
use num_bigint::{BigInt, BigUint};

/// Each component's multiplier and modulus.
const LECUYER: [(u32, u32); 2] = [(40014, 2_147_483_563), (40692, 2_147_483_399)];
const WICHMANN_HILL: [(u32, u32); 3] = [(171, 30269), (172, 30307), (170, 30323)];
/// The modulus of the single LCG that Wichmann-Hill equals (Zeisel, 1986).
const PRODUCT: u64 = 30269 * 30307 * 30323;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Lecuyer,
    WichmannHill,
}

struct Combined {
    kind: Kind,
    parts: Vec<Lcg>,
}

pub fn lecuyer88(spec: &Spec) -> Built {
    Ok(Box::new(Combined { kind: Kind::Lecuyer, parts: seeded(spec, &LECUYER)? }))
}

pub fn wichmann_hill(spec: &Spec) -> Built {
    Ok(Box::new(Combined { kind: Kind::WichmannHill, parts: seeded(spec, &WICHMANN_HILL)? }))
}

/// The seed is a word for each component, or one for them all.
fn seeded(spec: &Spec, components: &[(u32, u32)]) -> Result<Vec<Lcg>> {
    let default = [BigInt::from(1)];
    let (words, count) = (spec.list("--seed").unwrap_or(&default), components.len());
    if words.len() != 1 && words.len() != count {
        bail!("{} takes a seed of 1 or {count} words, not {}", spec.name, words.len());
    }
    let component = |(&(a, m), word): (&(u32, u32), _)| {
        let max = u128::from(m) - 1;
        Ok(Lcg::new(a.into(), 0, max, spec.within("seed words", word, 0..=max)?))
    };
    components.iter().zip(words.iter().cycle()).map(component).collect()
}

impl Combined {
    #[inline(always)]
    fn combine<const N: usize, T>(
        &mut self,
        out: &mut [T],
        join: impl Fn([u32; N]) -> T,
    ) -> Result<()> {
        let mut buffers = [[0; CHUNK]; N];
        for chunk in out.chunks_mut(CHUNK) {
            for (part, buffer) in self.parts.iter_mut().zip(&mut buffers) {
                part.fill_narrow(&mut buffer[..chunk.len()])?;
            }
            for (index, slot) in (0..CHUNK).zip(chunk) {
                *slot = join(std::array::from_fn(|part| buffers[part][index]));
            }
        }
        Ok(())
    }
}

impl Generator for Combined {
    fn output(&self) -> Output {
        match self.kind {
            Kind::Lecuyer => Output { has_zero: false, ..Output::modulo(LECUYER[0].1.into()) },
            Kind::WichmannHill => Output { unit: Unit::Own, ..Output::modulo(PRODUCT.into()) },
        }
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        match self.kind {
            Kind::Lecuyer => self
                .combine(out, |[x, y]| u64::from(x + if x > y { 0 } else { LECUYER[0].1 - 1 } - y)),
            Kind::WichmannHill => self.combine(out, |z: [u32; 3]| {
                let term = |i: usize| u64::from(z[i]) * (PRODUCT / u64::from(WICHMANN_HILL[i].1));
                add_mod(add_mod(term(0), term(1), PRODUCT.into()), term(2), PRODUCT.into())
            }),
        }
    }

    fn fill_reals(&mut self, out: &mut [f64]) -> Result<()> {
        if self.kind == Kind::Lecuyer {
            return super::fill_mapped(self, out, |z| z as f64 / f64::from(LECUYER[0].1));
        }
        self.combine(out, |z: [u32; 3]| {
            let term = |i: usize| f64::from(z[i]) / f64::from(WICHMANN_HILL[i].1);
            let sum = term(0) + term(1) + term(2);
            sum - f64::from(u8::from(sum >= 1.0) + u8::from(sum >= 2.0))
        })
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        self.parts.iter_mut().try_for_each(|part| part.skip(count))
    }

    fn spacing(&self) -> BigUint {
        let states: BigUint = self.parts.iter().map(|part| part.output().range.size()).product();
        // The components' periods share a factor of 2.
        spacing_within(&(states >> (self.parts.len() - 1)), false)
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        Ok(self.parts.iter().map(|part| part.state().into()).collect())
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.parts.iter_mut().try_for_each(|part| part.load(words))
    }

    fn transition(&self) -> Transition {
        let signs = if self.kind == Kind::Lecuyer { vec![1, -1] } else { vec![1; 3] };
        Transition::Combined {
            parts: self.parts.iter().map(Lcg::transition).collect(),
            signs: Some(signs),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let warning = || "a seed word is 0, so its multiplicative component stays 0".to_owned();
        Vec::from_iter(self.parts.iter().any(|part| part.state() == 0).then(warning))
    }
}
