//! Several inputs as one stream.

use super::Values;
use crate::decode::Reader;
use crate::error::{Error, Result, bail, invalid};
use crate::model::Model;
use crate::sample::Block;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Merge {
    /// One after another.
    Join,
    Interleave,
    Xor,
}

pub struct Merged<'a> {
    /// Each with the name that its errors carry.
    inputs: Vec<(String, Reader<'a>)>,
    merge: Merge,
    current: usize,
    ended: bool,
    pub notes: Vec<String>,
}

pub fn naming(name: &str, error: Error) -> Error {
    match error {
        Error::Invalid(message) if !name.is_empty() => invalid!("{name}: {message}"),
        other => other,
    }
}

impl<'a> Merged<'a> {
    pub fn new(inputs: Vec<(String, Reader<'a>)>, merge: Merge) -> Result<Self> {
        let range = inputs[0].1.model().range();
        if let Some((name, _)) = inputs.iter().find(|input| input.1.model().range() != range) {
            bail!(
                "{name} and {} hold different kinds of value: convert one first, or give --resolution",
                inputs[0].0
            );
        }
        if merge == Merge::Xor {
            super::whole_bits(range, "--xor")?;
        }
        Ok(Self { inputs, merge, current: 0, ended: false, notes: Vec::new() })
    }

    pub fn model(&self) -> Model {
        self.inputs[0].1.model()
    }

    /// Refills `values`; false at the end.
    pub fn next(&mut self, values: &mut Values) -> Result<bool> {
        values.clear();
        let advance = |(name, reader): &mut (String, Reader)| {
            reader.advance().map_err(|error| naming(name, error))
        };
        if self.merge == Merge::Join {
            while let Some(input) = self.inputs.get_mut(self.current) {
                if advance(input)? {
                    values.append(input.1.block());
                    return Ok(true);
                }
                self.current += 1;
            }
            return Ok(false);
        }
        if self.ended {
            return Ok(false);
        }
        self.inputs.iter_mut().try_for_each(|input| advance(input).map(drop))?;
        let blocks: Vec<Block> = self.inputs.iter().map(|input| input.1.block()).collect();
        let (shortest, length) = blocks
            .iter()
            .map(|block| block.len())
            .enumerate()
            .min_by_key(|entry| entry.1)
            .expect("there is an input");
        if blocks.iter().any(|block| block.len() > length) {
            let (name, reader) = &self.inputs[shortest];
            self.notes.push(format!(
                "{name} ends after {} values; the rest of the longer inputs was not used",
                reader.count()
            ));
            self.ended = true;
        }
        for index in 0..length {
            match self.merge {
                Merge::Xor => values
                    .integers
                    .push(blocks.iter().fold(0, |sum, block| sum ^ block.word(index))),
                _ => blocks.iter().for_each(|block| values.append(block.slice(index..index + 1))),
            }
        }
        Ok(length > 0)
    }

    pub fn all_notes(&self) -> Vec<String> {
        let named = |name: &str, note: String| {
            if name.is_empty() { note } else { format!("{name}: {note}") }
        };
        let read = self.inputs.iter().flat_map(|(name, reader)| {
            reader.notes().into_iter().map(move |note| named(name, note))
        });
        read.chain(self.notes.iter().cloned()).collect()
    }
}
