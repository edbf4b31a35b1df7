//! Decompresses all members of a stream, and lets no damage pass.

use super::codecs::{self, Codec, Step};
use super::parallel::{Handover, InputThreads, ParallelDecoder};
use super::store::Store;
use super::stream::{Buffered, ByteStream, Bytes, Raw, ReadStatus};
use crate::{Cancel, Compression, Error, ErrorKind, Result};
use std::ops::ControlFlow;

pub(crate) struct Decompressor<'a> {
    input: Buffered<'a>,
    format: Compression,
    codec: Box<dyn Codec>,
    state: State,
    members: u64,
    parallel: Option<Box<ParallelDecoder>>,
    cancel: Cancel,
    /// What is left of the last [`Handover`].
    handover: Handover,
}

enum State {
    InMember,
    BetweenMembers,
    /// The parallel decoder has the input.
    Parallel,
    /// The input ended within a member.
    Truncated,
    /// Held back until the bytes before the damage have been handed on.
    Damaged(String),
}

impl<'a> Decompressor<'a> {
    pub(super) fn new(input: Buffered<'a>, format: Compression) -> Result<Self> {
        Ok(Decompressor {
            input,
            format,
            codec: codecs::new(format)?,
            state: State::InMember,
            members: 0,
            parallel: None,
            cancel: Cancel::new(),
            handover: Handover::default(),
        })
    }

    /// Decodes on `threads` wherever the input allows it.
    pub(super) fn on_threads(mut self, threads: Option<&InputThreads>, cancel: &Cancel) -> Self {
        self.cancel = cancel.clone();
        self.parallel = threads
            .and_then(|threads| ParallelDecoder::new(self.format, &mut self.input, threads, cancel))
            .map(Box::new);
        if self.parallel.as_ref().is_some_and(|parallel| parallel.splits_first_member()) {
            self.state = State::Parallel;
        }
        self
    }

    pub fn of_store(store: Store<'a>, format: Compression) -> Result<Self> {
        let raw = Raw { bytes: Bytes::Store(store), name: String::new(), position: Default::default() };
        Self::new(Buffered::new(Box::new(raw)), format)
    }

    pub fn whole_members(&self) -> u64 {
        self.members
    }

    pub fn is_truncated(&self) -> bool {
        matches!(self.state, State::Truncated)
    }

    fn fill(&mut self, wait: bool) -> Result<ReadStatus> {
        self.parallel.as_mut().and_then(|parallel| parallel.read_error.take()).map_or(Ok(()), Err)?;
        self.input.fill(wait)
    }

    fn take_over(&mut self, handover: Handover) -> Result<()> {
        self.state = State::BetweenMembers;
        if !handover.prelude.is_empty() {
            self.codec.restart()?;
            self.state = State::InMember;
        }
        self.handover = handover;
        Ok(())
    }

    /// One step of the serial decoder, and how much of its text is new.
    fn step(&mut self, buffer: &mut [u8]) -> (Step, usize) {
        let Handover { prelude, dropped_text, serial_len } = &mut self.handover;
        let room =
            if *dropped_text > 0 { (*dropped_text).min(buffer.len() as u64) as usize } else { buffer.len() };
        let input = if prelude.is_empty() { self.input.unread() } else { &prelude[..] };
        let step = self.codec.step(input, &mut buffer[..room]);
        if prelude.is_empty() {
            self.input.consume(step.read);
            *serial_len = serial_len.saturating_sub(step.read);
        } else {
            prelude.drain(..step.read);
        }
        let dropped = (*dropped_text).min(step.written as u64);
        *dropped_text -= dropped;
        let new = step.written - dropped as usize;
        (step, new)
    }

    fn damage(&self, what: &str) -> Error {
        let place =
            if self.members > 0 { format!(" after {} whole member(s)", self.members) } else { String::new() };
        Error::data(ErrorKind::Compression, format!("the {} stream{place} {what}", self.format.name()))
    }
}

impl ByteStream for Decompressor<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: bool) -> Result<ReadStatus> {
        loop {
            match &self.state {
                State::Damaged(cause) => {
                    return Err(self.damage(&format!("is corrupt, or followed by other data: {cause}")));
                }
                State::Truncated => {
                    return Err(
                        self.damage("ends too early: the file was truncated or is still being written")
                    );
                }
                State::BetweenMembers => {
                    // Tape blocks and xz pad with NULs.
                    self.input.consume(self.input.unread().iter().take_while(|&&byte| byte == 0).count());
                    if self.input.unread().is_empty() {
                        if let status @ (ReadStatus::Idle | ReadStatus::End) = self.fill(wait)? {
                            return Ok(status);
                        }
                    } else if self.handover.serial_len == 0
                        && self.parallel.as_ref().is_some_and(|parallel| parallel.read_error.is_none())
                    {
                        self.state = State::Parallel;
                    } else {
                        self.codec.restart()?;
                        self.state = State::InMember;
                    }
                }
                State::Parallel => {
                    let Some(parallel) = &mut self.parallel else {
                        unreachable!("the state needs the decoder")
                    };
                    match parallel.read(&mut self.input, buffer, wait, &mut self.members)? {
                        ControlFlow::Continue(status) => return Ok(status),
                        ControlFlow::Break(handover) => self.take_over(handover)?,
                    }
                }
                State::InMember => {
                    self.cancel.check()?;
                    let (step, new_text) = self.step(buffer);
                    let is_stuck = step.read + step.written == 0 && step.ended == Ok(false);
                    match step.ended {
                        Ok(false) => {}
                        Ok(true) => (self.state, self.members) = (State::BetweenMembers, self.members + 1),
                        Err(cause) => self.state = State::Damaged(cause),
                    }
                    if new_text > 0 {
                        return Ok(ReadStatus::Bytes(new_text));
                    }
                    if is_stuck && !self.input.unread().is_empty() {
                        self.state = State::Damaged("the decoder cannot go on".into());
                    } else if is_stuck {
                        match self.fill(wait)? {
                            ReadStatus::Bytes(_) => {}
                            ReadStatus::Idle => return Ok(ReadStatus::Idle),
                            ReadStatus::End => self.state = State::Truncated,
                        }
                    }
                }
            }
        }
    }
}
