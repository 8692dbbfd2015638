//! Finds the grid that a sample of reals lies on.

use super::Grid;

/// A coarser grid than this is a fault of the generator, not a way of writing reals.
const LEAST_DENOMINATOR: u64 = 16;
/// A grid is believed when chance would put the sample on it less than once in 2^40.
const EVIDENCE_BITS: f64 = 40.0;
/// A grid that most values would fit by accident is not looked for.
const MOST_CHANCE: f64 = 0.8;
/// The smallest gap in the sample is tried as up to this many steps.
const MOST_STEPS_IN_GAP: u32 = 1 << 17;
/// Beyond this the digits are a double's own.
const MOST_DIGITS: i32 = 14;

/// `unit` says that the values are meant to be uniform on 0 to 1, so they may be fractions.
pub fn grid(values: &[f64], unit: bool) -> Grid {
    let printed = printed_grid(values, unit);
    if !unit || values.iter().all(|&x| x == values[0]) {
        return printed;
    }
    let step = printed.step_at(0.5);
    // R prints 15 digits, and arithmetic costs a few last places.
    let error = if step > 0.0 { step * 0.5001 } else { 6e-16 };
    binary_fractions(values, step, error)
        .or_else(|| other_fractions(values, error))
        .unwrap_or(printed)
}

fn printed_grid(values: &[f64], unit: bool) -> Grid {
    let largest = values.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    let whole_digits = if largest > 1.0 { largest.log10().ceil() as i32 } else { 0 };
    let decimals = (i32::from(unit)..=MOST_DIGITS - whole_digits).map(Grid::Decimals);
    let candidates = [
        decimals.into_iter().find(|grid| grid.holds(values)),
        (1..MOST_DIGITS).map(Grid::Digits).find(|grid| grid.holds(values)),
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

/// The grid of this denominator, if the sample is on it beyond chance.
fn fractions(values: &[f64], denominator: u64, error: f64, count: usize) -> Option<Grid> {
    let scale = denominator as f64;
    // With no room for error, the largest values of a float are on its finest grid anyway.
    let chance = if error > 0.0 { 2.0 * error * scale } else { 2.0 / 3.0 };
    let grid = |denominator, midpoints| Grid::Fractions { denominator, midpoints, error };
    if chance > MOST_CHANCE
        || -chance.log2() * (count as f64) < EVIDENCE_BITS
        || !grid(denominator, false).holds(values)
    {
        return None;
    }
    let halved = grid(denominator / 2, true);
    let all_odd =
        denominator.is_multiple_of(2) && count as f64 >= EVIDENCE_BITS && halved.holds(values);
    Some(if all_odd && denominator >= 2 * LEAST_DENOMINATOR {
        halved
    } else {
        grid(denominator, false)
    })
}

/// `step` is that of the printing; a grid finer than it explains nothing.
fn binary_fractions(values: &[f64], step: f64, error: f64) -> Option<Grid> {
    // A sample on 1/2 or 1/4 is on the least grid too, and fails there.
    let denominators = (LEAST_DENOMINATOR.ilog2()..=53).map(|bits| 1u64 << bits);
    denominators.take_while(|&denominator| denominator as f64 * step <= 1.0).find_map(
        |denominator| {
            // Where rounding would hide the grid, only values exactly on it count.
            let hidden = 2.0 * error * denominator as f64 > MOST_CHANCE;
            fractions(values, denominator, if hidden { 0.0 } else { error }, values.len())
        },
    )
}

/// Takes the smallest gap as 1, 2, 3, ... steps, and sharpens each guess on ever larger gaps.
fn other_fractions(values: &[f64], error: f64) -> Option<Grid> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.dedup();
    let ladder = ladder_of_gaps(&sorted);
    let (smallest, slack) = (*ladder.first()?, 2.0 * error);
    (1..=MOST_STEPS_IN_GAP)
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
            let denominator = (2.0 / (low + high)).round() as u64;
            let denominator = denominator.max(1) * LEAST_DENOMINATOR.div_ceil(denominator.max(1));
            // The denominator was fitted, so a few values are spent on it.
            fractions(values, denominator, error, sorted.len().saturating_sub(4))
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
    use crate::dither::mix;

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
        assert_eq!(found(|w| (over(w, 1 << 32) + 2f64.powi(-33)).to_string()), "32 bits");
        assert_eq!(found(|w| over(w, 1 << 24).to_string()), "24 bits");
        assert_eq!(found(|w| f64::from(unit(w) as f32).to_string()), "single precision");
        assert_eq!(found(|w| over(w, 4294967088).to_string()), "steps of 1/4294967088");
        assert_eq!(found(|w| format!("{:.6}", over(w, 32767))), "steps of 1/32767");
        assert_eq!(found(|w| format!("{:.6}", over(w, 32768))), "15 bits");
        assert_eq!(found(|w| format!("{:.1}", unit(w))), "1 decimal place");
        assert_eq!(found(|w| format!("{:.2}", unit(w))), "2 decimal places");
        assert_eq!(found(|w| format!("{:.6}", unit(w))), "6 decimal places");
        assert_eq!(found(|w| format!("{:.5e}", unit(w))), "6 significant digits");
        assert_eq!(found(|w| format!("{:.1e}", unit(w))), "2 significant digits");
    }
}
