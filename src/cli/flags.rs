//! This module teaches clap the flag values that several tools share, such as formats and byte
//! orders. The types themselves are defined in the library, which does not depend on clap.

use crate::encode::format::Format;
use crate::sample::Endian;
use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// Returns the name and help of every format that can be read, which is all of them.
pub fn read_formats() -> impl Iterator<Item = PossibleValue> {
    Format::TABLE.into_iter().map(|(_, name, help)| PossibleValue::new(name).help(help))
}

pub fn format_named(name: &str) -> Option<Format> {
    Format::TABLE.iter().find(|&&(_, known, _)| known == name).map(|&(format, ..)| format)
}

/// Returns the parser for a flag that may name either the format to read or the format to write.
pub fn any_format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(read_formats()).try_map(|name| format_named(&name).ok_or("no format"))
}

/// A flag of type `Format` accepts only the formats that can be written.
impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        const ALL: [Format; Format::WRITTEN] = {
            let mut all = [Format::Text; Format::WRITTEN];
            let mut index = 0;
            while index < all.len() {
                let (format, ..) = Format::TABLE[index];
                all[index] = format;
                index += 1;
            }
            all
        };
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (_, name, help) = Self::TABLE.into_iter().find(|(format, ..)| format == self)?;
        Some(PossibleValue::new(name).help(help))
    }
}

impl ValueEnum for Endian {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Little, Self::Big]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Self::Little => "little",
            Self::Big => "big",
        }))
    }
}

/// Returns the chosen values without repeats and in their declared order, or all the values if none
/// was chosen.
pub fn distinct_or_all<T: ValueEnum + PartialEq>(chosen: &[T]) -> Vec<T> {
    T::value_variants()
        .iter()
        .filter(|value| chosen.is_empty() || chosen.contains(value))
        .cloned()
        .collect()
}
