//! Makes sure that constant input never passes. Some statistics find it perfectly ordinary: it has
//! no correlation, for example, and a fitted distribution fits it.

use crate::sample::Block;
use crate::statistic::error::Result;
use crate::statistic::{AlarmKind, Context, Outcome, Skip, Statistic};

/// The grid of a constant real is only a guess, so the probability of its value is kept between
/// about that of one double and that of one decimal digit.
const CONSTANT_PROBABILITIES: (f64, f64) = (1e-16, 0.1);

/// A statistic, with a check of whether all its values are the same.
pub struct ConstantGuard {
    pub statistic: Box<dyn Statistic>,
    pub count: u64,
    first: Option<u64>,
    /// True while every value has equalled the first, and false from the start if that is no fault.
    is_constant: bool,
}

impl ConstantGuard {
    pub fn new(statistic: Box<dyn Statistic>, is_sample: bool) -> Self {
        let is_constant = is_sample && statistic.own_hypothesis().is_none();
        Self { statistic, count: 0, first: None, is_constant }
    }

    pub fn feed(&mut self, block: Block) -> Result<()> {
        self.count += block.len() as u64;
        self.is_constant = self.is_constant
            && (0..block.len()).all(|i| *self.first.get_or_insert(block.word(i)) == block.word(i));
        self.statistic.feed(block)
    }

    /// The statistic's outcomes. Constant input fails them if its probability is under `alpha`, and
    /// otherwise skips them.
    pub fn outcomes(&self, context: &Context, alpha: f64) -> Vec<Outcome> {
        let outcomes = self.statistic.outcomes(context);
        if context.options.textbook {
            return outcomes.into_iter().map(Outcome::by_hand).collect();
        }
        if !self.is_constant || self.count < 2 {
            return outcomes;
        }
        let model = &context.model;
        let is_discrete = model.hypothesis.is_discrete();
        let (min, max) = CONSTANT_PROBABILITIES;
        let probability = match model.range().is_some() || is_discrete {
            true => model.max_point_mass(),
            false => model.max_point_mass().clamp(min, max),
        };
        let ln_p = (self.count - 1) as f64 * probability.ln();
        let overruled = |outcome: Outcome| match outcome.skip {
            // A test that wants more values still says so.
            Some(skip) if skip.needs().is_some() => outcome,
            skip if ln_p < alpha.ln() => {
                let ln_p = if skip.is_some() { ln_p } else { outcome.ln_p.min(ln_p) };
                Outcome { ln_p, skip: None, alarms: Vec::new(), ..outcome }
                    .alarm(f64::NEG_INFINITY, AlarmKind::Constant)
            }
            // A lopsided distribution gives long runs of one value, which the statistic can judge.
            _ if is_discrete => outcome,
            _ => outcome.skipped(Skip::ShortConstant),
        };
        outcomes.into_iter().map(overruled).collect()
    }
}
