//! Writes records as Parquet. One pass infers the columns, and a second converts.

mod codec;
mod concatenate;
mod encoder;
mod properties;
mod types;

use crate::members::Members;
use crate::schema::Typing;
use crate::{Inference, Survey};
use arrow_data::ArrayData;
pub use codec::Codec;
use encoder::{Encoder, GroupLimits};
use jsonl_pipeline::job::{Fields, Job};
use jsonl_pipeline::{Error, ErrorKind, Format, Result};

const USUAL_LIMITS: GroupLimits = GroupLimits { rows: 128 << 10, bytes: 32 << 20 };
/// A column's offsets have 32 bits.
const LARGEST_GROUP: usize = 1 << 30;
/// What a cell takes in a batch, null or not.
const CELL_SIZE: u64 = 8;
/// The most that the cells of one chunk should take.
const CHUNK_CELL_BYTES: u64 = 4 << 20;

/// How records are written as Parquet.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    codec: Codec,
    row_group_size: Option<usize>,
    columns: Vec<String>,
}

impl WriteOptions {
    /// All columns, compressed with zstd.
    pub fn new() -> Self {
        Self::default()
    }

    /// The compression of the pages.
    #[must_use]
    pub fn compression(self, codec: Codec) -> Self {
        Self { codec, ..self }
    }

    /// The rows of a row group, which is held in memory and ends at 1 GiB. By default it has 131,072, or ends at 32 MiB.
    #[must_use]
    pub fn row_group_size(self, rows: usize) -> Self {
        Self { row_group_size: Some(rows), ..self }
    }

    /// Writes only these columns, each a key, a dotted path or a JSON Pointer.
    #[must_use]
    pub fn columns(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }
}

#[derive(Default)]
struct Rows {
    batch: Option<ArrayData>,
    sizes: Vec<usize>,
}

/// Writes the job's records as one Parquet file, whose bytes depend on neither threads nor chunks. It reads a file twice,
/// and anything else through a temporary file.
pub fn write(job: &mut Job<'_>, options: &WriteOptions) -> Result<()> {
    let limits = match options.row_group_size {
        None => USUAL_LIMITS,
        Some(0) => return Err(Error::Usage("the option `row_group_size` must be at least 1".into())),
        Some(rows) => GroupLimits { rows, bytes: LARGEST_GROUP },
    };
    job.writes(Format::Parquet)?;
    let chosen =
        (!options.columns.is_empty()).then(|| Fields::dotted(options.columns.clone())).transpose()?;
    let mut survey = Survey::new(Inference::FOR_PARQUET);
    let stop = survey.read_to_replay(job, chosen.as_ref())?.stop;
    let mut typing = survey.typing();
    let (schema, size) = survey.schema_by(&mut typing)?;
    if stop.is_none() {
        survey.warn_of_columns(job, &schema, &typing, ErrorKind::Parquet)?;
    }
    // Readers refuse a file that has no column.
    let fields = if schema.fields().is_empty() { vec![Typing::no_members()].into() } else { schema.fields };
    let cell_bytes = size.cells.saturating_mul(CELL_SIZE);
    let cells_of_a_row = (cell_bytes / survey.rows.max(1)) as usize;
    let chunk_size = (CHUNK_CELL_BYTES / (cell_bytes / survey.bytes.max(1)).max(1)) as usize;
    let reading = job.options().clone().chunk_size(job.options().get_chunk_size().min(chunk_size));
    drop(survey);

    let mut encoder = Encoder::new(fields.clone(), options.codec, limits, &reading)?;
    job.pipeline().set_options(reading);
    job.fold_chunks(
        || None,
        |members, chunk, rows: &mut Rows| {
            let members =
                if let Some(known) = members { known } else { members.insert(Members::new(&fields, true)?) };
            let sizes = &mut rows.sizes;
            members.put_chunk(chunk, chosen.as_ref(), true, |line| {
                sizes.push(line.bytes().len().max(cells_of_a_row))
            })?;
            let batch = rows.batch.insert(members.take_batch(sizes.len())?);
            chunk.set_result_size(batch.get_array_memory_size());
            Ok(())
        },
        |rows, _, output| {
            let sizes = std::mem::take(&mut rows.sizes);
            rows.batch.take().map_or(Ok(()), |batch| encoder.add(batch, &sizes, output))
        },
    )?;
    encoder.finish(job.output())?;
    stop.map_or(Ok(()), Err)
}
