//! The fast path: a run of ordinary lines with one value each.
//!
//! It only ever accepts. At the first line that needs a closer look it stops, and the syntax's own
//! reader takes that line, so errors and notes come from one place.

use crate::decode::container::bytes::MAX_LINE;
use crate::decode::selection::record::is_summary;
use crate::decode::values::fraction::{self, Span};
use crate::decode::values::number::{self, MAX_TOKEN, Number, Style};
use crate::decode::values::store::Store;
use crate::math::kernel::{MASK_BITS, kernel};

/// Batches grow from this many bytes, so that little is parsed in vain when an odd line comes soon.
const FIRST_BATCH: usize = 128;
const USUAL_BATCH: usize = 16 << 10;

/// Where the value is in a delimited row.
#[derive(Debug, Clone, Copy)]
pub struct Field {
    pub delimiter: u8,
    pub place: usize,
    pub width: usize,
}

#[derive(Clone)]
pub struct LineParser {
    /// None if the value is the whole line.
    field: Option<Field>,
    style: Style,
    marks: Vec<u32>,
    spans: Vec<Span>,
    /// Where each of a table's rows ends.
    feeds: Vec<u32>,
}

impl LineParser {
    pub fn new(field: Option<Field>, style: Style) -> Self {
        Self { field, style, marks: Vec::new(), spans: Vec::new(), feeds: Vec::new() }
    }

    /// Stores the values of up to `most` lines from `start`, and returns where it stopped.
    pub fn parse(
        &mut self,
        text: &[u8],
        mut start: usize,
        most: usize,
        store: &mut Store,
    ) -> usize {
        let (full, mut batch) = (store.len().saturating_add(most), FIRST_BATCH);
        while store.len() < full {
            let end = text.len().min(start + batch);
            let ordinary = self.find_spans(&text[..end], start);
            self.spans.truncate(full - store.len());
            let taken = self.store_spans(text, store);
            let feeds = if self.field.is_some() { &self.feeds } else { &self.marks };
            start = taken.checked_sub(1).map_or(start, |last| feeds[last] as usize + 1);
            let is_too_long = taken == 0 && batch >= MAX_LINE;
            if !ordinary || taken < self.spans.len() || end == text.len() || is_too_long {
                break;
            } else if taken == 0 || batch < USUAL_BATCH {
                batch *= 2;
            }
        }
        start
    }

    /// False if it met a row that is not ordinary.
    fn find_spans(&mut self, text: &[u8], start: usize) -> bool {
        self.spans.clear();
        let Some(field) = self.field else {
            find_line_feeds(text, start, &mut self.marks);
            let mut from = start as u32;
            self.spans
                .extend(self.marks.iter().map(|&end| std::mem::replace(&mut from, end + 1)..end));
            return true;
        };
        self.feeds.clear();
        find_table_marks(text, start, field.delimiter, &mut self.marks);
        self.even_rows(text, start as u32, field)
            || self.walk_rows(text, start as u32, field).unwrap_or(true)
    }

    /// The usual case of `walk_rows`, with no branch for each cell: no quotes, and no labels to check.
    fn even_rows(
        &mut self,
        text: &[u8],
        mut from: u32,
        Field { delimiter, place, width }: Field,
    ) -> bool {
        let returns = self.marks.get(width - 1).is_some_and(|&at| text[at as usize] == b'\r');
        let (rows, mut is_even) = (self.marks.chunks_exact(width + usize::from(returns)), true);
        // An odd row may have too few marks to fill a chunk.
        is_even &= rows.remainder().iter().all(|&at| text[at as usize] == delimiter);
        self.feeds.extend(rows.clone().map(|marks| marks[marks.len() - 1]));
        self.spans.extend(rows.map(|marks| {
            let (end, feed) = (marks[width - 1], marks[marks.len() - 1]);
            is_even &= marks[..width - 1]
                .iter()
                .fold(true, |all, &at| all & (text[at as usize] == delimiter));
            is_even &= (text[feed as usize] == b'\n')
                & (place == 0 || text[from as usize].is_ascii_digit());
            is_even &= !returns || text[end as usize] == b'\r' && end + 1 == feed;
            let start = if place == 0 { from } else { marks[place - 1] + 1 };
            from = feed + 1;
            start..marks[place]
        }));
        if !is_even {
            self.spans.clear();
            self.feeds.clear();
        }
        is_even
    }

    /// None when the marks run out.
    fn walk_rows(&mut self, text: &[u8], mut from: u32, field: Field) -> Option<bool> {
        let mut marks = self.marks.iter().map(|&at| (at, text[at as usize]));
        loop {
            let mut chosen = 0..0;
            for place in 0..field.width {
                let (mut at, mut byte) = marks.next()?;
                let mut span = from..at;
                if byte == b'"' {
                    let close = marks.find(|mark| mark.1 != field.delimiter)?;
                    let opens_cell = at == from;
                    (span, (at, byte)) = (at + 1..close.0, marks.next()?);
                    if !opens_cell || close.1 != b'"' || at != close.0 + 1 {
                        return Some(false);
                    }
                }
                if byte == b'\r' && marks.next()? == (at + 1, b'\n') {
                    (at, byte) = (at + 1, b'\n');
                }
                if byte != if place + 1 == field.width { b'\n' } else { field.delimiter } {
                    return Some(false);
                }
                if place == field.place {
                    chosen = span;
                } else if place == 0 && !text[span.start as usize].is_ascii_digit() {
                    let label = text[span.start as usize..span.end as usize].trim_ascii();
                    if label.starts_with(b"..") || is_summary(label) {
                        return Some(false);
                    }
                }
                from = at + 1;
            }
            self.spans.push(chosen);
            self.feeds.push(from - 1);
        }
    }

    /// Returns how many of the spans in a row held a possible value.
    fn store_spans(&self, text: &[u8], store: &mut Store) -> usize {
        let cell = |span: &Span| {
            let cell = &text[span.start as usize..span.end as usize];
            cell.strip_suffix(b"\r").unwrap_or(cell)
        };
        let any_number = |cell: &[u8]| {
            let start = cell.iter().take_while(|&&byte| byte == b' ').count();
            let is_bare = cell.get(start) != Some(&b',') && !cell.ends_with(b",");
            number::parse(&cell[start..], self.style).filter(|_| is_bare && cell.len() <= MAX_TOKEN)
        };
        if store.expect.is_whole() {
            let mut fits = |cell: &[u8]| match number::small_integer(cell) {
                Some(z) if !self.style.hex => store.push(Number::Integer(z.into())),
                _ => any_number(cell).is_some_and(|number| store.push(number)),
            };
            return self.spans.iter().take_while(|span| fits(cell(span))).count();
        }
        let ((low, high), first) = (store.expect.bounds(), store.reals.len());
        store.reals.resize(first + self.spans.len(), 0.0);
        let values = &mut store.reals[first..];
        fraction::parse_spans(text, &self.spans, values);
        let mend = |(value, span): (&mut f64, &Span)| {
            (low..=high).contains(value) || {
                let cell = cell(span);
                let plain = fast_float2::parse(cell).ok().filter(|_| cell.len() <= MAX_TOKEN);
                let real = plain.or_else(|| any_number(cell).map(Number::real));
                *value = real.unwrap_or(f64::NAN) + 0.0;
                (low..=high).contains(value)
            }
        };
        let misfit = values.iter_mut().zip(&self.spans).position(|pair| !mend(pair));
        let taken = misfit.unwrap_or(self.spans.len());
        store.reals.truncate(first + taken);
        taken
    }
}

/// Bit i says whether byte i is one of those wanted.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[expect(unsafe_code, reason = "no safe loop compiles to a byte mask")]
fn byte_mask<const N: usize>(word: &[u8; MASK_BITS], wanted: [u8; N]) -> u64 {
    use std::arch::x86_64::*;
    let mut mask = 0;
    for (at, part) in word.as_chunks::<16>().0.iter().enumerate() {
        // SAFETY: every x86-64 has SSE2, and the load is of the 16 bytes of `part`.
        let bits = unsafe {
            let (bytes, mut found) = (_mm_loadu_si128(part.as_ptr().cast()), _mm_setzero_si128());
            for byte in wanted {
                found = _mm_or_si128(found, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte as i8)));
            }
            _mm_movemask_epi8(found)
        };
        mask |= u64::from(bits as u16) << (16 * at);
    }
    mask
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn byte_mask<const N: usize>(word: &[u8; MASK_BITS], wanted: [u8; N]) -> u64 {
    let is_wanted = |byte, _| wanted.iter().fold(false, |any, &one| any | (byte == one));
    crate::math::kernel::mask(word, word, is_wanted)
}

/// The places from `start` of the wanted bytes. On lines this short, a `memchr` call for
/// each takes longer than their parsing.
#[inline(always)]
fn find_marks<const N: usize>(text: &[u8], start: usize, marks: &mut Vec<u32>, wanted: [u8; N]) {
    // Lines of reals put three or four marks in a word, and a table's rows six to twelve.
    let usual = if N == 1 { 4 } else { 8 };
    let (words, rest) = text[start..].as_chunks::<MASK_BITS>();
    let mut last = [0; MASK_BITS];
    last[..rest.len()].copy_from_slice(rest);
    let mut found = 0;
    for (word, offset) in words.iter().chain([&last]).zip((start as u32..).step_by(MASK_BITS)) {
        if marks.len() < found + MASK_BITS + usual {
            marks.resize(2 * (found + MASK_BITS), 0);
        }
        let mut bits = byte_mask(word, wanted);
        let total = found + bits.count_ones() as usize;
        // Writing a few places too many saves a branch that cannot be predicted.
        while found < total {
            for mark in &mut marks[found..found + usual] {
                *mark = offset + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
            }
            found += usual;
        }
        found = total;
    }
    marks.truncate(found);
}

kernel! {
    fn find_line_feeds(text: &[u8], start: usize, marks: &mut Vec<u32>) {
        find_marks(text, start, marks, [b'\n'])
    }
}

kernel! {
    fn find_table_marks(text: &[u8], start: usize, delimiter: u8, marks: &mut Vec<u32>) {
        find_marks(text, start, marks, [delimiter, b'\n', b'\r', b'"'])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::decode::values::expect::Expect;
    use crate::math::dither::mix;

    #[test]
    fn line_feeds_are_those_that_memchr_finds() {
        let mut marks = Vec::new();
        for (case, spacing) in (0..2000).zip([1, 2, 5, 20, 200].into_iter().cycle()) {
            let byte =
                |at| if mix(1000 * case + at).is_multiple_of(spacing) { b'\n' } else { b'7' };
            let text: Vec<u8> = (0..mix(case) % 400).map(byte).collect();
            let start = text.len().min(case as usize % 71);
            find_line_feeds(&text, start, &mut marks);
            let all = memchr::memchr_iter(b'\n', &text).filter(|&end| end >= start);
            assert_eq!(marks, all.map(|end| end as u32).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_run_stops_at_the_first_row_that_is_not_ordinary() {
        let ordinary = "a,0.5\n\"b,c\",\"0.25\"\r\n";
        for odd in ["a,x", "0.5", "a,0.5,b", "\"a\nb\",0.5", "a\"b,0.5", "Total,0.5", "a\r,0.5"] {
            let text = format!("{ordinary}{odd}\na,0.75\n");
            let field = Field { delimiter: b',', place: 1, width: 2 };
            let mut store = Store::new(Expect::AnyReal);
            let end = LineParser::new(Some(field), Style::default()).parse(
                text.as_bytes(),
                0,
                9,
                &mut store,
            );
            assert_eq!((end, store.reals), (ordinary.len(), vec![0.5, 0.25]), "{odd}");
        }
    }
}
