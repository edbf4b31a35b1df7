//! The C ABI of jsonl. `include/jsonl.h` is generated from this crate, and states the rules of ownership
//! and thread safety that are each function's safety contract.
#![allow(unsafe_code, non_camel_case_types)]
#![allow(clippy::missing_safety_doc, reason = "the header's preamble is the contract of every function")]

mod boundary;
mod diagnostics;
mod error;
mod jobs;
mod options;
mod sink;
mod source;
mod status;
mod version;

pub use diagnostics::*;
pub use error::*;
pub use jobs::*;
pub use options::*;
pub use sink::*;
pub use source::*;
pub use status::*;
pub use version::*;
