//! UTF-8 validation on bit planes.

use super::classes::Bytes;
use super::window::{Window, WordSet};
use crate::kernel::Word;

pub(super) struct Utf8<W> {
    carries_over: bool,
    leads: [W; 3],
    needs_upper_range: W,
    needs_lower_range: W,
}

impl<W: Word> Utf8<W> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = W::splat(0);
        Utf8 { carries_over: false, leads: [zero; 3], needs_upper_range: zero, needs_lower_range: zero }
    }

    #[inline(always)]
    pub fn check(&mut self, window: &mut Window, non_ascii: WordSet, words: usize) {
        for index in non_ascii.and_next(words, &mut self.carries_over) {
            let errors = self.errors(Bytes::of(window, index));
            window.check(index, errors);
        }
    }

    #[inline(always)]
    fn errors(&mut self, bytes: Bytes<W>) -> W {
        let [b0, b1, b2, b3, b4, b5, b6, b7] = bytes.0;
        // The leads of at least two, three and four bytes.
        let (two, three, four) = (b7 & b6, b7 & b6 & b5, b7 & b6 & b5 & b4);
        let [two_before, three_before, four_before] = core::mem::replace(&mut self.leads, [two, three, four]);
        let expected =
            two.shifted(two_before, 1) | three.shifted(three_before, 2) | four.shifted(four_before, 3);
        let c0_or_c1 = two & !(b5 | b4 | b3 | b2 | b1);
        let above_f4 = four & (b3 | (b2 & (b1 | b0)));

        // Overlong forms, surrogates and code points past U+10FFFF show in the second byte's range.
        let upper_range = b5 | (b4 & four.shifted(four_before, 1));
        let overlong = (three & bytes.low_nibble_like(0)).advance(&mut self.needs_upper_range) & !upper_range;
        let too_high = (bytes.is(0xed) | bytes.is(0xf4)).advance(&mut self.needs_lower_range) & upper_range;
        (expected ^ (b7 & !b6)) | c0_or_c1 | above_f4 | overlong | too_high
    }
}
