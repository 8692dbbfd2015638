//! Pearson's test on a table of counts, with thin cells merged into their neighbours.

use super::NAME;
use super::worst::worst_cell;
use crate::finding::Symptom;

use crate::pvalue::pearson::{self, Cell};
use crate::pvalue::{chi_square, critical_value};
use crate::statistic::{AlarmKind, Context, Field, Outcome, Quantities, Skip, cell_row};

pub const MIN_EXPECTED: f64 = 5.0;
const SHOWN_WHOLE: usize = 30;
const SHOWN_WORST: usize = 8;

pub struct Table {
    cells: Vec<Cell>,
    /// The last original cell in each merged one.
    ends: Vec<u32>,
    total: u64,
    /// The fewest values that would give two cells.
    least_total: f64,
    min_expected: f64,
    deflation: f64,
}

/// Degrees of freedom spent on estimates.
#[derive(Debug, Clone, Copy, Default)]
pub struct Estimates {
    pub count: usize,
    /// Estimates from the raw values cost less than one each (Chernoff and Lehmann 1954).
    pub cost: f64,
}

impl Table {
    pub fn merged(counts: &[u64], chances: impl Iterator<Item = f64>) -> Self {
        Self::merged_to(MIN_EXPECTED, counts, chances)
    }

    pub fn merged_to(
        min_expected: f64,
        counts: &[u64],
        chances: impl Iterator<Item = f64>,
    ) -> Self {
        let total: u64 = counts.iter().sum();
        let (mut cells, mut ends) = (Vec::<Cell>::new(), Vec::new());
        let (mut open, mut cumulative, mut best_split) =
            (Cell { observed: 0.0, expected: 0.0 }, 0.0, 0.0f64);
        for (index, (&count, chance)) in counts.iter().zip(chances).enumerate() {
            open.observed += count as f64;
            open.expected += chance * total as f64;
            cumulative += chance;
            best_split = best_split.max(f64::min(cumulative, 1.0 - cumulative));
            if open.expected >= min_expected - 1e-9 && open.expected > 1e-9 {
                cells.push(std::mem::replace(&mut open, Cell { observed: 0.0, expected: 0.0 }));
                ends.push(index as u32);
            }
        }
        if let (Some(last), Some(end)) = (cells.last_mut(), ends.last_mut()) {
            last.observed += open.observed;
            last.expected += open.expected;
            *end = counts.len() as u32 - 1;
        }
        Self {
            cells,
            ends,
            total,
            least_total: (min_expected / best_split - 1e-6).ceil(),
            min_expected,
            deflation: 1.0,
        }
    }

    /// Divides each term by `factor`, for counts that vary that much less than a multinomial's.
    pub fn deflated(mut self, factor: f64) -> Self {
        self.deflation = factor;
        self
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn statistic(&self) -> f64 {
        pearson::statistic(&self.cells) / self.deflation
    }

    /// Sums of `values` over the merged cells.
    pub fn pooled(&self, values: &[f64]) -> Vec<f64> {
        (0..self.len()).map(|cell| values[self.span(cell)].iter().sum()).collect()
    }

    fn span(&self, cell: usize) -> std::ops::RangeInclusive<usize> {
        let first = if cell == 0 { 0 } else { self.ends[cell - 1] as usize + 1 };
        first..=self.ends[cell] as usize
    }

    /// `values_per_count` turns the count that a thin table needs into values of the stream.
    pub fn outcome(
        &self,

        estimates: Estimates,
        values_per_count: u64,
        context: &Context,
    ) -> Outcome {
        let outcome = Outcome::named(NAME, "X²");
        let least_cells = estimates.count + 2;
        if self.len() < least_cells {
            let needs = self.least_total.max(self.min_expected * least_cells as f64);
            let needs = if needs as u64 > self.total { needs as u64 } else { 2 * self.total };
            return match self.least_total < 1e15 || self.total == 0 {
                true => outcome.needs(needs.min(1 << 50) * values_per_count),
                false => outcome.skipped(Skip::SingleCell),
            };
        }
        let (x, df) = (self.statistic(), self.len() - 1 - estimates.count);
        let true_df = (self.len() - 1) as f64 - estimates.cost;
        let scaled = |cell: &Cell| Cell {
            observed: cell.observed / self.deflation,
            expected: cell.expected / self.deflation,
        };
        let tails = match self.deflation {
            1.0 => pearson::tails(&self.cells, true_df, context.jitter),
            _ => pearson::tails(
                &self.cells.iter().map(scaled).collect::<Vec<_>>(),
                true_df,
                context.jitter,
            ),
        };
        let critical = |level| {
            critical_value(
                |x| {
                    chi_square::ln_upper(
                        x,
                        if context.options.textbook { df as f64 } else { true_df },
                    )
                },
                level,
            )
        };
        outcome
            .statistic(x)
            .with(Field::Df, df)
            .with_some(Field::Critical, context.level.map(critical))
            .ln_p(tails.ln_upper)
            .textbook(chi_square::ln_upper(x, df as f64))
            .alarm(tails.ln_lower, AlarmKind::TooRegular)
    }

    /// Adds the cells to a report's outcome: all of a small table, or the worst of a large one.
    /// `label` names a span of cells.
    pub fn tabulated(
        &self,
        mut outcome: Outcome,
        context: &Context,
        label: impl Fn(usize, usize) -> String,
    ) -> Outcome {
        let mut shown: Vec<usize> = (0..self.len()).filter(|_| context.level.is_some()).collect();
        if shown.len() > SHOWN_WHOLE && !context.options.table {
            let worse = |a: &usize, b: &usize| {
                self.cells[*b].term().total_cmp(&self.cells[*a].term()).then(a.cmp(b))
            };
            shown.select_nth_unstable_by(SHOWN_WORST, worse);
            shown.truncate(SHOWN_WORST);
            shown.sort_by(worse);
        }
        let row = |index: usize| -> Quantities {
            let (cell, span) = (self.cells[index], self.span(index));
            let mut row =
                cell_row(label(*span.start(), *span.end()), cell.observed as u64, cell.expected);
            if context.options.table {
                row.push(Field::Term, cell.term() / self.deflation);
            }
            row
        };
        outcome.table = shown.into_iter().map(row).collect();
        outcome.with(Field::Cells, self.len())
    }

    /// Names the cell that is furthest off. In a long table it can fail the test alone, since
    /// Pearson's sum would drown it.
    pub fn with_worst_cell(
        &self,
        outcome: Outcome,
        label: impl Fn(usize, usize) -> String,
    ) -> Outcome {
        let seen: Vec<u64> = self.cells.iter().map(|cell| cell.observed as u64).collect();
        let worst =
            worst_cell(&seen, self.cells.iter().map(|cell| cell.expected / self.total as f64));
        let Some(worst) = worst.filter(|_| outcome.skip.is_none()) else { return outcome };
        let span = self.span(worst.cell);
        let cell = label(*span.start(), *span.end());
        let outcome = outcome.finding(Symptom::FurthestCell { cell, count: worst.count });
        if self.len() > SHOWN_WHOLE {
            outcome.alarm(worst.ln_p, AlarmKind::OutlyingCell)
        } else {
            outcome
        }
    }
}
