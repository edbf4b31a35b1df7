//! The error of a getter. Its place is worked out only when it is asked for, so getters carry none.

use crate::boundary::{self, guard_or};
use crate::error::ErrorSlot;
use crate::origin::Origin;
use crate::status::describe;
use crate::{JSONL_ERROR_INTERNAL, jsonl_error, jsonl_status, jsonl_value};
use jsonl_core::{ErrorKind, Value, pointer_at};
use std::ffi::c_char;

/// A longer value is not quoted in a message.
const LONGEST_QUOTED: usize = 40;

/// The innermost value that exists on the way along `pointer`, and the rest of the pointer.
fn follow<'a, 'p>(mut value: Value<'a>, mut pointer: &'p str) -> (Value<'a>, &'p str) {
    while let Some(steps) = pointer.strip_prefix('/') {
        let (step, rest) = pointer.split_at(1 + steps.find('/').unwrap_or(steps.len()));
        let Some(inner) = value.pointer(step) else { break };
        (value, pointer) = (inner, rest);
    }
    (value, pointer)
}

fn explain(from: Option<(Value<'_>, &Origin)>, pointer: &str, code: jsonl_status, why: &str) -> ErrorSlot {
    let found = from.map(|(value, _)| follow(value, pointer));
    let place = from.zip(found).and_then(|((_, origin), (value, _))| origin.place(value));
    let path = match (&place, found) {
        (Some(place), Some((value, rest))) => {
            let record = place.root.raw();
            pointer_at(record, value.raw().as_ptr().addr() - record.as_ptr().addr()) + rest
        }
        _ => pointer.into(),
    };
    let quoted = found.filter(|(value, rest)| rest.is_empty() && value.raw().len() <= LONGEST_QUOTED);
    let parts = [path.as_str(), why, quoted.map_or("", |(value, _)| value.raw())];
    let message = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ");
    let file = from.map_or("", |(_, origin)| &origin.file);
    let bytes = place.as_ref().map_or(&[][..], |place| place.bytes);

    let mut slot = ErrorSlot::default();
    let view = slot.set(code, [ErrorKind::Type.name(), &message, file, &path], bytes);
    if let Some(place) = place {
        (view.line, view.column) = (place.line, place.column().unwrap_or(0));
        (view.offset, view.line_offset) = (place.offset, place.line_offset);
    }
    slot
}

/// Describes why a getter gave `status` for the value at the JSON Pointer `pointer` from `value`, or for `value` itself
/// if that is NULL. The error has the kind "type", and the value's file, line, column and path. `message` may be
/// NULL; it replaces the words for the status. Free the error with `jsonl_error_free`; it outlasts the value.
///
/// The missing value has no place. For a lookup that may have found nothing, pass where it started and a pointer:
/// the place is then that of the innermost value that exists.
/// Under a framing, the column, offset and bytes count from the start of the record's own text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_value_error(
    value: jsonl_value,
    pointer: *const c_char,
    status: jsonl_status,
    message: *const c_char,
) -> *mut jsonl_error {
    // SAFETY: the header asks for a value that is alive, and for text that ends with NUL.
    let (from, pointer, message) = unsafe {
        let from = value.open().ok().map(|value| (value, Origin::of(value)));
        (from, boundary::c_text(pointer), boundary::c_text(message))
    };
    let pointer = pointer.unwrap_or_default().to_string_lossy();
    let why = message.unwrap_or(describe(status)).to_string_lossy();
    let slot = guard_or(None, || Some(explain(from, &pointer, status, &why))).unwrap_or_else(|| {
        let mut slot = ErrorSlot::default();
        slot.set_status(JSONL_ERROR_INTERNAL);
        slot
    });
    Box::into_raw(Box::new(slot)).cast()
}

/// Frees an error from `jsonl_value_error`. All other errors are the library's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_error_free(error: *mut jsonl_error) {
    if !error.is_null() {
        // SAFETY: the header asks for an error from `jsonl_value_error`, which is the first field of a boxed slot.
        drop(unsafe { Box::from_raw(error.cast::<ErrorSlot>()) });
    }
}
