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
//! [`job`] is what the commands are built on.

// For the helpers that unit tests share with the other tests.
#[cfg(test)]
extern crate self as jsonl_pipeline;

#[cfg(feature = "tokio")]
pub mod asynchronous;
mod chunker;
mod compression;
mod container;
mod content;
mod cursor;
mod diagnostic;
mod engine;
mod error;
mod file_id;
mod framing;
mod input;
pub mod job;
mod local;
#[cfg(feature = "simd-json")]
mod mutable;
mod options;
mod output;
mod parallel;
mod pipeline;
mod pool;
mod reader;
mod schema;
mod source;
mod spill;
mod spool;
mod wait;

pub use compression::Compression;
pub use diagnostic::{Diagnostic, Severity};
pub use error::{Error, Result};
pub use framing::Framing;
#[cfg(feature = "serde")]
pub use jsonl_core::DeserializeError;
pub use jsonl_core::{
    BadLine, Elements, ErrorKind, Field, FieldError, Finding, Kernel, KernelError, Kind, LineCount, Lines,
    Members, Node, Number, OwnedValue, ParseOptions, Parser, Paths, PointerError, PushParser, Record,
    Records, Row, RowBatch, Rows, Style, Text, Validator, Value, ValueError, WriteError,
    Writer as RecordBuilder, check_line, column_after, count_lines, is_blank, media,
};
#[cfg(feature = "schema")]
pub use jsonl_schema::{JsonSchema, SchemaBuilder, SchemaError, Violation};
pub use local::{LocalReader, LocalWriter};
#[cfg(feature = "simd-json")]
pub use mutable::to_simd_json;
pub use options::{Cancel, Encoding, OnError, Options};
pub use output::{Format, Palette, Sink, SinkOptions, Writer};
pub use parallel::for_each;
pub use pipeline::{Pipeline, Progress, Summary};
pub use reader::Reader;
pub use source::Source;
