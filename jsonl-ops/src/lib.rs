//! The jobs of the `jsonl` command, for Rust: check, repair, query, convert, sort and split JSON Lines of any size.
//!
//! Each job is a builder, which [`Operation`] runs. Sources, sinks, options and errors are those of [`pipeline`].
//!
//! ```
//! use jsonl_ops::pipeline::Sink;
//! use jsonl_ops::{Operation, Repair};
//!
//! let mut repaired = Vec::new();
//! let report = Repair::new().run(b"{id: 7,}\n", Sink::writer(&mut repaired))?;
//! assert_eq!((&repaired[..], report.diagnostics.len()), (&b"{\"id\": 7}\n"[..], 2));
//! # Ok::<(), jsonl_ops::pipeline::Error>(())
//! ```
#![forbid(unsafe_code)]

mod api;
mod block;
mod few_values;
#[cfg(feature = "query")]
mod keys;
#[cfg(feature = "query")]
mod place;
mod random;
mod table;
mod text;
mod unchecked;

// The workings of the jobs, for the bindings and the fuzz targets. They may change in any release.
#[cfg(all(feature = "csv", feature = "parquet", feature = "query", feature = "schema"))]
#[doc(hidden)]
pub mod bindings;
#[doc(hidden)]
pub mod count;
#[cfg(feature = "csv")]
#[doc(hidden)]
pub mod csv;
#[cfg(feature = "query")]
#[doc(hidden)]
pub mod dedup;
#[doc(hidden)]
pub mod fmt;
#[doc(hidden)]
pub mod from_json;
#[cfg(feature = "query")]
#[doc(hidden)]
pub mod group;
#[doc(hidden)]
pub mod head;
#[cfg(feature = "query")]
#[doc(hidden)]
pub mod join;
#[doc(hidden)]
pub mod normalize;
#[cfg(feature = "query")]
#[doc(hidden)]
pub mod query;
#[doc(hidden)]
pub mod repair;
#[doc(hidden)]
pub mod sample;
#[cfg(feature = "schema")]
#[doc(hidden)]
pub mod schema;
#[doc(hidden)]
pub mod shuffle;
#[doc(hidden)]
pub mod slice;
#[cfg(feature = "query")]
#[doc(hidden)]
pub mod sort;
#[doc(hidden)]
pub mod split;
#[doc(hidden)]
pub mod stats;
#[doc(hidden)]
pub mod tail;
#[doc(hidden)]
pub mod to_json;
#[doc(hidden)]
pub mod validate;

pub use api::*;
#[cfg(feature = "arrow")]
#[doc(hidden)]
pub use jsonl_arrow as arrow;
#[cfg(feature = "parquet")]
#[doc(hidden)]
pub use jsonl_arrow::parquet;
#[doc(hidden)]
pub use jsonl_pipeline::job::{self as pull, Fields};
pub use jsonl_pipeline::{self as pipeline, job::Job};
use jsonl_pipeline::{Error, Options, Result};
#[doc(hidden)]
pub use random::fresh_seed;
use std::path::Path;

/// How a job that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Any bad lines were skipped, as the options allow.
    Done,
    /// Lines were bad, and each was reported. The output is complete all the same.
    FoundBadLines,
}

/// The error for a job that a Cargo feature has left out.
#[doc(hidden)]
pub fn without_feature(name: &str) -> Error {
    Error::Usage(format!("this library was built without the feature `{name}`"))
}

/// For the bindings: `options` with the JSON Schema that is in `file`, or is `text`, if either is given.
#[doc(hidden)]
pub fn with_schema(
    options: Options,
    file: Option<&Path>,
    text: Option<&str>,
    check_formats: bool,
) -> Result<Options> {
    #[cfg(feature = "schema")]
    let builder = jsonl_pipeline::JsonSchema::builder().check_formats(check_formats);
    match (file, text) {
        (None, None) if check_formats => {
            Err(Error::Usage("the option `check_formats` needs a JSON Schema".into()))
        }
        (None, None) => Ok(options),
        (Some(_), Some(_)) => Err(Error::Usage("a JSON Schema is given both as a file and as text".into())),
        #[cfg(feature = "schema")]
        (Some(file), None) => Ok(options.schema(&builder.open(file)?)),
        #[cfg(feature = "schema")]
        (None, Some(text)) => Ok(options.schema(&builder.parse(text)?)),
        #[cfg(not(feature = "schema"))]
        _ => Err(without_feature("schema")),
    }
}
