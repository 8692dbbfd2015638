//! Drives one statistic over a stream: to a report, or to a p-value for each block.

use crate::decode::Reader;
use crate::error::{Result, bail};
use crate::math::dither::Dither;
use crate::model::Model;
use crate::pvalue::ln_complement;
use crate::report::Report;
use crate::sample::Block;
use crate::statistic::{Context, Outcome, ReportOptions, Statistic};

/// Makes a statistic for a model, given the number of values in each row if that is fixed.
pub type Factory<'a> = &'a dyn Fn(&Model, Option<usize>) -> Result<Box<dyn Statistic>>;

/// A statistic with a watch for constant input, which some statistics find perfectly ordinary.
struct Watched {
    statistic: Box<dyn Statistic>,
    first: Option<u64>,
    constant: bool,
    count: u64,
}

impl Watched {
    fn new(statistic: Box<dyn Statistic>, watch: bool) -> Self {
        Self {
            constant: watch && statistic.own_hypothesis().is_none(),
            statistic,
            first: None,
            count: 0,
        }
    }

    fn feed(&mut self, block: Block) -> Result<()> {
        self.count += block.len() as u64;
        self.constant = self.constant
            && (0..block.len()).all(|i| *self.first.get_or_insert(block.word(i)) == block.word(i));
        self.statistic.feed(block)
    }

    fn outcomes(&self, context: &Context, alpha: f64) -> Vec<Outcome> {
        let mut outcomes = self.statistic.outcomes(context);
        if context.options.textbook {
            return outcomes.into_iter().map(Outcome::by_hand).collect();
        }
        if !self.constant || self.count < 2 {
            return outcomes;
        }
        // The grid of a constant is a guess, so its chance is taken generously.
        let atom = if context.model.range().is_some() || context.model.hypothesis.is_discrete() {
            context.model.max_point_mass()
        } else {
            context.model.max_point_mass().clamp(1e-16, 0.1)
        };
        let ln_chance = (self.count - 1) as f64 * atom.ln();
        // A lopsided law gives long stretches of one value.
        if context.model.hypothesis.is_discrete() && ln_chance >= alpha.ln() {
            return outcomes;
        }
        for outcome in outcomes
            .iter_mut()
            .filter(|outcome| outcome.skip.as_ref().is_none_or(|skip| skip.needs.is_none()))
        {
            if ln_chance < alpha.ln() {
                outcome.ln_p = if outcome.skip.take().is_some() {
                    ln_chance
                } else {
                    outcome.ln_p.min(ln_chance)
                };
                outcome.alarms.clear();
                *outcome = outcome.clone().alarm(f64::NEG_INFINITY, "every value is the same");
            } else {
                *outcome = outcome
                    .clone()
                    .skipped("every value is the same, but there are too few to rule out chance");
            }
        }
        outcomes
    }
}

pub struct Filter<'a> {
    pub tool: &'static str,
    pub factory: Factory<'a>,
    pub alpha: f64,
    /// False for a table of counts, where equal entries are a perfect fit.
    pub is_sample: bool,
    pub options: ReportOptions,
}

impl Filter<'_> {
    pub fn report(&self, reader: &mut Reader) -> Result<Report> {
        let mut watched =
            Watched::new((self.factory)(&reader.model(), reader.row_len())?, self.is_sample);
        let rows = reader
            .row_hint()
            .map(|m| m.to_string())
            .filter(|_| self.is_sample && watched.statistic.own_hypothesis().is_none());
        while let Some(block) = reader.next_block()? {
            watched.feed(block)?;
        }
        let mut context = Context { options: self.options, ..Context::plain(reader.model()) };
        let results = watched.statistic.result_count(&context).max(1) as f64;
        context.level = Some(if results == 1.0 || self.options.textbook {
            self.alpha
        } else {
            -(ln_complement(self.alpha.ln()) / results).exp_m1()
        });
        let outcomes = watched.outcomes(&context, self.alpha);
        let allowance = outcomes
            .iter()
            .find_map(|outcome| outcome.allowance.filter(|_| outcome.skip.is_none()));
        let hypothesis =
            watched.statistic.own_hypothesis().unwrap_or_else(|| reader.hypothesis().to_string());
        let mut report = Report::of_filter(
            self.tool,
            reader.summary(),
            hypothesis,
            self.alpha,
            outcomes,
            self.options.textbook,
        );
        report.notes.extend(reader.notes().iter().map(|m| m.to_string()));
        report.notes.extend(
            allowance
                .map(|allowance| format!("{allowance}; --textbook gives the hand calculation")),
        );
        report.advise(reader, rows);
        Ok(report)
    }

    /// Hands each batch of p-values to `emit`, and returns how many values were left over.
    pub fn blocks(
        &self,
        reader: &mut Reader,
        length: u64,
        smooth: bool,
        mut emit: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<u64> {
        let row_len = reader.row_len();
        let fresh = |model: &Model| {
            Ok::<_, crate::error::ToolError>(Watched::new(
                (self.factory)(model, row_len)?,
                self.is_sample,
            ))
        };
        let mut watched = fresh(&reader.model())?;
        let mut p_values = Vec::new();
        let mut index = 0;
        while reader.advance()? {
            let (model, mut block) = (reader.model(), reader.block());
            let dither = Dither::keyed_by(block);
            while !block.is_empty() {
                let part = (length - watched.count).min(block.len() as u64) as usize;
                watched.feed(block.slice(0..part))?;
                block = block.slice(part..block.len());
                if watched.count == length {
                    index += 1;
                    let context = Context {
                        model,
                        jitter: smooth.then(|| dither.unit(!index)),
                        level: None,
                        options: self.options,
                    };
                    let outcome = watched.outcomes(&context, 1.0).swap_remove(0);
                    if let Some(skip) = outcome.skip {
                        bail!("block {index} of {length} values: {} {}", outcome.test, skip.reason);
                    }
                    if smooth && outcome.cautious {
                        bail!(
                            "with {} and an unknown rounding the p-values are valid but not uniform: add --unsmoothed to have them anyway",
                            model.resolution()
                        );
                    }
                    p_values.push(outcome.ln_p.exp());
                    watched = fresh(&model)?;
                }
            }
            emit(&p_values)?;
            p_values.clear();
        }
        if index == 0 {
            bail!("the input ends after {} values, short of one block of {length}", watched.count);
        }
        Ok(watched.count)
    }
}
