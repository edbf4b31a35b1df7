//! Values that outlive their parser, for callers that cannot hold a borrow.

use super::{LINK, Tape};
use crate::{BadLine, Parser, Value};
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::fmt;

/// Follows the text, so that keys and numbers near its end can be read by whole words too.
const PADDING: [u8; 48] = [b'\n'; 48];

/// A copy of one [`Value`] that owns its text and its part of the tape. It can be kept, and sent to another thread.
///
/// ```
/// use jsonl_core::{OwnedValue, Parser};
///
/// let owned = OwnedValue::new(Parser::new().parse_one(b"[1, 2]").unwrap());
/// assert_eq!(owned.get().at(1).unwrap().raw(), "2");
/// ```
pub struct OwnedValue {
    /// What the tape's input points to. Only `fill` changes either.
    text: Vec<u8>,
    tape: Tape,
}

impl OwnedValue {
    /// Copies `value`, without parsing it again.
    pub fn new(value: Value<'_>) -> Self {
        let mut owned = OwnedValue { text: Vec::new(), tape: Tape::new(value.token.tape.kernel) };
        owned.fill(value);
        owned
    }

    /// Parses one record.
    pub fn parse(json: &[u8]) -> Result<Self, BadLine<'_>> {
        let mut parser = Parser::new();
        let parsed = parser.parse_one(json).map(Self::new);
        // The error borrows the parser only in name.
        parsed.map_err(|bad| BadLine {
            bytes: &json[bad.line_offset as usize..][..bad.bytes.len()],
            fault: bad.fault,
            line: bad.line,
            line_offset: bad.line_offset,
        })
    }

    fn fill(&mut self, value: Value<'_>) {
        let from = value.token.tape;
        let json = value.raw();
        let tokens = value.token.index()..value.token.last().index() + 1;
        let origin = value.token.start() as u32;
        let Self { text, tape } = self;
        text.clear();
        text.reserve(json.len() + PADDING.len());
        text.extend_from_slice(json.as_bytes());
        text.extend_from_slice(&PADDING);

        let newline = json.len() as u32;
        tape.starts.clear();
        tape.starts.extend(from.starts[tokens.clone()].iter().map(|start| start - origin).chain([newline]));
        let moved = |&end: &u32| if end & LINK == 0 { end - origin } else { end };
        tape.ends.clear();
        tape.ends.extend(from.ends[tokens].iter().map(moved).chain([newline + 1]));
        tape.input = &raw const text[..];
        tape.len = tape.starts.len();
        tape.has_spaces = from.has_spaces;
    }

    /// The value.
    #[inline]
    pub fn get(&self) -> Value<'_> {
        Value { token: self.tape.token(0) }
    }
}

impl Clone for OwnedValue {
    fn clone(&self) -> Self {
        Self::new(self.get())
    }
}

impl From<Value<'_>> for OwnedValue {
    fn from(value: Value<'_>) -> Self {
        Self::new(value)
    }
}

impl From<crate::Record<'_>> for OwnedValue {
    fn from(record: crate::Record<'_>) -> Self {
        Self::new(record.value())
    }
}

impl fmt::Display for OwnedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.get(), f)
    }
}

impl fmt::Debug for OwnedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.get(), f)
    }
}

/// A reference-counted handle to an [`OwnedValue`], or to a value inside it. Cloning it copies no text.
#[derive(Clone)]
pub struct SharedValue {
    whole: Rc<OwnedValue>,
    index: usize,
}

impl SharedValue {
    /// Copies `value`.
    pub fn new(value: Value<'_>) -> Self {
        SharedValue { whole: Rc::new(OwnedValue::new(value)), index: 0 }
    }

    /// Becomes a copy of `value`, in the same memory unless another handle still needs that.
    pub fn set(&mut self, value: Value<'_>) {
        self.index = 0;
        match Rc::get_mut(&mut self.whole) {
            Some(whole) => whole.fill(value),
            None => *self = Self::new(value),
        }
    }

    /// The value.
    #[inline]
    pub fn get(&self) -> Value<'_> {
        Value { token: self.whole.tape.token(self.index) }
    }

    /// A handle to `value`, which shares this one's memory if it was reached from it.
    #[inline]
    pub fn share(&self, value: Value<'_>) -> Self {
        if core::ptr::eq(value.token.tape, &self.whole.tape) {
            SharedValue { whole: self.whole.clone(), index: value.token.index() }
        } else {
            Self::new(value)
        }
    }
}

impl<'a> Value<'a> {
    /// The number of brackets, keys and scalars in the value. It takes constant time.
    #[inline]
    pub fn token_count(self) -> usize {
        self.token.last().index() - self.token.index() + 1
    }

    /// Every array and object in the value, itself included, in the order of the text.
    #[inline]
    pub fn containers(self) -> impl Iterator<Item = Value<'a>> {
        let tape = self.token.tape;
        let tokens = (self.token.index()..self.token.last().index()).map(|index| tape.token(index));
        tokens.filter(|token| token.is_opener()).map(|token| Value { token })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_handle_outlives_its_parser_and_the_next_value() {
        let mut parser = Parser::new();
        let record = parser.parse_one(br#"{"x":0,"a": [1, {"k\n":"v"}, 25]}"#).unwrap();
        let mut handle = SharedValue::new(record.get("a").unwrap());
        let inner = handle.share(handle.get().at(1).unwrap());
        assert_eq!((handle.get().token_count(), handle.get().containers().count()), (8, 2));
        assert_eq!(handle.get().at(2).unwrap().as_i64(), Ok(25));

        handle.set(parser.parse_one(b"[true]").unwrap());
        handle.set(parser.parse_one(b" 7").unwrap());
        let foreign = handle.share(parser.parse_one(b"[null]").unwrap());
        drop(parser);
        assert_eq!(inner.get().get("k\n").unwrap().raw(), r#""v""#);
        assert_eq!((handle.get().raw(), foreign.get().raw()), ("7", "[null]"));
    }
}
