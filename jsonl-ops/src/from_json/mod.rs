//! Makes records of a JSON array, of concatenated values, or of an RFC 7464 sequence.
//!
//! The splitter finds the values and drops their white space; the validator then checks them in bulk.

mod splitter;
mod value;

use crate::held::{Held, QUOTED_LEN};
use crate::{Job, Outcome};
use jsonl_core::{Finding, Validator, check_line};
use jsonl_pipeline::job::{Decoded, Got};
use jsonl_pipeline::{ErrorKind, ParseOptions, Pipeline, Result, Sink};
use splitter::{Span, Splitter};

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Writes a top-level array as one record, in place of one for each element.
    pub keep_arrays: bool,
}

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    let options = job.pipeline.options().parse_options()?;
    for source in std::mem::take(&mut job.sources) {
        job.flush_before(&source)?;
        let input = job.pipeline.decode(source)?;
        let mut conversion = Conversion {
            pipeline: &mut job.pipeline,
            sink: &mut job.sink,
            // A byte order mark within an array is a fault, whatever the options.
            options: options.strict(true),
            held: Held::new(),
            splitter: Splitter::new(settings.keep_arrays, options.get_strict()),
            in_long_value: false,
        };
        conversion.convert(input)?;
    }
    Ok(Outcome::Done)
}

struct Conversion<'c, 'h, 's> {
    pipeline: &'c mut Pipeline<'h>,
    sink: &'c mut Sink<'s>,
    options: ParseOptions,
    held: Held,
    splitter: Splitter,
    /// The current value has been refused for its size, and is passed over.
    in_long_value: bool,
}

impl Conversion<'_, '_, '_> {
    fn convert(&mut self, mut input: Decoded<'_>) -> Result<()> {
        let (mut piece, mut wait) = (Held::piece(self.pipeline), false);
        loop {
            match input
                .fill(&mut piece, wait)
                .map_err(|error| self.held.place_at_end(error, self.pipeline))?
            {
                Got::Bytes(len) => {
                    wait = false;
                    self.held.text.extend_from_slice(&piece[..len]);
                    self.split(false)?;
                    self.release()?;
                }
                Got::Idle if wait => {}
                Got::Idle => {
                    self.sink.flush()?;
                    wait = true;
                }
                Got::End => break,
            }
            self.pipeline.progress(input.progress())?;
        }
        self.split(true)?;
        self.pipeline.summary_mut().lines += self.held.count_lines();
        Ok(())
    }

    fn split(&mut self, has_ended: bool) -> Result<()> {
        loop {
            let fault = self.splitter.split(&self.held.text, has_ended).err();
            self.write_values()?;
            let Some(fault) = fault else { return Ok(()) };
            self.in_long_value = false;
            let error = self.held.error(fault.kind, fault.message, fault.text.start, fault.text);
            if fault.has_data { self.pipeline.report(error)? } else { self.pipeline.announce(error)? }
        }
    }

    /// Writes the values that the splitter has found, and reports the bad ones.
    fn write_values(&mut self) -> Result<()> {
        let (mut out, mut spans) =
            (std::mem::take(&mut self.splitter.out), std::mem::take(&mut self.splitter.spans));
        let whole_len = spans.last().map_or(0, |span| span.out.end);
        let mut bad_lines = Validator::new(&out[..whole_len], &self.options)
            .map(|(Finding::Error(bad) | Finding::Warning(bad))| bad.line_offset() as usize)
            .peekable();
        self.pipeline.summary_mut().records += spans.len() as u64;
        let mut written = 0;
        for span in spans.drain(..) {
            let is_long = self.in_long_value || span.text.len() > self.options.get_max_record_size();
            if bad_lines.next_if_eq(&span.out.start).is_some() || is_long {
                self.sink.write_all(&out[written..span.out.start])?;
                written = span.out.end;
                if is_long { self.end_long_value(&span)? } else { self.refuse(&span)? }
            }
        }
        self.sink.write_all(&out[written..whole_len])?;
        out.drain(..whole_len);
        (self.splitter.out, self.splitter.spans) = (out, spans);
        Ok(())
    }

    fn refuse(&mut self, span: &Span) -> Result<()> {
        let text = self.held.text[span.text.clone()].trim_ascii_end();
        let one_line: Vec<u8> = text.iter().map(|&byte| if byte == b'\n' { b'\r' } else { byte }).collect();
        let (kind, message, at) = match check_line(&one_line, &self.options) {
            Err(bad) if bad.kind() == ErrorKind::Truncated => {
                (bad.kind(), "the value is cut; `jsonl repair --close-truncated` closes it", text.len())
            }
            Err(bad) => (bad.kind(), bad.message(), bad.offset() as usize),
            Ok(()) => (ErrorKind::Syntax, "unexpected text after the value", text.len()),
        };
        self.pipeline.report(self.held.error(kind, message, span.text.start + at, span.text.clone()))
    }

    /// Refuses the value that starts at index `start`, unless that has been done.
    fn begin_long_value(&mut self, start: usize) -> Result<()> {
        if std::mem::replace(&mut self.in_long_value, true) {
            return Ok(());
        }
        let message = "the value is longer than the limit; --max-record-size raises it";
        let quoted = start..start + QUOTED_LEN.min(self.options.get_max_record_size());
        self.pipeline.announce(self.held.error(ErrorKind::RecordSize, message, start, quoted))
    }

    fn end_long_value(&mut self, span: &Span) -> Result<()> {
        self.begin_long_value(span.text.start)?;
        self.in_long_value = false;
        self.pipeline.write_rejected(&self.held.text[span.text.clone()])?;
        self.pipeline.write_rejected(b"\n")
    }

    /// Drops the text that is no longer needed.
    fn release(&mut self) -> Result<()> {
        let mut open = self.splitter.open_text();
        if self.in_long_value || open.len() > self.options.get_max_record_size() {
            self.begin_long_value(open.start)?;
            self.pipeline.write_rejected(&self.held.text[open.clone()])?;
            self.splitter.forget_open_text();
            open.start = open.end;
        }
        self.held.discard(open.start);
        self.splitter.discard_text(open.start);
        Ok(())
    }
}
