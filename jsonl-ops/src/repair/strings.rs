//! Reads strings in any quotes, and writes them in double quotes.

use super::change::{Change, Fault, PendingRepair};
use crate::text::INVALID_UTF8;
use jsonl_core::{ErrorKind, Style};

/// The length of `\xHH`.
const BYTE_ESCAPE_LEN: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quote {
    Double,
    Single,
    SmartDouble,
    SmartSingle,
}

impl Quote {
    /// The quote that `text` starts with.
    pub fn opening(text: &[u8]) -> Option<Quote> {
        match text {
            [b'"', ..] => Some(Quote::Double),
            [b'\'', ..] => Some(Quote::Single),
            [0xe2, 0x80, 0x9c..=0x9e, ..] => Some(Quote::SmartDouble),
            [0xe2, 0x80, 0x98..=0x9a, ..] => Some(Quote::SmartSingle),
            _ => None,
        }
    }

    fn len(self) -> usize {
        if matches!(self, Quote::Double | Quote::Single) { 1 } else { 3 }
    }
}

/// A string that has been opened.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    quote: Quote,
    /// Elsewhere `\U` is more likely to be part of a Windows path, and `\x` too unless nginx could have written it.
    has_python_escapes: bool,
    /// The quotations that are open within a string in typographic quotes.
    quotations: usize,
}

pub(super) fn is_line_end(rest: &[u8]) -> bool {
    matches!(rest, [] | [b'\r'])
}

pub(super) fn control_character(byte: u8, at: usize, pending: &mut PendingRepair) {
    pending.note(Change::ControlCharacter, at);
    write_character(byte.into(), &mut pending.out);
}

fn write_character(character: char, out: &mut Vec<u8>) {
    let opening_quote = out.len();
    Style::new().write_str(character.encode_utf8(&mut [0; 4]), out);
    out.pop();
    out.remove(opening_quote);
}

impl Reading {
    /// Begins the string whose quote is at `at`, and returns the index of its contents.
    pub fn open(
        quote: Quote,
        has_python_escapes: bool,
        at: usize,
        pending: &mut PendingRepair,
    ) -> (Self, usize) {
        match quote {
            Quote::Double => {}
            Quote::Single => pending.note(Change::SingleQuotes, at),
            Quote::SmartDouble | Quote::SmartSingle => pending.note(Change::SmartQuotes, at),
        }
        pending.out.push(b'"');
        (Reading { quote, has_python_escapes, quotations: 0 }, at + quote.len())
    }

    /// Reads on from `at`, and returns the string's end, or none if the line ends first.
    pub fn read(
        &mut self,
        text: &[u8],
        mut at: usize,
        pending: &mut PendingRepair,
    ) -> Result<Option<usize>, Fault> {
        loop {
            let rest = &text[at..];
            let is_plain = |byte: u8| matches!(byte, b' '..0x80) && !matches!(byte, b'"' | b'\'' | b'\\');
            let plain = rest.iter().position(|&byte| !is_plain(byte)).unwrap_or(rest.len());
            pending.out.extend_from_slice(&rest[..plain]);
            at += plain;
            let rest = &rest[plain..];
            if let Some(quote) = Quote::opening(rest).filter(|&quote| self.is_closed_by(quote, rest)) {
                pending.out.push(b'"');
                return Ok(Some(at + quote.len()));
            }
            at += match rest {
                [] => return Ok(None),
                [b'\\', ..] => self.escape(text, at, pending)?,
                [b'"', ..] => {
                    pending.out.extend_from_slice(b"\\\"");
                    1
                }
                [control @ ..b' ', ..] => {
                    control_character(*control, at, pending);
                    1
                }
                _ => copy_character(text, at, &mut pending.out)?,
            };
        }
    }

    /// Whether the `quote` that starts `rest` ends the string.
    fn is_closed_by(&mut self, quote: Quote, rest: &[u8]) -> bool {
        let after = &rest[quote.len()..];
        let ends_a_token = || matches!(after.trim_ascii_start(), [] | [b',' | b':' | b'}' | b']', ..]);
        match (self.quote, quote) {
            (Quote::Double, Quote::Double) | (Quote::Single, Quote::Single) => true,
            // Editors often convert only one quote of a pair.
            (Quote::SmartDouble, Quote::Double) | (Quote::SmartSingle, Quote::Single) => ends_a_token(),
            (opener, _) if opener != quote => false,
            _ if rest[2] == 0x99 && after.first().is_some_and(u8::is_ascii_alphabetic) => false,
            _ if matches!(rest[2], 0x98 | 0x9c) && !ends_a_token() => {
                self.quotations += 1;
                false
            }
            _ if self.quotations > 0 => {
                self.quotations -= 1;
                false
            }
            _ => true,
        }
    }

    /// Writes the escape at `at`, and returns its length.
    fn escape(&self, text: &[u8], at: usize, pending: &mut PendingRepair) -> Result<usize, Fault> {
        let rest = &text[at..];
        let unknown = unknown_escape(at);
        if rest.starts_with(b"\\x") {
            match escaped_character(text, at) {
                // Python writes a code point, and in lower case.
                Ok((_, len))
                    if self.has_python_escapes
                        && !(len > BYTE_ESCAPE_LEN && rest[2].is_ascii_uppercase()) => {}
                Ok((character, len)) => {
                    write_character(character, &mut pending.out);
                    pending.note(Change::ByteEscape, at);
                    return Ok(len);
                }
                Err(_) if self.has_python_escapes => {}
                Err(fault) => return Err(fault),
            }
        }
        let digits = match rest[1..] {
            [b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 0,
            [b'u', ..] => 4,
            [b'x', ..] => 2,
            [b'U', ..] if self.has_python_escapes => 8,
            [b'\'', ..] => {
                if self.quote != Quote::Single {
                    pending.note(Change::Escape, at);
                }
                pending.out.push(b'\'');
                return Ok(2);
            }
            _ if is_line_end(&rest[1..]) => return Err(Fault::truncated(text.len())),
            _ => return Err(unknown),
        };
        let code = escaped_number(text, at, digits)?;
        let len = 2 + digits;
        if let 0 | 4 = digits {
            pending.out.extend_from_slice(&rest[..len]);
        } else {
            write_character(char::from_u32(code).ok_or(unknown)?, &mut pending.out);
            pending.note(Change::Escape, at);
        }
        Ok(len)
    }
}

fn unknown_escape(at: usize) -> Fault {
    Fault { kind: ErrorKind::Escape, message: "an unknown escape in a string", at }
}

/// The value of the hexadecimal `digits` after the backslash at `at` and its letter.
fn escaped_number(text: &[u8], at: usize, digits: usize) -> Result<u32, Fault> {
    let rest = &text[at + 2..];
    let hex = rest.iter().take(digits).map_while(|&byte| char::from(byte).to_digit(16));
    match hex.fold((0, 0), |(len, code), digit| (len + 1, code << 4 | digit)) {
        (len, code) if len == digits => Ok(code),
        (len, _) if is_line_end(&rest[len..]) => Err(Fault::truncated(text.len())),
        _ => Err(unknown_escape(at)),
    }
}

/// The character whose UTF-8 bytes are written as `\xHH` from `at` on, and the length of those escapes.
fn escaped_character(text: &[u8], at: usize) -> Result<(char, usize), Fault> {
    let message = "the bytes written as \\xHH here are not UTF-8, so it is unknown what text they stand for";
    let invalid = Fault { kind: ErrorKind::Escape, message, at };
    let first = escaped_number(text, at, 2)? as u8;
    // nginx leaves these as they are, and `C:\x64` is a path.
    if matches!(first, b' '..=b'~') && !matches!(first, b'"' | b'\\') {
        return Err(unknown_escape(at));
    }
    let mut bytes = [first, 0, 0, 0];
    let mut len = 1;
    loop {
        let end = at + len * BYTE_ESCAPE_LEN;
        match std::str::from_utf8(&bytes[..len]) {
            Ok(character) => return Ok((character.chars().next().ok_or(invalid)?, end - at)),
            Err(error) if error.error_len().is_some() => return Err(invalid),
            Err(_) => {}
        }
        bytes[len] = match &text[end..] {
            [b'\\', b'x', ..] => escaped_number(text, end, 2)? as u8,
            rest if is_line_end(rest.strip_prefix(b"\\").unwrap_or(rest)) => {
                return Err(Fault::truncated(text.len()));
            }
            _ => return Err(invalid),
        };
        len += 1;
    }
}

/// Copies the character at `at`, and returns its length.
fn copy_character(text: &[u8], at: usize, out: &mut Vec<u8>) -> Result<usize, Fault> {
    let end = text.len().min(at + text[at].leading_ones().max(1) as usize);
    match std::str::from_utf8(&text[at..end]) {
        Ok(character) => {
            out.extend_from_slice(character.as_bytes());
            Ok(end - at)
        }
        Err(error) if error.error_len().is_none() => Err(Fault::truncated(text.len())),
        Err(_) => Err(Fault { kind: ErrorKind::InvalidUtf8, message: INVALID_UTF8, at }),
    }
}
