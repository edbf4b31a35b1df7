//! Bad lines and their kinds.

use crate::cause::{Cause, Fault};
use crate::reference::bom_len;
use core::fmt;

macro_rules! error_kinds {
    ($($(#[$doc:meta])* $kind:ident = $name:literal,)*) => {
        /// What is wrong with a line. The names are stable; messages may be reworded.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ErrorKind {
            $($(#[$doc])* $kind,)*
        }

        impl ErrorKind {
            /// The name in diagnostics, such as `trailing-comma`.
            pub fn name(self) -> &'static str {
                match self {
                    $(ErrorKind::$kind => $name,)*
                }
            }
        }
    };
}

error_kinds! {
    /// Not JSON, for a reason that has no kind of its own.
    Syntax = "syntax",
    /// The line ends inside a value.
    Truncated = "truncated",
    /// The line is a piece of a value that spans several.
    MultiLine = "multi-line",
    /// More than one value on the line.
    MultipleValues = "multiple-values",
    /// A comma before a closing bracket or after the record.
    TrailingComma = "trailing-comma",
    /// Single or typographic quotes, or a key with none.
    Quotes = "quotes",
    /// A comment.
    Comment = "comment",
    /// NaN or Infinity.
    NonFinite = "non-finite",
    /// A malformed number.
    Number = "number",
    /// A word other than `true`, `false` and `null`.
    Literal = "literal",
    /// A malformed escape in a string.
    Escape = "escape",
    /// A raw control character in a string.
    ControlCharacter = "control-character",
    /// NUL bytes.
    Nul = "nul",
    /// Bytes that are not valid in the input's encoding.
    InvalidUtf8 = "invalid-utf8",
    /// The input is UTF-16 or UTF-32.
    Encoding = "encoding",
    /// A byte order mark.
    Bom = "bom",
    /// A line with nothing but white space.
    BlankLine = "blank-line",
    /// Nesting deeper than the limit.
    Depth = "depth",
    /// A line longer than the limit.
    RecordSize = "record-size",
    /// A record that is not an object where objects are required.
    NotObject = "not-object",
    /// A truncated or corrupt compressed stream.
    Compression = "compression",
    /// A record that does not fit the type or schema asked for.
    Type = "type",
    /// A filter failed on the record.
    Filter = "filter",
    /// A malformed or ambiguous table.
    Csv = "csv",
    /// The caller's own code refused the record.
    Rejected = "rejected",
    /// An output's extension names a format that is not written.
    Extension = "extension",
    /// A folder or an archive holds something that is not read, or nothing.
    Input = "input",
    /// A record is out of order in an input that must be sorted.
    Order = "order",
    /// Valid records were left out, as the job was asked to.
    Dropped = "dropped",
    /// Records have null where their key should be.
    NullKey = "null-key",
    /// A name was taken, so another was chosen.
    Renamed = "renamed",
    /// A record does not fit the JSON Schema.
    Schema = "schema",
    /// A Parquet file is damaged, or a value does not pass to or from one as it is.
    Parquet = "parquet",
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The column, from 1, of what follows `before` in a line. It counts characters, and no byte order mark.
pub fn column_after(before: &[u8]) -> u64 {
    1 + before[bom_len(before)..].iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u64
}

/// A line that is not a record: where it is, why, and its bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BadLine<'a> {
    pub(crate) fault: Fault,
    pub(crate) bytes: &'a [u8],
    pub(crate) line: u64,
    pub(crate) line_offset: u64,
}

impl<'a> BadLine<'a> {
    /// The error for a line past the size limit, for a reader that kept only its first bytes.
    /// `line` counts from 1, and `line_offset` is the byte offset of the line's start.
    pub fn too_long(first_bytes: &'a [u8], line: u64, line_offset: u64) -> Self {
        BadLine { fault: Cause::TooLong.at(0), bytes: first_bytes, line, line_offset }
    }

    /// The kind of fault.
    pub fn kind(&self) -> ErrorKind {
        self.fault.cause.describe().0
    }

    /// The likely cause and, where there is one, the remedy.
    pub fn message(&self) -> &'static str {
        self.fault.cause.describe().1
    }

    /// The physical line number, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// The fault's column, in characters from 1. A byte order mark takes no column.
    pub fn column(&self) -> u64 {
        column_after(&self.bytes[..self.fault.at])
    }

    /// The fault's byte offset in the input, from 0.
    pub fn offset(&self) -> u64 {
        self.line_offset + self.fault.at as u64
    }

    /// The byte offset of the line's start in the input, from 0.
    pub fn line_offset(&self) -> u64 {
        self.line_offset
    }

    /// The line as it was, without its LF.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }
}

impl fmt::Display for BadLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: error[{}]: {}", self.line, self.column(), self.kind(), self.message())
    }
}

impl fmt::Debug for BadLine<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "BadLine({self})")
    }
}

impl core::error::Error for BadLine<'_> {}
