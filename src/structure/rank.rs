//! Linear dependence among the bits of successive values, over GF(2).
//!
//! Each row of the matrix is a window of the stream. A dependence among its columns is an XOR of
//! bits that is 0 in every window. For a given XOR that has chance 2^-rows, even where windows
//! overlap, since it ends on a bit that no earlier window has at that place.

use super::Segment;
use crate::finding::Symptom;
use crate::math::kernel::kernel;
use crate::statistic::{Field, Outcome};
use std::f64::consts::LN_2;

/// Columns, by effort.
const WIDTHS: [usize; 7] = [1024, 2048, 2048, 4096, 4096, 8192, 16_384];
/// Rows beyond the number of columns, so that a single dependence is proof.
const SPARE_ROWS: usize = 64;
/// Windows start one of these apart, to stay in step with a generator that works in blocks.
const STRIDES: [usize; 6] = [48, 24, 12, 4, 2, 1];

pub fn binary_rank(stretch: &Segment) -> Vec<Outcome> {
    let (outcome, (bits, value)) = (Outcome::new("rank"), stretch.whole_bits());
    let needs = |size: usize, stride: usize| (size + SPARE_ROWS - 1) * stride + size.div_ceil(bits);
    let count = stretch.values.len();
    let Some(size) = (32..WIDTHS[stretch.effort as usize] + 1)
        .step_by(32)
        .rfind(|&size| needs(size, 1) <= count)
    else {
        return vec![outcome.needs(needs(32, 1) as u64)];
    };
    let stride = STRIDES.into_iter().find(|&stride| needs(size, stride) <= count).unwrap_or(1);
    let (height, words) = (size + SPARE_ROWS, size.div_ceil(64));
    let mut matrix = vec![0u64; height * words];
    for (index, row) in matrix.chunks_exact_mut(words).enumerate() {
        for column in (0..size).step_by(bits) {
            let kept =
                value(index * stride + column / bits) & u64::MAX >> (64 - bits.min(size - column));
            let spread = u128::from(kept) << (column % 64);
            row[column / 64] |= spread as u64;
            row.get_mut(column / 64 + 1)
                .into_iter()
                .for_each(|next| *next |= (spread >> 64) as u64);
        }
    }
    let rank = eliminate(&mut matrix, words);
    let ln_p = if rank < size { -(SPARE_ROWS as f64) * LN_2 } else { 0.0 };
    let finding = Symptom::LowRank { rows: height, columns: size, rank };
    vec![outcome.statistic(rank as f64).with(Field::Size, size).ln_p(ln_p).finding(finding)]
}

kernel! {
    fn eliminate(matrix: &mut [u64], words: usize) -> usize {
        let mut rank = 0;
        for row in 1..=matrix.len() / words {
            let (done, rest) = matrix.split_at_mut(row * words);
            let pivot = &done[(row - 1) * words..];
            let Some(word) = pivot.iter().position(|&word| word != 0) else { continue };
            let (bit, from) = (pivot[word].trailing_zeros(), word / 4 * 4);
            for row in rest.chunks_exact_mut(words) {
                let chosen = (row[word] >> bit & 1).wrapping_neg();
                row[from..].iter_mut().zip(&pivot[from..]).for_each(|(x, y)| *x ^= y & chosen);
            }
            rank += 1;
        }
        rank
    }
}
