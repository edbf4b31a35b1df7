//! Inputs and workloads for the benchmarks.

pub mod contest;
pub mod log_record;
pub mod shapes;
pub mod work;
