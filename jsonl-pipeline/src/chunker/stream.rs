//! Ends a stream's chunk when it is full, or as soon as the input goes idle.

use super::{Span, SpanKind, grow, oversize};
use crate::framing::events;
use crate::input::{Decoded, ReadStatus};
use crate::{Error, Framing, Options, Result};
use memchr::{memchr, memrchr};

pub(crate) struct StreamChunker<'a> {
    pub decoded: Decoded<'a>,
    chunk_size: usize,
    longest_line: usize,
    max_record_size: usize,
    /// What was read past the last chunk.
    carried: Vec<u8>,
    /// Whether chunks are whole events, and not just whole lines.
    has_events: bool,
    /// The last chunk of events ended with CR, so an LF that comes next belongs to that line end.
    is_after_cr: bool,
    offset: u64,
    in_long_line: bool,
    /// The last chunk was not marked idle, so its results may still sit in a buffer downstream.
    owes_idle: bool,
    /// Held back until the whole lines before it have been handed on.
    error: Option<Error>,
}

impl<'a> StreamChunker<'a> {
    pub fn new(decoded: Decoded<'a>, options: &Options) -> Self {
        StreamChunker {
            decoded,
            chunk_size: options.chunk_size,
            longest_line: options.longest_held_line(),
            max_record_size: options.parse.get_max_record_size(),
            carried: Vec::new(),
            has_events: options.framing == Framing::Sse,
            is_after_cr: false,
            offset: 0,
            in_long_line: false,
            owes_idle: false,
            error: None,
        }
    }

    pub fn read(&mut self, buffer: &mut Vec<u8>) -> Result<Span> {
        let has_more = self.error.is_some()
            && (self.in_long_line
                || self.carried.len() > self.max_record_size
                || self.whole_len(&self.carried, 0, 0) > 0);
        if let Some(error) = self.error.take_if(|_| !has_more) {
            return Err(error);
        }
        if buffer.len() > oversize(self.chunk_size) {
            *buffer = Vec::new();
        }
        let mut len = self.carried.len();
        grow(buffer, len);
        buffer[..len].copy_from_slice(&self.carried);
        let mut whole = self.whole_len(&buffer[..len], 0, 0);
        let status = loop {
            let has_piece = if self.in_long_line {
                self.piece_len(&buffer[..len]) > 0
            } else {
                len > self.longest_line + 1
            };
            if (whole > 0 && len >= self.chunk_size) || (whole == 0 && has_piece) || self.error.is_some() {
                break ReadStatus::Bytes(len);
            }
            let end = if len < self.chunk_size {
                self.chunk_size
            } else {
                len + len.min(self.chunk_size.max(1 << 16))
            };
            // A small input never pays for a whole chunk's memory.
            let end = end.min(len + self.offset.min(1 << 30) as usize + (3 * len).max(1 << 14));
            grow(buffer, end);
            let wait = whole == 0 && !self.owes_idle;
            match self.decoded.fill(&mut buffer[len..end], wait) {
                Ok(ReadStatus::Bytes(more)) => {
                    whole = self.whole_len(&buffer[..len + more], whole, len);
                    len += more;
                }
                Ok(ReadStatus::Idle) if wait => {}
                Ok(status) => break status,
                Err(error) => self.error = Some(error),
            }
        };
        Ok(self.split(&buffer[..len], whole, status))
    }

    /// How much of `bytes` is whole lines or events. That was `whole` when there were only `searched` bytes.
    fn whole_len(&self, bytes: &[u8], whole: usize, searched: usize) -> usize {
        match self.has_events {
            true if self.in_long_line => events::first_end(bytes).unwrap_or(0),
            true => events::whole_len(bytes, whole, searched, self.max_record_size),
            false => memrchr(b'\n', &bytes[searched..]).map_or(whole, |at| searched + at + 1),
        }
    }

    /// How much of an unfinished long line can be passed on. An event keeps the line end that may begin its blank line.
    fn piece_len(&self, bytes: &[u8]) -> usize {
        let is_kept = |byte: &&u8| self.has_events && matches!(byte, b'\n' | b'\r');
        bytes.len() - bytes.iter().rev().take_while(is_kept).count()
    }

    /// The end of a long line's next piece, the bytes that are used up with it, and its kind.
    fn long_piece(&mut self, bytes: &[u8], has_ended: bool) -> (usize, usize, SpanKind) {
        let is_first = !self.in_long_line;
        let ending =
            if self.has_events { events::first_end(bytes) } else { memchr(b'\n', bytes).map(|at| at + 1) };
        let ending = ending.or((has_ended || self.error.is_some()).then_some(bytes.len()));
        self.in_long_line = ending.is_none();
        let used = ending.unwrap_or_else(|| self.piece_len(bytes));
        let lines = match self.has_events {
            true => {
                let is_unended = ending.is_some() && !matches!(bytes[..used], [.., b'\n' | b'\r']);
                events::count_line_ends(&bytes[..used]) + u64::from(is_unended)
            }
            false => is_first.into(),
        };
        let end = used - usize::from(bytes[..used].ends_with(b"\n"));
        (end, used, SpanKind::LongLinePiece { is_first, is_last: ending.is_some(), lines })
    }

    /// Decides how much of `bytes`, whose first `whole` are whole lines, is handed on, and as what.
    fn split(&mut self, bytes: &[u8], whole: usize, status: ReadStatus) -> Span {
        let len = bytes.len();
        let has_ended = status == ReadStatus::End;
        // The parser will never see a line that damage has ended, so its length is judged here.
        let longest_line = if self.error.is_some() { self.max_record_size } else { self.longest_line + 1 };
        let (end, used, kind) = if self.in_long_line || (whole == 0 && len > longest_line && !has_ended) {
            self.long_piece(bytes, has_ended)
        } else if has_ended {
            (len, len, if len == 0 { SpanKind::End } else { SpanKind::Lines })
        } else {
            (whole, whole, SpanKind::Lines)
        };
        let start = usize::from(self.is_after_cr && used > 0 && bytes[0] == b'\n').min(end);
        if used > 0 {
            self.is_after_cr = self.has_events && bytes[used - 1] == b'\r';
        }
        self.carried.clear();
        self.carried.shrink_to(oversize(self.chunk_size));
        self.carried.extend_from_slice(&bytes[used..]);
        self.owes_idle = status != ReadStatus::Idle;
        let offset = self.offset + start as u64;
        self.offset += used as u64;
        let progress = self.decoded.progress();
        Span {
            bytes: start..end,
            offset,
            kind,
            is_idle: status == ReadStatus::Idle,
            progress,
            stored_end: progress.bytes,
        }
    }
}
