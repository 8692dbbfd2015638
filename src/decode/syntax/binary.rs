//! Binary words and reals.

use super::decoder::Decoder;
use crate::decode::container::bytes::Bytes;
use crate::decode::values::expect::Expect;
use crate::decode::values::hints;
use crate::decode::values::sink::Sink;
use crate::decode::values::store::Store;
use crate::decode::values::words::{WordKind, Words};
use crate::error::{Result, ToolError, advise};
use crate::math::kernel::kernel;
use crate::math::notation::counted;
use crate::message::{Flag, Message, message};
use crate::sample::Endian;
use byteorder::{BigEndian, ByteOrder, LittleEndian};

pub struct Binary {
    pub words: Words,
    /// The length of an array's rows, where rows are asked for.
    pub row_len: Option<usize>,
    /// No header gave the layout, so another may be the right one.
    pub is_raw: bool,
}

impl Binary {
    fn misfit(&self, word: &[u8], offset: u64, expect: Expect) -> ToolError {
        let number = self.words.number(word);
        let hint = hints::for_misfit_word(self.words, word, expect).filter(|_| self.is_raw);
        let hint = hint.map(|hint| message!("; {}", hint)).unwrap_or_default();
        message!("byte {}: {} {}{}", offset, number.to_string(), expect.objection(number), hint)
            .into()
    }

    fn cut_off(&self, left: usize, offset: u64, store: &Store) -> ToolError {
        let (width, whole) = (self.words.width, offset / self.words.width as u64);
        let mut cures = Vec::new();
        if self.is_raw && self.words.kind != WordKind::Real {
            let packed = store
                .expect
                .range()
                .and_then(|range| hints::packed_samples(store.block(), range, self.words));
            let flags = packed.map_or(message!("{} u8", Flag::Format), |packed| packed.1);
            cures.push(message!("if the values are narrower, use {}", flags));
        }
        if self.is_raw && whole > 0 {
            cures.push(message!("to test the whole words alone, add {} {}", Flag::Count, whole));
        }
        message!(
            "byte {}: the input ends {} into a {}-byte word: it was cut off, or the width is wrong{}",
            offset,
            counted(left as u64, "byte"),
            width,
            cures.into_iter().map(|cure| message!("; {}", cure)).collect::<Message>()
        )
        .into()
    }

    fn row(&self, raw: &[u8], offset: u64, sink: &mut Sink) -> Result<()> {
        raw.chunks_exact(self.words.width)
            .try_for_each(|word| sink.number(self.words.number(word), b""))
            .and_then(|()| sink.end_row())
            .map_err(|error| error.at(format!("the row at byte {offset}")))
    }

    fn run(&self, raw: &[u8], offset: u64, store: &mut Store) -> Result<()> {
        let done = match self.words.endian {
            Endian::Little => in_bulk::<LittleEndian>(self.words, raw, store),
            Endian::Big => in_bulk::<BigEndian>(self.words, raw, store),
        };
        let mut rest = (offset..).step_by(self.words.width).zip(raw.chunks_exact(self.words.width));
        if !done && let Some((at, word)) = rest.find(|word| !store.push(self.words.number(word.1)))
        {
            return Err(self.misfit(word, at, store.expect));
        }
        Ok(())
    }
}

impl Decoder for Binary {
    fn decode(&mut self, bytes: &mut Bytes, sink: &mut Sink) -> Result<()> {
        let width = self.words.width;
        let least = width * self.row_len.unwrap_or(1);
        while sink.is_hungry() {
            let available = bytes.fill(least)?.len();
            if available < least {
                if available % width > 0 && bytes.stopped.is_none() {
                    return Err(self.cut_off(available % width, bytes.offset, &sink.store));
                }
                break;
            }
            let count = self.row_len.unwrap_or((available / width).min(sink.missing()));
            let raw = &bytes.window()[..count * width];
            match self.row_len {
                Some(_) => self.row(raw, bytes.offset, sink)?,
                None => self.run(raw, bytes.offset, &mut sink.store)?,
            }
            bytes.consume(raw.len());
        }
        Ok(())
    }
}

/// Makes values of the bytes that a dump or base64 spells out.
pub struct WordBuilder {
    words: Words,
    partial: Vec<u8>,
}

impl WordBuilder {
    pub fn new(words: Words) -> Self {
        Self { words, partial: Vec::new() }
    }

    pub fn take(&mut self, bytes: &[u8], sink: &mut Sink) -> Result<()> {
        self.partial.extend_from_slice(bytes);
        for word in self.partial.chunks_exact(self.words.width) {
            sink.number(self.words.number(word), b"")?;
        }
        self.partial.drain(..self.partial.len() / self.words.width * self.words.width);
        Ok(())
    }

    pub fn finish(&self) -> Result<()> {
        if !self.partial.is_empty() {
            advise!(
                "the input ends {} into a {}-byte word: to read single bytes, leave out {} and {}",
                counted(self.partial.len() as u64, "byte"),
                self.words.width,
                Flag::Range,
                Flag::Bits
            );
        }
        Ok(())
    }
}

/// Decodes whole words in bulk. False, with the store as it was, if one needs a closer look.
fn in_bulk<Order: ByteOrder>(words: Words, raw: &[u8], store: &mut Store) -> bool {
    let (start, full) = (store.len(), words.full_range());
    let fits = match (store.expect, words.kind, words.width) {
        (expect, WordKind::Real, width) if !expect.is_whole() => {
            match width {
                4 => store.reals.extend(
                    raw.as_chunks::<4>()
                        .0
                        .iter()
                        .map(|word| f64::from(Order::read_f32(word)) + 0.0),
                ),
                _ => store
                    .reals
                    .extend(raw.as_chunks::<8>().0.iter().map(|word| Order::read_f64(word) + 0.0)),
            }
            let (low, high) = expect.bounds();
            all_within(&store.reals[start..], low, high)
        }
        (Expect::Integers(range), WordKind::Unsigned | WordKind::Signed, _)
            if range.low < full.low || range.high() > full.high() =>
        {
            false
        }
        (Expect::Integers(range), WordKind::Unsigned | WordKind::Signed, 4) => {
            let low = range.low as u32;
            store.narrow.extend(
                raw.as_chunks::<4>().0.iter().map(|word| Order::read_u32(word).wrapping_sub(low)),
            );
            range == full || all_within(&store.narrow[start..], 0, range.max_offset as u32)
        }
        (Expect::Integers(range), WordKind::Unsigned | WordKind::Signed, 8)
            if !range.is_narrow() =>
        {
            let low = range.low as u64;
            store.wide.extend(
                raw.as_chunks::<8>().0.iter().map(|word| Order::read_u64(word).wrapping_sub(low)),
            );
            range == full || all_within(&store.wide[start..], 0, range.max_offset)
        }
        (Expect::Integers(range), WordKind::Unsigned, 1) => {
            store.narrow.extend(raw.iter().map(|byte| byte.wrapping_sub(range.low as u8) as u32));
            all_within(&store.narrow[start..], 0, range.max_offset as u32)
        }
        (Expect::Integers(range), WordKind::Unsigned, 2) => {
            let offset = |word: &[u8; 2]| Order::read_u16(word).wrapping_sub(range.low as u16);
            store.narrow.extend(raw.as_chunks().0.iter().map(|word| u32::from(offset(word))));
            all_within(&store.narrow[start..], 0, range.max_offset as u32)
        }
        _ => false,
    };
    if !fits {
        store.truncate(start);
    }
    fits
}

kernel! {
    fn all_within<T: Copy + PartialOrd>(values: &[T], low: T, high: T) -> bool {
        values.iter().fold(true, |all, &x| all & (x >= low) & (x <= high))
    }
}
