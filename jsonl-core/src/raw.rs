//! Access to the tokens of a value, for bindings to other languages.
#![allow(unsafe_code)]

use crate::Value;
use core::sync::atomic::AtomicPtr;

/// A bracket, key or scalar, from [`Value::raw_tokens`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RawToken {
    /// The byte offset in the text of the value that was listed.
    pub start: u32,
    /// The length in bytes; for an opening bracket, the distance in tokens to its closing bracket.
    pub len: u32,
    /// Whether the token is `[` or `{`.
    pub is_opener: bool,
    /// Whether the token is a string that holds an escape.
    pub is_escaped: bool,
}

/// Low-level access, for bindings to other languages. Tokens are numbered in the order of the text.
impl<'a> Value<'a> {
    /// A slot for user data that all values of a tape share. It starts as null, and this crate never reads it.
    #[inline]
    pub fn user_data(self) -> &'a AtomicPtr<()> {
        &self.token.tape.user_data
    }

    /// The index of the value's first token.
    #[inline]
    pub fn first_index(self) -> usize {
        self.token.index()
    }

    /// Another value of the same tape.
    ///
    /// # Safety
    /// A value or a key starts at token `index`.
    #[inline]
    pub unsafe fn at_index(self, index: usize) -> Self {
        Value { token: self.token.tape.token(index) }
    }

    /// The index of the value's last token. Its keys and values lie in turn between that and its first.
    #[inline]
    pub fn last_index(self) -> usize {
        self.token.last().index()
    }

    /// The value's brackets, keys and scalars, in order.
    #[inline]
    pub fn raw_tokens(self) -> impl ExactSizeIterator<Item = RawToken> + 'a {
        let mut next = self.token;
        let origin = self.token.start();
        (self.token.index()..self.last_index() + 1).map(move |index| {
            let token = next;
            next = next.next();
            let is_opener = token.is_opener();
            let len = if is_opener { token.closer().index() - index } else { token.scalar_text().len() };
            let start = (token.start() - origin) as u32;
            RawToken { start, len: len as u32, is_opener, is_escaped: token.is_escaped() }
        })
    }
}
