//! Where every syntax hands its cells: it reads them, checks them, and counts the rows.

use super::alphabet::Alphabet;
use super::expect::Expect;
use super::number::{self, Number, Style, not_a_number};
use super::rows::{Listed, Rows, listed_by};
use super::spelling::{Spelling, bare, hex_digits, parts};
use super::store::Store;
use super::uuid;
use crate::decode::message::quoted;
use crate::error::{Result, ToolError, bail};
use crate::message::{Flag, message};
use crate::sample::Range;

/// Its errors say what is wrong, and the syntax adds where.
pub struct Sink {
    pub store: Store,
    pub spelling: Spelling,
    pub rows: Rows,
    /// The first row, while it is being gathered to list the possible values.
    first_row: Vec<Vec<u8>>,
    listed_by_first_row: bool,
    /// Decoding goes on until the store holds this many. The end of a row may take it past.
    want: usize,
    /// The store never holds more: what lies past `-n` is not even checked.
    most: u64,
    /// Whether more input may be waited for than `want` needs.
    pub may_read_ahead: bool,
}

impl Default for Sink {
    fn default() -> Self {
        Self::new(Expect::AnyReal, Spelling::Number(Style::default()), false)
    }
}

impl Sink {
    pub fn new(expect: Expect, spelling: Spelling, equal_rows: bool) -> Self {
        Self {
            store: Store::new(expect),
            spelling,
            rows: Rows::new(equal_rows),
            first_row: Vec::new(),
            listed_by_first_row: expect == Expect::FirstRow,
            want: 0,
            most: u64::MAX,
            may_read_ahead: false,
        }
    }

    pub fn ask_for(&mut self, want: usize, most: u64) {
        (self.want, self.most) = (want, most);
    }

    #[inline]
    pub fn is_hungry(&self) -> bool {
        self.store.len() < self.want || self.rows.must_go_on()
    }

    pub fn missing(&self) -> usize {
        self.want.saturating_sub(self.store.len())
    }

    #[inline]
    pub fn room(&self) -> u64 {
        self.most - self.store.len() as u64
    }

    /// A number, and its text if it had any.
    #[inline]
    pub fn number(&mut self, number: Number, text: &[u8]) -> Result<()> {
        let is_plain = matches!(self.spelling, Spelling::Number(_) | Spelling::List(..));
        match text {
            _ if is_plain && self.store.expect != Expect::FirstRow => self.keep(number, text),
            [] => self.cell(number.to_string().as_bytes()),
            _ => self.cell(text),
        }
    }

    /// One character or word of `alphabet`.
    #[inline]
    pub fn symbol(&mut self, alphabet: &Alphabet, symbol: &[u8]) -> Result<()> {
        self.rows.add()?;
        match alphabet.place(symbol) {
            _ if self.room() == 0 => {}
            Some(place) => self.store.narrow.push(place),
            None if self.listed_by_first_row => return Err(not_listed(symbol)),
            None => return Err(alphabet.stranger(symbol)),
        }
        Ok(())
    }

    /// The text of one cell, which may hold several values.
    pub fn cell(&mut self, text: &[u8]) -> Result<()> {
        if self.store.expect == Expect::FirstRow {
            let joiner = if let Spelling::List(_, joiner) = self.spelling { joiner } else { b',' };
            self.first_row.extend(parts(text, joiner).map(<[u8]>::to_vec));
            return parts(text, joiner).try_for_each(|_| self.rows.add());
        }
        match &self.spelling {
            &Spelling::Number(style) => self.spelled(bare(text), style),
            &Spelling::List(style, joiner) => {
                parts(text, joiner).try_for_each(|part| self.spelled(part, style))
            }
            Spelling::Symbols(alphabet) => {
                let alphabet = alphabet.clone();
                alphabet.split(text, |symbol| self.symbol(&alphabet, symbol))
            }
            &Spelling::LongHex { digits, per_value } => {
                self.long_hex(bare(text), digits, per_value)
            }
            &Spelling::Uuid(version) => self.uuid(bare(text), version),
        }
    }

    pub fn end_row(&mut self) -> Result<()> {
        if !self.first_row.is_empty() {
            let row = std::mem::take(&mut self.first_row);
            self.store.expect = Expect::Integers(match listed_by(&row)? {
                Listed::Integers(range) => range,
                Listed::Symbols(alphabet) => {
                    self.spelling = Spelling::Symbols(alphabet.clone());
                    alphabet.range()
                }
            });
            self.rows = Rows::new(true);
            row.iter().try_for_each(|text| self.cell(text))?;
        }
        self.rows.end()
    }

    #[inline]
    fn keep(&mut self, number: Number, text: &[u8]) -> Result<()> {
        self.rows.add()?;
        if self.room() == 0 || self.store.push(number) {
            Ok(())
        } else {
            Err(self.misfit(number, text))
        }
    }

    #[cold]
    fn misfit(&self, number: Number, text: &[u8]) -> ToolError {
        let written = number.to_string();
        let text = if text.is_empty() { written.as_bytes() } else { text };
        if self.listed_by_first_row {
            return not_listed(text);
        }
        message!("{} {}", quoted(text), self.store.expect.objection(number)).into()
    }

    fn spelled(&mut self, text: &[u8], style: Style) -> Result<()> {
        match number::parse(text, style).or_else(|| number::parse_labelled(text, style)) {
            Some(number) => self.keep(number, text),
            None if self.room() == 0 => self.rows.add(),
            None => Err(not_a_number(text)),
        }
    }

    fn long_hex(&mut self, text: &[u8], width: usize, per_value: usize) -> Result<()> {
        let Some(digits) = hex_digits(text).filter(|digits| digits.len() <= width) else {
            bail!("{} is not a hexadecimal number of up to {width} digits", quoted(text));
        };
        // Such numbers are often printed without their leading zeros.
        let padded = [&b"0".repeat(width - digits.len()), digits].concat();
        let style = Style { hex: true, ..Style::default() };
        padded.chunks(per_value).try_for_each(|part| self.spelled(part, style))
    }

    fn uuid(&mut self, text: &[u8], earlier: Option<u8>) -> Result<()> {
        let uuid::Halves { version, width, values } = uuid::halves(text)?;
        if let Some(earlier) = earlier.filter(|&earlier| earlier != version) {
            bail!(
                "{} is a UUID of version {version} among those of version {earlier}: test each version alone",
                quoted(text)
            );
        }
        self.spelling = Spelling::Uuid(Some(version));
        self.store.expect = Expect::Integers(Range::of_bits(width));
        values.into_iter().try_for_each(|half| self.keep(Number::Integer(half.into()), text))
    }
}

fn not_listed(text: &[u8]) -> ToolError {
    message!(
        "{} is not among the first row's values: declare them all with {} or {}",
        quoted(text),
        Flag::Range,
        Flag::Alphabet
    )
    .into()
}
