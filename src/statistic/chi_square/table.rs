//! Pearson's test on a table of counts, with thin cells merged into their neighbours.

use crate::pvalue::pearson::{self, Cell};
use crate::pvalue::{chi_square, critical_value};
use crate::statistic::{CellRow, Context, Outcome};

const LEAST_EXPECTED: f64 = 5.0;
const SHOWN_WHOLE: usize = 30;
const SHOWN_WORST: usize = 8;

pub struct Table {
    cells: Vec<Cell>,
    /// The last original cell in each merged one.
    ends: Vec<u32>,
    total: u64,
    /// The fewest values that would give two cells.
    least_total: f64,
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
        let total: u64 = counts.iter().sum();
        let (mut cells, mut ends) = (Vec::<Cell>::new(), Vec::new());
        let (mut open, mut cumulative, mut best_split) =
            (Cell { observed: 0.0, expected: 0.0 }, 0.0, 0.0f64);
        for (index, (&count, chance)) in counts.iter().zip(chances).enumerate() {
            open.observed += count as f64;
            open.expected += chance * total as f64;
            cumulative += chance;
            best_split = best_split.max(f64::min(cumulative, 1.0 - cumulative));
            if open.expected >= LEAST_EXPECTED - 1e-9 {
                cells.push(std::mem::replace(&mut open, Cell { observed: 0.0, expected: 0.0 }));
                ends.push(index as u32);
            }
        }
        if let (Some(last), Some(end)) = (cells.last_mut(), ends.last_mut()) {
            last.observed += open.observed;
            last.expected += open.expected;
            *end = counts.len() as u32 - 1;
        }
        Self { cells, ends, total, least_total: (LEAST_EXPECTED / best_split - 1e-6).ceil() }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn statistic(&self) -> f64 {
        pearson::statistic(&self.cells)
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
        test: &str,
        estimates: Estimates,
        values_per_count: u64,
        context: &Context,
    ) -> Outcome {
        let outcome = Outcome::new(test, "X²");
        let least_cells = estimates.count + 2;
        if self.len() < least_cells {
            let needs = self.least_total.max(LEAST_EXPECTED * least_cells as f64);
            let needs = if needs as u64 > self.total { needs as u64 } else { 2 * self.total };
            return match self.least_total < 1e15 || self.total == 0 {
                true => outcome.needs(needs.min(1 << 50) * values_per_count),
                false => outcome.skipped("one cell holds every possible value"),
            };
        }
        let (x, df) = (self.statistic(), self.len() - 1 - estimates.count);
        let true_df = (self.len() - 1) as f64 - estimates.cost;
        let tails = pearson::tails(&self.cells, true_df, context.jitter);
        let critical = |level| critical_value(|x| chi_square::ln_upper(x, true_df), level);
        outcome
            .statistic(x)
            .with("df", df)
            .with_some("critical", context.level.map(critical))
            .ln_p(tails.ln_upper)
            .textbook(chi_square::ln_upper(x, df as f64))
            .too_regular(tails.ln_lower)
    }

    /// Every cell of a small table, or the worst of a large one. `label` names a span of cells.
    pub fn rows(&self, label: impl Fn(usize, usize) -> String) -> Vec<CellRow> {
        let mut shown: Vec<usize> = (0..self.len()).collect();
        if !self.is_shown_whole() {
            let worse = |a: &usize, b: &usize| {
                self.cells[*b].term().total_cmp(&self.cells[*a].term()).then(a.cmp(b))
            };
            shown.select_nth_unstable_by(SHOWN_WORST, worse);
            shown.truncate(SHOWN_WORST);
            shown.sort_by(worse);
        }
        let row = |index: usize| CellRow {
            cell: label(*self.span(index).start(), *self.span(index).end()),
            observed: self.cells[index].observed as u64,
            expected: self.cells[index].expected,
        };
        shown.into_iter().map(row).collect()
    }

    pub fn is_shown_whole(&self) -> bool {
        self.len() <= SHOWN_WHOLE
    }
}
