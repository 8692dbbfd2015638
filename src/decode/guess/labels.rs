//! Detects columns that label the rows of a table, such as an index or a time. `plain` refuses to
//! read them as data, and `advice` leaves them out of the columns that it suggests.

use super::head::Line;
use crate::decode::syntax::tokens::{Lexer, Token};
use crate::decode::values::expect::Expect;

/// A column that rises through this many rows is a label. Independent values do so with probability
/// at most 1/12!, or one in 479 million.
const MIN_RISING_ROWS: usize = 12;
/// A column of this many whole numbers beside reals is a label, in whatever order they are.
const MIN_WHOLE_ROWS: usize = 8;
/// The number of rows from which a table's shape and columns are judged.
pub const SAMPLE_ROWS: usize = 200;

/// Returns the numbers in the first rows, as far as they have equal widths. Other tokens are NaN.
pub fn first_rows(lines: &[Line], lexer: &Lexer) -> Vec<Vec<f64>> {
    let numbers = |line: &Line| -> Vec<f64> {
        let real =
            |(token, _)| if let Token::Number(number) = token { number.real() } else { f64::NAN };
        lexer.scan(line.text).into_iter().map(real).collect()
    };
    let rows: Vec<_> =
        lines.iter().take(SAMPLE_ROWS).map(numbers).filter(|row| !row.is_empty()).collect();
    let width = rows.first().map_or(0, Vec::len);
    rows.into_iter().take_while(|row| row.len() == width).collect()
}

/// Whether a column labels the rows: an index, a time, an offset, or the categories of counts.
pub fn is_label_column(column: &[f64], beside_reals: bool, width: usize, expect: Expect) -> bool {
    let whole = column.iter().all(|x| x.fract() == 0.0);
    let rising = column.is_sorted_by(|a, b| a < b);
    let even_steps =
        whole && rising && column.windows(2).all(|pair| pair[1] - pair[0] == column[1] - column[0]);
    let mut sorted = column.to_vec();
    sorted.sort_by(f64::total_cmp);
    let consecutive_when_sorted = whole && sorted.windows(2).all(|pair| pair[1] - pair[0] == 1.0);
    // Random small integers can rise evenly for a few rows, so more rows are needed where an index
    // is less plausible.
    let min_rows = if beside_reals {
        2
    } else if width == 2 {
        4
    } else {
        8
    };
    rising && column.len() >= MIN_RISING_ROWS
        || even_steps && column.len() >= min_rows
        || whole && beside_reals && column.len() >= MIN_WHOLE_ROWS
        || consecutive_when_sorted && expect == Expect::Counts && column.len() >= 3
}
