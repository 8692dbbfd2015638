//! The two tests on how long runs are.

use super::tally::Slopes;
use crate::pvalue::counts::{ln_choose, ln_factorial};
use crate::pvalue::run_length::{self, RunKind};
use crate::pvalue::{chi_square, critical_value};
use crate::statistic::{Context, Field, Outcome, cell_row};
use std::sync::LazyLock;

pub const MIN_FOR_ASCENDING: u64 = 4000;
pub const MIN_FOR_ALTERNATING: u64 = 1000;
const ALTERNATING: usize = RunKind::Alternating.classes();

/// Knuth, The Art of Computer Programming, 3.3.2 G, with the digits that the book rounds away.
const KNUTH_A: [[f64; 6]; 6] = [
    [4529.353646, 9044.902079, 13567.945221, 18091.267213, 22614.713868, 27892.158837],
    [9044.902079, 18097.025434, 27139.455190, 36186.649290, 45233.819846, 55788.831063],
    [13567.945221, 27139.455190, 40721.332025, 54281.265639, 67852.044551, 83684.570465],
    [18091.267213, 36186.649290, 54281.265639, 72413.608185, 90470.078876, 111580.110032],
    [22614.713868, 45233.819846, 67852.044551, 90470.078876, 113261.815003, 139475.554583],
    [27892.158837, 55788.831063, 83684.570465, 111580.110032, 139475.554583, 172860.170106],
];
const KNUTH_B: [f64; 6] =
    [1.0 / 6.0, 5.0 / 24.0, 11.0 / 120.0, 19.0 / 720.0, 29.0 / 5040.0, 1.0 / 840.0];

pub fn ascending(outcome: Outcome, slopes: &Slopes, count: u64, context: &Context) -> Outcome {
    let n = count as f64;
    let counts = classes(count, &slopes.rises.counts);
    let gaps: [f64; 6] = std::array::from_fn(|k| counts[k] as f64 - n * KNUTH_B[k]);
    let row = |i: usize| gaps[i] * (0..6).map(|j| KNUTH_A[i][j] * gaps[j]).sum::<f64>();
    let v = (0..6).map(row).sum::<f64>() / (n - 6.0).max(0.0);
    let outcome = tabulated(outcome, &counts, &KNUTH_B.map(|rate| rate * n));
    judged(outcome, RunKind::Ascending, v, count, MIN_FOR_ASCENDING, context)
}

pub fn alternating(outcome: Outcome, slopes: &Slopes, count: u64, context: &Context) -> Outcome {
    let n = count as f64;
    let streaks = slopes.continuations.counts;
    let counts = classes(slopes.comparisons, &streaks);
    // A streak of j + 1 continuations is j + 3 values in order, one way or the other.
    let mean = |values: f64| 2.0 * (n - values + 1.0).max(0.0) * (-ln_factorial(values)).exp();
    let means: [f64; ALTERNATING + 1] = std::array::from_fn(|j| mean(j as f64 + 2.0));
    let from = |k: usize| if k < ALTERNATING { means[k] - means[k + 1] } else { 0.0 };
    let expected: [f64; ALTERNATING] = std::array::from_fn(|k| from(k) - from(k + 1));

    // The counts are a linear function of the streaks, so the form is the same in either.
    let mut scores: [f64; ALTERNATING] = std::array::from_fn(|j| streaks[j] as f64 - means[j + 1]);
    for (i, row) in STREAK_FACTOR.iter().enumerate() {
        scores[i] = (scores[i] - (0..i).map(|j| row[j] * scores[j]).sum::<f64>()) / row[i];
    }
    let v = scores.iter().map(|score| score * score).sum::<f64>() / (n - 3.0).max(0.0);
    judged(
        tabulated(outcome, &counts, &expected),
        RunKind::Alternating,
        v,
        count,
        MIN_FOR_ALTERNATING,
        context,
    )
}

/// The Cholesky factor of the streak counts' covariance per value (Levene and Wolfowitz 1944).
static STREAK_FACTOR: LazyLock<[[f64; ALTERNATING]; ALTERNATING]> = LazyLock::new(|| {
    let mut factor = [[0.0; ALTERNATING]; ALTERNATING];
    for i in 0..ALTERNATING {
        for j in 0..=i {
            let rest = monotone_covariance(i as i32 + 3, j as i32 + 3)
                - (0..j).map(|k| factor[i][k] * factor[j][k]).sum::<f64>();
            factor[i][j] = if i == j { rest.sqrt() } else { rest / factor[j][j] };
        }
    }
    factor
});

/// Between "these p values are monotone" and "these q are", summed over overlapping places.
fn monotone_covariance(p: i32, q: i32) -> f64 {
    let monotone = |values: i32| 2.0 * (-ln_factorial(values.into())).exp();
    let term = |start: i32| {
        let union = p.max(start + q) - start.min(0);
        // Windows that share one value may also meet in a peak or a trough.
        let turning = if union == p + q - 1 {
            ln_choose((union - 1).into(), (p - 1).into()).exp()
        } else {
            0.0
        };
        monotone(union) * (1.0 + turning) - monotone(p) * monotone(q)
    };
    (1 - q..p).map(term).sum()
}

/// Runs of length 1, 2, ..., and N or more, among `places` with these streak counts.
fn classes<const N: usize>(places: u64, streaks: &[u64; N]) -> [u64; N] {
    let streak = |j: usize| if j == 0 { places } else { streaks[j - 1] };
    let from = |k: usize| if k < N { streak(k) - streak(k + 1) } else { 0 };
    std::array::from_fn(|k| from(k) - from(k + 1))
}

fn tabulated(mut outcome: Outcome, counts: &[u64], expected: &[f64]) -> Outcome {
    let row = |k: usize| {
        let more = if k + 1 == counts.len() { " and up" } else { "" };
        cell_row(format!("length {}{more}", k + 1), counts[k], expected[k])
    };
    outcome.table = (0..counts.len()).map(row).collect();
    outcome.with(Field::Counts, counts)
}

fn judged(
    outcome: Outcome,
    runs: RunKind,
    v: f64,
    count: u64,
    least: u64,
    context: &Context,
) -> Outcome {
    if count < least {
        return outcome.needs(least);
    }
    let (ln_upper, df) = (|v| run_length::ln_upper(runs, v, count), runs.classes());
    let for_critical =
        |v| if context.options.textbook { chi_square::ln_upper(v, df as f64) } else { ln_upper(v) };
    outcome
        .statistic(v)
        .with(Field::Df, df)
        .with_some(Field::Critical, context.level.map(|level| critical_value(for_critical, level)))
        .ln_p(ln_upper(v))
        .textbook(chi_square::ln_upper(v, df as f64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn covariance_gives_the_known_variance_of_the_run_count() {
        assert!((monotone_covariance(3, 3) - 16.0 / 90.0).abs() < 1e-13);
    }
}
