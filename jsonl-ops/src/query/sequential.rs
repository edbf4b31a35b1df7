//! Runs a filter that needs its inputs in order, on the calling thread.

use super::{Ending, Filter, Settings};
use crate::Job;
use jsonl_pipeline::job::{Cursor, Line};
use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Record, Result};
use jsonl_query::{InputMode, Stream};

/// All records of all inputs.
struct Records<'j, 'a> {
    job: &'j mut Job<'a>,
    cursor: Cursor<'a>,
    settings: Settings,
    last: LastRecord,
}

/// The last record read, for an error to name.
#[derive(Default)]
struct LastRecord {
    /// None before the first record.
    file: Option<String>,
    line: u64,
    offset: u64,
    bytes: Vec<u8>,
}

pub fn run(
    job: &mut Job<'_>,
    filter: &Filter,
    settings: Settings,
    on_message: impl Fn(&str) + 'static,
) -> Result<Ending> {
    let cancel = job.options().get_cancel();
    let mut runner = filter.runner().layout(settings.layout).cancel(cancel).on_message(on_message);
    let mut records = Records { cursor: job.cursor()?, job, settings, last: LastRecord::default() };
    let mode =
        InputMode::new().null_input(settings.null_input).slurp(settings.slurp).text(settings.raw_input);
    let halt = runner.run_stream(&mut records, mode)?;
    Ok(Ending { tally: runner.take_tally(), halt })
}

impl Stream for Records<'_, '_> {
    fn read(&mut self, take: &mut dyn FnMut(&Record<'_>)) -> Result<()> {
        let (pipeline, output) = self.job.parts();
        let Some(record) = self.cursor.next_record_flushing(pipeline, output)? else { return Ok(()) };
        self.last.line = record.line();
        self.last.offset = record.offset();
        record.bytes().clone_into(&mut self.last.bytes);
        take(&record);
        if self.last.file.as_deref() != self.cursor.file_name() {
            self.last.file = self.cursor.file_name().map(String::from);
        }
        Ok(())
    }

    fn file(&self) -> Option<&str> {
        self.last.file.as_deref()
    }

    fn write(&mut self, result: &[u8]) -> Result<()> {
        self.job.output().write_all(result)?;
        if self.settings.unbuffered { self.job.output().flush() } else { Ok(()) }
    }

    /// Only a failure on a single record can be skipped: any other would silently drop more than its line.
    fn fail(&mut self, message: String, is_one_record: bool) -> Result<()> {
        let LastRecord { line, offset, ref bytes, .. } = self.last;
        if is_one_record {
            return self
                .job
                .pipeline()
                .refuse(Line::new(line, offset, bytes), Error::data(ErrorKind::Filter, message));
        }
        let mut diagnostic = Diagnostic::new(ErrorKind::Filter, message);
        if let Some(file) = self.file().filter(|_| !self.settings.slurp) {
            (diagnostic.line, diagnostic.offset, diagnostic.line_offset) = (line, offset, offset);
            diagnostic.file = file.into();
            diagnostic.bytes = bytes[..].into();
        }
        Err(diagnostic.into())
    }
}
