//! One generator from successive seeds: every seed's first value, then every seed's second.

use super::{Generator, Output, SavedWords, Spec, Transition, build};
use crate::error::{Result, bail};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

/// The memory for live generators. Further seeds are set up again for each of their values.
const LIVE_BYTES: usize = 16 << 20;

pub struct Interleave {
    spec: Spec,
    first_seed: BigInt,
    seeds: u64,
    /// The first seed's generator, never advanced.
    sample: Box<dyn Generator>,
    live: Vec<Option<Box<dyn Generator>>>,
    /// The next value is number `round` of seed number `turn`, both counted from 0.
    round: BigUint,
    turn: u64,
}

impl Interleave {
    pub fn new(spec: &Spec, (first_seed, last_seed): &(BigInt, BigInt)) -> Result<Self> {
        if spec.list("--seed").is_some() {
            bail!("give --seed or --seeds, not both");
        }
        let Some(seeds) = (last_seed - first_seed + 1u8).to_u64() else {
            bail!("--seeds takes fewer than 2^64 seeds");
        };
        let sample = build(&spec.with_seed(vec![first_seed.clone()]))?;
        build(&spec.with_seed(vec![last_seed.clone()]))?;
        let bytes_each = 512 + 32 * sample.save()?.len();
        let live = (0..seeds).take(LIVE_BYTES / bytes_each).map(|_| None).collect();
        let (spec, first_seed) = (spec.clone(), first_seed.clone());
        Ok(Self { spec, first_seed, seeds, sample, live, round: BigUint::zero(), turn: 0 })
    }

    fn seeded(&self, turn: u64) -> Result<Box<dyn Generator>> {
        build(&self.spec.with_seed(vec![&self.first_seed + turn]))
    }

    /// Takes each seed's share of `out` in one call to `fill`.
    fn deal<T: Copy + Default>(
        &mut self,
        out: &mut [T],
        fill: impl Fn(&mut dyn Generator, &mut [T]) -> Result<()>,
    ) -> Result<()> {
        let stride = usize::try_from(self.seeds).unwrap_or(usize::MAX);
        let mut share = Vec::new();
        for offset in 0..stride.min(out.len()) {
            let (carry, turn) = self.after(offset);
            let slot = usize::try_from(turn).unwrap_or(usize::MAX);
            let mut generator = match self.live.get_mut(slot).and_then(Option::take) {
                Some(generator) => generator,
                None => {
                    let (mut generator, round) = (self.seeded(turn)?, &self.round + carry);
                    if !round.is_zero() {
                        generator.skip(&round)?;
                    }
                    generator
                }
            };
            share.resize((out.len() - offset).div_ceil(stride), T::default());
            fill(generator.as_mut(), &mut share)?;
            out[offset..].iter_mut().step_by(stride).zip(&share).for_each(|(slot, &z)| *slot = z);
            if let Some(kept) = self.live.get_mut(slot) {
                *kept = Some(generator);
            }
        }
        let (carry, turn) = self.after(out.len());
        self.round += carry;
        self.turn = turn;
        Ok(())
    }

    /// The rounds completed and whose turn it is, `count` values from now.
    fn after(&self, count: usize) -> (u64, u64) {
        let (rounds, turn) = (u128::from(self.turn) + count as u128).div_rem(&self.seeds.into());
        (rounds as u64, turn as u64)
    }
}

impl Generator for Interleave {
    fn output(&self) -> Output {
        self.sample.output()
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        self.deal(out, |generator, share| generator.fill(share))
    }

    fn fill_narrow(&mut self, out: &mut [u32]) -> Result<()> {
        self.deal(out, |generator, share| generator.fill_narrow(share))
    }

    fn fill_long(&mut self, out: &mut [u128]) -> Result<()> {
        self.deal(out, |generator, share| generator.fill_long(share))
    }

    fn fill_reals(&mut self, out: &mut [f64]) -> Result<()> {
        self.deal(out, |generator, share| generator.fill_reals(share))
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        let (rounds, turn) = (count + self.turn).div_rem(&self.seeds.into());
        self.round += rounds;
        self.turn = turn.to_u64().expect("less than the number of seeds");
        self.live.fill_with(|| None);
        Ok(())
    }

    /// Every seed moves on by one of its own streams.
    fn spacing(&self) -> BigUint {
        self.sample.spacing() * self.seeds
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        Ok(vec![self.round.clone(), self.turn.into()])
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.round = words.big(&(BigUint::from(1u8) << 4096))?;
        self.turn = words.up_to(self.seeds - 1)?;
        self.live.fill_with(|| None);
        Ok(())
    }

    fn transition(&self) -> Transition {
        Transition::Opaque("each seed has a period of its own")
    }

    /// Those of the first two seeds, which cover seed 0 and the even ones.
    fn warnings(&self) -> Vec<String> {
        let generators = (0..self.seeds.min(2)).filter_map(|turn| self.seeded(turn).ok());
        let mut warnings: Vec<_> = generators.flat_map(|generator| generator.warnings()).collect();
        warnings.dedup();
        warnings
    }
}
