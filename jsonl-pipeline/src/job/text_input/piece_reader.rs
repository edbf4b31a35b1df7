//! Reads a text in pieces that likely end where a unit does.

use super::{MOST_READ_AT_ONCE, lock};
use crate::input::{Decoded, ReadStatus};
use crate::{Error, Progress, Result};
use std::sync::Mutex;

/// A piece in which no unit ends grows to this many times the usual length, and is then handed on as it is.
const MOST_GROWTH: usize = 16;

/// What a read does when the input has nothing just now.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum WhenIdle {
    /// Gives the whole units that there are.
    KeepRest,
    /// If there is no whole unit, gives what there is.
    GiveRest,
    /// Waits a short while for the first bytes, and is then as `GiveRest`.
    Wait,
}

#[derive(Default)]
pub(super) struct Piece {
    pub index: u64,
    pub text: Vec<u8>,
    /// Whether a unit likely starts with the text.
    pub is_aligned: bool,
    pub progress: Progress,
    /// How the input ended, if it did so after this piece.
    pub end: Option<Result<()>>,
}

pub(super) struct PieceReader<'r, 'a> {
    decoded: &'r Mutex<Decoded<'a>>,
    piece_len: usize,
    last_end: &'r (dyn Fn(&[u8]) -> Option<usize> + Sync),
    /// What was read after the last piece.
    rest: Vec<u8>,
    /// The error that follows `rest`.
    damage: Option<Error>,
    next_index: u64,
    is_aligned: bool,
    has_ended: bool,
}

impl<'r, 'a> PieceReader<'r, 'a> {
    /// `start` has been read already, and so has any `damage` after it.
    pub fn new(
        decoded: &'r Mutex<Decoded<'a>>,
        start: Vec<u8>,
        damage: Option<Error>,
        piece_len: usize,
        last_end: &'r (dyn Fn(&[u8]) -> Option<usize> + Sync),
    ) -> Self {
        PieceReader {
            decoded,
            piece_len,
            last_end,
            rest: start,
            damage,
            next_index: 0,
            is_aligned: true,
            has_ended: false,
        }
    }

    /// Fills `piece`, or says that there is none just now.
    pub fn read(&mut self, piece: &mut Piece, when_idle: WhenIdle) -> bool {
        if self.has_ended {
            return false;
        }
        let mut wanted = self.piece_len;
        let mut waits = when_idle == WhenIdle::Wait;
        let (len, is_aligned) = loop {
            let is_idle = match self.fill(wanted, std::mem::take(&mut waits)) {
                Ok(ReadStatus::Bytes(_)) => false,
                Ok(ReadStatus::Idle) => true,
                ended => {
                    piece.end = Some(ended.map(drop));
                    self.has_ended = true;
                    break (self.rest.len(), false);
                }
            };
            let text = &self.rest[..self.rest.len().min(wanted)];
            match (self.last_end)(text) {
                Some(end @ 1..) => break (end, true),
                _ if is_idle && (text.is_empty() || when_idle == WhenIdle::KeepRest) => return false,
                _ if is_idle || wanted / MOST_GROWTH >= self.piece_len => break (text.len(), false),
                _ => wanted = wanted.saturating_mul(2),
            }
        };
        piece.text.clear();
        // The shorter part is the one that is copied.
        if 2 * len >= self.rest.len() {
            piece.text.extend_from_slice(&self.rest[len..]);
            self.rest.truncate(len);
            std::mem::swap(&mut piece.text, &mut self.rest);
        } else {
            piece.text.extend(self.rest.drain(..len));
        }
        piece.index = self.next_index;
        piece.is_aligned = std::mem::replace(&mut self.is_aligned, is_aligned);
        piece.progress = lock(self.decoded).progress();
        self.next_index += 1;
        true
    }

    /// Reads until there are `wanted` bytes, or no more just now.
    fn fill(&mut self, wanted: usize, mut waits: bool) -> Result<ReadStatus> {
        let mut decoded = lock(self.decoded);
        while self.rest.len() < wanted {
            self.damage.take().map_or(Ok(()), Err)?;
            let len = self.rest.len();
            self.rest.resize(wanted.min(len + MOST_READ_AT_ONCE), 0);
            let status = decoded.fill(&mut self.rest[len..], std::mem::take(&mut waits));
            let Ok(ReadStatus::Bytes(more)) = status else {
                self.rest.truncate(len);
                return status;
            };
            self.rest.truncate(len + more);
        }
        Ok(ReadStatus::Bytes(wanted))
    }
}
