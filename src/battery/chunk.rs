//! A block of the input as uniform integers, with the forms that most views start from.

use super::BatteryError;
use super::levels::Levels;
use crate::math::dither::Dither;
use crate::model::{Model, UniformTransform};
use crate::sample::{BLOCK_LEN, Block};

#[derive(Default)]
pub struct Chunk {
    /// Chunks before this one.
    pub index: u64,
    /// Values before this one.
    pub start: u64,
    narrow: Vec<u32>,
    wide: Vec<u64>,
    /// Each is empty when `narrow` serves.
    top: Vec<u32>,
    low: Vec<u32>,
    /// The input itself, if it is of reals.
    reals: Vec<f64>,
}

/// Values that are rounded to a grid can be off by the probability of one grid point, and the
/// tests resolve about 1 / sqrt(n). The battery refuses to go on once the first is this fraction of
/// the second, since an unknown rounding could then decide the verdict.
const MAX_ROUNDING_EFFECT: f64 = 0.1;

/// Turns a stream's blocks into chunks.
pub struct ChunkMaker {
    pub levels: Levels,
    /// `None` unless the variates have to be spread: see [`UniformTransform`].
    transform: Option<UniformTransform>,
}

impl ChunkMaker {
    /// The `first` block decides which integers the whole stream is tested as.
    pub fn new(model: &Model, first: Block) -> Self {
        let levels = Levels::new(model, first);
        let is_spread = model.hypothesis.is_discrete() || levels.has_few_doubles;
        Self { levels, transform: is_spread.then(|| UniformTransform::new(*model)) }
    }

    /// The chunk for a block that has `start` values before it.
    pub fn make(&mut self, block: Block, model: &Model, start: u64) -> Result<Chunk, BatteryError> {
        let (levels, index) = (&self.levels, start / BLOCK_LEN as u64);
        let dither = Dither::keyed_by(block);
        let noise = |i: usize| dither.word(start + i as u64);
        let mut chunk = Chunk { index, start, ..Chunk::default() };
        match block {
            Block::Narrow(words) => chunk.narrow = words.to_vec(),
            Block::Wide(words) => chunk.wide = words.to_vec(),
            Block::Real(reals) => {
                let count = start + reals.len() as u64;
                if !model.is_standard()
                    && !levels.exact
                    && model.roundings().len() > 1
                    && model.max_point_mass() * (count as f64).sqrt() > MAX_ROUNDING_EFFECT
                {
                    let max_count = (MAX_ROUNDING_EFFECT / model.max_point_mass()).powi(2) as u64;
                    return Err(BatteryError::AmbiguousRounding {
                        model: Box::new(*model),
                        max_count,
                    });
                }
                chunk.reals = reals.to_vec();
                let mut units = Vec::new();
                if let Some(transform) = &mut self.transform {
                    if transform.model != *model {
                        *transform = UniformTransform::new(*model);
                    }
                    // The other half of the noise, since the views spread levels with the first.
                    transform.append(reals, dither, start | 1 << 63, &mut units);
                }
                let wrapped = reals.iter().enumerate().map(|(i, &x)| match units.get(i) {
                    Some(u) => ((u * levels.size()) as u64).min(levels.range.max_offset),
                    None => levels.of_real(x, model, dither, start + i as u64),
                });
                if levels.range.is_narrow() {
                    chunk.narrow.extend(wrapped.map(|z| z as u32))
                } else {
                    chunk.wide.extend(wrapped)
                }
            }
        }
        let size = levels.range.size();
        chunk.top = match (levels.range.exact_bits(), chunk.values()) {
            (Some(32), _) => Vec::new(),
            (Some(bits), Block::Wide(words)) => {
                words.iter().map(|z| (z >> (bits - 32)) as u32).collect()
            }
            (Some(bits), _) => chunk
                .narrow
                .iter()
                .enumerate()
                .map(|(i, z)| z << (32 - bits) | (noise(i) >> 32) as u32 >> bits)
                .collect(),
            (None, values) => {
                let scale = 2f64.powi(32) / size as f64;
                let spread = |i: usize| {
                    (values.word(i) as f64 + f64::from((noise(i) >> 32) as u32) / 2f64.powi(32))
                        * scale
                };
                (0..values.len()).map(|i| spread(i) as u32).collect()
            }
        };
        if !levels.range.is_narrow() || levels.range.exact_bits().is_none() {
            // The values past the last whole multiple of 2^low_bits would bias the low bits.
            let (values, mask) = (chunk.values(), u32::MAX >> (32 - levels.low_bits));
            let last_fair = ((size >> levels.low_bits << levels.low_bits) - 1) as u64;
            let low = |i| if values.word(i) <= last_fair { values.word(i) } else { noise(i) } as u32 & mask;
            chunk.low = (0..values.len()).map(low).collect();
        }
        Ok(chunk)
    }
}

impl Chunk {
    /// A chunk of the packed stream.
    pub fn of_words(narrow: Vec<u32>, index: u64, start: u64) -> Self {
        Self { index, start, narrow, ..Self::default() }
    }

    /// The values as they were read.
    pub fn as_read(&self) -> Block<'_> {
        if self.reals.is_empty() { self.values() } else { Block::Real(&self.reals) }
    }

    /// The integers themselves.
    pub fn values(&self) -> Block<'_> {
        if self.wide.is_empty() { Block::Narrow(&self.narrow) } else { Block::Wide(&self.wide) }
    }

    /// floor(U * 2^32), each value spread over its cell, so that the words are exactly uniform.
    pub fn top(&self) -> &[u32] {
        if self.top.is_empty() { &self.narrow } else { &self.top }
    }

    /// The source's `low_bits` lowest bits, exactly uniform.
    pub fn low(&self) -> &[u32] {
        if self.low.is_empty() { &self.narrow } else { &self.low }
    }
}
