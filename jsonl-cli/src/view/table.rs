//! The view without a terminal: a table, streamed once its first rows have set the columns.

use super::cells::Columns;
use super::row::Row;
use crate::abi::{Line, Reader};
use crate::arguments::{Reading, source_of};
use crate::exit::{self, Exit, Failure};
use crate::terminal::Waiting;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

const SAMPLED_ROWS: usize = 1000;
const SAMPLED_BYTES: usize = 4 << 20;

pub fn print(file: Option<PathBuf>, reading: &Reading) -> Exit {
    let mut reader = Reader::new(&source_of(file.as_slice())?, &reading.options()?);
    let mut code = exit::DONE;
    let mut rows = std::iter::from_fn(|| {
        let line = reader.next()?;
        if let Line::Error(report) = &line
            && matches!(&*report.kind, "compression" | "encoding")
        {
            code = exit::BAD_DATA;
            let _ = writeln!(Waiting(io::stderr()), "{}", crate::terminal::visible(&report.to_failure().0));
        }
        Some(Row::of(&line))
    });
    let mut columns = Columns::new();
    let mut sample = Vec::new();
    let mut sampled_bytes = 0;
    while sample.len() < SAMPLED_ROWS
        && sampled_bytes < SAMPLED_BYTES
        && let Some(row) = rows.next().transpose()?
    {
        columns.cells(&row, true);
        sampled_bytes += row.text.len();
        sample.push(row);
    }
    let mut out = BufWriter::new(Waiting(io::stdout().lock()));
    let mut write = || -> io::Result<Result<(), Failure>> {
        writeln!(out, "{:>7}  {}", "line", columns.header(0).trim_end())?;
        for row in sample.drain(..).map(Ok).chain(&mut rows) {
            let Ok(row) = row else { return Ok(row.map(drop)) };
            let cells = columns.cells(&row, false);
            writeln!(out, "{:>7}  {}", row.line, columns.line(&row, &cells, 0))?;
        }
        out.flush().map(Ok)
    };
    match write() {
        Ok(read) => read.map(|()| code),
        Err(error) => exit::after_failed_write(&error),
    }
}
