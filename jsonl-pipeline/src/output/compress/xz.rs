//! One xz stream with a block for each piece. The blocks state their sizes, so that readers can share them too.
//!
//! liblzma's `parallel` was passed over: it starts a thread even when asked for one, and fails if that is refused.

use super::{Encoder, Member, Piece};
use crate::Cancel;
use crate::container::xz::{HAS_SIZES, Index, pad, push_crc, push_number};
use liblzma::stream::{Filters, LzmaOptions, Stream};
use liblzma::write::XzEncoder;
use std::io::{self, Write};

pub(super) const ENCODER: Encoder =
    Encoder { piece_size: 8 << 20, history: 0, most_threads: 4, compress, begin };

const PRESET: u32 = 6;
const FASTEST_PRESET: u32 = 0;
const CHECK_CRC32: u8 = 1;
const LZMA2_FILTER: u8 = 0x21;
const SMALLEST_DICTIONARY: usize = 4 << 10;
const BYTES_BETWEEN_CANCEL_CHECKS: usize = 64 << 10;

fn compress(piece: &mut Piece, cancel: &Cancel) -> io::Result<()> {
    // A piece takes seconds. What a cancelled job has written to a stream is still due, but not at any price.
    if !lzma2(piece, PRESET, cancel)? {
        lzma2(piece, FASTEST_PRESET, &Cancel::new())?;
    }
    Ok(())
}

/// The encoder's memory is a dozen times this, so it is no larger than the text needs.
fn dictionary_size(piece: &Piece) -> u32 {
    piece.text().len().max(SMALLEST_DICTIONARY).next_power_of_two() as u32
}

/// Whether it came to the end before `cancel` was cancelled.
fn lzma2(piece: &mut Piece, preset: u32, cancel: &Cancel) -> io::Result<bool> {
    let mut options = LzmaOptions::new_preset(preset)?;
    options.dict_size(dictionary_size(piece));
    piece.compressed.clear();
    let stream = Stream::new_raw_encoder(Filters::new().lzma2(&options))?;
    let mut encoder = XzEncoder::new_stream(&mut piece.compressed, stream);
    for text in piece.bytes.chunks(BYTES_BETWEEN_CANCEL_CHECKS) {
        if cancel.check().is_err() {
            return Ok(false);
        }
        encoder.write_all(text)?;
    }
    encoder.finish().map(|_| true)
}

fn begin(output: &mut Vec<u8>) -> Box<dyn Member> {
    let index = Index::new(CHECK_CRC32);
    index.write_stream_header(output);
    Box::new(index)
}

impl Member for Index {
    fn add(&mut self, piece: &Piece, output: &mut Vec<u8>) -> io::Result<()> {
        let start = output.len();
        output.extend([0, HAS_SIZES]);
        push_number(output, piece.compressed.len() as u64);
        push_number(output, piece.text().len() as u64);
        let dictionary_code = 2 * (dictionary_size(piece).ilog2() - SMALLEST_DICTIONARY.ilog2());
        output.extend([LZMA2_FILTER, 1, dictionary_code as u8]);
        pad(output, start);
        output[start] = ((output.len() - start) / 4) as u8;
        push_crc(output, start);

        output.extend_from_slice(&piece.compressed);
        let checksum = crc32fast::hash(piece.text()).to_le_bytes();
        self.add_block(output.len() - start + checksum.len(), piece.text().len());
        pad(output, start);
        output.extend(checksum);
        Ok(())
    }

    fn end(&mut self, output: &mut Vec<u8>) {
        self.write_stream_end(output);
    }
}
