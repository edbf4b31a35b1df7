//! Finds strings and checks their escapes.

use super::classes::Bytes;
use super::prefetch::{self, Prefetch};
use super::window::{Window, WordSet};
use crate::kernel::Word;

pub(super) struct Strings<W> {
    carries_over: bool,
    backslashes: W,
    even_run: u32,
    unicode_carries_over: bool,
    unicode_escapes: W,
    inside: u32,
    escaped_string: u32,
}

impl<W: Word> Strings<W> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = W::splat(0);
        Strings {
            carries_over: false,
            backslashes: zero,
            even_run: 0,
            unicode_carries_over: false,
            unicode_escapes: zero,
            inside: 0,
            escaped_string: 0,
        }
    }

    /// Checks escapes, takes escaped quotes out of the window's quotes, and marks what is in a string.
    /// Returns whether the whole window is in one.
    #[inline(always)]
    pub fn find(
        &mut self,
        window: &mut Window,
        with_backslashes: WordSet,
        words: usize,
        ahead: Prefetch,
    ) -> bool {
        let escaping = with_backslashes.and_next(words, &mut self.carries_over);
        for index in escaping {
            let escaped = self.escaped(window.backslashes.word(index));
            window.quotes.set_word(index, window.quotes.word::<W>(index) & !escaped);
            window.escaped.set_word(index, escaped);
        }
        let mut with_unicode = WordSet::default();
        for index in escaping {
            let bytes = Bytes::<W>::of(window, index);
            let escaped: W = window.escaped.word(index);
            let letters = bytes.is(b'b') | bytes.is(b'f') | bytes.is(b'n') | bytes.is(b'r') | bytes.is(b't');
            let allowed =
                letters | bytes.is(b'u') | bytes.is(b'"') | bytes.is(b'/') | window.backslashes.word(index);
            window.check(index, escaped & !allowed);
            window.unicode_escapes.set_word(index, escaped & bytes.is(b'u'));
            with_unicode.insert_if_any(index, escaped & bytes.is(b'u'));
        }
        for index in with_unicode.and_next(words, &mut self.unicode_carries_over) {
            let unicode = if with_unicode.0 >> index & 1 == 1 {
                window.unicode_escapes.word(index)
            } else {
                W::splat(0)
            };
            let before = core::mem::replace(&mut self.unicode_escapes, unicode);
            let first_digits = unicode.shifted(before, 1) | unicode.shifted(before, 2);
            let digits = first_digits | unicode.shifted(before, 3) | unicode.shifted(before, 4);
            window.check(index, digits & !Bytes::<W>::of(window, index).hex_digit());
        }
        let mut all_quotes = W::splat(0);
        for index in 0..words {
            ahead.issue::<W>(prefetch::STRINGS, index);
            let quotes: W = window.quotes.word(index);
            all_quotes = all_quotes | quotes;
            window.in_string.set_word(index, quotes.prefix_xor(&mut self.inside));
        }
        !all_quotes.any() && self.inside != 0
    }

    /// A run of backslashes that starts on an even byte escapes odd bytes, and the other way round.
    #[inline(always)]
    fn escaped(&mut self, backslashes: W) -> W {
        let even = W::splat(0x5555_5555_5555_5555);
        let after_backslash = backslashes.advance(&mut self.backslashes);
        let in_even_run = (backslashes & !after_backslash & even).reach(backslashes, &mut self.even_run);
        after_backslash & (in_even_run ^ even)
    }

    /// As `find_escaped`, for a window that is wholly in a string.
    #[inline(always)]
    pub fn note_escapes(&mut self, with_backslashes: WordSet) {
        self.escaped_string |= u32::from(with_backslashes.0 != 0);
    }

    /// Marks the closing quotes of strings that hold an escape. Returns the words that have any.
    #[inline(always)]
    pub fn find_escaped(&mut self, window: &mut Window, with_backslashes: WordSet, words: usize) -> WordSet {
        let mut found = WordSet::default();
        if with_backslashes.0 != 0 || self.escaped_string != 0 {
            for index in 0..words {
                let inside: W = window.in_string.word(index);
                let ends =
                    window.backslashes.word::<W>(index).reach(inside, &mut self.escaped_string) & !inside;
                window.escaped_string_ends.set_word(index, ends);
                found.insert_if_any(index, ends);
            }
        }
        found
    }
}

/// Whether a window that is wholly in a string has no control character.
#[inline(always)]
pub(super) fn is_plain_text<W: Word>(window: &Window, words: usize, ahead: Prefetch) -> bool {
    let mut controls = W::splat(0);
    for index in 0..words {
        ahead.issue::<W>(prefetch::TOKENS, index);
        ahead.issue::<W>(prefetch::BRACKETS, index);
        controls = controls | Bytes::<W>::of(window, index).control();
    }
    !controls.any()
}
