//! Cuts an input into chunks of whole lines.

mod plain;
mod stream;

pub(crate) use plain::PlainCutter;
pub(crate) use stream::StreamCutter;

use crate::input::Input;
use crate::{Options, Result};
use std::ops::Range;
use std::sync::atomic::AtomicBool;

/// The most that a diagnostic keeps of a line past the size limit.
pub(crate) const LONG_LINE_EXCERPT: usize = 256;

/// One step through an input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cut {
    /// Where the bytes are: in the buffer given, or in the input if that is in memory.
    pub bytes: Range<usize>,
    /// The offset of the bytes in the input.
    pub offset: u64,
    pub kind: CutKind,
    /// Nothing more could be had without waiting.
    pub is_idle: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CutKind {
    /// Whole lines, or none.
    #[default]
    Lines,
    /// Whole lines of a file, right after which a line starts that is too long to hold.
    LinesBeforeLongLine,
    /// A piece of a stream's line that is too long to hold, without its LF.
    LongLinePiece {
        is_first: bool,
        is_last: bool,
    },
    End,
}

impl Cut {
    /// The whole lines in `buffer`.
    pub fn lines<'b>(&self, buffer: &'b [u8]) -> &'b [u8] {
        match self.kind {
            CutKind::Lines | CutKind::LinesBeforeLongLine => &buffer[self.bytes.clone()],
            _ => &[],
        }
    }

    pub fn starts_long_line(&self) -> bool {
        matches!(self.kind, CutKind::LinesBeforeLongLine | CutKind::LongLinePiece { is_first: true, .. })
    }
}

pub(crate) enum Cutter<'a> {
    Plain(PlainCutter<'a>),
    Stream(StreamCutter<'a>),
}

impl<'a> Cutter<'a> {
    pub fn new(input: Input<'a>, name: &str, options: &Options) -> Self {
        match input {
            Input::Plain(store, range) => Cutter::Plain(PlainCutter::new(store, range, name, options)),
            Input::Stream(decoded) => Cutter::Stream(StreamCutter::new(decoded, options)),
        }
    }

    /// Cut number `index`. A stream's cuts must be asked for in order.
    pub fn cut(&mut self, index: u64, buffer: &mut Vec<u8>) -> Result<Cut> {
        match self {
            Cutter::Plain(cutter) => cutter.cut(index, buffer),
            Cutter::Stream(cutter) => cutter.cut(buffer, &AtomicBool::new(false)),
        }
    }

    pub fn plain(&self) -> Option<&PlainCutter<'a>> {
        if let Cutter::Plain(cutter) = self { Some(cutter) } else { None }
    }

    /// What the ranges of cuts refer to.
    pub fn backing<'b>(&'b self, buffer: &'b [u8]) -> &'b [u8] {
        self.plain().and_then(PlainCutter::memory).unwrap_or(buffer)
    }
}

/// Makes `buffer` at least `len` long. Its length only marks how much has been initialised.
fn grow(buffer: &mut Vec<u8>, len: usize) {
    if buffer.len() < len {
        buffer.resize(len, 0);
    }
}

/// The size past which a buffer is freed after use: a large record must not stay with each thread.
pub(crate) fn oversize(chunk_size: usize) -> usize {
    (4 * chunk_size).max(1 << 20)
}
