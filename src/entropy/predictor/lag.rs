//! Section 6.3.8: guesses that a symbol repeats the one a fixed distance before it.

use super::scoreboard::Scoreboard;
use crate::entropy::series::Series;
use crate::math::kernel::{WORD, kernel};

/// Two words of history hold this many lags.
const MAX_LAGS: usize = 2 * WORD;

pub fn lag(series: &Series, lags: usize) -> Option<f64> {
    let trials = series.len().checked_sub(1).filter(|&trials| trials >= 2)?;
    Some(play_lags(series, lags).performance.min_entropy(trials, series.alphabet()))
}

/// For each lag from 1, the number of symbols that equal the one so far before.
pub fn matches_by_lag(series: &Series, lags: usize) -> Vec<u32> {
    play_lags(series, lags).scores
}

kernel! {
    /// Compares 64 places at once, one bit of the symbols at a time.
    fn play_lags(series: &Series, lags: usize) -> Scoreboard {
        let planes: Vec<Vec<u64>> = (0..series.alphabet().next_power_of_two().ilog2())
            .map(|bit| [0, 0].into_iter().chain(series.plane(bit)).collect())
            .collect();
        let mut board = Scoreboard::new(lags);
        for (word, start) in (0..series.len()).step_by(WORD).enumerate() {
            let from = |place: usize| match place.saturating_sub(start) {
                WORD.. => 0,
                skipped => u64::MAX << skipped,
            };
            let present = !from(series.len());
            let mut right = [present; MAX_LAGS];
            for plane in &planes {
                let (older, old, now) = (plane[word], plane[word + 1], plane[word + 2]);
                for index in 0..WORD {
                    right[index] &= !(now ^ (now << index << 1 | old >> (WORD - 1 - index)));
                    right[WORD + index] &= !(now ^ (old << index << 1 | older >> (WORD - 1 - index)));
                }
            }
            if start < MAX_LAGS {
                (1..).zip(&mut right).for_each(|(lag, right)| *right &= from(lag));
            }
            board.play(&right[..lags], |_| present);
        }
        board
    }
}
