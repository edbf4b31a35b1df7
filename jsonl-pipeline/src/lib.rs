//! Reads and writes JSON Lines: files, pipes and buffers, compressed or not, on all cores.
//!
//! One record at a time:
//!
//! ```
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../samples/events.jsonl");
//! let mut reader = jsonl_pipeline::Reader::open(path)?;
//! while let Some(record) = reader.next_record()? {
//!     println!("{:?}", record.get("level"));
//! }
//! # Ok::<(), jsonl_pipeline::Error>(())
//! ```
//!
//! The same on all cores, in no particular order:
//!
//! ```
//! # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../samples/events.jsonl");
//! jsonl_pipeline::for_each(path, |record| Ok(println!("{:?}", record.get("level"))))?;
//! # Ok::<(), jsonl_pipeline::Error>(())
//! ```
//!
//! [`Pipeline`] adds options, an ordered map, a fold and the handling of bad lines. [`Writer`] writes.

mod compression;
mod cut;
mod diagnostic;
mod engine;
mod error;
mod input;
#[cfg(feature = "simd-json")]
mod mutable;
mod options;
mod output;
mod parallel;
mod pipeline;
mod reader;
mod source;

pub use compression::Compression;
pub use diagnostic::{Diagnostic, Severity};
pub use error::{Error, Result};
#[cfg(feature = "serde")]
pub use jsonl_core::DeserializeError;
pub use jsonl_core::{
    BadLine, Elements, ErrorKind, Finding, Kernel, KernelError, Kind, LineCount, Lines, Members, Number,
    ParseOptions, Parser, Paths, PointerError, PushParser, Record, Records, Style, Text, Validator, Value,
    ValueError, WriteError, Writer as RecordBuilder, check_line, count_lines, is_blank, media,
};
#[cfg(feature = "simd-json")]
pub use mutable::to_simd_json;
pub use options::{Cancel, Encoding, OnError, Options};
pub use output::{Sink, Writer};
pub use parallel::for_each;
pub use pipeline::{Pipeline, Progress, Summary};
pub use reader::Reader;
pub use source::Source;

/// What the jobs and bindings of this project build on. It may change in any release.
#[doc(hidden)]
pub mod job {
    pub use crate::engine::{Chunk, Log, Turn};
    pub use crate::input::{Decoded, Got};
    pub use crate::reader::Cursor;
}
