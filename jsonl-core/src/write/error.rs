//! Why a record could not be written.

use crate::{BadLine, ErrorKind};
use alloc::boxed::Box;
use core::fmt;

/// Why a [`Writer`](crate::Writer) dropped a record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteError {
    /// NaN or an infinity, which JSON cannot hold.
    NonFinite,
    /// A value where an object needs a key.
    ExpectedKey,
    /// A key or an end where a value is needed.
    ExpectedValue,
    /// Nesting past 1,024 levels.
    TooDeep,
    /// Raw text that is not one valid value on one line.
    #[non_exhaustive]
    InvalidRaw {
        /// The kind of fault.
        kind: ErrorKind,
        /// The fault's byte offset in the text.
        offset: u64,
        /// The likely cause.
        message: &'static str,
    },
    /// A `Serialize` implementation failed, or gave a key that cannot be a string.
    Serialize(Box<str>),
}

impl WriteError {
    pub(super) fn invalid(bad: BadLine<'_>) -> Self {
        WriteError::InvalidRaw { kind: bad.kind(), offset: bad.offset(), message: bad.message() }
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            WriteError::NonFinite => f.write_str("JSON cannot hold NaN or an infinity"),
            WriteError::ExpectedKey => f.write_str("a value in an object needs a key before it"),
            WriteError::ExpectedValue => f.write_str("a value must come next, not a key or an end"),
            WriteError::TooDeep => f.write_str("nested deeper than 1024 levels"),
            WriteError::InvalidRaw { offset, message, .. } => {
                write!(f, "invalid JSON at byte {offset}: {message}")
            }
            WriteError::Serialize(message) => f.write_str(message),
        }
    }
}

impl core::error::Error for WriteError {}
