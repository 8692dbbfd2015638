//! Names what is plainly wrong with the samples, to explain a low figure. No verdict rests on it.

use super::catalogue::LAGS;
use super::predictor::matches_by_lag;
use super::series::{Series, match_chance};
use serde::Serialize;

/// A flaw is named only this many standard errors away from chance.
const CLEAR: f64 = 6.0;
/// The standard errors mean little where a commonest value or a match is expected less often.
const MIN_EXPECTED: f64 = 30.0;

#[derive(Debug, Serialize)]
pub struct Flaw {
    pub kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<usize>,
    pub meaning: String,
}

/// `possible` is the number of values that a sample could take.
pub fn flaws(series: &Series, possible: usize) -> Vec<Flaw> {
    let count = series.len() as f64;
    let error = |share: f64| ((share * (1.0 - share)).max(MIN_EXPECTED / count) / count).sqrt();
    let lags = LAGS.min(series.len() / 2);
    let rate = |(lag, matches): (u32, u32)| f64::from(matches) / (count - f64::from(lag));
    let rates: Vec<f64> = (1..).zip(matches_by_lag(series, lags)).map(rate).collect();
    let (chance, best) = (match_chance(&series.counts), rates.iter().copied().fold(0.0, f64::max));
    let mut flaws = Vec::new();
    let mut found = |kind, period, meaning| flaws.push(Flaw { kind, period, meaning });

    // Repeats make the count of a value scatter as if there were fewer samples.
    let memory: f64 = rates.iter().map(|rate| (rate - chance) / (1.0 - chance)).sum();
    if best - chance > CLEAR * error(chance) {
        // Multiples of a period match as well as the period does.
        let near_best = best - (best - chance) / 10.0 - 4.0 * error(best);
        let enough = near_best.max(chance + CLEAR * error(chance));
        let typical = rates.iter().sum::<f64>() / lags as f64;
        let everywhere = best - typical < (typical - chance).max(5.0 * error(chance));
        let skipped = rates.iter().take_while(|&&rate| rate < enough.min(best)).count();
        let lag = if everywhere { 1 } else { 1 + skipped };
        let matches = format!(
            "{} of the time, where chance gives {}",
            percent(rates[lag - 1]),
            percent(chance)
        );
        if lag > 1 {
            let meaning = format!(
                "There is a period of {lag}: a sample equals the one {lag} before it {matches}."
            );
            found("period", Some(lag), meaning);
        } else if everywhere && best < 0.9 {
            let meaning = format!("The source drifts: nearby samples are equal {matches}.");
            found("drift", None, meaning);
        } else {
            let meaning =
                format!("The source is sticky: a sample repeats the one before it {matches}.");
            found("stickiness", None, meaning);
        }
    } else if chance - rates[0] > CLEAR * error(chance) {
        let meaning = format!(
            "The source changes too often: a sample repeats the one before it {} of the time, where chance gives {}.",
            percent(rates[0]),
            percent(chance)
        );
        found("alternation", None, meaning);
    }

    let commonest = series.counts.iter().max().map_or(0.0, |&most| most as f64 / count);
    let fair = 1.0 / possible as f64;
    if commonest - fair > CLEAR * error(fair) * (1.0 + 2.0 * memory.max(0.0)).sqrt() {
        let meaning = format!(
            "There is a bias: the commonest value comes up {} of the time, where {} would be even.",
            percent(commonest),
            percent(fair)
        );
        found("bias", None, meaning);
    }
    flaws
}

fn percent(share: f64) -> String {
    format!("{:.*}%", if share < 0.1 { 2 } else { 1 }, 100.0 * share)
}
