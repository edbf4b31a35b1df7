//! The third pass: checks that each token may follow the one before it.

use super::Rules;
use super::window::Window;
use crate::kernel::{Word, bit_planes};

/// The carries between words, each named for the mask that it continues.
pub(super) struct Grammar {
    in_object: u32,
    nested: u32,
    key_places: u32,
    after_key: u32,
    after_value: u32,
    firsts: u32,
    roots: u32,
}

impl Grammar {
    /// The state at the start of a line.
    #[inline(always)]
    pub fn new() -> Self {
        Grammar { in_object: 0, nested: 0, key_places: 0, after_key: 0, after_value: 0, firsts: 1, roots: 1 }
    }

    /// All errors of word `index`, those of earlier passes included.
    #[inline(always)]
    pub fn errors<W: Word>(&mut self, window: &mut Window, index: usize, rules: Rules) -> W {
        let brackets: W = window.brackets.word(index);
        let openers: W = window.openers.word(index);
        let object_openers: W = window.object_openers.word(index);
        let (commas, colons): (W, W) = (window.commas.word(index), window.colons.word(index));
        let (strings, atoms): (W, W) = (window.string_starts.word(index), window.atom_starts.word(index));
        let newlines: W = window.newlines.word(index);
        let closers = brackets & !openers;
        let tokens = brackets | commas | colons | newlines | strings | atoms;

        let mut rows = [W::splat(0); 8];
        for (row, contexts) in rows.iter_mut().zip(&window.contexts) {
            *row = contexts.word(index);
        }
        let [array_open, object_open, ..] = bit_planes(rows);
        let in_object = (brackets & object_open).reach(!brackets, &mut self.in_object);
        let nested = (brackets & (array_open | object_open)).reach(!brackets, &mut self.nested);
        let misplaced = (commas & !nested) | (newlines & nested);

        let key_places = (object_openers | (commas & in_object)).next_of(tokens, &mut self.key_places);
        let keys = key_places & strings;
        let bad_keys =
            (key_places & !(strings | closers)) | (keys.next_of(tokens, &mut self.after_key) ^ colons);

        // A closer after LF and LF after an opener pass here, but not the checks of nesting.
        let empty = (openers | newlines).next_of(tokens, &mut self.firsts) & (closers | newlines);
        let after_value = ((strings & !keys) | atoms | closers).next_of(tokens, &mut self.after_value);
        let bad_ends = (after_value | empty) ^ (commas | closers | newlines);

        let blanks = empty & newlines;
        window.blanks.set_word(index, blanks);
        let mut errors = window.errors.word::<W>(index) | misplaced | bad_keys | bad_ends;
        if rules.stop_at_blank {
            errors = errors | blanks;
        }
        if rules.objects_only {
            errors = errors | (newlines.next_of(tokens, &mut self.roots) & !(object_openers | newlines));
        }
        errors
    }
}
