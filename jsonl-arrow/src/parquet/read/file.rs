//! An open Parquet file: its footer, and readers of its row groups.

use super::contain::contained;
use super::leaves::{leaf_of, readable, with_views};
use crate::json::Leaf;
use crate::parquet::OTHER_MEMBERS_KEY;
use arrow_array::RecordBatch;
use arrow_schema::{Fields, Schema};
use bytes::Bytes;
use corosensei::stack::DefaultStack;
use jsonl_pipeline::job::{BinaryFile, BinaryInput};
use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Result};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder,
};
use parquet::errors::{ParquetError, Result as ParquetResult};
use parquet::file::metadata::{ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy};
use parquet::file::reader::{ChunkReader, Length};
use parquet::schema::types::SchemaDescriptor;
use std::io::{self, BufReader, Read};
use std::sync::{Arc, Mutex, PoisonError};

const MAGIC: &[u8] = b"PAR1";
const STACK_A_LEVEL: usize = 16 << 10;
/// A batch is to take about this much memory.
const BATCH_BYTES: u64 = 1 << 20;
const MOST_BATCH_ROWS: u64 = 4096;
/// What a decoded value takes beside its own bytes.
const VALUE_SIZE: u64 = 16;

pub(super) struct ParquetFile {
    name: String,
    bytes: FileBytes,
    metadata: ArrowReaderMetadata,
    /// In the order of a walk through the fields.
    pub leaves: Vec<Leaf>,
}

/// A position in a file.
#[derive(Clone)]
struct FileBytes {
    file: Arc<BinaryFile>,
    offset: u64,
    /// What the system said, which the decoder would pass on only as text.
    failure: Arc<Mutex<Option<Error>>>,
}

/// The rows of one row group that have not been decoded.
pub(super) struct GroupReader {
    file: Arc<ParquetFile>,
    group: usize,
    columns: ProjectionMask,
    reader: Option<ParquetRecordBatchReader>,
    /// The rows of the file before the next one, and before the group's end.
    pub rows: std::ops::Range<u64>,
}

impl ParquetFile {
    pub fn open(input: &BinaryInput) -> Result<ParquetFile> {
        let bytes = FileBytes { file: Arc::new(input.open()?), offset: 0, failure: Arc::default() };
        let name = input.name().to_owned();
        let footer = bytes.footer().map_err(|message| bytes.error(&name, 0, message))?;
        // The schema is read by recursion, as deep as the footer says.
        let stack = DefaultStack::new((most_schema_elements(&footer) + 64).saturating_mul(STACK_A_LEVEL));
        let stack = stack.map_err(|error| Error::io(&name, error))?;
        let (metadata, leaves) =
            corosensei::on_stack(stack, || contained(|| read_footer(&footer))).map_err(|reason| {
                bytes.error(&name, 0, format!("the Parquet footer cannot be read: {reason}"))
            })?;
        Ok(ParquetFile { name, bytes, metadata, leaves })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn fields(&self) -> &Fields {
        self.metadata.schema().fields()
    }

    pub fn schema(&self) -> &SchemaDescriptor {
        self.metadata.parquet_schema()
    }

    pub fn rows(&self) -> u64 {
        self.metadata.metadata().file_metadata().num_rows() as u64
    }

    pub fn size(&self) -> u64 {
        self.bytes.len()
    }

    /// The name of the column that `write` has put the rare members in.
    pub fn other_members(&self) -> Option<&str> {
        let pairs = self.metadata.metadata().file_metadata().key_value_metadata()?;
        pairs.iter().find(|pair| pair.key == OTHER_MEMBERS_KEY)?.value.as_deref()
    }

    pub fn groups(self: Arc<Self>, columns: ProjectionMask) -> impl Iterator<Item = GroupReader> {
        let mut end = 0;
        (0..self.metadata.metadata().num_row_groups()).map(move |group| {
            let start = end;
            end += self.metadata.metadata().row_group(group).num_rows() as u64;
            GroupReader {
                file: self.clone(),
                group,
                columns: columns.clone(),
                reader: None,
                rows: start..end,
            }
        })
    }

    /// For damage in the rows after the first `rows_before`.
    pub fn damage(&self, rows_before: u64, reason: &str) -> Error {
        self.bytes.error(
            &self.name,
            rows_before + 1,
            format!("the Parquet file cannot be read from this row on: {reason}"),
        )
    }
}

/// In Thrift, a footer starts with a version and then the length of the schema's list.
fn most_schema_elements(footer: &[u8]) -> usize {
    let stated = match footer {
        [0x15, _, 0x19, 0xfc, varint @ ..] => {
            varint.iter().take(4).position(|&byte| byte < 0x80).map(|last| {
                varint[..=last].iter().rev().fold(0, |number, &byte| number << 7 | usize::from(byte & 0x7f))
            })
        }
        [0x15, _, 0x19, short, ..] => Some(usize::from(short >> 4)).filter(|&len| len < 15),
        _ => None,
    };
    // An element has a name, and an end.
    stated.unwrap_or(usize::MAX).min(footer.len() / 3)
}

fn read_footer(footer: &[u8]) -> ParquetResult<(ArrowReaderMetadata, Vec<Leaf>)> {
    let stored = ParquetMetaDataReader::decode_schema(footer)?;
    let schema = SchemaDescriptor::new(readable(&stored.root_schema_ptr(), 0)?);
    let options = ParquetMetaDataOptions::new()
        .with_schema(schema.into())
        .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll);
    let metadata = Arc::new(ParquetMetaDataReader::decode_metadata_with_options(footer, Some(&options))?);
    let rows = metadata
        .row_groups()
        .iter()
        .try_fold(0i64, |sum, group| sum.checked_add(Some(group.num_rows()).filter(|&rows| rows >= 0)?));
    if rows != Some(metadata.file_metadata().num_rows()) {
        return Err(ParquetError::General("the rows of the row groups do not add up".into()));
    }
    // The Arrow types of the writer, if it has stored any, add nothing that JSON could keep.
    let plain = ArrowReaderMetadata::try_new(
        metadata.clone(),
        ArrowReaderOptions::new().with_skip_arrow_metadata(true),
    )?;
    let fields: Fields = plain.schema().fields().iter().map(with_views).collect();
    let with_views = ArrowReaderOptions::new().with_schema(Schema::new(fields).into());
    Ok((
        ArrowReaderMetadata::try_new(metadata, with_views)?,
        stored.columns().iter().map(|it| leaf_of(it)).collect(),
    ))
}

impl GroupReader {
    /// The next rows, if any are left.
    pub fn next_batch(&mut self) -> Result<Option<RecordBatch>> {
        let batch =
            contained(|| self.decode()).map_err(|reason| self.file.damage(self.rows.start, &reason))?;
        let len = batch.as_ref().map_or(0, |batch| batch.num_rows() as u64);
        if len > self.rows.end - self.rows.start || (len == 0 && !self.rows.is_empty()) {
            return Err(self.file.damage(self.rows.start, "a row group has other rows than the footer says"));
        }
        self.rows.start += len;
        Ok(batch.filter(|_| len > 0))
    }

    fn decode(&mut self) -> ParquetResult<Option<RecordBatch>> {
        let reader = match &mut self.reader {
            Some(reader) => reader,
            None => {
                let ParquetFile { bytes, metadata, .. } = &*self.file;
                let group = metadata.metadata().row_group(self.group);
                let size = group.columns().iter().fold(0u64, |sum, column| {
                    let values = (column.num_values() as u64).saturating_mul(VALUE_SIZE);
                    sum.saturating_add(values).saturating_add(column.uncompressed_size() as u64)
                });
                let row_size = (size / (group.num_rows() as u64).max(1)).max(1);
                let builder =
                    ParquetRecordBatchReaderBuilder::new_with_metadata(bytes.clone(), metadata.clone())
                        .with_row_groups(vec![self.group])
                        .with_projection(self.columns.clone())
                        .with_batch_size((BATCH_BYTES / row_size).clamp(1, MOST_BATCH_ROWS) as usize);
                self.reader.insert(builder.build()?)
            }
        };
        Ok(reader.next().transpose()?)
    }
}

impl FileBytes {
    fn footer(&self) -> Result<Bytes, String> {
        let read = |start, len| self.get_bytes(start, len).unwrap_or_default();
        let start = read(0, self.len().min(4) as usize);
        let end = self.len().checked_sub(8).filter(|&at| at >= 4).map(|at| read(at, 8)).unwrap_or_default();
        let message = match (&start[..], end.split_first_chunk()) {
            (MAGIC, Some((&len, MAGIC))) => {
                let len = u32::from_le_bytes(len);
                match (self.len() - 12).checked_sub(len.into()) {
                    Some(before) => return Ok(read(before + 4, len as usize)),
                    None => "the Parquet footer is longer than the file; a part of the file is missing",
                }
            }
            (b"PARE", _) => "the Parquet file is encrypted",
            (MAGIC, _) => "the Parquet file has no footer; it is truncated, or still being written",
            ([], _) => "the input is empty, and not a Parquet file",
            ([b'{' | b'[', ..], _) => {
                "this is not a Parquet file, but looks like JSON; `jsonl to-parquet` goes the other way"
            }
            _ => "this is not a Parquet file",
        };
        Err(message.into())
    }

    /// The system's failure, if there was one, and otherwise the fault in the data.
    fn error(&self, name: &str, row: u64, message: String) -> Error {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take().unwrap_or_else(|| {
            let mut diagnostic = Diagnostic::new(ErrorKind::Parquet, message);
            (diagnostic.file, diagnostic.line) = (name.into(), row);
            diagnostic.into()
        })
    }
}

impl Read for FileBytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.file.read_at(buffer, self.offset).map_err(|failure| {
            *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(failure);
            io::Error::other("a read failed")
        })?;
        self.offset += len as u64;
        Ok(len)
    }
}

impl Length for FileBytes {
    fn len(&self) -> u64 {
        self.file.size()
    }
}

impl ChunkReader for FileBytes {
    type T = BufReader<FileBytes>;

    fn get_read(&self, offset: u64) -> ParquetResult<Self::T> {
        // It is for a page's header.
        Ok(BufReader::with_capacity(512, FileBytes { offset, ..self.clone() }))
    }

    fn get_bytes(&self, offset: u64, len: usize) -> ParquetResult<Bytes> {
        if offset.saturating_add(len as u64) > self.len() {
            return Err(ParquetError::General("a page reaches past the end of the file".into()));
        }
        let mut bytes = vec![0; len];
        FileBytes { offset, ..self.clone() }.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}
