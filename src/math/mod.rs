//! Exact arithmetic that knows nothing of generators or streams.

pub mod affine;
pub mod factor;
pub mod gf2;
pub mod lattice;
pub mod modular;
pub mod recurrence;
