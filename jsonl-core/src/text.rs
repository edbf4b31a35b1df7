//! Strings that are decoded on demand.

use crate::kernel::copy::backslashes;
use crate::tape::Token;
use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::fmt::{self, Write};

/// A string or key as it is written in the input. It compares by its decoded characters.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub(crate) token: Token<'a>,
}

impl<'a> Text<'a> {
    #[inline(always)]
    pub(crate) fn new(token: Token<'a>) -> Self {
        Text { token }
    }

    /// The text between the quotes, with its escapes.
    #[inline]
    pub fn raw(self) -> &'a str {
        self.token.string_contents()
    }

    /// The string, if it has no escapes and so needs no decoding.
    #[inline]
    pub fn as_plain(self) -> Option<&'a str> {
        if self.token.is_escaped() { None } else { Some(self.raw()) }
    }

    /// The string, borrowed unless it has escapes.
    #[inline]
    pub fn decode(self) -> Cow<'a, str> {
        self.as_plain().map_or_else(
            || {
                let mut decoded = String::new();
                self.append_to(&mut decoded);
                Cow::Owned(decoded)
            },
            Cow::Borrowed,
        )
    }

    /// The string, borrowed from the input or else decoded into `scratch`, so that a loop need not allocate.
    #[inline]
    pub fn decode_in<'b>(self, scratch: &'b mut String) -> &'b str
    where
        'a: 'b,
    {
        self.as_plain().unwrap_or_else(|| {
            scratch.clear();
            self.append_to(scratch);
            scratch
        })
    }

    /// Appends the decoded string.
    #[allow(unsafe_code)]
    pub fn append_to(self, out: &mut String) {
        // SAFETY: when `unescape` returns, it has appended all of a valid text, with `char`s for its escapes.
        unescape(&self.token.rest_of_input()[1..], self.raw().len(), unsafe { out.as_mut_vec() });
    }

    /// The decoded characters.
    pub fn chars(self) -> impl Iterator<Item = char> + Clone + 'a {
        decoded_chars(self.raw())
    }

    #[inline(never)]
    fn escaped_equals(self, other: &str) -> bool {
        self.chars().eq(other.chars())
    }
}

/// The characters that the valid contents of a string stand for.
#[inline]
pub(crate) fn decoded_chars(mut rest: &str) -> impl Iterator<Item = char> + Clone {
    core::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let (decoded, len) = if first == '\\' { escape(rest.as_bytes()) } else { (first, first.len_utf8()) };
        rest = &rest[len..];
        Some(decoded)
    })
}

/// Decodes the first `len` bytes of `input`. The search for backslashes takes fixed steps, so that it never
/// waits for the escapes before it.
fn unescape(input: &[u8], len: usize, out: &mut Vec<u8>) {
    out.reserve(len + 64);
    let mut decoded_to = 0;
    for start in (0..len).step_by(64) {
        let end = len.min(start + 64);
        let mut found = match input[start..].first_chunk() {
            Some(block) => backslashes(block) & u64::MAX >> (start + 64 - end),
            None => {
                input[start..end].iter().rev().fold(0, |bits, &byte| bits << 1 | u64::from(byte == b'\\'))
            }
        };
        while found != 0 {
            let at = start + found.trailing_zeros() as usize;
            found &= found - 1;
            if at >= decoded_to {
                append_start::<64>(&input[decoded_to..], at - decoded_to, out);
                let (character, escape_len) = escape(&input[at..]);
                let mut bytes = [0; 4];
                let character_len = character.encode_utf8(&mut bytes).len();
                append_start::<4>(&bytes, character_len, out);
                decoded_to = at + escape_len;
            }
        }
        append_start::<64>(&input[decoded_to..], end.saturating_sub(decoded_to), out);
        decoded_to = decoded_to.max(end);
    }
}

/// Appends `len` bytes, at most `MOST`. Copying a fixed amount and truncating needs no branch.
#[inline(always)]
fn append_start<const MOST: usize>(bytes: &[u8], len: usize, out: &mut Vec<u8>) {
    let kept = out.len() + len;
    match bytes.first_chunk::<MOST>() {
        Some(block) => out.extend_from_slice(block),
        None => out.extend_from_slice(bytes),
    }
    out.truncate(kept);
}

/// The character and the length of the valid escape that starts `bytes`.
#[inline(always)]
fn escape(bytes: &[u8]) -> (char, usize) {
    static MEANINGS: [u8; 128] = {
        let mut meanings = [0; 128];
        let (letters, meant) = (b"\"\\/bfnrt", b"\"\\/\x08\x0c\n\r\t");
        let mut index = 0;
        while index < letters.len() {
            meanings[letters[index] as usize] = meant[index];
            index += 1;
        }
        meanings
    };
    if bytes[1] != b'u' {
        return (char::from(MEANINGS[usize::from(bytes[1] % 128)] % 128), 2);
    }
    let unit = hex(&bytes[2..6]);
    if let (0xd800..0xdc00, Some([b'\\', b'u', digits @ ..])) = (unit, bytes.get(6..12))
        && let low @ 0xdc00..0xe000 = hex(digits)
    {
        let code = 0x10000 + ((unit - 0xd800) << 10) + (low - 0xdc00);
        return (char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER), 12);
    }
    (char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER), 6)
}

#[inline(always)]
fn hex(digits: &[u8]) -> u32 {
    digits.iter().fold(0, |value, &digit| value << 4 | u32::from((digit & 15) + 9 * (digit >> 6)))
}

impl PartialEq<str> for Text<'_> {
    #[inline(always)]
    fn eq(&self, other: &str) -> bool {
        match self.as_plain() {
            Some(plain) => plain == other,
            None => self.escaped_equals(other),
        }
    }
}

impl PartialEq<&str> for Text<'_> {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        *self == **other
    }
}

impl Ord for Text<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.as_plain(), other.as_plain()) {
            (Some(plain), Some(other)) => plain.cmp(other),
            _ => self.chars().cmp(other.chars()),
        }
    }
}

impl PartialOrd for Text<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Text<'_> {}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chars().try_for_each(|character| f.write_char(character))
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.token.scalar_text())
    }
}
