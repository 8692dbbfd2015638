//! Exact arithmetic that knows nothing of generators or streams.

pub mod lattice;
pub mod modular;
