//! Reads JSON Lines as Arrow batches, with a schema that is given or inferred from the whole input.
//!
//! The batches are made for the Arrow C data interface, where an array has buffers but no type: each has the plainest
//! type of its layout, such as binary for text, and [`Table::schema`] has the true types.
//!
//! ```
//! use jsonl_pipeline::job::Job;
//! use jsonl_pipeline::{Pipeline, Source};
//! use std::sync::Arc;
//!
//! let input = Source::slice(b"{\"id\":1}\n{\"id\":2.5}\n");
//! let mut job = Job::without_output(Pipeline::default(), vec![input])?;
//! let table = Arc::new(jsonl_arrow::Table::infer(&mut job, None, jsonl_arrow::MAX_HELD)?);
//! assert_eq!(table.schema().field(0).data_type().to_string(), "Float64");
//! for batch in table.batches(Pipeline::default()) {
//!     assert_eq!(batch?.child_data()[0].buffer::<f64>(0), [1.0, 2.5]);
//! }
//! # Ok::<(), jsonl_pipeline::Error>(())
//! ```
#![forbid(unsafe_code)]

mod batch;
mod column;
mod convert;
mod examples;
mod infer;
#[cfg(feature = "json")]
pub mod json;
mod members;
mod misfit;
#[cfg(feature = "parquet")]
pub mod parquet;
mod provisional;
mod row;
mod scalar;
mod schema;
mod seen;
mod shape;
mod stream;
mod table;
mod time;
mod warnings;

pub use arrow_schema::ffi::FFI_ArrowSchema as ArrowSchema;
pub use convert::Batches;
pub use infer::{Inference, Survey};
pub use stream::Stream;
pub use table::{CHUNK_SIZE, MAX_HELD, Table, export_schema};
