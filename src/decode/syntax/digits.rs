//! ASCII bits, and hexadecimal digits run together as `xxd -p` writes them, or between colons.

use super::decoder::{Decoder, byte_by_byte};
use crate::decode::container::bytes::Bytes;
use crate::decode::message::{at_line, quoted};
use crate::decode::values::number::Number;
use crate::decode::values::sink::Sink;
use crate::error::{Result, advise, bail};
use crate::math::notation::counted;
use crate::message::{Flag, Message, message};

/// Groups of digits, with white space, commas and brackets ignored.
pub struct Digits {
    radix: u32,
    per_value: u32,
    /// What stands between values, as the colon in `ba:5b` does.
    joiner: Option<u8>,
    line: u64,
    partial: (u64, u32),
    /// The digits on the first line, on the last that ended, and on this one.
    lengths: (Option<u64>, u64, u64),
    left_over: u32,
}

impl Digits {
    pub fn bits() -> Self {
        Self { radix: 2, ..Self::hex(1, None, 1) }
    }

    pub fn hex(per_value: u32, joiner: Option<u8>, line: u64) -> Self {
        Self {
            radix: 16,
            per_value,
            joiner,
            line,
            partial: (0, 0),
            lengths: (None, 0, 0),
            left_over: 0,
        }
    }

    #[inline]
    fn take(&mut self, byte: u8, sink: &mut Sink) -> Result<()> {
        if let Some(digit) = char::from(byte).to_digit(self.radix) {
            self.partial =
                (self.partial.0 * u64::from(self.radix) + u64::from(digit), self.partial.1 + 1);
            self.lengths.2 += 1;
            if self.partial.1 == self.per_value {
                sink.number(Number::Integer(std::mem::take(&mut self.partial).0.into()), b"")?;
            }
        } else if Some(byte) != self.joiner
            && !byte.is_ascii_whitespace()
            && !b",;[]".contains(&byte)
        {
            bail!(
                "{} is not {}",
                quoted(&[byte]),
                if self.radix == 2 { "0 or 1" } else { "a hex digit" }
            );
        } else if self.joiner.is_some() && self.partial.1 % 2 == 1 {
            bail!("a byte has only one hex digit");
        } else if matches!(byte, b'\n' | b'\r') {
            self.end_line(sink)?;
        }
        Ok(())
    }

    fn end_line(&mut self, sink: &mut Sink) -> Result<()> {
        let (first, _, length) = self.lengths;
        if length > 0 {
            self.lengths = (first.or(Some(length)), length, 0);
        }
        // The lines of a stream of digits are rows only to one who asks for rows.
        if sink.rows.strict { sink.end_row() } else { Ok(()) }
    }

    fn finish(&mut self, sink: &mut Sink) -> Result<()> {
        let has_lines = self.lengths.0.is_some() && self.line > 2;
        self.end_line(sink)?;
        // Lines of one length were not cut off: their width is just no multiple of a word's.
        if has_lines && self.lengths.0 == Some(self.lengths.1) {
            self.left_over = self.partial.1;
        } else if self.partial.1 > 0 {
            let (unit, bits) =
                if self.partial.1.is_multiple_of(2) { ("bytes", 8u32) } else { ("digits", 4) };
            advise!(
                "the input ends {} into a hex word of {}: to read it as {}, use {} {}",
                counted(self.partial.1.into(), "digit"),
                self.per_value,
                unit,
                Flag::Bits,
                bits
            );
        }
        Ok(())
    }
}

impl Decoder for Digits {
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()> {
        self.line = byte_by_byte(bytes, sink, self.line, |byte, sink| self.take(byte, sink))?;
        if sink.is_hungry() && bytes.stopped.is_none() {
            self.finish(sink).map_err(at_line(self.line))?;
        }
        Ok(())
    }

    fn finish_line(&mut self, bytes: &mut Bytes) -> Result<()> {
        bytes.take_line_end()
    }

    fn note(&self) -> Option<Message> {
        (self.left_over > 0).then(|| {
            let digits = counted(self.left_over.into(), "hex digit");
            message!(
                "{} at the end did not fill a word and were not read: {} 4 reads every digit",
                digits,
                Flag::Bits
            )
        })
    }
}
