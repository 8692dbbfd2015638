//! This module runs the generator that `--run` names, which is called the producer.
//!
//! At the far end of an ordinary pipe, a generator that crashes looks the same as one that has
//! finished. A test that starts the generator itself can check its exit status, and refuse to give
//! a verdict on the output of a crash. [`super::input`] reads the output, and [`ChildGuard`] ends
//! the process.

use super::interrupt::Interrupt;
use super::platform::{self, ChildGuard};
use super::streams;
use crate::error::{Result, bail, invalid};
use std::cell::RefCell;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::process::{Command, Stdio};
use std::rc::Rc;
use std::thread::sleep;
use std::time::{Duration, Instant};

/// How long we wait for the producer's exit status before telling the user why nothing is
/// happening. The value is a design choice, long enough that an ordinary exit prints no note.
const NOTE_AFTER: Duration = Duration::from_secs(2);
/// The time between checks for the exit status. It is a design choice that trades delay against
/// idle wake-ups.
const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// A running generator. It is ended once both this and its [`Self::output`] have been dropped. Its
/// pipe stays open until then, so that it does not complain of a broken pipe.
///
/// The two share the state because each needs it at a different time. The output must poll the
/// process while it waits for data. Whether a failure matters is known only after decoding, when the
/// output is out of reach: the decoder owns it, and has dropped it if decoding failed.
pub struct Producer(Rc<RefCell<ProducerState>>);

struct ProducerState {
    /// The program's name in quotes, for messages.
    name: String,
    child: ChildGuard,
    /// Whether reading has reached the end of the output.
    output_ended: bool,
    /// The last byte that was read, or 0 before the first.
    last_byte: u8,
}

impl Producer {
    /// Starts the command, and returns it with the pipe that carries its stdout.
    pub fn start(command_line: &[OsString]) -> Result<(Self, File)> {
        let name = format!("{:?}", command_line[0].to_string_lossy());
        let mut command = Command::new(&command_line[0]);
        // The child is outside the terminal's foreground process group, so reading the terminal
        // would suspend it indefinitely.
        let stdin = if io::stdin().is_terminal() { Stdio::null() } else { Stdio::inherit() };
        command.args(&command_line[1..]).stdin(stdin).stdout(Stdio::piped());
        let child = ChildGuard::spawn(&mut command).map_err(|error| {
            let is_one_string = command_line.len() == 1 && name.contains(' ');
            let advice = if is_one_string {
                "; --run takes the command and its arguments as separate words, with no shell"
            } else {
                ""
            };
            invalid!("cannot run {name}: {error}{advice}")
        })?;
        let output = platform::duplicate(child.stdout().expect("stdout is piped"))?;
        platform::widen_pipe(&output);
        let state = ProducerState { name, child, output_ended: false, last_byte: 0 };
        Ok((Self(Rc::new(RefCell::new(state))), output))
    }

    /// Returns a reader of `pipe`, which is the one that [`Self::start`] returned.
    pub fn output(&self, pipe: File, interrupt: Interrupt) -> ProducerOutput {
        ProducerOutput { pipe, interrupt, state: self.0.clone() }
    }

    /// Whether the output read so far ends in white space, which shows that the last number in a
    /// text is complete.
    pub fn ends_in_whitespace(&self) -> bool {
        self.0.borrow().last_byte.is_ascii_whitespace()
    }

    /// If the output was read to its end, waits for the producer to exit, or for Ctrl-C, and
    /// returns an error if the producer failed.
    pub fn require_success(&self, tool: &str, interrupt: &Interrupt) -> Result<()> {
        let mut state = self.0.borrow_mut();
        if !state.output_ended {
            return Ok(());
        }
        // This becomes `None` once the note has been printed.
        let mut since = Some(Instant::now());
        while !interrupt.was_received() && !state.has_succeeded()? {
            if since.take_if(|since| since.elapsed() > NOTE_AFTER).is_some() {
                let name = &state.name;
                streams::note(
                    tool,
                    &format!(
                        "the generator {name} has closed its output; waiting for its exit status"
                    ),
                );
            }
            sleep(POLL_INTERVAL);
        }
        Ok(())
    }
}

impl ProducerState {
    /// Returns false while the producer runs, and true once it has exited with status 0. Any other
    /// exit is an error, as is being suspended for using the terminal.
    fn has_succeeded(&mut self) -> Result<bool> {
        match self.child.status()? {
            Some(status) if !status.success() => bail!(
                "the generator {} {} before the test had all its values, so there is no verdict",
                self.name,
                platform::describe_exit(status)
            ),
            _ if self.child.wants_terminal() => bail!(
                "the generator {} asks for the terminal, which --run cannot give it: pipe it into the test instead",
                self.name
            ),
            status => Ok(status.is_some()),
        }
    }
}

/// The output of a [`Producer`]. It also ends if the producer fails, because a process that the
/// producer started may go on holding the pipe open.
pub struct ProducerOutput {
    pipe: File,
    interrupt: Interrupt,
    state: Rc<RefCell<ProducerState>>,
}

impl Read for ProducerOutput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut state = self.state.borrow_mut();
        let count = self.interrupt.read(&self.pipe, buffer, || state.has_succeeded().is_err())?;
        state.output_ended = count == 0;
        if let Some(&byte) = buffer[..count].last() {
            state.last_byte = byte;
        }
        Ok(count)
    }
}
