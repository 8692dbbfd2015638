//! The last stage: numbers and symbols, checked against what is possible.

pub mod alphabet;
pub mod expect;
pub mod fraction;
pub mod hints;
pub mod number;

pub mod reduce;
pub mod rows;
pub mod sink;
pub mod spelling;
pub mod store;
pub mod uuid;

pub mod words;
