//! A window on the input's bytes, with the copy for `--pass` and wide text made plain.

use super::encoding::{Transcoder, WideText};
use crate::error::{Result, bail, invalid};
use memchr::{memchr2, memrchr};
use std::io::{self, ErrorKind, Read, Write};
use std::ops::Range;

const CHUNK: usize = 128 << 10;
const PAGE: usize = 4096;
/// The longest line or row that is held whole.
pub const MAX_LINE: usize = 1 << 20;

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
    transcoder: Option<Transcoder>,
    /// A copy of the first bytes, if one was asked for.
    opening: Option<Vec<u8>>,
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
            transcoder: None,
            opening: None,
            tee,
            held,
            released: 0,
            offset: 0,
        }
    }

    /// A window on all of `text`. Unless it is `complete`, its end is taken as a cut.
    pub fn of(text: Vec<u8>, complete: bool) -> Self {
        let (end, stopped) = (text.len(), (!complete).then_some("cut"));
        let empty = Self::new(Box::new(io::empty()), None, false);
        Self { buffer: text, end, at_end: true, stopped, ..empty }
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

    /// Whether the window holds all that is left, and its end is the input's own.
    pub fn is_complete(&self) -> bool {
        self.at_end && self.stopped.is_none()
    }

    /// Where in the window the line that starts at `from` ends, and where the next one starts.
    pub fn line(&mut self, from: usize, number: u64) -> Result<Option<(usize, usize)>> {
        let mut searched = from;
        loop {
            let text = self.window();
            let found = memchr2(b'\n', b'\r', &text[searched..]).map(|at| searched + at);
            searched = found.unwrap_or(text.len());
            return Ok(match found {
                _ if searched > MAX_LINE => {
                    bail!("line {number}: a row or line of this kind is limited to 1 MiB")
                }
                Some(end) if text[end..].starts_with(b"\r\n") => Some((end, end + 2)),
                Some(end) if text[end] == b'\n' || end + 1 < text.len() || self.at_end => {
                    Some((end, end + 1))
                }
                _ if !self.at_end => {
                    self.read_more()?;
                    continue;
                }
                _ => (searched > from && self.stopped.is_none()).then_some((searched, searched)),
            });
        }
    }

    /// Consumes a line end if one comes next.
    pub fn take_line_end(&mut self) -> Result<()> {
        for end in [b'\r', b'\n'] {
            // Only a copy needs it, and a slow source may be long in sending it.
            if self.tee.is_some() && self.fill(1)?.first() == Some(&end) {
                self.consume(1);
            }
        }
        Ok(())
    }

    /// The offset in the input at which the window's first `count` bytes end.
    #[inline]
    pub fn offset_after(&self, count: usize) -> u64 {
        match &self.transcoder {
            None => self.offset + count as u64,
            Some(wide) => self.offset + wide.input_length(&self.window()[..count]),
        }
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.offset = self.offset_after(count);
        self.start += count;
    }

    /// Whether text may be taken out and put back: not while a copy must stop on a value.
    pub fn can_lend(&self) -> bool {
        self.held.is_none()
    }

    /// Takes out the window's whole lines without a copy, by trading buffers. Returns where they lie.
    pub fn lend_lines(&mut self, buffer: &mut Vec<u8>) -> Option<Range<usize>> {
        let lines = self.start..self.start + memrchr(b'\n', self.window())? + 1;
        std::mem::swap(&mut self.buffer, buffer);
        let rest = &buffer[lines.end..self.end];
        self.buffer.resize(self.buffer.len().max(rest.len()), 0);
        self.buffer[..rest.len()].copy_from_slice(rest);
        (self.start, self.end) = (0, rest.len());
        Some(lines)
    }

    /// Puts `text` before the window.
    pub fn put_back(&mut self, mut text: Vec<u8>) {
        text.extend_from_slice(self.window());
        (self.start, self.end, self.buffer) = (0, text.len(), text);
    }

    /// From here on the window holds UTF-8.
    pub fn transcode_from(&mut self, wide: WideText) {
        self.transcoder = Some(Transcoder::new(wide));
        self.transcode(self.start);
    }

    pub fn keep_opening(&mut self) {
        self.opening = Some(Vec::new());
    }

    /// The input from its start to where reading has got, or a long first part of that. Once only.
    /// With `end_line`, text gets a line end, because a guess ignores a line that may be cut off.
    pub fn take_opening(&mut self, input_ended: bool, end_line: bool) -> Option<Bytes<'static>> {
        let mut opening = self.opening.take()?;
        if input_ended && self.is_complete() && opening.len() < CHUNK {
            return Some(Bytes::of(opening, true));
        }
        opening.truncate(self.offset.min(CHUNK as u64) as usize);
        // Whether the last value's line end has been consumed depends on how the reads fell.
        while opening.pop_if(|byte| b"\r\n\0".contains(byte)).is_some() {}
        if end_line && self.transcoder.is_none() && self.offset <= CHUNK as u64 {
            opening.push(b'\n');
        }
        Some(Bytes::of(opening, false))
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
        if let Some(opening) = self.opening.as_mut().filter(|opening| opening.len() < CHUNK) {
            opening.extend_from_slice(fresh);
        }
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
            // Room to spare, so that a growing window is not moved at every read.
            self.buffer.resize(2 * waiting + 3 * PAGE + CHUNK, 0);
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
        let last = self.is_complete();
        let Some(transcoder) = &mut self.transcoder else { return };
        let text = transcoder.convert(&self.buffer[from..self.end], last);
        self.end = from + text.len();
        self.buffer.resize(self.buffer.len().max(self.end), 0);
        self.buffer[from..self.end].copy_from_slice(text.as_bytes());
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
