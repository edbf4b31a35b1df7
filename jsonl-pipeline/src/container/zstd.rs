//! A zstd frame is a header, blocks, and perhaps a checksum. See RFC 8878.

pub(crate) const MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];
/// The flag in a frame's descriptor, the byte after the magic number.
pub(crate) const HAS_CHECKSUM: u8 = 4;
/// The most text that a block holds.
pub(crate) const BLOCK_SIZE: usize = 128 << 10;

/// The length of the header of a frame with this descriptor.
pub(crate) fn header_len(descriptor: u8) -> usize {
    let is_single_segment = descriptor & 0x20 != 0;
    let window = usize::from(!is_single_segment);
    let dictionary = [0, 1, 2, 4][usize::from(descriptor & 3)];
    let content_size = [usize::from(is_single_segment), 2, 4, 8][usize::from(descriptor >> 6)];
    MAGIC.len() + 1 + window + dictionary + content_size
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BlockKind {
    Raw,
    /// One byte, repeated.
    Run,
    Compressed,
}

#[derive(Clone, Copy)]
pub(crate) struct BlockHeader {
    pub is_last: bool,
    pub kind: BlockKind,
    /// That of the text for a run, and that of the stored bytes otherwise.
    pub size: usize,
}

impl BlockHeader {
    pub const LEN: usize = 3;

    /// None for the reserved kind.
    pub fn parse(&[low, middle, high]: &[u8; Self::LEN]) -> Option<Self> {
        let bits = u32::from_le_bytes([low, middle, high, 0]) as usize;
        let kind = *[BlockKind::Raw, BlockKind::Run, BlockKind::Compressed].get(bits >> 1 & 3)?;
        Some(BlockHeader { is_last: bits & 1 == 1, kind, size: bits >> 3 })
    }

    pub fn write(self, output: &mut Vec<u8>) {
        let bits = self.size << 3 | (self.kind as usize) << 1 | usize::from(self.is_last);
        output.extend(&bits.to_le_bytes()[..Self::LEN]);
    }

    /// The bytes that follow the header.
    pub fn stored_len(self) -> usize {
        if self.kind == BlockKind::Run { 1 } else { self.size }
    }
}
