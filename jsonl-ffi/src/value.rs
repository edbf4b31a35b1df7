//! Values: lookups, iteration and typed getters.

use crate::boundary::{self, Checked, guard, guard_or, required};
use crate::home::Home;
use crate::{JSONL_ERROR_MISSING, JSONL_ERROR_RANGE, JSONL_ERROR_TYPE, jsonl_status};
use jsonl_pipeline::{Kind, Value, ValueError};
use std::ffi::{c_char, c_void};
use std::ptr;

/// The type of a value.
pub type jsonl_type = u32;

/// No value: what a lookup gives when it finds nothing.
pub const JSONL_TYPE_MISSING: jsonl_type = 0;
/// `null`.
pub const JSONL_TYPE_NULL: jsonl_type = 1;
/// `true` or `false`.
pub const JSONL_TYPE_BOOL: jsonl_type = 2;
/// A number of any size.
pub const JSONL_TYPE_NUMBER: jsonl_type = 3;
/// A string.
pub const JSONL_TYPE_STRING: jsonl_type = 4;
/// An array.
pub const JSONL_TYPE_ARRAY: jsonl_type = 5;
/// An object.
pub const JSONL_TYPE_OBJECT: jsonl_type = 6;

/// A JSON value, or the missing value, which all zeros stand for. Copy it freely, and never free it.
/// It lasts for as long as the call that gave its record says, and so does all that is found in it.
/// Until then, any number of threads may use it. Every call takes the missing value, so lookups chain.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct jsonl_value {
    /// Private.
    opaque: [*const c_void; 2],
}

/// A valid line: its value and its place.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct jsonl_record {
    /// The record's value.
    pub value: jsonl_value,
    /// The physical line, from 1.
    pub line: u64,
    /// The byte offset of the line's start, after decompression and transcoding.
    pub offset: u64,
    /// The line as it was, without its LF. No NUL ends it. It lasts as long as the value.
    pub bytes: *const u8,
    /// The length of `bytes`.
    pub bytes_len: usize,
}

/// A place in an array or an object. Copy it freely. It lasts as long as its value.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct jsonl_iterator {
    /// Private.
    opaque: [jsonl_value; 2],
}

impl Default for jsonl_value {
    fn default() -> Self {
        jsonl_value { opaque: [ptr::null(); 2] }
    }
}

impl jsonl_value {
    #[inline(always)]
    pub(crate) fn new(home: &Home, index: usize) -> Self {
        jsonl_value { opaque: [ptr::from_ref(home).cast(), ptr::without_provenance(index)] }
    }

    /// # Safety
    /// The value is missing, or stays alive for `'a`.
    #[inline(always)]
    pub(crate) unsafe fn open<'a>(self) -> Checked<Opened<'a>> {
        // SAFETY: the caller's promise; a live value was made by `new` from a token of its home's tape.
        unsafe {
            let home = self.opaque[0].cast::<Home>().as_ref().ok_or(JSONL_ERROR_MISSING)?;
            Ok(Opened { home, value: Value::from_raw(home.tape, self.index()) })
        }
    }

    fn index(self) -> usize {
        self.opaque[1].addr()
    }
}

/// A value that is not missing.
#[derive(Clone, Copy)]
pub(crate) struct Opened<'a> {
    home: &'a Home,
    pub value: Value<'a>,
}

impl Opened<'_> {
    /// The handle of something that was looked for in this value.
    #[inline(always)]
    pub fn handle_of(self, found: Option<Value<'_>>) -> jsonl_value {
        found.map_or_else(jsonl_value::default, |found| jsonl_value::new(self.home, found.into_raw().1))
    }
}

/// # Safety
/// `value` is missing or alive.
#[inline(always)]
unsafe fn inspect<T: Default>(value: jsonl_value, look: impl FnOnce(Opened<'_>) -> T) -> T {
    // SAFETY: the caller's promise.
    guard_or(T::default(), || unsafe { value.open() }.map_or_else(|_| T::default(), look))
}

/// # Safety
/// `value` is missing or alive.
#[inline(always)]
unsafe fn get<T>(
    value: jsonl_value,
    out: Option<&mut T>,
    getter: impl FnOnce(Opened<'_>) -> Result<T, ValueError>,
) -> jsonl_status {
    guard(|| {
        let out = required(out)?;
        // SAFETY: the caller's promise.
        *out = getter(unsafe { value.open() }?).map_err(|error| match error {
            ValueError::OutOfRange => JSONL_ERROR_RANGE,
            _ => JSONL_ERROR_TYPE,
        })?;
        Ok(())
    })
}

/// Text that lasts as long as a value. No NUL ends it, and it may hold one.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct jsonl_text {
    /// The first byte; never NULL.
    pub data: *const c_char,
    /// The length in bytes.
    pub len: usize,
}

impl jsonl_text {
    fn new(text: *const str) -> Self {
        jsonl_text { data: text.cast(), len: (text as *const [u8]).len() }
    }
}

/// The value's type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_type(value: jsonl_value) -> jsonl_type {
    let type_of = |opened: Opened<'_>| match opened.value.kind() {
        Kind::Null => JSONL_TYPE_NULL,
        Kind::Bool => JSONL_TYPE_BOOL,
        Kind::Number => JSONL_TYPE_NUMBER,
        Kind::String => JSONL_TYPE_STRING,
        Kind::Array => JSONL_TYPE_ARRAY,
        Kind::Object => JSONL_TYPE_OBJECT,
    };
    // SAFETY: the header asks for a value that is alive.
    unsafe { inspect(value, type_of) }
}

/// An object's member, or the missing value. Of a repeated key, the last counts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_get(object: jsonl_value, key: *const c_char) -> jsonl_value {
    // SAFETY: the header asks for a value that is alive, and for text that ends with NUL.
    unsafe {
        boundary::c_text(key).map_or_else(
            |_| jsonl_value::default(),
            |text| jsonl_value_get_n(object, key, text.count_bytes()),
        )
    }
}

/// As `jsonl_value_get`, for a key of `len` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_get_n(
    object: jsonl_value,
    key: *const c_char,
    len: usize,
) -> jsonl_value {
    // SAFETY: the header asks for a value that is alive, and for `len` bytes.
    unsafe {
        let key = boundary::text(key, len).ok();
        inspect(object, |opened| opened.handle_of(key.and_then(|key| opened.value.get(key))))
    }
}

/// An array's element, from 0, or the missing value. It steps over those before; to visit all, iterate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_at(array: jsonl_value, index: usize) -> jsonl_value {
    // SAFETY: the header asks for a value that is alive.
    unsafe { inspect(array, |opened| opened.handle_of(opened.value.at(index))) }
}

/// The value at an RFC 6901 JSON Pointer such as "/users/0/name", or the missing value.
/// A malformed pointer finds nothing. To look up the same pointers in many records, see `jsonl_paths`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_pointer(value: jsonl_value, pointer: *const c_char) -> jsonl_value {
    // SAFETY: the header asks for a value that is alive, and for text that ends with NUL.
    unsafe {
        let pointer = boundary::c_text(pointer).and_then(boundary::utf8).ok();
        inspect(value, |opened| opened.handle_of(pointer.and_then(|pointer| opened.value.pointer(pointer))))
    }
}

/// The number of elements or members, found by stepping over them. Other values have 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_len(value: jsonl_value) -> usize {
    // SAFETY: the header asks for a value that is alive.
    unsafe { inspect(value, |opened| opened.value.len()) }
}

/// The boolean.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_bool(value: jsonl_value, out: Option<&mut bool>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| opened.value.as_bool()) }
}

/// The number, if it is written as an integer and fits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_int64(value: jsonl_value, out: Option<&mut i64>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| opened.value.as_i64()) }
}

/// The number, if it is written as an integer and fits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_uint64(value: jsonl_value, out: Option<&mut u64>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| opened.value.as_u64()) }
}

/// The nearest double. A number beyond the largest is out of range, never infinite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_double(value: jsonl_value, out: Option<&mut f64>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| opened.value.as_f64()) }
}

/// The string, decoded. It is not copied unless it has escapes. A lone surrogate escape gives U+FFFD.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_string(
    value: jsonl_value,
    out: Option<&mut jsonl_text>,
) -> jsonl_status {
    let decode = |opened: Opened<'_>| {
        let text = opened.value.as_text()?;
        let decoded = text.as_plain().map_or_else(|| opened.home.decode(value.index(), text), ptr::from_ref);
        Ok(jsonl_text::new(decoded))
    };
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, decode) }
}

/// The JSON text of any value, exactly as in the input. It is how to read a number of any size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_raw(value: jsonl_value, out: Option<&mut jsonl_text>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| Ok(jsonl_text::new(opened.value.raw()))) }
}

/// Starts on an array's elements, or on an object's members, repeated keys included. Other values have none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_iterate(value: jsonl_value) -> jsonl_iterator {
    // SAFETY: the header asks for a value that is alive.
    let first = unsafe { inspect(value, |opened| jsonl_value::new(opened.home, value.index() + 1)) };
    jsonl_iterator { opaque: [value, first] }
}

/// Gives the next element or member, and false after the last. `key` is a string in an object, and missing
/// in an array. Either output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_iterator_next(
    iterator: Option<&mut jsonl_iterator>,
    key: Option<&mut jsonl_value>,
    value: Option<&mut jsonl_value>,
) -> bool {
    let Some(jsonl_iterator { opaque: [container, next] }) = iterator else { return false };
    let step = |opened: Opened<'_>| {
        if next.index() >= opened.value.last_index() {
            return false;
        }
        let has_key = opened.value.kind() == Kind::Object;
        let found = jsonl_value::new(opened.home, next.index() + usize::from(has_key));
        if let Some(key) = key {
            *key = if has_key { *next } else { jsonl_value::default() };
        }
        if let Some(value) = value {
            *value = found;
        }
        // SAFETY: a value starts there, since the container has not ended.
        *next = unsafe { inspect(found, |found| jsonl_value::new(found.home, found.value.last_index() + 1)) };
        true
    };
    // SAFETY: the header asks for an iterator whose value is alive.
    unsafe { inspect(*container, step) }
}
