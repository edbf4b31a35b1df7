//! Cuts a stream: when a chunk is full, or as soon as the input goes idle.

use super::{Cut, CutKind, grow, oversize};
use crate::input::{Decoded, Got};
use crate::{Error, Options, Result};
use memchr::{memchr, memrchr};
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) struct StreamCutter<'a> {
    pub decoded: Decoded<'a>,
    chunk_size: usize,
    longest_line: usize,
    /// What was read past the last cut.
    carried: Vec<u8>,
    offset: u64,
    in_long_line: bool,
    /// The last cut was not marked idle, so its results may still sit in a buffer downstream.
    owes_idle: bool,
    /// Held back until the whole lines before it have been handed on.
    error: Option<Error>,
}

impl<'a> StreamCutter<'a> {
    pub fn new(decoded: Decoded<'a>, options: &Options) -> Self {
        StreamCutter {
            decoded,
            chunk_size: options.chunk_size,
            longest_line: options.longest_held_line(),
            carried: Vec::new(),
            offset: 0,
            in_long_line: false,
            owes_idle: false,
            error: None,
        }
    }

    pub fn cut(&mut self, buffer: &mut Vec<u8>, stop: &AtomicBool) -> Result<Cut> {
        if let Some(error) = self.error.take_if(|_| !self.carried.contains(&b'\n')) {
            return Err(error);
        }
        if buffer.len() > oversize(self.chunk_size) {
            *buffer = Vec::new();
        }
        let mut len = self.carried.len();
        grow(buffer, len);
        buffer[..len].copy_from_slice(&self.carried);
        let mut whole = memrchr(b'\n', &buffer[..len]).map_or(0, |at| at + 1);
        let got = loop {
            let has_piece = if self.in_long_line { len > 0 } else { len > self.longest_line };
            if (whole > 0 && len >= self.chunk_size) || (whole == 0 && has_piece) || self.error.is_some() {
                break Got::Bytes(len);
            }
            if stop.load(Ordering::Relaxed) {
                return Err(Error::Cancelled);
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
                Ok(Got::Bytes(more)) => {
                    whole = memrchr(b'\n', &buffer[len..len + more]).map_or(whole, |at| len + at + 1);
                    len += more;
                }
                Ok(Got::Idle) if wait => {}
                Ok(got) => break got,
                Err(error) if whole == 0 => return Err(error),
                Err(error) => self.error = Some(error),
            }
        };
        Ok(self.split(&buffer[..len], whole, got))
    }

    /// Decides how much of `bytes`, whose first `whole` are whole lines, is handed on, and as what.
    fn split(&mut self, bytes: &[u8], whole: usize, got: Got) -> Cut {
        let (len, has_ended) = (bytes.len(), got == Got::End);
        let (end, used, kind) = if self.in_long_line {
            let newline = memchr(b'\n', bytes);
            self.in_long_line = newline.is_none() && !has_ended;
            let kind = CutKind::LongLinePiece { is_first: false, is_last: !self.in_long_line };
            (newline.unwrap_or(len), newline.map_or(len, |at| at + 1), kind)
        } else if has_ended {
            (len, len, if len == 0 { CutKind::End } else { CutKind::Lines })
        } else if whole == 0 && len > self.longest_line {
            self.in_long_line = true;
            (len, len, CutKind::LongLinePiece { is_first: true, is_last: false })
        } else {
            (whole, whole, CutKind::Lines)
        };
        self.carried.clear();
        self.carried.shrink_to(oversize(self.chunk_size));
        self.carried.extend_from_slice(&bytes[used..]);
        self.owes_idle = got != Got::Idle;
        let offset = self.offset;
        self.offset += used as u64;
        Cut { bytes: 0..end, offset, kind, is_idle: got == Got::Idle }
    }
}
