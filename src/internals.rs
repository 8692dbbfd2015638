//! The parts of the core that this package's own tests call. They are not public API, and may change
//! in any release.
//!
//! A unit test makes Cargo compile a second copy of all the code that it reaches. So the tests that
//! reach most of the crate are in `tests/`, and come in through here.

pub use crate::battery::across::{StreamSet, check as check_streams};
pub use crate::battery::catalogue::{CATALOGUE, Catalogue, Statistical, Structural};
pub use crate::battery::combine::Combiner;
pub use crate::battery::{Battery, Checkpoint, Selection, Settings};
pub use crate::filter::{BlockTest, FilterSettings, SingleTest};
pub use crate::finding::across::StreamName;
pub use crate::math::dither::mix;
pub use crate::model::weights::Weights;
pub use crate::model::{Hypothesis, Model, Tracking};
pub use crate::report::TestReport;
pub use crate::report::stored::StoredReport;
pub use crate::sample::{Block, Endian, IdEnd, IdKind, Range};
pub use crate::source::MemorySource;
pub use crate::statistic::anderson_darling::AndersonDarling;
pub use crate::statistic::chi_square::{GivenCounts, TableOptions, new as chi_square};
pub use crate::statistic::correlation::{Correlation, CorrelationTest};
pub use crate::statistic::error::TestError;
pub use crate::statistic::ks::Ks;
pub use crate::statistic::runs::{Cutoff, Runs, RunsTest};
pub use crate::statistic::two_sample::{Distance, TwoPointSamples, TwoSample};
pub use crate::statistic::without_replacement::WeightedDraws;
pub use crate::statistic::{ReportOptions, SortableSample, Statistic};

#[cfg(feature = "cli")]
pub use crate::{
    decode::exercise::{decoded, exercise},
    decode::{Options, Reader},
    encode::{Encoder, format::Format},
};

/// A report of these results, so that they can be rendered.
pub fn report_of(tests: TestReport) -> crate::Report {
    let input = crate::input::InputSummary::new("values", tests.count, String::new());
    crate::Report::new("test", input, Hypothesis::STANDARD, tests)
}

/// The hypothesis that the values 0, 1, 2, ... have these weights.
pub fn weighted(weights: &[f64]) -> Hypothesis {
    let weights = crate::model::weights::Weights::new(weights, 0.0);
    Hypothesis { distribution: crate::model::Distribution::Weighted(weights), estimated: false }
}
