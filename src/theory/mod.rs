//! What can be proved about a generator from its parameters: periods, moments and lattices.

mod congruential;
pub mod cycles;
pub mod linear;
pub mod moments;
pub mod period;
mod recursive;
pub mod search;
pub mod spectral;
#[cfg(test)]
mod tests;

use num_bigint::BigUint;
use serde::Serializer;
use std::fmt::Display;

/// The path of a state: `tail` steps, and then a cycle.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Orbit {
    pub period: BigUint,
    /// The states that never return, counting the seed.
    pub tail: u64,
}

/// Integers go into JSON as decimal strings, since they pass 2^53.
fn decimal<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

fn decimals<S: Serializer>(values: &[impl Display], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(values.iter().map(ToString::to_string))
}

fn optional_decimal<S: Serializer>(
    value: &Option<impl Display>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&value.as_ref().map(ToString::to_string), serializer)
}
