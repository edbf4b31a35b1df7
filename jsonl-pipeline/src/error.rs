//! The one error type of reading and writing.

use crate::Diagnostic;
use crate::diagnostic::Line;
use jsonl_core::{BadLine, ErrorKind, FieldError, PointerError, ValueError, WriteError};
use std::{fmt, io};

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why reading or writing ended.
///
/// A callback that returns [`Error::Data`], as `?` does with a getter's error, makes its record a bad
/// line, which the policy then stops at or skips. Any other error ends the run.
#[non_exhaustive]
pub enum Error {
    /// A bad line, or a damaged compressed stream.
    Data(Box<Diagnostic<'static>>),
    /// The system failed to open, read or write.
    #[non_exhaustive]
    Io {
        /// The input's or output's name.
        name: String,
        /// What the system said.
        source: io::Error,
    },
    /// Options that cannot work, by themselves or on this input.
    Usage(String),
    /// [`Cancel::cancel`](crate::Cancel::cancel) was called.
    Cancelled,
    /// A callback's own error.
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// A fault in the data, which the pipeline places at the current record.
    pub fn data(kind: ErrorKind, message: impl Into<String>) -> Error {
        Diagnostic::new(kind, message.into()).into()
    }

    /// Refuses the current record, as a bad line of kind `rejected`.
    pub fn rejected(message: impl Into<String>) -> Error {
        Error::data(ErrorKind::Rejected, message)
    }

    /// A failure of the system on the named file.
    pub fn io(name: impl Into<String>, source: io::Error) -> Error {
        Error::Io { name: name.into(), source }
    }

    /// As [`Error::io`], unless `source` carries one of our own errors.
    pub(crate) fn of_io(name: &str, source: io::Error) -> Error {
        source.downcast().unwrap_or_else(|source| Error::io(name, source))
    }

    /// A callback's own error, which ends the run whatever the policy.
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
        Error::Other(error.into())
    }

    /// The kind and place of a fault in the data.
    pub fn diagnostic(&self) -> Option<&Diagnostic<'static>> {
        if let Error::Data(diagnostic) = self { Some(diagnostic) } else { None }
    }

    /// Whether the reader of the main output has closed its pipe, which is no failure. No other closed pipe
    /// has the kind `BrokenPipe`.
    pub fn is_closed_output(&self) -> bool {
        matches!(self, Error::Io { source, .. } if source.kind() == io::ErrorKind::BrokenPipe)
    }

    /// For an error of anything but the main output: a closed pipe there is a failure like any other, and the
    /// message names its `consequence`.
    #[must_use]
    pub fn of_other_pipe(self, consequence: &str) -> Error {
        match self {
            Error::Io { name, source } if source.kind() == io::ErrorKind::BrokenPipe => {
                Error::io(name, io::Error::other(format!("the pipe was closed, so {consequence}")))
            }
            other => other,
        }
    }

    /// The diagnostic that makes `line` a bad line, if this error is about data; or else the error itself.
    pub(crate) fn into_bad_line(self, line: Line<'_>) -> Result<Diagnostic<'_>> {
        match self {
            Error::Data(diagnostic) => Ok(diagnostic.in_line(line)),
            other => Err(other),
        }
    }
}

impl From<Diagnostic<'_>> for Error {
    fn from(diagnostic: Diagnostic<'_>) -> Error {
        Error::Data(Box::new(diagnostic.into_owned()))
    }
}

impl From<BadLine<'_>> for Error {
    fn from(bad: BadLine<'_>) -> Error {
        Diagnostic::from(bad).into()
    }
}

impl From<ValueError> for Error {
    fn from(error: ValueError) -> Error {
        Error::data(ErrorKind::Type, error.to_string())
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Error {
        let kind = match error {
            WriteError::NonFinite => ErrorKind::NonFinite,
            WriteError::TooDeep => ErrorKind::Depth,
            WriteError::InvalidRaw { kind, .. } => kind,
            WriteError::Serialize(_) => ErrorKind::Type,
            _ => return Error::Usage(error.to_string()),
        };
        Error::data(kind, error.to_string())
    }
}

impl From<PointerError> for Error {
    fn from(error: PointerError) -> Error {
        Error::Usage(error.to_string())
    }
}

#[cfg(feature = "serde")]
impl From<jsonl_core::DeserializeError> for Error {
    fn from(error: jsonl_core::DeserializeError) -> Error {
        error
            .place()
            .map_or_else(|| Error::data(ErrorKind::Type, error.message()), |placed| placed.clone().into())
    }
}

impl From<FieldError> for Error {
    fn from(error: FieldError) -> Error {
        let (file, line, column, offset) =
            (error.file().into(), error.line(), error.column(), error.offset());
        Diagnostic { file, line, column, offset, ..Diagnostic::new(ErrorKind::Type, error.message()) }.into()
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::of_io("", error)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> io::Error {
        let kind = match &error {
            Error::Data(_) => io::ErrorKind::InvalidData,
            Error::Io { source, .. } => source.kind(),
            _ => io::ErrorKind::Other,
        };
        io::Error::new(kind, error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Data(diagnostic) => diagnostic.fmt(f),
            Error::Io { name, source } if name.is_empty() => source.fmt(f),
            Error::Io { name, source } => write!(f, "{name}: {source}"),
            Error::Usage(message) => f.write_str(message),
            Error::Cancelled => f.write_str("cancelled"),
            Error::Other(error) => error.fmt(f),
        }
    }
}

/// As `Display`, since that is what a `main` that returns the error should print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Error::Io { source, .. } => Some(source),
            Error::Other(error) => Some(&**error),
            _ => None,
        }
    }
}
