//! Chooses the syntax of text, looking further while the head holds no values.

use super::head::{self, Head, Line, PROBED};
use super::opened::Opened;
use super::terms::Terms;
use super::{advice, dump, encoded, items, json, matrix, outline, plain, signature, table};
use crate::decode::container::bytes::Bytes;
use crate::decode::options::Options;
use crate::decode::values::number::small_integer;
use crate::encode::format::Format;
use crate::error::{Result, advise, bail};
use crate::message::Flag;
use crate::sample::Range;

/// Titles and headers may take this much.
const MAX_PREAMBLE: usize = 1 << 21;
/// A short first block is lengthened this many times before the usual head is waited for.
const PROMPT_TRIES: u64 = 16;

pub fn open(bytes: &mut Bytes, options: &Options, format: Format) -> Result<Opened> {
    let mut length = head::lookahead(options, PROBED);
    if let Some(values) = options.block {
        for extra in 0..PROMPT_TRIES {
            let short = head::within_block(bytes, options, values.saturating_add(extra), length)?;
            if short == length {
                break;
            }
            // Thin evidence may accept, since it is checked again later, but may not refuse.
            if let Ok(Some(opened)) =
                attempt(&bytes.window()[..short], false, false, options, format)
            {
                return Ok(accept(opened, bytes, short));
            }
        }
    }
    loop {
        let available = bytes.fill(length + 1)?.len();
        let is_all = available <= length;
        let (text, complete) =
            (&bytes.window()[..available.min(length)], is_all && bytes.is_complete());
        if let Some(opened) =
            attempt(text, complete, is_all || length >= MAX_PREAMBLE, options, format)?
        {
            return Ok(accept(opened, bytes, available.min(length)));
        }
        length = (4 * length).min(MAX_PREAMBLE);
    }
}

/// Settles on a choice that was made from the window's first `length` bytes.
fn accept(opened: Opened, bytes: &mut Bytes, length: usize) -> Opened {
    let examined = bytes.offset_after(length);
    bytes.consume(opened.skip);
    Opened { examined, ..opened }
}

/// None if no values are in sight, unless this is the last look.
fn attempt(
    text: &[u8],
    complete: bool,
    is_last: bool,
    options: &Options,
    format: Format,
) -> Result<Option<Opened>> {
    signature::refuse_containers(&text[..text.len().min(64)])?;
    let head = Head { text, complete, lines: &head::lines(text, complete) };
    let dieharder = dieharder_header(head.lines)?;
    if format == Format::Dieharder && dieharder.is_none() {
        advise!(
            "the input has no dieharder header (type, count and numbit): leave out {}",
            Flag::Format
        );
    }
    let format = if dieharder.is_some() { Format::Dieharder } else { format };
    let terms = Terms::new(options, format, dieharder.and_then(|header| header.0))?;
    match choose(head, &terms)? {
        Some(opened) => Ok(Some(Opened { promised: dieharder.map(|header| header.1), ..opened })),
        None if is_last => Err(advice::no_values(head, &terms)),
        None => Ok(None),
    }
}

fn choose(head: Head, terms: &Terms) -> Result<Option<Opened>> {
    let column = terms.options.some_columns();
    match (terms.format, column) {
        (Format::Hexdump | Format::Base64, Some(_)) => {
            advise!(
                "{} {} reads the whole text: cut out the column first",
                Flag::Format,
                terms.format.name()
            )
        }
        (Format::Base64, None) => return encoded::base64(head, terms).map(Some),
        (Format::Bits, None) => return Ok(Some(encoded::bits(terms))),
        _ => {}
    }
    if column.is_none()
        && terms.style().is_some()
        && let Some(opened) = dump::open(head, terms)?
    {
        return Ok(Some(opened));
    }
    if terms.format == Format::Hexdump {
        return Ok(None);
    } else if let Some(survey) = json::Survey::of(head, terms)? {
        return survey.open(head, terms);
    } else if column.is_some() || outline::printed_box(head.lines).is_some() {
        return table::open(head, terms);
    } else if let Some(opened) = encoded::hex(head, terms)? {
        return Ok(Some(opened));
    } else if let Some(opened) = matrix::open(head, terms)? {
        return Ok(Some(opened));
    }
    if items::are_needed(head, terms) { items::open(head, terms) } else { plain::open(head, terms) }
}

/// The range and the count that dieharder's header declares.
fn dieharder_header(lines: &[Line]) -> Result<Option<(Option<Range>, u64)>> {
    let field = |name: &[u8]| {
        lines
            .iter()
            .filter(|line| !line.text.starts_with(b"#"))
            .take(3)
            .find_map(|line| line.text.trim_ascii().strip_prefix(name))
            .map(<[u8]>::trim_ascii)
    };
    let (Some(kind), Some(count), Some(bits)) =
        (field(b"type:"), field(b"count:"), field(b"numbit:"))
    else {
        return Ok(None);
    };
    match (kind, small_integer(count), small_integer(bits)) {
        (b"d" | b"u" | b"i", Some(count), Some(bits @ 1..=64)) => {
            Ok(Some((Some(Range::of_bits(bits as u32)), count)))
        }
        (b"f", Some(count), _) => Ok(Some((None, count))),
        _ => bail!("the dieharder header needs type d or f, a count, and numbit from 1 to 64"),
    }
}
