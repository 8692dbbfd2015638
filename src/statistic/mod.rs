//! The tests. Each takes blocks, keeps its own boundary state and does no I/O.

pub mod anderson_darling;
pub mod chi_square;
pub mod correlation;
pub mod counter;
pub mod ks;
mod memory;
mod outcome;
pub mod runs;
pub mod two_sample;
mod whole_sample;
pub mod without_replacement;

pub use outcome::{MAX_ROWS, Outcome, Row};
use outcome::{cell_row, row};

use crate::error::Result;
use crate::model::Model;
use crate::sample::Block;

/// An accumulator. The filters, `--block` and the battery all drive the same ones.
pub trait Statistic: Send {
    fn feed(&mut self, block: Block) -> Result<()>;

    /// The results so far. Feeding may go on afterwards.
    fn outcomes(&self, context: &Context) -> Vec<Outcome>;

    /// What is tested, if that is not that the values are independent draws from the model.
    fn own_hypothesis(&self) -> Option<String> {
        None
    }

    /// How many of the results are not skipped, and so share alpha.
    fn result_count(&self, _context: &Context) -> usize {
        1
    }
}

/// What a statistic is judged against.
#[derive(Debug, Clone, Copy)]
pub struct Context {
    /// The model as it stands after the last block: the grid can turn out finer than it looked.
    pub model: Model,
    /// Uniform on (0,1) under `--block`, where a whole-number statistic is spread over its
    /// step so that its p-values are uniform and not just valid.
    pub jitter: Option<f64>,
    /// The level for critical values, when they are wanted.
    pub level: Option<f64>,
    pub options: ReportOptions,
}

/// What the user asked of a single test.
#[derive(Debug, Clone, Copy, Default)]
pub struct ReportOptions {
    /// The hand calculation is the result.
    pub textbook: bool,
    /// The whole working is shown.
    pub table: bool,
}

impl Context {
    /// The model with no allowance for its grid or range, under `--textbook`.
    pub fn is_continuous(&self, count: u64) -> bool {
        self.options.textbook && !self.model.hypothesis.is_discrete()
            || self.model.looks_continuous(count)
    }

    pub fn plain(model: Model) -> Self {
        Self { model, jitter: None, level: None, options: ReportOptions::default() }
    }
}
