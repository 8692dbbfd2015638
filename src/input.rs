//! What a report says about its input. The input layer fills these in, and the reports print them.

use crate::math::notation::grouped;
use serde::Serialize;

/// How the input was read. It is the `input` object of a JSON report.
#[derive(Debug, Clone, Serialize)]
pub struct InputSummary {
    pub format: &'static str,
    /// The number of values that were read.
    pub count: u64,
    /// The values' range or precision, in words.
    pub resolution: String,
    /// How the format was read, such as "big-endian" or which column.
    #[serde(rename = "manner", skip_serializing_if = "Vec::is_empty")]
    pub qualifiers: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The number of reports, when reports are what was read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jobs: Option<u64>,
}

impl InputSummary {
    /// The summary of `count` values that came from no file.
    pub fn new(format: &'static str, count: u64, resolution: String) -> Self {
        Self { format, count, resolution, qualifiers: Vec::new(), file: None, jobs: None }
    }
}

/// An input that gave fewer values than the user asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shortfall {
    pub count: u64,
    pub asked: u64,
    /// True if reading was stopped from outside, as by Ctrl-C, before the input had ended.
    pub interrupted: bool,
}

impl Shortfall {
    /// What happened, in words. `flag` is the one that asked for the count.
    pub fn described(self, flag: &str) -> String {
        let Self { count, asked, interrupted } = self;
        match interrupted {
            true => format!("interrupted after {} values, short of {flag}", grouped(count)),
            false => format!("the input ends after {count} values, and {flag} asks for {asked}"),
        }
    }
}
