//! Every number in the text, in reading order, in constant memory.

use super::bulk::Bulk;
use super::decoder::{Decoder, skipped_comments};
use super::lines::LineParser;
use super::tokens::{Lexer, Token};
use crate::decode::container::bytes::Bytes;
use crate::decode::message::{at_line, quoted, shortened_print};
use crate::decode::values::number::not_a_number;
use crate::decode::values::sink::Sink;
use crate::error::{Result, advise, bail};
use crate::message::{Flag, Message};
use memchr::memchr2;

pub struct Plain {
    lexer: Lexer,
    bulk: Bulk,
    line: u64,
    /// Nothing but white space has been seen on this line.
    line_start: bool,
    /// Separators since the last value on this line; none before the first.
    separators: Option<u32>,
    in_remark: bool,
    /// Brackets still open. Inside them a row ends at a bracket, and not with its line.
    depth: u64,
    /// Values since the last bracket, if it opened.
    enclosed: Option<u64>,
    scale: f64,
    comments: u64,
}

impl Plain {
    /// `depth` brackets were opened above the line where reading starts.
    pub fn new(lexer: Lexer, line: u64, depth: u64) -> Self {
        Self {
            lexer,
            bulk: Bulk::new(LineParser::new(None, lexer.style)),
            line,
            line_start: true,
            separators: None,
            in_remark: false,
            depth,
            enclosed: None,
            scale: 1.0,
            comments: 0,
        }
    }

    fn rows_are_lines(&self) -> bool {
        self.depth == 0 && !self.lexer.r_indices
    }

    fn may_hurry(&self, sink: &Sink) -> bool {
        self.line_start && self.rows_are_lines() && self.scale == 1.0 && !sink.rows.strict
    }

    fn take(&mut self, token: Token, text: &[u8], sink: &mut Sink) -> Result<()> {
        match token {
            Token::Number(_) if self.separators.is_some_and(|count| count > 1) => advise!(
                "an empty cell before {}: fill it, or pick a full column with {}",
                quoted(text),
                Flag::Column
            ),
            Token::Number(number) => {
                let number = if self.scale == 1.0 { number } else { number.scaled(self.scale) };
                sink.number(number, text)?;
                (self.separators, self.enclosed) = (Some(0), self.enclosed.map(|count| count + 1));
            }
            Token::LineEnd => {
                if self.rows_are_lines() {
                    sink.end_row()?;
                }
                (self.line, self.line_start, self.separators) = (self.line + 1, true, None);
                return Ok(());
            }
            Token::Separator => {
                self.separators = self.separators.map(|count| count.saturating_add(1))
            }
            Token::Open => (self.depth, self.enclosed) = (self.depth + 1, Some(0)),
            Token::Close => {
                self.depth = self.depth.saturating_sub(1);
                // Brackets around one value, as in np.int64(3), are not a row's.
                if self.enclosed.take() != Some(1) {
                    sink.end_row()?;
                }
            }
            Token::RowLabel => sink.end_row()?,
            Token::Dressing if text[0].is_ascii_whitespace() => return Ok(()),
            Token::Dressing => {}
            Token::Remark { is_comment } => {
                (self.in_remark, self.comments) = (true, self.comments + u64::from(is_comment))
            }
            Token::Scale(scale) => self.scale = scale,
            Token::Ellipsis => return Err(shortened_print(text)),
            Token::Word | Token::TooLong => return Err(not_a_number(text)),
        }
        self.line_start = false;
        Ok(())
    }

    /// Reads tokens up to the end of a line. False if it needs more text than the window has.
    fn take_line(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<bool> {
        let (text, complete, line) = (bytes.window(), bytes.is_complete(), self.line);
        let mut used = 0;
        while sink.is_hungry() && self.line == line && used < text.len() {
            let rest = &text[used..];
            if self.in_remark {
                let end = memchr2(b'\n', b'\r', rest);
                self.in_remark = end.is_none();
                used += end.unwrap_or(rest.len());
            } else if let Some((token, length)) = self.lexer.next(rest, complete, self.line_start) {
                self.take(token, &rest[..length], sink).map_err(at_line(line))?;
                used += length;
            } else {
                break;
            }
        }
        bytes.consume(used);
        Ok(self.line > line || !sink.is_hungry())
    }

    fn finish(&self, sink: &mut Sink) -> Result<()> {
        if self.depth > 0 {
            bail!(
                "the input ends inside a bracket: the array was cut off, perhaps within a number"
            );
        }
        sink.end_row()
    }
}

impl Decoder for Plain {
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()> {
        while sink.is_hungry() {
            if self.may_hurry(sink) {
                self.line += self.bulk.take(bytes, sink)?;
            }
            if self.take_line(bytes, sink)? {
                continue;
            } else if bytes.is_complete() {
                return self.finish(sink).map_err(at_line(self.line - u64::from(self.line_start)));
            } else if bytes.at_end() {
                break;
            }
            bytes.fill(bytes.window().len() + 1)?;
        }
        Ok(())
    }

    fn finish_line(&mut self, bytes: &mut Bytes) -> Result<()> {
        if self.line_start { Ok(()) } else { bytes.take_line_end() }
    }

    fn note(&self) -> Option<Message> {
        skipped_comments(self.comments)
    }
}
