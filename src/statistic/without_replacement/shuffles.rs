//! Shuffles: whole permutations, or items by place and by neighbour.

use super::rows::RowSplitter;
use crate::finding::{ItemCount, Occurrences, Symptom};
use crate::statistic::error::{Result, RowKind, TestError};

use crate::model::Model;
use crate::pvalue::{chi_square, counts, critical_value};
use crate::sample::Block;
use crate::statistic::chi_square::{Estimates, NAME, Table, worst_cell};
use crate::statistic::{
    AlarmKind, Context, Field, MAX_ROWS, Outcome, OwnHypothesis, ReportOptions, Statistic, cell_row,
};

/// Two tables of this many squared cells are kept.
const MAX_ITEMS: usize = 1000;
/// Whole permutations are counted for up to this many items.
const MAX_COUNTED_WHOLE: usize = 9;
const MIN_ROWS: u64 = 20;

pub struct Shuffles {
    rows: RowSplitter,
    /// By Lehmer code; empty for a long row.
    whole: Vec<u64>,
    /// By item, then by its place or by the item after it. The first follows the last.
    places: Vec<u64>,
    followers: Vec<u64>,
}

impl Shuffles {
    pub fn new(model: &Model, length: usize, options: ReportOptions) -> Result<Self> {
        let rows = RowSplitter::new(model, length, RowKind::Shuffle)?;
        if length != rows.items() {
            return Err(TestError::ShuffleIsPartial { length, items: rows.items() });
        }
        if length > MAX_ITEMS || options.table && 2 * length * length > MAX_ROWS {
            return Err(TestError::ShuffleTooLong { max_items: MAX_ITEMS });
        }
        let orders = if length <= MAX_COUNTED_WHOLE { (1..=length).product() } else { 0 };
        let square = || vec![0; length * length];
        Ok(Self { rows, whole: vec![0; orders], places: square(), followers: square() })
    }

    fn order(&self, code: usize) -> String {
        let k = self.rows.length;
        let mut unused: Vec<usize> = (0..k).collect();
        let item = |place: usize| {
            self.rows
                .value(unused.remove(code / (1..k - place).product::<usize>() % (k - place)))
                .to_string()
        };
        (0..k).map(item).collect::<Vec<_>>().join(" ")
    }

    /// The cell of a square table that is furthest off, and the logarithm of its p-value.
    /// `column` says what a column of the table stands for.
    fn worst<T>(
        &self,
        table: &[u64],
        chance: impl Fn(usize) -> f64,
        column: impl Fn(usize) -> T,
    ) -> (Option<ItemCount<T>>, f64) {
        let k = self.rows.length;
        let of_item = |item: usize| {
            Some((item, worst_cell(&table[item * k..][..k], (item * k..).map(&chance))?))
        };
        let worst = (0..k).filter_map(of_item).max_by(|a, b| a.1.deviance.total_cmp(&b.1.deviance));
        worst.map_or((None, 0.0), |(item, worst)| {
            let cell = ItemCount {
                item: self.rows.value(item),
                with: column(worst.cell),
                count: worst.count,
            };
            (Some(cell), worst.ln_p + (k as f64).ln())
        })
    }

    fn worst_place(&self) -> (Option<ItemCount<usize>>, f64) {
        self.worst(&self.places, |_| 1.0 / self.rows.length as f64, |position| position)
    }

    fn of_whole(&self, context: &Context) -> Outcome {
        let table = Table::merged(&self.whole, std::iter::repeat(1.0 / self.whole.len() as f64));
        let outcome = table
            .outcome(Estimates::default(), self.rows.length as u64, context)
            .with(Field::Counted, "whole permutations");
        let outcome = outcome.finding(Symptom::UnevenPermutations { worst: self.worst_place().0 });
        table.tabulated(self.rows.described(outcome), context, |code, _| self.order(code))
    }

    /// A sum of squares on `df` degrees of freedom from `table`, whose cells expect `due`. Thin
    /// cells skew it, so the chi-square is matched on three moments.
    fn judged(
        &self,
        outcome: Outcome,
        sum: f64,
        df: usize,
        due: f64,
        context: &Context,
    ) -> Outcome {
        let (scale, degrees) = (1.0 + 0.5 / due, df as f64);
        let matched = degrees / (scale * scale);
        let ln_upper =
            |x: f64| chi_square::ln_upper(((x - degrees) / scale + matched).max(0.0), matched);
        let outcome = outcome
            .statistic(sum)
            .with(Field::Df, df)
            .with_some(Field::Critical, context.level.map(|level| critical_value(ln_upper, level)));
        let outcome = outcome.ln_p(ln_upper(sum)).textbook(chi_square::ln_upper(sum, degrees));
        // The sum moves in steps, so a perfect fit has a chance of its own.
        self.rows
            .described(outcome)
            .alarm(chi_square::ln_lower(sum + 2.0 / due, degrees), AlarmKind::TooRegular)
    }

    /// Each row is a permutation matrix, so Pearson's sum is k / (k - 1) times a chi-square.
    fn of_places(&self, context: &Context) -> Outcome {
        let (k, rows) = (self.rows.length, self.rows.count as f64);
        let due = rows / k as f64;
        let term = |seen: u64| (seen as f64 - due).powi(2) / due * (k - 1) as f64 / k as f64;
        let sum = self.places.iter().copied().map(term).sum();
        let mut outcome = self
            .judged(Outcome::named(NAME, "X²"), sum, (k - 1).pow(2), due, context)
            .with(Field::Counted, "items by place");
        if context.options.table {
            let row = |(cell, &seen): (usize, &u64)| {
                let mut row = cell_row(
                    format!("{} in place {}", self.rows.value(cell / k), cell % k + 1),
                    seen,
                    due,
                );
                row.push(Field::Term, term(seen));
                row
            };
            outcome.table = self.places.iter().enumerate().map(row).collect();
        }
        let (worst, ln_worst) = self.worst_place();
        // Items that keep their place are nearly Poisson, with one due in each row.
        let unmoved: u64 = self.places.iter().step_by(k + 1).sum();
        let ln_unmoved = counts::poisson(unmoved as f64, rows).ln_two_sided();
        let fixed_points =
            (ln_unmoved < -7.0).then_some(Occurrences { observed: unmoved, expected: rows });
        outcome
            .alarm(ln_worst, AlarmKind::ItemPosition)
            .alarm(ln_unmoved, AlarmKind::FixedPoints)
            .finding(Symptom::ItemPositions { worst, fixed_points })
    }

    /// Each row is a random cycle. The symmetric part of its matrix has variance 1 / (k - 1) in
    /// k (k - 3) / 2 dimensions, and the rest k / ((k - 1)(k - 2)) in (k - 1)(k - 2) / 2.
    fn of_followers(&self, context: &Context) -> Outcome {
        let (k, size) = (self.rows.length, self.rows.length as f64);
        let due = self.rows.count as f64 / (size - 1.0);
        let term = |cell: usize| {
            let (forward, back) =
                (self.followers[cell] as f64, self.followers[cell % k * k + cell / k] as f64);
            (((forward + back) / 2.0 - due).powi(2)
                + ((forward - back) / 2.0).powi(2) * (size - 2.0) / size)
                / due
        };
        let cells = || (0..k * k).filter(|cell| cell % (k + 1) != 0);

        let outcome = Outcome::named(format!("{NAME}-neighbours"), "X²");
        let mut outcome = self
            .judged(outcome, cells().map(term).sum(), k * (k - 3) + 1, due, context)
            .with(Field::Counted, "items by neighbour");
        if context.options.table {
            let row = |cell: usize| {
                let mut row = cell_row(
                    format!("{} then {}", self.rows.value(cell / k), self.rows.value(cell % k)),
                    self.followers[cell],
                    due,
                );
                row.push(Field::Term, term(cell));
                row
            };
            outcome.table = cells().map(row).collect();
        }
        let (worst, ln_worst) = self.worst(
            &self.followers,
            |cell| if cell % (k + 1) == 0 { 0.0 } else { 1.0 / (size - 1.0) },
            |next| self.rows.value(next),
        );
        outcome.alarm(ln_worst, AlarmKind::ItemSuccessor).finding(Symptom::ItemSuccessors { worst })
    }
}

impl Statistic for Shuffles {
    fn own_hypothesis(&self) -> Option<OwnHypothesis> {
        Some(OwnHypothesis::Shuffles { items: self.rows.length })
    }

    fn feed(&mut self, block: Block) -> Result<()> {
        self.rows.feed(block, |row| {
            let k = row.len();
            for (place, &item) in row.iter().enumerate() {
                self.places[item * k + place] += 1;
                self.followers[item * k + row[(place + 1) % k]] += 1;
            }
            if !self.whole.is_empty() {
                let smaller_after =
                    |place: usize| row[place..].iter().filter(|&&item| item < row[place]).count();
                self.whole
                    [(0..k).fold(0, |code, place| code * (k - place) + smaller_after(place))] += 1;
            }
        })
    }

    fn result_count(&self, context: &Context) -> usize {
        self.outcomes(context).len()
    }

    fn outcomes(&self, context: &Context) -> Vec<Outcome> {
        let (k, rows, orders) = (self.rows.length as u64, self.rows.count, self.whole.len() as u64);
        let least = if k < 4 { 5 * orders } else { MIN_ROWS.max(k / 2) };
        if rows < least {
            let skip = Outcome::named(NAME, "X²").needs(least * k);
            return vec![skip.with(Field::Rows, rows).with(Field::RowsNeeded, least)];
        }
        if orders > 0 && rows >= 5 * orders {
            vec![self.of_whole(context)]
        } else {
            vec![self.of_places(context), self.of_followers(context)]
        }
    }
}
