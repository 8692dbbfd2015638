//! Section 6.3.4: Maurer's (1992) statistic on bits, bounded as by Hagerty and Draper (2012).

use crate::entropy::confidence::{Z, bisect, bits_of};
use crate::entropy::series::Series;

const BLOCK_BITS: usize = 6;
const PATTERNS: usize = 1 << BLOCK_BITS;
/// The distances are dependent, which narrows their mean's spread by this factor.
const SPREAD_FACTOR: f64 = 0.5907;
/// A term this small no longer changes a sum.
const NEGLIGIBLE: f64 = 1e-22;

/// The first `primer` blocks only fill the dictionary.
pub fn compression(series: &Series, primer: usize) -> Option<f64> {
    let blocks = series.symbols.as_chunks::<BLOCK_BITS>().0;
    let tested = blocks.len().checked_sub(primer).filter(|&tested| tested >= 2)? as f64;
    let (mut logs, mut last_seen) = (Logarithms::default(), [0; PATTERNS]);
    let (mut sum, mut squares) = (0.0, 0.0);
    for (place, block) in (1..).zip(blocks) {
        let pattern = block.iter().fold(0, |pattern, &bit| pattern << 1 | usize::from(bit));
        let distance = place - std::mem::replace(&mut last_seen[pattern], place);
        if place > primer {
            let log = logs.of(distance);
            (sum, squares) = (sum + log, squares + log * log);
        }
    }
    let mean = sum / tested;
    let spread = SPREAD_FACTOR * (squares / (tested - 1.0) - mean * mean).max(0.0).sqrt();
    let min_mean = mean - Z * spread / tested.sqrt();
    if min_mean <= 0.0 {
        return Some(0.0);
    }
    let others = (PATTERNS - 1) as f64;
    let likeliest = bisect(1.0 / PATTERNS as f64, |p| {
        let mut share = |chance| expected_sum(chance, primer, blocks.len(), &mut logs) / tested;
        share(p) + others * share((1.0 - p) / others) > min_mean
    });
    Some(bits_of(likeliest) / BLOCK_BITS as f64)
}

/// What a pattern of this chance adds to the sum of log distances: the standard's G times the
/// number of tested blocks, with its double sum taken distance by distance.
fn expected_sum(chance: f64, primer: usize, blocks: usize, logs: &mut Logarithms) -> f64 {
    let (mut sum, mut absent) = (0.0, 1.0);
    for distance in 1..=blocks {
        let recurrences = chance * (blocks - distance.max(primer)) as f64;
        let first_sight = f64::from(distance > primer);
        sum += logs.of(distance) * absent * (recurrences + first_sight);
        absent *= 1.0 - chance;
        if absent < NEGLIGIBLE {
            break;
        }
    }
    chance * sum
}

/// Binary logarithms of whole numbers, kept as far as they have been asked for.
#[derive(Default)]
struct Logarithms(Vec<f64>);

impl Logarithms {
    #[inline]
    fn of(&mut self, number: usize) -> f64 {
        if number >= self.0.len() {
            self.0.extend((self.0.len()..=number).map(|next| (next as f64).log2()));
        }
        self.0[number]
    }
}
