//! The first pass over an input: all of its records decide the schema.

use super::draft::{Draft, Drafter};
use super::schema::{examples_of, fields_of};
use super::shape::{Object, Repeats};
use super::{Extent, not_an_object};
use crate::Fields;
use arrow_data::ArrayData;
use arrow_schema::Schema;
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Error, Kind, Pipeline, Result, Source, Value};
use std::ops::ControlFlow;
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
    drafts: Option<Vec<Draft>>,
    /// The bytes that further drafts may take.
    room: usize,
}

/// What one chunk holds.
#[derive(Default)]
struct Found {
    root: Object,
    extent: Extent,
    bytes: u64,
    copy: Vec<u8>,
    draft: Option<Draft>,
}

/// What all workers of one pass share.
struct Work<'w> {
    fields: Option<&'w Fields>,
    copies: bool,
    drafts: AtomicBool,
}

/// Takes the good records of an input that can be read only once.
pub(super) type Copy<'c> = &'c mut dyn FnMut(&[u8]) -> Result<()>;

impl Survey {
    pub(super) fn holding(room: usize) -> Self {
        Survey { drafts: (room > 0).then(Vec::new), room, ..Survey::default() }
    }

    /// Adds the records of `source`. The pipeline reports its bad lines.
    pub fn read(
        &mut self,
        pipeline: &mut Pipeline<'_>,
        source: Source<'_>,
        fields: Option<&Fields>,
    ) -> Result<()> {
        self.read_and_copy(pipeline, source, fields, None).map(drop)
    }

    pub(super) fn read_and_copy(
        &mut self,
        pipeline: &mut Pipeline<'_>,
        source: Source<'_>,
        fields: Option<&Fields>,
        mut copy: Option<Copy<'_>>,
    ) -> Result<Extent> {
        let work = Work { fields, copies: copy.is_some(), drafts: self.drafts.is_some().into() };
        let (rows_before, mut end) = (self.rows, 0);
        self.keys += self.root.merge(work.root());
        pipeline.run(
            source,
            Drafter::default,
            |drafter, chunk, found| work.survey(chunk, drafter, found),
            |found, turn| {
                turn.settle(u64::MAX)?;
                copy.as_mut().map_or(Ok(()), |copy| copy(&found.copy))?;
                end = found.extent.end.max(end);
                self.add(std::mem::take(found))?;
                work.drafts.store(self.drafts.is_some(), Ordering::Relaxed);
                Ok(ControlFlow::Continue(()))
            },
        )?;
        Ok(Extent { rows: self.rows - rows_before, end })
    }

    fn add(&mut self, found: Found) -> Result<()> {
        self.rows += found.extent.rows;
        self.bytes += found.bytes;
        self.keys += self.root.merge(found.root);
        match (&mut self.drafts, found.draft.map(|draft| (draft.memory(), draft))) {
            (Some(drafts), Some((memory, draft))) if memory <= self.room => {
                self.room -= memory;
                drafts.push(draft);
            }
            _ if found.extent.rows > 0 => self.drafts = None,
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

    pub(super) fn schema(&self) -> Result<Schema> {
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
    pub(super) fn into_batches(self, schema: &Schema) -> Option<Vec<ArrayData>> {
        let mut room = self.room;
        let widen = |draft: Draft| {
            let (before, batch) = (draft.memory(), draft.widen(schema.fields())?);
            room = room.checked_sub(batch.get_array_memory_size().saturating_sub(before))?;
            Some(batch)
        };
        self.drafts?.into_iter().map(widen).collect()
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

    fn survey(&self, chunk: &mut Chunk<'_>, drafter: &mut Drafter, found: &mut Found) -> Result<()> {
        let is_row = |value: &Value<'_>| self.fields.is_some() || value.kind() == Kind::Object;
        let (records, log) = chunk.parse()?;
        let rows = records.clone().flatten().map(|record| *record).filter(is_row);
        let (mut root, mut repeats) = (self.root(), Repeats::NoneMet);
        for line in records {
            match line {
                Ok(record) if is_row(&record) => {
                    self.observe(&mut root, *record, &mut repeats)?;
                    found.extent = Extent { rows: found.extent.rows + 1, end: record.offset() + 1 };
                    found.bytes += record.raw().len() as u64;
                    if self.copies {
                        found.copy.extend_from_slice(record.raw().as_bytes());
                        found.copy.push(b'\n');
                    }
                }
                Ok(record) => log.refuse(&record, not_an_object(*record))?,
                Err(bad) => log.add(bad.into())?,
            }
        }
        if repeats == Repeats::Met {
            root = self.root();
            rows.clone().try_for_each(|row| self.observe(&mut root, row, &mut Repeats::Resolve))?;
        }
        if found.extent.rows > 0 && self.drafts.load(Ordering::Relaxed) {
            let (fields, size) = fields_of(&root, found.extent.rows);
            if size.cells <= found.bytes * MOST_CELLS_A_BYTE {
                found.draft = drafter.draft(fields, rows, self.fields);
            }
        }
        found.root = root;
        Ok(())
    }

    #[inline]
    fn observe(&self, root: &mut Object, record: Value<'_>, repeats: &mut Repeats) -> Result<()> {
        let Some(fields) = self.fields else {
            return if root.observe(record, 0, MOST_COLUMNS, repeats) {
                Ok(())
            } else {
                Err(too_many_keys())
            };
        };
        fields.try_for_each(record, |index, value| {
            if let Some(value) = value {
                root.members[index].0.observe(value, 0, repeats);
            }
            Ok(())
        })
    }
}
