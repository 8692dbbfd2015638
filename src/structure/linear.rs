//! The shortest shift register behind one bit of the values.

use super::Segment;
use crate::finding::{Finding, TestedBit};
use crate::math::kernel::kernel;
use crate::statistic::{Field, Outcome};
use std::f64::consts::LN_2;

const MIN_BITS: usize = 128;
/// The series that are not followed over a whole stretch, whose cost is the square of its length.
const SHORT_BITS: usize = 1 << 17;

pub fn linear_complexity(stretch: &Segment) -> Vec<Outcome> {
    let (size, values) = (stretch.range.size(), &stretch.values);
    let high = |z: &u64| 2 * u128::from(*z) >= size;
    let low = |z: &u64| z & 1 == 1;
    let (width, whole) = stretch.whole_bits();
    let middle = |place: usize| whole(place) >> (width / 2) & 1 == 1;
    let short = values.len().min(if stretch.effort == 0 { SHORT_BITS / 8 } else { SHORT_BITS });
    let series: [(TestedBit, Vec<bool>); 4] = [
        (TestedBit::Highest, values.iter().map(high).collect()),
        (TestedBit::Lowest, values.iter().map(low).collect()),
        // A 64-bit generator read as 32-bit words shows its lowest bit every other time.
        (
            TestedBit::LowestOfEveryOther,
            values.iter().step_by(2).take(SHORT_BITS).map(low).collect(),
        ),
        (TestedBit::Middle, (0..short).map(middle).collect()),
    ];
    let judge = |(bit, bits): (TestedBit, Vec<bool>)| {
        let (suffix, values_per_bit) = match bit {
            TestedBit::Highest => ("high", 1),
            TestedBit::Lowest => ("low", 1),
            TestedBit::LowestOfEveryOther => ("low-alternate", 2),
            TestedBit::Middle => ("middle", 1),
        };
        let outcome = Outcome::new("L").suffixed(suffix);
        if bits.len() < MIN_BITS {
            return outcome.needs(MIN_BITS as u64 * values_per_bit);
        }
        let length = berlekamp_massey(&bits);
        // Fewer than 2^(2L+1) sequences are this simple, and an odd range favours one bit a little.
        let ln_likeliest_bit = (size.div_ceil(2) as f64 / size as f64).ln();
        let ln_p = ((2 * length + 1) as f64 * LN_2 + bits.len() as f64 * ln_likeliest_bit).min(0.0);
        let finding = Finding::ShiftRegister { bit, length };
        outcome.statistic(length as f64).with(Field::Bits, bits.len()).ln_p(ln_p).finding(finding)
    };
    series.map(judge).into()
}

/// Massey (1969), keeping the products of the sequence with each polynomial instead of the
/// polynomials: a discrepancy is then one bit, and an update one shifted XOR.
fn berlekamp_massey(bits: &[bool]) -> usize {
    // Two zero words in front stand for the time before the sequence.
    let pack =
        |word: &[bool]| word.iter().rev().fold(0, |packed, &bit| packed << 1 | u64::from(bit));
    let mut current: Vec<u64> = [0, 0].into_iter().chain(bits.chunks(64).map(pack)).collect();
    let (mut earlier, mut spare) = (current.clone(), current.clone());
    let (mut length, mut since) = (0, 0);
    for n in 0..bits.len() {
        let word = n / 64 + 1;
        since += 1;
        if current[word + 1] >> (n % 64) & 1 == 0 {
            continue;
        }
        // Bits before n are never read again.
        let source = &earlier[word - since / 64..];
        xor_shifted(&mut spare[word + 1..], &current[word + 1..], source, (since % 64) as u32);
        std::mem::swap(&mut current, &mut spare);
        if 2 * length <= n {
            std::mem::swap(&mut earlier, &mut spare);
            (length, since) = (n + 1 - length, 0);
        }
    }
    length
}

kernel! {
    /// `out = base ^ (source << shift)`, where `source` starts one word before `base`.
    fn xor_shifted(out: &mut [u64], base: &[u64], source: &[u64], shift: u32) {
        for (((out, base), below), same) in out.iter_mut().zip(base).zip(source).zip(&source[1..]) {
            *out = base ^ (same << shift | below >> 1 >> (63 - shift));
        }
    }
}
