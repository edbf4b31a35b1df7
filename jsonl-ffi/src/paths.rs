//! Several JSON Pointers, fetched in one pass.

use crate::boundary::{self, Checked, guard, required};
use crate::{JSONL_ERROR_ARGUMENT, jsonl_status, jsonl_value};
use jsonl_pipeline::{Paths, Value};
use std::ffi::c_char;

/// A list of JSON Pointers, prepared to be fetched together in one pass over a record.
pub struct jsonl_paths {
    pointers: Vec<String>,
    prepared: Paths,
}

impl Default for jsonl_paths {
    fn default() -> Self {
        jsonl_paths { pointers: Vec::new(), prepared: Paths::new([""; 0]).expect("no pointer is malformed") }
    }
}

impl jsonl_paths {
    /// # Safety
    /// `pointer` is NULL or ends with NUL.
    pub(crate) unsafe fn add(&mut self, pointer: *const c_char) -> Checked {
        // SAFETY: the caller's promise.
        let pointer = boundary::utf8(unsafe { boundary::c_text(pointer) }?)?;
        self.prepared = required(Paths::new(self.pointers.iter().map(String::as_str).chain([pointer])).ok())?;
        self.pointers.push(pointer.into());
        Ok(())
    }

    pub(crate) fn pointer(&self, index: usize) -> &str {
        &self.pointers[index]
    }

    pub(crate) fn prepared(&self) -> &Paths {
        &self.prepared
    }

    #[inline(always)]
    pub(crate) fn fetch<'a>(&self, value: Value<'a>, found: &mut [Option<Value<'a>>]) {
        self.prepared.fetch(value, found);
    }

    /// # Safety
    /// `value` is missing or alive, and `found` has room for `count` values, at least 1.
    #[inline(always)]
    unsafe fn fetch_to(&self, value: jsonl_value, found: *mut jsonl_value, count: usize) {
        // SAFETY: the caller's promise. A handle holds an `Option<Value>`, and zeros are a valid one.
        unsafe {
            found.write_bytes(0, count);
            if let Ok(value) = value.open() {
                self.fetch(value, std::slice::from_raw_parts_mut(found.cast(), count));
                // A `None` sets only one word, and C is promised zeros.
                for slot in std::slice::from_raw_parts_mut(found, count) {
                    if slot.open().is_err() {
                        *slot = jsonl_value::default();
                    }
                }
            }
        }
    }
}

/// An empty list.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_paths_new() -> Box<jsonl_paths> {
    Box::default()
}

/// Frees paths.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_paths_free(paths: Option<Box<jsonl_paths>>) {
    drop(paths);
}

/// Adds an RFC 6901 pointer such as "/user/id", which is copied. The empty pointer is the value itself.
/// A malformed one gives `JSONL_ERROR_ARGUMENT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_paths_add(
    paths: Option<&mut jsonl_paths>,
    pointer: *const c_char,
) -> jsonl_status {
    // SAFETY: the header asks for text that ends with NUL.
    guard(|| unsafe { required(paths)?.add(pointer) })
}

/// Sets `found[i]` to what `jsonl_value_pointer` gives for pointer `i`. `count` is the length of `found`,
/// and must be the number of pointers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_paths_fetch(
    paths: Option<&jsonl_paths>,
    value: jsonl_value,
    found: *mut jsonl_value,
    count: usize,
) -> jsonl_status {
    guard(|| {
        let paths = required(paths)?;
        if count != paths.pointers.len() || (found.is_null() && count > 0) {
            return Err(JSONL_ERROR_ARGUMENT);
        }
        // SAFETY: the header asks for a value that is alive, and for room for `count` more.
        unsafe {
            // A fixed count is cleared with a few stores, instead of two calls.
            match count {
                0 => {}
                1 => paths.fetch_to(value, found, 1),
                2 => paths.fetch_to(value, found, 2),
                3 => paths.fetch_to(value, found, 3),
                4 => paths.fetch_to(value, found, 4),
                _ => paths.fetch_to(value, found, count),
            }
        }
        Ok(())
    })
}
