//! Divides an input into chunks of whole lines.

mod plain;
mod stream;

pub(crate) use plain::PlainChunker;
pub(crate) use stream::StreamChunker;

use crate::input::{self, Archive, Input};
use crate::{Diagnostic, Options, Progress, Result, Source};
use std::ops::Range;

/// The most that a diagnostic keeps of a line past the size limit.
pub(crate) const LONG_LINE_EXCERPT: usize = 256;

/// Where a chunk lies, and what it holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Span {
    /// Where the bytes are: in the buffer given, or in the input if that is in memory.
    pub bytes: Range<usize>,
    /// The offset of the bytes in the input.
    pub offset: u64,
    pub kind: SpanKind,
    /// Nothing more could be had without waiting.
    pub is_idle: bool,
    pub progress: Progress,
    /// How far the bytes have been read as they are stored, from the input's start.
    pub stored_end: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum SpanKind {
    /// Whole lines, or none.
    #[default]
    Lines,
    /// Whole lines of a file, right after which a line starts that is too long to hold.
    LinesBeforeLongLine,
    /// A piece of a stream's line or event that is too long to hold, without its LF.
    LongLinePiece {
        is_first: bool,
        is_last: bool,
        /// The lines that it counts for. An event may have several.
        lines: u64,
    },
    End,
}

impl Span {
    /// The whole lines in `buffer`.
    pub fn lines<'b>(&self, buffer: &'b [u8]) -> &'b [u8] {
        match self.kind {
            SpanKind::Lines | SpanKind::LinesBeforeLongLine => &buffer[self.bytes.clone()],
            _ => &[],
        }
    }

    /// The lines that are passed over with or after this span, for being too long.
    pub fn long_lines(&self) -> u64 {
        match self.kind {
            SpanKind::LinesBeforeLongLine => 1,
            SpanKind::LongLinePiece { lines, .. } => lines,
            SpanKind::Lines | SpanKind::End => 0,
        }
    }

    pub fn starts_long_line(&self) -> bool {
        matches!(self.kind, SpanKind::LinesBeforeLongLine | SpanKind::LongLinePiece { is_first: true, .. })
    }
}

pub(crate) enum Chunker<'a> {
    Plain(PlainChunker<'a>),
    Stream(Box<StreamChunker<'a>>),
}

/// What a source turns out to be.
pub(crate) enum Opened<'a> {
    Text(Chunker<'a>),
    Archive(Box<Archive<'a>>),
}

pub(crate) fn open<'a>(source: Source<'a>, options: &Options) -> Result<Opened<'a>> {
    options.cancel.check()?;
    let name = source.name.clone();
    Ok(match input::open(source, options)? {
        Input::Plain(store, range) => {
            Opened::Text(Chunker::Plain(PlainChunker::new(store, range, name, options)))
        }
        Input::Stream(decoded) => {
            Opened::Text(Chunker::Stream(Box::new(StreamChunker::new(decoded, options))))
        }
        Input::Archive(archive) => Opened::Archive(Box::new(archive)),
    })
}

impl<'a> Chunker<'a> {
    /// The remark on UTF-16 or UTF-32 that nobody asked for, as an error.
    pub fn encoding_remark(&self) -> Option<Diagnostic<'static>> {
        if let Chunker::Stream(stream) = self { stream.decoded.encoding_remark() } else { None }
    }

    /// Chunk number `index`. A stream's chunks must be asked for in order.
    pub fn read(&mut self, index: u64, buffer: &mut Vec<u8>) -> Result<Span> {
        match self {
            Chunker::Plain(chunker) => chunker.read(index, buffer),
            Chunker::Stream(chunker) => chunker.read(buffer),
        }
    }

    pub fn plain(&self) -> Option<&PlainChunker<'a>> {
        if let Chunker::Plain(chunker) = self { Some(chunker) } else { None }
    }

    /// What the ranges of spans refer to.
    pub fn backing<'b>(&'b self, buffer: &'b [u8]) -> &'b [u8] {
        self.plain().and_then(PlainChunker::memory).unwrap_or(buffer)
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
