//! The part of an input that a job holds, for jobs whose units are not lines.

use crate::{Diagnostic, ErrorKind};
use jsonl_core::BOM;
use std::borrow::Cow;
use std::ops::Range;

/// Bytes of an input, and the means to name a place in them. Places are asked for in order, so that
/// each byte is counted once.
pub struct InputBuffer {
    /// The bytes. Add to their end freely; remove with [`InputBuffer::discard`].
    pub text: Vec<u8>,
    offset: u64,
    cursor: usize,
    line: u64,
    column: u64,
    /// The length and the number of whole lines that start the text, if another thread has counted them.
    counted: Option<(usize, u64)>,
}

impl Default for InputBuffer {
    fn default() -> Self {
        Self::new()
    }
}

impl InputBuffer {
    /// An empty buffer at the start of an input.
    pub fn new() -> Self {
        InputBuffer { text: Vec::new(), offset: 0, cursor: 0, line: 1, column: 1, counted: None }
    }

    /// Drops the text. What is added next starts line `line`, at `offset` in the input.
    pub fn restart(&mut self, line: u64, offset: u64) {
        self.text.clear();
        self.counted = None;
        (self.offset, self.cursor, self.line, self.column) = (offset, 0, line, 1);
    }

    /// Exchanges the empty text for `text`, which has this many LFs.
    pub(super) fn swap_text(&mut self, text: &mut Vec<u8>, newlines: u64) {
        self.counted = text.ends_with(b"\n").then_some((text.len(), newlines));
        std::mem::swap(&mut self.text, text);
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
    pub(super) fn count_lines(&mut self) -> u64 {
        self.line_of(self.text.len()) - u64::from(self.column == 1)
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
        if let Some((_, lines)) =
            self.counted.take().filter(|&(counted, _)| counted == len && self.cursor == 0)
        {
            self.line += lines;
            self.column = 1;
            self.cursor = len;
        }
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
