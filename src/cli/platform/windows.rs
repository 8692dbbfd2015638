//! Handles. They always block, and Ctrl-C ends a pipe's producer, which ends the read.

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

pub fn open_to_all() -> Option<Permissions> {
    None
}

pub fn is_descriptor_folder(_: &Path) -> bool {
    false
}

pub fn is_shielded_from_ctrl_c() -> bool {
    false
}

pub fn exit_words(status: ExitStatus) -> String {
    match status.code().unwrap_or(-1) {
        code @ 0.. => format!("exited with status {code}"),
        code => format!("crashed with status {code:#x}"),
    }
}

/// Only the child itself is ended here, not what it started.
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
