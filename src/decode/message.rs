//! Pieces of the input, made fit for a message.

use crate::error::{ToolError, invalid};
use crate::escape::printable;
use crate::message::{Flag, Message, message};

/// Text in UTF-8, or else in Windows-1252.
pub fn lossy(text: &[u8]) -> String {
    str::from_utf8(text).map_or_else(
        |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(text).0.into_owned(),
        str::to_owned,
    )
}

/// A piece of the input, shortened and made safe for a terminal.
pub fn quoted(text: &[u8]) -> String {
    let whole = lossy(text.trim_ascii());
    let start: String = whole.chars().take(48).collect();
    format!(
        "\"{}\"{}",
        printable(&start),
        if start.len() < whole.len() { " (shortened)" } else { "" }
    )
}

/// A flag and its value, as they would be typed in a shell.
pub fn typed(flag: Flag, value: &str) -> Message {
    let joint = if value.starts_with('-') { '=' } else { ' ' };
    if !value.is_empty() && value.chars().all(|c| c.is_alphanumeric() || "+,-./:_".contains(c)) {
        message!("{}{}{}", flag, joint, value)
    } else {
        message!("{}{}'{}'", flag, joint, printable(value).replace('\'', r"'\''"))
    }
}

/// The first few of some names.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut shown: Vec<String> =
        names.into_iter().take(9).map(|name| quoted(name.as_bytes())).collect();
    if let Some(ninth) = shown.get_mut(8) {
        "and more".clone_into(ninth);
    }
    shown.join(", ")
}

/// Puts the line before the message of a later stage, which does not know it.
pub fn at_line(line: u64) -> impl Fn(ToolError) -> ToolError {
    move |error| error.at(format!("line {line}"))
}

pub fn shortened_print(mark: &[u8]) -> ToolError {
    invalid!(
        "{} marks a shortened print, with values left out: write them all (as CSV, or with numpy.savetxt, R's write or JSON.stringify)",
        quoted(mark)
    )
}
