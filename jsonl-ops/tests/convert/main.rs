//! Properties of the jobs that repair and convert.

mod harness;

#[cfg(feature = "csv")]
mod csv;
mod from_json;
mod repair;
