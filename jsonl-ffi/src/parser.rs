//! Parses one record at a time, from memory.

use crate::boundary::{self, guard, required};
use crate::error::ErrorSlot;
use crate::string_arena::StringArena;
use crate::{jsonl_error, jsonl_options, jsonl_status, jsonl_value};
use jsonl_pipeline::{Parser, Result};
use std::ffi::c_void;

/// Parses single records, such as messages from a queue, and reuses its memory from one to the next.
pub struct jsonl_parser {
    parser: Result<Parser>,
    strings: StringArena,
    error: ErrorSlot,
}

/// A parser with the limits, strictness and kernel of `options`, which may be NULL. If they cannot work,
/// each parse says so.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_parser_new(options: Option<&jsonl_options>) -> Box<jsonl_parser> {
    let parser =
        jsonl_options::or_defaults(options).in_memory().map(|options| Parser::with_options(&options));
    Box::new(jsonl_parser { parser, strings: StringArena::default(), error: ErrorSlot::default() })
}

/// Frees a parser.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_parser_free(parser: Option<Box<jsonl_parser>>) {
    drop(parser);
}

/// Parses bytes that hold exactly one record, with or without a line end. They need no padding and no NUL.
/// They are not copied: the value lasts while they stay unchanged, until the parser parses again or is freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn jsonl_parser_parse(
    parser: Option<&mut jsonl_parser>,
    data: *const c_void,
    len: usize,
    value: Option<&mut jsonl_value>,
) -> jsonl_status {
    guard(|| {
        let jsonl_parser { parser, strings, error } = required(parser)?;
        strings.clear();
        error.clear();
        // SAFETY: the header asks for `len` bytes that outlast the value.
        let bytes = unsafe { boundary::bytes(data, len) }?;
        let value = required(value)?;
        let parser = parser.as_mut().map_err(|unusable| error.set_error(unusable))?;
        *value =
            strings.value(parser.parse_one(bytes).map_err(|bad| error.set_diagnostic(&bad.into()).code)?);
        Ok(())
    })
}

/// What was wrong with the last bytes or with the options, or NULL. It lasts until the next parse.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_parser_error(parser: Option<&jsonl_parser>) -> *const jsonl_error {
    parser.map_or(std::ptr::null(), |parser| parser.error.failure())
}
