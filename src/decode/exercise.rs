//! The decoders' invariants, checked on arbitrary bytes by the property tests and the fuzzer.

use super::{Options, Purpose, Reader, Tee};
use crate::encode::format::Format;
use crate::error::{Result, ToolError};
use crate::model::Hypothesis;
use crate::sample::Endian;
use crate::sample::Range;
use std::io::{self, Read};

struct Dribble<'a> {
    bytes: &'a [u8],
    step: usize,
}

impl Read for Dribble<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.step.min(buffer.len());
        self.bytes.read(&mut buffer[..length])
    }
}

/// A few bytes of a dump or a workbook can stand for any number of values.
const MAX_VALUES: usize = 1 << 17;

/// The values, the model and the notes, and the bytes that were passed on.
pub(super) fn decoded(
    bytes: &[u8],
    step: usize,
    options: &Options,
) -> Result<(Vec<u64>, String, Vec<u8>)> {
    let (mut words, mut passed) = (Vec::new(), Vec::new());
    let tee = Tee { output: Box::new(&mut passed), input_is_finite: true };
    let mut reader = Reader::open(Dribble { bytes, step }, options, Some(tee))?;
    while let Some(block) = reader.next_block()? {
        words.extend((0..block.len()).map(|index| block.word(index)));
        if words.len() >= MAX_VALUES {
            return Err(ToolError::Invalid("too many values to keep".into()));
        }
    }
    // A count that stops on a row's last value may or may not have seen the row end.
    let rows = reader.row_len().filter(|_| options.limit.is_none());
    let described =
        format!("{:?} {:?} {:?} rows {rows:?}", reader.model(), reader.summary(), reader.notes());
    drop(reader);
    Ok((words, described, passed))
}

/// Decodes `data` under flags that its first five bytes choose. Nothing may panic, depend on how
/// the bytes are split, alter what is passed on, or put a control character in a message.
pub fn exercise(data: &[u8]) {
    let &[format, kind, extra, more, step, ref bytes @ ..] = data else { return };
    let pick = |byte: u8, choices: u8| usize::from(byte % choices);
    let ranges = [
        Range::of_bits(32),
        Range::of_bits(64),
        Range { low: 1, max_offset: 5 },
        Range { low: -(1 << 31), max_offset: u32::MAX.into() },
    ];
    let hypotheses = ["normal", "exp:1", "poisson:3", "uniform:-1,1"];
    let (columns, alphabets) =
        (["1", "2", "x", "2-", "3,1", "x.0", "all"], ["HT", "!-~⚀", "x,a b"]);
    let options = Options {
        format: Format::TABLE.get(pick(format, 32)).map(|row| row.0),
        endian: if format >= 224 { Endian::Big } else { Endian::Little },
        range: ranges.get(pick(kind, 16)).copied(),
        hypothesis: hypotheses
            .get(pick(kind / 16, 16))
            .map_or(Hypothesis::STANDARD, |spec| spec.parse().expect("a valid spec")),
        column: columns.get(pick(extra, 12)).and_then(|column| column.parse().ok()),
        alphabet: alphabets.get(pick(more, 16)).and_then(|alphabet| alphabet.parse().ok()),
        rows: more & 0x30 == 0x30,
        block: (more >= 224).then_some(u64::from(kind % 8) * 5 + 1),
        resolution: (extra / 8 == 1).then_some(12),
        purpose: [Purpose::Counts, Purpose::Copy]
            .get(pick(extra / 16, 8))
            .copied()
            .unwrap_or(Purpose::Sample),
        limit: step.checked_sub(192).map(|extra| u64::from(extra) + 1),
        ..Options::default()
    };
    let options =
        Options { range: options.range.filter(|_| options.alphabet.is_none()), ..options };
    let whole = decoded(bytes, usize::MAX, &options);
    assert_eq!(whole, decoded(bytes, pick(step, 48) + 1, &options));
    match whole {
        Ok((_, _, passed)) if options.limit.is_none() => assert_eq!(passed, bytes),
        Ok((words, _, passed)) => {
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
            // The oddities come after the stretch that the layout is read from.
            let text = "0.5\n".repeat(usize::from(flags[4] % 8 == 1) * 17_000) + &pieces.concat();
            exercise(&[&flags, text.as_bytes()].concat());
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(48))]

        #[test]
        fn every_format_round_trips(words in prop::collection::vec(any::<u32>(), 40..400), big: bool, step in 1usize..40) {
            for (format, ..) in Format::TABLE.into_iter().filter(|row| row.0.is_writable()) {
                let (endian, range) = (if big { Endian::Big } else { Endian::Little }, Range::of_bits(32));
                let (mut encoder, mut bytes) = (Encoder::new(format, endian), Vec::new());
                encoder.header(Some(range), words.len() as u64, &mut bytes).unwrap();
                encoder.integers(Block::Narrow(&words), range, &mut bytes);
                let kept = match format {
                    Format::Bits => 1,
                    Format::U8 => 8,
                    Format::U16 => 16,
                    Format::F32 => 24,
                    _ => 32,
                };
                let range = (format == Format::Int).then_some(range);
                let options = Options { format: Some(format), endian, range, resolution: Some(kept), ..Options::default() };
                let expected: Vec<u64> = words.iter().map(|word| u64::from(word >> (32 - kept))).collect();
                prop_assert_eq!(decoded(&bytes, step, &options).unwrap().0, expected, "{:?}", format);
            }
        }
    }
}
