//! One token as a number.

use crate::decode::message::{quoted, shortened_print};
use crate::error::{ToolError, invalid};
use std::fmt;

/// bc prints numbers of any length; nothing else comes near.
pub const MAX_TOKEN: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    Integer(i128),
    Real(f64),
}

impl Number {
    pub fn real(self) -> f64 {
        match self {
            Self::Integer(z) => z as f64,
            Self::Real(x) => x,
        }
    }

    /// Times MATLAB's common factor. Cut to 15 digits, the product is the decimal that was meant.
    pub fn scaled(self, factor: f64) -> Self {
        format!("{:.14e}", self.real() * factor).parse().map_or(self, Self::Real)
    }

    /// The number as an integer, if it is exactly one: NumPy writes 5 as 5.0e+00.
    pub fn whole(self) -> Option<i128> {
        match self {
            Self::Integer(z) => Some(z),
            Self::Real(x) => (x.fract() == 0.0 && x.abs() <= 2f64.powi(53)).then_some(x as i128),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.whole() {
            Some(z) => write!(f, "{z}"),
            None => write!(f, "{:?}", self.real()),
        }
    }
}

/// How this file writes its numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Style {
    pub comma: Comma,
    /// Hexadecimal without `0x`.
    pub hex: bool,
    /// A number may follow `name=`.
    pub named: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Comma {
    #[default]
    Separator,
    Decimal,
    Thousands,
}

/// Up to 19 plain digits.
#[inline]
pub fn small_integer(token: &[u8]) -> Option<u64> {
    let digit =
        |sum: u64, byte: &u8| byte.is_ascii_digit().then(|| sum * 10 + u64::from(byte - b'0'));
    if (1..20).contains(&token.len()) { token.iter().try_fold(0, digit) } else { None }
}

pub fn parse(token: &[u8], style: Style) -> Option<Number> {
    if token.len() > MAX_TOKEN {
        return None;
    } else if style.hex {
        return hex(token.strip_prefix(b"0x").or(token.strip_prefix(b"0X")).unwrap_or(token));
    }
    plain(token).or_else(|| plain(&respelled(token, style.comma)?))
}

/// A number as logs write it: after `name=`, or before a comma.
pub fn parse_labelled(token: &[u8], style: Style) -> Option<Number> {
    let name = token.iter().take_while(|byte| byte.is_ascii_alphabetic() || **byte == b'_').count();
    let value =
        token[name..].strip_prefix(b"=").filter(|_| name > 0 && style.named).unwrap_or(token);
    parse(value.strip_suffix(b",").unwrap_or(value), style)
}

fn hex(digits: &[u8]) -> Option<Number> {
    let digits = str::from_utf8(digits).ok().filter(|digits| !digits.starts_with(['+', '-']))?;
    i128::from_str_radix(digits, 16).ok().map(Number::Integer)
}

fn plain(token: &[u8]) -> Option<Number> {
    if let Some(z) = small_integer(token) {
        return Some(Number::Integer(z.into()));
    }
    if let Some(digits) = token.strip_prefix(b"0x").or(token.strip_prefix(b"0X")) {
        return hex(digits);
    }
    let integer = || str::from_utf8(token).ok()?.parse().ok().map(Number::Integer);
    let real = || fast_float2::parse(token).ok().map(Number::Real);
    if token.contains(&b'.') { real() } else { integer().or_else(real) }
}

/// The token without the habits of Fortran, spreadsheets, JavaScript and word processors.
fn respelled(token: &[u8], comma: Comma) -> Option<Vec<u8>> {
    let (sign, token): (&[u8], _) = match token.strip_prefix("\u{2212}".as_bytes()) {
        Some(rest) => (b"-", rest),
        None => (b"", token),
    };
    let token = match token {
        [digits @ .., last, b'n' | b'L'] if last.is_ascii_digit() => &token[..=digits.len()],
        _ => token,
    };
    if comma == Comma::Thousands && token.contains(&b',') && !has_thousands(token) {
        return None;
    }
    let mut plain = sign.to_vec();
    for (index, &byte) in token.iter().enumerate() {
        match byte {
            b',' if comma == Comma::Decimal => plain.push(b'.'),
            b',' if comma == Comma::Thousands => {}
            b'D' | b'd' | b'Q' | b'f' if token[..index].contains(&b'.') => plain.push(b'e'),
            // Fortran drops the letter from a three-digit exponent.
            b'-' | b'+'
                if index + 4 == token.len()
                    && token[..index].contains(&b'.')
                    && token[index - 1].is_ascii_digit() =>
            {
                plain.extend([b'e', byte]);
            }
            _ => plain.push(byte),
        }
    }
    Some(plain)
}

/// Whether the token is an integer in groups of three, such as 1,234,567.
pub fn has_thousands(token: &[u8]) -> bool {
    let mut groups = token.strip_prefix(b"-").unwrap_or(token).split(|&byte| byte == b',');
    let first = groups.next().is_some_and(|group| {
        group.len() <= 3 && small_integer(group).is_some() && group[0] != b'0'
    });
    first && groups.all(|group| group.len() == 3 && small_integer(group).is_some())
}

/// The words that programs print for a missing value.
pub fn is_missing(token: &[u8]) -> bool {
    const WORDS: [&[u8]; 8] =
        [b"na", b"n/a", b"null", b"none", b"nil", b"undefined", b"missing", b"<na>"];
    let spreadsheet_error = token.starts_with(b"#N/A")
        || token.starts_with(b"#")
            && token.get(1).is_some_and(u8::is_ascii_uppercase)
            && token.last().is_some_and(|last| b"!?".contains(last));
    spreadsheet_error || WORDS.iter().any(|word| word.eq_ignore_ascii_case(token))
}

/// Whether the text is what programs print in place of the values they leave out.
pub fn is_ellipsis(text: &[u8]) -> bool {
    text.starts_with(b"...")
        || text.starts_with("…".as_bytes())
        || ["..", "⋮", "·"].iter().any(|mark| text == mark.as_bytes())
}

pub fn not_a_number(text: &[u8]) -> ToolError {
    match text {
        _ if text.len() > MAX_TOKEN => {
            invalid!("{} is longer than the limit of {MAX_TOKEN} bytes for a number", quoted(text))
        }
        _ if is_ellipsis(text) => shortened_print(text),
        b"*" => invalid!("\"*\" stands for lines that a dump left out: give od or hexdump -v"),
        _ => invalid!("{} is not a number", quoted(text)),
    }
}
