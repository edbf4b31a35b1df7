//! The scalar parser: the definition of a good line, and the source of every exact error.

use crate::cause::{Cause, Expected, Fault, diagnose};
use crate::nesting::Nesting;
use crate::{BadLine, ParseOptions};

/// The byte order mark in UTF-8.
pub const BOM: &[u8] = b"\xef\xbb\xbf";

/// A line that is not bad.
pub(crate) struct Accepted {
    pub is_blank: bool,
    pub has_bom: bool,
}

/// Checks one line, without its LF, with the scalar parser that all kernels are tested against.
///
/// A blank line passes unless the options are strict. For many lines, [`Validator`](crate::Validator)
/// is far faster.
pub fn check_line<'a>(line: &'a [u8], options: &ParseOptions) -> Result<(), BadLine<'a>> {
    match parse_line(line, options) {
        Ok(_) => Ok(()),
        Err(fault) => Err(BadLine { fault, bytes: line, line: 1, line_offset: 0 }),
    }
}

/// The JSON text of a valid line: all but the white space and the byte order marks around it.
#[inline]
pub fn trim_line(line: &[u8]) -> &[u8] {
    match line {
        [0x21..0x80, .., 0x21..0x80] => line,
        _ => line[bom_len(line)..].trim_ascii(),
    }
}

/// The length of the byte order marks at the start of a line. Joining empty files stacks them.
pub(crate) fn bom_len(line: &[u8]) -> usize {
    line.chunks_exact(BOM.len()).take_while(|&bytes| bytes == BOM).count() * BOM.len()
}

pub(crate) fn parse_line(line: &[u8], options: &ParseOptions) -> Result<Accepted, Fault> {
    if line.len() > options.max_record_size {
        return Err(Cause::TooLong.at(0));
    }
    let mut cursor = Cursor { line, at: bom_len(line) };
    let has_bom = cursor.at > 0;
    if has_bom && options.strict {
        return Err(Cause::Bom.at(0));
    }
    let Some(first) = cursor.next_token() else {
        return if options.strict {
            Err(Cause::BlankLine.at(0))
        } else {
            Ok(Accepted { is_blank: true, has_bom })
        };
    };
    let start = cursor.at;
    cursor.record(options.max_depth)?;
    if options.objects_only && first != b'{' {
        return Err(Cause::NotObject.at(start));
    }
    Ok(Accepted { is_blank: false, has_bom })
}

struct Cursor<'a> {
    line: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    fn peek(&self) -> Option<u8> {
        self.line.get(self.at).copied()
    }

    fn next_token(&mut self) -> Option<u8> {
        while matches!(self.peek(), Some(b' ' | b'\t' | b'\r')) {
            self.at += 1;
        }
        self.peek()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    fn unexpected<T>(&self, expected: Expected) -> Result<T, Fault> {
        Err(diagnose(self.line, self.at, expected))
    }

    /// Whether the line ends here, but for the CR of a CRLF.
    fn is_at_end(&self) -> bool {
        matches!(self.line[self.at..], [] | [b'\r'])
    }

    fn record(&mut self, max_depth: usize) -> Result<(), Fault> {
        let mut open = Nesting::new();
        loop {
            if let Some(opener @ (b'[' | b'{')) = self.next_token() {
                if open.depth() == max_depth {
                    return Err(Cause::TooDeep.at(self.at));
                }
                self.at += 1;
                self.next_token();
                if !self.eat(opener + 2) {
                    open.push(opener == b'{');
                    if opener == b'{' {
                        self.key()?;
                    }
                    continue;
                }
            } else {
                self.scalar()?;
            }
            if !self.close_up_to_next_value(&mut open)? {
                return Ok(());
            }
        }
    }

    /// Continues after a value. False means that the record is complete.
    fn close_up_to_next_value(&mut self, open: &mut Nesting) -> Result<bool, Fault> {
        loop {
            let token = self.next_token();
            let Some(in_object) = open.innermost() else {
                return if token.is_none() { Ok(false) } else { self.unexpected(Expected::End) };
            };
            if self.eat(b',') {
                if in_object {
                    self.key()?;
                }
                return Ok(true);
            }
            if !self.eat(if in_object { b'}' } else { b']' }) {
                return self.unexpected(if in_object { Expected::ObjectComma } else { Expected::ArrayComma });
            }
            open.pop();
        }
    }

    fn key(&mut self) -> Result<(), Fault> {
        if self.next_token() != Some(b'"') {
            return self.unexpected(Expected::Key);
        }
        self.string()?;
        self.next_token();
        if self.eat(b':') { Ok(()) } else { self.unexpected(Expected::Colon) }
    }

    fn scalar(&mut self) -> Result<(), Fault> {
        match self.line[self.at..] {
            [b'"', ..] => self.string(),
            [b't', ..] => self.literal(b"true"),
            [b'f', ..] => self.literal(b"false"),
            [b'n', ..] => self.literal(b"null"),
            [b'-', b'a'..=b'z' | b'A'..=b'Z', ..] => self.unexpected(Expected::Value),
            [b'-' | b'0'..=b'9', ..] => self.number(),
            _ => self.unexpected(Expected::Value),
        }
    }

    fn literal(&mut self, word: &[u8]) -> Result<(), Fault> {
        let start = self.at;
        if word.iter().all(|&letter| self.eat(letter)) {
            return Ok(());
        }
        Err(if self.is_at_end() {
            Cause::TruncatedValue.at(self.at)
        } else {
            diagnose(self.line, start, Expected::Value)
        })
    }

    fn number(&mut self) -> Result<(), Fault> {
        self.eat(b'-');
        let first = self.at;
        self.digits()?;
        if self.line[first] == b'0' && self.at > first + 1 {
            return Err(Cause::LeadingZero.at(first));
        }
        if self.eat(b'.') {
            self.digits()?;
        }
        if self.eat(b'e') || self.eat(b'E') {
            let _ = self.eat(b'+') || self.eat(b'-');
            self.digits()?;
        }
        match self.peek() {
            Some(b'.' | b'e' | b'E' | b'+' | b'-' | b'x' | b'_') => Err(Cause::MalformedNumber.at(self.at)),
            _ => Ok(()),
        }
    }

    fn digits(&mut self) -> Result<(), Fault> {
        let count = self.line[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        match count {
            0 if self.is_at_end() => Err(Cause::TruncatedValue.at(self.at)),
            0 => Err(Cause::MalformedNumber.at(self.at)),
            _ => Ok(()),
        }
    }

    fn string(&mut self) -> Result<(), Fault> {
        self.at += 1;
        loop {
            let rest = &self.line[self.at..];
            let run = &rest[..plain_len(rest)];
            if let Err(error) = core::str::from_utf8(run) {
                // One byte alone at the end is more likely a legacy letter, but the line is truncated either way.
                let is_truncated = error.error_len().is_none() && run.len() == rest.len();
                return Err(match is_truncated {
                    true => Cause::TruncatedString.at(self.line.len()),
                    false => Cause::InvalidUtf8.at(self.at + error.valid_up_to()),
                });
            }
            self.at += run.len();
            match self.peek() {
                Some(b'"') => {
                    self.at += 1;
                    return Ok(());
                }
                Some(b'\\') => self.escape()?,
                _ if self.is_at_end() => return Err(Cause::TruncatedString.at(self.at)),
                Some(0) => return Err(Cause::Nul.at(self.at)),
                _ => return Err(Cause::ControlCharacter.at(self.at)),
            }
        }
    }

    fn escape(&mut self) -> Result<(), Fault> {
        let start = self.at;
        self.at += 1;
        let cause = if self.eat(b'u') {
            let digits =
                self.line[self.at..].iter().take(4).take_while(|byte| byte.is_ascii_hexdigit()).count();
            self.at += digits;
            if digits == 4 {
                return Ok(());
            }
            Cause::UnicodeEscape
        } else if b"\"\\/bfnrt".iter().any(|&letter| self.eat(letter)) {
            return Ok(());
        } else if self.peek() == Some(b'x') {
            Cause::HexEscape
        } else {
            Cause::UnknownEscape
        };
        Err(if self.is_at_end() { Cause::TruncatedString.at(self.at) } else { cause.at(start) })
    }
}

/// The bytes before the first quote, backslash or control character.
fn plain_len(bytes: &[u8]) -> usize {
    bytes.iter().position(|&byte| byte == b'"' || byte == b'\\' || byte < 0x20).unwrap_or(bytes.len())
}
