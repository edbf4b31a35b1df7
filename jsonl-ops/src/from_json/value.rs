//! Finds the end of one value by its quotes and brackets, and copies it without white space.
//!
//! Nothing is validated here, but no invalid value is made valid.

use crate::block::{Block, equals, is_control, prefix_xor};
use crate::text::is_space;
use wide::u8x16;

pub(super) const RECORD_SEPARATOR: u8 = 0x1e;
/// Stands in the output for a line break in a string, and is as invalid.
const BROKEN: u8 = 0x01;
/// The white space at the end of the text that is read again when more has come.
const LONGEST_INDENT: usize = 1 << 10;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// A string, an array or an object.
    Delimited,
    Number,
    Word,
    /// Not JSON, so it takes the rest of the line.
    Junk,
}

pub(super) struct OpenValue {
    shape: Shape,
    /// That of the line where the value starts.
    indent: usize,
    depth: usize,
    /// A bit for each of the innermost 64 levels, set for an object.
    objects: u64,
    in_string: bool,
    /// The last byte that was copied.
    last: u8,
    /// White space has been met between its tokens, so there will be too much of it for whole blocks to pay.
    has_gaps: bool,
}

fn is_delimiter(byte: u8) -> bool {
    is_space(byte) || matches!(byte, b'{' | b'}' | b'[' | b']' | b',' | b'"' | RECORD_SEPARATOR)
}

/// The index of the first quote, backslash or control character from `at` on, or the text's end.
#[inline(always)]
pub(super) fn plain_end(text: &[u8], mut at: usize) -> usize {
    const ONES: u64 = u64::MAX / 255;
    while let Some(word) = text[at..].first_chunk() {
        let word = u64::from_le_bytes(*word);
        // Flipping bit 1 puts the quote next to the control characters.
        let low = (word ^ (ONES * 2)).wrapping_sub(ONES * 0x21);
        let stops = (low | (word ^ (ONES * u64::from(b'\\'))).wrapping_sub(ONES)) & !word & (ONES * 0x80);
        if stops != 0 {
            return at + stops.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + text[at..].iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')).count()
}

impl OpenValue {
    pub fn new(first: u8, indent: usize, is_nested: bool) -> Self {
        let shape = match first {
            b'"' | b'[' | b'{' => Shape::Delimited,
            b'-' | b'0'..=b'9' => Shape::Number,
            b't' | b'f' | b'n' => Shape::Word,
            _ if is_nested => Shape::Word,
            _ => Shape::Junk,
        };
        OpenValue { shape, indent, depth: 0, objects: 0, in_string: false, last: first, has_gaps: false }
    }

    pub fn is_number(&self) -> bool {
        self.shape == Shape::Number
    }

    /// Reads on from `at`, and says whether the value has ended, whole or truncated.
    pub fn read(&mut self, text: &[u8], at: &mut usize, has_ended: bool, out: &mut Vec<u8>) -> bool {
        let rest = &text[*at..];
        let len = match self.shape {
            Shape::Delimited => return self.read_delimited(text, at, has_ended, out),
            Shape::Number | Shape::Word => rest.iter().position(|&byte| is_delimiter(byte)),
            Shape::Junk => memchr::memchr2(b'\n', RECORD_SEPARATOR, rest),
        };
        out.extend_from_slice(&rest[..len.unwrap_or(rest.len())]);
        *at += len.unwrap_or(rest.len());
        len.is_some() || has_ended
    }

    fn read_delimited(&mut self, text: &[u8], place: &mut usize, has_ended: bool, out: &mut Vec<u8>) -> bool {
        loop {
            let start = *place;
            let is_whole = self.pass_tokens(text, place);
            if let run @ [.., last] = &text[start..*place] {
                out.extend_from_slice(run);
                self.last = *last;
            }
            match text.get(*place) {
                _ if is_whole => return true,
                Some(&RECORD_SEPARATOR) => return true,
                Some(b'\n') if self.in_string => {
                    (self.in_string, self.last) = (false, BROKEN);
                    out.push(BROKEN);
                    if self.depth == 0 {
                        return true;
                    }
                }
                Some(b'\\') if has_ended => *place += 1,
                None | Some(b'\\') => return has_ended,
                Some(_) => {
                    self.has_gaps = true;
                    if let Some(is_over) = self.pass_gap(text, place, has_ended, out) {
                        return is_over;
                    }
                }
            }
        }
    }

    /// Goes up to white space, a broken string or the text's end, and says whether the value is whole.
    #[inline(always)]
    fn pass_tokens(&mut self, text: &[u8], place: &mut usize) -> bool {
        let mut at = *place;
        let is_whole = 'value: loop {
            if !self.has_gaps && self.depth > 0 && self.pass_blocks(text, &mut at) {
                break true;
            }
            while self.in_string {
                at = plain_end(text, at);
                at += match text[at..] {
                    [b'"', ..] if self.depth == 0 => {
                        at += 1;
                        break 'value true;
                    }
                    [b'"', ..] => {
                        self.in_string = false;
                        1
                    }
                    [] | [b'\\'] | [b'\n' | RECORD_SEPARATOR, ..] => break 'value false,
                    [b'\\', b'"' | b'\\', ..] => 2,
                    _ => 1,
                };
            }
            match text.get(at) {
                Some(b'"') => self.in_string = true,
                Some(&bracket @ (b'[' | b'{' | b']' | b'}')) => {
                    if self.pass_bracket(bracket) {
                        at += 1;
                        break true;
                    }
                }
                None | Some(b' ' | b'\t' | b'\r' | b'\n' | &RECORD_SEPARATOR) => break false,
                Some(_) => {}
            }
            at += 1;
        };
        *place = at;
        is_whole
    }

    /// As `pass_tokens` within a container, up to a backslash, a control character, a gap or the last whole block.
    #[inline(always)]
    fn pass_blocks(&mut self, text: &[u8], at: &mut usize) -> bool {
        const LEN: usize = Block::<4>::LEN;
        while let Some(bytes) = text[*at..].first_chunk::<LEN>() {
            let block = Block::<4>::load(bytes, 0);
            let quotes = block.mask(|bytes| equals(bytes, b'"'));
            let in_string = prefix_xor(quotes) ^ u64::from(self.in_string).wrapping_neg();
            let stops = block.mask(|bytes| is_control(bytes) | equals(bytes, b'\\'))
                | block.mask(|bytes| equals(bytes, b' ')) & !in_string;
            let before_stop = stops.wrapping_sub(1) & !stops;
            let curly = |bytes: u8x16| bytes | u8x16::splat(0x20);
            let mut brackets = block.mask(|bytes| equals(curly(bytes), b'{') | equals(curly(bytes), b'}'))
                & !in_string
                & before_stop;
            while brackets != 0 {
                let index = brackets.trailing_zeros() as usize;
                brackets &= brackets - 1;
                if self.pass_bracket(bytes[index]) {
                    *at += index + 1;
                    return true;
                }
            }
            if stops != 0 {
                self.in_string = in_string >> stops.trailing_zeros() & 1 == 1;
                *at += stops.trailing_zeros() as usize;
                break;
            }
            self.in_string = in_string >> (LEN - 1) == 1;
            *at += LEN;
        }
        false
    }

    /// Says whether the bracket ends the value.
    #[inline(always)]
    fn pass_bracket(&mut self, bracket: u8) -> bool {
        (self.depth, self.objects) = match bracket {
            b'[' | b'{' => (self.depth + 1, self.objects << 1 | u64::from(bracket == b'{')),
            _ => (self.depth - 1, self.objects >> 1),
        };
        self.depth == 0
    }

    /// Passes white space. If reading cannot go on, it says whether the value has ended.
    #[inline(always)]
    fn pass_gap(&self, text: &[u8], at: &mut usize, has_ended: bool, out: &mut Vec<u8>) -> Option<bool> {
        let rest = &text[*at..];
        let Some(len) = rest.iter().position(|&byte| !is_space(byte)) else {
            *at += if has_ended { 0 } else { rest.len().saturating_sub(LONGEST_INDENT) };
            return Some(has_ended);
        };
        let next = rest[len];
        if matches!(next, b'[' | b'{') && self.is_cut_by(&rest[..len]) {
            return Some(true);
        }
        let is_word_byte = |byte: u8| !is_delimiter(byte) && byte != b':';
        if is_word_byte(next) && is_word_byte(self.last) {
            out.push(b' ');
        }
        *at += len;
        None
    }

    /// Whether a bracket after `gap` starts the next value: it is unexpected here, and it is not indented.
    fn is_cut_by(&self, gap: &[u8]) -> bool {
        let takes_value = matches!(self.last, b':' | b'[') || (self.last == b',' && self.objects & 1 == 0);
        let indent = || gap.iter().rev().take(LONGEST_INDENT).position(|&byte| byte == b'\n');
        !takes_value && indent().is_some_and(|indent| indent <= self.indent)
    }
}
