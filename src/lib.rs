//! Unix filters that generate random numbers and test anyone's.

mod battery;
#[doc(hidden)]
pub mod cli;
mod decode;
mod dither;
mod encode;
mod error;
mod filter;
mod format;
mod generator;
mod kernel;
mod math;
mod model;
mod notation;
mod plot;
mod pvalue;
mod report;
mod reshape;
mod sample;
mod statistic;
mod structure;
mod theory;

pub use error::Error;

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
