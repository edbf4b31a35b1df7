//! Writes records as a table. One pass finds the columns, and a second writes the rows.

mod append;
mod columns;
mod fields;
mod flatten;
mod row;
mod survey;
mod table;

use crate::text::BOM;
use crate::{Job, Outcome};
use append::ExistingTable;
use columns::Columns;
use jsonl_pipeline::job::LineEnd;
use jsonl_pipeline::{Format, Result};
use row::RowWriter;
use table::{Findings, Table};

/// A short record makes a long row in a wide table, so a chunk's bytes times the columns stay under this.
const CHUNK_CELLS: usize = 16 << 20;

#[derive(Clone, Debug)]
pub struct Settings {
    /// The columns to write, by their dotted names. With none, all are found and written.
    pub columns: Vec<String>,
    /// With none, it is that of the table that is appended to, or else a comma.
    pub delimiter: Option<u8>,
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
            delimiter: None,
            excel: false,
            formula_guard: true,
            max_columns: 100_000,
        }
    }
}

pub fn run(job: &mut Job<'_>, settings: &Settings) -> Result<Outcome> {
    job.writes(Format::Csv)?;
    let (mut columns, stop) = if settings.columns.is_empty() {
        let mut columns = Columns::new(settings.max_columns);
        let stop = survey::run(job, &mut columns)?.stop;
        columns.settle();
        (columns, stop)
    } else {
        (Columns::named(&settings.columns)?, None)
    };
    if columns.len() == 0 {
        return stop.map_or(Ok(Outcome::Done), Err);
    }
    let mut findings = Findings::default();
    let writer = begin_table(job, settings, &mut columns, &mut findings)?;
    let chunk_size = job.options().get_chunk_size().min((CHUNK_CELLS / writer.width).max(128));
    let options = job.options().clone().chunk_size(chunk_size);
    job.pipeline().set_options(options);
    Table::new(columns, writer).write(job, findings)?;
    stop.map_or(Ok(Outcome::Done), Err)
}

/// Writes all that comes before the first row, or else fits the columns to the table that is appended to.
fn begin_table(
    job: &mut Job<'_>,
    settings: &Settings,
    columns: &mut Columns,
    findings: &mut Findings,
) -> Result<RowWriter> {
    let writer = RowWriter {
        width: columns.len(),
        delimiter: settings.delimiter.unwrap_or(b','),
        line_end: if settings.excel { LineEnd::CrLf } else { LineEnd::Lf },
        formula_guard: settings.formula_guard,
    };
    let mut header = Vec::new();
    if columns.has_header() {
        writer.write_header(&writer.header(columns.names()), &mut header);
    }
    if !job.begin_output(&[if settings.excel { BOM } else { b"" }, &header].concat())? {
        if let Some(existing) = ExistingTable::read(job, settings.delimiter)? {
            return existing.adopt(job, columns, writer);
        }
        job.output().write_all(&header)?;
    }
    findings.count_guarded_names(columns.names().iter().filter(|name| writer.needs_guard(name)));
    Ok(writer)
}
