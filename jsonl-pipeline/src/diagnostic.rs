//! Errors and warnings with their place in an input.

use crate::Error;
use jsonl_core::{BadLine, ErrorKind, Record, Row};
use std::borrow::Cow;
use std::fmt;

/// Whether a line was refused or only remarked on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The line, or the input from there on, was refused.
    Error,
    /// The line was read all the same.
    Warning,
}

impl Severity {
    /// `error` or `warning`.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

/// An error or warning with its place. It displays as `FILE:LINE:COLUMN: error[kind]: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic<'a> {
    /// Error or warning.
    pub severity: Severity,
    /// The kind of fault.
    pub kind: ErrorKind,
    /// The likely cause and, where there is one, the remedy.
    pub message: Cow<'a, str>,
    /// The input's name.
    pub file: Cow<'a, str>,
    /// The physical line, from 1. In a byte range, line 1 is the range's first.
    pub line: u64,
    /// The column, in characters from 1.
    pub column: u64,
    /// The fault's byte offset, from 0: in the whole input, after decompression and transcoding.
    pub offset: u64,
    /// The byte offset of the line's start.
    pub line_offset: u64,
    /// The line without its LF, or the start of a line past the size limit.
    pub bytes: Cow<'a, [u8]>,
}

impl<'a> Diagnostic<'a> {
    /// An error that has no place yet.
    pub fn new(kind: ErrorKind, message: impl Into<Cow<'a, str>>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            kind,
            message: message.into(),
            file: Cow::Borrowed(""),
            line: 0,
            column: 1,
            offset: 0,
            line_offset: 0,
            bytes: Cow::Borrowed(&[]),
        }
    }

    /// The same as a warning.
    #[must_use]
    pub fn warning(self) -> Self {
        Diagnostic { severity: Severity::Warning, ..self }
    }

    /// Ties the diagnostic to a line. A place within that line is kept.
    pub(crate) fn in_line(self, Line { number, offset: line_offset, bytes }: Line<'a>) -> Self {
        let is_placed = self.line == number && self.offset >= line_offset;
        let (column, offset) = if is_placed { (self.column, self.offset) } else { (1, line_offset) };
        Diagnostic { line: number, column, offset, line_offset, bytes: bytes.into(), ..self }
    }

    /// A copy that borrows nothing.
    pub fn into_owned(self) -> Diagnostic<'static> {
        let Diagnostic { severity, kind, message, file, line, column, offset, line_offset, bytes } = self;
        let message = message.into_owned().into();
        let file = file.into_owned().into();
        let bytes = bytes.into_owned().into();
        Diagnostic { severity, kind, message, file, line, column, offset, line_offset, bytes }
    }
}

/// A line of an input and its place, as a [`Record`] has them.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    number: u64,
    offset: u64,
    bytes: &'a [u8],
}

impl<'a> Line<'a> {
    /// Line `number`, from 1, which starts at `offset` and has `bytes` before its LF.
    #[inline]
    pub fn new(number: u64, offset: u64, bytes: &'a [u8]) -> Self {
        Line { number, offset, bytes }
    }

    /// The physical line number, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The byte offset of the line's start.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The line without its LF.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The JSON text of a valid line, as [`Value::raw`](crate::Value::raw) gives it.
    #[inline]
    pub fn record(&self) -> &'a [u8] {
        jsonl_core::trim_line(self.bytes)
    }

    /// An error about the data at byte `at` of the line.
    ///
    /// # Panics
    /// If the line is shorter.
    pub fn error_at(&self, at: usize, kind: ErrorKind, message: impl Into<String>) -> Error {
        let column = jsonl_core::column_after(&self.bytes[..at]);
        let offset = self.offset + at as u64;
        Diagnostic { line: self.number, column, offset, ..Diagnostic::new(kind, message.into()) }.into()
    }
}

impl<'a> From<&Record<'a>> for Line<'a> {
    #[inline]
    fn from(record: &Record<'a>) -> Self {
        Line::new(record.line(), record.offset(), record.bytes())
    }
}

impl<'a> From<&Row<'a>> for Line<'a> {
    #[inline]
    fn from(row: &Row<'a>) -> Self {
        Line::new(row.line(), row.offset(), row.bytes())
    }
}

impl<'a> From<BadLine<'a>> for Diagnostic<'a> {
    fn from(bad: BadLine<'a>) -> Self {
        Diagnostic {
            line: bad.line(),
            column: bad.column(),
            offset: bad.offset(),
            line_offset: bad.line_offset(),
            bytes: bad.bytes().into(),
            ..Diagnostic::new(bad.kind(), bad.message())
        }
    }
}

impl fmt::Display for Diagnostic<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.file.is_empty() {
            write!(f, "{}:", self.file)?;
        }
        if self.line > 0 {
            write!(f, "{}:{}:", self.line, self.column)?;
        }
        let gap = if self.line > 0 || !self.file.is_empty() { " " } else { "" };
        write!(f, "{gap}{}[{}]: {}", self.severity.name(), self.kind, self.message)
    }
}
