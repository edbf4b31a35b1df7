//! What the leaf columns of a file mean, beyond what their Arrow types say.

use crate::json::{Leaf, Meaning};
use arrow_schema::{DataType, FieldRef};
use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::{ColumnDescriptor, Type, TypePtr};

/// A list or a map takes two levels.
const DEEPEST: usize = 100;

/// Plain bytes are taken for text, until `binary` has looked at them.
pub(super) fn leaf_of(column: &ColumnDescriptor) -> Leaf {
    let meaning = match (column.physical_type(), column.converted_type(), column.logical_type_ref()) {
        (Physical::INT96, ..) => Meaning::Int96,
        (_, ConvertedType::JSON, _) => Meaning::Json,
        (_, ConvertedType::INTERVAL, _) => Meaning::Interval,
        (.., Some(LogicalType::Uuid)) => Meaning::Uuid,
        (_, ConvertedType::UTF8 | ConvertedType::DECIMAL, _)
        | (.., Some(LogicalType::Float16 | LogicalType::Unknown)) => Meaning::Usual,
        (Physical::BYTE_ARRAY | Physical::FIXED_LEN_BYTE_ARRAY, ..) => Meaning::Text,
        _ => Meaning::Usual,
    };
    Leaf { name: column.path().string(), meaning }
}

/// The type with plain bytes for intervals, INT96 and JSON. The `parquet` crate would drop the months of the first,
/// wrap the second around outside the years 1677 to 2262, and take the third for UTF-8 unchecked.
pub(super) fn readable(stored: &TypePtr, depth: usize) -> Result<TypePtr> {
    let about = stored.get_basic_info();
    let plain = |physical, len| {
        let bytes = Type::primitive_type_builder(about.name(), physical).with_length(len);
        Ok(bytes.with_repetition(about.repetition()).build()?.into())
    };
    match &**stored {
        Type::GroupType { .. } if depth > DEEPEST => {
            Err(ParquetError::General(format!("the columns are nested deeper than {DEEPEST} levels")))
        }
        Type::GroupType { basic_info, fields } => {
            let fields = fields.iter().map(|field| readable(field, depth + 1)).collect::<Result<_>>()?;
            Ok(Type::GroupType { basic_info: basic_info.clone(), fields }.into())
        }
        _ if stored.get_physical_type() == Physical::INT96
            || about.converted_type() == ConvertedType::INTERVAL =>
        {
            plain(Physical::FIXED_LEN_BYTE_ARRAY, 12)
        }
        _ if about.converted_type() == ConvertedType::JSON => plain(Physical::BYTE_ARRAY, -1),
        _ => Ok(stored.clone()),
    }
}

/// A view needs no copy of its text, so a long one in a dictionary is held once however many rows have it.
pub(super) fn with_views(field: &FieldRef) -> FieldRef {
    let data_type = match field.data_type() {
        DataType::Utf8 => DataType::Utf8View,
        DataType::Binary => DataType::BinaryView,
        DataType::Struct(fields) => DataType::Struct(fields.iter().map(with_views).collect()),
        DataType::List(item) => DataType::List(with_views(item)),
        DataType::Map(entries, is_sorted) => DataType::Map(with_views(entries), *is_sorted),
        other => other.clone(),
    };
    (**field).clone().with_data_type(data_type).into()
}
