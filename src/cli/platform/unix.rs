//! Descriptors and signals.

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

pub const END_OF_INPUT: &str = "Ctrl-D";

/// A stream as a file, without the standard library's buffering.
pub fn duplicate(stream: &impl Stream) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Whether a read would not block, after at most `patience` or a signal.
pub fn wait_to_read(stream: &impl Stream, patience: Duration) -> bool {
    let patience = Timespec::try_from(patience).ok();
    poll(&mut [PollFd::new(stream, PollFlags::IN)], patience.as_ref())
        .map_or_else(|error| error != rustix::io::Errno::INTR, |ready| ready > 0)
}

pub fn wait_to_write(stream: &impl Stream) {
    // The write that follows reports any error.
    let _ = poll(&mut [PollFd::new(stream, PollFlags::OUT)], None);
}

/// A larger pipe means fewer context switches. Files and full quotas refuse, harmlessly.
pub fn widen_pipe(end: &File) {
    // The most that Linux lets an ordinary user ask for by default.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(end, 1 << 20);
    #[cfg(not(target_os = "linux"))]
    let _ = end;
}

/// The permissions of a new file, before the umask.
pub fn open_to_all() -> Option<Permissions> {
    Some(Permissions::from_mode(0o666))
}

/// Whether the names in this canonical folder stand for open descriptors.
pub fn is_descriptor_folder(folder: &Path) -> bool {
    folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
}

/// Whether a script on a terminal started us in the background, where Ctrl-C is not meant for us.
/// Only Linux tells.
pub fn is_shielded_from_ctrl_c() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|signals| signals >> (Signal::INT.as_raw() - 1) & 1 == 1)
        && File::open("/dev/tty").is_ok()
}

/// As in "was killed by signal 11 (SIGSEGV)".
pub fn exit_words(status: ExitStatus) -> String {
    match status.signal() {
        Some(signal) => {
            let name = signal_hook::low_level::signal_name(signal).map(|name| format!(" ({name})"));
            format!("was killed by signal {signal}{}", name.unwrap_or_default())
        }
        None => format!("exited with status {}", status.code().unwrap_or(-1)),
    }
}
