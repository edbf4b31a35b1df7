//! Finds the members that have a given key.
//!
//! The masks give candidates: the closing quotes of keys of the right length whose last byte has the right
//! low bits, and the bytes after all keys with an escape. Each is then compared with the input.

use crate::kernel::Word;
use crate::kernel::copy::is_same;
use crate::scan::{Checked, Mask, Window};
use crate::text::decoded_chars;
use alloc::string::String;

/// One shift moves a mark by at most 63 bytes, here from one quote to the other.
const LONGEST: usize = 62;
/// These low bits distinguish all letters of one case, and all digits.
const COMPARED_BITS: usize = 5;

/// A wanted key.
#[derive(Clone, Debug, Default)]
pub(super) struct Key {
    /// The key in quotes.
    quoted: String,
    /// The last 16 bytes of that and a colon, at the end of two little-endian numbers; and their masks.
    suffix: [u64; 2],
    suffix_mask: [u64; 2],
}

impl Key {
    /// `None` if the key is long, or can only be written with an escape.
    pub fn new(name: &str) -> Option<Key> {
        if name.len() > LONGEST || name.bytes().any(|byte| matches!(byte, b'"' | b'\\' | 0..0x20)) {
            return None;
        }
        let quoted = ["\"", name, "\""].concat();
        let suffix =
            quoted.bytes().chain([b':']).fold(0, |suffix, byte| suffix >> 8 | u128::from(byte) << 120);
        let suffix_mask = !u128::MAX.unbounded_shr(8 * (quoted.len() as u32 + 1));
        let halves = |whole: u128| [whole as u64, (whole >> 64) as u64];
        Some(Key { quoted, suffix: halves(suffix), suffix_mask: halves(suffix_mask) })
    }

    /// If the candidate at byte `at` of the input is surely this key and a colon, the two bytes after that.
    #[inline(always)]
    pub fn usual_match(&self, input: &[u8], at: usize) -> Option<[u8; 2]> {
        let around = input.get(at.wrapping_sub(14)..)?.first_chunk::<18>()?;
        let has_half =
            |half: usize| u64::load(&around[8 * half..]) & self.suffix_mask[half] == self.suffix[half];
        let is_match = has_half(1)
            && match self.quoted.len() {
                ..8 => true,
                8..16 => has_half(0),
                _ => ends_with(&input[..=at], self.quoted.as_bytes()),
            };
        is_match.then_some([around[16], around[17]])
    }

    /// Whether the candidate at byte `at` of the input is this key.
    pub fn is_at(&self, input: &[u8], at: usize) -> bool {
        if input[at] == b'"' {
            return ends_with(&input[..=at], self.quoted.as_bytes()) && starts_with_colon(&input[at + 1..]);
        }
        let up_to_quote = &input[..at - 1];
        // Each quote inside a string follows a backslash, and an opening quote never does.
        let is_opening = |pair: &[u8]| pair[1] == b'"' && pair[0] != b'\\';
        let name = &self.quoted[1..self.quoted.len() - 1];
        starts_with_colon(&input[at..])
            && up_to_quote
                .windows(2)
                .rposition(is_opening)
                .and_then(|start| str::from_utf8(&up_to_quote[start + 2..]).ok())
                .is_some_and(|written| decoded_chars(written).eq(name.chars()))
    }
}

#[inline(always)]
fn ends_with(bytes: &[u8], end: &[u8]) -> bool {
    is_same(&bytes[bytes.len().saturating_sub(end.len())..], end)
}

fn starts_with_colon(bytes: &[u8]) -> bool {
    bytes.trim_ascii_start().starts_with(b":")
}

/// The previous word of a mask, kept from one window to the next. A word without tokens is skipped, so the
/// marks of keys' starts and last bytes may be stale, which only adds candidates.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct SavedWord([u8; 64]);

impl SavedWord {
    pub const EMPTY: SavedWord = SavedWord([0; 64]);
}

/// Where the keys of a window are.
pub(super) struct Keys {
    /// Their opening quotes.
    starts: Mask,
    /// The closing quotes of strings without an escape.
    plain_ends: Mask,
    /// The bytes after strings with an escape, unless they show that the string is a value.
    after_escaped: Mask,
    /// The last word of `starts` in the window before, and in this one.
    previous_starts: SavedWord,
    last_starts: SavedWord,
    last_escaped_ends: SavedWord,
}

impl Keys {
    pub fn new() -> Self {
        Keys {
            starts: Mask::EMPTY,
            plain_ends: Mask::EMPTY,
            after_escaped: Mask::EMPTY,
            previous_starts: SavedWord::EMPTY,
            last_starts: SavedWord::EMPTY,
            last_escaped_ends: SavedWord::EMPTY,
        }
    }

    pub fn reset(&mut self) {
        self.last_escaped_ends = SavedWord::EMPTY;
    }

    #[inline(always)]
    pub fn mark<W: Word>(&mut self, window: &Window, checked: Checked<'_>) {
        self.previous_starts = self.last_starts;
        let mut starts = W::load(&self.last_starts.0);
        let mut previous_ends = W::load(&self.last_escaped_ends.0);
        let has_escapes = W::splat(if checked.has_escapes { !0 } else { 0 });
        for index in checked.with_tokens {
            let quotes: W = window.quotes.word(index);
            let escaped_ends = has_escapes & window.escaped_string_ends.word(index);
            let after_values =
                window.commas.word::<W>(index) | window.brackets.word(index) | window.newlines.word(index);
            starts = quotes & window.key_places.word(index);
            self.starts.set_word(index, starts);
            self.plain_ends.set_word(index, quotes & !(escaped_ends | window.in_string.word(index)));
            self.after_escaped.set_word(index, escaped_ends.advance(&mut previous_ends) & !after_values);
        }
        starts.store(&mut self.last_starts.0);
        previous_ends.store(&mut self.last_escaped_ends.0);
    }

    /// A region has a candidate only if it has one of these marks in this window or the one before.
    #[inline(always)]
    pub fn hints<W: Word>(&self, index: usize) -> W {
        self.starts.word::<W>(index) | self.after_escaped.word(index)
    }

    /// Marks the candidates for `key` in `region`, and returns the lanes that have any.
    #[inline(always)]
    pub fn mark_candidates<W: Word>(
        &self,
        (key, saved_lasts): (&Key, &mut SavedWord),
        region: &Mask,
        window: &Window,
        checked: Checked<'_>,
        candidates: &mut Mask,
    ) -> u64 {
        let last_byte = key.quoted.as_bytes()[key.quoted.len() - 2];
        let mut flips = [W::splat(0); COMPARED_BITS];
        for (bit, flip) in flips.iter_mut().enumerate() {
            *flip = W::splat(u64::from(last_byte >> bit & 1).wrapping_sub(1));
        }
        let distance = key.quoted.len() as u32 - 1;
        let mut previous_starts = W::load(&self.previous_starts.0);
        let mut previous_lasts = W::load(&saved_lasts.0);
        let mut lanes = 0;
        for index in checked.with_tokens {
            let mut lasts = W::splat(!0);
            for (plane, flip) in window.planes.iter().zip(flips) {
                lasts = lasts & (plane.word::<W>(index) ^ flip);
            }
            let starts: W = self.starts.word(index);
            let ends = starts.shifted(core::mem::replace(&mut previous_starts, starts), distance)
                & lasts.advance(&mut previous_lasts)
                & self.plain_ends.word(index);
            let found = (ends | self.after_escaped.word(index)) & region.word(index);
            candidates.set_word(index, found);
            lanes |= u64::from(found.marked_lanes()) << (index * W::LANES);
        }
        previous_lasts.store(&mut saved_lasts.0);
        lanes & u64::MAX.unbounded_shr(64 - checked.lanes as u32)
    }
}
