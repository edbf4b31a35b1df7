//! Result codes. A number is never given another meaning.

use std::ffi::{CStr, c_char};

/// The result of a call: `JSONL_OK` or a reason. Later versions may add reasons.
pub type jsonl_status = i32;

/// Success.
pub const JSONL_OK: jsonl_status = 0;
/// A bad line or a damaged compressed stream stopped the work.
pub const JSONL_ERROR_DATA: jsonl_status = 1;
/// The job ran to its end and its output is complete, but it found bad lines, and reported each.
pub const JSONL_ERROR_BAD_LINES: jsonl_status = 2;
/// Opening, reading or writing failed.
pub const JSONL_ERROR_IO: jsonl_status = 3;
/// The main output is a pipe that its reader has closed. Ignore `SIGPIPE` to see this.
pub const JSONL_ERROR_CLOSED: jsonl_status = 4;
/// The options cannot work, by themselves or on this input.
pub const JSONL_ERROR_USAGE: jsonl_status = 5;
/// An argument is NULL, an unknown constant, or text that is not UTF-8.
pub const JSONL_ERROR_ARGUMENT: jsonl_status = 6;
/// `jsonl_diagnostics_cancel` was called, or a callback asked to stop.
pub const JSONL_ERROR_CANCELLED: jsonl_status = 7;
/// A bug in the library. The handles of the call can still be freed.
pub const JSONL_ERROR_INTERNAL: jsonl_status = 8;
/// A reader has no more records. It is not an error.
pub const JSONL_END: jsonl_status = 9;
/// A push reader has given all whole records of the bytes so far. It is not an error.
pub const JSONL_NEED_INPUT: jsonl_status = 10;
/// A getter was given the missing value: a lookup before it found nothing.
pub const JSONL_ERROR_MISSING: jsonl_status = 11;
/// The value has another type than the getter's. To an integer getter, so has 1.0 or 1e3.
pub const JSONL_ERROR_TYPE: jsonl_status = 12;
/// The number does not fit the getter's type.
pub const JSONL_ERROR_RANGE: jsonl_status = 13;
/// A reader has skipped a bad line, under `JSONL_OPTION_YIELD_SKIPPED`. It is not an error.
pub const JSONL_SKIPPED: jsonl_status = 14;
/// A filter called `halt_error`. `JSONL_COUNT_HALT_CODE` has the exit code that it asked for.
pub const JSONL_ERROR_HALTED: jsonl_status = 20;

pub(crate) fn describe(status: jsonl_status) -> &'static CStr {
    match status {
        JSONL_OK => c"success",
        JSONL_ERROR_DATA => c"bad data",
        JSONL_ERROR_BAD_LINES => c"the input has bad lines",
        JSONL_ERROR_IO => c"reading or writing failed",
        JSONL_ERROR_CLOSED => c"the output was closed",
        JSONL_ERROR_USAGE => c"the options cannot work",
        JSONL_ERROR_ARGUMENT => c"an argument is NULL or out of range",
        JSONL_ERROR_CANCELLED => c"cancelled",
        JSONL_ERROR_INTERNAL => c"internal error",
        JSONL_END => c"no more records",
        JSONL_NEED_INPUT => c"more input is needed",
        JSONL_ERROR_MISSING => c"the value is missing",
        JSONL_ERROR_TYPE => c"the value has another type",
        JSONL_ERROR_RANGE => c"the number is out of range for this type",
        JSONL_SKIPPED => c"a bad line was skipped",
        JSONL_ERROR_HALTED => c"the filter halted with an error",
        _ => c"unknown status",
    }
}

/// A few words on a status. The text is static, and never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_status_text(status: jsonl_status) -> *const c_char {
    describe(status).as_ptr()
}
