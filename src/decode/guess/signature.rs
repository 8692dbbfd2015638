//! What the first bytes say about the kind of input.

use crate::decode::container::encoding::WideText;
use crate::decode::syntax::npy;
use crate::decode::values::words::{WordKind, Words};
use crate::encode::format::Format;
use crate::error::{Result, advise, bail};
use crate::message::Flag;
use crate::sample::Endian;
use crate::sample::Range;

/// Random bytes look like text for this long less than once in 10^12.
const SURELY_TEXT: usize = 32;

/// Refuses archives, old workbooks and reports, which no flag would make readable.
pub fn refuse_containers(head: &[u8]) -> Result<()> {
    const COMPRESSED: [(&[u8], &str, &str); 5] = [
        (b"\x1f\x8b\x08", "gzip", "zcat"),
        (b"\xfd7zXZ\0", "xz", "xzcat"),
        (b"\x28\xb5\x2f\xfd", "zstd", "zstdcat"),
        (b"\x04\x22\x4d\x18", "lz4", "lz4cat"),
        (b"7z\xbc\xaf\x27\x1c", "7-Zip", "7z x -so"),
    ];
    // gzip's mark is short, so its reserved flags and its compression level are checked too.
    let real_gzip = head.len() > 10 && head[3] < 0x20 && matches!(head[8], 0 | 2 | 4);
    let bzip2 = head.starts_with(b"BZh") && head.get(4..10) == Some(b"1AY&SY");
    let found = COMPRESSED
        .iter()
        .find(|entry| head.starts_with(entry.0) && (entry.1 != "gzip" || real_gzip));
    if let Some((name, command)) =
        found.map(|entry| (entry.1, entry.2)).or(bzip2.then_some(("bzip2", "bzcat")))
    {
        bail!("the input is compressed with {name}: pipe it through `{command} FILE`");
    }
    let has = |name: &[u8]| memchr::memmem::find(head, name).is_some();
    if head.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1") {
        bail!("the input is an .xls workbook, or one with a password: save it as .xlsx or CSV");
    }
    if head.starts_with(b"\x80") && has(b"numpy") {
        bail!("the input is a Python pickle: save the array with numpy.save");
    }
    let reporters = ["tochi", "ksu", "runs", "corr", "rngcheck", "rngentropy"];
    let wrote = |tool: &&str| {
        [format!("{tool}: "), format!("{{\"tool\":\"{tool}\"")]
            .iter()
            .any(|start| head.starts_with(start.as_bytes()))
    };
    if let Some(tool) = reporters.into_iter().find(wrote) {
        bail!(
            "the input is a report from {tool}, not data: give {tool} --pass to send the data on, or give a single test --block N to send p-values"
        );
    }
    Ok(())
}

/// Whether the bytes are text in UTF-8 or a code page, allowing for a stray control character.
pub fn is_text(head: &[u8]) -> bool {
    let head = &head[..head.len().min(4096)];
    let control =
        head.iter().filter(|&&b| b < 0x20 && !b.is_ascii_whitespace() || b == 0x7f).count();
    let high = head.iter().filter(|&&b| b >= 0x80).count();
    let numeric = head
        .iter()
        .filter(|&&b| b.is_ascii_digit() || b.is_ascii_whitespace() || b".,;-".contains(&b))
        .count();
    let lines_of_numbers = 5 * numeric >= 3 * head.len()
        && head.iter().any(u8::is_ascii_digit)
        && 3 * control <= numeric;
    lines_of_numbers
        || control == 0
            && (4 * high <= head.len()
                || str::from_utf8(head).is_ok()
                || head.len() >= 256 && head.contains(&b'\n'))
}

/// The encoding of UTF-16 or UTF-32 text, and the length of its byte-order mark.
pub fn wide_text(head: &[u8], declared: Option<Range>) -> Option<(WideText, usize)> {
    let orders = |unit| [Endian::Little, Endian::Big].map(|endian| WideText { unit, endian });
    orders(4).into_iter().chain(orders(2)).find_map(|wide| {
        let marked = wide.units(head).next() == Some(0xfeff);
        let units = wide.units(head).skip(marked.into());
        let ascii: Vec<u8> = units.clone().filter_map(|unit| u8::try_from(unit).ok()).collect();
        let is_plain = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
        // Small integers stored in wide words are text only if they read as lines or as a list.
        let is_unmarked_text = || {
            let declared_so = declared.is_some_and(|range| {
                range.high() < 256
                    && ascii.iter().all(|&z| (range.low..=range.high()).contains(&z.into()))
            });
            let has = |test: fn(&u8) -> bool| ascii.iter().any(test);
            ascii.len() >= 8
                && !(declared_so && declared.is_some_and(|range| range.low >= 32))
                && (wide.unit == 2 && has(u8::is_ascii_digit)
                    || ascii.iter().all(is_plain)
                        && has(u8::is_ascii_alphanumeric)
                        && has(|byte| b"\n\r ,".contains(byte)))
        };
        let share = if marked { 2 } else { 9 };
        let is_text = 10 * ascii.len() >= share * units.count()
            && (marked || is_unmarked_text())
            && is_text(&ascii);
        is_text.then_some((wide, if marked { wide.unit } else { 0 }))
    })
}

/// The layout in which the bytes are ordinary reals, if any.
pub fn reals(head: &[u8], preferred: Endian) -> Option<Words> {
    let other = if preferred == Endian::Little { Endian::Big } else { Endian::Little };
    let layouts = [(8, preferred), (8, other), (4, preferred), (4, other)];
    let layouts = layouts.map(|(width, endian)| Words { kind: WordKind::Real, width, endian });
    let values = |words: Words| {
        head.chunks_exact(words.width).take(512).map(move |word| words.number(word).real())
    };
    // Random bits land in these magnitudes one time in 32 as doubles, one in five as floats.
    let ordinary = |words: &Words| {
        let (least, reach) = if words.width == 8 { (1, 32) } else { (24, 24) };
        let sized = values(*words)
            .filter(|x| (2f64.powi(-reach)..2f64.powi(reach)).contains(&x.abs()))
            .count();
        let blank = values(*words).filter(|x| *x == 0.0 || x.is_nan() && words.width == 8).count();
        let count = values(*words).count();
        let varied = values(*words).any(|x| Some(x) != values(*words).next()) || words.width == 8;
        sized >= least && varied && 10 * (sized + blank) >= 9 * count
    };
    let found = layouts.into_iter().find(ordinary)?;
    // Two floats side by side also make an ordinary double; a double's low half is no float.
    let halves = Words { width: 4, ..found };
    Some(
        if ordinary(&halves)
            && values(halves).filter(|x| *x == 0.0).count() * 4 < values(halves).count()
        {
            halves
        } else {
            found
        },
    )
}

/// Refuses bytes that are plainly not the binary `format` they were said to be.
pub fn refuse_mistaken(
    head: &[u8],
    format: Format,
    words: Words,
    range: Option<Range>,
) -> Result<()> {
    let (name, declared) = (format.name(), range.is_some());
    if head.starts_with(npy::MAGIC) {
        advise!("the input is a .npy file, not raw {}: leave out {}", name, Flag::Format);
    }
    let varied = head.iter().any(|byte| Some(byte) != head.first());
    let ascii = head.iter().filter(|&&b| b.is_ascii_graphic() || b.is_ascii_whitespace()).count();
    let text = 10 * ascii >= 9 * head.len() && is_text(head) || wide_text(head, range).is_some();
    // With a declared range, bytes such as letters or digits may be meant.
    if text && varied && head.len() >= SURELY_TEXT && !(declared && words.width == 1) {
        if head.iter().all(|b| b"01 \r\n".contains(b)) {
            advise!("the input is ASCII 0 and 1, not binary {}: use {} bits", name, Flag::Format);
        }
        let hex = head.iter().all(|b| b.is_ascii_hexdigit() || b.is_ascii_whitespace())
            && head.iter().any(u8::is_ascii_alphabetic);
        advise!(
            "the input is text, not binary {}: use {} {}",
            name,
            Flag::Format,
            if hex { "hex" } else { "text" }
        );
    }
    // Sparse bytes, as a quiet noise source gives, look like many things.
    if words.width == 1 && 10 * memchr::memchr_iter(0, head).count() > 9 * head.len() {
        return Ok(());
    }
    let doubles = |bytes| reals(bytes, words.endian).is_some_and(|found| found.width == 8);
    if head.len() >= 128 && !doubles(head) && doubles(&head[4..]) && !declared {
        bail!(
            "the input looks like doubles after a 4-byte mark, as in Fortran's unformatted records: write them with access='stream'"
        );
    }
    match reals(head, words.endian) {
        Some(found)
            if found != words
                && head.len() >= 64
                && (words.kind == WordKind::Real || !declared) =>
        {
            advise!(
                "the input looks like binary reals, not {}: use {}",
                words.flags(),
                found.flags()
            )
        }
        _ => Ok(()),
    }
}
