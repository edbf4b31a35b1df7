//! The first pass: turns bytes into masks of tokens, and checks each token by itself.

use super::atoms::Atoms;
use super::classes::Bytes;
use super::strings::Strings;
use super::utf8::Utf8;
use super::window::Window;
use crate::kernel::Word;

pub(super) struct Lexer<W> {
    utf8: Utf8<W>,
    strings: Strings<W>,
    atoms: Atoms<W>,
    last_bytes: W,
    /// All white space between tokens so far, LF aside. Kept only for a tape.
    pub spaces: W,
}

impl<W: Word> Lexer<W> {
    #[inline(always)]
    pub fn new() -> Self {
        let zero = W::splat(0);
        Lexer {
            utf8: Utf8::new(),
            strings: Strings::new(),
            atoms: Atoms::new(),
            last_bytes: zero,
            spaces: zero,
        }
    }

    /// Reads word `index` of the window.
    #[inline(always)]
    pub fn lex(&mut self, input: &[u8], window: &mut Window, index: usize, for_tape: bool) {
        let bytes = Bytes(W::planes(input));
        let encoding_errors = self.utf8.errors(bytes);
        let strings = self.strings.find(bytes, for_tape);
        let outside = !(strings.inside | strings.quotes);

        let openers = outside & bytes.is_either_case(b'[');
        let brackets = openers | (outside & bytes.is_either_case(b']'));
        let (commas, colons) = (outside & bytes.is(b','), outside & bytes.is(b':'));
        let newlines = bytes.is(b'\n');
        let spaces = outside & (bytes.is(b' ') | bytes.is(b'\t') | bytes.is(b'\r'));
        let string_starts = strings.quotes & strings.inside;
        window.openers.set_word(index, openers);
        window.object_openers.set_word(index, openers & bytes.0[5]);
        window.brackets.set_word(index, brackets);
        window.commas.set_word(index, commas);
        window.colons.set_word(index, colons);
        window.newlines.set_word(index, newlines);
        window.string_starts.set_word(index, string_starts);

        let atoms = self.atoms.check(bytes, outside & !(brackets | commas | colons | newlines | spaces));
        window.atom_starts.set_word(index, atoms.starts);
        window.errors.set_word(index, encoding_errors | strings.errors | atoms.errors);

        if for_tape {
            let last_bytes = brackets | newlines | (strings.quotes & !strings.inside);
            window.token_starts.set_word(index, brackets | newlines | string_starts | atoms.starts);
            window.token_ends.set_word(index, last_bytes.advance(&mut self.last_bytes) | atoms.ends);
            window.escaped_string_ends.set_word(index, strings.escaped_ends);
            self.spaces = self.spaces | spaces;
        }
    }
}
