//! Writes the rows of Parquet files as records.
//!
//! One set of tasks decodes row groups: each as far as a budget allows, and the one that is due a batch at a time.
//! Another makes text of the batches. So even a file of one large row group keeps two threads busy.

mod binary;
mod contain;
mod file;
mod leaves;
mod partitions;
mod records;

use crate::json::{Meaning, Remarks};
use file::{GroupReader, ParquetFile};
use jsonl_pipeline::job::{BinaryInput, Job, OrderedTasks};
use jsonl_pipeline::{Cancel, Diagnostic, Error, ErrorKind, Format, Result};
use parquet::arrow::ProjectionMask;
use partitions::Partitions;
use records::{Conversion, Records, Rows};
use std::sync::Arc;

/// The most that is decoded of a row group before it is due.
const MOST_AHEAD: usize = 64 << 20;

/// How Parquet is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    drop_nulls: bool,
}

impl ReadOptions {
    /// Each record has a member for every column.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves out the members of records and structs that are null.
    #[must_use]
    pub fn drop_nulls(self, drop_nulls: bool) -> Self {
        Self { drop_nulls }
    }
}

type Group = (Arc<Conversion>, GroupReader);

/// Some rows of a row group, and then the rest of it or the damage that has ended it.
struct Decoded {
    batches: Vec<Rows>,
    rest: Result<Option<Group>>,
}

/// Writes a record for each row of the job's inputs. In a diagnostic, the line is the number of a row in its file.
pub fn read(job: &mut Job<'_>, options: &ReadOptions) -> Result<()> {
    job.writes(Format::Records)?;
    let inputs = job.binary_inputs()?;
    let reading = job.options().clone();
    let not_text = binary::find(&inputs, &reading)?;
    for (column, (file, row)) in &not_text {
        let message = format!(
            "the binary column {column:?} is not UTF-8 in this row, so all of it is written as base64"
        );
        let mut warning = Diagnostic::new(ErrorKind::Parquet, message);
        (warning.file, warning.line) = (file.into(), *row);
        job.warn(warning)?;
    }
    let partitions = Partitions::of(&inputs);
    let groups = inputs.iter().enumerate().flat_map(|(number, input)| {
        let groups = ParquetFile::open(input).map(|mut file| {
            for leaf in file
                .leaves
                .iter_mut()
                .filter(|leaf| leaf.meaning == Meaning::Text && not_text.contains_key(&leaf.name))
            {
                leaf.meaning = Meaning::Base64;
            }
            let file = Arc::new(file);
            let conversion = Arc::new(Conversion {
                partitions: partitions
                    .members_of(input)
                    .filter(|(key, _)| file.fields().find(key).is_none())
                    .collect(),
                file: file.clone(),
                input: number,
                drops_nulls: options.drop_nulls,
                options: reading.clone(),
            });
            file.groups(ProjectionMask::all()).map(move |group| Ok((conversion.clone(), group)))
        });
        groups.map_or_else(|error| vec![Err(error)], Iterator::collect)
    });
    let tasks = OrderedTasks::new(reading.thread_count(), reading.get_cancel());
    let mut delivery =
        Delivery { job, inputs: &inputs, tasks, remarks: Remarks::default(), has_told_of_partitions: false };
    let result = delivery.convert(groups);
    // They also hold for what was written before an error.
    let warned =
        delivery.remarks.warnings(ErrorKind::Parquet).try_for_each(|warning| delivery.job.warn(warning));
    result.and(warned)
}

/// Decodes one batch, and more while they take less than `budget`.
fn decode(group: Result<Group>, budget: usize, cancel: &Cancel) -> Decoded {
    let mut batches = Vec::new();
    let rest = group.and_then(|(conversion, mut reader)| {
        let mut size = 0;
        loop {
            cancel.check()?;
            let rows_before = reader.rows.start;
            let Some(batch) = reader.next_batch()? else { return Ok(None) };
            size += batch.get_array_memory_size();
            batches.push(Rows { conversion: conversion.clone(), batch, rows_before });
            if size >= budget {
                return Ok(Some((conversion, reader)));
            }
        }
    });
    Decoded { batches, rest }
}

struct Delivery<'d, 'a> {
    job: &'d mut Job<'a>,
    inputs: &'d [BinaryInput],
    tasks: OrderedTasks<Result<Records>>,
    remarks: Remarks,
    has_told_of_partitions: bool,
}

impl Delivery<'_, '_> {
    fn convert(&mut self, mut groups: impl Iterator<Item = Result<Group>>) -> Result<()> {
        let options = self.job.options();
        let threads = options.thread_count();
        let ahead = if threads > 1 { (options.get_memory() / 4 / threads).min(MOST_AHEAD) } else { 0 };
        let mut decoding = OrderedTasks::new(threads, options.get_cancel());
        let end = loop {
            for group in groups.by_ref().take(threads - decoding.pending()) {
                let budget = if decoding.pending() == 0 { 0 } else { ahead };
                decoding.submit(move |cancel| decode(group, budget, cancel));
            }
            let Some(Decoded { batches, rest }) = decoding.take() else { break Ok(()) };
            for rows in batches {
                self.tasks.submit(|_| rows.write());
                while let Some(records) = self.tasks.take_due() {
                    self.deliver(records?)?;
                }
            }
            match rest {
                Ok(Some(group)) => decoding.submit_first(|cancel| decode(Ok(group), 0, cancel)),
                Ok(None) => {}
                Err(damage) => break Err(damage),
            }
        };
        while let Some(records) = self.tasks.take() {
            self.deliver(records?)?;
        }
        end
    }

    fn deliver(&mut self, Records { conversion, rows, output, misfits, rest }: Records) -> Result<()> {
        if let Some(rest) = rest {
            self.tasks.submit_first(|_| rest.write());
        }
        let input = &self.inputs[conversion.input];
        if !conversion.partitions.is_empty() && !std::mem::replace(&mut self.has_told_of_partitions, true) {
            let keys: Vec<&str> = conversion.partitions.iter().map(|(key, _)| key.as_str()).collect();
            let message =
                format!("the members {keys:?} are taken from the names of folders, as integers if all are");
            self.job.warn(input.label(Diagnostic::new(ErrorKind::Parquet, message)))?;
        }
        self.remarks.merge(output.remarks);
        let size = conversion.file.size();
        let bytes =
            (u128::from(size) * u128::from(rows.end) / u128::from(conversion.file.rows().max(1))) as u64;
        self.job.advance(rows.end - rows.start, bytes, size)?;
        let mut written = 0;
        for (record, misfit) in misfits {
            self.job.output().write_all(&output.text[written..record.start])?;
            written = record.end + 1;
            let Error::Data(mut diagnostic) = misfit else { return Err(misfit) };
            diagnostic.bytes = output.text[record].to_vec().into();
            self.job.pipeline().report(input.label(*diagnostic))?;
        }
        self.job.output().write_all(&output.text[written..])
    }
}
