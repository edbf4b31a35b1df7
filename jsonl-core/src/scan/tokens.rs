//! Finds the tokens outside strings.

use super::classes::Bytes;
use super::prefetch::{self, Prefetch};
use super::window::{Window, WordSet};
use crate::kernel::Word;

pub(super) struct Tokenizer<W> {
    atoms: W,
    last_bytes: W,
    /// All white space between tokens so far, LF aside. Kept only for a tape.
    pub spaces: W,
}

/// The words that later passes must look at.
#[derive(Default)]
pub(super) struct Found {
    pub atoms: WordSet,
    pub literals: WordSet,
    pub tokens: WordSet,
}

impl<W: Word> Tokenizer<W> {
    #[inline(always)]
    pub fn new() -> Self {
        Tokenizer { atoms: W::splat(0), last_bytes: W::splat(0), spaces: W::splat(0) }
    }

    #[inline(always)]
    pub fn find(&mut self, window: &mut Window, words: usize, ahead: Prefetch, for_tape: bool) -> Found {
        let mut found = Found::default();
        for index in 0..words {
            ahead.issue::<W>(prefetch::TOKENS, index);
            let bytes = Bytes::<W>::of(window, index);
            let (inside, quotes): (W, W) = (window.in_string.word(index), window.quotes.word(index));
            window.check(index, inside & bytes.control());
            let outside = !(inside | quotes);

            let openers = outside & bytes.is_either_case(b'[');
            let brackets = openers | (outside & bytes.is_either_case(b']'));
            let (commas, colons) = (outside & bytes.is(b','), outside & bytes.is(b':'));
            let newlines = bytes.is(b'\n');
            let spaces = outside & (bytes.is(b' ') | bytes.is(b'\t') | bytes.is(b'\r'));
            window.openers.set_word(index, openers);
            window.brackets.set_word(index, brackets);
            window.commas.set_word(index, commas);
            window.colons.set_word(index, colons);
            window.newlines.set_word(index, newlines);
            window.blanks.set_word(index, W::splat(0));

            let atoms = outside & !(brackets | commas | colons | newlines | spaces);
            let after_atom = atoms.advance(&mut self.atoms);
            let (atom_starts, atom_ends) = (atoms & !after_atom, after_atom & !atoms);
            window.atoms.set_word(index, atoms);
            window.atom_starts.set_word(index, atom_starts);
            window.atom_ends.set_word(index, atom_ends);
            found.atoms.insert_if_any(index, atoms | atom_ends);
            found.literals.insert_if_any(index, atom_starts & bytes.0[6]);
            found.tokens.insert_if_any(index, outside | quotes);

            if for_tape {
                let last_bytes = brackets | newlines | (quotes & !inside);
                window.token_starts.set_word(index, brackets | newlines | (quotes & inside) | atom_starts);
                window.token_ends.set_word(index, last_bytes.advance(&mut self.last_bytes) | atom_ends);
                self.spaces = self.spaces | spaces;
            }
        }
        found
    }
}
