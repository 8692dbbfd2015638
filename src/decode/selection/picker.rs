//! Takes the chosen columns from each row of a table, and refuses a row that puts them in doubt.

use super::column::Places;
use super::record::{Footer, Record, footer, is_blank, is_rule, is_summary};
use crate::decode::message::{at_line, quoted, shortened_print};
use crate::decode::values::number::{is_ellipsis, is_missing};
use crate::decode::values::sink::Sink;
use crate::error::{Result, advise, bail};
use crate::math::notation::counted;
use crate::message::Flag;

/// How the cells of a row are kept apart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Layout {
    /// By a delimiter, so that an empty cell still has its place.
    Delimited,
    /// By white space, so that an empty cell moves the others.
    Spaced,
    /// By the bars of a printed box.
    Boxed,
}

pub struct Picker {
    pub places: Places,
    pub layout: Layout,
    /// Cells in a full row; none if rows may be of any length.
    pub width: Option<usize>,
    /// The rows are a log's, and each starts with its time.
    pub is_stamped: bool,
    /// Rows since the header.
    pub rows: u64,
    comments: u64,
    /// For each listed column, and then for the open end, the first line where it was empty.
    /// That is fine if the column is just shorter than the others.
    gaps: Vec<Option<u64>>,
}

impl Picker {
    pub fn new(places: Places, layout: Layout, width: Option<usize>) -> Self {
        let gaps = vec![None; places.listed.len() + 1];
        Self { places, layout, width, is_stamped: false, rows: 0, comments: 0, gaps }
    }

    pub fn has_gap(&self) -> bool {
        self.gaps.iter().any(Option::is_some)
    }

    pub fn take(&mut self, record: &Record, sink: &mut Sink) -> Result<()> {
        let at = at_line(record.line);
        if !self.is_row(record, sink).map_err(&at)? {
            return Ok(());
        }
        self.rows += 1;
        let (listed, filled) = (self.places.listed.len(), record.filled());
        for (order, place) in self.places.within(filled).enumerate() {
            let (cell, gap) = (record.cell(place), &mut self.gaps[order.min(listed)]);
            match *gap {
                _ if is_blank(cell) => *gap = gap.or(Some(record.line)),
                Some(line) => {
                    let empty =
                        if order < listed { place + 1 } else { empty_before(record, place) };
                    bail!("line {line}: column {empty} is empty")
                }
                None => sink.cell(cell).map_err(&at)?,
            }
        }
        if let Some(first) = self.places.onward.filter(|&first| filled <= first) {
            bail!("line {}: {} has no column {}", record.line, quoted(&record.raw), first + 1);
        }
        sink.end_row().map_err(at)
    }

    /// False for the blank lines, comments, rules and footers among the rows.
    fn is_row(&mut self, record: &Record, sink: &Sink) -> Result<bool> {
        let (raw, label, filled) = (record.raw.trim_ascii(), record.cell(0), record.filled());
        let is_drawn = || raw.iter().any(|byte| !b"-=|: \t".contains(byte));
        if self.layout == Layout::Boxed && is_rule(raw) && is_drawn()
            || filled == 0 && (self.layout != Layout::Boxed || raw.is_empty())
        {
            return Ok(false);
        }
        let is_one_text = filled == 1 || self.layout == Layout::Spaced;
        match is_one_text.then(|| footer(raw)).flatten() {
            Some(Footer::Shortened) => return Err(shortened_print(raw)),
            Some(Footer::Rows(count)) if count != self.rows => bail!(
                "the footer counts {count} rows, and {} are above it: some are empty or were left out",
                self.rows
            ),
            Some(_) => return Ok(false),
            None => {}
        }
        if label.starts_with(b"..") && is_ellipsis(label) && !sink.spelling.reads(label) {
            return Err(shortened_print(label));
        }
        if !self.places.contains(0) && is_summary(label) {
            advise!(
                "{} is a summary, not a row of values: remove it, or stop before it with {}",
                quoted(raw),
                Flag::Count
            );
        }
        let has_value = || {
            sink.spelling.reads(record.cell(self.places.first()))
                && (self.layout != Layout::Spaced || self.places.first() == 0)
        };
        if raw.starts_with(b"#") && !is_missing(label) && !has_value() {
            self.comments += 1;
            return Ok(false);
        }
        if self.is_stamped && !record.is_stamped() {
            bail!("{} has no time stamp, as the rows above have", quoted(raw));
        }
        // A short row of spaced cells is sound only if it stops inside the chosen columns.
        let stops_inside = || self.places.listed.iter().any(|&place| place >= record.width());
        if let Some(width) = self.width
            && (filled > width
                || self.layout == Layout::Spaced && record.width() != width && !stops_inside())
        {
            bail!(
                "{} where the rows above have {width}, which puts {} in doubt",
                counted(record.width() as u64, "cell"),
                self.places.described()
            );
        }
        Ok(true)
    }

    pub fn note(&self) -> Option<String> {
        let comments = (self.comments > 0)
            .then(|| format!("skipped {} among the rows", counted(self.comments, "comment")));
        let which = if self.places.listed.len() == 1 { "the" } else { "a" };
        let gap = self.gaps.iter().flatten().min();
        let gap = gap.map(|line| format!("{which} column is empty from line {line} on"));
        comments.into_iter().chain(gap).reduce(|first, second| format!("{first}; {second}"))
    }
}

/// The last empty column before `place`, counted from 1.
fn empty_before(record: &Record, place: usize) -> usize {
    (0..place).rfind(|&earlier| is_blank(record.cell(earlier))).unwrap_or(place) + 1
}
