//! What a worker has to say about a chunk, kept until the chunk's turn comes.

use crate::cut::LONG_LINE_EXCERPT;
use crate::{Diagnostic, Error, ErrorKind, Record, Result, Severity};

/// A chunk's diagnostics, packed: a file may have nothing but bad lines.
#[derive(Default)]
pub struct Log {
    notes: Vec<Note>,
    messages: Vec<String>,
    bytes: Vec<u8>,
    /// What the worker's line numbers count from: 0 if it never asked for the true ones.
    pub(super) lines_before: u64,
    pub(super) chunk_offset: u64,
    pub(super) stops_at_error: bool,
    pub(super) keeps_long_lines: bool,
}

struct Note {
    line: u32,
    column: u32,
    line_start: u32,
    at: u32,
    message: u32,
    bytes_end: usize,
    kind: ErrorKind,
    severity: Severity,
}

impl Log {
    /// Notes a warning, or an error that makes its line a bad line. Lines must come in order.
    ///
    /// It fails if the policy is to stop there: return that error from the work.
    pub fn add(&mut self, diagnostic: Diagnostic<'_>) -> Result<()> {
        let recent =
            self.messages.iter().enumerate().rev().take(8).find(|(_, known)| **known == diagnostic.message);
        let message = recent.map(|(index, _)| index).unwrap_or_else(|| {
            self.messages.push(diagnostic.message.to_string());
            self.messages.len() - 1
        });
        let is_cut = diagnostic.kind == ErrorKind::RecordSize && !self.keeps_long_lines;
        let kept =
            if is_cut { diagnostic.bytes.len().min(LONG_LINE_EXCERPT) } else { diagnostic.bytes.len() };
        self.bytes.extend_from_slice(&diagnostic.bytes[..kept]);
        self.notes.push(Note {
            line: diagnostic.line.saturating_sub(self.lines_before) as u32,
            column: diagnostic.column as u32,
            line_start: diagnostic.line_offset.saturating_sub(self.chunk_offset) as u32,
            at: diagnostic.offset.saturating_sub(diagnostic.line_offset) as u32,
            message: message as u32,
            bytes_end: self.bytes.len(),
            kind: diagnostic.kind,
            severity: diagnostic.severity,
        });
        // The note itself ends the run, at its turn and before this error is looked at.
        if self.stops_at_error && diagnostic.severity == Severity::Error {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Makes a record a bad line if `error` is about data, and passes any other error on.
    pub fn refuse(&mut self, record: &Record<'_>, error: Error) -> Result<()> {
        match error {
            Error::Data(diagnostic) => self.add(diagnostic.in_record(record)),
            other => Err(other),
        }
    }

    /// The number of notes so far.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.notes.len()
    }

    pub(super) fn get(&self, index: usize, lines_before: u64) -> Option<Diagnostic<'_>> {
        let note = self.notes.get(index)?;
        let bytes_start = index.checked_sub(1).map_or(0, |previous| self.notes[previous].bytes_end);
        let line_offset = self.chunk_offset + u64::from(note.line_start);
        Some(Diagnostic {
            severity: note.severity,
            line: lines_before + u64::from(note.line),
            column: note.column.into(),
            offset: line_offset + u64::from(note.at),
            line_offset,
            bytes: self.bytes[bytes_start..note.bytes_end].into(),
            ..Diagnostic::new(note.kind, &*self.messages[note.message as usize])
        })
    }

    pub(super) fn clear(&mut self) {
        self.notes.clear();
        self.messages.clear();
        self.bytes.clear();
        self.lines_before = 0;
    }
}
