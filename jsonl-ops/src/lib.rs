//! The jobs behind the `jsonl` command and the C library, one module each.
//!
//! This crate is internal: its API may change in any release. Use `jsonl-pipeline` or the C ABI.
#![forbid(unsafe_code)]
#![doc(hidden)]

mod block;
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
pub use jsonl_pipeline::job::{self as pull, Fields, Job};
pub use random::fresh_seed;

/// How a job that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// Lines were bad, and each was reported. The output is complete all the same.
    FoundBadLines,
}

/// The error for a job that a Cargo feature has left out.
pub fn without_feature(name: &str) -> jsonl_pipeline::Error {
    jsonl_pipeline::Error::Usage(format!("this library was built without the feature `{name}`"))
}
