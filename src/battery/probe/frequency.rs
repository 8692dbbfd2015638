//! Chi-square on the values, with the pattern of a failure put in words.

use super::single_tests::{bins_for, serial};
use super::{Made, Probe};
use crate::battery::units::Units;
use crate::battery::view::Shape;
use crate::finding::{Finding, FrequencyPattern, Occurrences, RangeCount, Symptom};
use crate::model::Model;
use crate::pvalue::chi_square;

use crate::sample::Block;
use crate::statistic::chi_square::Serial;
use crate::statistic::chi_square::worst_cell;
use crate::statistic::{Context, Outcome, OutcomeName, Skip, Statistic};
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
        return Err(Skip::NeedsDiscreteDistribution);
    }
    Ok(Box::new(DiscreteFit(Serial::per_value(model))))
}

impl Probe for DiscreteFit {
    fn feed(&mut self, block: Block) {
        self.0.feed(block).expect("counting has no limit");
    }

    fn outcomes(&mut self, model: &Model) -> Vec<Outcome> {
        let named = |outcome: Outcome| Outcome { name: OutcomeName::OfRow, ..outcome };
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
            let finding = bins.diagnosis(outcome.ln_p < LN_FITS);
            Outcome { name: OutcomeName::OfRow, finding, ..outcome }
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

    fn came_up(&self, bins: Range<usize>) -> RangeCount {
        let (observed, expected) = self.totals(bins.clone());
        RangeCount {
            values: self.units.bins(bins, self.seen.len()),
            count: Occurrences { observed, expected },
        }
    }

    /// Patterns are looked for only if there is a `misfit` to explain.
    fn diagnosis(&self, misfit: bool) -> Option<Finding> {
        let (count, total) = (self.seen.len(), self.due.iter().sum::<f64>());
        let worst = worst_cell(self.seen, self.due.iter().map(|due| due / total))?;
        let one = worst.cell..worst.cell + 1;
        let biased_value = |is_only_bias| {
            let RangeCount { values, count: Occurrences { observed, expected } } =
                self.came_up(one.clone());
            Finding::BiasedValue { values, observed, expected, is_only_bias }
        };
        let named = |pattern| Finding::from(Symptom::FrequencyPattern { pattern, bins: count });
        if count == 2 || !misfit {
            return Some(biased_value(misfit));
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
        let missing: Vec<RangeCount> = ends
            .into_iter()
            .filter(|end| self.totals(end.clone()).1 > 12.0)
            .map(|end| self.came_up(end))
            .collect();
        if !missing.is_empty() && is_flat && !inner.clone().any(|bin| is_empty(&bin)) {
            return Some(named(FrequencyPattern::MissingEnds(missing)));
        }
        let step = |split: usize| self.misfit(|&bin| bin < split);
        let split = (1..count)
            .map(|split| (step(split), split))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(1, |best| best.1);
        let (low, high) = (self.rate(0..split), self.rate(split..count));
        let stepped = FrequencyPattern::Step {
            below: self.came_up(0..split),
            above: self.came_up(split..count),
            is_modulo_bias: low > high && self.units.model.range().is_some(),
        };
        let is_end = |bin: &usize| *bin == 0 || *bin == count - 1;
        let mut patterns = vec![
            (self.misfit(|bin| one.contains(bin)), biased_value(true)),
            (step(split), named(stepped)),
        ];
        if count > 3
            && (0.35..0.65)
                .contains(&(self.rate([0, count - 1].into_iter()) / self.rate(1..count - 1)))
        {
            let ends = [self.came_up(0..1), self.came_up(count - 1..count)];
            patterns.push((self.misfit(is_end), named(FrequencyPattern::HalvedEnds(ends))));
        }
        // A step inside a bin fits a little worse than one on its edge.
        let slack = self.misfit(|_| false) / count as f64;
        match patterns.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((misfit, finding))
                if chi_square::ln_upper((misfit - slack).max(0.0), count as f64 - 2.0)
                    > LN_FITS =>
            {
                Some(finding)
            }
            _ => Some(biased_value(false)),
        }
    }
}
