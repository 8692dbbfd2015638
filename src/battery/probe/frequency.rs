//! Chi-square on the values, with the pattern of a failure put in words.

use super::borrowed::{bins_for, serial};
use super::{Made, Probe, times};
use crate::battery::units::Units;
use crate::battery::view::Shape;
use crate::model::Model;
use crate::pvalue::chi_square;
use crate::report::findings::PATTERN;
use crate::sample::Block;
use crate::statistic::chi_square::Serial;
use crate::statistic::chi_square::worst_cell;
use crate::statistic::{Context, Outcome, Statistic};
use std::ops::Range;

const MAX_BINS: usize = 1024;
/// A pattern explains a failure if the misfit that it leaves is at least this likely.
const LN_FITS: f64 = -7.0;

struct Frequency {
    units: Units,
    model: Model,
    serial: Serial,
}

pub fn frequency(shape: &Shape) -> Made {
    let model = Model::integers(shape.range);
    Ok(Box::new(Frequency {
        units: shape.units.clone(),
        model,
        serial: serial(&model, bins_for(shape, 1, MAX_BINS), 1),
    }))
}

struct DiscreteFit(Serial);

pub fn discrete_fit(shape: &Shape) -> Made {
    let model = &shape.units.model;
    if !model.hypothesis.is_discrete() {
        return Err("needs a discrete --dist or --weights".to_owned());
    }
    Ok(Box::new(DiscreteFit(Serial::per_value(model))))
}

impl Probe for DiscreteFit {
    fn feed(&mut self, block: Block) {
        self.0.feed(block).expect("counting has no limit");
    }

    fn outcomes(&mut self, model: &Model) -> Vec<Outcome> {
        let named = |outcome: Outcome| outcome.with(PATTERN, "one value");
        self.0.outcomes(&Context::plain(*model)).into_iter().map(named).collect()
    }
}

impl Probe for Frequency {
    fn feed(&mut self, block: Block) {
        self.serial.feed(block).expect("counting has no limit");
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let explained = |outcome: Outcome| {
            let bins = Bins::new(self.serial.counts(), &self.units);
            let (pattern, meaning) = bins.diagnosis(outcome.ln_p < LN_FITS);
            outcome.with_some(PATTERN, pattern).meaning(meaning)
        };
        self.serial.outcomes(&Context::plain(self.model)).into_iter().map(explained).collect()
    }
}

struct Bins<'a> {
    seen: &'a [u64],
    due: Vec<f64>,
    units: &'a Units,
}

impl<'a> Bins<'a> {
    fn new(seen: &'a [u64], units: &'a Units) -> Self {
        let per_level = seen.iter().sum::<u64>() as f64 / units.levels.size();
        let levels =
            |bin| units.first_level(bin + 1, seen.len()) - units.first_level(bin, seen.len());
        Self {
            seen,
            due: (0..seen.len()).map(|bin| levels(bin) as f64 * per_level).collect(),
            units,
        }
    }

    fn totals(&self, bins: impl Iterator<Item = usize>) -> (u64, f64) {
        bins.fold((0, 0.0), |(seen, due), bin| (seen + self.seen[bin], due + self.due[bin]))
    }

    fn rate(&self, bins: impl Iterator<Item = usize>) -> f64 {
        let (seen, due) = self.totals(bins);
        seen as f64 / due
    }

    /// Pearson's sum when the bins in `part` have one rate and the others another.
    fn misfit(&self, part: impl Fn(&usize) -> bool) -> f64 {
        let all = 0..self.seen.len();
        let rates =
            [self.rate(all.clone().filter(|bin| !part(bin))), self.rate(all.clone().filter(&part))];
        let term = |bin: usize| {
            let due = self.due[bin] * rates[usize::from(part(&bin))];
            if due > 0.0 { (self.seen[bin] as f64 - due).powi(2) / due } else { 0.0 }
        };
        all.map(term).sum()
    }

    fn came_up(&self, bins: Range<usize>) -> String {
        let (seen, due) = self.totals(bins.clone());
        format!("{} came up {}", self.units.bins(bins, self.seen.len()), times(seen, due))
    }

    /// Patterns are looked for only if there is a `misfit` to explain.
    fn diagnosis(&self, misfit: bool) -> (Option<&'static str>, String) {
        let (count, total) = (self.seen.len(), self.due.iter().sum::<f64>());
        let Some(worst) = worst_cell(self.seen, self.due.iter().map(|due| due / total)) else {
            return (None, String::new());
        };
        let one = worst.cell..worst.cell + 1;
        let plain = format!("The values are not equally common: {}.", self.came_up(one.clone()));
        if count == 2 || !misfit {
            return (misfit.then_some("one value"), plain);
        }
        let empty = |seen: &&u64| **seen == 0;
        let ends = [
            0..self.seen.iter().take_while(empty).count(),
            count - self.seen.iter().rev().take_while(empty).count()..count,
        ];
        let (inner, is_empty) = (ends[0].end..ends[1].start, |bin: &usize| self.seen[*bin] == 0);
        // The first and last bins that hold anything may be partly missing.
        let partial = 2.0 * total / inner.len().max(1) as f64
            * f64::from(self.units.levels.size() > count as f64);
        let is_flat =
            chi_square::ln_upper((self.misfit(is_empty) - partial).max(0.0), inner.len() as f64)
                > LN_FITS;
        let missing: Vec<String> = ends
            .into_iter()
            .filter(|end| self.totals(end.clone()).1 > 12.0)
            .map(|end| self.came_up(end))
            .collect();
        if !missing.is_empty() && is_flat && !inner.clone().any(|bin| is_empty(&bin)) {
            return (
                Some("missing end"),
                format!("An end of the range is missing: {}.", missing.join(", and ")),
            );
        }
        let step = |split: usize| self.misfit(|&bin| bin < split);
        let split = (1..count)
            .map(|split| (step(split), split))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(1, |best| best.1);
        let (low, high) = (self.rate(0..split), self.rate(split..count));
        let stepped = match low > high && self.units.model.range().is_some() {
            true => (
                "modulo bias",
                "That step is the mark of modulo bias: a remainder was taken of a range that is no multiple of this one.",
            ),
            false => ("step", "The frequency changes there in one step."),
        };
        let is_end = |bin: &usize| *bin == 0 || *bin == count - 1;
        let mut patterns = vec![
            (self.misfit(|bin| one.contains(bin)), "one value", plain.clone()),
            (
                step(split),
                stepped.0,
                format!(
                    "The values are not equally common: {}, and {}. {}",
                    self.came_up(0..split),
                    self.came_up(split..count),
                    stepped.1
                ),
            ),
        ];
        if count > 3
            && (0.35..0.65)
                .contains(&(self.rate([0, count - 1].into_iter()) / self.rate(1..count - 1)))
        {
            let ends = format!("{}, and {}", self.came_up(0..1), self.came_up(count - 1..count));
            patterns.push((self.misfit(is_end), "halved ends", format!("Both ends of the range come up half as often as the rest, as when a scaled real is rounded and not cut: {ends}.")));
        }
        // A step inside a bin fits a little worse than one on its edge.
        let slack = self.misfit(|_| false) / count as f64;
        match patterns.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((misfit, pattern, meaning))
                if chi_square::ln_upper((misfit - slack).max(0.0), count as f64 - 2.0)
                    > LN_FITS =>
            {
                (Some(pattern), meaning)
            }
            _ => (None, plain),
        }
    }
}
