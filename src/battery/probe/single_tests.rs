//! The single tests' accumulators, sized to the view.

use super::{Made, Probe};
use crate::battery::view::Shape;
use crate::finding::Symptom;
use crate::model::Model;
use crate::sample::{Block, Range};
use crate::statistic::chi_square::Serial;
use crate::statistic::correlation::{Correlation, CorrelationTest};
use crate::statistic::ks::Ks;
use crate::statistic::runs::{Cutoff, Runs, RunsTest};
use crate::statistic::{Context, Outcome, OutcomeName, ReportOptions, Statistic};

const MAX_CELLS: usize = 4096;

type SymptomOf = dyn Fn(usize, &Outcome) -> Symptom + Send;

struct Borrowed<S> {
    statistic: S,
    model: Model,
    /// The bits of each item that are kept, and room for them.
    masked: Option<(u32, Vec<u32>)>,
    /// The finding for the outcome with this index, if the statistic gives none of its own.
    symptom: Box<SymptomOf>,
}

impl<S: Statistic> Probe for Borrowed<S> {
    fn feed(&mut self, block: Block) {
        let block = match &mut self.masked {
            None => block,
            Some((mask, bits)) => {
                let mask = *mask;
                bits.clear();
                bits.extend(block.narrow().iter().map(|word| word & mask));
                Block::Narrow(bits)
            }
        };
        self.statistic.feed(block).expect("the battery's statistics have no limit to pass");
    }

    fn outcomes(&mut self, _: &Model) -> Vec<Outcome> {
        let outcomes = self.statistic.outcomes(&Context::plain(self.model));
        let is_alone = outcomes.len() == 1;
        let adopted = |(index, mut outcome): (usize, Outcome)| {
            let finding =
                outcome.finding.take().unwrap_or_else(|| (self.symptom)(index, &outcome).into());
            let name = if is_alone { OutcomeName::OfRow } else { outcome.name };
            Outcome { name, table: Vec::new(), finding: Some(finding), ..outcome }
        };
        outcomes.into_iter().enumerate().map(adopted).collect()
    }
}

fn borrowed<S: Statistic>(statistic: S, model: Model, symptom: Symptom) -> Borrowed<S> {
    Borrowed { statistic, model, masked: None, symptom: Box::new(move |_, _| symptom.clone()) }
}

/// The most bins an axis can have with `cells` at most, and ten tuples a cell in a short sample.
pub fn bins_for(shape: &Shape, dimension: usize, cells: usize) -> u32 {
    let cells = shape.whole_len.map_or(cells, |len| cells.min(len / dimension / 10));
    ((cells as f64 + 0.5).powf(1.0 / dimension as f64) as u32).max(2)
}

pub fn serial(model: &Model, bins: u32, dimension: usize) -> Serial {
    Serial::new(model, bins, dimension).expect("the battery's tables are small")
}

pub fn serial_high<const DIMENSION: usize>(shape: &Shape) -> Made {
    let (model, bins) = (Model::integers(shape.range), bins_for(shape, DIMENSION, MAX_CELLS));
    let symptom = Symptom::LeadingDigits { dimension: DIMENSION };
    Ok(Box::new(borrowed(serial(&model, bins, DIMENSION), model, symptom)))
}

pub fn serial_low<const DIMENSION: usize>(shape: &Shape) -> Made {
    let bits = bins_for(shape, DIMENSION, MAX_CELLS).ilog2().min(shape.good_bits);
    let model = Model::integers(Range::of_bits(bits));
    let symptom = Symptom::LowBits { dimension: DIMENSION, modulus: 1 << bits };
    let masked = Some(((1 << bits) - 1, Vec::new()));
    Ok(Box::new(Borrowed {
        masked,
        ..borrowed(serial(&model, 1 << bits, DIMENSION), model, symptom)
    }))
}

pub fn ks(shape: &Shape) -> Made {
    let model = Model::integers(shape.range);
    let ks = Ks::new(&model, ReportOptions::default());
    Ok(Box::new(borrowed(ks, model, Symptom::DistributionFunction)))
}

pub fn runs(shape: &Shape) -> Made {
    let model = Model::integers(shape.range);
    let runs =
        Runs::new(&model, &RunsTest::ALL, Cutoff::HypothesisMedian, ReportOptions::default())
            .expect("a range has two sides");
    Ok(Box::new(borrowed(runs, model, Symptom::Runs)))
}

pub fn correlation(shape: &Shape) -> Made {
    correlation_to(10, shape)
}

pub fn neighbour_correlation(shape: &Shape) -> Made {
    correlation_to(1, shape)
}

fn correlation_to(last_lag: usize, shape: &Shape) -> Made {
    let (model, subject) = (Model::integers(shape.range), shape.view.subject());
    let statistic =
        Correlation::new(&model, &[CorrelationTest::Centred], &Vec::from_iter(1..=last_lag), false);
    let symptom = move |index: usize, outcome: &Outcome| Symptom::Correlation {
        subject,
        lag: index as u64 + 1,
        r: outcome.statistic.unwrap_or(0.0),
    };
    Ok(Box::new(Borrowed { statistic, model, masked: None, symptom: Box::new(symptom) }))
}
