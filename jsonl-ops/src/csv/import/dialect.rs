//! The characters that give a table its structure.

use crate::text::BOM;
use jsonl_pipeline::{Error, Result};
use memchr::{memrchr, memrchr2};
use std::borrow::Cow;

/// The quoted cells that a guess at a row's end goes back over.
const MOST_CELLS_PASSED: usize = 64;

#[derive(Clone, Copy)]
pub(in crate::csv) struct Dialect {
    pub delimiter: u8,
    /// Whether the spaces after a delimiter belong to it, as in `a, "b"`.
    pub has_spaces: bool,
    pub quote: Option<u8>,
    /// It makes a delimiter, quote, line end or escape after it text. Before anything else it is text itself.
    pub escape: Option<u8>,
}

/// The quote or escape character that `name` stands for, as the value of `option`. It may be `none`.
pub fn character(option: &str, name: &str) -> Result<Option<u8>> {
    match name.as_bytes() {
        b"none" => Ok(None),
        &[byte] if byte.is_ascii_punctuation() && !b".+-".contains(&byte) => Ok(Some(byte)),
        _ => Err(Error::Usage(format!(
            "the option `{option}` cannot be {name:?}; give `none` or one ASCII punctuation mark that is no point or sign"
        ))),
    }
}

#[inline(always)]
pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// The length of the LF, CRLF or CR that starts `text`; or 0.
#[inline(always)]
pub(super) fn line_end_len(text: &[u8]) -> usize {
    match text {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// The length of the line ends and byte order marks that start `text`.
pub(super) fn gap_len(text: &[u8]) -> usize {
    let mut len = 0;
    loop {
        match text.get(len) {
            Some(b'\r' | b'\n') => len += 1,
            Some(0xef) if text[len..].starts_with(BOM) => len += BOM.len(),
            _ => return len,
        }
    }
}

impl Dialect {
    #[inline(always)]
    pub fn ends_cell(&self, byte: u8) -> bool {
        byte == self.delimiter || is_line_end(byte)
    }

    pub fn can_be_escaped(&self, byte: u8) -> bool {
        self.ends_cell(byte) || [self.quote, self.escape].contains(&Some(byte))
    }

    /// The text of a cell, from what stands between its quotes or delimiters.
    pub fn decode<'a>(&self, raw: &'a [u8], is_quoted: bool) -> Cow<'a, [u8]> {
        let doubled = self.quote.filter(|_| is_quoted);
        let (Some(one), Some(other)) = (doubled.or(self.escape), self.escape.or(doubled)) else {
            return raw.into();
        };
        let mut text = Vec::new();
        let mut copied = 0;
        for at in memchr::memchr2_iter(one, other, raw) {
            let is_literal = copied > 0 && at == copied;
            if !is_literal && raw.get(at + 1).is_some_and(|&next| self.can_be_escaped(next)) {
                text.extend_from_slice(&raw[copied..at]);
                copied = at + 1;
            }
        }
        if copied == 0 {
            return raw.into();
        }
        text.extend_from_slice(&raw[copied..]);
        text.into()
    }

    /// Guesses the end of the last whole row, in a text that starts with a row. It reads backwards, mostly no further
    /// than the last quoted cell, and is right unless a row is bad or has an escaped line end.
    pub fn last_row_end(&self, text: &[u8]) -> Option<usize> {
        // An LF may follow.
        let mut text = text.strip_suffix(b"\r").unwrap_or(text);
        for _ in 0..MOST_CELLS_PASSED {
            let end = memrchr2(b'\n', b'\r', text)?;
            match self.open_quote(&text[..end]) {
                Some(quote) => text = &text[..quote],
                None => return Some(end + 1),
            }
        }
        None
    }

    /// The quote of the cell that is still open at the end of `text`.
    ///
    /// A run of an even number of quotes changes nothing. An odd run where a cell could start opens a cell, or closes
    /// one. After an odd run anywhere else no cell is open: it has closed one, or is text in a cell without quotes.
    fn open_quote(&self, mut text: &[u8]) -> Option<usize> {
        let quote = self.quote?;
        let run_len = |text: &[u8], byte| text.iter().rev().take_while(|&&other| Some(other) == byte).count();
        let mut last_toggle = None;
        let mut is_open = false;
        while let Some(last) = memrchr(quote, text) {
            let quotes = run_len(&text[..=last], self.quote);
            text = &text[..last + 1 - quotes];
            if (quotes + run_len(text, self.escape)) % 2 == 0 {
                continue;
            }
            let before = &text[..text.len() - run_len(text, self.has_spaces.then_some(b' '))];
            if !before.last().is_none_or(|&byte| self.ends_cell(byte)) {
                break;
            }
            last_toggle.get_or_insert(text.len());
            is_open = !is_open;
        }
        last_toggle.filter(|_| is_open)
    }
}
