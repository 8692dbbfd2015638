//! Matrices and arrays as R, MATLAB, Octave and Julia print them.
//!
//! A wide matrix is printed as blocks of columns, so it is held until its rows are whole.

use super::decoder::{Decoder, skipped_comments};
use crate::decode::container::bytes::Bytes;
use crate::decode::message::{at_line, quoted, shortened_print};
use crate::decode::values::number::{self, Style, not_a_number};
use crate::decode::values::sink::Sink;
use crate::decode::values::spelling::bare;
use crate::error::{Result, bail};
use crate::math::notation::counted;
use crate::message::Message;

/// Past this much a matrix is handed on as it comes, and may not go on in another block.
const MAX_HELD: usize = 64 << 20;

#[derive(Debug, PartialEq)]
pub enum PrintLine<'a> {
    Blank,
    Comment,
    /// `, , 2`, `x(:,:,2) =`, `[[2]]` or `$name`: what follows is another matrix.
    Slice,
    /// `[,15] [,16]` or `Columns 9 through 16`.
    Heading {
        first: u64,
        count: u64,
    },
    /// MATLAB's common factor.
    Scale(f64),
    /// After R's `[3,]`.
    Row(&'a [u8]),
    /// After R's `[1]` or `[12]`.
    Vector(&'a [u8]),
    Other,
}

pub fn words(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> + Clone {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

pub fn classified(line: &[u8]) -> PrintLine<'_> {
    let line = line.trim_ascii();
    let Some(first) = words(line).next() else { return PrintLine::Blank };
    let between = |word: &[u8], open: &[u8], close: &[u8]| {
        number::small_integer(word.strip_prefix(open)?.strip_suffix(close)?)
    };
    let rest = &line[first.len()..];
    let has = |mark: &[u8]| line.windows(mark.len()).any(|part| part == mark);
    let factor = || number::parse(first, Style::default()).filter(|_| rest.trim_ascii() == b"*");
    let heading =
        |first: u64, last: u64| PrintLine::Heading { first, count: last.saturating_sub(first) + 1 };
    let columns: Vec<u64> = match first {
        b"Column" | b"Columns" => words(rest)
            .filter_map(|word| between(word, b"", b":").or(between(word, b"", b"")))
            .collect(),
        _ => words(line)
            .map(|word| between(word, b"[,", b"]"))
            .collect::<Option<_>>()
            .unwrap_or_default(),
    };
    match (columns.first(), columns.last()) {
        (Some(&first), Some(&last))
            if first <= last && (line[0] == b'[' || words(line).count() <= 4) =>
        {
            heading(first, last)
        }
        _ if line[0] == b'#' => PrintLine::Comment,
        _ if line.starts_with(b", , ") && !line.ends_with(b",")
            || line.ends_with(b"=") && (has(b":,:,") || has(b":, :,"))
            || rest.is_empty()
                && (line[0] == b'$' || line.starts_with(b"[[") && line.ends_with(b"]]")) =>
        {
            PrintLine::Slice
        }
        _ if between(first, b"[", b",]").is_some() => PrintLine::Row(rest),
        _ if between(first, b"[", b"]").is_some() => PrintLine::Vector(rest),
        _ => factor().map_or(PrintLine::Other, |factor| PrintLine::Scale(factor.real())),
    }
}

/// What stands beside and above the values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Margins {
    /// MATLAB, Octave and Julia put nothing before a row.
    BareRows,
    /// R's `[1,]`, under numbers or names.
    NumberedRows,
    /// A name, under R's `[,1]`.
    NamedRows,
    AllNamed,
}

impl Margins {
    /// Whether a line of no other kind holds the names of columns.
    pub fn is_heading(self, line: &[u8]) -> bool {
        self == Self::NumberedRows || self == Self::AllNamed && line.starts_with(b" ")
    }
}

/// The part of a row that one line holds.
struct Piece {
    row: usize,
    line: u64,
    text: Box<[u8]>,
}

/// The block of columns that is being read.
struct ColumnBlock {
    count: usize,
    /// The number of the column that would come next, if the columns are numbered.
    next: Option<u64>,
    rows: usize,
}

pub struct Matrix {
    line: u64,
    margins: Margins,
    pieces: Vec<Piece>,
    held: usize,
    block: Option<ColumnBlock>,
    /// The rows in the first block, once there is a second.
    height: Option<usize>,
    first_names: Vec<u8>,
    scale: f64,
    comments: u64,
}

impl Matrix {
    pub fn new(line: u64, margins: Margins) -> Self {
        let (pieces, block, height, first_names) = Default::default();
        Self { line, margins, pieces, held: 0, block, height, first_names, scale: 1.0, comments: 0 }
    }

    fn take(&mut self, text: &[u8], sink: &mut Sink) -> Result<()> {
        let (line, is_r) = (self.line, self.margins != Margins::BareRows);
        match classified(text) {
            // R prints no blank line inside a matrix.
            PrintLine::Blank if !is_r => {}
            PrintLine::Comment => self.comments += 1,
            PrintLine::Blank | PrintLine::Slice => {
                self.flush(sink)?;
                self.scale = 1.0;
            }
            PrintLine::Scale(scale) => {
                self.flush(sink)?;
                self.scale = scale;
            }
            PrintLine::Heading { first, count } => {
                if first == 1 {
                    self.flush(sink)?;
                } else if self.block.as_ref().and_then(|block| block.next) != Some(first) {
                    bail!("line {line}: column {first} does not follow the columns above it");
                }
                self.start_block(count as usize, first.checked_add(count))?;
            }
            PrintLine::Vector(values) => {
                self.flush(sink)?;
                if text.trim_ascii().starts_with(b"[1]") {
                    sink.end_row().map_err(at_line(line))?;
                }
                self.emit(line, values, sink)?;
            }
            PrintLine::Row(values) => self.row(values, false, sink)?,
            PrintLine::Other if text.trim_ascii().starts_with(b"[ reached") => {
                return Err(at_line(line)(shortened_print(text)));
            }
            PrintLine::Other if self.margins.is_heading(text) => {
                if self.first_names == text
                    || self.block.as_ref().is_some_and(|block| block.next.is_some())
                {
                    self.flush(sink)?;
                }
                if self.block.is_none() {
                    text.clone_into(&mut self.first_names);
                }
                // Names may hold spaces, so they are counted only where nothing else shows the width.
                let count = if self.margins == Margins::AllNamed { words(text).count() } else { 0 };
                self.start_block(count, None)?;
            }
            PrintLine::Other => self.row(text, is_r, sink)?,
        }
        Ok(())
    }

    fn start_block(&mut self, count: usize, next: Option<u64>) -> Result<()> {
        self.end_block()?;
        if self.held > MAX_HELD {
            bail!("line {}: a matrix printed in blocks of columns is limited to 64 MiB", self.line);
        }
        self.block = Some(ColumnBlock { count, next, rows: 0 });
        Ok(())
    }

    fn end_block(&mut self) -> Result<()> {
        let Some(ColumnBlock { rows, .. }) = self.block.take() else { return Ok(()) };
        match *self.height.get_or_insert(rows) {
            _ if rows == 0 => {
                bail!("line {}: this is neither a row nor a heading over rows", self.line - 1)
            }
            height if height != rows => bail!(
                "line {}: this block of columns has {}, and the first has {height}",
                self.line - 1,
                counted(rows as u64, "row")
            ),
            _ => Ok(()),
        }
    }

    fn row(&mut self, mut text: &[u8], is_named: bool, sink: &mut Sink) -> Result<()> {
        let line = self.line;
        let Some(block) = &mut self.block else {
            self.emit(line, text, sink)?;
            return sink.end_row().map_err(at_line(line));
        };
        let found = words(text).count();
        if block.count > 0 && if is_named { found <= block.count } else { found != block.count } {
            bail!(
                "line {line}: {} is not a row of {}",
                quoted(text),
                counted(block.count as u64, "value")
            );
        }
        for _ in block.count..if is_named { found } else { 0 } {
            text = text.trim_ascii_start();
            text = &text[text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len())..];
        }
        self.pieces.push(Piece { row: block.rows, line, text: text.into() });
        (block.rows, self.held) = (block.rows + 1, self.held + text.len() + size_of::<Piece>());
        match self.height {
            _ if self.held <= MAX_HELD => Ok(()),
            None => self.emit_pieces(sink),
            Some(_) => {
                bail!("line {line}: a matrix printed in blocks of columns is limited to 64 MiB")
            }
        }
    }

    fn flush(&mut self, sink: &mut Sink) -> Result<()> {
        self.end_block()?;
        (self.height, self.held) = (None, 0);
        self.emit_pieces(sink)
    }

    fn emit_pieces(&mut self, sink: &mut Sink) -> Result<()> {
        let mut pieces = std::mem::take(&mut self.pieces);
        pieces.sort_by_key(|piece| piece.row);
        for row in pieces.chunk_by(|a, b| a.row == b.row) {
            sink.end_row().map_err(at_line(row[0].line))?;
            row.iter().try_for_each(|piece| self.emit(piece.line, &piece.text, sink))?;
            sink.end_row().map_err(at_line(row[0].line))?;
        }
        Ok(())
    }

    fn emit(&self, line: u64, text: &[u8], sink: &mut Sink) -> Result<()> {
        let mut take = |word: &[u8]| {
            if self.scale == 1.0 {
                return sink.cell(word);
            }
            let number =
                number::parse(bare(word), Style::default()).ok_or_else(|| not_a_number(word))?;
            sink.number(number.scaled(self.scale), word)
        };
        words(text).try_for_each(&mut take).map_err(at_line(line))
    }
}

impl Decoder for Matrix {
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()> {
        while sink.is_hungry() {
            let Some((end, next)) = bytes.line(0, self.line)? else {
                // The rest of a row may be among what was never read.
                if bytes.stopped.is_none() {
                    self.flush(sink)?;
                    sink.end_row().map_err(at_line(self.line - 1))?;
                }
                break;
            };
            self.take(&bytes.window()[..end], sink)?;
            self.line += 1;
            bytes.consume(next);
        }
        Ok(())
    }

    fn note(&self) -> Option<Message> {
        skipped_comments(self.comments)
    }
}
