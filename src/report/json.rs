//! What the tools' JSON reports share. Scripts depend on their keys, so one may be added but never changed.

use serde::Serialize;
use statistics::verdict::log10;

/// One line of JSON: an object with the name of the `tool`, and then the fields of `report`.
pub fn line(tool: &str, report: impl Serialize) -> String {
    #[derive(Serialize)]
    struct Envelope<'a, T> {
        tool: &'a str,
        #[serde(flatten)]
        report: T,
    }
    let json =
        serde_json::to_string(&Envelope { tool, report }).expect("a report has only string keys");
    base::escape::printable_json(&json) + "\n"
}

/// A p-value with its common logarithm, which stays finite when the p-value underflows.
#[derive(Serialize)]
pub struct PValue {
    p_value: Option<f64>,
    log10_p: Option<f64>,
}

impl PValue {
    pub fn of(ln_p: Option<f64>) -> Self {
        Self { p_value: ln_p.map(f64::exp), log10_p: ln_p.map(log10) }
    }

    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { p_value: self.p_value.map(&change), log10_p: self.log10_p.map(&change) }
    }
}

/// Rounds to 12 significant digits. The system's mathematical functions differ in their last bit from one processor to
/// another, which would show in the further digits of one of the battery's many p-values.
pub fn portable(x: f64) -> f64 {
    format!("{x:.11e}").parse().unwrap_or(x)
}
