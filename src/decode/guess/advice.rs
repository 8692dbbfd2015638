//! Builds the advice in error messages. When the text cannot be read with the flags given, these
//! functions work out which flag would read it, and suggest a value for that flag.

use super::encoded::byte_joiner;
use super::head::{Head, MAX_HEAD_LEN};
use super::labels::{SAMPLE_ROWS, is_label_column};
use super::layout::has_r_indices;
use super::outline::Outline;
use super::spec::ValueSpec;
use crate::decode::message::{lossy, quoted, shell_flag};
use crate::decode::selection::column::ColumnIndices;
use crate::decode::selection::record::is_blank;
use crate::decode::syntax::base64::standard_letter;
use crate::decode::syntax::items::separates;
use crate::decode::syntax::records::Splitter;
use crate::decode::values::expect::Expect;
use crate::decode::values::number::{self, Number, is_missing};
use crate::decode::values::spelling::{bare, hex_digits};
use crate::decode::values::store::Store;
use crate::decode::values::uuid;
use crate::encode::format::Format;
use crate::error::{Result, ToolError, advise, invalid};
use crate::message::{Flag, Message, message};
use std::collections::BTreeSet;

/// The number of columns that are examined for a suggestion.
const MAX_COLUMNS: usize = 1000;
/// The most words, and the most characters, in a suggested alphabet.
const MAX_ALPHABET_WORDS: usize = 64;
const MAX_ALPHABET_CHARS: usize = 256;
/// With this many different punctuation marks, as in passwords, separators count as symbols too.
const MIN_PASSWORD_MARKS: usize = 8;
/// A single repeated word needs this many bytes in all to be evidence of an alphabet.
const MIN_REPEATED_LEN: usize = 16;
/// The number of digits in the offsets that od and hexdump print by default.
const OD_OFFSET_DIGITS: usize = 7;

/// The error for a head in which no values were found.
pub fn no_values(head: Head, spec: &ValueSpec) -> ToolError {
    if spec.format == Format::Hexdump {
        return message!(
            "the input is not a dump of bytes whose offsets add up: make one with xxd, `hexdump -C` or `od -tx1`, or for hex alone use {} hex",
            Flag::Format
        )
        .into();
    }
    let has_text =
        |text: &[u8]| text.iter().any(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
    let Some(last) = head.lines.iter().rfind(|line| has_text(line.text)) else {
        return invalid!("no values in the input");
    };
    let advice = for_text(head, spec).map(|advice| message!("; {}", advice)).unwrap_or_default();
    let within = if head.text.len() >= MAX_HEAD_LEN { "the first 2 MiB of " } else { "" };
    message!(
        "no values in {}the input: line {} is {}{}",
        within,
        last.number,
        quoted(last.text),
        advice
    )
    .into()
}

/// Suggests flags that would read the later lines of the head.
pub fn for_text(head: Head, spec: &ValueSpec) -> Option<Message> {
    let outline = Outline::of(head, spec);
    let texts: Vec<&[u8]> =
        match spec.options.selected_columns().and_then(|column| column.indices()) {
            Some(indices) => outline.records.iter().map(|row| row.cell(indices.first())).collect(),
            None => head.lines.iter().map(|line| line.text).collect(),
        };
    let later = &texts[texts.len() / 2..];
    let as_table = || {
        let flag = likely_column(&outline, spec).filter(|_| !has_r_indices(head.lines))?;
        Some(message!(
            "if the lines are rows of a table, pick the values with {}, such as {}",
            Flag::Column,
            flag
        ))
    };
    let is_table =
        outline.header(spec).is_some() && outline.width > 1 || outline.splitter.is_boxed();
    let as_text_table = || {
        (is_table && spec.options.column.is_none()).then(|| {
            message!(
                "for a table pick a column with {}, and for symbols give {}",
                Flag::Column,
                Flag::Alphabet
            )
        })
    };
    let either = [as_table().or_else(as_text_table), for_symbols(&texts)];
    // A column that was asked for may be the wrong one, or may hold symbols.
    let wanted = if spec.options.selected_columns().is_some() { 2 } else { 1 };
    let either = either
        .into_iter()
        .flatten()
        .take(wanted)
        .reduce(|table, symbols| message!("{}; {}", table, symbols));
    for_encoding(later, spec).or(either)
}

/// Refuses cells of which most are not numbers, if another flag would read them.
pub fn refuse_other_kinds(cells: &[&[u8]], spec: &ValueSpec) -> Result<()> {
    let wants_numbers = spec.style().is_some() && spec.expect != Expect::FirstRow;
    let others: Vec<&[u8]> =
        cells.iter().copied().filter(|cell| !spec.is_value(cell) && !is_missing(cell)).collect();
    if wants_numbers
        && 2 * others.len() > cells.len().max(2)
        && !others.iter().any(|cell| {
            cell.iter().filter(|byte| byte.is_ascii_digit()).count() * 2 > cell.len()
                && cell.contains(&b'.')
        })
        && let Some(advice) = for_encoding(cells, spec).or_else(|| for_symbols(cells))
    {
        advise!("{} is not a number; {}", quoted(others[0]), advice);
    }
    Ok(())
}

/// Splits texts into words, leaving out R's indices such as `[12]`.
fn words<'a>(texts: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let unlabelled = |text: &&'a [u8]| match text.trim_ascii().split_first() {
        Some((b'[', rest)) if rest.iter().find(|byte| !byte.is_ascii_digit()) == Some(&b']') => {
            &rest[rest.iter().take_while(|byte| byte.is_ascii_digit()).count()..]
        }
        _ => text,
    };
    let pieces =
        texts.iter().map(unlabelled).flat_map(|text| text.split(|&byte| separates(None, byte)));
    pieces.filter(|word| !word.is_empty()).collect()
}

/// Gives advice if the texts look like a dump, UUIDs or hexadecimal.
fn for_encoding(texts: &[&[u8]], spec: &ValueSpec) -> Option<Message> {
    let words = words(texts);
    let all =
        |test: &dyn Fn(&[u8]) -> bool| !words.is_empty() && words.iter().all(|word| test(word));
    let has_digit = words.iter().any(|word| word.iter().any(u8::is_ascii_digit));
    if texts.len() > 1
        && texts.iter().all(|text| {
            text.starts_with(b"0")
                && text.iter().position(|&byte| byte == b' ') == Some(OD_OFFSET_DIGITS)
        })
        && !all(&|word| fast_float2::parse::<f64, _>(word).is_ok())
    {
        return Some("if this is a dump, make it with xxd, `hexdump -C` or `od -tx1`".into());
    }
    let is_joined = |word: &[u8]| byte_joiner(word).is_some() || word.len() < 9 && words.len() > 1;
    if all(&|word| word.len() > 32 && uuid::parse(word).is_some()) {
        Some(message!("for UUIDs use {} uuid", Flag::Format))
    } else if spec.is_hex() {
        None
    } else if all(&|word| hex_digits(word).is_some()) && has_digit
        || all(&is_joined) && byte_joiner(words[0]).is_some()
    {
        Some(message!("for hexadecimal add {} hex", Flag::Format))
    } else {
        None
    }
}

/// Suggests an `--alphabet` of the texts' words or characters, and base64 if they may be that.
fn for_symbols(texts: &[&[u8]]) -> Option<Message> {
    let later: BTreeSet<String> = words(&texts[texts.len() / 2..]).into_iter().map(lossy).collect();
    // The first line may be a header.
    let words = words(&texts[usize::from(texts.len() > 3)..]);
    let distinct: BTreeSet<String> = words.iter().map(|word| lossy(word)).collect();
    let mut characters: BTreeSet<char> = distinct.iter().flat_map(|word| word.chars()).collect();
    if characters.iter().filter(|c| c.is_ascii_punctuation()).count() >= MIN_PASSWORD_MARKS {
        let all = texts.iter().copied().flatten().filter(|byte| byte.is_ascii_punctuation());
        characters.extend(all.map(|&byte| char::from(byte)));
    }
    let length: usize = words.iter().map(|word| word.len()).sum();
    if distinct.len() == 1 && length < MIN_REPEATED_LEN
        || length < 4
        || words.iter().any(|word| {
            word.len() > 2 && word.contains(&b'.') && fast_float2::parse::<f64, _>(word).is_ok()
        })
        || characters.len() < 2
        || characters.iter().any(|c| c.is_control())
    {
        return None;
    }
    let are_words = distinct.iter().any(|word| word.chars().count() > 1)
        && (2..=MAX_ALPHABET_WORDS).contains(&later.len())
        && words.len() >= 2 * distinct.len();
    if are_words {
        let list = distinct.into_iter().collect::<Vec<_>>().join(",");
        return Some(message!(
            "if each word is a value, list every possible one, as in {}",
            shell_flag(Flag::Alphabet, &list)
        ));
    }
    let is_letter =
        |&c: &char| c == '=' || u8::try_from(c).ok().and_then(standard_letter).is_some();
    let is_base64 = characters.iter().all(is_letter)
        && characters.iter().any(|c| "+/=-_".contains(*c))
        && characters.iter().any(char::is_ascii_uppercase);
    let base64 = if is_base64 {
        message!("for base64 use {} base64; ", Flag::Format)
    } else {
        Message::default()
    };
    (characters.len() <= MAX_ALPHABET_CHARS && length >= 2 * characters.len() || is_base64)
        .then(|| {
            message!(
                "{}if each character is a value, list every possible one, as in {}",
                base64,
                shell_flag(Flag::Alphabet, &alphabet_argument(&characters))
            )
        })
        .or_else(|| {
            (texts.len() > 2).then(|| {
                message!("if the values are characters or words, list them with {}", Flag::Alphabet)
            })
        })
}

/// Writes a set of characters as `--alphabet` takes it, with ranges such as `a-z`.
fn alphabet_argument(characters: &BTreeSet<char>) -> String {
    if characters.iter().copied().eq('!'..='~') {
        return "!-~".to_owned();
    }
    let others: Vec<char> = characters.iter().copied().filter(|&c| c != '-').collect();
    let follows = |a: &char, b: &char| {
        *a as u32 + 1 == *b as u32 && a.is_alphanumeric() && b.is_alphanumeric()
    };
    let runs = others.chunk_by(follows).map(|run| match run {
        [first, _, _, .., last] => format!("{first}-{last}"),
        _ => String::from_iter(run).replace(',', "\\,"),
    });
    runs.chain(characters.contains(&'-').then(|| "-".to_owned())).collect()
}

/// A column of a table that could be read as data.
pub struct ValueColumn {
    index: usize,
    /// The mean number of values in a cell, rounded down.
    values_per_cell: usize,
    numbers: Vec<Number>,
}

/// Returns the columns that hold possible values and do not label the rows.
pub fn value_columns(outline: &Outline, spec: &ValueSpec) -> Vec<ValueColumn> {
    let all_rows = outline.records.iter().filter(|row| {
        row.width() >= outline.width.min(2) && row.cells().any(|cell| spec.is_value(cell))
    });
    let rows: Vec<_> = all_rows.rev().take(SAMPLE_ROWS).collect();
    let widest = if outline.has_timestamp() {
        outline.rows().map(|row| row.width()).max().unwrap_or(0)
    } else {
        outline.width
    };
    let column = |index: usize| -> Option<ValueColumn> {
        let is_filled = |cell: &&[u8]| !is_blank(cell);
        let mut later = outline.rows().map(|row| row.cell(index)).filter(is_filled).peekable();
        if later.peek().is_none() || !later.all(|cell| spec.is_value(cell)) {
            return None;
        }
        let cells: Vec<&[u8]> = rows
            .iter()
            .rev()
            .map(|row| row.cell(index))
            .filter(|cell| spec.is_value(cell))
            .collect();
        let texts: Vec<&[u8]> = cells.iter().flat_map(|cell| spec.values_in(cell)).collect();
        let number = |text: &&[u8]| number::parse_labelled(bare(text), spec.style()?);
        Some(ValueColumn {
            index,
            values_per_cell: texts.len() / cells.len().max(1),
            numbers: texts.iter().filter_map(number).collect(),
        })
    };
    let columns: Vec<_> = (0..widest.min(MAX_COLUMNS)).filter_map(column).collect();
    let has_reals =
        columns.iter().flat_map(|column| &column.numbers).any(|number| number.whole().is_none());
    let is_data = |numbers: &[Number]| {
        let reals: Vec<f64> = numbers.iter().map(|number| number.real()).collect();
        let mut store = Store::new(spec.expect);
        let fits =
            !has_reals && spec.expect.is_unit() || numbers.iter().all(|&number| store.push(number));
        numbers.is_empty()
            || fits
                && !is_label_column(
                    &reals,
                    has_reals && !spec.expect.is_whole(),
                    outline.width,
                    spec.expect,
                )
    };
    columns.into_iter().filter(|column| is_data(&column.numbers)).collect()
}

/// Suggests a `--column` flag: one named column, or all the columns that are not labels.
pub fn likely_column(outline: &Outline, spec: &ValueSpec) -> Option<Message> {
    let columns = if outline.width > 1 { value_columns(outline, spec) } else { Vec::new() };
    let likeliest = columns.iter().max_by_key(|column| column.values_per_cell)?.index;
    let mut listed: Vec<usize> = columns.iter().map(|column| column.index).collect();
    // In a log the values come last. An earlier number is a day or a process ID.
    if outline.splitter == Splitter::Spaced && outline.header(spec).is_none() {
        listed = listed.chunk_by(|a, b| a + 1 == *b).next_back()?.to_vec();
    }
    let is_run = listed.windows(2).all(|pair| pair[0] + 1 == pair[1]);
    let names = outline
        .header(spec)
        .filter(|_| !outline.has_timestamp())
        .map(|header| outline.names(header));
    // Columns with names such as n1, n2 and n3 probably hold values of one kind.
    let stem =
        |index: usize| Some(names.as_ref()?[index].trim_end_matches(|c: char| c.is_ascii_digit()));
    let indices = match &names {
        Some(_)
            if listed.len() > 2 && listed.iter().all(|&index| stem(index) == stem(listed[0])) =>
        {
            ColumnIndices { listed, open_from: None }
        }
        Some(names) => {
            let name = &names[likeliest];
            let is_unique =
                outline.find_name(name).is_some_and(|found| found.columns == [likeliest]);
            if is_unique
                && name != "all"
                && name.starts_with(char::is_alphabetic)
                && !name.contains(char::is_control)
            {
                return Some(message!(
                    "{} {} or {}",
                    Flag::Column,
                    likeliest + 1,
                    shell_flag(Flag::Column, name)
                ));
            }
            ColumnIndices { listed: vec![likeliest], open_from: None }
        }
        None if outline.splitter == Splitter::Spaced
            && is_run
            && listed.len() > 1
            && listed[listed.len() - 1] + 1 >= outline.width
            && (outline.has_timestamp() || outline.is_ragged()) =>
        {
            ColumnIndices { listed: Vec::new(), open_from: Some(listed[0]) }
        }
        None => ColumnIndices { listed, open_from: None },
    };
    Some(message!("{} {}", Flag::Column, indices.spelled()))
}

/// Returns a phrase like ", such as --column 2", or nothing if no column is likely.
pub fn such_as(outline: &Outline, spec: &ValueSpec) -> Message {
    likely_column(outline, spec).map(|flag| message!(", such as {}", flag)).unwrap_or_default()
}
