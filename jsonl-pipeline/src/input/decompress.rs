//! Decompresses all members of a stream, and lets no damage pass.

use super::codecs::{self, Codec};
use super::feed::{Buffered, Feed, Got};
use crate::{Compression, Error, ErrorKind, Result};

pub(super) struct Decompressor<'a> {
    input: Buffered<'a>,
    format: Compression,
    codec: Box<dyn Codec>,
    state: State,
    members: u64,
}

enum State {
    InMember,
    BetweenMembers,
    /// Held back until the bytes before the damage have been handed on.
    Damaged(String),
}

impl<'a> Decompressor<'a> {
    pub fn new(input: Buffered<'a>, format: Compression) -> Result<Self> {
        Ok(Decompressor { input, format, codec: codecs::new(format)?, state: State::InMember, members: 0 })
    }

    fn damage(&self, what: &str) -> Error {
        let place =
            if self.members > 0 { format!(" after {} whole member(s)", self.members) } else { String::new() };
        Error::data(ErrorKind::Compression, format!("the {} stream{place} {what}", self.format.name()))
    }
}

impl Feed for Decompressor<'_> {
    fn read(&mut self, buffer: &mut [u8], wait: bool) -> Result<Got> {
        loop {
            match &self.state {
                State::Damaged(cause) => {
                    return Err(self.damage(&format!("is corrupt, or followed by other data: {cause}")));
                }
                State::BetweenMembers => {
                    // Tape blocks and xz pad with NULs.
                    self.input.consume(self.input.unread().iter().take_while(|&&byte| byte == 0).count());
                    if !self.input.unread().is_empty() {
                        self.codec.restart()?;
                        self.state = State::InMember;
                    } else if let got @ (Got::Idle | Got::End) = self.input.fill(wait)? {
                        return Ok(got);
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
                        return Ok(Got::Bytes(step.written));
                    }
                    if is_stuck && !self.input.unread().is_empty() {
                        self.state = State::Damaged("the decoder cannot go on".into());
                    } else if is_stuck {
                        match self.input.fill(wait)? {
                            Got::Bytes(_) => {}
                            Got::Idle => return Ok(Got::Idle),
                            Got::End => {
                                return Err(
                                    self.damage("ends too early: the file was cut or is still being written")
                                );
                            }
                        }
                    }
                }
            }
        }
    }
}
