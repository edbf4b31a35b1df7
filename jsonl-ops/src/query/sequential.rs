//! Runs a filter that needs its inputs in order, on the calling thread.

use super::session::{Inputs, Stop};
use super::value::Val;
use super::{Ending, Filter, Settings};
use crate::Job;
use jsonl_core::SharedValue;
use jsonl_pipeline::job::Cursor;
use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Result, Source};
use std::cell::RefCell;

/// All records of all inputs.
struct Feed<'j, 'a> {
    job: &'j mut Job<'a>,
    sources: std::vec::IntoIter<Source<'a>>,
    cursor: Option<Cursor<'a>>,
    /// Whether the records are to come as one array, and whether that has been given.
    slurp: Option<bool>,
    spare: Option<SharedValue>,
    file: Val,
    last: Last,
}

/// The last record read, for an error to name.
#[derive(Default)]
struct Last {
    /// The records read so far.
    count: u64,
    file: Val,
    line: u64,
    offset: u64,
    bytes: Vec<u8>,
}

pub fn run(job: &mut Job<'_>, filter: &Filter, settings: Settings) -> Result<Ending> {
    let mut runner = filter.runner().layout(settings.layout).cancel(job.pipeline.options().get_cancel());
    let feed = RefCell::new(Feed {
        sources: std::mem::take(&mut job.sources).into_iter(),
        job,
        cursor: None,
        slurp: settings.slurp.then_some(false),
        spare: None,
        file: Val::Null,
        last: Last::default(),
    });
    let mut drain =
        |out: &mut Vec<u8>| Ok(feed.borrow_mut().job.sink.write_all(out).map(|()| out.clear())?);
    let (mut out, mut null) = (Vec::new(), Some(Val::Null));
    let halt = filter.with_stack(|| {
        while let Some(input) = if settings.null_input { null.take() } else { feed.next()? } {
            let count = feed.borrow().last.count;
            match runner.run_value(input, &feed, &mut out, &mut drain) {
                Ok(()) => {}
                Err(Stop::Halted(code)) => return Ok(Some(code)),
                Err(Stop::Failed(message)) => {
                    let mut feed = feed.borrow_mut();
                    let is_one_record = !settings.null_input && !settings.slurp && feed.last.count == count;
                    feed.fail(message, is_one_record)?;
                }
                Err(stop) => return Err(Error::from(stop)),
            }
        }
        Ok(None)
    })?;
    Ok(Ending { tally: runner.printer.tally, halt })
}

impl Feed<'_, '_> {
    fn next_record(&mut self) -> Result<Option<Val>> {
        loop {
            let Job { pipeline, sink, .. } = self.job;
            if let Some(cursor) = &mut self.cursor {
                if let Some(record) = cursor.next_in_chunk(pipeline)? {
                    let last = &mut self.last;
                    (last.count, last.line, last.offset) = (last.count + 1, record.line(), record.offset());
                    last.file.clone_from(&self.file);
                    record.bytes().clone_into(&mut last.bytes);
                    return Ok(Some(Val::copy_with(record.value(), &mut self.spare)));
                }
                if cursor.is_idle() {
                    sink.flush()?;
                }
                if cursor.advance(pipeline)? {
                    continue;
                }
            }
            self.cursor = None;
            let Some(source) = self.sources.next() else { return Ok(None) };
            self.job.flush_before(&source)?;
            self.file = source.name().into();
            self.cursor = Some(Cursor::open(&mut self.job.pipeline, source)?);
        }
    }

    /// Only a failure on a single record can be skipped: any other would silently drop more than its line.
    fn fail(&mut self, message: String, is_one_record: bool) -> Result<()> {
        let (mut diagnostic, last) = (Diagnostic::new(ErrorKind::Filter, message), &self.last);
        if self.slurp.is_none() && last.count > 0 {
            (diagnostic.line, diagnostic.offset, diagnostic.line_offset) =
                (last.line, last.offset, last.offset);
            diagnostic.bytes = last.bytes[..].into();
            if !is_one_record {
                diagnostic.file = last.file.to_text().to_string().into();
            }
        }
        if is_one_record { self.job.pipeline.report(diagnostic) } else { Err(diagnostic.into()) }
    }
}

impl Inputs for RefCell<Feed<'_, '_>> {
    fn next(&self) -> Result<Option<Val>> {
        let mut feed = self.borrow_mut();
        match feed.slurp.as_mut().map(|is_given| std::mem::replace(is_given, true)) {
            None => feed.next_record(),
            Some(false) => {
                std::iter::from_fn(|| feed.next_record().transpose()).collect::<Result<_>>().map(Some)
            }
            Some(true) => Ok(None),
        }
    }

    fn line(&self) -> u64 {
        self.borrow().last.line
    }

    fn file(&self) -> Val {
        self.borrow().last.file.clone()
    }
}
