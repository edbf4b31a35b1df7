//! Splits an xz stream between blocks that state their sizes, as those of `xz -T` and our own do.

use super::{Boundary, LARGEST_SEGMENT, Segment, Split, Splitter};
use crate::container::xz::{HAS_SIZES, Index, MAGIC};

const STREAM_HEADER_LEN: usize = 12;
/// It bounds the memory of the index.
const MOST_BLOCKS: u64 = 1 << 20;

#[derive(Default)]
pub(super) struct Blocks {
    /// The blocks so far, within a stream.
    index: Option<Index>,
}

struct Block {
    /// Without padding.
    stored_len: usize,
    text_len: usize,
}

impl Block {
    fn len(&self) -> usize {
        self.stored_len.next_multiple_of(4)
    }
}

impl Splitter for Blocks {
    fn split(&mut self, bytes: &[u8]) -> Split {
        let split = match (&mut self.index, bytes.first()) {
            (_, None) => Err(Split::NeedsMore),
            (None, _) => self.split_header(bytes),
            (Some(index), Some(1..)) => split_block(index, bytes),
            (Some(index), Some(0)) => {
                let mut end = Vec::new();
                index.write_stream_end(&mut end);
                expect(bytes, &end).map(|()| {
                    self.index = None;
                    Segment::without_text(end.len(), 1, Boundary::Member)
                })
            }
        };
        split.unwrap_or_else(|reason| reason)
    }
}

impl Blocks {
    fn split_header(&mut self, bytes: &[u8]) -> Result<Split, Split> {
        let check = *bytes.get(MAGIC.len() + 1).ok_or(Split::NeedsMore)?;
        let index = Index::new(check);
        let mut header = Vec::new();
        index.write_stream_header(&mut header);
        expect(bytes, &header)?;
        // A stream of one block is better decoded as it is read.
        let first = block_at(&bytes[STREAM_HEADER_LEN..], check)?;
        if *bytes.get(STREAM_HEADER_LEN + first.len()).ok_or(Split::NeedsMore)? == 0 {
            return Err(Split::Serial);
        }
        self.index = Some(index);
        Ok(Segment::without_text(STREAM_HEADER_LEN, 0, Boundary::XzBlock))
    }
}

fn split_block(index: &mut Index, bytes: &[u8]) -> Result<Split, Split> {
    if index.blocks() == MOST_BLOCKS {
        return Err(Split::Serial);
    }
    let block = block_at(bytes, index.check())?;
    let stored = bytes.get(..block.len()).ok_or(Split::NeedsMore)?;
    index.add_block(block.stored_len, block.text_len);

    let mut alone = Index::new(index.check());
    let mut members = Vec::new();
    alone.write_stream_header(&mut members);
    members.extend_from_slice(stored);
    alone.add_block(block.stored_len, block.text_len);
    alone.write_stream_end(&mut members);
    let most_text = block.text_len;
    Ok(Split::Segment(Segment {
        len: stored.len(),
        members,
        most_text,
        ended_members: 0,
        end: Boundary::XzBlock,
    }))
}

fn expect(bytes: &[u8], expected: &[u8]) -> Result<(), Split> {
    let found = bytes.get(..expected.len()).ok_or(Split::NeedsMore)?;
    if found == expected { Ok(()) } else { Err(Split::Serial) }
}

/// The sizes that a block's header claims. liblzma holds the block to them.
fn block_at(bytes: &[u8], check: u8) -> Result<Block, Split> {
    let header_len = 4 * (usize::from(*bytes.first().ok_or(Split::NeedsMore)?) + 1);
    let header = bytes.get(..header_len).ok_or(Split::NeedsMore)?;
    if header[0] == 0 || header[1] & HAS_SIZES != HAS_SIZES || check > 15 {
        return Err(Split::Serial);
    }
    let mut sizes = &header[2..];
    let compressed_len = take_size(&mut sizes).ok_or(Split::Serial)?;
    let text_len = take_size(&mut sizes).ok_or(Split::Serial)?;
    let checksum_len = if check == 0 { 0 } else { 4 << ((check - 1) / 3) };
    Ok(Block { stored_len: header_len + compressed_len + checksum_len, text_len })
}

/// None if it is too large for a segment.
fn take_size(bytes: &mut &[u8]) -> Option<usize> {
    let last = bytes.iter().take(4).position(|&byte| byte < 0x80)?;
    let digits = bytes.split_off(..=last)?;
    let size = digits.iter().rev().fold(0, |size, &digit| size << 7 | usize::from(digit & 0x7f));
    (size <= LARGEST_SEGMENT).then_some(size)
}
