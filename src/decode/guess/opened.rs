//! The stages that were chosen.

use super::head::Line;
use crate::decode::message::quoted;
use crate::decode::selection::record::is_rule;
use crate::decode::syntax::decoder::Decoder;
use crate::decode::values::expect::Expect;
use crate::decode::values::number::Style;
use crate::decode::values::spelling::Spelling;
use crate::decode::values::words::Words;
use crate::encode::format::Format;
use crate::math::notation::counted;
use crate::message::{Message, message};

/// A decoder, and what is known before the first value.
pub struct Opened {
    pub decoder: Box<dyn Decoder>,
    pub format: &'static str,
    pub expect: Expect,
    pub spelling: Spelling,
    /// The bytes of text above the place where the decoder starts.
    pub skip: usize,
    /// The layout of raw binary input.
    pub words: Option<Words>,
    /// The count that a header promises, and the length of the rows.
    pub promised: Option<u64>,
    pub row_len: Option<usize>,
    /// The choice was made from all of the input, not from its start.
    pub is_whole_file: bool,
    /// The number of input bytes that the choice was made from.
    pub examined: u64,
    /// How it was read, beyond the format's name.
    pub qualifiers: Vec<String>,
    pub notes: Vec<Message>,
}

impl Opened {
    pub fn new(decoder: impl Decoder + 'static, format: Format, expect: Expect) -> Self {
        Self {
            decoder: Box::new(decoder),
            format: format.name(),
            expect,
            spelling: Spelling::Number(Style::default()),
            skip: 0,
            words: None,
            promised: None,
            row_len: None,
            is_whole_file: false,
            examined: 0,
            qualifiers: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn read_as(mut self, qualifiers: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.qualifiers.extend(qualifiers.into_iter().map(Into::into));
        self
    }

    /// Starts at this byte of the text, and notes what is above.
    pub fn starting_at(mut self, lines: &[Line], offset: usize) -> Self {
        let (above, rest) = lines.split_at(lines.partition_point(|line| line.offset < offset));
        let has_words = |line: &&Line| {
            line.text.iter().any(|byte| !b" \t[]{}".contains(byte)) && !is_rule(line.text)
        };
        if let (Some(last), Some(first)) = (above.iter().rfind(has_words), rest.first()) {
            self.notes.push(message!(
                "skipped {} above the values, ending with {}",
                counted(first.number - 1, "header line"),
                quoted(last.text)
            ));
        }
        Self { skip: offset, ..self }
    }
}
