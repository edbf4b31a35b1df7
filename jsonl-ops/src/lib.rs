//! The jobs behind the `jsonl` command and the C library, one module each.
//!
//! This crate is internal: its API may change in any release. Use `jsonl-pipeline` or the C ABI.
#![forbid(unsafe_code)]
#![doc(hidden)]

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

pub mod count;
#[cfg(feature = "csv")]
pub mod csv;
#[cfg(feature = "query")]
pub mod dedup;
pub mod fmt;
pub mod from_json;
#[cfg(feature = "query")]
pub mod group;
pub mod head;
#[cfg(feature = "query")]
pub mod join;
pub mod normalize;
#[cfg(feature = "query")]
pub mod query;
pub mod repair;
pub mod sample;
#[cfg(feature = "schema")]
pub mod schema;
pub mod shuffle;
pub mod slice;
#[cfg(feature = "query")]
pub mod sort;
pub mod split;
pub mod stats;
pub mod tail;
pub mod to_json;
pub mod validate;

#[cfg(feature = "arrow")]
pub use jsonl_arrow as arrow;
#[cfg(feature = "parquet")]
pub use jsonl_arrow::parquet;
pub use jsonl_pipeline::job::{self as pull, Fields, Job};
use jsonl_pipeline::{Error, Options, Result};
pub use random::fresh_seed;
use std::path::Path;

/// How a job that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// Lines were bad, and each was reported. The output is complete all the same.
    FoundBadLines,
}

/// The error for a job that a Cargo feature has left out.
pub fn without_feature(name: &str) -> Error {
    Error::Usage(format!("this library was built without the feature `{name}`"))
}

/// For the bindings: `options` with the JSON Schema that is in `file`, or is `text`, if either is given.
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
