//! A chunk's diagnostics, kept from the worker until the chunk is delivered.

use crate::chunker::LONG_LINE_EXCERPT;
use crate::{Diagnostic, ErrorKind, Severity};

/// The diagnostics are packed, since a file may have nothing but bad lines.
#[derive(Default)]
pub(super) struct DiagnosticBuffer {
    entries: Vec<Entry>,
    messages: Vec<String>,
    bytes: Vec<u8>,
    /// What the worker's line numbers count from: 0 if it never asked for the true ones.
    pub lines_before: u64,
    pub chunk_offset: u64,
    /// The warnings that were only counted.
    pub unlisted_warnings: u64,
}

struct Entry {
    line: u32,
    column: u32,
    line_start: u32,
    at: u32,
    message: u32,
    bytes_end: usize,
    kind: ErrorKind,
    severity: Severity,
}

impl DiagnosticBuffer {
    pub fn push(&mut self, diagnostic: &Diagnostic<'_>, keeps_long_lines: bool) {
        let recent =
            self.messages.iter().enumerate().rev().take(8).find(|(_, known)| **known == diagnostic.message);
        let message = recent.map(|(index, _)| index).unwrap_or_else(|| {
            self.messages.push(diagnostic.message.to_string());
            self.messages.len() - 1
        });
        let is_excerpt = diagnostic.kind == ErrorKind::RecordSize && !keeps_long_lines;
        let kept =
            if is_excerpt { diagnostic.bytes.len().min(LONG_LINE_EXCERPT) } else { diagnostic.bytes.len() };
        self.bytes.extend_from_slice(&diagnostic.bytes[..kept]);
        self.entries.push(Entry {
            line: diagnostic.line.saturating_sub(self.lines_before) as u32,
            column: diagnostic.column as u32,
            line_start: diagnostic.line_offset.saturating_sub(self.chunk_offset) as u32,
            at: diagnostic.offset.saturating_sub(diagnostic.line_offset) as u32,
            message: message as u32,
            bytes_end: self.bytes.len(),
            kind: diagnostic.kind,
            severity: diagnostic.severity,
        });
    }

    pub fn memory(&self) -> usize {
        self.entries.len() * size_of::<Entry>() + self.bytes.len()
    }

    pub fn get(&self, index: usize, lines_before: u64) -> Option<Diagnostic<'_>> {
        let entry = self.entries.get(index)?;
        let bytes_start = index.checked_sub(1).map_or(0, |previous| self.entries[previous].bytes_end);
        let line_offset = self.chunk_offset + u64::from(entry.line_start);
        Some(Diagnostic {
            severity: entry.severity,
            line: lines_before + u64::from(entry.line),
            column: entry.column.into(),
            offset: line_offset + u64::from(entry.at),
            line_offset,
            bytes: self.bytes[bytes_start..entry.bytes_end].into(),
            ..Diagnostic::new(entry.kind, &*self.messages[entry.message as usize])
        })
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.messages.clear();
        self.bytes.clear();
        self.lines_before = 0;
        self.unlisted_warnings = 0;
    }
}
