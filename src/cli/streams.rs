//! The standard streams.

use super::platform::{self, Stream};
use super::progress;
use crate::encode::format::Format;
use crate::error::{Result, bail};
use crate::escape::printable;
use crate::report::prose::Prose;
use crate::report::text::wrapped;
use anstream::{AutoStream, ColorChoice};
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use terminal_size::{Height, Width, terminal_size_of};

const NARROWEST: usize = 24;

/// A stream that is waited for if someone has made it non-blocking.
pub struct BlockingWriter<W>(pub W);

impl<W: Write + Stream> BlockingWriter<W> {
    fn retry<T>(&mut self, mut action: impl FnMut(&mut W) -> io::Result<T>) -> io::Result<T> {
        loop {
            match action(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    platform::wait_to_write(&self.0)
                }
                done => return done,
            }
        }
    }
}

impl<W: Write + Stream> Write for BlockingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(|stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(W::flush)
    }
}

/// Writes an error, a warning or a note to stderr, after the tool's name.
pub fn note(tool: &str, message: &str) {
    let lines: Vec<String> = message.lines().map(printable).collect();
    // There is nowhere left to report a broken stderr.
    let _ = print_prose(&format!("{tool}: {}\n", lines.join("\n")).into(), true);
}

/// Writes text to stdout. Its colour is dropped off a terminal and under `NO_COLOR`.
pub fn print(text: &str) -> Result<()> {
    print_report(text, false)
}

/// As [`print_report`], with long lines wrapped to a terminal's width.
pub fn print_prose(text: &Prose, to_stderr: bool) -> Result<()> {
    let size =
        if to_stderr { terminal_size_of(io::stderr()) } else { terminal_size_of(io::stdout()) };
    match size {
        Some((Width(columns), _)) => print_report(
            &text.fitted(|lines| wrapped(lines, NARROWEST.max(columns.into()))),
            to_stderr,
        ),
        None => print_report(&text.to_string(), to_stderr),
    }
}

/// As [`print`], but to stderr when stdout carries data.
pub fn print_report(text: &str, to_stderr: bool) -> Result<()> {
    fn write(stream: impl Write + Stream, choice: ColorChoice, text: &str) -> io::Result<()> {
        let plain =
            (choice == ColorChoice::Never).then(|| anstream::adapter::strip_str(text).to_string());
        let mut stream = BlockingWriter(stream);
        stream.write_all(plain.as_deref().unwrap_or(text).as_bytes())?;
        stream.flush()
    }
    // Making the automatic stream is what turns colour on in a Windows console.
    Ok(progress::hidden(|| match to_stderr {
        true => write(io::stderr().lock(), AutoStream::auto(io::stderr()).current_choice(), text),
        false => write(io::stdout().lock(), AutoStream::auto(io::stdout()).current_choice(), text),
    })?)
}

/// Stdout without the standard library's line buffering, for large writes.
pub fn raw_stdout() -> Result<BlockingWriter<File>> {
    let stdout = platform::duplicate(&io::stdout())?;
    platform::widen_pipe(&stdout);
    Ok(BlockingWriter(stdout))
}

/// [`raw_stdout`] for values in `format`; binary is refused on a terminal.
pub fn data_stdout(format: Format) -> Result<BlockingWriter<File>> {
    if format.is_binary() && io::stdout().is_terminal() {
        bail!(
            "{} is binary and stdout is a terminal: pipe it, redirect it, or use -f text",
            format.name()
        );
    }
    raw_stdout()
}

/// [`raw_stdout`] for `--pass`, whose bytes are the input's and so never go to a terminal.
pub fn pass_stdout() -> Result<BlockingWriter<File>> {
    if io::stdout().is_terminal() {
        bail!("--pass copies the input to stdout, which is a terminal: pipe it on or redirect it");
    }
    raw_stdout()
}

/// The columns and rows to draw in. Off a terminal, as many rows as a square picture wants.
pub fn screen_size(width: Option<usize>) -> (usize, usize) {
    let terminal = terminal_size_of(io::stdout());
    let declared = || std::env::var("COLUMNS").ok()?.parse().ok();
    let measured = terminal.map(|(Width(columns), _)| columns.into());
    let columns = width.or(measured).or_else(declared).unwrap_or(80).clamp(NARROWEST, 1000);
    // A square picture may scroll a short terminal rather than lose its detail.
    let rows =
        terminal.filter(|_| width.is_none()).map(|(_, Height(rows))| usize::from(rows).max(40));
    (columns, rows.unwrap_or(columns))
}
