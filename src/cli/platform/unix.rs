//! This module is the Unix side of [`super`], built on file descriptors and signals. `windows.rs`
//! must define the same public items.

pub use super::child_guard::ChildGuard;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::Signal;
use std::fs::{File, Permissions};
use std::io;
pub use std::os::fd::AsFd as Stream;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;
use std::time::Duration;

/// What the user types to end input from a terminal.
pub const END_OF_INPUT: &str = "Ctrl-D";

/// Returns a second handle to a stream, as a `File`, which bypasses the standard library's
/// buffering.
pub fn duplicate(stream: &impl Stream) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Waits until a read would not block, and returns false if the timeout or a signal comes first.
/// Any other error returns true, so that the read reports it.
pub fn wait_to_read(stream: &impl Stream, timeout: Duration) -> bool {
    let timeout = Timespec::try_from(timeout).ok();
    poll(&mut [PollFd::new(stream, PollFlags::IN)], timeout.as_ref())
        .map_or_else(|error| error != rustix::io::Errno::INTR, |ready| ready > 0)
}

/// Waits until a write would not block.
pub fn wait_to_write(stream: &impl Stream) {
    // The write that follows reports any error.
    let _ = poll(&mut [PollFd::new(stream, PollFlags::OUT)], None);
}

/// Enlarges a pipe's buffer on Linux, to save context switches. The request fails harmlessly if
/// `end` is not a pipe, or if the user's quota of pipe memory is used up.
pub fn widen_pipe(end: &File) {
    // 1 MiB is the default of `/proc/sys/fs/pipe-max-size`, the limit for an ordinary user.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(end, 1 << 20);
    #[cfg(not(target_os = "linux"))]
    let _ = end;
}

/// The permissions of an ordinary new file, before the umask is applied. A temporary file would
/// otherwise be readable only by its owner.
pub fn new_file_permissions() -> Option<Permissions> {
    Some(Permissions::from_mode(0o666))
}

/// Whether the names in this directory stand for open descriptors. The path must be canonical.
pub fn is_descriptor_directory(directory: &Path) -> bool {
    directory == Path::new("/dev/fd") || directory.starts_with("/proc") && directory.ends_with("fd")
}

/// Whether a script on a terminal started us in the background. The shell then sets SIGINT to be
/// ignored, because Ctrl-C is meant for the foreground command. This reads `/proc`, so it is always
/// false outside Linux.
pub fn should_ignore_ctrl_c() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    // `SigIgn` is a hexadecimal mask in which bit n - 1 is set if signal n is ignored.
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|signals| signals >> (Signal::INT.as_raw() - 1) & 1 == 1)
        && File::open("/dev/tty").is_ok()
}

/// Says how a process ended, as in "was killed by signal 11 (SIGSEGV)".
pub fn describe_exit(status: ExitStatus) -> String {
    match status.signal() {
        Some(signal) => {
            let name = signal_hook::low_level::signal_name(signal).map(|name| format!(" ({name})"));
            format!("was killed by signal {signal}{}", name.unwrap_or_default())
        }
        None => format!("exited with status {}", status.code().unwrap_or(-1)),
    }
}
