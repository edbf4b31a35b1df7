//! Runs a filter that needs its inputs in order, on the calling thread.

use super::{Ending, Filter, Settings, write_to_stderr};
use crate::Job;
use jsonl_pipeline::job::Cursor;
use jsonl_pipeline::{Diagnostic, ErrorKind, Record, Result, Source};
use jsonl_query::{InputMode, Stream};
use std::rc::Rc;

/// All records of all inputs.
struct Feed<'j, 'a> {
    job: &'j mut Job<'a>,
    sources: std::vec::IntoIter<Source<'a>>,
    cursor: Option<Cursor<'a>>,
    slurp: bool,
    file: Option<Rc<str>>,
    last: Last,
}

/// The last record read, for an error to name.
#[derive(Default)]
struct Last {
    /// None before the first record.
    file: Option<Rc<str>>,
    line: u64,
    offset: u64,
    bytes: Vec<u8>,
}

pub fn run(job: &mut Job<'_>, filter: &Filter, settings: Settings) -> Result<Ending> {
    let cancel = job.pipeline.options().get_cancel();
    let mut runner = filter.runner().layout(settings.layout).cancel(cancel).on_message(write_to_stderr);
    let mut feed = Feed {
        sources: std::mem::take(&mut job.sources).into_iter(),
        job,
        cursor: None,
        slurp: settings.slurp,
        file: None,
        last: Last::default(),
    };
    let mode = InputMode::new().null_input(settings.null_input).slurp(settings.slurp);
    let halt = runner.run_stream(&mut feed, mode)?;
    Ok(Ending { tally: runner.take_tally(), halt })
}

impl Stream for Feed<'_, '_> {
    fn read(&mut self, take: &mut dyn FnMut(&Record<'_>)) -> Result<()> {
        loop {
            let Job { pipeline, sink, .. } = self.job;
            if let Some(cursor) = &mut self.cursor {
                if let Some(record) = cursor.next_in_chunk(pipeline)? {
                    let last = &mut self.last;
                    last.line = record.line();
                    last.offset = record.offset();
                    last.file.clone_from(&self.file);
                    record.bytes().clone_into(&mut last.bytes);
                    take(&record);
                    return Ok(());
                }
                if cursor.is_idle() {
                    sink.flush()?;
                }
                if cursor.advance(pipeline)? {
                    continue;
                }
            }
            self.cursor = None;
            let Some(source) = self.sources.next() else { return Ok(()) };
            self.job.flush_before(&source)?;
            self.file = Some(source.name().into());
            self.cursor = Some(Cursor::open(&mut self.job.pipeline, source)?);
        }
    }

    fn file(&self) -> Option<&str> {
        self.last.file.as_deref()
    }

    fn write(&mut self, result: &[u8]) -> Result<()> {
        self.job.sink.write_all(result)
    }

    /// Only a failure on a single record can be skipped: any other would silently drop more than its line.
    fn fail(&mut self, message: String, is_one_record: bool) -> Result<()> {
        let mut diagnostic = Diagnostic::new(ErrorKind::Filter, message);
        let last = &self.last;
        if let Some(file) = last.file.as_deref().filter(|_| !self.slurp) {
            (diagnostic.line, diagnostic.offset, diagnostic.line_offset) =
                (last.line, last.offset, last.offset);
            diagnostic.bytes = last.bytes[..].into();
            if !is_one_record {
                diagnostic.file = file.into();
            }
        }
        if is_one_record { self.job.pipeline.report(diagnostic) } else { Err(diagnostic.into()) }
    }
}
