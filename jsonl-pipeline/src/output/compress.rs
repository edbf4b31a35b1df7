//! The four compressors, each writing into a vector that the sink then empties.

use crate::{Compression, Result};
use std::borrow::Cow;
use std::io::{self, Write};

pub(super) trait Compressor: Write + Send {
    fn output(&mut self) -> &mut Vec<u8>;
    /// Ends the member, and returns the last of its bytes.
    fn end(self: Box<Self>) -> io::Result<Vec<u8>>;
}

macro_rules! compressors {
    ($($feature:literal: $type:ty,)*) => {$(
        #[cfg(feature = $feature)]
        impl Compressor for $type {
            fn output(&mut self) -> &mut Vec<u8> {
                self.get_mut()
            }

            fn end(self: Box<Self>) -> io::Result<Vec<u8>> {
                self.finish()
            }
        }
    )*};
}

compressors! {
    "gzip": flate2::write::GzEncoder<Vec<u8>>,
    "bzip2": bzip2::write::BzEncoder<Vec<u8>>,
    "zstd": zstd::stream::write::Encoder<'static, Vec<u8>>,
    "xz": liblzma::write::XzEncoder<Vec<u8>>,
}

/// Each at the level that its own command has by default, and with its checksum.
pub(super) fn new(format: Compression) -> Result<Box<dyn Compressor>> {
    match format {
        #[cfg(feature = "gzip")]
        Compression::Gzip => {
            Ok(Box::new(flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(6))))
        }
        #[cfg(feature = "bzip2")]
        Compression::Bzip2 => {
            Ok(Box::new(bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::new(9))))
        }
        #[cfg(feature = "zstd")]
        Compression::Zstd => {
            let mut encoder = zstd::stream::write::Encoder::new(Vec::new(), 3)?;
            encoder.include_checksum(true)?;
            Ok(Box::new(encoder))
        }
        #[cfg(feature = "xz")]
        Compression::Xz => Ok(Box::new(liblzma::write::XzEncoder::new(Vec::new(), 6))),
        _ => Err(format.not_built()),
    }
}

/// One complete member that holds `bytes`.
pub(super) fn member(format: Compression, bytes: &[u8]) -> io::Result<Cow<'_, [u8]>> {
    if format == Compression::None {
        return Ok(bytes.into());
    }
    let mut compressor = new(format)?;
    compressor.write_all(bytes)?;
    compressor.end().map(Cow::Owned)
}
