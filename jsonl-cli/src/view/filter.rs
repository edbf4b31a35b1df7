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
const KEPT_MESSAGE_BYTES: u64 = 4 << 10;

/// Fails at once if the filter does not compile. The result's canceller stops it.
pub fn start(input: Document, filter: &str) -> Result<Document, Failure> {
    let results = Document::default();
    run(filter, &[], &results)?;
    let filter = filter.to_owned();
    results.fill(move |results| apply(Cached::new(input), &filter, results));
    Ok(results)
}

fn apply(mut input: Cached, filter: &str, results: &Document) -> Result<(), Failure> {
    // A run has one name for its input.
    let is_by_file = filter.contains("input_filename");
    let mut next_row = 0;
    while !results.canceller.is_cancelled() {
        let is_complete = input.document.status().is_complete;
        let mut batch: Vec<Row> = Vec::new();
        let mut bytes = 0;
        while bytes < BATCH_BYTES
            && let rows @ [first, ..] = input.from(next_row)?
            && !(is_by_file && batch.last().is_some_and(|last| last.file != first.file))
        {
            next_row += rows.len() as u64;
            bytes += rows.iter().map(|row| row.text.len() + size_of::<Row>()).sum::<usize>();
            batch.extend(rows.iter().filter(|row| row.fault.is_none()).cloned());
        }
        if bytes > 0 {
            let ran = run(&numbered(filter, &batch), &batch, results)?;
            ran.iter().try_for_each(|row| results.add_row(row))?;
        } else if is_complete {
            break;
        } else {
            std::thread::sleep(Duration::from_millis(50));
        }
    }
    Ok(())
}

/// A filter that gives each result with the place of its record in the batch.
fn numbered(filter: &str, batch: &[Row]) -> String {
    let true_lines = if filter.contains("input_line_number") && !batch.is_empty() {
        "def input_line_number: $__lines[$__row - 1];"
    } else {
        ""
    };
    format!("input_line_number as $__row | ({true_lines}{filter}\n) | [$__row, .]")
}

/// The rows that the filter gives or selects, and those that it failed on.
fn run(filter: &str, batch: &[Row], results: &Document) -> Result<Vec<Row>, Failure> {
    let unlimited =
        Reading { max_depth: Some(u64::MAX), max_record_size: Some(u64::MAX), ..Reading::default() };
    let mut options = unlimited.options()?;
    options.set_text(JSONL_OPTION_FILTER, filter)?;
    options.set(JSONL_OPTION_SKIP_BAD_LINES, true)?;
    options.set(JSONL_OPTION_KEEP_MESSAGES, KEPT_MESSAGE_BYTES)?;
    if filter.contains("$__lines") {
        let lines: Vec<u64> = batch.iter().map(|row| row.line).collect();
        options.set_text(JSONL_OPTION_ARG_JSON, &format!("__lines={lines:?}"))?;
    }
    let records: String = batch.iter().flat_map(|row| [&row.text, "\n"]).collect();
    let mut output = Bounded(Vec::new());
    let mut failed = Failed(Vec::new());
    let mut diagnostics = Diagnostics::new();
    let mut source = Source::new();
    let mut sink = Sink::new();
    source.add_buffer(records.as_bytes(), batch.first().map_or("", |row| &row.file))?;
    sink.set_writer(&mut output)?;
    let status =
        diagnostics.run_with(&results.canceller, jsonl_query, &source, &mut sink, &options, &mut failed);
    drop(sink);
    if !diagnostics.messages().is_empty() {
        results.set_notice(diagnostics.messages().into());
    }
    match diagnostics.error() {
        Some(_) if status == JSONL_ERROR_IO => Err(Failure("the filter gives too much output".into())),
        Some(error) => Err(error.to_failure()),
        None => Ok(rows_of(&String::from_utf8_lossy(&output.0), failed.0, batch)),
    }
}

/// `true` stands for the record itself, once; `false` and `null` give no row.
fn rows_of(output: &str, mut rows: Vec<Row>, batch: &[Row]) -> Vec<Row> {
    let record_at = |place: u64| batch.get((place as usize).checked_sub(1)?);
    let mut last_selected = None;
    let result = |pair: &str| {
        let (place, value) = pair.strip_prefix('[')?.strip_suffix(']')?.split_once(',')?;
        let place = place.parse().ok()?;
        let record = record_at(place)?;
        let text = match value {
            "false" | "null" => return None,
            "true" if last_selected.replace(place) == Some(place) => return None,
            "true" => &record.text,
            _ => value,
        };
        Some(Row { file: record.file.clone(), line: place, text: text.into(), fault: None })
    };
    rows.splice(0..0, output.lines().filter_map(result));
    rows.sort_by_key(|row| row.line);
    let placed = |row: Row| {
        record_at(row.line).map(|record| Row { file: record.file.clone(), line: record.line, ..row })
    };
    rows.into_iter().filter_map(placed).collect()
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
