//! The one place that guesses. It looks at the first bytes, chooses the stages, and says in the
//! report what it chose; where the bytes allow two readings it names the flag that settles it.

mod advice;
mod binary;
mod dump;
mod encoded;
mod head;
mod items;
mod json;
mod labels;
mod layout;
mod matrix;
mod mistakes;
pub mod opened;
mod outline;
mod plain;
mod sheet;
mod signature;
mod table;
mod terms;
mod text;

use super::container::bytes::Bytes;
use super::options::Options;
use super::syntax::npy;
use crate::encode::format::Format;
use crate::error::{Result, advise, bail};
use crate::message::Flag;
use opened::Opened;

/// Chooses the stages, and leaves `bytes` where the chosen syntax starts.
pub fn open(bytes: &mut Bytes, options: &Options) -> Result<Opened> {
    let head = head::signature(bytes, options)?;
    if head.is_empty() {
        bail!("no values: the input is empty");
    }
    if head.starts_with(b"PK\x03\x04") {
        return sheet::open(bytes, options);
    }
    signature::refuse_containers(&head)?;
    if options.sheet.is_some() {
        advise!("{} is for an .xlsx or .ods workbook, and the input is not one", Flag::Sheet);
    }
    let wide = signature::wide_text(&head, options.range);
    let format = match options.format {
        Some(format) => format,
        None if head.starts_with(npy::MAGIC) => Format::Npy,
        None if wide.is_some() || signature::is_text(&head) => Format::Text,
        None if options.alphabet.is_some() && head.len() < 64 => Format::Text,
        None => binary::format_of(&head, options),
    };
    if format.is_binary() {
        let opened = binary::open(bytes, &head, options, format)?;
        return Ok(Opened { examined: bytes.offset.max(head.len() as u64), ..opened });
    }
    if let Some((wide, mark)) = wide {
        bytes.consume(mark);
        bytes.transcode_from(wide);
    } else if head.starts_with(b"\xef\xbb\xbf") {
        bytes.consume(3);
    } else if !signature::is_text(&head) && head.len() >= 64 {
        advise!(
            "the input is binary, not {}: leave out {}, or name its words, as in {} u32",
            format.name(),
            Flag::Format,
            Flag::Format
        );
    }
    let mut opened = text::open(bytes, options, format)?;
    opened.qualifiers.extend(wide.map(|(wide, _)| wide.name()));
    Ok(opened)
}
