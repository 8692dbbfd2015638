//! This module lets Ctrl-C end the input instead of the process, so that a test can report on what
//! it has read.
//!
//! The signal handler only sets a flag. A file wrapped by [`Interrupt::wrap`] checks that flag
//! while it waits for data, and then returns the [`STOP`] error, which the decoder takes as an
//! early end. The same waiting makes a non-blocking input behave like a blocking one.

use super::platform;
use crate::decode::STOP;
use crate::error::Result;
use signal_hook::consts::SIGINT;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The longest wait for data between checks for Ctrl-C and for a failed source. It is a design
/// choice that trades delay against idle wake-ups.
const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// A flag that records Ctrl-C. The default one is never set, and leaves Ctrl-C to end the process.
#[derive(Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Makes the first Ctrl-C set the returned flag instead of ending the process.
    pub fn catch() -> Result<Self> {
        let interrupt = Self::default();
        if !platform::should_ignore_ctrl_c() {
            // The actions run in this order, so a second Ctrl-C finds the flag set and ends the
            // process. That is the way out when a write is blocked.
            signal_hook::flag::register_conditional_default(SIGINT, interrupt.0.clone())?;
            signal_hook::flag::register(SIGINT, interrupt.0.clone())?;
        }
        Ok(interrupt)
    }

    /// Returns a reader that waits for data from `file`, and stops when this flag is set.
    pub fn wrap(self, file: File) -> impl Read {
        self.wrap_watching(file, || false)
    }

    /// Is like [`Self::wrap`], but the input also ends if no data arrives after `has_failed` has
    /// returned true.
    pub fn wrap_watching(self, file: File, has_failed: impl FnMut() -> bool) -> impl Read {
        InterruptibleReader { file, interrupt: self, has_failed }
    }

    pub fn was_received(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

struct InterruptibleReader<F> {
    file: File,
    interrupt: Interrupt,
    has_failed: F,
}

impl<F: FnMut() -> bool> Read for InterruptibleReader<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut had_failed = false;
        // The system restarts a blocked read after a signal, so we wait first, and read only when
        // that will not block.
        while !self.interrupt.was_received() {
            if platform::wait_to_read(&self.file, POLL_INTERVAL) {
                match self.file.read(buffer) {
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                    // The same Ctrl-C may have killed the writer in the middle of a value, so this
                    // is not a true end of input.
                    Ok(0) if self.interrupt.was_received() => break,
                    read => return read,
                }
            } else if had_failed {
                return Ok(0);
            } else {
                // If the source has failed, one more wait picks up whatever it wrote last.
                had_failed = (self.has_failed)();
            }
        }
        Err(STOP.into())
    }
}
