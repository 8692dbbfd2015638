//! Finds the line where free-form numbers start, and decides what their commas mean. `plain` builds
//! its decoder from the result.

use crate::decode::checks::header;
use crate::decode::container::head::{Head, Line};
use crate::decode::options::Purpose;
use crate::decode::preview::spec::ValueSpec;
use crate::decode::splitter::Splitter;
use crate::decode::syntax::tokens::{Lexer, is_data, is_number};
use crate::decode::values::expect::Expect;
use crate::decode::values::number::{self, Comma, Style};
use memchr::{memchr, memchr2, memmem};

/// In a range with more values than this, `1,234` is taken as one number.
const MAX_UNGROUPED_RANGE: u128 = 10_000;
/// A first column that counts up through this many rows is an index.
pub const MIN_INDEX_ROWS: usize = 5;

/// Returns the length of a label, such as `x =` or `{"values":`, before an array on the same line.
fn label_length(text: &[u8], lexer: &Lexer) -> Option<usize> {
    let open = memchr2(b'[', b'(', text).unwrap_or(text.len());
    let label = &text[..open];
    let end = label
        .iter()
        .rposition(|byte| b"=:".contains(byte))
        .or(memmem::rfind(label, b"<-").map(|index| index + 1))?
        + 1;
    let values = lexer.scan(&text[end..]);
    let is_array = open < text.len() && !values.is_empty() || values.len() > 3;
    (is_array
        && !text.starts_with(b"#")
        && !label.ends_with(b"shape=")
        && !is_data(&text[..end], lexer)
        && values.iter().take(4).all(is_number))
    .then_some(end)
}

/// Decides whether commas separate values, mark decimals or group thousands.
fn comma_role(lines: &[Line], expect: Expect, are_weights: bool) -> Comma {
    // Most text has none, and is spared two passes of the lexer.
    if lines.iter().all(|line| memchr(b',', line.text).is_none()) {
        return Comma::Separator;
    }
    let lexer = Lexer { style: Style::DECIMAL_COMMA, r_indices: false };
    let numeric = |spelling: &&[u8]| spelling.iter().all(|byte| b"0123456789,.+-eE".contains(byte));
    let rows = lines.iter().filter(|line| is_data(line.text, &Lexer::default()));
    let words: Vec<&[u8]> =
        rows.flat_map(|line| lexer.scan(line.text)).map(|(_, text)| text).filter(numeric).collect();
    let with_commas = || words.iter().filter(|word| word.contains(&b','));
    let is_decimal = |word: &&[u8]| number::parse(word, lexer.style).is_some();
    if with_commas().next().is_none() {
        return Comma::Separator;
    }
    // Weights are often counts.
    if expect.is_whole() || are_weights && with_commas().all(|word| number::has_thousands(word)) {
        // If the commas separated columns, no cell would start with a zero and have three digits,
        // and only the last row could lack a comma.
        let padded = with_commas().any(|word| memmem::find(word, b",0").is_some());
        let ragged = words[..words.len() - 1].iter().any(|word| !word.contains(&b','));
        let wide = expect != Expect::Counts
            && expect.range().is_some_and(|range| range.size() > MAX_UNGROUPED_RANGE);
        let grouped = with_commas().all(|word| number::has_thousands(word));
        let are_thousands = grouped && (wide || padded || ragged);
        return if are_thousands { Comma::Thousands } else { Comma::Separator };
    }
    // "1,105" and "2,98" are two columns if the part before the comma counts up, or if values from
    // 0 to 1 are expected and most do not start with "0,".
    let before = |word: &&[u8]| number::small_integer(word.split(|&byte| byte == b',').next()?);
    let indexed = words.len() >= MIN_INDEX_ROWS
        && words
            .windows(2)
            .all(|pair| before(&pair[0]).is_some_and(|index| Some(index + 1) == before(&pair[1])));
    let not_unit = expect.is_unit()
        && words.len() == lines.len()
        && 2 * with_commas().filter(|word| word.starts_with(b"0,")).count() < with_commas().count();
    let has_points = words.iter().any(|word| word.contains(&b'.'));
    if indexed || not_unit || has_points || !with_commas().all(is_decimal) {
        Comma::Separator
    } else {
        Comma::Decimal
    }
}

/// Where the values start in free-form text, and the lexer that reads them.
pub struct Start {
    pub lexer: Lexer,
    /// The index in the head's lines of the first line of values.
    pub line: usize,
    /// The length of the label before the first value on that line, or 0.
    pub label: usize,
}

/// Whether the lines start with the indices that R prints, such as `[1]`.
pub fn has_r_indices(lines: &[Line]) -> bool {
    let starts = |line: &Line, label: &[u8]| line.text.trim_ascii().starts_with(label);
    lines.iter().any(|line| starts(line, b"[1] ") || starts(line, b"[1,] "))
}

/// Finds the first line of values, if there is one.
pub fn find_start(head: Head, spec: &ValueSpec) -> Option<Start> {
    let (lines, expect, hex) = (head.lines, spec.expect, spec.is_hex());
    let r_indices = has_r_indices(lines);
    let is_declared = spec.options.delimiter == Some(Splitter::Delimited(b','));
    let comma = if hex || r_indices || is_declared || expect == Expect::FirstRow {
        Comma::Separator
    } else {
        comma_role(
            &lines[lines.partition_point(|line| line.number <= head.header_line)..],
            expect,
            spec.options.purpose == Purpose::Weights,
        )
    };
    let lexer =
        Lexer { style: Style { comma, hex, ..spec.style().unwrap_or_default() }, r_indices };
    let last_data = lines.iter().rposition(|line| is_data(line.text, &lexer));
    lines.iter().enumerate().find_map(|(line, &Line { text, number, .. })| {
        // "Range: [0, 1]" above more values is a title.
        let is_title = text.trim_ascii_end().last().is_some_and(|last| b"])".contains(last))
            && last_data.is_some_and(|last| last > line);
        let label = label_length(text, &lexer);
        let is_header = |next: &Line| {
            spec.options.header.is_none() && header::is_certain(text, next.text, &lexer)
        };
        let has_values = match label {
            Some(_) => !is_title,
            None => is_data(text, &lexer) && !lines.get(line + 1).is_some_and(is_header),
        };
        let start = Start { lexer, line, label: label.unwrap_or(0) };
        (number > head.header_line && has_values).then_some(start)
    })
}
