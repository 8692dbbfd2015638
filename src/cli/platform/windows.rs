//! This module is the Windows side of [`super`]. It defines the same public items as `unix.rs`,
//! which documents them.
//!
//! Reads always block here, so there is no waiting to do first. Ctrl-C also ends the process that
//! writes to our pipe, and that ends a blocked read.

use std::fs::{File, Permissions};
use std::io;
pub use std::os::windows::io::AsHandle as Stream;
use std::path::Path;
use std::process::{Child, ChildStdout, Command, ExitStatus};
use std::time::Duration;

pub const END_OF_INPUT: &str = "Ctrl-Z and Enter";

pub fn duplicate(stream: &impl Stream) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn wait_to_read(_: &impl Stream, _: Duration) -> bool {
    true
}

pub fn wait_to_write(_: &impl Stream) {
    std::thread::sleep(Duration::from_millis(1));
}

pub fn widen_pipe(_: &File) {}

pub fn new_file_permissions() -> Option<Permissions> {
    None
}

pub fn is_descriptor_directory(_: &Path) -> bool {
    false
}

pub fn should_ignore_ctrl_c() -> bool {
    false
}

pub fn describe_exit(status: ExitStatus) -> String {
    // The status of a crash, such as 0xC0000005, has its top bit set, so it is negative.
    match status.code().unwrap_or(-1) {
        code @ 0.. => format!("exited with status {code}"),
        code => format!("crashed with status {code:#x}"),
    }
}

/// A child process that is ended when this is dropped. Unlike on Unix, the processes that it
/// started are left running.
pub struct ChildGuard(Child);

impl ChildGuard {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        command.spawn().map(Self)
    }

    pub fn stdout(&self) -> Option<&ChildStdout> {
        self.0.stdout.as_ref()
    }

    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.0.try_wait()
    }

    pub fn wants_terminal(&self) -> bool {
        false
    }
}

impl Drop for ChildGuard {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
