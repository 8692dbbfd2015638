//! Everything that differs between Unix and Windows.

#[cfg(unix)]
mod child_guard;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use system::{
    ChildGuard, END_OF_INPUT, Stream, duplicate, exit_words, is_descriptor_folder,
    is_shielded_from_ctrl_c, open_to_all, wait_to_read, wait_to_write, widen_pipe,
};
