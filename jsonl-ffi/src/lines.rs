//! The lines behind a reader: inputs in turn, and errors in their place among the records.

use crate::boundary::Checked;
use crate::error::ErrorSlot;
use crate::home::Homes;
use crate::push::Pushed;
use crate::{JSONL_END, JSONL_NEED_INPUT, jsonl_record, jsonl_status};
use jsonl_pipeline::job::Cursor;
use jsonl_pipeline::{Error, ErrorKind, Pipeline, Record, Result, Source};
use std::ops::ControlFlow;

#[derive(Default)]
pub(crate) struct Lines {
    pub input: Input,
    pub pipeline: Pipeline<'static>,
    pub error: ErrorSlot,
    /// Whether the error has yet to be given, by the next read.
    pub is_error_held: bool,
    pub homes: Homes,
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

impl Input {
    /// The next record that needs no more input.
    #[inline(always)]
    fn next_at_hand(&mut self, pipeline: &mut Pipeline<'_>) -> Result<Option<Record<'_>>> {
        match self {
            Input::Source(cursor) => cursor.next_in_chunk(pipeline),
            Input::Pushed(pushed) => pushed.next(pipeline),
            Input::Between => Ok(None),
        }
    }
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

    #[inline(always)]
    pub fn next(&mut self, out: &mut jsonl_record) -> Checked {
        self.begin()?;
        loop {
            match self.input.next_at_hand(&mut self.pipeline) {
                Ok(Some(record)) => break *out = self.homes.record(&record),
                Ok(None) => self.refill()?,
                Err(error) => return Err(self.fail(&error)),
            }
        }
        Ok(())
    }

    /// Hands records to `take` until it has enough, or more would mean waiting. It may refuse one.
    /// An error after the first record ends the batch, and is held for the next read.
    #[inline(always)]
    pub fn batch(&mut self, mut take: impl FnMut(&Record<'_>) -> Result<ControlFlow<()>>) -> Checked {
        self.begin()?;
        let mut has_any = false;
        let ending = loop {
            let result = match self.input.next_at_hand(&mut self.pipeline) {
                Ok(Some(record)) => match take(&record) {
                    Ok(ControlFlow::Break(())) => return Ok(()),
                    Ok(ControlFlow::Continue(())) => {
                        has_any = true;
                        continue;
                    }
                    Err(error) => self.pipeline.refuse(&record, error),
                },
                Ok(None) => {
                    if has_any && self.may_wait() {
                        break Ok(());
                    }
                    match self.refill() {
                        Ok(()) => continue,
                        ended => break ended,
                    }
                }
                Err(error) => Err(error),
            };
            if let Err(error) = result {
                break Err(self.fail(&error));
            }
        };
        self.is_error_held = has_any && !self.error.failure().is_null();
        if has_any { Ok(()) } else { ending }
    }

    fn may_wait(&self) -> bool {
        !matches!(&self.input, Input::Source(cursor) if !cursor.is_idle())
    }

    #[inline(never)]
    fn refill(&mut self) -> Checked {
        self.homes.clear();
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
        (self.input, self.waiting) = Default::default();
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
