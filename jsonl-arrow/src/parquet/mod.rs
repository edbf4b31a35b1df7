//! Converts records to a Parquet file, and back. It needs the feature `parquet`.
//!
//! ```
//! use jsonl_arrow::parquet::{ReadOptions, WriteOptions, read, write};
//! use jsonl_pipeline::job::Job;
//! use jsonl_pipeline::{Pipeline, Sink, Source};
//!
//! let (mut file, mut records) = (Vec::new(), Vec::new());
//! let job = Job::new(Pipeline::default(), vec![Source::slice(b"{\"a\":1}\n{\"b\":[2]}")], Sink::writer(&mut file))?;
//! job.run(|job| write(job, &WriteOptions::new())).0?;
//! let job = Job::new(Pipeline::default(), vec![Source::slice(&file)], Sink::writer(&mut records))?;
//! job.run(|job| read(job, &ReadOptions::new())).0?;
//! assert_eq!(records, b"{\"a\":1,\"b\":null}\n{\"a\":null,\"b\":[2]}\n");
//! # Ok::<(), jsonl_pipeline::Error>(())
//! ```

mod read;
mod write;

pub use read::{ReadOptions, read};
pub use write::{Codec, WriteOptions, write};

/// The key of a file's metadata that names its column of other members, which are the record's own again when read.
const OTHER_MEMBERS_KEY: &str = "jsonl:other_members";
