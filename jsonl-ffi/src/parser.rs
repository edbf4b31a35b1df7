//! Parses one record at a time, from memory.

use crate::boundary::{self, guard, required};
use crate::error::ErrorSlot;
use crate::origin::Origin;
use crate::{jsonl_error, jsonl_options, jsonl_status, jsonl_value};
use jsonl_pipeline::{Parser, Result};
use std::ffi::c_void;

/// Parses single records, such as messages from a queue, and reuses its memory from one to the next.
pub struct jsonl_parser {
    parser: Result<Parser>,
    origin: Origin,
    /// The input, if it lay in memory that a parse writes to.
    copied_input: Vec<u8>,
    error: ErrorSlot,
}

/// A parser with the limits, strictness and kernel of `options`, which may be NULL. If they cannot work,
/// each parse says so.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_parser_new(options: Option<&jsonl_options>) -> Box<jsonl_parser> {
    let parser =
        jsonl_options::or_defaults(options).in_memory().map(|options| Parser::with_options(&options));
    Box::new(jsonl_parser {
        parser,
        origin: Origin::default(),
        copied_input: Vec::new(),
        error: ErrorSlot::default(),
    })
}

/// Frees a parser.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_parser_free(parser: Option<Box<jsonl_parser>>) {
    drop(parser);
}

/// Parses bytes that hold exactly one record, with or without a line end. They need no padding and no NUL.
/// They are not copied: the value lasts while they stay unchanged, until the parser parses again or is freed.
/// They may be text from the parser's own last value or error, such as a string that holds JSON.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_parser_parse(
    parser: Option<&mut jsonl_parser>,
    data: *const c_void,
    len: usize,
    value: Option<&mut jsonl_value>,
) -> jsonl_status {
    guard(|| {
        let jsonl_parser { parser, origin, copied_input, error } = required(parser)?;
        error.clear();
        // SAFETY: the header asks for `len` bytes that outlast the value.
        let mut bytes = unsafe { boundary::bytes(data, len) }?;
        if origin.has_decoded(bytes) || error.holds(bytes) {
            bytes.clone_into(copied_input);
            bytes = copied_input;
        }
        origin.clear();
        let value = required(value)?;
        let parser = parser.as_mut().map_err(|unusable| error.set_error(unusable))?;
        let root = parser.parse_one(bytes).map_err(|bad| error.set_diagnostic(&bad.into()).code)?;
        *value = origin.add(root, 1, 0, bytes);
        Ok(())
    })
}

/// What was wrong with the last bytes or with the options, or NULL. It lasts until the next parse.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_parser_error(parser: Option<&jsonl_parser>) -> *const jsonl_error {
    parser.map_or(std::ptr::null(), |parser| parser.error.failure())
}
