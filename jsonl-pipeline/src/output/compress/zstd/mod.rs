//! One zstd frame from the blocks of pieces that were each compressed as a frame of their own.
//!
//! `zstdmt` was passed over: without a thread of its own it writes other bytes, so the output would depend on
//! whether one was allowed.
//!
//! A frame's first block brings its own entropy tables, and its matches into the history are as good in the joined
//! frame. Only the repeated offsets differ there: they are those that the piece before has left, not the initial
//! ones. libzstd has no public way to forbid their use, so `repeats` checks for it. In the rare piece that has
//! such a match, the first bytes are stored as they are, and the rest is compressed again.

mod repeats;

use super::{Encoder, Member, Piece};
use crate::Cancel;
use crate::container::zstd::{BLOCK_SIZE, BlockHeader, BlockKind, HAS_CHECKSUM, MAGIC, header_len};
use std::io;
use xxhash_rust::xxh64::Xxh64;
use zstd::zstd_safe::{self, CCtx, CParameter};

pub(super) const ENCODER: Encoder =
    Encoder { piece_size: (1 << WINDOW_LOG) - HISTORY, history: HISTORY, most_threads: 8, compress, begin };

const LEVEL: i32 = 3;
/// The window holds a piece and its history, so no match can reach past it.
const WINDOW_LOG: u8 = 22;
const HISTORY: usize = 1 << 20;
/// The shortest match that libzstd finds. A piece that starts with a run this long would repeat the offset 1.
const SHORTEST_RUN: usize = 4;

fn compress(piece: &mut Piece, _: &Cancel) -> io::Result<()> {
    let Piece { bytes, history_len, compressed } = piece;
    let is_first = *history_len == 0;
    let mut start = *history_len;
    let mut raw_len = 16;
    while let Some(first) = bytes.get(start) {
        let run = bytes[start..].iter().take(BLOCK_SIZE).take_while(|&byte| byte == first).count();
        if run >= SHORTEST_RUN && !is_first {
            BlockHeader { is_last: false, kind: BlockKind::Run, size: run }.write(compressed);
            compressed.push(*first);
            start += run;
            continue;
        }
        let (history, text) = bytes.split_at(start);
        let frame =
            frame_of(history, text).map_err(|code| io::Error::other(zstd_safe::get_error_name(code)))?;
        let blocks =
            blocks_of(&frame).ok_or_else(|| io::Error::other("the zstd encoder made no whole frame"))?;
        if is_first || repeats::are_independent(&blocks) {
            for (header, content) in blocks {
                BlockHeader { is_last: false, ..header }.write(compressed);
                compressed.extend_from_slice(content);
            }
            break;
        }
        for raw in text[..raw_len.min(text.len())].chunks(BLOCK_SIZE) {
            BlockHeader { is_last: false, kind: BlockKind::Raw, size: raw.len() }.write(compressed);
            compressed.extend_from_slice(raw);
            start += raw.len();
        }
        raw_len *= 4;
    }
    Ok(())
}

fn frame_of(history: &[u8], text: &[u8]) -> Result<Vec<u8>, zstd_safe::ErrorCode> {
    let mut context = CCtx::create();
    context.set_parameter(CParameter::CompressionLevel(LEVEL))?;
    context.ref_prefix(history)?;
    let mut frame = Vec::with_capacity(zstd_safe::compress_bound(text.len()));
    context.compress2(&mut frame, text)?;
    Ok(frame)
}

fn blocks_of(frame: &[u8]) -> Option<Vec<(BlockHeader, &[u8])>> {
    let mut rest = frame.get(header_len(*frame.get(MAGIC.len())?)..)?;
    let mut blocks = Vec::new();
    loop {
        let header = BlockHeader::parse(rest.first_chunk()?)?;
        let content;
        (content, rest) = rest[BlockHeader::LEN..].split_at_checked(header.stored_len())?;
        blocks.push((header, content));
        if header.is_last {
            return Some(blocks);
        }
    }
}

fn begin(output: &mut Vec<u8>) -> Box<dyn Member> {
    output.extend(MAGIC);
    output.extend([HAS_CHECKSUM, (WINDOW_LOG - 10) << 3]);
    Box::new(Xxh64::new(0))
}

impl Member for Xxh64 {
    fn update_checksum(&mut self, text: &[u8]) {
        self.update(text);
    }

    fn end(&mut self, output: &mut Vec<u8>) {
        BlockHeader { is_last: true, kind: BlockKind::Raw, size: 0 }.write(output);
        output.extend((self.digest() as u32).to_le_bytes());
    }
}
