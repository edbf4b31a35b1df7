//! Inputs and workloads for the benchmarks.

pub mod contest;
pub mod log_record;
pub mod shapes;
pub mod work;

/// The manual's Rust examples are compiled here, as the published crates cannot reach outside their folders.
#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
#[doc = include_str!("../../README.md")]
struct Manual;
