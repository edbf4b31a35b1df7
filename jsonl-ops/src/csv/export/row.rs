//! Writes cells with their quotes and delimiters.

use super::flatten::Cell;
use crate::csv::{DELIMITERS, guard, make_distinct};
use crate::text::BOM;
use jsonl_pipeline::job::LineEnd;
use jsonl_pipeline::{Kind, Style};

#[derive(Clone, Copy)]
pub(super) struct RowWriter {
    pub width: usize,
    pub delimiter: u8,
    pub line_end: LineEnd,
    pub formula_guard: bool,
}

/// Room for a decoded string and for JSON text.
pub(super) type Scratch = (String, Vec<u8>);

impl RowWriter {
    /// The names as a header has them: guarded, and distinct.
    pub fn header(&self, mut names: Vec<String>) -> Vec<String> {
        names.iter_mut().filter(|name| self.needs_guard(name)).for_each(|name| name.insert(0, '\''));
        make_distinct(&mut names);
        names
    }

    pub fn write_header(&self, names: &[String], out: &mut Vec<u8>) {
        let start = out.len();
        for (column, name) in names.iter().enumerate() {
            out.extend((column > 0).then_some(self.delimiter));
            self.field(name.as_bytes(), false, out);
        }
        self.end_row(start, out);
    }

    /// Writes a row, and says how many of its cells got a guard.
    #[inline]
    pub fn row(&self, cells: &[Cell<'_>], (decoded, json): &mut Scratch, out: &mut Vec<u8>) -> u64 {
        let start = out.len();
        let mut reached = 0;
        let mut guarded = 0;
        for &(column, value) in cells {
            self.delimiters(column - reached, out);
            reached = column;
            match value.as_text() {
                Ok(text) => {
                    let text = text.decode_in(decoded);
                    let is_guarded = self.needs_guard(text);
                    guarded += u64::from(is_guarded);
                    self.field(text.as_bytes(), is_guarded, out);
                }
                Err(_) if value.is_null() => {}
                Err(_) if matches!(value.kind(), Kind::Array | Kind::Object) => {
                    json.clear();
                    Style::new().write_value(value, json);
                    self.field(json, false, out);
                }
                Err(_) => out.extend_from_slice(value.raw().as_bytes()),
            }
        }
        self.delimiters(self.width - 1 - reached, out);
        self.end_row(start, out);
        guarded
    }

    #[inline(always)]
    fn delimiters(&self, count: usize, out: &mut Vec<u8>) {
        if count == 1 { out.push(self.delimiter) } else { out.resize(out.len() + count, self.delimiter) }
    }

    #[inline(always)]
    fn end_row(&self, start: usize, out: &mut Vec<u8>) {
        // Readers skip a blank line.
        if out.len() == start {
            out.extend_from_slice(b"\"\"");
        }
        match self.line_end {
            LineEnd::Lf => out.push(b'\n'),
            other => out.extend_from_slice(other.as_bytes()),
        }
    }

    #[inline(always)]
    pub fn needs_guard(&self, text: &str) -> bool {
        self.formula_guard && guard::is_needed(text.as_bytes())
    }

    #[inline(always)]
    fn needs_quotes(&self, text: &[u8]) -> bool {
        if self.width == 1 && could_be_misread_alone(text) {
            return true;
        }
        let is_special =
            |byte: u8| (byte == self.delimiter) | (byte == b'"') | (byte == b'\n') | (byte == b'\r');
        // With no early exit, each block is one vector.
        let has_special =
            |block: &[u8; 16]| block.iter().fold(false, |found, &byte| found | is_special(byte));
        match text.last_chunk() {
            Some(last) => has_special(last) || text.as_chunks().0.iter().any(has_special),
            None => text.iter().any(|&byte| is_special(byte)),
        }
    }

    #[inline(always)]
    fn field(&self, text: &[u8], is_guarded: bool, out: &mut Vec<u8>) {
        if is_guarded || self.needs_quotes(text) {
            self.special_field(text, is_guarded, out);
        } else {
            out.extend_from_slice(text);
        }
    }

    fn special_field(&self, text: &[u8], is_guarded: bool, out: &mut Vec<u8>) {
        let quote = (self.needs_quotes(text) || self.delimiter == b'\'').then_some(b'"');
        out.extend(quote);
        out.extend(is_guarded.then_some(b'\''));
        let mut copied = 0;
        for at in memchr::memchr_iter(b'"', text) {
            out.extend_from_slice(&text[copied..=at]);
            copied = at;
        }
        out.extend_from_slice(&text[copied..]);
        out.extend(quote);
    }
}

/// A table of one column does not show its delimiter, so a reader may take any for it; and it skips a blank line.
fn could_be_misread_alone(text: &[u8]) -> bool {
    let is_blank = !text.is_empty() && text.trim_ascii_start().is_empty();
    is_blank || text.starts_with(BOM) || text.iter().any(|byte| DELIMITERS.contains(byte))
}
