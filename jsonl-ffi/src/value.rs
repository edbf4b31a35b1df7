//! Values: lookups, iteration and typed getters.

use crate::boundary::{self, Checked, guard, guard_or, required};
use crate::origin::Origin;
use crate::{JSONL_ERROR_MISSING, JSONL_ERROR_RANGE, JSONL_ERROR_TYPE, jsonl_status};
use jsonl_pipeline::{Kind, Value, ValueError};
use std::ffi::{c_char, c_void};
use std::mem::{MaybeUninit, transmute};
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
    opaque: [MaybeUninit<*const c_void>; 2],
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

impl jsonl_record {
    pub(crate) fn line_bytes(&self) -> *const [u8] {
        ptr::slice_from_raw_parts(self.bytes, self.bytes_len)
    }
}

/// A place in an array or an object. Copy it freely. It lasts as long as its value.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct jsonl_iterator {
    /// Private.
    opaque: [jsonl_value; 2],
}

// A handle holds the bytes of an `Option<Value>`, so that lookups can write straight into C's memory.
const _: () = {
    assert!(align_of::<jsonl_value>() == align_of::<Option<Value<'_>>>());
    // SAFETY: it is evaluated while compiling, which fails if zeros are not valid.
    assert!(unsafe { transmute::<[usize; 2], Option<Value<'_>>>([0; 2]) }.is_none());
};

impl Default for jsonl_value {
    fn default() -> Self {
        jsonl_value { opaque: [MaybeUninit::zeroed(); 2] }
    }
}

impl jsonl_value {
    /// A handle for a value whose tape already points to its origin.
    #[inline(always)]
    pub(crate) fn new(value: Option<Value<'_>>) -> Self {
        // SAFETY: the handle takes any bytes.
        value.map_or_else(Self::default, |_| unsafe { transmute::<Option<Value<'_>>, Self>(value) })
    }

    /// # Safety
    /// The value is missing, or stays alive for `'a`.
    #[inline(always)]
    pub(crate) unsafe fn open<'a>(self) -> Checked<Value<'a>> {
        // SAFETY: the caller's promise; the bytes are zeros, or those of an `Option<Value>`.
        unsafe { transmute::<Self, Option<Value<'a>>>(self) }.ok_or(JSONL_ERROR_MISSING)
    }
}

/// # Safety
/// `value` is missing or alive.
#[inline(always)]
unsafe fn inspect<T: Default>(value: jsonl_value, look: impl FnOnce(Value<'_>) -> T) -> T {
    // SAFETY: the caller's promise.
    guard_or(T::default(), || unsafe { value.open() }.map_or_else(|_| T::default(), look))
}

/// # Safety
/// `value` is missing or alive.
#[inline(always)]
unsafe fn get<T>(
    value: jsonl_value,
    out: Option<&mut T>,
    getter: impl FnOnce(Value<'_>) -> Result<T, ValueError>,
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
    let type_of = |opened: Value<'_>| match opened.kind() {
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
        inspect(object, |opened| jsonl_value::new(key.and_then(|key| opened.get(key))))
    }
}

/// An array's element, from 0, or the missing value. It steps over those before; to visit all, iterate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_at(array: jsonl_value, index: usize) -> jsonl_value {
    // SAFETY: the header asks for a value that is alive.
    unsafe { inspect(array, |opened| jsonl_value::new(opened.at(index))) }
}

/// The value at an RFC 6901 JSON Pointer such as "/users/0/name", or the missing value.
/// A malformed pointer finds nothing. To look up the same pointers in many records, see `jsonl_paths`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_pointer(value: jsonl_value, pointer: *const c_char) -> jsonl_value {
    // SAFETY: the header asks for a value that is alive, and for text that ends with NUL.
    unsafe {
        let pointer = boundary::c_text(pointer).and_then(boundary::utf8).ok();
        inspect(value, |opened| jsonl_value::new(pointer.and_then(|pointer| opened.pointer(pointer))))
    }
}

/// The number of elements or members, found by stepping over them. Other values have 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_len(value: jsonl_value) -> usize {
    // SAFETY: the header asks for a value that is alive.
    unsafe { inspect(value, |opened| opened.len()) }
}

/// The boolean.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_bool(value: jsonl_value, out: Option<&mut bool>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| opened.as_bool()) }
}

/// The number, if it is written as an integer and fits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_int64(value: jsonl_value, out: Option<&mut i64>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| opened.as_i64()) }
}

/// The number, if it is written as an integer and fits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_uint64(value: jsonl_value, out: Option<&mut u64>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| opened.as_u64()) }
}

/// The nearest double. A number beyond the largest is out of range, never infinite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_double(value: jsonl_value, out: Option<&mut f64>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| opened.as_f64()) }
}

/// The nearest float, which rounding the nearest double does not always give. A number beyond the largest is out of
/// range, never infinite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_float(value: jsonl_value, out: Option<&mut f32>) -> jsonl_status {
    let parse = |opened: Value<'_>| {
        let nearest = opened.as_number_text()?.parse::<f32>().ok();
        nearest.filter(|number| number.is_finite()).ok_or(ValueError::OutOfRange)
    };
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, parse) }
}

/// The string, decoded. It is not copied unless it has escapes. A lone surrogate escape gives U+FFFD.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_string(
    value: jsonl_value,
    out: Option<&mut jsonl_text>,
) -> jsonl_status {
    let decode = |opened: Value<'_>| {
        let text = opened.as_text()?;
        // SAFETY: the header asks for a value that is alive.
        let decoded =
            text.as_plain().map_or_else(|| unsafe { Origin::of(opened) }.decode(text), ptr::from_ref);
        Ok(jsonl_text::new(decoded))
    };
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, decode) }
}

/// The JSON text of any value, exactly as in the input. It is how to read a number of any size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_raw(value: jsonl_value, out: Option<&mut jsonl_text>) -> jsonl_status {
    // SAFETY: the header asks for a value that is alive.
    unsafe { get(value, out, |opened| Ok(jsonl_text::new(opened.raw()))) }
}

/// Starts on an array's elements, or on an object's members, repeated keys included. Other values have none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_iterate(value: jsonl_value) -> jsonl_iterator {
    jsonl_iterator { opaque: [value, jsonl_value::default()] }
}

/// Gives the next element or member, and false after the last. `key` is a string in an object, and missing
/// in an array. Either output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_iterator_next(
    iterator: Option<&mut jsonl_iterator>,
    key: Option<&mut jsonl_value>,
    value: Option<&mut jsonl_value>,
) -> bool {
    let Some(jsonl_iterator { opaque: [container, previous] }) = iterator else { return false };
    let step = |container: Value<'_>| {
        // SAFETY: it is missing, or was found in the container.
        let next = unsafe { previous.open() }.map_or(container.first_index(), Value::last_index) + 1;
        if next >= container.last_index() {
            return false;
        }
        let has_key = container.kind() == Kind::Object;
        // SAFETY: the container has not ended, so an element follows, or a key and its value.
        let [first, found] =
            [0, usize::from(has_key)].map(|ahead| unsafe { container.at_index(next + ahead) });
        *previous = jsonl_value::new(Some(found));
        if let Some(key) = key {
            *key = jsonl_value::new(has_key.then_some(first));
        }
        if let Some(value) = value {
            *value = *previous;
        }
        true
    };
    // SAFETY: the header asks for an iterator whose value is alive.
    unsafe { inspect(*container, step) }
}
