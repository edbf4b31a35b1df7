//! The first pass over an input: all of its records decide the schema.

use crate::examples::examples_of;
use crate::provisional::{ProvisionalBatch, ProvisionalBuilder};
use crate::row::{RowValues, for_each_row};
use crate::schema::{Size, Typing};
use crate::shape::{Object, Repeats, Walk};
use arrow_data::ArrayData;
use arrow_schema::Schema;
use jsonl_pipeline::job::{Chunk, Fields, FileNumber, FinishedChunk, FirstPass, Job};
use jsonl_pipeline::{Error, Result};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

const MOST_COLUMNS: usize = 100_000;
/// With maps, later keys of the records themselves go to one.
const MOST_COLUMNS_BESIDE_A_MAP: usize = 10_000;
/// At all levels, and with those of objects that will end as JSON text. It bounds this pass's memory.
const MOST_KEYS: usize = 2_000_000;
/// A table that is nearly all nulls can be thousands of times the size of its input.
const MOST_CELLS_A_BYTE: u64 = 8;
const CELLS_ALWAYS_ALLOWED: u64 = 1 << 26;
const REMEDY: &str = "name the fields that you want, or give a schema";

/// How a schema is inferred.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inference {
    max_held: usize,
    allows_maps: bool,
    /// Long fractions and lone surrogates make a column JSON text, instead of being rounded or replaced.
    is_exact: bool,
}

impl Inference {
    /// Builds and holds a table of up to this many bytes on the way; a larger one needs a second pass.
    #[must_use]
    pub fn max_held(self, bytes: usize) -> Self {
        Inference { max_held: bytes, ..self }
    }

    /// Makes maps of objects with many rare keys, instead of structs that are nearly all null or JSON text. If the
    /// records themselves are such, their rare members go to a last column, `other_members`.
    #[must_use]
    pub fn maps(self, allows_maps: bool) -> Self {
        Inference { allows_maps, ..self }
    }

    #[cfg(feature = "parquet")]
    pub(crate) const FOR_PARQUET: Inference = Inference { max_held: 0, allows_maps: true, is_exact: true };
}

/// The shape of all records read so far.
#[derive(Default)]
pub struct Survey {
    inference: Inference,
    are_chosen: bool,
    /// The names of the files.
    pub(crate) names: BTreeMap<FileNumber, String>,
    pub(crate) root: Object,
    keys: usize,
    pub(crate) rows: u64,
    pub(crate) bytes: u64,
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
    inference: Inference,
    fields: Option<&'w Fields>,
    builds_batches: AtomicBool,
}

impl Survey {
    pub(crate) fn new(inference: Inference) -> Self {
        let room = inference.max_held;
        Survey { inference, batches: (room > 0).then(Vec::new), room, ..Survey::default() }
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
    ) -> Result<FirstPass<'a>> {
        let work = self.begin(fields);
        job.first_pass(
            ProvisionalBuilder::default,
            |builder, chunk, found| work.survey(chunk, builder, found),
            |found, chunk| self.merge(found, chunk, &work),
        )
    }

    fn begin<'w>(&mut self, fields: Option<&'w Fields>) -> Work<'w> {
        let work = Work { inference: self.inference, fields, builds_batches: self.batches.is_some().into() };
        self.are_chosen = fields.is_some();
        self.keys += self.root.merge(work.root(), usize::MAX);
        work
    }

    fn merge(&mut self, found: &mut Found, chunk: &mut FinishedChunk<'_, '_>, work: &Work<'_>) -> Result<()> {
        self.names.entry(chunk.file()).or_insert_with(|| chunk.file_name().into());
        // The rows before a bad line are still wanted, and the bad line comes before any other error.
        let added = self.add(std::mem::take(found));
        chunk.report_before(u64::MAX).and(added)?;
        work.builds_batches.store(self.batches.is_some(), Ordering::Relaxed);
        Ok(())
    }

    fn add(&mut self, found: Found) -> Result<()> {
        self.rows += found.rows;
        self.bytes += found.bytes;
        let most_keys = if self.inference.allows_maps { MOST_COLUMNS_BESIDE_A_MAP } else { usize::MAX };
        self.keys += self.root.merge(found.root, most_keys);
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
        self.schema_by(&mut self.typing())?;
        Ok(examples_of(&self.root)?)
    }

    pub(crate) fn typing(&self) -> Typing {
        Typing::new(self.inference.allows_maps)
    }

    pub(crate) fn schema_by(&self, typing: &mut Typing) -> Result<(Schema, Size)> {
        let (fields, size) = typing.table(&self.root, self.rows, self.are_chosen);
        if size.columns > MOST_COLUMNS {
            return Err(too_many_keys());
        }
        if size.cells > CELLS_ALWAYS_ALLOWED.max(self.bytes.saturating_mul(MOST_CELLS_A_BYTE)) {
            let (rows, columns) = (self.rows, size.columns);
            return Err(Error::Usage(format!(
                "{rows} records would make a table of {columns} columns that are nearly all null; {REMEDY}"
            )));
        }
        Ok((Schema::new(fields), size))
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
        let mut walk =
            Walk { place: (chunk.file(), 0), repeats: Repeats::NoneMet, is_exact: self.inference.is_exact };
        let mut rows = Vec::new();
        let mut lines = Vec::new();
        let result = for_each_row(chunk, self.fields, self.inference.is_exact, |values, line| {
            walk.place.1 = line.number();
            self.observe(&mut root, values, &mut walk)?;
            rows.push(values);
            lines.push(line.number());
            found.bytes += line.bytes().len() as u64;
            Ok(())
        });
        found.rows = rows.len() as u64;
        if walk.repeats == Repeats::Met {
            root = self.root();
            for (&row, line) in rows.iter().zip(lines) {
                (walk.place.1, walk.repeats) = (line, Repeats::Resolve);
                self.observe(&mut root, row, &mut walk)?;
            }
        }
        if found.rows > 0 && self.builds_batches.load(Ordering::Relaxed) {
            let (fields, size) =
                Typing::new(self.inference.allows_maps).table(&root, found.rows, self.fields.is_some());
            if size.cells <= found.bytes * MOST_CELLS_A_BYTE {
                found.batch = builder.build(fields, &rows);
            }
        }
        found.root = root;
        result
    }

    #[inline]
    fn observe(&self, root: &mut Object, values: RowValues<'_>, walk: &mut Walk) -> Result<()> {
        match values {
            RowValues::Object(object) => {
                root.observe(
                    object,
                    0,
                    if self.inference.allows_maps { MOST_KEYS } else { MOST_COLUMNS },
                    walk,
                );
            }
            RowValues::Fields(fields, row) => {
                for (member, value) in root.members.iter_mut().zip(fields.values_in(row)) {
                    member.count += u64::from(value.is_some());
                    value.into_iter().for_each(|value| member.shape.observe(value, 0, walk));
                }
            }
        }
        if root.pooled.is_some() { Err(too_many_keys()) } else { Ok(()) }
    }
}
