//! The pass that makes batches: one of each chunk.

use super::members::Members;
use super::{Extent, Table, not_an_object};
use crate::pull::{ChunkRecords, Convert, Pull};
use arrow_data::ArrayData;
use jsonl_pipeline::{Cancel, Error, Kind, OnError, Pipeline, Record, Result};
use std::sync::{Arc, Mutex, PoisonError};

/// The batches of a table, none of them empty. An error ends them.
pub struct Batches {
    // Before the pipeline, so that the threads end before what its handlers keep alive.
    current: Option<(Pull<Converter>, Arc<Converter>)>,
    pipeline: Pipeline<'static>,
    table: Arc<Table>,
    /// The next input, or the next of the batches that the table holds.
    next: usize,
    /// Of the current input.
    rows: u64,
    /// Held back until the rows before it have been taken.
    failure: Option<Error>,
}

struct Converter {
    table: Arc<Table>,
    name: String,
    /// What the first pass saw, if there was one.
    extent: Option<Extent>,
    /// Columns between two chunks. They remember the order of the keys and the room that a batch takes.
    idle: Mutex<Vec<Members>>,
}

/// A batch, and the line of each of its rows.
#[derive(Default)]
struct Rows(Option<ArrayData>, Vec<u64>);

impl Convert for Converter {
    type Batch = Rows;

    fn convert(
        &self,
        records: ChunkRecords<'_, '_>,
        _: &Cancel,
        Rows(batch, lines): &mut Rows,
    ) -> Result<()> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let known = idle().pop();
        let mut members = known.map_or_else(|| self.table.members(), Ok)?;
        let result = records.for_each(|record| self.put(&mut members, lines, record));
        if !lines.is_empty() {
            *batch = Some(members.take_batch(lines.len())?);
        }
        idle().push(members);
        result
    }
}

impl Converter {
    #[inline]
    fn put(&self, members: &mut Members, lines: &mut Vec<u64>, record: &Record<'_>) -> Result<()> {
        // A file that is being appended to ends where it did when its schema was found.
        if self.extent.is_some_and(|extent| record.offset() >= extent.end) {
            return Ok(());
        }
        let (row, fields) = (lines.len(), self.table.fields.as_ref());
        if fields.is_none() && record.kind() != Kind::Object {
            return Err(not_an_object(**record));
        }
        members.put_record(row, **record, fields).map(|()| lines.push(record.line())).map_err(|misfit| {
            members.cut(row);
            if self.extent.is_some() { self.changed() } else { misfit.into_error(record) }
        })
    }

    fn changed(&self) -> Error {
        Error::io(&self.name, std::io::Error::other("the file has changed since its schema was inferred"))
    }
}

impl Batches {
    pub(super) fn new(table: Arc<Table>, pipeline: Pipeline<'static>) -> Self {
        Batches { current: None, pipeline, table, next: 0, rows: 0, failure: None }
    }

    fn advance(&mut self) -> Result<Option<ArrayData>> {
        self.failure.take().map_or(Ok(()), Err)?;
        if let Some(held) = &self.table.held {
            self.next += 1;
            return Ok(held.get(self.next - 1).cloned());
        }
        loop {
            let Some((pull, converter)) = &mut self.current else {
                if self.open_next()? {
                    continue;
                }
                return std::mem::take(&mut self.pipeline).finish().map(|_| None);
            };
            match pull.next(&mut self.pipeline)? {
                Some(Rows(Some(batch), lines)) => {
                    self.rows += batch.len() as u64;
                    while let Some(line) = pull.unsettled_line() {
                        if let Err(stop) = pull.settle(&mut self.pipeline, line + 1) {
                            let rows_before = lines.partition_point(|&row| row < line);
                            if rows_before == 0 {
                                return Err(stop);
                            }
                            self.failure = Some(stop);
                            return Ok(Some(batch.slice(0, rows_before)));
                        }
                    }
                    return Ok(Some(batch));
                }
                Some(_) => {}
                None if converter.extent.is_some_and(|extent| extent.rows != self.rows) => {
                    return Err(converter.changed());
                }
                None => self.current = None,
            }
        }
    }

    fn open_next(&mut self) -> Result<bool> {
        let Some(input) = self.table.inputs.get(self.next) else { return Ok(false) };
        let source = input.source()?;
        if let Some(options) = &self.table.options_of_survey {
            // The first pass has reported the bad lines.
            let options = options.clone().on_error(OnError::Skip);
            *self.pipeline.options_mut() =
                if input.is_copy { options.encoding("utf-8".parse()?) } else { options };
        }
        let (table, name) = (self.table.clone(), source.name().to_owned());
        let converter = Arc::new(Converter { table, name, extent: input.extent, idle: Mutex::default() });
        self.current = Some((Pull::new(source, converter.clone()), converter));
        (self.next, self.rows) = (self.next + 1, 0);
        Ok(true)
    }
}

impl Iterator for Batches {
    type Item = Result<ArrayData>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| (self.current, self.next) = (None, usize::MAX)).transpose()
    }
}
