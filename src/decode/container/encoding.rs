//! UTF-16 and UTF-32, turned into UTF-8 a piece at a time.

use crate::sample::Endian;
use byteorder::{BigEndian, ByteOrder, LittleEndian};
use encoding_rs::{UTF_16BE, UTF_16LE};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WideText {
    /// Bytes in a code unit: 2 or 4.
    pub unit: usize,
    pub endian: Endian,
}

impl WideText {
    pub fn name(self) -> String {
        format!("UTF-{}", 8 * self.unit)
    }

    pub fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> + Clone {
        bytes.chunks_exact(self.unit).map(move |unit| match self.endian {
            Endian::Little => LittleEndian::read_uint(unit, self.unit) as u32,
            Endian::Big => BigEndian::read_uint(unit, self.unit) as u32,
        })
    }
}

pub enum Transcoder {
    Utf16(encoding_rs::Decoder),
    /// With the bytes of a unit that a read cut in two.
    Utf32(WideText, Vec<u8>),
}

impl Transcoder {
    pub fn new(wide: WideText) -> Self {
        let utf16 = if wide.endian == Endian::Little { UTF_16LE } else { UTF_16BE };
        match wide.unit {
            2 => Self::Utf16(utf16.new_decoder_without_bom_handling()),
            _ => Self::Utf32(wide, Vec::new()),
        }
    }

    /// What is no character becomes U+FFFD, which is no value either.
    pub fn convert(&mut self, bytes: &[u8], last: bool) -> String {
        let mut text = String::with_capacity(2 * bytes.len() + 16);
        match self {
            // The capacity covers the worst case, so all of the input is taken.
            Self::Utf16(decoder) => drop(decoder.decode_to_string(bytes, &mut text, last)),
            Self::Utf32(wide, waiting) => {
                waiting.extend_from_slice(bytes);
                let character = |unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER);
                text.extend(wide.units(waiting).map(character));
                waiting.drain(..waiting.len() / 4 * 4);
                text.extend((last && !waiting.is_empty()).then_some(char::REPLACEMENT_CHARACTER));
            }
        }
        text
    }

    /// How many bytes of input made this much UTF-8.
    pub fn input_length(&self, text: &[u8]) -> u64 {
        let characters = text.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        match self {
            Self::Utf16(_) => 2 * (characters + text.iter().filter(|&&b| b >= 0xf0).count()) as u64,
            Self::Utf32(..) => 4 * characters as u64,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_may_be_cut_by_a_read_but_not_by_the_end() {
        let mut transcoder = Transcoder::new(WideText { unit: 4, endian: Endian::Big });
        assert_eq!(transcoder.convert(b"\0\0\0A\0\x01", false), "A");
        assert_eq!(transcoder.convert(b"\xf3\xb2\0", true), "\u{1f3b2}\u{fffd}");
    }
}
