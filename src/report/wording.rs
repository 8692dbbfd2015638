//! The English for a report's typed parts, other than its findings: why a test was skipped, what an
//! alarm means, the notes, and why there is no verdict. Every rendering takes its words from here.

use super::sentences::joined;
use super::text::TextStyle;
use super::{
    Cause, FaultRole, NoVerdict, Note, Report, SweepGaps, TestReport, TestResult, Verdict,
    headlines,
};
use crate::math::notation::{counted, grouped};
use crate::statistic::{AlarmKind, Allowance, CourseFormula, OwnHypothesis, Skip};
use std::fmt::{self, Display, Formatter};

const SIDE_EFFECT: &str = "This result may be only a side effect of the main fault.";

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Structured => "structured",
            Self::Fail => "fail",
            Self::Skipped => "skipped",
            Self::Error => "error",
        }
    }
}

impl TestResult {
    /// Why the test was skipped, or why it failed whatever its p-value.
    pub(crate) fn reason(&self) -> Option<String> {
        let alarm = || self.alarm.map(|alarm| alarm.kind.to_string());
        self.outcome.skip.map(|skip| skip.to_string()).or_else(alarm)
    }

    /// What the rejection says about the source, in a sentence.
    pub(crate) fn meaning(&self) -> Option<String> {
        if self.role == Some(FaultRole::SideEffect) {
            return Some(SIDE_EFFECT.to_owned());
        }
        let lead = if self.is_on_words() {
            "With the values joined or cut into 32-bit words: "
        } else {
            ""
        };
        self.rejected_for().map(|finding| format!("{lead}{finding}"))
    }
}

impl TestReport {
    /// What the first of the causes is, in a phrase. It is `None` if nothing was found.
    pub fn headline(&self) -> Option<String> {
        // By hand a single result may be rejected though the run passes.
        let cause = *self.main_causes().first().filter(|_| self.verdict != Verdict::Pass)?;
        let phrase = match (cause.finding(), cause) {
            (Some(finding), _) => headlines::of_finding(finding),
            (None, Cause::Tested(TestResult { alarm: Some(alarm), .. })) => {
                headlines::of_alarm(alarm.kind)
            }
            (None, _) => "the values do not fit the hypothesis".to_owned(),
        };
        Some(if cause.is_on_words() { format!("as 32-bit words, {phrase}") } else { phrase })
    }
}

impl Report {
    /// What follows "ERROR" in a report that has no verdict.
    pub(crate) fn no_verdict_words(&self, style: TextStyle) -> String {
        match self.tests.no_verdict {
            Some(NoVerdict::TooFewValues { .. }) if !style.gives_advice => {
                "too few values".to_owned()
            }
            _ => self.error_words().unwrap_or_default(),
        }
    }

    /// What the values were tested against.
    pub(crate) fn hypothesis_words(&self) -> String {
        match &self.tests.own_hypothesis {
            None => self.hypothesis.to_string(),
            Some(OwnHypothesis::Shuffles { items }) => format!("fair shuffles of {items}"),
            Some(OwnHypothesis::Draws { drawn, items }) => {
                format!("fair draws of {drawn} from {items}")
            }
            Some(OwnHypothesis::Reference { name, count }) => {
                format!("the {count} values of {name}")
            }
            Some(OwnHypothesis::WeightedDraws { drawn, items }) => {
                format!("draws of {drawn} from {items} by weight")
            }
            Some(OwnHypothesis::ReferencePoints { name, count, dimension }) => {
                format!("the {count} points of {name}, in {dimension} dimensions")
            }
            Some(OwnHypothesis::EachJob) => "each job's hypothesis".to_owned(),
        }
    }

    /// Why there is no verdict, if there is none.
    pub(crate) fn error_words(&self) -> Option<String> {
        let count = self.tests.count;
        Some(match self.tests.no_verdict.as_ref()? {
            NoVerdict::TooFewValues { needs } => {
                // The battery has no textbook option.
                let works_by_hand =
                    |result: &TestResult| result.outcome.works_by_hand && result.origin.is_none();
                let by_hand = match self.tests.results.iter().any(works_by_hand) {
                    true => "; add --textbook to work an exercise on so few",
                    false => "",
                };
                format!(
                    "too little data for any test: {count} values, and the least demanding needs {needs}{by_hand}"
                )
            }
            NoVerdict::NoTestRan(Some(skip)) => format!("no test could run: {skip}"),
            NoVerdict::NoTestRan(None) => "no test could run: none was chosen".to_owned(),
            NoVerdict::Shortfall { shortfall, so_far } => {
                let evidence = match so_far {
                    Verdict::Fail => {
                        format!("those already fail, as -n {} will confirm", shortfall.count)
                    }
                    Verdict::Error => "they are too few for any test".to_owned(),
                    _ => "no test had failed".to_owned(),
                };
                format!("{}; {evidence}", shortfall.described("-n"))
            }
            NoVerdict::IncompleteSweep(gaps) => gaps.to_string(),
            NoVerdict::MixedPrecision(streams) => {
                let [(first, own), (second, other)] = &**streams;
                format!(
                    "{first} has {own} and {second} has {other}, so they cannot be tested as one sample: write every stream with the same precision"
                )
            }
            NoVerdict::TooCoarse => format!(
                "no test failed, but rounding to {} leaves so few values that most faults would not show: write more digits, or use tochi",
                self.input.resolution
            ),
        })
    }

    /// The notes in the order in which they are shown: on the verdict, the input, the method, and
    /// what to do next. The advice stands among them if it is `with_advice`.
    pub(crate) fn note_words(
        &self,
        with_advice: bool,
        is_needed: impl Fn(&Note) -> bool,
    ) -> Vec<String> {
        // Advice on the format gives a likelier reason for a bias than raw noise is.
        let is_apt = |note: &&Note| self.advice.is_none() || **note != Note::MayBeRawNoise;
        let notes_on = |topic: NoteTopic| {
            let notes = self.tests.notes.iter().filter(is_apt).filter(|note| is_needed(note));
            notes.filter(move |note| note.topic() == topic).map(Note::to_string)
        };
        notes_on(NoteTopic::Verdict)
            .chain(self.input_notes.iter().cloned())
            .chain(notes_on(NoteTopic::Method))
            .chain(self.advice.clone().filter(|_| with_advice))
            .chain(notes_on(NoteTopic::Run))
            .collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum NoteTopic {
    Verdict,
    Method,
    Run,
}

impl Note {
    fn topic(&self) -> NoteTopic {
        match self {
            Self::RejectedOnlyAlone { .. } => NoteTopic::Verdict,
            Self::Allowance(_) | Self::CourseFormula(_) | Self::TestedAsLevels(_) => {
                NoteTopic::Method
            }
            Self::MayBeRawNoise
            | Self::StoppedEarly { .. }
            | Self::IncompleteSweep(_)
            | Self::UnfinishedJob { .. } => NoteTopic::Run,
        }
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::RejectedOnlyAlone { results } => write!(
                f,
                "a result fails when it is judged alone, as by hand, but that is no surprise among {results} results"
            ),
            Self::Allowance(allowance) => {
                write!(f, "{allowance}; --textbook gives the hand calculation")
            }
            Self::CourseFormula(formula) => formula.fmt(f),
            Self::TestedAsLevels(levels) => write!(
                f,
                "since the last digits may be rounded, most tests used only about {} digits of each value",
                (*levels as f64).log10().round()
            ),
            Self::MayBeRawNoise => f.write_str(
                "if these are raw samples of a noise source, such faults are normal: rngentropy, with the same input flags, measures their entropy",
            ),
            Self::StoppedEarly { count } => {
                write!(f, "stopped at the first failure, after {} values", grouped(*count))
            }
            Self::IncompleteSweep(gaps) => gaps.fmt(f),
            Self::UnfinishedJob { job, error } => {
                write!(f, "{job} did not finish: {}", error.as_deref().unwrap_or("it has no p-value"))
            }
        }
    }
}

impl Display for SweepGaps {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let more = if self.missing > self.first_missing.len() as u64 { ", ..." } else { "" };
        let gaps = [
            (self.missing > 0).then(|| {
                let first = joined(&self.first_missing, ", ");
                format!("{} missing ({first}{more})", counted(self.missing, "job"))
            }),
            self.miscount.map(|(present, expected)| {
                format!("{} present and {} expected", counted(present, "job"), grouped(expected))
            }),
            (self.unfinished > 0)
                .then(|| format!("{} failed to run", counted(self.unfinished, "job"))),
        ];
        write!(f, "the sweep is incomplete: {}", joined(gaps.into_iter().flatten(), "; "))
    }
}

impl Display for Skip {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NeedsValues(count) => return write!(f, "needs {} values", grouped(*count)),
            Self::NeedsTotal(total) => return write!(f, "needs more cells, or a total of {total}"),
            Self::NeedsStreams(count) => return write!(f, "needs {count} streams"),
            Self::NeedsBits(bits) => return write!(f, "needs {bits} bits in a value"),
            Self::NeedsRange(size) => return write!(f, "needs a range of {size} values"),
            Self::WeightsMismatch { counts, weights } => {
                return write!(f, "there are {counts} counts and {weights} weights");
            }
            Self::NeedsWholeBits => "needs values that are a whole number of bits",
            Self::NeedsExactValues => "needs the generator's own integers, not rounded values",
            Self::NeedsReals => "needs reals from a continuous distribution",
            Self::NeedsDiscreteDistribution => "needs a discrete --dist or --weights",
            Self::LowBitsAreWholeValue => "the low bits are the whole value",
            Self::TooFewDistinctValues => "too few of the values differ",
            Self::NoVariance => "the values do not vary",
            Self::ShortConstant => "every value is the same, but there are too few to rule out chance",
            Self::AllOnOneSide => "every value is on one side of the cutoff",
            Self::SingleCell => "one cell holds every possible value",
            Self::ZeroMean => "the mean of these counts is 0",
            Self::CannotEstimate => "the parameters cannot be estimated from these values",
            Self::TooCoarseToFit => "the values are rounded too coarsely to judge a fitted distribution; tochi can",
            Self::TooCoarseForDistribution => "the values are rounded too coarsely for this distribution",
            Self::UnknownRounding => "its mean depends on how the values were rounded; the centred test does not",
            Self::InfiniteByHand => "by hand A² is infinite, since a value is at the very end of the distribution; leave out --textbook to allow for rounding",
            Self::IntegersLoseDigits => "integers this large lose digits as reals: give their --range",
            Self::SortedDraws => "every row is sorted, and --weights needs the items in the order in which they were drawn",
            Self::NotComputable => "its p-value could not be computed",
        })
    }
}

impl Display for AlarmKind {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TooRegular => "too regular: the fit is closer than chance allows, as with a counter or a whole period",
            Self::TooEven => "too regular: the counts are more even than chance allows, as when a small state runs through much of its period",
            Self::Constant => "every value is the same",
            Self::Impossible => "a value came up that has weight 0",
            Self::PileUp => "values pile up on one point",
            Self::Ties => "far too many values equal their neighbour",
            Self::DrawnTogether => "some numbers are drawn together far too often",
            Self::OutlyingCell => "one cell is far off",
            Self::ItemPosition => "one item comes in one position far too often or too seldom",
            Self::FixedPoints => "items keep their position far too often or too seldom",
            Self::ItemSuccessor => "one item follows another far too often or too seldom",
        })
    }
}

impl Display for Allowance {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::UnequalCells => "the cells hold unequal shares of the possible values, so they do not expect equal counts",
            Self::RoundedDistance => "D allows for the rounding of the values",
            Self::SpreadValues => "each rounded value is spread over the values that it stands for",
            Self::MatchedDecimals => "one sample has fewer decimals, so the other was rounded to match",
            Self::BrokenTies => "equal neighbours were put in a random order",
            Self::RoundedMoments => "the mean and variance are those of rounded values",
        })
    }
}

impl Display for CourseFormula {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::DisjointVariance => "we do not decide by the variance 7/(144n): it ignores that the pairs overlap, and so rejects good data too often",
            Self::RoundedMatrix => "we do not decide by the five-digit matrix that books print: its rounding errors show in V",
            Self::SampleMedian => "we do not decide by the sample's median, since the hypothesis gives the true one; --cutoff median does",
        })
    }
}
