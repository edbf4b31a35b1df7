//! An xz stream is a header, blocks, an index of the blocks' sizes, and a footer.

pub(crate) const MAGIC: [u8; 6] = *b"\xfd7zXZ\0";
/// The flags of a block's header that say that it states both its sizes.
pub(crate) const HAS_SIZES: u8 = 0xc0;

/// A stream whose blocks are written or read by others.
pub(crate) struct Index {
    /// The kind of the blocks' checksums.
    check: u8,
    blocks: u64,
    records: Vec<u8>,
}

impl Index {
    pub fn new(check: u8) -> Self {
        Index { check, blocks: 0, records: Vec::new() }
    }

    pub fn check(&self) -> u8 {
        self.check
    }

    pub fn blocks(&self) -> u64 {
        self.blocks
    }

    pub fn write_stream_header(&self, output: &mut Vec<u8>) {
        output.extend(MAGIC);
        let start = output.len();
        output.extend([0, self.check]);
        push_crc(output, start);
    }

    /// `stored_len` counts the block's header and checksum, but not its padding.
    pub fn add_block(&mut self, stored_len: usize, text_len: usize) {
        self.blocks += 1;
        push_number(&mut self.records, stored_len as u64);
        push_number(&mut self.records, text_len as u64);
    }

    /// Writes the index and the footer, for which the format allows only these bytes.
    pub fn write_stream_end(&self, output: &mut Vec<u8>) {
        let start = output.len();
        output.push(0);
        push_number(output, self.blocks);
        output.extend_from_slice(&self.records);
        pad(output, start);
        let words = ((output.len() - start) / 4) as u32;
        push_crc(output, start);
        let footer = [&words.to_le_bytes()[..], &[0, self.check]].concat();
        output.extend(crc32fast::hash(&footer).to_le_bytes());
        output.extend(footer);
        output.extend(b"YZ");
    }
}

pub(crate) fn push_number(output: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        output.push(number as u8 | 0x80);
        number >>= 7;
    }
    output.push(number as u8);
}

/// Pads what follows `start` to a multiple of four bytes.
pub(crate) fn pad(output: &mut Vec<u8>, start: usize) {
    output.resize(start + (output.len() - start).next_multiple_of(4), 0);
}

/// Adds the CRC of what follows `start`.
pub(crate) fn push_crc(output: &mut Vec<u8>, start: usize) {
    output.extend(crc32fast::hash(&output[start..]).to_le_bytes());
}
