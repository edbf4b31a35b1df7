//! The first pass over an input: all of its records decide the schema.

use crate::provisional::{ProvisionalBatch, ProvisionalBuilder};
use crate::row::{RowValues, for_each_row};
use crate::schema::{examples_of, fields_of};
use crate::shape::{Object, Repeats};
use arrow_data::ArrayData;
use arrow_schema::Schema;
use jsonl_pipeline::job::{Chunk, Fields, FinishedChunk, Job, Replay};
use jsonl_pipeline::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};

const MOST_COLUMNS: usize = 100_000;
/// At all levels, and with those of objects that will end as JSON text. It bounds this pass's memory.
const MOST_KEYS: usize = 2_000_000;
/// A table that is nearly all nulls can be thousands of times the size of its input.
const MOST_CELLS_A_BYTE: u64 = 8;
const CELLS_ALWAYS_ALLOWED: u64 = 1 << 26;
const REMEDY: &str = "name the fields that you want, or give a schema";

/// The shape of all records read so far.
#[derive(Default)]
pub struct Survey {
    root: Object,
    keys: usize,
    rows: u64,
    bytes: u64,
    /// One for each chunk that has rows, or else none at all.
    batches: Option<Vec<ProvisionalBatch>>,
    /// The bytes that further batches may take.
    room: usize,
}

/// What one chunk holds.
#[derive(Default)]
struct Found {
    root: Object,
    rows: u64,
    bytes: u64,
    batch: Option<ProvisionalBatch>,
}

/// What all workers of one pass share.
struct Work<'w> {
    fields: Option<&'w Fields>,
    builds_batches: AtomicBool,
}

impl Survey {
    pub(crate) fn holding(room: usize) -> Self {
        Survey { batches: (room > 0).then(Vec::new), room, ..Survey::default() }
    }

    /// Adds the records of the job's inputs. The job reports their bad lines.
    pub fn read(&mut self, job: &mut Job<'_>, fields: Option<&Fields>) -> Result<()> {
        let work = self.begin(fields);
        job.fold_chunks(
            ProvisionalBuilder::default,
            |builder, chunk, found| work.survey(chunk, builder, found),
            |found, chunk, _| self.merge(found, chunk, &work),
        )
    }

    /// As `read`, and returns the inputs for a second pass.
    pub(crate) fn read_to_replay<'a>(
        &mut self,
        job: &mut Job<'a>,
        fields: Option<&Fields>,
    ) -> Result<Vec<Replay<'a>>> {
        let work = self.begin(fields);
        let first_pass = job.first_pass(
            ProvisionalBuilder::default,
            |builder, chunk, found| work.survey(chunk, builder, found),
            |found, chunk| self.merge(found, chunk, &work),
        )?;
        first_pass.stop.map_or(Ok(first_pass.inputs), Err)
    }

    fn begin<'w>(&mut self, fields: Option<&'w Fields>) -> Work<'w> {
        let work = Work { fields, builds_batches: self.batches.is_some().into() };
        self.keys += self.root.merge(work.root());
        work
    }

    fn merge(&mut self, found: &mut Found, chunk: &mut FinishedChunk<'_, '_>, work: &Work<'_>) -> Result<()> {
        chunk.report_before(u64::MAX)?;
        self.add(std::mem::take(found))?;
        work.builds_batches.store(self.batches.is_some(), Ordering::Relaxed);
        Ok(())
    }

    fn add(&mut self, found: Found) -> Result<()> {
        self.rows += found.rows;
        self.bytes += found.bytes;
        self.keys += self.root.merge(found.root);
        match (&mut self.batches, found.batch.map(|batch| (batch.memory(), batch))) {
            (Some(batches), Some((memory, batch))) if memory <= self.room => {
                self.room -= memory;
                batches.push(batch);
            }
            _ if found.rows > 0 => self.batches = None,
            _ => {}
        }
        if self.root.members.len() > MOST_COLUMNS || self.keys > MOST_KEYS {
            Err(too_many_keys())
        } else {
            Ok(())
        }
    }

    /// A few records that stand for all that were read: alone or among others, they lead to the same schema.
    pub fn examples(&self) -> Result<Vec<u8>> {
        self.schema()?;
        Ok(examples_of(&self.root)?)
    }

    pub(crate) fn schema(&self) -> Result<Schema> {
        let (fields, size) = fields_of(&self.root, self.rows);
        if size.columns > MOST_COLUMNS {
            return Err(too_many_keys());
        }
        if size.cells > CELLS_ALWAYS_ALLOWED.max(self.bytes.saturating_mul(MOST_CELLS_A_BYTE)) {
            let (rows, columns) = (self.rows, size.columns);
            return Err(Error::Usage(format!(
                "{rows} records would make a table of {columns} columns that are nearly all null; {REMEDY}"
            )));
        }
        Ok(Schema::new(fields))
    }

    /// The whole table, if it can be had without a second pass.
    pub(crate) fn into_batches(self, schema: &Schema) -> Option<Vec<ArrayData>> {
        let mut room = self.room;
        let widen = |provisional: ProvisionalBatch| {
            let before = provisional.memory();
            let batch = provisional.widen(schema.fields())?;
            room = room.checked_sub(batch.get_array_memory_size().saturating_sub(before))?;
            Some(batch)
        };
        self.batches?.into_iter().map(widen).collect()
    }
}

fn too_many_keys() -> Error {
    Error::Usage(format!(
        "the records have too many distinct keys for a table (over {MOST_COLUMNS}); {REMEDY}"
    ))
}

impl Work<'_> {
    fn root(&self) -> Object {
        let mut root = Object::default();
        for name in self.fields.map_or(&[][..], Fields::names) {
            root.add(name.as_str().into());
        }
        root
    }

    fn survey(
        &self,
        chunk: &mut Chunk<'_>,
        builder: &mut ProvisionalBuilder,
        found: &mut Found,
    ) -> Result<()> {
        let mut root = self.root();
        let mut repeats = Repeats::NoneMet;
        let mut rows = Vec::new();
        for_each_row(chunk, self.fields, |values, line| {
            observe(&mut root, values, &mut repeats)?;
            rows.push(values);
            found.bytes += line.bytes().len() as u64;
            Ok(())
        })?;
        found.rows = rows.len() as u64;
        if repeats == Repeats::Met {
            root = self.root();
            rows.iter().try_for_each(|&row| observe(&mut root, row, &mut Repeats::Resolve))?;
        }
        if found.rows > 0 && self.builds_batches.load(Ordering::Relaxed) {
            let (fields, size) = fields_of(&root, found.rows);
            if size.cells <= found.bytes * MOST_CELLS_A_BYTE {
                found.batch = builder.build(fields, &rows);
            }
        }
        found.root = root;
        Ok(())
    }
}

#[inline]
fn observe(root: &mut Object, values: RowValues<'_>, repeats: &mut Repeats) -> Result<()> {
    match values {
        RowValues::Object(object) if !root.observe(object, 0, MOST_COLUMNS, repeats) => {
            return Err(too_many_keys());
        }
        RowValues::Object(_) => {}
        RowValues::Fields(fields) => {
            for (index, value) in fields.values().enumerate() {
                if let Some(value) = value {
                    root.members[index].0.observe(value, 0, repeats);
                }
            }
        }
    }
    Ok(())
}
