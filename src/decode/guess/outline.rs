//! How a table is cut up, judged from its later records, which are surely rows.

use super::head::{Head, Line};
use super::terms::Terms;
use crate::decode::container::bytes::Bytes;
use crate::decode::message::lossy;
use crate::decode::selection::column::Column;
use crate::decode::selection::record::{Footer, Record, footer, is_rule};
use crate::decode::syntax::matrix::{PrintLine, classified};
use crate::decode::syntax::records::{Records, Splitter, bar};
use crate::decode::values::spelling::bare;
use crate::error::ToolError;

/// The rows that the width and the delimiter are judged from.
const JUDGED: usize = 200;

pub struct Outline {
    pub splitter: Splitter,
    /// The records that hold anything.
    pub records: Vec<Record>,
    /// Why the records stop before the head does.
    pub fault: Option<ToolError>,
    /// The later records that are rows.
    body: Vec<usize>,
    pub width: usize,
    /// The width without empty cells at the end.
    pub filled: usize,
}

fn has_bar(text: &[u8]) -> bool {
    (0..text.len()).any(|at| bar(&text[at..]).is_some())
}

/// How the table that a database client printed is cut up, if the lines are one.
pub fn printed_box(lines: &[Line]) -> Option<Splitter> {
    let is_word = |line: &Line| !line.text.trim_ascii().contains(&b' ');
    let ruled =
        (0..lines.len().saturating_sub(1)).filter(|&at| is_rule(lines[at].text)).find_map(|at| {
            let (above, below) = (at.checked_sub(1).map(|above| &lines[above]), &lines[at + 1]);
            // psql draws no bar around a lone column, and pads it with a space.
            let is_psql = above.is_some_and(|header| {
                header.text.starts_with(b" ") && header.text.len() <= lines[at].text.len()
            }) && below.text.starts_with(b" ")
                && is_word(below)
                && is_word(&lines[at]);
            let bordered = bar(below.text).is_some()
                || bar(below.text.trim_ascii()).is_some()
                    && !lines[at].text.starts_with(b"-")
                    && !lines[at].text.starts_with("─".as_bytes());
            (has_bar(below.text) || is_psql).then_some(Splitter::Boxed { bordered })
        });
    let counts_rows = |line: &Line| {
        line.text.starts_with(b"(") && matches!(footer(line.text), Some(Footer::Rows(_)))
    };
    let is_lone = || {
        lines.iter().any(counts_rows)
            && lines
                .iter()
                .filter(|line| !counts_rows(line))
                .all(|line| memchr::memchr3(b',', b';', b'\t', line.text).is_none())
    };
    ruled.or_else(|| is_lone().then_some(Splitter::Boxed { bordered: false }))
}

/// A header's cell as `--column` would spell it, on one line.
pub fn name_of(cell: &[u8]) -> String {
    lossy(cell).split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Outline {
    pub fn cut(head: Head, splitter: Splitter) -> Self {
        let mut bytes = Bytes::of(head.text.to_vec(), head.complete);
        let (mut reader, mut record, mut records) =
            (Records::new(splitter, 1), Record::default(), Vec::new());
        let fault = loop {
            match reader.next(&mut bytes, &mut record) {
                Ok(true) if record.filled() > 0 || splitter.is_boxed() && has_bar(&record.raw) => {
                    records.push(record.clone())
                }
                Ok(true) => {}
                stop => break stop.err(),
            }
        };
        let is_row = |&at: &usize| {
            let raw = &records[at].raw;
            !is_rule(raw) && footer(raw).is_none() && !raw.starts_with(b"# ")
        };
        let rows: Vec<usize> = (0..records.len()).filter(is_row).collect();
        let later = &rows[rows.len() / 2..];
        let body = later[later.len().saturating_sub(JUDGED)..].to_vec();
        let mut widths: Vec<usize> = body.iter().map(|&at| records[at].width()).collect();
        widths.sort_unstable();
        let width = widths.get(widths.len() / 2).copied().unwrap_or(0);
        let filled = body.iter().map(|&at| records[at].filled()).max().unwrap_or(0).min(width);
        Self { splitter, records, fault, body, width, filled }
    }

    pub fn of(head: Head, terms: &Terms) -> Self {
        let column = terms.options.some_columns();
        if let Some(splitter) = terms.options.delimiter.or_else(|| printed_box(head.lines)) {
            return Self::cut(head, splitter);
        }
        if let Some(outline) = Self::under_dashes(head) {
            return outline;
        }
        let name = column.filter(|column| column.places().is_none()).map(Column::text);
        let has_name = |outline: &Self| {
            name.is_some_and(|name| {
                name.split(',').chain([name]).any(|name| outline.find_name(name).is_some())
            })
        };
        let mut delimited: Vec<(Self, _)> = (b",|;\t".iter())
            .filter(|&&delimiter| head.text.contains(&delimiter))
            .map(|&delimiter| Self::cut(head, Splitter::Delimited(delimiter)))
            .filter(|outline| {
                2 * outline.rows().filter(|row| row.width() > 1).count() > outline.body.len()
            })
            .filter(|outline| !outline.cuts_values_apart(terms, has_name(outline)))
            .map(|outline| {
                let is_even = 10
                    * outline.rows().filter(|row| row.width() == outline.width).count()
                    >= 9 * outline.body.len();
                let score = (
                    has_name(&outline),
                    is_even,
                    outline.value_bytes(terms),
                    outline.header(terms).is_some(),
                );
                (outline, score)
            })
            .collect();
        // Of equals the last is taken: a tab is least likely to be part of a cell, and a comma most.
        delimited.sort_by_key(|candidate| candidate.1);
        let spaced = Self::cut(head, Splitter::Spaced);
        let is_log = |outline: &Self| {
            let onward = column.and_then(Column::places).and_then(|places| places.onward);
            onward.is_some_and(|first| first >= outline.width) && spaced.is_stamped()
        };
        match delimited.pop() {
            Some((outline, (true, ..))) => return outline,
            Some((outline, (_, _, values, _)))
                if !is_log(&outline) && (values > 0 || spaced.value_bytes(terms) == 0) =>
            {
                return outline;
            }
            _ => {}
        }
        // One name over several numbers: they share a cell, unless the first names the row, as in R.
        let lone = Self::cut(head, Splitter::LONE);
        let is_named_row = spaced.width == 2 && {
            let mut firsts: Vec<_> = spaced.rows().map(|row| row.cell(0)).collect();
            firsts.sort_unstable();
            firsts.windows(2).all(|pair| pair[0] != pair[1])
                || spaced.rows().any(|row| row.cell(1).contains(&b'.'))
        };
        if spaced.width == 1 || has_name(&lone) && !(is_named_row && has_name(&spaced)) {
            lone
        } else {
            spaced
        }
    }

    /// The table under a rule such as `--  -----`, whose cells may hold single spaces.
    fn under_dashes(head: Head) -> Option<Self> {
        let rule = head.lines.iter().find(|line| is_rule(line.text))?;
        let columns =
            rule.text.split(u8::is_ascii_whitespace).filter(|run| !run.is_empty()).count();
        let outline = (columns > 1).then(|| Self::cut(head, Splitter::Padded))?;
        (outline.width == columns).then_some(outline)
    }

    pub fn rows(&self) -> impl Iterator<Item = &Record> + Clone {
        self.body.iter().map(|&at| &self.records[at])
    }

    fn most_rows(&self, test: impl Fn(&Record) -> bool) -> bool {
        2 * self.rows().filter(|row| test(row)).count() > self.body.len()
    }

    pub fn is_stamped(&self) -> bool {
        let stamped = self.rows().filter(|row| row.is_stamped()).count();
        self.splitter == Splitter::Spaced && 2 * stamped >= self.body.len().max(1)
    }

    /// Whether there are too many rows for them all to be titles.
    pub fn has_many_rows(&self) -> bool {
        self.body.len() == JUDGED
            && self.width > 1
            && !self.is_ragged()
            && self.splitter != Splitter::Spaced
    }

    pub fn is_ragged(&self) -> bool {
        self.rows().any(|row| row.width() != self.width)
    }

    /// How much of the rows is values when they are cut this way.
    pub fn value_bytes(&self, terms: &Terms) -> usize {
        // "1;0" is what is left of "1;0,28" when it is cut at the comma.
        let is_whole =
            |cell: &&[u8]| cell.iter().filter(|byte| b";|\t".contains(byte)).count() != 1;
        let cells = self.rows().flat_map(Record::cells).filter(is_whole);
        cells.filter(|cell| terms.is_value(cell)).map(|cell| cell.len() + 1).sum()
    }

    /// The last record above the first that holds a value, if it has a cell for each column.
    pub fn header(&self, terms: &Terms) -> Option<&Record> {
        let is_above = |record: &&Record| !record.cells().any(|cell| terms.is_value(cell));
        let mut above = self
            .records
            .iter()
            .take_while(is_above)
            .take(self.body.first().map_or(0, |&at| at))
            .filter(|record| !is_rule(&record.raw));
        let is_full = |record: &&Record| self.names(record).len() == self.width;
        // In a box, the names may have the columns' types under them.
        if self.splitter.is_boxed() { above.find(is_full) } else { above.last().filter(is_full) }
    }

    /// Whether the commas are in decimals, R's `[1,]`, a log's time or the values after its prompt.
    fn cuts_values_apart(&self, terms: &Terms, has_name: bool) -> bool {
        if self.splitter != Splitter::Delimited(b',')
            || self.header(terms).is_some() && (has_name || self.is_even_header(terms))
        {
            return false;
        }
        if self.most_rows(|row| matches!(classified(&row.raw), PrintLine::Row(_))) {
            return true;
        }
        let is_decimal = |word: &[u8]| {
            !terms.expect.is_whole() && terms.spelling.reads(word) && !word.ends_with(b",")
        };
        // Alone on its line, 4,5 may as well be two columns; 0,5 or one among spaces may not.
        let has_decimal = |row: &Record| {
            let words = || row.raw.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            let mut with_commas = words().filter(|word| word.contains(&b','));
            words().any(|word| word.starts_with(b"0,") && is_decimal(word))
                || words().count() > 1 && with_commas.all(is_decimal)
        };
        let has_one_name = has_name && self.rows().all(|row| is_decimal(row.raw.trim_ascii()));
        let is_logged = |row: &Record| {
            let words: Vec<&[u8]> =
                row.cell(0).split(|&byte| byte == b' ').filter(|word| !word.is_empty()).collect();
            let after_prompt = match words[..] {
                [_, value] => value[0].is_ascii_digit() && terms.is_value(value),
                [.., prompt, value] => {
                    prompt.last().is_some_and(|last| b":>#]=$|".contains(last))
                        && terms.is_value(value)
                }
                _ => false,
            };
            let has_milliseconds =
                matches!(row.cell(1), [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b' ' | b']', ..]);
            row.is_stamped() && (after_prompt || has_milliseconds && row.cell(0).contains(&b':'))
        };
        has_one_name || self.most_rows(has_decimal) || self.most_rows(is_logged)
    }

    /// Whether the header is cut as a program would write it, and not as a title's prose is.
    fn is_even_header(&self, terms: &Terms) -> bool {
        self.header(terms).is_some_and(|header| !header.raw.windows(2).any(|pair| pair == b", "))
    }

    /// A header's cells. Spaced names may hold single spaces, and a comment mark may come first.
    pub fn names(&self, header: &Record) -> Vec<String> {
        let mut names: Vec<String> = header.cells().map(name_of).collect();
        if self.splitter == Splitter::Spaced {
            names.retain(|name| name != "#" || header.width() == self.width);
            let raw = lossy(&header.raw).replace('\t', "  ");
            let wide: Vec<String> = raw
                .trim_start_matches('#')
                .split("  ")
                .map(|name| name_of(name.as_bytes()))
                .filter(|name| !name.is_empty())
                .collect();
            if names.len() > self.width
                && (self.width.saturating_sub(1).max(1)..=self.width).contains(&wide.len())
            {
                return wide;
            }
        }
        names
    }

    /// Whether spaced rows have a cell too many because a later column holds two words.
    fn has_phrase_after(&self, place: usize, header: &Record) -> bool {
        let is_word = |cell: &[u8]| cell.first().is_some_and(u8::is_ascii_alphabetic);
        let has_phrase = |row: &Record| {
            (place + 2..row.width()).any(|at| is_word(row.cell(at - 1)) && is_word(row.cell(at)))
        };
        self.splitter == Splitter::Spaced
            && !matches!(header.raw.first(), Some(b' ' | b'"'))
            && self.most_rows(has_phrase)
    }

    /// The record that has this name, and the places where it does.
    pub fn find_name(&self, name: &str) -> Option<(usize, Vec<usize>)> {
        let name = name_of(name.as_bytes());
        let loose =
            |text: &str| lossy(bare(text.trim_start_matches('#').as_bytes())).to_lowercase();
        let loose_name = loose(&name);
        let search = |same: &dyn Fn(&str) -> bool| {
            self.records.iter().enumerate().find_map(|(at, record)| {
                let names = self.names(record);
                let places: Vec<usize> =
                    (0..names.len()).filter(|&place| same(&names[place])).collect();
                // R and pandas give their index column no name.
                let is_indexed = names.len() + 1 == self.filled;
                let shift = usize::from(
                    is_indexed
                        && !places
                            .first()
                            .is_some_and(|&place| self.has_phrase_after(place, record)),
                );
                (names.len() + 1 >= self.filled && !places.is_empty())
                    .then(|| (at, places.iter().map(|place| place + shift).collect()))
            })
        };
        search(&|cell| cell == name)
            .or_else(|| search(&|cell| !name.is_empty() && loose(cell) == loose_name))
    }
}
