//! Checks atoms: the runs of bytes outside strings that must spell a number or a literal.

use super::classes::{Bytes, Rare};
use crate::kernel::Word;

/// Each word is a mask of the previous step, named for what it marked.
pub(super) struct Atoms<W> {
    atoms: W,
    false_starts: W,
    true_or_alse: W,
    null_or_alse: W,
    digits: W,
    leading_minus: W,
    leading_zero: W,
    exponents: W,
    rare_exponent: Rare,
    past_point: u32,
    past_exponent: u32,
}

pub(super) struct AtomMasks<W> {
    pub starts: W,
    /// The byte after each atom.
    pub ends: W,
    pub errors: W,
}

impl<W: Word> Atoms<W> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = W::splat(0);
        Atoms {
            atoms: zero,
            false_starts: zero,
            true_or_alse: zero,
            null_or_alse: zero,
            digits: zero,
            leading_minus: zero,
            leading_zero: zero,
            exponents: zero,
            rare_exponent: Rare::default(),
            past_point: 0,
            past_exponent: 0,
        }
    }

    #[inline(always)]
    pub fn check(&mut self, bytes: Bytes<W>, atoms: W) -> AtomMasks<W> {
        let after_atom = atoms.advance(&mut self.atoms);
        let (starts, ends) = (atoms & !after_atom, after_atom & !atoms);
        let (literals, literal_ends, misspelt) = self.literals(bytes, starts);
        let malformed = self.number_errors(bytes, atoms & !literals, starts, ends & !literal_ends);
        AtomMasks { starts, ends, errors: misspelt | (literal_ends & atoms) | malformed }
    }

    /// The bytes of literals, the byte after each, and the wrong letters.
    ///
    /// Without its `f`, `false` has four letters like the others, so two masks tell all three apart.
    #[inline(always)]
    fn literals(&mut self, bytes: Bytes<W>, starts: W) -> (W, W, W) {
        let false_starts = starts & bytes.is(b'f');
        let alse = false_starts.advance(&mut self.false_starts);
        let (t, n) = ((starts & bytes.is(b't')) | alse, (starts & bytes.is(b'n')) | alse);
        let t_before = core::mem::replace(&mut self.true_or_alse, t);
        let n_before = core::mem::replace(&mut self.null_or_alse, n);

        let mut letters = false_starts | t | n;
        let mut wrong = alse & !bytes.is(b'a');
        for index in 1..4 {
            let (t, n) = (t.shifted(t_before, index as u32), n.shifted(n_before, index as u32));
            let of_true = bytes.is(b"true"[index]);
            let expected =
                (t & ((n & bytes.is(b"alse"[index])) | (!n & of_true))) | (!t & bytes.is(b"null"[index]));
            wrong = wrong | ((t | n) & !expected);
            letters = letters | t | n;
        }
        (letters, t.shifted(t_before, 4) | n.shifted(n_before, 4), wrong)
    }

    #[inline(always)]
    fn number_errors(&mut self, bytes: Bytes<W>, numbers: W, starts: W, ends: W) -> W {
        let digits = numbers & bytes.digit();
        let points = numbers & bytes.is(b'.');
        let leading_minus = starts & bytes.is(b'-');
        let after_digit = digits.advance(&mut self.digits);

        let first_digit = starts | leading_minus.advance(&mut self.leading_minus);
        let after_leading_zero = (first_digit & bytes.is(b'0')).advance(&mut self.leading_zero);
        let second_point = points & points.reach(numbers, &mut self.past_point);
        let errors = ((points | ends) & !after_digit) | (after_leading_zero & digits) | second_point;

        let others = numbers & !(digits | points | leading_minus);
        if !self.rare_exponent.is_due(others) && self.past_exponent == 0 {
            return errors;
        }
        let exponents = others & bytes.is_either_case(b'e');
        let signs = exponents.advance(&mut self.exponents) & (bytes.is(b'-') | bytes.is(b'+'));
        let past_exponent = exponents.reach(numbers, &mut self.past_exponent);
        errors
            | (others & !(exponents | signs))
            | (exponents & !after_digit)
            | (past_exponent & (exponents | points))
    }
}
