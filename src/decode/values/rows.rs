//! The lengths of the rows, and the values that a first row lists.

use super::alphabet::Alphabet;
use super::number::{self, Style};
use crate::decode::message::lossy;
use crate::error::{Result, bail};
use crate::math::notation::counted;
use crate::message::{Flag, message};
use crate::sample::Range;

const MAX_ROW: usize = 1 << 20;

#[derive(Default)]
pub struct Rows {
    /// Rows of unequal length are an error.
    pub strict: bool,
    /// Values in the row that has not yet ended.
    open: usize,
    first: Option<usize>,
    ragged: bool,
}

impl Rows {
    pub fn new(strict: bool) -> Self {
        Self { strict, ..Self::default() }
    }

    /// The length that every row has had, if it is more than 1.
    pub fn common_len(&self) -> Option<usize> {
        self.first.filter(|&length| length > 1 && !self.ragged && self.open <= length)
    }

    #[inline]
    pub fn must_go_on(&self) -> bool {
        self.strict && self.open > 0
    }

    #[inline]
    pub fn add(&mut self) -> Result<()> {
        self.open += 1;
        if self.strict && self.open > MAX_ROW {
            bail!("a row is limited to {MAX_ROW} values");
        }
        Ok(())
    }

    pub fn end(&mut self) -> Result<()> {
        let length = std::mem::take(&mut self.open);
        match self.first {
            _ if length == 0 => {}
            None => self.first = Some(length),
            Some(first) if first != length && self.strict => {
                bail!("{} where the first row has {first}", counted(length as u64, "value"))
            }
            Some(first) => self.ragged |= first != length,
        }
        Ok(())
    }

    /// Takes note of rows that hold one value each.
    pub fn singles(&mut self) {
        self.ragged = true;
    }
}

pub enum Listed {
    Integers(Range),
    Symbols(Alphabet),
}

/// What a row is a permutation of: a run of integers, some words, or one word's characters.
pub fn listed_by(row: &[Vec<u8>]) -> Result<Listed> {
    let whole = |text: &[u8]| number::parse(text, Style::default())?.whole();
    let integers: Option<Vec<i128>> = row.iter().map(|text| whole(text)).collect();
    let ends = integers.and_then(|all| Some((*all.iter().min()?, *all.iter().max()?)));
    if let Some((low, high)) = ends
        && (1..row.len() as u128).contains(&high.abs_diff(low))
        && low.unsigned_abs() <= 1 << 64
    {
        return Ok(Listed::Integers(Range { low, max_offset: high.abs_diff(low) as u64 }));
    }
    let mut labels: Vec<String> = match row {
        [word] => lossy(word).chars().map(String::from).collect(),
        _ => row.iter().map(|text| lossy(text)).collect(),
    };
    labels.sort_by_cached_key(|label| (whole(label.as_bytes()), label.clone()));
    labels.dedup();
    Alphabet::new(labels, row.len() > 1).map(Listed::Symbols).map_err(|why| {
        message!(
            "the first row cannot list the possible values ({}): give {} or {}",
            why,
            Flag::Range,
            Flag::Alphabet
        )
        .into()
    })
}
