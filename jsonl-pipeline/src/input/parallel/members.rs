//! Splits between members whose length can be found without decoding them: zstd frames, and those of BGZF.

use super::{Boundary, LARGEST_SEGMENT, Segment, Split, Splitter};

/// Small members share a segment, until it reaches either size.
const ENOUGH_STORED: usize = 256 << 10;
const ENOUGH_TEXT: usize = 4 << 20;

/// Measures the member at the start of some bytes.
pub(super) struct Members(fn(&[u8]) -> Result<Extent, Split>);

struct Extent {
    len: usize,
    most_text: usize,
}

#[cfg(feature = "gzip")]
pub(super) const BGZF: Members = Members(bgzf_member);
#[cfg(feature = "zstd")]
pub(super) const ZSTD: Members = Members(zstd_frame);

impl Splitter for Members {
    fn split(&mut self, bytes: &[u8]) -> Split {
        let mut len = 0;
        let mut most_text = 0;
        let mut ended_members = 0;
        while len < ENOUGH_STORED && most_text < ENOUGH_TEXT {
            let member = match (self.0)(&bytes[len..]) {
                Ok(member) if member.len.max(member.most_text) > LARGEST_SEGMENT => Err(Split::Serial),
                Ok(member) if member.len > bytes.len() - len => Err(Split::NeedsMore),
                other => other,
            };
            match member {
                Ok(member) => {
                    len += member.len;
                    most_text += member.most_text;
                    ended_members += 1;
                }
                Err(reason) if len == 0 => return reason,
                Err(_) => break,
            }
        }
        let members = bytes[..len].to_vec();
        Split::Segment(Segment { len, members, most_text, ended_members, end: Boundary::Member })
    }
}

fn array_at<const LEN: usize>(bytes: &[u8], start: usize) -> Result<&[u8; LEN], Split> {
    bytes.get(start..).and_then(<[u8]>::first_chunk).ok_or(Split::NeedsMore)
}

/// A gzip member whose only extra field is `BC`, its length less one.
#[cfg(feature = "gzip")]
fn bgzf_member(bytes: &[u8]) -> Result<Extent, Split> {
    let [0x1f, 0x8b, 8, 4] = array_at(bytes, 0)? else { return Err(Split::Serial) };
    let &[6, 0, b'B', b'C', 2, 0, low, high] = array_at(bytes, 10)? else { return Err(Split::Serial) };
    Ok(Extent { len: usize::from(u16::from_le_bytes([low, high])) + 1, most_text: 64 << 10 })
}

#[cfg(feature = "zstd")]
fn zstd_frame(bytes: &[u8]) -> Result<Extent, Split> {
    use crate::container::zstd::{BLOCK_SIZE, BlockHeader, HAS_CHECKSUM, MAGIC, header_len};
    match *array_at(bytes, 0)? {
        MAGIC => {}
        [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
            let skipped = u32::from_le_bytes(*array_at(bytes, 4)?) as usize;
            return Ok(Extent { len: skipped.saturating_add(8), most_text: 0 });
        }
        _ => return Err(Split::Serial),
    }
    let &[descriptor] = array_at(bytes, MAGIC.len())?;
    let checksum_len = if descriptor & HAS_CHECKSUM == 0 { 0 } else { 4 };
    let mut frame = Extent { len: header_len(descriptor), most_text: 0 };
    while frame.len.max(frame.most_text) <= LARGEST_SEGMENT {
        let block = BlockHeader::parse(array_at(bytes, frame.len)?).ok_or(Split::Serial)?;
        frame.len += BlockHeader::LEN + block.stored_len();
        frame.most_text += BLOCK_SIZE;
        if block.is_last {
            return Ok(Extent { len: frame.len + checksum_len, ..frame });
        }
    }
    Err(Split::Serial)
}
