//! One gzip member from pieces that each end on a byte boundary, as pigz makes it.
//!
//! `gzp` was passed over: it owns the writer on a thread of its own, and panics if a thread is refused.

use super::{Encoder, Member, Piece};
use crate::Cancel;
use flate2::{Compress, Compression, Crc, FlushCompress};
use std::io;

pub(super) const ENCODER: Encoder =
    Encoder { piece_size: 512 << 10, history: 32 << 10, most_threads: 32, compress, begin };

const LEVEL: u32 = 6;
/// Deflate, with no name, no time and no operating system.
const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
const EMPTY_LAST_BLOCK: [u8; 2] = [3, 0];

fn compress(piece: &mut Piece, _: &Cancel) -> io::Result<()> {
    let (history, text) = piece.bytes.split_at(piece.history_len);
    let mut deflate = Compress::new(Compression::new(LEVEL), false);
    if !history.is_empty() {
        deflate.set_dictionary(history)?;
    }
    // With room for the worst case, one call takes all, and the room has no effect on the bytes.
    piece.compressed.reserve(text.len() + text.len() / 4 + 64);
    deflate.compress_vec(text, &mut piece.compressed, FlushCompress::Sync)?;
    let is_complete =
        deflate.total_in() == text.len() as u64 && piece.compressed.len() < piece.compressed.capacity();
    if is_complete { Ok(()) } else { Err(io::Error::other("deflate wrote more than its bound")) }
}

fn begin(output: &mut Vec<u8>) -> Box<dyn Member> {
    output.extend(HEADER);
    Box::new(Crc::new())
}

impl Member for Crc {
    fn update_checksum(&mut self, text: &[u8]) {
        self.update(text);
    }

    fn end(&mut self, output: &mut Vec<u8>) {
        output.extend(EMPTY_LAST_BLOCK);
        output.extend(self.sum().to_le_bytes());
        output.extend(self.amount().to_le_bytes());
    }
}
