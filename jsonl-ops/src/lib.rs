//! The jobs behind the `jsonl` command and the C library, one module each.
//!
//! This crate is internal: its API may change in any release. Use `jsonl-pipeline` or the C ABI.
#![forbid(unsafe_code)]
#![doc(hidden)]

mod fields;
mod held;
mod job;

#[cfg(feature = "arrow")]
pub mod arrow;
pub mod count;
#[cfg(feature = "csv")]
pub mod csv;
pub mod fmt;
pub mod from_json;
pub mod head;
pub mod normalize;
pub mod pull;
#[cfg(feature = "query")]
pub mod query;
pub mod repair;
pub mod sample;
pub mod split;
pub mod stats;
pub mod tail;
pub mod to_json;
pub mod validate;

pub use fields::Fields;
pub use job::{Job, Outcome};
