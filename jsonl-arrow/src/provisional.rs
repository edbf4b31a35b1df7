//! Batches made during the first pass, each with the schema of its own chunk.
//!
//! Most can then be widened to the schema of the whole, which spares reading the input a second time.

use crate::batch::{field_for, struct_of};
use crate::members::Members;
use crate::row::RowValues;
use crate::schema::{holds_json_text, holds_other_members};
use arrow_buffer::Buffer;
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, Fields};

pub(crate) struct ProvisionalBatch {
    fields: Fields,
    batch: ArrayData,
}

/// One thread's columns, which serve again while chunks have the same schema.
#[derive(Default)]
pub(crate) struct ProvisionalBuilder(Option<(Fields, Members)>);

impl ProvisionalBuilder {
    /// `fields` were inferred from these very `rows`. What goes wrong here is left for the second pass to tell.
    pub fn build(&mut self, fields: Fields, rows: &[RowValues<'_>]) -> Option<ProvisionalBatch> {
        let (fields, mut members) = match self.0.take() {
            Some(known) if known.0 == fields => known,
            _ => Members::new(&fields, true).ok().map(|members| (fields, members))?,
        };
        for (row, &values) in rows.iter().enumerate() {
            members.put_row(row, values).ok()?;
        }
        let batch = members.take_batch(rows.len()).ok()?;
        self.0 = Some((fields.clone(), members));
        Some(ProvisionalBatch { fields, batch })
    }
}

impl ProvisionalBatch {
    pub fn memory(&self) -> usize {
        self.batch.get_array_memory_size()
    }

    /// None if that needs the input again, as it does where values must become JSON text.
    pub fn widen(self, fields: &Fields) -> Option<ArrayData> {
        if self.fields == *fields {
            Some(self.batch)
        } else {
            widen_struct(&self.batch, &self.fields, fields)
        }
    }
}

fn widen_struct(array: &ArrayData, from: &Fields, to: &Fields) -> Option<ArrayData> {
    let own: std::collections::HashMap<_, _> =
        from.iter().zip(array.child_data()).map(|(field, child)| (field.name(), (field, child))).collect();
    // Which members are in the last column depends on all the others.
    if from.iter().chain(to).any(|field| holds_other_members(field)) {
        return None;
    }
    let children = to.iter().map(|to| match own.get(to.name()) {
        Some((from, child)) => widen(child, from, to),
        None => Some(ArrayData::new_null(to.data_type(), array.len())),
    });
    struct_of(children.collect::<Option<_>>()?).len(array.len()).nulls(array.nulls().cloned()).build().ok()
}

/// Inference has made sure that each number keeps its value.
fn widen(array: &ArrayData, from: &Field, to: &Field) -> Option<ArrayData> {
    let rebuilt = || array.clone().into_builder().data_type(to.data_type().clone());
    let floats = |floats: Buffer| rebuilt().buffers(vec![floats]);
    let builder = match (from.data_type(), to.data_type()) {
        (DataType::Null, to) => return Some(ArrayData::new_null(to, array.len())),
        _ if holds_json_text(from) != holds_json_text(to) => return None,
        (from, to) if from == to => return Some(array.clone()),
        (DataType::Struct(from), DataType::Struct(to)) => return widen_struct(array, from, to),
        (DataType::List(from), DataType::List(to)) => {
            let items = widen(&array.child_data()[0], from, to)?;
            rebuilt().data_type(DataType::List(field_for(&items).into())).child_data(vec![items])
        }
        (DataType::Int64, DataType::UInt64) => rebuilt(),
        (DataType::Int64, DataType::Float64) => {
            floats(array.buffer::<i64>(0).iter().map(|&n| n as f64).collect())
        }
        (DataType::UInt64, DataType::Float64) => {
            floats(array.buffer::<u64>(0).iter().map(|&n| n as f64).collect())
        }
        _ => return None,
    };
    builder.build().ok()
}
