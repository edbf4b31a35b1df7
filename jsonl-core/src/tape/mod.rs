//! The tape: where each token of some valid lines starts and ends.
//!
//! Tokens are brackets, strings, numbers, literals and LFs; commas and colons are implied. Nothing
//! is decoded. Instead of its end, an opening bracket holds the distance to its closing one.
#![allow(unsafe_code)]

mod build;
mod column;
pub(crate) mod node;
pub(crate) mod shared;
mod short;

use crate::Kernel;
use alloc::boxed::Box;
use alloc::vec::Vec;
pub(crate) use build::Builder;
pub(crate) use column::{Cells, Column};
use core::sync::atomic::AtomicPtr;

/// Set in the start of a string that holds an escape.
const ESCAPED: u32 = 1 << 31;
/// Set in the end of an opening bracket, whose other bits then count the tokens up to its closer.
const LINK: u32 = 1 << 31;

/// Marks a branch as unlikely: it stays a branch, and the registers go to the others.
#[cold]
#[inline(always)]
fn rarely() {}

pub(crate) struct Tape {
    /// Only valid while the borrow that `Parser` ties to its results lasts.
    input: *const [u8],
    /// Both lists have unused entries past `len`.
    starts: Vec<u32>,
    ends: Vec<u32>,
    len: usize,
    /// Whether white space may occur between tokens.
    has_spaces: bool,
    /// Decodes the strings.
    pub kernel: Kernel,
    /// The input's name, for errors.
    pub name: Option<Box<str>>,
    /// See `Value::user_data`.
    pub user_data: AtomicPtr<()>,
}

// SAFETY: `input` stands for a `&[u8]`, which is `Send` and `Sync`.
unsafe impl Send for Tape {}
// SAFETY: as above.
unsafe impl Sync for Tape {}

impl Tape {
    pub const fn new(kernel: Kernel) -> Self {
        Tape {
            input: &[],
            starts: Vec::new(),
            ends: Vec::new(),
            len: 0,
            has_spaces: false,
            kernel,
            name: None,
            user_data: AtomicPtr::new(core::ptr::null_mut()),
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The bytes allocated for the lists.
    pub fn capacity(&self) -> usize {
        (self.starts.capacity() + self.ends.capacity()) * size_of::<u32>()
    }

    /// The input. The caller holds the borrow under which the tape was built.
    #[inline]
    pub fn input(&self) -> &[u8] {
        // SAFETY: a tape is only read through `Records` and what that yields, which borrow the input.
        unsafe { &*self.input }
    }

    /// The token at `index`, which is below `len`.
    #[inline]
    pub fn token(&self, index: usize) -> Token<'_> {
        assert!(index < self.len);
        Token { tape: self, index }
    }
}

/// A position on a tape.
///
/// The tape holds only whole values of valid lines, and LFs. So every token but an LF lies within the
/// input and is UTF-8, and every opener has its closer. The methods below are not called on an LF,
/// except for `start`, and rely on that. The position after the last token is compared, but never read.
#[derive(Clone, Copy)]
pub(crate) struct Token<'a> {
    pub tape: &'a Tape,
    index: usize,
}

impl<'a> Token<'a> {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.index
    }

    #[inline(always)]
    fn tagged_start(self) -> u32 {
        debug_assert!(self.index < self.tape.len);
        // SAFETY: the index is below `len`, which both lists reach.
        unsafe { *self.tape.starts.get_unchecked(self.index) }
    }

    #[inline(always)]
    fn tagged_end(self) -> u32 {
        debug_assert!(self.index < self.tape.len);
        // SAFETY: as in `tagged_start`.
        unsafe { *self.tape.ends.get_unchecked(self.index) }
    }

    #[inline(always)]
    pub fn start(self) -> usize {
        (self.tagged_start() & !ESCAPED) as usize
    }

    #[inline(always)]
    pub fn is_escaped(self) -> bool {
        self.tagged_start() & ESCAPED != 0
    }

    #[inline(always)]
    pub fn is_opener(self) -> bool {
        self.tagged_end() & LINK != 0
    }

    #[inline(always)]
    pub fn may_have_spaces(self) -> bool {
        self.tape.has_spaces
    }

    #[inline(always)]
    pub fn first_byte(self) -> u8 {
        debug_assert!(self.start() < self.tape.input().len());
        // SAFETY: the token lies within the input.
        unsafe { *self.tape.input().get_unchecked(self.start()) }
    }

    /// The next token on the tape.
    #[inline(always)]
    pub fn next(self) -> Self {
        Token { index: self.index + 1, ..self }
    }

    /// The last token of the value that starts here.
    #[inline(always)]
    pub fn last(self) -> Self {
        // A branch, which is mostly predicted, frees the walk from waiting for each entry's load.
        if self.is_opener() {
            rarely();
            return self.closer();
        }
        self
    }

    /// As `last`, where neither case is rare.
    #[inline(always)]
    pub fn last_without_branch(self) -> Self {
        if self.is_opener() { self.closer() } else { self }
    }

    /// The eighth token after this one, if that is not past `end` and no container opens on the way.
    #[inline(always)]
    pub fn skip_eight_scalars(self, end: usize) -> Option<Self> {
        let ends = self.tape.ends.get(self.index..end)?.first_chunk::<8>()?;
        (ends.iter().fold(0, |tags, end| tags | end) & LINK == 0)
            .then_some(Token { index: self.index + 8, ..self })
    }

    /// The closer of this opener.
    #[inline(always)]
    pub fn closer(self) -> Self {
        debug_assert!(self.is_opener());
        Token { index: self.index + (self.tagged_end() & !LINK) as usize, ..self }
    }

    #[inline(always)]
    fn text(self, start: usize, end: usize) -> &'a str {
        debug_assert!(core::str::from_utf8(&self.tape.input()[start..end]).is_ok());
        // SAFETY: the callers pass bounds of tokens, or of a string's contents, within one valid line.
        unsafe { core::str::from_utf8_unchecked(self.tape.input().get_unchecked(start..end)) }
    }

    /// The text of the value that starts here.
    #[inline(always)]
    pub fn value_text(self) -> &'a str {
        self.text(self.start(), self.last().tagged_end() as usize)
    }

    /// The text of this token, which is no opener.
    #[inline(always)]
    pub fn scalar_text(self) -> &'a str {
        self.text(self.start(), self.tagged_end() as usize)
    }

    /// The text between the quotes of this string.
    #[inline(always)]
    pub fn string_contents(self) -> &'a str {
        self.text(self.start() + 1, self.tagged_end() as usize - 1)
    }

    /// The input from this token to its end, for reading whole words past a short token.
    #[inline(always)]
    pub fn rest_of_input(self) -> &'a [u8] {
        // SAFETY: the token lies within the input.
        unsafe { self.tape.input().get_unchecked(self.start()..) }
    }
}
