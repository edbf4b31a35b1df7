//! Writes the rows on the job's threads, and says what was changed or not found.

use super::columns::Columns;
use super::fields::Fields;
use super::flatten::{Cell, Flattener};
use super::row::{RowWriter, Scratch};
use crate::Job;
use crate::csv::counted;
use jsonl_pipeline::job::Chunk;
use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Parser, Result};
use std::mem::take;
use std::ops::ControlFlow;

/// After a chunk in which many records had to be parsed again, this many get a tape from the start.
const CHUNKS_ON_TAPE: usize = 32;

/// The columns, and how their rows are written.
pub(super) struct Table {
    columns: Columns,
    fields: Option<Fields>,
    writer: RowWriter,
}

/// What is due a warning, in a chunk or in all.
#[derive(Default)]
pub(super) struct Findings {
    guarded: u64,
    /// The place of the first guard. The message says what it is in.
    first_guard: Option<Diagnostic<'static>>,
    /// For each place in the table, whether a record has had a value. It is empty until a record is seen, and if the
    /// columns were not chosen.
    is_found: Vec<bool>,
}

#[derive(Default)]
struct Rows {
    text: Vec<u8>,
    findings: Findings,
}

#[derive(Default)]
struct Worker {
    scratch: Scratch,
    /// For the records that `Fields` cannot deal with.
    parser: Option<Parser>,
    chunks_on_tape: usize,
}

impl Findings {
    pub fn count_guarded_names<'n>(&mut self, names: impl Iterator<Item = &'n String>) {
        for name in names {
            self.guarded += 1;
            self.first_guard
                .get_or_insert_with(|| Diagnostic::new(ErrorKind::Csv, format!("being the name {name:?}")));
        }
    }

    #[cold]
    fn count_guarded_cells(&mut self, count: u64, line: u64, offset: u64) {
        self.guarded += count;
        self.first_guard.get_or_insert_with(|| {
            let mut place = Diagnostic::new(ErrorKind::Csv, "in this record");
            place.line = line;
            place.offset = offset;
            place.line_offset = offset;
            place
        });
    }

    fn merge(&mut self, later: Findings) {
        self.guarded += later.guarded;
        self.first_guard = self.first_guard.take().or(later.first_guard);
        self.is_found.resize(self.is_found.len().max(later.is_found.len()), false);
        self.is_found.iter_mut().zip(later.is_found).for_each(|(is_found, later)| *is_found |= later);
    }
}

impl Table {
    pub fn new(columns: Columns, writer: RowWriter) -> Self {
        Table { fields: Fields::new(&columns), columns, writer }
    }

    pub fn write(&self, job: &mut Job<'_>, mut findings: Findings) -> Result<()> {
        let result = job.fold_chunks(
            Worker::default,
            |worker, chunk, rows: &mut Rows| {
                let result = match &self.fields {
                    Some(fields) if worker.chunks_on_tape == 0 => {
                        self.write_fields(fields, worker, chunk, rows)
                    }
                    _ => self.write_records(worker, chunk, rows),
                };
                chunk.set_result_size(rows.text.capacity());
                result
            },
            |rows, chunk, output| {
                let mut later = take(&mut rows.findings);
                later.first_guard = later.first_guard.map(|place| chunk.label(place));
                findings.merge(later);
                output.write_all(&rows.text).map(|()| rows.text.clear())
            },
        );
        // The guards are in the output even if the job has failed; a name may yet have come after the failure.
        let warned = warn_of_guards(job, &mut findings);
        result.and(warned).and_then(|()| self.warn_of_absent_columns(job, &findings))
    }

    fn write_records(&self, worker: &mut Worker, chunk: &mut Chunk<'_>, rows: &mut Rows) -> Result<()> {
        worker.chunks_on_tape = worker.chunks_on_tape.saturating_sub(1);
        let mut flattener = Flattener::new(&self.columns);
        chunk.for_each_record(|record| {
            let cells = flattener.cells(record.value()).ok_or_else(no_column)?;
            self.write_row(cells, (record.line(), record.offset()), &mut worker.scratch, rows);
            Ok(())
        })
    }

    fn write_fields(
        &self,
        fields: &Fields,
        worker: &mut Worker,
        chunk: &mut Chunk<'_>,
        rows: &mut Rows,
    ) -> Result<()> {
        let options = chunk.options();
        let mut cells = Vec::new();
        let mut parsed_again = 0;
        let result = chunk.try_for_each_row(&fields.paths, |row| {
            let place = (row.line(), row.offset());
            if fields.find(&row, &mut cells) {
                self.write_row(&cells, place, &mut worker.scratch, rows);
            } else {
                let record = row.parse(worker.parser.get_or_insert_with(|| Parser::with_options(options)))?;
                let mut flattener = Flattener::new(&self.columns);
                let cells = flattener.cells(record.value()).ok_or_else(no_column)?;
                self.write_row(cells, place, &mut worker.scratch, rows);
                parsed_again += 1;
            }
            Ok(ControlFlow::Continue(()))
        });
        if 8 * parsed_again > chunk.line_count().lines {
            worker.chunks_on_tape = CHUNKS_ON_TAPE;
        }
        result
    }

    #[inline(always)]
    fn write_row(
        &self,
        cells: &[Cell<'_>],
        (line, offset): (u64, u64),
        scratch: &mut Scratch,
        rows: &mut Rows,
    ) {
        let guarded = self.writer.row(cells, scratch, &mut rows.text);
        if guarded > 0 {
            rows.findings.count_guarded_cells(guarded, line, offset);
        }
        if self.columns.is_chosen {
            rows.findings.is_found.resize(self.writer.width, false);
            cells.iter().for_each(|&(place, _)| rows.findings.is_found[place] = true);
        }
    }

    fn warn_of_absent_columns(&self, job: &mut Job<'_>, findings: &Findings) -> Result<()> {
        for (name, place) in self.columns.names().iter().zip(self.columns.places()) {
            if place.and_then(|place| findings.is_found.get(place)) == Some(&false) {
                let message =
                    format!("no record has {name:?}, which the option `columns` names; its cells are empty");
                job.warn(Diagnostic::new(ErrorKind::Csv, message))?;
            }
        }
        Ok(())
    }
}

/// Only a file that has changed since the first pass has such a record, and the pipeline says so.
fn no_column() -> Error {
    Error::rejected("a key that has no column")
}

fn warn_of_guards(job: &mut Job<'_>, findings: &mut Findings) -> Result<()> {
    let Some(mut warning) = findings.first_guard.take() else { return Ok(()) };
    let message = format!(
        "put ' before {} that a spreadsheet could run as a formula, the first {}; the option `no_formula_guard` leaves \
         them as they are, and `from-csv` removes it with the option `unguard`",
        counted(findings.guarded, "cell"),
        warning.message
    );
    warning.message = message.into();
    job.warn(warning)
}
