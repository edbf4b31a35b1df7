//! The fast way to write a record that has only JSON's own types.
//!
//! No Python code runs meanwhile, so nothing can change or free a value, and none needs a reference or a place in a path.
#![allow(unsafe_code)]

use jsonl_pipeline::RecordBuilder;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyList, PyString};
use pyo3::{Borrowed, ffi};
use std::ptr::null_mut;

/// A deeper record is left to the encoder that does not recurse.
const MOST_LEVELS: u32 = 32;

/// None at any other type and at any error, after which the record must be abandoned.
#[inline]
pub fn record(record: Borrowed<'_, '_, PyAny>, out: &mut RecordBuilder) -> Option<()> {
    value(record, MOST_LEVELS, out)
}

#[inline(always)]
fn value(value: Borrowed<'_, '_, PyAny>, levels: u32, out: &mut RecordBuilder) -> Option<()> {
    // SAFETY: these are addresses of statics.
    let (yes, no) = unsafe { (ffi::Py_True(), ffi::Py_False()) };
    let written = if value.is_exact_instance_of::<PyString>() {
        out.str(text(&value)?)
    } else if value.is_exact_instance_of::<PyInt>() {
        out.i64(small_integer(&value)?)
    } else if let Ok(float) = value.cast_exact::<PyFloat>() {
        out.f64(float.value())
    } else if value.is_none() {
        out.null()
    } else if value.as_ptr() == yes || value.as_ptr() == no {
        out.bool(value.as_ptr() == yes)
    } else {
        return container(value, levels.checked_sub(1)?, out);
    };
    written.ok().map(drop)
}

#[inline(never)]
fn container(container: Borrowed<'_, '_, PyAny>, levels: u32, out: &mut RecordBuilder) -> Option<()> {
    let (py, pointer) = (container.py(), container.as_ptr());
    if container.is_exact_instance_of::<PyDict>() {
        out.begin_object().ok()?;
        let (mut position, mut key, mut member) = (0, null_mut(), null_mut());
        // SAFETY: it is a dict. Its size spares the call that would find its end.
        for _ in 0..unsafe { (*pointer.cast::<ffi::PyDictObject>()).ma_used } {
            // SAFETY: it has a further member, whose key and value live as long as it stays unchanged.
            let (key, member) = unsafe {
                ffi::PyDict_Next(pointer, &mut position, &mut key, &mut member);
                (Borrowed::from_ptr(py, key), Borrowed::from_ptr(py, member))
            };
            key.is_exact_instance_of::<PyString>().then_some(())?;
            value(member, levels, out.key(text(&key)?).ok()?)?;
        }
    } else {
        let list = container.cast_exact::<PyList>().ok()?;
        out.begin_array().ok()?;
        for index in 0..list.len() {
            // SAFETY: the index is within the list, whose items live as long as it stays unchanged.
            let item = unsafe { Borrowed::from_ptr(py, ffi::PyList_GET_ITEM(pointer, index as isize)) };
            value(item, levels, out)?;
        }
    }
    out.end().ok().map(drop)
}

/// `string` is a `str`.
#[inline(always)]
fn text<'s>(string: &'s Bound<'_, PyAny>) -> Option<&'s str> {
    let header = string.as_ptr().cast::<ffi::PyASCIIObject>();
    // SAFETY: every string starts with this header, and only one of ASCII has its characters right after that.
    unsafe {
        let data = ffi::PyUnicode_DATA(string.as_ptr()).cast::<u8>();
        if data == header.add(1).cast() {
            return Some(str::from_utf8_unchecked(std::slice::from_raw_parts(
                data,
                (*header).length as usize,
            )));
        }
        string.cast_unchecked::<PyString>().to_str().ok()
    }
}

/// `integer` is an `int`. None if it does not fit.
#[inline(always)]
pub fn small_integer(integer: &Bound<'_, PyAny>) -> Option<i64> {
    let mut overflow = 0;
    // SAFETY: it is a live `int`, for which this call cannot fail.
    let number = unsafe { ffi::PyLong_AsLongLongAndOverflow(integer.as_ptr(), &mut overflow) };
    (overflow == 0).then_some(number)
}
