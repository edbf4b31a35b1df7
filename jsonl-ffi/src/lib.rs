//! The C ABI of jsonl. `include/jsonl.h` is generated from this crate, and states the rules of ownership
//! and thread safety that are each function's safety contract.
#![allow(unsafe_code, non_camel_case_types)]
#![allow(clippy::missing_safety_doc, reason = "the header's preamble is the contract of every function")]

mod boundary;
mod color;
mod column;
mod columns;
mod diagnostics;
mod error;
mod for_each;
mod jobs;
mod lines;
mod messages;
mod option_setters;
mod options;
mod origin;
mod owned;
mod parser;
mod paths;
mod push;
mod reader;
mod sink;
mod source;
mod status;
mod string_arena;
mod tokens;
mod validate_buffer;
mod value;
mod value_error;
mod version;
mod writer;

pub use color::*;
pub use column::*;
pub use columns::*;
pub use diagnostics::*;
pub use error::*;
pub use for_each::*;
pub use jobs::*;
pub use messages::*;
pub use option_setters::*;
pub use options::*;
pub use owned::*;
pub use parser::*;
pub use paths::*;
pub use push::*;
pub use reader::*;
pub use sink::*;
pub use source::*;
pub use status::*;
pub use tokens::*;
pub use validate_buffer::*;
pub use value::*;
pub use value_error::*;
pub use version::*;
pub use writer::*;
