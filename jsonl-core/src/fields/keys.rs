//! Finds the members that have a given key.
//!
//! The masks give candidates: the closing quotes of keys of the right length whose last byte has the right
//! low bits, and the colons after all keys with an escape. Each is then compared with the input.

use crate::kernel::Word;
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
    /// The last 16 bytes of that and a colon, at the end of a little-endian number; and their mask.
    suffix: u128,
    suffix_mask: u128,
}

/// What the input has at a candidate.
pub(super) enum Member {
    /// The key, and its value this many bytes after the candidate, where it has this first byte.
    Usual(usize, u8),
    /// The key, and then other white space than one blank after the colon.
    Spaced,
    OtherKey,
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
        Some(Key { quoted, suffix, suffix_mask })
    }

    /// Compares the key with the candidate at byte `at` of the input.
    #[inline(always)]
    pub fn confirm(&self, input: &[u8], at: usize) -> Member {
        if let Some(around) = input.get(at.wrapping_sub(14)..).and_then(<[u8]>::first_chunk::<18>) {
            let up_to_colon = around.first_chunk().map_or(0, |bytes| u128::from_le_bytes(*bytes));
            if up_to_colon & self.suffix_mask == self.suffix {
                if self.quoted.len() > 15 && !self.is_at(input, at) {
                    return Member::OtherKey;
                }
                let distance = 2 + usize::from(around[16] == b' ');
                let first = around[14 + distance];
                return if first > b' ' { Member::Usual(distance, first) } else { Member::Spaced };
            }
            if (up_to_colon ^ self.suffix) >> 112 == 0 {
                return Member::OtherKey;
            }
        }
        if self.is_at(input, at) { Member::Spaced } else { Member::OtherKey }
    }

    #[inline(never)]
    fn is_at(&self, input: &[u8], at: usize) -> bool {
        let (before, after) = input.split_at(at + 1);
        if before[at] == b'"' {
            return before.ends_with(self.quoted.as_bytes()) && after.trim_ascii_start().starts_with(b":");
        }
        let up_to_quote = before[..at].trim_ascii_end();
        let up_to_quote = &up_to_quote[..up_to_quote.len() - 1];
        // Each quote inside a string follows a backslash, and an opening quote never does.
        let is_opening = |pair: &[u8]| pair[1] == b'"' && pair[0] != b'\\';
        let written = up_to_quote.windows(2).rposition(is_opening).map(|start| &up_to_quote[start + 2..]);
        let name = &self.quoted[1..self.quoted.len() - 1];
        written
            .and_then(|written| str::from_utf8(written).ok())
            .is_some_and(|written| decoded_chars(written).eq(name.chars()))
    }
}

/// The previous word of a mask, kept from one window to the next. Stale marks in it only add candidates.
#[derive(Clone, Copy)]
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
    /// The colons after keys with an escape.
    escaped_colons: Mask,
    /// The last word of `starts` in the window before, and in this one.
    previous_starts: SavedWord,
    last_starts: SavedWord,
    after_escaped: u32,
    /// Whether a key starts in the window, and whether it can have a candidate.
    has_starts: bool,
    pub has_candidates: bool,
}

impl Keys {
    pub fn new() -> Self {
        Keys {
            starts: Mask::EMPTY,
            plain_ends: Mask::EMPTY,
            escaped_colons: Mask::EMPTY,
            previous_starts: SavedWord::EMPTY,
            last_starts: SavedWord::EMPTY,
            after_escaped: 0,
            has_starts: false,
            has_candidates: false,
        }
    }

    pub fn reset(&mut self) {
        self.after_escaped = 0;
    }

    #[inline(always)]
    pub fn mark<W: Word>(&mut self, window: &Window, checked: Checked<'_>) {
        self.previous_starts = self.last_starts;
        let mut starts = W::load(&self.last_starts.0);
        let mut all_starts = W::splat(0);
        for index in checked.with_tokens {
            let quotes: W = window.quotes.word(index);
            starts = quotes & window.key_places.word(index);
            all_starts = all_starts | starts;
            self.starts.set_word(index, starts);
            self.plain_ends.set_word(index, quotes & !window.in_string.word::<W>(index));
            self.escaped_colons.set_word(index, W::splat(0));
        }
        starts.store(&mut self.last_starts.0);
        self.has_candidates = core::mem::replace(&mut self.has_starts, all_starts.any()) || self.has_starts;
        if checked.has_escapes || self.after_escaped != 0 {
            self.mark_escaped::<W>(window, checked);
        }
    }

    #[inline(always)]
    fn mark_escaped<W: Word>(&mut self, window: &Window, checked: Checked<'_>) {
        let mut after_escaped = self.after_escaped;
        let mut all_colons = W::splat(0);
        for index in checked.with_tokens {
            let ends = if checked.has_escapes { window.escaped_string_ends.word(index) } else { W::splat(0) };
            let colons =
                ends.next_of(window.tokens.word(index), &mut after_escaped) & window.colons.word(index);
            self.plain_ends.keep(index, !ends);
            self.escaped_colons.set_word(index, colons);
            all_colons = all_colons | colons;
        }
        self.after_escaped = after_escaped;
        self.has_candidates |= all_colons.any();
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
            let found = (ends | self.escaped_colons.word(index)) & region.word(index);
            candidates.set_word(index, found);
            lanes |= u64::from(found.marked_lanes()) << (index * W::LANES);
        }
        previous_lasts.store(&mut saved_lasts.0);
        lanes & u64::MAX.unbounded_shr(64 - checked.lanes as u32)
    }
}
