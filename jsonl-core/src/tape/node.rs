//! Indexing with brackets.

use super::Tape;
use crate::{OwnedValue, Value};
use alloc::borrow::Cow;
use core::ops::Index;
use core::{fmt, ptr};

/// What `value["key"]` and `value[0]` give: a value, or the lack of one. It can be indexed further, and never panics.
/// Like a `str` it has no size, so print or keep it as `&value["key"]`. For errors that say where they are, use [`Record::field`](crate::Record::field).
///
/// ```
/// let mut parser = jsonl_core::Parser::new();
/// let value = parser.parse_one(br#"{"level":"WARN","users":[{"id":7}]}"#).unwrap();
/// assert!(value["level"] == "WARN" && value["users"][0]["id"] == 7);
/// assert_eq!(value["users"][1]["id"].as_u64(), None);
/// ```
// `Index` must return a reference, and a tape has no struct for each value to refer to. So the reference is the value:
// its address is the tape's, and its length, of things that take no room, is the token's index.
#[repr(transparent)]
pub struct Node([()]);

const ABSENT: usize = usize::MAX;

impl Node {
    #[inline]
    fn of<'a>(value: Option<Value<'a>>) -> &'a Node {
        let (address, index) = value.map_or((1, ABSENT), |value| {
            (ptr::from_ref(value.token.tape).expose_provenance(), value.token.index())
        });
        let units = ptr::slice_from_raw_parts(ptr::without_provenance::<()>(address), index);
        // SAFETY: a slice of units has no bytes, so any address but 0 and any length are valid for it.
        unsafe { &*(units as *const Node) }
    }

    /// The value, unless it is absent.
    #[inline]
    pub fn value(&self) -> Option<Value<'_>> {
        let index = Some(self.0.len()).filter(|&index| index != ABSENT)?;
        // SAFETY: only `of` makes a node, and this one is of a tape that it has exposed and that is borrowed as long.
        let tape = unsafe { &*ptr::with_exposed_provenance::<Tape>(self.0.as_ptr().addr()) };
        Some(Value { token: tape.token(index) })
    }

    /// Whether the value is null or absent.
    pub fn is_null(&self) -> bool {
        self.value().is_none_or(Value::is_null)
    }

    /// The boolean, if it is one.
    pub fn as_bool(&self) -> Option<bool> {
        self.value()?.as_bool().ok()
    }

    /// The string, if it is one.
    pub fn as_str(&self) -> Option<Cow<'_, str>> {
        self.value()?.as_str().ok()
    }

    /// The number, if it is written as an integer and fits.
    pub fn as_i64(&self) -> Option<i64> {
        self.value()?.as_i64().ok()
    }

    /// The number, if it is written as an integer and fits.
    pub fn as_u64(&self) -> Option<u64> {
        self.value()?.as_u64().ok()
    }

    /// The nearest `f64`, if it is a number in range.
    pub fn as_f64(&self) -> Option<f64> {
        self.value()?.as_f64().ok()
    }
}

macro_rules! indexed {
    ($($type:ty => $value_of:expr;)*) => {$(
        impl Index<&str> for $type {
            type Output = Node;

            #[inline]
            fn index(&self, key: &str) -> &Node {
                Node::of($value_of(self).and_then(|value| value.get(key)))
            }
        }

        impl Index<usize> for $type {
            type Output = Node;

            #[inline]
            fn index(&self, index: usize) -> &Node {
                Node::of($value_of(self).and_then(|value| value.at(index)))
            }
        }
    )*};
}

fn of_value<'a>(value: &Value<'a>) -> Option<Value<'a>> {
    Some(*value)
}

fn of_owned(owned: &OwnedValue) -> Option<Value<'_>> {
    Some(owned.get())
}

indexed! {
    Node => Node::value;
    Value<'_> => of_value;
    OwnedValue => of_owned;
}

impl PartialEq<&str> for Node {
    fn eq(&self, other: &&str) -> bool {
        self.value().is_some_and(|value| value.as_text().is_ok_and(|text| text == *other))
    }
}

impl PartialEq<bool> for Node {
    fn eq(&self, other: &bool) -> bool {
        self.as_bool() == Some(*other)
    }
}

impl PartialEq<i64> for Node {
    fn eq(&self, other: &i64) -> bool {
        self.as_i64() == Some(*other)
    }
}

/// The JSON text, or `null` for what is absent.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.value().map_or("null", Value::raw))
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
