//! This module holds everything in the command line that differs between Unix and Windows.
//!
//! `unix.rs` and `windows.rs` define the same items, and `unix.rs` documents what each is for.

#[cfg(unix)]
mod child_guard;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use system::{
    ChildGuard, END_OF_INPUT, Stream, describe_exit, duplicate, is_descriptor_directory,
    new_file_permissions, should_ignore_ctrl_c, wait_to_read, wait_to_write, widen_pipe,
};
