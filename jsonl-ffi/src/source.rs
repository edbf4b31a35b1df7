//! The inputs of a job.

use crate::boundary::{self, Checked, Context, guard, required};
use crate::{JSONL_OPTION_MAP_FILES, jsonl_options, jsonl_status};
use jsonl_pipeline::{Error, Result, Source};
use std::ffi::{c_char, c_int, c_void};
use std::fs::File;
use std::io;
use std::path::PathBuf;

/// Fills `buffer` with up to `capacity` bytes, sets `*len` to their number, and returns 0. No bytes mean
/// the end. Any other result is a failure, taken as an `errno`. It may run on another thread than the
/// caller's, but on one at a time, and a job cannot end while it blocks.
pub type jsonl_read_fn = Option<
    unsafe extern "C" fn(context: *mut c_void, buffer: *mut u8, capacity: usize, len: *mut usize) -> c_int,
>;

/// A list of inputs, read one after the other. Compression and encoding are detected from their first bytes.
/// Nothing is opened until a job runs, and a source can serve many jobs.
#[derive(Default)]
pub struct jsonl_source {
    inputs: Vec<(Input, Option<String>)>,
}

enum Input {
    Path(PathBuf),
    File(File),
    /// Standard input, if it is a regular file. Each job reads it from where it stood when it was added.
    Consumed(Source<'static>),
    /// Not really static: the caller keeps the bytes for as long as they are read.
    Buffer(&'static [u8]),
    Callback(ReadCallback),
}

#[derive(Clone, Copy)]
struct ReadCallback(unsafe extern "C" fn(*mut c_void, *mut u8, usize, *mut usize) -> c_int, Context);

impl io::Read for ReadCallback {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut len = 0;
        // SAFETY: the caller gave this function and context, and both pointers are good for the call.
        match unsafe { (self.0)(self.1.get(), buffer.as_mut_ptr(), buffer.len(), &mut len) } {
            0 => Ok(len),
            errno => Err(io::Error::from_raw_os_error(errno)),
        }
    }
}

impl jsonl_source {
    /// The inputs, each with the byte range of `options`. They do not borrow the handle.
    pub(crate) fn open(&self, options: &jsonl_options) -> Result<Vec<Source<'static>>> {
        let open = |(input, name): &(Input, Option<String>)| {
            let mut source = match input {
                Input::Path(path) => Source::path(path),
                Input::File(file) => {
                    Source::file(file.try_clone().map_err(|error| Error::io("<file>", error))?)
                }
                Input::Consumed(source) => source.try_clone().unwrap_or_else(|| Source::slice(&[])),
                Input::Buffer(bytes) => Source::slice(bytes),
                Input::Callback(callback) => Source::reader(*callback),
            };
            if let Some(name) = name {
                source = source.named(name);
            }
            if let Some(range) = options.range() {
                source = source.range(range);
            }
            // SAFETY: whoever sets the option promises that the files stay as they are.
            Ok(if options.flag(JSONL_OPTION_MAP_FILES) { unsafe { source.mapped() } } else { source })
        };
        self.inputs.iter().map(open).collect()
    }
}

fn input_of(file: File, is_stdin: bool) -> Input {
    let copy = is_stdin.then(|| file.try_clone().ok()).flatten();
    let stored = copy.and_then(|copy| Source::file(copy).consuming().try_clone());
    stored.map_or(Input::File(file), Input::Consumed)
}

/// # Safety
/// `name` is NULL or ends with NUL.
unsafe fn add(
    source: Option<&mut jsonl_source>,
    name: *const c_char,
    input: impl FnOnce() -> Checked<Input>,
) -> jsonl_status {
    guard(|| {
        // SAFETY: the caller's promise.
        let name = unsafe { boundary::c_text(name) }.ok().map(|name| name.to_string_lossy().into_owned());
        required(source)?.inputs.push((input()?, name));
        Ok(())
    })
}

/// A source with no inputs.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_source_new() -> Box<jsonl_source> {
    Box::default()
}

/// Frees a source.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_source_free(source: Option<Box<jsonl_source>>) {
    drop(source);
}

/// Adds a file by its path, which is copied. A folder means the files below it in natural order, but for names that
/// start with `.` or `_`; any input that is a tar archive means its members, under the same rule.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_source_add_path(
    source: Option<&mut jsonl_source>,
    path: *const c_char,
) -> jsonl_status {
    // SAFETY: the header asks for text that ends with NUL.
    unsafe { add(source, std::ptr::null(), || boundary::path(boundary::c_text(path)?).map(Input::Path)) }
}

/// Adds an open file, pipe or socket, to be read from where it stands. The descriptor is duplicated, so
/// you still close yours. A regular file keeps its position, but for standard input, which is left at the end of
/// what was read. `name` is for diagnostics, and may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_source_add_fd(
    source: Option<&mut jsonl_source>,
    fd: c_int,
    name: *const c_char,
) -> jsonl_status {
    // SAFETY: the header asks for text that ends with NUL, and lends the descriptor for the call.
    unsafe { add(source, name, || Ok(input_of(boundary::duplicate(fd)?, fd == 0))) }
}

/// Adds bytes that are not copied: keep them, unchanged, for as long as anything reads this input.
/// They need no padding and no NUL. `name` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_source_add_buffer(
    source: Option<&mut jsonl_source>,
    data: *const c_void,
    len: usize,
    name: *const c_char,
) -> jsonl_status {
    // SAFETY: the header asks for text that ends with NUL, and for bytes that outlive their readers.
    unsafe { add(source, name, || boundary::bytes(data, len).map(Input::Buffer)) }
}

/// Adds a stream that `read` delivers. Keep `context` for as long as anything reads this input.
/// `name` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_source_add_callback(
    source: Option<&mut jsonl_source>,
    read: jsonl_read_fn,
    context: *mut c_void,
    name: *const c_char,
) -> jsonl_status {
    // SAFETY: the header asks for text that ends with NUL.
    unsafe { add(source, name, || Ok(Input::Callback(ReadCallback(required(read)?, Context::new(context))))) }
}
