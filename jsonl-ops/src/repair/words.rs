//! Reads what has no quotes: numbers, literals and bare keys.

use super::change::{Change, Fault, PendingRepair};
use super::strings::is_line_end;
use jsonl_core::{ErrorKind, ParseOptions, check_line};

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'.' | b'-' | b'+')
}

/// Writes the number or literal at `at`, and returns its end.
pub(super) fn scalar(
    text: &[u8],
    at: usize,
    rules: &ParseOptions,
    pending: &mut PendingRepair,
) -> Result<usize, Fault> {
    let end = at + text[at..].iter().take_while(|&&byte| is_word_byte(byte)).count();
    let word = &text[at..end];
    let unsigned = if let [b'-' | b'+', rest @ ..] = word { rest } else { word };
    let (strict, change): (&[u8], _) = match word {
        b"" => return Err(Fault::syntax("expected a value", at)),
        b"True" => (b"true", Change::PythonLiteral),
        b"False" => (b"false", Change::PythonLiteral),
        b"None" => (b"null", Change::PythonLiteral),
        _ if ["nan", "inf", "infinity"].iter().any(|name| unsigned.eq_ignore_ascii_case(name.as_bytes())) => {
            (b"null", Change::NonFinite)
        }
        _ => {
            let Err(bad) = check_line(word, rules) else {
                pending.out.extend_from_slice(word);
                return Ok(end);
            };
            let starts_a_word =
                ["True", "False", "None"].iter().any(|name| name.as_bytes().starts_with(word));
            return Err(match bad.kind() {
                kind if (kind == ErrorKind::Truncated || starts_a_word) && is_line_end(&text[end..]) => {
                    Fault::truncated(end)
                }
                ErrorKind::Number | ErrorKind::RecordSize => Fault::of(bad, at),
                _ if unsigned.first().is_none_or(u8::is_ascii_digit) => {
                    Fault { kind: ErrorKind::Number, message: "malformed number", at }
                }
                _ => Fault { kind: ErrorKind::Literal, message: "a bare word that is no JSON value", at },
            });
        }
    };
    pending.note(change, at);
    pending.out.extend_from_slice(strict);
    Ok(end)
}

/// Writes the key at `at` in quotes, and returns its end.
pub(super) fn bare_key(text: &[u8], at: usize, pending: &mut PendingRepair) -> Result<usize, Fault> {
    let len =
        text[at..].iter().take_while(|&&byte| is_word_byte(byte) || byte == b'@' || byte >= 0x80).count();
    let key = &text[at..at + len];
    let is_name =
        |key: &str| key.chars().all(|character| character.is_ascii() || character.is_alphanumeric());
    if len == 0 || !std::str::from_utf8(key).is_ok_and(is_name) {
        return Err(Fault::syntax("expected a key", at));
    }
    pending.note(Change::UnquotedKey, at);
    pending.out.push(b'"');
    pending.out.extend_from_slice(key);
    pending.out.push(b'"');
    Ok(at + len)
}
