//! Writes records piece by piece.

use crate::boundary::{self, Checked, guard, guard_or, required};
use crate::error::ErrorSlot;
use crate::*;
use jsonl_pipeline::{Error, ErrorKind, RecordBuilder, Result, SinkOptions, WriteError, Writer};
use std::ffi::c_char;

/// Writes records that are always valid. A record ends, and gets its LF, when its outermost value does.
///
/// A call that fails drops the unfinished record, and every later call gives the same status, until
/// `jsonl_writer_abandon`. So it is enough to check the last call of a record, or `jsonl_writer_finish`.
pub struct jsonl_writer {
    /// None once it is finished, or its output has failed.
    writer: Option<Writer<'static>>,
    error: ErrorSlot,
}

impl jsonl_writer {
    /// The writer, unless a failure stands.
    #[inline(always)]
    fn usable(&mut self) -> Checked<(&mut Writer<'static>, &mut ErrorSlot)> {
        match (self.error.view().code, &mut self.writer) {
            (JSONL_OK, Some(writer)) => Ok((writer, &mut self.error)),
            (JSONL_OK, None) => Err(self.error.set_error(&Error::Usage("the writer is finished".into()))),
            (failure, _) => Err(failure),
        }
    }

    #[inline(always)]
    fn output(&mut self, action: impl FnOnce(&mut Writer<'static>) -> Result<()>) -> Checked {
        action(self.usable()?.0).map_err(|error| {
            self.writer = None;
            self.error.set_error(&error)
        })
    }
}

/// Why a piece was refused.
enum Refusal {
    Status(jsonl_status),
    Error(Error),
}

impl From<jsonl_status> for Refusal {
    fn from(status: jsonl_status) -> Self {
        Refusal::Status(status)
    }
}

impl From<WriteError> for Refusal {
    fn from(error: WriteError) -> Self {
        Refusal::Error(error.into())
    }
}

#[inline(always)]
fn put(
    handle: Option<&mut jsonl_writer>,
    piece: impl FnOnce(&mut RecordBuilder) -> Result<&mut RecordBuilder, Refusal>,
) -> jsonl_status {
    guard(|| {
        let handle = required(handle)?;
        let (writer, slot) = handle.usable()?;
        let Err(refusal) = piece(writer.builder()) else { return handle.output(Writer::send) };
        writer.builder().abandon_record();
        Err(match refusal {
            Refusal::Status(status) => slot.set_status(status),
            Refusal::Error(error) => slot.set_error(&error),
        })
    })
}

/// # Safety
/// `data` is NULL or points to `len` bytes that stay unchanged for `'a`.
#[inline(always)]
unsafe fn string<'a>(data: *const c_char, len: usize) -> Result<&'a str, Refusal> {
    // SAFETY: the caller's promise.
    let (is_there, text) = unsafe { (boundary::bytes(data.cast(), len), boundary::text(data, len)) };
    is_there?;
    text.map_err(|_| {
        Refusal::Error(Error::data(ErrorKind::InvalidUtf8, "a string or key to write is not UTF-8"))
    })
}

/// Opens `sink`, whose settings are copied. Of `options`, which may be NULL, it uses `JSONL_OPTION_ASCII` and
/// `JSONL_OPTION_FLUSH_EVERY`. It always succeeds: if the sink cannot be opened, each call says so.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_new(
    sink: Option<&mut jsonl_sink>,
    options: Option<&jsonl_options>,
) -> Box<jsonl_writer> {
    let mut handle = Box::new(jsonl_writer { writer: None, error: ErrorSlot::default() });
    let options = jsonl_options::or_defaults(options);
    let status = guard(|| {
        let sink = required(sink)?.open(SinkOptions::new());
        let writer = sink.and_then(Writer::try_new).map_err(|error| handle.error.set_error(&error))?;
        let flush_every = options.number(JSONL_OPTION_FLUSH_EVERY).unwrap_or(0);
        handle.writer = Some(writer.ascii(options.flag(JSONL_OPTION_ASCII)).flush_every(flush_every));
        Ok(())
    });
    if handle.error.failure().is_null() {
        handle.error.set_status(status);
    }
    handle
}

/// Frees a writer. Unless it was finished, a file from `jsonl_sink_set_path` is left as it was, and any other
/// output gets the complete records, as far as that works.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_free(writer: Option<Box<jsonl_writer>>) {
    guard_or((), || drop(writer));
}

/// Opens an object. Write a key and a value in turn, then `jsonl_writer_end`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_begin_object(writer: Option<&mut jsonl_writer>) -> jsonl_status {
    put(writer, |record| Ok(record.begin_object()?))
}

/// Opens an array.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_begin_array(writer: Option<&mut jsonl_writer>) -> jsonl_status {
    put(writer, |record| Ok(record.begin_array()?))
}

/// Closes the innermost object or array.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_end(writer: Option<&mut jsonl_writer>) -> jsonl_status {
    put(writer, |record| Ok(record.end()?))
}

/// Writes the key of the next member.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_writer_key(
    writer: Option<&mut jsonl_writer>,
    key: *const c_char,
) -> jsonl_status {
    // SAFETY: the header asks for text that ends with NUL.
    put(writer, |record| Ok(record.key(unsafe { string(key, boundary::c_text(key)?.count_bytes()) }?)?))
}

/// As `jsonl_writer_key`, for a key of `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_writer_key_n(
    writer: Option<&mut jsonl_writer>,
    key: *const c_char,
    len: usize,
) -> jsonl_status {
    // SAFETY: the header asks for `len` bytes.
    put(writer, |record| Ok(record.key(unsafe { string(key, len) }?)?))
}

/// Writes a string. Text that is not UTF-8 is a `JSONL_ERROR_DATA`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_writer_string(
    writer: Option<&mut jsonl_writer>,
    text: *const c_char,
) -> jsonl_status {
    // SAFETY: the header asks for text that ends with NUL.
    put(writer, |record| Ok(record.str(unsafe { string(text, boundary::c_text(text)?.count_bytes()) }?)?))
}

/// As `jsonl_writer_string`, for `len` bytes, which may hold a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_writer_string_n(
    writer: Option<&mut jsonl_writer>,
    text: *const c_char,
    len: usize,
) -> jsonl_status {
    // SAFETY: the header asks for `len` bytes.
    put(writer, |record| Ok(record.str(unsafe { string(text, len) }?)?))
}

/// Writes `null`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_null(writer: Option<&mut jsonl_writer>) -> jsonl_status {
    put(writer, |record| Ok(record.null()?))
}

/// Writes `true` or `false`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_bool(writer: Option<&mut jsonl_writer>, value: bool) -> jsonl_status {
    put(writer, |record| Ok(record.bool(value)?))
}

/// Writes an integer.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_int64(writer: Option<&mut jsonl_writer>, value: i64) -> jsonl_status {
    put(writer, |record| Ok(record.i64(value)?))
}

/// Writes an integer.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_uint64(writer: Option<&mut jsonl_writer>, value: u64) -> jsonl_status {
    put(writer, |record| Ok(record.u64(value)?))
}

/// Writes the shortest text that reads back as `value`. NaN and the infinities are a `JSONL_ERROR_DATA`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_double(writer: Option<&mut jsonl_writer>, value: f64) -> jsonl_status {
    put(writer, |record| Ok(record.f64(value)?))
}

/// As `jsonl_writer_double`, with the shortest text that reads back as the same float: 0.1f gives 0.1.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_float(writer: Option<&mut jsonl_writer>, value: f32) -> jsonl_status {
    put(writer, |record| Ok(record.f32(value)?))
}

/// Writes a parsed value, compactly. Its numbers, escapes and key order stay as they are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_writer_value(
    writer: Option<&mut jsonl_writer>,
    value: jsonl_value,
) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    put(writer, |record| Ok(record.value(unsafe { value.open() }?)?))
}

/// Checks that `len` bytes of `json` are one value on one line, and writes them, trimmed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_writer_raw(
    writer: Option<&mut jsonl_writer>,
    json: *const c_char,
    len: usize,
) -> jsonl_status {
    // SAFETY: the header asks for `len` bytes.
    put(writer, |record| Ok(record.raw(unsafe { boundary::bytes(json.cast(), len) }?)?))
}

/// Drops the unfinished record and forgets its failure, so that writing can go on. A failure of the output
/// stays, and is the result.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_abandon(writer: Option<&mut jsonl_writer>) -> jsonl_status {
    guard(|| {
        let handle = required(writer)?;
        if handle.writer.is_some() {
            handle.error.clear();
        }
        handle.usable().map(|(writer, _)| writer.builder().abandon_record())
    })
}

/// Hands the complete records to the system, in a form that a reader can decode at once.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_flush(writer: Option<&mut jsonl_writer>) -> jsonl_status {
    guard(|| required(writer)?.output(Writer::flush))
}

/// Completes the output. Only this reports every failure, and only this puts a file from
/// `jsonl_sink_set_path` in its place. An unfinished record is a `JSONL_ERROR_USAGE`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_finish(writer: Option<&mut jsonl_writer>) -> jsonl_status {
    guard(|| {
        let handle = required(writer)?;
        let (writer, slot) = handle.usable()?;
        if writer.builder().is_in_record() {
            return Err(
                slot.set_error(&Error::Usage("a record was left with an open object or array".into()))
            );
        }
        handle.writer.take().map_or(Ok(()), Writer::finish).map_err(|error| handle.error.set_error(&error))
    })
}

/// The failure that stands, or NULL. It lasts until the writer is used again or freed.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_writer_error(writer: Option<&jsonl_writer>) -> *const jsonl_error {
    writer.map_or(std::ptr::null(), |writer| writer.error.failure())
}
