//! Checks the decoders' invariants on arbitrary bytes. The property tests below and the fuzzer both
//! call [`exercise`], and other tests use [`decoded`] to read a whole input in one call.

use super::{Options, Purpose, Reader, Tee};
use crate::encode::format::Format;
use crate::error::{Result, ToolError};
use crate::model::Hypothesis;
use crate::sample::Endian;
use crate::sample::Range;
use std::io::{self, Read};

/// A source that returns at most `step` bytes from each read, as a slow pipe does.
struct ShortReads<'a> {
    bytes: &'a [u8],
    step: usize,
}

impl Read for ShortReads<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.step.min(buffer.len());
        self.bytes.read(&mut buffer[..length])
    }
}

/// A few bytes of a dump or a workbook can stand for any number of values, so decoding gives up at
/// this many. The limit is a design choice that keeps each case quick.
const MAX_VALUES: usize = 1 << 17;

/// Everything that a reader made of an input.
#[derive(Debug, PartialEq)]
pub(super) struct Decoded {
    /// The values, each as `Block::word` gives it.
    pub words: Vec<u64>,
    /// The model, the summary, the notes and lastly the row length, as debug text.
    pub description: String,
    /// The bytes that `--pass` would have copied.
    pub passed: Vec<u8>,
}

/// Decodes all of `bytes`, which the reader receives at most `step` at a time.
pub(super) fn decoded(bytes: &[u8], step: usize, options: &Options) -> Result<Decoded> {
    let (mut words, mut passed) = (Vec::new(), Vec::new());
    let tee = Tee { output: Box::new(&mut passed), input_is_finite: true };
    let mut reader = Reader::open(ShortReads { bytes, step }, options, Some(tee))?;
    while let Some(block) = reader.next_block()? {
        words.extend((0..block.len()).map(|index| block.word(index)));
        if words.len() >= MAX_VALUES {
            return Err(ToolError::Invalid("too many values to keep".into()));
        }
    }
    // When `-n` stops on a row's last value, whether the end of the row has been read depends on
    // how the input was split, so the row length is not compared.
    let rows = reader.row_len().filter(|_| options.limit.is_none());
    let description =
        format!("{:?} {:?} {:?} rows {rows:?}", reader.model(), reader.summary(), reader.notes());
    drop(reader);
    Ok(Decoded { words, description, passed })
}

/// Decodes `data` under options that its first five bytes choose. Nothing may panic, depend on how
/// the bytes are split into reads, alter what is passed on, or put a control character in a
/// message.
pub fn exercise(data: &[u8]) {
    let &[format_byte, range_byte, column_byte, alphabet_byte, step, ref bytes @ ..] = data else {
        return;
    };
    // An index past the end of a list leaves that option at its default. The moduli and cut-offs
    // below are arbitrary: they only set how often each option is tried.
    let pick = |byte: u8, choices: u8| usize::from(byte % choices);
    let ranges = [
        Range::of_bits(32),
        Range::of_bits(64),
        Range { low: 1, max_offset: 5 },
        Range { low: -(1 << 31), max_offset: u32::MAX.into() },
    ];
    let hypotheses = ["normal", "exp:1", "poisson:3", "uniform:-1,1"];
    let columns = ["1", "2", "x", "2-", "3,1", "x.0", "all"];
    let alphabets = ["HT", "!-~⚀", "x,a b"];
    let options = Options {
        format: Format::TABLE.get(pick(format_byte, 32)).map(|&(format, ..)| format),
        endian: if format_byte >= 224 { Endian::Big } else { Endian::Little },
        range: ranges.get(pick(range_byte, 16)).copied(),
        hypothesis: hypotheses
            .get(pick(range_byte / 16, 16))
            .map_or(Hypothesis::STANDARD, |spec| spec.parse().expect("a valid spec")),
        column: columns.get(pick(column_byte, 12)).and_then(|column| column.parse().ok()),
        alphabet: alphabets.get(pick(alphabet_byte, 16)).and_then(|alphabet| alphabet.parse().ok()),
        rows: alphabet_byte & 0x30 == 0x30,
        block: (alphabet_byte >= 224).then_some(u64::from(range_byte % 8) * 5 + 1),
        resolution: (column_byte / 8 == 1).then_some(12),
        purpose: [Purpose::Counts, Purpose::Copy]
            .get(pick(column_byte / 16, 8))
            .copied()
            .unwrap_or(Purpose::Sample),
        limit: step.checked_sub(192).map(|excess| u64::from(excess) + 1),
        ..Options::default()
    };
    let options =
        Options { range: options.range.filter(|_| options.alphabet.is_none()), ..options };
    let whole = decoded(bytes, usize::MAX, &options);
    assert_eq!(whole, decoded(bytes, pick(step, 48) + 1, &options));
    match whole {
        Ok(Decoded { passed, .. }) if options.limit.is_none() => assert_eq!(passed, bytes),
        Ok(Decoded { words, passed, .. }) => {
            assert!(bytes.starts_with(&passed) && Some(words.len() as u64) == options.limit)
        }
        Err(ToolError::Invalid(message)) => {
            assert!(!message.to_string().contains(char::is_control), "{message:?}")
        }
        Err(ToolError::OutputClosed) => unreachable!("memory does not close"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encode::Encoder;
    use crate::sample::Block;
    use proptest::prelude::*;

    /// Fragments of every text syntax, which reach far more of the decoders than random bytes do.
    const PIECES: [&str; 44] = [
        "\n",
        "\n",
        "\r\n",
        "\r",
        " ",
        ",",
        ";",
        "\t",
        "\"",
        "[",
        "]",
        "[1] ",
        "0.25",
        "0.125\n",
        "0,5",
        "3",
        "17",
        "1e-3",
        "0x1F",
        "x",
        "# note",
        "NaN",
        "...",
        "\\\n",
        "array(",
        "Columns 1",
        " *",
        "\u{a0}",
        "\u{1b}",
        "Float64Array(3) ",
        "{\"x\": ",
        "}",
        "|",
        "---+---\n",
        "(2 rows)",
        "[,1] ",
        "[1,] ",
        ", , 1\n",
        "0000000 ",
        "0000002",
        "ba5b",
        "*\n",
        "H",
        "12:00 ",
    ];

    proptest! {
        #![proptest_config(crate::seeded_cases(2000))]

        #[test]
        fn any_bytes_keep_the_invariants(data in prop::collection::vec(any::<u8>(), 0..600)) {
            exercise(&data);
        }

        #[test]
        fn text_like_bytes_keep_the_invariants(flags: [u8; 5], pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..40)) {
            // In one case in eight, 68,000 bytes of ordinary lines come first, so that the
            // fragments lie past the part of the input from which the format is guessed.
            let text = "0.5\n".repeat(usize::from(flags[4] % 8 == 1) * 17_000) + &pieces.concat();
            exercise(&[&flags, text.as_bytes()].concat());
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(48))]

        #[test]
        fn every_format_round_trips(words in prop::collection::vec(any::<u32>(), 40..400), big: bool, step in 1usize..40) {
            for (format, ..) in Format::TABLE.into_iter().filter(|(format, ..)| format.is_writable()) {
                let endian = if big { Endian::Big } else { Endian::Little };
                let range = Range::of_bits(32);
                let mut encoder = Encoder::new(format, endian);
                let mut bytes = Vec::new();
                encoder.header(Some(range), words.len() as u64, &mut bytes).unwrap();
                encoder.integers(Block::Narrow(&words), range, &mut bytes);
                let kept_bits = match format {
                    Format::Bits => 1,
                    Format::U8 => 8,
                    Format::U16 => 16,
                    Format::F32 => 24,
                    _ => 32,
                };
                let range = (format == Format::Int).then_some(range);
                let options = Options { format: Some(format), endian, range, resolution: Some(kept_bits), ..Options::default() };
                let expected: Vec<u64> = words.iter().map(|word| u64::from(word >> (32 - kept_bits))).collect();
                prop_assert_eq!(decoded(&bytes, step, &options).unwrap().words, expected, "{:?}", format);
            }
        }
    }
}
