//! Compresses text in pieces, which threads can share, and joins those into one ordinary member.
//!
//! A piece ends at a fixed length or at a flush, and is compressed by a new encoder. So the bytes depend neither
//! on the number of threads nor on the sizes of the writes.

#[cfg(feature = "bzip2")]
mod bzip2;
#[cfg(feature = "gzip")]
mod gzip;
#[cfg(feature = "xz")]
mod xz;
#[cfg(feature = "zstd")]
mod zstd;

use crate::pool::OrderedTasks;
use crate::{Cancel, Compression, Result};
use std::borrow::Cow;
use std::io;

/// The history that even the smallest piece gets. Loading all of it would make each flush slow.
const LEAST_HISTORY: usize = 16 << 10;

/// The threads that may compress, the caller's among them.
#[derive(Clone)]
pub(super) struct Threads {
    pub count: usize,
    /// Once it is cancelled, a slow compressor finishes as fast as it can.
    pub cancel: Cancel,
}

impl Default for Threads {
    fn default() -> Self {
        Threads { count: 1, cancel: Cancel::new() }
    }
}

impl Threads {
    /// A queue for tasks that compress with `format`.
    pub fn tasks<T: Send + 'static>(&self, format: Compression) -> Result<OrderedTasks<T>> {
        Ok(OrderedTasks::new(self.count.min(Encoder::of(format)?.most_threads), &self.cancel))
    }
}

/// How one format is written.
struct Encoder {
    piece_size: usize,
    /// How much of the text before a piece its matches may refer to.
    history: usize,
    /// It bounds the memory.
    most_threads: usize,
    compress: fn(&mut Piece, &Cancel) -> io::Result<()>,
    /// Writes a member's header.
    begin: fn(&mut Vec<u8>) -> Box<dyn Member>,
}

impl Encoder {
    fn of(format: Compression) -> Result<&'static Encoder> {
        match format {
            #[cfg(feature = "gzip")]
            Compression::Gzip => Ok(&gzip::ENCODER),
            #[cfg(feature = "bzip2")]
            Compression::Bzip2 => Ok(&bzip2::ENCODER),
            #[cfg(feature = "zstd")]
            Compression::Zstd => Ok(&zstd::ENCODER),
            #[cfg(feature = "xz")]
            Compression::Xz => Ok(&xz::ENCODER),
            _ => Err(format.not_built()),
        }
    }
}

/// Joins the compressed pieces of a member.
trait Member: Send {
    /// Sees all text, in order, while it is still in the cache.
    fn update_checksum(&mut self, _text: &[u8]) {}

    fn add(&mut self, piece: &Piece, output: &mut Vec<u8>) -> io::Result<()> {
        output.extend_from_slice(&piece.compressed);
        Ok(())
    }

    fn end(&mut self, output: &mut Vec<u8>);
}

#[derive(Default)]
struct Piece {
    /// The history, and then the text.
    bytes: Vec<u8>,
    history_len: usize,
    compressed: Vec<u8>,
}

impl Piece {
    fn text(&self) -> &[u8] {
        &self.bytes[self.history_len..]
    }
}

/// Writes one member into a vector that its owner empties.
pub(super) struct Compressor {
    encoder: &'static Encoder,
    member: Box<dyn Member>,
    /// The piece that is being filled.
    open: Piece,
    /// Finished pieces, for their memory.
    free: Vec<Piece>,
    tasks: OrderedTasks<io::Result<Piece>>,
    pub output: Vec<u8>,
}

impl Compressor {
    pub fn new(format: Compression, threads: &Threads) -> Result<Self> {
        let encoder = Encoder::of(format)?;
        let mut output = Vec::new();
        let member = (encoder.begin)(&mut output);
        let tasks = threads.tasks(format)?;
        Ok(Compressor { encoder, member, open: Piece::default(), free: Vec::new(), tasks, output })
    }

    /// Takes `text` up to the end of a piece, and returns the rest.
    pub fn write<'t>(&mut self, text: &'t [u8]) -> io::Result<&'t [u8]> {
        let room = self.encoder.piece_size - self.open.text().len();
        let (taken, rest) = text.split_at(room.min(text.len()));
        self.member.update_checksum(taken);
        self.open.bytes.extend_from_slice(taken);
        if taken.len() == room {
            self.submit();
            while let Some(piece) = self.tasks.take_due() {
                self.add(piece?)?;
            }
        }
        Ok(rest)
    }

    /// Puts all text so far into the output. Only gzip and zstd can then be decoded without the member's end.
    pub fn flush(&mut self) -> io::Result<()> {
        if !self.open.text().is_empty() {
            self.submit();
        }
        while let Some(piece) = self.tasks.take() {
            self.add(piece?)?;
        }
        Ok(())
    }

    /// Ends the member, and returns the last of its bytes.
    pub fn end(mut self) -> io::Result<Vec<u8>> {
        self.flush()?;
        self.member.end(&mut self.output);
        Ok(self.output)
    }

    fn submit(&mut self) {
        let full = &self.open;
        let history_len =
            self.encoder.history.min(full.text().len().max(LEAST_HISTORY)).min(full.bytes.len());
        let mut next = self.free.pop().unwrap_or_default();
        next.bytes.clear();
        next.bytes.extend_from_slice(&full.bytes[full.bytes.len() - history_len..]);
        next.history_len = history_len;
        let mut piece = std::mem::replace(&mut self.open, next);
        let compress = self.encoder.compress;
        self.tasks.submit(move |cancel| {
            piece.compressed.clear();
            compress(&mut piece, cancel).map(|()| piece)
        });
    }

    fn add(&mut self, piece: Piece) -> io::Result<()> {
        self.member.add(&piece, &mut self.output)?;
        self.free.push(piece);
        Ok(())
    }
}

/// One complete member that holds `text`.
pub(super) fn member(format: Compression, text: &[u8]) -> io::Result<Cow<'_, [u8]>> {
    if format == Compression::None {
        return Ok(text.into());
    }
    member_on(&Threads::default(), format, text).map(Cow::Owned)
}

/// As [`member`], for a format that compresses.
pub(super) fn member_on(threads: &Threads, format: Compression, mut text: &[u8]) -> io::Result<Vec<u8>> {
    let mut compressor = Compressor::new(format, threads)?;
    while !text.is_empty() {
        text = compressor.write(text)?;
    }
    compressor.end()
}
