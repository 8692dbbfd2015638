//! Finds the columns that were asked for, and the first row under their header.

use super::head::Head;
use super::layout::{is_data, is_numbered_header};
use super::opened::Opened;
use super::outline::Outline;
use super::terms::Terms;
use super::{advice, items, mistakes};
use crate::decode::message::quoted;
use crate::decode::selection::column::{Column, Places};
use crate::decode::selection::picker::{Layout, Picker};
use crate::decode::selection::record::{Record, footer, is_blank, is_rule};
use crate::decode::syntax::records::Splitter;
use crate::decode::syntax::table::TableDecoder;
use crate::decode::syntax::tokens::Lexer;
use crate::decode::values::expect::Expect;
use crate::decode::values::number::{Comma, Style, is_missing};
use crate::decode::values::spelling::bare;
use crate::error::{Result, ToolError, advise, invalid};
use crate::math::notation::counted;
use crate::message::{Flag, message};

/// None if no row of values is in sight.
pub fn open(head: Head, terms: &Terms) -> Result<Option<Opened>> {
    let terms = &terms.clone().with_names_if_usual(head.lines);
    let outline = Outline::of(head, terms);
    let table = ColumnChooser { outline: &outline, terms };
    let unfound = |outline: &Outline| outline.fault.clone().map_or(Ok(None), Err);
    // A long run of titles is no table yet.
    if outline.width == 0
        || !head.complete
            && head.text.len() < 1 << 21
            && outline.value_bytes(terms) == 0
            && !outline.has_many_rows()
    {
        return unfound(&outline);
    }
    let (mut places, header) = match terms.options.some_columns() {
        Some(column) => {
            table.find(column).map_err(|error| outline.fault.clone().unwrap_or(error))?
        }
        None => (table.whole_box()?, None),
    };
    let first = match (table.under_rule(), header) {
        (Some(first), _) => Some(first),
        (None, Some(header)) => table.under_names(header),
        (None, None) => table.first_row(&places),
    };
    let Some(first) = first else { return unfound(&outline) };
    if outline.width == 1 && header.is_none() {
        let start = head.lines.partition_point(|line| line.number < outline.records[first].line);
        mistakes::refuse_spoiled_first_value(head.lines, start, terms.expect)?;
    }
    let above = outline.records[..first].iter().rfind(|record| !is_rule(&record.raw));
    let named_width =
        above.filter(|_| outline.splitter.layout() != Layout::Spaced).map_or(0, Record::width);
    let width = outline.width.max(named_width);
    let described = places.described();
    // Under a header an open end stops with the names, and so a column may be shorter than another.
    if named_width >= outline.width && places.onward.is_some() {
        let last = outline.filled.max(above.map_or(0, Record::filled));
        places =
            Places { listed: places.within(last.max(places.first() + 1)).collect(), onward: None };
    }

    let rows = outline.records[first..]
        .iter()
        .filter(|row| !is_rule(&row.raw) && footer(&row.raw).is_none());
    let cells = rows.flat_map(|row| places.within(row.width()).map(|place| row.cell(place)));
    let cells: Vec<&[u8]> = cells.filter(|cell| !is_blank(cell)).collect();
    let is_log = outline.is_stamped() && !places.contains(0) && places.onward.is_some();
    let mut terms = terms.clone();
    advice::refuse_other_kinds(&cells, &terms)?;
    terms.allow_lists(&cells, is_log);
    let spelled = terms.settle(&cells)?;

    // In a sheet no cell can slip into another column, however long its row is.
    let width = Some(width).filter(|_| places.onward.is_none() && terms.options.sheet.is_none());
    let mut picker = Picker::new(places, outline.splitter.layout(), width);
    picker.is_stamped = is_log;
    let start = &outline.records[first];
    let decoder = TableDecoder::new(outline.splitter, start.line, picker, &terms.spelling);
    let cut = outline.splitter.described().filter(|_| terms.options.delimiter.is_none());
    let opened = terms.open(decoder).read_as([described]).read_as(spelled).read_as(cut);
    Ok(Some(opened.starting_at(head.lines, start.offset)))
}

struct ColumnChooser<'a> {
    outline: &'a Outline,
    terms: &'a Terms<'a>,
}

/// A cell's runs of digits, capitals and small letters: "Mon" and "Tue" have the same.
fn pattern(cell: &[u8]) -> Vec<u8> {
    let class = |&byte: &u8| match byte {
        b'0'..=b'9' => b'0',
        b'A'..=b'Z' => b'A',
        b'a'..=b'z' | 0x80.. => b'a',
        other => other,
    };
    let mut classes: Vec<u8> = cell.iter().map(class).collect();
    classes.dedup();
    classes
}

impl ColumnChooser<'_> {
    fn is_value(&self, cell: &[u8]) -> bool {
        self.terms.is_value(cell) || is_missing(bare(cell))
    }

    /// The places, and the record that names them.
    fn find(&self, column: &Column) -> Result<(Places, Option<usize>)> {
        let (outline, text) = (self.outline, column.text());
        let in_sheet = outline.records.iter().filter(|_| self.terms.options.sheet.is_some());
        let widest = outline.rows().chain(in_sheet).map(Record::width).max().unwrap_or(0);
        let numbered = column.places();
        let beyond = numbered.as_ref().map(|places| places.within(0).chain(places.onward).max());
        let fits = beyond.is_some_and(|last| last.is_some_and(|last| last < widest));
        let is_number = text.bytes().all(|byte| byte.is_ascii_digit());
        // Text such as 2024 or 1-5 is a name only in a record that no row comes before.
        let is_header = |(at, places): &(usize, Vec<usize>)| {
            let values =
                |record: &Record| record.cells().filter(|cell| self.terms.is_value(cell)).count();
            let is_first = outline.records[..*at].iter().all(|record| values(record) == 0);
            let is_named = |record: &Record| {
                !self.terms.is_value(record.cell(places[0])) && values(record) == 0
            };
            numbered.is_none() && !is_number
                || is_first && (!fits || !is_number && is_named(&outline.records[*at]))
        };
        let names: Option<Vec<_>> = match outline.find_name(text).filter(is_header) {
            Some(found) => Some(vec![found]),
            None if numbered.is_some() || is_number => None,
            None => text.split(',').map(|name| outline.find_name(name)).collect(),
        };
        let places = match (&names, numbered) {
            (Some(names), _) if names.iter().any(|name| name.1.len() > 1) => {
                advise!(
                    "several columns are named {}: give {} a number",
                    quoted(text.as_bytes()),
                    Flag::Column
                )
            }
            (Some(names), _) => {
                Places { listed: names.iter().map(|name| name.1[0]).collect(), onward: None }
            }
            (None, Some(places)) if fits => places,
            (None, Some(_)) => advise!(
                "{} {}: the table has {}; if it was cut up wrongly, give {}",
                Flag::Column,
                text,
                counted(widest as u64, "column"),
                Flag::Delimiter
            ),
            (None, None) if text == "0" => {
                advise!("{} 0: columns are counted from 1", Flag::Column)
            }
            (None, None) => return Err(self.no_such_name(text)),
        };
        let mut all: Vec<usize> = places.within(widest).collect();
        all.sort_unstable();
        if let Some(pair) = all.windows(2).find(|pair| pair[0] == pair[1]) {
            advise!("{} names column {} twice", Flag::Column, pair[0] + 1);
        }
        Ok((places, names.and_then(|names| names.iter().map(|name| name.0).max())))
    }

    fn no_such_name(&self, name: &str) -> ToolError {
        let has_no_value = |record: &&Record| !record.cells().any(|cell| self.is_value(cell));
        let above = self
            .outline
            .records
            .iter()
            .take_while(has_no_value)
            .filter(|record| !is_rule(&record.raw));
        let is_all_text = self.outline.value_bytes(self.terms) == 0;
        let last = if is_all_text { self.outline.records.first() } else { above.last() };
        let name = quoted(name.as_bytes());
        match self.outline.header(self.terms).filter(|_| !is_all_text).or(last) {
            Some(header) => {
                invalid!("no column is named {name}: the header is {}", quoted(&header.raw))
            }
            None => message!(
                "no column is named {}: the table has no header, so give {} a number",
                name,
                Flag::Column
            )
            .into(),
        }
    }

    /// A printed box is read without `--column` if it has one column, or none is a label.
    fn whole_box(&self) -> Result<Places> {
        let all = Places { listed: (0..self.outline.width).collect(), onward: None };
        let likely = advice::value_columns(self.outline, self.terms);
        let is_plain =
            likely.len() == all.listed.len() && self.outline.header(self.terms).is_none();
        if self.outline.width > 1 && self.terms.options.column.is_none() && !is_plain {
            advise!(
                "the table has {} columns: choose one with {} NAME{}",
                self.outline.width,
                Flag::Column,
                advice::such_as(self.outline, self.terms)
            );
        }
        Ok(all)
    }

    /// In a box, the rows start under the rule that has the names above it.
    fn under_rule(&self) -> Option<usize> {
        let records = self.outline.splitter.is_boxed().then_some(&self.outline.records)?;
        let is_row =
            |record: &Record| record.width() == self.outline.width && !is_rule(&record.raw);
        let is_value_row = |record: &Record| {
            is_row(record)
                && self.terms.style().is_some()
                && record.cells().all(|cell| self.terms.is_value(cell))
        };
        let above_values =
            records.windows(3).enumerate().take_while(|(_, three)| !is_value_row(&three[0]));
        let has_bar = |record: &Record| {
            !matches!(self.outline.splitter, Splitter::Boxed { bordered: true })
                || record.raw.len() > record.text.len()
        };
        let mut splits = above_values
            .filter(|(_, three)| is_row(&three[0]) && has_bar(&three[0]) && is_rule(&three[1].raw));
        splits
            .find(|(_, three)| is_row(&three[2]) && footer(&three[2].raw).is_none())
            .map(|(at, _)| at + 2)
    }

    /// Under the names everything is data, except what a print puts there itself, and units.
    fn under_names(&self, header: usize) -> Option<usize> {
        let is_spaced = self.outline.splitter.layout() == Layout::Spaced;
        let is_print = |record: &Record| {
            let is_type =
                |cell: &[u8]| cell.starts_with(b"<") && cell.ends_with(b">") && !is_missing(cell);
            let is_index_name = is_spaced
                && record.width() == 1
                && record.raw.ends_with(b" ")
                && !self.is_value(record.cell(0));
            is_rule(&record.raw) && (record.raw.len() > 3 || record.width() > 1)
                || record.cells().all(is_type)
                || is_index_name
        };
        let records = &self.outline.records;
        let first = (header + 1..records.len()).find(|&at| !is_print(&records[at]))?;
        // A row of units has words over all the columns of numbers. Over just one, it may be a bad value.
        let is_word =
            |cell: &[u8]| !self.is_value(cell) && !cell.first().is_some_and(u8::is_ascii_digit);
        let is_units = records.get(first + 1).is_some_and(|next| {
            let numbers = (0..next.width()).filter(|&place| self.terms.is_value(next.cell(place)));
            numbers.clone().count() > 1
                && numbers.into_iter().all(|place| is_word(records[first].cell(place)))
        });
        Some(first + usize::from(is_units && self.terms.options.alphabet.is_none()))
    }

    /// The first row of a table whose columns were given by number.
    fn first_row(&self, places: &Places) -> Option<usize> {
        let (outline, records) = (self.outline, &self.outline.records);
        let lexer = Lexer {
            style: Style { comma: Comma::Separator, hex: self.terms.is_hex(), named: false },
            r_indices: false,
        };
        let is_delimited =
            outline.splitter.layout() != Layout::Spaced && outline.splitter != Splitter::LONE;
        let is_stamped = outline.is_stamped();
        let chosen_cells: Vec<&[u8]> = records.iter().map(|row| row.cell(places.first())).collect();
        let titles = items::titles(&chosen_cells, self.terms);
        let are_words =
            self.terms.expect == Expect::FirstRow && outline.value_bytes(self.terms) == 0;
        let may_be_short = places.onward.is_some() && outline.is_ragged();
        let starts = |&at: &usize| {
            let (row, next) = (&records[at], records.get(at + 1));
            let has_value =
                are_words || places.within(row.width()).any(|place| self.is_value(row.cell(place)));
            let is_full =
                row.width() >= outline.width || may_be_short && row.width() > places.first();
            let is_comment = row.raw.starts_with(b"#")
                && !(has_value && outline.splitter.layout() != Layout::Spaced);
            let has_numbers = || {
                self.terms.style().is_some()
                    && (is_delimited && self.is_value(row.cell(0)) || is_data(&row.raw, &lexer))
            };
            // A title such as "Report 2026" stands apart from the rows, and is unlike them.
            let is_title = next.is_some_and(|next| {
                next.line > row.line + 1 && pattern(&next.raw) != pattern(&row.raw)
            }) && records
                .get(at + 2)
                .is_some_and(|third| third.line == records[at + 1].line + 1)
                && !row.raw.contains(&b'"')
                && !is_delimited
                && !is_stamped
                && row.raw.first().is_some_and(u8::is_ascii_alphabetic)
                && row.width() > 1;
            is_full
                && !is_title
                && !is_comment
                && (row.is_stamped() || !is_stamped)
                && (has_value || has_numbers())
                && !next.is_some_and(|next| {
                    is_numbered_header(&row.raw, &next.raw, &lexer)
                        || self.numbers_columns(row, next, places)
                })
        };
        let mut first = (titles..records.len()).find(starts)?;
        while first >= 2 && self.is_spoiled_row(&records[first - 2..=first], places) {
            first -= 1;
        }
        Some(first)
    }

    /// Whether a record is a header such as `draw,1,2,3`: a word above a number, then a count.
    fn numbers_columns(&self, row: &Record, next: &Record, places: &Places) -> bool {
        let numbers = |row: &Record| -> Option<Vec<i64>> {
            (1..row.filled())
                .map(|place| str::from_utf8(row.cell(place)).ok()?.parse().ok())
                .collect()
        };
        let counts_up = |all: Vec<i64>| {
            all.len() > 2 && all.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]))
        };
        !places.contains(0)
            && !row.cell(0).iter().any(u8::is_ascii_digit)
            && next.cell(0).iter().any(u8::is_ascii_digit)
            && numbers(row).is_some_and(counts_up)
    }

    /// Whether the middle record is a row with a bad value under a header, not a header under a title.
    fn is_spoiled_row(&self, three: &[Record], places: &Places) -> bool {
        let [above, middle, below] = three else { return false };
        let is_prose = |record: &Record| record.raw.windows(2).any(|pair| pair == b", ");
        let is_full = |record: &Record| {
            record.filled() >= self.outline.filled
                && record.width() <= below.width().max(self.outline.width)
                && !record.raw.starts_with(b"#")
                && !is_rule(&record.raw)
        };
        let mut others =
            (0..self.outline.filled).filter(|&place| !places.contains(place)).peekable();
        let is_like_a_row = others.peek().is_some()
            && others.all(|place| pattern(middle.cell(place)) == pattern(below.cell(place)));
        let value = middle.cell(places.first());
        let has_number = |text: &[u8]| {
            let mut words = text.split(u8::is_ascii_whitespace);
            self.terms.style().is_some() && words.any(|word| self.terms.is_value(word))
        };
        let is_no_name = !value.iter().any(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii())
            || self.outline.width > 1 && has_number(value);
        is_full(above)
            && middle.width() >= self.outline.filled
            && !middle.raw.starts_with(b"#")
            && !is_rule(&middle.raw)
            && !(0..middle.width()).all(|place| {
                middle.cell(place).is_empty()
                    || self.terms.is_value(middle.cell(place)) && !value.is_empty()
            })
            && (!is_prose(above) || is_prose(below) && !has_number(&above.raw))
            && (is_like_a_row || is_no_name)
    }
}
