//! What a value leads back to, through its tape: its record, its file and the arena for its strings.

use crate::boundary::lies_in;
use crate::string_arena::StringArena;
use crate::{jsonl_record, jsonl_value};
use jsonl_core::column_after;
use jsonl_pipeline::{Record, Text, Value};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

/// Shared by the values that one handle has given out. Their tapes point to it, so it must not move while they live.
#[derive(Default)]
pub(crate) struct Origin {
    /// The records that may be alive, in the order of their text.
    pub records: Vec<jsonl_record>,
    pub file: Arc<str>,
    pub omitted: Omitted,
    strings: Mutex<StringArena>,
}

/// What the line had before a record's `bytes`, which is something only for an owned copy.
#[derive(Clone, Copy)]
pub(crate) struct Omitted {
    pub bytes: u64,
    /// None for a copy of part of a record: counting them for each part would take quadratic time.
    pub columns: Option<u64>,
}

impl Default for Omitted {
    fn default() -> Self {
        Omitted { bytes: 0, columns: Some(0) }
    }
}

/// Where a value lies.
pub(crate) struct Place<'a> {
    pub root: Value<'a>,
    pub line: u64,
    pub line_offset: u64,
    pub offset: u64,
    /// The line, as far as it is held, and the part of that before the value.
    pub bytes: &'a [u8],
    before: &'a [u8],
    omitted_columns: Option<u64>,
}

impl Place<'_> {
    pub fn column(&self) -> Option<u64> {
        Some(self.omitted_columns? + column_after(self.before))
    }
}

impl Origin {
    /// # Safety
    /// `value` is from a `jsonl_value` that is alive.
    pub unsafe fn of(value: Value<'_>) -> &Origin {
        // SAFETY: the tape of a live value points to the origin that its record was added to.
        unsafe { &*value.user_data().load(Ordering::Relaxed).cast::<Origin>() }
    }

    #[inline(always)]
    pub fn add_record(&mut self, record: &Record<'_>) {
        self.add(record.value(), record.line(), record.offset(), record.bytes());
    }

    /// Adds a record whose text lies in `bytes`, which start the line `line` at `offset`.
    #[inline(always)]
    pub fn add(&mut self, value: Value<'_>, line: u64, offset: u64, bytes: &[u8]) -> jsonl_value {
        value.user_data().store(std::ptr::from_mut(self).cast(), Ordering::Relaxed);
        let value = jsonl_value::new(Some(value));
        self.records.push(jsonl_record {
            value,
            line,
            offset,
            bytes: bytes.as_ptr(),
            bytes_len: bytes.len(),
        });
        value
    }

    pub fn set_file(&mut self, name: &str) {
        if *self.file != *name {
            self.file = name.into();
        }
    }

    /// The decoded string. It stays in place until the origin is cleared.
    #[cold]
    pub fn decode(&self, text: Text<'_>) -> *const str {
        self.strings.lock().unwrap_or_else(PoisonError::into_inner).decode(text)
    }

    /// Whether `bytes` are part of a decoded string.
    #[inline]
    pub fn has_decoded(&mut self, bytes: &[u8]) -> bool {
        self.strings.get_mut().unwrap_or_else(PoisonError::into_inner).holds(bytes)
    }

    /// The record whose line has `text`.
    pub fn record_with(&self, text: &[u8]) -> Option<&jsonl_record> {
        let earlier = &self.records[..self.records.partition_point(|record| record.bytes <= text.as_ptr())];
        earlier.last().filter(|record| lies_in(text, record.line_bytes()))
    }

    /// The place of a value of this origin.
    pub fn place<'a>(&self, value: Value<'a>) -> Option<Place<'a>> {
        let text = value.raw().as_bytes();
        let record = self.record_with(text)?;
        // SAFETY: the record has `value` in it, and so lives as long.
        let (root, bytes) = unsafe { (record.value.open().ok()?, &*record.line_bytes()) };
        let index_of = |part: &str| part.as_ptr().addr() - bytes.as_ptr().addr();
        // A parser's input may have blank lines around the record.
        let (leading, rest) = bytes.split_at(index_of(root.raw()));
        let is_newline = |byte: &u8| *byte == b'\n';
        let start = leading.iter().rposition(is_newline).map_or(0, |at| at + 1);
        let trailing = &rest[root.raw().len()..];
        let end =
            bytes.len() - trailing.len() + trailing.iter().position(is_newline).unwrap_or(trailing.len());
        let at = index_of(value.raw());
        Some(Place {
            root,
            line: record.line + leading.iter().filter(|byte| is_newline(byte)).count() as u64,
            line_offset: record.offset + start as u64,
            offset: record.offset + self.omitted.bytes + at as u64,
            bytes: &bytes[start..end],
            before: &bytes[start..at],
            omitted_columns: self.omitted.columns,
        })
    }

    /// Ends the life of all values.
    #[inline]
    pub fn clear(&mut self) {
        self.records.clear();
        self.strings.get_mut().unwrap_or_else(PoisonError::into_inner).clear();
    }
}
