//! This module parses integers as people type them (`10k`, `4Mi`, `1e6`, `0x41A7`, `2^31-1`), for
//! command-line flags and generator parameters. It also formats numbers for reports.
//!
//! The grammar has no parentheses: an integer is a sum of products, and each factor is a literal
//! with an optional `^exponent`.

use num_bigint::BigInt;
use num_traits::{Num, Pow, Zero};

/// The size limit on a product, in bits. It is a design choice: a higher limit would admit larger
/// numbers, but let a typing slip such as `9^99999999` cost more time and memory.
const MAX_BITS: u64 = 1 << 16;

/// Parses a sum or difference of products of powers. Each product may have up to 65,536 bits.
/// Underscores are ignored, and `**` means the same as `^`.
pub fn integer(text: &str) -> Result<BigInt, String> {
    if let Some(literal) = text.split(['+', '-', '*', '^']).find(|part| is_grouped(part.trim())) {
        return Err(grouped_digits_error(literal.trim()));
    }
    sum(&text.trim().replace('_', "").replace("**", "^")).ok_or_else(|| {
        "expected a whole number such as 10000, 1e6, 10k, 4Mi, 0x41A7 or 2^31-1".to_owned()
    })
}

/// Whether `text` is digits in groups of three, with points or commas between them. `10.000` is ten
/// in English and ten thousand in much of the world, and `10,000` is the reverse.
pub fn is_grouped(text: &str) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    text.split_once(['.', ',']).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && is_digits(first)
            && rest.split(['.', ',']).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// The error for a whole number that [`is_grouped`].
pub fn grouped_digits_error(text: &str) -> String {
    let digits = text.replace(['.', ','], "");
    format!(
        "{text} means different numbers in different countries: write digits alone, as in {digits}"
    )
}

/// Parses an [`integer`] from 0 to 2^64 - 1.
pub fn count(text: &str) -> Result<u64, String> {
    u64::try_from(integer(text)?).map_err(|_| "expected a count from 0 to 2^64-1".to_owned())
}

/// Parses a [`count`] of at least 1.
pub fn positive_count(text: &str) -> Result<u64, String> {
    match count(text)? {
        0 => Err("expected a count of at least 1".to_owned()),
        n => Ok(n),
    }
}

/// Parses `LO..HI` or `LO..=HI`. Both forms include both ends.
pub fn interval(text: &str) -> Result<(BigInt, BigInt), String> {
    let (low, high) = text.split_once("..").ok_or("expected LO..HI, such as 1..6")?;
    let (low, high) = (integer(low)?, integer(high.strip_prefix('=').unwrap_or(high))?);
    if low > high {
        return Err(format!("{low} is above {high}"));
    }
    Ok((low, high))
}

/// Parses a real number, which may be written as a fraction such as 1/6.
pub fn fraction(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(numerator.trim().parse::<f64>().ok()? / denominator.trim().parse::<f64>().ok()?)
}

/// Formats a count with thousands separators.
pub fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Formats a count with its noun in the singular or plural, as in "1 job" and "1,000 jobs".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Evaluates products joined by `+` and `-`.
fn sum(text: &str) -> Option<BigInt> {
    let bytes = text.as_bytes();
    let mut total = BigInt::zero();
    let mut start = 0;
    for end in 1..=bytes.len() {
        let term = text.get(start..end).unwrap_or_default();
        // The sign in `2.5e+3` belongs to the exponent, but in `0x1e+1` the `e` is a hex digit.
        let in_exponent = term.ends_with(['e', 'E']) && !term.contains(['x', 'X']);
        if end == bytes.len() || (matches!(bytes[end], b'+' | b'-') && !in_exponent) {
            match term.strip_prefix('-') {
                Some(negated) => total -= product(negated)?,
                None => total += product(term.strip_prefix('+').unwrap_or(term))?,
            }
            start = end;
        }
    }
    (start > 0).then_some(total)
}

/// Evaluates factors joined by `*`.
fn product(text: &str) -> Option<BigInt> {
    text.split('*').try_fold(BigInt::from(1), |product, factor| {
        let factor = match factor.split_once('^') {
            Some((base, exponent)) => power(literal(base)?, exponent.trim().parse().ok()?)?,
            None => literal(factor)?,
        };
        Some(product * factor).filter(|product| product.bits() <= MAX_BITS)
    })
}

/// Computes a power, unless it would be far above [`MAX_BITS`]. For a base of 2 or more, bits times
/// exponent is at most twice the true size, so no such power within the limit is refused.
fn power(base: BigInt, exponent: u32) -> Option<BigInt> {
    (base.bits() * u64::from(exponent) <= 2 * MAX_BITS).then(|| base.pow(exponent))
}

/// Parses a hexadecimal number, or a decimal with an optional fraction, exponent and suffix. The
/// value must be whole, so `2.5k` is accepted and `2.5` is not.
fn literal(text: &str) -> Option<BigInt> {
    const SUFFIXES: [(&str, u64); 9] = [
        ("Ki", 1 << 10),
        ("Mi", 1 << 20),
        ("Gi", 1 << 30),
        ("Ti", 1 << 40),
        ("k", 1_000),
        ("K", 1_000),
        ("M", 1_000_000),
        ("G", 1_000_000_000),
        ("T", 1_000_000_000_000),
    ];
    let text = text.trim();
    if let Some(hex) = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")) {
        return BigInt::from_str_radix(hex, 16).ok();
    }
    let (text, unit) = SUFFIXES
        .iter()
        .find_map(|&(suffix, unit)| Some((text.strip_suffix(suffix)?, unit)))
        .unwrap_or((text, 1));
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = format!("{whole}{fraction}").parse().ok()?;
    let scaled = digits * unit * power(10.into(), exponent.parse().ok()?)?;
    let divisor = power(10.into(), fraction.len().try_into().ok()?)?;
    (&scaled % &divisor).is_zero().then(|| scaled / divisor)
}

/// Compares an observed count with its expected value, as in "1,482 times where 1,000 are expected".
/// Smaller expected values get more decimal places, so that they do not round to zero.
pub fn observed_and_expected(observed: u64, expected: f64) -> String {
    let expected = match expected {
        // Such a figure is only the floor that keeps a logarithm finite.
        ..1e-280 => "next to none".to_owned(),
        ..0.01 => format!("{expected:.1e}"),
        ..1.0 => format!("{expected:.2}"),
        ..100.0 => format!("{expected:.1}"),
        _ => grouped(expected.round() as u64),
    };
    format!("{} where {expected} are expected", counted(observed, "time"))
}

/// Formats `x` exactly. Scientific notation keeps very small and very large values from being long rows
/// of zeros.
pub fn all_digits(x: f64) -> String {
    if x == 0.0 || (1e-5..1e15).contains(&x.abs()) { x.to_string() } else { format!("{x:e}") }
}

/// Formats `x` to six significant digits. Below 10^-4 and from 10^12 up, where plain notation gets
/// long, it uses scientific notation with four.
pub fn six_digits(x: f64) -> String {
    let rounded: f64 = format!("{x:.5e}").parse().unwrap_or(x);
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{:e}", format!("{x:.3e}").parse().unwrap_or(x))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_documented_spelling() {
        for (text, value) in [
            ("10000", 10_000),
            ("1e6", 1_000_000),
            ("2.5e+3", 2_500),
            ("10k", 10_000),
            ("4Mi", 4_194_304),
            ("2^20", 1_048_576),
            ("0x41A7", 16_807),
            ("0x1e+1", 31),
            ("7^5", 16_807),
            ("2^31-1", 2_147_483_647),
            ("10^8+1", 100_000_001),
            ("3*2^4", 48),
        ] {
            assert_eq!(count(text), Ok(value), "{text}");
        }
        assert_eq!(interval("-2^31..2^31-1"), Ok((i32::MIN.into(), i32::MAX.into())));
    }

    #[test]
    fn refuses_what_is_not_a_count() {
        for text in [
            "",
            "-",
            "-1",
            "1.5",
            "1e-3",
            "2^64",
            "9^99999999",
            "k",
            "1+",
            "é",
            "2^",
            "10.000",
            "2*1.000",
            "1,000",
        ] {
            assert!(count(text).is_err(), "{text}");
        }
    }
}
