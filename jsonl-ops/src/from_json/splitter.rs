//! Reads what stands between values: white space, and the brackets and commas of a top-level array.

use super::fault::Fault;
use super::value::{OpenValue, RECORD_SEPARATOR};
use super::walker::Walker;
use crate::text::BOM;
use jsonl_pipeline::ErrorKind;
use std::ops::Range;

/// A value, not yet checked: its text, and its minified line.
pub(super) struct Span {
    pub text: Range<usize>,
    pub out: Range<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Outside,
    ArrayStart,
    AfterElement,
    AfterComma,
}

pub(super) struct Splitter {
    pub out: Vec<u8>,
    pub spans: Vec<Span>,
    /// If there is one, it reads all but its targets, which are then the top-level values.
    pub walker: Option<Walker>,
    keeps_arrays: bool,
    refuses_boms: bool,
    in_sequence: bool,
    place: Place,
    at: usize,
    /// The white space at the start of the current line, and whether that is all of it so far.
    indent: usize,
    in_indent: bool,
    /// The current value, and where it starts in the text.
    open: Option<(OpenValue, usize)>,
}

impl Splitter {
    pub fn new(walker: Option<Walker>, keeps_arrays: bool, refuses_boms: bool) -> Self {
        Splitter {
            out: Vec::new(),
            spans: Vec::new(),
            walker,
            keeps_arrays,
            refuses_boms,
            in_sequence: false,
            place: Place::Outside,
            at: 0,
            indent: 0,
            in_indent: true,
            open: None,
        }
    }

    /// Reads on through `text`, up to its end or just past a fault.
    pub fn split(&mut self, text: &[u8], has_ended: bool) -> Result<(), Fault> {
        loop {
            if let Some((value, start)) = &mut self.open {
                if !value.read(text, &mut self.at, has_ended, &mut self.out) {
                    return Ok(());
                }
                let is_number = value.is_number();
                let start = *start;
                self.end_value(text, start, is_number)?;
            }
            if let (Some(walker), Place::Outside) = (&mut self.walker, self.place)
                && !walker.walk(text, &mut self.at, has_ended)?
            {
                return Ok(());
            }
            match text[self.at..] {
                [] if has_ended => return self.end_array(),
                [] | [0xef] | [0xef, 0xbb] if !has_ended => return Ok(()),
                _ => self.step(text)?,
            }
        }
    }

    fn end_value(&mut self, text: &[u8], start: usize, is_number: bool) -> Result<(), Fault> {
        let out_start = self.spans.last().map_or(0, |span| span.out.end);
        self.open = None;
        let is_framed = self.in_sequence || self.place != Place::Outside || self.is_in_document();
        if is_number && is_framed && matches!(text.get(self.at), None | Some(&RECORD_SEPARATOR)) {
            self.out.truncate(out_start);
            self.place = Place::Outside;
            let message = "nothing follows the number, so it may be truncated";
            return Err(self.fault_in(ErrorKind::Truncated, message, start..self.at));
        }
        self.out.push(b'\n');
        self.spans.push(Span { text: start..self.at, out: out_start..self.out.len() });
        Ok(())
    }

    fn end_array(&mut self) -> Result<(), Fault> {
        match std::mem::replace(&mut self.place, Place::Outside) {
            Place::Outside => Ok(()),
            _ => self.fault(ErrorKind::Truncated, "the array has no end, so the input is truncated", 0),
        }
    }

    fn fault(&mut self, kind: ErrorKind, message: &'static str, len: usize) -> Result<(), Fault> {
        self.at += len;
        Err(self.fault_in(kind, message, self.at - len..self.at))
    }

    fn fault_in(&self, kind: ErrorKind, message: &'static str, text: Range<usize>) -> Fault {
        let is_fatal = kind == ErrorKind::Truncated && self.walker.is_some();
        Fault { kind, message: message.into(), text, is_fatal }
    }

    fn is_in_document(&self) -> bool {
        self.walker.as_ref().is_some_and(Walker::is_in_container)
    }

    /// Passes one thing between values, or opens a value.
    fn step(&mut self, text: &[u8]) -> Result<(), Fault> {
        let byte = text[self.at];
        self.in_indent &= matches!(byte, b' ' | b'\t');
        match (byte, self.place) {
            (b'\n', _) => (self.indent, self.in_indent) = (0, true),
            (b' ' | b'\t' | b'\r', _) => self.indent += usize::from(self.in_indent),
            (RECORD_SEPARATOR, _) => {
                self.end_array()?;
                self.in_sequence = true;
            }
            (0xef, Place::Outside) if text[self.at..].starts_with(BOM) => {
                if self.refuses_boms {
                    return self.fault(ErrorKind::Bom, "a byte order mark", BOM.len());
                }
                self.at += BOM.len() - 1;
            }
            (b'[', Place::Outside) if !self.keeps_arrays && !self.in_sequence => {
                self.place = Place::ArrayStart
            }
            (b']', Place::ArrayStart | Place::AfterElement) => self.place = Place::Outside,
            (b']', Place::AfterComma) => {
                self.place = Place::AfterElement;
                let message = "a trailing comma before this bracket; `jsonl repair` removes it";
                return self.fault(ErrorKind::TrailingComma, message, 0);
            }
            (b',', Place::AfterElement) => self.place = Place::AfterComma,
            (b',', Place::Outside) => {
                let message = "a comma outside any array; `jsonl repair` removes it";
                return self.fault(ErrorKind::TrailingComma, message, 1);
            }
            (b',' | b']' | b'}', _) => return self.fault(ErrorKind::Syntax, "expected a value", 1),
            (b'/' | b'#', _) => {
                self.open = Some((OpenValue::new(byte, self.indent, false), self.at));
                return Ok(());
            }
            (_, Place::AfterElement) => {
                self.place = Place::AfterComma;
                return self.fault(ErrorKind::Syntax, "expected ',' or ']'", 0);
            }
            (_, place) => {
                let in_array = place != Place::Outside;
                self.place = if in_array { Place::AfterElement } else { place };
                self.open =
                    Some((OpenValue::new(byte, self.indent, in_array || self.is_in_document()), self.at));
                return Ok(());
            }
        }
        self.at += 1;
        Ok(())
    }

    /// The text that has been read of the current value.
    pub fn open_text(&self) -> Range<usize> {
        self.open.as_ref().map_or(self.at, |open| open.1)..self.at
    }

    /// Lets the current value start where the splitter stands. It then cannot be used.
    pub fn forget_open_text(&mut self) {
        self.out.clear();
        if let Some((_, start)) = &mut self.open {
            *start = self.at;
        }
    }

    pub fn discard_text(&mut self, len: usize) {
        self.at -= len;
        if let Some((_, start)) = &mut self.open {
            *start -= len;
        }
    }
}
