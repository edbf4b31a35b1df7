//! The lines behind a reader: inputs in turn, and errors in their place among the records.

use crate::boundary::Checked;
use crate::error::ErrorSlot;
use crate::home::Home;
use crate::push::Pushed;
use crate::{JSONL_END, JSONL_NEED_INPUT, jsonl_record, jsonl_status};
use jsonl_pipeline::job::Cursor;
use jsonl_pipeline::{Error, ErrorKind, Pipeline, Record, Result, Source, Value};
use std::ops::ControlFlow;

/// The records that are found at a time. One tight loop finds them faster than a call for each.
const RUN: usize = 256;

#[derive(Default)]
pub(crate) struct Lines {
    /// They lie in the input's chunk, and are all taken before it moves on.
    run: Vec<jsonl_record>,
    taken: usize,
    /// Whether the last call was `next`, so that there is no error to give or to forget.
    is_ready: bool,
    pub input: Input,
    pub pipeline: Pipeline<'static>,
    pub error: ErrorSlot,
    /// Whether the error has yet to be given, by the next read.
    pub is_error_held: bool,
    pub home: Home,
    /// The inputs after the current one.
    pub waiting: std::vec::IntoIter<Source<'static>>,
    /// The bad lines, once the pipeline is gone.
    bad_lines: u64,
}

#[derive(Default)]
pub(crate) enum Input {
    Source(Box<Cursor<'static>>),
    Pushed(Pushed),
    #[default]
    Between,
}

impl Lines {
    /// Lines whose first read gives the error that `keep` puts into the slot.
    pub fn failed(keep: impl FnOnce(&mut ErrorSlot) -> jsonl_status) -> Self {
        let mut lines = Lines { is_error_held: true, ..Lines::default() };
        keep(&mut lines.error);
        lines
    }

    /// Starts a call: gives the error that was held back, or forgets the last one.
    #[inline(always)]
    pub fn begin(&mut self) -> Checked {
        self.is_ready = false;
        if self.is_error_held {
            self.is_error_held = false;
            return Err(self.error.view().code);
        }
        self.error.clear();
        Ok(())
    }

    pub fn bad_lines(&self) -> u64 {
        self.bad_lines + self.pipeline.summary().invalid
    }

    /// Gives the next record if that takes no more than a copy.
    #[inline(always)]
    pub fn next_if_ready(&mut self, out: &mut jsonl_record) -> bool {
        let Some(record) = self.run.get(self.taken).filter(|_| self.is_ready) else { return false };
        *out = *record;
        self.taken += 1;
        true
    }

    pub fn next(&mut self, out: &mut jsonl_record) -> Checked {
        self.begin()?;
        if self.taken == self.run.len() {
            self.next_run(true)?;
        }
        self.is_ready = true;
        self.next_if_ready(out);
        Ok(())
    }

    /// Hands records to `take` until it has enough, or more would mean waiting. It may refuse one.
    /// It must not use a value after the call that gave it: `'a` only lets it reuse room for them.
    /// An error after the first record ends the batch, and is held for the next read.
    #[inline(always)]
    pub fn batch<'a>(
        &mut self,
        mut take: impl FnMut(Value<'a>, &jsonl_record) -> Result<ControlFlow<()>>,
    ) -> Checked {
        self.begin()?;
        let mut has_any = false;
        let ending = loop {
            if self.taken == self.run.len()
                && let Err(status) = self.next_run(!has_any)
            {
                break status;
            }
            let record = &self.run[self.taken];
            self.taken += 1;
            // SAFETY: the input has not moved on since the run was found.
            match take(unsafe { record.value.open() }?, record) {
                Ok(ControlFlow::Break(())) => return Ok(()),
                Ok(ControlFlow::Continue(())) => has_any = true,
                Err(misfit) => {
                    if let Err(error) = refuse(&mut self.pipeline, record, misfit) {
                        break self.fail(&error);
                    }
                }
            }
        };
        self.is_error_held = has_any && !self.error.failure().is_null();
        if has_any { Ok(()) } else { Err(ending) }
    }

    /// Finds at least one record, or says why not.
    #[inline(never)]
    fn next_run(&mut self, may_wait: bool) -> Checked {
        self.run.clear();
        self.taken = 0;
        loop {
            self.find_at_hand().map_err(|error| self.fail(&error))?;
            if !self.run.is_empty() {
                return Ok(());
            }
            if !may_wait && !matches!(&self.input, Input::Source(cursor) if !cursor.is_idle()) {
                return Err(JSONL_NEED_INPUT);
            }
            self.refill()?;
        }
    }

    /// Finds records that need no more input.
    fn find_at_hand(&mut self) -> Result<()> {
        let mut keep = |record: Record<'_>| self.run.push(self.home.record(&record));
        match &mut self.input {
            Input::Source(cursor) => {
                if let Some(first) = cursor.next_in_chunk(&mut self.pipeline)? {
                    keep(first);
                    cursor.take_run(RUN - 1, keep);
                }
            }
            // Only one, so that the parser knows whether a piece has unread lines.
            Input::Pushed(pushed) => pushed.next(&mut self.pipeline)?.into_iter().for_each(keep),
            Input::Between => {}
        }
        Ok(())
    }

    fn refill(&mut self) -> Checked {
        self.home.clear();
        let result = match &mut self.input {
            Input::Pushed(pushed) if !pushed.has_ended => return Err(JSONL_NEED_INPUT),
            Input::Source(cursor) => match cursor.advance(&mut self.pipeline) {
                Ok(true) => return Ok(()),
                ended => ended.map(|_| Input::Between),
            },
            _ => match self.waiting.next() {
                Some(source) => Cursor::open(&mut self.pipeline, source).map(Box::new).map(Input::Source),
                None => {
                    return Err(self.end().finish().map_or_else(|error| self.fail(&error), |_| JSONL_END));
                }
            },
        };
        self.input = result.map_err(|error| self.fail(&error))?;
        Ok(())
    }

    fn end(&mut self) -> Pipeline<'static> {
        (self.run, self.taken, self.input, self.waiting) = Default::default();
        self.bad_lines += self.pipeline.summary().invalid;
        std::mem::take(&mut self.pipeline)
    }

    /// Keeps the error, and ends the input unless it is only a bad line.
    #[cold]
    pub fn fail(&mut self, error: &Error) -> jsonl_status {
        let is_bad_line = error.diagnostic().is_some_and(|found| found.kind != ErrorKind::Compression);
        if !is_bad_line || matches!(self.input, Input::Between) {
            self.end();
        }
        self.error.set_error(error)
    }
}

/// Makes a record of the current run a bad line if `error` is about data, and passes any other error on.
#[cold]
fn refuse(pipeline: &mut Pipeline<'_>, record: &jsonl_record, error: Error) -> Result<()> {
    let Error::Data(mut found) = error else { return Err(error) };
    (found.line, found.offset, found.line_offset) = (record.line, record.offset, record.offset);
    // SAFETY: the record's bytes lie in the input's chunk.
    found.bytes = unsafe { std::slice::from_raw_parts(record.bytes, record.bytes_len) }.to_vec().into();
    pipeline.report(*found)
}
