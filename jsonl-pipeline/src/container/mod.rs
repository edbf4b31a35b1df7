//! The framing around compressed blocks, for the code that writes or reads blocks on several threads.

#[cfg(feature = "bzip2")]
pub(crate) mod bzip2;
#[cfg(feature = "xz")]
pub(crate) mod xz;
#[cfg(feature = "zstd")]
pub(crate) mod zstd;
