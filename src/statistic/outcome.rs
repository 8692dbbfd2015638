//! What a statistic found, before any verdict.

use serde_json::{Map, Value};

#[derive(Debug, Clone, Default)]
pub struct Outcome {
    pub test: String,
    /// The statistic's textbook symbol.
    pub symbol: &'static str,
    pub statistic: Option<f64>,
    /// The logarithm of the p-value; meaningless when skipped.
    pub ln_p: f64,
    pub ln_p_textbook: Option<f64>,
    pub skip: Option<Skip>,
    /// The p-value errs towards passing by more than any smoothing can mend.
    pub cautious: bool,
    pub alarms: Vec<Alarm>,
    /// Further named figures, in the order they are shown.
    pub details: Map<String, Value>,
    /// The working: cells, sorted values, runs by length or lags.
    pub table: Vec<Row>,
    /// What was allowed for that a hand calculation ignores, where that changed the statistic.
    pub allowance: Option<&'static str>,
    /// What a small p-value says about the source, in a sentence.
    pub meaning: Option<String>,
}

#[derive(Debug, Clone)]
pub struct Skip {
    pub reason: String,
    /// The count at which the test would run, where more data would help.
    pub needs: Option<u64>,
}

/// A second way to fail, held to a much smaller level than the p-value.
#[derive(Debug, Clone)]
pub struct Alarm {
    pub ln_p: f64,
    pub reason: &'static str,
    /// The outcome's meaning gives the particulars.
    pub is_explained: bool,
}

/// One line of the working, by column.
pub type Row = Map<String, Value>;

/// The most rows that `--table` shows.
pub const MAX_ROWS: usize = 1 << 20;

pub fn row<const N: usize>(columns: [(&str, Value); N]) -> Row {
    columns.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

pub fn cell_row(cell: String, observed: u64, expected: f64) -> Row {
    row([("cell", cell.into()), ("observed", observed.into()), ("expected", expected.into())])
}

impl Outcome {
    pub fn new(test: impl Into<String>, symbol: &'static str) -> Self {
        Self { test: test.into(), symbol, ..Self::default() }
    }

    pub fn statistic(self, statistic: f64) -> Self {
        Self { statistic: statistic.is_finite().then_some(statistic), ..self }
    }

    pub fn ln_p(self, ln_p: f64) -> Self {
        Self { ln_p, ..self }
    }

    /// Keeps the textbook's p-value where it differs from ours. Call after [`Self::ln_p`].
    pub fn textbook(self, ln_p: f64) -> Self {
        let differs = (ln_p - self.ln_p).abs() > 1e-9;
        Self { ln_p_textbook: differs.then_some(ln_p), ..self }
    }

    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.details.insert(name.to_owned(), value.into());
        self
    }

    pub fn with_some(self, name: &str, value: Option<impl Into<Value>>) -> Self {
        match value {
            Some(value) => self.with(name, value),
            None => self,
        }
    }

    pub fn meaning(self, meaning: impl Into<String>) -> Self {
        Self { meaning: Some(meaning.into()), ..self }
    }

    pub fn alarm(mut self, ln_p: f64, reason: &'static str) -> Self {
        self.alarms.push(Alarm { ln_p, reason, is_explained: false });
        self
    }

    /// An alarm for the cell that the meaning names.
    pub fn stands_out(mut self, ln_p: f64, reason: &'static str) -> Self {
        self.alarms.push(Alarm { ln_p, reason, is_explained: true });
        self
    }

    /// As a course decides: by the usual approximation, and with no second way to fail.
    pub fn by_hand(mut self) -> Self {
        self.alarms.clear();
        Self { ln_p: self.ln_p_textbook.take().unwrap_or(self.ln_p), allowance: None, ..self }
    }

    pub fn too_regular(self, ln_lower: f64) -> Self {
        self.alarm(ln_lower, "too regular: the fit is closer than chance allows, as with a counter or a whole period")
    }

    pub fn needs(self, count: u64) -> Self {
        let reason = format!("needs {} values", crate::math::notation::grouped(count));
        Self { skip: Some(Skip { reason, needs: Some(count) }), ..self }
    }

    /// Restates what a skipped test needs, as when its items are not the stream's values.
    pub fn with_needs(self, restate: impl FnOnce(u64) -> u64) -> Self {
        match self.skip.as_ref().and_then(|skip| skip.needs) {
            Some(count) => self.needs(restate(count)),
            None => self,
        }
    }

    pub fn skipped(self, reason: impl Into<String>) -> Self {
        Self { skip: Some(Skip { reason: reason.into(), needs: None }), ..self }
    }
}
