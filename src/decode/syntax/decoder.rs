//! What every syntax does.

use crate::decode::container::bytes::Bytes;
use crate::decode::message::at_line;
use crate::decode::values::sink::Sink;
use crate::error::Result;
use crate::math::notation::counted;
use crate::message::{Message, message};

pub trait Decoder {
    /// Feeds the sink while it is hungry, or as far as the input goes.
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()>;

    /// Consumes the end of the last value's line, so that a copy cut at `-n` ends cleanly.
    fn finish_line(&mut self, _bytes: &mut Bytes) -> Result<()> {
        Ok(())
    }

    /// What was passed over among the values.
    fn note(&self) -> Option<Message> {
        None
    }
}

/// Hands on single bytes while the sink is hungry, and returns the line that it reached.
#[inline]
pub fn byte_by_byte(
    bytes: &mut Bytes,
    sink: &mut Sink,
    mut line: u64,
    mut take: impl FnMut(u8, &mut Sink) -> Result<()>,
) -> Result<u64> {
    while sink.is_hungry() && !bytes.fill(1)?.is_empty() {
        let (window, mut used) = (bytes.window(), 0);
        while used < window.len() && sink.is_hungry() {
            take(window[used], sink).map_err(at_line(line))?;
            line += u64::from(window[used] == b'\n');
            used += 1;
        }
        bytes.consume(used);
    }
    Ok(line)
}

pub fn skipped_comments(count: u64) -> Option<Message> {
    (count > 0).then(|| message!("skipped {} among the values", counted(count, "comment")))
}
