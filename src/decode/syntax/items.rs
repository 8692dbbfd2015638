//! Running text whose values are not plain numbers: characters, words, UUIDs and long hex.

use super::decoder::{Decoder, skipped_comments};
use crate::decode::container::bytes::Bytes;
use crate::decode::message::at_line;
use crate::decode::values::alphabet::{Alphabet, character_length};
use crate::decode::values::number::MAX_TOKEN;
use crate::decode::values::sink::Sink;
use crate::error::{Result, bail};
use crate::message::Message;

pub fn separates(alphabet: Option<&Alphabet>, byte: u8) -> bool {
    match alphabet {
        Some(alphabet) => alphabet.separates(byte),
        None => byte.is_ascii_whitespace() || b",;|\"'[](){}".contains(&byte),
    }
}

pub struct Items {
    alphabet: Option<Alphabet>,
    /// Lines start with R's `[12]`, and a row with its `[1]`.
    r_indices: bool,
    line: u64,
    line_start: bool,
    after_return: bool,
    /// The label or comment that is being passed over ends at this byte.
    skipping_to: Option<u8>,
    /// Square brackets still open.
    depth: u64,
    comments: u64,
}

impl Items {
    pub fn new(alphabet: Option<Alphabet>, r_indices: bool, line: u64) -> Self {
        let (line_start, after_return, skipping_to) = (true, false, None);
        Self {
            alphabet,
            r_indices,
            line,
            line_start,
            after_return,
            skipping_to,
            depth: 0,
            comments: 0,
        }
    }

    /// Takes what starts `text`, and returns its length; none if more text is needed to tell.
    #[inline]
    fn take(&mut self, text: &[u8], complete: bool, sink: &mut Sink) -> Result<Option<usize>> {
        let (byte, alphabet) = (text[0], self.alphabet.as_ref());
        let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
        let is_symbol = || alphabet.is_some_and(|alphabet| alphabet.place(&[byte]).is_some());
        let length = match byte {
            b'\n' | b'\r' => {
                if self.depth == 0 && !self.r_indices {
                    sink.end_row()?;
                }
                self.line += u64::from(byte == b'\r' || !after_return);
                (self.line_start, self.skipping_to) = (true, None);
                return Ok(Some(1));
            }
            _ if self.skipping_to.is_some() => {
                self.skipping_to.take_if(|end| *end == byte);
                1
            }
            b'[' if self.line_start && self.r_indices => {
                if text.len() < 3 && !complete {
                    return Ok(None);
                } else if text.starts_with(b"[1]") {
                    sink.end_row()?;
                }
                self.skipping_to = Some(b']');
                1
            }
            b'#' if self.line_start && !is_symbol() => {
                // Without the space it may be a token with a stray symbol, which is an error.
                match text.get(1) {
                    None if !complete => return Ok(None),
                    Some(b' ') => {
                        (self.skipping_to, self.comments) = (Some(b'\n'), self.comments + 1)
                    }
                    _ => return self.item(text, complete, sink),
                }
                1
            }
            _ if separates(alphabet, byte) => {
                self.depth += u64::from(byte == b'[');
                if byte == b']' {
                    self.depth = self.depth.saturating_sub(1);
                    sink.end_row()?;
                }
                self.line_start &= byte.is_ascii_whitespace();
                return Ok(Some(1));
            }
            _ => return self.item(text, complete, sink),
        };
        self.line_start = false;
        Ok(Some(length))
    }

    #[inline]
    fn item(&mut self, text: &[u8], complete: bool, sink: &mut Sink) -> Result<Option<usize>> {
        let alphabet = self.alphabet.as_ref();
        let length = match alphabet.filter(|alphabet| !alphabet.is_of_words()) {
            Some(_) if text.len() < (text[0].leading_ones() as usize).min(4) && !complete => {
                return Ok(None);
            }
            Some(characters) => {
                let length = character_length(text);
                if !is_unseen(&text[..length]) {
                    sink.symbol(characters, &text[..length])?;
                }
                length
            }
            None => {
                let end =
                    text.iter().take(MAX_TOKEN + 1).position(|&byte| separates(alphabet, byte));
                let length = match end {
                    Some(length) => length,
                    None if text.len() > MAX_TOKEN => {
                        bail!("a word is longer than the limit of {MAX_TOKEN} bytes")
                    }
                    None if complete => text.len(),
                    None => return Ok(None),
                };
                let word = &text[..length];
                if !is_unseen(word) {
                    sink.cell(word.strip_prefix(b"\xef\xbb\xbf").unwrap_or(word))?;
                }
                length
            }
        };
        self.line_start = false;
        Ok(Some(length))
    }
}

/// A no-break space, a byte-order mark between joined files, or DOS's end of file.
fn is_unseen(text: &[u8]) -> bool {
    matches!(text, b"\xc2\xa0" | b"\xef\xbb\xbf" | b"\x1a")
}

impl Decoder for Items {
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()> {
        loop {
            let (text, complete) = (bytes.window(), bytes.is_complete());
            let mut used = 0;
            while sink.is_hungry() && used < text.len() {
                let at = at_line(self.line);
                let Some(length) = self.take(&text[used..], complete, sink).map_err(at)? else {
                    break;
                };
                used += length;
            }
            bytes.consume(used);
            if !sink.is_hungry() || bytes.stopped.is_some() {
                return Ok(());
            } else if complete && self.depth > 0 {
                bail!("line {}: the input ends inside a bracket: the array was cut off", self.line);
            } else if complete {
                return sink.end_row().map_err(at_line(self.line));
            }
            bytes.fill(bytes.window().len() + 1)?;
        }
    }

    fn finish_line(&mut self, bytes: &mut Bytes) -> Result<()> {
        if self.line_start { Ok(()) } else { bytes.take_line_end() }
    }

    fn note(&self) -> Option<Message> {
        skipped_comments(self.comments)
    }
}
