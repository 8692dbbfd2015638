//! The min-entropy of a noise source, by the estimators of NIST SP 800-90B (2018), section 6.3.
//!
//! They run on the samples and on their bit string, and the least figure stands (section 3.1.3).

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
pub use text::text;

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
/// The count that the standard asks for (section 3.1.1).
const ENOUGH_SAMPLES: u64 = 1_000_000;
const NO_CERTIFICATION: &str = "an estimate is not a certification: no test of samples can show that a source is unpredictable, and SP 800-90B also asks for a model of the noise, restart tests and health tests";

/// Two tasks take most of the time, so more threads than this would only hold more memory.
const MAX_THREADS: usize = 4;

/// A piece of the work, which stores its own result.
type Task<'a> = Box<dyn FnOnce() + Send + 'a>;

/// For each group of estimators, its members' figures; empty where the group did not run.
type GroupEstimates = [Vec<Option<f64>>; GROUPS.len()];

/// `progress` is told the number of tasks each time that one ends.
pub fn assess(
    samples: &Samples,
    input: InputSummary,
    at_least: Option<f64>,
    progress: impl Fn(u64) + Sync,
) -> Result<Assessment> {
    let original = Series::new(samples.narrow.clone());
    // Samples of two values are a bit string already. Where some patterns of bits are no sample,
    // a bit string would measure the numbering: a fair die would get under one bit.
    let (width, has_bits) = (samples.width(), samples.levels.is_power_of_two());
    let bits = (original.alphabet_size() > 2 && has_bits)
        .then(|| Series::bit_string(&samples.narrow, width));
    let uneven = (original.alphabet_size() > 2 && !has_bits).then(|| {
        format!(
            "a sample is one of {} values, which is no power of two, so there is no bit string to assess; NIST's program would write each in binary, and may give a much lower figure",
            samples.levels
        )
    });
    let (mut on_samples, mut on_bits) = (GroupEstimates::default(), GroupEstimates::default());
    let (mut structure, mut flaws, mut shannon_entropy) = (Ok(None), Vec::new(), 0.0);
    // The long tasks come first, so that the threads end together.
    let mut tasks: Vec<Task> = vec![Box::new(|| structure = predictable::exact_rule(samples))];
    if let Some(bits) = &bits {
        tasks.extend(estimations(bits, &mut on_bits));
    }
    tasks.extend(estimations(&original, &mut on_samples));
    tasks.push(Box::new(|| shannon_entropy = samples.shannon_entropy()));
    if original.alphabet_size() > 1 {
        tasks.push(Box::new(|| flaws = flaws::flaws(&original, samples.levels)));
    }
    run_all(tasks, progress)?;

    let (structure, results) = (structure?, results(&on_samples, &on_bits, width));
    let (min_entropy, set_by) = lowest(&results);
    let least = |figure: fn(&EstimatorResult) -> Option<f64>| {
        results.iter().filter_map(figure).reduce(f64::min)
    };
    let predictable = structure.is_some();
    let verdict = match at_least {
        Some(least) if predictable || min_entropy < least => Some(Verdict::Fail),
        Some(_) => Some(Verdict::Pass),
        None => predictable.then_some(Verdict::Structured),
    };
    let short = (input.count < ENOUGH_SAMPLES).then(|| {
        format!(
            "only {}: the standard asks for a million, and with fewer the figure is less sure",
            counted(input.count, "sample")
        )
    });
    let some_entropy = (min_entropy > 0.0).then_some(min_entropy);
    Ok(Assessment {
        tool: TOOL,
        input,
        verdict,
        at_least,
        min_entropy,
        shannon_entropy,
        bits_per_sample: width,
        most_entropy: (samples.levels as f64).log2(),
        h_original: least(|result| result.h_original).unwrap_or(min_entropy),
        h_bitstring: least(|result| result.h_bitstring),
        set_by,
        flaws,
        predictable,
        structure,
        samples_for_256_bits: some_entropy.map(|bits| (256.0 / bits).ceil() as u64),
        health_tests: some_entropy.map(|bits| HealthCutoffs::new(bits, width == 1)),
        results,
        warnings: short.into_iter().collect(),
        notes: samples
            .notes
            .iter()
            .cloned()
            .chain(uneven)
            .chain([NO_CERTIFICATION.to_owned()])
            .collect(),
    })
}

/// Starts the tasks in order, and tells `progress` their number each time that one ends.
fn run_all(tasks: Vec<Task>, progress: impl Fn(u64) + Sync) -> Result<()> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
    let pool = ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| invalid!("cannot start a thread: {error}"))?;
    let (count, progress) = (tasks.len() as u64, &progress);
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

/// Whether the figure would change if these 32-bit words were read as narrower samples. Even bytes
/// score alike at any width. Raw noise does not: one byte in four would hide its stickiness.
pub fn depends_on_word_size(samples: &Samples) -> bool {
    !rereadings::bytes_of_words(&samples.whole, 4).looks_even() && changes(&samples.whole) > 0
}

/// A task for each group of estimators that applies.
fn estimations<'a>(series: &'a Series, figures: &'a mut GroupEstimates) -> Vec<Task<'a>> {
    let groups = GROUPS.iter().zip(figures);
    let mut groups: Vec<_> =
        groups.filter(|(group, _)| !group.bits_only || series.alphabet_size() <= 2).collect();
    // The pair that sorts suffixes takes the longest.
    groups.sort_by_key(|(group, _)| std::cmp::Reverse(group.members.len()));
    let tasks = groups.into_iter().map(|(group, figures)| -> Task {
        Box::new(move || {
            *figures = match series.alphabet_size() {
                1 => vec![Some(0.0); group.members.len()],
                _ => (group.estimate)(series),
            }
        })
    });
    tasks.collect()
}

fn results(
    on_samples: &GroupEstimates,
    on_bits: &GroupEstimates,
    width: u32,
) -> Vec<EstimatorResult> {
    let mut results = Vec::new();
    for ((group, on_samples), on_bits) in GROUPS.iter().zip(on_samples).zip(on_bits) {
        for (index, &Estimator { name, section, .. }) in group.members.iter().enumerate() {
            let [h_original, h_bitstring] =
                [on_samples, on_bits].map(|figures| figures.get(index).copied().flatten());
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

/// The least figure, and the first estimator to give it.
fn lowest(results: &[EstimatorResult]) -> (f64, LowestEstimate) {
    let estimators = GROUPS.iter().flat_map(|group| group.members);
    let figures = results.iter().zip(estimators).filter_map(|(result, estimator)| {
        let on = if result.min_entropy == result.h_original { "samples" } else { "bit string" };
        let named = LowestEstimate { test: estimator.name, on, meaning: estimator.meaning };
        Some((result.min_entropy?, named))
    });
    figures.min_by(|a, b| a.0.total_cmp(&b.0)).expect("any two samples have a commonest value")
}
