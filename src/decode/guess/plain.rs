//! Chooses how to read numbers in running text, and refuses a table that is not all data.

use super::head::{Head, Line};
use super::labels::{first_rows, labels_rows};
use super::layout::{self, Start};
use super::opened::Opened;
use super::outline::Outline;
use super::terms::Terms;
use super::{advice, mistakes};
use crate::decode::message::quoted;
use crate::decode::selection::column::Places;
use crate::decode::selection::record::is_rule;
use crate::decode::syntax::plain::Plain;
use crate::decode::syntax::tokens::Token;
use crate::decode::values::expect::Expect;
use crate::decode::values::number::Comma;
use crate::decode::values::spelling::Spelling;
use crate::error::{Result, advise};
use crate::message::{Flag, Message, message};

/// None if no values are in sight.
pub fn open(head: Head, terms: &Terms) -> Result<Option<Opened>> {
    let Some(start) = layout::find_start(head.lines, terms.expect, terms.is_hex()) else {
        return Ok(None);
    };
    let (lexer, first) = (start.lexer, head.lines[start.line]);
    let texts = head.lines[start.line + 1..].iter().map(|line| line.text);
    let rows: Vec<_> = [&first.text[start.label..]]
        .into_iter()
        .chain(texts)
        .map(|text| lexer.scan(text))
        .collect();
    let tokens = rows.concat();
    // A lone number under many rows that were passed over is their count or their sum.
    let has_number =
        |line: &&Line| !line.text.starts_with(b"#") && line.text.iter().any(u8::is_ascii_digit);
    if head.lines[..start.line].iter().filter(has_number).count() > tokens.len().max(3) {
        return Ok(None);
    }
    let is_word = |token: &(Token, &[u8])| token.0 == Token::Word;
    let wordy = rows.iter().filter(|row| row.iter().any(is_word)).count();
    if !terms.is_hex() {
        mistakes::refuse_other_digits(&tokens, terms.expect, rows.len())?;
    }
    if 2 * wordy > rows.len()
        && wordy > 1
        && let Some(advice) = advice::for_text(head, terms)
        && let Some((row, line)) =
            rows.iter().zip(&head.lines[start.line..]).find(|(row, _)| row.iter().any(is_word))
    {
        let word = row.iter().find(|token| is_word(token)).map_or(&b""[..], |token| token.1);
        advise!("line {}: {} is not a number; {}", line.number, quoted(word), advice);
    }
    mistakes::refuse_spoiled_first_value(head.lines, start.line, terms.expect)?;
    if terms.options.column.is_none() {
        refuse_labels(head, &start, terms)?;
        refuse_named_columns(head, &start, terms)?;
    }
    let is_offset = |row: &Vec<(Token, &[u8])>| {
        row.len() > 4
            && row[0].1.starts_with(b"000")
            && row[1..].iter().all(|token| token.1.len() < row[0].1.len())
    };
    if terms.is_hex()
        && is_offset(&rows[0])
        && rows.get(1).is_none_or(|row| row.len() <= 4 || is_offset(row))
    {
        advise!(
            "line {} starts with an offset, and the offsets do not add up: the dump is damaged, or needs {} hexdump",
            first.number,
            Flag::Format
        );
    }

    let mut terms = Terms { spelling: Spelling::Number(lexer.style), ..terms.clone() };
    let numbers = tokens.iter().filter(|token| matches!(token.0, Token::Number(_)));
    let texts: Vec<&[u8]> = numbers.map(|token| token.1).collect();
    // bc continues a long number on the next line, whose part is then no integer of its own.
    let is_continued = rows.iter().flatten().any(|token| token.1.ends_with(b"\\"));
    let spelled = if is_continued { Vec::new() } else { terms.settle(&texts)? };
    let thousands = (lexer.style.comma == Comma::Thousands).then_some("commas between thousands");
    let depth = open_brackets(&head.lines[..start.line]);
    let is_bracketed = depth > 0 || first.text[start.label..].trim_ascii().starts_with(b"[");
    let opened = terms.open(Plain::new(lexer, first.number, depth));
    let opened = opened
        .read_as(thousands)
        .read_as(spelled)
        .read_as(is_bracketed.then_some("a printed array"));
    let mut opened = opened.starting_at(head.lines, first.offset);
    if start.label > 0 {
        opened.notes.push(message!(
            "skipped the label {} before the values",
            quoted(&first.text[..start.label])
        ));
        opened.skip += start.label;
    }
    Ok(Some(opened))
}

/// The brackets that the lines above the values end with, as in `x = array([`.
fn open_brackets(above: &[Line]) -> u64 {
    let backwards = above.iter().rev().flat_map(|line| line.text.iter().rev());
    let marks = backwards.filter(|byte| !byte.is_ascii_whitespace());
    // A frown or an interval may end a title, and only a square bracket is sure to be closed.
    marks.take_while(|byte| b"[({".contains(byte)).filter(|&&byte| byte == b'[').count() as u64
}

/// Refuses a table with a column or a row of labels.
pub fn refuse_labels(head: Head, start: &Start, terms: &Terms) -> Result<()> {
    let (lines, expect) = (head.lines, terms.expect);
    let rows = first_rows(&lines[start.line..], &start.lexer);
    let width = rows.first().map_or(0, Vec::len);
    if width < 2 || start.label > 0 {
        return Ok(());
    }
    let first = lines[start.line];
    let counts_up = rows[0].windows(2).all(|pair| pair[1] - pair[0] == 1.0);
    if expect == Expect::Counts && width > 2 && rows.len() > 1 && counts_up {
        advise!(
            "line {} counts up by one, so it labels the cells: give {} the counts alone",
            first.number,
            Flag::Counts
        );
    }
    let has_reals = rows.iter().flatten().any(|x| x.fract() != 0.0);
    let is_label = |column: &usize| {
        labels_rows(
            &rows.iter().map(|row| row[*column]).collect::<Vec<_>>(),
            has_reals,
            width,
            expect,
        )
    };
    let (labels, others): (Vec<usize>, Vec<usize>) = (0..width).partition(is_label);
    if let Some(label) = labels.first().filter(|_| !others.is_empty()) {
        let is_od = first.text.starts_with(b"000000");
        let od = if is_od {
            message!(
                " (od leaves it out with -An -v, and {} hexdump reads it as an offset)",
                Flag::Format
            )
        } else {
            Message::default()
        };
        let by_count =
            || message!("{} {}", Flag::Column, Places { listed: others, onward: None }.spelled());
        let flag = advice::likely_column(&Outline::of(head, terms), terms).unwrap_or_else(by_count);
        advise!(
            "column {} is an index or a label{}, not data: choose a column, such as {}",
            label + 1,
            od,
            flag
        );
    }
    Ok(())
}

fn refuse_named_columns(head: Head, start: &Start, terms: &Terms) -> Result<()> {
    let (above, first) = (&head.lines[..start.line], head.lines[start.line]);
    let rows = first_rows(&head.lines[start.line..], &start.lexer);
    let width = rows.first().map_or(0, Vec::len);
    if width < 2 || start.label > 0 {
        return Ok(());
    }
    let rules = above.iter().rev().take_while(|line| is_rule(line.text)).count();
    let is_title = |line: &&Line| {
        let text = line.text.trim_ascii();
        text.starts_with(b"#")
            || text.starts_with(b"[")
            || text.ends_with(b"[")
            || text.ends_with(b"=")
    };
    let header = above[..above.len() - rules].last().filter(|line| !is_title(line));
    let Some(header) =
        header.filter(|header| header.number + 1 + rules as u64 == first.number && rows.len() > 1)
    else {
        return Ok(());
    };
    let outline = Outline::of(head, terms);
    let Some(record) = outline.records.iter().find(|record| record.line == header.number) else {
        return Ok(());
    };
    let names = outline.names(record).iter().filter(|name| !name.is_empty()).count();
    // Spaced text with a bracket is a title such as "Range [0, 1]"; delimited, a name with its unit.
    let is_spaced = outline.splitter.described().is_none();
    let names_all = names == width || !is_spaced && names > 1 && names == outline.filled;
    if names_all && !(header.text.contains(&b'[') && (is_spaced || header.text.contains(&b':'))) {
        advise!(
            "line {} names {} columns, {}: choose one with {} NAME{}, or read row by row with {} all",
            header.number,
            names,
            quoted(header.text),
            Flag::Column,
            advice::such_as(&outline, terms),
            Flag::Column
        );
    }
    Ok(())
}
