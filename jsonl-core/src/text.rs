//! Strings that are decoded on demand.

use crate::kernel::copy::{append_prefix, is_same};
use crate::kernel::unescape::escape;
use crate::tape::Token;
use alloc::borrow::Cow;
use alloc::string::String;
use core::cmp::Ordering;
use core::fmt::{self, Write};

/// A string or key as it is written in the input. It compares by its decoded characters.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub(crate) token: Token<'a>,
}

impl<'a> Text<'a> {
    #[inline(always)]
    pub(crate) fn new(token: Token<'a>) -> Self {
        Text { token }
    }

    /// The text between the quotes, with its escapes.
    #[inline]
    pub fn raw(self) -> &'a str {
        self.token.string_contents()
    }

    /// The string, if it has no escapes and so needs no decoding.
    #[inline]
    pub fn as_plain(self) -> Option<&'a str> {
        if self.token.is_escaped() { None } else { Some(self.raw()) }
    }

    /// The string, borrowed unless it has escapes.
    #[inline]
    pub fn decode(self) -> Cow<'a, str> {
        match self.as_plain() {
            Some(plain) => Cow::Borrowed(plain),
            None => Cow::Owned(self.unescaped()),
        }
    }

    /// Out of line, so that `decode` stays small enough to be inlined into each field of a derived type.
    #[inline(never)]
    fn unescaped(self) -> String {
        let mut decoded = String::new();
        self.append_to(&mut decoded);
        decoded
    }

    /// The string, borrowed from the input or else decoded into `scratch`, so that a loop need not allocate.
    #[inline]
    pub fn decode_in<'b>(self, scratch: &'b mut String) -> &'b str
    where
        'a: 'b,
    {
        self.as_plain().unwrap_or_else(|| {
            scratch.clear();
            self.append_to(scratch);
            scratch
        })
    }

    /// Appends the decoded string.
    #[allow(unsafe_code)]
    #[inline]
    pub fn append_to(self, out: &mut String) {
        let input = &self.token.rest_of_input()[1..];
        let len = self.raw().len();
        // SAFETY: both calls append all of a valid text, the second with `char`s for its escapes.
        let out = unsafe { out.as_mut_vec() };
        match self.token.is_escaped() {
            false => append_prefix(input, len, out),
            true => self.token.tape.kernel.unescape(input, len, out),
        }
    }

    /// The decoded characters.
    pub fn chars(self) -> impl Iterator<Item = char> + Clone + 'a {
        decoded_chars(self.raw())
    }

    #[inline(never)]
    fn escaped_equals(self, other: &str) -> bool {
        self.chars().eq(other.chars())
    }
}

/// The characters that the valid contents of a string stand for.
#[inline]
pub(crate) fn decoded_chars(mut rest: &str) -> impl Iterator<Item = char> + Clone {
    core::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let (decoded, len) = if first == '\\' { escape(rest.as_bytes()) } else { (first, first.len_utf8()) };
        rest = &rest[len..];
        Some(decoded)
    })
}

impl PartialEq<str> for Text<'_> {
    #[inline(always)]
    fn eq(&self, other: &str) -> bool {
        match self.as_plain() {
            Some(plain) => is_same(plain.as_bytes(), other.as_bytes()),
            None => self.escaped_equals(other),
        }
    }
}

impl PartialEq<&str> for Text<'_> {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        *self == **other
    }
}

impl Ord for Text<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.as_plain(), other.as_plain()) {
            (Some(plain), Some(other)) => plain.cmp(other),
            _ => self.chars().cmp(other.chars()),
        }
    }
}

impl PartialOrd for Text<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Text<'_> {}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chars().try_for_each(|character| f.write_char(character))
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.token.scalar_text())
    }
}
