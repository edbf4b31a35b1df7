//! The four decompressors behind one step function.

use crate::{Compression, Result};

/// What one call did. Output counts even when the call then failed.
pub(super) struct Step {
    pub read: usize,
    pub written: usize,
    /// Whether the member is complete, or what is wrong with it.
    pub ended: Result<bool, String>,
}

/// Decompresses one member: a gzip member, a bzip2 or xz stream, or a zstd frame.
pub(super) trait Codec: Send {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step;
    /// Gets ready for the next member.
    fn restart(&mut self) -> Result<()>;
}

pub(super) fn new(format: Compression) -> Result<Box<dyn Codec>> {
    match format {
        #[cfg(feature = "gzip")]
        Compression::Gzip => Ok(Box::new(gzip()?)),
        #[cfg(feature = "bzip2")]
        Compression::Bzip2 => Ok(Box::new(Bzip2::new()?)),
        #[cfg(feature = "xz")]
        Compression::Xz => Ok(Box::new(xz()?)),
        #[cfg(feature = "zstd")]
        Compression::Zstd => Ok(Box::new(Zstd::new()?)),
        _ => Err(format.not_built()),
    }
}

/// These three libraries share zlib's shape, with running totals.
#[cfg(any(feature = "gzip", feature = "bzip2", feature = "xz"))]
macro_rules! codec {
    ($new:ident() -> $type:ty = $make:expr, $method:ident($($flush:expr)?) until $end:path) => {
        fn $new() -> Result<$type> {
            Ok($make)
        }

        impl Codec for $type {
            fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
                let read = self.total_in();
                let written = self.total_out();
                let status = self.$method(input, output $(, $flush)?);
                Step {
                    read: (self.total_in() - read) as usize,
                    written: (self.total_out() - written) as usize,
                    ended: status.map(|status| status == $end).map_err(|error| error.to_string()),
                }
            }

            fn restart(&mut self) -> Result<()> {
                *self = $new()?;
                Ok(())
            }
        }
    };
}

#[cfg(feature = "gzip")]
codec!(
    gzip() -> flate2::Decompress = flate2::Decompress::new_gzip(15),
    decompress(flate2::FlushDecompress::None) until flate2::Status::StreamEnd
);

#[cfg(feature = "bzip2")]
codec!(bzip2() -> bzip2::Decompress = bzip2::Decompress::new(false), decompress() until bzip2::Status::StreamEnd);

/// Decodes each block in pieces of one size. The library does not count the output of a call that fails within a block,
/// so the text before such damage would otherwise depend on the sizes of the reads.
#[cfg(feature = "bzip2")]
struct Bzip2 {
    decoder: bzip2::Decompress,
    piece: Vec<u8>,
    unread: std::ops::Range<usize>,
    /// What follows the piece.
    ended: Result<bool, String>,
}

#[cfg(feature = "bzip2")]
impl Bzip2 {
    fn new() -> Result<Self> {
        Ok(Bzip2 { decoder: bzip2()?, piece: vec![0; 16 << 10], unread: 0..0, ended: Ok(false) })
    }
}

#[cfg(feature = "bzip2")]
impl Codec for Bzip2 {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        if self.unread.is_empty() {
            // Without input a call ends with its block, and without room it ends before the next one's text.
            let Step { written, ended, .. } = self.decoder.step(&[], &mut self.piece);
            if written == 0 && ended == Ok(false) {
                return self.decoder.step(input, &mut []);
            }
            self.unread = 0..written;
            self.ended = ended;
        }
        let written = self.unread.len().min(output.len());
        output[..written].copy_from_slice(&self.piece[self.unread.start..][..written]);
        self.unread.start += written;
        Step { read: 0, written, ended: if self.unread.is_empty() { self.ended.clone() } else { Ok(false) } }
    }

    fn restart(&mut self) -> Result<()> {
        self.unread = 0..0;
        self.decoder.restart()
    }
}

// The memory limit leaves room for the largest dictionary that xz writes, 1.5 GiB.
#[cfg(feature = "xz")]
codec!(
    xz() -> liblzma::stream::Stream = liblzma::stream::Stream::new_stream_decoder(2 << 30, 0).map_err(std::io::Error::from)?,
    process(liblzma::stream::Action::Run) until liblzma::stream::Status::StreamEnd
);

#[cfg(feature = "zstd")]
struct Zstd {
    decoder: zstd::stream::raw::Decoder<'static>,
    /// The input that completes the next block. A call that fails reports no output, so each call
    /// gets one block at most, and the good blocks before a bad one are not lost with it.
    wanted: usize,
    /// The output was full, so the decoder may hold more of the last block.
    is_flushing: bool,
}

#[cfg(feature = "zstd")]
impl Zstd {
    fn new() -> Result<Self> {
        let mut decoder = zstd::stream::raw::Decoder::new()?;
        let window_log = if cfg!(target_pointer_width = "64") { 31 } else { 30 };
        decoder.set_parameter(zstd::stream::raw::DParameter::WindowLogMax(window_log))?;
        Ok(Zstd { decoder, wanted: 1, is_flushing: false })
    }
}

#[cfg(feature = "zstd")]
impl Codec for Zstd {
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Step {
        use zstd::stream::raw::Operation;
        // `wanted` includes the next block's header, which may be the bad one.
        let before_header = self.wanted.saturating_sub(crate::container::zstd::BlockHeader::LEN);
        let len = if before_header > 0 { before_header } else { self.wanted };
        let len = if self.is_flushing { 1 } else { len }.min(input.len());
        match self.decoder.run_on_buffers(&input[..len], output) {
            Ok(status) => {
                (self.wanted, self.is_flushing) =
                    (status.remaining.max(1), status.bytes_written == output.len());
                Step {
                    read: status.bytes_read,
                    written: status.bytes_written,
                    ended: Ok(status.remaining == 0),
                }
            }
            Err(error) => Step { read: 0, written: 0, ended: Err(error.to_string()) },
        }
    }

    fn restart(&mut self) -> Result<()> {
        Ok(())
    }
}
