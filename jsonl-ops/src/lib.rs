//! The jobs behind the `jsonl` command and the C library, one module each.
//!
//! This crate is internal: its API may change in any release. Use `jsonl-pipeline` or the C ABI.
#![forbid(unsafe_code)]
#![doc(hidden)]

mod block;
mod text;
mod unchecked;

pub mod count;
#[cfg(feature = "csv")]
pub mod csv;
pub mod fmt;
pub mod from_json;
pub mod head;
pub mod normalize;
#[cfg(feature = "query")]
pub mod query;
pub mod repair;
pub mod sample;
pub mod split;
pub mod stats;
pub mod tail;
pub mod to_json;
pub mod validate;

#[cfg(feature = "arrow")]
pub use jsonl_arrow as arrow;
pub use jsonl_pipeline::job::{self as pull, Fields, Job};

/// How a job that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// Lines were bad, and each was reported. The output is complete all the same.
    FoundBadLines,
}
