//! Reads documents up to the value that a pointer names, and on from its end.
//!
//! All that it passes over is validated, and none of it is held. The core's parsers need a whole value in memory,
//! so they judge only single words, and name the causes of faults.

use super::fault::Fault;
use super::pointer::Pointer;
use super::value::{RECORD_SEPARATOR, plain_end};
use crate::text::{BOM, INVALID_UTF8, is_space};
use jsonl_core::{ErrorKind, ParseOptions, check_line};

/// A word up to this length stays in the text until it has ended, so that its error can point at its start.
const LONGEST_HELD_WORD: usize = 256;
/// No valid word is longer, once each run of digits is shortened to two.
const LONGEST_WORD: usize = 16;

/// What the grammar allows next.
#[derive(Clone, Copy, PartialEq)]
enum Wants {
    Document,
    Value,
    ElementOrEnd,
    Key,
    KeyOrEnd,
    Colon,
    CommaOrEnd,
    RestOfKey,
    RestOfString,
    /// With the length so far.
    RestOfWord(usize),
}

pub(super) struct Walker {
    pointer: Pointer,
    max_depth: usize,
    refuses_boms: bool,
    wants: Wants,
    closers: Vec<u8>,
    /// What is of use of the current key or word.
    token: Vec<u8>,
    pub has_document: bool,
    pub has_target: bool,
}

impl Walker {
    pub fn new(pointer: Pointer, options: &ParseOptions) -> Self {
        Walker {
            // A lower limit is meant for the records.
            max_depth: options
                .get_max_depth()
                .max(ParseOptions::new().get_max_depth())
                .saturating_add(pointer.len()),
            refuses_boms: options.get_strict(),
            pointer,
            wants: Wants::Document,
            closers: Vec::new(),
            token: Vec::new(),
            has_document: false,
            has_target: false,
        }
    }

    pub fn is_in_container(&self) -> bool {
        !self.closers.is_empty()
    }

    /// The bytes before the position that must stay in the text.
    pub fn held_len(&self) -> usize {
        if let Wants::RestOfWord(len @ ..=LONGEST_HELD_WORD) = self.wants { len } else { 0 }
    }

    /// Reads on from `at`, and says whether it has stopped at a target or needs more text. The call after a
    /// target must start at that value's end.
    pub fn walk(&mut self, text: &[u8], at: &mut usize, has_ended: bool) -> Result<bool, Fault> {
        loop {
            let can_go_on = match self.wants {
                Wants::RestOfKey | Wants::RestOfString => self.string(text, at)?,
                Wants::RestOfWord(len) => self.word(text, at, len, has_ended)?,
                Wants::CommaOrEnd if self.closers.is_empty() => {
                    self.wants = Wants::Document;
                    self.pointer
                        .end_document()
                        .map_err(|message| Fault::new(ErrorKind::Type, message, *at))?;
                    true
                }
                _ => {
                    *at += text[*at..].iter().take_while(|&&byte| is_space(byte)).count();
                    let rest = &text[*at..];
                    let needs_more =
                        rest.is_empty() || (!has_ended && rest.len() < BOM.len() && BOM.starts_with(rest));
                    if !needs_more && self.token(text, at)? {
                        return Ok(true);
                    }
                    !needs_more
                }
            };
            if can_go_on {
                continue;
            }
            if has_ended && self.wants != Wants::Document {
                let message = "the document has no end, so the input is truncated";
                return Err(Fault::new(ErrorKind::Truncated, message, text.len()).fatal());
            }
            return Ok(false);
        }
    }

    /// Passes the first byte of a token, unless that starts a target, which it says.
    fn token(&mut self, text: &[u8], at: &mut usize) -> Result<bool, Fault> {
        let byte = text[*at];
        let closer = self.closers.last().copied();
        let in_object = closer == Some(b'}');
        self.wants = match (self.wants, byte) {
            (Wants::Document, RECORD_SEPARATOR) => Wants::Document,
            (Wants::Document, 0xef) if text[*at..].starts_with(BOM) => {
                *at += BOM.len();
                let refusal = Fault::new(ErrorKind::Bom, "a byte order mark", *at - BOM.len());
                return if self.refuses_boms { Err(refusal) } else { Ok(false) };
            }
            (Wants::ElementOrEnd | Wants::KeyOrEnd | Wants::CommaOrEnd, _) if closer == Some(byte) => {
                self.pointer.close(self.closers.len(), in_object);
                self.closers.pop();
                Wants::CommaOrEnd
            }
            (Wants::Key | Wants::KeyOrEnd, b'"') => {
                self.token.clear();
                self.token.push(byte);
                Wants::RestOfKey
            }
            (Wants::Colon, b':') => Wants::Value,
            (Wants::CommaOrEnd, b',') if in_object => Wants::Key,
            (Wants::CommaOrEnd, b',') => Wants::Value,
            (Wants::Document | Wants::Value | Wants::ElementOrEnd, _)
                if matches!(byte, b'"' | b'[' | b'{') || is_word_byte(byte) =>
            {
                return self.value(byte, at);
            }
            _ => return Err(self.unexpected(byte, *at)),
        };
        *at += 1;
        Ok(false)
    }

    /// Has the core name the likely cause, from a short line that goes wrong in the same way.
    #[cold]
    fn unexpected(&self, byte: u8, at: usize) -> Fault {
        let before = match (self.wants, self.closers.last()) {
            (Wants::Value, Some(b']')) => "[0,",
            (Wants::CommaOrEnd, Some(b']')) => "[0 ",
            (Wants::CommaOrEnd, _) => r#"{"":0 "#,
            (Wants::Key, _) => r#"{"":0,"#,
            (Wants::KeyOrEnd, _) => "{",
            (Wants::Colon, _) => r#"{"""#,
            _ => r#"{"":"#,
        };
        // Three times, as a comment or a code fence takes more than one.
        let rest = [if byte.is_ascii_graphic() || byte == 0 { byte } else { b'?' }; 3];
        let line = [before.as_bytes(), &rest].concat();
        let cause = check_line(&line, &ParseOptions::new()).err().map(|bad| (bad.kind(), bad.message()));
        let (kind, message) = cause.unwrap_or((ErrorKind::Syntax, "expected a value"));
        Fault::new(kind, message, at).fatal()
    }

    fn value(&mut self, first: u8, at: &mut usize) -> Result<bool, Fault> {
        self.has_document = true;
        if self.pointer.value(self.closers.len(), self.closers.last() == Some(&b']'), first) {
            self.has_target = true;
            self.wants = Wants::CommaOrEnd;
            return Ok(true);
        }
        self.wants = match first {
            b'"' => Wants::RestOfString,
            b'[' | b'{' if self.closers.len() == self.max_depth => {
                let message = "nested deeper than the limit; the option `max_depth` raises it";
                return Err(Fault::new(ErrorKind::Depth, message, *at).fatal());
            }
            b'[' => {
                self.closers.push(b']');
                Wants::ElementOrEnd
            }
            b'{' => {
                self.closers.push(b'}');
                Wants::KeyOrEnd
            }
            _ => {
                self.token.clear();
                self.token.push(first);
                Wants::RestOfWord(1)
            }
        };
        *at += 1;
        Ok(false)
    }

    /// Reads on in a string, and says whether it has ended.
    fn string(&mut self, text: &[u8], at: &mut usize) -> Result<bool, Fault> {
        let start = *at;
        let is_closed = pass_string(text, at)?;
        if self.wants == Wants::RestOfString {
            self.wants = if is_closed { Wants::CommaOrEnd } else { self.wants };
            return Ok(is_closed);
        }
        let depth = self.closers.len();
        let room = self.pointer.longest_key(depth).saturating_sub(self.token.len());
        self.token.extend_from_slice(&text[start..*at][..room.min(*at - start)]);
        if is_closed {
            self.wants = Wants::Colon;
            self.pointer
                .key(depth, &self.token)
                .map_err(|message| Fault::new(ErrorKind::Type, message, *at - 1))?;
        }
        Ok(is_closed)
    }

    /// Reads on in a number or a literal that has `len` bytes so far, and says whether it has ended.
    fn word(&mut self, text: &[u8], at: &mut usize, mut len: usize, has_ended: bool) -> Result<bool, Fault> {
        for &byte in text[*at..].iter().take_while(|&&byte| is_word_byte(byte)) {
            let is_third_digit =
                byte.is_ascii_digit() && matches!(self.token[..], [.., b'0'..=b'9', b'0'..=b'9']);
            if !is_third_digit && self.token.len() < LONGEST_WORD {
                self.token.push(byte);
            }
            *at += 1;
            len = len.saturating_add(1);
        }
        self.wants = Wants::RestOfWord(len);
        if *at == text.len() && (!has_ended || self.is_in_container()) {
            return Ok(false);
        }
        // With the space, a word that is incomplete is not taken for a truncated line.
        self.token.push(b' ');
        if let Err(bad) = check_line(&self.token, &ParseOptions::new()) {
            let (kind, message) = match bad.kind() {
                kind @ (ErrorKind::Number | ErrorKind::NonFinite | ErrorKind::Literal) => {
                    (kind, bad.message())
                }
                _ => (ErrorKind::Syntax, "expected a value"),
            };
            return Err(Fault::new(kind, message, *at - self.held_len()).fatal());
        }
        self.wants = Wants::CommaOrEnd;
        Ok(true)
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'+' | b'.')
}

/// Passes whole characters and escapes, and says whether it has also passed the closing quote.
fn pass_string(text: &[u8], at: &mut usize) -> Result<bool, Fault> {
    loop {
        let end = plain_end(text, *at);
        let run = &text[*at..end];
        if !run.is_ascii()
            && let Err(error) = std::str::from_utf8(run)
        {
            *at += error.valid_up_to();
            if error.error_len().is_none() && end == text.len() {
                return Ok(false);
            }
            return Err(Fault::new(ErrorKind::InvalidUtf8, INVALID_UTF8, *at).fatal());
        }
        *at = end;
        *at += match &text[end..] {
            [b'"', ..] => {
                *at += 1;
                return Ok(true);
            }
            [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
            [b'\\', b'u', digits @ ..] if digits.iter().take(4).all(u8::is_ascii_hexdigit) => {
                match digits.len() {
                    ..4 => return Ok(false),
                    _ => 6,
                }
            }
            [] | [b'\\'] => return Ok(false),
            [b'\\', ..] => {
                return Err(Fault::new(ErrorKind::Escape, "an unknown escape in a string", end).fatal());
            }
            _ => {
                let message = "a raw control character in a string";
                return Err(Fault::new(ErrorKind::ControlCharacter, message, end).fatal());
            }
        };
    }
}
