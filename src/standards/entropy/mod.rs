//! This module estimates the min-entropy of a noise source for `rngentropy`, by the estimators of
//! NIST SP 800-90B (2018), section 6.3. Min-entropy is -log2 of the probability of the best guess
//! at the next sample.
//!
//! [`Samples`] reduces the input to at most 8 bits a sample. [`assess`] runs the estimators on
//! those samples and on their bit string, and takes the lowest estimate (section 3.1.3). Beside
//! them, `regularity` and `predictable` look for what the estimators would miss, which lowers the
//! figure that can be claimed. `plain_flaws` and `explanation` say why the figure is low. `iid`, `restart`
//! and `conditioning` are the other parts of the standard.
//!
//! NIST's program `ea_non_iid` departs from the text in four ways, and this follows the program. The normal quantile is not
//! rounded to 2.576. The equation for a predictor's longest run is solved to full precision. In the MultiMMC estimator, a
//! sample with no guess does not end a run, and a model guesses only where those of lower order do.

pub mod assessment;
mod catalogue;
pub mod conditioning;
mod confidence;
mod estimates;
mod estimator;
mod explanation;
mod flaw;
pub mod health;
pub mod iid;
mod plain_flaws;
mod predictable;
mod predictor;
mod regularity;
mod remarks;
mod rereadings;
pub mod restart;
mod samples;
mod series;
#[cfg(test)]
mod tests;

pub use catalogue::Estimator;
pub use conditioning::{Conditioner, MAX_VETTED_BITS};
pub use flaw::Flaw;
pub use predictable::{ExactRule, Rule};
pub use regularity::{Candidate, Cause, Evidence, Rates, Tone};
pub use remarks::{EntropyError, Note, Warning};
pub use rereadings::{View, depends_on_word_size};
pub use samples::{MAX_SAMPLES, MAX_WIDTH, Samples};

use assessment::{Assessment, EstimatorResult, IidResult};
use catalogue::{IID_TRACK, NON_IID_TRACK};
use estimates::{Estimates, Task};
use health::HealthCutoffs;
use iid::all_pass;
use restart::{Restarts, SanityCheck};
use series::Series;
use statistics::verdict::Verdict;
use std::sync::LazyLock;

/// The number of samples that the standard asks for (section 3.1.1).
const RECOMMENDED_SAMPLES: u64 = 1_000_000;

/// With fewer samples, the chi-square tests have next to no cells, and nearly anything would pass as IID.
const MIN_IID_SAMPLES: u64 = 1000;

/// What the user asks for beyond the estimate.
#[derive(Debug, Clone, Copy, Default)]
pub struct Request {
    /// The entropy that the samples must have.
    pub at_least: Option<f64>,
    pub iid: bool,
    pub restart: bool,
    /// The estimate that the restart tests check, if it is not to be made from the same samples.
    pub initial: Option<f64>,
    pub conditioner: Option<Conditioner>,
}

/// A step of the work that has been done.
pub enum Step {
    /// The permutation tests have made so many of their shuffles, of which there are at most so many.
    Shuffles(u32, u32),
    /// One of so many tasks has ended.
    Task(u64),
}

/// Assesses the samples.
pub fn assess(
    samples: &Samples,
    request: Request,
    progress: impl Fn(Step) + Sync,
) -> Result<Assessment, EntropyError> {
    let (width, max_entropy) = (samples.width(), (samples.levels as f64).log2());
    let count = samples.narrow.len() as u64;
    if request.restart && samples.narrow.len() != restart::SIDE.pow(2) {
        return Err(EntropyError::RestartCount(count));
    } else if request.iid && count < MIN_IID_SAMPLES {
        return Err(EntropyError::TooFewForIid { count, needs: MIN_IID_SAMPLES });
    } else if request.initial.is_some_and(|initial| initial > max_entropy) {
        return Err(EntropyError::InitialTooHigh { max_entropy });
    }
    let columns = request.restart.then(|| restart::transposed(&samples.narrow));
    let by_columns = columns.clone().map(Series::new);
    let original = Series::new(samples.narrow.clone());
    let is_varied = original.alphabet_size() > 1;
    let regularity =
        LazyLock::new(|| is_varied.then(|| regularity::find(samples, &original)).flatten());
    let iid = request.iid.then(|| {
        let standard = || {
            let of_rows = iid::test(&samples.narrow, &original, &progress);
            let columns = columns.as_ref().zip(by_columns.as_ref()).filter(|_| all_pass(&of_rows));
            (
                of_rows,
                columns
                    .map_or(Vec::new(), |(samples, series)| iid::test(samples, series, &progress)),
            )
        };
        // The standard's tests miss long patterns and faint tones, so there must be no regularity either.
        let ((iid_tests, column_iid_tests), regularity) = rayon::join(standard, || *regularity);
        let iid = regularity.is_none() && all_pass(&iid_tests) && all_pass(&column_iid_tests);
        IidResult { iid, iid_tests, column_iid_tests }
    });
    // Samples that are not IID are assessed as if that had not been asked.
    let is_iid = iid.as_ref().is_some_and(|result| result.iid);
    let track = if is_iid { IID_TRACK } else { NON_IID_TRACK };

    // Samples of two values are a bit string already. If the number of levels is not a power of
    // two, some patterns of bits never occur, so a bit string would measure the encoding and not
    // the source: a fair die would get under one bit.
    let has_bits = samples.levels.is_power_of_two();
    let bits = (original.alphabet_size() > 2 && has_bits)
        .then(|| Series::bit_string(&samples.narrow, width));
    let [mut on_samples, mut on_bits, mut on_columns]: [Estimates; 3] = Default::default();
    let (mut structure, mut flaws, mut shannon_entropy) = (Ok(None), Vec::new(), 0.0);
    // The long tasks come first, so that the threads end together.
    let mut tasks: Vec<Task> = vec![Box::new(|| structure = predictable::exact_rule(samples))];
    if let Some(bits) = &bits {
        tasks.extend(estimates::tasks(bits, track, &mut on_bits));
    }
    if is_varied {
        tasks.push(Box::new(|| _ = LazyLock::force(&regularity)));
        tasks.push(Box::new(|| flaws = plain_flaws::find(&original, samples.levels)));
    }
    if let Some(columns) = &by_columns {
        tasks.extend(estimates::tasks(columns, track, &mut on_columns));
    }
    tasks.extend(estimates::tasks(&original, track, &mut on_samples));
    tasks.push(Box::new(|| shannon_entropy = samples.shannon_entropy()));
    estimates::run_all(tasks, |count| progress(Step::Task(count)))
        .map_err(EntropyError::Threads)?;

    let (structure, regularity) = (structure.map_err(EntropyError::Threads)?, *regularity);
    let result = |&estimator| estimates::result(estimator, [&on_samples, &on_bits], width);
    let results = Vec::from_iter(track.iter().map(result));
    let (estimate, set_by) = estimates::lowest(&results);
    let min_of = |estimate: fn(&EstimatorResult) -> Option<f64>| {
        results.iter().filter_map(estimate).reduce(f64::min)
    };
    let h_original = min_of(|result| result.h_original).unwrap_or(estimate);
    let restarts = columns.map(|columns| {
        let initial_entropy = request.initial.unwrap_or(estimate);
        let column_entropy = on_columns.iter().filter_map(|one| one.1).fold(max_entropy, f64::min);
        let sanity_check = SanityCheck::of(samples, &columns, initial_entropy);
        Restarts { initial_entropy, row_entropy: h_original, column_entropy, sanity_check }
    });
    let min_entropy = restarts.as_ref().map_or(Some(estimate), Restarts::entropy);
    // This is the one place where the claim is made: it is the least of all that applies. The restart tests take the
    // user's word for the initial estimate, which may be from the wrong track, so the samples' own estimate applies too.
    let bounds = [min_entropy.unwrap_or(0.0), estimate]
        .into_iter()
        .chain(regularity.map(|found| found.entropy));
    let figure = bounds.fold(max_entropy, f64::min);
    let predictable = structure.is_some();
    let claimable_entropy = if predictable { 0.0 } else { figure };

    let is_tested = request.at_least.is_some() || request.iid || request.restart;
    let falls_short = request.at_least.is_some_and(|required| figure < required);
    let is_dependent = request.iid && !is_iid;
    let verdict = match predictable || falls_short || min_entropy.is_none() || is_dependent {
        true if is_tested => Some(Verdict::Fail),
        true => Some(Verdict::Structured),
        false => is_tested.then_some(Verdict::Pass),
    };
    let is_doubtful = iid.iter().flat_map(|result| &result.iid_tests).any(|test| test.is_doubtful);
    let is_wide = request.conditioner.is_some_and(|one| one.output_bits > MAX_VETTED_BITS);
    let warnings = [
        (count < RECOMMENDED_SAMPLES).then_some(Warning::FewSamples(count)),
        is_doubtful.then_some(Warning::SparseTable),
        is_wide.then_some(Warning::WideOutput),
    ];
    let no_bit_string =
        (original.alphabet_size() > 2 && !has_bits).then_some(Note::NoBitString(samples.levels));
    // With under half of the rows' estimate, the columns have a fault of their own.
    let is_weak = restarts.as_ref().is_some_and(|one| one.column_entropy < one.row_entropy / 2.0);
    let weak_columns = by_columns.as_ref().filter(|_| is_weak);
    let lowest = (estimate, set_by);
    let flaws = explanation::flaws((samples, &original), lowest, flaws, regularity, weak_columns);
    let positive_entropy = (figure > 0.0).then_some(figure);
    Ok(Assessment {
        verdict,
        at_least: request.at_least,
        min_entropy: min_entropy.unwrap_or(0.0),
        claimable_entropy,
        iid,
        restarts,
        conditioned: request
            .conditioner
            .map(|conditioner| conditioner.applied(claimable_entropy, samples.whole_width())),
        shannon_entropy,
        bits_per_sample: width,
        max_entropy,
        h_original,
        h_bitstring: min_of(|result| result.h_bitstring),
        flaws,
        set_by,
        structure,
        samples_for_256_bits: positive_entropy.map(|bits| (256.0 / bits).ceil() as u64),
        health_tests: positive_entropy.map(|bits| HealthCutoffs::new(bits, original.is_binary())),
        results,
        warnings: warnings.into_iter().flatten().collect(),
        notes: samples.notes.iter().cloned().chain(no_bit_string).collect(),
    })
}
