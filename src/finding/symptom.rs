//! The findings that the library does not promise to keep, and the data that they share.

use super::ValueRange;
use super::across::StreamFault;
use crate::model::{CoarseGrid, Value};
use num_bigint::BigInt;

/// A finding that has no public variant. A new test adds its own kind here, with its sentence in
/// `report/sentences.rs` and its headline in `report/headlines.rs`.
#[derive(Debug, Clone, PartialEq)]
pub enum Symptom {
    // The frequencies of the values are wrong.
    /// The counts of `bins` equal parts of the range are off in a recognisable way.
    FrequencyPattern {
        pattern: FrequencyPattern,
        bins: usize,
    },
    /// A few single values are far too common `among` the first so many.
    Spikes {
        spikes: Vec<Spike>,
        among: u64,
    },
    /// The lowest or the highest value is far too common. Unlike [`Self::Spikes`], the other values
    /// have not been tested without it.
    ExtremeValue {
        spike: Spike,
        among: u64,
    },
    /// A few values of a continuous distribution come up many times `among` the first so many.
    PileUp {
        piles: Vec<Pile>,
        are_bounds: bool,
        among: u64,
    },
    /// One of two samples has a pile where the other has only `nearby` values.
    UnmatchedPile {
        pile: Pile,
        is_in_reference: bool,
        nearby: u64,
        /// The coordinate that it is in, if the samples are of points.
        column: Option<String>,
    },
    /// Two samples of points differ in this feature. It `is_larger` in the sample than in the reference
    /// where they differ most.
    PointsDiffer {
        feature: PointFeature,
        is_larger: bool,
    },
    /// After the first `known` draws of a row, items are not drawn by their weights.
    LaterDraws {
        known: usize,
        favours_heavy: bool,
    },
    /// The cell of a chi-square table that is furthest from its expected count.
    FurthestCell {
        cell: String,
        count: Occurrences,
    },
    /// Values of weight 0 came up `count` times, and the first was `value`, at `position`.
    ZeroWeight {
        value: Value,
        position: u64,
        count: u64,
    },
    /// In a table of counts, a cell of weight 0 has a count. Cells are numbered from 1.
    ZeroWeightCell {
        cell: usize,
        count: u64,
    },
    /// The reals have too few possible values, and the way they are written does not explain it.
    CoarseGrid(CoarseGrid),
    /// The empirical distribution function is too far from the hypothesis's.
    DistributionFunction,
    /// Of all the `bits`, too many or too few are `ones`.
    BiasedBits {
        ones: u64,
        bits: u64,
    },
    /// Pearson's sum over all the possible items is too large.
    UnevenItems {
        subject: Subject,
        statistic: f64,
        df: u64,
    },
    /// One possible item comes up too often or too seldom.
    BiasedItem {
        subject: Subject,
        item: usize,
        count: Occurrences,
    },
    /// The XOR of the items' bits under `mask` is 1 in this proportion of them.
    BiasedParity {
        subject: Subject,
        mask: usize,
        odd: f64,
    },
    /// Nothing came beyond the `extreme` value, though `expected` values should have.
    MissingTail {
        is_high: bool,
        extreme: Value,
        expected: f64,
    },
    /// The count of values at or beyond one limit, or both, is off. `furthest` is the most extreme
    /// value with its position.
    TailCount {
        at_most: Option<Value>,
        at_least: Option<Value>,
        is_heavy: bool,
        count: Occurrences,
        furthest: Option<(Value, u64)>,
    },
    /// Two samples' distribution functions are furthest apart `at` this value.
    SamplesDiffer {
        at: Value,
        has_more_below: bool,
    },

    // The values depend on each other.
    /// As integers, each of the first `count` values is the one before plus `step`.
    Counter {
        step: i128,
        count: u64,
    },
    /// The lowest `bit` that varies has a cycle of `bit_period`, and the low `bits` together have one of
    /// `period`.
    LowBitCycle {
        bit: u32,
        bit_period: u64,
        bits: u32,
        period: u64,
    },
    /// The `length` values from `position` copy those `distance` before, and so do some `others`.
    Copies {
        distance: u64,
        position: u64,
        length: u64,
        others: u64,
    },
    /// The same as [`super::Finding::Repeat`], among values that are so often equal that a copy could
    /// be chance.
    LopsidedRepeat {
        distance: u64,
        position: u64,
    },
    /// Given the frequencies observed, `after` follows `before` too often or too seldom.
    Dependence {
        before: ValueRange,
        after: ValueRange,
        count: Occurrences,
    },
    /// Of `pairs` pairs of bits that are `lag` apart, the wrong number differ.
    BitAgreement {
        lag: usize,
        pairs: u64,
        differing: Occurrences,
        high_bit_first: bool,
    },
    /// The serial test fails on the leading digits of tuples.
    LeadingDigits {
        dimension: usize,
    },
    /// The serial test fails on tuples of the values' remainders.
    LowBits {
        dimension: usize,
        modulus: u32,
    },
    /// A runs test fails.
    Runs,
    /// There is only one run, since no value crosses the median.
    OneSided,
    /// The items are correlated at one of the first few lags.
    Correlation {
        subject: Subject,
        lag: u64,
        r: f64,
    },
    /// The largest of thousands of autocorrelations is too large.
    Autocorrelation {
        lag: usize,
        r: f64,
    },
    /// The gap test fails. `worst` is a length of gap, where `max_gap` stands for longer ones too.
    Gaps {
        max_gap: usize,
        worst: Option<(usize, Occurrences)>,
    },
    /// The permutation test fails. `worst` is an ordering, as ranks from 1.
    Orderings {
        worst: Option<(Vec<usize>, Occurrences)>,
    },
    /// The maximum-of-8 test fails. `worst` is one of its `bins`, counted from 0.
    Maxima {
        bins: usize,
        worst: Option<(usize, Occurrences)>,
    },
    /// The Hamming weights of neighbouring values are dependent.
    HammingRuns {
        worst: Option<(Vec<HammingClass>, Occurrences)>,
    },
    /// The distribution of the items' Hamming weights is not binomial.
    HammingDistribution {
        subject: Subject,
    },
    /// The items of `bits` bits have the wrong mean Hamming weight.
    HammingMean {
        subject: Subject,
        mean: f64,
        bits: u32,
    },
    /// The wrong number of items have at most `ones` ones, or as few zeros.
    HammingTails {
        subject: Subject,
        ones: usize,
        count: Occurrences,
    },
    /// Overlapping tuples of `length` items are not equally common.
    Tuples {
        subject: Subject,
        length: u32,
    },
    /// The birthday spacings test finds too many equal spacings.
    EqualSpacings {
        dimension: usize,
        in_low_bits: bool,
        count: Occurrences,
    },
    /// The wrong number of points fall in a cell that is already occupied.
    Collisions {
        dimension: usize,
        count: Occurrences,
    },
    /// The wrong number of items equal the one before.
    AdjacentRepeats {
        subject: Subject,
        count: Occurrences,
    },
    /// The wrong number of values equal any earlier one.
    Repeats {
        count: Occurrences,
    },
    /// The distances between repeats of a 16-bit value are not geometric.
    RepeatDistances,
    /// One such distance, or with `or_more` any from it up, comes up too often or too seldom.
    RepeatDistance {
        distance: u64,
        or_more: bool,
        count: Occurrences,
    },
    /// Where two positions agree on this pattern, the bytes around them are related too.
    RelatedAroundPattern(BitPattern),
    /// Positions agree with an earlier one on this pattern too often or too seldom.
    PatternRepeats {
        pattern: BitPattern,
        count: Occurrences,
    },

    /// Several streams are not independent.
    Streams(StreamFault),

    // IDs are faulty.
    /// Too many IDs equal an earlier one. `places` has the first such pair.
    DuplicateIds {
        places: [IdPlace; 2],
        count: Occurrences,
        among: u64,
    },
    /// One position of the IDs is biased. `symbol` is the one that is furthest off there.
    BiasedPosition {
        position: IdPosition,
        symbol: Value,
        count: Occurrences,
    },

    // Shuffles are unfair.
    /// Whole permutations are not equally common. `worst` is an item in a position.
    UnevenPermutations {
        worst: Option<ItemCount<usize>>,
    },
    /// Items are not equally common in each position. `fixed_points` is given if the number of
    /// items that keep their position is off too.
    ItemPositions {
        worst: Option<ItemCount<usize>>,
        fixed_points: Option<Occurrences>,
    },
    /// Items do not follow each other equally often. `worst` is an item with its successor.
    ItemSuccessors {
        worst: Option<ItemCount<Value>>,
    },

    // A rule predicts the values.
    /// The values obey a nonlinear recurrence modulo `modulus`.
    Polynomial {
        rule: PolynomialRule,
        modulus: BigInt,
    },
    /// Each value is a sum of two earlier ones to within a carry, perhaps with an arithmetic
    /// sequence added. `strength` runs from 0 for noise to 1.
    LaggedSum {
        lags: Lags,
        with_sequence: bool,
        strength: f64,
        seed: Option<Seed>,
    },
    /// Each value is biased towards a sum of two earlier ones.
    LaggedBias {
        lags: Lags,
        strength: f64,
    },
    /// The lowest bit differs from the XOR of the bits at these lags in this proportion of cases.
    LaggedBits {
        lags: Vec<usize>,
        differing: f64,
    },
    /// The XOR of these (lag, bit) terms is 1 in this proportion of cases.
    Parity {
        terms: Vec<(usize, usize)>,
        odd: f64,
    },
    /// A matrix of the stream's bits has less than full rank.
    LowRank {
        rows: usize,
        columns: usize,
        rank: usize,
    },
    /// The values are the digits of a fraction whose terms have `length` digits in this base.
    Fraction {
        base: u128,
        lowest_digit_first: bool,
        length: u64,
    },
    /// Among values `stride` apart, the differences of this order are nearly constant.
    Differences {
        stride: usize,
        order: usize,
        strength: f64,
    },

    // The reports of many jobs are rejected together. `job` names the worst one.
    /// Two jobs tested the same values, and so many `others` also had the input of an earlier job.
    SameInput {
        first: String,
        second: String,
        others: u64,
    },
    WorstJob {
        job: String,
    },
    WorstAlarm {
        job: String,
    },
    WorstStructure {
        job: String,
    },
    /// Fisher's sum of one test's p-values over all the jobs is too large.
    SummedEvidence {
        test: String,
        jobs: u64,
    },
}

/// So many `bits` from each of several successive `units` of the packed stream.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BitPattern {
    pub unit_bits: u32,
    pub units: u32,
    pub field: BitField,
    pub bits: u32,
}

/// Which bits of each unit a pattern takes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BitField {
    Low,
    High,
    /// The low bits of the first unit, and the high bits of the second.
    LowThenHigh,
}

/// How often something happened, beside how often it should have.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Occurrences {
    pub observed: u64,
    pub expected: f64,
}

/// One value that comes up far too often.
#[derive(Debug, Clone, PartialEq)]
pub struct Spike {
    pub value: Value,
    pub count: u64,
    /// Where it first comes.
    pub position: u64,
    /// Whether all its occurrences are in a row.
    pub is_one_run: bool,
}

/// Where an ID is in the input, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum IdPlace {
    Line(u32),
    Number(u32),
}

/// A position within an ID, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum IdPosition {
    Character(usize),
    Byte(usize),
    Value(usize),
    /// Four of a UUID's random bits, from this one on.
    RandomBits(usize),
}

/// A value with the number of times that it came up.
#[derive(Debug, Clone, PartialEq)]
pub struct Pile {
    pub value: Value,
    pub count: u64,
}

/// A number that is computed from each point of a sample. Columns are given by their names.
#[derive(Debug, Clone, PartialEq)]
pub enum PointFeature {
    Column(String),
    /// The product of two or three columns, each less its median.
    Product(Vec<String>),
    /// The distance along a direction, which is given by its largest coefficients.
    Direction {
        terms: Vec<(f64, String)>,
        is_shortened: bool,
    },
    /// The distance from the centre.
    Radius,
    /// The largest coordinate, as a share of that distance.
    Alignment,
}

/// How often the values of a range came up.
#[derive(Debug, Clone, PartialEq)]
pub struct RangeCount {
    pub values: ValueRange,
    pub count: Occurrences,
}

/// How often an item of a shuffle came with a position (counted from 0), or with another item.
#[derive(Debug, Clone, PartialEq)]
pub struct ItemCount<T> {
    pub item: Value,
    pub with: T,
    pub count: Occurrences,
}

/// A shape of uneven frequencies that points to a common mistake.
#[derive(Debug, Clone, PartialEq)]
pub enum FrequencyPattern {
    /// One end of the range never comes up, or both.
    MissingEnds(Vec<RangeCount>),
    /// The frequency changes at one point. A step down among integers is modulo bias.
    Step { below: RangeCount, above: RangeCount, is_modulo_bias: bool },
    /// The first and last values come up half as often as the others, as rounding leaves them.
    HalvedEnds([RangeCount; 2]),
}

/// Which third of its distribution a Hamming weight (a number of ones) is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HammingClass {
    Low,
    Middle,
    High,
}

/// The items that a test counted, when they are derived from the values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Values,
    LowBits,
    /// Each value XOR the one `lag` before it.
    Xors {
        lag: usize,
    },
    /// The values modulo 3.
    Residues,
    /// The low `bits` of several successive `values`, side by side.
    LowWindows {
        bits: u32,
        values: u32,
    },
    Bytes,
    BytePairs,
    Words,
    WordXors,
    /// The top 24 bits of the 32-bit words.
    WordTops,
    /// The Hamming weights of blocks of so many `bits`.
    BlockWeights {
        bits: usize,
    },
}

/// The rule of a nonlinear generator. Each is taken modulo the generator's modulus.
#[derive(Debug, Clone, PartialEq)]
pub enum PolynomialRule {
    /// Z(i) = a Z(i-1)^2 + b Z(i-1) + c.
    Quadratic { a: BigInt, b: BigInt, c: BigInt },
    /// Z(i) = (a + b Z(i-1)) / (Z(i-1) - c).
    Inversive { a: BigInt, b: BigInt, c: BigInt },
}

/// The relation U(i) = `near_sign` U(i - `near`) + `far_sign` U(i - `far`), modulo 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lags {
    pub near: usize,
    pub far: usize,
    pub near_sign: i64,
    pub far_sign: i64,
}

/// The state, oldest value first, from which a recurrence gives the stream at `position` onwards.
#[derive(Debug, Clone, PartialEq)]
pub struct Seed {
    pub modulus: u128,
    pub state: Vec<u64>,
    pub position: u64,
}
