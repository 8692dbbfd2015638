//! Reports: typed results and a verdict, and their renderings as text, JSON and HTML.
//!
//! The tests return a [`TestReport`], which holds no sentences. Their caller wraps it in a [`Report`]
//! with what it knows of the input. Each rendering is made from that one value, so none knows more
//! than another.
//!
//! | file | job |
//! |---|---|
//! | `result`, `test_report` | the data: one judged result, and all of them with their verdict |
//! | `causes` | which results to show as the causes of a verdict |
//! | `suspect` | whether a pass came close to failing, and how much data would settle it |
//! | `headlines`, `sentences`, `across`, `wording` | the English for findings, and for everything else that is typed |
//! | `json`, `text`, `battery_text`, `html` | the renderings |
//! | `stored` | reads JSON reports back, to combine them |

mod across;
pub mod battery_text;
mod causes;
mod headlines;
#[cfg(feature = "cli")]
pub mod html;
mod json;
pub mod prose;
mod result;
mod sentences;
pub mod stored;
mod suspect;
mod test_report;
#[cfg(test)]
mod tests;
pub mod text;
mod wording;

pub use causes::Cause;
pub use result::{FaultRole, GroupId, Origin, TestGroup, TestKind, TestResult, Verdict, log10};
pub use suspect::Evidence;
pub use test_report::{NoVerdict, Note, SweepGaps, TestReport};

use crate::input::InputSummary;
use crate::model::Hypothesis;

/// What a [`Check`](crate::Check) found. It displays as `rngcheck`'s text report, and with `{:#}` it
/// lists every test's result too.
///
/// ```
/// use rngpipe::{Check, Verdict};
///
/// let report = Check::new(1000).iter(0u32..)?;
/// assert_eq!(report.verdict(), Verdict::Fail);
/// println!("{report}");
/// # Ok::<(), rngpipe::CheckError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Report {
    pub(crate) tool: &'static str,
    pub(crate) input: InputSummary,
    /// What the user asked to test. A test with a hypothesis of its own overrides it.
    pub(crate) hypothesis: Hypothesis,
    /// What reading the input passed over or changed.
    pub(crate) input_notes: Vec<String>,
    /// A likely mistake in how the input was read, which would explain the result.
    pub(crate) advice: Option<String>,
    pub(crate) tests: TestReport,
}

impl Report {
    /// `input.count` becomes the number of values tested, since a run that stops early has read more.
    pub(crate) fn new(
        tool: &'static str,
        input: InputSummary,
        hypothesis: Hypothesis,
        tests: TestReport,
    ) -> Self {
        let input = InputSummary { count: tests.count, ..input };
        Self { tool, input, hypothesis, input_notes: Vec::new(), advice: None, tests }
    }
}
