//! The tape evaluator's values. They borrow from the record, the plan or the arena, and own nothing.

use crate::value::{Number, Val};
use jsonl_core::{Kind, Value};

#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    Parsed(Value<'a>),
    Null,
    Bool(bool),
    Float(f64),
    Number(&'a Number),
    Text(&'a str),
    Array(&'a [Item<'a>]),
    /// No two keys are equal.
    Object(&'a [Member<'a>]),
    /// An array, an object or an ill-formed string of the general evaluator's.
    General(&'a Val),
}

pub(super) type Member<'a> = (&'a str, Item<'a>);

impl<'a> Item<'a> {
    #[inline]
    pub fn of(value: &'a Val) -> Item<'a> {
        match value {
            Val::Null => Item::Null,
            Val::Bool(flag) => Item::Bool(*flag),
            Val::Number(number) => Item::Number(number),
            Val::Str(text) => Item::Text(text),
            Val::Parsed(handle) => Item::Parsed(handle.get()),
            Val::IllFormed(_) | Val::Array(_) | Val::Object(_) => Item::General(value),
        }
    }

    #[inline]
    pub fn count(count: usize) -> Item<'a> {
        Item::Float(count as f64)
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        match self {
            Item::Parsed(value) => value.kind(),
            Item::Null => Kind::Null,
            Item::Bool(_) => Kind::Bool,
            Item::Float(_) | Item::Number(_) => Kind::Number,
            Item::Text(_) => Kind::String,
            Item::Array(_) => Kind::Array,
            Item::Object(_) => Kind::Object,
            Item::General(value) => value.kind(),
        }
    }

    #[inline(always)]
    pub fn is_true(self) -> bool {
        match self {
            Item::Parsed(value) => !value.is_null() && value.as_bool() != Ok(false),
            Item::Bool(flag) => flag,
            other => !matches!(other, Item::Null),
        }
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        match self {
            Item::Parsed(value) if value.kind() == Kind::Number => Some(Number::float_of(value)),
            Item::Float(float) => Some(float),
            Item::Number(number) => Some(number.float()),
            _ => None,
        }
    }

    pub fn to_number(self) -> Option<Number> {
        match self {
            Item::Parsed(value) if value.kind() == Kind::Number => Some(Number::of(value)),
            Item::Float(float) => Some(Number::Float(float)),
            Item::Number(number) => Some(number.clone()),
            _ => None,
        }
    }
}
