//! Looks for an exact rule behind the samples, which the estimators would take for noise.
//!
//! The structure searches judge against uniform values, so raw noise sets many of them off. A find
//! counts here only if it is a rule that every value obeys, and that no stuck or ticking bit explains.

use super::rereadings::{Rereading, as_bits, as_words};
use super::samples::Samples;
use super::series::changes;
use crate::battery::{Selection, Settings};
use crate::error::Result;
use crate::finding::{Finding, Lags, Symptom, TestedBit};
use crate::math::notation::{counted, grouped};
use crate::model::Hypothesis;
use crate::report::TestResult;
use crate::sample::Range;
use crate::source::{MemorySource, SourceError};
use serde::Serialize;

/// Each sample is searched in a dozen readings, so each search has a far smaller alpha than usual.
const RULE_ALPHA: f64 = 1e-9;
/// A rule is believed only once it has foretold this many changes of value. Noise that seldom
/// moves obeys almost any rule.
const MIN_CHANGES: usize = 32;
/// So long a stretch of a shift register's bits recurs only with its whole period.
const TELLING_BITS: usize = 64;
/// With a modulus that is a power of two, a relation's constant may go round a cycle this long.
const PHASES: usize = 24;
/// A hardware clock in the lowest bit has a shorter period than this, or changes seldom.
const LONG_PERIOD: usize = 1024;

#[derive(Debug, Serialize)]
pub struct ExactRule {
    pub test: String,
    pub found_in: String,
    pub meaning: String,
}

pub fn exact_rule(samples: &Samples) -> Result<Option<ExactRule>> {
    if let Some(rule) = repetition(samples) {
        return Ok(Some(rule));
    }
    for reading in as_words(samples).into_iter().chain(as_bits(samples)) {
        if changes(&reading.values[reading.values.len() / 2..]) < MIN_CHANGES {
            continue;
        }
        for result in structure_in(&reading)? {
            if let Some(meaning) = if_exact(&result, &reading) {
                return Ok(Some(ExactRule { test: result.name, found_in: reading.name, meaning }));
            }
        }
    }
    Ok(None)
}

/// The results of the searches for a rule, run on one reading of the samples.
fn structure_in(reading: &Rereading) -> Result<Vec<TestResult>> {
    let values = reading.values.iter().copied();
    let mut source = match reading.size {
        Some(size) => MemorySource::integers(Range::of_size(size), values.map(|z| Ok(z.into()))),
        None => MemorySource::reals(Hypothesis::STANDARD, values.map(f64::from_bits)),
    };
    let settings = Settings {
        alpha: RULE_ALPHA,
        strict: true,
        selection: Selection::rule_searches(),
        threads: Some(1),
        ..Settings::default()
    };
    match source.run_battery(settings) {
        Ok(report) => Ok(report.results),
        // Reals outside 0 to 1 are not a generator's output.
        Err(SourceError::Value(_)) => Ok(Vec::new()),
        Err(SourceError::Battery(error)) => Err(error.into()),
    }
}

/// The result's finding in words, if it is a rule that noise cannot give.
fn if_exact(result: &TestResult, reading: &Rereading) -> Option<String> {
    let finding = result.rejected_for()?;
    if reading.size == Some(2) {
        return match finding {
            Finding::ShiftRegister { bit: TestedBit::Lowest, length } if !result.is_on_words() => {
                shift_register(&reading.values, *length)
            }
            _ => None,
        };
    }
    let holds_at_lags = |near: usize, far: usize| {
        [(1, 1), (1, -1), (-1, 1), (-1, -1)].into_iter().any(|(first, second)| {
            let terms = [(0, first), (far.abs_diff(near), second), (far.max(near), 1)];
            holds_but_for_rounding(&terms, reading)
        })
    };
    let is_exact = match finding {
        // The packed words are a reading of their own, and are checked as one.
        _ if result.is_on_words() => false,
        // A linear recurrence was checked on every value, and these others on the first ones only.
        Finding::LinearRecurrence { .. } => true,
        Finding::Other(Symptom::Polynomial { .. } | Symptom::Fraction { .. }) => {
            reading.size > Some(256) && reading.looks_even()
        }
        Finding::Planes { vector, .. } => {
            let terms = vector.iter().copied().enumerate().filter(|term| term.1 != 0);
            holds_but_for_rounding(&terms.collect::<Vec<_>>(), reading)
        }
        Finding::Other(
            Symptom::LaggedSum { lags: Lags { near, far, .. }, .. }
            | Symptom::LaggedBias { lags: Lags { near, far, .. }, .. },
        ) => holds_at_lags(*near, *far),
        Finding::Other(Symptom::LaggedBits { lags, .. }) => {
            matches!(lags[..], [near, far] if holds_at_lags(near, far))
        }
        _ => false,
    };
    is_exact.then(|| finding.to_string())
}

/// Whether a sum of (offset, coefficient) terms is the same everywhere, modulo the range, to within
/// what dropping a generator's low bits would leave. A clock with jitter comes close, but not so close.
fn holds_but_for_rounding(terms: &[(usize, i64)], reading: &Rereading) -> bool {
    let (Some(size), [_, _, .., (last, _)]) = (reading.size, terms) else { return false };
    let (size, slack) = (size as i128, terms.iter().map(|term| i128::from(term.1.abs())).sum());
    let sum = |window: &[u64]| -> i128 {
        terms.iter().map(|&(offset, h)| i128::from(h) * i128::from(window[offset])).sum()
    };
    let holds_from = |phase: usize| {
        let mut sums = reading.values.windows(last + 1).skip(phase).step_by(PHASES).map(sum);
        let (first, mut least, mut most) = (sums.next().unwrap_or(0), 0, 0);
        sums.all(|sum| {
            let away = (sum - first + size / 2).rem_euclid(size) - size / 2;
            (least, most) = (away.min(least), away.max(most));
            most - least < slack
        })
    };
    2 * slack <= size && (0..PHASES).all(holds_from) && reading.looks_even()
}

/// Any pattern that repeats is a shift register as long as its period, and one bit of real noise
/// may tick so. A generator's period is far longer than its register.
fn shift_register(bits: &[u64], length: usize) -> Option<String> {
    let end = &bits[bits.len().checked_sub(TELLING_BITS)?..];
    let ticks =
        bits.windows(TELLING_BITS).rev().skip(1).take(4 * length).any(|window| window == end);
    (!ticks && 2 * length + TELLING_BITS <= bits.len()).then(|| {
        format!(
            "The bits follow a linear recurrence (a shift register) of length {}, so {} of them predict all the rest.",
            grouped(length as u64),
            grouped(2 * length as u64)
        )
    })
}

/// Samples that never change or that go round a cycle; or a long cycle in the lowest bit, as the
/// middle bits of a congruential generator have.
fn repetition(samples: &Samples) -> Option<ExactRule> {
    let rule = |found_in: &str, meaning: String| {
        Some(ExactRule { test: "cycle".to_owned(), found_in: found_in.to_owned(), meaning })
    };
    let described = |repeats: &[u8], period: usize| {
        let (count, period) =
            (counted((repeats.len() + period) as u64, "value"), grouped(period as u64));
        format!("The last {count} repeat exactly, with a period of {period}.")
    };
    let narrow = &samples.narrow[..];
    let name = if samples.are_reduced() { "the assessed bits" } else { "the samples" };
    if narrow.len() > MIN_CHANGES && changes(narrow) == 0 {
        return rule(name, "The value never changes.".to_owned());
    }
    if let Some((repeats, period)) = cycle(narrow)
        && changes(repeats) >= 2 * MIN_CHANGES
    {
        return rule(name, described(repeats, period));
    }
    let lowest: Vec<u8> = narrow.iter().map(|sample| sample & 1).collect();
    let (repeats, period) = cycle(&lowest)?;
    let pseudo_random =
        period >= LONG_PERIOD && (40..=60).contains(&(100 * changes(repeats) / repeats.len()));
    rule(&format!("the lowest bit of {name}"), described(repeats, period)).filter(|_| pseudo_random)
}

/// A cycle that fills the last half or more: its turns after the first, and its period. By the
/// failure function of Knuth, Morris and Pratt (1977), on the samples read backwards.
fn cycle(samples: &[u8]) -> Option<(&[u8], usize)> {
    let back = |index: usize| samples[samples.len() - 1 - index];
    let (mut borders, mut border) = (vec![0u32; samples.len()], 0);
    for index in 1..samples.len() {
        while border > 0 && back(index) != back(border) {
            border = borders[border - 1] as usize;
        }
        border += usize::from(back(index) == back(border));
        borders[index] = border as u32;
    }
    let period_of = |length: usize| length - borders[length - 1] as usize;
    let length =
        (samples.len() / 2..=samples.len()).rfind(|&length| 2 * period_of(length) <= length)?;
    let period = period_of(length);
    Some((&samples[samples.len() - length + period..], period))
}
