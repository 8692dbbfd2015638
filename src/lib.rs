//! Unix filters that generate random numbers and test anyone's, over pipes.
//!
//! The binaries are the product; see the README. The library offers one thing: running
//! `rngcheck`'s battery on a generator inside your own process, as from a test.
//!
//! ```
//! use rngpipe::{Check, Verdict};
//!
//! let mut state = 1u64;
//! let splitmix = || {
//!     state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
//!     let z = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
//!     let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
//!     z ^ z >> 31
//! };
//! let report = Check::new(100_000).u64s(splitmix)?;
//! assert_eq!(report.verdict(), Verdict::Pass, "{report}");
//!
//! let mut z = 1u64;
//! let randu = || {
//!     z = z * 65539 % (1 << 31);
//!     z
//! };
//! let report = Check::new(100_000).integers(0..=(1 << 31) - 1, randu)?;
//! assert_eq!(report.verdict(), Verdict::Fail);
//! assert!(report.to_string().contains("9 U(i) - 6 U(i+1) + U(i+2)"));
//! # Ok::<(), rngpipe::Error>(())
//! ```
//!
//! # Architecture
//!
//! Data flows one way, in blocks, and no stage imports a later one.
//!
//! ```text
//! generator -> encode -> (pipe) -> decode -> statistic -> filter  -> report
//!                                         \-> structure -> battery -/
//!                                         \-> plot, reshape
//! ```
//!
//! | module | job |
//! |---|---|
//! | `sample` | a block of values and their support |
//! | `generator`, `encode` | one file a family and one table of names; stream formats, and bytes from blocks |
//! | `theory`, `math` | periods and the spectral test; modular arithmetic, GF(2), lattices, numbers as people type them |
//! | `decode` | the one input layer: blocks of fixed length from any bytes, or a diagnosis |
//! | `model` | what good data looks like: a distribution, seen through a range or a grid |
//! | `pvalue` | null distributions, in logarithms; the only user of statrs |
//! | `statistic` | accumulators that take blocks and do no I/O |
//! | `filter` | drives one accumulator to a report, or to a p-value for each block |
//! | `battery`, `structure` | `rngcheck`: a table of tests, and the searches for a rule |
//! | `entropy` | `rngentropy`: the estimators of NIST SP 800-90B |
//! | `report` | one value, rendered as text, JSON or HTML |
//! | `plot`, `reshape` | `rngplot`'s pictures and `rngcat`'s steps |
//! | `cli` | one file a tool; the only user of clap and the standard streams |
//!
//! Integers stay integers all the way to the bit-level tests. Hot loops are compiled once for each
//! vector unit (`math::kernel`) and add in a fixed order, so results do not depend on the CPU.

mod battery;
#[doc(hidden)]
pub mod cli;
mod decode;
mod encode;
mod entropy;
mod error;
mod escape;
mod filter;
mod generator;
mod input;
mod math;
mod message;
mod model;
mod plot;
mod pvalue;
mod report;
mod reshape;
mod sample;
mod statistic;
mod structure;
mod theory;

pub use battery::library::{Check, Report};
#[cfg(fuzzing)]
pub use decode::exercise::exercise;
pub use error::ToolError as Error;
pub use model::Value;
pub use report::Verdict;

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
