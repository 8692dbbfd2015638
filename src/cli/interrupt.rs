//! Reading that waits for a non-blocking input, and that Ctrl-C ends in place of the process.

use super::platform;
use crate::decode::STOP;
use crate::error::Result;
use signal_hook::consts::SIGINT;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_millis(200);

/// The default never comes, and leaves Ctrl-C to end the process.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn catch() -> Result<Self> {
        let interrupt = Self::default();
        if !platform::is_shielded_from_ctrl_c() {
            // A second Ctrl-C ends the process, as when its output is blocked.
            signal_hook::flag::register_conditional_default(SIGINT, interrupt.0.clone())?;
            signal_hook::flag::register(SIGINT, interrupt.0.clone())?;
        }
        Ok(interrupt)
    }

    pub fn guard(self, file: File) -> impl Read {
        self.guard_until(file, || false)
    }

    /// The input also ends where it falls silent after its source `is_lost`.
    pub fn guard_until(self, file: File, is_lost: impl FnMut() -> bool) -> impl Read {
        Guarded { file, interrupt: self, is_lost }
    }

    pub fn came(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

struct Guarded<F> {
    file: File,
    interrupt: Interrupt,
    is_lost: F,
}

impl<F: FnMut() -> bool> Read for Guarded<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut was_lost = false;
        // A blocked read would be restarted after the signal, so the waiting is done first.
        while !self.interrupt.came() {
            if platform::wait_to_read(&self.file, PATIENCE) {
                match self.file.read(buffer) {
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                    // The same Ctrl-C ends the producer, perhaps in the middle of a value.
                    Ok(0) if self.interrupt.came() => break,
                    read => return read,
                }
            } else if was_lost {
                return Ok(0);
            } else {
                // One more wait picks up whatever it wrote last.
                was_lost = (self.is_lost)();
            }
        }
        Err(STOP.into())
    }
}
