//! Reads records in order, on the calling thread.

use crate::boundary::{self, guard, guard_or, required};
use crate::error::ErrorSlot;
use crate::lines::{Input, Lines};
use crate::tokens::TokenBatch;
use crate::*;
use jsonl_pipeline::job::{Cursor, Line};
use jsonl_pipeline::{Error, Pipeline, Result};
use std::ffi::{c_char, c_void};

/// Reads records in order, and starts no thread. Making one always succeeds: whatever keeps it from
/// starting, a NULL argument or a missing file, is the result of its first read.
pub struct jsonl_reader {
    pub(crate) lines: Lines,
    pub(crate) tokens: TokenBatch,
}

impl jsonl_reader {
    /// A reader over the input that `start` makes.
    pub(crate) fn new(
        options: Option<&jsonl_options>,
        diagnostics: Option<&jsonl_diagnostics>,
        start: impl FnOnce(&jsonl_options, &mut Pipeline<'static>) -> Result<Input>,
    ) -> Box<Self> {
        let attempt = || {
            let options = jsonl_options::or_defaults(options);
            let yields_skipped = options.flag(JSONL_OPTION_YIELD_SKIPPED);
            let mut lines = Lines::default();
            lines.pipeline =
                diagnostics.unwrap_or(&Default::default()).pipeline(options.reading()?, yields_skipped)?;
            lines.input = start(options, &mut lines.pipeline)?;
            Ok(lines)
        };
        match guard_or(None, || Some(attempt())) {
            Some(Ok(lines)) => Self::of(lines),
            Some(Err(error)) => Self::of(Lines::failed(|slot| slot.set_error(&error))),
            None => Self::failed(JSONL_ERROR_INTERNAL),
        }
    }

    fn of(lines: Lines) -> Box<Self> {
        Box::new(jsonl_reader { lines, tokens: TokenBatch::default() })
    }

    fn failed(status: jsonl_status) -> Box<Self> {
        Self::of(Lines::failed(|slot| slot.set_status(status)))
    }

    fn over_one(add: impl FnOnce(Option<&mut jsonl_source>) -> jsonl_status) -> Box<Self> {
        let mut source = jsonl_source::default();
        match add(Some(&mut source)) {
            JSONL_OK => jsonl_reader_new(Some(&source), None, None),
            status => Self::failed(status),
        }
    }
}

/// A reader over the inputs of `source`, one after the other. `options` and `diagnostics` may be NULL.
/// The reader copies what it needs of all three, so they may be freed; buffers and callback contexts must
/// last as long as it does. Of `diagnostics` it uses the callbacks, the rejects and the cancellation.
/// The rejects are complete once it has given `JSONL_END`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_new(
    source: Option<&jsonl_source>,
    options: Option<&jsonl_options>,
    diagnostics: Option<&jsonl_diagnostics>,
) -> Box<jsonl_reader> {
    let Some(source) = source else { return jsonl_reader::failed(JSONL_ERROR_ARGUMENT) };
    jsonl_reader::new(options, diagnostics, |options, pipeline| {
        Cursor::new(pipeline, source.open(options)?).map(Box::new).map(Input::Sources)
    })
}

/// A reader over one file, compressed or not, with the default options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_reader_new_path(path: *const c_char) -> Box<jsonl_reader> {
    // SAFETY: the header asks the same of both functions.
    jsonl_reader::over_one(|source| unsafe { jsonl_source_add_path(source, path) })
}

/// A reader over bytes, with the default options. They are not copied: keep them, unchanged, until it is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_reader_new_buffer(data: *const c_void, len: usize) -> Box<jsonl_reader> {
    // SAFETY: the header asks the same of both functions.
    jsonl_reader::over_one(|source| unsafe { jsonl_source_add_buffer(source, data, len, std::ptr::null()) })
}

/// Frees a reader, which ends the life of its records.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_free(reader: Option<Box<jsonl_reader>>) {
    guard_or((), || drop(reader));
}

/// Gives the next record, or `JSONL_END`. The record lasts until the reader next reads, is pushed to, or is
/// freed. Unless bad lines are skipped, each is a `JSONL_ERROR_DATA`, and a further call goes on after it.
/// Any other error, and a damaged compressed stream, is given once and ends the input.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_next(
    reader: Option<&mut jsonl_reader>,
    record: Option<&mut jsonl_record>,
) -> jsonl_status {
    let (Some(reader), Some(record)) = (reader, record) else { return JSONL_ERROR_ARGUMENT };
    if reader.lines.next_if_ready(record) { JSONL_OK } else { read_next(reader, record) }
}

#[inline(never)]
fn read_next(reader: &mut jsonl_reader, record: &mut jsonl_record) -> jsonl_status {
    guard(|| reader.lines.next(record))
}

/// Makes a record that the reader has given a bad line of kind "rejected", under the reader's policy. The result is
/// `JSONL_ERROR_DATA` if that is to stop, and otherwise `JSONL_SKIPPED`. Of `record` it uses the place and the bytes.
/// `jsonl_reader_error` stays as it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_reader_refuse(
    reader: Option<&mut jsonl_reader>,
    record: Option<&jsonl_record>,
    message: *const c_char,
) -> jsonl_status {
    guard(|| {
        let record = required(record)?;
        // SAFETY: the header asks for a record that is alive, and for text that ends with NUL.
        let (bytes, message) =
            unsafe { (boundary::bytes(record.bytes.cast(), record.bytes_len)?, boundary::c_text(message)?) };
        let line = Line::new(record.line, record.offset, bytes);
        let result =
            required(reader)?.lines.pipeline.refuse(line, Error::rejected(message.to_string_lossy()));
        Err(result.map_or_else(|error| ErrorSlot::default().set_error(&error), |()| JSONL_SKIPPED))
    })
}

/// Why the last read or push failed or gave `JSONL_SKIPPED`, or else NULL. It lasts until the next.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_error(reader: Option<&jsonl_reader>) -> *const jsonl_error {
    let reader = reader.filter(|reader| reader.lines.held_status.is_none());
    reader.map_or(std::ptr::null(), |reader| reader.lines.error.failure())
}

/// The name of the input that the last record came from, as a diagnostic would give it. It lasts as long as the record.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_file(
    reader: Option<&jsonl_reader>,
    name: Option<&mut jsonl_text>,
) -> jsonl_status {
    guard(|| {
        let file = required(reader)?.lines.pipeline.file_name();
        *required(name)? = jsonl_text { data: file.as_ptr().cast(), len: file.len() };
        Ok(())
    })
}

/// The bad lines so far, skipped or not.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_bad_lines(reader: Option<&jsonl_reader>) -> u64 {
    reader.map_or(0, |reader| reader.lines.bad_lines())
}
