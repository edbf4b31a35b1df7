//! Makes records of a batch of rows.

use super::contain::contained;
use super::file::ParquetFile;
use crate::json::{Output, Writer, Writers};
use arrow_array::RecordBatch;
use jsonl_pipeline::job::{Line, SchemaCheck};
use jsonl_pipeline::{Error, Options, Result};
use std::ops::Range;
use std::sync::Arc;

/// A few bytes of Parquet can stand for much text, so a batch is written in parts of about this length.
const PART_LEN: usize = 4 << 20;

/// How the rows of one file become records.
pub(super) struct Conversion {
    pub file: Arc<ParquetFile>,
    /// Its place among the job's.
    pub input: usize,
    /// The key and the JSON text of each member that the file's folders give.
    pub partitions: Vec<(String, Vec<u8>)>,
    pub drops_nulls: bool,
    pub options: Options,
}

pub(super) struct Rows {
    pub conversion: Arc<Conversion>,
    pub batch: RecordBatch,
    pub rows_before: u64,
}

pub(super) struct Records {
    pub conversion: Arc<Conversion>,
    pub rows: Range<u64>,
    pub output: Output,
    /// The records that do not fit the JSON Schema: each one's place in the text, without its LF, and the error.
    pub misfits: Vec<(Range<usize>, Error)>,
    pub rest: Option<Rows>,
}

impl Rows {
    pub fn write(self) -> Result<Records> {
        let Rows { conversion, batch, rows_before } = self;
        let mut output = Output::default();
        let mut misfits = Vec::new();
        let mut schema = SchemaCheck::of(&conversion.options);
        let mut len = 0;
        let write = || {
            let members = conversion.members(&batch)?;
            while len < batch.num_rows() && output.text.len() < PART_LEN {
                let start = output.text.len();
                output.row = rows_before + len as u64 + 1;
                output.record(&members, len);
                if output.has_met_invalid_utf8 {
                    return Err(format!("row {} has text that is not UTF-8", output.row));
                }
                let record = Line::new(output.row, 0, &output.text[start..]);
                if let Some(Err(misfit)) = schema.as_mut().map(|schema| schema.check_line(record)) {
                    misfits.push((start..output.text.len(), misfit));
                }
                output.text.push(b'\n');
                len += 1;
            }
            Ok::<(), String>(())
        };
        contained(write).map_err(|reason| conversion.file.damage(rows_before, &reason))?;
        let rows = rows_before..rows_before + len as u64;
        let rest = (len < batch.num_rows()).then(|| Rows {
            conversion: conversion.clone(),
            batch: batch.slice(len, batch.num_rows() - len),
            rows_before: rows.end,
        });
        Ok(Records { conversion, rows, output, misfits, rest })
    }
}

impl Conversion {
    fn members<'a>(&'a self, batch: &'a RecordBatch) -> Result<Vec<Writer<'a>>, String> {
        let mut writers = Writers {
            file: self.file.name(),
            drops_nulls: self.drops_nulls,
            leaves: self.file.leaves.iter(),
        };
        let mut members = writers.members(batch, self.file.other_members())?;
        for (key, json) in &self.partitions {
            members.push(writers.named(key, Box::new(|_, out| out.text.extend_from_slice(json))));
        }
        Ok(members)
    }
}
