//! This module defines the views of a stream: the ways to turn a [`Chunk`] into the *items* that a
//! statistic counts.
//!
//! A row of the catalogue pairs a [`View`] with a statistic from [`super::probe`], so one statistic
//! can examine a value's top bits, its low bits, the XOR of two values, and so on. The statistic is
//! built from the view's [`Shape`], and is then fed by [`View::each`].
//!
//! If the source is good, the items are independent and uniform on the shape's range, with these
//! exceptions. `AsRead` has the input's own distribution, the views of cells have that of their
//! [`Partition`], `Weights` has that of [`class_probabilities`], and the items of `LowWindow` overlap.
//! No item spans two chunks.

use super::chunk::Chunk;
use super::partition::Partition;
use super::scores::Score;
use super::tables::Tables;
use super::units::Units;
use base::math::kernel::{for_each_common, kernel};
use base::pvalue::counts::ln_choose;
use base::sample::{Block, Range, Unsigned};
use statistics::Skip;
use statistics::finding::Subject;
use std::sync::Arc;

/// A power of two is not a multiple of 3, so the residues of b bits are uneven by up to 2^(1-b) of
/// their probability. With 24 bits, it would take about 2^46 values to detect that.
const MIN_RESIDUE_BITS: u32 = 24;
/// Words are split into halves this many at a time. The halves take 16 KiB, and so stay in the
/// first-level cache until they are counted.
const PIECE_LEN: usize = 2048;
/// A third of a normal distribution lies more than this many standard deviations below its mean.
const TERCILE_Z: f64 = 0.43;

/// A way to derive items from a chunk. `Bytes` and the views after it are of the packed stream.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum View {
    /// The reals or integers as they were read.
    AsRead,
    /// Each value's cell in the finest partition, which is the value itself where that can be counted.
    Cells,
    /// Its cell in the coarse partition.
    Classes,
    /// The same, for a statistic that looks up this score of each cell.
    Scores(Score),
    /// The uniform integers that the values are tested as.
    Values,
    /// Each value's position in its range, scaled to 32 bits.
    Top,
    /// Up to 32 low bits of each value.
    Low,
    /// The whole value if the size of its range is a power of two, and otherwise its low bits.
    Bits,
    /// Each item of `Bits`, XORed with the one this many positions before it.
    Xor(usize),
    /// Each item of `Bits`, modulo 3.
    Residues,
    /// `LowWindow(b, n)` joins the b lowest bits of n successive values. A window starts at every
    /// position, so successive items overlap.
    LowWindow(u32, u32),
    /// The bytes of the packed stream.
    Bytes,
    /// Its pairs of bytes as 16-bit items, after skipping this many bytes, which is 0 or 1.
    Halves(usize),
    /// Its 32-bit words.
    Words,
    /// Each of its words, XORed with the one before.
    WordXor,
    /// The next 21 bits of those words whose top three bits are 0. Keeping only an eighth of the
    /// range gives cells as fine as 24 bits would, in a table that is small enough for the cache.
    FirstEighth,
    /// The class of each block of this many words, by its Hamming weight (its number of ones): 0
    /// for light, 1 for middle and 2 for heavy. See [`max_light_weight`].
    Weights(usize),
}

/// What a statistic must know about its items before it sees any.
#[derive(Clone)]
pub struct Shape {
    /// Translates levels into the input's values, for findings.
    pub units: Units,
    pub tables: Arc<Tables>,
    /// The range of the items. For `AsRead` it is that of the levels, even if the items are reals.
    pub range: Range,
    /// How many of an item's bits come from the source. For `Top` these are the highest, and the
    /// rest are noise.
    pub source_bits: u32,
    /// About how many items there are, if the stream ended within its first chunk. A statistic can
    /// use it to choose a smaller table.
    pub short_len: Option<usize>,
    pub view: View,
    /// Whether the statistic should use every item, however long that takes.
    pub is_thorough: bool,
}

/// Buffers for a view's items, which are reused from chunk to chunk.
#[derive(Default)]
pub struct Scratch {
    narrow: Vec<u32>,
    wide: Vec<u64>,
}

impl View {
    /// Whether this is a view of the packed stream, and not of the values.
    pub fn is_packed(self) -> bool {
        matches!(
            self,
            Self::Bytes
                | Self::Halves(_)
                | Self::Words
                | Self::WordXor
                | Self::FirstEighth
                | Self::Weights(_)
        )
    }

    /// Whether its items are slow to compute, so that its tests should run together.
    pub fn is_derived(self) -> bool {
        matches!(self, Self::Xor(_) | Self::Residues | Self::LowWindow(..))
            || self.is_packed() && self != Self::Words
    }

    /// The partition whose cells are its items, if they are cells.
    pub fn partition(self, tables: &Tables) -> Option<&Partition> {
        match self {
            Self::Cells => Some(tables.fine()),
            Self::Classes | Self::Scores(_) => Some(tables.coarse()),
            _ => None,
        }
    }

    /// Whether its items can depend on the noise that spreads the values over the levels.
    pub fn uses_noise(self, tables: &Tables) -> bool {
        self != Self::AsRead && !self.partition(tables).is_some_and(Partition::is_discrete)
    }

    /// The average number of items for each of a chunk's values, which are words if it is packed.
    pub fn density(self) -> f64 {
        match self {
            Self::Bytes => 4.0,
            Self::Halves(_) => 2.0,
            Self::FirstEighth => 0.125,
            Self::Weights(words) => 1.0 / words as f64,
            _ => 1.0,
        }
    }

    /// What a finding calls its items.
    pub fn subject(self) -> Subject {
        match self {
            Self::AsRead | Self::Values | Self::Top | Self::Bits => Subject::Values,
            Self::Cells | Self::Classes | Self::Scores(_) => Subject::Values,
            Self::Low => Subject::LowBits,
            Self::Xor(lag) => Subject::Xors { lag },
            Self::Residues => Subject::Residues,
            Self::LowWindow(bits, values) => Subject::LowWindows { bits, values },
            Self::Bytes => Subject::Bytes,
            Self::Halves(_) => Subject::BytePairs,
            Self::Words => Subject::Words,
            Self::WordXor => Subject::WordXors,
            Self::FirstEighth => Subject::WordTops,
            Self::Weights(words) => Subject::BlockWeights { bits: 32 * words },
        }
    }

    /// Describes this view's items for a source, or says why the source has no such view.
    pub fn shape(self, tables: &Arc<Tables>, is_thorough: bool) -> Result<Shape, Skip> {
        let levels = &tables.units.levels;
        let of_cells =
            |cells: &Partition| (Range::of_size(cells.len() as u128), cells.len().ilog2());
        let bits = levels.range.exact_bits().unwrap_or(levels.low_bits);
        let needs = |bits: u32| Err(Skip::NeedsBits(bits));
        let of_bits = |bits| (Range::of_bits(bits), bits);
        let (range, source_bits) = match self {
            Self::AsRead | Self::Values => (levels.range, levels.bits()),
            Self::Cells => of_cells(tables.fine()),
            Self::Classes | Self::Scores(_) => of_cells(tables.coarse()),
            Self::Top => (Range::of_bits(32), levels.top_bits()),
            Self::Low => of_bits(levels.low_bits),
            Self::Bits | Self::Xor(_) => of_bits(bits),
            Self::Residues if bits < MIN_RESIDUE_BITS => return needs(MIN_RESIDUE_BITS),
            Self::LowWindow(bits_each, _) if levels.low_bits < bits_each => {
                return needs(bits_each);
            }
            Self::Residues | Self::Weights(_) => (Range::of_size(3), 1),
            Self::LowWindow(bits_each, values) => of_bits(bits_each * values),
            Self::Bytes => of_bits(8),
            Self::Halves(_) => of_bits(16),
            Self::Words | Self::WordXor => of_bits(32),
            Self::FirstEighth => of_bits(21),
        };
        let short_len = levels.short_len().map(|len| (len as f64 * self.density()) as usize);
        let (units, tables) = (tables.units.clone(), tables.clone());
        Ok(Shape { units, tables, range, source_bits, short_len, view: self, is_thorough })
    }

    /// Passes the chunk's items to `feed`, in one or more blocks that are never empty.
    pub fn each(
        self,
        chunk: &Chunk,
        tables: &Tables,
        scratch: &mut Scratch,
        feed: &mut dyn FnMut(Block),
    ) {
        let mut feed = |block: Block| {
            if !block.is_empty() {
                feed(block)
            }
        };
        let bits = match tables.units.levels.range.exact_bits() {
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
            (Self::Cells, _) => tables.fine().classify(chunk, narrow),
            (Self::Classes | Self::Scores(_), _) => tables.coarse().classify(chunk, narrow),
            (Self::Bytes, _) => split_bytes(bits.narrow(), narrow),
            (Self::Halves(skipped), _) => {
                return bits.narrow().chunks(PIECE_LEN).for_each(|words| {
                    split_halves(words, skipped, narrow);
                    feed(Block::Narrow(narrow));
                });
            }
            (Self::Xor(lag), _) => xor_at_lag(bits.narrow(), lag, narrow),
            (Self::WordXor, _) => xor_at_lag(bits.narrow(), 1, narrow),
            (Self::FirstEighth, _) => first_eighth(bits.narrow(), narrow),
            (Self::Residues, Block::Wide(words)) => residues(words, narrow),
            (Self::Residues, _) => residues(bits.narrow(), narrow),
            (Self::LowWindow(bits_each, values), _) => {
                low_windows(chunk.low(), bits_each, values, narrow)
            }
            (Self::Weights(words), _) => {
                weight_classes(bits.narrow(), words, max_light_weight(32 * words as u32), narrow);
            }
        }
        feed(Block::Narrow(narrow));
    }
}

/// The largest number of ones for which a block of `bits` bits is light. A block is heavy if it has
/// at most that many zeros. The number of ones has mean bits / 2 and standard deviation sqrt(bits)
/// / 2, so about a third of all blocks fall in each class.
pub fn max_light_weight(bits: u32) -> u32 {
    ((f64::from(bits) - TERCILE_Z * f64::from(bits).sqrt()) / 2.0).floor() as u32
}

/// The binomial probability that `bits` fair bits hold exactly `ones` ones.
pub fn weight_probability(bits: u32, ones: u32) -> f64 {
    (ln_choose(bits.into(), ones.into()) - f64::from(bits) * 2f64.ln()).exp()
}

/// The probabilities that a block of `bits` fair bits is light, middle and heavy.
pub fn class_probabilities(bits: u32) -> [f64; 3] {
    let light: f64 = (0..=max_light_weight(bits)).map(|ones| weight_probability(bits, ones)).sum();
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
    /// Computes the items of [`View::FirstEighth`].
    fn first_eighth(words: &[u32], out: &mut Vec<u32>) {
        out.clear();
        for_each_common(words, |word| word >> 29 == 0, |_, word| out.push(word >> 8));
    }
}

kernel! {
    fn split_bytes(words: &[u32], out: &mut Vec<u32>) {
        out.resize(4 * words.len(), 0);
        out.as_chunks_mut().0.iter_mut().zip(words).for_each(|(out, word)| *out = word.to_le_bytes().map(u32::from));
    }
}

kernel! {
    /// Computes the items of [`View::Halves`]. Skipping a byte loses one word's worth of items.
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
    /// Computes the items of [`View::LowWindow`]. The newest value's bits are the lowest.
    fn low_windows(words: &[u32], bits_each: u32, values: u32, out: &mut Vec<u32>) {
        let low = (1 << bits_each) - 1;
        let kept = u32::MAX >> (32 - bits_each * values);
        let (leading, rest) = words.split_at(words.len().min(values as usize - 1));
        let mut window = leading.iter().fold(0, |window, word| window << bits_each | word & low);
        out.resize(rest.len(), 0);
        for (out, word) in out.iter_mut().zip(rest) {
            window = window << bits_each | word & low;
            *out = window & kept;
        }
    }
}

kernel! {
    /// Classifies each `block` words by their number of ones. `light` is the most in a light block.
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
