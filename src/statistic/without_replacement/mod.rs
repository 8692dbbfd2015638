//! This module tests streams that are made of rows in which no value repeats.
//!
//! A shuffle holds every item once, and a draw holds only some, as in a lottery. The values in a
//! row are dependent, so the ordinary chi-square test would have the wrong null distribution.
//! [`shuffles`] and [`draws`] each give their own statistics, and [`rows`] cuts the stream up for
//! both.

mod draws;
mod rows;
mod shuffles;

pub use draws::Draws;
pub use shuffles::Shuffles;
