//! The output of a job.

use crate::boundary::{self, Checked, Context, guard, required};
use crate::jsonl_status;
use jsonl_pipeline::{Compression, Error, Result, Sink, SinkOptions};
use std::ffi::{c_char, c_int, c_void};
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Takes all `len` bytes and returns 0. Any other result is a failure, taken as an `errno`; no call is
/// repeated, not even after `EINTR`. It runs on the thread of the call that writes.
pub type jsonl_write_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, data: *const u8, len: usize) -> c_int>;

/// Where output goes. A job opens it, and completes it before it returns.
#[derive(Clone, Default)]
pub struct jsonl_sink {
    target: Target,
    compression: Option<Compression>,
    memory: Memory,
}

#[derive(Clone, Default)]
enum Target {
    #[default]
    Memory,
    Replace(PathBuf),
    Append(PathBuf),
    File(Arc<File>, &'static str),
    Callback(WriteCallback),
}

#[derive(Clone, Default)]
struct Memory(Arc<Mutex<Outputs>>);

#[derive(Default)]
struct Outputs {
    current: Vec<u8>,
    /// Kept while the next is written, since it may be that job's input.
    previous: Vec<u8>,
}

impl Memory {
    fn restart(&self) {
        let Outputs { current, previous } = &mut *self.lock();
        std::mem::swap(current, previous);
        current.clear();
    }

    fn lock(&self) -> MutexGuard<'_, Outputs> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl io::Write for Memory {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let memory = &mut self.lock().current;
        memory.try_reserve(bytes.len())?;
        memory.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct WriteCallback(unsafe extern "C" fn(*mut c_void, *const u8, usize) -> c_int, Context);

impl io::Write for WriteCallback {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the caller gave this function and context, and the bytes are good for the call.
        match unsafe { (self.0)(self.1.get(), bytes.as_ptr(), bytes.len()) } {
            0 => Ok(bytes.len()),
            // Wrapped, so that EINTR is not retried: the callback may have taken some of the bytes.
            errno => Err(io::Error::other(Error::io("<output>", io::Error::from_raw_os_error(errno)))),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl jsonl_sink {
    /// The output. It does not borrow the handle.
    pub(crate) fn open(&self, options: SinkOptions) -> Result<Sink<'static>> {
        let options = self.compression.into_iter().fold(options, SinkOptions::compression);
        Ok(match &self.target {
            Target::Memory => {
                self.memory.restart();
                options.writer(self.memory.clone())
            }
            Target::Replace(path) => options.create(path)?,
            Target::Append(path) => options.append(path)?,
            Target::File(file, name) => {
                options.file(file.try_clone().map_err(|error| Error::io(*name, error))?).named(*name)
            }
            Target::Callback(callback) => options.writer(*callback),
        })
    }
}

fn set(sink: Option<&mut jsonl_sink>, target: impl FnOnce() -> Checked<Target>) -> jsonl_status {
    guard(|| {
        required(sink)?.target = target()?;
        Ok(())
    })
}

/// A sink that collects its output in memory, until it is set to something else.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_sink_new() -> Box<jsonl_sink> {
    Box::default()
}

/// Frees a sink.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_sink_free(sink: Option<Box<jsonl_sink>>) {
    drop(sink);
}

/// Writes a temporary file that replaces `path` on success, with the old file's permissions, ACL and
/// extended attributes. It is safe when `path` is also an input.
/// The extension chooses the compression. A device or pipe is written directly.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_sink_set_path(
    sink: Option<&mut jsonl_sink>,
    path: *const c_char,
) -> jsonl_status {
    // SAFETY: the header asks for text that ends with NUL.
    set(sink, || boundary::path(unsafe { boundary::c_text(path) }?).map(Target::Replace))
}

/// Adds to the end of `path`, which is created if need be, in its own compression. A torn last line is
/// ended first. Any number of threads and processes may append to one file: each adds whole records under a lock.
/// A file in another compression or format is a `JSONL_ERROR_USAGE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_sink_set_append(
    sink: Option<&mut jsonl_sink>,
    path: *const c_char,
) -> jsonl_status {
    // SAFETY: the header asks for text that ends with NUL.
    set(sink, || boundary::path(unsafe { boundary::c_text(path) }?).map(Target::Append))
}

/// Writes to an open descriptor, and waits for it if it is non-blocking. It is duplicated, so you still close yours.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_sink_set_fd(sink: Option<&mut jsonl_sink>, fd: c_int) -> jsonl_status {
    let name = if fd == 1 { "<stdout>" } else { "<output>" };
    // SAFETY: the header lends the descriptor for the call.
    set(sink, || Ok(Target::File(Arc::new(unsafe { boundary::duplicate(fd) }?), name)))
}

/// Hands the output to `write`. Keep `context` for as long as anything writes to this sink.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_sink_set_callback(
    sink: Option<&mut jsonl_sink>,
    write: jsonl_write_fn,
    context: *mut c_void,
) -> jsonl_status {
    set(sink, || Ok(Target::Callback(WriteCallback(required(write)?, Context::new(context)))))
}

/// Compresses with "gzip", "bzip2", "zstd", "xz" or "none", whatever the path's extension.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_sink_set_compression(
    sink: Option<&mut jsonl_sink>,
    name: *const c_char,
) -> jsonl_status {
    guard(|| {
        // SAFETY: the header asks for text that ends with NUL.
        let name = boundary::utf8(unsafe { boundary::c_text(name) }?)?;
        required(sink)?.compression = Some(required(name.parse().ok())?);
        Ok(())
    })
}

/// What a memory sink has collected since it was last opened. No NUL ends it. The bytes are the sink's,
/// and last until it is written to again or freed. They may be the input of the next job that writes to it.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_sink_bytes(
    sink: Option<&jsonl_sink>,
    data: Option<&mut *const u8>,
    len: Option<&mut usize>,
) -> jsonl_status {
    guard(|| {
        let memory = &required(sink)?.memory.lock().current;
        let data = required(data)?;
        let len = required(len)?;
        (*data, *len) = (memory.as_ptr(), memory.len());
        Ok(())
    })
}
