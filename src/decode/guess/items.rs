//! Chooses where running symbols, words or UUIDs start.

use super::head::Head;
use super::layout::has_r_indices;
use super::opened::Opened;
use super::terms::Terms;
use crate::decode::message::quoted;
use crate::decode::syntax::items::{Items, separates};
use crate::decode::syntax::tokens::{Lexer, Token};
use crate::decode::values::expect::Expect;
use crate::decode::values::number::small_integer;
use crate::decode::values::spelling::Spelling;
use crate::error::{Result, advise};
use crate::message::Flag;

/// More lines than this that do not fit are a wrong alphabet, not titles.
const MAX_TITLES: usize = 10;

pub fn are_needed(head: Head, terms: &Terms) -> bool {
    let lexer = Lexer { r_indices: has_r_indices(head.lines), ..Lexer::default() };
    let has_words = |text| lexer.scan(text).iter().any(|token| token.0 == Token::Word);
    let later = &head.lines[head.lines.len() / 2..];
    terms.style().is_none()
        || terms.expect == Expect::FirstRow
            && !later.is_empty()
            && later.iter().all(|line| has_words(line.text))
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| separates(None, byte)).filter(|word| !word.is_empty())
}

/// How many of the first lines or cells are titles and headers.
pub fn titles(texts: &[&[u8]], terms: &Terms) -> usize {
    // The last may be cut short.
    let later = &texts[texts.len() / 2..texts.len().saturating_sub(1).max(texts.len() / 2)];
    let length = |text: &[u8]| text.trim_ascii().len();
    let is_even = later.len() >= 4 && later.iter().all(|text| length(text) == length(later[0]));
    let sorted = |text: &[u8]| {
        let mut bytes: Vec<u8> = words(text).flatten().copied().collect();
        bytes.sort_unstable();
        bytes
    };
    let are_shuffles = terms.expect == Expect::FirstRow
        && later.len() >= 2
        && later.windows(2).all(|pair| sorted(pair[0]) == sorted(pair[1]));
    let is_title = |text: &[u8]| match &terms.spelling {
        _ if text.starts_with(b"# ") => true,
        _ if text.trim_ascii().starts_with(b"[") => false,
        Spelling::Symbols(alphabet) => {
            let (known, unknown) = alphabet.tally(text);
            let is_prose = text.windows(2).any(|pair| pair.iter().all(u8::is_ascii_lowercase));
            // A header may be spelled with the alphabet's own letters, and show only by its length.
            let stands_out = is_even && is_prose && length(text) != length(later[0]);
            match alphabet.is_of_words() {
                true => known == 0 && !text.is_empty(),
                false => unknown > known && known + unknown > 1 || stands_out,
            }
        }
        Spelling::Uuid(_) => text.iter().filter(|byte| byte.is_ascii_hexdigit()).count() < 24,
        _ => {
            are_shuffles
                && words(text).all(|word| words(later[0]).all(|known| known != word))
                && sorted(text) != sorted(later[0])
                && length(later[0]) > 2
        }
    };
    let mut unmarked = 0;
    let is_counted = |text: &&&[u8]| {
        unmarked += usize::from(!text.starts_with(b"# "));
        unmarked <= MAX_TITLES + 1 && is_title(text)
    };
    let count = texts.iter().take_while(is_counted).count();
    let unmarked = texts[..count].iter().filter(|text| !text.starts_with(b"# ")).count();
    if unmarked <= MAX_TITLES.min(texts.len() - count) { count } else { 0 }
}

pub fn open(head: Head, terms: &Terms) -> Result<Option<Opened>> {
    let texts: Vec<&[u8]> = head.lines.iter().map(|line| line.text).collect();
    let start = titles(&texts, terms);
    let Some(first) = head.lines.get(start) else { return Ok(None) };
    let r_indices = has_r_indices(head.lines);
    if terms.options.column.is_none() && !r_indices {
        refuse_table(&texts, start)?;
    }
    let alphabet = terms.options.alphabet.clone();
    // Punctuation may be a symbol, so lines of nothing else are read too.
    let (offset, line) = if start == 0 { (0, 1) } else { (first.offset, first.number) };
    let opened = terms.clone().open(Items::new(alphabet, r_indices, line));
    Ok(Some(opened.starting_at(head.lines, offset)))
}

/// An index or a second column may be spelled with the alphabet's own letters.
fn refuse_table(texts: &[&[u8]], start: usize) -> Result<()> {
    let rows = &texts[start..];
    let later = &rows[rows.len() / 2..];
    let index = |text: &&[u8]| words(text).nth(1).and(small_integer(words(text).next()?));
    let indices: Option<Vec<u64>> = later.iter().map(index).collect();
    if later.len() >= 5
        && indices.is_some_and(|all| all.windows(2).all(|pair| pair[0] + 1 == pair[1]))
    {
        advise!("column 1 is an index, not data: choose a column, such as {} 2", Flag::Column);
    }
    let cells = |text: &[u8]| text.split(|byte| b",;\t".contains(byte)).count();
    if let Some(header) = texts[..start].last().filter(|header| !header.starts_with(b"#"))
        && cells(header) > 1
        && later.iter().all(|row| cells(row) == cells(header))
    {
        advise!(
            "the header names {} columns, {}: choose one with {} NAME, or read row by row with {} all",
            cells(header),
            quoted(header),
            Flag::Column,
            Flag::Column
        );
    }
    Ok(())
}
