//! The view without a terminal: a table, streamed once its first rows have set the columns.

use super::cells::Columns;
use super::load::Inputs;
use super::row::Row;
use super::text::padded;
use crate::abi::{Line, Parser, Reader};
use crate::arguments::source_of;
use crate::exit::{self, Exit, Failure};
use crate::terminal::{Waiting, visible};
use std::io::{self, BufWriter, Write};
use unicode_width::UnicodeWidthStr;

const SAMPLED_ROWS: usize = 1000;
const SAMPLED_BYTES: usize = 4 << 20;

pub fn print(inputs: &Inputs) -> Exit {
    let mut reader = Reader::new(&source_of(&inputs.files)?, &inputs.reading.options()?);
    let mut code = exit::DONE;
    let mut rows = std::iter::from_fn(|| {
        let line = reader.next()?;
        if let Line::Error(report) = &line
            && matches!(&*report.kind, "compression" | "encoding")
        {
            code = exit::BAD_DATA;
            let _ = writeln!(Waiting(io::stderr()), "{}", visible(&report.to_failure().0));
        }
        Some(Row::of(&line))
    });
    let mut parser = Parser::new();
    let mut columns = Columns::default();
    let mut sample = Vec::new();
    let mut sampled_bytes = 0;
    while sample.len() < SAMPLED_ROWS
        && sampled_bytes < SAMPLED_BYTES
        && let Some(row) = rows.next().transpose()?
    {
        columns.cells(&row, true, None, &mut parser);
        sampled_bytes += row.text.len();
        sample.push(row);
    }
    // The rows of a folder or an archive have other names than the input.
    let has_files = inputs.files.len() > 1 || sample.iter().any(|row| *row.file != inputs.name());
    let file_width = sample.iter().map(|row| row.file.width()).fold("file".len(), usize::max);
    let file_cell =
        |name: &str| if has_files { padded(&visible(name), file_width) + "  " } else { String::new() };
    let mut out = BufWriter::new(Waiting(io::stdout().lock()));
    let mut write = || -> io::Result<Result<(), Failure>> {
        let titles = joined(&columns, |index| &columns.list[index].title);
        writeln!(out, "{}{:>7}  {}", file_cell("file"), "line", titles.trim_end())?;
        for row in sample.drain(..).map(Ok).chain(&mut rows) {
            let Ok(row) = row else { return Ok(row.map(drop)) };
            let cells = columns.cells(&row, false, None, &mut parser);
            let cell = |index| cells.by_column.get(&index).map_or("", |cell| &cell.text);
            let line = if cells.is_bad { String::new() } else { joined(&columns, cell) } + &cells.rest;
            writeln!(out, "{}{:>7}  {}", file_cell(&row.file), row.line, line.trim_end())?;
        }
        out.flush().map(Ok)
    };
    match write() {
        Ok(read) => read.map(|()| code),
        Err(error) => exit::after_failed_write(&error),
    }
}

fn joined<'a>(columns: &Columns, text: impl Fn(usize) -> &'a str) -> String {
    columns.order.iter().map(|&index| padded(text(index), columns.list[index].width) + "  ").collect()
}
