//! Writes cells with their quotes and delimiters.

use super::Settings;
use super::flatten::Cell;
use crate::csv::make_distinct;
use crate::text::BOM;
use jsonl_pipeline::{Kind, Style};

pub(super) struct RowWriter {
    width: usize,
    delimiter: u8,
    excel: bool,
    formula_guard: bool,
}

/// Room for a decoded string and for JSON text.
pub(super) type Scratch = (String, Vec<u8>);

impl RowWriter {
    pub fn new(settings: &Settings, width: usize) -> Self {
        let &Settings { delimiter, excel, formula_guard, .. } = settings;
        RowWriter { width, delimiter, excel, formula_guard }
    }

    /// All that comes before the first row.
    pub fn preamble(&self, mut names: Vec<String>) -> Vec<u8> {
        let mut out = if self.excel && self.width > 0 { BOM.to_vec() } else { Vec::new() };
        let start = out.len();
        names.iter_mut().filter(|name| self.needs_guard(name)).for_each(|name| name.insert(0, '\''));
        make_distinct(&mut names);
        for (column, name) in names.iter().enumerate() {
            out.extend((column > 0).then_some(self.delimiter));
            self.field(name.as_bytes(), false, &mut out);
        }
        if !names.is_empty() {
            self.end_row(start, &mut out);
        }
        out
    }

    #[inline]
    pub fn row(&self, cells: &[Cell<'_>], (decoded, json): &mut Scratch, out: &mut Vec<u8>) {
        let start = out.len();
        let mut reached = 0;
        for &(column, value) in cells {
            self.delimiters(column - reached, out);
            reached = column;
            match value.as_text() {
                Ok(text) => {
                    let text = text.decode_in(decoded);
                    self.field(text.as_bytes(), self.needs_guard(text), out);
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
        if self.excel {
            out.push(b'\r');
        }
        out.push(b'\n');
    }

    #[inline(always)]
    fn needs_guard(&self, text: &str) -> bool {
        let is_number = || !text.ends_with(char::is_alphabetic) && text.parse::<f64>().is_ok();
        matches!(text.as_bytes(), [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', ..])
            && self.formula_guard
            && !is_number()
    }

    #[inline(always)]
    fn needs_quotes(&self, text: &[u8]) -> bool {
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
