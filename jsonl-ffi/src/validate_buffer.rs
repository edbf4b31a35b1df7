//! Validates bytes in memory, with no allocation.

use crate::boundary::{self, guard};
use crate::*;
use jsonl_pipeline::{BadLine, Finding, Validator};
use std::ffi::{c_char, c_void};

/// Room for any kind or message of the parser, and a NUL.
type CText = [u8; 256];

fn with_nul(text: &str, room: &mut CText) -> *const c_char {
    let len = text.len().min(room.len() - 1);
    room[..len].copy_from_slice(&text.as_bytes()[..len]);
    room[len] = 0;
    room.as_ptr().cast()
}

fn view(code: jsonl_status, bad: &BadLine<'_>, [kind, message]: &mut [CText; 2]) -> jsonl_error {
    jsonl_error {
        code,
        kind: with_nul(bad.kind().name(), kind),
        message: with_nul(bad.message(), message),
        line: bad.line(),
        column: bad.column(),
        offset: bad.offset(),
        line_offset: bad.line_offset(),
        bytes: bad.bytes().as_ptr(),
        bytes_len: bad.bytes().len(),
        ..jsonl_error::EMPTY
    }
}

/// Checks every line of `len` bytes of plain UTF-8, and gives `JSONL_ERROR_BAD_LINES` if any is bad. `report` takes
/// each bad line and warning; if it is NULL, the check ends at the first bad line.
///
/// It runs on the calling thread, in about 40 KiB of stack, and allocates nothing unless `JSONL_OPTION_MAX_DEPTH` lets
/// a line nest deeper than 1,024. It uses the limits, strictness and kernel of `options`, which may be NULL. An
/// encoding, a framing, a schema or a byte range is a `JSONL_ERROR_USAGE`: those need `jsonl_validate`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_validate_buffer(
    data: *const c_void,
    len: usize,
    options: Option<&jsonl_options>,
    report: jsonl_diagnostic_fn,
    context: *mut c_void,
) -> jsonl_status {
    guard(|| {
        // SAFETY: the header asks for `len` bytes.
        let bytes = unsafe { boundary::bytes(data, len) }?;
        let rules = jsonl_options::or_defaults(options).without_allocating().ok_or(JSONL_ERROR_USAGE)?;
        let mut validator = Validator::new(bytes, &rules);
        if report.is_none() {
            validator.mute_blank_lines();
        }
        let mut result = Ok(());
        for finding in &mut validator {
            let (code, bad) = match finding {
                Finding::Error(bad) => (JSONL_ERROR_DATA, bad),
                Finding::Warning(bad) => (JSONL_OK, bad),
            };
            if code != JSONL_OK {
                result = Err(JSONL_ERROR_BAD_LINES);
            }
            let mut texts = [[0; _]; 2];
            match report {
                // SAFETY: the caller gave this function and context, and the error lasts for the call.
                Some(report) if unsafe { report(context, &view(code, &bad, &mut texts)) } != 0 => {
                    return Err(JSONL_ERROR_CANCELLED);
                }
                Some(_) => {}
                None => result?,
            }
        }
        result
    })
}
