//! Several JSON Pointers, fetched in one pass.

use crate::boundary::{self, Checked, guard, required};
use crate::{JSONL_ERROR_ARGUMENT, jsonl_status, jsonl_value};
use jsonl_pipeline::{Paths, Value};
use std::ffi::c_char;

const FEW: usize = 4;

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

    /// Gives `take` what each pointer finds in `value`.
    #[inline(always)]
    pub(crate) fn fetch<'a, T>(&self, value: Value<'a>, take: impl FnOnce(&[Option<Value<'a>>]) -> T) -> T {
        // Room of a small, fixed size is cleared in a few instructions.
        if self.pointers.len() <= FEW {
            take(self.fetch_into(value, &mut [None; FEW]))
        } else {
            self.fetch_many(value, take)
        }
    }

    #[inline(never)]
    fn fetch_many<'a, T>(&self, value: Value<'a>, take: impl FnOnce(&[Option<Value<'a>>]) -> T) -> T {
        let (mut on_stack, mut on_heap) = ([None; 8 * FEW], Vec::new());
        let room = on_stack.get_mut(..self.pointers.len()).unwrap_or_else(|| {
            on_heap.resize(self.pointers.len(), None);
            &mut on_heap
        });
        take(self.fetch_into(value, room))
    }

    #[inline(always)]
    fn fetch_into<'a, 'r>(
        &self,
        value: Value<'a>,
        room: &'r mut [Option<Value<'a>>],
    ) -> &'r [Option<Value<'a>>] {
        self.prepared.fetch(value, room);
        &room[..self.pointers.len()]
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
        // SAFETY: the header asks for room for `count` values, and each index is below that.
        let put = |index: usize, value| unsafe { found.add(index).write(value) };
        // SAFETY: the header asks for a value that is alive.
        match unsafe { value.open() } {
            Ok(opened) => paths.fetch(opened.value, |values| {
                values.iter().enumerate().for_each(|(index, value)| put(index, opened.handle_of(*value)));
            }),
            Err(_) => (0..count).for_each(|index| put(index, jsonl_value::default())),
        }
        Ok(())
    })
}
