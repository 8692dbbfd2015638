//! This module holds one value of a stream in the user's own terms, for reports and findings.
//! [`super::Model::value`] makes one from the number that the tests work with.

use crate::math::notation::six_digits;
use std::fmt;

/// One value of the data, as a finding names it. A real displays with six significant digits.
///
/// ```
/// use rngpipe::Value;
///
/// assert_eq!(Value::Integer(-3).to_string(), "-3");
/// assert_eq!(Value::Real(2.0 / 3.0).to_string(), "0.666667");
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A value from a range of integers, or from a discrete distribution.
    Integer(i128),
    /// A value from a continuous distribution.
    Real(f64),
    /// A character or a word of an alphabet.
    Symbol(String),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(z) => z.fmt(f),
            Self::Real(x) => f.pad(&six_digits(*x)),
            Self::Symbol(symbol) => f.pad(symbol),
        }
    }
}
