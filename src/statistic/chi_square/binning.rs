//! The bins along one axis: which one a value falls in, and the chance of each.

use crate::math::kernel::kernel;
use crate::model::{Distribution, Model, Rounding};
use crate::sample::{Block, Range};

/// Puts a decimal on an edge into the upper bin, though 0.29 * 100 is 28.999999999999996.
const NUDGE: f64 = 1.0 + 4.0 * f64::EPSILON;

const MAX_VALUES: f64 = (1 << 18) as f64;
const GROUPS: u32 = 100;

pub enum Binning {
    Integers {
        range: Range,
        bins: u32,
    },
    /// Equal parts of 0 to 1.
    Unit {
        bins: u32,
    },
    /// Bins split at these values.
    Edges(Vec<f64>),
}

impl Binning {
    /// A bin for each likely value of a discrete law, or equally likely bins if those are too many.
    pub fn per_value(model: &Model) -> Self {
        let law = model.distribution();
        let (first, last) = match law {
            Distribution::Weighted(_) => law.bounds(),
            _ => (law.quantile(1e-12), law.quantile(1.0 - 1e-12)),
        };
        if last - first > MAX_VALUES {
            return Self::new(model, GROUPS);
        }
        Self::Edges(
            (1..=(last - first).max(1.0) as u32).map(|step| first + f64::from(step)).collect(),
        )
    }

    /// Equally likely bins, as nearly as the values allow.
    pub fn new(model: &Model, bins: u32) -> Self {
        match (model.range(), model.distribution()) {
            (Some(range), _) => {
                Self::Integers { range, bins: u128::from(bins).min(range.size()) as u32 }
            }
            (_, Distribution::STANDARD) => Self::Unit { bins },
            (_, distribution) => {
                let edge = |bin| distribution.quantile(f64::from(bin) / f64::from(bins));
                let mut edges: Vec<f64> = (1..bins).map(edge).collect();
                if distribution.is_discrete() {
                    // A bin ends with the value that fills it, unless that is the last.
                    edges
                        .iter_mut()
                        .for_each(|edge| *edge = (*edge + 1.0).min(distribution.bounds().1));
                    edges.dedup();
                }
                Self::Edges(edges)
            }
        }
    }

    pub fn bins(&self) -> usize {
        match self {
            Self::Integers { bins, .. } | Self::Unit { bins } => *bins as usize,
            Self::Edges(edges) => edges.len() + 1,
        }
    }

    /// Appends each value's bin to `out`.
    pub fn classify(&self, block: Block, out: &mut Vec<u32>) {
        match (self, block) {
            (&Self::Integers { range, bins }, Block::Narrow(words)) => match range.exact_bits() {
                Some(bits) => scale_words(words, bins, bits, out),
                None => {
                    // Rounded up, the reciprocal is exact for 32-bit numerators (Lemire et al. 2019).
                    let factor = (u128::from(bins) << 64).div_ceil(range.size());
                    out.extend(words.iter().map(|&z| ((u128::from(z) * factor) >> 64) as u32));
                }
            },
            (&Self::Integers { range, bins }, Block::Wide(words)) => {
                let scaled = words.iter().map(|&z| u128::from(z) * u128::from(bins));
                match range.exact_bits() {
                    Some(bits) => out.extend(scaled.map(|z| (z >> bits) as u32)),
                    None => out.extend(scaled.map(|z| (z / range.size()) as u32)),
                }
            }
            (&Self::Unit { bins }, Block::Real(reals)) => scale_reals(reals, bins, out),
            (Self::Edges(edges), Block::Real(reals)) => {
                let nudged = reals.iter().map(|x| x + x.abs() * (NUDGE - 1.0));
                out.extend(nudged.map(|x| edges.partition_point(|edge| *edge <= x) as u32));
            }
            _ => unreachable!("the axis was made for this stream's model"),
        }
    }

    /// Each bin's exact chance, given the model's resolution.
    pub fn chances(&self, model: &Model, rounding: Rounding) -> Vec<f64> {
        let bins = self.bins();
        let below = |bin: usize| match self {
            _ if bin == 0 => 0.0,
            _ if bin == bins => 1.0,
            Self::Integers { range, .. } => {
                self.first_offset(*range, bin) as f64 / range.size() as f64
            }
            Self::Unit { .. } => model.below(bin as f64 / bins as f64, rounding),
            Self::Edges(edges) => model.below(edges[bin - 1], rounding),
        };
        let mut before = 0.0;
        let chance = |bin| {
            let after = below(bin);
            (after - std::mem::replace(&mut before, after)).max(0.0)
        };
        (1..=bins).map(chance).collect()
    }

    fn first_offset(&self, range: Range, bin: usize) -> u128 {
        (bin as u128 * range.size()).div_ceil(self.bins() as u128)
    }

    /// The values in bins `first` to `last`.
    pub fn label(&self, model: &Model, first: usize, last: usize) -> String {
        let bins = self.bins();
        let short = |x: f64| {
            if model.hypothesis.is_discrete() { x } else { format!("{x:.4e}").parse().unwrap_or(x) }
        };
        let name =
            |z: i128| if model.symbols.is_some() { model.shown(z as f64) } else { z.to_string() };
        let whole = |low: i128, high: i128| {
            if low == high { name(low) } else { format!("{}..{}", name(low), name(high)) }
        };
        let edge = |bin: usize| match self {
            Self::Edges(edges) if bin > 0 && bin < bins => edges[bin - 1],
            Self::Edges(_) if bin == 0 => model.distribution().bounds().0,
            Self::Edges(_) => model.distribution().bounds().1,
            _ => bin as f64 / bins as f64,
        };
        let (low, high) = (edge(first), edge(last + 1));
        match self {
            Self::Integers { range, .. } if range.size() <= 1_000_000 => {
                let value = |bin| range.low + self.first_offset(*range, bin) as i128;
                whole(value(first), value(last + 1) - 1)
            }
            _ if high == f64::MAX && low == f64::MIN => "all".to_owned(),
            _ if high == f64::MAX => format!("{} and up", short(low)),
            _ if model.hypothesis.is_discrete() => {
                whole(low as i128, high as i128 - i128::from(last + 1 < bins))
            }
            _ if low == f64::MIN => format!("below {}", short(high)),
            _ => format!("[{}, {})", short(low), short(high)),
        }
    }
}

kernel! {
    fn scale_words(words: &[u32], bins: u32, bits: u32, out: &mut Vec<u32>) {
        let start = out.len();
        out.resize(start + words.len(), 0);
        let aligned = out[start..].iter_mut().zip(words).map(|(bin, z)| (bin, z << (32 - bits)));
        if bins.is_power_of_two() && bins > 1 {
            aligned.for_each(|(bin, z)| *bin = z >> (32 - bins.ilog2()));
        } else if bins <= 1 << 16 {
            // The top half of the product, from halves that fit 32-bit lanes.
            aligned.for_each(|(bin, z)| *bin = ((z >> 16) * bins + (((z & 0xffff) * bins) >> 16)) >> 16);
        } else {
            aligned.for_each(|(bin, z)| *bin = ((u64::from(z) * u64::from(bins)) >> 32) as u32);
        }
    }
}

kernel! {
    fn scale_reals(reals: &[f64], bins: u32, out: &mut Vec<u32>) {
        const SHIFTER: f64 = (1u64 << 52) as f64;
        let (scale, last) = (f64::from(bins) * NUDGE, bins - 1);
        let start = out.len();
        out.resize(start + reals.len(), 0);
        // Adding 2^52 leaves a whole number in the low bits; unlike a cast, it vectorises.
        for (bin, u) in out[start..].iter_mut().zip(reals) {
            *bin = (((u * scale).floor() + SHIFTER).to_bits() as u32).min(last);
        }
    }
}
