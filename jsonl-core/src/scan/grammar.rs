//! Checks that each token may follow the one before it. A word without tokens changes no carry.

use super::Rules;
use super::window::{Window, WordSet, rows};
use crate::kernel::{Word, bit_plane};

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

    /// Returns whether there are blank lines.
    #[inline(always)]
    pub fn check<W: Word>(
        &mut self,
        window: &mut Window,
        with_tokens: WordSet,
        has_stack: bool,
        rules: Rules,
    ) -> bool {
        if has_stack {
            for index in with_tokens {
                self.spread_stack::<W>(window, index);
            }
        }
        for index in with_tokens {
            self.find_keys::<W>(window, index, has_stack);
        }
        let mut blanks = W::splat(0);
        for index in with_tokens {
            self.check_values::<W>(window, index);
            blanks = blanks | window.blanks.word(index);
        }
        if rules.stop_at_blank && blanks.any() {
            for index in with_tokens {
                window.check(index, window.blanks.word::<W>(index));
            }
        }
        if rules.objects_only {
            for index in with_tokens {
                self.check_roots::<W>(window, index);
            }
        }
        blanks.any()
    }

    /// Marks where an object is on top of the stack, and where anything is.
    #[inline(always)]
    fn spread_stack<W: Word>(&mut self, window: &mut Window, index: usize) {
        let steps: W = window.stack_steps.word(index);
        let tops = rows::<W>(&window.stack_tops, index);
        let (any_on_top, object_on_top) = (bit_plane(tops, 0), bit_plane(tops, 1));
        window.in_stacked_object.set_word(index, (steps & object_on_top).reach(!steps, &mut self.in_object));
        window.in_stacked_container.set_word(index, (steps & any_on_top).reach(!steps, &mut self.nested));
    }

    /// Checks commas and LFs against the nesting. Marks all tokens, and those that must be keys.
    #[inline(always)]
    fn find_keys<W: Word>(&mut self, window: &mut Window, index: usize, has_stack: bool) {
        let (mut in_object, mut nested): (W, W) =
            (window.in_new_object.word(index), window.in_new_container.word(index));
        if has_stack {
            in_object = in_object | (window.in_stacked_object.word::<W>(index) & !nested);
            nested = nested | window.in_stacked_container.word(index);
        }
        let (commas, newlines): (W, W) = (window.commas.word(index), window.newlines.word(index));
        window.check(index, (commas & !nested) | (newlines & nested));

        let separators = commas | newlines | window.colons.word(index);
        let tokens = separators
            | window.brackets.word(index)
            | string_starts(window, index)
            | window.atom_starts.word(index);
        let before_keys = (window.openers.word::<W>(index) & window.curly(index)) | (commas & in_object);
        window.key_places.set_word(index, before_keys.next_of(tokens, &mut self.key_places));
        window.tokens.set_word(index, tokens);
    }

    #[inline(always)]
    fn check_values<W: Word>(&mut self, window: &mut Window, index: usize) {
        let (key_places, tokens): (W, W) = (window.key_places.word(index), window.tokens.word(index));
        let (openers, newlines): (W, W) = (window.openers.word(index), window.newlines.word(index));
        let closers = window.brackets.word::<W>(index) & !openers;
        let strings: W = string_starts(window, index);
        let keys = key_places & strings;
        let after_key = keys.next_of(tokens, &mut self.after_key);
        let bad_keys = (key_places & !(strings | closers)) | (after_key ^ window.colons.word(index));

        // A closer after LF and LF after an opener pass here, but not the checks of nesting.
        let empty = (openers | newlines).next_of(tokens, &mut self.firsts) & (closers | newlines);
        let values = (strings & !keys) | window.atom_starts.word(index) | closers;
        let after_value = values.next_of(tokens, &mut self.after_value);
        let errors = bad_keys | ((after_value | empty) ^ (closers | newlines | window.commas.word(index)));

        window.blanks.set_word(index, empty & newlines);
        window.check(index, errors);
    }

    #[inline(always)]
    fn check_roots<W: Word>(&mut self, window: &mut Window, index: usize) {
        let newlines: W = window.newlines.word(index);
        let object_openers = window.openers.word::<W>(index) & window.curly(index);
        let roots = newlines.next_of(window.tokens.word(index), &mut self.roots);
        window.check(index, roots & !(object_openers | newlines));
    }
}

#[inline(always)]
fn string_starts<W: Word>(window: &Window, index: usize) -> W {
    window.quotes.word::<W>(index) & window.in_string.word(index)
}
