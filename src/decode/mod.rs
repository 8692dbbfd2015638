//! Blocks from bytes: the one input layer of every tool.
//!
//! ```text
//! bytes -> container -> syntax ------------> selection -> values
//!          encoding,    plain, CSV, JSON,    columns,     numbers or symbols,
//!          workbook     printed array, dump  paths        checked against the support
//! ```
//!
//! A syntax draws text from the container and hands what it finds to the stages on its right.
//! No stage guesses: `guess` looks at the first bytes, chooses the stages, and says what it chose.
//! Blocks have set lengths, so no result depends on how the bytes were split across reads.

mod container;
#[cfg(any(test, fuzzing))]
pub mod exercise;
mod guess;
mod message;
mod options;
mod reader;
#[cfg(test)]
mod round_trips;
mod selection;
mod syntax;
mod values;

pub use container::bytes::{STOP, Tee};
pub use options::{Options, Purpose};
pub use reader::Reader;
pub use selection::column::Column;
pub use syntax::records::Splitter;
pub use values::alphabet::Alphabet;
