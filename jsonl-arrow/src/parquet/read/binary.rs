//! Finds the binary columns that are not all UTF-8. They are read once for that, before any record is written.

use super::file::{GroupReader, ParquetFile};
use crate::json::{Meaning, bytes_of};
use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;
use jsonl_pipeline::job::{BinaryInput, OrderedTasks};
use jsonl_pipeline::{Cancel, Options, Result};
use parquet::arrow::ProjectionMask;
use std::collections::BTreeMap;
use std::sync::Arc;

/// By the name of each such column: the first file and row that have other bytes.
pub(super) type NotText = BTreeMap<String, (String, u64)>;

/// Damage is passed over, since the second pass meets it in its turn.
pub(super) fn find(inputs: &[BinaryInput], options: &Options) -> Result<NotText> {
    let mut found = NotText::new();
    let mut tasks = OrderedTasks::new(options.thread_count(), options.get_cancel());
    let note = |found: &mut NotText, place: Option<(String, (String, u64))>| {
        place.into_iter().for_each(|(name, place)| _ = found.entry(name).or_insert(place));
    };
    for file in inputs.iter().map_while(|input| ParquetFile::open(input).ok()).map(Arc::new) {
        options.get_cancel().check()?;
        for (number, leaf) in file.leaves.iter().enumerate().filter(|(_, leaf)| leaf.meaning == Meaning::Text)
        {
            // A map's keys and values can only be read together, so the whole top-level column is.
            let root_of = |leaf| file.schema().get_column_root_idx(leaf);
            let siblings_before =
                (0..number).rev().take_while(|&earlier| root_of(earlier) == root_of(number)).count();
            for group in file.clone().groups(ProjectionMask::roots(file.schema(), [root_of(number)])) {
                if found.contains_key(&leaf.name) {
                    break;
                }
                let (name, file_name) = (leaf.name.clone(), file.name().to_owned());
                tasks.submit(move |cancel| {
                    Some((name, (file_name, first_not_text(group, siblings_before, cancel)?)))
                });
                while let Some(place) = tasks.take_due() {
                    note(&mut found, place);
                }
            }
        }
    }
    while let Some(place) = tasks.take() {
        note(&mut found, place);
    }
    options.get_cancel().check().map(|()| found)
}

/// The row, from 1, of the first value of the group's leaf number `leaf` that is not UTF-8.
fn first_not_text(mut group: GroupReader, leaf: usize, cancel: &Cancel) -> Option<u64> {
    loop {
        cancel.check().ok()?;
        let rows_before = group.rows.start;
        let batch = group.next_batch().ok()??;
        if let Some(row) = search(batch.columns().first()?, &mut { leaf as isize }) {
            return Some(rows_before + row as u64 + 1);
        }
    }
}

/// The index in `array` of the first such value in the leaf that follows `leaves_before` others.
fn search(array: &dyn Array, leaves_before: &mut isize) -> Option<usize> {
    let owner = |offsets: &[i32], item: usize| {
        offsets.partition_point(|&start| start as usize <= item).saturating_sub(1)
    };
    match array.data_type() {
        DataType::Struct(_) => {
            array.as_struct().columns().iter().find_map(|child| search(child, leaves_before))
        }
        DataType::List(_) => {
            let list = array.as_list::<i32>();
            Some(owner(list.offsets(), search(list.values(), leaves_before)?))
        }
        DataType::Map(..) => {
            Some(owner(array.as_map().offsets(), search(array.as_map().entries(), leaves_before)?))
        }
        _ => {
            *leaves_before -= 1;
            let bytes = bytes_of(array).filter(|_| *leaves_before == -1)?;
            (0..array.len()).find(|&row| array.is_valid(row) && str::from_utf8(bytes(row)).is_err())
        }
    }
}
