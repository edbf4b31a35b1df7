//! The SIMD scanner: checks the whole JSON Lines grammar on bit masks.
//!
//! A mask has one bit for each byte of input, the first byte in the lowest bit. So a left shift moves a
//! mark to the next byte, and the carry of an addition moves it across a run of bytes:
//!
//! ```text
//! next(marks) = ((marks | !tokens) + marks) & tokens       the token after each mark
//! ```
//!
//! With that, each rule of the grammar is an equation, and a bit where it fails is an error:
//!
//! ```text
//! for each window of 4 KiB:
//!     planes    = transpose(bytes)                         a character class is now a few ANDs
//!     errors    = bad UTF-8 | bad escapes                  utf8.rs, strings.rs
//!     in_string = prefix_xor(quotes & !escaped)
//!     if all is in a string, with no control character: go on to the next window
//!     atoms     = !(strings | punctuation | spaces)        tokens.rs
//!     errors   |= atoms that are no literal or number      literals.rs, numbers.rs
//!
//!     for each bracket of a container that holds another:  brackets.rs, the only scalar loop
//!         push or pop, and note what is on top
//!
//!     keys      = next('{' | (',' & in_object)) & strings  grammar.rs
//!     values    = (strings & !keys) | atoms | closers
//!     errors   |= next(keys) ^ ':'
//!     errors   |= (next(values) | ends of empty containers and lines) ^ (',' | closers | LF)
//!
//!     give the tokens before the first error to the sink
//!     if there is an error: return the start of its line
//! ```
//!
//! So the scanner only says how far the input is clean. The first suspect line goes to the reference
//! parser, which names the error. `docs/scanner.md` traces a record through the masks.
//!
//! Each window of input goes through many short passes. One long pass would be bound by the latency of
//! its carries; in a short one, the CPU overlaps the words, and the vectors fit in registers.

mod brackets;
mod classes;
mod grammar;
mod literals;
#[cfg(feature = "alloc")]
mod marks;
mod numbers;
mod prefetch;
mod strings;
mod tokens;
#[cfg(test)]
mod trace;
mod utf8;
mod window;

use crate::kernel::{Task, Word};
use brackets::Brackets;
use classes::Bytes;
use grammar::Grammar;
use literals::Literals;
use numbers::Numbers;
use prefetch::Prefetch;
use strings::Strings;
use tokens::Tokenizer;
use utf8::Utf8;
pub(crate) use window::{WINDOW, Window, WordSet};
#[cfg(feature = "alloc")]
pub(crate) use {
    marks::Ranks,
    window::{Mask, rows},
};

/// The span of the widest word.
const WIDEST: usize = 512;

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub max_depth: usize,
    pub stop_at_blank: bool,
    pub objects_only: bool,
}

/// Describes a window whose masks are complete. They are valid up to its first error.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only tapes need it"))]
pub(crate) struct Checked<'a> {
    /// The whole input, and the window's offset in it.
    pub input: &'a [u8],
    pub offset: usize,
    /// The lanes up to the first error. In the last, the masks for the tape are clear from there on.
    pub lanes: usize,
    /// The words that the grammar's masks were computed for.
    pub with_tokens: WordSet,
    /// At least the greatest depth of the stack. If it is 0, the masks of the stack are not in use.
    pub stack_levels: usize,
    /// Whether `escaped_string_ends` and `blanks` are in use.
    pub has_escapes: bool,
    pub has_blanks: bool,
}

/// Takes the tokens that the scanner has checked.
pub(crate) trait TokenSink {
    const NEEDS_TOKENS: bool;

    /// Takes the tokens of a window, and may change its masks.
    fn take<W: Word>(&mut self, window: &mut Window, checked: Checked<'_>);
    /// Drops the tokens from `offset` on, where the clean lines end.
    fn finish(&mut self, offset: usize, has_spaces: bool);
}

impl TokenSink for () {
    const NEEDS_TOKENS: bool = false;

    #[inline(always)]
    fn take<W: Word>(&mut self, _: &mut Window, _: Checked<'_>) {}
    fn finish(&mut self, _: usize, _: bool) {}
}

/// The clean lines that a scan went through.
#[derive(Default)]
pub(crate) struct Clean {
    /// The start of the first suspect line, or the end of the input.
    pub end: usize,
    pub lines: u64,
    pub blank_lines: u64,
}

/// Scans `input` from `start`, which is the start of a line and not its end.
pub(crate) struct Scan<'a, T> {
    pub input: &'a [u8],
    pub start: usize,
    pub rules: Rules,
    pub window: &'a mut Window,
    pub tokens: &'a mut T,
}

impl<T: TokenSink> Task for Scan<'_, T> {
    type Output = Clean;

    #[inline(always)]
    fn run<W: Word>(self) -> Clean {
        // Knowing that there is one word lets the compiler turn the passes into straight code.
        if T::NEEDS_TOKENS && self.input.len() - self.start < W::SPAN {
            self.scan::<W, true>()
        } else {
            self.scan::<W, false>()
        }
    }
}

impl<T: TokenSink> Scan<'_, T> {
    #[inline(always)]
    fn scan<W: Word, const ONE_WORD: bool>(self) -> Clean {
        let Scan { input, start, rules, window, tokens } = self;
        let mut utf8 = Utf8::<W>::new();
        let mut strings = Strings::<W>::new();
        let mut tokenizer = Tokenizer::<W>::new();
        let mut literals = Literals::<W>::new();
        let mut numbers = Numbers::<W>::new();
        let mut brackets = Brackets::new(rules.max_depth);
        let mut grammar = Grammar::new();
        let end = input.len() + usize::from(input.last() != Some(&b'\n'));
        let mut clean = Clean { end: input.len(), ..Clean::default() };
        // Bad lines come in groups, so after one, little is scanned ahead at first.
        let mut window_len = if start == 0 { WINDOW } else { WIDEST };
        let mut offset = start;

        while offset < end {
            let rest = &input[offset..];
            let len = (end - offset).min(window_len);
            let len = if ONE_WORD { len.min(W::SPAN) } else { len };
            let words = if ONE_WORD { 1 } else { len.div_ceil(W::SPAN) };
            window.clean_len = len;
            window_len = (window_len * 2).min(WINDOW);
            let ahead = Prefetch::ahead_of(rest);
            let (non_ascii, with_backslashes) = transpose::<W>(rest, window, words, ahead);
            utf8.check(window, non_ascii, words);
            let is_in_string = strings.find(window, with_backslashes, words, ahead);
            if !ONE_WORD
                && is_in_string
                && window.clean_len == len
                && strings::is_plain_text::<W>(window, words, ahead)
            {
                // Such a window changes no carry of the later passes, and has nothing for the sink.
                strings.note_escapes(with_backslashes);
                offset += len;
                continue;
            }
            let found = tokenizer.find(window, words, ahead, T::NEEDS_TOKENS);

            literals.check(window, found.literals, words);
            numbers.check(window, found.atoms);
            let stack_levels = brackets.pair::<W>(window, words, ahead);
            let escaped = if T::NEEDS_TOKENS {
                strings.find_escaped(window, with_backslashes, words)
            } else {
                WordSet(0)
            };
            let has_blanks = grammar.check::<W>(window, found.tokens, stack_levels > 0, rules);

            let clean_len = window.clean_len;
            if clean_len < words * W::SPAN {
                truncate(window, clean_len);
            }
            let lanes = clean_len.div_ceil(64);
            clean.lines += window.newlines.count(lanes);
            if has_blanks {
                clean.blank_lines += window.blanks.count(lanes);
            }
            let has_escapes = escaped.0 != 0;
            let with_tokens = found.tokens;
            tokens.take::<W>(
                window,
                Checked { input, offset, lanes, with_tokens, stack_levels, has_escapes, has_blanks },
            );
            if clean_len < len {
                clean.end =
                    start + memchr::memrchr(b'\n', &input[start..offset + clean_len]).map_or(0, |at| at + 1);
                tokens.finish(clean.end, tokenizer.spaces.any());
                return clean;
            }
            if ONE_WORD {
                break;
            }
            offset += len;
        }
        tokens.finish(end, tokenizer.spaces.any());
        clean
    }
}

/// Turns the input into bit planes. Returns the words that are not all ASCII, and those with a backslash.
#[inline(always)]
fn transpose<W: Word>(
    input: &[u8],
    window: &mut Window,
    words: usize,
    ahead: Prefetch,
) -> (WordSet, WordSet) {
    let (mut non_ascii, mut with_backslashes) = (WordSet::default(), WordSet::default());
    for index in 0..words {
        let at = index * W::SPAN;
        ahead.issue::<W>(prefetch::TRANSPOSE, index);
        let bytes = Bytes(match input.get(at..at + W::SPAN) {
            Some(bytes) => W::planes(bytes),
            None => W::planes_of_tail(&input[at..]),
        });
        for (mask, plane) in window.planes.iter_mut().zip(bytes.0) {
            mask.set_word(index, plane);
        }
        window.quotes.set_word(index, bytes.is(b'"'));
        window.backslashes.set_word(index, bytes.is(b'\\'));
        non_ascii.insert_if_any(index, bytes.0[7]);
        with_backslashes.insert_if_any(index, bytes.is(b'\\'));
    }
    (non_ascii, with_backslashes)
}

/// Clears the window's results from byte `len` on.
#[inline(always)]
fn truncate(window: &mut Window, len: usize) {
    window.newlines.truncate(len);
    window.blanks.truncate(len);
    window.token_starts.truncate(len);
    window.token_ends.truncate(len);
    window.escaped_string_ends.truncate(len);
    window.brackets.truncate(len);
}
