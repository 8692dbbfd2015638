//! Recognises a dump by trying each dialect, and keeping the one whose offsets add up.

use super::encoded;
use super::head::{Head, Line};
use super::opened::Opened;
use super::terms::Terms;
use crate::decode::syntax::dump::{Dialect, Dump, in_radix, split_offset};
use crate::encode::format::Format;
use crate::error::Result;
use crate::sample::Endian;

/// The lines that may come before a dump, and the lines of it that are tried.
const MAX_TITLES: usize = 8;
const TRIED: usize = 64;

pub fn open(head: Head, terms: &Terms) -> Result<Option<Opened>> {
    let is_named = terms.format == Format::Hexdump;
    let with_offsets = (0..head.lines.len().min(MAX_TITLES)).find_map(|start| {
        let lines = &head.lines[start..head.lines.len().min(start + TRIED)];
        Some((dialect(lines, is_named)?, head.lines[start]))
    });
    let without = || {
        let first = *head.lines.first().filter(|_| is_named)?;
        Some((without_offsets(first.text)?, first))
    };
    let Some((dialect, first)) = with_offsets.or_else(without) else { return Ok(None) };
    let (packer, expect, qualifiers) = encoded::packer(terms)?;
    let order = if dialect.endian == Endian::Little { "little-endian" } else { "in order" };
    let groups =
        (2..=8).contains(&dialect.group).then(|| format!("{}-byte groups, {order}", dialect.group));
    let opened = Opened::new(Dump::new(dialect, packer, first.number), Format::Hexdump, expect);
    Ok(Some(opened.read_as(groups).read_as(qualifiers).starting_at(head.lines, first.offset)))
}

/// The words of a line, each with the spaces before it and the place where it ends.
fn words(text: &[u8]) -> Vec<(usize, &[u8], usize)> {
    let (mut found, mut end) = (Vec::new(), 0);
    while let Some(gap) = text[end..].iter().position(|byte| !byte.is_ascii_whitespace()) {
        let word = text[end + gap..].split(u8::is_ascii_whitespace).next().unwrap_or_default();
        end += gap + word.len();
        found.push((gap, word, end));
    }
    found
}

fn is_hex(word: &[u8]) -> bool {
    word.iter().all(u8::is_ascii_hexdigit)
}

/// `xxd -p`, or `od -An` with hex groups.
fn without_offsets(line: &[u8]) -> Option<Dialect> {
    let words = words(line);
    let digits = words.first()?.1.len();
    let is_even = |word: &(_, &[u8], _)| word.0 <= 1 && word.1.len() == digits && is_hex(word.1);
    let endian = if words.len() == 1 && words[0].0 == 0 { Endian::Big } else { Endian::Little };
    let group = if endian == Endian::Big { usize::MAX } else { digits / 2 };
    (digits % 2 == 0 && words.iter().all(is_even) && (endian == Endian::Big || digits <= 16))
        .then_some(Dialect { offset_radix: None, radix: 16, group, endian, reach: None })
}

fn dialect(lines: &[Line], is_named: bool) -> Option<Dialect> {
    let (offset, rest) = split_offset(lines[0].text);
    if !(4..=16).contains(&offset.len()) || !is_hex(offset) || rest.len() > 4096 {
        return None;
    }
    let has_colon = lines[0].text.trim_ascii_start().get(offset.len()) == Some(&b':');
    let words = words(rest);
    let (digits, gap) = (
        words.first()?.1.len(),
        words.get(1).filter(|word| is_hex(word.1)).map_or(1, |word| word.0),
    );
    // The gap tells hex from decimal numbers that happen to be as long.
    let mut readings = match (digits, gap) {
        (8, 1) => vec![(16, 4), (2, 1)],
        (2 | 4 | 16, 1) | (4, 4) => vec![(16, digits / 2)],
        (2.., _) if has_colon && digits % 2 == 0 => vec![(16, digits / 2)],
        (3, 1) => vec![(8, 1)],
        (6, 1 | 2) => vec![(8, 2)],
        (11, 1) => vec![(8, 4)],
        (22, 1) => vec![(8, 8)],
        _ => Vec::new(),
    };
    // Without -f hexdump, decimal groups cannot be told from a table with an index.
    readings.extend([1, 2, 4, 8].map(|group| (10, group)).into_iter().filter(|_| is_named));
    // Where repeats hide the step, only od prints seven digits before anything but four.
    let offset_radixes = if offset.len() == 7 && digits != 4 { [8, 16, 10] } else { [16, 8, 10] };
    let endian = if has_colon { Endian::Big } else { Endian::Little };
    let mut best: Option<(Dialect, (usize, bool))> = None;
    for (radix, group) in readings {
        for reach in reaches(&words, radix, has_colon) {
            for offset_radix in offset_radixes.map(Some) {
                let dialect = Dialect { offset_radix, radix, group, endian, reach };
                let Some((agreed, steps, stride)) = agreement(dialect, lines) else { continue };
                let is_alone = steps == 0
                    && (is_named || reach.is_some() && offset.iter().all(|&digit| digit == b'0'));
                let has_letters = || {
                    lines
                        .iter()
                        .flat_map(|line| split_offset(line.text).1)
                        .any(u8::is_ascii_alphabetic)
                };
                let is_distinct = is_named
                    || has_colon && reach.is_some()
                    || stride >= 4 && has_letters()
                    || offset.len() >= 6 && (stride == 16 || lines.len() == 2);
                let score = (agreed, stride == 16);
                if (2 * agreed > steps || is_alone)
                    && is_distinct
                    && best.is_none_or(|best| score > best.1)
                {
                    best = Some((dialect, score));
                }
            }
        }
    }
    best.map(|(dialect, _)| in_order_of_text(dialect, lines))
}

/// Where the groups of the first line may end: with the line, or before a column of text.
fn reaches(words: &[(usize, &[u8], usize)], radix: u32, has_colon: bool) -> Vec<Option<usize>> {
    let digits = words[0].1.len();
    let is_group = |word: &[u8]| match radix {
        10 => in_radix(word, 10).is_some(),
        16 => is_hex(word) && word.len() <= digits && word.len().is_multiple_of(2),
        _ => word.len() == digits && in_radix(word, radix).is_some(),
    };
    let before_gap = |gap: usize| {
        let count =
            1 + words[1..].iter().take_while(|word| word.0 < gap && is_group(word.1)).count();
        let text_length =
            words[words.len() - 1].2 - words.get(count).map_or(0, |word| word.2 - word.1.len());
        let is_text = words.get(count).is_some_and(|word| word.0 > 1 || b"|>".contains(&word.1[0]));
        match count == words.len() {
            true => Some(None),
            false => (is_text && text_length <= count * digits.max(2) + 2)
                .then_some(Some(words[count - 1].2)),
        }
    };
    let gaps = if has_colon { [2, 3, usize::MAX] } else { [usize::MAX, 3, 2] };
    gaps.into_iter().filter_map(before_gap).collect()
}

/// How many steps between offsets match the bytes between them, of how many; and the first line's bytes.
fn agreement(dialect: Dialect, lines: &[Line]) -> Option<(usize, usize, usize)> {
    let (mut agreed, mut steps, mut stride) = (0, 0, None);
    let (mut last, mut star, mut bytes) = (None::<(i128, i128)>, false, Vec::new());
    for line in lines {
        if line.text.trim_ascii() == b"*" {
            star = true;
            continue;
        }
        let (digits, rest) = split_offset(line.text);
        bytes.clear();
        let offset =
            in_radix(digits, dialect.offset_radix?).filter(|offset| (0..1 << 64).contains(offset));
        let offset = offset.filter(|_| dialect.spell_out(rest, &mut bytes).is_ok());
        if stride.is_none() {
            stride = Some(offset.map(|_| bytes.len()).filter(|&length| length > 0)?);
        } else {
            steps += 1;
            agreed += usize::from(last.zip(offset).is_some_and(|((start, length), offset)| {
                let (step, padding) =
                    (offset - start, if bytes.is_empty() { dialect.group } else { 1 });
                (0..padding as i128).contains(&(length - step))
                    || star && length > 0 && step > 0 && step % length == 0
            }));
        }
        (last, star) = (offset.map(|offset| (offset, bytes.len() as i128)), false);
    }
    Some((agreed, steps, stride?))
}

/// `xxd -e` looks like `xxd -g4`, except that its groups are the reverse of the text beside them.
fn in_order_of_text(dialect: Dialect, lines: &[Line]) -> Dialect {
    let matches = |endian| -> usize {
        let on_line = |line: &Line| {
            let (rest, mut bytes) = (split_offset(line.text).1, Vec::new());
            let _ = Dialect { endian, ..dialect }.spell_out(rest, &mut bytes);
            let text = rest.get(dialect.reach.unwrap_or(usize::MAX)..).unwrap_or_default();
            let shown = |byte: u8| if (b' '..=b'~').contains(&byte) { byte } else { b'.' };
            usize::from(
                bytes.into_iter().map(shown).collect::<Vec<_>>().trim_ascii() == text.trim_ascii(),
            )
        };
        lines.iter().map(on_line).sum()
    };
    let is_reversed =
        dialect.endian == Endian::Big && matches(Endian::Little) > matches(Endian::Big);
    if is_reversed { Dialect { endian: Endian::Little, ..dialect } } else { dialect }
}
