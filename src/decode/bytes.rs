//! A window on the input's bytes, with the copy for `--pass` and UTF-16 made plain.

use crate::error::{Result, invalid};
use encoding_rs::{Decoder, Encoding};
use std::io::{ErrorKind, Read, Write};

const CHUNK: usize = 128 << 10;
const PAGE: usize = 4096;

/// A reader returns this kind to end the stream where it stands, as on Ctrl-C.
pub const STOP: ErrorKind = ErrorKind::ConnectionAborted;

/// Where the input is copied to.
pub struct Tee<'a> {
    pub output: Box<dyn Write + 'a>,
    /// Whether to read on when the output closes; an endless input must not.
    pub input_is_finite: bool,
}

pub struct Bytes<'a> {
    input: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    at_end: bool,
    /// Why the stream ended before its producer did; its last value may be cut off.
    pub stopped: Option<&'static str>,
    utf16: Option<Decoder>,
    tee: Option<Tee<'a>>,
    /// With a count to stop at, bytes are held until they are consumed, so the copy ends on a value.
    held: Option<Vec<u8>>,
    released: u64,
    /// Input bytes consumed.
    pub offset: u64,
}

impl<'a> Bytes<'a> {
    pub fn new(input: Box<dyn Read + 'a>, tee: Option<Tee<'a>>, limited: bool) -> Self {
        let held = (limited && tee.is_some()).then(Vec::new);
        let buffer = Vec::new();
        Self {
            input,
            buffer,
            start: 0,
            end: 0,
            at_end: false,
            stopped: None,
            utf16: None,
            tee,
            held,
            released: 0,
            offset: 0,
        }
    }

    pub fn window(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Whether the window holds all that is left.
    pub fn at_end(&self) -> bool {
        self.at_end
    }

    /// Reads until the window holds `least` bytes or the input ends.
    #[inline]
    pub fn fill(&mut self, least: usize) -> Result<&[u8]> {
        while self.end - self.start < least && !self.at_end {
            self.read_more()?;
        }
        Ok(self.window())
    }

    /// The first `count` bytes and whether they are all: the same however the reads fell.
    pub fn head(&mut self, count: usize) -> Result<(&[u8], bool)> {
        let window = self.fill(count + 1)?;
        Ok((&window[..count.min(window.len())], window.len() <= count))
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        let consumed = &self.buffer[self.start..self.start + count];
        self.offset += match self.utf16 {
            None => count as u64,
            Some(_) => consumed
                .iter()
                .map(|&b| 2 * u64::from(b & 0xc0 != 0x80) + 2 * u64::from(b >= 0xf0))
                .sum(),
        };
        self.start += count;
    }

    /// From here on the window holds UTF-8.
    pub fn transcode_from(&mut self, encoding: &'static Encoding) {
        self.utf16 = Some(encoding.new_decoder_without_bom_handling());
        self.transcode(self.start);
    }

    /// Passes on what has been consumed and is still held.
    pub fn release(&mut self) -> Result<()> {
        if let Some(mut held) = self.held.take() {
            let count = held.len().min((self.offset - self.released) as usize);
            self.released += count as u64;
            copy_to(&mut self.tee, &held[..count])?;
            held.drain(..count);
            self.held = self.tee.is_some().then_some(held);
        }
        Ok(())
    }

    /// Copies the rest of the input without looking at it.
    pub fn pass_rest(&mut self) -> Result<()> {
        while self.tee.is_some() && self.held.is_none() && !self.at_end {
            self.start = self.end;
            self.read_more()?;
        }
        self.release()
    }

    fn read_more(&mut self) -> Result<()> {
        self.release()?;
        let from = self.make_room();
        match self.input.read(&mut self.buffer[from..from + CHUNK]) {
            Ok(0) => self.at_end = true,
            Ok(count) => self.end += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == STOP => self.stop("interrupted"),
            Err(error) => return Err(invalid!("cannot read the input: {error}")),
        }
        let fresh = &self.buffer[from..self.end];
        if let Some(held) = &mut self.held {
            held.extend_from_slice(fresh);
        } else if self.tee.as_ref().is_some_and(|tee| !tee.input_is_finite) {
            copy_to(&mut self.tee, fresh)?;
            if self.tee.is_none() {
                self.stop("the output was closed");
            }
        } else {
            copy_to(&mut self.tee, fresh)?;
        }
        self.transcode(from);
        Ok(())
    }

    /// Returns where the next read goes. That is a page boundary when little is waiting, because
    /// some AMD cores copy five times slower to just past one.
    fn make_room(&mut self) -> usize {
        let waiting = self.end - self.start;
        if self.buffer.len() < waiting + 2 * PAGE + CHUNK {
            self.buffer.resize(waiting + 2 * PAGE + CHUNK, 0);
        }
        if waiting < PAGE || self.end + CHUNK > self.buffer.len() {
            let start = self.buffer[waiting..].as_ptr().align_offset(PAGE) % PAGE;
            self.buffer.copy_within(self.start..self.end, start);
            (self.start, self.end) = (start, start + waiting);
        }
        self.end
    }

    fn stop(&mut self, reason: &'static str) {
        (self.at_end, self.stopped) = (true, Some(reason));
    }

    fn transcode(&mut self, from: usize) {
        let Some(decoder) = &mut self.utf16 else { return };
        let mut text = String::with_capacity(2 * (self.end - from) + 16);
        // The capacity covers the worst case, so all of the input is taken.
        let _ = decoder.decode_to_string(
            &self.buffer[from..self.end],
            &mut text,
            self.at_end && self.stopped.is_none(),
        );
        self.buffer.truncate(from);
        self.buffer.extend_from_slice(text.as_bytes());
        self.end = self.buffer.len();
    }
}

/// A closed output is no error: the tee is dropped.
fn copy_to(tee: &mut Option<Tee>, bytes: &[u8]) -> Result<()> {
    match tee.as_mut().map(|tee| tee.output.write_all(bytes)) {
        Some(Err(error)) if error.kind() == ErrorKind::BrokenPipe => *tee = None,
        Some(Err(error)) => return Err(invalid!("cannot pass the input on: {error}")),
        _ => {}
    }
    Ok(())
}
