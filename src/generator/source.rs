//! A generator with buffers, giving blocks of the kind that its range calls for.

use super::Generator;
use crate::error::Result;
use crate::sample::Block;

pub struct Source<'a> {
    generator: &'a mut dyn Generator,
    is_narrow: bool,
    narrow: Vec<u32>,
    wide: Vec<u64>,
    long: Vec<u128>,
    reals: Vec<f64>,
}

impl<'a> Source<'a> {
    pub fn new(generator: &'a mut dyn Generator) -> Self {
        let is_narrow = generator.output().range.is_narrow();
        Self { generator, is_narrow, narrow: vec![], wide: vec![], long: vec![], reals: vec![] }
    }

    pub fn integers(&mut self, count: usize) -> Result<Block<'_>> {
        if self.is_narrow {
            self.narrow.resize(count, 0);
            self.generator.fill_narrow(&mut self.narrow)?;
            Ok(Block::Narrow(&self.narrow))
        } else {
            self.wide.resize(count, 0);
            self.generator.fill(&mut self.wide)?;
            Ok(Block::Wide(&self.wide))
        }
    }

    pub fn long_integers(&mut self, count: usize) -> Result<&[u128]> {
        self.long.resize(count, 0);
        self.generator.fill_long(&mut self.long)?;
        Ok(&self.long)
    }

    pub fn reals(&mut self, count: usize) -> Result<&[f64]> {
        self.reals.resize(count, 0.0);
        self.generator.fill_reals(&mut self.reals)?;
        Ok(&self.reals)
    }
}
