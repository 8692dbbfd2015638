//! This module estimates the min-entropy of a noise source for `rngentropy`, by the estimators of
//! NIST SP 800-90B (2018), section 6.3. Min-entropy is -log2 of the probability of the best guess
//! at the next sample.
//!
//! [`Samples`] reduces the input to at most 8 bits a sample. [`assess`] runs the estimators on
//! those samples and on their bit string, and takes the lowest estimate (section 3.1.3). Beside
//! them, `flaws` looks for the reason why the estimate is low, and `predictable` looks for a
//! deterministic rule, which the estimators would miss. [`text()`] writes the result for a reader.

mod assessment;
mod catalogue;
mod confidence;
mod estimator;
mod flaws;
mod health;
mod predictable;
mod predictor;
mod rereadings;
mod samples;
mod series;
#[cfg(test)]
mod tests;
mod text;

pub use samples::{MAX_SAMPLES, Samples};
pub use text::{one_line, text};

use crate::error::{Result, invalid};
use crate::input::InputSummary;
use crate::math::notation::counted;
use crate::report::Verdict;
use assessment::{Assessment, EstimatorResult, LowestEstimate};
use catalogue::{Estimator, GROUPS};
use health::HealthCutoffs;
use rayon::ThreadPoolBuilder;
use series::{Series, changes};

pub const TOOL: &str = "rngentropy";
/// The number of samples that the standard asks for (section 3.1.1).
const RECOMMENDED_SAMPLES: u64 = 1_000_000;
const NO_CERTIFICATION: &str = "an estimate is not a certification: no test of samples can show that a source is unpredictable, and SP 800-90B also asks for a model of the noise, restart tests and health tests";

/// Two tasks take most of the time, so more threads than this would only hold more memory.
const MAX_THREADS: usize = 4;

/// A piece of the work, which stores its result in a variable that it borrows.
type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// For each group of estimators, its members' estimates. The list is empty if the group did not
/// run.
type GroupEstimates = [Vec<Option<f64>>; GROUPS.len()];

/// Assesses the samples. If `at_least` is given, the verdict says whether they have that much
/// min-entropy. Each time a task ends, `progress` is called with the total number of tasks.
pub fn assess(
    samples: &Samples,
    input: InputSummary,
    at_least: Option<f64>,
    progress: impl Fn(u64) + Sync,
) -> Result<Assessment> {
    let original = Series::new(samples.narrow.clone());
    // Samples of two values are a bit string already. If the number of levels is not a power of
    // two, some patterns of bits never occur, so a bit string would measure the encoding and not
    // the source: a fair die would get under one bit.
    let width = samples.width();
    let has_bits = samples.levels.is_power_of_two();
    let bits = (original.alphabet_size() > 2 && has_bits)
        .then(|| Series::bit_string(&samples.narrow, width));
    let no_bit_string_note = (original.alphabet_size() > 2 && !has_bits).then(|| {
        format!(
            "a sample is one of {} values, which is no power of two, so there is no bit string to assess; NIST's program would write each in binary, and may give a much lower figure",
            samples.levels
        )
    });
    let (mut on_samples, mut on_bits) = (GroupEstimates::default(), GroupEstimates::default());
    let mut structure = Ok(None);
    let mut flaws = Vec::new();
    let mut shannon_entropy = 0.0;
    // The long tasks come first, so that the threads end together.
    let mut tasks: Vec<Task> = vec![Box::new(|| structure = predictable::exact_rule(samples))];
    if let Some(bits) = &bits {
        tasks.extend(estimator_tasks(bits, &mut on_bits));
    }
    tasks.extend(estimator_tasks(&original, &mut on_samples));
    tasks.push(Box::new(|| shannon_entropy = samples.shannon_entropy()));
    if original.alphabet_size() > 1 {
        tasks.push(Box::new(|| flaws = flaws::flaws(&original, samples.levels)));
    }
    run_all(tasks, progress)?;

    let structure = structure?;
    let results = results(&on_samples, &on_bits, width);
    let (min_entropy, set_by) = lowest(&results);
    let min_of = |estimate: fn(&EstimatorResult) -> Option<f64>| {
        results.iter().filter_map(estimate).reduce(f64::min)
    };
    let predictable = structure.is_some();
    let verdict = match at_least {
        Some(required) if predictable || min_entropy < required => Some(Verdict::Fail),
        Some(_) => Some(Verdict::Pass),
        None => predictable.then_some(Verdict::Structured),
    };
    let too_few_warning = (input.count < RECOMMENDED_SAMPLES).then(|| {
        format!(
            "only {}: the standard asks for a million, and with fewer the figure is less sure",
            counted(input.count, "sample")
        )
    });
    let positive_entropy = (min_entropy > 0.0).then_some(min_entropy);
    Ok(Assessment {
        tool: TOOL,
        input,
        verdict,
        at_least,
        min_entropy,
        shannon_entropy,
        bits_per_sample: width,
        max_entropy: (samples.levels as f64).log2(),
        h_original: min_of(|result| result.h_original).unwrap_or(min_entropy),
        h_bitstring: min_of(|result| result.h_bitstring),
        set_by,
        flaws,
        predictable,
        structure,
        samples_for_256_bits: positive_entropy.map(|bits| (256.0 / bits).ceil() as u64),
        health_tests: positive_entropy.map(|bits| HealthCutoffs::new(bits, width == 1)),
        results,
        warnings: too_few_warning.into_iter().collect(),
        notes: samples
            .notes
            .iter()
            .cloned()
            .chain(no_bit_string_note)
            .chain([NO_CERTIFICATION.to_owned()])
            .collect(),
    })
}

/// Starts the tasks in order and waits for them all. Each time one ends, it calls `progress` with
/// the total number of tasks.
fn run_all(tasks: Vec<Task>, progress: impl Fn(u64) + Sync) -> Result<()> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| invalid!("cannot start a thread: {error}"))?;
    let count = tasks.len() as u64;
    let progress = &progress;
    pool.scope_fifo(|scope| {
        for task in tasks {
            scope.spawn_fifo(move |_| {
                task();
                progress(count);
            });
        }
    });
    Ok(())
}

/// Whether the estimate depends on these 32-bit words really being the samples, and not each of
/// their bytes. Uniform bytes score alike at any width, and so does a constant. Raw noise does not:
/// assessing only one byte in four would hide the dependence between neighbouring bytes.
pub fn depends_on_word_size(samples: &Samples) -> bool {
    !rereadings::bytes_of_words(&samples.whole, 4).looks_uniform() && changes(&samples.whole) > 0
}

/// Returns a task for each group of estimators that applies to `series`, slowest first.
fn estimator_tasks<'a>(series: &'a Series, estimates: &'a mut GroupEstimates) -> Vec<Task<'a>> {
    let groups = GROUPS.iter().zip(estimates);
    let mut groups: Vec<_> =
        groups.filter(|(group, _)| !group.bits_only || series.alphabet_size() <= 2).collect();
    // The only group with two members sorts suffixes, which takes the longest.
    groups.sort_by_key(|(group, _)| std::cmp::Reverse(group.members.len()));
    let tasks = groups.into_iter().map(|(group, estimates)| -> Task {
        Box::new(move || {
            *estimates = match series.alphabet_size() {
                1 => vec![Some(0.0); group.members.len()],
                _ => (group.estimate)(series),
            }
        })
    });
    tasks.collect()
}

/// Combines the estimates on the samples and on the bit string, in the order of the catalogue.
fn results(
    on_samples: &GroupEstimates,
    on_bits: &GroupEstimates,
    width: u32,
) -> Vec<EstimatorResult> {
    let mut results = Vec::new();
    for ((group, on_samples), on_bits) in GROUPS.iter().zip(on_samples).zip(on_bits) {
        for (index, &Estimator { name, section, .. }) in group.members.iter().enumerate() {
            let [h_original, h_bitstring] =
                [on_samples, on_bits].map(|estimates| estimates.get(index).copied().flatten());
            let scaled = h_bitstring.map(|bits| bits * f64::from(width));
            let min_entropy = h_original.into_iter().chain(scaled).reduce(f64::min);
            let ran = !(on_samples.is_empty() && on_bits.is_empty());
            let reason =
                min_entropy.is_none().then_some(if ran { "too few samples" } else { "needs bits" });
            results.push(EstimatorResult {
                test: name,
                section,
                min_entropy,
                h_original,
                h_bitstring,
                reason,
            });
        }
    }
    results
}

/// Returns the lowest estimate, and the first estimator that gives it.
fn lowest(results: &[EstimatorResult]) -> (f64, LowestEstimate) {
    let estimators = GROUPS.iter().flat_map(|group| group.members);
    let estimates =
        results.iter().zip(estimators).enumerate().filter_map(|(index, (result, estimator))| {
            let on = if result.min_entropy == result.h_original { "samples" } else { "bit string" };
            let set_by =
                LowestEstimate { index, test: estimator.name, on, meaning: estimator.meaning };
            Some((result.min_entropy?, set_by))
        });
    estimates
        .min_by(|(a, _), (b, _)| a.total_cmp(b))
        .expect("any two samples have a commonest value")
}
