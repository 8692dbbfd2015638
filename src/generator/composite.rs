//! Composites of any two generators. The shuffle is that of MacLaren and Marsaglia, "Uniform random
//! number generators" (1965).

use super::{Built, CHUNK, Generator, Output, SavedWords, Spec, Transition, Unit, build, state};
use crate::error::{Result, bail};
use crate::math::modular::{Fraction, Multiplier, sub_mod};
use num_bigint::BigUint;

const MAX_TABLE: usize = 1 << 16;

enum Join {
    /// Of the leading `bits` bits of each U.
    Xor { bits: u32 },
    /// (Z1 - Z2) mod m.
    Difference { m: u128 },
    /// The second part picks a slot, and the first refills it.
    Shuffle { table: Vec<u64> },
}

struct Composite {
    parts: Parts,
    outputs: [Output; 2],
    join: Join,
    /// Whether the parts were given alike, seeds and all.
    are_twins: bool,
}

type Parts = [Box<dyn Generator>; 2];

pub fn xor(spec: &Spec) -> Built {
    let parts = parts(spec)?;
    let bits = parts[0].output().bits().min(parts[1].output().bits()).min(64);
    Ok(Composite::boxed(spec, parts, Join::Xor { bits }))
}

pub fn difference(spec: &Spec) -> Built {
    let parts = parts(spec)?;
    let m = spec.modulus(parts[0].output().range.size())?;
    Ok(Composite::boxed(spec, parts, Join::Difference { m }))
}

pub fn shuffle(spec: &Spec) -> Built {
    let mut parts = parts(spec)?;
    let mut table = vec![0; spec.number("--table", 128, 1..=MAX_TABLE)?];
    parts[0].fill(&mut table)?;
    Ok(Composite::boxed(spec, parts, Join::Shuffle { table }))
}

/// The composite's own `--seed S` gives S to the first part without a seed, and S+1 to the next.
fn parts(spec: &Spec) -> Result<Parts> {
    let name = &spec.name;
    let [first, second] = &spec.parts[..] else {
        bail!("{name} takes two generators, as in: {name} 'lcg --seed 7' mt19937");
    };
    let mut seed = spec.single("--seed")?.cloned();
    let wants_seed = |part: &Spec| part.list("--seed").is_none() && part.name != "system";
    if seed.is_some() && !wants_seed(first) && !wants_seed(second) {
        bail!("neither part of {name} is left to take the seed");
    }
    let mut part = |part: &Spec| match seed.as_mut().filter(|_| wants_seed(part)) {
        Some(seed) => {
            *seed += 1;
            build(&part.with_seed(vec![&*seed - 1]))
        }
        None => build(part),
    };
    Ok([part(first)?, part(second)?])
}

impl Composite {
    fn boxed(spec: &Spec, parts: Parts, join: Join) -> Box<dyn Generator> {
        let are_twins = spec.parts[0] == spec.parts[1]
            && spec.list("--seed").is_none()
            && parts[0].save().is_ok();
        Box::new(Self { outputs: [parts[0].output(), parts[1].output()], parts, join, are_twins })
    }
}

impl Generator for Composite {
    fn output(&self) -> Output {
        match self.join {
            Join::Xor { bits } => Output::words(bits),
            Join::Difference { m } => Output::modulo(m),
            Join::Shuffle { .. } => {
                Output { dropped_bits: 0, unit: Unit::Ratio, ..self.outputs[0] }
            }
        }
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        let sizes = self.outputs.map(|output| output.range.size());
        let [first, second] = sizes.map(Fraction::new);
        let mut buffer = [0; CHUNK];
        for chunk in out.chunks_mut(CHUNK) {
            self.parts[0].fill(chunk)?;
            self.parts[1].fill(&mut buffer[..chunk.len()])?;
            let pairs = chunk.iter_mut().zip(&buffer);
            match &mut self.join {
                Join::Xor { bits } => {
                    pairs
                        .for_each(|(x, &y)| *x = (first.word(*x) ^ second.word(y)) >> (64 - *bits));
                }
                &mut Join::Difference { m } => {
                    let one = Multiplier::new(1, m);
                    pairs.for_each(|(x, &y)| *x = sub_mod(one.times(*x), one.times(y), m));
                }
                Join::Shuffle { table } => pairs.for_each(|(x, &y)| {
                    // The word is rounded down, so the slot floor(k U) may be one further on.
                    let k = table.len() as u128;
                    let slot = (k * u128::from(second.word(y))) >> 64;
                    let slot = slot + u128::from((slot + 1) * sizes[1] <= k * u128::from(y));
                    std::mem::swap(x, &mut table[slot as usize]);
                }),
            }
        }
        Ok(())
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        match self.join {
            Join::Shuffle { .. } => super::step_over(self, count),
            _ => self.parts.iter_mut().try_for_each(|part| part.skip(count)),
        }
    }

    fn spacing(&self) -> BigUint {
        match self.join {
            Join::Shuffle { .. } => super::STEPPED_SPACING.into(),
            _ => self.parts[0].spacing().min(self.parts[1].spacing()),
        }
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        let mut words = [self.parts[0].save()?, self.parts[1].save()?].concat();
        if let Join::Shuffle { table } = &self.join {
            words.extend(state::words(table));
        }
        Ok(words)
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.parts.iter_mut().try_for_each(|part| part.load(words))?;
        match &mut self.join {
            Join::Shuffle { table } => words.fill(table, self.outputs[0].range.max_offset),
            _ => Ok(()),
        }
    }

    fn transition(&self) -> Transition {
        let parts = self.parts.iter().map(|part| part.transition()).collect();
        match self.join {
            Join::Shuffle { .. } => Transition::Opaque("a shuffle's table has no exact theory"),
            _ => Transition::Combined { parts, signs: None },
        }
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (part, place) in self.parts.iter().zip(["first", "second"]) {
            warnings.extend(part.warnings().iter().map(|text| format!("{place} part: {text}")));
        }
        if self.are_twins && !matches!(self.join, Join::Shuffle { .. }) {
            warnings.push("both parts are the same sequence, so every value is 0".to_owned());
        }
        warnings
    }
}
