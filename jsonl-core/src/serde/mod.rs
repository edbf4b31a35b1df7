//! Reads records into Rust types, and writes those as records.

mod compound;
mod de;
mod error;
mod key;
mod ser;
mod values;
mod wide;

pub use error::DeserializeError;

/// How serde_json's `RawValue`, and its `Number` of any precision, mark text that is JSON already.
const RAW_VALUE: &str = "$serde_json::private::RawValue";
const RAW_NUMBER: &str = "$serde_json::private::Number";
