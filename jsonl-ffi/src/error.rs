//! Errors and warnings as C sees them.

use crate::boundary::lies_in;
use crate::status::*;
use jsonl_pipeline::{Diagnostic, Error, Severity};
use std::ffi::c_char;

/// An error or a warning. The library owns it, unless it is from `jsonl_value_error`; no pointer in it is NULL.
/// Later versions may add fields at the end, so only ever hold a pointer to one.
#[repr(C)]
pub struct jsonl_error {
    /// The reason. It is `JSONL_OK` for a warning.
    pub code: jsonl_status,
    /// The system's error number behind `JSONL_ERROR_IO`, or 0.
    pub os_error: i32,
    /// The stable name of a fault in the data, such as "truncated". Otherwise empty.
    pub kind: *const c_char,
    /// The likely cause and, where there is one, the remedy.
    pub message: *const c_char,
    /// The name of the input or output, or empty.
    pub file: *const c_char,
    /// The physical line, from 1; or 0 if the error has no place.
    pub line: u64,
    /// The column, in characters from 1; or 0.
    pub column: u64,
    /// The fault's byte offset, from 0, after decompression and transcoding.
    pub offset: u64,
    /// The byte offset of the line's start.
    pub line_offset: u64,
    /// The line without its LF, or the start of a line past the size limit. No NUL ends it.
    pub bytes: *const u8,
    /// The length of `bytes`.
    pub bytes_len: usize,
    /// In an error from `jsonl_value_error`, the JSON Pointer of the value in its record. Otherwise empty.
    pub path: *const c_char,
}

impl jsonl_error {
    pub(crate) const EMPTY: Self = jsonl_error {
        code: JSONL_OK,
        os_error: 0,
        kind: c"".as_ptr(),
        message: c"".as_ptr(),
        file: c"".as_ptr(),
        line: 0,
        column: 0,
        offset: 0,
        line_offset: 0,
        bytes: c"".as_ptr().cast(),
        bytes_len: 0,
        path: c"".as_ptr(),
    };
}

/// Carries a skipped line out of a read, which can go on after it.
#[derive(Debug)]
pub(crate) struct Skipped(pub Diagnostic<'static>);

impl std::fmt::Display for Skipped {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Skipped {}

/// A `jsonl_error` with the memory that it points to, which is used again for the next.
#[repr(C)]
pub(crate) struct ErrorSlot {
    /// First, so that a pointer to the slot is one to the error.
    view: jsonl_error,
    storage: Vec<u8>,
}

// SAFETY: the pointers lead to static text or into `storage`, which moves with them.
unsafe impl Send for ErrorSlot {}

impl Default for ErrorSlot {
    fn default() -> Self {
        ErrorSlot { view: jsonl_error::EMPTY, storage: Vec::new() }
    }
}

impl ErrorSlot {
    pub fn view(&self) -> &jsonl_error {
        &self.view
    }

    /// The error, or NULL if there is none.
    pub fn failure(&self) -> *const jsonl_error {
        if self.view.code == JSONL_OK { std::ptr::null() } else { &self.view }
    }

    /// Makes `failure` NULL.
    #[inline]
    pub fn clear(&mut self) {
        self.view.code = JSONL_OK;
    }

    /// Whether `bytes` are part of the last error.
    #[inline]
    pub fn holds(&self, bytes: &[u8]) -> bool {
        lies_in(bytes, &self.storage[..])
    }

    /// The texts are the kind, the message, the file and the path.
    pub fn set(&mut self, code: jsonl_status, texts: [&str; 4], bytes: &[u8]) -> &mut jsonl_error {
        self.storage.clear();
        let starts = texts.map(|text| {
            let start = self.storage.len();
            // A NUL from the data would truncate the text.
            self.storage.extend(text.bytes().map(|byte| if byte == 0 { b'?' } else { byte }));
            self.storage.push(0);
            start
        });
        let bytes_start = self.storage.len();
        self.storage.extend_from_slice(bytes);
        let [kind, message, file, path] = starts.map(|start| self.storage[start..].as_ptr().cast());
        let (bytes, bytes_len) = (self.storage[bytes_start..].as_ptr(), bytes.len());
        self.view = jsonl_error { code, kind, message, file, bytes, bytes_len, path, ..jsonl_error::EMPTY };
        &mut self.view
    }

    /// Holds a status that has no more to it than its own words.
    pub fn set_status(&mut self, code: jsonl_status) -> jsonl_status {
        self.set(code, ["", &describe(code).to_string_lossy(), "", ""], &[]).code
    }

    pub fn set_diagnostic(&mut self, from: &Diagnostic<'_>) -> &jsonl_error {
        let code = if from.severity == Severity::Warning { JSONL_OK } else { JSONL_ERROR_DATA };
        let view = self.set(code, [from.kind.name(), &from.message, &from.file, ""], &from.bytes);
        (view.line, view.column) = (from.line, if from.line == 0 { 0 } else { from.column });
        (view.offset, view.line_offset) = (from.offset, from.line_offset);
        view
    }

    pub fn set_error(&mut self, error: &Error) -> jsonl_status {
        match error {
            Error::Data(diagnostic) => self.set_diagnostic(diagnostic).code,
            Error::Io { name, source, .. } => {
                let code = if error.is_closed_output() { JSONL_ERROR_CLOSED } else { JSONL_ERROR_IO };
                self.set(code, ["", &source.to_string(), name, ""], &[]).os_error =
                    source.raw_os_error().unwrap_or(0);
                code
            }
            Error::Usage(message) => self.set(JSONL_ERROR_USAGE, ["", message, "", ""], &[]).code,
            Error::Cancelled => self.set_status(JSONL_ERROR_CANCELLED),
            Error::Other(other) => match other.downcast_ref() {
                Some(Skipped(line)) => {
                    self.set_diagnostic(line);
                    JSONL_SKIPPED
                }
                None => self.set(JSONL_ERROR_INTERNAL, ["", &other.to_string(), "", ""], &[]).code,
            },
            other => self.set(JSONL_ERROR_INTERNAL, ["", &other.to_string(), "", ""], &[]).code,
        }
    }
}
