//! Splits a bzip2 stream at the signatures of its blocks.
//!
//! A signature can also occur by chance within a block. The part before it then fails to decode, and the serial
//! decoder reads the rest of the stream.

mod block;
mod symbols;

use super::{Boundary, Segment, Split, Splitter};
use crate::container::bzip2::{
    self as container, CRC_BITS, END_SIGNATURE, HEADER_BITS, SIGNATURE_BITS, StreamWriter, bits_at,
    combine_crc, crc_at,
};
use crate::input::stream::Buffered;
pub(super) use block::decode as decode_block;
use std::io;

const BLOCK_SIGNATURE: u64 = 0x3141_5926_5359;
/// No encoder writes a longer block: 900,000 symbols of 20 bits, and the tables.
const LONGEST_BLOCK: usize = 2400 << 10;
/// A block has 900 kB of text, unless that is full of runs.
const MOST_TEXT: usize = 6 << 20;

/// All that a decoder knows between two blocks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Position {
    level: u8,
    /// How many bits of the first unread byte belong to the block before.
    bit: usize,
    crc: u32,
}

#[derive(Default)]
pub(super) struct Blocks {
    /// None between streams.
    position: Option<Position>,
    /// The bytes in which the block's end has been sought.
    searched: usize,
}

impl Splitter for Blocks {
    fn split(&mut self, bytes: &[u8]) -> Split {
        let Some(position) = self.position else { return self.split_header(bytes) };
        let (Some(signature), Some(crc)) =
            (bits_at(bytes, position.bit, SIGNATURE_BITS), crc_at(bytes, position.bit))
        else {
            return Split::NeedsMore;
        };
        match signature {
            BLOCK_SIGNATURE => self.split_block(bytes, position, crc),
            END_SIGNATURE if crc == position.crc => {
                self.position = None;
                Segment::without_text(
                    (position.bit + SIGNATURE_BITS + CRC_BITS).div_ceil(8),
                    1,
                    Boundary::Member,
                )
            }
            _ => Split::Serial,
        }
    }
}

impl Blocks {
    fn split_header(&mut self, bytes: &[u8]) -> Split {
        match *bytes {
            [b'B', b'Z', b'h', level @ b'1'..=b'9', ..] => {
                let position = Position { level: level - b'0', bit: 0, crc: 0 };
                self.position = Some(position);
                Segment::without_text(HEADER_BITS / 8, 0, Boundary::Bzip2Block(position))
            }
            _ if b"BZh".starts_with(bytes) => Split::NeedsMore,
            _ => Split::Serial,
        }
    }

    fn split_block(&mut self, bytes: &[u8], start: Position, crc: u32) -> Split {
        // The search starts after the block's own signature and CRC.
        let Some(end) = find_signature(bytes, self.searched.max((SIGNATURE_BITS + CRC_BITS) / 8 + 1)) else {
            self.searched = bytes.len().saturating_sub(SIGNATURE_BITS / 8);
            return if bytes.len() > LONGEST_BLOCK { Split::Serial } else { Split::NeedsMore };
        };
        let mut members = Vec::with_capacity(end / 8 + 16);
        let mut stream = StreamWriter::begin(start.level, &mut members);
        stream.add_block(bytes, start.bit..end, &mut members);
        stream.end(&mut members);
        let next = Position { bit: end % 8, crc: combine_crc(start.crc, crc), ..start };
        *self = Blocks { position: Some(next), searched: 0 };
        let most_text = MOST_TEXT;
        Split::Segment(Segment {
            len: end / 8,
            members,
            most_text,
            ended_members: 0,
            end: Boundary::Bzip2Block(next),
        })
    }
}

/// For the second and third byte that a signature touches: which of the two signatures, at which of the eight
/// offsets, have each value there.
const CANDIDATES: [[u16; 256]; 2] = {
    let mut candidates = [[0; 256]; 2];
    let mut candidate = 0;
    while candidate < 16 {
        let signature = if candidate < 8 { BLOCK_SIGNATURE } else { END_SIGNATURE };
        let bytes = (signature << (16 - candidate % 8)).to_be_bytes();
        candidates[0][bytes[1] as usize] |= 1 << candidate;
        candidates[1][bytes[2] as usize] |= 1 << candidate;
        candidate += 1;
    }
    candidates
};

/// The bit at which the first signature starts, from byte `start` on.
fn find_signature(bytes: &[u8], start: usize) -> Option<usize> {
    bytes.get(start..)?.windows(3).enumerate().find_map(|(at, window)| {
        if CANDIDATES[0][usize::from(window[1])] & CANDIDATES[1][usize::from(window[2])] == 0 {
            return None;
        }
        let first_bit = 8 * (start + at);
        (first_bit..first_bit + 8)
            .find(|&bit| matches!(bits_at(bytes, bit, SIGNATURE_BITS), Some(BLOCK_SIGNATURE | END_SIGNATURE)))
    })
}

impl Position {
    /// The start of a stream that leaves a decoder at this position, and the length of its text. It takes the
    /// byte of `input` in which the position lies.
    ///
    /// That is one block, whose text is chosen to give the stream's CRC so far and to end on the right bit.
    pub fn prelude(self, input: &mut Buffered<'_>) -> io::Result<(Vec<u8>, u64)> {
        let shared_byte = input.unread().first().copied().filter(|_| self.bit > 0);
        for attempt in 0..u16::MAX {
            let mut text = attempt.to_string().into_bytes();
            text.extend(suffix_for_crc(&text, self.crc));
            let mut stream = Vec::new();
            container::compress(&text, self.level.into(), &mut stream)?;
            let end = container::blocks_of(&stream)?.end;
            if end % 8 == self.bit {
                stream.truncate(end.div_ceil(8));
                if let Some(byte) = shared_byte {
                    let next_bits = 0xff >> self.bit;
                    stream[end / 8] = stream[end / 8] & !next_bits | byte & next_bits;
                    input.consume(1);
                }
                return Ok((stream, text.len() as u64));
            }
        }
        Err(io::Error::other("no bzip2 block ends on the wanted bit"))
    }
}

/// The four bytes after which `text` has the block CRC `crc`.
fn suffix_for_crc(text: &[u8], crc: u32) -> [u8; 4] {
    const POLYNOMIAL: u32 = 0x04c1_1db7;
    let forward = |state: u32, _| if state >> 31 == 1 { state << 1 ^ POLYNOMIAL } else { state << 1 };
    let backward =
        |state: u32, _| if state & 1 == 1 { (state ^ POLYNOMIAL) >> 1 | 1 << 31 } else { state >> 1 };
    let reached =
        text.iter().fold(u32::MAX, |state, &byte| (0..8).fold(state ^ u32::from(byte) << 24, forward));
    (reached ^ (0..32).fold(!crc, backward)).to_be_bytes()
}
