//! A bzip2 stream is a header of four bytes, blocks, and an end. Blocks and the end start at any bit, with a
//! signature and a CRC.

use std::io::{self, Write};
use std::ops::Range;

pub(crate) const HEADER_BITS: usize = 32;
pub(crate) const END_SIGNATURE: u64 = 0x1772_4538_5090;
pub(crate) const SIGNATURE_BITS: usize = 48;
pub(crate) const CRC_BITS: usize = 32;

/// The number in `len` bits, at most 56, from bit `start` on.
pub(crate) fn bits_at(bytes: &[u8], start: usize, len: usize) -> Option<u64> {
    let end = start + len;
    let covering = bytes.get(start / 8..end.div_ceil(8))?;
    let number = covering.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
    Some(number >> (end.next_multiple_of(8) - end) & ((1 << len) - 1))
}

/// The CRC after the signature at bit `start`.
pub(crate) fn crc_at(bytes: &[u8], start: usize) -> Option<u32> {
    bits_at(bytes, start + SIGNATURE_BITS, CRC_BITS).map(|crc| crc as u32)
}

/// A stream's CRC after one more block.
pub(crate) fn combine_crc(stream: u32, block: u32) -> u32 {
    stream.rotate_left(1) ^ block
}

/// Adds a stream that holds `text` to `output`.
pub(crate) fn compress(text: &[u8], level: u32, output: &mut Vec<u8>) -> io::Result<()> {
    let mut encoder = bzip2::write::BzEncoder::new(output, bzip2::Compression::new(level));
    encoder.write_all(text)?;
    encoder.try_finish()
}

/// The bits that the blocks of a whole stream take.
pub(crate) fn blocks_of(stream: &[u8]) -> io::Result<Range<usize>> {
    (0..8)
        .filter_map(|padding| (8 * stream.len()).checked_sub(padding + SIGNATURE_BITS + CRC_BITS))
        .find(|&end| bits_at(stream, end, SIGNATURE_BITS) == Some(END_SIGNATURE))
        .map(|end| HEADER_BITS..end)
        .ok_or_else(|| io::Error::other("the bzip2 encoder did not end its stream"))
}

/// Makes a stream of blocks from other streams.
#[derive(Default)]
pub(crate) struct StreamWriter {
    /// Its lowest `partial_len` bits, fewer than 8, are not written yet.
    partial: u64,
    partial_len: usize,
    crc: u32,
}

impl StreamWriter {
    pub fn begin(level: u8, output: &mut Vec<u8>) -> Self {
        output.extend([b'B', b'Z', b'h', b'0' + level]);
        Self::default()
    }

    /// Copies the one block that takes the range `bits` of `source`.
    pub fn add_block(&mut self, source: &[u8], bits: Range<usize>, output: &mut Vec<u8>) {
        self.crc = combine_crc(self.crc, crc_at(source, bits.start).unwrap_or(0));
        let first_byte_end = bits.start.next_multiple_of(8).min(bits.end);
        let last_byte_start = (bits.end / 8 * 8).max(first_byte_end);
        self.copy(source, bits.start..first_byte_end, output);
        let shift = self.partial_len;
        let mut partial = self.partial;
        output.extend(source[first_byte_end / 8..last_byte_start / 8].iter().map(|&byte| {
            partial = partial << 8 | u64::from(byte);
            (partial >> shift) as u8
        }));
        self.partial = partial;
        self.copy(source, last_byte_start..bits.end, output);
    }

    pub fn end(&mut self, output: &mut Vec<u8>) {
        self.push(END_SIGNATURE, SIGNATURE_BITS, output);
        self.push(self.crc.into(), CRC_BITS, output);
        self.push(0, (8 - self.partial_len) % 8, output);
    }

    fn copy(&mut self, source: &[u8], bits: Range<usize>, output: &mut Vec<u8>) {
        self.push(bits_at(source, bits.start, bits.len()).unwrap_or(0), bits.len(), output);
    }

    fn push(&mut self, number: u64, len: usize, output: &mut Vec<u8>) {
        self.partial = self.partial << len | number;
        self.partial_len += len;
        while self.partial_len >= 8 {
            self.partial_len -= 8;
            output.push((self.partial >> self.partial_len) as u8);
        }
    }
}
