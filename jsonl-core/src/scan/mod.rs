//! The SIMD scanner: checks the whole JSON Lines grammar on bit masks.
//!
//! It only says how far the input is clean. The first suspect line goes to the reference parser.

mod atoms;
mod brackets;
mod classes;
mod grammar;
mod lexer;
mod strings;
mod utf8;
mod window;

use crate::kernel::{Task, Word};
use brackets::Brackets;
use grammar::Grammar;
use lexer::Lexer;
pub(crate) use window::{WINDOW, WINDOW_LANES, Window};

/// The span of the widest word.
const WIDEST: usize = 512;

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub max_depth: usize,
    pub stop_at_blank: bool,
    pub objects_only: bool,
}

/// Takes the tokens that the scanner has checked.
pub(crate) trait Tokens {
    const WANTED: bool;

    /// Takes the first `lanes` lanes of a window, which is `input` from `offset` on.
    fn take<W: Word>(&mut self, window: &Window, lanes: usize, input: &[u8], offset: usize);
    /// Drops the tokens from `offset` on, where the clean lines end.
    fn finish(&mut self, offset: usize, has_spaces: bool);
}

impl Tokens for () {
    const WANTED: bool = false;

    #[inline(always)]
    fn take<W: Word>(&mut self, _: &Window, _: usize, _: &[u8], _: usize) {}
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

impl<T: Tokens> Task for Scan<'_, T> {
    type Output = Clean;

    #[inline(always)]
    fn run<W: Word>(self) -> Clean {
        let Scan { input, start, rules, window, tokens } = self;
        let (mut lexer, mut brackets, mut grammar) =
            (Lexer::<W>::new(), Brackets::new(rules.max_depth), Grammar::new());
        let end = input.len() + usize::from(input.last() != Some(&b'\n'));
        let mut clean = Clean { end: input.len(), ..Clean::default() };
        let mut last_word = [0; WIDEST];
        // Bad lines come in groups, so after one, little is scanned ahead at first.
        let mut reach = if start == 0 { WINDOW } else { WIDEST };
        let mut offset = start;

        while offset < end {
            let rest = &input[offset..];
            let words = (end - offset).min(reach).div_ceil(W::SPAN);
            for index in 0..words {
                let at = index * W::SPAN;
                W::prefetch(rest, at + WINDOW);
                let bytes = match rest.get(at..at + W::SPAN) {
                    Some(bytes) => bytes,
                    None => padded(&rest[at..], &mut last_word[..W::SPAN]),
                };
                lexer.lex(bytes, window, index, T::WANTED);
            }

            let mut len = (end - offset).min(reach);
            window.bracket_count =
                window.brackets.list::<W, 4>(len.div_ceil(64), 0, &mut window.bracket_offsets);
            brackets.pair(rest, window);

            let mut is_suspect = false;
            for index in 0..words {
                let errors: W = grammar.errors(window, index, rules);
                if errors.any() {
                    window.errors.set_word(index, errors);
                    let first = first_error(window, index * W::LANES);
                    is_suspect = first < len;
                    len = len.min(first);
                    break;
                }
            }
            if len % 64 != 0 || is_suspect {
                cut(window, len);
            }

            let lanes = len.div_ceil(64);
            clean.lines += window.newlines.count(lanes);
            clean.blank_lines += window.blanks.count(lanes);
            tokens.take::<W>(window, lanes, rest, offset);
            if is_suspect {
                clean.end =
                    start + memchr::memrchr(b'\n', &input[start..offset + len]).map_or(0, |at| at + 1);
                tokens.finish(clean.end, lexer.spaces.any());
                return clean;
            }
            offset += len;
            reach = (reach * 2).min(WINDOW);
        }
        tokens.finish(end, lexer.spaces.any());
        clean
    }
}

/// The end of the input, filled up with LFs. The first ends an unfinished line; the rest are cut.
#[inline(always)]
fn padded<'a>(tail: &[u8], word: &'a mut [u8]) -> &'a [u8] {
    word.fill(b'\n');
    word[..tail.len()].copy_from_slice(tail);
    word
}

#[cold]
fn first_error(window: &Window, first_lane: usize) -> usize {
    let lane = (first_lane..WINDOW_LANES).find(|&lane| window.errors.lane(lane) != 0).unwrap_or(first_lane);
    lane * 64 + window.errors.lane(lane).trailing_zeros() as usize
}

/// Takes all from byte `len` on out of the window's results.
#[inline(always)]
fn cut(window: &mut Window, len: usize) {
    window.newlines.cut(len);
    window.blanks.cut(len);
    window.token_starts.cut(len);
    window.token_ends.cut(len);
    window.escaped_string_ends.cut(len);
    while window.bracket_offsets[..window.bracket_count].last().is_some_and(|&at| at as usize >= len) {
        window.bracket_count -= 1;
    }
}
