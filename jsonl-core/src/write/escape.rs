//! Writes strings with their escapes.

use crate::kernel::copy::{NeedsEscape, copy_run};
use alloc::vec::Vec;

/// Appends `text` in quotes.
#[inline(always)]
pub(crate) fn string<const ASCII: bool>(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    let plain = copy_run::<NeedsEscape<ASCII>>(text.as_bytes(), out);
    if plain < text.len() {
        escaped_rest::<ASCII>(&text[plain..], out);
    }
    out.push(b'"');
}

/// Appends `key` in quotes, and a colon. For a constant key, the test folds away at compile time.
#[cfg(feature = "serde")]
#[inline(always)]
pub(crate) fn key<const ASCII: bool>(key: &str, out: &mut Vec<u8>) {
    if key.bytes().fold(true, |plain, byte| plain & matches!(byte, b' ' | b'!' | b'#'..=b'[' | b']'..=b'~')) {
        out.reserve(key.len() + 3);
        out.push(b'"');
        out.extend_from_slice(key.as_bytes());
        out.extend_from_slice(b"\":");
    } else {
        out.push(b'"');
        let plain = copy_run::<NeedsEscape<ASCII>>(key.as_bytes(), out);
        escaped_rest::<ASCII>(&key[plain..], out);
        out.extend_from_slice(b"\":");
    }
}

#[inline(never)]
fn escaped_rest<const ASCII: bool>(mut rest: &str, out: &mut Vec<u8>) {
    while let Some(character) = rest.chars().next() {
        match character {
            '"' | '\\' => out.extend_from_slice(&[b'\\', character as u8]),
            '\n' => out.extend_from_slice(b"\\n"),
            '\r' => out.extend_from_slice(b"\\r"),
            '\t' => out.extend_from_slice(b"\\t"),
            '\x08' => out.extend_from_slice(b"\\b"),
            '\x0c' => out.extend_from_slice(b"\\f"),
            _ => unicode_escape(character, out),
        }
        rest = &rest[character.len_utf8()..];
        rest = &rest[copy_run::<NeedsEscape<ASCII>>(rest.as_bytes(), out)..];
    }
}

fn unicode_escape(character: char, out: &mut Vec<u8>) {
    for &mut unit in character.encode_utf16(&mut [0; 2]) {
        let digit = |shift: u16| b"0123456789abcdef"[usize::from(unit >> shift & 15)];
        out.extend_from_slice(&[b'\\', b'u', digit(12), digit(8), digit(4), digit(0)]);
    }
}

/// Appends valid JSON text, with every character past ASCII as an escape.
pub(crate) fn json_as_ascii(json: &str, out: &mut Vec<u8>) {
    if json.is_ascii() {
        return out.extend_from_slice(json.as_bytes());
    }
    for character in json.chars() {
        if character.is_ascii() { out.push(character as u8) } else { unicode_escape(character, out) }
    }
}
