//! The ways to look at a chunk. Each gives uniform integers if the source is good.

use super::chunk::Chunk;
use super::units::Units;
use crate::finding::Subject;
use crate::math::kernel::{MASK_BITS, kernel, mask};
use crate::pvalue::counts::ln_choose;
use crate::sample::BLOCK_LEN;
use crate::sample::{Block, Range, Unsigned};
use crate::statistic::Skip;

/// Residues modulo 3 of fewer bits are measurably uneven.
const MIN_RESIDUE_BITS: u32 = 24;
/// Words whose halves fit the first-level cache.
const PIECE: usize = 2048;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum View {
    /// Reals or integers, as they were read.
    AsRead,
    Values,
    /// Each value's place in its range, as 32 bits.
    Top,
    /// Up to 32 low bits.
    Low,
    /// The whole value if its range is a power of two, and otherwise its low bits.
    Bits,
    /// `Bits`, XOR those of the value this many places before.
    Xor(usize),
    /// `Bits` modulo 3.
    Residues,
    /// This many low bits from each of this many successive values, at every place.
    LowWindow(u32, u32),
    /// The packed stream, as bytes.
    Bytes,
    /// The same as 16-bit halves, from the first byte or from the second.
    Halves(usize),
    /// The same as 32-bit words.
    Words,
    /// Each of those XOR the one before.
    WordXor,
    /// The next 21 bits of the words whose top three are 0: fine cells, few enough for the cache.
    Eighth,
    /// Whether a block of this many packed words is light, middling or heavy in ones.
    Weights(usize),
}

/// What a statistic must know of its view.
#[derive(Debug, Clone)]
pub struct Shape {
    pub units: Units,
    pub range: Range,
    /// How many of an item's bits come from the source: the highest, or for `Low` the lowest.
    pub good_bits: u32,
    /// The number of items, if the stream ended in its first chunk.
    pub whole_len: Option<usize>,
    pub view: View,
}

/// Room for a view's items, kept from chunk to chunk.
#[derive(Default)]
pub struct Scratch {
    narrow: Vec<u32>,
    wide: Vec<u64>,
}

impl View {
    pub fn is_packed(self) -> bool {
        matches!(
            self,
            Self::Bytes
                | Self::Halves(_)
                | Self::Words
                | Self::WordXor
                | Self::Eighth
                | Self::Weights(_)
        )
    }

    /// Whether its items have to be computed, so that its tests should run together.
    pub fn is_derived(self) -> bool {
        !matches!(
            self,
            Self::AsRead | Self::Values | Self::Top | Self::Low | Self::Bits | Self::Words
        )
    }

    /// Items for each of a chunk's values.
    pub fn density(self) -> f64 {
        match self {
            Self::Bytes => 4.0,
            Self::Halves(_) => 2.0,
            Self::Eighth => 0.125,
            Self::Weights(words) => 1.0 / words as f64,
            _ => 1.0,
        }
    }

    /// What a finding calls its items.
    pub fn subject(self) -> Subject {
        match self {
            Self::AsRead | Self::Values | Self::Top | Self::Bits => Subject::Values,
            Self::Low => Subject::LowBits,
            Self::Xor(lag) => Subject::Xors { lag },
            Self::Residues => Subject::Residues,
            Self::LowWindow(bits, values) => Subject::LowWindows { bits, values },
            Self::Bytes => Subject::Bytes,
            Self::Halves(_) => Subject::BytePairs,
            Self::Words => Subject::Words,
            Self::WordXor => Subject::WordXors,
            Self::Eighth => Subject::WordTops,
            Self::Weights(words) => Subject::BlockWeights { bits: 32 * words },
        }
    }

    /// The error says why this source has no such view.
    pub fn shape(self, units: &Units) -> Result<Shape, Skip> {
        let levels = &units.levels;
        let bits = levels.range.exact_bits().unwrap_or(levels.low_bits);
        let needs = |bits: u32| Err(Skip::NeedsBits(bits));
        let whole = |bits| (Range::of_bits(bits), bits);
        let (range, good_bits) = match self {
            Self::AsRead | Self::Values => (levels.range, levels.bits()),
            Self::Top => (Range::of_bits(32), levels.top_bits()),
            Self::Low => whole(levels.low_bits),
            Self::Bits | Self::Xor(_) => whole(bits),
            Self::Residues if bits < MIN_RESIDUE_BITS => return needs(MIN_RESIDUE_BITS),
            Self::LowWindow(each, _) if levels.low_bits < each => return needs(each),
            Self::Residues | Self::Weights(_) => (Range::of_size(3), 1),
            Self::LowWindow(each, values) => whole(each * values),
            Self::Bytes => whole(8),
            Self::Halves(_) => whole(16),
            Self::Words | Self::WordXor => whole(32),
            Self::Eighth => whole(21),
        };
        let items = (levels.first_len as f64 * self.density()) as usize;
        let whole_len = (levels.first_len < BLOCK_LEN).then_some(items);
        Ok(Shape { units: units.clone(), range, good_bits, whole_len, view: self })
    }

    /// Hands the chunk's items to `feed`, in blocks that are never empty.
    pub fn each(
        self,
        chunk: &Chunk,
        units: &Units,
        scratch: &mut Scratch,
        feed: &mut dyn FnMut(Block),
    ) {
        let mut feed = |block: Block| {
            if !block.is_empty() {
                feed(block)
            }
        };
        let bits = match units.levels.range.exact_bits() {
            Some(_) => chunk.values(),
            None => Block::Narrow(chunk.low()),
        };
        let Scratch { narrow, wide } = scratch;
        match (self, bits) {
            (Self::AsRead, _) => return feed(chunk.as_read()),
            (Self::Values | Self::Words, _) => return feed(chunk.values()),
            (Self::Top, _) => return feed(Block::Narrow(chunk.top())),
            (Self::Low, _) => return feed(Block::Narrow(chunk.low())),
            (Self::Bits, _) => return feed(bits),
            (Self::Xor(lag), Block::Wide(words)) => {
                xor_at_lag(words, lag, wide);
                return feed(Block::Wide(wide));
            }
            (Self::Bytes, _) => split_bytes(bits.narrow(), narrow),
            (Self::Halves(skipped), _) => {
                return bits.narrow().chunks(PIECE).for_each(|words| {
                    split_halves(words, skipped, narrow);
                    feed(Block::Narrow(narrow));
                });
            }
            (Self::Xor(lag), _) => xor_at_lag(bits.narrow(), lag, narrow),
            (Self::WordXor, _) => xor_at_lag(bits.narrow(), 1, narrow),
            (Self::Eighth, _) => first_eighth(bits.narrow(), narrow),
            (Self::Residues, Block::Wide(words)) => residues(words, narrow),
            (Self::Residues, _) => residues(bits.narrow(), narrow),
            (Self::LowWindow(each, values), _) => low_windows(chunk.low(), each, values, narrow),
            (Self::Weights(words), _) => {
                weight_classes(bits.narrow(), words, light_limit(32 * words as u32), narrow);
            }
        }
        feed(Block::Narrow(narrow));
    }
}

/// The most ones that leave `bits` bits light: about a third of them are.
pub fn light_limit(bits: u32) -> u32 {
    ((f64::from(bits) - 0.43 * f64::from(bits).sqrt()) / 2.0).floor() as u32
}

/// The chance that `bits` fair bits hold `ones` ones.
pub fn weight_chance(bits: u32, ones: u32) -> f64 {
    (ln_choose(bits.into(), ones.into()) - f64::from(bits) * 2f64.ln()).exp()
}

/// The chances that `bits` fair bits are light, middling and heavy.
pub fn class_chances(bits: u32) -> [f64; 3] {
    let light: f64 = (0..=light_limit(bits)).map(|ones| weight_chance(bits, ones)).sum();
    [light, (1.0 - 2.0 * light).max(0.0), light]
}

kernel! {
    fn xor_at_lag<T: Unsigned>(words: &[T], lag: usize, out: &mut Vec<T>) {
        let later = &words[lag.min(words.len())..];
        out.resize(later.len(), T::default());
        out.iter_mut().zip(later).zip(words).for_each(|((out, &a), &b)| *out = a ^ b);
    }
}

kernel! {
    fn first_eighth(words: &[u32], out: &mut Vec<u32>) {
        let is_kept = |word: u32, _| word >> 29 == 0;
        let (groups, rest) = words.as_chunks::<MASK_BITS>();
        out.clear();
        for group in groups {
            let mut kept = mask(group, group, is_kept);
            while kept != 0 {
                out.push(group[kept.trailing_zeros() as usize % MASK_BITS] >> 8);
                kept &= kept - 1;
            }
        }
        out.extend(rest.iter().filter(|&&word| is_kept(word, word)).map(|word| word >> 8));
    }
}

kernel! {
    fn split_bytes(words: &[u32], out: &mut Vec<u32>) {
        out.resize(4 * words.len(), 0);
        out.as_chunks_mut().0.iter_mut().zip(words).for_each(|(out, word)| *out = word.to_le_bytes().map(u32::from));
    }
}

kernel! {
    fn split_halves(words: &[u32], skipped: usize, out: &mut Vec<u32>) {
        out.resize(2 * (words.len() - skipped), 0);
        for ((out, word), next) in out.as_chunks_mut().0.iter_mut().zip(words).zip(&words[skipped..]) {
            let word = if skipped == 0 { *word } else { word >> 8 | next << 24 };
            *out = [word & 0xffff, word >> 16];
        }
    }
}

kernel! {
    fn residues<T: Unsigned>(words: &[T], out: &mut Vec<u32>) {
        out.resize(words.len(), 0);
        // 2^16 is 1 modulo 3, so the digits in that base may be added first.
        let folded = |half: u32| (half >> 16) + (half & 0xffff);
        for (out, &word) in out.iter_mut().zip(words) {
            let word: u64 = word.into();
            *out = (folded(word as u32) + folded((word >> 32) as u32)) % 3;
        }
    }
}

kernel! {
    /// The newest value's bits are the lowest.
    fn low_windows(words: &[u32], each: u32, values: u32, out: &mut Vec<u32>) {
        let (low, kept) = ((1 << each) - 1, u32::MAX >> (32 - each * values));
        let (lead, rest) = words.split_at(words.len().min(values as usize - 1));
        let mut window = lead.iter().fold(0, |window, word| window << each | word & low);
        out.resize(rest.len(), 0);
        for (out, word) in out.iter_mut().zip(rest) {
            window = window << each | word & low;
            *out = window & kept;
        }
    }
}

kernel! {
    fn weight_classes(words: &[u32], block: usize, light: u32, out: &mut Vec<u32>) {
        let heavy = 32 * block as u32 - light;
        let class = |ones: u32| u32::from(ones > light) + u32::from(ones >= heavy);
        out.resize(words.len() / block, 0);
        if block == 2 {
            let pairs = out.iter_mut().zip(words.as_chunks().0);
            return pairs.for_each(|(out, [a, b])| *out = class(a.count_ones() + b.count_ones()));
        }
        for (out, block) in out.iter_mut().zip(words.chunks_exact(block)) {
            *out = class(block.iter().map(|word| word.count_ones()).sum());
        }
    }
}
