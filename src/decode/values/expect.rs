//! What the values must be.

use super::number::Number;
use crate::model::{Distribution, Hypothesis};
use crate::sample::Range;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Expect {
    Integers(Range),
    Counts,
    Reals(Hypothesis),
    /// Any finite real, for conversion.
    AnyReal,
    /// Any finite number, whole or not, for a comparison of two samples.
    AnyNumber,
    /// Not known until the first row has listed the possible values.
    FirstRow,
}

impl Expect {
    pub fn range(self) -> Option<Range> {
        match self {
            Self::Integers(range) => Some(range),
            Self::Counts => Some(Range::of_bits(53)),
            _ => None,
        }
    }

    /// Whether only whole numbers make sense, so that a comma is never a decimal mark.
    pub fn is_whole(self) -> bool {
        self.range().is_some()
            || self == Self::FirstRow
            || matches!(self, Self::Reals(hypothesis) if hypothesis.is_discrete())
    }

    /// Whether integers would be a mistake: they need a range.
    pub fn is_unit(self) -> bool {
        matches!(self, Self::Reals(Hypothesis::STANDARD) | Self::AnyReal)
    }

    pub fn bounds(self) -> (f64, f64) {
        match self {
            Self::Reals(hypothesis) => hypothesis.distribution.bounds(),
            _ => (f64::MIN, f64::MAX),
        }
    }

    /// Why `number` does not fit, to follow the value in a message.
    pub fn objection(self, number: Number) -> String {
        let x = number.real();
        match self {
            _ if !x.is_finite() => "is not a finite number".to_owned(),
            Self::Counts => "is not a count (a whole number, 0 or more)".to_owned(),
            Self::Integers(range) if number.whole().is_some() => format!("is outside the range {range}: check --range or --bits"),
            Self::Integers(_) if x.fract() == 0.0 => "is an integer written with too few digits to be exact".to_owned(),
            Self::Integers(_) => "is not an integer: --range and --bits are for integers, --resolution is for reals".to_owned(),
            Self::Reals(Hypothesis { distribution: Distribution::STANDARD, .. }) => {
                "is outside 0 to 1: for integers add --range LO..HI, for other reals --dist (such as uniform:A,B or normal)".to_owned()
            }
            Self::Reals(hypothesis) => format!("is not a possible value of {hypothesis}"),
            Self::AnyReal | Self::AnyNumber | Self::FirstRow => "is not a finite number".to_owned(),
        }
    }
}
