//! The header of NumPy's `.npy` format, versions 1 to 3.

use crate::decode::container::bytes::Bytes;
use crate::decode::values::words::{WordKind, Words};
use crate::error::{Result, advise, bail, invalid};
use crate::message::Flag;
use crate::sample::Endian;
use byteorder::{ByteOrder, LittleEndian};

pub const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER: usize = 1 << 16;

pub struct Header {
    pub words: Words,
    pub boolean: bool,
    pub count: u64,
    /// The length of the last axis, in a table.
    pub columns: Option<u64>,
}

/// Reads the header and leaves `bytes` at the first value.
pub fn header(bytes: &mut Bytes) -> Result<Header> {
    let damaged = || invalid!("the .npy header is cut off or damaged");
    let start = bytes.fill(12)?;
    if !start.starts_with(MAGIC) {
        advise!("this is not a .npy file: leave out {} npy", Flag::Format);
    }
    let width = if start.get(6) == Some(&1) { 2 } else { 4 };
    let length =
        LittleEndian::read_uint(start.get(8..8 + width).ok_or_else(damaged)?, width) as usize;
    if length > MAX_HEADER {
        return Err(damaged());
    }
    let end = 8 + width + length;
    let text = String::from_utf8_lossy(bytes.fill(end)?.get(8 + width..end).ok_or_else(damaged)?)
        .into_owned();
    bytes.consume(end);

    let after = |key: &str| {
        text.split_once(key).map(|(_, rest)| rest.trim_start_matches(['\'', '"', ':', ' ']))
    };
    let descr =
        after("descr").and_then(|rest| rest.split(['\'', '"']).next()).ok_or_else(damaged)?;
    let (kind, width) = match descr.get(1..).unwrap_or_default() {
        "f4" => (WordKind::Real, 4),
        "f8" => (WordKind::Real, 8),
        "b1" => (WordKind::Unsigned, 1),
        name @ ("u1" | "u2" | "u4" | "u8" | "i1" | "i2" | "i4" | "i8") => (
            if name.starts_with('u') { WordKind::Unsigned } else { WordKind::Signed },
            usize::from(name.as_bytes()[1] - b'0'),
        ),
        _ => bail!(
            "the .npy array is not of plain integers, float32 or float64: convert it with astype"
        ),
    };
    let shape = after("shape")
        .and_then(|rest| rest.strip_prefix('(')?.split_once(')'))
        .ok_or_else(damaged)?
        .0;
    let axes = shape.split(',').map(str::trim).filter(|axis| !axis.is_empty());
    let axes: Vec<u64> = axes
        .map(|axis| axis.trim_end_matches('L').parse())
        .collect::<std::result::Result<_, _>>()
        .map_err(|_| damaged())?;
    if after("fortran_order").is_some_and(|rest| rest.starts_with("True"))
        && axes.iter().filter(|&&axis| axis > 1).count() > 1
    {
        bail!(
            "the .npy array is stored by columns: save array.ravel() to fix the order of the values"
        );
    }
    Ok(Header {
        words: Words {
            kind,
            width,
            endian: if descr.starts_with('>') { Endian::Big } else { Endian::Little },
        },
        boolean: descr.ends_with("b1"),
        count: axes
            .iter()
            .try_fold(1u64, |count, &axis| count.checked_mul(axis))
            .ok_or_else(damaged)?,
        columns: (axes.len() == 2).then(|| axes[1]),
    })
}
