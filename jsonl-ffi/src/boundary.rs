//! What every entry point needs: checked arguments, and no panic getting out.

use crate::{JSONL_ERROR_ARGUMENT, JSONL_ERROR_INTERNAL, JSONL_OK, jsonl_status};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

pub(crate) type Checked<T = ()> = Result<T, jsonl_status>;

/// Runs an entry point's body.
#[inline(always)]
pub(crate) fn guard(body: impl FnOnce() -> Checked) -> jsonl_status {
    guard_or(JSONL_ERROR_INTERNAL, || body().err().unwrap_or(JSONL_OK))
}

/// Runs the body of an entry point that has no status to give.
#[inline(always)]
pub(crate) fn guard_or<T>(on_panic: T, body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(on_panic)
}

pub(crate) fn required<T>(argument: Option<T>) -> Checked<T> {
    argument.ok_or(JSONL_ERROR_ARGUMENT)
}

/// # Safety
/// `data` is NULL or points to `len` bytes that stay unchanged for `'a`.
pub(crate) unsafe fn bytes<'a>(data: *const c_void, len: usize) -> Checked<&'a [u8]> {
    // SAFETY: the caller's promise.
    unsafe { items(data.cast(), len) }
}

/// # Safety
/// `first` is NULL or points to `count` items that stay unchanged for `'a`.
pub(crate) unsafe fn items<'a, T>(first: *const T, count: usize) -> Checked<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if first.is_null() || count > isize::MAX as usize / size_of::<T>() => Err(JSONL_ERROR_ARGUMENT),
        // SAFETY: the caller's promise, and the checks above.
        _ => Ok(unsafe { std::slice::from_raw_parts(first, count) }),
    }
}

/// # Safety
/// `text` is NULL or ends with NUL, and stays unchanged for `'a`.
pub(crate) unsafe fn c_text<'a>(text: *const c_char) -> Checked<&'a CStr> {
    // SAFETY: the caller's promise, once NULL is ruled out.
    required((!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }))
}

/// # Safety
/// As for [`bytes`].
#[inline]
pub(crate) unsafe fn text<'a>(data: *const c_char, len: usize) -> Checked<&'a str> {
    // SAFETY: the caller's promise.
    let bytes = unsafe { bytes(data.cast(), len) }?;
    if bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8. For a key, this check is much quicker than the whole one.
        return Ok(unsafe { str::from_utf8_unchecked(bytes) });
    }
    required(str::from_utf8(bytes).ok())
}

/// Whether `part` starts within `whole`, which is not read.
#[inline]
pub(crate) fn lies_in(part: &[u8], whole: *const [u8]) -> bool {
    part.as_ptr().addr().wrapping_sub(whole.addr()) < whole.len()
}

pub(crate) fn utf8(text: &CStr) -> Checked<&str> {
    required(text.to_str().ok())
}

/// Any bytes on Unix, and UTF-8 elsewhere.
pub(crate) fn path(text: &CStr) -> Checked<PathBuf> {
    #[cfg(unix)]
    return Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(text.to_bytes()).into());
    #[cfg(not(unix))]
    return utf8(text).map(PathBuf::from);
}

/// A copy of a descriptor. Off Unix, only the three standard ones can be named.
///
/// # Safety
/// No other thread closes `fd` during the call.
pub(crate) unsafe fn duplicate(fd: c_int) -> Checked<File> {
    #[cfg(unix)]
    // SAFETY: it is only duplicated, which fails cleanly if it is not open.
    let copy = (fd >= 0).then(|| unsafe { std::os::fd::BorrowedFd::borrow_raw(fd) }.try_clone_to_owned());
    #[cfg(windows)]
    let copy = {
        use std::os::windows::io::AsHandle;
        match fd {
            0 => Some(std::io::stdin().as_handle().try_clone_to_owned()),
            1 => Some(std::io::stdout().as_handle().try_clone_to_owned()),
            2 => Some(std::io::stderr().as_handle().try_clone_to_owned()),
            _ => None,
        }
    };
    required(copy)?.map(File::from).map_err(|_| crate::JSONL_ERROR_IO)
}

/// The caller's pointer for its callbacks.
#[derive(Clone, Copy)]
pub(crate) struct Context(*mut c_void);

// SAFETY: the pointer is only handed back, and the header says on which threads each callback runs.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    pub fn new(pointer: *mut c_void) -> Self {
        Context(pointer)
    }

    pub fn get(self) -> *mut c_void {
        self.0
    }
}
