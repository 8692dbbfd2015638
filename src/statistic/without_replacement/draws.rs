//! Draws without replacement, as in a lottery.

use super::rows::RowSplitter;
use crate::model::Model;
use crate::pvalue::chi_square;
use crate::sample::Block;
use crate::statistic::chi_square::{Estimates, Rules, Table};
use crate::statistic::error::{Result, RowKind, TestError};
use crate::statistic::{AlarmKind, Context, Field, Outcome, OwnHypothesis, Statistic};

/// Pairs of numbers are counted for a range and a row up to these sizes.
const MAX_PAIRED: (usize, usize) = (1000, 50);

pub struct Draws {
    rows: RowSplitter,
    counts: Vec<u64>,
    /// How often each two numbers were drawn together, both ways round; empty if too many.
    pairs: Vec<u64>,
    rules: Rules,
}

impl Draws {
    pub fn new(model: &Model, length: usize, rules: Rules) -> Result<Self> {
        let rows = RowSplitter::new(model, length, RowKind::Draw)?;
        if length >= rows.items() {
            return Err(TestError::DrawIsWhole { length });
        }
        let k = rows.items();
        let is_paired = k <= MAX_PAIRED.0 && length <= MAX_PAIRED.1.min(k / 2);
        Ok(Self {
            counts: vec![0; k],
            pairs: vec![0; if is_paired { k * k } else { 0 }],
            rows,
            rules,
        })
    }

    /// The chance of pairs so uneven, once the single numbers' counts are taken out. What is left
    /// has k (k - 3) / 2 dimensions, each with variance p2 - 2 p3 + p4 a row, where pj is the chance
    /// that j given numbers are all drawn.
    fn ln_pairs(&self) -> Option<f64> {
        let (items, rows) = (self.counts.len(), self.rows.count as f64);
        let (k, m) = (items as f64, self.rows.length as f64);
        let all_drawn = |j: u32| {
            (0..j).map(|i| (m - f64::from(i)).max(0.0) / (k - f64::from(i))).product::<f64>()
        };
        let due = rows * all_drawn(2);
        if self.pairs.is_empty() || due < 2.0 || rows < k {
            return None;
        }
        let excess =
            |item: usize| (self.counts[item] as f64 - rows * m / k) * (m - 1.0) / (k - 2.0);
        let residual = |cell: usize| {
            self.pairs[cell] as f64 - due - excess(cell / items) - excess(cell % items)
        };
        let squares: f64 = (0..items * items)
            .filter(|cell| cell / items < cell % items)
            .map(|cell| residual(cell).powi(2))
            .sum();
        let (sum, df) = (
            squares / (rows * (all_drawn(2) - 2.0 * all_drawn(3) + all_drawn(4))),
            k * (k - 3.0) / 2.0,
        );
        // Rows share their pairs, which skews the sum; this chi-square is the more skewed.
        let scale = 1.0 + m / due;
        Some(chi_square::ln_upper(
            ((sum - df) / scale + df / scale.powi(2)).max(0.0),
            df / scale.powi(2),
        ))
    }
}

impl Statistic for Draws {
    fn own_hypothesis(&self) -> Option<OwnHypothesis> {
        Some(OwnHypothesis::Draws { drawn: self.rows.length, items: self.counts.len() })
    }

    fn feed(&mut self, block: Block) -> Result<()> {
        let k = self.counts.len();
        self.rows.feed(block, |row| {
            for &item in row {
                self.counts[item] += 1;
                if let Some(pairs) =
                    self.pairs.get_mut(item * k..).filter(|pairs| !pairs.is_empty())
                {
                    row.iter().for_each(|&other| pairs[other] += 1);
                }
            }
        })
    }

    /// Drawing m of k shrinks every variance by (k - m) / (k - 1) (Joe 1993).
    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        let (k, m) = (self.counts.len() as f64, self.rows.length as f64);
        // A number is left out of a draw as rarely as the deflation says, so that must be common too.
        let least = self.rules.min_expected * (m / (k - m)).max(1.0);
        let table = Table::merged_to(least, &self.counts, std::iter::repeat(1.0 / k))
            .deflated((k - m) / (k - 1.0));
        let label = |first, last| {
            if first == last {
                self.rows.value(first).to_string()
            } else {
                format!("{}..{}", self.rows.value(first), self.rows.value(last))
            }
        };
        let outcome = table.with_worst_cell(table.outcome(Estimates::default(), 1, context), label);
        let outcome = self
            .ln_pairs()
            .into_iter()
            .fold(outcome, |outcome, ln_p| outcome.alarm(ln_p, AlarmKind::DrawnTogether));
        vec![table.tabulated(
            self.rows.described(outcome).with(Field::Drawn, self.rows.length),
            context,
            label,
        )]
    }
}
