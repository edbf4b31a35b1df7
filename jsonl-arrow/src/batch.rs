//! Hands filled columns over as Arrow arrays, without copying their text.
//!
//! An array in the C interface has buffers but no type. So each is built here as the plainest type of its
//! layout: text as binary, which spares checking again the UTF-8 that the scanner has checked.

use crate::column::{Column, Ends, Values};
use crate::members::Members;
use arrow_buffer::{Buffer, NullBuffer};
use arrow_data::{ArrayData, ArrayDataBuilder, ByteView};
use arrow_schema::{DataType, Field};
use jsonl_pipeline::{Error, Result};
use std::mem;

/// A view holds a text of up to this many bytes itself.
const INLINE_VIEW: usize = 12;

impl Members {
    /// Leaves the columns empty, with room for as much again.
    pub fn take_batch(&mut self, rows: usize) -> Result<ArrayData> {
        self.take(rows)?.len(rows).build().map_err(Error::other)
    }

    fn take(&mut self, len: usize) -> Result<ArrayDataBuilder> {
        let children = self.columns.iter_mut().map(|column| column.take(len)).collect::<Result<Vec<_>>>()?;
        Ok(struct_of(children))
    }
}

impl Column {
    fn take(&mut self, len: usize) -> Result<ArrayData> {
        if self.len < len {
            self.resize(len);
        }
        self.len = 0;
        let has_nulls = !self.validity.is_empty();
        if has_nulls {
            self.validity.append_n(len - self.validity.len(), true);
        }
        let nulls = has_nulls.then(|| NullBuffer::new(self.validity.finish()));
        let is_large = matches!(self.data_type, DataType::LargeUtf8 | DataType::LargeList(_));
        let array = match &mut self.values {
            Values::Null => return Ok(ArrayData::new_null(&DataType::Null, len)),
            Values::Bool(bits) => {
                ArrayData::builder(DataType::Boolean).add_buffer(bits.finish().into_inner())
            }
            Values::Words(_, words) => {
                ArrayData::builder(self.data_type.clone()).add_buffer(narrowed(renew(words), &self.data_type))
            }
            Values::Decimal { numbers, .. } => {
                ArrayData::builder(self.data_type.clone()).add_buffer(Buffer::from_vec(renew(numbers)))
            }
            Values::Text { ends, text, .. } => {
                let mut bytes = mem::take(text).into_bytes();
                let ends = take_ends(ends, bytes.len())?;
                let taken = renew(&mut bytes);
                *text = String::from_utf8(bytes).unwrap_or_default();
                let (layout, places) = match self.data_type {
                    DataType::Utf8View => (DataType::BinaryView, views(&ends, &taken)),
                    _ if is_large => (DataType::LargeBinary, offsets(ends, true)),
                    _ => (DataType::Binary, offsets(ends, false)),
                };
                ArrayData::builder(layout).add_buffer(places).add_buffer(Buffer::from_vec(taken))
            }
            Values::List(ends, item) | Values::Map(ends, item) => {
                let ends = take_ends(ends, item.len)?;
                let items = item.take(item.len)?;
                let layout = if is_large { DataType::LargeList } else { DataType::List };
                let list = ArrayData::builder(layout(field_for(&items).into()));
                list.add_buffer(offsets(ends, is_large)).add_child_data(items)
            }
            Values::FixedList(each, item) => {
                let items = item.take(len * *each)?;
                ArrayData::builder(DataType::FixedSizeList(field_for(&items).into(), *each as i32))
                    .add_child_data(items)
            }
            Values::Struct(members) => members.take(len)?,
        };
        array.len(len).nulls(nulls).build().map_err(Error::other)
    }
}

pub(crate) fn struct_of(children: Vec<ArrayData>) -> ArrayDataBuilder {
    ArrayData::builder(DataType::Struct(children.iter().map(field_for).collect())).child_data(children)
}

pub(crate) fn field_for(array: &ArrayData) -> Field {
    Field::new("", array.data_type().clone(), true)
}

/// Takes the values, and leaves room for a little more than that many.
fn renew<T>(values: &mut Vec<T>) -> Vec<T> {
    let room = values.len() + values.len() / 8;
    let mut taken = mem::replace(values, Vec::with_capacity(room.min((4 << 20) / size_of::<T>())));
    if taken.capacity() > 2 * room {
        taken.shrink_to_fit();
    }
    taken
}

fn take_ends(ends: &mut Ends, total: usize) -> Result<Ends> {
    if i32::try_from(total).is_err() {
        return Err(Error::Usage("a column holds over 2 GiB in one batch; lower the chunk size".into()));
    }
    let taken = renew(ends);
    ends.push(0);
    Ok(taken)
}

fn offsets(ends: Ends, is_large: bool) -> Buffer {
    if is_large { ends.into_iter().map(i64::from).collect() } else { Buffer::from_vec(ends) }
}

fn narrowed(words: Vec<u64>, data_type: &DataType) -> Buffer {
    match data_type.primitive_width() {
        Some(1) => words.iter().map(|&word| word as u8).collect(),
        Some(2) => words.iter().map(|&word| word as u16).collect(),
        Some(4) => words.iter().map(|&word| word as u32).collect(),
        _ => Buffer::from_vec(words),
    }
}

fn views(ends: &[u32], bytes: &[u8]) -> Buffer {
    let view = |bounds: &[u32]| {
        let text = &bytes[bounds[0] as usize..bounds[1] as usize];
        let length = bounds[1] - bounds[0];
        if text.len() > INLINE_VIEW {
            return ByteView::new(length, &text[..4]).with_offset(bounds[0]).as_u128();
        }
        text.iter().rev().fold(0, |view, &byte| view << 8 | u128::from(byte)) << 32 | u128::from(length)
    };
    ends.windows(2).map(view).collect()
}
