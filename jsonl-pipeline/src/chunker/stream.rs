//! Ends a stream's chunk when it is full, or as soon as the input goes idle.

use super::{Span, SpanKind, grow, oversize};
use crate::input::{Decoded, ReadStatus};
use crate::{Error, Options, Result};
use memchr::{memchr, memrchr};

pub(crate) struct StreamChunker<'a> {
    pub decoded: Decoded<'a>,
    chunk_size: usize,
    longest_line: usize,
    max_record_size: usize,
    /// What was read past the last chunk.
    carried: Vec<u8>,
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
            offset: 0,
            in_long_line: false,
            owes_idle: false,
            error: None,
        }
    }

    pub fn read(&mut self, buffer: &mut Vec<u8>) -> Result<Span> {
        let has_more = || {
            self.in_long_line || self.carried.len() > self.max_record_size || self.carried.contains(&b'\n')
        };
        if let Some(error) = self.error.take_if(|_| !has_more()) {
            return Err(error);
        }
        if buffer.len() > oversize(self.chunk_size) {
            *buffer = Vec::new();
        }
        let mut len = self.carried.len();
        grow(buffer, len);
        buffer[..len].copy_from_slice(&self.carried);
        let mut whole = memrchr(b'\n', &buffer[..len]).map_or(0, |at| at + 1);
        let status = loop {
            let has_piece = if self.in_long_line { len > 0 } else { len > self.longest_line };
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
                    whole = memrchr(b'\n', &buffer[len..len + more]).map_or(whole, |at| len + at + 1);
                    len += more;
                }
                Ok(ReadStatus::Idle) if wait => {}
                Ok(status) => break status,
                Err(error) => self.error = Some(error),
            }
        };
        Ok(self.split(&buffer[..len], whole, status))
    }

    /// Decides how much of `bytes`, whose first `whole` are whole lines, is handed on, and as what.
    fn split(&mut self, bytes: &[u8], whole: usize, status: ReadStatus) -> Span {
        let len = bytes.len();
        let has_ended = status == ReadStatus::End;
        // The parser will never see a line that damage has ended, so its length is judged here.
        let longest_line = if self.error.is_some() { self.max_record_size } else { self.longest_line };
        let (end, used, kind) = if self.in_long_line {
            let newline = memchr(b'\n', bytes);
            self.in_long_line = newline.is_none() && !has_ended && self.error.is_none();
            let kind = SpanKind::LongLinePiece { is_first: false, is_last: !self.in_long_line };
            (newline.unwrap_or(len), newline.map_or(len, |at| at + 1), kind)
        } else if has_ended {
            (len, len, if len == 0 { SpanKind::End } else { SpanKind::Lines })
        } else if whole == 0 && len > longest_line {
            self.in_long_line = true;
            (len, len, SpanKind::LongLinePiece { is_first: true, is_last: false })
        } else {
            (whole, whole, SpanKind::Lines)
        };
        self.carried.clear();
        self.carried.shrink_to(oversize(self.chunk_size));
        self.carried.extend_from_slice(&bytes[used..]);
        self.owes_idle = status != ReadStatus::Idle;
        let offset = self.offset;
        self.offset += used as u64;
        let progress = self.decoded.progress();
        Span {
            bytes: 0..end,
            offset,
            kind,
            is_idle: status == ReadStatus::Idle,
            progress,
            stored_end: progress.bytes,
        }
    }
}
