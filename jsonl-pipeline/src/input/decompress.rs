//! Decompresses all members of a stream, and lets no damage pass.

use super::codecs::{self, Codec};
use super::store::Store;
use super::stream::{Buffered, ByteStream, Bytes, Raw, ReadStatus};
use crate::{Compression, Error, ErrorKind, Result};

pub(crate) struct Decompressor<'a> {
    input: Buffered<'a>,
    format: Compression,
    codec: Box<dyn Codec>,
    state: State,
    members: u64,
}

enum State {
    InMember,
    BetweenMembers,
    /// The input ended within a member.
    Truncated,
    /// Held back until the bytes before the damage have been handed on.
    Damaged(String),
}

impl<'a> Decompressor<'a> {
    pub(super) fn new(input: Buffered<'a>, format: Compression) -> Result<Self> {
        Ok(Decompressor { input, format, codec: codecs::new(format)?, state: State::InMember, members: 0 })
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
                    if !self.input.unread().is_empty() {
                        self.codec.restart()?;
                        self.state = State::InMember;
                    } else if let status @ (ReadStatus::Idle | ReadStatus::End) = self.input.fill(wait)? {
                        return Ok(status);
                    }
                }
                State::InMember => {
                    let step = self.codec.step(self.input.unread(), buffer);
                    self.input.consume(step.read);
                    let is_stuck = step.read == 0 && step.ended == Ok(false);
                    match step.ended {
                        Ok(false) => {}
                        Ok(true) => (self.state, self.members) = (State::BetweenMembers, self.members + 1),
                        Err(cause) => self.state = State::Damaged(cause),
                    }
                    if step.written > 0 {
                        return Ok(ReadStatus::Bytes(step.written));
                    }
                    if is_stuck && !self.input.unread().is_empty() {
                        self.state = State::Damaged("the decoder cannot go on".into());
                    } else if is_stuck {
                        match self.input.fill(wait)? {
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
