//! The battery as a table. A test is a view of the stream and a statistic, so a new pairing is one
//! row; `--list` and `--only` follow from it.

use super::probe::{self, Made};
use super::share::Share;
use super::view::{Shape, View, View::*};
use crate::statistic::Outcome;
use crate::structure::{self, Segment};
use Role::{Extremes, Order, Robust, Spread};

/// A statistical test: it can make the verdict `fail`.
pub struct Statistical {
    pub name: &'static str,
    pub view: View,
    pub make: fn(&Shape) -> Made,
    pub share: Share,
    pub role: Role,
    pub about: &'static str,
}

/// What a failure says about the source.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    /// Its frequencies are uneven. Any further results of the test are on order.
    Spread,
    /// Its values depend on each other, if its frequencies are even.
    Order,
    /// Something that uneven frequencies do not explain.
    Robust,
    /// Its rarest values come too often or too seldom.
    Extremes,
}

impl Role {
    /// The role of the same test on several values joined, whose frequencies are a matter of order.
    pub fn on_joined_values(self) -> Self {
        if self == Robust { Robust } else { Order }
    }
}

/// How closely the values keep to a rule that was found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Hold {
    /// So loosely that uneven frequencies could explain it.
    Leaning,
    Firm,
    /// It gives the values, which noise never does.
    Exact,
}

fn by_strength(strength: f64) -> Hold {
    if strength < 0.9 { Hold::Leaning } else { Hold::Firm }
}

/// A bit that never changes has a complexity of 0 or 1.
fn by_length(length: f64) -> Hold {
    if length > 1.0 { Hold::Exact } else { Hold::Firm }
}

/// A search for structure: it can make the verdict `structured`.
pub struct Structural {
    pub name: &'static str,
    /// It sees one value in this many.
    pub stride: usize,
    pub search: fn(&Segment) -> Vec<Outcome>,
    /// From the statistic of a finding.
    pub hold: fn(f64) -> Hold,
    pub about: &'static str,
}

const fn test(
    name: &'static str,
    view: View,
    make: fn(&Shape) -> Made,
    share: Share,
    role: Role,
    about: &'static str,
) -> Statistical {
    Statistical { name, view, make, share, role, about }
}

const fn search(
    name: &'static str,
    stride: usize,
    search: fn(&Segment) -> Vec<Outcome>,
    hold: fn(f64) -> Hold,
    about: &'static str,
) -> Structural {
    Structural { name, stride, search, hold, about }
}

const ALL: Share = Share::All;
/// All of the first 16Mi values, 4Mi values, 1Mi values and 256Ki values.
const MOST: Share = Share::Spread(256);
const MUCH: Share = Share::Spread(64);
const SOME: Share = Share::Spread(16);
const LITTLE: Share = Share::Spread(4);
/// All after the first 4Mi values; or all of those to 32Mi, and then a sixteenth.
const LATE: Share = Share::Late(1);
const LATE_PART: Share = Share::Late(16);

#[rustfmt::skip]
pub const STATISTICAL: &[Statistical] = &[
    test("frequency", Values, probe::frequency, ALL, Spread, "chi-square on up to 1,024 bins"),
    test("frequency-counts", AsRead, probe::discrete_fit, ALL, Spread, "chi-square on each value of a discrete law"),
    test("ks", Top, probe::ks, LITTLE, Spread, "Kolmogorov-Smirnov"),
    test("tails", AsRead, probe::tails, ALL, Extremes, "each tail at shrinking depths, and the extremes"),
    test("bit-frequency", Values, probe::bit_frequency, ALL, Spread, "the share of ones in each bit"),
    test("dependence", Values, probe::dependence, MUCH, Robust, "neighbours, given the frequencies seen"),
    test("serial-high-2", Values, probe::serial_high::<2>, MOST, Order, "pairs, by their leading digits"),
    test("serial-high-3", Values, probe::serial_high::<3>, MOST, Order, "triples, by their leading digits"),
    test("serial-high-6", Values, probe::serial_high::<6>, MUCH, Order, "groups of six, by their leading digits"),
    test("serial-low-2", Low, probe::serial_low::<2>, MOST, Order, "pairs, by up to 6 low bits"),
    test("serial-low-4", Low, probe::serial_low::<4>, MUCH, Order, "groups of four, by up to 3 low bits"),
    test("serial-low-12", Low, probe::serial_low::<12>, MUCH, Order, "groups of twelve, by their lowest bit"),
    test("runs", Values, probe::runs, MOST, Order, "above-below, up-lengths, up-down and up-down-lengths"),
    test("correlation", Values, probe::correlation, MUCH, Order, "centred-1 to centred-10"),
    test("autocorrelation", Top, probe::autocorrelation, MUCH, Order, "the worst of every lag to 8,191"),
    test("gaps-16", Top, probe::gaps::<16>, MOST, Order, "waits between values in the lowest 1/16"),
    test("gaps-256", Top, probe::gaps::<256>, ALL, Order, "waits between values in the lowest 1/256"),
    test("permutations", Top, probe::permutations::<5>, MUCH, Order, "the order of five values"),
    test("maximum-of-8", Top, probe::maximum_of_8, MUCH, Order, "the largest of eight values"),
    test("hamming-weights", Bits, probe::hamming_weights, ALL, Order, "the numbers of ones in six successive values"),
    test("birthday-1", Values, probe::birthday::<1>, LITTLE, Order, "birthday spacings of single values"),
    test("birthday-2", Top, probe::birthday::<2>, LITTLE, Order, "birthday spacings of pairs"),
    test("birthday-3", Top, probe::birthday::<3>, LITTLE, Order, "birthday spacings of triples"),
    test("birthday-8", Top, probe::birthday::<8>, SOME, Order, "birthday spacings in 8 dimensions"),
    test("birthday-16", Top, probe::birthday::<16>, SOME, Order, "birthday spacings in 16 dimensions"),
    test("birthday-low-4", Low, probe::birthday::<4>, LITTLE, Order, "birthday spacings of low bits in 4 dimensions"),
    test("birthday-large-2", Top, probe::large_birthday::<2>, LATE, Order, "the same on millions of 64-bit points, from pairs"),
    test("birthday-large-low-2", Low, probe::large_birthday::<2>, LATE, Order, "the same from the low halves of wider values, in pairs"),
    test("birthday-large-low-8", Low, probe::large_birthday::<8>, LATE, Order, "the same from low bits, in 8 dimensions"),
    test("collisions-2", Top, probe::collisions::<2>, SOME, Order, "pairs that land in the same small cell"),
    test("collisions-4", Top, probe::collisions::<4>, SOME, Order, "the same in 4 dimensions"),
    test("collisions-12", Top, probe::collisions::<12>, MUCH, Order, "the same in 12 dimensions"),
    test("repeats-adjacent", Values, probe::repeats_adjacent, ALL, Order, "values equal to the one before"),
    test("repeats-anywhere", Values, probe::repeats_anywhere, ALL, Order, "values equal to any earlier one"),
    test("replay", Values, probe::replay, ALL, Robust, "cycles, and stretches sent twice"),
    test("residues", Residues, probe::tuples, MUCH, Order, "up to nine successive values, modulo 3"),
    test("window-1", LowWindow(1, 20), probe::cells, LATE_PART, Order, "every XOR of the lowest bits of 20 successive values"),
    test("window-4", LowWindow(4, 5), probe::cells, LATE_PART, Order, "the same on 4 low bits of 5"),
    test("xor-1", Xor(1), probe::weights, MUCH, Order, "the number of bits in which neighbours differ"),
    test("xor-2", Xor(2), probe::weights, MUCH, Order, "the same for values 2 places apart"),
    test("xor-4", Xor(4), probe::weights, MUCH, Order, "the same, 4 apart"),
    test("xor-8", Xor(8), probe::weights, MUCH, Order, "the same, 8 apart"),
    test("xor-16", Xor(16), probe::weights, MUCH, Order, "the same, 16 apart"),
    test("xor-32", Xor(32), probe::weights, MUCH, Order, "the same, 32 apart"),
    test("xor-64", Xor(64), probe::weights, MUCH, Order, "the same, 64 apart"),
    test("xor-128", Xor(128), probe::weights, MUCH, Order, "the same, 128 apart"),
    test("xor-256", Xor(256), probe::weights, MUCH, Order, "the same, 256 apart"),
    test("xor-4096", Xor(4096), probe::weights, MUCH, Order, "the same, 4,096 apart"),
    test("ones", Words, probe::ones, ALL, Spread, "the share of ones among all the bits"),
    test("bytes", Halves(0), probe::bytes_and_pairs, ALL, Spread, "the 256 bytes, their 65,536 pairs, and every XOR of their bits"),
    test("bytes-repeats", Bytes, probe::repeats_adjacent, MUCH, Order, "bytes equal to the one before"),
    test("bytes-correlation", Bytes, probe::neighbour_correlation, SOME, Order, "the correlation of neighbouring bytes"),
    test("agreement", Words, probe::agreement, MUCH, Robust, "bits 1 to 16 places apart, in both bit orders"),
    test("xor-packed", WordXor, probe::weights, MUCH, Order, "the number of bits in which neighbouring 32-bit words differ"),
    test("bytes-pairs-odd", Halves(1), probe::cells, SOME, Order, "the pairs of bytes that start at odd places"),
    test("waits", Halves(0), probe::waits, LATE_PART, Order, "the waits between repeats of every 16-bit value"),
    test("evenness", Eighth, probe::cells, LATE, Order, "counts in 2^21 cells of the words, too even or too uneven"),
    test("blocks-32", Weights(1), probe::tuples, MUCH, Order, "the numbers of ones in up to nine successive blocks of 32 bits"),
    test("blocks-64", Weights(2), probe::tuples, MUCH, Order, "the same in blocks of 64 bits"),
    test("blocks-256", Weights(8), probe::tuples, MOST, Order, "the same in blocks of 256 bits"),
    test("blocks-8192", Weights(256), probe::tuples, MOST, Order, "the same in blocks of 8,192 bits"),
];

#[rustfmt::skip]
pub const STRUCTURAL: &[Structural] = &[
    search("recurrence", 1, structure::recurrence, |_| Hold::Exact, "a linear, quadratic or inversive generator whose whole state is output"),
    search("lagged", 1, structure::lagged, by_strength, "a sum or difference of two earlier values, on any range"),
    search("linear-complexity", 1, structure::linear_complexity, by_length, "a shift register behind the highest, the lowest or a middle bit"),
    search("binary-rank", 1, structure::binary_rank, |_| Hold::Firm, "linear dependence among all the bits"),
    search("planes", 1, structure::planes, by_strength, "points on parallel planes, in up to 48 dimensions"),
    search("carry-complexity", 1, structure::carry_complexity, |_| Hold::Firm, "a multiply-with-carry or subtract-with-borrow generator"),
    search("parity", 1, structure::parity, by_strength, "a few nearby bits whose XOR leans one way"),
    search("differences", structure::DIFFERENCE_STRIDE, structure::differences, by_strength, "a polynomial map modulo a power of two, behind its top bits"),
];
