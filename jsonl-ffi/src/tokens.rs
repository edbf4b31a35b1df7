//! Records as plain arrays, for runtimes that copy a batch once and then walk it in their own language.

use crate::boundary::{guard, required};
use crate::{jsonl_reader, jsonl_record, jsonl_status};
use jsonl_pipeline::Value;
use std::ffi::c_char;
use std::ops::ControlFlow;

/// A batch ends once it has this much text. With the largest record after that, offsets still have 31 bits.
const FULL: usize = 64 << 10;

/// Set in the `start` of a string that has an escape.
pub const JSONL_TOKEN_ESCAPED: u32 = 0x8000_0000;
/// Set in the `len` of an opening bracket.
pub const JSONL_TOKEN_OPENS: u32 = 0x8000_0000;

/// A bracket, key, string, number or literal; its first byte tells which. Commas and colons have no token,
/// so between an object's brackets lie a key, a value, a key and so on.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct jsonl_token {
    /// The offset in the batch's text, and `JSONL_TOKEN_ESCAPED`.
    pub start: u32,
    /// The length in bytes, quotes included. For an opening bracket it is `JSONL_TOKEN_OPENS` and the number
    /// of tokens from this one to its closing one.
    pub len: u32,
}

/// Where a record stood in its input.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct jsonl_place {
    /// The physical line, from 1.
    pub line: u64,
    /// The byte offset of the line's start.
    pub offset: u64,
}

/// Valid records as arrays that hold no pointers. Later versions may add fields at the end.
#[repr(C)]
pub struct jsonl_tokens {
    /// The records' JSON text, trimmed, one after the other. No NUL ends it.
    pub text: *const c_char,
    /// The length of `text`.
    pub text_len: usize,
    /// The tokens of all records. A record starts right after the last token of the one before.
    pub tokens: *const jsonl_token,
    /// The length of `tokens`.
    pub token_count: usize,
    /// The place of each record.
    pub places: *const jsonl_place,
    /// The length of `places`; at least 1.
    pub record_count: usize,
    /// The name of the file that all the records are from.
    pub file: *const c_char,
}

#[derive(Default)]
pub(crate) struct TokenBatch {
    text: String,
    tokens: Vec<jsonl_token>,
    places: Vec<jsonl_place>,
    /// With its NUL.
    file: Vec<u8>,
    view: Option<jsonl_tokens>,
}

impl TokenBatch {
    fn clear(&mut self) {
        self.text.clear();
        self.tokens.clear();
        self.places.clear();
        self.text.shrink_to(4 * FULL);
        self.tokens.shrink_to(4 * FULL);
    }

    #[inline(always)]
    fn add(&mut self, value: Value<'_>, record: &jsonl_record) -> ControlFlow<()> {
        let origin = self.text.len() as u32;
        self.text.push_str(value.raw());
        self.places.push(jsonl_place { line: record.line, offset: record.offset });
        self.tokens.extend(value.raw_tokens().map(|token| jsonl_token {
            start: (origin + token.start) | if token.is_escaped { JSONL_TOKEN_ESCAPED } else { 0 },
            len: token.len | if token.is_opener { JSONL_TOKEN_OPENS } else { 0 },
        }));
        if self.text.len() < FULL { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn view(&mut self, file: &str) -> &jsonl_tokens {
        self.file.clear();
        self.file.extend(file.bytes().chain([0]));
        self.view.insert(jsonl_tokens {
            text: self.text.as_ptr().cast(),
            text_len: self.text.len(),
            tokens: self.tokens.as_ptr(),
            token_count: self.tokens.len(),
            places: self.places.as_ptr(),
            record_count: self.places.len(),
            file: self.file.as_ptr().cast(),
        })
    }
}

/// Reads a batch of records as arrays, which last until the reader next reads or is freed. A batch ends early
/// at the end of a file, when more would mean waiting, and before an error, which the next read gives. Results are otherwise those
/// of `jsonl_reader_next`.
#[unsafe(no_mangle)]
pub extern "C" fn jsonl_reader_next_tokens(
    reader: Option<&mut jsonl_reader>,
    batch: Option<&mut *const jsonl_tokens>,
) -> jsonl_status {
    guard(|| {
        let (jsonl_reader { lines, tokens }, batch) = (required(reader)?, required(batch)?);
        tokens.clear();
        lines.batch(|value, record| Ok(tokens.add(value, record)))?;
        *batch = tokens.view(lines.pipeline.file_name());
        Ok(())
    })
}
