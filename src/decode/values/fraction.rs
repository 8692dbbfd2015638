//! The commonest number of all, `0.` and up to 19 digits, parsed without a branch on its length.
//!
//! Digits are combined eight at a time and scaled by a truncated reciprocal (Lemire 2021). The
//! rare product too near a rounding boundary is left to the general parser.

use crate::math::kernel::{MASK_BITS, kernel};

/// Where a cell lies in a window of text.
pub type Span = std::ops::Range<u32>;

/// The bytes up to a line's end that are looked at.
const REACH: usize = 24;
const GROUPS: usize = REACH / 8;
const MAX_DIGITS: usize = 19;
const ZEROS: u64 = 0x3030_3030_3030_3030;

/// For each number of digits k, 2^shift / 10^k with its top bit set, and that shift.
const RECIPROCALS: [(u64, u64); MAX_DIGITS + 1] = {
    let (mut table, mut digits) = ([(0, 0); MAX_DIGITS + 1], 1);
    while digits <= MAX_DIGITS {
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
    /// Parses the text in each span. Text of another form gives NaN.
    pub fn parse_spans(text: &[u8], spans: &[Span], values: &mut [f64]) {
        let (mut groups, mut reciprocals, mut shifts) = ([[0; MASK_BITS]; GROUPS], [0; MASK_BITS], [0; MASK_BITS]);
        // Two loops, so that the second is vectorised.
        for (values, spans) in values.chunks_mut(MASK_BITS).zip(spans.chunks(MASK_BITS)) {
            for (at, span) in (0..MASK_BITS).zip(spans) {
                let (start, end) = (span.start as usize, span.end as usize);
                let found = places(&text[..end], end - start);
                let (found, digits) = found.unwrap_or(([!0; GROUPS], 1));
                [groups[0][at], groups[1][at], groups[2][at]] = found;
                (reciprocals[at], shifts[at]) = RECIPROCALS[digits];
            }
            let mut all = [0.0; MASK_BITS];
            for (at, value) in all.iter_mut().enumerate() {
                let (high, middle) = (eight_digits(groups[0][at]), eight_digits(groups[1][at]));
                let low = eight_digits(groups[2][at]);
                *value = scaled([high, middle, low], reciprocals[at], shifts[at]);
            }
            values.copy_from_slice(&all[..values.len()]);
        }
    }
}

/// The decimal places of the line of `length` bytes that ends `text`, a byte each, and their number.
#[inline(always)]
fn places(text: &[u8], length: usize) -> Option<([u64; GROUPS], usize)> {
    let carriage = usize::from(text.ends_with(b"\r"));
    let tail: &[u8; REACH] = text[..text.len() - carriage].last_chunk()?;
    let digits = length.wrapping_sub(2 + carriage);
    if !(1..=MAX_DIGITS).contains(&digits) || tail[REACH - 2 - digits..][..2] != *b"0." {
        return None;
    }
    let (bytes, keep) = (tail.as_chunks().0, KEEP[digits..].as_chunks().0);
    let group = |at: usize| (u64::from_le_bytes(bytes[at]) ^ ZEROS) & u64::from_le_bytes(keep[at]);
    Some(([group(0), group(1), group(2)], digits))
}

/// The number that eight digits spell, or one of over 32 bits if a byte is no digit.
#[inline(always)]
fn eight_digits(ones: u64) -> u64 {
    let strays = (ones | ones.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080;
    let pairs = ones.wrapping_mul(10).wrapping_add(ones >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16) & 0x0000_ffff_0000_ffff;
    ((fours & 0xffff_ffff) * 10_000 + (fours >> 32)) | (strays | strays << 32) >> 32 << 32
}

#[inline(always)]
fn scaled([high, middle, low]: [u64; GROUPS], reciprocal: u64, shift: u64) -> f64 {
    const HALF: u64 = 0xffff_ffff;
    let whole = high
        .wrapping_mul(10u64.pow(16))
        .wrapping_add((middle & HALF) * 10u64.pow(8))
        .wrapping_add(low);
    let lead = u64::from((whole | 1).leading_zeros());
    // Vector units multiply halves. The true product over 2^65 is from `least` to under `least + 3`.
    let (a, b) = (whole << lead, reciprocal);
    let cross = (((a >> 32) * (b & HALF)) >> 32) + (((a & HALF) * (b >> 32)) >> 32);
    let least = (((a >> 32) * (b >> 32) + cross) >> 1) as i64;
    let scale = f64::from_bits((1023 + 65u64).wrapping_sub(shift + lead) << 52);
    let rounded = least as f64;
    let is_sure = ((high | middle | low) >> 32 == 0) & (rounded == least.wrapping_add(3) as f64);
    if is_sure { rounded * scale } else { f64::NAN }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::dither::mix;

    fn parsed(line: &str) -> Option<f64> {
        let (text, mut value) = (format!("{line:7>40}"), [0.0]);
        let span = (text.len() - line.len()) as u32..text.len() as u32;
        parse_spans(text.as_bytes(), &[span], &mut value);
        Some(value[0]).filter(|x| !x.is_nan())
    }

    #[test]
    fn agrees_with_the_standard_library_and_seldom_gives_up() {
        let mut declined = 0;
        for index in 0..1_000_000 {
            let digits = index as usize % MAX_DIGITS + 1;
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
            "0.x234567890123456789",
            "0.1234567x90123456789",
            "0.12345678901234x6789",
            "0.12345678901234567890",
        ] {
            assert_eq!(parsed(line), None, "{line}");
        }
    }
}
