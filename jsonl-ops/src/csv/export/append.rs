//! Fits the rows to the table that they are appended to.

use super::columns::Columns;
use super::row::RowWriter;
use crate::Job;
use crate::csv::import::header::{SAMPLE_LEN, SAMPLE_LINE_ENDS};
use crate::csv::import::layout::Layout;
use crate::csv::{counted, guard, import};
use jsonl_pipeline::Result;
use jsonl_pipeline::job::LineEnd;
use memchr::memchr2_iter;
use std::collections::HashMap;

/// More than the longest header that is written.
const LONGEST_SAMPLE: usize = 256 << 20;
const MOST_NAMES_LISTED: usize = 5;

pub(super) struct ExistingTable {
    layout: Layout,
    /// None if the header has no line end.
    line_end: Option<LineEnd>,
}

/// The start of the file in whole lines, and whether that is all of it.
fn read_sample(job: &mut Job<'_>) -> Result<(Vec<u8>, bool)> {
    let mut len = SAMPLE_LEN;
    loop {
        let mut sample = job.appended_start(len)?;
        if sample.len() < len {
            return Ok((sample, true));
        }
        if len >= LONGEST_SAMPLE || memchr2_iter(b'\n', b'\r', &sample).count() as u64 >= SAMPLE_LINE_ENDS {
            sample.truncate(memchr::memrchr2(b'\n', b'\r', &sample).map_or(len, |end| end + 1));
            return Ok((sample, false));
        }
        len *= 4;
    }
}

impl ExistingTable {
    /// The table as `from-csv` would read it. None if the file has only blank lines.
    pub fn read(job: &mut Job<'_>, given: Option<u8>) -> Result<Option<Self>> {
        let (sample, has_ended) = read_sample(job)?;
        if str::from_utf8(&sample).is_err() {
            return Err(job.refuse_to_append("it is not UTF-8, which is what would be added"));
        }
        let detect = |delimiter| {
            Layout::detect(&sample, has_ended, &import::Settings { delimiter, ..Default::default() })
        };
        let layout = detect(given)
            .map_err(|fault| job.refuse_to_append(&format!("in its header, {}", fault.message)))?;
        if let (Some(given), [_], Ok(detected)) = (given, &layout.names[..], detect(None))
            && detected.names.len() > 1
            && !detected.has_title
        {
            let found = char::from(detected.dialect.delimiter);
            let reason =
                format!("its delimiter is {found:?}, and the option `delimiter` is {:?}", char::from(given));
            return Err(job.refuse_to_append(&reason));
        }
        let line_end = [LineEnd::CrLf, LineEnd::Lf, LineEnd::Cr]
            .into_iter()
            .find(|end| sample[layout.first_row.end..].starts_with(end.as_bytes()));
        Ok((!layout.names.is_empty()).then_some(ExistingTable { layout, line_end }))
    }

    /// Moves the columns to their places in the table, and gives a writer of its rows. A new column is an error.
    pub fn adopt(self, job: &mut Job<'_>, columns: &mut Columns, writer: RowWriter) -> Result<RowWriter> {
        let width = self.layout.names.len();
        if columns.has_header() {
            let places = self.places(columns, &writer).map_err(|reason| job.refuse_to_append(&reason))?;
            columns.move_to(&places);
        } else if columns.len() > width {
            let reason = format!(
                "it has {}, and an array has {} elements",
                counted(width as u64, "column"),
                columns.len()
            );
            return Err(job.refuse_to_append(&reason));
        }
        let line_end = self.line_end.unwrap_or(writer.line_end);
        job.append_with(line_end)?;
        Ok(RowWriter { width, delimiter: self.layout.dialect.delimiter, line_end, ..writer })
    }

    fn places(&self, columns: &Columns, writer: &RowWriter) -> Result<Vec<Option<usize>>, String> {
        let unguarded = |name: &str| name[guard::len(name.as_bytes())..].to_owned();
        let Layout { header, names, .. } = &self.layout;
        // A name as it stands in the header counts before one as `from-csv` gives it.
        let mut by_name = HashMap::new();
        for (place, name) in header.iter().enumerate().chain(names.iter().enumerate()) {
            by_name.entry(unguarded(name)).or_insert(place);
        }
        let mut is_taken = vec![false; names.len()];
        let mut places = Vec::new();
        let mut new = Vec::new();
        for (column, name) in writer.header(columns.names()).iter().map(|name| unguarded(name)).enumerate() {
            let place =
                by_name.get(&name).copied().filter(|&place| !std::mem::replace(&mut is_taken[place], true));
            let is_above =
                |other: &String| other.strip_prefix(&name).is_some_and(|rest| rest.starts_with('.'));
            // Null in the place of an object leaves that object's columns empty.
            if place.is_none() && (columns.has_data(column) || !by_name.keys().any(is_above)) {
                new.push(format!("{name:?}"));
            }
            places.push(place);
        }
        if new.is_empty() {
            return Ok(places);
        }
        let more = new.len().saturating_sub(MOST_NAMES_LISTED);
        let more = if more > 0 { format!(" and {more} more") } else { String::new() };
        new.truncate(MOST_NAMES_LISTED);
        Err(format!(
            "it has no column for {}{more}; choose among its columns with the option `columns`, or write a new file",
            new.join(", ")
        ))
    }
}
