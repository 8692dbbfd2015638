//! This search looks for a linear feedback shift register behind one bit of the values, as in the
//! Mersenne Twister and in xorshift and Tausworthe generators.
//!
//! The statistic is the linear complexity L, the length of the shortest register that produces the
//! bits. The Berlekamp-Massey algorithm finds it. For n random bits it is close to n / 2. Four
//! choices of bit are searched, and each gives an outcome of its own.
//!
//! The p-value comes from counting. A register of length L has L taps and L starting bits, so fewer
//! than 2^(2L + 1) sequences have a complexity of L or less. Each has probability 2^-n, or slightly
//! more if the range's size is odd.

use super::Segment;
use base::math::berlekamp_massey::shortest_register;
use statistics::finding::{Finding, TestedBit};
use statistics::{Field, Outcome};
use std::f64::consts::LN_2;

/// The fewest bits that are searched. 128 bits expose a register of 32 with a p-value of 2^-63, and
/// fewer could expose only shorter ones.
const MIN_BITS: usize = 128;
/// The most bits that are searched in the two less important series. The longest register that can
/// be found is half of this, and the time grows with its square.
const MAX_SECONDARY_BITS: usize = 1 << 17;
/// The same for the middle bit of the first segment, where it keeps a short run fast.
const MAX_FIRST_MIDDLE_BITS: usize = MAX_SECONDARY_BITS / 8;

pub fn linear_complexity(segment: &Segment) -> Vec<Outcome> {
    let size = segment.range.size();
    let values = &segment.values;
    let high = |z: &u64| 2 * u128::from(*z) >= size;
    let low = |z: &u64| z & 1 == 1;
    let (width, bits_at) = segment.uniform_bits();
    let middle = |index: usize| bits_at(index) >> (width / 2) & 1 == 1;
    let max_middle = if segment.effort == 0 { MAX_FIRST_MIDDLE_BITS } else { MAX_SECONDARY_BITS };
    let test_series = |bit, suffix, values_per_bit: u64, bits: Vec<bool>| {
        let outcome = Outcome::new("L").suffixed(suffix);
        if bits.len() < MIN_BITS {
            return outcome.needs(MIN_BITS as u64 * values_per_bit);
        }
        let length = shortest_register(&bits);
        // If the size of the range is odd, a 0 is slightly more probable than a 1.
        let ln_likeliest_bit = (size.div_ceil(2) as f64 / size as f64).ln();
        let ln_p = ((2 * length + 1) as f64 * LN_2 + bits.len() as f64 * ln_likeliest_bit).min(0.0);
        let finding = Finding::ShiftRegister { bit, length };
        outcome.statistic(length as f64).with(Field::Bits, bits.len()).ln_p(ln_p).finding(finding)
    };
    let alternate = values.iter().step_by(2).take(MAX_SECONDARY_BITS).map(low).collect();
    let middle = (0..values.len().min(max_middle)).map(middle).collect();
    vec![
        test_series(TestedBit::Highest, "high", 1, values.iter().map(high).collect()),
        test_series(TestedBit::Lowest, "low", 1, values.iter().map(low).collect()),
        // A 64-bit generator read as 32-bit words shows its lowest bit every other time.
        test_series(TestedBit::LowestOfEveryOther, "low-alternate", 2, alternate),
        test_series(TestedBit::Middle, "middle", 1, middle),
    ]
}
