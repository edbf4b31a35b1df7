//! A filter as the tape evaluator runs it.

use super::fields::{Field, Pointers};
use super::functions::{Binary, Unary};
use super::general::Part;
use super::predicate::Predicate;
use crate::compile::Key;
use crate::value::Number;
use jaq_core::ops::{Cmp, Math};

pub struct Plan {
    pub(super) root: Generator,
    /// The variables that it binds. A plan cannot recurse, so each binding has a slot of its own.
    pub(super) slots: usize,
    /// Its size, which bounds the depth of the evaluator's recursion.
    pub(super) steps: usize,
    pub(super) pointers: Option<Pointers>,
    pub(super) predicate: Predicate,
}

/// Gives at most one value.
pub(super) enum Expression {
    Input,
    Empty,
    Null,
    Bool(bool),
    Number(Number),
    Text(String),
    /// A variable of the caller's, by its position.
    Global(usize),
    /// A variable of the filter's, by its slot.
    Local(usize),
    Path(Vec<Key>),
    /// A path from the root, which the scanner may have followed.
    Field(Field),
    /// The root, which must be on a tape.
    Whole,
    /// A container and a key.
    Index(Box<[Expression; 2]>),
    /// The start and end of a slice of the input.
    Slice(Box<[Expression; 2]>),
    /// `body?`, where each [`Exit::Error`](super::Exit::Error) of the body is one of the general evaluator's.
    Try(Box<Expression>),
    Select(Box<Expression>),
    Pipe(Box<[Expression; 2]>),
    /// `source as $slot | body`
    Bind(usize, Box<[Expression; 2]>),
    If(Box<[Expression; 3]>),
    /// `left // right`
    Alternative(Box<[Expression; 2]>),
    /// `or` if the left side decides by being true, and `and` if by being false.
    Logic(Box<[Expression; 2]>, bool),
    Compare(Box<[Expression; 2]>, Cmp),
    Compute(Box<[Expression; 2]>, Math),
    Call(Unary),
    CallWith(Binary, Box<Expression>),
    /// `test(pattern; flags)`
    Test(Box<Expression>, String),
    /// A string with interpolation.
    Concatenate(Vec<Expression>),
    Array(Box<Generator>),
    /// Constant keys, of which no two are equal.
    Object(Vec<(String, Expression)>),
    /// Any keys.
    ComputedObject(Vec<[Expression; 2]>),
    First(Box<Generator>),
    /// `any` if a result decides by being true, and `all` if by being false.
    Quantify(Box<Generator>, bool),
    /// `reduce source as $slot (start; update)`
    Reduce(Box<Generator>, usize, Box<[Expression; 2]>),
    /// Orders an array by a key.
    Order(Ordered, Box<Expression>),
    /// `target |= update`. An update with no result deletes.
    Update(Box<Target>, Box<Expression>),
    General(Box<Part>),
}

/// Gives any number of values.
pub(super) enum Generator {
    One(Expression),
    /// `.[]`, or `.[]?`
    Each {
        is_optional: bool,
    },
    /// `..`
    Descend,
    Comma(Vec<Generator>),
    Pipe(Box<[Generator; 2]>),
    Bind(usize, Box<[Generator; 2]>),
    If(Box<(Expression, Generator, Generator)>),
    Alternative(Box<[Generator; 2]>),
    General(Box<Part>),
}

/// What is wanted of an ordered array.
#[derive(Clone, Copy)]
pub(super) enum Ordered {
    Sorted,
    Grouped,
    Unique,
    Min,
    Max,
}

/// A path expression whose paths do not overlap, so that each can be updated as it is found.
pub(super) enum Target {
    Here,
    /// The key is a constant or a variable.
    Child(Expression, Box<Target>),
    Each {
        is_optional: bool,
        next: Box<Target>,
    },
    Select(Expression, Box<Target>),
    Both(Box<[Target; 2]>),
}
