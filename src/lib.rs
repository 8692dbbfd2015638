//! Unix filters that generate random numbers and test anyone's.

#[doc(hidden)]
pub mod cli;
mod encode;
mod error;
mod format;
mod generator;
mod math;
mod notation;
mod sample;
mod theory;

pub use error::Error;
