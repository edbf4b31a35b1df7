//! Safe wrappers over the functions of `jsonl.h`. Nothing else in this crate calls the library.
#![allow(unsafe_code)]

mod cancel;
mod reading;

use crate::exit::Failure;
use crate::flags::with_flags;
pub use cancel::Canceller;
use jsonl::*;
pub use reading::{Child, Line, Parser, Reader};
use std::borrow::Cow;
use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_void};
use std::io::{Read, Write};
use std::path::Path;

const EIO: c_int = 5;

pub type Job = extern "C" fn(
    Option<&jsonl_source>,
    Option<&mut jsonl_sink>,
    Option<&jsonl_options>,
    Option<&jsonl_diagnostics>,
) -> jsonl_status;

/// # Safety
/// `text` is the library's, ends with NUL, and lasts for `'a`.
unsafe fn text<'a>(text: *const c_char) -> Cow<'a, str> {
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_string_lossy()
}

fn c_string(text: impl AsRef<OsStr>) -> Result<CString, Failure> {
    CString::new(text.as_ref().as_encoded_bytes()).map_err(|_| Failure("an argument holds a NUL byte".into()))
}

fn check(status: jsonl_status, what: impl std::fmt::Display) -> Result<(), Failure> {
    // SAFETY: the text is static.
    let reason = unsafe { text(jsonl_status_text(status)) };
    if status == JSONL_OK { Ok(()) } else { Err(Failure(format!("{what}: {reason}"))) }
}

pub fn version() -> Cow<'static, str> {
    // SAFETY: the text is static.
    unsafe { text(jsonl_version()) }
}

pub fn kernel() -> Option<Cow<'static, str>> {
    // SAFETY: the text is static.
    Some(jsonl_kernel()).filter(|name| !name.is_null()).map(|name| unsafe { text(name) })
}

/// Calls a getter of text.
///
/// # Safety
/// On success, `get` gives UTF-8 that lasts for `'a`.
unsafe fn get_text<'a>(get: impl FnOnce(Option<&mut jsonl_text>) -> jsonl_status) -> Option<&'a str> {
    let mut text = jsonl_text { data: std::ptr::null(), len: 0 };
    // SAFETY: the caller's promise.
    (get(Some(&mut text)) == JSONL_OK)
        .then(|| unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(text.data.cast(), text.len)) })
}

/// The codes for null, false, true, numbers, strings, arrays, objects and keys, if `colours` is valid.
pub fn colour_codes(colours: &str) -> Option<[String; 8]> {
    let colours = c_string(colours).ok()?;
    // SAFETY: the text ends with NUL, and each code is copied while it lasts.
    let code =
        |index| unsafe { get_text(|code| jsonl_colors_get(colours.as_ptr(), index, code)).map(String::from) };
    (0..8).map(code).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// Declares a handle that the library makes and frees.
macro_rules! handle {
    ($name:ident $(<$life:lifetime>)?, $raw:ty, $new:ident, $free:ident) => {
        pub struct $name $(<$life>)? (Option<Box<$raw>> $(, std::marker::PhantomData<&$life mut ()>)?);

        impl $(<$life>)? $name $(<$life>)? {
            pub fn new() -> Self {
                Self(Some($new()) $(, std::marker::PhantomData::<&$life mut ()>)?)
            }
        }

        impl $(<$life>)? Drop for $name $(<$life>)? {
            fn drop(&mut self) {
                $free(self.0.take());
            }
        }
    };
}

handle!(Options, jsonl_options, jsonl_options_new, jsonl_options_free);
handle!(Source<'a>, jsonl_source, jsonl_source_new, jsonl_source_free);
handle!(Sink<'a>, jsonl_sink, jsonl_sink_new, jsonl_sink_free);
handle!(Diagnostics, jsonl_diagnostics, jsonl_diagnostics_new, jsonl_diagnostics_free);

impl Options {
    /// Sets a flag or a number.
    pub fn set(&mut self, key: jsonl_option, value: impl Into<u64>) -> Result<(), Failure> {
        check(jsonl_options_set(self.0.as_deref_mut(), key, value.into()), "an option")
    }

    /// Sets a number, if there is one.
    pub fn set_some(&mut self, key: jsonl_option, value: Option<u64>) -> Result<(), Failure> {
        value.map_or(Ok(()), |value| self.set(key, value))
    }

    /// Sets a text, or adds one to a list.
    pub fn set_text(&mut self, key: jsonl_option, value: &str) -> Result<(), Failure> {
        // SAFETY: the text ends with NUL.
        check(
            unsafe { jsonl_options_set_text(self.0.as_deref_mut(), key, c_string(value)?.as_ptr()) },
            "an option",
        )
    }

    /// Sets a text if there is one, or adds each to a list.
    pub fn set_texts(
        &mut self,
        key: jsonl_option,
        values: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<(), Failure> {
        values.into_iter().try_for_each(|value| self.set_text(key, value.as_ref()))
    }
}

impl<'a> Source<'a> {
    pub fn add_buffer(&mut self, bytes: &'a [u8], name: &str) -> Result<(), Failure> {
        let data = bytes.as_ptr().cast();
        let name = c_string(name)?;
        // SAFETY: the source's lifetime keeps the bytes borrowed, and the name ends with NUL.
        check(
            unsafe { jsonl_source_add_buffer(self.0.as_deref_mut(), data, bytes.len(), name.as_ptr()) },
            "a buffer",
        )
    }

    pub fn add_path(&mut self, path: &Path) -> Result<(), Failure> {
        // SAFETY: the text ends with NUL.
        check(
            unsafe { jsonl_source_add_path(self.0.as_deref_mut(), c_string(path)?.as_ptr()) },
            path.display(),
        )
    }

    #[cfg(unix)]
    pub fn add_file(&mut self, file: &std::fs::File, name: &Path) -> Result<(), Failure> {
        let descriptor = std::os::fd::AsRawFd::as_raw_fd(file);
        // SAFETY: the file is open for the call, and the text ends with NUL.
        let status =
            unsafe { jsonl_source_add_fd(self.0.as_deref_mut(), descriptor, c_string(name)?.as_ptr()) };
        check(status, name.display())
    }

    /// Only one job or reader at a time may use the source.
    pub fn add_reader<R: Read + Send>(&mut self, reader: &'a mut R, name: &Path) -> Result<(), Failure> {
        unsafe extern "C" fn read<R: Read>(
            context: *mut c_void,
            data: *mut u8,
            capacity: usize,
            len: *mut usize,
        ) -> c_int {
            // SAFETY: the context is the reader, which the source borrows; the library lends the buffer and `len`.
            let (reader, buffer, len) = unsafe {
                (&mut *context.cast::<R>(), std::slice::from_raw_parts_mut(data, capacity), &mut *len)
            };
            reader
                .read(buffer)
                .map(|read| *len = read)
                .map_or_else(|error| error.raw_os_error().unwrap_or(EIO), |()| 0)
        }
        let context = (&raw mut *reader).cast();
        // SAFETY: the source's lifetime keeps the reader borrowed, and the text ends with NUL.
        let status = unsafe {
            jsonl_source_add_callback(
                self.0.as_deref_mut(),
                Some(read::<R>),
                context,
                c_string(name)?.as_ptr(),
            )
        };
        check(status, name.display())
    }

    pub fn add_stdin(&mut self) -> Result<(), Failure> {
        // SAFETY: nothing closes standard input, and the text ends with NUL.
        check(unsafe { jsonl_source_add_fd(self.0.as_deref_mut(), 0, c"<stdin>".as_ptr()) }, "<stdin>")
    }
}

impl<'a> Sink<'a> {
    pub fn set_path(&mut self, path: &Path) -> Result<(), Failure> {
        // SAFETY: the text ends with NUL.
        check(unsafe { jsonl_sink_set_path(self.0.as_deref_mut(), c_string(path)?.as_ptr()) }, path.display())
    }

    pub fn set_append(&mut self, path: &Path) -> Result<(), Failure> {
        // SAFETY: the text ends with NUL.
        check(
            unsafe { jsonl_sink_set_append(self.0.as_deref_mut(), c_string(path)?.as_ptr()) },
            path.display(),
        )
    }

    pub fn set_stdout(&mut self) -> Result<(), Failure> {
        // SAFETY: nothing closes standard output.
        check(unsafe { jsonl_sink_set_fd(self.0.as_deref_mut(), 1) }, "<stdout>")
    }

    pub fn set_writer<W: Write>(&mut self, writer: &'a mut W) -> Result<(), Failure> {
        unsafe extern "C" fn write<W: Write>(context: *mut c_void, data: *const u8, len: usize) -> c_int {
            // SAFETY: the context is the writer, which the sink borrows; the library lends the bytes.
            let (writer, bytes) =
                unsafe { (&mut *context.cast::<W>(), std::slice::from_raw_parts(data, len)) };
            writer.write_all(bytes).map_or_else(|error| error.raw_os_error().unwrap_or(EIO), |()| 0)
        }
        // SAFETY: the sink's lifetime keeps the writer borrowed.
        check(
            unsafe {
                jsonl_sink_set_callback(self.0.as_deref_mut(), Some(write::<W>), (&raw mut *writer).cast())
            },
            "the output",
        )
    }
}

/// An error or a warning from the library.
pub struct Report<'a> {
    pub code: jsonl_status,
    pub kind: Cow<'a, str>,
    pub message: Cow<'a, str>,
    pub file: Cow<'a, str>,
    pub line: u64,
    pub column: u64,
    pub line_offset: u64,
    /// The line, and the fault's offset in it.
    pub bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Report<'a> {
    /// # Safety
    /// `error` is the library's, and lasts for `'a`.
    unsafe fn new(error: &'a jsonl_error) -> Self {
        // SAFETY: the header promises texts that end with NUL, and `bytes_len` bytes.
        let (kind, message, file, bytes) = unsafe {
            (
                text(error.kind),
                text(error.message),
                text(error.file),
                std::slice::from_raw_parts(error.bytes, error.bytes_len),
            )
        };
        // A filter's message is the user's own.
        let message = if kind == "filter" { message } else { with_flags(message) };
        let at = error.offset.saturating_sub(error.line_offset).min(bytes.len() as u64) as usize;
        Report {
            code: error.code,
            kind,
            message,
            file,
            line: error.line,
            column: error.column,
            line_offset: error.line_offset,
            bytes,
            at,
        }
    }
}

impl Report<'_> {
    /// What the report says, as a failure that has no place in the data.
    pub fn to_failure(&self) -> Failure {
        Failure(if self.file.is_empty() {
            self.message.to_string()
        } else {
            format!("{}: {}", self.file, self.message)
        })
    }
}

/// Hears from a running job, on the thread that called it.
pub trait Listener {
    fn report(&mut self, report: &Report<'_>);
    fn progress(&mut self, bytes: u64, total: u64);
}

impl Diagnostics {
    pub fn set_rejects(&mut self, rejects: &Sink<'static>) -> Result<(), Failure> {
        check(jsonl_diagnostics_set_rejects(self.0.as_deref_mut(), rejects.0.as_deref()), "the rejects")
    }

    /// Runs a job that `cancel_running_job` can end.
    pub fn run(
        &mut self,
        job: Job,
        source: &Source<'_>,
        sink: &mut Sink<'_>,
        options: &Options,
        listener: &mut impl Listener,
    ) -> jsonl_status {
        self.run_with(&INTERRUPT, job, source, sink, options, listener)
    }

    pub fn run_with<L: Listener>(
        &mut self,
        canceller: &Canceller,
        job: Job,
        source: &Source<'_>,
        sink: &mut Sink<'_>,
        options: &Options,
        listener: &mut L,
    ) -> jsonl_status {
        unsafe extern "C" fn report<L: Listener>(context: *mut c_void, error: *const jsonl_error) -> c_int {
            // SAFETY: the context is the listener that `run` borrows, and the error lasts for this call.
            unsafe { (*context.cast::<L>()).report(&Report::new(&*error)) };
            0
        }
        unsafe extern "C" fn progress<L: Listener>(context: *mut c_void, bytes: u64, total: u64) -> c_int {
            // SAFETY: the context is the listener that `run` borrows.
            unsafe { (*context.cast::<L>()).progress(bytes, total) };
            0
        }
        let context = (&raw mut *listener).cast();
        // SAFETY: the listener outlives the job, and each job sets its own before it starts.
        unsafe {
            jsonl_diagnostics_set_callback(self.0.as_deref_mut(), Some(report::<L>), context);
            jsonl_diagnostics_set_progress(self.0.as_deref_mut(), Some(progress::<L>), context);
        }
        let handle = self.0.as_deref();
        canceller
            .during(handle, || job(source.0.as_deref(), sink.0.as_deref_mut(), options.0.as_deref(), handle))
    }

    /// What the last filter said, under `JSONL_OPTION_KEEP_MESSAGES`.
    pub fn messages(&self) -> &str {
        // SAFETY: the text lasts until the handle is used again, which this borrow rules out.
        unsafe { get_text(|text| jsonl_diagnostics_messages(self.0.as_deref(), text)) }.unwrap_or_default()
    }

    pub fn count(&self, counter: jsonl_counter) -> u64 {
        let mut count = 0;
        jsonl_diagnostics_count(self.0.as_deref(), counter, Some(&mut count));
        count
    }

    pub fn error(&self) -> Option<Report<'_>> {
        // SAFETY: the error lasts until the handle is used again, which this borrow rules out.
        unsafe { jsonl_diagnostics_error(self.0.as_deref()).as_ref().map(|error| Report::new(error)) }
    }
}

/// Cancels the job that is running, and those after it.
static INTERRUPT: Canceller = Canceller::new();

pub fn cancel_running_job() {
    INTERRUPT.cancel();
}
