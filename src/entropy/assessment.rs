//! Everything that was found: one value, rendered as text or JSON.

use super::flaws::Flaw;
use super::health::HealthCutoffs;
use super::predictable::ExactRule;
use crate::input::InputSummary;
use crate::report::Verdict;
use serde::Serialize;

/// Entropies are in bits a sample, unless named otherwise.
#[derive(Debug, Serialize)]
pub struct Assessment {
    pub tool: &'static str,
    pub input: InputSummary,
    /// With no `at_least` there is nothing to pass: then only `structured`, or none.
    pub verdict: Option<Verdict>,
    pub at_least: Option<f64>,
    pub min_entropy: f64,
    pub shannon_entropy: f64,
    /// The width of the samples that the estimators saw.
    pub bits_per_sample: u32,
    /// What independent and uniform samples of that kind would hold.
    pub most_entropy: f64,
    /// The standard's H_original, and its H_bitstring in bits a bit.
    pub h_original: f64,
    pub h_bitstring: Option<f64>,
    pub set_by: LowestEstimate,
    pub flaws: Vec<Flaw>,
    pub predictable: bool,
    pub structure: Option<ExactRule>,
    pub samples_for_256_bits: Option<u64>,
    pub health_tests: Option<HealthCutoffs>,
    pub results: Vec<EstimatorResult>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct LowestEstimate {
    pub test: &'static str,
    /// "samples" or "bit string".
    pub on: &'static str,
    pub meaning: &'static str,
}

#[derive(Debug, Serialize)]
pub struct EstimatorResult {
    pub test: &'static str,
    pub section: &'static str,
    /// The lesser of `h_original` and the width times `h_bitstring`.
    pub min_entropy: Option<f64>,
    pub h_original: Option<f64>,
    pub h_bitstring: Option<f64>,
    /// Why there is no figure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'static str>,
}

impl Assessment {
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("an assessment has only string keys") + "\n"
    }
}
