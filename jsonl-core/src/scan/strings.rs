//! Finds strings and checks their escapes.

use super::classes::{Bytes, Rare};
use crate::kernel::Word;

pub(super) struct Strings<W> {
    rare: Rare,
    backslashes: W,
    unicode_escapes: W,
    even_run: u32,
    inside: u32,
    escaped_string: u32,
}

pub(super) struct StringMasks<W> {
    /// From each opening quote up to, and without, its closing quote.
    pub inside: W,
    pub quotes: W,
    /// The closing quotes of strings that hold an escape.
    pub escaped_ends: W,
    pub errors: W,
}

impl<W: Word> Strings<W> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = W::splat(0);
        Strings {
            rare: Rare::default(),
            backslashes: zero,
            unicode_escapes: zero,
            even_run: 0,
            inside: 0,
            escaped_string: 0,
        }
    }

    #[inline(always)]
    pub fn find(&mut self, bytes: Bytes<W>, for_tape: bool) -> StringMasks<W> {
        let zero = W::splat(0);
        let backslashes = bytes.is(b'\\');
        let has_escapes = self.rare.is_due(backslashes);
        let (escaped, errors) = if has_escapes { self.escapes(bytes, backslashes) } else { (zero, zero) };
        let quotes = bytes.is(b'"') & !escaped;
        let inside = quotes.prefix_xor(&mut self.inside);
        let escaped_ends = if for_tape && (has_escapes || self.escaped_string != 0) {
            backslashes.reach(inside, &mut self.escaped_string) & !inside
        } else {
            zero
        };
        StringMasks { inside, quotes, escaped_ends, errors: errors | (inside & bytes.control()) }
    }

    /// The bytes that a backslash escapes, and the errors among them and their hex digits.
    #[inline(always)]
    fn escapes(&mut self, bytes: Bytes<W>, backslashes: W) -> (W, W) {
        // A run of backslashes that starts on an even byte escapes odd bytes, and the other way round.
        let even = W::splat(0x5555_5555_5555_5555);
        let after_backslash = backslashes.advance(&mut self.backslashes);
        let in_even_run = (backslashes & !after_backslash & even).reach(backslashes, &mut self.even_run);
        let escaped = after_backslash & (in_even_run ^ even);

        let letters = bytes.is(b'b') | bytes.is(b'f') | bytes.is(b'n') | bytes.is(b'r') | bytes.is(b't');
        let allowed = letters | bytes.is(b'u') | bytes.is(b'"') | bytes.is(b'/') | backslashes;
        let unicode = escaped & bytes.is(b'u');
        let before = core::mem::replace(&mut self.unicode_escapes, unicode);
        let first_digits = unicode.shifted(before, 1) | unicode.shifted(before, 2);
        let digits = first_digits | unicode.shifted(before, 3) | unicode.shifted(before, 4);
        (escaped, (escaped & !allowed) | (digits & !bytes.hex_digit()))
    }
}
