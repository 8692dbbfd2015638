//! Multiple recursive generators (L'Ecuyer, Blouin and Couture, "A search for good multiple
//! recursive random number generators", 1993) and their additive special case, the lagged
//! Fibonacci generator (Knuth, TAOCP volume 2, section 3.2.2).

use super::lcg::MERSENNE_31;
use super::splitmix::seed_state;
use super::{Built, Generator, Output, SavedWords, Spec, Transition};
use super::{fill_mapped, spacing_within, state, step_over, zero_state_warning};
use crate::error::{Result, bail};
use crate::math::modular::{Multiplier, add_mod};
use crate::math::recurrence::Recurrence;
use multiversion::multiversion;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

pub const MAX_LAG: usize = 1 << 15;
/// A jump costs the square of the order when every coefficient is in use.
const MAX_COEFFICIENTS: usize = 4096;
/// Values computed side by side, from states this far back, in a recurrence of low order.
const LANES: usize = 64;
const MAX_LEAPING_ORDER: usize = 8;
/// The fifth-order generator of the 1993 paper.
const DEFAULT_COEFFICIENTS: [u64; 5] = [107_374_182, 0, 0, 0, 104_480];

struct Mrg {
    rule: Recurrence,
    /// The longest lag first, so that the newest value is waited for last.
    terms: Vec<(usize, Multiplier)>,
    /// The weights of a state in the value [`LANES`] past it, made when first needed.
    leap: Option<Vec<Multiplier>>,
    /// Past values, oldest first: the last `rule.order` are the state.
    history: Vec<u64>,
    /// The low bits that are left out of the output.
    shift: u32,
}

pub fn mrg(spec: &Spec) -> Built {
    let m = spec.modulus(MERSENNE_31)?;
    let max = m as i128 - 1;
    let residue = |a| Ok(spec.within("-a", a, -max..=max)?.rem_euclid(max + 1) as u64);
    let coefficients = match spec.list("-a") {
        Some(given) => given.iter().map(residue).collect::<Result<_>>()?,
        None if m == MERSENNE_31 => DEFAULT_COEFFICIENTS.to_vec(),
        None => bail!("mrg needs -a A1,A2,... to go with -m"),
    };
    if coefficients.len() > MAX_COEFFICIENTS {
        bail!("mrg takes at most {MAX_COEFFICIENTS} multipliers, not {}", coefficients.len());
    }
    let state = seed_state(spec, coefficients.len(), m)?;
    Ok(Box::new(Mrg::new(Recurrence::new(&coefficients, m), state)))
}

pub fn fibonacci(spec: &Spec) -> Built {
    let m = spec.modulus(1 << 32)?;
    let lag = |lag: &BigInt| spec.within("--lags", lag, 1..=MAX_LAG);
    let (short, long) = match spec.list("--lags") {
        None => (1, 2),
        Some([r, s]) if r != s => (lag(r.min(s))?, lag(r.max(s))?),
        Some(_) => bail!("fibonacci needs two different lags, such as --lags 24,55"),
    };
    let is_classic = long == 2 && spec.list("--seed").is_none();
    let mut state = if is_classic { vec![1, 1] } else { seed_state(spec, long, m)? };
    let was_spread = spec.list("--seed").is_none_or(|words| words.len() == 1);
    if was_spread && m.is_even() && state.iter().all(Integer::is_even) {
        state[0] += 1;
    }
    Ok(Box::new(Mrg::new(Recurrence::lagged(short, long, m), state)))
}

/// glibc's `srandom(S); random()`: lags 3 and 31 modulo 2^32, without the lowest bit.
pub fn glibc_random(spec: &Spec) -> Built {
    const WARM_UP: usize = 310;
    let seed = (spec.seed_word(1)? as u32).max(1);
    // glibc fills the table in signed arithmetic, and starts three words into it.
    let minstd = |z: &i64| Some((16807 * z).rem_euclid(MERSENNE_31 as i64));
    let table = std::iter::successors(Some(i64::from(seed as i32)), minstd);
    let mut state: Vec<u64> = table.take(31).map(|z| u64::from(z as u32)).collect();
    state.rotate_left(3);
    let mut generator = Mrg { shift: 1, ..Mrg::new(Recurrence::lagged(3, 31, 1 << 32), state) };
    generator.fill(&mut [0; WARM_UP])?;
    Ok(Box::new(generator))
}

impl Mrg {
    fn new(rule: Recurrence, history: Vec<u64>) -> Self {
        let terms = rule.terms.iter().rev().map(|&(lag, a)| (lag, Multiplier::new(a, rule.m)));
        Self { terms: terms.collect(), leap: None, rule, history, shift: 0 }
    }

    fn state(&self) -> &[u64] {
        &self.history[self.history.len() - self.rule.order..]
    }
}

/// Computes `values[start..]`. The newest value stays in a register.
#[inline(always)]
fn extend(values: &mut [u64], start: usize, next: impl Fn(&[u64], u64) -> u64) {
    let mut newest = values[start - 1];
    for index in start..values.len() {
        newest = next(&values[..index], newest);
        values[index] = newest;
    }
}

/// Computes the rest of `values` from the first [`LANES`] + order - 1, for m below 2^32.
#[multiversion(targets("x86_64+avx2"))]
fn extend_by_leaps(values: &mut [u32], leap: &[Multiplier], m: u32) {
    for start in (LANES + leap.len() - 1..values.len()).step_by(LANES) {
        let (past, ahead) = values.split_at_mut(start);
        let mut sums = [0; LANES];
        for (weight, words) in
            leap.iter().zip(past[start + 1 - LANES - leap.len()..].windows(LANES))
        {
            for (sum, &z) in sums.iter_mut().zip(words) {
                let (term, room) = (weight.times_narrow(z), m - *sum);
                *sum = if term >= room { term - room } else { term + *sum };
            }
        }
        ahead.iter_mut().zip(sums).for_each(|(slot, sum)| *slot = sum);
    }
}

impl Generator for Mrg {
    fn output(&self) -> Output {
        Output::modulo(self.rule.m >> self.shift)
    }

    fn fill(&mut self, out: &mut [u64]) -> Result<()> {
        let Recurrence { order, m, .. } = self.rule;
        if self.history.len() > 2 * order {
            self.history.drain(..self.history.len() - order);
        }
        let (start, values) = (self.history.len(), &mut self.history);
        values.resize(start + out.len(), 0);
        let back = |past: &[u64], lag: usize| past[past.len() - lag];
        match (&self.rule.terms[..], &self.terms[..]) {
            (&[(short, 1), (long, 1)], _) if m.is_power_of_two() => {
                let sum = |past: &[u64]| back(past, short).wrapping_add(back(past, long));
                extend(values, start, |past, _| sum(past) & (m - 1) as u64);
            }
            (&[(short, 1), (long, 1)], _) => {
                extend(values, start, |past, _| add_mod(back(past, short), back(past, long), m));
            }
            (_, &[(long, older), (1, newer)]) => extend(values, start, |past, newest| {
                add_mod(newer.times(newest), older.times(back(past, long)), m)
            }),
            (_, terms) => extend(values, start, |past, _| {
                terms.iter().fold(0, |sum, &(lag, a)| add_mod(sum, a.times(back(past, lag)), m))
            }),
        }
        out.iter_mut().zip(&values[start..]).for_each(|(slot, z)| *slot = z >> self.shift);
        Ok(())
    }

    fn fill_narrow(&mut self, out: &mut [u32]) -> Result<()> {
        let Recurrence { order, m, .. } = self.rule;
        let can_leap = order <= MAX_LEAPING_ORDER && out.len() > 4 * LANES;
        let Some(narrow_m) = u32::try_from(m).ok().filter(|_| can_leap) else {
            return fill_mapped(self, out, |z| z as u32);
        };
        fill_mapped(self, &mut out[..LANES + order - 1], |z| z as u32)?;
        let leap = self.leap.get_or_insert_with(|| {
            let weights = self.rule.power(&[0, 1], &(LANES + order - 1).into());
            weights.into_iter().map(|weight| Multiplier::new(weight, m)).collect()
        });
        extend_by_leaps(out, leap, narrow_m);
        self.history = out[out.len() - order..].iter().map(|&z| z.into()).collect();
        Ok(())
    }

    fn skip(&mut self, count: &BigUint) -> Result<()> {
        if *count < (64 * self.rule.order).into() {
            return step_over(self, count);
        }
        self.history = self.rule.jump(self.state(), count);
        Ok(())
    }

    fn spacing(&self) -> BigUint {
        // The longest period there can be: m^k - 1, or (2^k - 1) m/2 under an even modulus.
        let (m, order) = (BigUint::from(self.rule.m), self.rule.order.min(200) as u32);
        let period = if m.is_even() { &m << (order - 1) } else { m.pow(order) };
        spacing_within(&period, m.is_even())
    }

    fn save(&self) -> Result<Vec<BigUint>> {
        Ok(state::words(self.state()))
    }

    fn load(&mut self, words: &mut SavedWords) -> Result<()> {
        self.history.truncate(self.rule.order);
        words.fill(&mut self.history, (self.rule.m - 1) as u64)
    }

    fn transition(&self) -> Transition {
        Transition::Recurrence { rule: self.rule.clone(), state: self.state().to_vec() }
    }

    fn warnings(&self) -> Vec<String> {
        let state = self.state();
        let shared = state.iter().fold(self.rule.m, |shared, &z| shared.gcd(&z.into()));
        let next = self.rule.next(state);
        if shared == self.rule.m {
            zero_state_warning(state)
        } else if state.iter().all(|&z| z == next) {
            vec![format!("the seed is a fixed point: every value will be {next}")]
        } else if shared > 1 {
            vec![format!("every seed word shares the factor {shared} with m, as will every value")]
        } else {
            Vec::new()
        }
    }
}
