//! Levels in the user's own terms, for findings.

use super::levels::Levels;
use crate::finding::ValueRange;
use crate::model::{Model, Value};

#[derive(Debug, Clone)]
pub struct Units {
    /// What the input was read as.
    pub model: Model,
    pub levels: Levels,
}

impl Units {
    pub fn new(model: Model, levels: Levels) -> Self {
        Self { model, levels }
    }

    /// An integer of the input, from its offset.
    pub fn integer(&self, offset: u64) -> Value {
        match self.model.symbols {
            Some(_) => self.model.value(offset as f64),
            None => Value::Integer(self.levels.range.low + i128::from(offset)),
        }
    }

    /// The first level in a bin, when the levels are cut into `all` bins.
    pub fn first_level(&self, bin: usize, all: usize) -> u128 {
        (bin as u128 * self.levels.range.size()).div_ceil(all as u128)
    }

    /// The values in some of `all` bins.
    pub fn bins(&self, bins: std::ops::Range<usize>, all: usize) -> ValueRange {
        let (first, last) = (
            self.first_level(bins.start, all) as u64,
            (self.first_level(bins.end, all) - 1) as u64,
        );
        if self.model.range().is_some() {
            return match first == last {
                true => ValueRange::One(self.integer(first)),
                false => ValueRange::Between(self.integer(first), self.integer(last)),
            };
        }
        let edge = |level: f64| {
            self.model.value(self.model.distribution().quantile(level / self.levels.size()))
        };
        match (first, last == self.levels.range.max_offset) {
            (0, _) => ValueRange::AtMost(edge(last as f64 + 1.0)),
            (_, true) => ValueRange::AtLeast(edge(first as f64)),
            _ => ValueRange::Between(edge(first as f64), edge(last as f64 + 1.0)),
        }
    }
}
