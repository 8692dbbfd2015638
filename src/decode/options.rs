//! What the user said about the input.

use super::selection::column::Column;
use super::syntax::records::Splitter;
use super::values::alphabet::Alphabet;
use super::values::expect::Expect;
use crate::encode::format::Format;
use crate::error::{Result, advise};
use crate::message::Flag;
use crate::model::{Distribution, Hypothesis};
use crate::sample::Endian;
use crate::sample::Range;

#[derive(Debug, Clone, Default)]
pub struct Options {
    /// None is `auto`.
    pub format: Option<Format>,
    pub endian: Endian,
    pub range: Option<Range>,
    /// The values are these symbols, delivered as the range 0 to k - 1.
    pub alphabet: Option<Alphabet>,
    pub resolution: Option<u32>,
    pub column: Option<Column>,
    pub delimiter: Option<Splitter>,
    /// A workbook's sheet, by name or counted from 1.
    pub sheet: Option<String>,
    pub hypothesis: Hypothesis,
    pub limit: Option<u64>,
    pub purpose: Purpose,
    /// An input that ends before `limit` is no error here: see `Reader::shortfall`.
    pub may_fall_short: bool,
    /// Every row must hold the same number of values. With no range or alphabet, the first row
    /// lists the possible values.
    pub rows: bool,
    /// Reals are delivered as they parse, and no grid is looked for.
    pub verbatim: bool,
    /// No distribution is tested, so numbers of any size will do, and integers need no range.
    pub any_number: bool,
    /// A block ends at each multiple of this many values, and nothing past it is waited for.
    pub block: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Purpose {
    #[default]
    Sample,
    /// A table of observed counts.
    Counts,
    /// Conversion, where any finite real will do.
    Copy,
}

impl Options {
    /// Whether integers of a range fit the hypothesis. Weights are applied to them after reading.
    pub(super) fn takes_words(&self) -> bool {
        matches!(self.hypothesis.distribution, Distribution::STANDARD | Distribution::Weighted(_))
    }

    /// What the values must be, given the range that the format itself implies.
    pub(super) fn expect(&self, native: Option<Range>) -> Result<Expect> {
        let standard = self.takes_words();
        let declared = self.alphabet.as_ref().map(Alphabet::range).or(self.range);
        Ok(match (self.purpose, declared.or(native)) {
            (Purpose::Counts, _) => Expect::Counts,
            (_, Some(range)) if standard => Expect::Integers(range),
            (_, Some(_)) if declared.is_none() && self.hypothesis.is_discrete() => {
                Expect::Reals(self.hypothesis)
            }
            (_, Some(_)) => advise!(
                "{} {} needs reals, and these are uniform integers (from {}, {}, {} or the format)",
                Flag::Distribution,
                self.hypothesis.to_string(),
                Flag::Range,
                Flag::Bits,
                Flag::Alphabet
            ),
            (_, None) if self.rows => Expect::FirstRow,
            (_, None) if self.any_number && self.resolution.is_none() => Expect::AnyNumber,
            (Purpose::Copy, None) if standard && self.resolution.is_none() => Expect::AnyReal,
            (_, None) => Expect::Reals(self.hypothesis),
        })
    }

    /// The columns asked for, unless that is all of them.
    pub(super) fn some_columns(&self) -> Option<&Column> {
        self.column.as_ref().filter(|column| !column.is_all())
    }
}
