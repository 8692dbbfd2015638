//! Finds the grid that a sample of reals lies on.

use super::Grid;
use num_integer::Integer;

/// A coarser grid than this is a fault of the generator, not a way of writing reals.
const MIN_DENOMINATOR: u64 = 16;
/// A grid is believed when chance would put the sample on it less than once in 2^40.
const EVIDENCE_BITS: f64 = 40.0;
/// A grid that most values would fit by accident is not looked for.
const MAX_CHANCE: f64 = 0.8;
/// The smallest gap in the sample is tried as up to this many steps.
const MAX_STEPS_IN_GAP: u32 = 1 << 17;
/// Half the step of single precision below 1.
const FLOAT32_ERROR: f64 = 3e-8;
/// Beyond this the digits are a double's own.
const MAX_DIGITS: i32 = 14;

/// `unit` says that the values are meant to be uniform on 0 to 1, so they may be fractions.
pub fn grid(values: &[f64], unit: bool) -> Grid {
    let printed = printed_grid(values, unit);
    if !unit {
        return widened(printed, values);
    }
    if values.iter().all(|&x| x == values[0]) {
        return printed;
    }
    let step = printed.step_at(0.5);
    // R prints 15 digits, and arithmetic costs a few last places.
    let error = if step > 0.0 { step * 0.5001 } else { 6e-16 };
    let through_float =
        || (1e-10..1e-5).contains(&step).then(|| other_fractions(values, error + FLOAT32_ERROR))?;
    binary_fractions(values, step, error)
        .or_else(|| other_fractions(values, error))
        .or_else(through_float)
        .unwrap_or(printed)
}

/// The generator's own grid behind values on 0 to 1 that are each off by up to `error`.
pub fn fractions_within(values: &[f64], error: f64) -> Option<Grid> {
    binary_fractions(values, 2.0 * error, error).or_else(|| other_fractions(values, error))
}

/// The power of ten, if the values are short decimals that were stored in single precision.
pub fn decimals_in_float32(values: &[f64]) -> Option<f64> {
    let largest = values.iter().fold(1.0, |largest: f64, x| largest.max(x.abs()));
    let mut scales = (1..=4)
        .map(|places| 10f64.powi(places))
        .filter(|scale| scale * largest <= 1e5 && values.len() >= 8);
    scales.find(|&scale| values.iter().all(|&x| as_decimal(x, scale).is_some()))
}

/// The multiple of 1 / `scale` whose single-precision form is `x`.
pub fn as_decimal(x: f64, scale: f64) -> Option<f64> {
    Some((x * scale).round() / scale).filter(|&decimal| f64::from(decimal as f32) == x)
}

/// Measurements are often rounded to 5, 10 or 0.25, which shows as a common factor.
fn widened(grid: Grid, values: &[f64]) -> Grid {
    let Grid::Decimals(places) = grid else { return grid };
    let scale = 10f64.powi(places);
    let factor =
        values.iter().fold(0u64, |factor, x| factor.gcd(&((x * scale).abs().round() as u64)));
    let varied = values.len() as f64 >= EVIDENCE_BITS && values.iter().any(|&x| x != values[0]);
    if factor > 1 && varied { Grid::Multiples(factor as f64 / scale) } else { grid }
}

fn printed_grid(values: &[f64], unit: bool) -> Grid {
    // A few huge values, which have no room for decimals, say nothing about the others'.
    let mut sizes: Vec<f64> = values.iter().take(1024).map(|x| x.abs()).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    let large = sizes.get(sizes.len() * 9 / 10).copied().unwrap_or(0.0);
    let whole_digits = if large > 1.0 { large.log10().ceil() as i32 } else { 0 };
    let decimals = (i32::from(unit)..=MAX_DIGITS - whole_digits).map(Grid::Decimals);
    let candidates = [
        decimals.into_iter().find(|grid| grid.holds(values)),
        (1..MAX_DIGITS).map(Grid::Digits).find(|grid| grid.holds(values)),
        Some(Grid::Float32).filter(|grid| grid.holds(values)),
    ];
    // The coarsest explains the sample best; on a tie, the first.
    let coarseness = |grid: &Grid| -> f64 {
        let sample = values.iter().take(1024).filter(|x| x.abs() > 1e-250);
        // Just inside, or 1.0 would count as the start of a coarser decade.
        sample.map(|&x| grid.step_at(x * (1.0 - 1e-9)).ln()).sum()
    };
    let coarser = |best: Grid, next: Grid| {
        if coarseness(&next) > coarseness(&best) + 1.0 { next } else { best }
    };
    candidates.into_iter().flatten().reduce(coarser).unwrap_or(Grid::Continuous)
}

/// The grid of this scale, if `count` values' worth of the sample is on it beyond chance.
fn fractions(values: &[f64], scale: f64, error: f64, count: usize) -> Option<Grid> {
    // With no room for error, the largest values of a float are on its finest grid anyway.
    let chance = if error > 0.0 { 2.0 * error * scale } else { 2.0 / 3.0 };
    let grid = |scale: f64, midpoints| Grid::Fractions {
        denominator: scale.ceil() as u64,
        scale,
        midpoints,
        error,
    };
    if chance > MAX_CHANCE
        || -chance.log2() * (count as f64) < EVIDENCE_BITS
        || !grid(scale, false).holds(values)
    {
        return None;
    }
    // Floats are finer near 0, so a short sample of them fits a grid that its upper half never uses.
    let upper: Vec<f64> = values.iter().copied().filter(|&u| u >= 0.5).take(64).collect();
    if upper.len() >= 16 && grid(scale / 2.0, false).holds(&upper) && scale > 1e6 {
        return None;
    }
    let halved = grid(scale / 2.0, true);
    let all_odd = scale % 2.0 == 0.0 && count as f64 >= EVIDENCE_BITS && halved.holds(values);
    Some(if all_odd && scale >= 2.0 * MIN_DENOMINATOR as f64 { halved } else { grid(scale, false) })
}

/// `step` is that of the printing; a grid finer than it explains nothing.
fn binary_fractions(values: &[f64], step: f64, error: f64) -> Option<Grid> {
    // A sample on 1/2 or 1/4 is on the least grid too, and fails there.
    let denominators = (MIN_DENOMINATOR.ilog2()..=53).map(|bits| 1u64 << bits);
    denominators.take_while(|&denominator| denominator as f64 * step <= 1.0).find_map(
        |denominator| {
            // Where rounding would hide the grid, only values exactly on it count.
            let hidden = 2.0 * error * denominator as f64 > MAX_CHANCE;
            fractions(values, denominator as f64, if hidden { 0.0 } else { error }, values.len())
        },
    )
}

/// Takes the smallest gap as 1, 2, 3, ... steps, and sharpens each guess on ever larger gaps.
fn other_fractions(values: &[f64], error: f64) -> Option<Grid> {
    // Division by RAND_MAX is tried outright, since printing can blur it too much for the search.
    let maxima = [8, 15, 16, 24, 31, 32].map(|bits| 2f64.powi(bits) - 1.0);
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.dedup();
    if let Some(grid) =
        maxima.into_iter().find_map(|scale| fractions(values, scale, error, sorted.len()))
    {
        return Some(grid);
    }
    let ladder = ladder_of_gaps(&sorted);
    let (smallest, slack) = (*ladder.first()?, 2.0 * error);
    (1..=MAX_STEPS_IN_GAP)
        .map(f64::from)
        .take_while(|steps| smallest / steps > 3.0 * slack)
        .find_map(|steps| {
            let (mut low, mut high) = ((smallest - slack) / steps, (smallest + slack) / steps);
            for gap in &ladder[1..] {
                let (fewest, most) = (((gap - slack) / high).ceil(), ((gap + slack) / low).floor());
                if fewest > most {
                    return None;
                } else if fewest == most {
                    (low, high) = (low.max((gap - slack) / most), high.min((gap + slack) / most));
                }
            }
            // The scale was fitted, so a few values are spent on it.
            let (scale, count) = (2.0 / (low + high), sorted.len().saturating_sub(4));
            let whole = fractions(values, scale.round(), error, count)
                .filter(|_| scale.round() >= MIN_DENOMINATOR as f64);
            whole.or_else(|| (scale > 1e4).then(|| fractions(values, scale, 4.0 * error, count))?)
        })
}

/// Differences between sorted values, from the smallest up, each at most a little above the last.
fn ladder_of_gaps(sorted: &[f64]) -> Vec<f64> {
    let mut gaps: Vec<f64> = sorted.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.extend(sorted.iter().skip(2).map(|x| x - sorted[0]));
    gaps.sort_unstable_by(f64::total_cmp);
    gaps.dedup_by(|next, kept| *next < *kept * 1.1);
    gaps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::dither::mix;

    fn found(write: impl Fn(u64) -> String) -> String {
        let values: Vec<f64> = (1..3000).map(|i| write(mix(i)).parse().unwrap()).collect();
        grid(&values, true).to_string()
    }

    #[test]
    fn names_the_grid_that_made_the_values() {
        let unit = |word: u64| word as f64 / 2f64.powi(64);
        let over = |word: u64, m: u64| (word % m) as f64 / m as f64;
        assert_eq!(found(|w| unit(w).to_string()), "full precision");
        assert_eq!(found(|w| over(w, 1 << 53).to_string()), "53 bits");
        assert_eq!(found(|w| format!("{:.15}", over(w, 1 << 32))), "32 bits");
        assert_eq!(
            found(|w| (over(w, 1 << 32) + 2f64.powi(-33)).to_string()),
            "33 bits, the lowest always 1"
        );
        assert_eq!(found(|w| over(w, 1 << 24).to_string()), "24 bits");
        assert_eq!(found(|w| f64::from(unit(w) as f32).to_string()), "single precision");
        assert_eq!(found(|w| over(w, 4294967088).to_string()), "steps of 1/4294967088");
        assert_eq!(found(|w| format!("{:.6}", over(w, 32767))), "steps of 1/32767");
        assert_eq!(found(|w| format!("{:.5}", over(w, 32767))), "steps of 1/32767");
        assert_eq!(found(|w| format!("{:.8e}", over(w, 32767) as f32)), "steps of 1/32767");
        assert_eq!(found(|w| ((w >> 33) as f64 * 4.656612875e-10).to_string()), "31 bits");
        assert_eq!(found(|w| format!("{:.6}", over(w, 32768))), "15 bits");
        assert_eq!(found(|w| format!("{:.1}", unit(w))), "1 decimal place");
        assert_eq!(found(|w| format!("{:.2}", unit(w))), "2 decimal places");
        assert_eq!(found(|w| format!("{:.6}", unit(w))), "6 decimal places");
        assert_eq!(found(|w| format!("{:.5e}", unit(w))), "6 significant digits");
        assert_eq!(found(|w| format!("{:.1e}", unit(w))), "2 significant digits");
    }
}
