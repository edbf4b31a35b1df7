//! Reads the chunks of a plain file or buffer. Each is found by itself, so that threads need not take turns.
//!
//! Chunk `n` holds the lines that start within the `n`th stretch of one chunk's size.

use super::{Span, SpanKind, grow, oversize};
use crate::input::Store;
use crate::{Cancel, Error, Options, Progress, Result};
use memchr::{memchr, memrchr};
use std::ops::Range;

/// Read past a stretch's end at once, since that mostly holds the end of its last line.
const OVERREAD: usize = 4 << 10;
const CACHE_LINE: usize = 64;
const RELEASED_AT_ONCE: u64 = 8 << 20;

pub(crate) struct PlainChunker<'a> {
    store: Store<'a>,
    range: Range<u64>,
    name: String,
    chunk_size: usize,
    longest_line: usize,
    cancel: Cancel,
    /// How far behind a chunk other threads may still be reading.
    pub in_flight: u64,
}

impl<'a> PlainChunker<'a> {
    pub fn new(store: Store<'a>, range: Range<u64>, name: String, options: &Options) -> Self {
        PlainChunker {
            store,
            range,
            name,
            chunk_size: options.chunk_size,
            longest_line: options.longest_held_line(),
            cancel: options.cancel.clone(),
            in_flight: 0,
        }
    }

    pub fn chunks(&self) -> u64 {
        (self.range.end - self.range.start).div_ceil(self.chunk_size as u64)
    }

    /// The span that follows the last chunk.
    pub fn end(&self) -> Span {
        Span { offset: self.range.end, kind: SpanKind::End, stored_end: self.range.end, ..Span::default() }
    }

    /// The whole input, if it is in memory. Spans then refer to it, and leave the buffer alone.
    pub fn memory(&self) -> Option<&[u8]> {
        if let Store::Memory(memory) = &self.store { Some(memory) } else { None }
    }

    pub fn read(&self, index: u64, buffer: &mut Vec<u8>) -> Result<Span> {
        self.cancel.check()?;
        if index >= self.chunks() {
            return Ok(self.end());
        }
        let span = self.find(index, buffer)?;
        let total = self.range.end - self.range.start;
        let progress =
            Progress { bytes: total.min((index + 1) * self.chunk_size as u64), total: Some(total) };
        Ok(Span { progress, stored_end: span.offset + span.bytes.len() as u64, ..span })
    }

    fn find(&self, index: u64, buffer: &mut Vec<u8>) -> Result<Span> {
        let start = self.range.start + index * self.chunk_size as u64;
        let end = self.range.end.min(start + self.chunk_size as u64);
        // From the byte before, as that says whether a line starts right at `start`.
        let origin = start.saturating_sub(1);
        let stretch_len = (end - origin) as usize;
        let first_line = |bytes: &[u8]| {
            if start == 0 { Some(0) } else { memchr(b'\n', &bytes[..stretch_len - 1]).map(|at| at + 1) }
        };
        let none = Span { offset: end, ..Span::default() };

        if let Store::Memory(memory) = &self.store {
            self.release_behind(start..end);
            let Some(first) = first_line(&memory[origin as usize..]) else { return Ok(none) };
            let first = origin as usize + first;
            let end = end as usize;
            let last = memchr(b'\n', &memory[end - 1..]).map_or(memory.len(), |at| end + at);
            return Ok(Span { bytes: first..last, offset: first as u64, ..Span::default() });
        }

        if buffer.len() > oversize(self.chunk_size) {
            *buffer = Vec::new();
        }
        // On Zen 3 and 4, the kernel's copy takes twice as long if its target lies a few bytes further into a page
        // than its source, as the start of a large allocation does. So both get the same place in a cache line.
        grow(buffer, CACHE_LINE + stretch_len + OVERREAD);
        let lead = (origin as usize).wrapping_sub(buffer.as_ptr().addr()) % CACHE_LINE;
        let offset_of = |index: usize| origin + (index - lead) as u64;
        let stretch_end = lead + stretch_len;
        let mut len = lead;
        while len < stretch_end {
            len += self.read_into(buffer, len..stretch_end + OVERREAD, offset_of(len))?;
        }
        let Some(first) = first_line(&buffer[lead..]).map(|at| lead + at) else { return Ok(none) };
        let mut searched = stretch_end - 1;
        let last_line = lead + memrchr(b'\n', &buffer[lead..searched]).map_or(0, |at| at + 1);
        let (last, kind) = loop {
            if let Some(at) = memchr(b'\n', &buffer[searched..len]) {
                break (searched + at + 1, SpanKind::Lines);
            }
            if len - last_line > self.longest_line {
                break (last_line, SpanKind::LinesBeforeLongLine);
            }
            searched = len;
            let more = (len - last_line).clamp(OVERREAD, 1 << 20);
            len += self.read_into(buffer, len..len + more, offset_of(len))?;
            if len == searched {
                break (len, SpanKind::Lines);
            }
        };
        Ok(Span { bytes: first..last, offset: offset_of(first), kind, ..Span::default() })
    }

    /// Now and then lets go of mapped pages that all threads are past, so that they do not pile up.
    fn release_behind(&self, stretch: Range<u64>) {
        let step = |offset: u64| offset.saturating_sub(self.in_flight) / RELEASED_AT_ONCE * RELEASED_AT_ONCE;
        self.store.release(step(stretch.start)..step(stretch.end));
    }

    /// Hands on the line that starts at `offset` in pieces, without its LF, while `take` says true.
    pub fn pieces_of_line(&self, mut offset: u64, mut take: impl FnMut(&[u8]) -> Result<bool>) -> Result<()> {
        let mut buffer = Vec::new();
        loop {
            let len = self.read_into(&mut buffer, 0..1 << 18, offset)?;
            let newline = memchr(b'\n', &buffer[..len]);
            if !take(&buffer[..newline.unwrap_or(len)])? || newline.is_some() || len == 0 {
                return Ok(());
            }
            offset += len as u64;
        }
    }

    /// Reads from `offset` on into `room` of the buffer.
    fn read_into(&self, buffer: &mut Vec<u8>, room: Range<usize>, offset: u64) -> Result<usize> {
        self.cancel.check()?;
        grow(buffer, room.end);
        self.store.read_at(&mut buffer[room], offset).map_err(|error| Error::io(&self.name, error))
    }
}
