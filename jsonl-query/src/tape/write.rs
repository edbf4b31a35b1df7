//! Writes values as compact JSON, copying what is still as the record has it.

use super::context::{Context, MAX_DEPTH};
use super::item::{Item, Member};
use super::{Exit, Outcome};
use crate::print::Printer;
use crate::value::{Number, Numbers, write_parsed};
use jsonl_core::{Kind, Style};
use std::ops::Range;

/// The longest `tojson` that is made here.
const MAX_TEXT_LEN: usize = 16 << 20;

/// Past this much output, and so many times the record, the general evaluator takes over: it can stream.
const OUTPUT_ALLOWANCE: (usize, usize) = (1 << 20, 4);

/// Where one record's results go.
pub(super) struct Output<'o> {
    pub printer: &'o mut Printer,
    pub out: &'o mut Vec<u8>,
    /// The length of `out` before the record.
    pub start: usize,
    /// The record's text.
    pub source: &'o [u8],
}

impl Output<'_> {
    #[inline(never)]
    pub fn result<'a>(&mut self, context: &Context<'a>, item: &Item<'a>) -> Outcome<()> {
        let Output { printer, out, source, .. } = self;
        let max_len = self.start + OUTPUT_ALLOWANCE.0 + OUTPUT_ALLOWANCE.1 * source.len();
        if printer.layout.is_raw && item.kind() == Kind::String {
            printer.raw(context.text(*item)?, out).map_err(|_| Exit::Fallback)?;
        } else {
            let start = out.len();
            Writer { source, numbers: Numbers::AsRead, out, max_len, depth: 0 }.item(item)?;
            printer.complete(start, out);
        }
        if out.len() > max_len { Err(Exit::Fallback) } else { Ok(()) }
    }
}

pub(super) struct Writer<'w> {
    /// The record's text.
    source: &'w [u8],
    numbers: Numbers,
    out: &'w mut Vec<u8>,
    max_len: usize,
    depth: usize,
}

impl<'w> Writer<'w> {
    /// For text that the filter can see.
    pub fn for_text(out: &'w mut Vec<u8>) -> Self {
        Writer { source: &[], numbers: Numbers::Canonical, out, max_len: MAX_TEXT_LEN, depth: 0 }
    }

    #[inline(always)]
    pub fn item(&mut self, item: &Item<'_>) -> Outcome<()> {
        match *item {
            Item::Parsed(value) => write_parsed(value, self.numbers, self.out),
            Item::Text(text) => Style::new().write_str(text, self.out),
            _ => return self.other(item),
        }
        Ok(())
    }

    fn other(&mut self, item: &Item<'_>) -> Outcome<()> {
        match *item {
            Item::Parsed(_) | Item::Text(_) => return self.item(item),
            Item::Null => self.out.extend_from_slice(b"null"),
            Item::Bool(flag) => self.out.extend_from_slice(if flag { b"true" } else { b"false" }),
            Item::Float(float) => Number::Float(float).write(self.numbers, self.out),
            Item::Number(number) => number.write(self.numbers, self.out),
            Item::General(value) => value.write(self.numbers, self.out),
            Item::Array(elements) => return self.container(*b"[]", |writer| writer.elements(elements)),
            Item::Object(members) => return self.container(*b"{}", |writer| writer.members(members)),
        }
        Ok(())
    }

    /// `contents` writes a comma after each value.
    #[inline(always)]
    fn container(
        &mut self,
        [opener, closer]: [u8; 2],
        contents: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        if self.depth == MAX_DEPTH {
            return Err(Exit::Fallback);
        }
        self.depth += 1;
        self.out.push(opener);
        contents(self)?;
        match self.out.last_mut() {
            Some(last @ b',') => *last = closer,
            _ => self.out.push(closer),
        }
        self.depth -= 1;
        Ok(())
    }

    #[inline(always)]
    fn comma(&mut self) -> Outcome<()> {
        self.out.push(b',');
        if self.out.len() > self.max_len { Err(Exit::Fallback) } else { Ok(()) }
    }

    fn elements(&mut self, elements: &[Item<'_>]) -> Outcome<()> {
        elements.iter().try_for_each(|element| self.item(element).and_then(|()| self.comma()))
    }

    /// Members that follow each other in the record too are copied as one run.
    fn members(&mut self, members: &[Member<'_>]) -> Outcome<()> {
        let mut run = 0..0;
        for (key, value) in members {
            match self.span(key, value) {
                Some(span) if span.start == run.end + 1 && !run.is_empty() => run.end = span.end,
                Some(span) => self.copy(std::mem::replace(&mut run, span))?,
                None => {
                    self.copy(std::mem::take(&mut run))?;
                    Style::new().write_str(key, self.out);
                    self.out.push(b':');
                    self.item(value)?;
                    self.comma()?;
                }
            }
        }
        self.copy(run)
    }

    #[inline(always)]
    fn copy(&mut self, run: Range<usize>) -> Outcome<()> {
        if run.is_empty() {
            return Ok(());
        }
        self.out.extend_from_slice(&self.source[run]);
        self.comma()
    }

    /// Where the record has this member just as it is to be written.
    #[inline(always)]
    fn span(&self, key: &str, value: &Item<'_>) -> Option<Range<usize>> {
        let Item::Parsed(value) = *value else { return None };
        let start = key.as_ptr().addr().wrapping_sub(self.source.as_ptr().addr() + 1);
        // A key that points into the record has no escape, so a quote before it is the one that opens it.
        if self.source.get(start) != Some(&b'"') {
            return None;
        }
        let json = match value.kind() {
            Kind::Array | Kind::Object => return None,
            Kind::String => value.as_text().ok()?.as_plain().map(|_| value.raw())?,
            _ => value.raw(),
        };
        let colon = start + key.len() + 2;
        let is_adjacent = json.as_ptr().addr() == self.source.as_ptr().addr() + colon + 1;
        (is_adjacent && self.source.get(colon - 1..=colon) == Some(b"\":"))
            .then_some(start..colon + 1 + json.len())
    }
}
