//! Recognises a matrix with headings over its columns, or an array in slices.

use super::head::{Head, Line};
use super::layout::{self, Start};
use super::opened::Opened;
use super::terms::Terms;
use super::{advice, plain};
use crate::decode::message::quoted;
use crate::decode::syntax::matrix::{Margins, Matrix, PrintLine, classified, words};
use crate::decode::syntax::tokens::Lexer;
use crate::decode::values::number::Style;
use crate::error::{Result, advise};
use crate::message::Flag;

pub fn open(head: Head, terms: &Terms) -> Result<Option<Opened>> {
    let lines = head.lines;
    let kinds: Vec<PrintLine> = lines.iter().map(|line| classified(line.text)).collect();
    let is_sign = |at: &usize| match kinds[*at] {
        PrintLine::Heading { first, .. } => first == 1,
        PrintLine::Row(_) => lines[*at].text.trim_ascii().starts_with(b"[1,] "),
        PrintLine::Slice => lines[*at].text.trim_ascii().ends_with(b"="),
        _ => false,
    };
    let named = || lines.windows(2).take(4).position(|pair| names_both_ways(pair, terms));
    let (sign, margins) = match (0..kinds.len()).find(is_sign) {
        Some(sign) if kinds.iter().any(|kind| matches!(kind, PrintLine::Row(_))) => {
            (sign, Margins::NumberedRows)
        }
        Some(sign) if lines[sign].text.trim_ascii().starts_with(b"[,") => {
            (sign, Margins::NamedRows)
        }
        Some(sign) => (sign, Margins::BareRows),
        None => match named() {
            Some(sign) => (sign, Margins::AllNamed),
            None => return Ok(None),
        },
    };
    let is_r = margins != Margins::BareRows;
    let lexer = Lexer { r_indices: is_r, style: Style { hex: terms.is_hex(), ..Style::default() } };
    let has_names = sign > 0
        && matches!(kinds[sign - 1..=sign], [PrintLine::Other, PrintLine::Row(_)])
        && lines[sign - 1].text.starts_with(b" ");
    let is_values = |at: usize| match kinds[at] {
        PrintLine::Vector(_) | PrintLine::Scale(_) => true,
        PrintLine::Other => !is_r && layout::is_data(lines[at].text, &lexer),
        _ => false,
    };
    let start = (0..sign).find(|&at| is_values(at)).unwrap_or(sign - usize::from(has_names));
    if terms.options.column.is_none() && margins == Margins::AllNamed {
        advise!(
            "line {} names the columns, {}: choose one with {} NAME, or read row by row with {} all",
            lines[sign].number,
            quoted(lines[sign].text),
            Flag::Column,
            Flag::Column
        );
    }
    let is_row = |at: &usize| matches!(kinds[*at], PrintLine::Row(_));
    if let Some(line) = (sign..kinds.len())
        .find(is_row)
        .filter(|_| terms.options.column.is_none() && terms.style().is_some())
    {
        let end = line + (line..kinds.len()).take_while(is_row).count();
        plain::refuse_labels(
            Head { lines: &lines[..end], ..head },
            &Start { lexer, line, label: 0 },
            terms,
        )?;
    }

    let values_of = |at: usize| match kinds[at] {
        PrintLine::Row(text) | PrintLine::Vector(text) => Some((text, 0)),
        PrintLine::Other if margins.is_heading(lines[at].text) => None,
        PrintLine::Other => Some((lines[at].text, usize::from(is_r))),
        _ => None,
    };
    let cells: Vec<&[u8]> = (start..lines.len())
        .filter_map(values_of)
        .flat_map(|(text, names)| words(text).skip(names))
        .collect();
    if cells.is_empty() {
        return Ok(None);
    }
    let mut terms = terms.clone();
    advice::refuse_other_kinds(&cells, &terms)?;
    let spelled = terms.settle(&cells)?;
    let opened = terms.open(Matrix::new(lines[start].number, margins));
    let opened = opened.read_as(["a printed matrix, row by row"]).read_as(spelled);
    Ok(Some(opened.starting_at(lines, lines[start].offset)))
}

/// Whether the lines are the names of some columns, and then a named row of numbers.
fn names_both_ways(pair: &[Line], terms: &Terms) -> bool {
    let (heading, row) = (pair[0].text, pair[1].text);
    terms.style().is_some()
        && heading.starts_with(b" ")
        && row.first().is_some_and(u8::is_ascii_alphabetic)
        && words(row).count() == words(heading).count() + 1
        && words(heading).chain(words(row).take(1)).all(|name| !terms.spelling.reads(name))
        && words(row).skip(1).all(|cell| terms.spelling.reads(cell))
}
