//! The lines that the repairer holds, without their terminal colour codes.
//!
//! The codes go before anything else is read, since `grep --color` puts them even within a number or an escape.
//! Diagnostics and rejects still have the original text.

use jsonl_pipeline::job::InputBuffer;
use jsonl_pipeline::{Diagnostic, ErrorKind};
use std::borrow::Cow;
use std::ops::Range;

const ESCAPE: u8 = 0x1b;
/// The bytes on each side of a change that its warning quotes at most.
const QUOTED_REACH: usize = 4 << 10;

/// All indexes are those of `text`.
#[derive(Default)]
pub(super) struct LineBuffer {
    /// Whole lines, each with its LF.
    pub text: Vec<u8>,
    original: InputBuffer,
    /// For each run of codes, its index, and the bytes removed up to its end.
    codes: Vec<(usize, usize)>,
}

/// The length of the code that starts `text`: one that sets colours, or one that programs send with those.
fn code_len(text: &[u8]) -> Option<usize> {
    match text {
        [ESCAPE, b'(', b'B', ..] => Some(3),
        [ESCAPE, b'[', rest @ ..] => {
            let parameters = rest.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b';' | b':')).count();
            matches!(rest.get(parameters), Some(b'm' | b'K')).then_some(parameters + 3)
        }
        _ => None,
    }
}

impl LineBuffer {
    /// Drops the text. What is added next starts line `line`, at `offset` in the input.
    pub fn restart(&mut self, line: u64, offset: u64) {
        self.original.restart(line, offset);
        self.text.clear();
        self.codes.clear();
    }

    pub fn push(&mut self, line: &[u8]) {
        let mut copied = 0;
        for at in memchr::memchr_iter(ESCAPE, line) {
            let Some(len) = code_len(&line[at..]) else { continue };
            self.text.extend_from_slice(&line[copied..at]);
            copied = at + len;
            let index = self.text.len();
            self.codes.pop_if(|code| code.0 == index);
            self.codes.push((index, self.original.text.len() + copied - index));
        }
        self.text.extend_from_slice(&line[copied..]);
        self.original.text.extend_from_slice(line);
    }

    /// Drops the first `len` bytes, which moves every index back by as much.
    pub fn discard(&mut self, len: usize) {
        let original_len = self.before_codes(len);
        self.original.discard(original_len);
        self.text.drain(..len);
        self.codes.retain(|code| code.0 >= len);
        for (index, removed) in &mut self.codes {
            *index -= len;
            *removed -= original_len - len;
        }
    }

    /// The indexes within `range` before which codes were removed.
    pub fn codes_in(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let later = &self.codes[self.codes.partition_point(|code| code.0 < range.start)..];
        later.iter().map(|code| code.0).take_while(move |&index| index < range.end)
    }

    /// The offset in the input of the byte at `index`.
    pub fn offset_of(&self, index: usize) -> u64 {
        self.original.offset_of(self.after_codes(index))
    }

    /// The length of `range` with its codes.
    pub fn original_len(&self, range: Range<usize>) -> usize {
        self.after_codes(range.end) - self.before_codes(range.start)
    }

    pub fn line_of(&mut self, index: usize) -> u64 {
        self.original.line_of(self.before_codes(index))
    }

    /// An error at index `at`, which quotes `piece`.
    pub fn error<'a>(
        &'a mut self,
        kind: ErrorKind,
        message: impl Into<Cow<'a, str>>,
        at: usize,
        piece: Range<usize>,
    ) -> Diagnostic<'a> {
        let piece = self.before_codes(piece.start)..self.after_codes(piece.end);
        self.original.error(kind, message, self.after_codes(at), piece)
    }

    /// A warning about the byte at index `at`, or about the codes before it.
    pub fn warning(
        &mut self,
        kind: ErrorKind,
        message: &'static str,
        at: usize,
        is_of_codes: bool,
    ) -> Diagnostic<'_> {
        let at = if is_of_codes { self.before_codes(at) } else { self.after_codes(at) };
        let quoted = self.original.line_around(at, QUOTED_REACH);
        self.original.error(kind, message, at, quoted).warning()
    }

    /// The original index of the codes before `index`, or of its byte if there are none.
    fn before_codes(&self, index: usize) -> usize {
        index + self.removed_before(index)
    }

    /// The original index of the byte at `index`.
    fn after_codes(&self, index: usize) -> usize {
        index + self.removed_before(index + 1)
    }

    fn removed_before(&self, index: usize) -> usize {
        self.codes[..self.codes.partition_point(|code| code.0 < index)].last().map_or(0, |code| code.1)
    }
}
