//! Names the flag, and its likely value, for text that the flags given do not read.

use super::encoded::byte_joiner;
use super::head::Head;
use super::labels::labels_rows;
use super::layout::has_r_indices;
use super::outline::Outline;
use super::terms::Terms;
use crate::decode::message::{lossy, quoted, typed};
use crate::decode::selection::column::Places;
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

pub fn no_values(head: Head, terms: &Terms) -> ToolError {
    if terms.format == Format::Hexdump {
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
    let advice = for_text(head, terms).map(|advice| message!("; {}", advice)).unwrap_or_default();
    let within = if head.text.len() >= 1 << 21 { "the first 2 MiB of " } else { "" };
    message!(
        "no values in {}the input: line {} is {}{}",
        within,
        last.number,
        quoted(last.text),
        advice
    )
    .into()
}

/// What would read the later lines of the head.
pub fn for_text(head: Head, terms: &Terms) -> Option<Message> {
    let outline = Outline::of(head, terms);
    let texts: Vec<&[u8]> = match terms.options.some_columns().and_then(|column| column.places()) {
        Some(places) => outline.records.iter().map(|row| row.cell(places.first())).collect(),
        None => head.lines.iter().map(|line| line.text).collect(),
    };
    let later = &texts[texts.len() / 2..];
    let as_table = || {
        let flag = likely_column(&outline, terms).filter(|_| !has_r_indices(head.lines))?;
        Some(message!(
            "if the lines are rows of a table, pick the values with {}, such as {}",
            Flag::Column,
            flag
        ))
    };
    let is_table =
        outline.header(terms).is_some() && outline.width > 1 || outline.splitter.is_boxed();
    let as_text_table = || {
        (is_table && terms.options.column.is_none()).then(|| {
            message!(
                "for a table pick a column with {}, and for symbols give {}",
                Flag::Column,
                Flag::Alphabet
            )
        })
    };
    let either = [as_table().or_else(as_text_table), for_symbols(&texts)];
    // A column that was asked for may be the wrong one, or may hold symbols.
    let wanted = if terms.options.some_columns().is_some() { 2 } else { 1 };
    let either = either
        .into_iter()
        .flatten()
        .take(wanted)
        .reduce(|table, symbols| message!("{}; {}", table, symbols));
    for_encoding(later, terms).or(either)
}

/// Refuses cells of which none is a number, if another flag would read them.
pub fn refuse_other_kinds(cells: &[&[u8]], terms: &Terms) -> Result<()> {
    let wants_numbers = terms.style().is_some() && terms.expect != Expect::FirstRow;
    let others: Vec<&[u8]> =
        cells.iter().copied().filter(|cell| !terms.is_value(cell) && !is_missing(cell)).collect();
    if wants_numbers
        && 2 * others.len() > cells.len().max(2)
        && !others.iter().any(|cell| {
            cell.iter().filter(|byte| byte.is_ascii_digit()).count() * 2 > cell.len()
                && cell.contains(&b'.')
        })
        && let Some(advice) = for_encoding(cells, terms).or_else(|| for_symbols(cells))
    {
        advise!("{} is not a number; {}", quoted(others[0]), advice);
    }
    Ok(())
}

fn words<'a>(texts: &[&'a [u8]]) -> Vec<&'a [u8]> {
    // R's [12] is no part of the values.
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

fn for_encoding(texts: &[&[u8]], terms: &Terms) -> Option<Message> {
    let words = words(texts);
    let all =
        |test: &dyn Fn(&[u8]) -> bool| !words.is_empty() && words.iter().all(|word| test(word));
    let has_digit = words.iter().any(|word| word.iter().any(u8::is_ascii_digit));
    if texts.len() > 1
        && texts.iter().all(|text| {
            text.starts_with(b"0") && text.iter().position(|&byte| byte == b' ') == Some(7)
        })
        && !all(&|word| fast_float2::parse::<f64, _>(word).is_ok())
    {
        return Some("if this is a dump, make it with xxd, `hexdump -C` or `od -tx1`".into());
    }
    let is_joined = |word: &[u8]| byte_joiner(word).is_some() || word.len() < 9 && words.len() > 1;
    if all(&|word| word.len() > 32 && uuid::parse(word).is_some()) {
        Some(message!("for UUIDs use {} uuid", Flag::Format))
    } else if terms.is_hex() {
        None
    } else if all(&|word| hex_digits(word).is_some()) && has_digit
        || all(&is_joined) && byte_joiner(words[0]).is_some()
    {
        Some(message!("for hexadecimal add {} hex", Flag::Format))
    } else {
        None
    }
}

/// The alphabet that the texts are made of, and base64 if they may be that.
fn for_symbols(texts: &[&[u8]]) -> Option<Message> {
    let later: BTreeSet<String> = words(&texts[texts.len() / 2..]).into_iter().map(lossy).collect();
    // The first line may be a header.
    let words = words(&texts[usize::from(texts.len() > 3)..]);
    let distinct: BTreeSet<String> = words.iter().map(|word| lossy(word)).collect();
    let mut characters: BTreeSet<char> = distinct.iter().flat_map(|word| word.chars()).collect();
    // Among so much punctuation, as in passwords, commas and brackets are symbols too.
    if characters.iter().filter(|c| c.is_ascii_punctuation()).count() >= 8 {
        let all = texts.iter().copied().flatten().filter(|byte| byte.is_ascii_punctuation());
        characters.extend(all.map(|&byte| char::from(byte)));
    }
    let length: usize = words.iter().map(|word| word.len()).sum();
    if distinct.len() == 1 && length < 16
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
        && (2..=64).contains(&later.len())
        && words.len() >= 2 * distinct.len();
    if are_words {
        let list = distinct.into_iter().collect::<Vec<_>>().join(",");
        return Some(message!(
            "if each word is a value, list every possible one, as in {}",
            typed(Flag::Alphabet, &list)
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
    (characters.len() <= 256 && length >= 2 * characters.len() || is_base64)
        .then(|| {
            message!(
                "{}if each character is a value, list every possible one, as in {}",
                base64,
                typed(Flag::Alphabet, &spans(&characters))
            )
        })
        .or_else(|| {
            (texts.len() > 2).then(|| {
                message!("if the values are characters or words, list them with {}", Flag::Alphabet)
            })
        })
}

/// Characters as `--alphabet` takes them.
fn spans(characters: &BTreeSet<char>) -> String {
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

/// The columns that hold possible values and do not label the rows, each with its values in a row.
pub fn value_columns(outline: &Outline, terms: &Terms) -> Vec<(usize, usize)> {
    let all_rows = outline.records.iter().filter(|row| {
        row.width() >= outline.width.min(2) && row.cells().any(|cell| terms.is_value(cell))
    });
    let rows: Vec<_> = all_rows.rev().take(200).collect();
    let widest = if outline.is_stamped() {
        outline.rows().map(|row| row.width()).max().unwrap_or(0)
    } else {
        outline.width
    };
    let column = |place: usize| -> Option<(Vec<Number>, usize)> {
        let is_filled = |cell: &&[u8]| !is_blank(cell);
        let mut later = outline.rows().map(|row| row.cell(place)).filter(is_filled).peekable();
        (later.peek().is_some() && later.all(|cell| terms.is_value(cell))).then_some(())?;
        let cells: Vec<&[u8]> = rows
            .iter()
            .rev()
            .map(|row| row.cell(place))
            .filter(|cell| terms.is_value(cell))
            .collect();
        let texts: Vec<&[u8]> = cells.iter().flat_map(|cell| terms.values_in(cell)).collect();
        let number = |text: &&[u8]| number::parse_labelled(bare(text), terms.style()?);
        Some((texts.iter().filter_map(number).collect(), texts.len() / cells.len().max(1)))
    };
    let columns: Vec<_> =
        (0..widest.min(1000)).filter_map(|place| Some((place, column(place)?))).collect();
    let has_reals =
        columns.iter().flat_map(|column| &column.1.0).any(|number| number.whole().is_none());
    let is_data = |numbers: &[Number]| {
        let reals: Vec<f64> = numbers.iter().map(|number| number.real()).collect();
        let mut store = Store::new(terms.expect);
        let fits = !has_reals && terms.expect.is_unit()
            || numbers.iter().all(|&number| store.push(number));
        numbers.is_empty()
            || fits
                && !labels_rows(
                    &reals,
                    has_reals && !terms.expect.is_whole(),
                    outline.width,
                    terms.expect,
                )
    };
    columns
        .into_iter()
        .filter(|column| is_data(&column.1.0))
        .map(|(place, (_, each))| (place, each))
        .collect()
}

/// The flag that picks the values: one named column, or all those that are not labels.
pub fn likely_column(outline: &Outline, terms: &Terms) -> Option<Message> {
    let columns = if outline.width > 1 { value_columns(outline, terms) } else { Vec::new() };
    let &(likeliest, _) = columns.iter().max_by_key(|column| column.1)?;
    let mut listed: Vec<usize> = columns.iter().map(|column| column.0).collect();
    // In a log the values come last; a number before the prompt is a day or a process.
    if outline.splitter == Splitter::Spaced && outline.header(terms).is_none() {
        listed = listed.chunk_by(|a, b| a + 1 == *b).next_back()?.to_vec();
    }
    let is_run = listed.windows(2).all(|pair| pair[0] + 1 == pair[1]);
    let names =
        outline.header(terms).filter(|_| !outline.is_stamped()).map(|header| outline.names(header));
    // Names such as n1, n2, n3 are of one kind, and so may be their values.
    let stem =
        |place: usize| Some(names.as_ref()?[place].trim_end_matches(|c: char| c.is_ascii_digit()));
    let places = match &names {
        Some(_)
            if listed.len() > 2 && listed.iter().all(|&place| stem(place) == stem(listed[0])) =>
        {
            Places { listed, onward: None }
        }
        Some(names) => {
            let name = &names[likeliest];
            let is_unique = outline.find_name(name).is_some_and(|found| found.1 == [likeliest]);
            if is_unique
                && name != "all"
                && name.starts_with(char::is_alphabetic)
                && !name.contains(char::is_control)
            {
                return Some(message!(
                    "{} {} or {}",
                    Flag::Column,
                    likeliest + 1,
                    typed(Flag::Column, name)
                ));
            }
            Places { listed: vec![likeliest], onward: None }
        }
        None if outline.splitter == Splitter::Spaced
            && is_run
            && listed.len() > 1
            && listed[listed.len() - 1] + 1 >= outline.width
            && (outline.is_stamped() || outline.is_ragged()) =>
        {
            Places { listed: Vec::new(), onward: Some(listed[0]) }
        }
        None => Places { listed, onward: None },
    };
    Some(message!("{} {}", Flag::Column, places.spelled()))
}

/// ", such as --column 2", if a column is likely.
pub fn such_as(outline: &Outline, terms: &Terms) -> Message {
    likely_column(outline, terms).map(|flag| message!(", such as {}", flag)).unwrap_or_default()
}
