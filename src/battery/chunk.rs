//! A block of the input as uniform integers, with the forms that most views start from.

use super::levels::Levels;
use crate::error::{Result, bail};
use crate::math::dither::Dither;
use crate::model::Model;
use crate::sample::Block;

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

impl Chunk {
    pub fn new(
        block: Block,
        levels: &Levels,
        model: &Model,
        index: u64,
        start: u64,
    ) -> Result<Self> {
        let dither = Dither::keyed_by(block);
        let noise = |i: usize| dither.word(start + i as u64);
        let mut chunk = Self { index, start, ..Self::default() };
        match block {
            Block::Narrow(words) => chunk.narrow = words.to_vec(),
            Block::Wide(words) => chunk.wide = words.to_vec(),
            Block::Real(reals) => {
                let count = start + reals.len() as u64;
                if !model.is_standard()
                    && !levels.exact
                    && model.roundings().len() > 1
                    && model.max_point_mass() * (count as f64).sqrt() > 0.1
                {
                    let most = (0.1 / model.max_point_mass()).powi(2).floor();
                    let fewer = if most < 64.0 {
                        String::new()
                    } else {
                        format!("test at most -n {most}, ")
                    };
                    bail!(
                        "with {} it would matter whether the values were rounded or cut: {fewer}print more digits, or use tochi and ksu",
                        model.resolution()
                    );
                }
                chunk.reals = reals.to_vec();
                let mut units = Vec::new();
                if model.hypothesis.is_discrete() || levels.has_few_doubles {
                    // The other half of the noise, since the views spread levels with the first.
                    crate::model::UniformTransform::new(*model).append(
                        reals,
                        dither,
                        start | 1 << 63,
                        &mut units,
                    );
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
