//! Checks that each atom that starts with a letter spells `true`, `false` or `null`.

use super::classes::Bytes;
use super::window::{Window, WordSet};
use crate::kernel::Word;

/// Without its `f`, `false` has four letters like the others, so two masks distinguish all three.
pub(super) struct Literals<W> {
    carries_over: bool,
    false_starts: W,
    true_or_alse: W,
    null_or_alse: W,
}

impl<W: Word> Literals<W> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = W::splat(0);
        Literals { carries_over: false, false_starts: zero, true_or_alse: zero, null_or_alse: zero }
    }

    /// Takes the literals out of the window's atoms and their ends, which leaves the numbers.
    #[inline(always)]
    pub fn check(&mut self, window: &mut Window, with_literals: WordSet, words: usize) {
        for index in with_literals.and_next(words, &mut self.carries_over) {
            let [b0, b1, b2, b3, b4, b5, b6, b7] = Bytes::<W>::of(window, index).0;

            // Letters are distinguished by their low five bits: f is 00110, n 01110 and t 10100.
            let starts = window.atom_starts.word::<W>(index) & b6;
            let bad_starts = starts & (b0 | (b4 & b3) | !(b2 & (b1 ^ b4)));
            let alse = (starts & !b4 & !b3).advance(&mut self.false_starts);
            let (t, n) = ((starts & b4) | alse, (starts & b3) | alse);
            let t_before = core::mem::replace(&mut self.true_or_alse, t);
            let n_before = core::mem::replace(&mut self.null_or_alse, n);
            let (t1, t2, t3) = (t.shifted(t_before, 1), t.shifted(t_before, 2), t.shifted(t_before, 3));
            let (n1, n2, n3) = (n.shifted(n_before, 1), n.shifted(n_before, 2), n.shifted(n_before, 3));
            let ends = (t | n).shifted(t_before | n_before, 4);

            // The bits that the later letters must have: a is 00001, e 00101, l 01100, r 10010, s 10011, u 10101.
            let a_e_s_or_u = alse | (n1 & !t1) | t2 | t3;
            let r_or_s = (t1 & !n1) | (t2 & n2);
            let l = (t1 & n1) | (n2 & !t2) | (n3 & !t3);
            let r_s_or_u = (t1 ^ n1) | t2;
            let differs =
                (b0 ^ a_e_s_or_u) | (b1 ^ r_or_s) | !(b2 ^ (alse | r_or_s)) | (b3 ^ l) | (b4 ^ r_s_or_u);
            let later = alse | t1 | n1 | t2 | n2 | t3 | n3;

            let letters = starts | later;
            let atoms: W = window.atoms.word(index);
            window
                .check(index, bad_starts | (later & differs) | (letters & !(b5 & b6 & !b7)) | (ends & atoms));
            window.atoms.set_word(index, atoms & !letters);
            window.atom_ends.set_word(index, window.atom_ends.word::<W>(index) & !ends);
        }
    }
}
