//! Why a record does not fit a type.

use crate::{FieldError, Record, Value};
use alloc::boxed::Box;
use alloc::string::{String, ToString};
use core::fmt;

/// A valid record that does not fit the type asked for, with the position of the mismatch.
#[derive(Clone, Debug)]
pub struct DeserializeError(Box<Mismatch>);

#[derive(Clone, Debug)]
struct Mismatch {
    message: String,
    /// The start of the innermost value at fault, in the parsed buffer.
    start: Option<usize>,
    placed: Option<FieldError>,
}

impl DeserializeError {
    /// What did not fit.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The record's line, from 1; or 0 if a lone value was read.
    pub fn line(&self) -> u64 {
        self.place().map_or(0, FieldError::line)
    }

    /// The column of the value at fault, in characters from 1; or 0 if a lone value was read.
    pub fn column(&self) -> u64 {
        self.place().map_or(0, FieldError::column)
    }

    /// The byte offset in the input of the value at fault; or 0 if a lone value was read.
    pub fn offset(&self) -> u64 {
        self.place().map_or(0, FieldError::offset)
    }

    /// The same error with its file and its pointer too, unless a lone value was read.
    pub fn place(&self) -> Option<&FieldError> {
        self.0.placed.as_ref()
    }

    #[cold]
    pub(super) fn within(mut self, value: Value<'_>) -> Self {
        self.0.start.get_or_insert(value.token.start());
        self
    }

    #[cold]
    pub(super) fn in_record(mut self, record: &Record<'_>) -> Self {
        let start = self.0.start.unwrap_or(record.token.start());
        self.0.placed = Some(FieldError::at(record, start, self.0.message.clone()));
        self
    }
}

impl serde::de::Error for DeserializeError {
    #[cold]
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(Box::new(Mismatch { message: message.to_string(), start: None, placed: None }))
    }
}

impl fmt::Display for DeserializeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place() {
            Some(placed) => placed.fmt(f),
            None => f.write_str(self.message()),
        }
    }
}

impl core::error::Error for DeserializeError {}
