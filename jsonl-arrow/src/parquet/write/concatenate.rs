//! Joins rows of several arrays into one.

use arrow_data::ArrayData;
use arrow_data::transform::{Capacities, MutableArrayData};
use arrow_schema::{ArrowError, DataType};
use std::ops::Range;

type Part<'a> = (&'a ArrayData, Range<usize>);

/// There is at least one part, and all have the same type, which is the plainest of its layout.
pub(super) fn concatenate(parts: &[Part<'_>]) -> Result<ArrayData, ArrowError> {
    let arrays = parts.iter().map(|(array, _)| *array).collect();
    let mut joined = MutableArrayData::try_with_capacities(arrays, false, capacities(parts))?;
    for (index, (_, rows)) in parts.iter().enumerate() {
        joined.try_extend(index, rows.start, rows.end)?;
    }
    Ok(joined.freeze())
}

/// The exact sizes, since Arrow's aligned buffers are copied each time that they grow.
fn capacities(parts: &[Part<'_>]) -> Capacities {
    let len = parts.iter().map(|(_, rows)| rows.len()).sum();
    match parts[0].0.data_type() {
        DataType::Binary => Capacities::Binary(len, Some(parts.iter().map(|part| items(part).len()).sum())),
        DataType::List(_) => {
            let children: Vec<_> = parts.iter().map(|part| (&part.0.child_data()[0], items(part))).collect();
            Capacities::List(len, Some(capacities(&children).into()))
        }
        DataType::Struct(fields) => {
            let of_field = |number: usize| {
                let children = parts.iter().map(|(array, rows)| (&array.child_data()[number], rows.clone()));
                capacities(&children.collect::<Vec<_>>())
            };
            Capacities::Struct(len, Some((0..fields.len()).map(of_field).collect()))
        }
        _ => Capacities::Array(len),
    }
}

/// The bytes or list items of a part's rows.
fn items((array, rows): &Part<'_>) -> Range<usize> {
    let offsets = array.buffer::<i32>(0);
    offsets[rows.start] as usize..offsets[rows.end] as usize
}
