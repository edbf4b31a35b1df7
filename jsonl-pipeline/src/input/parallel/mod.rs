//! Decompresses several parts of one input at once, where its format shows their boundaries.
//!
//! A splitter finds the next segment in the unread bytes, and wraps it as complete members, which a thread
//! decodes. The bytes stay unread until that has succeeded. So whatever goes wrong, from damage to a false
//! boundary or too much text, the serial decoder goes on from the last good boundary, and it alone reports errors.
//!
//! The `lbzip2` crate and liblzma's `parallel` were passed over. Each has threads of its own for each input, and
//! the first also reads 100 MB at a time, which a live pipe does not have.

#[cfg(feature = "bzip2")]
mod bzip2;
#[cfg(any(feature = "gzip", feature = "zstd"))]
mod members;
mod threads;
#[cfg(feature = "xz")]
mod xz;

use super::codecs;
use super::stream::{Buffered, ByteStream, ReadStatus};
use crate::pool::Pending;
use crate::wait::WAIT_INTERVAL;
use crate::{Cancel, Compression, Error, Result};
use std::collections::VecDeque;
use std::io::Read;
use std::ops::{ControlFlow, Range};
use std::time::Instant;
use threads::Reservation;
pub(crate) use threads::{DecoderThreads, InputThreads};

/// A member or block of more than this, stored or as text, is left to the serial decoder.
const LARGEST_SEGMENT: usize = 32 << 20;
const DECODED_AT_ONCE: usize = 256 << 10;
/// The segments that may be queued at first. It doubles with each success, so a failure wastes little work.
const FIRST_DEPTH: usize = 2;

/// Finds the segments of an input, from the start of a member on.
trait Splitter: Send {
    /// `bytes` starts after the last segment. After `NeedsMore`, it starts there again and is longer.
    fn split(&mut self, bytes: &[u8]) -> Split;
}

enum Split {
    Segment(Segment),
    NeedsMore,
    /// What comes next is for the serial decoder.
    Serial,
}

struct Segment {
    len: usize,
    /// Complete members with the segment's text. None are needed for a header, a trailer or padding.
    members: Vec<u8>,
    /// More text than this is a failure.
    most_text: usize,
    /// How many of the input's own members end in it.
    ended_members: u64,
    end: Boundary,
}

impl Segment {
    fn without_text(len: usize, ended_members: u64, end: Boundary) -> Split {
        Split::Segment(Segment { len, members: Vec::new(), most_text: 0, ended_members, end })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Boundary {
    Member,
    #[cfg(feature = "bzip2")]
    Bzip2Block(bzip2::Position),
    #[cfg(feature = "xz")]
    XzBlock,
}

/// How the serial decoder goes on.
#[derive(Default)]
pub(super) struct Handover {
    /// For a boundary within a member: bytes that bring a new decoder into the state that it would have there.
    pub prelude: Vec<u8>,
    /// The text that it must drop, since it has been delivered or is the prelude's.
    pub dropped_text: u64,
    /// The stored bytes that it must read before parallel decoding is tried again.
    pub serial_len: usize,
}

/// A buffer and the length of the text in it, or None after a failure.
type Decoded = Option<(Vec<u8>, usize)>;

struct Queued {
    segment: Segment,
    text: Option<Pending<Decoded>>,
    reservation: Reservation,
}

pub(super) struct ParallelDecoder {
    format: Compression,
    cancel: Cancel,
    splitter: Box<dyn Splitter>,
    queue: VecDeque<Queued>,
    /// The unread bytes that the queue covers.
    queued_len: usize,
    depth: usize,
    /// Nothing more will be queued.
    has_stopped: bool,
    /// Since when the rest of a segment has been waited for.
    idle_since: Option<Instant>,
    /// Where the unread bytes start, and how far that is into its member, stored and as text.
    boundary: Boundary,
    member_len: u64,
    member_text_len: u64,
    text: Vec<u8>,
    undelivered: Range<usize>,
    reservation: Option<Reservation>,
    spare_buffer: Vec<u8>,
    /// A failed read, which is due after all that was read before it.
    pub read_error: Option<Error>,
    /// Last, so that the tasks are cancelled before their threads are waited for.
    threads: InputThreads,
}

fn splitter(format: Compression) -> Option<Box<dyn Splitter>> {
    match format {
        #[cfg(feature = "gzip")]
        Compression::Gzip => Some(Box::new(members::BGZF)),
        #[cfg(feature = "bzip2")]
        Compression::Bzip2 => Some(Box::new(bzip2::Blocks::default())),
        #[cfg(feature = "zstd")]
        Compression::Zstd => Some(Box::new(members::ZSTD)),
        #[cfg(feature = "xz")]
        Compression::Xz => Some(Box::new(xz::Blocks::default())),
        _ => None,
    }
}

impl ParallelDecoder {
    pub fn new(
        format: Compression,
        input: &mut Buffered<'_>,
        threads: &InputThreads,
        cancel: &Cancel,
    ) -> Option<Self> {
        // liblzma checks the index against the blocks that it has seen, so it can take over only at the start.
        if format == Compression::Xz && !input.rewind(0) {
            return None;
        }
        Some(ParallelDecoder {
            format,
            cancel: cancel.clone(),
            splitter: splitter(format)?,
            queue: VecDeque::new(),
            queued_len: 0,
            depth: FIRST_DEPTH,
            has_stopped: false,
            idle_since: None,
            boundary: Boundary::Member,
            member_len: 0,
            member_text_len: 0,
            text: Vec::new(),
            undelivered: 0..0,
            reservation: None,
            spare_buffer: Vec::new(),
            read_error: None,
            threads: threads.clone(),
        })
    }

    /// Whether the format has blocks to share. The first member of the others is mostly the only one.
    pub fn splits_first_member(&self) -> bool {
        matches!(self.format, Compression::Bzip2 | Compression::Xz)
    }

    /// As [`ByteStream::read`], from the start of a member until it hands over. It counts the `members` that end.
    pub fn read(
        &mut self,
        input: &mut Buffered<'_>,
        buffer: &mut [u8],
        wait: bool,
        members: &mut u64,
    ) -> Result<ControlFlow<Handover, ReadStatus>> {
        while self.undelivered.is_empty() {
            self.cancel.check()?;
            self.reservation = None;
            self.spare_buffer = std::mem::take(&mut self.text);
            self.queue_segments(input, wait);
            let Some(Queued { segment, text, reservation }) = self.queue.pop_front() else {
                if self.has_stopped {
                    return self.hand_over(input, 1).map(ControlFlow::Break);
                }
                return Ok(ControlFlow::Continue(ReadStatus::Idle));
            };
            let text = text.map_or(Some((Vec::new(), 0)), |text| self.threads.pool().wait(text));
            let Some((text, text_len)) = text else {
                return self.hand_over(input, segment.len.max(1)).map(ControlFlow::Break);
            };
            self.text = text;
            self.undelivered = 0..text_len;
            self.reservation = Some(reservation);
            *members += segment.ended_members;
            input.consume(segment.len);
            self.pass(&segment, text_len);
        }
        let len = (&self.text[self.undelivered.clone()]).read(buffer)?;
        self.undelivered.start += len;
        Ok(ControlFlow::Continue(ReadStatus::Bytes(len)))
    }

    fn pass(&mut self, segment: &Segment, text_len: usize) {
        self.queued_len -= segment.len;
        self.depth = (2 * self.depth).min(2 * self.threads.count());
        self.boundary = segment.end;
        let is_in_member = segment.end != Boundary::Member;
        self.member_len = if is_in_member { self.member_len + segment.len as u64 } else { 0 };
        self.member_text_len = if is_in_member { self.member_text_len + text_len as u64 } else { 0 };
    }

    /// Queues as much as is allowed and can be had.
    fn queue_segments(&mut self, input: &mut Buffered<'_>, wait: bool) {
        // A bzip2 block takes less memory than its decoder, and a stream cannot change sides at no cost.
        let is_optional = self.boundary == Boundary::Member && self.format != Compression::Bzip2;
        if self.queue.is_empty() && is_optional && !self.threads.may_start() {
            self.has_stopped = true;
        }
        while !self.has_stopped
            && (self.queue.is_empty() || (self.queue.len() < self.depth && self.threads.may_read_ahead()))
        {
            match self.splitter.split(&input.unread()[self.queued_len..]) {
                Split::Segment(segment) => self.submit(segment),
                Split::Serial => self.has_stopped = true,
                Split::NeedsMore => match self.fill(input, wait) {
                    Ok(ReadStatus::Bytes(_)) => {}
                    Ok(ReadStatus::Idle) => return,
                    Ok(ReadStatus::End) => self.has_stopped = true,
                    Err(error) => {
                        self.read_error = Some(error);
                        self.has_stopped = true;
                    }
                },
            }
        }
    }

    /// Reads more for the splitter. A pipe holds less than a segment, so the rest of one is waited for briefly.
    fn fill(&mut self, input: &mut Buffered<'_>, wait: bool) -> Result<ReadStatus> {
        let status = input.fill(false)?;
        if status != ReadStatus::Idle {
            return Ok(status);
        }
        let has_part = input.unread().len() > self.queued_len;
        let is_late = has_part && self.idle_since.get_or_insert_with(Instant::now).elapsed() > WAIT_INTERVAL;
        match self.queue.front() {
            Some(first) => {
                let is_ready = first.text.as_ref().is_none_or(Pending::is_ready);
                input.fill(has_part && !is_late && !is_ready)
            }
            // The part may hold records that are due. One of a bzip2 block never does.
            None if is_late && self.format != Compression::Bzip2 => {
                self.has_stopped = true;
                Ok(ReadStatus::Idle)
            }
            None => input.fill(wait),
        }
    }

    fn submit(&mut self, mut segment: Segment) {
        self.idle_since = None;
        self.queued_len += segment.len;
        let members = std::mem::take(&mut segment.members);
        let reservation = self.threads.reserve(segment.len + members.len() + segment.most_text);
        let text = (!members.is_empty()).then(|| {
            let buffer = std::mem::take(&mut self.spare_buffer);
            let format = self.format;
            let most_text = segment.most_text;
            self.threads
                .pool()
                .submit(&self.cancel, move |cancel| decode(format, &members, most_text, buffer, cancel))
        });
        self.queue.push_back(Queued { segment, text, reservation });
    }

    /// Drops all that is queued, and gets ready for a later member.
    fn hand_over(&mut self, input: &mut Buffered<'_>, serial_len: usize) -> Result<Handover> {
        self.cancel.check()?;
        self.queue.clear();
        self.queued_len = 0;
        self.depth = FIRST_DEPTH;
        self.has_stopped = false;
        self.idle_since = None;
        self.spare_buffer = Vec::new();
        self.splitter = splitter(self.format).ok_or_else(|| self.format.not_built())?;
        let member_len = std::mem::take(&mut self.member_len);
        let member_text_len = std::mem::take(&mut self.member_text_len);
        Ok(match std::mem::replace(&mut self.boundary, Boundary::Member) {
            #[cfg(feature = "bzip2")]
            Boundary::Bzip2Block(position) => {
                let (prelude, dropped_text) = position.prelude(input)?;
                Handover { prelude, dropped_text, serial_len }
            }
            _ => {
                if member_len > 0 && input.rewind(member_len) {
                    self.read_error = None;
                }
                Handover { prelude: Vec::new(), dropped_text: member_text_len, serial_len }
            }
        })
    }
}

/// Decodes `members` into `buffer`, whose length only marks how much has been initialised.
fn decode(
    format: Compression,
    mut members: &[u8],
    most_text: usize,
    mut buffer: Vec<u8>,
    cancel: &Cancel,
) -> Decoded {
    // A buffer that a large segment has left would not be counted for a small one.
    if buffer.len() > 2 * (most_text + DECODED_AT_ONCE) {
        buffer = Vec::new();
    }
    #[cfg(feature = "bzip2")]
    if format == Compression::Bzip2 {
        bzip2::decode_block(members, most_text, &mut buffer)?;
        let len = buffer.len();
        return Some((buffer, len));
    }
    let mut codec = codecs::new(format).ok()?;
    let mut len = 0;
    loop {
        cancel.check().ok()?;
        let end = (len + DECODED_AT_ONCE).min(most_text + 1);
        if buffer.len() < end {
            buffer.resize(end, 0);
        }
        let step = codec.step(members, &mut buffer[len..end]);
        members = &members[step.read..];
        len += step.written;
        match step.ended.ok().filter(|_| len <= most_text)? {
            true if members.is_empty() => return Some((buffer, len)),
            true => codec.restart().ok()?,
            false if step.read + step.written == 0 => return None,
            false => {}
        }
    }
}

#[cfg(all(test, feature = "compression"))]
#[path = "../../../tests/pipeline/segmented.rs"]
#[allow(dead_code)]
mod segmented;

#[cfg(all(test, feature = "compression"))]
mod tests {
    use super::segmented::{FORMATS, segmented};
    use super::*;

    /// A failure would be hidden from any other test, since the serial decoder takes over.
    #[test]
    fn intact_input_needs_no_serial_decoder() {
        for format in FORMATS {
            let input = segmented(format, &[b"1\n", b"22\n", b"333\n"]).repeat(2);
            let mut splitter = splitter(format).unwrap();
            let mut text = Vec::new();
            let mut start = 0;
            // The input arrives a byte at a time.
            for end in 0..=input.len() {
                loop {
                    let segment = match splitter.split(&input[start..end]) {
                        Split::Segment(segment) => segment,
                        Split::NeedsMore => break,
                        Split::Serial => panic!("{format:?} is not split at byte {start}"),
                    };
                    start += segment.len;
                    if !segment.members.is_empty() {
                        let decoded =
                            decode(format, &segment.members, segment.most_text, Vec::new(), &Cancel::new());
                        let (buffer, len) = decoded.unwrap();
                        text.extend(&buffer[..len]);
                    }
                }
            }
            assert_eq!((start, text), (input.len(), b"1\n22\n333\n".repeat(2)), "{format:?}");
        }
    }
}
