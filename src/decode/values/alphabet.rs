//! The symbols of `--alphabet`: characters, or words.

use crate::decode::message::{lossy, quoted};
use crate::error::{Result, ToolError};
use crate::message::{Flag, message};
use crate::sample::Range;
use std::collections::HashMap;
use std::str::FromStr;
use std::sync::Arc;

const MAX_SYMBOLS: usize = 1 << 16;
/// These stand between symbols, unless the alphabet uses them.
const SEPARATORS: &[u8] = b" \t\n\x0b\x0c\r,;|\"'[](){}";

/// Cheap to clone.
#[derive(Debug, Clone)]
pub struct Alphabet(Arc<Tables>);

#[derive(Debug)]
struct Tables {
    labels: Vec<String>,
    of_words: bool,
    places: HashMap<String, u32>,
    /// Words in lower case, unless that makes two of them the same.
    folded: HashMap<String, u32>,
    ascii: [Option<u32>; 128],
    separators: [bool; 256],
}

impl FromStr for Alphabet {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        if text.matches(',').count() > text.matches("\\,").count() {
            return Self::new(text.split(',').map(|word| word.trim().to_owned()).collect(), true);
        }
        let written: Vec<char> = text.replace("\\,", ",").chars().collect();
        let (mut rest, mut labels) = (&written[..], Vec::new());
        while labels.len() <= MAX_SYMBOLS {
            rest = match *rest {
                [first, '-', last, ..] if first >= last => {
                    let span = quoted(format!("{first}-{last}").as_bytes());
                    return Err(format!("{span} does not rise: for a dash itself, put it last"));
                }
                [first, '-', last, ref rest @ ..] => {
                    labels.extend((first..=last).map(String::from));
                    rest
                }
                [symbol, ref rest @ ..] => {
                    labels.push(symbol.into());
                    rest
                }
                [] => break,
            }
        }
        Self::new(labels, false)
    }
}

impl Alphabet {
    pub fn new(labels: Vec<String>, of_words: bool) -> std::result::Result<Self, String> {
        if !(2..=MAX_SYMBOLS).contains(&labels.len()) {
            return Err(format!("an alphabet has from 2 to {MAX_SYMBOLS} symbols"));
        }
        let (mut places, mut ascii, mut separators) = (HashMap::new(), [None; 128], [false; 256]);
        SEPARATORS.iter().for_each(|&byte| separators[usize::from(byte)] = true);
        for (place, label) in (0..).zip(&labels) {
            if label.is_empty() {
                return Err("a word is empty: for a comma as a character, write \\,".to_owned());
            } else if label.contains(char::is_control) {
                return Err("a control character cannot be a symbol".to_owned());
            } else if places.insert(label.clone(), place).is_some() {
                return Err(format!("{} is given twice", quoted(label.as_bytes())));
            }
            label.bytes().for_each(|byte| separators[usize::from(byte)] = false);
            if let [byte] = label.as_bytes() {
                ascii[usize::from(*byte)] = Some(place);
            }
        }
        let mut folded: HashMap<_, _> =
            labels.iter().map(|label| label.to_lowercase()).zip(0..).collect();
        if !of_words || folded.len() < labels.len() {
            folded.clear();
        }
        Ok(Self(Arc::new(Tables { labels, of_words, places, folded, ascii, separators })))
    }

    pub fn labels(&self) -> &[String] {
        &self.0.labels
    }

    pub fn range(&self) -> Range {
        Range::of_size(self.0.labels.len() as u128)
    }

    pub fn is_of_words(&self) -> bool {
        self.0.of_words
    }

    #[inline]
    pub fn separates(&self, byte: u8) -> bool {
        self.0.separators[usize::from(byte)]
    }

    /// The place of one symbol.
    #[inline]
    pub fn place(&self, symbol: &[u8]) -> Option<u32> {
        if let [byte @ ..0x80] = *symbol
            && let Some(place) = self.0.ascii[usize::from(byte)]
        {
            return Some(place);
        }
        let exact = str::from_utf8(symbol).ok().and_then(|symbol| self.0.places.get(symbol));
        let respelled = || {
            let symbol = lossy(symbol);
            self.0.places.get(&symbol).or(self.0.folded.get(&symbol.to_lowercase()))
        };
        exact.or_else(respelled).copied()
    }

    /// Hands on each of the characters or words in `text`, known or not.
    pub fn split(&self, text: &[u8], mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        for mut piece in text.split(|&byte| self.separates(byte)) {
            if self.is_of_words() {
                Some(piece.trim_ascii())
                    .filter(|word| !word.is_empty())
                    .map_or(Ok(()), &mut take)?;
                continue;
            }
            while !piece.is_empty() {
                let (character, rest) = piece.split_at(character_length(piece));
                take(character)?;
                piece = rest;
            }
        }
        Ok(())
    }

    /// How many of the symbols in `text` are known, and how many are not.
    pub fn tally(&self, text: &[u8]) -> (usize, usize) {
        let (mut known, mut unknown) = (0, 0);
        let _ = self.split(text, |symbol| {
            *if self.place(symbol).is_some() { &mut known } else { &mut unknown } += 1;
            Ok(())
        });
        (known, unknown)
    }

    pub fn stranger(&self, symbol: &[u8]) -> ToolError {
        let advice = match symbol {
            b"-" | b"_" | b":" | b"=" | b"." if !self.is_of_words() => {
                format!(", or remove it with `tr -d '{}'`", lossy(symbol)).into()
            }
            _ => message!(", or if it is in another column, pick one with {}", Flag::Column),
        };
        message!(
            "{} is not in the alphabet: add it to {}{}",
            quoted(symbol),
            Flag::Alphabet,
            advice
        )
        .into()
    }
}

/// The length of the UTF-8 character that starts `text`, or 1 for a byte of a code page.
#[inline]
pub fn character_length(text: &[u8]) -> usize {
    let length = text[0].leading_ones() as usize;
    if length > 1 && text.get(..length).is_some_and(|bytes| str::from_utf8(bytes).is_ok()) {
        length
    } else {
        1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(text: &str) -> std::result::Result<String, String> {
        text.parse::<Alphabet>().map(|alphabet| alphabet.labels().join(" "))
    }

    #[test]
    fn spans_dashes_and_commas() {
        assert_eq!(labels("0-2a-c-_").unwrap(), "0 1 2 a b c - _");
        assert_eq!(labels("+-").unwrap(), "+ -");
        assert_eq!(labels("⚀-⚂\\,").unwrap(), "⚀ ⚁ ⚂ ,");
        assert_eq!(labels("true, false").unwrap(), "true false");
        for wrong in ["H", "HTH", "z-a", "a,,b", "a\x1b", "!-\u{10ffff}"] {
            assert!(labels(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn only_words_are_matched_in_any_case() {
        let place = |alphabet: &str, symbol| alphabet.parse::<Alphabet>().unwrap().place(symbol);
        assert_eq!(place("true,false", b"FALSE"), Some(1));
        assert_eq!(place("a-f", b"B"), None);
        assert_eq!(place("ab,AB", b"Ab"), None);
    }
}
