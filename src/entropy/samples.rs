//! Any input as samples of at most 8 bits, which is all that the standard's estimators take.

use super::confidence::self_information;
use super::series::histogram;
use crate::error::{Result, bail};
use crate::math::notation::counted;
use crate::model::Model;
use crate::sample::Range;

/// The estimators hold all the samples, and the bits of all of them, in memory.
pub const MAX_SAMPLES: u64 = 1 << 24;
const WIDEST: u32 = 8;

pub struct Samples {
    /// The values as they were read: offsets into `range`, or the bits of reals.
    pub whole: Vec<u64>,
    /// None for reals. A width that was not declared is the least that holds the values.
    pub range: Option<Range>,
    /// The samples that are assessed, each below `levels`.
    pub narrow: Vec<u8>,
    pub levels: usize,
    /// How the values became these samples, if they are not simply the same.
    pub notes: Vec<String>,
}

impl Samples {
    /// `whole` holds the values as `Block::word` gives them. `width_declared` says whether the user
    /// gave their range.
    pub fn new(whole: Vec<u64>, model: &Model, width_declared: bool) -> Result<Self> {
        if whole.len() < 2 {
            bail!("too little data for any estimator: 1 sample, and the least demanding needs 2");
        }
        Ok(match model.range() {
            Some(range) => Self::of_integers(whole, range, width_declared),
            None => Self::of_reals(whole, model.is_standard()),
        })
    }

    fn of_integers(whole: Vec<u64>, mut range: Range, width_declared: bool) -> Self {
        let (ones, varying) =
            whole.iter().fold((0, 0), |(ones, varying), z| (ones | z, varying | z ^ whole[0]));
        let (given, used) = (width_of(range.max_offset), width_of(ones));
        let mut notes = Vec::new();
        if used < given && !width_declared {
            range = Range { low: range.low, ..Range::of_bits(used) };
            notes.push(format!(
                "the values fit in {}, which is taken as their width; --bits declares another",
                counted(used.into(), "bit")
            ));
        } else if used < given && given <= WIDEST && varying != 0 && range.exact_bits().is_some() {
            notes.push(format!(
                "the values fit in {} of the {given} declared, and the unused bits count as stuck",
                counted(used.into(), "bit")
            ));
        }
        let width = width_of(range.max_offset);
        if width <= WIDEST {
            let narrow = whole.iter().map(|&z| z as u8).collect();
            return Self {
                whole,
                range: Some(range),
                narrow,
                levels: range.size() as usize,
                notes,
            };
        }

        let kept: Vec<u32> =
            (0..width).filter(|bit| varying >> bit & 1 == 1).take(WIDEST as usize).collect();
        let gather =
            |z: &u64| kept.iter().rev().fold(0, |byte, bit| byte << 1 | (z >> bit & 1) as u8);
        let narrow = whole.iter().map(gather).collect();
        if !kept.is_empty() {
            notes.push(format!(
                "the estimators take at most {WIDEST} bits, so of each sample's {width} they were given the lowest that vary ({}); the whole sample has at least the entropy of that part",
                named_bits(&kept)
            ));
        }
        Self { whole, range: Some(range), narrow, levels: 1 << kept.len().max(1), notes }
    }

    fn of_reals(whole: Vec<u64>, in_unit_interval: bool) -> Self {
        const STEPS: usize = 1 << WIDEST;
        let reals = || whole.iter().map(|&bits| f64::from_bits(bits));
        let mut levels: Vec<f64> = Vec::new();
        let few = reals().all(|x| {
            if let Err(place) = levels.binary_search_by(|level| level.total_cmp(&x)) {
                levels.insert(place, x);
            }
            levels.len() <= STEPS
        });
        let (narrow, levels, note) = if few {
            let rank = |x| levels.partition_point(|&level| level < x) as u8;
            let note = format!(
                "the reals take {}, numbered in order from 0",
                counted(levels.len() as u64, "different value")
            );
            (reals().map(rank).collect(), levels.len().max(2), note)
        } else {
            let (low, high) = if in_unit_interval {
                (0.0, 1.0)
            } else {
                (reals().fold(f64::MAX, f64::min), reals().fold(f64::MIN, f64::max))
            };
            // Halves cannot overflow, and the cast holds the highest value in the last step.
            let step =
                |x: f64| ((x / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0) * STEPS as f64) as u8;
            let note = format!(
                "the reals were cut into {STEPS} equal steps from {low:?} to {high:?}; the source's own integers would show its finer noise"
            );
            (reals().map(step).collect(), STEPS, note)
        };
        Self { whole, range: None, narrow, levels, notes: vec![note] }
    }

    /// The bits of an assessed sample.
    pub fn width(&self) -> u32 {
        width_of(self.levels as u64 - 1)
    }

    /// Whether `narrow` is only part of each value.
    pub fn are_reduced(&self) -> bool {
        self.range.is_none_or(|range| width_of(range.max_offset) > WIDEST)
    }

    /// Shannon's entropy of the values' frequencies: of whole integers, and of reals as assessed.
    pub fn shannon_entropy(&self) -> f64 {
        let counts = if self.range.is_some() && self.are_reduced() {
            let mut sorted = self.whole.clone();
            sorted.sort_unstable();
            sorted.chunk_by(u64::eq).map(|run| run.len() as u64).collect()
        } else {
            histogram(&self.narrow)
        };
        let shares = counts
            .into_iter()
            .filter(|&count| count > 0)
            .map(|count| count as f64 / self.narrow.len() as f64);
        shares.map(|share| share * self_information(share)).sum()
    }
}

/// The bits needed to write a number.
pub fn width_of(number: u64) -> u32 {
    number.max(1).ilog2() + 1
}

fn named_bits(bits: &[u32]) -> String {
    match *bits {
        [only] => format!("bit {only}"),
        [first, .., last] if (last - first) as usize + 1 == bits.len() => {
            format!("bits {first} to {last}")
        }
        _ => format!("bits {}", bits.iter().map(u32::to_string).collect::<Vec<_>>().join(", ")),
    }
}
