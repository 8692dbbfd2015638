//! The public way to test a generator that lives in the caller's process.

use crate::battery::{self, Settings};
use crate::decode::{Options, Reader};
use crate::encode::format::Format;
use crate::error::{ToolError as Error, bail};
use crate::report::{self, Verdict, findings};
use crate::sample::Range;
use std::ops::RangeInclusive;
use std::{fmt, io};

/// A run of `rngcheck`'s battery on a closure.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Check {
    count: u64,
    alpha: f64,
}

/// What a [`Check`] found. It displays as `rngcheck`'s text report.
#[derive(Debug, Clone)]
pub struct Report(report::Report);

impl Check {
    /// A run on `count` values, which good data fails once in a million runs at most.
    pub fn new(count: u64) -> Self {
        Self { count, alpha: battery::DEFAULT_ALPHA }
    }

    /// Sets the chance that good data does not pass.
    pub fn alpha(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }

    /// Tests 32-bit words.
    pub fn u32s(self, mut next: impl FnMut() -> u32) -> Result<Report, Error> {
        self.integers(0..=u32::MAX.into(), || next().into())
    }

    /// Tests 64-bit words.
    pub fn u64s(self, next: impl FnMut() -> u64) -> Result<Report, Error> {
        self.integers(0..=u64::MAX, next)
    }

    /// Tests integers that should be uniform on `range`. One outside it is an error.
    pub fn integers(
        self,
        range: RangeInclusive<u64>,
        next: impl FnMut() -> u64,
    ) -> Result<Report, Error> {
        let (low, high) = range.into_inner();
        if low >= high {
            bail!("a range holds at least two values");
        }
        self.run(Format::U64, Some(Range { low: low.into(), max_offset: high - low }), next)
    }

    /// Tests reals that should be uniform on 0 to 1. One outside that is an error.
    pub fn reals(self, mut next: impl FnMut() -> f64) -> Result<Report, Error> {
        self.run(Format::F64, None, || next().to_bits())
    }

    fn run(
        self,
        format: Format,
        range: Option<Range>,
        next: impl FnMut() -> u64,
    ) -> Result<Report, Error> {
        if !(self.alpha > 0.0 && self.alpha < 1.0) || self.count == 0 {
            bail!("a check needs a count of at least 1 and an alpha between 0 and 1");
        }
        let options =
            Options { format: Some(format), range, limit: Some(self.count), ..Options::default() };
        let mut reader = Reader::open(ClosureBytes { next, left: self.count }, &options, None)?;
        let settings = Settings {
            alpha: self.alpha,
            strict: false,
            selection: Default::default(),
            count: Some(self.count),
            finite: true,
            threads: None,
        };
        let report = battery::run(&mut reader, &settings, &mut ())?;
        report.error.clone().map_or(Ok(Report(report)), |error| Err(Error::Invalid(error.into())))
    }
}

/// A closure's words as bytes. The decoder always offers room for many.
struct ClosureBytes<F> {
    next: F,
    left: u64,
}

impl<F: FnMut() -> u64> io::Read for ClosureBytes<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.left.min(buffer.len() as u64 / 8) as usize;
        buffer.as_chunks_mut().0[..count].fill_with(|| (self.next)().to_le_bytes());
        self.left -= count as u64;
        Ok(8 * count)
    }
}

impl Report {
    /// `Pass`, `Structured` or `Fail`.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict
    }

    /// The statistical tests' p-value, corrected for their number.
    pub fn p_value(&self) -> f64 {
        self.0.p_value.unwrap_or(1.0)
    }

    /// The report as `rngcheck --json` writes it.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", anstream::adapter::strip_str(&findings::text(&self.0, false)))
    }
}
