//! Splits running text into numbers and the decoration that programming languages print around
//! arrays. `plain` decodes the tokens, and `guess` uses them to examine the first lines.
//!
//! The text may end anywhere, so the lexer gives no token until it has seen enough to be sure of
//! it. The lookahead limits are design choices: each covers the longest form that must be
//! recognised, and a larger one would only make the lexer wait longer for a slow source.

use crate::decode::values::number::{self, Comma, MAX_TOKEN, Number, Style};
use memchr::memchr2;

/// A token that does not start like a number or a plain separator is examined only once this many
/// bytes, or the end of its line, have arrived.
const LOOKAHEAD: usize = 32;
/// The most bytes after a word that can decide what it is, as `(200)` does after `Float64Array`.
const WORD_LOOKAHEAD: usize = 24;
/// What NumPy, PyTorch and TensorFlow print beside an array's values.
const ARGUMENTS: [&str; 6] = ["dtype=", "device=", "shape=", "size=", "requires_grad=", "grad_fn="];
/// The most bytes in one of R's labels, such as `[12,]`.
const MAX_R_LABEL: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Token {
    Number(Number),
    LineEnd,
    /// A comma or semicolon between values.
    Separator,
    /// A line of only `""`, which is how pandas writes a missing value that is alone in its row.
    EmptyCell,
    /// An opening bracket of any shape.
    Open,
    Close,
    /// R's `[1]` or `[3,]`, which start a row.
    RowLabel,
    /// Text that means nothing here: white space, quotes, the word `array`, R's `[12]` and the
    /// like.
    Decoration,
    /// The start of a `#` comment or of pandas' footer. The rest of the line holds no values.
    Remark {
        is_comment: bool,
    },
    /// MATLAB's common factor, `1.0e+03 *`.
    Scale(f64),
    /// A mark, such as `...`, that shows that values were left out of the print.
    Ellipsis,
    /// Any other text, which is an error among the values.
    Word,
    /// A token of more than [`MAX_TOKEN`] bytes.
    TooLong,
}

/// The settings for splitting text into tokens. It keeps no state between tokens.
#[derive(Debug, Clone, Copy, Default)]
pub struct Lexer {
    pub style: Style,
    /// Whether lines start with an index such as `[12]`, as R prints them.
    pub r_indices: bool,
}

/// Whether `byte` ends a number or word. A no-break space starts with 0xc2 in UTF-8, and is 0xa0 in
/// Windows-1252.
fn ends_token(byte: u8, comma: Comma) -> bool {
    matches!(
        byte,
        b' ' | b'\t'
            ..=b'\r'
                | b';'
                | b'|'
                | b'['
                | b']'
                | b'('
                | b')'
                | b'{'
                | b'}'
                | b'"'
                | b'\''
                | 0xa0
                | 0xc2
    ) || byte == b',' && comma == Comma::Separator
}

impl Lexer {
    /// Returns the token at the start of `text` and its length, or `None` if more text is needed to
    /// tell. `complete` says that the input ends where `text` does, and `line_start` that only
    /// white space precedes `text` on its line.
    pub fn next(&self, text: &[u8], complete: bool, line_start: bool) -> Option<(Token, usize)> {
        let plain_start = matches!(
            text,
            [b'0'..=b'9' | b'.' | b'-' | b'+' | b' ' | b'\t' | b'\n' | b',' | b';', ..]
        );
        if !plain_start
            && text.len() < LOOKAHEAD
            && !complete
            && memchr2(b'\n', b'\r', text)
                .is_none_or(|end| end + 1 == text.len() && text[end] == b'\r')
        {
            return None;
        }
        let commas_are_in_numbers = self.style.comma != Comma::Separator;
        Some(match *text {
            [b'\r', b'\n', ..] => (Token::LineEnd, 2),
            [b'\n' | b'\r', ..] => (Token::LineEnd, 1),
            [b',' | b';', ..] => (Token::Separator, 1),
            [b'"', b'"', b'\n' | b'\r', ..] if line_start => (Token::EmptyCell, 2),
            // TensorFlow puts a tensor between < and >.
            [b')', b'>', ..] => (Token::Close, 2),
            [b'[', ..] => match self.r_label(text, line_start) {
                Some(length) if text.starts_with(b"[1]") || text[length - 2] == b',' => {
                    (Token::RowLabel, length)
                }
                Some(length) => (Token::Decoration, length),
                None => (Token::Open, 1),
            },
            [b'(' | b'{', ..] => (Token::Open, 1),
            [b']' | b')' | b'}', ..] => (Token::Close, 1),
            // These are no-break and typographic spaces, a byte-order mark between joined files,
            // and DOS's end-of-file byte.
            [0xc2, 0xa0, ..] => (Token::Decoration, 2),
            [0xe2, 0x80, 0x80..=0x8b | 0xaf, ..] | [0xef, 0xbb, 0xbf, ..] => (Token::Decoration, 3),
            [0x1a] if complete => (Token::Decoration, 1),
            [first, ..] if first != 0xc2 && ends_token(first, Comma::Separator) => {
                (Token::Decoration, 1)
            }
            [] => return None,
            _ => {
                let limit = text.len().min(MAX_TOKEN + 1);
                // bc continues a long number on the next line after a backslash.
                let continued = |i: usize| {
                    text[i - 1] == b'\\' || text[i] == b'\n' && text[..i].ends_with(b"\\\r")
                };
                let is_end = |&i: &usize| {
                    ends_token(text[i], self.style.comma)
                        && !(text[i].is_ascii_control() && continued(i))
                };
                let end = match (1..limit).find(is_end) {
                    None if limit > MAX_TOKEN => return Some((Token::TooLong, limit)),
                    None if !complete => return None,
                    found => found.unwrap_or(limit),
                };
                let after = &text[end..];
                let ends_with_comma = commas_are_in_numbers && end > 1 && text[end - 1] == b',';
                let (token, length) =
                    self.word(text, end - usize::from(ends_with_comma), line_start);
                // The bytes after a word may change what it is. A number changes only if it
                // starts a line and " *" follows, which makes it MATLAB's common factor.
                let needs_lookahead = match token {
                    Token::Number(_) => line_start && b" *".starts_with(after),
                    _ => after.len() < WORD_LOOKAHEAD && memchr2(b'\n', b'\r', after).is_none(),
                };
                if needs_lookahead && !complete {
                    return None;
                }
                (token, length)
            }
        })
    }

    /// The length of the label of R that starts `text`, if one does: `[12]`, `[3,]`, `[,4]` or
    /// `[[5]`.
    fn r_label(&self, text: &[u8], line_start: bool) -> Option<usize> {
        let end = text
            .iter()
            .take(MAX_R_LABEL)
            .position(|&byte| byte == b']')
            .filter(|_| self.r_indices)?;
        let digits = match &text[1..end] {
            [b',', digits @ ..] => digits,
            [b'[', digits @ ..] if line_start => digits,
            [digits @ .., b','] | digits if line_start => digits,
            _ => return None,
        };
        number::small_integer(digits).map(|_| end + 1)
    }

    /// Classifies `text[..end]`, a number or word. Returns its token and length, which may take in
    /// some of the text after it.
    fn word(&self, text: &[u8], end: usize, line_start: bool) -> (Token, usize) {
        let (word, rest) = text.split_at(end);
        let joined =
            || word.iter().copied().filter(|byte| !b"\\\r\n".contains(byte)).collect::<Vec<u8>>();
        let parsed = number::parse(word, self.style)
            .or_else(|| word.contains(&b'\\').then(|| number::parse(&joined(), self.style))?);
        match parsed {
            Some(scale)
                if line_start && (rest.starts_with(b" *\n") || rest.starts_with(b" *\r")) =>
            {
                return (Token::Scale(scale.real()), end + 2);
            }
            Some(number) => return (Token::Number(number), end),
            None => {}
        }
        let is_call = rest.first() == Some(&b'(');
        let wrappers: [&[u8]; 9] =
            [b"array", b"c", b"tensor", b"matrix", b"list", b"Decimal", b"Array", b"Some", b"Ok"];
        // The word and what follows it are decoration, as far as the next `last` after its first byte.
        let through = |last: u8| {
            let line = rest.iter().take(WORD_LOOKAHEAD).take_while(|byte| !b"\r\n".contains(byte));
            let close = line.skip(1).position(|&byte| byte == last);
            close.map_or((Token::Word, end), |close| (Token::Decoration, end + close + 2))
        };
        let token = match word {
            _ if number::is_ellipsis(word) => Token::Ellipsis,
            b"reached" if rest.starts_with(b" getOption") || rest.starts_with(b" 'max") => {
                Token::Ellipsis
            }
            [b'#', ..] if !number::is_missing(word) => Token::Remark { is_comment: true },
            b"dtype:" | b"Name:" if line_start => Token::Remark { is_comment: false },
            b"<tf.Tensor:" | b"tf.Tensor" | b"numpy=array" | b"numpy=" => Token::Decoration,
            // Jupyter's prompt has a number, as in Out[3]:.
            b"Out" if line_start && rest.starts_with(b"[") => return through(b':'),
            _ if ARGUMENTS.iter().any(|name| word.starts_with(name.as_bytes())) => {
                match (word.last(), rest) {
                    (Some(b'='), [b'(', ..]) => return through(b')'),
                    (Some(b'='), [quote @ (b'\'' | b'"'), ..]) => return through(*quote),
                    _ => Token::Decoration,
                }
            }
            b"Float32" | b"Float64" | b"Int32" | b"Int64" | b"UInt32" | b"UInt64"
                if rest.starts_with(b"[") =>
            {
                Token::Decoration
            }
            // Node prints a typed array's length, as in Float64Array(200), and that is not a value.
            [b'A'..=b'Z', .., b'A', b'r', b'r', b'a', b'y'] if is_call => return through(b')'),
            _ if is_call
                && (wrappers.contains(&word)
                    || word.starts_with(b"np.")
                    || word.starts_with(b"numpy.")) =>
            {
                Token::Decoration
            }
            _ => Token::Word,
        };
        (token, end)
    }

    /// Lists the numbers and words of a complete piece of text, up to any remark, each with its
    /// text.
    pub fn scan<'a>(&self, mut text: &'a [u8]) -> Vec<(Token, &'a [u8])> {
        let mut found = Vec::new();
        let mut line_start = true;
        while let Some((token, length)) = self.next(text, true, line_start) {
            match token {
                Token::Remark { .. } => break,
                Token::Decoration | Token::Open | Token::Close | Token::RowLabel => {
                    line_start &= text[0].is_ascii_whitespace()
                }
                Token::Separator | Token::EmptyCell | Token::LineEnd | Token::Scale(_) => {}
                _ => {
                    found.push((token, &text[..length]));
                    line_start = false;
                }
            }
            text = &text[length..];
        }
        found
    }
}

pub fn is_number((token, _): &(Token, &[u8])) -> bool {
    matches!(token, Token::Number(_))
}

/// Whether a line holds values rather than a title. A doubtful line counts as values, so that a
/// malformed value causes an error and is not silently skipped.
pub fn is_data(text: &[u8], lexer: &Lexer) -> bool {
    let tokens = lexer.scan(text);
    let Some(&(first, spelling)) = tokens.first() else { return text.ends_with(b" *") };
    let numbers = tokens.iter().filter(|token| is_number(token)).count();
    let reals =
        tokens.iter().filter(|(token, _)| matches!(token, Token::Number(Number::Real(_)))).count();
    match first {
        Token::Number(Number::Real(x)) => {
            x.is_finite() || tokens.len() == 1 || 2 * numbers > tokens.len()
        }
        Token::Number(_) => 2 * numbers > tokens.len(),
        Token::Ellipsis | Token::TooLong => true,
        _ if number::is_missing(spelling) => tokens.len() == 1 || numbers > 0,
        _ => spelling.starts_with(b"0.") || reals >= 2 && 2 * numbers > tokens.len(),
    }
}
