//! Writes results in the layout asked for.

use crate::session::Stop;
use crate::value::{Numbers, Val, unlimited_parser};
use jsonl_pipeline::{Format, Parser, Style};

/// How results are written. The default is one compact JSON value a line.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    style: Style,
    pub(crate) is_raw: bool,
    is_joined: bool,
    ends_with_nul: bool,
    json_mark: Option<u8>,
}

impl Layout {
    /// One compact JSON value a line.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the indentation, order of keys and escapes.
    #[must_use]
    pub fn style(self, style: Style) -> Self {
        Layout { style, ..self }
    }

    /// Writes a result that is a string as its text.
    #[must_use]
    pub fn raw(self, is_raw: bool) -> Self {
        Layout { is_raw, ..self }
    }

    /// Writes no LF after a result.
    #[must_use]
    pub fn joined(self, is_joined: bool) -> Self {
        Self { is_joined, ..self }
    }

    /// Writes a NUL after each result, instead of an LF or nothing. The filter fails on a raw string that has one.
    #[must_use]
    pub fn nul_terminated(self, ends_with_nul: bool) -> Self {
        Self { ends_with_nul, ..self }
    }

    /// Writes `json_mark` before and after each result but a raw string, as
    /// [`Sink::json_mark`](jsonl_pipeline::Sink::json_mark) asks.
    #[must_use]
    pub fn marked(self, json_mark: Option<u8>) -> Self {
        Self { json_mark, ..self }
    }

    /// What results in this layout make up.
    pub fn format(&self) -> Format {
        if self.is_raw || self.is_joined || self.ends_with_nul {
            Format::Custom
        } else {
            Format::of_style(self.style)
        }
    }
}

/// What has been written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The number of results.
    pub results: u64,
    /// The last result is neither `false` nor `null`.
    pub last_is_true: bool,
}

impl Tally {
    /// Counts the results that were written after these.
    pub fn add(&mut self, later: Tally) {
        if later.results > 0 {
            *self = Tally { results: self.results + later.results, ..later };
        }
    }
}

#[derive(Default)]
pub struct Printer {
    pub layout: Layout,
    pub tally: Tally,
    parser: Option<Parser>,
    compact: Vec<u8>,
}

impl Printer {
    pub fn value(&mut self, value: &Val, out: &mut Vec<u8>) -> Result<(), Stop> {
        match value.as_str() {
            Some(text) if self.layout.is_raw => self.raw(text, out),
            _ => {
                let start = out.len();
                value.write(Numbers::AsRead, out);
                self.complete(start, out);
                Ok(())
            }
        }
    }

    pub fn raw(&mut self, text: &str, out: &mut Vec<u8>) -> Result<(), Stop> {
        if self.layout.ends_with_nul && text.contains('\0') {
            return Err(Stop::Failed("Cannot dump a string containing NUL with --raw-output0 option".into()));
        }
        out.extend_from_slice(text.as_bytes());
        self.end(true, out);
        Ok(())
    }

    /// Makes a result of the compact JSON from `start` on.
    #[inline]
    pub fn complete(&mut self, start: usize, out: &mut Vec<u8>) {
        let is_true = !matches!(out[start], b'n' | b'f');
        if self.layout.style != Style::new() {
            self.restyle(start, out);
        }
        if let Some(mark) = self.layout.json_mark {
            out.insert(start, mark);
            out.push(mark);
        }
        self.end(is_true, out);
    }

    fn restyle(&mut self, start: usize, out: &mut Vec<u8>) {
        self.compact.clear();
        self.compact.extend(out.drain(start..));
        match self.parser.get_or_insert_with(unlimited_parser).parse_one(&self.compact) {
            Ok(value) => self.layout.style.write_value(value, out),
            // Only a result of 2 GiB is refused. It stays compact.
            Err(_) => out.extend_from_slice(&self.compact),
        }
    }

    #[inline]
    fn end(&mut self, is_true: bool, out: &mut Vec<u8>) {
        self.tally = Tally { results: self.tally.results + 1, last_is_true: is_true };
        if self.layout.ends_with_nul {
            out.push(0);
        } else if !self.layout.is_joined {
            out.push(b'\n');
        }
    }
}
