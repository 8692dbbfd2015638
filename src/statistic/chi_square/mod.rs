//! Pearson's chi-square: uniformity, the serial test on non-overlapping tuples, goodness of fit.

mod binning;
mod counted;
mod table;
mod tally;
mod worst;

pub use binning::Binning;
pub use counted::Counted;
pub use table::{Estimates, MIN_EXPECTED, Table};
pub use worst::{WorstCell, worst_cell};

use super::whole_sample::WholeSample;
use super::{Allowance, Context, Field, MAX_ROWS, Outcome, ReportOptions, Skip, Statistic};
use crate::model::{Model, Rounding};
use crate::sample::Block;
use crate::statistic::error::{Result, SampleUse, TestError, Working};

use tally::Tally;

pub const NAME: &str = "chi-square";
pub const MAX_CELLS: u64 = 1 << 24;
pub const MAX_DIMENSION: usize = 24;
const DEFAULT_BINS: u32 = 10;
/// A range of up to this many values gets a bin for each by default.
const SMALL_RANGE: u128 = 256;
/// Values classified at a time, to stay in the first-level cache.
const BATCH: usize = 2048;

/// The serial test with the hypothesis's own parameters.
pub struct Serial {
    binning: Binning,
    dimension: usize,
    counts: Vec<u64>,
    /// Bins waiting to be counted; between blocks, an unfinished tuple.
    pending: Vec<u32>,
    rules: Rules,
}

/// How a table is judged.
#[derive(Debug, Clone, Copy)]
pub struct Rules {
    /// Cells that expect fewer are merged.
    pub min_expected: f64,
    /// Parameters that were estimated elsewhere, from the same values.
    pub fitted: usize,
}

impl Default for Rules {
    fn default() -> Self {
        Self { min_expected: MIN_EXPECTED, fitted: 0 }
    }
}

/// Goodness of fit with estimated parameters, which the bins depend on.
struct Fitted {
    store: WholeSample,
    bins: Option<u32>,
    rules: Rules,
}

fn binning(model: &Model, bins: Option<u32>, dimension: usize) -> Binning {
    let is_small = |size: u128| {
        size.checked_pow(dimension as u32).is_some_and(|cells| cells <= MAX_CELLS.into())
    };
    if bins.is_none() && model.hypothesis.is_discrete() {
        let binning = Binning::per_value(model);
        // The tuples of an unbounded law are spread too thinly.
        if dimension == 1
            || model.distribution().bounds().1 < f64::MAX && is_small(binning.bins() as u128)
        {
            return binning;
        }
    }
    let size = model
        .range()
        .map(|range| range.size())
        .filter(|&size| (size <= SMALL_RANGE || model.symbols.is_some()) && is_small(size));
    Binning::new(model, bins.or(size.map(|size| size as u32)).unwrap_or(DEFAULT_BINS))
}

pub fn new(
    model: &Model,
    bins: Option<u32>,
    dimension: usize,
    rules: Rules,
    options: ReportOptions,
) -> Result<Box<dyn Statistic>> {
    let serial = Serial::on(binning(model, bins, dimension), dimension, rules)?;
    if options.table && serial.counts.len() > MAX_ROWS {
        return Err(TestError::WorkingTooLong(Working::Cells));
    }
    if !model.hypothesis.estimated {
        return Ok(Box::new(serial));
    }
    let min_bins = model.distribution().parameter_count() + 2;
    if dimension > 1 || bins.is_some_and(|bins| (bins as usize) < min_bins) {
        return Err(TestError::TooFewBinsToFit { min_bins });
    }
    Ok(Box::new(Fitted { store: WholeSample::new(model), bins, rules }))
}

impl Serial {
    pub fn new(model: &Model, bins: u32, dimension: usize) -> Result<Self> {
        Self::on(Binning::new(model, bins), dimension, Rules::default())
    }

    /// For a discrete law.
    pub fn per_value(model: &Model) -> Self {
        Self::on(Binning::per_value(model), 1, Rules::default())
            .expect("one axis is within the cell limit")
    }

    fn on(binning: Binning, dimension: usize, rules: Rules) -> Result<Self> {
        let cells = (binning.bins() as u64).checked_pow(dimension as u32);
        let Some(cells) = cells.filter(|&cells| cells <= MAX_CELLS) else {
            return Err(TestError::TooManyCells { bins: binning.bins(), dimension });
        };
        Ok(Self { binning, dimension, counts: vec![0; cells as usize], pending: Vec::new(), rules })
    }

    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    fn count(&mut self, block: Block) {
        let (bins, dimension) = (self.binning.bins() as u32, self.dimension);
        let mut tally = Tally::new(&mut self.counts, block.len() / dimension);
        for start in (0..block.len()).step_by(BATCH) {
            self.binning
                .classify(block.slice(start..block.len().min(start + BATCH)), &mut self.pending);
            let tuples = self.pending.len() / dimension;
            match dimension {
                1 => {}
                2 => join_tuples(&mut self.pending, bins, 2),
                3 => join_tuples(&mut self.pending, bins, 3),
                _ => join_tuples(&mut self.pending, bins, dimension),
            }
            tally.add(&mut self.pending[..tuples]);
            self.pending.drain(..tuples * dimension);
        }
        tally.finish();
    }

    fn table(&self, chances: &[f64]) -> Table {
        let bins = chances.len();
        let chance = |cell: usize| {
            (0..self.dimension)
                .fold((cell, 1.0), |(rest, p), _| (rest / bins, p * chances[rest % bins]))
                .1
        };
        Table::merged_to(self.rules.min_expected, &self.counts, (0..self.counts.len()).map(chance))
    }

    /// The textbook's equal chances while the sample cannot tell them from the exact ones.
    /// Otherwise the exact ones, under the rounding that fits best. True for the former.
    fn best_table(&self, context: &Context) -> (Table, Rounding, bool) {
        let model = &context.model;
        let bins = self.binning.bins() as f64;
        let values = self.counts.iter().sum::<u64>() as f64 * self.dimension as f64;
        let table = |&rounding: &Rounding| {
            let mut chances = self.binning.chances(model, rounding);
            let drift: f64 = chances.iter().map(|p| (p - 1.0 / bins).powi(2) * bins * values).sum();
            let is_even = drift < 0.003 * bins.sqrt() || context.options.textbook;
            if is_even && !model.hypothesis.is_discrete() {
                chances.fill(1.0 / bins);
            }
            (self.table(&chances), rounding, is_even)
        };
        let misfit = |table: &Table| table.statistic() / table.len().max(1) as f64;
        let tables = model.roundings().iter().map(table);
        tables.min_by(|a, b| misfit(&a.0).total_cmp(&misfit(&b.0))).expect("a model has a rounding")
    }

    fn label(&self, model: &Model, first: usize, last: usize) -> String {
        if self.dimension == 1 {
            return self.binning.label(model, first, last);
        }
        let bins = self.binning.bins();
        let tuple = |cell: usize| {
            let bin = |binning| match cell / bins.pow(binning as u32) % bins {
                bin if model.symbols.is_some() => self.binning.label(model, bin, bin),
                bin => (bin + 1).to_string(),
            };
            format!("({})", (0..self.dimension).rev().map(bin).collect::<Vec<_>>().join(","))
        };
        if first == last { tuple(first) } else { format!("{} to {}", tuple(first), tuple(last)) }
    }

    fn outcome(&self, context: &Context) -> Outcome {
        let model = &context.model;
        let (table, rounding, is_even) = self.best_table(context);
        let mut estimates = Estimates { count: self.rules.fitted, cost: self.rules.fitted as f64 };
        if model.hypothesis.estimated {
            estimates.count = model.distribution().parameter_count();
            let cost = |parameter| self.information_kept(&table, model, rounding, parameter);
            estimates.cost = (0..estimates.count).map(cost).sum();
        }
        let mut outcome = table.outcome(estimates, self.dimension as u64, context);
        let unknown_rounding = model.rounding.is_some() || model.roundings().len() > 1;
        outcome.is_conservative =
            unknown_rounding && !model.looks_continuous(self.counts.iter().sum());
        let label = |first, last| self.label(model, first, last);
        if model.hypothesis.is_discrete() {
            outcome = table.with_worst_cell(outcome, label);
        } else if !is_even {
            outcome.allowance = Some(Allowance::UnequalCells);
        }
        let merged = self.counts.len() - table.len();
        table
            .tabulated(
                outcome.with(Field::Bins, self.binning.bins()).with(Field::Dim, self.dimension),
                context,
                label,
            )
            .with_some(Field::ThinCellsMerged, (merged > 0 && table.len() > 0).then_some(merged))
            .with_some(
                Field::ValuesLeftOver,
                (!self.pending.is_empty()).then_some(self.pending.len()),
            )
    }

    /// The share of one parameter's Fisher information that survives binning.
    fn information_kept(
        &self,
        table: &Table,
        model: &Model,
        rounding: Rounding,
        parameter: usize,
    ) -> f64 {
        const STEP: f64 = 1e-5;
        let chances = |amount| {
            let moved = model.with_distribution(model.distribution().perturbed(parameter, amount));
            table.pooled(&self.binning.chances(&moved, rounding))
        };
        let terms = chances(0.0).into_iter().zip(chances(STEP));
        terms.map(|(p, moved)| ((moved - p) / STEP).powi(2) / p).sum::<f64>().min(1.0)
    }
}

/// Overwrites the front of `bins` with one cell number for each whole tuple.
#[inline(always)]
fn join_tuples(bins: &mut [u32], base: u32, dimension: usize) {
    for tuple in 0..bins.len() / dimension {
        bins[tuple] =
            bins[tuple * dimension..][..dimension].iter().fold(0, |cell, bin| cell * base + bin);
    }
}

impl Statistic for Serial {
    fn feed(&mut self, block: Block) -> Result<()> {
        self.count(block);
        Ok(())
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        vec![self.outcome(context)]
    }
}

impl Statistic for Fitted {
    fn feed(&mut self, block: Block) -> Result<()> {
        self.store.keep(block, SampleUse::Estimating)
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        let values = &self.store.reals;
        let judge = |model: Model| {
            let mut serial = Serial::on(binning(&model, self.bins, 1), 1, self.rules)
                .expect("the number of bins was checked when the test was made");
            serial.count(Block::Real(values));
            serial
                .outcome(&Context { model, ..*context })
                .with(Field::Fitted, model.distribution().to_string())
        };
        // Where the rounding is unknown, the reading that fits best is the one judged.
        let fit = |outcome: &Outcome| {
            if outcome.skip.is_some() { f64::NEG_INFINITY } else { outcome.ln_p }
        };
        let best = context
            .model
            .per_rounding(values, values.len() as u64)
            .into_iter()
            .map(judge)
            .max_by(|a, b| fit(a).total_cmp(&fit(b)));
        vec![best.unwrap_or_else(|| Outcome::named(NAME, "X²").skipped(Skip::CannotEstimate))]
    }
}
