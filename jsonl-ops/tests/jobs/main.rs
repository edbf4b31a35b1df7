//! Properties of the jobs that repair, convert, reorder and combine.

mod harness;
#[cfg(any(feature = "parquet", feature = "schema"))]
mod records;

#[cfg(feature = "query")]
mod builders;
#[cfg(feature = "csv")]
mod csv;
#[cfg(feature = "query")]
mod datasets;
mod from_json;
#[cfg(all(feature = "parquet", feature = "query"))]
mod parquet;
mod repair;
#[cfg(feature = "schema")]
mod schema;
