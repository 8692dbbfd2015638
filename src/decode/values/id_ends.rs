//! Records where each line ends among the values, for input that may have one ID on each line.

use crate::sample::IdEnd;

#[derive(Default)]
pub struct IdEnds {
    /// The ends that have not been taken yet.
    ends: Vec<IdEnd>,
    /// The number of values that the store has dropped from its start.
    pub dropped: u64,
    /// The number of values before the latest end.
    last: u64,
    /// Set once a line has ended inside a value, after which no line stands for whole values.
    pub are_unaligned: bool,
}

impl IdEnds {
    /// Ends an ID after the `stored` values that the store now holds.
    pub fn end(&mut self, stored: usize, line: Option<u64>) {
        let values = self.dropped + stored as u64;
        if std::mem::replace(&mut self.last, values) < values && !self.are_unaligned {
            self.ends.push(IdEnd { values, line });
        }
    }

    /// Takes the ends that are among the first `count` values.
    pub fn take(&mut self, count: u64) -> Vec<IdEnd> {
        self.ends.drain(..self.ends.partition_point(|end| end.values <= count)).collect()
    }
}
