//! Works out from the first lines where the values start and how they are written.

use super::column::{Column, ColumnReader, cell_style, cells};
use super::number::{self, Comma, Style};
use super::tokens::{Lexer, Token};
use super::{lossy, quoted};
use crate::decode::sink::{Expect, Number};
use crate::error::{Result, bail};
use memchr::{memchr2, memmem};

#[derive(Debug, Clone, Copy)]
pub struct Line<'a> {
    /// Counted from 1.
    pub number: u64,
    pub offset: usize,
    pub text: &'a [u8],
}

/// The lines of the head that hold anything. A last line that may be cut off is trimmed or dropped.
pub fn lines(head: &[u8], complete: bool) -> Vec<Line<'_>> {
    let (mut lines, mut offset) = (Vec::<Line>::new(), 0);
    for number in 1.. {
        let rest = &head[offset..];
        let end = memchr2(b'\n', b'\r', rest);
        let text = match end {
            Some(end) => &rest[..end],
            None if complete => rest,
            None if rest.len() < head.len() / 2 => break,
            None => {
                &rest[..rest.iter().rposition(|byte| b" \t,;".contains(byte)).unwrap_or(rest.len())]
            }
        };
        if text.iter().any(|byte| !b" \t,;\"\x0c\x1a".contains(byte)) {
            lines.push(Line { number, offset, text });
        }
        let Some(end) = end else { break };
        offset += end + if rest[end..].starts_with(b"\r\n") { 2 } else { 1 };
    }
    lines
}

fn is_number(token: &(Token, &[u8])) -> bool {
    matches!(token.0, Token::Number(_))
}

/// Whether a line is values rather than a title. In doubt it is values, so that junk is an error.
fn is_data(text: &[u8], lexer: &Lexer) -> bool {
    let tokens = lexer.scan(text);
    let Some(&(first, spelling)) = tokens.first() else { return text.ends_with(b" *") };
    let numbers = tokens.iter().filter(|token| is_number(token)).count();
    let reals =
        tokens.iter().filter(|token| matches!(token.0, Token::Number(Number::Real(_)))).count();
    match first {
        Token::Number(Number::Real(x)) => {
            x.is_finite() || tokens.len() == 1 || 2 * numbers > tokens.len()
        }
        Token::Number(_) => 2 * numbers > tokens.len(),
        Token::Ellipsis | Token::TooLong => true,
        _ if number::is_missing(spelling) => tokens.len() == 1 || numbers > 0,
        _ => spelling.starts_with(b"0.") || reals >= 2 && 2 * numbers > tokens.len(),
    }
}

/// The length of `x = ` or `{"values": ` before an array on the same line.
fn label_length(text: &[u8], lexer: &Lexer) -> Option<usize> {
    let open = memchr2(b'[', b'(', text).unwrap_or(text.len());
    let label = &text[..open];
    let end = label
        .iter()
        .rposition(|byte| b"=:".contains(byte))
        .or(memmem::rfind(label, b"<-").map(|at| at + 1))?
        + 1;
    let values = lexer.scan(&text[end..]);
    let is_array = open < text.len() && !values.is_empty() || values.len() > 3;
    (is_array
        && !text.starts_with(b"#")
        && !is_data(&text[..end], lexer)
        && values.iter().take(4).all(is_number))
    .then_some(end)
}

fn comma_role(lines: &[Line], expect: Expect) -> Comma {
    let lexer = Lexer { style: Style { comma: Comma::Decimal, hex: false }, r_indices: false };
    let numeric = |spelling: &&[u8]| spelling.iter().all(|byte| b"0123456789,.+-eE".contains(byte));
    let rows = lines.iter().filter(|line| is_data(line.text, &Lexer::default()));
    let words: Vec<&[u8]> =
        rows.flat_map(|line| lexer.scan(line.text)).map(|token| token.1).filter(numeric).collect();
    let with_commas = || words.iter().filter(|word| word.contains(&b','));
    let is_decimal = |word: &&[u8]| number::parse(word, lexer.style).is_some();
    match expect.range() {
        _ if with_commas().next().is_none() => Comma::Separator,
        // Columns of small integers would show a short group, or never a bare number's width.
        Some(range)
            if range.size() > 10_000
                && expect != Expect::Counts
                && with_commas().all(|word| number::has_thousands(word)) =>
        {
            Comma::Thousands
        }
        _ if expect.is_whole() || words.iter().any(|word| word.contains(&b'.')) => Comma::Separator,
        _ if !with_commas().all(is_decimal) => Comma::Separator,
        // "1,5" under "0,3" might be two columns of integers; as uniform values they must start with 0.
        _ if expect.is_unit()
            && words.len() == lines.len()
            && 2 * with_commas().filter(|word| word.starts_with(b"0,")).count()
                < with_commas().count() =>
        {
            Comma::Separator
        }
        _ => Comma::Decimal,
    }
}

/// Where running text starts, and how to cut it up.
pub struct Start {
    pub lexer: Lexer,
    /// The index of the first line of values, and the length of a label before them.
    pub line: usize,
    pub label: usize,
}

pub fn find_start(lines: &[Line], expect: Expect, hex: bool) -> Option<Start> {
    let r_indices = lines.iter().any(|line| {
        let text = line.text.trim_ascii();
        text.starts_with(b"[1] ") || text.starts_with(b"[1,] ")
    });
    let comma = if hex || r_indices { Comma::Separator } else { comma_role(lines, expect) };
    let lexer = Lexer { style: Style { comma, hex }, r_indices };
    lines.iter().enumerate().find_map(|(line, Line { text, .. })| {
        let label = label_length(text, &lexer);
        // pandas heads its index column with nothing, and unnamed columns with 0, 1, ...
        let pandas_header = text.starts_with(b",0")
            && !text.contains(&b'.')
            && lines.get(line + 1).is_some_and(|next| next.text.starts_with(b"0,"));
        (label.is_some() || is_data(text, &lexer) && !pandas_header).then_some(Start {
            lexer,
            line,
            label: label.unwrap_or(0),
        })
    })
}

/// Refuses a table that should not be read row by row: one with an index, or with named columns.
pub fn refuse_mixed_columns(lines: &[Line], start: &Start) -> Result<()> {
    let scanned = lines[start.line..].iter().take(200).map(|line| start.lexer.scan(line.text));
    let rows: Vec<_> = scanned.filter(|row| !row.is_empty()).collect();
    let width = rows.first().map_or(0, Vec::len);
    let rows: Vec<_> = rows.iter().take_while(|row| row.len() == width).collect();
    if width < 2 || start.label > 0 {
        return Ok(());
    }
    let whole = |row: &[(Token, &[u8])], column: usize| match row[column].0 {
        Token::Number(number) => number.whole(),
        _ => None,
    };
    let counts_up = |column: &usize| {
        let steps: Option<Vec<i128>> = rows
            .windows(2)
            .map(|pair| whole(pair[1], *column)?.checked_sub(whole(pair[0], *column)?))
            .collect();
        steps.is_some_and(|steps| steps.iter().all(|&step| step > 0 && step == steps[0]))
    };
    let has_reals = rows.iter().any(|row| (0..width).any(|column| whole(row, column).is_none()));
    let indices: Vec<usize> = (0..width).filter(counts_up).collect();
    // Small integers can count up by chance for a few rows.
    let least_rows = if has_reals {
        2
    } else if width == 2 {
        4
    } else {
        8
    };
    if rows.len() >= least_rows && (1..width).contains(&indices.len()) {
        let other = (0..width).rfind(|column| !indices.contains(column)).unwrap_or(0);
        bail!(
            "column {} counts the rows, so it is an index and not data: choose a column, such as --column {}",
            indices[0] + 1,
            other + 1
        );
    }
    let delimiter = delimiter(&lines[start.line..], start.lexer.style.comma);
    let header = lines[..start.line].last().filter(|line| {
        !line.text.starts_with(b"#") && !line.text.contains(&b'[') && !line.text.ends_with(b"=")
    });
    let names = header
        .map_or(0, |line| cells(line.text, delimiter).filter(|cell| !cell.is_empty()).count());
    if let Some(header) = header.filter(|header| {
        names == width && rows.len() > 1 && header.number + 1 == lines[start.line].number
    }) {
        bail!(
            "line {} names {width} columns, {}: choose one with --column NAME, or read row by row with --column all",
            header.number,
            quoted(header.text)
        );
    }
    Ok(())
}

/// The delimiter that most of these rows have outside quotes; none for white space.
fn delimiter(rows: &[Line], comma: Comma) -> Option<u8> {
    let splits = |&delimiter: &u8| {
        2 * rows.iter().filter(|row| cells(row.text, Some(delimiter)).nth(1).is_some()).count()
            > rows.len()
    };
    b"\t;|,"
        .iter()
        .copied()
        .filter(|&delimiter| delimiter != b',' || comma == Comma::Separator)
        .find(splits)
}

/// The reader for one column, and the index of its first line. None if no row of values is in sight.
pub fn find_column(
    lines: &[Line],
    column: &Column,
    expect: Expect,
    hex: bool,
) -> Result<Option<(ColumnReader, usize)>> {
    let style = cell_style(expect.is_whole(), hex);
    let rows = &lines[lines.len() / 2..];
    // Unquoted "0,25" on every row is one column of decimals, not a column of zeros.
    let bare_decimal = |row: &Line| {
        row.text
            .split(u8::is_ascii_whitespace)
            .any(|word| word.starts_with(b"0,") && number::parse(word, style).is_some())
    };
    let decimals =
        !expect.is_whole() && 2 * rows.iter().filter(|row| bare_decimal(row)).count() > rows.len();
    let delimiter = delimiter(rows, if decimals { Comma::Decimal } else { Comma::Separator });
    let row =
        |line: &Line| -> Vec<Vec<u8>> { cells(line.text, delimiter).map(<[u8]>::to_vec).collect() };
    let mut widths: Vec<usize> = rows.iter().map(|line| row(line).len()).collect();
    widths.sort_unstable();
    let Some(&width) = widths.get(widths.len() / 2) else { return Ok(None) };
    let is_value =
        |cell: &Vec<u8>| number::parse(cell, style).is_some() || number::is_missing(cell);

    let (index, from) = match column {
        Column::Number(number) if *number > width => {
            bail!("--column {number}: the table has {width} column(s)")
        }
        Column::Number(number) => (number - 1, 0),
        Column::Name(name) => {
            let names = |line: &Line| {
                row(&Line { text: line.text.strip_prefix(b"#").unwrap_or(line.text), ..*line })
            };
            let search = |same: &dyn Fn(&str) -> bool| {
                lines
                    .iter()
                    .enumerate()
                    .filter(|(_, line)| names(line).len() + 1 >= width)
                    .find_map(|(at, line)| {
                        let places: Vec<usize> = (0..)
                            .zip(names(line))
                            .filter(|(_, cell)| same(&lossy(cell)))
                            .map(|(place, _)| place)
                            .collect();
                        (!places.is_empty()).then_some((at, places))
                    })
            };
            let found = search(&|cell| cell == name)
                .or_else(|| search(&|cell| cell.to_lowercase() == name.to_lowercase()));
            let Some((at, places)) = found else {
                let header = lines.iter().take_while(|line| !row(line).iter().any(is_value)).last();
                bail!(
                    "no column is named {name:?}: {}",
                    header.map_or(
                        "the table has no header, so give --column a number".into(),
                        |line| format!("the header is {}", quoted(line.text))
                    )
                );
            };
            if places.len() > 1 {
                bail!("{} columns are named {name:?}: give --column a number", places.len());
            }
            // R and pandas give their index column no name.
            (places[0] + usize::from(names(&lines[at]).len() + 1 == width), at + 1)
        }
    };
    let lexer = Lexer { style: Style { comma: Comma::Separator, hex }, r_indices: false };
    let starts = |line: &Line| {
        let row = row(line);
        let header = line.text.starts_with(b"#")
            || from == 0 && line.text.starts_with(b",0") && !line.text.contains(&b'.');
        !header
            && row.len() + 1 >= width.max(index + 2)
            && (row.len() >= width && is_value(&row[index])
                || is_data(line.text, &lexer) && row.len() >= width)
    };
    let Some(first) = (from..lines.len()).find(|&at| starts(&lines[at])) else { return Ok(None) };
    let width = lines[..first]
        .last()
        .map_or(0, |header| row(header).len())
        .max(width)
        .min(if delimiter.is_some() { usize::MAX } else { width });
    Ok(Some((
        ColumnReader {
            delimiter,
            index,
            width,
            style,
            line: lines[first].number,
            comments: 0,
            gap: None,
        },
        first,
    )))
}
