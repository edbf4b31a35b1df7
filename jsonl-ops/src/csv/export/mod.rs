//! Writes records as a table. One pass finds the columns, and a second writes the rows.

mod columns;
mod flatten;
mod row;
mod survey;

use crate::{Job, Outcome};
use columns::Columns;
use flatten::Flattener;
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Error, Format, Result};
use row::RowWriter;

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

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    job.writes(Format::Csv)?;
    let (columns, stop) = if settings.columns.is_empty() {
        let mut columns = Columns::new(settings.max_columns);
        let stop = survey::run(job, &mut columns)?.stop;
        columns.settle();
        (columns, stop)
    } else {
        (Columns::named(&settings.columns)?, None)
    };
    let chunk_size = job.options().get_chunk_size().min((CHUNK_CELLS / columns.len().max(1)).max(128));
    let options = job.options().clone().chunk_size(chunk_size);
    job.pipeline().set_options(options);
    let table = Table { writer: RowWriter::new(settings, columns.len()), columns };
    job.output().write_all(&table.writer.preamble(table.columns.header()))?;
    if table.columns.len() > 0 {
        job.map_chunks(|| (), |(), chunk, out| table.write_rows(chunk, out))?;
    }
    stop.map_or(Ok(Outcome::Done), Err)
}

impl Table {
    fn write_rows(&self, chunk: &mut Chunk<'_>, out: &mut Vec<u8>) -> Result<()> {
        let mut flattener = Flattener::new(&self.columns);
        let mut scratch = Default::default();
        chunk.for_each_record(|record| {
            // Only a file that has changed since the first pass has such a record, and the pipeline says so.
            let cells =
                flattener.cells(record.value()).ok_or_else(|| Error::rejected("a key that has no column"))?;
            self.writer.row(cells, &mut scratch, out);
            Ok(())
        })
    }
}
