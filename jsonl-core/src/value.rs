//! A value on the tape, decoded only when asked.

use crate::tape::Token;
use crate::{Number, Text, number, paths};
use alloc::borrow::Cow;
use core::fmt;

/// The six types of JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Kind {
    Null,
    Bool,
    Number,
    String,
    Array,
    Object,
}

impl Kind {
    /// The type's name: `null`, `boolean`, `number`, `string`, `array` or `object`.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Null => "null",
            Kind::Bool => "boolean",
            Kind::Number => "number",
            Kind::String => "string",
            Kind::Array => "array",
            Kind::Object => "object",
        }
    }
}

static KIND_BY_FIRST_BYTE: [Kind; 256] = {
    let mut kinds = [Kind::Number; 256];
    kinds[b'n' as usize] = Kind::Null;
    kinds[b't' as usize] = Kind::Bool;
    kinds[b'f' as usize] = Kind::Bool;
    kinds[b'"' as usize] = Kind::String;
    kinds[b'[' as usize] = Kind::Array;
    kinds[b'{' as usize] = Kind::Object;
    kinds
};

/// Why a typed getter has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueError {
    /// The value has another type.
    WrongType {
        /// The getter's type.
        expected: Kind,
        /// The value's type.
        found: Kind,
    },
    /// An integer was asked for, and the number has a fraction or an exponent.
    NotInteger,
    /// The number does not fit the type.
    OutOfRange,
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ValueError::WrongType { expected, found } => {
                write!(f, "expected {}, found {}", expected.name(), found.name())
            }
            ValueError::NotInteger => {
                f.write_str("expected an integer, found a number with a fraction or an exponent")
            }
            ValueError::OutOfRange => f.write_str("the number is out of range for this type"),
        }
    }
}

impl core::error::Error for ValueError {}

/// A valid JSON value, borrowed from the input and its tape. It is two words, and free to copy.
///
/// ```
/// let mut parser = jsonl_core::Parser::new();
/// let value = parser.parse_one(br#"{"user":{"id":7,"tags":["a","b"]}}"#).unwrap();
/// assert_eq!(value.pointer("/user/id").unwrap().as_u64()?, 7);
/// assert_eq!(value.pointer("/user/tags/1").unwrap().as_str()?, "b");
/// assert_eq!(value.get("user").unwrap().raw(), r#"{"id":7,"tags":["a","b"]}"#);
/// # Ok::<(), jsonl_core::ValueError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub(crate) token: Token<'a>,
}

impl<'a> Value<'a> {
    /// The value's type.
    #[inline]
    pub fn kind(self) -> Kind {
        KIND_BY_FIRST_BYTE[usize::from(self.token.first_byte())]
    }

    /// The value's JSON text, exactly as in the input.
    #[inline]
    pub fn raw(self) -> &'a str {
        self.token.value_text()
    }

    /// Whether the value is `null`.
    #[inline]
    pub fn is_null(self) -> bool {
        self.token.first_byte() == b'n'
    }

    #[inline(always)]
    fn expect(self, expected: Kind) -> Result<Token<'a>, ValueError> {
        match self.kind() {
            found if found == expected => Ok(self.token),
            found => Err(ValueError::WrongType { expected, found }),
        }
    }

    /// The boolean.
    #[inline]
    pub fn as_bool(self) -> Result<bool, ValueError> {
        Ok(self.expect(Kind::Bool)?.first_byte() == b't')
    }

    /// The string, borrowed unless it has escapes. A lone surrogate escape gives U+FFFD.
    #[inline]
    pub fn as_str(self) -> Result<Cow<'a, str>, ValueError> {
        Ok(self.as_text()?.decode())
    }

    /// The string, not yet decoded: to compare it, or to decode it into a buffer of yours.
    #[inline]
    pub fn as_text(self) -> Result<Text<'a>, ValueError> {
        self.expect(Kind::String).map(Text::new)
    }

    /// The number's own text, at any size.
    #[inline]
    pub fn as_number_text(self) -> Result<&'a str, ValueError> {
        self.expect(Kind::Number).map(Token::scalar_text)
    }

    /// The number, if it is written as an integer and fits.
    #[inline(always)]
    pub fn as_i64(self) -> Result<i64, ValueError> {
        number::integer(self.expect(Kind::Number)?)
    }

    /// The number, if it is written as an integer and fits.
    #[inline(always)]
    pub fn as_u64(self) -> Result<u64, ValueError> {
        number::integer(self.expect(Kind::Number)?)
    }

    /// The number, if it is written as an integer and fits.
    #[inline]
    pub fn as_i128(self) -> Result<i128, ValueError> {
        number::integer(self.expect(Kind::Number)?)
    }

    /// The nearest `f64`. A number beyond the largest is out of range, never infinite.
    #[inline(always)]
    pub fn as_f64(self) -> Result<f64, ValueError> {
        number::float(self.expect(Kind::Number)?)
    }

    /// The number as an integer if it is written as one, and otherwise as the nearest `f64`.
    /// An integer that does not fit is out of range, never rounded.
    #[inline(always)]
    pub fn as_number(self) -> Result<Number, ValueError> {
        number::any(self.expect(Kind::Number)?)
    }

    /// The tokens inside the value if it starts with `opener`, and otherwise none.
    #[inline(always)]
    fn inside(self, opener: u8) -> (Token<'a>, usize) {
        let first = self.token.next();
        (first, if self.token.first_byte() == opener { self.token.closer() } else { first }.index())
    }

    /// An object's members in their order, repeated keys included. Other values have none.
    #[inline]
    pub fn members(self) -> Members<'a> {
        let (next, end) = self.inside(b'{');
        Members { next, end }
    }

    /// An array's elements. Other values have none.
    #[inline]
    pub fn elements(self) -> Elements<'a> {
        let (next, end) = self.inside(b'[');
        Elements { next, end }
    }

    /// The number of elements or members, found by stepping over them.
    pub fn len(self) -> usize {
        self.elements().count() + self.members().count()
    }

    /// Whether the value has no elements or members.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.token.last().index() <= self.token.index() + 1
    }

    /// An object's member. Of a repeated key, the last counts.
    #[inline]
    pub fn get(self, key: &str) -> Option<Value<'a>> {
        let mut found = None;
        for (name, value) in self.members() {
            if name == *key {
                found = Some(value);
            }
        }
        found
    }

    /// An array's element, from 0.
    #[inline]
    pub fn at(self, index: usize) -> Option<Value<'a>> {
        self.elements().nth(index)
    }

    /// The value at an RFC 6901 JSON Pointer, such as `/users/0/name`. A malformed pointer finds nothing.
    ///
    /// To look up the same pointers in many records, use [`Paths`](crate::Paths).
    pub fn pointer(self, pointer: &str) -> Option<Value<'a>> {
        paths::steps(pointer).ok()?.try_fold(self, |value, step| match value.kind() {
            Kind::Array => value.at(paths::index(&step)?),
            _ => value.get(&step),
        })
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.raw())
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.raw())
    }
}

/// The elements of an array. Stepping over one takes the same time whatever its size.
#[derive(Clone)]
pub struct Elements<'a> {
    next: Token<'a>,
    end: usize,
}

impl<'a> Iterator for Elements<'a> {
    type Item = Value<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Value<'a>> {
        let token = self.next;
        if token.index() >= self.end {
            return None;
        }
        self.next = token.last().next();
        Some(Value { token })
    }

    #[inline]
    fn nth(&mut self, mut skipped: usize) -> Option<Value<'a>> {
        while skipped >= 8
            && let Some(later) = self.next.skip_eight_scalars(self.end)
        {
            (self.next, skipped) = (later, skipped - 8);
        }
        for _ in 0..skipped {
            self.next()?;
        }
        self.next()
    }
}

/// The keys and values of an object.
#[derive(Clone)]
pub struct Members<'a> {
    next: Token<'a>,
    end: usize,
}

impl<'a> Iterator for Members<'a> {
    type Item = (Text<'a>, Value<'a>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let key = self.next;
        if key.index() >= self.end {
            return None;
        }
        self.next = key.next().last().next();
        Some((Text::new(key), Value { token: key.next() }))
    }
}
