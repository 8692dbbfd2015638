//! Chooses the reader for bits, run-together hex and base64.

use super::head::{Head, Line};
use super::opened::Opened;
use super::terms::Terms;
use crate::decode::syntax::base64::{self, Base64};
use crate::decode::syntax::binary::WordBuilder;
use crate::decode::syntax::digits::Digits;
use crate::decode::syntax::items::Items;
use crate::decode::values::expect::Expect;
use crate::decode::values::spelling::{bare, hex_digits};
use crate::decode::values::words::{WordKind, Words};
use crate::error::{Result, advise, bail};
use crate::message::Flag;
use crate::sample::Range;

/// A title is not looked for below this many lines.
const MAX_TITLES: usize = 20;

pub fn bits(terms: &Terms) -> Opened {
    Opened::new(Digits::bits(), terms.format, terms.expect)
}

/// Spelled-out bytes are values one by one, unless the declared range needs wider words.
pub fn packer(terms: &Terms) -> Result<(WordBuilder, Expect, Option<String>)> {
    let (range, endian) = (terms.options.range, terms.options.endian);
    let kind = if range.is_some_and(|range| range.low < 0) {
        WordKind::Signed
    } else {
        WordKind::Unsigned
    };
    let holds = |words: &Words| {
        let full = words.full_range();
        range.is_none_or(|range| range.low >= full.low && range.high() <= full.high())
    };
    let Some(words) =
        [1, 2, 4, 8].map(|width| Words { kind, width, endian }).into_iter().find(holds)
    else {
        bail!("64-bit words cannot hold the range that was declared");
    };
    if terms.options.rows {
        bail!("the bytes of a dump or of base64 have no rows: write each row as a line of numbers");
    }
    let qualifiers = (words.width > 1).then(|| format!("{}-byte words", words.width));
    Ok((WordBuilder::new(words), terms.options.expect(Some(words.full_range()))?, qualifiers))
}

pub fn base64(head: Head, terms: &Terms) -> Result<Opened> {
    let is_armoured = head.lines.first().is_some_and(|line| line.text.starts_with(b"-----BEGIN"));
    // A title may be spelled with base64's letters, but has spaces or is shorter than the lines.
    let is_title = |three: &&[Line]| {
        let [title, next, third] = [0, 1, 2].map(|at| three[at].text.trim_ascii());
        let is_name = title.iter().all(|byte| byte.is_ascii_alphabetic() || b"_:".contains(byte));
        title.contains(&b' ') && !third.contains(&b' ')
            || is_name && title.len() < next.len().min(third.len()).min(16)
    };
    let titles = head
        .lines
        .windows(3)
        .take(MAX_TITLES)
        .take_while(|three| !is_armoured && is_title(three))
        .count();
    let (line, offset) = head
        .lines
        .get(titles)
        .filter(|_| titles > 0)
        .map_or((1, 0), |first| (first.number, first.offset));
    let mut pieces: Vec<&[u8]> = head.text[offset..].split(u8::is_ascii_whitespace).collect();
    pieces.truncate(pieces.len() - usize::from(!head.complete));
    pieces.retain(|piece| !piece.is_empty());
    // Text wrapped at any width decodes line by line only by chance, or to the same bytes.
    let are_tokens = pieces.iter().all(|piece| base64::is_whole(piece))
        && (pieces.len() > 8 || pieces.iter().all(|piece| piece.len() == pieces[0].len()));
    let (packer, expect, qualifiers) = packer(terms)?;
    let decoder = Base64::new(packer, are_tokens, is_armoured, line);
    Ok(Opened::new(decoder, terms.format, expect)
        .read_as(qualifiers)
        .starting_at(head.lines, offset))
}

/// The colon or hyphen in a line such as `ba:5b:6e:76`.
pub fn byte_joiner(line: &[u8]) -> Option<u8> {
    let line = line.trim_ascii();
    let joiner = *line.get(2).filter(|joiner| b":-".contains(joiner))?;
    // The head may end anywhere in a long line.
    let mut pairs = line.rsplit(|&byte| byte == joiner).skip(1);
    let is_pair = |pair: &[u8]| pair.len() == 2 && hex_digits(pair).is_some();
    let last = line.rsplit(|&byte| byte == joiner).next().unwrap_or_default();
    (line.len() > 8 && pairs.all(is_pair) && last.len() <= 2).then_some(joiner)
}

fn first_word<'a>(line: &Line<'a>) -> &'a [u8] {
    let mut words = line.text.split(|byte| byte.is_ascii_whitespace() || b",;".contains(byte));
    bare(words.find(|word| !word.is_empty()).unwrap_or_default())
}

/// The reader for hex that is not one number to a word.
pub fn hex(head: Head, terms: &Terms) -> Result<Option<Opened>> {
    let is_values =
        |line: &Line| hex_digits(first_word(line)).is_some() || byte_joiner(line.text).is_some();
    let Some(start) =
        head.lines.iter().take(MAX_TITLES).position(is_values).filter(|_| terms.is_hex())
    else {
        return Ok(None);
    };
    let (first, rest) = (head.lines[start], &head.lines[start..]);
    let stream = |usual: usize, joiner: Option<u8>| -> Result<_> {
        let declared =
            terms.declared_hex_digits().filter(|count| joiner.is_none() || count % 2 == 0);
        let digits = declared.unwrap_or(usual) as u32;
        let expect = terms.options.expect(Some(Range::of_bits(4 * digits)))?;
        let opened = Opened::new(Digits::hex(digits, joiner, first.number), terms.format, expect);
        Ok(Some(opened.starting_at(head.lines, first.offset)))
    };
    if let Some(joiner) = byte_joiner(first.text) {
        return stream(2, Some(joiner));
    }
    let words: Vec<&[u8]> = rest.iter().map(first_word).collect();
    let widest =
        words.iter().filter_map(|word| hex_digits(word)).map(<[u8]>::len).max().unwrap_or(0);
    if widest <= 16 || terms.expect == Expect::Counts {
        return Ok(None);
    }
    let mut on_first_line =
        first.text.split(|byte| b" \t,;".contains(byte)).filter(|word| !word.is_empty());
    if words[0].len() > 16 && on_first_line.any(|word| word.len() <= 16) {
        advise!(
            "line {} holds more than long hex numbers: choose them with {}, such as {} 1",
            first.number,
            Flag::Column,
            Flag::Column
        );
    }
    // Numbers lose their leading zeros; the lines of a stream are full, except where it ends.
    let lost_zeros = |word: &&[u8]| (widest - 4..widest).contains(&word.len()) && word[0] != b'0';
    let inner = &words[..words.len() - 1];
    let are_numbers = words[0].len() > 1 && b"xX".contains(&words[0][1])
        || first.text.contains(&b'"')
        || inner.iter().any(lost_zeros)
            && inner.iter().all(|word| word.len() == widest || lost_zeros(word));
    if !are_numbers {
        return stream(8, None);
    }
    let mut terms = terms.clone();
    terms.settle(&words)?;
    Ok(Some(
        terms.open(Items::new(None, false, first.number)).starting_at(head.lines, first.offset),
    ))
}
