//! Finds the values of the members that have a given key.
//!
//! The masks give candidates: keys of the right length whose first and last bytes have the right low
//! nibbles, and all keys with an escape. Each candidate is then compared with the input.

use crate::kernel::Word;
use crate::scan::{Checked, Mask, Window};
use crate::text::decoded_chars;
use alloc::string::String;

/// A mark moves by at most this many bytes in one shift.
const LONGEST: usize = 63;

/// A wanted key.
#[derive(Clone, Debug, Default)]
pub(super) struct Key {
    /// The key in quotes, and a colon.
    member_start: String,
    /// The last 16 bytes of that, at the end of a little-endian number, and the mask of those it has.
    suffix: u128,
    suffix_mask: u128,
}

impl Key {
    /// `None` if the key is empty or long, or can only be written with an escape.
    pub fn new(name: &str) -> Option<Key> {
        let needs_escape = name.bytes().any(|byte| matches!(byte, b'"' | b'\\' | 0..0x20));
        if needs_escape || !(1..=LONGEST).contains(&name.len()) {
            return None;
        }
        let member_start = ["\"", name, "\":"].concat();
        let suffix = member_start.bytes().fold(0, |suffix, byte| suffix >> 8 | u128::from(byte) << 120);
        let suffix_mask = !u128::MAX.unbounded_shr(8 * member_start.len() as u32);
        Some(Key { member_start, suffix, suffix_mask })
    }

    #[inline(always)]
    fn name(&self) -> &str {
        &self.member_start[1..self.member_start.len() - 2]
    }

    /// Whether this is the key at the end of `before`, which runs up to a member's value.
    /// The member's key has no escape.
    #[inline(always)]
    fn ends_plainly(&self, before: &[u8]) -> bool {
        let unspaced = &before[..before.len() - usize::from(before.last() == Some(&b' '))];
        let Some(&last) = unspaced.last_chunk() else { return self.ends(before) };
        if u128::from_le_bytes(last) & self.suffix_mask == self.suffix {
            return self.member_start.len() <= 16 || unspaced.ends_with(self.member_start.as_bytes());
        }
        !last.ends_with(b"\":") && self.ends(before)
    }

    /// As `ends_plainly`, for any key and any white space.
    #[inline(never)]
    fn ends(&self, before: &[u8]) -> bool {
        let Some(end) = before.iter().rposition(|&byte| byte == b'"') else { return false };
        // Each quote inside a string follows a backslash, and an opening quote never does.
        let is_opening = |pair: &[u8]| pair[1] == b'"' && pair[0] != b'\\';
        let Some(start) = before[..end].windows(2).rposition(is_opening) else { return false };
        let written = &before[start + 2..end];
        if !written.contains(&b'\\') {
            return written == self.name().as_bytes();
        }
        str::from_utf8(written).is_ok_and(|written| decoded_chars(written).eq(self.name().chars()))
    }
}

/// The previous word of a mask, kept from one window to the next.
#[derive(Clone, Copy)]
struct SavedWord([u8; 64]);

/// Where the keys of a window are.
pub(super) struct Keys {
    /// The byte after each key's opening quote.
    firsts: Mask,
    /// The closing quotes of all keys, and of those with an escape.
    ends: Mask,
    escaped_ends: Mask,
    has_escaped: bool,
    previous_starts: SavedWord,
    in_key: u32,
}

impl Keys {
    pub fn new() -> Self {
        Keys {
            firsts: Mask::EMPTY,
            ends: Mask::EMPTY,
            escaped_ends: Mask::EMPTY,
            has_escaped: false,
            previous_starts: SavedWord([0; 64]),
            in_key: 0,
        }
    }

    pub fn reset(&mut self) {
        self.in_key = 0;
    }

    #[inline(always)]
    pub fn mark<W: Word>(&mut self, window: &Window, checked: Checked<'_>) {
        let mut previous_starts = W::load(&self.previous_starts.0);
        let mut in_key = self.in_key;
        let escapes_count = W::splat(if checked.has_escapes { !0 } else { 0 });
        let mut all_escaped = W::splat(0);
        for index in checked.with_tokens {
            let quotes: W = window.quotes.word(index);
            let starts = quotes & window.key_places.word(index);
            let ends = starts.next_of(quotes, &mut in_key);
            let escaped_ends = ends & escapes_count & window.escaped_string_ends.word(index);
            self.firsts.set_word(index, starts.advance(&mut previous_starts));
            self.ends.set_word(index, ends);
            self.escaped_ends.set_word(index, escaped_ends);
            all_escaped = all_escaped | escaped_ends;
        }
        previous_starts.store(&mut self.previous_starts.0);
        self.in_key = in_key;
        self.has_escaped = all_escaped.any();
    }

    /// The first and the last marks of keys.
    #[inline(always)]
    pub fn bounds<W: Word>(&self, index: usize) -> W {
        self.firsts.word::<W>(index) | self.ends.word(index)
    }
}

/// The search for one key. Stale marks in its saved words only add candidates.
pub(super) struct KeySearch {
    previous_firsts: SavedWord,
    previous_lasts: SavedWord,
    /// 1 from a candidate key up to its value.
    before_value: u32,
    may_be_escaped: bool,
}

impl KeySearch {
    pub fn new() -> Self {
        let zero = SavedWord([0; 64]);
        KeySearch { previous_firsts: zero, previous_lasts: zero, before_value: 0, may_be_escaped: false }
    }

    /// Whether the last window ended between a candidate key and its value.
    #[inline(always)]
    pub fn is_before_value(&self) -> bool {
        self.before_value != 0
    }

    /// Marks the values of the candidates in `region`, and returns the lanes that have any.
    #[inline(always)]
    pub fn mark_candidates<W: Word>(
        &mut self,
        key: &Key,
        (keys, region): (&Keys, &Mask),
        window: &Window,
        checked: Checked<'_>,
        values: &mut Mask,
    ) -> u64 {
        self.may_be_escaped = keys.has_escaped || (self.may_be_escaped && self.is_before_value());
        let name = key.name().as_bytes();
        let (first, last) = (Nibble::<W>::of(name[0]), Nibble::<W>::of(name[name.len() - 1]));
        let mut previous_firsts = W::load(&self.previous_firsts.0);
        let mut previous_lasts = W::load(&self.previous_lasts.0);
        let mut before_value = self.before_value;
        let mut lanes = 0;
        for index in checked.with_tokens {
            let firsts = first.find(window, index) & keys.firsts.word(index);
            let ends = firsts.shifted(core::mem::replace(&mut previous_firsts, firsts), name.len() as u32)
                & last.find(window, index).advance(&mut previous_lasts)
                & keys.ends.word(index);
            let candidates = (ends | keys.escaped_ends.word(index)) & region.word(index);
            let found = candidates.next_of(window.token_starts.word(index), &mut before_value);
            values.set_word(index, found);
            lanes |= u64::from(found.marked_lanes()) << (index * W::LANES);
        }
        previous_firsts.store(&mut self.previous_firsts.0);
        previous_lasts.store(&mut self.previous_lasts.0);
        self.before_value = before_value;
        lanes & u64::MAX.unbounded_shr(64 - checked.lanes as u32)
    }

    /// Takes the candidates that have another key out of `values` and their list. Returns how many stay.
    #[inline(always)]
    pub fn confirm(&self, key: &Key, checked: Checked<'_>, list: &mut [u32], values: &mut Mask) -> usize {
        let mut kept = 0;
        for index in 0..list.len() {
            let at = list[index];
            let before = &checked.input[..checked.offset + at as usize];
            if if self.may_be_escaped { key.ends(before) } else { key.ends_plainly(before) } {
                list[kept] = at;
                kept += 1;
            } else {
                values.toggle(at as usize);
            }
        }
        kept
    }
}

/// For each of the low four bits of a byte, all ones if it is clear.
#[derive(Clone, Copy)]
struct Nibble<W>([W; 4]);

impl<W: Word> Nibble<W> {
    #[inline(always)]
    fn of(byte: u8) -> Self {
        let mut flips = [W::splat(0); 4];
        for (bit, flip) in flips.iter_mut().enumerate() {
            *flip = W::splat(u64::from(byte >> bit & 1).wrapping_sub(1));
        }
        Nibble(flips)
    }

    /// The bytes that have this low nibble.
    #[inline(always)]
    fn find(self, window: &Window, index: usize) -> W {
        let mut found = W::splat(!0);
        for (plane, flip) in window.planes.iter().zip(self.0) {
            found = found & (plane.word::<W>(index) ^ flip);
        }
        found
    }
}
