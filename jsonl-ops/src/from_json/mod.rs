//! Makes records of a JSON array, of concatenated values, or of an RFC 7464 sequence.
//!
//! The splitter finds the values and drops their white space; the validator then checks them in bulk. With a
//! pointer, the walker reads what lies around the value that is split.

mod fault;
mod pointer;
mod splitter;
mod value;
mod walker;

use crate::text::QUOTED_LEN;
use crate::{Job, Outcome};
use jsonl_core::{Finding, Validator, check_line};
use jsonl_pipeline::job::{SchemaCheck, TextInput, TextStatus};
use jsonl_pipeline::{Error, ErrorKind, Format, ParseOptions, Result, Sink};
use pointer::Pointer;
use splitter::{Span, Splitter};
use walker::Walker;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings<'a> {
    /// Writes a top-level array as one record, instead of one for each element.
    pub keep_arrays: bool,
    /// A JSON Pointer to the value in each document that stands for it. The rest is only validated.
    pub at: Option<&'a str>,
}

pub fn run(job: &mut Job<'_>, settings: &Settings<'_>) -> Result<Outcome> {
    job.writes(Format::Records)?;
    let options = job.options().parse_options()?;
    let mut has_target = false;
    job.decode_each(|input, sink| {
        let walker = settings.at.map(Pointer::new).transpose()?.map(|pointer| Walker::new(pointer, &options));
        let mut conversion = Conversion {
            schema: SchemaCheck::of(input.options()),
            input,
            sink,
            // A byte order mark within an array is a fault, whatever the options.
            options: options.strict(true),
            splitter: Splitter::new(walker, settings.keep_arrays, options.get_strict()),
            in_long_value: false,
        };
        conversion.convert()?;
        has_target |= conversion.splitter.walker.is_some_and(|walker| walker.has_target);
        Ok(())
    })?;
    match settings.at {
        Some(pointer) if !has_target => {
            Err(Error::data(ErrorKind::Type, format!("{pointer} finds nothing in any document")))
        }
        _ => Ok(Outcome::Done),
    }
}

struct Conversion<'c, 'p, 'a> {
    input: TextInput<'p, 'a>,
    sink: &'c mut Sink<'a>,
    options: ParseOptions,
    schema: Option<SchemaCheck>,
    splitter: Splitter,
    /// The current value has been refused for its size, and is passed over.
    in_long_value: bool,
}

impl Conversion<'_, '_, '_> {
    fn convert(&mut self) -> Result<()> {
        loop {
            match self.input.read()? {
                TextStatus::More => self.split(false).and_then(|()| self.release())?,
                TextStatus::Idle => self.sink.flush()?,
                TextStatus::End => break,
            }
        }
        self.split(true)?;
        if self.splitter.walker.as_ref().is_some_and(|walker| !walker.has_document) {
            let end = self.input.buffer.text.len();
            let message = "the pointer finds nothing, since the input has no document";
            self.input.refuse_between(ErrorKind::Type, message, end..end, false)?;
        }
        self.input.finish();
        Ok(())
    }

    fn split(&mut self, has_ended: bool) -> Result<()> {
        loop {
            let fault = self.splitter.split(&self.input.buffer.text, has_ended).err();
            self.write_values()?;
            let Some(fault) = fault else { return Ok(()) };
            self.in_long_value = false;
            if fault.is_fatal {
                let quoted = self.input.buffer.line_around(fault.text.start, QUOTED_LEN);
                return Err(self.input.fatal_error(fault.kind, fault.message, fault.text.start, quoted));
            }
            let has_data = !fault.text.is_empty();
            self.input.refuse_between(fault.kind, fault.message, fault.text, has_data)?;
        }
    }

    /// Writes the values that the splitter has found, and reports the bad ones.
    fn write_values(&mut self) -> Result<()> {
        let mut out = std::mem::take(&mut self.splitter.out);
        let mut spans = std::mem::take(&mut self.splitter.spans);
        let whole_len = spans.last().map_or(0, |span| span.out.end);
        let mut bad_lines = Validator::new(&out[..whole_len], &self.options)
            .map(|(Finding::Error(bad) | Finding::Warning(bad))| bad.line_offset() as usize)
            .peekable();
        let mut written = 0;
        for span in spans.drain(..) {
            let is_long = self.in_long_value || span.text.len() > self.options.get_max_record_size();
            let is_bad = bad_lines.next_if_eq(&span.out.start).is_some() || is_long;
            if is_bad
                || self.schema.as_mut().is_some_and(|schema| schema.check(&out[span.out.clone()]).is_err())
            {
                self.sink.write_all(&out[written..span.out.start])?;
                written = span.out.end;
                if is_long { self.end_long_value(&span)? } else { self.refuse(&span)? }
            } else {
                self.input.accept(1);
            }
        }
        self.sink.write_all(&out[written..whole_len])?;
        out.drain(..whole_len);
        (self.splitter.out, self.splitter.spans) = (out, spans);
        Ok(())
    }

    fn refuse(&mut self, span: &Span) -> Result<()> {
        let text = self.input.buffer.text[span.text.clone()].trim_ascii_end();
        let one_line: Vec<u8> = text.iter().map(|&byte| if byte == b'\n' { b'\r' } else { byte }).collect();
        if let Some(Err(misfit)) = self.schema.as_mut().map(|schema| schema.check(&one_line)) {
            return self.input.refuse(
                ErrorKind::Schema,
                misfit.message,
                span.text.start + misfit.at,
                span.text.clone(),
            );
        }
        let (kind, message, at) = match check_line(&one_line, &self.options) {
            Err(bad) if bad.kind() == ErrorKind::Truncated => (
                bad.kind(),
                "the value is truncated; `jsonl repair` with the option `close_truncated` closes it",
                text.len(),
            ),
            Err(bad) => (bad.kind(), bad.message(), bad.offset() as usize),
            Ok(()) => (ErrorKind::Syntax, "unexpected text after the value", text.len()),
        };
        self.input.refuse(kind, message, span.text.start + at, span.text.clone())
    }

    /// Refuses the value that starts at index `start`, unless that has been done.
    fn begin_long_value(&mut self, start: usize) -> Result<()> {
        if std::mem::replace(&mut self.in_long_value, true) {
            return Ok(());
        }
        let message = "the value is longer than the limit; the option `max_record_size` raises it";
        let quoted = start..start + QUOTED_LEN.min(self.options.get_max_record_size());
        self.input.refuse_long(message, quoted)
    }

    fn end_long_value(&mut self, span: &Span) -> Result<()> {
        self.begin_long_value(span.text.start)?;
        self.in_long_value = false;
        self.input.reject_piece(span.text.clone(), true)
    }

    /// Drops the text that is no longer needed.
    fn release(&mut self) -> Result<()> {
        let mut open = self.splitter.open_text();
        if self.in_long_value || open.len() > self.options.get_max_record_size() {
            self.begin_long_value(open.start)?;
            self.input.reject_piece(open.clone(), false)?;
            self.splitter.forget_open_text();
            open.start = open.end;
        }
        let len = open.start - self.splitter.walker.as_ref().map_or(0, Walker::held_len);
        self.input.buffer.discard(len);
        self.splitter.discard_text(len);
        Ok(())
    }
}
