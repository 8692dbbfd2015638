//! The commonest line of all, `0.` and up to 19 digits, parsed without a branch on its length.
//!
//! Digits are combined eight at a time and scaled by a truncated reciprocal (Lemire 2021). The
//! rare product too near a rounding boundary is left to the general parser.

use crate::kernel::kernel;

/// The bytes up to a line's end that are looked at.
const REACH: usize = 24;
const MOST_DIGITS: usize = 19;
const ZEROS: u64 = 0x3030_3030_3030_3030;

/// For each number of digits k, 2^shift / 10^k with its top bit set, and that shift.
const RECIPROCALS: [(u64, u64); MOST_DIGITS + 1] = {
    let (mut table, mut digits) = ([(0, 0); MOST_DIGITS + 1], 1);
    while digits <= MOST_DIGITS {
        let power = 10u128.pow(digits as u32);
        let shift = 64 + power.ilog2();
        table[digits] = (((1 << shift) / power) as u64, shift as u64);
        digits += 1;
    }
    table
};

/// From offset k, a mask that keeps the last k of [`REACH`] bytes.
const KEEP: [u8; 2 * REACH] = {
    let (mut keep, mut index) = ([0; 2 * REACH], REACH);
    while index < keep.len() {
        keep[index] = 0xff;
        index += 1;
    }
    keep
};

kernel! {
    /// Parses the lines from `start` that end at `ends`. A line of another form gives NaN.
    pub fn parse_lines(text: &[u8], start: usize, ends: &[usize], values: &mut [f64]) {
        let mut start = start;
        for (value, &end) in values.iter_mut().zip(ends) {
            let line_end = end - usize::from(text[..end].ends_with(b"\r"));
            let tail = text[..line_end].last_chunk();
            *value = tail.and_then(|tail| parse(tail, line_end.wrapping_sub(start))).unwrap_or(f64::NAN);
            start = end + 1;
        }
    }
}

/// The value of the line of `length` bytes that `tail` ends with, if it has this form.
#[inline(always)]
fn parse(tail: &[u8; REACH], length: usize) -> Option<f64> {
    let digits = length.wrapping_sub(2);
    if !(1..=MOST_DIGITS).contains(&digits) || tail[REACH - length..][..2] != *b"0." {
        return None;
    }
    let (mut whole, mut strays) = (0u64, 0);
    for (bytes, keep) in tail.as_chunks().0.iter().zip(KEEP[digits..].as_chunks().0) {
        let ones = (u64::from_le_bytes(*bytes) ^ ZEROS) & u64::from_le_bytes(*keep);
        strays |= (ones | ones.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080;
        let pairs = ones.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
        let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
        whole = whole
            .wrapping_mul(100_000_000)
            .wrapping_add(fours.wrapping_mul(10_000 << 32 | 1) >> 32);
    }
    let ((reciprocal, shift), lead) = (RECIPROCALS[digits], (whole | 1).leading_zeros());
    // The true product is from `low` to under `low + 2`.
    let low = ((u128::from(whole << lead) * u128::from(reciprocal)) >> 65) as i64;
    let scale = f64::from_bits((1023 + 65 - shift - u64::from(lead)) << 52);
    let rounded = low as f64;
    (strays == 0 && rounded.to_bits() == (low.wrapping_add(2) as f64).to_bits())
        .then_some(rounded * scale)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dither::mix;

    fn parsed(line: &str) -> Option<f64> {
        parse(format!("{line:7>40}").as_bytes().last_chunk().unwrap(), line.len())
    }

    #[test]
    fn agrees_with_the_standard_library_and_seldom_gives_up() {
        let mut declined = 0;
        for index in 0..1_000_000 {
            let digits = index as usize % MOST_DIGITS + 1;
            let line = format!(
                "0.{:0digits$}",
                (mix(index) % 10u64.pow(digits as u32)) >> (index % 7 * 3)
            );
            match parsed(&line) {
                Some(x) => assert_eq!(Ok(x), line.parse(), "{line}"),
                None => declined += u32::from(line.parse() != Ok(0.0)),
            }
        }
        assert!(declined < 10_000, "{declined}");
    }

    #[test]
    fn declines_every_other_form() {
        for line in [
            "",
            "0.",
            "1.5",
            "0,5",
            "0.5e1",
            "0.1 2",
            "0.12:",
            "0./1",
            "0.é",
            "0.12345678901234567890",
        ] {
            assert_eq!(parsed(line), None, "{line}");
        }
    }
}
