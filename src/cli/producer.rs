//! The generator that `--run` starts.

use super::interrupt::Interrupt;
use super::platform::{self, ChildGuard};
use super::streams;
use crate::error::{Result, bail, invalid};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

/// A wait longer than this is explained.
const LINGERING: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(2);

/// Ended when dropped. Its pipe stays open until then, so that it never sees a broken one.
pub struct Producer {
    name: String,
    child: ChildGuard,
}

impl Producer {
    /// Also gives its output.
    pub fn start(words: &[OsString]) -> Result<(Self, File)> {
        let name = format!("{:?}", words[0].to_string_lossy());
        let mut command = Command::new(&words[0]);
        // Outside the terminal's process group, reading the terminal would stop it for good.
        let stdin = if io::stdin().is_terminal() { Stdio::null() } else { Stdio::inherit() };
        command.args(&words[1..]).stdin(stdin).stdout(Stdio::piped());
        let child = ChildGuard::spawn(&mut command).map_err(|error| {
            let is_one_string = words.len() == 1 && name.contains(' ');
            let advice = if is_one_string {
                "; --run takes the command and its arguments as separate words, with no shell"
            } else {
                ""
            };
            invalid!("cannot run {name}: {error}{advice}")
        })?;
        let output = platform::duplicate(child.stdout().expect("stdout is piped"))?;
        platform::widen_pipe(&output);
        Ok((Self { name, child }, output))
    }

    /// Whether no more values can come, though something may still hold its pipe open.
    pub fn is_lost(&mut self) -> bool {
        self.has_succeeded().is_err()
    }

    /// Once its output has ended: waits for it, and refuses a crash or a failing status.
    pub fn require_success(&mut self, tool: &str, interrupt: &Interrupt) -> Result<()> {
        let mut since = Some(Instant::now());
        while !interrupt.came() && !self.has_succeeded()? {
            if since.take_if(|since| since.elapsed() > LINGERING).is_some() {
                let name = &self.name;
                streams::note(
                    tool,
                    &format!(
                        "the generator {name} has closed its output; waiting for its exit status"
                    ),
                );
            }
            sleep(POLL);
        }
        Ok(())
    }

    /// False while it runs.
    fn has_succeeded(&mut self) -> Result<bool> {
        match self.child.status()? {
            Some(status) if !status.success() => bail!(
                "the generator {} {} before the test had all its values, so there is no verdict",
                self.name,
                platform::exit_words(status)
            ),
            _ if self.child.wants_terminal() => bail!(
                "the generator {} asks for the terminal, which --run cannot give it: pipe it into the test instead",
                self.name
            ),
            status => Ok(status.is_some()),
        }
    }
}
