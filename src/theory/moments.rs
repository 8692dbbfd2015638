//! The exact mean and variance of U = Z/m over the cycle that the seed leads to.

use super::json::decimal;
use super::period;
use crate::error::{Result, bail};
use crate::generator::{Generator, Transition};
use crate::math::affine::Affine;
use crate::math::factor::is_prime;
use crate::math::ratio;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Zero};
use serde::Serialize;

/// Longer fractions are of no use to a reader.
const MAX_FRACTION_BITS: u64 = 512;

#[derive(Debug, Serialize)]
pub struct CycleMoments {
    #[serde(serialize_with = "decimal")]
    pub period: BigUint,
    pub full_period: bool,
    pub mean: f64,
    pub variance: f64,
    pub mean_fraction: Option<String>,
    pub variance_fraction: Option<String>,
    /// The mean less 1/2, without the rounding of `mean`.
    pub mean_error: f64,
    /// The variance less 1/12.
    pub variance_error: f64,
    pub method: &'static str,
}

/// The sums of Z and of Z^2 over a cycle.
type PowerSums = [BigUint; 2];

pub fn of(generator: &mut dyn Generator, max_steps: u64) -> Result<CycleMoments> {
    let transition = generator.transition();
    let report = period::of(&transition, max_steps)?;
    let m = BigUint::from(generator.output().support().1) + 1u8;
    generator.skip(&report.tail.into())?;
    let (sums, method) = match closed_form(&generator.transition(), &report, &m) {
        Some(sums) => (sums, "a closed form"),
        None => (by_stepping(generator, &report.period, max_steps)?, "summing the cycle"),
    };
    let [sum, squares] = sums.map(BigInt::from);
    let (count, scale) = (BigInt::from(report.period.clone()), BigInt::from(&report.period * m));
    let (spread, scale_squared) = (count * squares - &sum * &sum, &scale * &scale);
    Ok(CycleMoments {
        period: report.period,
        full_period: report.full_period,
        mean: ratio(&sum, &scale),
        variance: ratio(&spread, &scale_squared),
        mean_fraction: fraction(&sum, &scale),
        variance_fraction: fraction(&spread, &scale_squared),
        mean_error: ratio(&(2 * &sum - &scale), &(2 * &scale)),
        variance_error: ratio(&(12 * &spread - &scale_squared), &(12 * &scale_squared)),
        method,
    })
}

fn closed_form(
    transition: &Transition,
    report: &super::orbit::Period,
    m: &BigUint,
) -> Option<PowerSums> {
    let period = &report.period;
    // Every state occurs once, but perhaps zero, and each Z comes from equally many states.
    let evenly = |states: BigUint| {
        let times = states.is_multiple_of(m).then(|| states / m)?;
        Some(progression(&BigUint::zero(), &BigUint::one(), m).map(|sum| sum * &times))
    };
    match transition {
        Transition::Lcg { step, .. } if *period == step.m => evenly(period.clone()),
        Transition::Lcg { .. } if report.full_period => evenly(period + 1u8),
        Transition::Lcg { step, z } if step.m == *m => residue_classes(step, z, period),
        Transition::Scrambled(_) if report.full_period => evenly(period.clone()),
        Transition::Recurrence { rule, .. } if report.full_period && is_prime(&rule.m.into()) => {
            evenly(period + 1u8)
        }
        Transition::Grouped { inner, .. } if report.full_period => closed_form(inner, report, m),
        // The linear generators, of period 2^k - 1.
        Transition::Proved(_) if report.full_period && period.is_odd() => evenly(period + 1u8),
        _ => None,
    }
}

/// When the cycle is one or two whole residue classes, as it always is under a power of two.
fn residue_classes(step: &Affine, z: &BigUint, period: &BigUint) -> Option<PowerSums> {
    (1..=2u8).find_map(|classes| {
        let gap = (step.repeated(&classes.into()).apply(z) + &step.m - z).gcd(&step.m);
        let count = &step.m / &gap;
        (&count * classes == *period).then(|| {
            let starts = [z.clone(), step.apply(z)].into_iter().take(classes.into());
            let each = starts.map(|start| progression(&(start % &gap), &gap, &count));
            each.fold(PowerSums::default(), |[a, b], [sum, squares]| [a + sum, b + squares])
        })
    })
}

fn progression(first: &BigUint, gap: &BigUint, count: &BigUint) -> PowerSums {
    let indices = count * (count - 1u8) / 2u8;
    let squared_indices = &indices * (2u8 * count - 1u8) / 3u8;
    [
        count * first + gap * &indices,
        count * first * first + 2u8 * first * gap * &indices + gap * gap * squared_indices,
    ]
}

fn by_stepping(
    generator: &mut dyn Generator,
    period: &BigUint,
    max_steps: u64,
) -> Result<PowerSums> {
    let Some(mut left) = u64::try_from(period).ok().filter(|&period| period <= max_steps) else {
        let bits = period.bits();
        bail!(
            "this cycle has no closed form, and its {bits}-bit period passes --max-steps {max_steps}"
        );
    };
    let [mut sum, mut squares] = PowerSums::default();
    let (is_short, mut buffer) = (generator.output().bits() <= 56, [0; 4096]);
    while left > 0 {
        let values = &mut buffer[..left.min(4096) as usize];
        generator.fill_long(values)?;
        if is_short {
            sum += values.iter().sum::<u128>();
            squares += values.iter().map(|z| z * z).sum::<u128>();
        } else {
            for &z in values.iter() {
                sum += z;
                squares += BigUint::from(z) * z;
            }
        }
        left -= values.len() as u64;
    }
    Ok([sum, squares])
}

fn fraction(numerator: &BigInt, denominator: &BigInt) -> Option<String> {
    let common =
        (denominator.bits() <= 4 * MAX_FRACTION_BITS).then(|| numerator.gcd(denominator))?;
    let (numerator, denominator) = (numerator / &common, denominator / &common);
    (denominator.bits() <= MAX_FRACTION_BITS).then(|| format!("{numerator}/{denominator}"))
}
