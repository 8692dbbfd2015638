//! The two tails of the distribution: how many values lie beyond each of a row of shrinking
//! depths, and how far out the extremes are. Every count has its exact binomial law.

use super::{Made, Probe, strongest};
use crate::battery::units::Units;
use crate::battery::view::Shape;
use crate::finding::{Finding, Occurrences, Symptom};
use crate::math::kernel::{MASK_BITS, kernel, mask};

use crate::math::order::{key_of, real_of};
use crate::model::{Distribution, Grid, Model, Support, Value};
use crate::pvalue::{Tails, counts, ln_complement, ln_sum};

use crate::sample::Block;
use crate::statistic::{Field, Outcome, Skip};

/// Depths fall by half an octave, down to 2^-44.
const DEEPEST: i32 = 88;
/// They start at 2^-6 for variates, and at 2^-9 for many uniform values, whose bins reach that far.
const SHALLOWEST: [i32; 2] = [12, 18];
/// A smaller range has a bin for each value in the frequency test.
const MIN_LEVELS: u128 = 128;

/// Values as integers in their own order: an offset, or the bits of a real.
type Key = u64;

/// One tail. The upper one complements its keys, so that smaller is always further out.
struct Side {
    flip: Key,
    /// A value at or under a limit is beyond it. They never rise.
    limits: Vec<Key>,
    /// Values by the deepest limit that they are beyond.
    counts: Vec<u64>,
    /// The furthest value and its place, from 1.
    extreme: (Key, u64),
}

struct TailCounts {
    units: Units,
    sides: [Side; 2],
    half_octaves: std::ops::Range<i32>,
    count: u64,
}

pub fn tails(shape: &Shape) -> Made {
    let model = shape.units.model;
    if model.equal_levels().is_some_and(|levels| levels < MIN_LEVELS) {
        return Err(Skip::NeedsRange(MIN_LEVELS));
    }
    let half_octaves =
        SHALLOWEST[usize::from(model.is_standard() && shape.whole_len.is_none())]..DEEPEST + 1;
    let side = |upper: bool| {
        let flip = if upper { Key::MAX } else { 0 };
        let limit = |half_octaves: i32| {
            let depth = 2f64.powf(-0.5 * f64::from(half_octaves));
            flip ^ match model.range() {
                Some(range) => {
                    let inside = ((depth * range.size() as f64) as u64).saturating_sub(1);
                    if upper { range.max_offset - inside } else { inside }
                }
                None => key_of(model.ceil(model.distribution().quantile(if upper {
                    1.0 - depth
                } else {
                    depth
                }))),
            }
        };
        let falling = |least: &mut Key, limit: Key| {
            *least = limit.min(*least);
            Some(*least)
        };
        let limits: Vec<Key> = half_octaves.clone().map(limit).scan(Key::MAX, falling).collect();
        Side { flip, counts: vec![0; limits.len()], limits, extreme: (Key::MAX, 0) }
    };
    Ok(Box::new(TailCounts {
        units: shape.units.clone(),
        sides: [false, true].map(side),
        half_octaves,
        count: 0,
    }))
}

impl Side {
    fn see(&mut self, key: Key, place: u64) {
        let key = key ^ self.flip;
        if key < self.extreme.0 || self.extreme.1 == 0 {
            self.extreme = (key, place);
        }
        if let Some(deepest) =
            self.limits.iter().take_while(|&&limit| key <= limit).count().checked_sub(1)
        {
            self.counts[deepest] += 1;
        }
    }

    /// The keys that are neither beyond a limit nor a new extreme start after this one.
    fn watched(&self) -> Key {
        self.limits[0].max(self.extreme.0) ^ self.flip
    }

    /// The least and the greatest that ln P(a value is this far out or further) may be, under any
    /// rounding, and whatever steps the generator has that its values do not show.
    fn ln_chance(&self, key: Key, units: &Units, model: &Model) -> (f64, f64) {
        let (key, upper) = (key ^ self.flip, self.flip != 0);
        let Support::Reals { grid, .. } = model.support else {
            let range = units.levels.range;
            let levels = if upper { range.max_offset - key } else { key } as f64 + 1.0;
            return ((levels / range.size() as f64).ln(), (levels / range.size() as f64).ln());
        };
        let (x, law) = (real_of(key), model.distribution());
        let ln_under = |&rounding: &_| match (grid.preimage(x, rounding), upper) {
            ((low, _), true) => law.tails(low).ln_upper,
            ((_, high), false) => law.tails(high).ln_lower,
        };
        let ln_chances = model.roundings().iter().map(ln_under);
        let (ln_least, ln_most) = ln_chances
            .fold((0.0f64, f64::NEG_INFINITY), |(least, most), ln| (least.min(ln), most.max(ln)));
        let bounded = if upper { law.bounds().1 < f64::MAX } else { law.bounds().0 > f64::MIN };
        let slack = match (model.is_standard(), grid) {
            (true, Grid::Fractions { scale, error, .. }) => 1.0 / scale + error,
            (true, Grid::Continuous) => 2f64.powi(-53),
            (true, _) => 1.0 / units.levels.size(),
            _ if !bounded || model.hypothesis.is_discrete() => 0.0,
            // Variates are often made from 32 random bits, and short ones from 24.
            (false, Grid::Continuous) => 2f64.powi(-31),
            (false, _) => 2f64.powi(-22),
        };
        let slack =
            slack + if upper { model.end_probabilities().1 } else { model.end_probabilities().0 };
        ((ln_least.exp() - slack).max(0.0).ln(), ln_sum([ln_most, slack.ln()]).min(0.0))
    }
}

/// Values beyond a depth, with the least and the greatest chance of one.
#[derive(Clone, Copy)]
struct Beyond {
    seen: u64,
    chances: (f64, f64),
}

impl TailCounts {
    fn value(&self, side: &Side, key: Key, model: &Model) -> Value {
        if model.range().is_some() {
            self.units.integer(key ^ side.flip)
        } else {
            model.value(real_of(key ^ side.flip))
        }
    }

    fn of_extreme(&self, side: &Side, model: &Model) -> Outcome {
        let ((key, place), n) = (side.extreme, self.count as f64);
        let (value, is_high) = (self.value(side, key, model), side.flip != 0);
        let ln_too_far = side.ln_chance(key, &self.units, model).1 + n.ln();
        // One step further out nothing came.
        let next = match (model.range(), model.support) {
            (None, Support::Reals { grid, .. }) => {
                let x = real_of(key ^ side.flip);
                let step = grid.step_at(x * (1.0 + 1e-9));
                Some(key_of(if side.flip == 0 { x - step } else { x + step }) ^ side.flip)
            }
            _ => key
                .checked_sub(1)
                .filter(|next| next ^ side.flip <= self.units.levels.range.max_offset),
        };
        let ln_beyond =
            next.map_or(f64::NEG_INFINITY, |next| side.ln_chance(next, &self.units, model).0);
        let ln_too_near = n * ln_complement(ln_beyond);
        let outcome = Outcome::new("extreme").with(Field::Position, place);
        let outcome = if model.range().is_some() {
            outcome
        } else {
            outcome.statistic(real_of(key ^ side.flip))
        };
        let outcome =
            outcome.ln_p(Tails { ln_upper: ln_too_far, ln_lower: ln_too_near }.ln_two_sided());
        if ln_too_near < ln_too_far {
            let expected = n * ln_beyond.exp();
            return outcome.finding(Symptom::MissingTail { is_high, extreme: value, expected });
        }
        let standard_deviations = match model.distribution() {
            Distribution::Normal { mean, sd } => {
                Some(((real_of(key ^ side.flip) - mean) / sd).abs())
            }
            _ => None,
        };
        outcome.finding(Finding::Outlier {
            position: place,
            value,
            is_high,
            standard_deviations,
            among: self.count,
        })
    }

    fn of_count(
        &self,
        Beyond { seen, chances: (least, most) }: Beyond,
        at_most: Option<Value>,
        at_least: Option<Value>,
    ) -> Outcome {
        let too_many = counts::binomial(seen, self.count, most.min(1.0 - 1e-9)).ln_upper;
        let too_few = if least > 0.0 {
            counts::binomial(seen, self.count, least.min(1.0 - 1e-9)).ln_lower
        } else {
            0.0
        };
        let due = (least + most) / 2.0 * self.count as f64;

        let outcome = Outcome::new("count").statistic(seen as f64).with(Field::Expected, due);
        let ln_p = Tails { ln_upper: too_many, ln_lower: too_few }.ln_two_sided();
        outcome.ln_p(ln_p).finding(Symptom::TailCount {
            at_most,
            at_least,
            is_heavy: too_many < too_few,
            count: Occurrences { observed: seen, expected: due },
            furthest: None,
        })
    }
}

impl Probe for TailCounts {
    fn feed(&mut self, block: Block) {
        let (low, high, mut places) =
            (self.sides[0].watched(), self.sides[1].watched(), Vec::new());
        match block {
            _ if self.count == 0 => places.extend(0..block.len()),
            Block::Narrow(words) => outside(words, low as u32, high as u32, &mut places),
            Block::Wide(words) => outside(words, low, high, &mut places),
            Block::Real(reals) => outside(reals, real_of(low), real_of(high), &mut places),
        }
        for place in places {
            let key = if let Block::Real(reals) = block {
                key_of(reals[place])
            } else {
                block.word(place)
            };
            self.sides.iter_mut().for_each(|side| side.see(key, self.count + place as u64 + 1));
        }
        self.count += block.len() as u64;
    }

    fn outcomes(&mut self, model: &Model) -> Vec<Outcome> {
        let [low, high] = &self.sides;
        let in_reach = |half_octaves: &i32| {
            2f64.powf(0.5 * f64::from(*half_octaves)) <= 4.0 * self.count as f64
        };
        let depths = self.half_octaves.clone().take_while(in_reach).count();
        let mut ways: Vec<_> =
            self.sides.iter().map(|side| (0.25, self.of_extreme(side, model))).collect();
        for depth in 0..depths {
            let beyond = |side: &Side| {
                let (ln_least, ln_most) = side.ln_chance(side.limits[depth], &self.units, model);
                Beyond {
                    seen: side.counts[depth..].iter().sum(),
                    chances: (ln_least.exp(), ln_most.exp()),
                }
            };
            let below = || Some(self.value(low, low.limits[depth], model));
            let above = || Some(self.value(high, high.limits[depth], model));
            let (under, over) = (beyond(low), beyond(high));
            let both = Beyond {
                seen: under.seen + over.seen,
                chances: (under.chances.0 + over.chances.0, under.chances.1 + over.chances.1),
            };
            let mut counted =
                vec![self.of_count(under, below(), None), self.of_count(over, None, above())];
            if low.limits[depth] < high.limits[depth] ^ high.flip {
                counted.push(self.of_count(both, below(), above()));
            }
            ways.extend(counted.into_iter().map(|outcome| (0.5 / (3 * depths) as f64, outcome)));
        }
        let furthest = self.sides.iter().min_by(|a, b| {
            let ln_chance = |side: &Side| side.ln_chance(side.extreme.0, &self.units, model).1;
            ln_chance(a).total_cmp(&ln_chance(b))
        });
        let named = |mut outcome: Outcome| {
            if let Some(side) = furthest
                && let Some(Finding::Other(Symptom::TailCount { furthest, .. })) =
                    &mut outcome.finding
            {
                let (key, position) = side.extreme;
                *furthest = Some((self.value(side, key, model), position));
                outcome.details.push(Field::Position, position);
            }
            outcome
        };
        strongest(ways).map(named).into_iter().collect()
    }
}

kernel! {
    /// The places of the values at or under `low`, or at or over `high`.
    fn outside<T: Copy + PartialOrd>(values: &[T], low: T, high: T, places: &mut Vec<usize>) {
        let is_outside = |value: T, _: T| (value <= low) | (value >= high);
        let (groups, rest) = values.as_chunks::<MASK_BITS>();
        let masks = groups.iter().map(|group| mask(group, group, is_outside));
        for (index, mut hits) in masks.chain([mask(rest, rest, is_outside)]).enumerate() {
            while hits != 0 {
                places.push(index * MASK_BITS + hits.trailing_zeros() as usize);
                hits &= hits - 1;
            }
        }
    }
}
