//! Turns valid lines into the text of one array, which `JSON.parse` reads faster than values can be built from here.

use crate::message::Message;
use memchr::{memchr, memchr_iter, memchr2};
use napi::bindgen_prelude::Either;
use napi_derive::napi;
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

/// Small enough that a batch's values are garbage before the collector would have to move them.
const BATCH_LEN: usize = 64 << 10;
const MAX_SAFE_INTEGER: &[u8] = b"9007199254740991";

/// An integer that a double cannot hold becomes a string that starts so. No input can foresee it.
static BIG_MARK: LazyLock<String> = LazyLock::new(|| {
    let random = RandomState::new();
    format!("{:016x}{:016x}", random.hash_one(0), random.hash_one(1))
});

#[napi]
#[allow(dead_code, reason = "JavaScript calls it")]
fn big_mark() -> String {
    BIG_MARK.clone()
}

/// The batches of `lines`, each of which ends with LF.
pub fn batches(mut lines: &[u8]) -> impl Iterator<Item = Message> {
    std::iter::from_fn(move || {
        let from = BATCH_LEN.min(lines.len().checked_sub(1)?);
        let batch;
        (batch, lines) = lines.split_at(from + memchr(b'\n', &lines[from..])? + 1);
        Some(message(batch))
    })
}

fn message(lines: &[u8]) -> Message {
    let mut array = Vec::with_capacity(lines.len() + 1);
    let mut with_big_integers = Vec::new();
    let mut start = 0;
    for (index, end) in memchr_iter(b'\n', lines).enumerate() {
        let line = &lines[start..end];
        array.push(if index == 0 { b'[' } else { b',' });
        if !may_have_big_integer(line) {
            array.extend_from_slice(line);
        } else if mark_big_integers(line, &mut array) {
            with_big_integers.push(index as f64);
        }
        start = end + 1;
    }
    array.push(b']');
    let array = String::from_utf8(array).expect("the lines have been validated");
    let high_bytes = if array.is_ascii() { 0 } else { array.bytes().filter(|byte| !byte.is_ascii()).count() };
    // V8 decodes UTF-8 slowly, and one wide character would double the whole text.
    let text = match high_bytes {
        0 => Either::A(array),
        _ if high_bytes < array.len() / 16 => Either::A(escaped(&array)),
        _ => Either::B(array.into()),
    };
    Message { text: Some(text), numbers: Some(with_big_integers), ..Message::new("batch") }
}

/// Sixteen digits in a row cover one whole group of eight bytes.
fn may_have_big_integer(line: &[u8]) -> bool {
    const EACH: u64 = u64::MAX / 255;
    let is_digits = |group: [u8; 8]| {
        let digits = u64::from_le_bytes(group) ^ (EACH * 0x30);
        (digits | digits.wrapping_add(EACH * 6)) & (EACH * 0xf0) == 0
    };
    let is_in_long_run = |at: usize| {
        let before = line[..at].iter().rev().take(8).take_while(|byte| byte.is_ascii_digit()).count();
        line[at - before..].first_chunk::<16>().is_some_and(|run| run.iter().all(u8::is_ascii_digit))
    };
    line.as_chunks::<8>()
        .0
        .iter()
        .enumerate()
        .any(|(index, &group)| is_digits(group) && is_in_long_run(8 * index))
}

/// Copies a valid line, and says whether it had any.
fn mark_big_integers(line: &[u8], out: &mut Vec<u8>) -> bool {
    let (mut at, mut copied) = (0, 0);
    while let Some(&byte) = line.get(at) {
        let start = at;
        at += 1;
        if byte == b'"' {
            while let Some(found) = memchr2(b'"', b'\\', &line[at..]) {
                at += found + 1;
                if line[at - 1] == b'"' {
                    break;
                }
                at += 1;
            }
        } else if matches!(byte, b'-' | b'0'..=b'9') {
            at += line[at..]
                .iter()
                .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-'))
                .count();
            let digits = &line[start + usize::from(byte == b'-')..at];
            if (digits.len(), digits) > (MAX_SAFE_INTEGER.len(), MAX_SAFE_INTEGER)
                && digits.iter().all(u8::is_ascii_digit)
            {
                for part in [&line[copied..start], b"\"", BIG_MARK.as_bytes(), &line[start..at], b"\""] {
                    out.extend_from_slice(part);
                }
                copied = at;
            }
        }
    }
    out.extend_from_slice(&line[copied..]);
    copied > 0
}

/// Valid JSON has characters past ASCII only in strings, where an escape means the same.
fn escaped(json: &str) -> String {
    let mut ascii = String::with_capacity(json.len() + json.len() / 4);
    let mut rest = json;
    loop {
        let in_groups =
            16 * rest.as_bytes().as_chunks::<16>().0.iter().take_while(|group| group.is_ascii()).count();
        let plain =
            in_groups + rest.as_bytes()[in_groups..].iter().take_while(|byte| byte.is_ascii()).count();
        ascii.push_str(&rest[..plain]);
        let mut characters = rest[plain..].chars();
        let Some(character) = characters.next() else { return ascii };
        for unit in character.encode_utf16(&mut [0; 2]) {
            ascii.push_str("\\u");
            ascii.extend(
                [12, 8, 4, 0].iter().filter_map(|shift| char::from_digit(u32::from(*unit) >> shift & 15, 16)),
            );
        }
        rest = characters.as_str();
    }
}
