//! The compression of a file's pages.

use jsonl_pipeline::{Error, Result};
use parquet::basic::{BrotliLevel, Compression, GzipLevel, ZstdLevel};
use std::str::FromStr;

/// Parsed from `zstd`, `snappy`, `gzip`, `lz4`, `brotli` or `none`, with a level after a colon if it has levels.
/// The default is `zstd:3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Codec(pub(super) Compression);

impl Default for Codec {
    fn default() -> Self {
        Codec(Compression::ZSTD(ZstdLevel::try_new(3).unwrap_or_default()))
    }
}

impl FromStr for Codec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Codec> {
        let (name, level) = text.split_once(':').map_or((text, None), |(name, level)| (name, Some(level)));
        let level_or = |usual: u8| level.map_or(Some(usual), |level| level.parse().ok());
        let codec = || {
            Some(match (name.to_ascii_lowercase().as_str(), level) {
                ("zstd", None) => Codec::default().0,
                ("zstd", _) => Compression::ZSTD(
                    ZstdLevel::try_new(level_or(0).filter(|&level| level > 0)?.into()).ok()?,
                ),
                ("gzip", _) => Compression::GZIP(GzipLevel::try_new(level_or(6)?.into()).ok()?),
                ("brotli", _) => Compression::BROTLI(BrotliLevel::try_new(level_or(4)?.into()).ok()?),
                ("snappy", None) => Compression::SNAPPY,
                ("lz4", None) => Compression::LZ4_RAW,
                ("none" | "uncompressed", None) => Compression::UNCOMPRESSED,
                _ => return None,
            })
        };
        codec().map(Codec).ok_or_else(|| {
            Error::Usage(format!(
                "the option `compression` takes zstd, snappy, gzip, lz4, brotli or none, or a level as in zstd:9 (up to 22; \
                 gzip up to 9, brotli up to 11), and not {text:?}"
            ))
        })
    }
}
