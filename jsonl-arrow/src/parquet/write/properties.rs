//! Chooses how each leaf of a column is encoded in one row group.

use super::Codec;
use arrow_data::ArrayData;
use arrow_schema::DataType;
use parquet::basic::LogicalType;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::schema::types::SchemaDescriptor;
use std::collections::HashSet;

/// Each page is compressed alone, so a larger one has more to refer back to.
const PAGE_SIZE: usize = 4 << 20;
/// The values that are encoded between two looks at the size of a page.
const WRITE_BATCH_LEN: usize = 8192;
const SAMPLE_LEN: usize = 2048;
/// How often a value must occur, on average, for a dictionary to be worth it.
const LEAST_OCCURRENCES: usize = 3;

/// `array` has the plainest types of its layout.
pub(super) fn for_column(schema: &SchemaDescriptor, array: &ArrayData, codec: Codec) -> WriterProperties {
    let mut properties = WriterProperties::builder()
        .set_compression(codec.0)
        .set_write_batch_size(WRITE_BATCH_LEN)
        .set_data_page_size_limit(PAGE_SIZE)
        .set_data_page_row_count_limit(usize::MAX);
    let mut waiting = vec![array];
    let leaves = std::iter::from_fn(|| {
        loop {
            match waiting.pop()? {
                leaf if leaf.child_data().is_empty() => return Some(leaf),
                inner => waiting.extend(inner.child_data().iter().rev()),
            }
        }
    });
    for (column, leaf) in schema.columns().iter().zip(leaves) {
        properties = properties.set_column_dictionary_enabled(column.path().clone(), repeats_values(leaf));
        // The order of JSON texts means nothing, and a truncated one is no JSON.
        if column.logical_type_ref() == Some(&LogicalType::Json) {
            properties =
                properties.set_column_statistics_enabled(column.path().clone(), EnabledStatistics::None);
        }
    }
    properties.build()
}

/// Estimates from the repeats in a sample, since filling a dictionary in vain takes both time and room.
fn repeats_values(leaf: &ArrayData) -> bool {
    let value = |index: usize| match leaf.data_type() {
        DataType::Binary => &leaf.buffers()[1]
            [leaf.buffer::<i32>(0)[index] as usize..leaf.buffer::<i32>(0)[index + 1] as usize],
        DataType::Int64 | DataType::UInt64 | DataType::Float64 => &leaf.buffers()[0][8 * index..][..8],
        _ => &[],
    };
    let stride = (leaf.len() / SAMPLE_LEN).max(1);
    // One index in each stride, at a place that follows no period of the data.
    let indices =
        (0..leaf.len() / stride).map(|step| step * stride + (step.wrapping_mul(0x9e37_79b9) >> 16) % stride);
    let sample: Vec<&[u8]> = indices.filter(|&index| leaf.is_valid(index)).map(value).collect();
    let repeats = sample.len() - sample.iter().collect::<HashSet<_>>().len();
    // A value that occurs `m` times has `m - 1` others, each of which is in the sample once in a stride.
    2 * repeats >= sample.len() || 2 * repeats * stride >= (LEAST_OCCURRENCES - 1) * sample.len()
}
