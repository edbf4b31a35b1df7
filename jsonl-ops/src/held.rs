//! The part of an input that a job holds, for jobs whose units are not lines.

use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Pipeline};
use std::borrow::Cow;
use std::ops::Range;

pub(crate) const BOM: &[u8] = b"\xef\xbb\xbf";
pub(crate) const INVALID_UTF8: &str =
    "these bytes are not valid UTF-8; name the input's encoding with --encoding, such as windows-1252";
/// The bytes of something past the size limit that its error quotes.
pub(crate) const QUOTED_LEN: usize = 256;

/// Bytes of an input, and the means to name a place in them. Places are asked for in order, so that
/// each byte is counted once.
pub(crate) struct Held {
    pub text: Vec<u8>,
    offset: u64,
    cursor: usize,
    line: u64,
    column: u64,
}

impl Held {
    pub fn new() -> Self {
        Held { text: Vec::new(), offset: 0, cursor: 0, line: 1, column: 1 }
    }

    /// A buffer for one read of a stream.
    pub fn piece(pipeline: &Pipeline<'_>) -> Vec<u8> {
        vec![0; pipeline.options().get_chunk_size().min(64 << 10)]
    }

    /// Drops the text. What is added next starts line `line`, at `offset` in the input.
    pub fn restart(&mut self, line: u64, offset: u64) {
        self.text.clear();
        (self.offset, self.cursor, self.line, self.column) = (offset, 0, line, 1);
    }

    /// The offset in the input of the byte at `index`.
    pub fn offset_of(&self, index: usize) -> u64 {
        self.offset + index as u64
    }

    /// The line of the byte at `index`.
    pub fn line_of(&mut self, index: usize) -> u64 {
        let Some(mut passed) = self.text.get(self.cursor..index) else { return self.line };
        if let Some(last) = memchr::memrchr(b'\n', passed) {
            self.line += memchr::memchr_iter(b'\n', passed).count() as u64;
            (self.column, passed) = (1, &passed[last + 1..]);
        }
        while self.column == 1 && passed.starts_with(BOM) {
            passed = &passed[BOM.len()..];
        }
        // Sums that fit a byte are vectorised.
        let characters = |block: &[u8]| block.iter().map(|&byte| u8::from(byte as i8 >= -0x40)).sum::<u8>();
        self.column += passed.chunks(128).map(|block| u64::from(characters(block))).sum::<u64>();
        self.cursor = index;
        self.line
    }

    /// The lines of an input that ends with the text.
    pub fn count_lines(&mut self) -> u64 {
        self.line_of(self.text.len()) - u64::from(self.column == 1)
    }

    /// Places a damaged stream's error after all that was read.
    pub fn place_at_end(&mut self, error: Error, pipeline: &Pipeline<'_>) -> Error {
        let Error::Data(damage) = error else { return error };
        let end = self.text.len();
        pipeline.place(self.error(damage.kind, damage.message, end, end..end).into())
    }

    /// The line that holds index `at`, without its LF, as far as `reach` bytes to each side.
    pub fn line_around(&self, at: usize, reach: usize) -> Range<usize> {
        let (first, last) = (at.saturating_sub(reach), self.text.len().min(at + reach));
        let start =
            memchr::memrchr(b'\n', &self.text[first..at]).map_or(first, |newline| first + newline + 1);
        start..memchr::memchr(b'\n', &self.text[at..last]).map_or(last, |newline| at + newline)
    }

    /// Drops the first `len` bytes, which moves every index back by as much.
    pub fn discard(&mut self, len: usize) {
        self.line_of(len);
        self.text.drain(..len);
        self.offset += len as u64;
        self.cursor -= len;
    }

    /// An error at index `at`, which quotes the bytes of `piece`.
    pub fn error<'a>(
        &'a mut self,
        kind: ErrorKind,
        message: impl Into<Cow<'a, str>>,
        at: usize,
        piece: Range<usize>,
    ) -> Diagnostic<'a> {
        let mut error = Diagnostic::new(kind, message);
        (error.line, error.column) = (self.line_of(at), self.column);
        (error.offset, error.line_offset) = (self.offset_of(at), self.offset_of(piece.start));
        error.bytes = self.text[piece].into();
        error
    }
}

pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

/// The length of the Markdown code fence, with its language, that starts `text`; or 0.
pub(crate) fn fence_len(text: &[u8]) -> usize {
    let language = |rest: &[u8]| rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    text.strip_prefix(b"```").map_or(0, |rest| 3 + language(rest))
}
