//! Writes Arrow batches as records. It needs the feature `json`.

mod remarks;
mod scalars;
mod values;

use crate::schema::{holds_json_text, holds_other_members};
use arrow_array::RecordBatch;
use arrow_schema::{DataType, Field};
use jsonl_pipeline::{Diagnostic, Error, ErrorKind, Result};
pub(crate) use remarks::Remarks;
pub(crate) use values::{Output, Writers};
#[cfg(feature = "parquet")]
pub(crate) use values::{Writer, bytes_of};

/// A column that has no others inside it.
pub(crate) struct Leaf {
    pub name: String,
    pub meaning: Meaning,
}

/// What the values of a leaf mean, beyond what their Arrow type says.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "parquet"), allow(dead_code))]
pub(crate) enum Meaning {
    /// Nothing; bytes then cannot be written.
    Usual,
    Json,
    Uuid,
    /// Parquet's months, days and milliseconds.
    Interval,
    /// The timestamps of Spark, Hive and Impala.
    Int96,
    /// Bytes that are UTF-8.
    Text,
    Base64,
}

/// Makes records of the rows of one table, a batch at a time. Times are RFC 3339, and decimals exact.
#[derive(Default)]
pub struct RowWriter {
    output: Output,
    writes_nan_as_null: bool,
}

impl RowWriter {
    /// NaN and the infinities are errors, unless they are to be written as null.
    pub fn new(writes_nan_as_null: bool) -> Self {
        RowWriter { writes_nan_as_null, ..Self::default() }
    }

    /// The lines of the next rows. A column of a type that JSON has no form for, such as binary, is a usage error.
    pub fn write(&mut self, batch: &RecordBatch) -> Result<&[u8]> {
        let fields = batch.schema_ref().fields();
        let mut leaves = Vec::new();
        fields.iter().for_each(|field| add_leaves(field, field.name(), &mut leaves));
        let other_members =
            fields.last().filter(|last| holds_other_members(last)).map(|last| last.name().as_str());
        let mut writers = Writers { file: "", drops_nulls: false, leaves: leaves.iter() };
        let members = writers
            .members(batch, other_members)
            .map_err(|what| Error::Usage(format!("{what}, which JSON lacks")))?;
        self.output.text.clear();
        for row in 0..batch.num_rows() {
            self.output.row += 1;
            self.output.record(&members, row);
            self.output.text.push(b'\n');
        }
        match self.output.remarks.first_non_finite().filter(|_| !self.writes_nan_as_null) {
            None => Ok(&self.output.text),
            Some((row, column)) => {
                let message = format!("the column {column:?}: JSON cannot hold NaN or an infinity");
                let mut diagnostic = Diagnostic::new(ErrorKind::NonFinite, message);
                diagnostic.line = row;
                Err(diagnostic.into())
            }
        }
    }

    /// The warnings about values that were not written as their type says.
    pub fn finish(self) -> impl Iterator<Item = Diagnostic<'static>> {
        self.output.remarks.warnings(ErrorKind::Type).filter(|warning| warning.kind != ErrorKind::NonFinite)
    }
}

fn add_leaves(field: &Field, name: &str, leaves: &mut Vec<Leaf>) {
    match field.data_type() {
        DataType::Struct(fields) => {
            fields.iter().for_each(|child| add_leaves(child, &format!("{name}.{}", child.name()), leaves))
        }
        DataType::List(item)
        | DataType::LargeList(item)
        | DataType::FixedSizeList(item, _)
        | DataType::Map(item, _) => {
            add_leaves(item, name, leaves);
        }
        DataType::Dictionary(_, values) => {
            add_leaves(&field.clone().with_data_type((**values).clone()), name, leaves)
        }
        _ => {
            let meaning = match field.extension_type_name() {
                _ if holds_json_text(field) => Meaning::Json,
                Some("arrow.uuid") => Meaning::Uuid,
                _ => Meaning::Usual,
            };
            leaves.push(Leaf { name: name.into(), meaning });
        }
    }
}
