//! The pass that makes batches: one of each chunk.

use crate::members::Members;
use crate::table::Table;
use arrow_data::ArrayData;
use jsonl_pipeline::job::{Chunk, Pull};
use jsonl_pipeline::{Error, Pipeline, Result, Summary};
use std::sync::{Arc, Mutex, PoisonError};

/// The batches of a table, none of them empty. An error ends them.
pub struct Batches {
    state: State,
    table: Arc<Table>,
    summary: Summary,
    /// Held back until the rows before it have been taken.
    failure: Option<Error>,
}

enum State {
    Unstarted(Box<Pipeline<'static>>),
    Reading(Box<Pull<Rows>>),
    /// The next of the batches that the table holds.
    Held(usize),
    Ended,
}

struct Converter {
    table: Arc<Table>,
    /// Columns between two chunks. They remember the order of the keys and the room that a batch takes.
    idle: Mutex<Vec<Members>>,
}

#[derive(Default)]
struct Rows {
    batch: Option<ArrayData>,
    /// The line of each row.
    lines: Vec<u64>,
}

impl Converter {
    fn convert(&self, chunk: &mut Chunk<'_>, Rows { batch, lines }: &mut Rows) -> Result<()> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let known = idle().pop();
        let mut members = known.map_or_else(|| self.table.members(), Ok)?;
        let result =
            members.put_chunk(chunk, self.table.fields.as_ref(), false, |line| lines.push(line.number()));
        if !lines.is_empty() {
            *batch = Some(members.take_batch(lines.len())?);
        }
        idle().push(members);
        result
    }
}

impl Batches {
    pub(crate) fn new(table: Arc<Table>, pipeline: Pipeline<'static>) -> Self {
        let state = if table.held.is_some() { State::Held(0) } else { State::Unstarted(Box::new(pipeline)) };
        Batches { state, table, summary: Summary::default(), failure: None }
    }

    /// The counts of this pass so far. A second pass counts nothing.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    fn advance(&mut self) -> Result<Option<ArrayData>> {
        self.failure.take().map_or(Ok(()), Err)?;
        match &mut self.state {
            State::Unstarted(pipeline) => {
                let mut pipeline = std::mem::take(&mut **pipeline);
                let sources = self.table.sources(&mut pipeline)?;
                let converter = Converter { table: self.table.clone(), idle: Mutex::default() };
                let pull = Pull::new(pipeline, sources, move |chunk, rows| converter.convert(chunk, rows))?;
                self.state = State::Reading(Box::new(pull));
                self.advance()
            }
            State::Reading(pull) => {
                let result = next_batch(pull, &mut self.failure);
                self.summary = pull.pipeline().summary();
                result
            }
            State::Held(next) => {
                *next += 1;
                Ok(self.table.held.as_ref().and_then(|held| held.get(*next - 1)).cloned())
            }
            State::Ended => Ok(None),
        }
    }
}

/// Where the policy stops within a batch, the rows before that line come first, and the error goes to `failure`.
fn next_batch(pull: &mut Pull<Rows>, failure: &mut Option<Error>) -> Result<Option<ArrayData>> {
    while let Some(Rows { batch, lines }) = pull.next_result()? {
        let Some(batch) = batch else { continue };
        while let Some(line) = pull.next_diagnostic_line() {
            if let Err(stop) = pull.report_before(line + 1) {
                let rows_before = lines.partition_point(|&row| row < line);
                if rows_before == 0 {
                    return Err(stop);
                }
                *failure = Some(stop);
                return Ok(Some(batch.slice(0, rows_before)));
            }
        }
        return Ok(Some(batch));
    }
    Ok(None)
}

impl Iterator for Batches {
    type Item = Result<ArrayData>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.state = State::Ended).transpose()
    }
}
