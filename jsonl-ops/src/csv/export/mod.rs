//! Writes records as a table. One pass finds the columns, and a second writes the rows.

mod columns;
mod flatten;
mod row;
mod survey;

use super::read_until_bad_data;
use super::replay::{Replay, changed};
use crate::{Job, Outcome};
use columns::Columns;
use flatten::Flattener;
use jsonl_pipeline::Result;
use jsonl_pipeline::job::Chunk;
use row::RowWriter;
use std::ops::ControlFlow;
use survey::Extent;

/// A short record makes a long row in a wide table, so a chunk's bytes times the columns stay under this.
const CHUNK_CELLS: usize = 16 << 20;

#[derive(Clone, Debug)]
pub struct Settings {
    /// The columns to write, by their dotted names. With none, all are found and written.
    pub columns: Vec<String>,
    pub delimiter: u8,
    /// Starts with a byte order mark, and ends rows with CRLF.
    pub excel: bool,
    /// Puts `'` before text that a spreadsheet would take for a formula.
    pub formula_guard: bool,
    /// Finding more columns than this is an error.
    pub max_columns: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            columns: Vec::new(),
            delimiter: b',',
            excel: false,
            formula_guard: true,
            max_columns: 100_000,
        }
    }
}

/// The columns, and how their rows are written.
struct Table {
    columns: Columns,
    writer: RowWriter,
}

/// The rows of one chunk.
#[derive(Default)]
struct Rows {
    bytes: Vec<u8>,
    count: u64,
}

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    if !settings.columns.is_empty() {
        let table = Table::begin(job, Columns::named(&settings.columns)?, settings)?;
        job.transform_chunks(|| (), |(), chunk, out| table.write_rows(chunk, u64::MAX, out, &mut 0))?;
        return Ok(Outcome::Done);
    }
    let mut columns = Columns::new(settings.max_columns);
    let mut inputs = Vec::new();
    let stop = read_until_bad_data(std::mem::take(&mut job.sources), |source| {
        let (mut replay, mut extent) = (Replay::of(&source)?, Extent::default());
        let result = survey::run(&mut job.pipeline, source, &mut columns, &mut replay, &mut extent);
        inputs.push((replay, extent));
        result
    })?;
    columns.settle();
    let table = Table::begin(job, columns, settings)?;
    for (replay, extent) in
        inputs.into_iter().filter(|(_, extent)| extent.records > 0 && table.columns.len() > 0)
    {
        table.write_again(job, replay, extent)?;
    }
    stop.map_or(Ok(Outcome::Done), Err)
}

impl Table {
    fn begin(job: &mut Job<'_>, columns: Columns, settings: &Settings) -> Result<Self> {
        let options = job.pipeline.options_mut();
        let chunk_size = options.get_chunk_size().min((CHUNK_CELLS / columns.len().max(1)).max(128));
        *options = options.clone().chunk_size(chunk_size);
        let writer = RowWriter::new(settings, columns.len());
        job.sink.write_all(&writer.preamble(columns.header()))?;
        Ok(Table { columns, writer })
    }

    /// Writes the records that the first pass saw, and none that were appended since.
    fn write_again(&self, job: &mut Job<'_>, replay: Replay<'_>, extent: Extent) -> Result<()> {
        let end = if replay.is_spool() { u64::MAX } else { extent.end };
        let (source, again) = replay.open(job.pipeline.options().clone())?;
        let (name, mut written) = (source.name().to_owned(), 0);
        let result = again.on_progress(|progress| job.pipeline.progress(progress)).run(
            source,
            || (),
            |(), chunk, rows: &mut Rows| self.write_rows(chunk, end, &mut rows.bytes, &mut rows.count),
            |rows, _| {
                job.sink.write_all(&rows.bytes)?;
                rows.bytes.clear();
                written += std::mem::take(&mut rows.count);
                Ok(if written < extent.records { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
            },
        );
        result.and(if written == extent.records { Ok(()) } else { Err(changed(&name)) })
    }

    /// Writes a row for each record that starts before offset `end`. One that does not fit the columns
    /// can only come of a changed file, and is left out of `count`.
    fn write_rows(&self, chunk: &mut Chunk<'_>, end: u64, out: &mut Vec<u8>, count: &mut u64) -> Result<()> {
        let (records, log) = chunk.parse()?;
        let (mut flattener, mut scratch) = (Flattener::new(&self.columns), Default::default());
        for line in records {
            match line {
                Ok(record) if record.offset() >= end => break,
                Ok(record) => {
                    if let Some(cells) = flattener.cells(record.value()) {
                        self.writer.row(cells, &mut scratch, out);
                        *count += 1;
                    }
                }
                Err(bad) => log.add(bad.into())?,
            }
        }
        Ok(())
    }
}
