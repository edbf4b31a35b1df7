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
    let items = |(array, rows): &Part<'_>| {
        let offsets = array.buffer::<i32>(0);
        offsets[rows.start] as usize..offsets[rows.end] as usize
    };
    let of_child = |number: usize, rows: &dyn Fn(&Part<'_>) -> Range<usize>| {
        capacities(&parts.iter().map(|part| (&part.0.child_data()[number], rows(part))).collect::<Vec<_>>())
    };
    match parts[0].0.data_type() {
        DataType::Binary => Capacities::Binary(len, Some(parts.iter().map(|part| items(part).len()).sum())),
        DataType::List(_) => Capacities::List(len, Some(of_child(0, &items).into())),
        DataType::Struct(fields) => {
            let children = (0..fields.len()).map(|number| of_child(number, &|(_, rows)| rows.clone()));
            Capacities::Struct(len, Some(children.collect()))
        }
        _ => Capacities::Array(len),
    }
}
