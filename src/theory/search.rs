//! Full-period multipliers ranked by their least spectral merit, as in Fishman and Moore, "An
//! exhaustive analysis of multiplicative congruential random number generators" (1986).

use super::congruential::short_order_witness;
use super::json::decimal;
use super::linear::Linear;
use super::spectral::Dual;
use crate::error::{Result, bail};
use crate::generator::{self, Generator, Spec};
use crate::math::factor::{Factors, is_prime};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};
use serde::Serialize;
use std::ops::RangeInclusive;

pub struct Request {
    pub m: BigUint,
    /// By default 0 for a prime modulus, and 1 otherwise.
    pub c: Option<BigUint>,
    pub multipliers: Option<(BigUint, BigUint)>,
    pub dims: RangeInclusive<usize>,
    pub tries: u64,
    pub top: usize,
    pub seed: u64,
}

#[derive(Debug, Serialize)]
pub struct Ranking {
    #[serde(serialize_with = "decimal")]
    pub m: BigUint,
    #[serde(serialize_with = "decimal")]
    pub c: BigUint,
    #[serde(serialize_with = "decimal")]
    pub period: BigUint,
    /// The modulus whose lattice was judged: m, or m/4 for c = 0 and m = 2^k.
    #[serde(serialize_with = "decimal")]
    pub lattice_modulus: BigUint,
    /// Whether every candidate was tried, or a sample.
    pub exhaustive: bool,
    #[serde(serialize_with = "decimal")]
    pub tried: u64,
    /// Those of them that reach the period.
    #[serde(serialize_with = "decimal")]
    pub qualified: u64,
    pub dims: Vec<usize>,
    /// The best first.
    pub multipliers: Vec<RankedMultiplier>,
}

#[derive(Debug, Serialize)]
pub struct RankedMultiplier {
    #[serde(serialize_with = "decimal")]
    pub a: BigUint,
    /// The least of `merits`.
    pub merit: f64,
    pub merits: Vec<f64>,
}

/// Multipliers of the longest period are all `residue` modulo `gap`.
struct Progression {
    residue: u8,
    gap: BigUint,
    period: BigUint,
    lattice_modulus: BigUint,
    /// The order that a multiplier must also have, when the residue does not settle it.
    order: Option<Factors>,
}

impl Progression {
    fn new(m: &BigUint, c: &BigUint) -> Result<Self> {
        let modulus = Factors::of(m)?;
        let lattice_modulus = m.clone();
        if c.is_zero() && m.count_ones() == 1 && m.bits() > 3 {
            let (gap, period) = (8u8.into(), m / 4u8);
            return Ok(Self { residue: 5, gap, period, lattice_modulus: m / 4u8, order: None });
        }
        if c.is_zero() {
            let order = modulus.carmichael()?;
            let (gap, period) = (BigUint::one(), order.value());
            return Ok(Self { residue: 0, gap, period, lattice_modulus, order: Some(order) });
        }
        if c >= m || !c.gcd(m).is_one() {
            bail!("a full period needs -c below m and coprime to it, or 0");
        }
        let gap = modulus.0.keys().product::<BigUint>() << u8::from((m % 4u8).is_zero());
        if gap == *m {
            bail!("with m = {modulus} and c not 0, only a = 1 has full period: try -c 0");
        }
        Ok(Self { residue: 1, gap, period: m.clone(), lattice_modulus, order: None })
    }

    fn admits(&self, a: &BigUint, m: &BigUint) -> bool {
        let has_order = |order| a.gcd(m).is_one() && short_order_witness(a, m, order).is_none();
        self.order.as_ref().is_none_or(has_order)
    }
}

/// `progress` hears how many candidates have been tried, and how many will be.
pub fn run(request: &Request, mut progress: impl FnMut(u64, u64)) -> Result<Ranking> {
    let m = &request.m;
    let c = request.c.clone().unwrap_or_else(|| u8::from(!is_prime(m)).into());
    let family = Progression::new(m, &c)?;
    let (low, high) = request.multipliers.clone().unwrap_or((BigUint::one(), m - 1u8));
    let first = &low + (&family.gap + family.residue - &low % &family.gap) % &family.gap;
    if high >= *m || first > high {
        bail!(
            "--multipliers must lie below m, and hold a number that is {} mod {}",
            family.residue,
            family.gap
        );
    }
    let candidates = (high - &first) / &family.gap + 1u8;
    let exhaustive = candidates <= request.tries.into();
    let tried = candidates.to_u64().unwrap_or(u64::MAX).min(request.tries);
    let mut sampler =
        generator::build(&Spec::parse(&format!("splitmix64 --seed {}", request.seed))?)?;
    let (mut best, mut qualified) = (Vec::<RankedMultiplier>::new(), 0);
    for index in 0..tried {
        progress(index, tried);
        let index = if exhaustive { index.into() } else { sample(sampler.as_mut(), &candidates)? };
        let a = &first + index * &family.gap;
        if !family.admits(&a, m) {
            continue;
        }
        qualified += 1;
        let floor = best.get(request.top - 1).map_or(0.0, |last| last.merit);
        if let Some(found) = judge(a, &family.lattice_modulus, request.dims.clone(), floor)?
            && best.iter().all(|known| known.a != found.a)
        {
            best.insert(best.partition_point(|known| known.merit >= found.merit), found);
            best.truncate(request.top);
        }
    }
    if best.is_empty() {
        bail!("none of the {tried} multipliers tried has period {}", family.period);
    }
    let Progression { period, lattice_modulus, .. } = family;
    let dims = request.dims.clone().collect();
    Ok(Ranking {
        m: m.clone(),
        c,
        period,
        lattice_modulus,
        exhaustive,
        tried,
        qualified,
        dims,
        multipliers: best,
    })
}

fn sample(sampler: &mut dyn Generator, limit: &BigUint) -> Result<BigUint> {
    let mut words = [0; 3];
    sampler.fill(&mut words)?;
    Ok(words.iter().fold(BigUint::zero(), |high, &word| (high << 64) + word) % limit)
}

/// `None` as soon as one dimension is no better than `floor`.
fn judge(
    a: BigUint,
    m: &BigUint,
    dims: RangeInclusive<usize>,
    floor: f64,
) -> Result<Option<RankedMultiplier>> {
    let lcg =
        Linear { a: vec![(&a % m).into()], c: 0.into(), m: m.clone().into(), seed: Vec::new() };
    let (mut dual, mut merits) = (Dual::new(&lcg), Vec::new());
    for dim in dims {
        match dual.test(dim)?.merit {
            merit if merit > floor => merits.push(merit),
            _ => return Ok(None),
        }
    }
    Ok(Some(RankedMultiplier {
        a,
        merit: merits.iter().copied().fold(f64::INFINITY, f64::min),
        merits,
    }))
}
