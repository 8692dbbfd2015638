//! The bytes that xxd, hexdump or od printed. Every offset is checked, and none is data.

use super::binary::WordBuilder;
use super::decoder::Decoder;
use crate::decode::container::bytes::Bytes;
use crate::decode::message::{at_line, quoted};
use crate::decode::values::sink::Sink;
use crate::error::{Result, bail, invalid};
use crate::sample::Endian;

/// How the lines of a dump are written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dialect {
    /// None if the lines have no offsets.
    pub offset_radix: Option<u32>,
    pub radix: u32,
    /// Bytes in a group, and their order: xxd keeps the file's, and the others print numbers.
    pub group: usize,
    pub endian: Endian,
    /// How far after the offset the groups reach, where the same bytes follow as text.
    pub reach: Option<usize>,
}

/// A line's first word and the rest, without any colon between them.
pub fn split_offset(line: &[u8]) -> (&[u8], &[u8]) {
    let line = line.trim_ascii_start();
    let end = line.iter().position(|byte| b" \t:".contains(byte)).unwrap_or(line.len());
    (&line[..end], line[end..].strip_prefix(b":").unwrap_or(&line[end..]))
}

pub fn in_radix(digits: &[u8], radix: u32) -> Option<i128> {
    let digits = str::from_utf8(digits).ok().filter(|digits| !digits.starts_with('+'))?;
    i128::from_str_radix(digits, radix).ok()
}

impl Dialect {
    /// Appends the bytes in what follows a line's offset.
    pub fn spell_out(self, text: &[u8], bytes: &mut Vec<u8>) -> Result<()> {
        let text = &text[..self.reach.unwrap_or(usize::MAX).min(text.len())];
        let mut pieces = text.split(|byte| self.reach.is_some() && b"|>".contains(byte));
        let groups = pieces.next().unwrap_or_default().split(u8::is_ascii_whitespace);
        for digits in groups.filter(|digits| !digits.is_empty()) {
            let wrong = || invalid!("{} is not a group of this dump", quoted(digits));
            let size = if self.radix == 16 { digits.len() / 2 } else { self.group };
            let is_whole = self.radix != 16 || digits.len() % 2 == 0 && size <= self.group;
            let start = bytes.len();
            if self.radix == 16 && is_whole {
                for pair in digits.chunks(2) {
                    let digit = |at: usize| char::from(pair[at]).to_digit(16).ok_or_else(wrong);
                    bytes.push((digit(0)? << 4 | digit(1)?) as u8);
                }
            } else {
                let value = in_radix(digits, self.radix).filter(|_| is_whole).ok_or_else(wrong)?;
                let least = if self.radix == 10 { -1 << (8 * size - 1) } else { 0 };
                if !(least..1 << (8 * size)).contains(&value) {
                    return Err(wrong());
                }
                bytes.extend(&value.to_be_bytes()[16 - size..]);
            }
            if self.endian == Endian::Little {
                bytes[start..].reverse();
            }
        }
        Ok(())
    }
}

pub struct Dump {
    dialect: Dialect,
    packer: WordBuilder,
    line: u64,
    /// The last line's bytes, and the offset after them.
    last: Vec<u8>,
    next_offset: Option<i128>,
    /// Zeros that end the last line. They may only pad a group, as the next offset will tell.
    doubtful: usize,
    after_star: bool,
    /// Copies of the last line still to be handed on.
    repeats: i128,
}

impl Dump {
    pub fn new(dialect: Dialect, packer: WordBuilder, line: u64) -> Self {
        let (last, next_offset) = (Vec::new(), None);
        Self {
            dialect,
            packer,
            line,
            last,
            next_offset,
            doubtful: 0,
            after_star: false,
            repeats: 0,
        }
    }

    /// False if the line must wait until the copies before it have been handed on.
    fn take(&mut self, line: &[u8], sink: &mut Sink) -> Result<bool> {
        let text = match (line.trim_ascii(), self.dialect.offset_radix) {
            (b"", _) => return Ok(true),
            (b"*", None) => bail!(
                "\"*\" stands for repeated lines, and with no offsets their number is lost: give od or hexdump -v"
            ),
            (b"*", _) => {
                self.after_star = true;
                return Ok(true);
            }
            (_, None) => line,
            (_, Some(radix)) => {
                let (digits, rest) = split_offset(line);
                let offset = in_radix(digits, radix).and_then(|offset| u64::try_from(offset).ok());
                let offset =
                    offset.ok_or_else(|| invalid!("{} is not an offset", quoted(digits)))?;
                self.reach(offset.into(), rest.trim_ascii().is_empty(), sink)?;
                if self.repeats > 0 {
                    return Ok(false);
                }
                rest
            }
        };
        self.last.clear();
        self.dialect.spell_out(text, &mut self.last)?;
        self.next_offset = self.next_offset.map(|offset| offset + self.last.len() as i128);
        if self.dialect.endian == Endian::Little && self.dialect.offset_radix.is_some() {
            let padding = self.last.iter().rev().take(self.dialect.group - 1);
            self.doubtful = padding.take_while(|&&byte| byte == 0).count();
        }
        self.packer.take(&self.last[..self.last.len() - self.doubtful], sink).map(|()| true)
    }

    /// Accounts for the bytes between the last line's and `offset`.
    fn reach(&mut self, offset: i128, is_end: bool, sink: &mut Sink) -> Result<()> {
        let ahead = offset - self.next_offset.replace(offset).unwrap_or(offset);
        let (doubtful, length) =
            (std::mem::take(&mut self.doubtful) as i128, self.last.len() as i128);
        let star = std::mem::take(&mut self.after_star);
        if star && ahead > 0 && length > 0 && ahead % length == 0 {
            self.repeats = ahead / length;
        } else if ahead != 0 && !(is_end && (-doubtful..0).contains(&ahead)) {
            bail!(
                "this offset does not follow from the line above: lines are missing or were changed"
            );
        }
        self.packer.take(&vec![0; (doubtful + ahead.min(0)) as usize], sink)
    }

    fn finish(&mut self, sink: &mut Sink) -> Result<()> {
        if self.after_star {
            bail!("the dump ends with \"*\", and no offset says how many lines that stands for");
        }
        self.packer.take(&vec![0; std::mem::take(&mut self.doubtful)], sink)?;
        if sink.is_hungry() { self.packer.finish() } else { Ok(()) }
    }
}

impl Decoder for Dump {
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()> {
        while sink.is_hungry() {
            let at = at_line(self.line);
            if self.repeats > 0 {
                self.repeats -= 1;
                self.packer.take(&self.last, sink).map_err(at)?;
            } else if let Some((end, next)) = bytes.line(0, self.line)? {
                if self.take(&bytes.window()[..end], sink).map_err(at)? {
                    self.line += 1;
                    bytes.consume(next);
                }
            } else if bytes.stopped.is_none() {
                return self.finish(sink).map_err(at_line(self.line - 1));
            } else {
                break;
            }
        }
        Ok(())
    }
}
