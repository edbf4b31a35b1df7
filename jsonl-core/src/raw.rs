//! A value taken apart, for the C ABI. None of this is public API.
#![allow(unsafe_code)]

use crate::Value;
use core::sync::atomic::AtomicPtr;

/// A token, told apart from how the tape stores it.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct RawToken {
    /// The offset in the outermost value's text.
    pub start: u32,
    /// The bytes of the token; for an opener, the tokens up to its closer.
    pub len: u32,
    pub is_opener: bool,
    pub is_escaped: bool,
}

#[doc(hidden)]
impl<'a> Value<'a> {
    /// A pointer that all values of a tape share, and that this crate never follows.
    #[inline]
    pub fn companion(self) -> &'a AtomicPtr<()> {
        &self.token.tape.companion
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
        let (mut next, origin) = (self.token, self.token.start());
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
