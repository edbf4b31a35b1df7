//! The common filters, run straight on the tape with no allocation.
//!
//! Whatever is unusual in a record, an error included, makes this evaluator give up on it. The general evaluator
//! then runs that record from the start, so only results have to agree here, and never messages.

mod evaluate;
mod lower;
mod write;

use super::builtins::Row;
use super::compile::Key;
use jaq_core::ops::{Cmp, Math};
use jsonl_core::OwnedValue;
use std::sync::Arc;

/// Writes results.
pub enum Plan {
    /// The input itself.
    Write,
    Array(Arc<Plan>),
    /// Each key is JSON with its colon, and no two are equal.
    Object(Vec<(Vec<u8>, Arc<Plan>)>),
    /// A string with interpolation, or with a row format the cells of `[...] | @csv`.
    Text(Vec<Expression>, Option<Row>),
    Then(Expression, Arc<Plan>),
    Select(Expression, Arc<Plan>),
    /// `.[]`, or `.[]?`
    Each {
        is_optional: bool,
        next: Arc<Plan>,
    },
    If(Expression, Arc<Plan>, Arc<Plan>),
    Both(Arc<Plan>, Arc<Plan>),
}

/// Gives at most one value, which needs no memory of its own.
pub enum Expression {
    Input,
    Empty,
    Constant(OwnedValue),
    Text(String),
    Path(Vec<Key>),
    /// `.key?`
    Optional(Key),
    Select(Box<Expression>),
    Pipe(Box<[Expression; 2]>),
    If(Box<[Expression; 3]>),
    Otherwise(Box<[Expression; 2]>),
    /// `or` if the left side decides by being true, and `and` if by being false.
    Logic(Box<[Expression; 2]>, bool),
    Compare(Box<[Expression; 2]>, Cmp),
    Compute(Box<[Expression; 2]>, Math),
    Not,
    Length,
    Type,
    Has(String),
    StartsWith(String),
    EndsWith(String),
    Contains(String),
    Test {
        pattern: String,
        flags: String,
    },
}

/// The record needs the general evaluator.
struct Unusual;
