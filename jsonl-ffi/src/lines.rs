//! The lines behind a reader: its inputs, and errors in their place among the records.

use crate::boundary::Checked;
use crate::error::ErrorSlot;
use crate::origin::Origin;
use crate::push::Pushed;
use crate::{
    JSONL_END, JSONL_ERROR_DATA, JSONL_NEED_INPUT, JSONL_SKIPPED, jsonl_columns, jsonl_record, jsonl_status,
};
use jsonl_pipeline::job::{Cursor, Line};
use jsonl_pipeline::{Error, Paths, Pipeline, Record, Result, Value};
use std::ops::ControlFlow;

/// The records that are found at a time. One tight loop finds them faster than a call for each.
const RUN: usize = 256;

#[derive(Default)]
pub(crate) struct Lines {
    /// Its records are the run. They lie in the input's chunk, and are all taken before it moves on.
    pub origin: Origin,
    taken: usize,
    /// Whether the last call was `next`, so that there is no error to give or to forget.
    is_ready: bool,
    pub input: Input,
    pub pipeline: Pipeline<'static>,
    pub error: ErrorSlot,
    /// What the next read gives, if the error has yet to be given.
    pub held_status: Option<jsonl_status>,
    /// The version of the columns whose fields the current chunk gives, if it gives rows.
    fields_version: u64,
    /// The bad lines, once the pipeline is gone.
    bad_lines: u64,
}

#[derive(Default)]
pub(crate) enum Input {
    Sources(Box<Cursor<'static>>),
    Pushed(Pushed),
    #[default]
    Ended,
}

impl Lines {
    /// Lines whose first read gives the error that `keep` puts into the slot.
    pub fn failed(keep: impl FnOnce(&mut ErrorSlot) -> jsonl_status) -> Self {
        let mut lines = Lines::default();
        lines.held_status = Some(keep(&mut lines.error));
        lines
    }

    /// Starts a call: gives the error that was held back, or forgets the last one.
    #[inline(always)]
    pub fn begin(&mut self) -> Checked {
        self.is_ready = false;
        if let Some(status) = self.held_status.take() {
            return Err(self.give(status));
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
        let Some(record) = self.origin.records.get(self.taken).filter(|_| self.is_ready) else {
            return false;
        };
        *out = *record;
        self.taken += 1;
        true
    }

    pub fn next(&mut self, out: &mut jsonl_record) -> Checked {
        self.begin()?;
        self.next_run_if_taken(true).map_err(|status| self.give(status))?;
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
            match self.next_run_if_taken(!has_any).and_then(|()| self.take_from_run(&mut take, &mut has_any))
            {
                Ok(ControlFlow::Break(())) => return Ok(()),
                Ok(ControlFlow::Continue(())) => {}
                Err(status) => break status,
            }
        };
        self.end_batch(ending, has_any)
    }

    /// As `batch`, for columns. The fields of a source's records are found with no tape, and decoded by column.
    pub fn fill_columns(&mut self, columns: &mut jsonl_columns, max_rows: usize) -> Checked {
        self.begin()?;
        let mut found = vec![None; columns.width()];
        let mut has_any = false;
        let ending = loop {
            let step = if self.taken < self.origin.records.len() {
                let mut take =
                    |value, record: &jsonl_record| columns.push(value, record.line, &mut found, max_rows);
                self.take_from_run(&mut take, &mut has_any)
            } else {
                self.take_rows(columns, max_rows, &mut has_any)
            };
            match step {
                Ok(ControlFlow::Break(())) => return Ok(()),
                Ok(ControlFlow::Continue(())) => {}
                Err(status) => break status,
            }
        };
        self.end_batch(ending, has_any)
    }

    fn end_batch(&mut self, ending: jsonl_status, has_any: bool) -> Checked {
        self.held_status = (has_any && !self.error.failure().is_null()).then_some(ending);
        if has_any { Ok(()) } else { Err(self.give(ending)) }
    }

    /// Drops the pipeline of a failed input only now: until the caller is told, the last batch may need its name
    /// and its policy.
    fn give(&mut self, status: jsonl_status) -> jsonl_status {
        if let Input::Ended = self.input {
            self.end();
        }
        status
    }

    #[inline(always)]
    fn take_from_run<'a>(
        &mut self,
        take: &mut impl FnMut(Value<'a>, &jsonl_record) -> Result<ControlFlow<()>>,
        has_any: &mut bool,
    ) -> Checked<ControlFlow<()>> {
        let record = &self.origin.records[self.taken];
        self.taken += 1;
        // SAFETY: the input has not moved on since the run was found.
        match take(unsafe { record.value.open() }?, record) {
            Ok(flow) => {
                *has_any = true;
                Ok(flow)
            }
            Err(misfit) => {
                self.pipeline.refuse(line_of(record), misfit).map_err(|error| self.fail(&error))?;
                Ok(ControlFlow::Continue(()))
            }
        }
    }

    /// Adds the rows at hand to `columns`, or else finds a run of whole records, or else reads on.
    fn take_rows(
        &mut self,
        columns: &mut jsonl_columns,
        max_rows: usize,
        has_any: &mut bool,
    ) -> Checked<ControlFlow<()>> {
        self.drop_run();
        let result = match &mut self.input {
            Input::Sources(cursor) if cursor.has_fields() && self.fields_version == columns.version() => {
                columns.extend(cursor, &mut self.pipeline, max_rows)
            }
            _ => self.find_at_hand().map(|()| ControlFlow::Continue(())),
        };
        *has_any |= !columns.is_empty();
        let flow = result.map_err(|error| self.fail(&error))?;
        if flow.is_continue() && self.origin.records.is_empty() {
            self.fields_version = columns.version();
            self.refill(!*has_any, Some(columns.paths()))?;
        }
        Ok(flow)
    }

    /// Makes sure that the run has a record, or says why not.
    #[inline(always)]
    fn next_run_if_taken(&mut self, may_wait: bool) -> Checked {
        if self.taken == self.origin.records.len() { self.next_run(may_wait) } else { Ok(()) }
    }

    #[inline(never)]
    fn next_run(&mut self, may_wait: bool) -> Checked {
        self.drop_run();
        loop {
            self.find_at_hand().map_err(|error| self.fail(&error))?;
            if !self.origin.records.is_empty() {
                return Ok(());
            }
            self.refill(may_wait, None)?;
        }
    }

    pub fn drop_run(&mut self) {
        self.origin.records.clear();
        self.taken = 0;
    }

    /// Finds records that need no more input.
    fn find_at_hand(&mut self) -> Result<()> {
        self.origin.set_file(self.pipeline.file_name());
        let mut keep = |record: Record<'_>| self.origin.add_record(&record);
        match &mut self.input {
            Input::Sources(cursor) => {
                if let Some(first) = cursor.next_in_chunk(&mut self.pipeline)? {
                    keep(first);
                    cursor.take_run(&self.pipeline, RUN - 1, keep);
                }
            }
            // Only one, so that the parser knows whether a piece has unread lines.
            Input::Pushed(pushed) => pushed.next(&mut self.pipeline)?.into_iter().for_each(keep),
            Input::Ended => {}
        }
        Ok(())
    }

    /// With `paths`, a source's next chunk gives rows instead of records.
    fn refill(&mut self, may_wait: bool, paths: Option<&Paths>) -> Checked {
        if !may_wait
            && !matches!(&self.input, Input::Sources(cursor) if !cursor.is_idle() && cursor.file_name().is_some())
        {
            return Err(JSONL_NEED_INPUT);
        }
        self.origin.clear();
        let has_more = match &mut self.input {
            Input::Pushed(pushed) if !pushed.has_ended => return Err(JSONL_NEED_INPUT),
            Input::Sources(cursor) => match paths {
                Some(paths) => cursor.advance_to_fields(&mut self.pipeline, paths),
                None => cursor.advance(&mut self.pipeline),
            }
            .map_err(|error| self.fail(&error))?,
            Input::Pushed(_) => false,
            Input::Ended => return Err(JSONL_END),
        };
        match (has_more, may_wait) {
            (true, _) => Ok(()),
            // The caller may yet refuse a record of this batch.
            (false, false) => Err(JSONL_NEED_INPUT),
            (false, true) => Err(self.end().finish().map_or_else(|error| self.fail(&error), |_| JSONL_END)),
        }
    }

    fn end(&mut self) -> Pipeline<'static> {
        self.drop_run();
        self.input = Input::Ended;
        self.bad_lines += self.pipeline.summary().invalid;
        std::mem::take(&mut self.pipeline)
    }

    /// Keeps the error, and ends the input unless it is only a bad line.
    #[cold]
    pub fn fail(&mut self, error: &Error) -> jsonl_status {
        let status = self.error.set_error(error);
        let has_ended = matches!(&self.input, Input::Sources(cursor) if cursor.has_ended());
        if has_ended || !matches!(status, JSONL_ERROR_DATA | JSONL_SKIPPED) {
            self.drop_run();
            self.input = Input::Ended;
        }
        status
    }
}

/// The line of a record of the current run.
fn line_of(record: &jsonl_record) -> Line<'_> {
    // SAFETY: the record's bytes lie in the input's chunk.
    Line::new(record.line, record.offset, unsafe { &*record.line_bytes() })
}
