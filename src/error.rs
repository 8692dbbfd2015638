//! The error that ends a tool. Every one gives exit status 2, except a closed stdout.
//!
//! The statistical tests have error types of their own, which know nothing of flags. The command
//! line turns those into this one.

use crate::message::{Message, message};
use std::{fmt, io};

/// Why a tool cannot go on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ToolError {
    /// Wrong usage or unreadable input.
    Invalid(Message),
    /// The reader of our output went away.
    OutputClosed,
}

pub type Result<T> = std::result::Result<T, ToolError>;

impl ToolError {
    /// The same error, with `location` (a line, or a file's name) and a colon before its message.
    pub fn at(self, location: impl Into<Message>) -> Self {
        match self {
            Self::Invalid(cause) => message!("{}: {}", location.into(), cause).into(),
            Self::OutputClosed => self,
        }
    }
}

impl fmt::Display for ToolError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(message) => message.fmt(f),
            Self::OutputClosed => f.write_str("the output was closed"),
        }
    }
}

impl std::error::Error for ToolError {}

impl From<Message> for ToolError {
    fn from(message: Message) -> Self {
        Self::Invalid(message)
    }
}

impl From<io::Error> for ToolError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::Invalid(error.to_string().into()),
        }
    }
}

/// A [`ToolError::Invalid`] from a format string.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::error::ToolError::Invalid(format!($($message)*).into()) };
}

/// Returns a [`ToolError::Invalid`] from a format string.
macro_rules! bail {
    ($($message:tt)*) => { return Err($crate::error::invalid!($($message)*)) };
}

/// Returns a [`ToolError::Invalid`] whose advice names flags. It takes what [`message!`] takes.
macro_rules! advise {
    ($($message:tt)*) => { return Err($crate::message::message!($($message)*).into()) };
}

pub(crate) use {advise, bail, invalid};
