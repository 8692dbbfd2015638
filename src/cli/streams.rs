//! The standard streams.

use crate::error::{Result, bail, printable};
use crate::format::Format;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;

/// The most that Linux lets an ordinary user ask for by default.
#[cfg(target_os = "linux")]
const PIPE_BYTES: usize = 1 << 20;

/// Writes an error, a warning or a note to stderr, after the tool's name.
pub fn note(tool: &str, message: &str) {
    let lines: Vec<String> = message.lines().map(printable).collect();
    // There is nowhere left to report a broken stderr.
    let _ = io::stderr().write_all(format!("{tool}: {}\n", lines.join("\n")).as_bytes());
}

/// Writes text to stdout. Its colour is dropped off a terminal and under `NO_COLOR`.
pub fn print(text: &str) -> Result<()> {
    print_report(text, false)
}

/// As [`print`], but to stderr when stdout carries data.
pub fn print_report(text: &str, to_stderr: bool) -> Result<()> {
    if to_stderr {
        anstream::stderr().write_all(text.as_bytes())?;
    } else {
        let mut stdout = anstream::stdout().lock();
        stdout.write_all(text.as_bytes())?;
        stdout.flush()?;
    }
    Ok(())
}

/// Stdout without the standard library's line buffering, for large writes.
pub fn raw_stdout() -> Result<File> {
    let stdout = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    widen_pipe(&stdout);
    Ok(stdout)
}

/// [`raw_stdout`] for values in `format`; binary is refused on a terminal.
pub fn data_stdout(format: Format) -> Result<File> {
    if format.is_binary() && io::stdout().is_terminal() {
        bail!(
            "{} is binary and stdout is a terminal: pipe it, redirect it, or use -f text",
            format.name()
        );
    }
    raw_stdout()
}

/// A larger pipe means fewer context switches. Files and full quotas refuse, harmlessly.
pub fn widen_pipe(end: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(end, PIPE_BYTES);
    #[cfg(not(target_os = "linux"))]
    let _ = end;
}

/// [`raw_stdout`] for `--pass`, whose bytes are the input's and so never go to a terminal.
pub fn pass_stdout() -> Result<File> {
    if io::stdout().is_terminal() {
        bail!("--pass copies the input to stdout, which is a terminal: pipe it on or redirect it");
    }
    raw_stdout()
}
