//! Runs a jq filter over a document in the background, into another.

use super::document::{Cached, Document};
use super::row::Row;
use crate::abi::{Diagnostics, Listener, Report, Sink, Source};
use crate::arguments::Reading;
use crate::exit::Failure;
use jsonl::*;
use std::io::{self, Write};
use std::time::Duration;

/// The records that go to one run of the filter, which is compiled for each.
const BATCH_BYTES: usize = 2 << 20;
/// The most that one batch may turn into. A filter's output can be endless.
const MOST_RESULT_BYTES: usize = 64 << 20;

/// Fails at once if the filter does not compile. It stops when the result is dropped.
pub fn start(input: Document, filter: &str) -> Result<Document, Failure> {
    run(filter, &[])?;
    let results = Document::default();
    let numbered = format!("input_line_number as $line | ({filter}\n) | [$line, .]");
    let filled = results.clone();
    std::thread::spawn(move || filled.complete(apply(Cached::new(input), &numbered, &filled)));
    Ok(results)
}

fn apply(mut input: Cached, filter: &str, results: &Document) -> Result<(), Failure> {
    let mut next_row = 0;
    while !results.is_abandoned() {
        let status = input.document.status();
        let mut batch = String::new();
        let mut lines = Vec::new();
        let first_row = next_row;
        while batch.len() < BATCH_BYTES
            && let rows @ [_, ..] = input.from(next_row)?
        {
            next_row += rows.len() as u64;
            for row in rows.iter().filter(|row| row.fault.is_none()) {
                batch.extend([&row.text, "\n"]);
                lines.push(row.line);
            }
        }
        if next_row == first_row && status.is_complete {
            break;
        } else if next_row == first_row {
            std::thread::sleep(Duration::from_millis(50));
            continue;
        }
        for row in run(filter, batch.as_bytes())? {
            let line = lines.get(row.line.saturating_sub(1) as usize).copied().unwrap_or_default();
            results.add_row(&Row { line, ..row })?;
        }
    }
    Ok(())
}

/// The results, which are pairs of a line and a value, and the records that the filter failed on.
fn run(filter: &str, records: &[u8]) -> Result<Vec<Row>, Failure> {
    let unlimited =
        Reading { max_depth: Some(u64::MAX), max_record_size: Some(u64::MAX), ..Reading::default() };
    let mut options = unlimited.options()?;
    options.set_text(JSONL_OPTION_FILTER, filter)?;
    options.set(JSONL_OPTION_SKIP_BAD_LINES, true)?;
    let mut output = Bounded(Vec::new());
    let mut failed = Failed(Vec::new());
    let mut diagnostics = Diagnostics::new();
    let mut source = Source::new();
    let mut sink = Sink::new();
    source.add_buffer(records)?;
    sink.set_writer(&mut output)?;
    let status = diagnostics.run(jsonl_query, &source, &mut sink, &options, &mut failed);
    drop(sink);
    match diagnostics.error() {
        Some(_) if status == JSONL_ERROR_IO => {
            return Err(Failure("the filter gives too much output".into()));
        }
        Some(error) => return Err(error.to_failure()),
        None => {}
    }
    let result = |pair: &str| {
        let (line, value) = pair.strip_prefix('[')?.strip_suffix(']')?.split_once(',')?;
        Some(Row { line: line.parse().ok()?, text: value.into(), fault: None })
    };
    let mut rows: Vec<Row> =
        String::from_utf8_lossy(&output.0).lines().filter_map(result).chain(failed.0).collect();
    rows.sort_by_key(|row| row.line);
    Ok(rows)
}

struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() > MOST_RESULT_BYTES {
            Err(io::ErrorKind::StorageFull.into())
        } else {
            self.0.write(bytes)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Failed(Vec<Row>);

impl Listener for Failed {
    fn report(&mut self, report: &Report<'_>) {
        if report.code != JSONL_OK {
            self.0.push(Row::bad(report));
        }
    }

    fn progress(&mut self, _: u64, _: u64) {}
}
