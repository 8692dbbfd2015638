//! The stream as rows without repeats.

use crate::model::{Model, Value};
use crate::sample::{Block, Range};
use crate::statistic::chi_square::MAX_CELLS;
use crate::statistic::error::{Result, RowKind, TestError};
use crate::statistic::{Field, Outcome};

/// Cuts the stream into rows, and refuses one that repeats a value.
pub struct RowSplitter {
    model: Model,
    pub length: usize,
    current: Vec<usize>,
    /// The last row, from 1, in which each value came.
    last_in: Vec<u64>,
    pub count: u64,
}

impl RowSplitter {
    pub fn new(model: &Model, length: usize, kind: RowKind) -> Result<Self> {
        let Some(size) = model.range().map(Range::size).filter(|&size| size <= MAX_CELLS.into())
        else {
            return Err(TestError::RowsNeedRange(kind));
        };
        Ok(Self {
            model: *model,
            length,
            current: Vec::new(),
            last_in: vec![0; size as usize],
            count: 0,
        })
    }

    /// How many values a row is drawn from.
    pub fn items(&self) -> usize {
        self.last_in.len()
    }

    /// The item with this offset, as the user knows it.
    pub fn value(&self, item: usize) -> Value {
        self.model.value(self.model.range().map_or(0.0, |range| range.low as f64) + item as f64)
    }

    pub fn feed(&mut self, block: Block, mut each: impl FnMut(&[usize])) -> Result<()> {
        for item in (0..block.len()).map(|index| block.word(index) as usize) {
            if std::mem::replace(&mut self.last_in[item], self.count + 1) > self.count {
                return Err(TestError::RepeatInRow {
                    row: self.count + 1,
                    value: self.value(item),
                });
            }
            self.current.push(item);
            if self.current.len() == self.length {
                each(&self.current);
                self.current.clear();
                self.count += 1;
            }
        }
        Ok(())
    }

    pub fn described(&self, outcome: Outcome) -> Outcome {
        outcome.with(Field::Rows, self.count).with_some(
            Field::ValuesLeftOver,
            (!self.current.is_empty()).then_some(self.current.len()),
        )
    }
}
