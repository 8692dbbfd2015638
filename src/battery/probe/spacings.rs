//! Sparse tests on points in a fine grid: birthday spacings (Marsaglia 1985) and collisions.
//!
//! L'Ecuyer and Simard (2001) show why the first finds any lattice with few points.

use super::repeats::expected_repeats;
use super::{Made, Probe};
use crate::battery::view::{Shape, View};
use crate::finding::{Occurrences, Symptom};
use crate::model::Model;
use crate::pvalue::counts;
use crate::sample::Block;
use crate::statistic::{Field, Outcome, Skip};

pub const SYMBOL: &str = "equal spacings";
const MAX_POINTS: usize = 1 << 17;
const MIN_POINTS: usize = 64;
/// The Poisson law needs far more cells than pairs of points.
const MIN_CELL_BITS: u32 = 16;

/// One point from `bits` bits of each word, starting `shift` bits up.
#[inline(always)]
pub fn point(words: &[u32], shift: u32, bits: u32) -> u64 {
    words
        .iter()
        .fold(0, |point, &word| point << bits | u64::from(word) >> shift & ((1 << bits) - 1))
}

struct Birthday {
    dimension: usize,
    low: bool,
    /// Bits from each value; in one dimension, bits dropped from the integer itself.
    bits: u32,
    cells: f64,
    sample_len: usize,
    points: Vec<u64>,
    equal: u64,
    expected: f64,
    seen: usize,
}

pub fn birthday<const DIMENSION: usize>(shape: &Shape) -> Made {
    let dimension = DIMENSION as u32;
    let (low, offered) = (shape.view == View::Low, shape.good_bits.min(64 / dimension));
    if offered * dimension < MIN_CELL_BITS {
        return Err(Skip::NeedsBits(MIN_CELL_BITS.div_ceil(dimension)));
    }
    // n^3 / 4k equal spacings are expected; the sizes keep that at 4 or under.

    let most = shape.whole_len.map_or(MAX_POINTS, |len| (len / DIMENSION).max(MIN_POINTS));
    let sample_len = most.min(2f64.powf(f64::from(offered * dimension + 4) / 3.0) as usize);
    let bits = (((3.0 * (sample_len as f64).log2() - 4.0) / f64::from(dimension)).ceil() as u32)
        .clamp(MIN_CELL_BITS.div_ceil(dimension), offered);
    let (bits, cells) = match dimension {
        1 => (offered - bits, shape.range.size() as f64 / 2f64.powi((offered - bits) as i32)),
        _ => (bits, 2f64.powi((bits * dimension) as i32)),
    };
    Ok(Box::new(Birthday {
        dimension: DIMENSION,
        low,
        bits,
        cells,
        sample_len,
        points: Vec::new(),
        equal: 0,
        expected: 0.0,
        seen: 0,
    }))
}

impl Birthday {
    /// The equal spacings among the points in hand, and their expected number.
    fn tally(&mut self) -> (u64, f64) {
        self.points.sort_unstable();
        let mut spacings: Vec<u64> = self.points.windows(2).map(|pair| pair[1] - pair[0]).collect();
        spacings.sort_unstable();
        let equal = spacings.windows(2).filter(|pair| pair[0] == pair[1]).count();
        (equal as u64, (self.points.len() as f64).powi(3) / (4.0 * self.cells))
    }
}

impl Probe for Birthday {
    fn feed(&mut self, block: Block) {
        let shift = if self.low { 0 } else { 32u32.saturating_sub(self.bits) };
        for index in 0..block.len() / self.dimension {
            self.points.push(match self.dimension {
                1 => block.word(index) >> self.bits,
                dimension => {
                    point(&block.narrow()[index * dimension..][..dimension], shift, self.bits)
                }
            });
            if self.points.len() == self.sample_len {
                let (equal, expected) = self.tally();
                (self.equal, self.expected) = (self.equal + equal, self.expected + expected);
                self.points.clear();
            }
        }
        self.seen += block.len() / self.dimension;
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        if self.seen < MIN_POINTS {
            return vec![Outcome::new(SYMBOL).needs((MIN_POINTS * self.dimension) as u64)];
        }
        let (equal, expected) = self.tally();
        vec![spacings_outcome(
            self.equal + equal,
            self.expected + expected,
            self.dimension,
            self.low,
        )]
    }
}

pub fn spacings_outcome(equal: u64, expected: f64, dimension: usize, low: bool) -> Outcome {
    let count = Occurrences { observed: equal, expected };
    let finding = Symptom::EqualSpacings { dimension, in_low_bits: low, count };
    // The true mean is a little under the Poisson's, so only the upper tail is sound.
    let ln_p = counts::poisson(equal as f64, expected).ln_upper;
    Outcome::new(SYMBOL)
        .statistic(equal as f64)
        .with(Field::Expected, expected)
        .ln_p(ln_p)
        .finding(finding)
}

/// Knuth's collision test, on cells kept as a bit set.
struct Collisions<const DIMENSION: usize> {
    bits: u32,
    occupied: Vec<u64>,
    /// Points in the table now.
    points: u64,
    collisions: u64,
    expected: f64,
}

pub fn collisions<const DIMENSION: usize>(shape: &Shape) -> Made {
    let most = if shape.whole_len.is_some() { 20 } else { 24 };
    let bits = shape.good_bits.min((most / DIMENSION as u32).max(1));
    if bits * (DIMENSION as u32) < 12 {
        return Err(Skip::NeedsBits(12u32.div_ceil(DIMENSION as u32)));
    }
    let occupied = vec![0; 1 << (bits as usize * DIMENSION - 6)];
    Ok(Box::new(Collisions::<DIMENSION> {
        bits,
        occupied,
        points: 0,
        collisions: 0,
        expected: 0.0,
    }))
}

impl<const DIMENSION: usize> Probe for Collisions<DIMENSION> {
    fn feed(&mut self, block: Block) {
        let cells = 64 * self.occupied.len() as u64;
        let (mut groups, bits) = (block.narrow().as_chunks::<DIMENSION>().0, self.bits);
        while !groups.is_empty() {
            let now;
            (now, groups) = groups.split_at(groups.len().min((cells / 8 - self.points) as usize));
            let occupied = &mut self.occupied[..];
            let collides = |group: &[u32; DIMENSION]| {
                let cell = point(group, 32 - bits, bits);
                let word = &mut occupied[cell as usize / 64];
                std::mem::replace(word, *word | 1 << (cell % 64)) >> (cell % 64) & 1
            };
            self.collisions += now.iter().map(collides).sum::<u64>();
            self.points += now.len() as u64;
            if self.points == cells / 8 {
                self.expected += expected_repeats(self.points as f64, cells as f64);
                self.occupied.fill(0);
                self.points = 0;
            }
        }
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcome = Outcome::new("collisions");
        if self.expected == 0.0 && self.points < 16 {
            return vec![outcome.needs(16 * DIMENSION as u64)];
        }
        let seen = self.collisions as f64;
        let expected =
            self.expected + expected_repeats(self.points as f64, 64.0 * self.occupied.len() as f64);
        let count = Occurrences { observed: self.collisions, expected };
        let finding = Symptom::Collisions { dimension: DIMENSION, count };
        vec![
            outcome
                .statistic(seen)
                .with(Field::Expected, expected)
                .ln_p(counts::poisson(seen, expected).ln_two_sided())
                .finding(finding),
        ]
    }
}
