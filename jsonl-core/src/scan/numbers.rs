//! Checks that each atom that is no literal spells a number.
//!
//! A word is skipped only if no atom lies in it or runs up to it. What is carried past the end of an atom
//! belongs to an error that was found at that end, so it does no harm in a later word.

use super::classes::Bytes;
use super::window::{Window, WordSet};
use crate::kernel::Word;

/// Each word is a mask of the previous step, named for what it marked.
pub(super) struct Numbers<W> {
    digits: W,
    leading_minus: W,
    leading_zero: W,
    past_point: u32,
    exponents: W,
    past_exponent: u32,
}

impl<W: Word> Numbers<W> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = W::splat(0);
        Numbers {
            digits: zero,
            leading_minus: zero,
            leading_zero: zero,
            past_point: 0,
            exponents: zero,
            past_exponent: 0,
        }
    }

    #[inline(always)]
    pub fn check(&mut self, window: &mut Window, with_atoms: WordSet) {
        for index in with_atoms {
            self.check_word(window, index);
        }
    }

    #[inline(always)]
    fn check_word(&mut self, window: &mut Window, index: usize) {
        let bytes = Bytes::<W>::of(window, index);
        let (numbers, starts): (W, W) = (window.atoms.word(index), window.atom_starts.word(index));
        let digits = numbers & bytes.digit();
        let points = numbers & bytes.is(b'.');
        let leading_minus = starts & bytes.is(b'-');
        let after_digit = digits.advance(&mut self.digits);

        let first_digit = starts | leading_minus.advance(&mut self.leading_minus);
        let after_leading_zero = (first_digit & bytes.is(b'0')).advance(&mut self.leading_zero);
        let second_point = points & points.reach(numbers, &mut self.past_point);
        let lacks_digit = (points | window.atom_ends.word(index)) & !after_digit;
        let errors = lacks_digit | (after_leading_zero & digits) | second_point;

        let others = numbers & !(digits | points | leading_minus);
        if (others | errors).any() || self.past_exponent != 0 {
            let exponents = others & bytes.is_either_case(b'e');
            let signs = exponents.advance(&mut self.exponents) & (bytes.is(b'-') | bytes.is(b'+'));
            let past_exponent = exponents.reach(numbers, &mut self.past_exponent);
            let misplaced = (exponents & !after_digit) | (past_exponent & (exponents | points));
            window.check(index, errors | misplaced | (others & !(exponents | signs)));
        }
    }
}
