//! Gathers batches into row groups, encodes their columns on threads, and writes those in order.

use super::concatenate::concatenate;
use super::types::{as_encoded, message_of, retyped};
use super::{Codec, properties};
use crate::parquet::OTHER_MEMBERS_KEY;
use crate::schema::holds_other_members;
use arrow_data::ArrayData;
use arrow_schema::{FieldRef, Fields, Schema};
use jsonl_pipeline::job::OrderedTasks;
use jsonl_pipeline::{Error, Options, Result, Sink};
use parquet::arrow::arrow_writer::{ArrowColumnChunk, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::SchemaDescriptor;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// Where a row group ends: at whichever is reached first.
#[derive(Clone, Copy)]
pub(super) struct GroupLimits {
    pub rows: usize,
    pub bytes: usize,
}

/// Rows of batches.
type Slices = Vec<(Arc<ArrayData>, Range<usize>)>;

pub(super) struct Encoder {
    fields: Fields,
    codec: Codec,
    limits: GroupLimits,
    /// The row group that is being gathered, with its rows and bytes.
    open: (Slices, usize, usize),
    tasks: OrderedTasks<ParquetResult<Vec<ArrowColumnChunk>>>,
    /// The bytes of each row group that has not been written, and the most that they may be together.
    unwritten: VecDeque<usize>,
    budget: usize,
    /// The leaves of the oldest of those, and how many of its columns they are of.
    encoded: (Vec<ArrowColumnChunk>, usize),
    file: SerializedFileWriter<Vec<u8>>,
}

impl Encoder {
    pub fn new(fields: Fields, codec: Codec, limits: GroupLimits, options: &Options) -> Result<Encoder> {
        let message = message_of(&fields).map_err(Error::other)?;
        let other_members = fields.last().filter(|last| holds_other_members(last));
        let metadata =
            other_members.map(|column| vec![KeyValue::new(OTHER_MEMBERS_KEY.into(), column.name().clone())]);
        let properties = WriterProperties::builder().set_key_value_metadata(metadata);
        let threads = options.thread_count();
        Ok(Encoder {
            fields,
            codec,
            limits,
            open: Default::default(),
            tasks: OrderedTasks::new(threads, options.get_cancel()),
            unwritten: VecDeque::new(),
            budget: limits.bytes.saturating_mul(2 * (threads - 1)).min(options.get_memory() / 4),
            encoded: Default::default(),
            file: SerializedFileWriter::new(Vec::new(), message, properties.build().into())
                .map_err(Error::other)?,
        })
    }

    /// Takes the next rows, of which each needs about its `sizes` in memory.
    pub fn add(&mut self, batch: ArrayData, sizes: &[usize], output: &mut Sink<'_>) -> Result<()> {
        let batch = Arc::new(batch);
        let mut start = 0;
        for (end, size) in (1..).zip(sizes) {
            let (slices, rows, bytes) = &mut self.open;
            (*rows, *bytes) = (*rows + 1, *bytes + size);
            let is_full = *rows >= self.limits.rows || *bytes >= self.limits.bytes;
            if is_full || end == sizes.len() {
                slices.push((batch.clone(), std::mem::replace(&mut start, end)..end));
            }
            if is_full {
                self.end_group();
                self.write_groups(self.budget, output)?;
            }
        }
        self.write_groups(self.budget, output)
    }

    pub fn finish(mut self, output: &mut Sink<'_>) -> Result<()> {
        self.end_group();
        self.write_groups(0, output)?;
        output.write_all(&self.file.into_inner().map_err(Error::other)?)
    }

    fn end_group(&mut self) {
        let (slices, rows, bytes) = std::mem::take(&mut self.open);
        if rows == 0 {
            return;
        }
        let slices = Arc::new(slices);
        for (column, field) in self.fields.iter().cloned().enumerate() {
            let (slices, codec) = (slices.clone(), self.codec);
            self.tasks.submit(move |_| encode(&slices, column, field, codec));
        }
        self.unwritten.push_back(bytes);
    }

    /// Writes those that are ready, and waits for others until the rest are within `budget`.
    fn write_groups(&mut self, budget: usize, output: &mut Sink<'_>) -> Result<()> {
        loop {
            let must_wait = self.unwritten.iter().sum::<usize>() > budget;
            let Some(leaves) = (if must_wait { self.tasks.take() } else { self.tasks.take_ready() }) else {
                return Ok(());
            };
            self.encoded.0.extend(leaves.map_err(Error::other)?);
            self.encoded.1 += 1;
            if self.encoded.1 == self.fields.len() {
                self.append_group().map_err(Error::other)?;
                output.write_all(&std::mem::take(self.file.inner_mut()))?;
            }
        }
    }

    fn append_group(&mut self) -> ParquetResult<()> {
        self.unwritten.pop_front();
        let mut group = self.file.next_row_group()?;
        for leaf in std::mem::take(&mut self.encoded).0 {
            leaf.append_to_row_group(&mut group)?;
        }
        group.close().map(drop)
    }
}

/// The slices are joined first, so that the pages do not depend on the chunks.
fn encode(
    slices: &Slices,
    column: usize,
    field: FieldRef,
    codec: Codec,
) -> ParquetResult<Vec<ArrowColumnChunk>> {
    let parts: Vec<_> =
        slices.iter().map(|(batch, rows)| (&batch.child_data()[column], rows.clone())).collect();
    let joined = concatenate(&parts)?;
    let message = message_of(std::slice::from_ref(&field))?;
    let properties = properties::for_column(&SchemaDescriptor::new(message.clone()), &joined, codec);
    // The writers of one column alone, since those of a wide table together take much memory.
    let alone = SerializedFileWriter::new(Vec::new(), message, properties.into())?;
    let field = as_encoded(&field);
    let array = arrow_array::make_array(retyped(joined, field.data_type())?);
    let writers = ArrowRowGroupWriterFactory::try_new(&alone, Schema::new([field.clone()]).into())?
        .create_column_writers(0)?;
    let leaves = compute_leaves(&field, &array)?.into_iter().zip(writers);
    leaves.map(|(leaf, mut writer)| writer.write(&leaf).and_then(|()| writer.close())).collect()
}
