//! What is wrong, in a phrase that is short enough for a report's first line.
//!
//! A headline says what a user would notice, and leaves the evidence to the finding's sentence.

use super::across;
use super::sentences::{bit_list, joined, side, tuples};
use crate::finding::{Finding, FrequencyPattern, PolynomialRule, Symptom, ValueRange};
use crate::math::notation::{counted, grouped};
use crate::statistic::AlarmKind;

pub fn of_finding(finding: &Finding) -> String {
    match finding {
        Finding::Stuck { value, position: 1, .. } => format!("every value is {value}"),
        Finding::Stuck { value, position, .. } => {
            format!("the stream is stuck at {value} from value {}", grouped(*position))
        }
        Finding::Cycle { period, .. } => {
            format!("the stream repeats every {} values", grouped(*period))
        }
        Finding::Repeat { distance, .. } => repeat(*distance),
        Finding::Planes { vector, count, .. } => {
            let shape = if vector.len() == 2 { "line" } else { "plane" };
            let planes = match finding.is_harmful() {
                true => format!("only {}", counted(*count, shape)),
                false => format!("parallel {shape}s"),
            };
            format!("{} lie on {planes}", tuples(vector.len()))
        }
        Finding::StuckBits { at_zero, at_one } => match (&at_zero[..], &at_one[..]) {
            ([bit], []) => format!("bit {bit} is always 0"),
            ([], [bit]) => format!("bit {bit} is always 1"),
            (bits, []) => format!("bits {} are always 0", bit_list(bits)),
            ([], bits) => format!("bits {} are always 1", bit_list(bits)),
            _ => format!("{} bits never change", at_zero.len() + at_one.len()),
        },
        Finding::BiasedBit { bit, observed, expected } => {
            format!("bit {bit} is 1 too {}", often(observed > expected))
        }
        Finding::BiasedValue { is_only_bias: false, .. } => {
            "some values come up too often, and others too seldom".to_owned()
        }
        Finding::BiasedValue { values, observed, expected, .. } => {
            let verb = if matches!(values, ValueRange::One(_)) { "comes" } else { "come" };
            format!("{values} {verb} up too {}", often(*observed as f64 > *expected))
        }
        Finding::Outlier { position, is_high, .. } => {
            format!("value {} is far too {}", grouped(*position), side(*is_high))
        }
        Finding::LinearRecurrence { multipliers, .. } => match multipliers.len() {
            1 => "the values come from a linear congruential generator".to_owned(),
            order => format!("each value follows from the {order} before it"),
        },
        Finding::ShiftRegister { length: 0 | 1, .. } => "one bit never changes".to_owned(),
        Finding::ShiftRegister { .. } => {
            "one bit of each value follows from earlier ones".to_owned()
        }
        Finding::Other(symptom) => of_symptom(symptom),
    }
}

fn of_symptom(symptom: &Symptom) -> String {
    use Symptom::*;
    let phrase = match symptom {
        Spikes { spikes, .. } => {
            return match &spikes[..] {
                [run] if run.is_one_run => {
                    format!("the stream sticks at {} for {} values", run.value, grouped(run.count))
                }
                [spike] => format!("{} comes up far too often", spike.value),
                _ => {
                    let values = spikes.iter().map(|spike| &spike.value);
                    format!("{} come up far too often", joined(values, " and "))
                }
            };
        }
        ExtremeValue { spike, .. } => return format!("{} comes up far too often", spike.value),
        PileUp { piles, are_bounds, .. } => {
            let total = grouped(piles.iter().map(|pile| pile.count).sum());
            let place = joined(piles.iter().map(|pile| &pile.value), " and ");
            return match are_bounds {
                true => format!("{total} values sit on the bounds, as if they were clipped"),
                false => format!("{total} values pile up on {place}"),
            };
        }
        Streams(fault) => return across::headline(fault),
        DuplicateIds { places: [first, second], count, .. } => {
            return match count.observed {
                1 => format!("{first} and {second} are the same"),
                copies => format!("{} IDs repeat an earlier one", grouped(copies)),
            };
        }
        BiasedPosition { position, .. } => return format!("the IDs are biased at {position}"),
        UnmatchedPile { pile, .. } => return format!("values pile up on {}", pile.value),
        SameInput { first, second, .. } => {
            return format!("{second} tested the same values as {first}");
        }
        LowBitCycle { bit, bit_period, .. } => {
            let period = grouped(*bit_period);
            return format!(
                "the low bits have short cycles: bit {bit} repeats every {period} values"
            );
        }
        Copies { length, others, .. } => {
            let more = if *others > 0 { ", and so do others" } else { "" };
            return format!("a segment of {} values comes twice{more}", grouped(*length));
        }
        LopsidedRepeat { distance, .. } => return repeat(*distance),
        FurthestCell { cell, count } => {
            return format!("{cell} comes up too {}", often(count.is_excess()));
        }
        ZeroWeight { value, .. } => return format!("{value} came up, but has weight 0"),
        CoarseGrid(grid) => {
            return format!("only {} different values can come up", grouped(grid.levels));
        }
        BiasedBits { ones, bits } => {
            return format!(
                "too {} of the bits are ones",
                if 2 * ones > *bits { "many" } else { "few" }
            );
        }
        UnevenItems { subject, .. } | BiasedItem { subject, .. } | BiasedParity { subject, .. } => {
            return format!("the {subject} are not equally common");
        }
        MissingTail { is_high, .. } => {
            return format!("the {}est values never come up", side(*is_high));
        }
        TailCount { is_heavy, .. } => {
            return format!("extreme values come up too {}", often(*is_heavy));
        }
        BitAgreement { differing, .. } => {
            return format!("nearby bits differ too {}", often(differing.is_excess()));
        }
        Correlation { subject, lag, .. } => {
            return format!("{subject} that are {lag} apart are correlated");
        }
        Autocorrelation { lag, .. } => {
            return format!("values that are {} apart are correlated", grouped(*lag as u64));
        }
        LeadingDigits { dimension } | Collisions { dimension, .. } => {
            return format!("{} are not evenly spread", tuples(*dimension));
        }
        Tuples { subject, .. } => return format!("the {subject} depend on each other"),
        AdjacentRepeats { subject, count } => {
            return format!("neighbouring {subject} are equal too {}", often(count.is_excess()));
        }
        Repeats { count } => return format!("values repeat too {}", often(count.is_excess())),
        EqualSpacings { in_low_bits: false, dimension, .. } => {
            return format!("{} are too regularly spaced", tuples(*dimension));
        }
        LaggedSum { lags, .. } => {
            return format!(
                "each value follows from those {} and {} before it",
                lags.near, lags.far
            );
        }
        LaggedBias { lags, .. } => {
            return format!("each value depends on those {} and {} before it", lags.near, lags.far);
        }

        FrequencyPattern { pattern, .. } => return of_pattern(pattern),
        ZeroWeightCell { .. } => "a value came up that has weight 0",
        DistributionFunction => "the values have the wrong distribution",
        LaterDraws { .. } => "later draws do not follow the weights",
        SamplesDiffer { .. } | PointsDiffer { .. } => {
            "the two samples have different distributions"
        }
        Counter { .. } => "the values go in equal steps, like a counter",
        Dependence { .. } => "each value depends on the one before",
        LowBits { .. } | EqualSpacings { .. } => "the low bits of the values show patterns",
        Runs | Orderings { .. } | Maxima { .. } => "the order of the values is not random",
        OneSided => "every value is on one side of the median",
        Gaps { .. } => "small values come in bursts, or too evenly",
        HammingRuns { .. }
        | HammingDistribution { .. }
        | HammingMean { .. }
        | HammingTails { .. } => "the bits of one value depend on those of others",
        RepeatDistances | RepeatDistance { .. } => "values repeat at the wrong distances",
        RelatedAroundPattern(_) => "a few bits of nearby values give away others",
        PatternRepeats { count, .. } if count.is_excess() => "patterns of bits repeat too often",
        PatternRepeats { .. } => "patterns of bits repeat too seldom",
        UnevenPermutations { .. } | ItemPositions { .. } | ItemSuccessors { .. } => {
            "the shuffles are unfair"
        }
        Polynomial { rule: PolynomialRule::Quadratic { .. }, .. } => {
            "the values come from a quadratic congruential generator"
        }
        Polynomial { .. } => "the values come from an inversive congruential generator",
        LaggedBits { .. } | Parity { .. } | LowRank { .. } => "some bits predict others",
        Fraction { .. } | Differences { .. } => "earlier values predict later ones",
        WorstJob { .. } | WorstAlarm { .. } => "one of the jobs fails",
        WorstStructure { .. } => "one job's values are predictable",
        SummedEvidence { .. } => "the jobs fail when they are taken together",
    };
    phrase.to_owned()
}

fn of_pattern(pattern: &FrequencyPattern) -> String {
    let phrase = match pattern {
        FrequencyPattern::MissingEnds(ends) => {
            return format!(
                "{} never came up",
                joined(ends.iter().map(|end| &end.values), " and ")
            );
        }
        FrequencyPattern::Step { is_modulo_bias: true, .. } => {
            "low values come up too often, as with modulo bias"
        }
        FrequencyPattern::Step { .. } => "one part of the range comes up more often than the rest",
        FrequencyPattern::HalvedEnds(_) => {
            "the two ends of the range come up half as often as they should"
        }
    };
    phrase.to_owned()
}

/// The headline of a test that failed by an alarm, and has no finding.
pub fn of_alarm(kind: AlarmKind) -> String {
    match kind {
        AlarmKind::TooRegular | AlarmKind::TooEven => {
            "the values are spread too evenly to be random".to_owned()
        }
        _ => kind.to_string(),
    }
}

fn repeat(distance: u64) -> String {
    match distance {
        1 => "the same value comes many times in a row".to_owned(),
        _ => format!("values come again, {} positions later", grouped(distance)),
    }
}

fn often(is_excess: bool) -> &'static str {
    if is_excess { "often" } else { "seldom" }
}
