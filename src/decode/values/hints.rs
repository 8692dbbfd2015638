//! Advice for input that smells of a format mistake.

use super::alphabet::Alphabet;
use super::expect::Expect;
use super::words::{WordKind, Words};
use crate::decode::message::{listed, typed};
use crate::error::ToolError;
use crate::message::{Flag, Message, message};
use crate::model::{Distribution, Model};
use crate::sample::Endian;
use crate::sample::{Block, Range};
use std::collections::HashSet;

/// With this many values a stuck bit or an unreached end is no accident.
const ENOUGH: usize = 40;

/// A range as the user would declare it.
#[derive(Clone, Copy, PartialEq)]
enum Declaration {
    Bits(u32),
    Range(i128, i128),
}

impl From<Declaration> for Message {
    fn from(declaration: Declaration) -> Self {
        match declaration {
            Declaration::Bits(bits) => message!("{} {}", Flag::Bits, bits),
            Declaration::Range(low, high) => typed(Flag::Range, &format!("{low}..{high}")),
        }
    }
}

/// The range that `count` integers from `least` to `most` most likely come from.
fn likely_range(least: i128, most: i128, count: usize) -> Declaration {
    // The unseen stretch at either end is this long less than once in 100,000 samples.
    let slack = ((most - least + 1) as f64 * 12.0 / count.max(12) as f64) as i128;
    let reaches = |end: i128| (most..=most + slack).contains(&end);
    let low = if (1..=slack).contains(&least) && most > 100 { 0 } else { least };
    let bits = (1..=64).find(|bits| reaches((1 << bits) - 1));
    let signed = bits.filter(|bits| (-(1i128 << bits)..=slack - (1i128 << bits)).contains(&least));
    let decimal = (1..20).map(|digits| 10i128.pow(digits) - 1).find(|&end| reaches(end));
    match (signed, bits, decimal) {
        (Some(bits), ..) => Declaration::Range(-(1i128 << bits), (1i128 << bits) - 1),
        (_, Some(bits), _) if low == 0 && bits > 3 => Declaration::Bits(bits),
        (_, _, Some(end)) if low == 0 => Declaration::Range(0, end),
        _ => Declaration::Range(low, most),
    }
}

/// The error for integers whose range was not declared.
pub fn needs_range(seen: &[i128]) -> ToolError {
    let clamped = seen.iter().map(|&z| z.clamp(-1 << 100, 1 << 100));
    let (least, most) = (clamped.clone().min().unwrap_or(0), clamped.max().unwrap_or(0));
    if most - least > u64::MAX.into() {
        return message!(
            "the values are integers of more than 64 bits, which {} cannot cover: divide them by their modulus",
            Flag::Range
        )
        .into();
    }
    if least == most {
        return message!(
            "the values are integers (the first {} are all {}): declare their range with {} LO..HI",
            seen.len(),
            least,
            Flag::Range
        )
        .into();
    }
    let counting =
        seen.len() > 2 && seen.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
    let size = usize::try_from(most - least + 1).unwrap_or(usize::MAX);
    let is_shuffle = |row: &[i128]| row.iter().collect::<HashSet<_>>().len() == size;
    let is_shuffled = size > 2 && seen.len() / size >= 3 && seen.chunks_exact(size).all(is_shuffle);
    let index = match (is_shuffled, counting) {
        (true, _) => " If each line is a shuffle, use tochi --shuffles.".into(),
        (_, true) => {
            message!(" They count up by one, like a row index: is {} right?", Flag::Column)
        }
        _ => Message::default(),
    };
    let guess = likely_range(least, most, seen.len());
    let flag = match guess {
        Declaration::Bits(_) => message!("{} LO..HI or {} K", Flag::Range, Flag::Bits),
        Declaration::Range(..) => message!("{} LO..HI", Flag::Range),
    };
    message!(
        "the values are integers, and their range is never guessed: declare it with {}. The first {} run from {} to {}, which suggests {}.{}",
        flag,
        seen.len(),
        least,
        most,
        guess,
        index
    )
    .into()
}

/// A reading under which a binary word that does not fit would.
pub fn for_misfit_word(words: Words, word: &[u8], expect: Expect) -> Option<Message> {
    let range = expect.range().filter(|_| words.kind != WordKind::Real)?;
    let fits = |words: Words, word| {
        words.number(word).whole().is_some_and(|z| (range.low..=range.high()).contains(&z))
    };
    let (endian, name) = other_order(words.endian);
    let narrower = [1, 2, 4].into_iter().filter(|&width| width < words.width).find(|&width| {
        range.max_offset >> (8 * width) == 0
            && word.chunks(width).all(|part| fits(Words { width, ..words }, part))
    });
    match narrower {
        Some(1) => Some(message!("if each byte is a value, add {} u8", Flag::Format)),
        Some(width) => Some(message!(
            "if each {} bytes are a value, add {} u{}",
            width,
            Flag::Format,
            8 * width
        )),
        None => fits(Words { endian, ..words }, word)
            .then(|| message!("it would fit with {} {}", Flag::Endian, name)),
    }
}

/// Finds samples of a few bits stored one in each byte, or in each two bytes, of wider words.
/// Returns what was seen, and the flags that read them.
pub fn packed_samples(block: Block, range: Range, words: Words) -> Option<(String, Message)> {
    if range != words.full_range() || range.low != 0 || block.len() * words.width < ENOUGH {
        return None;
    }
    let (other, other_name) = other_order(words.endian);
    let layouts = [(1, words.endian), (2, words.endian), (2, other)];
    layouts.into_iter().filter(|layout| layout.0 < words.width).find_map(|(width, endian)| {
        let bits = 8 * width as u32;
        let lane = |lane: usize| {
            (0..block.len()).map(move |index| {
                let sample = (block.word(index) >> (bits * lane as u32)) as u16;
                let sample = if width == 1 { sample & 0xff } else { sample };
                if endian == words.endian { sample } else { sample.swap_bytes() }
            })
        };
        let lanes = 0..words.width / width;
        let used = lanes.clone().map(|at| lane(at).fold(0, |any, sample| any | sample));
        let used = used.map(Some).reduce(|a, b| a.filter(|_| a == b))?.filter(|&used| used > 0)?;
        let samples = || lanes.clone().flat_map(lane);
        let (least, most) = (samples().min()?, samples().max()?);
        let (length, count) = (used.ilog2() + 1, block.len() * lanes.len());
        let range = likely_range(least.into(), most.into(), count);
        let full = Declaration::Range(0, (1 << length) - 1);
        let (seen, flag) = match (bits - length, used.trailing_zeros()) {
            _ if least == most => return None,
            (0, 0) => return None,
            // Swapped, such samples are the plain case, which comes next.
            (0, 8) if endian == words.endian => return None,
            (0, low) => (
                format!("low {}", always_zero(low)),
                message!("{} {}", Flag::Resolution, bits - low),
            ),
            (top, _) if least <= 1 && range != full => {
                (format!("top {}", always_zero(top)), range.into())
            }
            (top, _) => {
                (format!("top {}", always_zero(top)), message!("{} {}", Flag::Bits, length))
            }
        };
        let unit = if width == 1 { "byte" } else { "16-bit word" };
        let order = if endian == other {
            message!(" {} {}", Flag::Endian, other_name)
        } else {
            Message::default()
        };
        let seen = format!("in every {unit} the {seen}: if each {unit} is one sample");
        Some((seen, message!("{} u{}{} {}", Flag::Format, bits, order, flag)))
    })
}

fn always_zero(bits: u32) -> String {
    if bits == 1 { "bit is always 0".to_owned() } else { format!("{bits} bits are always 0") }
}

fn other_order(endian: Endian) -> (Endian, &'static str) {
    if endian == Endian::Little { (Endian::Big, "big") } else { (Endian::Little, "little") }
}

/// What to tell the user if these well-formed integers go on to fail.
pub fn for_failure(block: Block, range: Range, words: Option<Words>) -> Option<Message> {
    if let Some((seen, flags)) = words.and_then(|words| packed_samples(block, range, words)) {
        return Some(message!("{}, use {}", seen, flags));
    }
    let values = || (0..block.len()).map(|index| block.word(index));
    let (least, most) = (values().min()?, values().max()?);
    let varying = values().fold(0, |varying, z| varying | z ^ block.word(0));
    if block.len() < ENOUGH || least == most {
        return None;
    }
    let zeros = !values().fold(0, |any, z| any | z);
    let width = range.exact_bits().filter(|_| range.low == 0);
    if let Some(bits) = width {
        let (top, low) = ((zeros << (64 - bits)).leading_ones(), zeros.trailing_ones());
        let swapped_top = (zeros << (64 - bits)).swap_bytes().rotate_right(bits).leading_ones();
        let halves = |parity: usize| values().skip(parity).step_by(2).all(|z| z == 0);
        if let Some(words) = words.filter(|words| 8 * words.width as u32 == bits && bits > 8) {
            if bits == 32 && (halves(0) || halves(1)) {
                return Some(message!(
                    "every other word is 0: if the words are 8 bytes wide, add {} u64 and their {}",
                    Flag::Format,
                    Flag::Bits
                ));
            }
            if top == 0 && swapped_top > 0 && !(swapped_top % 8 == 0 && low == swapped_top) {
                let (name, kept) = (other_order(words.endian).1, bits - swapped_top);
                return Some(message!(
                    "read in the other byte order the top {}: try {} {} {} {}",
                    always_zero(swapped_top),
                    Flag::Endian,
                    name,
                    Flag::Bits,
                    kept
                ));
            }
        }
        if top == 0 && low > 0 {
            let swapped = match words {
                Some(words) if low % 8 == 0 => message!(
                    ", or if the byte order is wrong {} {} {} {}",
                    Flag::Endian,
                    other_order(words.endian).1,
                    Flag::Bits,
                    bits - low
                ),
                _ => Message::default(),
            };
            return Some(message!(
                "the low {}: if the source has only {} bits, add {} {}{}",
                always_zero(low),
                bits - low,
                Flag::Resolution,
                bits - low,
                swapped
            ));
        }
        if top > 0 && (varying.count_ones() > 1 || most == 1) {
            let flag = match (least, most) {
                (0, 1 | 3 | 7) => Declaration::Bits(most.count_ones()),
                _ => likely_range(least.into(), most.into(), block.len()),
            };
            return Some(message!(
                "the top {}: if the source's range is narrower than {} bits, declare it with {}",
                always_zero(top),
                bits,
                flag
            ));
        }
    }
    let covered = (most - least) as f64 + 1.0;
    // A narrower range explains only values that fill it evenly, and that could be a range's.
    let mean =
        values().map(|z| (z - least) as f64 + 0.5).sum::<f64>() / (covered * block.len() as f64);
    let is_even = (mean - 0.5).abs() < 2.0 / (block.len() as f64).sqrt();
    let has_stuck_top = width.is_some_and(|bits| bits > 8 && least >> (bits - 1) == 1);
    (is_even && !has_stuck_top && (covered / range.size() as f64).ln() * (block.len() as f64) < -25.0).then(|| {
        let (least, most) = (range.low + i128::from(least), range.low + i128::from(most));
        let flag = likely_range(least, most, block.len());
        message!(
            "the first {} values only run from {} to {}: if that is the source's range, declare it with {}",
            block.len(),
            least,
            most,
            flag
        )
    })
}

/// The same for reals that take few values, or only whole ones.
pub fn for_failed_reals(values: &[f64], model: &Model) -> Option<Message> {
    const FEW: usize = 16;
    if values.len() < ENOUGH {
        return None;
    }
    if let Distribution::Uniform { low, high } = model.distribution()
        && !model.is_standard()
        && values.iter().all(|x| x.fract() == 0.0)
    {
        return Some(message!(
            "the values are whole numbers: if each is meant to be equally likely, use {} {}..{} and no {}",
            Flag::Range,
            low,
            high,
            Flag::Distribution
        ));
    }
    let mut distinct = Vec::new();
    for x in values.iter().filter(|_| model.is_standard()) {
        if !distinct.contains(x) {
            distinct.push(*x);
        }
        if distinct.len() == FEW {
            return None;
        }
    }
    // `-f int` is a flag of the tool that wrote the values, so it stays text.
    (distinct.len() > 1).then(|| {
        message!(
            "there are only {} different values: if they are scaled integers or bits, write those (-f int) and give {}",
            distinct.len(),
            Flag::Range
        )
    })
}

/// The same for an alphabet that may have symbols the source does not use.
pub fn for_failed_symbols(block: Block, alphabet: &Alphabet) -> Option<Message> {
    let mut unseen: Vec<Option<&str>> =
        alphabet.labels().iter().map(|label| Some(&label[..])).collect();
    (0..block.len()).for_each(|index| unseen[block.word(index) as usize] = None);
    (block.len() >= 20 * unseen.len() && unseen.iter().any(Option::is_some)).then(|| {
        message!(
            "the first {} values never include {}: if the source is not meant to, leave that out of {}",
            block.len(),
            listed(unseen.into_iter().flatten()),
            Flag::Alphabet
        )
    })
}

pub fn for_failed_uuids(version: Option<u8>) -> Option<Message> {
    (version == Some(7)).then(|| {
        message!(
            "version 7 may keep a counter or a finer time in its first random bits: `rngcat --from uuid --skip 1 --every 2 -f int` gives the last 37 alone, to test with {} 37",
            Flag::Bits
        )
    })
}

/// Advice for rows of `length` integers in which no row repeats a value. They are shuffles or draws,
/// which a test of independent values would misjudge.
pub fn for_rows_without_repeats(block: Block, range: Range, length: usize) -> Option<Message> {
    // Independent values must avoid every repeat with a probability under e^-9, about 1 in 8,000.
    const LN_MAX_PROBABILITY: f64 = -9.0;
    let (size, rows) = (range.size() as f64, block.len() / length);
    let ln_per_row: f64 = (1..length).map(|before| (-(before as f64) / size).ln_1p()).sum();
    let is_distinct = |row: usize| {
        let mut seen = HashSet::new();
        (row * length..(row + 1) * length).all(|index| seen.insert(block.word(index)))
    };
    let (what, command) = match length as f64 == size {
        true => ("a shuffle", "tochi --shuffles"),
        false => ("a draw without replacement", "tochi --draws"),
    };
    (ln_per_row * (rows as f64) < LN_MAX_PROBABILITY && (0..rows).all(is_distinct)).then(|| {
        format!("no line repeats a value, so the values are not independent: if each line is {what}, use {command}").into()
    })
}
