//! The single tests: chi-square, Kolmogorov-Smirnov, Anderson-Darling, runs and lag correlation.
//!
//! Each is a [`Statistic`]: it is fed blocks of values, keeps what it needs from one block to the
//! next, and gives typed [`Outcome`]s. None does any I/O or draws a verdict. [`filter`] turns one
//! test's outcomes into a [`verdict`], and the battery runs several of the same tests. What a test has
//! found is a [`finding`].

pub mod anderson_darling;
pub mod chain;
pub mod chi_square;
pub mod correlation;
pub mod counter;
pub mod error;
pub mod filter;
pub mod finding;
mod impossible;
pub mod independence;
pub mod ks;
pub mod memory;
mod outcome;
mod pile_up;
mod quantities;
pub mod runs;
pub mod sensitivity;
mod sortable;
pub mod two_sample;
pub mod verdict;
mod whole_sample;
pub mod without_replacement;

pub use impossible::ImpossibleValues;
pub use outcome::{Alarm, AlarmKind, Allowance, CourseFormula, Outcome, OutcomeName, Skip};
pub use pile_up::PileUps;
pub use quantities::{Field, MAX_ROWS, Quantities, Quantity};
use quantities::{cell_row, row};
pub use sortable::SortableSample;

use base::math::dither::Dither;
use base::model::Model;
use base::sample::Block;
use error::Result;

/// A test that accumulates blocks of values. Its outcomes do not depend on how they were cut.
pub trait Statistic: Send {
    fn feed(&mut self, block: Block) -> Result<()>;

    /// The outcomes for the values so far. Feeding may go on afterwards.
    fn outcomes(&self, context: &Context) -> Vec<Outcome>;

    /// Says how many values will come, if that is known before it is fed.
    fn expect(&mut self, _count: u64) {}

    /// Gives a test that uses noise the noise to use, before it is fed. By default it takes a key
    /// from its first block.
    fn set_dither(&mut self, _dither: Dither) {}

    /// What is tested, if that is not that the values are independent draws from the model.
    fn own_hypothesis(&self) -> Option<OwnHypothesis> {
        None
    }

    /// Whether this is a test of the values' distribution function, which a pile-up on one value fails too.
    fn tests_distribution_function(&self) -> bool {
        false
    }

    /// Whether a failure says that the single values have the wrong distribution.
    fn tests_fit(&self) -> bool {
        self.tests_distribution_function()
    }

    /// How many of the outcomes are not skipped, and so share alpha.
    fn result_count(&self, _context: &Context) -> usize {
        1
    }
}

/// A null hypothesis other than independent draws from a distribution.
#[derive(Debug, Clone, PartialEq)]
pub enum OwnHypothesis {
    /// Each row is a uniformly random permutation.
    Shuffles { items: usize },
    /// Each row is a uniformly random set of `drawn` of the items.
    Draws { drawn: usize, items: usize },
    /// Each row is `drawn` of the items, taken one after another in proportion to their weights.
    WeightedDraws { drawn: usize, items: usize },
    /// The values share their distribution with a reference sample.
    Reference { name: String, count: usize },
    /// The same for points with `dimension` coordinates.
    ReferencePoints { name: String, count: usize, dimension: usize },
    /// The values have the model's distribution, though each may depend on those before.
    Chain,
    /// Several such chains have one distribution, whichever that is.
    ChainsAgree,
    /// The two categories of each pair are independent. They are of so many kinds.
    Independence { rows: usize, columns: usize },
    /// Each of several jobs' own hypotheses holds.
    EachJob,
}

/// What a statistic is judged against.
#[derive(Debug, Clone)]
pub struct Context {
    /// The model as it stands after the last block: the grid can turn out finer than it looked.
    pub model: Model,
    /// A uniform number from 0 to 1, given when p-values are to be smoothed. A discrete statistic
    /// is then put at that point of its step, which makes its p-value uniform and not only valid.
    pub jitter: Option<f64>,
    /// The significance level to give critical values for, if they are wanted.
    pub level: Option<f64>,
    pub options: ReportOptions,
}

/// What the user asked of a single test's report.
#[derive(Debug, Clone, Copy, Default)]
pub struct ReportOptions {
    /// The hand calculation is the result, with no allowance for rounding.
    pub textbook: bool,
    /// The whole working is shown.
    pub table: bool,
}

impl Context {
    /// A context with no smoothing, critical values or working.
    pub fn plain(model: Model) -> Self {
        Self { model, jitter: None, level: None, options: ReportOptions::default() }
    }

    /// The statistic at which the decreasing tail `ln_upper` falls to the level, if there is one.
    fn critical(&self, ln_upper: impl Fn(f64) -> f64) -> Option<f64> {
        self.level.map(|level| base::pvalue::critical_value(ln_upper, level))
    }

    /// Whether `count` values are to be treated as continuous: either the textbook's calculation
    /// was asked for, or they are too few for their grid to matter.
    pub fn is_continuous(&self, count: u64) -> bool {
        self.options.textbook && !self.model.hypothesis.is_discrete()
            || self.model.looks_continuous(count)
    }
}
