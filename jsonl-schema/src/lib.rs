//! Checks records against a JSON Schema of draft 4, 6, 7, 2019-09 or 2020-12, where they lie on the tape.
//!
//! Numbers keep their exact value. For that, this crate turns on `serde_json`'s feature `arbitrary_precision`.
//!
//! ```
//! let schema = jsonl_schema::JsonSchema::builder().parse(r#"{"items": {"enum": ["user"]}}"#)?;
//! let mut parser = jsonl_core::Parser::new();
//! let record = parser.parse_one(br#"["user","usr"]"#).unwrap();
//! let violation = schema.check(record).unwrap_err();
//! assert_eq!((violation.offset(), violation.pointer()), (8, "/1"));
//! assert_eq!(violation.to_string(), r#"/1: expected "user", found "usr""#);
//! # Ok::<(), jsonl_schema::SchemaError>(())
//! ```
#![forbid(unsafe_code)]

mod compile;
mod document;
mod fuse;
mod message;
mod node;
mod outline;
mod references;

pub use compile::{SchemaBuilder, SchemaError};
use corosensei::stack::DefaultStack;
use jsonl_core::{Parser, Value};
use node::{Tape, TapeNode};
use outline::Outline;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

/// `jsonschema` recurses, and the caller's stack may be small. Deeper values get a stack of their own.
const LEVELS_ON_ANY_STACK: usize = 24;
/// Only what is used of it is ever touched.
const STACK_A_LEVEL: usize = 64 << 10;

/// A compiled schema. Clones share it, and any number of threads can use it.
#[derive(Clone)]
pub struct JsonSchema(Arc<Compiled>);

struct Compiled {
    validator: jsonschema::Validator<Tape>,
    files: Vec<PathBuf>,
}

/// The first thing found wrong with a record. It displays as its pointer, what was expected, and what is there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    offset: usize,
    pointer: String,
    message: String,
}

impl JsonSchema {
    /// The way to read one.
    pub fn builder() -> SchemaBuilder {
        SchemaBuilder::default()
    }

    /// The files that the schema was read from, its own and those that it refers to.
    pub fn files(&self) -> &[PathBuf] {
        &self.0.files
    }

    /// Checks a record. Of a repeated key, the last counts.
    pub fn check(&self, record: Value<'_>) -> Result<(), Violation> {
        let outline = Outline::of(record);
        if outline.depth <= LEVELS_ON_ANY_STACK && !outline.has_repeated_key {
            return self.check_as(record, record);
        }
        self.check_unusual(record, outline)
    }

    #[cold]
    fn check_unusual(&self, record: Value<'_>, outline: Outline) -> Result<(), Violation> {
        if outline.depth <= LEVELS_ON_ANY_STACK {
            return self.check_here(record, outline);
        }
        match DefaultStack::new(outline.depth.saturating_mul(STACK_A_LEVEL)) {
            Ok(stack) => corosensei::on_stack(stack, || self.check_here(record, outline)),
            Err(error) => Err(Violation {
                offset: 0,
                pointer: String::new(),
                message: format!("{} levels are too many to check against a schema: {error}", outline.depth),
            }),
        }
    }

    fn check_here(&self, record: Value<'_>, outline: Outline) -> Result<(), Violation> {
        if !outline.has_repeated_key {
            return self.check_as(record, record);
        }
        let distinct = node::to_serde(record).to_string();
        let mut parser = Parser::without_limits();
        self.check_as(parser.parse_one(distinct.as_bytes()).unwrap_or(record), record)
    }

    /// `value` has no repeated key, and is equal to `record`, in which a violation is placed.
    #[inline]
    fn check_as(&self, value: Value<'_>, record: Value<'_>) -> Result<(), Violation> {
        // `is_valid` is faster than `validate`, which tracks its place in case of an error.
        if self.0.validator.is_valid(TapeNode::Value(value)) {
            return Ok(());
        }
        self.find_violation(value, record)
    }

    #[cold]
    fn find_violation(&self, value: Value<'_>, record: Value<'_>) -> Result<(), Violation> {
        let validator = &self.0.validator;
        validator.validate(TapeNode::Value(value)).map_err(|error| message::violation(&error, value, record))
    }
}

impl fmt::Debug for JsonSchema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("JsonSchema").field("files", &self.0.files).finish_non_exhaustive()
    }
}

impl Violation {
    /// Where the offending value starts in the record's [text](Value::raw), in bytes.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The JSON Pointer of the offending value.
    pub fn pointer(&self) -> &str {
        &self.pointer
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.pointer.as_str() {
            "" => f.write_str(&self.message),
            pointer => write!(f, "{}: {}", message::printable(pointer, 400), self.message),
        }
    }
}

impl std::error::Error for Violation {}
