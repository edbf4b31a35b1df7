//! One bzip2 stream from blocks that were each compressed as a stream of their own.

use super::{Encoder, Member, Piece};
use crate::Cancel;
use crate::container::bzip2::{self as container, StreamWriter};
use std::io;

pub(super) const ENCODER: Encoder =
    Encoder { piece_size: 880_000, history: 0, most_threads: 16, compress, begin };

const LEVEL: u8 = 9;
/// The most that a block holds after run-length encoding, less a margin.
const BLOCK_CAPACITY: usize = 899_000;

/// Makes one stream of one block, or two if run-length encoding could make the text too long for that. Each
/// follows its length.
fn compress(piece: &mut Piece, _: &Cancel) -> io::Result<()> {
    let text = &piece.bytes;
    // Each run of four equal bytes gains a count.
    let starts_run = |bytes: &&[u8]| bytes[0] != bytes[1] && bytes[1..4] == bytes[2..5];
    let blocks = if text.len() + text.windows(5).filter(starts_run).count() < BLOCK_CAPACITY { 1 } else { 2 };
    for block in text.chunks(text.len().div_ceil(blocks)) {
        let mut stream = Vec::new();
        container::compress(block, LEVEL.into(), &mut stream)?;
        piece.compressed.extend(stream.len().to_ne_bytes());
        piece.compressed.extend(stream);
    }
    Ok(())
}

fn begin(output: &mut Vec<u8>) -> Box<dyn Member> {
    Box::new(StreamWriter::begin(LEVEL, output))
}

impl Member for StreamWriter {
    fn add(&mut self, piece: &Piece, output: &mut Vec<u8>) -> io::Result<()> {
        let mut rest = &piece.compressed[..];
        while let Some((len, streams)) = rest.split_first_chunk() {
            let stream;
            (stream, rest) = streams.split_at(usize::from_ne_bytes(*len));
            self.add_block(stream, container::blocks_of(stream)?, output);
        }
        Ok(())
    }

    fn end(&mut self, output: &mut Vec<u8>) {
        StreamWriter::end(self, output);
    }
}
