//! Writes the groups, as records or as a table.

use super::{Plan, Settings};
use crate::Job;
use crate::table::{Columns, bar};
use jsonl_pipeline::job::Sorted;
use jsonl_pipeline::{Kind, ParseOptions, Parser, Result, Value};

/// The rows that decide how wide the columns are, and the most text that is held for that.
const MEASURED_ROWS: usize = 1000;
const MEASURED_BYTES: usize = 1 << 20;
/// The decimals that a table shows of an aggregate of 1 or more.
const SHOWN_DECIMALS: usize = 3;

pub(super) fn write(job: &mut Job<'_>, results: Sorted, plan: &Plan, settings: &Settings<'_>) -> Result<()> {
    let mut top = Top { results, left: settings.top.unwrap_or(u64::MAX) };
    match settings.top {
        _ if settings.as_table => write_table(job, top, plan),
        None => job.for_each_sorted(top.results, |entry, job| job.output().write_line(entry.value)),
        Some(_) => {
            while top.next(|record| job.output().write_line(record))?.is_some() {}
            Ok(())
        }
    }
}

struct Top {
    results: Sorted,
    left: u64,
}

impl Top {
    /// Gives `take` the next record, if one is wanted.
    fn next<R>(&mut self, take: impl FnOnce(&[u8]) -> Result<R>) -> Result<Option<R>> {
        let Some(entry) = self.results.current().filter(|_| self.left > 0) else { return Ok(None) };
        let taken = take(entry.value)?;
        self.left -= 1;
        self.results.advance().map(|()| Some(taken))
    }
}

fn write_table(job: &mut Job<'_>, mut top: Top, plan: &Plan) -> Result<()> {
    let key_count = plan.names.keys.len();
    let mut parser =
        Parser::with_options(&ParseOptions::new().max_depth(u32::MAX as usize).max_record_size(usize::MAX));
    let mut largest = 0;
    let mut row_of = |record: &[u8]| {
        let values: Vec<Value<'_>> = parser.parse_one(record)?.members().map(|member| member.1).collect();
        let count = values[key_count].as_u64()?;
        largest = count.max(largest);
        let mut row: Vec<String> = values[..key_count].iter().map(|&value| key_cell(value)).collect();
        row.extend([count.to_string(), bar(count, largest)]);
        row.extend(values[key_count + 1..].iter().map(|&value| aggregate_cell(value)));
        Ok(row)
    };
    let mut header = plan.names.all.clone();
    header.insert(key_count + 1, String::new());
    let is_numeric = (0..header.len()).map(|at| at >= key_count && at != key_count + 1).collect();
    let mut rows = vec![header];
    let mut bytes = 0;
    while rows.len() <= MEASURED_ROWS && bytes < MEASURED_BYTES {
        let Some(row) = top.next(&mut row_of)? else { break };
        bytes += row.iter().map(String::len).sum::<usize>();
        rows.push(row);
    }
    let columns = Columns::fitting(&rows, is_numeric);
    rows.iter().try_for_each(|row| columns.write(row, job.output()))?;
    while let Some(row) = top.next(&mut row_of)? {
        job.options().get_cancel().check()?;
        columns.write(&row, job.output())?;
    }
    Ok(())
}

/// A string loses its quotes, unless it could then be taken for something else.
fn key_cell(value: Value<'_>) -> String {
    let is_clear = |text: &&str| {
        !text.is_empty()
            && text.trim() == *text
            && jsonl_core::check_line(text.as_bytes(), &ParseOptions::new()).is_err()
    };
    value.as_text().ok().and_then(|text| text.as_plain()).filter(is_clear).unwrap_or(value.raw()).into()
}

fn aggregate_cell(value: Value<'_>) -> String {
    let decimals = value.raw().split_once('.').map_or(0, |(_, decimals)| decimals.len());
    match value.as_f64() {
        _ if value.kind() == Kind::Null => String::new(),
        Ok(number) if decimals > SHOWN_DECIMALS && (1.0..1e15).contains(&number.abs()) => {
            format!("{number:.SHOWN_DECIMALS$}")
        }
        _ => value.raw().into(),
    }
}
