//! Splits, validates, parses and writes JSON Lines, with SIMD, over borrowed bytes and without `std`.
//!
//! This crate does no I/O. To read files, pipes or compressed data, or to use threads, add
//! `jsonl-pipeline`, which re-exports what is here (`Writer` as `RecordBuilder`).
//!
//! ```
//! let mut parser = jsonl_core::Parser::new();
//! let mut total = 0;
//! for line in parser.parse(b"{\"n\":1}\n{\"n\":NaN}\n{\"n\":2}\n") {
//!     match line {
//!         Ok(record) => total += record.get("n").unwrap().as_i64()?,
//!         Err(bad) => assert_eq!((bad.line(), bad.column()), (2, 6)),
//!     }
//! }
//! assert_eq!(total, 3);
//! # Ok::<(), jsonl_core::ValueError>(())
//! ```
//!
//! If you need only a few fields of each record, [`Parser::parse_fields`] is faster.
//!
//! [`Lines`], [`count_lines`] and [`Validator`] need no allocator; the rest is behind the default
//! feature `alloc`. The feature `serde` reads records into your types and writes them back.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;

mod cause;
mod cursor;
mod error;
mod kernel;
mod lines;
pub mod media;
mod nesting;
mod options;
mod reference;
mod scan;
mod validate;

pub use error::{BadLine, ErrorKind, column_after};
pub use kernel::{Kernel, KernelError};
pub use lines::{LineCount, Lines, count_lines, is_blank};
pub use options::ParseOptions;
pub use reference::{BOM, check_line, trim_line};
pub use validate::{Finding, Validator};

#[cfg(feature = "alloc")]
mod field;
#[cfg(feature = "alloc")]
mod fields;
#[cfg(feature = "alloc")]
mod number;
#[cfg(feature = "alloc")]
mod parser;
#[cfg(feature = "alloc")]
mod paths;
#[cfg(feature = "alloc")]
mod place;
#[cfg(feature = "alloc")]
mod push;
#[cfg(feature = "alloc")]
mod raw;
#[cfg(feature = "alloc")]
mod record;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "alloc")]
mod tape;
#[cfg(feature = "alloc")]
mod text;
#[cfg(feature = "alloc")]
mod value;
#[cfg(feature = "alloc")]
mod write;

#[cfg(feature = "serde")]
pub use self::serde::DeserializeError;
#[cfg(feature = "alloc")]
pub use {
    field::{Field, FieldError},
    fields::{Row, RowBatch, Rows},
    number::Number,
    parser::Parser,
    paths::{Paths, PointerError},
    place::pointer_at,
    push::PushParser,
    raw::RawToken,
    record::{Bookmark, Record, Records},
    tape::node::Node,
    tape::shared::{OwnedValue, SharedValue},
    text::Text,
    value::{Elements, Kind, Members, Value, ValueError},
    write::{Style, WriteError, Writer},
};
