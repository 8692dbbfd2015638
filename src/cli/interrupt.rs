//! Ends the input, not the process, on Ctrl-C.

use crate::decode::STOP;
use crate::error::Result;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use signal_hook::consts::SIGINT;
use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[derive(Clone)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn catch() -> Result<Self> {
        let flag = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register(SIGINT, flag.clone())?;
        Ok(Self(flag))
    }

    pub fn guard(self, file: File) -> impl Read {
        Guarded { file, interrupt: self }
    }

    fn came(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

struct Guarded {
    file: File,
    interrupt: Interrupt,
}

impl Read for Guarded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 200_000_000 };
        // A blocked read would be restarted after the signal, so the waiting is done in poll.
        while !self.interrupt.came() {
            if poll(&mut [PollFd::new(&self.file, PollFlags::IN)], Some(&PATIENCE))? > 0 {
                match self.file.read(buffer)? {
                    // The same Ctrl-C ends the producer, perhaps in the middle of a value.
                    0 if self.interrupt.came() => break,
                    count => return Ok(count),
                }
            }
        }
        Err(STOP.into())
    }
}
