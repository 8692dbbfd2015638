//! The bytes that base64 encodes (RFC 4648), in either alphabet, wrapped or a token a line.

use super::binary::WordBuilder;
use super::decoder::{Decoder, byte_by_byte};
use crate::decode::container::bytes::Bytes;
use crate::decode::message::{at_line, quoted};
use crate::decode::values::sink::Sink;
use crate::error::{Result, bail};
use crate::message::{Flag, message};
use ::base64::Engine;
use ::base64::engine::general_purpose::STANDARD_NO_PAD;

/// Letters decoded at a time.
const BATCH: usize = 64;

/// The letter of the standard alphabet that a byte of either stands for.
pub fn standard_letter(byte: u8) -> Option<u8> {
    match byte {
        b'-' => Some(b'+'),
        b'_' => Some(b'/'),
        _ => (byte.is_ascii_alphanumeric() || b"+/".contains(&byte)).then_some(byte),
    }
}

/// Whether the text could be all of an encoding, with or without its padding.
pub fn is_whole(text: &[u8]) -> bool {
    let letters = text.iter().take_while(|&&byte| byte != b'=').map(|&byte| standard_letter(byte));
    letters
        .collect::<Option<Vec<u8>>>()
        .is_some_and(|letters| STANDARD_NO_PAD.decode(letters).is_ok())
}

pub struct Base64 {
    packer: WordBuilder,
    /// Each line is an encoding of its own.
    lines_are_tokens: bool,
    /// The text is PEM, and ends at a line of dashes.
    is_armoured: bool,
    in_armour: bool,
    letters: Vec<u8>,
    line: u64,
}

impl Base64 {
    pub fn new(packer: WordBuilder, lines_are_tokens: bool, is_armoured: bool, line: u64) -> Self {
        Self { packer, lines_are_tokens, is_armoured, in_armour: false, letters: Vec::new(), line }
    }

    fn take(&mut self, byte: u8, sink: &mut Sink) -> Result<()> {
        match byte {
            b'\n' | b'\r' if self.in_armour => self.in_armour = false,
            _ if self.in_armour => {}
            b'-' if self.is_armoured => {
                self.in_armour = true;
                self.flush(self.letters.len(), sink)?;
            }
            b'=' => self.flush(self.letters.len(), sink)?,
            _ if byte.is_ascii_whitespace() => {
                let spare = if self.lines_are_tokens { 0 } else { self.letters.len() % 4 };
                self.flush(self.letters.len() - spare, sink)?;
            }
            _ => {
                let Some(letter) = standard_letter(byte) else {
                    bail!("{} is not a letter of base64", quoted(&[byte]));
                };
                self.letters.push(letter);
                if self.letters.len() == BATCH {
                    self.flush(BATCH, sink)?;
                }
            }
        }
        Ok(())
    }

    fn flush(&mut self, count: usize, sink: &mut Sink) -> Result<()> {
        let mut decoded = [0; BATCH];
        let length = STANDARD_NO_PAD.decode_slice(&self.letters[..count], &mut decoded).map_err(|_| {
            message!(
                "the base64 ends inside a byte: it was cut off, or if each letter is a value, use {} in place of {}",
                Flag::Alphabet,
                Flag::Format
            )
        })?;
        self.letters.drain(..count);
        self.packer.take(&decoded[..length], sink)
    }
}

impl Decoder for Base64 {
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()> {
        self.line = byte_by_byte(bytes, sink, self.line, |byte, sink| self.take(byte, sink))?;
        if sink.is_hungry() && bytes.stopped.is_none() {
            self.flush(self.letters.len(), sink).map_err(at_line(self.line))?;
            if sink.is_hungry() {
                self.packer.finish()?;
            }
        }
        Ok(())
    }
}
