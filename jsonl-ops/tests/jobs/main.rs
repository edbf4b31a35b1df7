//! Properties of the jobs that repair, convert, reorder and combine.

mod harness;

#[cfg(feature = "csv")]
mod csv;
#[cfg(feature = "query")]
mod datasets;
mod from_json;
mod repair;
