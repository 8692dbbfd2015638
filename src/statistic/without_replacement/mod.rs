//! Rows that hold no value twice: shuffles, and draws without replacement.

mod draws;
mod rows;
mod shuffles;

pub use draws::Draws;
pub use shuffles::Shuffles;
