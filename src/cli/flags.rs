//! Flag values that several tools share.

use crate::encode::format::Format;
use crate::sample::Endian;
use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// The names of the formats that can be read.
pub fn read_formats() -> impl Iterator<Item = PossibleValue> {
    Format::TABLE.into_iter().map(|(_, name, help)| PossibleValue::new(name).help(help))
}

pub fn format_named(name: &str) -> Option<Format> {
    Format::TABLE.iter().find(|row| row.1 == name).map(|row| row.0)
}

/// For a flag that may name the format to read or the format to write.
pub fn any_format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(read_formats()).try_map(|name| format_named(&name).ok_or("no format"))
}

/// The formats that can be written.
impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        const ALL: [Format; Format::WRITTEN] = {
            let mut all = [Format::Text; Format::WRITTEN];
            let mut index = 0;
            while index < all.len() {
                all[index] = Format::TABLE[index].0;
                index += 1;
            }
            all
        };
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (_, name, help) = Self::TABLE.into_iter().find(|row| row.0 == *self)?;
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

/// The choices made, once each and in their listed order; all of them if none was made.
pub fn distinct_or_all<T: ValueEnum + PartialEq>(chosen: &[T]) -> Vec<T> {
    T::value_variants()
        .iter()
        .filter(|value| chosen.is_empty() || chosen.contains(value))
        .cloned()
        .collect()
}
